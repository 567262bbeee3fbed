"""Work out which convention a function follows, from its answers on a few mild cohorts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .callee import Trial
from .cases import Case
from .faults import fault_of_answer
from .findings import Convention
from .subject import Subject


@dataclass(frozen=True)
class Calibration:
    """The function is judged by `nearest`. It is said to follow `shown`, which claims only what its answers bear out.

    `rivals` are the conventions that could not be ruled out; a counterexample is better for refuting them too.
    `direction` is 1 or -1 if it is right only on rows that are sorted by rising or falling time, and otherwise 0.
    """

    nearest: Convention
    shown: Convention | None = None
    rivals: tuple[Convention, ...] = ()
    direction: int = 0


def _closest(
    subject: Subject, conventions: list[Convention], trials: list[Trial], *, roughly: bool = False
) -> tuple[Convention, bool]:
    """And whether most answers agree with it: to float32's tolerance, or `roughly`, but for a slight fault."""

    def misfit(convention: Convention) -> tuple[int, bool, float]:
        misses, error = 0, 0.0
        for trial in trials:
            if not trial.answer:
                misses += 1
                continue
            name, part = next(iter(trial.answer.items()))
            expected = subject.expect(trial.case, replace(convention, precision="float32"))[name]
            own = expected.error(part.numbers)
            misses += own > max(expected.tolerance, expected.slight * roughly)
            error += min(own, 1e100)
        return misses, convention.normalisation != "usual" or "times" in (convention.reduction or ""), error

    best = min(conventions, key=misfit)
    return best, 2 * misfit(best)[0] < len(trials)


def _precision(subject: Subject, trials: list[Trial], ask: Callable[[Case], Trial]) -> str:
    answered = [trial for trial in trials if trial.answer]
    typed = any(part.is_float32 for trial in answered for part in trial.answer.values())
    return "float32" if typed or (answered and subject.rounds_to_float32(answered[0], ask)) else "float64"


def _alike(subject: Subject, conventions: list[Convention], one: Convention, trials: list[Trial]) -> list[Convention]:
    """Those that these trials cannot tell from `one`."""

    def agrees(other: Convention, case: Case) -> bool:
        own, others = (next(iter(subject.expect(case, convention).values())) for convention in (one, other))
        return own.error(others.numbers) <= own.tolerance

    return [other for other in conventions if all(agrees(other, trial.case) for trial in trials)]


def calibrate(
    subject: Subject, ask: Callable[[Case], Trial], seed: int, ties: str | None, precision: str | None
) -> Calibration:
    """`ties` and `precision` are what the user demands, or None."""
    untied = subject.telling_cases(seed, tied=False)
    trials = [ask(case) for case in untied]
    conventions = subject.conventions(precision or _precision(subject, trials, ask))
    allowed = [convention for convention in conventions if ties in (None, convention.ties)]

    def is_right(own: list[Trial]) -> bool:
        best = _closest(subject, allowed, own, roughly=True)[0]
        faults = (fault_of_answer(trial, subject.expect(trial.case, best)) for trial in own)
        return all(fault is None or fault.is_slight for fault in faults)

    direction = 0
    for candidate in () if is_right(trials) else (1, -1):
        if is_right(in_order := [ask(case.sorted(candidate)) for case in untied]):
            trials, direction = in_order, candidate
            break
    nearest, is_followed = _closest(subject, allowed, trials, roughly=True)
    if not is_followed:
        return Calibration(nearest, None, tuple(allowed))

    tied = [ask(case.sorted(direction)) for case in subject.telling_cases(seed, tied=True)]
    rules = _alike(subject, conventions, nearest, trials)
    shown, has_rule = _closest(subject, rules, tied)
    rules = [rule for rule in rules if rule in allowed and (rule.reduction == shown.reduction or not has_rule)]
    nearest = _closest(subject, rules, tied)[0]
    shown, rivals = (shown, []) if has_rule else (replace(nearest, ties=None), rules)

    variants = _alike(subject, allowed, nearest, trials + tied)
    for cases in subject.further_cases(seed):
        further = [ask(case.sorted(direction)) for case in cases]
        nearest, is_followed = _closest(subject, variants, further)
        rivals += [] if is_followed else variants
        variants = _alike(subject, variants, nearest, further)
    return Calibration(nearest, replace(shown, reduction=nearest.reduction), tuple(rivals), direction)
