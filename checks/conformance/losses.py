"""A loss as the subject of a check: its conventions, its tolerances and its cohorts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from ...solver.numerics.arrays import Floats
from . import drawing, slips, variations
from .answers import Answer, Expected, read_part, two_digits
from .callee import Trial
from .cases import MANY_SCORES, Case, Trait
from .drawing import Pick, Scale, one_of
from .findings import Convention
from .reference import Reference
from .subject import Planned

ROUNDS = 36
MIXED_IN_A_ROUND = 6
# Just past the sizes at which code tends to switch to blocks, samples or a narrow integer.
LONG_COHORTS = (300, 130, 70, 520, 300, 1030, 1030, 520)
# Each is just past a size of that kind too. Those of 5,200 rows have ties.
LARGE_COHORTS = (520, 1100, 2100, 5200, 10_500)
# Times the bound on rounding. float64 has digits to spare for libraries whose exp and log are a few ulps off.
MARGINS = {"float32": 1, "float64": 16}
# The share of a value up to which an error is called slight.
SLIGHT = 5e-3

TIMES = drawing.UNUSUAL_TIMES | {"close times": drawing.CLOSEST_TIMES}
AS_DRAWN = Scale()

# What each reduction divides by, and the extra without which it is one of the others.
REDUCTIONS: dict[str, tuple[Callable[[Case], float], str | None]] = {
    "sum": (lambda case: 1, None),
    "mean over events": (lambda case: int(case.event.sum()), None),
    "mean over rows": (len, None),
    "mean over event times": (lambda case: len(np.unique(case.time[case.event])), None),
    "mean over distinct times": (lambda case: len(np.unique(case.time)), None),
    "mean over the events' weight": (lambda case: math.fsum(case.case_weights[case.event]), "weights"),
    "mean over the rows' weight": (lambda case: math.fsum(case.case_weights), "weights"),
    "mean over each stratum's event times": (
        lambda case: len(set(zip(case.time[case.event], np.asarray(case.strata)[case.event], strict=True))),
        "strata",
    ),
}


def _reference(case: Case, ties: str | None) -> tuple[float, Floats]:
    """Cases that differ only in what changes nothing share the work."""
    acting = {"entry": Trait.DELAYED_ENTRY, "strata": Trait.STRATA, "weights": Trait.WEIGHTS}
    idle: dict[str, Any] = {name: None for name in case.extras if acting[name] not in case.traits}
    return _computed(replace(case, **idle) if idle else case, ties if Trait.TIED_EVENTS in case.traits else "breslow")


@lru_cache(maxsize=16384)
def _computed(case: Case, ties: str) -> tuple[float, Floats]:
    reference = Reference(case.time, case.event, ties, entry=case.entry, strata=case.strata, weights=case.weights)
    return reference.loss(case.values)


def _constant(case: Case, normalisation: str | None) -> float:
    """The sum of the logs of the risk sets' sizes. For "null", tied events leave theirs one by one."""
    if normalisation == "usual":
        return 0.0
    return _reference(replace(case, values=np.zeros(len(case))), "efron" if normalisation == "null" else "breslow")[0]


@lru_cache(maxsize=16384)
def _expected(case: Case, convention: Convention) -> dict[str, Expected]:
    """Without events every reduction is 0: such a batch says nothing, and must not move or poison a model."""
    value, gradient = _reference(case, convention.ties)
    rows, weights = len(case), case.case_weights
    events, heaviest = float(weights[case.event].sum()) or 1.0, float(weights.max())
    divisor = REDUCTIONS[str(convention.reduction)][0](case) or 1
    factor = (1 if convention.sign == "negative" else -1) / divisor
    # An event's term is a difference of numbers as large as `size`. Each row that joins a running log-sum-exp
    # can cost it half an ulp of that, and the same error, relative, reaches each row's expected events.
    size = 1 + math.log(rows) + float(np.abs(case.values).max() + np.abs(np.log(weights)).max())
    ulp = float(np.finfo(convention.precision).eps) * size
    each = MARGINS[convention.precision] * (8 + rows / 2) * ulp / divisor
    value = factor * (value - _constant(case, convention.normalisation)) + 0.0
    steepest = float(np.abs(gradient).max())
    return {
        "value": Expected(np.array([value]), two_digits(each * events), SLIGHT * (abs(value) + events / divisor)),
        "gradient": Expected(
            factor * gradient + 0.0,
            two_digits(each * (2 * heaviest + steepest)),
            SLIGHT * (heaviest + steepest) / divisor,
        ),
    }


def _draw(
    pick: Pick,
    rows: int,
    *,
    tied: bool = False,
    tenths: int | None = None,
    times: Scale = drawing.WHOLE_TIMES,
    scores: Scale = AS_DRAWN,
) -> Case:
    ranks = drawing.permutation(pick, rows)
    return Case(
        scores.of(drawing.ordinary_numbers(pick, rows)),
        times.of(drawing.with_ties(pick, ranks) if tied else ranks),
        drawing.events(pick, rows, 1, tenths),
    )


def _round(pick: Pick, number: int) -> Iterator[tuple[str, Case]]:
    def rows() -> int:
        return 2 + pick(MANY_SCORES - 1) if number > 2 else 8 + pick(5)

    # The early rounds may be the only ones, so there every row is an event, and counts.
    tenths = 10 if number < 2 else None
    yield "ordinary", _draw(pick, 2 + number % 6)
    yield "ordinary", _draw(pick, rows()).sorted(one_of(pick, (0, 1, -1)))
    yield "one event", _draw(pick, rows(), tenths=0)
    yield "no events", replace(none := _draw(pick, rows()), event=np.zeros(len(none), dtype=bool))
    yield "one row", replace(_draw(pick, 1), event=np.array([number % 3 != 1]))
    yield "tied events", _draw(pick, rows(), tied=True, tenths=10)
    tied = _draw(pick, rows(), tied=True)
    yield "tied censoring", replace(tied, event=drawing.one_event_a_time(pick, tied.time))
    yield "ties", _draw(pick, rows(), tied=True).sorted(one_of(pick, (0, 0, 1, -1)))
    for family, scales in TIMES.items():
        yield family, _draw(pick, rows(), tenths=tenths, times=scales[number % len(scales)])
    for family, scales in drawing.UNUSUAL_SCORES.items():
        yield family, _draw(pick, rows(), tenths=tenths, scores=scales[number % len(scales)])
    if number < len(LONG_COHORTS):
        yield "many rows", _draw(pick, LONG_COHORTS[number], tied=number in (2, 4, 6), tenths=9)
        if number == 4:
            # Hundreds of events at one time overflow a narrow counter.
            crowd = _draw(pick, LONG_COHORTS[number], tenths=10)
            yield "many rows", replace(crowd, time=np.where(crowd.time > 20, 21.0, crowd.time))
    for _ in range(MIXED_IN_A_ROUND if number > 2 else 1):
        times = one_of(pick, one_of(pick, ((drawing.WHOLE_TIMES,), *TIMES.values())))
        scores = one_of(pick, one_of(pick, ((AS_DRAWN,), *drawing.UNUSUAL_SCORES.values())))
        size = rows() if pick(5) else MANY_SCORES + 1 + pick(50)
        yield "mixed", _draw(pick, size, tied=pick(3) > 0, times=times, scores=scores)


def _late(pick: Pick, case: Case, at_times: bool | None = None, tenths: int = 7) -> Case:
    return replace(case, entry=drawing.entries(pick, case.time, at_times=at_times, tenths=tenths))


def _round_with(extras: tuple[str, ...], seed: int, number: int) -> Iterator[tuple[str, Case]]:
    """In the usual families the extras change nothing, so that a fault with those does not hide theirs."""
    pick = drawing.seeded(seed, 2, number)

    def few(**options: Any) -> Case:
        return _draw(pick, 8 + pick(5), **options).with_idle(*extras)

    for family, case in _usual(seed, number):
        case = case.with_idle(*extras) if extras else case
        if family == "mixed":
            case = _late(pick, case) if "entry" in extras else case
            case = variations.varied(pick, case, variations.mixed(pick, extras))
        yield family, case
    if "entry" in extras:
        yield "delayed entry", _late(pick, few(tenths=7), at_times=False)
        yield "entry at an event", _late(pick, few(tenths=7), at_times=True)
        yield "entry with ties", _late(pick, few(tied=True, tenths=10), at_times=False)
        # A risk sum that is kept by subtraction loses the others' digits when such a row leaves it.
        scores = drawing.DISTANT_SCORES[-1 - number % len(drawing.DISTANT_SCORES)]
        yield "a heavy row leaves", _late(pick, few(tenths=10, scores=scores), at_times=False)
    for vary in (*variations.each(extras), *[variations.light_weights] * ("weights" in extras)):
        tied = number % 2 == 1
        yield vary.__name__, vary(pick, few(tied=tied, tenths=10 if tied else 8))


@lru_cache(maxsize=2 * ROUNDS)
def _usual(seed: int, number: int) -> list[tuple[str, Case]]:
    return list(_round(drawing.seeded(seed, 1, number), number))


@lru_cache(maxsize=8 * ROUNDS)
def _planned(seed: int, number: int, precision: str, extras: tuple[str, ...]) -> list[Planned]:
    return [Planned(family, number, case.held_in(precision)) for family, case in _round_with(extras, seed, number)]


@lru_cache(maxsize=32)
def _large(seed: int, rows: int, extras: tuple[str, ...]) -> Case:
    """Exact in float32, so that both precisions share the reference's work."""
    pick = drawing.seeded(seed, 3, rows)
    case = _draw(pick, rows, tied=rows == 5200, tenths=7).with_idle(*extras)
    case = _late(pick, case, at_times=False, tenths=3) if "entry" in extras else case
    return variations.varied(pick, case, variations.large(extras)).held_in("float32")


class Losses:
    noun, check, shrinking_rows = "loss", "check_loss", 20_000

    def __init__(self, extras: tuple[str, ...] = ()) -> None:
        self.extras = extras

    def read(self, returned: Any, case: Case) -> Answer:
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            return {"value": read_part(returned, "value", 1)}
        answer = {"value": read_part(returned[0], "value", 1, "result[0]")}
        if returned[1] is not None:
            answer["gradient"] = read_part(returned[1], "gradient", len(case), "result[1]")
        return answer

    def conventions(self, precision: str) -> list[Convention]:
        return [
            Convention(ties, precision, sign, reduction, normalisation)
            for normalisation, sign, reduction, ties in product(
                ("usual", "paper", "null"),
                ("negative", "positive"),
                [name for name, (_, extra) in REDUCTIONS.items() if extra in (None, *self.extras)],
                ("breslow", "efron"),
            )
            # Under Breslow's rule that is the paper's.
            if (normalisation, ties) != ("null", "breslow")
        ]

    def expect(self, case: Case, convention: Convention) -> dict[str, Expected]:
        return _expected(case, convention)

    def admits(self, case: Case) -> bool:
        return True

    def telling_cases(self, seed: int, *, tied: bool) -> list[Case]:
        pick, cases = drawing.seeded(seed, 0, tied), list[Case]()
        while len(cases) < 5:
            case = _draw(pick, 6 + len(cases), tied=tied, tenths=7, scores=Scale(0.0, 0.5)).held_in("float32")
            if tied:
                # Censored rows come between the times, so that a fault with those does not hide the rule.
                case = replace(case, time=2 * case.time + ~case.event)
            if 3 <= case.event.sum() < len(case) and (Trait.TIED_EVENTS in case.traits) == tied:
                cases.append(case.with_idle(*self.extras))
        return cases

    def further_cases(self, seed: int) -> Iterator[list[Case]]:
        pick = drawing.seeded(seed, 4)
        if "weights" in self.extras:
            cases = self.telling_cases(seed, tied=False)
            yield [replace(own, weights=1 + variations.whole_weights(pick, own).case_weights) for own in cases]
        if "strata" in self.extras:
            # Each row is there in two strata, so that they share every time.
            cases = [own.take(np.tile(np.arange(len(own)), 2)) for own in self.telling_cases(seed, tied=False)]
            yield [replace(own, strata=2 * np.arange(len(own)) // len(own)) for own in cases]

    def slip(self, seed: int, ask: Callable[[Case], Trial]) -> str | None:
        return slips.of_loss(self.telling_cases(seed, tied=False), ask)

    def rounds_to_float32(self, trial: Trial, ask: Callable[[Case], Trial]) -> bool:
        """Along a very short line the value is a cubic to 1e-14, unless something on the way rounds it.

        An added epsilon is as small as float32's errors, but it is smooth, and so is not excused. The steps are
        uneven, because at even ones a rounded value can rise by the same number of ulps each time.
        """
        case, steps = trial.case, np.sqrt([0, 2, 3, 5, 7, 11, 13, 17]) / 4
        # The gradient's entries tend to have these signs, so that the value does move.
        direction = (1.5 + np.sin(np.arange(len(case)))) * np.where(case.event, -1, 1) * 2.0**-15
        trials = [trial, *(ask(replace(case, values=case.values + step * direction)) for step in steps)]
        if not all(own.answer for own in trials):
            return False
        first, *line = (float(own.answer["value"].numbers[0]) for own in trials)
        # Noise that differs from call to call is no rounding.
        if not np.isfinite(line).all() or not abs(first - line[0]) <= 1e-12 * abs(first):
            return False
        roughness = np.abs(np.polynomial.Polynomial.fit(steps, line, 3)(steps) - line).max()
        return bool(roughness > 1e-12 * (1 + abs(first)))

    def plan(self, seed: int, precision: str) -> Iterator[Planned]:
        for number in range(ROUNDS):
            yield from _planned(seed, number, precision, self.extras)

    def large_cases(self, seed: int, precision: str) -> Iterator[Case]:
        return (_large(seed, rows, self.extras) for rows in LARGE_COHORTS)
