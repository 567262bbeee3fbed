"""Notice where a user's code brings a rounded float into mpmath's arithmetic, as math.exp(W) does in a sum."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# A float with more digits than this was computed, as 1/3 is, and not typed.
TYPED_DIGITS = 12
# With no more bits than this it is exact, as 2**-40 is.
EXACT_BITS = 20
# mpmath converts an argument within this many calls. Deeper down, the float is one of its own.
CONVERTING_DEPTH = 4


def is_rounded(number: float) -> bool:
    return math.isfinite(number) and float(f"{number:.{TYPED_DIGITS}g}") != number


def _user_of(frame: FrameType | None) -> FrameType | None:
    for _ in range(CONVERTING_DEPTH + 1):
        module = "" if frame is None else str(frame.f_globals.get("__name__"))
        if frame is None or not module.startswith("mpmath."):
            return None if module.startswith(__package__) else frame
        frame = frame.f_back
    return None


@contextmanager
def watching_floats(wanted: bool) -> Iterator[list[str]]:
    """Gives the places found. An enclosing watch, or a profiler, is left undisturbed."""
    places: list[str] = []

    def notice(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and frame.f_code.co_name == "from_float":
            number = float(frame.f_locals[frame.f_code.co_varnames[0]])
            if is_rounded(number) and math.frexp(number)[0] * 2**EXACT_BITS % 1 and (user := _user_of(frame)):
                places.append(f"{user.f_code.co_filename}, line {user.f_lineno}")

    if wanted := wanted and sys.getprofile() is None:
        sys.setprofile(notice)
    try:
        yield places
    finally:
        if wanted:
            sys.setprofile(None)
