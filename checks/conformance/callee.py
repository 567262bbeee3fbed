"""One call of a user's function, such that nothing it raises is our crash."""

import sys
import traceback
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from ..user_files import is_termination
from .answers import Answer, Unreadable
from .arguments import Passing, passing_for
from .cases import Case
from .interrupting import Interrupted, within

MESSAGE_LENGTH = 300

Reader = Callable[[Any, Case], Answer]


@dataclass(frozen=True)
class Trial:
    """One call. Without an `answer`, one of `raised`, `unreadable`, `waited` and `ended` says why.

    `ended` says how its process died, and `killed` that only a kill could stop it. `missing` are the parts that other
    answers had. `memory` is the call's peak in bytes, if it was measured.
    """

    case: Case
    answer: Answer = field(default_factory=dict)
    raised: tuple[str, str] | None = None
    unreadable: str | None = None
    waited: float | None = None
    ended: str | None = None
    killed: bool = False
    changed: dict[str, Any] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    memory: int = 0


class Callee(Protocol):
    """A function, wherever it runs."""

    passing: Passing

    def is_ready(self, seconds: float) -> bool:
        """Whether it can be called, if need be after that long."""

    def call(self, case: Case, seconds: float, measured: bool) -> Trial:
        """It is stopped after `seconds`. Measuring the memory slows it."""


class Local:
    """A function in this process."""

    def __init__(self, function: Callable[..., Any], name: str, arguments: list[str], read: Reader) -> None:
        self._function, self._read, self.passing = function, read, passing_for(function, name, arguments)

    def is_ready(self, seconds: float) -> bool:
        return True

    def call(self, case: Case, seconds: float, measured: bool) -> Trial:
        """The function gets copies. Its warnings are no failure, even where the caller has made them errors."""
        given = {name: array.copy() for name, array in case.arrays.items()}
        outcome: dict[str, Any] = {}
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                np.errstate(all="ignore"),
                _measuring(outcome) if measured else nullcontext(),
            ):
                outcome["answer"] = within(seconds, lambda: self._read(self.passing.call(self._function, given), case))
        except Interrupted:
            return Trial(case, waited=seconds)
        except Unreadable as error:
            outcome["unreadable"] = str(error)
        except (Exception, SystemExit) as error:
            if is_termination(error):
                raise
            outcome["raised"] = type(error).__name__, describe(error)
        changed = {name: array for name, array in given.items() if not np.array_equal(array, case.arrays[name])}
        return Trial(case, changed=changed, **outcome)


def _most_resident() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@contextmanager
def _measuring(outcome: dict[str, Any]) -> Iterator[None]:
    """tracemalloc sees NumPy's arrays. Other libraries' show only as a rise in the process's peak."""
    was_tracing, resident = tracemalloc.is_tracing(), _most_resident()
    tracemalloc.start()
    before = tracemalloc.get_traced_memory()[0]
    try:
        yield
    finally:
        outcome["memory"] = max(tracemalloc.get_traced_memory()[1] - before, _most_resident() - resident)
        if not was_tracing:
            tracemalloc.stop()


def describe(error: BaseException) -> str:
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
