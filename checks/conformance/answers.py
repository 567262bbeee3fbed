"""What a function returned, as numbers, and what the reference expects of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...solver.numerics.arrays import Floats


class Unreadable(Exception):
    """The message says what was returned, and what should have been."""


@dataclass(frozen=True)
class Part:
    """A value, a gradient or coefficients, flattened. `code` gets the same from a variable `result`, in a snippet."""

    numbers: Floats
    is_float32: bool
    code: str


# By the part's name. The first part is the one that shows the convention.
Answer = dict[str, Part]


def read_part(returned: Any, name: str, count: int, code: str = "result") -> Part:
    """From a number, a list, an array, or a tensor of any library."""
    what = f"The {name} should be {'one number' if count == 1 else f'{count} numbers'}, but it returned"
    try:
        # NumPy refuses a tensor that is part of a graph, or is on another device.
        for method in ("detach", "cpu"):
            if hasattr(returned, method):
                returned, code = getattr(returned, method)(), f"{code}.{method}()"
        array = np.asarray(np.ma.filled(returned, np.nan) if np.ma.isMaskedArray(returned) else returned)
        if returned is None or array.dtype.kind not in "iufO":
            raise TypeError
        numbers = array.astype(float).ravel()
    except Exception:
        kind = "None" if returned is None else f"a {type(returned).__name__} that does not hold real numbers"
        raise Unreadable(f"{what} {kind}.") from None
    if len(numbers) != count or max(array.shape, default=1) != count:
        raise Unreadable(f"{what} the shape {array.shape}.")
    scalar = f"np.ravel({code}).item()" if array.ndim else f"float({code})"
    return Part(numbers, array.dtype == np.float32, scalar if name == "value" else f"np.ravel({code})")


@dataclass(frozen=True)
class Expected:
    """The error is the largest entry of the difference, or with a `metric` the length of metric @ difference.

    An error above `tolerance` is a fault. Up to `slight` it is a slight one, which cannot explain a gross one.
    """

    numbers: Floats
    tolerance: float
    slight: float
    metric: Floats | None = None

    def distance(self, one: Floats, other: Floats) -> float:
        with np.errstate(all="ignore"):
            difference = one - other
            size = np.abs(difference).max() if self.metric is None else np.linalg.norm(self.metric @ difference)
        return float(size) if np.isfinite(size) else np.inf

    def error(self, got: Floats) -> float:
        return self.distance(got, self.numbers)


def two_digits(tolerance: float) -> float:
    """So that a snippet can show the very tolerance that was applied."""
    return float(f"{tolerance:.1e}")
