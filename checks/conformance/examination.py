"""Put a function through its cohorts, and reduce what goes wrong to one small failure of each kind."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import wording
from .answers import Expected
from .calibration import Calibration, calibrate
from .calling import Caller, OutOfTime, Trial
from .cases import Case, Trait
from .faults import CHANGES, HANGS, VARIES, Fault, Symptom, disagree, fault_of_answer, faults_of
from .findings import Failure, Result
from .shrinking import shrink
from .snippets import snippet
from .subject import REQUIRED_ROUNDS, Subject

# The share of the time after which no more cohorts are started, so that some is left for shrinking.
SURVEY = 0.7
MOST_HANGS = 8
# Calls on one case, to see whether a wrong answer is always the same.
REPEATS = 8


@dataclass
class Finding:
    """`other` is a call on the same case that gave another answer. `unsorted` rows are the cause, if it is set."""

    fault: Fault
    trial: Trial
    other: Trial | None = None
    unsorted: bool = False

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


def _precedence(suspect: tuple[Fault, Trial]) -> tuple[float, ...]:
    """The plainest cases come first, since their faults explain those of harder ones.

    Hangs are costly, and come last. Of those, the one that was waited for longest is the surest.
    """
    fault, trial = suspect
    return fault == HANGS, -(trial.waited or 0), len(trial.case.causes), fault.is_slight, fault.about == "gradient"


class Examination:
    def __init__(self, subject: Subject, caller: Caller, name: str, seed: int) -> None:
        self._subject, self._caller, self._name, self._seed = subject, caller, name, seed
        self._trials: list[Trial] = []
        self._calibration = Calibration(subject.conventions("float64")[0])
        self._covered = self._complete = False

    def run(self, ties: str | None, precision: str | None) -> Result:
        calibrated = False
        with suppress(OutOfTime):
            self._calibration = calibrate(self._subject, self._record, self._seed, ties, precision)
            calibrated = True
            self._survey()
        # Numbers cannot be called wrong before the convention is known.
        suspects = [
            (fault, trial)
            for trial in self._trials
            for fault in faults_of(trial, self._expect(trial.case))
            if calibrated or not fault.is_in_the_numbers
        ]
        failures = [self._failure(finding) for finding in self._findings(suspects)]
        if not (failures or self._covered):
            failures = [self._too_slow()]
        cohorts = len({trial.case for trial in self._trials})
        gradient = any("gradient" in trial.answer for trial in self._trials)
        return Result(self._name, self._calibration.shown, failures, cohorts, self._complete, gradient)

    def _record(self, case: Case) -> Trial:
        if self._caller.hangs >= MOST_HANGS:
            raise OutOfTime
        self._trials.append(self._caller.ask(case))
        return self._trials[-1]

    def _expect(self, case: Case) -> dict[str, Expected]:
        return self._subject.expect(case, self._calibration.nearest)

    def _prepare(self, case: Case) -> Case:
        """A function that needs sorted rows gets them, so that its other faults can show."""
        return case.held_in(self._calibration.nearest.precision).sorted(self._calibration.direction)

    def _survey(self) -> None:
        hanging, skipped, failed = set[str](), False, False
        for family, number, planned in self._subject.plan(self._seed, self._calibration.nearest.precision):
            case, self._covered = self._prepare(planned), number >= REQUIRED_ROUNDS
            if self._caller.spent > SURVEY and (self._covered or failed):
                return
            if family in hanging or (self._covered and self._caller.may_overrun(case)):
                skipped = True
                continue
            faults = faults_of(self._record(case), self._expect(case))
            failed = failed or bool(faults)
            if HANGS in faults:
                hanging.add(family)
        self._complete = not skipped

    def _findings(self, suspects: list[tuple[Fault, Trial]]) -> list[Finding]:
        findings: list[Finding] = []
        for fault, trial in sorted(suspects, key=_precedence):
            in_order = trial.case.sorted(self._calibration.direction) == trial.case
            unsorted = not (in_order or fault == CHANGES or fault.is_slight)
            if unsorted and any(known.unsorted for known in findings):
                continue
            if any(known.explains(fault, trial.case) for known in findings):
                continue
            finding = Finding(fault, trial, unsorted=unsorted)
            with suppress(OutOfTime):
                self._reduce(finding, may_fade=not any(known.fault.is_slight for known in findings))
            if not any(known.explains(finding.fault, finding.trial.case) for known in findings):
                findings.append(finding)
        return findings

    def _another_answer(self, trial: Trial) -> Trial | None:
        again = (self._caller.ask(trial.case) for _ in range(REPEATS if len(trial.case) < 100 else 2))
        return next((other for other in again if disagree(trial, other, self._expect(trial.case))), None)

    def _refutes_rivals(self, trial: Trial) -> bool:
        return all(
            fault_of_answer(trial, self._subject.expect(trial.case, rival)) for rival in self._calibration.rivals
        )

    def _reduce(self, finding: Finding, *, may_fade: bool) -> None:
        """In place, so that what was reached stands if the time runs out."""
        if finding.fault not in (CHANGES, HANGS) and (other := self._another_answer(finding.trial)):
            finding.fault, finding.other = VARIES, other
        fault, smallest_hang = finding.fault, None
        refutes_rivals = fault.is_a_difference and self._refutes_rivals(finding.trial)

        def shows_fault(trial: Trial) -> bool:
            seen = faults_of(trial, self._expect(trial.case))
            # Just past a threshold in the rows, few of them are wrong, and a gross error becomes a slight one.
            fading = may_fade and fault.is_a_difference and Trait.MANY_ROWS in trial.case.traits
            return fault in seen or (fading and Fault(Symptom.SLIGHT, fault.about) in seen)

        def still_fails(case: Case) -> bool:
            nonlocal smallest_hang
            if not self._subject.admits(case):
                return False
            trial, other = self._caller.ask(case), None
            if fault == VARIES:
                if (other := self._another_answer(trial)) is None:
                    return False
            elif not shows_fault(trial) or (refutes_rivals and not self._refutes_rivals(trial)):
                return False
            if fault == HANGS:
                smallest_hang = case
            else:
                finding.trial, finding.other = trial, other
            return True

        precision = self._calibration.nearest.precision
        prepare = (lambda case: case.held_in(precision)) if finding.unsorted or fault == CHANGES else self._prepare
        shrink(finding.trial.case, prepare, still_fails, self._subject.shrinking_rows)
        # The smaller cases were not waited for long, and a slow function is not one that hangs.
        if smallest_hang is not None and (trial := self._caller.ask(smallest_hang, patient=True)).waited:
            finding.trial = trial

    def _remarks(self, finding: Finding) -> list[str]:
        """What else is known of the failure, and its usual reason."""
        trial, (nearest, shown) = finding.trial, (self._calibration.nearest, self._calibration.shown)
        case, remarks = trial.case, []
        if finding.fault in (CHANGES, HANGS, VARIES):
            return []
        if finding.unsorted:
            return [f"It is right on rows sorted by {'rising' if self._calibration.direction > 0 else 'falling'} time."]
        if finding.fault.is_a_difference:
            if shown is None and nearest.sign:
                remarks.append(f"It follows no known convention; the reference is given in the nearest: {nearest}.")
            elif shown is not None and Trait.TIED_EVENTS in case.traits and shown.ties != nearest.ties:
                own = f"{shown.ties.capitalize()}'s rule" if shown.ties else "neither Breslow's rule nor Efron's"
                remarks.append(f"It follows {own}; the reference is given with {str(nearest.ties).capitalize()}'s.")
            loose = self._subject.expect(case, replace(nearest, precision="float32"))
            if finding.fault.is_slight and fault_of_answer(trial, loose) is None:
                remarks.append("If a part of it is computed in float32, state that precision.")
            if finding.fault.is_slight and not case.causes:
                remarks.append(f"Look for {'an added epsilon' if nearest.sign else 'a penalty, or an early stop'}.")
            with suppress(OutOfTime):
                turned = self._caller.ask(case.take(np.arange(len(case))[::-1]))
                part, target = finding.fault.about, self._expect(case)[finding.fault.about]
                if part in turned.answer and part != "gradient":
                    change = target.distance(turned.answer[part].numbers, trial.answer[part].numbers)
                    remarks += ["Its answer changes with the order of the rows."] * (change > 2 * target.tolerance)
        if len(case.causes) == 1 and (trait := next(iter(case.causes))) in wording.ADVICE:
            remarks.append(wording.ADVICE[trait])
        return remarks

    def _failure(self, finding: Finding) -> Failure:
        fault, trial = finding.fault, finding.trial
        expected = self._expect(trial.case)
        part = next(iter(expected))
        for own in filter(None, (finding.other, trial)):
            if (wrong := fault_of_answer(own, expected)) and wrong.is_in_the_numbers:
                part = wrong.about
        got: Any = trial.answer[part].numbers if part in trial.answer else None
        reference: Any = expected[part].numbers.copy()
        if fault == CHANGES:
            argument, got = next(iter(trial.changed.items()))
            reference = trial.case.arrays[argument].copy()
        elif part == "value":
            got, reference = None if got is None else got.item(), reference.item()
        codes = {name: own.code for seen in self._trials for name, own in seen.answer.items()}
        happened = wording.what_happened(fault, trial, finding.other, part, expected[part])
        return Failure(
            kind=wording.kind_of(fault, trial.case.causes, unsorted=finding.unsorted),
            detail=" ".join([happened, *self._remarks(finding)]),
            cohort={name: array.copy() for name, array in trial.case.arrays.items()},
            got=got,
            expected=reference,
            snippet=snippet(self._name, fault, trial, expected, codes),
        )

    def _too_slow(self) -> Failure:
        seconds = self._caller.seconds
        options = "entry=True, " * self._subject.with_entry + f"seconds={seconds:g}"
        return Failure(
            kind="too slow to be checked",
            detail=f"It answered {len(self._trials)} calls in {seconds:g} seconds, too few to try every family of "
            "cohorts. Allow more seconds.",
            cohort={},
            got=None,
            expected=None,
            snippet=f"import coxcert\nassert coxcert.{self._subject.check}({self._name}, {options}).passed",
        )
