"""How a point of the unit cube sets the parameters of a family of instances."""

import math
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")
# The ends of each range get this margin, as extremes lie there.
MARGIN = 0.06
# The part of a coordinate that goes to each far stretch of its range.
FAR_SHARE = 0.22


def _stretched(position: float, low: float, high: float, lowest: float | None, highest: float | None) -> float:
    start, end = 0 if lowest is None else FAR_SHARE, 1 if highest is None else 1 - FAR_SHARE
    if lowest is not None and position < start:
        return lowest + (low - lowest) * position / FAR_SHARE
    if highest is not None and position > end:
        return high + (highest - high) * (position - end) / FAR_SHARE
    return low + (high - low) * (position - start) / (end - start)


def _logs(*sizes: float | None) -> list[float | None]:
    return [None if size is None else math.log(size) for size in sizes]


def position_of(index: int, count: int) -> float:
    """The coordinate at which `Knobs.choice` takes this one of so many options."""
    return MARGIN + (1 - 2 * MARGIN) * (index + 0.5) / count


class Knobs:
    """Reads the coordinates one after another.

    A range runs from `low` to `high`, where bounds are usually tight, and more thinly on to `lowest` and `highest`.
    """

    def __init__(self, point: Sequence[float]) -> None:
        self.point, self.used = point, 0

    def _next(self) -> float:
        position = self.point[self.used] if self.used < len(self.point) else 0.5
        self.used += 1
        return min(max((float(position) - MARGIN) / (1 - 2 * MARGIN), 0.0), 1.0)

    def linear(self, low: float, high: float, lowest: float | None = None, highest: float | None = None) -> float:
        return _stretched(self._next(), low, high, lowest, highest)

    def log(self, low: float, high: float, lowest: float | None = None, highest: float | None = None) -> float:
        return math.exp(_stretched(self._next(), math.log(low), math.log(high), *_logs(lowest, highest)))

    def count(self, high: float, highest: float | None = None) -> int:
        return round(self.log(1, high, None, highest))

    def signed(self, low: float, high: float, lowest: float | None = None, highest: float | None = None) -> float:
        """Zero, or a size in the range with either sign."""
        position = 2.2 * self._next() - 1.1
        size = _stretched(abs(position) - 0.1, math.log(low), math.log(high), *_logs(lowest, highest))
        return 0.0 if abs(position) < 0.1 else math.copysign(math.exp(size), position)

    def choice(self, options: Sequence[Item]) -> Item:
        return options[min(int(self._next() * len(options)), len(options) - 1)]
