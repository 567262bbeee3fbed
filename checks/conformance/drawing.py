"""The cohorts that break real code, drawn from any source of choices: a seed, or Hypothesis.

Each table lists its harshest entries first, because a slow function may get no further.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ...solver.numerics.arrays import Bools, Floats, Ints

# Gives a whole number from 0 up to, but without, its argument. 0 is always the simplest choice.
Pick = Callable[[int], int]
Item = TypeVar("Item")


def seeded(*seed: int) -> Pick:
    rng = np.random.default_rng(seed)
    return lambda count: int(rng.random() * count)


def one_of(pick: Pick, items: Sequence[Item]) -> Item:
    return items[pick(len(items))]


class Scale(NamedTuple):
    """Moves ordinary numbers to where they are hard."""

    origin: float = 0.0
    unit: float = 1.0

    def of(self, ordinary: Floats | Ints) -> Floats:
        return np.asarray(self.origin + self.unit * ordinary, dtype=float)


def _multiples(*units: float) -> tuple[Scale, ...]:
    return tuple(Scale(unit, unit) for unit in units)


# Of the times' ranks, which start at 0.
WHOLE_TIMES = Scale(1.0)
TIMES_FROM_ZERO = (Scale(),)
FRACTIONAL_TIMES = _multiples(0.0013, 0.3, 0.07)
HUGE_TIMES = _multiples(1e20, 1e10, 1e5, 1e30)
UNUSUAL_TIMES = {"time zero": TIMES_FROM_ZERO, "fractional times": FRACTIONAL_TIMES, "huge times": HUGE_TIMES}
# R ties times that differ by under 1.5e-8 of their mean, and our fit fewer. These differ by more.
CLOSE_TIMES = (Scale(1.0, 4e-8), Scale(1.0, 2.0**-23), Scale(2e7), Scale(100.0, 1e-3))
CLOSEST_TIMES = (Scale(1.0, 2.0**-52), *CLOSE_TIMES, Scale(1.7e9), *_multiples(1e-12, 1e-30), Scale(1.0, 1e-10))

# Of scores from -3 to 3. exp overflows at 89 in float32 and at 710 in float64.
LARGE_SCORES = (Scale(800.0), Scale(3000.0), Scale(100.0), Scale(30.0))
NEGATIVE_SCORES = tuple(Scale(-scale.origin) for scale in LARGE_SCORES)
DISTANT_SCORES = (Scale(0.0, 1000.0), Scale(0.0, 300.0), Scale(0.0, 40.0), Scale(0.0, 8.0))
# All but equal, as from a network that has just been initialised.
FLAT_SCORES = (Scale(0.0, 0.0), Scale(0.0, 1e-3))
UNUSUAL_SCORES = {
    "flat scores": FLAT_SCORES,
    "large scores": LARGE_SCORES,
    "negative scores": NEGATIVE_SCORES,
    "distant scores": DISTANT_SCORES,
}


class Columns(NamedTuple):
    """The first column is moved `offset` from zero, the second is the first plus `apart` times itself, and they are
    then multiplied by `unit` and its inverse in turn."""

    offset: float = 0.0
    apart: float | None = None
    unit: float = 1.0

    def of(self, ordinary: Floats) -> Floats:
        x = ordinary.copy()
        if self.apart is not None and x.shape[1] > 1:
            x[:, 1] = x[:, 0] + self.apart * x[:, 1]
        x[:, 0] += self.offset
        return np.asarray(x * self.unit ** ((-1.0) ** np.arange(x.shape[1])))


UNCENTRED = tuple(Columns(offset=offset) for offset in (1e4, -2000.0, 300.0))
BADLY_SCALED = tuple(Columns(unit=unit) for unit in (1e-4, 1e4, 1e-2))
COLLINEAR = tuple(Columns(apart=apart) for apart in (1e-4, 1e-3, 3e-2))
# What float32's seven digits can still determine.
UNCENTRED_IN_FLOAT32 = tuple(Columns(offset=offset) for offset in (300.0, -100.0))
COLLINEAR_IN_FLOAT32 = (Columns(apart=3e-2), Columns(apart=0.1))


def ordinary_numbers(pick: Pick, count: int) -> Floats:
    """Thousandths from -3 to 3."""
    choices = np.array([pick(6001) for _ in range(count)])
    return np.asarray(np.where(choices % 2, choices + 1, -choices) // 2 / 1000)


def ordinary_columns(pick: Pick, rows: int, count: int) -> Floats:
    """A third of them are indicators."""
    columns = [ordinary_numbers(pick, rows) for _ in range(count)]
    return np.column_stack([(column > 0) * 1.0 if pick(3) == 2 else column for column in columns])


def permutation(pick: Pick, count: int) -> Ints:
    order = list(range(count))
    for place in range(count - 1):
        other = place + pick(count - place)
        order[place], order[other] = order[other], order[place]
    return np.array(order, dtype=np.int64)


def ranks_by_hazard(pick: Pick, scores: Floats) -> Ints:
    """The order of failure in Cox's own model."""
    waits = [-math.log((pick(10_000) + 0.5) / 10_000) for _ in scores]
    return np.argsort(np.argsort(np.log(waits) - scores, kind="stable"))


def with_ties(pick: Pick, ranks: Ints) -> Ints:
    """Neighbouring ranks are merged into fewer. Of two rows or more, at least two are then tied."""
    if len(ranks) < 2:
        return ranks
    levels = 1 + pick(max(1, 2 * len(ranks) // 3))
    cuts = np.sort(permutation(pick, len(ranks) - 1)[: levels - 1])
    return np.searchsorted(cuts, ranks)


def events(pick: Pick, rows: int, at_least: int = 1, tenths: int | None = None) -> Bools:
    """Each row is an event in `tenths` of ten cases."""
    tenths = one_of(pick, (7, 10, 5, 2)) if tenths is None else tenths
    event = np.array([pick(10) < tenths for _ in range(rows)])
    event[np.flatnonzero(~event)[: max(0, at_least - int(event.sum()))]] = True
    return event


def one_event_a_time(pick: Pick, time: Floats | Ints) -> Bools:
    """One of the rows that share a time is an event, and the others are censored."""
    order, event = permutation(pick, len(time)), np.zeros(len(time), dtype=bool)
    event[order[np.unique(time[order], return_index=True)[1]]] = True
    return event


def entry_before_all(time: Floats) -> Floats:
    return np.full(len(time), 0.0 if time.min() > 0 else -1.0)


def valid_entries(entry: Floats, time: Floats) -> Floats:
    """A row whose interval has been rounded away is at risk from the start."""
    return np.where(entry < time, entry, entry_before_all(time))


def entries(pick: Pick, time: Floats, *, at_times: bool | None = None, tenths: int = 7) -> Floats:
    """`tenths` of ten rows enter late: at another row's time, midway between two times, or for None either."""
    distinct, ranks = np.unique(time, return_inverse=True)
    entry = entry_before_all(time)
    for row, rank in enumerate(ranks.tolist()):
        if rank and pick(10) >= 10 - tenths:
            missed = pick(rank)
            exactly = bool(pick(2)) if at_times is None else at_times
            entry[row] = distinct[missed] if exactly else (distinct[missed] + distinct[missed + 1]) / 2
    return valid_entries(entry, time)
