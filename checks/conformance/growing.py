"""Try ever larger cohorts, for as long as a function that is merely quadratic would cope."""

from collections.abc import Callable, Iterable

from .callee import Trial
from .calling import Caller
from .cases import Case

MOST_BYTES = 2**30
# The share of the time by which the large cohorts must be done, so that the other families get their turn.
LAST_MOMENT = 0.6
# A call that is cut off has hung only if, even at a cubic cost, it should have needed under this share of its time.
SURELY_A_HANG = 0.1

NO_TIME, NO_MEMORY = "they might take too long; allow more seconds", "the function might need over 1 GB for them"


def grow(caller: Caller, cases: Iterable[Case], judge: Callable[[Trial], object]) -> str | None:
    """Gives the reason for stopping early, if there is one."""
    rows, share, memory = 0, 0.0, 0
    for case in cases:
        growth, overrun, before = (len(case) / rows) ** 2 if rows else 0, caller.overrun(case), caller.spent
        if memory * growth > MOST_BYTES:
            return NO_MEMORY
        if overrun > 1 or before + share * growth > LAST_MOMENT:
            return NO_TIME
        trial = caller.ask(case, measured=True)
        if trial.raised and trial.raised[0] == "MemoryError":
            return "the function ran out of memory"
        if trial.waited and overrun > SURELY_A_HANG:
            return NO_TIME
        judge(trial)
        # The share includes the reference's work.
        rows, share, memory = len(case), caller.spent - before, trial.memory
    return None
