"""Keep the calls of a user's function within the check's time."""

import time
from dataclasses import replace

from .callee import Callee, Trial
from .cases import Case

# Shares of the whole time that one call may take. The first may have to import or compile; after one hang, the
# function has failed, and the others are not waited for.
FIRST_CALL, ONE_CALL, AFTER_A_HANG = 0.4, 0.25, 0.01


class OutOfTime(Exception):
    """The check's time is used up."""


class Caller:
    """`unfinished` counts the calls that hung, or ended their process."""

    def __init__(self, callee: Callee, seconds: float) -> None:
        self._callee, self.passing, self.seconds = callee, callee.passing, seconds
        self._start, self._is_warm, self._has_hung, self.unfinished = time.monotonic(), False, False, 0
        # The seconds of the latest finished call at each number of rows.
        self._durations: dict[int, float] = {}
        self._parts: set[str] = set()

    @property
    def spent(self) -> float:
        """As a share of the whole time."""
        return (time.monotonic() - self._start) / self.seconds

    def overrun(self, case: Case) -> float:
        """Above 1, a function whose cost is cubic in the rows could be cut off for the case's size alone."""
        rows = max(self._durations, default=len(case))
        if len(case) <= rows:
            return 0.0
        return self._durations[rows] * (len(case) / rows) ** 3 / (ONE_CALL * self.seconds)

    def _patience(self, patient: bool) -> float:
        usual = (ONE_CALL if self._is_warm else FIRST_CALL) * self.seconds
        if patient or not self._has_hung:
            return usual
        return min(usual, max(AFTER_A_HANG * self.seconds, 5 * max(self._durations.values(), default=0)))

    def _left(self) -> float:
        if (left := (1 - self.spent) * self.seconds) <= 0:
            raise OutOfTime
        return left

    def ask(self, case: Case, *, patient: bool = False, measured: bool = False) -> Trial:
        if not self._callee.is_ready(self._left()):
            raise OutOfTime
        patience, left, start = self._patience(patient), self._left(), time.monotonic()
        trial = self._callee.call(case, min(patience, left), measured)
        if trial.waited and left < patience:
            raise OutOfTime
        if trial.waited or trial.ended:
            self.unfinished += 1
        elif self._is_warm:
            self._durations[len(case)] = time.monotonic() - start
        self._has_hung, self._is_warm = self._has_hung or bool(trial.waited), True
        self._parts.update(trial.answer)
        missing = tuple(self._parts.difference(trial.answer)) if trial.answer else ()
        return replace(trial, missing=missing) if missing else trial
