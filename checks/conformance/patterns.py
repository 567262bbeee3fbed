"""Long arrays that take only a line to write."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The most rows that a repeated part may have.
LONGEST_PERIOD = 23


def period(array: NDArray[Any]) -> int | None:
    """After how many rows it repeats, if it does so at least once in full."""
    lengths = range(1, min(LONGEST_PERIOD, len(array) // 2) + 1)
    return next((length for length in lengths if np.array_equal(array[length:], array[:-length])), None)


def is_count(array: NDArray[Any]) -> bool:
    return array.dtype == float and np.array_equal(array, np.arange(1.0, len(array) + 1))
