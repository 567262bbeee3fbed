"""Put a function through its cohorts, and reduce what goes wrong to one small failure of each kind."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from . import wording
from .answers import Expected
from .calibration import Calibration, calibrate
from .callee import Trial
from .calling import Caller, OutOfTime
from .cases import Case, Trait
from .coverage import coverage_of
from .faults import CHANGES, HANGS, UNFINISHED, VARIES, Fault, Symptom, disagree, fault_of_answer, faults_of
from .findings import Failure, Result
from .grouping import Finding, listed, precedence
from .growing import NO_TIME, grow
from .shrinking import shrink
from .snippets import snippet
from .subject import REQUIRED_ROUNDS, Subject

# The share of the time after which no more cohorts are started, so that some is left for shrinking.
SURVEY = 0.7
MOST_UNFINISHED = 8
# Calls on one case, to see whether a wrong answer is always the same.
REPEATS = 8


class Examination:
    def __init__(self, subject: Subject, caller: Caller, name: str, seed: int) -> None:
        self._subject, self._caller, self._name, self._seed = subject, caller, name, seed
        self._trials: list[Trial] = []
        self._calibration = Calibration(subject.conventions("float64")[0])
        self._covered = self._complete = False
        self._limit: str | None = NO_TIME
        # The causes of the cases that went grossly wrong.
        self._spoilt: set[frozenset[Trait]] = set()

    def run(self, ties: str | None, precision: str | None) -> Result:
        calibrated, slip = False, None
        with suppress(OutOfTime):
            self._calibration = calibrate(self._subject, self._record, self._seed, ties, precision)
            calibrated = True
            if self._calibration.shown is None and not self._caller.unfinished:
                slip = self._subject.slip(self._seed, self._caller.ask)
            self._survey()
        # Numbers cannot be called wrong before the convention is known.
        suspects = [
            (fault, trial)
            for trial in self._trials
            for fault in faults_of(trial, self._expect(trial.case))
            if calibrated or not fault.is_in_the_numbers
        ]
        findings = listed(self._findings(suspects))
        slipped = next((finding for finding in findings if finding.fault != CHANGES), None)
        failures = [self._failure(finding, slip if finding is slipped else None) for finding in findings]
        if not (failures or self._covered):
            failures = [self._too_slow()]
        cases, shown = {trial.case for trial in self._trials}, self._calibration.shown
        gradient = any("gradient" in trial.answer for trial in self._trials)
        no_gradient = bool(self._calibration.nearest.sign) and not gradient
        coverage = coverage_of(cases, self._subject.extras, no_gradient=no_gradient, limit=self._limit)
        return Result(self._name, shown, failures, len(cases), self._complete, gradient, coverage)

    def _ask(self, case: Case) -> Trial:
        if self._caller.unfinished >= MOST_UNFINISHED:
            raise OutOfTime
        return self._caller.ask(case)

    def _record(self, case: Case) -> Trial:
        self._trials.append(self._ask(case))
        return self._trials[-1]

    def _judge(self, trial: Trial) -> list[Fault]:
        self._trials.append(trial)
        faults = faults_of(trial, self._expect(trial.case))
        if any(fault != CHANGES and not fault.is_slight for fault in faults):
            self._spoilt.add(trial.case.causes)
        return faults

    def _expect(self, case: Case) -> dict[str, Expected]:
        return self._subject.expect(case, self._calibration.nearest)

    def _prepare(self, case: Case) -> Case:
        """A function that needs sorted rows gets them, so that its other faults can show."""
        return case.held_in(self._calibration.nearest.precision).sorted(self._calibration.direction)

    def _survey(self) -> None:
        costly, skipped, failed = set[str](), False, False
        for family, number, planned in self._subject.plan(self._seed, self._calibration.nearest.precision):
            if number >= REQUIRED_ROUNDS and not self._covered:
                self._covered = True
                self._grow()
            if self._caller.spent > SURVEY and (self._covered or failed):
                return
            case = planned.sorted(self._calibration.direction)
            if family in costly or (self._covered and self._caller.overrun(case) > 1):
                skipped = True
                continue
            faults = self._judge(self._ask(case))
            failed = failed or bool(faults)
            if any(fault in UNFINISHED for fault in faults):
                costly.add(family)
        self._complete = not skipped

    def _grow(self) -> None:
        """A large cohort is costly, and says nothing new if a smaller one of its kind has failed."""
        cases = self._subject.large_cases(self._seed, self._calibration.nearest.precision)
        telling = (case for case in cases if not any(causes <= case.difficulties for causes in self._spoilt))
        self._limit = grow(self._caller, (case.sorted(self._calibration.direction) for case in telling), self._judge)

    def _findings(self, suspects: list[tuple[Fault, Trial]]) -> list[Finding]:
        findings: list[Finding] = []
        for fault, trial in sorted(suspects, key=precedence):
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
        if finding.fault not in (CHANGES, *UNFINISHED) and (other := self._another_answer(finding.trial)):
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
        if finding.fault in (CHANGES, VARIES, *UNFINISHED):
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
        return remarks + wording.advice(finding.fault, case.causes, finding.also)

    def _failure(self, finding: Finding, slip: str | None) -> Failure:
        fault, trial = finding.fault, finding.trial
        expected = self._expect(trial.case)
        part = next(iter(expected))
        part = fault.about if fault.symptom is Symptom.MISSING else part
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
        fullest = max((seen.answer for seen in self._trials), key=len)
        codes = {name: own.code for name, own in fullest.items()}
        slipped = [f"Its answers match a common slip: {slip}."] if slip else []
        happened = wording.what_happened(fault, trial, finding.other, part, expected[part])
        return Failure(
            kind=wording.kind_of(fault, trial.case.causes, unsorted=finding.unsorted),
            detail=" ".join([happened, *slipped, *self._remarks(finding)]),
            cohort={name: array.copy() for name, array in trial.case.arrays.items()},
            got=got,
            expected=reference,
            snippet=snippet(self._name, self._caller.passing, fault, trial, expected, codes),
        )

    def _too_slow(self) -> Failure:
        seconds = self._caller.seconds
        options = "".join(f"{name}=True, " for name in self._subject.extras) + f"seconds={seconds:g}"
        return Failure(
            kind="too slow to be checked",
            detail=f"It answered {len(self._trials)} calls in {seconds:g} seconds, too few to try every family of "
            "cohorts. Allow more seconds.",
            cohort={},
            got=None,
            expected=None,
            snippet=f"import coxcert\nassert coxcert.{self._subject.check}({self._name}, {options}).passed",
        )
