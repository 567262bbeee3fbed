"""A failure in plain words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .answers import Expected
from .callee import Trial
from .cases import Trait
from .faults import Fault, Symptom

SHOWN_ENTRIES = 8
UNSORTED = "rows that are not sorted by time"

# The usual reason, where a failure has this trait alone.
ADVICE = {
    Trait.NO_EVENTS: "Without events the loss and its gradient are 0.",
    Trait.TIED_CENSORING: "A row that is censored at an event's time is still at risk then.",
    Trait.DELAYED_ENTRY: "A row is at risk only after its entry.",
    Trait.ENTRY_AT_EVENT: "The interval is (entry, time]: a row that enters at an event's time is not yet at risk.",
    Trait.STRATA: "A risk set holds rows of one stratum only. The strata's sums are added up before any mean is taken.",
    Trait.EVENTLESS_STRATUM: "A stratum without events adds 0.",
    Trait.SPARSE_LABELS: "A stratum's label is any whole number from 0: look for its use as an index or a count.",
    Trait.WEIGHTS: "A weight multiplies both the row's own term and its hazard in each risk set.",
    Trait.FRACTIONAL_WEIGHTS: "A weight is any positive number: look for a cast or a rounding.",
    Trait.LIGHT_EVENTS: "Weights may be small: look for a max(weight, 1), or an added epsilon.",
    Trait.TIME_ZERO: "Zero is a time like any other.",
    Trait.FRACTIONAL_TIMES: "Only the times' order matters: look for a cast or a rounding.",
    Trait.HUGE_TIMES: "Only the times' order matters: look for a cast to a narrow type.",
    Trait.CLOSE_TIMES: "These times are distinct: look for a tolerance, a rounding or a cast to float32.",
    Trait.LARGE_SCORES: "A shift of all scores changes nothing: look for an exp that overflows, or a clip.",
    Trait.NEGATIVE_SCORES: "A shift of all scores changes nothing: look for an underflow, an epsilon or a clip.",
    Trait.DISTANT_SCORES: "One shift cannot serve every risk set: use a running log-sum-exp, with no epsilon or clip.",
    Trait.UNCENTRED: "A shift of a column changes nothing: centre the columns first.",
    Trait.BADLY_SCALED: "A column's unit only scales its coefficient: look for a penalty, or an absolute tolerance.",
    Trait.COLLINEAR: "The optimum is still well determined: look for a penalty, or an early stop.",
    Trait.MANY_ROWS: "Look for blocks, a sample or a narrow type that sets in at this size.",
}
# And where it has these two.
JOINT_ADVICE = {
    frozenset({Trait.TIED_EVENTS, Trait.STRATA}): "Events are tied only within a stratum.",
    frozenset({Trait.TIED_EVENTS, Trait.WEIGHTS}): "Under Efron's rule, as in R, d tied events give d terms, each with "
    "their mean weight.",
}


def advice(fault: Fault, causes: frozenset[Trait], also: frozenset[Trait]) -> list[str]:
    """`also` are the traits of other failures, for which this one stands."""
    if fault.symptom in (Symptom.UNREADABLE, Symptom.MISSING):
        return []
    if causes == {Trait.NO_EVENTS} and (fault.symptom is Symptom.NOT_FINITE or fault.about == "ZeroDivisionError"):
        return ["Without events the loss and its gradient are 0, also for a mean: divide by max(events, 1)."]
    usual = ADVICE.get(next(iter(causes))) if len(causes) == 1 else JOINT_ADVICE.get(causes)
    lines = [usual] if usual else []
    if also:
        lines.append(f"It also fails with {' and with '.join(trait.value for trait in Trait if trait in also)}.")
    return lines + [ADVICE[Trait.DISTANT_SCORES]] * (Trait.DISTANT_SCORES in also)


def kind_of(fault: Fault, causes: frozenset[Trait], *, unsorted: bool) -> str:
    words = [UNSORTED] if unsorted else [trait.value for trait in Trait if trait in causes]
    if words:
        return f"{fault} with {' and '.join(words)}"
    return str(fault) if fault.symptom in (Symptom.CHANGES, Symptom.VARIES) else f"{fault} on an ordinary cohort"


def shown(numbers: NDArray[Any]) -> str:
    entries = [repr(entry) for entry in numbers.ravel()[:SHOWN_ENTRIES].tolist()]
    return entries[0] if numbers.size == 1 else f"[{', '.join(entries)}{', ...' * (numbers.size > SHOWN_ENTRIES)}]"


def _outcome(trial: Trial, part: str) -> str:
    if part in trial.answer:
        return shown(trial.answer[part].numbers)
    return trial.raised[0] if trial.raised else "an answer of the wrong type or shape"


def what_happened(fault: Fault, trial: Trial, other: Trial | None, part: str, expected: Expected) -> str:
    """`other` is a second call on the same case, with another answer."""
    rows = f"On {len(trial.case):,} row{'s' * (len(trial.case) > 1)}"
    reference = f"The reference gives {shown(expected.numbers)}."
    if fault.symptom is Symptom.CHANGES:
        before = trial.case.arrays
        changes = (f"{name} from {shown(before[name])} to {shown(after)}" for name, after in trial.changed.items())
        return f"{rows} it changed {' and '.join(changes)}. The caller's arrays must stay as they are: work on copies."
    if fault.symptom is Symptom.HANGS:
        return f"{rows} it was stopped after {trial.waited:.3g} seconds. If it is only slow, allow more seconds."
    if fault.symptom is Symptom.ENDS:
        return f"{rows} it ended the interpreter {trial.ended}. {reference}"
    if fault.symptom is Symptom.MISSING:
        return f"{rows} it returned no {part}, although it does on other cohorts. {reference}"
    if other is not None:
        return f"{rows} one call gave {_outcome(trial, part)} and another {_outcome(other, part)}. {reference}"
    if trial.raised is not None:
        return f"{rows} it raised {trial.raised[1]}. {reference}"
    if trial.unreadable is not None:
        return f"{trial.unreadable} {reference}"
    got = trial.answer[part].numbers
    text = f"{rows} it gave the {part} {shown(got)}. {reference}"
    if fault.symptom is Symptom.NOT_FINITE:
        return text
    error = expected.error(got)
    if expected.metric is not None:
        return f"{text} They are {error:.2g} standard errors apart, and {expected.tolerance:g} are allowed."
    where = f" at index {np.abs(got - expected.numbers).argmax()}" if got.size > 1 else ""
    return f"{text} They differ by {error:.2g}{where}, and rounding explains at most {expected.tolerance:g}."
