"""A fitter as the subject of a check. It only gets cohorts whose optimum exists and is well determined."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ...solver.exact.passes.intervals.likelihood import IntervalLikelihood
from ...solver.exact.passes.nested.careful import CohortLikelihood
from ...solver.exact.passes.protocol import Likelihood
from ...solver.numerics.arrays import Floats
from ...theory.reference.partial_likelihood import PartialLikelihood
from . import drawing, slips, variations
from .answers import Answer, Expected, read_part, two_digits
from .callee import Trial
from .cases import Case, Trait
from .drawing import Columns, Pick, Scale, one_of
from .findings import Convention
from .subject import Planned
from .variations import Variation

ROUNDS = 8
LONG_COHORTS = (300, 130, 130, 520)
LARGE_COHORTS = (520, 1100, 2100, 5200)
# A cohort is well determined if plain Newton steps from zero settle this soon, the linear predictors at the optimum
# span no more than this, and the least curvature, in columns of unit variance, is this share of their least variance.
NEWTON_STEPS, WIDEST_SPAN, LEAST_INFORMATION = 9, 14.0, 0.05
LEAST_VARIANCE = 1e-10
# By default a fit may be this many standard errors off, or have a loss that is higher by this share: a stopping rule
# that ends there is a choice and no fault.
STANDARD_ERRORS, EXCESS_LOSS = 1e-3, 1e-8
# The standard errors up to which an error is called slight.
SLIGHT = 0.1

AS_DRAWN = Columns()


class Optimum(NamedTuple):
    """`root` is a square root of the Hessian: the length of root @ v is v in standard errors."""

    coef: Floats
    loss: float
    root: Floats


def _rule(case: Case, ties: str | None) -> bool:
    """Whether Efron's rule has to be applied. Without tied events the two agree."""
    return ties == "efron" and Trait.TIED_EVENTS in case.traits


@lru_cache(maxsize=4096)
def _estimate(case: Case, efron: bool) -> Optimum | None:
    """In float64; None unless it is well determined. It chooses the cohorts and the tolerances, and is no verdict."""
    spreads = case.values.std(axis=0)
    if not (case.event.any() and spreads.all()):
        return None
    x = (case.values - case.values.mean(axis=0)) / spreads
    variances, axes = np.linalg.eigh(x.T @ x / len(x))
    if variances[0] < LEAST_VARIANCE:
        return None
    whitening = axes / np.sqrt(variances)
    x, beta = x @ whitening, np.zeros(len(spreads))
    times = np.unique(case.time)
    ranks = np.searchsorted(times, case.time, side="right").astype(float)
    strata = None if case.strata is None else np.unique(case.strata, return_inverse=True)[1]
    options: dict[str, Any] = {"efron": efron, "strata": strata, "weights": case.weights}
    likelihood: Likelihood
    if case.entry is None:
        likelihood = CohortLikelihood(x, ranks, case.event, **options)
    else:
        missed = np.searchsorted(times, case.entry, side="right").astype(float)
        likelihood = IntervalLikelihood(x, ranks, case.event, entry=missed, **options)
    for _ in range(NEWTON_STEPS):
        value, gradient, hessian = likelihood.evaluate(beta)
        if not np.linalg.eigvalsh(hessian)[0] >= LEAST_INFORMATION:
            return None
        step = np.linalg.solve(hessian, gradient)
        beta = beta - step
        if np.ptp(x @ beta) > WIDEST_SPAN:
            return None
        if np.abs(step).max() < 1e-9:
            root = np.linalg.cholesky(hessian).T @ (axes * np.sqrt(variances)).T * spreads
            return Optimum(whitening @ beta / spreads, value, root)
    return None


@lru_cache(maxsize=4096)
def _optimum(case: Case, efron: bool) -> Optimum:
    """The reference takes over from the estimate, until its step is below 1e-9 and so its error below 1e-18."""
    estimate = _estimate(case, efron)
    assert estimate is not None
    extras = {name: case.arrays[name].tolist() for name in case.extras}
    likelihood = PartialLikelihood(case.time.tolist(), case.event.tolist(), efron=efron, **extras)
    coef = likelihood.optimum(case.values.tolist(), start=estimate.coef.tolist(), last_step=1e-9)
    return estimate._replace(coef=np.array(coef, dtype=float))


# R's survival ties times that are closer than this, or than this share of the mean time.
R_TIME_TOLERANCE = 2.0**-26


def _is_well_posed(case: Case) -> bool:
    times = np.unique(case.time if case.entry is None else [case.time, case.entry])
    # R would tie these times, and so may other fitters; the reference would not.
    if (np.diff(times) <= 2 * R_TIME_TOLERANCE * max(1.0, float(case.time.mean()))).any():
        return False
    return all(_estimate(case, _rule(case, ties)) is not None for ties in ("breslow", "efron"))


class Recipe(NamedTuple):
    """`tied` is "events", "censoring", "any" or "". Without `rows`, a few dozen, and without `width`, a few columns.

    `entry` is "between times", "at times", "any", or "" for at once. The `extras` change
    nothing, but for `entry` and the variations in `varied`.
    """

    rows: int = 0
    tied: str = ""
    times: Scale = drawing.WHOLE_TIMES
    columns: Columns = AS_DRAWN
    effect: float = 0.5
    directions: tuple[int, ...] = (0, 0, 1, -1)
    entry: str = ""
    extras: tuple[str, ...] = ()
    varied: tuple[Variation, ...] = ()
    width: int = 0


def _draw(pick: Pick, recipe: Recipe) -> Case:
    rows = recipe.rows or 24 + pick(30)
    x = drawing.ordinary_columns(pick, rows, recipe.width or (1 if recipe.columns == AS_DRAWN else 2) + pick(3))
    coef = recipe.effect * np.array([one_of(pick, (1.0, -1.0, 0.6)) for _ in x.T])
    ranks = drawing.ranks_by_hazard(pick, x @ coef)
    event = drawing.events(pick, rows, 5, one_of(pick, (7, 10, 5)))
    if recipe.tied:
        ranks = drawing.with_ties(pick, ranks)
    if recipe.tied == "events":
        ranks = 2 * ranks + ~event
    elif recipe.tied == "censoring":
        event = drawing.one_event_a_time(pick, ranks)
    elif recipe.times in drawing.TIMES_FROM_ZERO:
        event[ranks == 0] = True
    case = Case(recipe.columns.of(x), recipe.times.of(ranks), event).sorted(one_of(pick, recipe.directions))
    case = variations.varied(pick, case.with_idle(*recipe.extras), recipe.varied)
    if not recipe.entry:
        return case
    at_times = None if recipe.entry == "any" else recipe.entry == "at times"
    return replace(case, entry=drawing.entries(pick, case.time, at_times=at_times))


def _well_posed(pick: Pick, recipe: Recipe, precision: str) -> Case:
    cases = (_draw(pick, recipe).held_in(precision) for _ in count())
    return next(case for case in cases if _is_well_posed(case))


def _round(pick: Pick, number: int, precision: str) -> Iterator[tuple[str, Recipe]]:
    times = drawing.UNUSUAL_TIMES | {"close times": drawing.CLOSE_TIMES}
    columns = {
        "uncentred": drawing.UNCENTRED if precision == "float64" else drawing.UNCENTRED_IN_FLOAT32,
        "badly scaled": drawing.BADLY_SCALED,
        "collinear": drawing.COLLINEAR if precision == "float64" else drawing.COLLINEAR_IN_FLOAT32,
    }
    yield "few rows", Recipe(rows=8 + number)
    yield "strong effects", Recipe(effect=1.5)
    yield "tied events", Recipe(tied="events")
    yield "tied censoring", Recipe(tied="censoring")
    for family, scales in times.items():
        yield family, Recipe(times=scales[number % len(scales)])
    for family, shapes in columns.items():
        yield family, Recipe(columns=shapes[number % len(shapes)])
    if number < len(LONG_COHORTS):
        yield "many rows", Recipe(rows=LONG_COHORTS[number], tied="any" if number == 1 else "")
    for _ in range(3 if number > 2 else 1):
        scale = one_of(pick, (drawing.WHOLE_TIMES, *drawing.TIMES_FROM_ZERO, *drawing.FRACTIONAL_TIMES))
        shape = one_of(pick, one_of(pick, ((AS_DRAWN,), *columns.values())))
        yield "mixed", Recipe(tied="any", times=scale, columns=shape)


def _round_with(extras: tuple[str, ...], pick: Pick, number: int, precision: str) -> Iterator[tuple[str, Recipe]]:
    for family, recipe in _round(pick, number, precision):
        if family == "mixed":
            recipe = recipe._replace(entry="any" * ("entry" in extras), varied=variations.mixed(pick, extras))
        yield family, recipe
    if "entry" in extras:
        yield "delayed entry", Recipe(entry="between times")
        yield "entry at an event", Recipe(entry="at times")
        yield "entry with ties", Recipe(tied="events", entry="between times")
    for vary in variations.each(extras):
        yield vary.__name__, Recipe(tied="events" * (number % 2), varied=(vary,))


@lru_cache(maxsize=8 * ROUNDS)
def _planned(seed: int, number: int, precision: str, extras: tuple[str, ...]) -> list[Planned]:
    pick = drawing.seeded(seed, 1, number)
    return [
        Planned(family, number, _well_posed(pick, recipe._replace(extras=extras), precision))
        for family, recipe in _round_with(extras, pick, number, precision)
    ]


@lru_cache(maxsize=32)
def _large(seed: int, rows: int, extras: tuple[str, ...]) -> Case:
    """Exact in float32, so that both precisions share the reference's work."""
    recipe = Recipe(
        rows,
        tied="any" * (rows == 1100),
        directions=(0,),
        entry="between times" * ("entry" in extras),
        extras=extras,
        varied=variations.large(extras),
        width=2,
    )
    return _well_posed(drawing.seeded(seed, 3, rows), recipe, "float32")


class Fitters:
    """`tol` is the error allowed, in standard errors, or None for the default."""

    noun, check, shrinking_rows = "fit", "check_fitter", 5000

    def __init__(self, tol: float | None, extras: tuple[str, ...] = ()) -> None:
        self._tol, self.extras = tol, extras

    def read(self, returned: Any, case: Case) -> Answer:
        return {"coefficients": read_part(returned, "coefficients", case.values.shape[1])}

    def conventions(self, precision: str) -> list[Convention]:
        return [Convention(ties, precision) for ties in ("breslow", "efron")]

    def expect(self, case: Case, convention: Convention) -> dict[str, Expected]:
        coef, loss, root = _optimum(case, _rule(case, convention.ties))
        # Weights under 1 can make it negative.
        loss = abs(loss)
        # A fit whose loss is higher by h is sqrt(2h) standard errors off. No line search sees less than the loss's
        # rounding, which grows with the terms that cancel in the linear predictors.
        terms = float((np.abs(case.values) @ np.abs(coef)).max())
        unseen = (
            8 * float(np.finfo(convention.precision).eps) * (loss + float(case.case_weights[case.event].sum()) * terms)
        )
        stopping = self._tol or max(STANDARD_ERRORS, math.sqrt(2 * EXCESS_LOSS * loss))
        return {"coefficients": Expected(coef, two_digits(max(stopping, math.sqrt(2 * unseen))), SLIGHT, root)}

    def admits(self, case: Case) -> bool:
        return _is_well_posed(case)

    def telling_cases(self, seed: int, *, tied: bool) -> list[Case]:
        pick, cases = drawing.seeded(seed, 0, tied), list[Case]()
        recipe = Recipe(tied="events" if tied else "", directions=(0,), extras=self.extras)
        while len(cases) < 3:
            case = _well_posed(pick, recipe, "float32")
            breslow, efron = _optimum(case, False), _optimum(case, _rule(case, "efron"))
            if not tied or np.linalg.norm(breslow.root @ (breslow.coef - efron.coef)) > 0.3:
                cases.append(case)
        return cases

    def further_cases(self, seed: int) -> Iterator[list[Case]]:
        return iter(())

    def slip(self, seed: int, ask: Callable[[Case], Trial]) -> str | None:
        def expect(case: Case) -> Expected | None:
            return self.expect(case, Convention("breslow", "float64"))["coefficients"] if self.admits(case) else None

        return slips.of_fitter(self.telling_cases(seed, tied=False), ask, expect)

    def rounds_to_float32(self, trial: Trial, ask: Callable[[Case], Trial]) -> bool:
        """Its coefficients have 24 bits, or it is blind to a change of X beyond those."""
        coef, x = trial.answer["coefficients"].numbers, trial.case.values
        if not (coef.all() and (np.abs(coef) < 1e30).all()):
            return False
        if np.array_equal(coef.astype(np.float32), coef):
            return True
        nudged = ask(replace(trial.case, values=x * (1 + 2.0**-27 * np.sin(np.arange(len(x)))[:, None])))
        return bool(nudged.answer) and np.array_equal(nudged.answer["coefficients"].numbers, coef)

    def plan(self, seed: int, precision: str) -> Iterator[Planned]:
        for number in range(ROUNDS):
            yield from _planned(seed, number, precision, self.extras)

    def large_cases(self, seed: int, precision: str) -> Iterator[Case]:
        return (_large(seed, rows, self.extras) for rows in LARGE_COHORTS)
