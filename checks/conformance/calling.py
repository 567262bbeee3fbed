"""Call a user's function so that nothing it does is our crash, and keep the check within its time."""

import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..user_files import is_termination
from .answers import Answer, Unreadable
from .cases import Case
from .interrupting import Interrupted, within

# Shares of the whole time that one call may take. The first may have to import or compile; after one hang, the
# function has failed, and the others are not waited for.
FIRST_CALL, ONE_CALL, AFTER_A_HANG = 0.4, 0.25, 0.01
MESSAGE_LENGTH = 300


class OutOfTime(Exception):
    """The check's time is used up."""


@dataclass(frozen=True)
class Trial:
    """One call. Without an `answer`, one of `raised`, `unreadable` and `waited` says why."""

    case: Case
    answer: Answer = field(default_factory=dict)
    raised: tuple[str, str] | None = None
    unreadable: str | None = None
    waited: float | None = None
    changed: dict[str, Any] = field(default_factory=dict)


class Caller:
    def __init__(self, function: Callable[..., Any], read: Callable[[Any, Case], Answer], seconds: float) -> None:
        self._function, self._read, self.seconds = function, read, seconds
        self._start, self._calls, self.hangs = time.monotonic(), 0, 0
        # The seconds of the latest finished call at each number of rows.
        self._durations: dict[int, float] = {}

    @property
    def spent(self) -> float:
        """As a share of the whole time."""
        return (time.monotonic() - self._start) / self.seconds

    def may_overrun(self, case: Case) -> bool:
        """Whether a function whose cost is cubic in the rows could be cut off for its size alone."""
        rows = max(self._durations, default=len(case))
        return len(case) > rows and self._durations[rows] * (len(case) / rows) ** 3 > ONE_CALL * self.seconds

    def _patience(self, patient: bool) -> float:
        usual = (ONE_CALL if self._calls else FIRST_CALL) * self.seconds
        if patient or not self.hangs:
            return usual
        return min(usual, max(AFTER_A_HANG * self.seconds, 5 * max(self._durations.values(), default=0)))

    def ask(self, case: Case, *, patient: bool = False) -> Trial:
        """The function gets copies. Its warnings are no failure, even where the caller has made them errors."""
        patience, left = self._patience(patient), (1 - self.spent) * self.seconds
        if left <= 0:
            raise OutOfTime
        given = {name: array.copy() for name, array in case.arrays.items()}
        outcome: dict[str, Any]
        self._calls += 1
        start = time.monotonic()
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                answer = within(min(patience, left), lambda: self._read(self._function(*given.values()), case))
            outcome = {"answer": answer}
        except Interrupted:
            if left < patience:
                raise OutOfTime from None
            self.hangs += 1
            return Trial(case, waited=patience)
        except Unreadable as error:
            outcome = {"unreadable": str(error)}
        except (Exception, SystemExit) as error:
            if is_termination(error):
                raise
            outcome = {"raised": (type(error).__name__, _describe(error))}
        if self._calls > 1:
            self._durations[len(case)] = time.monotonic() - start
        changed = {name: array for name, array in given.items() if not np.array_equal(array, case.arrays[name])}
        return Trial(case, changed=changed, **outcome)


def _describe(error: BaseException) -> str:
    """With the deepest line in the function's own file, which says more than one inside a library."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if Path(frame.filename).parent != Path(__file__).parent
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    text = " ".join("".join(traceback.format_exception_only(error)).split())
    return (text if len(text) <= MESSAGE_LENGTH else text[:MESSAGE_LENGTH] + "...") + place
