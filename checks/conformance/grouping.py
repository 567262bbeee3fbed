"""Which faults are one finding, and in what order the findings are listed."""

from dataclasses import dataclass

from .callee import Trial
from .cases import Case, Trait
from .faults import CHANGES, HANGS, UNFINISHED, VARIES, Fault, Symptom

# What takes exp out of its range.
EXTREMES = frozenset({Trait.LARGE_SCORES, Trait.NEGATIVE_SCORES, Trait.DISTANT_SCORES, Trait.UNCENTRED})


@dataclass
class Finding:
    """`other` is a call on the same case that gave another answer. `unsorted` rows are the cause, if it is set.

    `also` are the extremes of other overflows, for which this one stands.
    """

    fault: Fault
    trial: Trial
    other: Trial | None = None
    unsorted: bool = False
    also: frozenset[Trait] = frozenset()

    @property
    def is_an_overflow(self) -> bool:
        in_arithmetic = self.fault.is_in_the_numbers or self.fault.symptom is Symptom.RAISES
        return in_arithmetic and not self.unsorted and bool(self.trial.case.causes & EXTREMES)

    def explains(self, fault: Fault, case: Case) -> bool:
        """Whether that fault on that case may be this one again."""
        causes = self.trial.case.causes
        if self.unsorted:
            return False
        if self.fault == fault or (self.fault == VARIES and fault != CHANGES):
            return causes <= case.difficulties or fault in (CHANGES, HANGS)
        if not (self.fault.is_in_the_numbers and fault.is_in_the_numbers):
            return False
        if causes == case.causes and (causes or self.fault.about == fault.about):
            return True
        if self.fault.about not in (fault.about, "value") or not causes <= case.difficulties:
            return False
        # One overflow gives a wrong value here, and an infinite one or a wrong gradient there. But a wrong formula
        # does not explain a NaN, nor a slight error a gross one.
        same_kind = self.fault.is_a_difference == fault.is_a_difference
        return fault.is_slight or (not self.fault.is_slight and (same_kind or bool(causes)))


def precedence(suspect: tuple[Fault, Trial]) -> tuple[float, ...]:
    """The plainest cases come first, since their faults explain those of harder ones.

    Hangs and crashes are costly, and come last. The hang that was waited for longest is the surest.
    """
    fault, trial = suspect
    return fault in UNFINISHED, -(trial.waited or 0), len(trial.case.causes), fault.is_slight, fault.about == "gradient"


def listed(findings: list[Finding]) -> list[Finding]:
    """A wrong formula spoils every result, and comes first. The overflows have one remedy, and come last, as one."""
    others = sorted(
        (finding for finding in findings if not finding.is_an_overflow),
        key=lambda finding: bool(finding.trial.case.causes) and not finding.fault.is_a_difference,
    )
    if not (overflows := [finding for finding in findings if finding.is_an_overflow]):
        return others
    first = min(overflows, key=lambda finding: (finding.fault.is_slight, len(finding.trial.case.causes)))
    first.also = EXTREMES.intersection(trait for own in overflows for trait in own.trial.case.causes)
    first.also -= first.trial.case.causes
    return [*others, first]
