"""What is wrong with one call."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from .answers import Expected
from .callee import Trial


class Symptom(Enum):
    """The values begin a kind of failure; the gap is for the part, the exception's type or the arguments."""

    WRONG = "wrong {}"
    SLIGHT = "slightly wrong {}"
    NOT_FINITE = "NaN or infinite {}"
    RAISES = "raises {}"
    UNREADABLE = "returns the wrong type or shape"
    MISSING = "returns no {}"
    CHANGES = "changes its input in place"
    VARIES = "different answers to the same input"
    HANGS = "does not return in time"
    ENDS = "ends the interpreter"


@dataclass(frozen=True)
class Fault:
    symptom: Symptom
    about: str = ""

    def __str__(self) -> str:
        return self.symptom.value.format(self.about)

    @property
    def is_slight(self) -> bool:
        return self.symptom is Symptom.SLIGHT

    @property
    def is_a_difference(self) -> bool:
        return self.symptom in (Symptom.WRONG, Symptom.SLIGHT)

    @property
    def is_in_the_numbers(self) -> bool:
        return self.is_a_difference or self.symptom is Symptom.NOT_FINITE


CHANGES, VARIES, HANGS = Fault(Symptom.CHANGES), Fault(Symptom.VARIES), Fault(Symptom.HANGS)
ENDS = Fault(Symptom.ENDS)
# Each call that shows one of these is costly.
UNFINISHED = (HANGS, ENDS)


def fault_of_answer(trial: Trial, expected: dict[str, Expected]) -> Fault | None:
    """The gravest; of two that are as grave, the value's and not the gradient's."""
    if trial.waited is not None:
        return HANGS
    if trial.ended is not None:
        return ENDS
    if trial.raised is not None:
        return Fault(Symptom.RAISES, trial.raised[0])
    if trial.unreadable is not None:
        return Fault(Symptom.UNREADABLE)
    slight = None
    for name, part in trial.answer.items():
        if not np.isfinite(part.numbers).all():
            return Fault(Symptom.NOT_FINITE, name)
        if (error := expected[name].error(part.numbers)) > expected[name].tolerance:
            if error > expected[name].slight:
                return Fault(Symptom.WRONG, name)
            slight = slight or Fault(Symptom.SLIGHT, name)
    for name in trial.missing:
        # Autograd gives a constant no gradient, which is right where the gradient is 0.
        if np.abs(expected[name].numbers).max() > expected[name].tolerance:
            return Fault(Symptom.MISSING, name)
    return slight


def faults_of(trial: Trial, expected: dict[str, Expected]) -> list[Fault]:
    return [fault for fault in (fault_of_answer(trial, expected), CHANGES if trial.changed else None) if fault]


def disagree(one: Trial, other: Trial, expected: dict[str, Expected]) -> bool:
    """Whether two calls on one case differ by more than rounding, as in a parallel sum, could explain."""
    fault = fault_of_answer(one, expected)
    if fault != (other_fault := fault_of_answer(other, expected)):
        return fault not in UNFINISHED and other_fault not in UNFINISHED
    if fault is None or not fault.is_a_difference:
        return False
    target = expected[fault.about]
    return target.distance(one.answer[fault.about].numbers, other.answer[fault.about].numbers) > 2 * target.tolerance
