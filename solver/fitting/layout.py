"""The order of the rows, and where the risk sets end in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, segment_lengths

# As in R's survival: times closer than this fraction of the mean time differ by round-off, and are tied.
TIME_TOLERANCE = float(np.sqrt(np.finfo(float).eps))


@dataclass(frozen=True)
class Layout:
    """Rows by stratum, from the latest time to the earliest, and at one time the censored before the events.

    So the risk set of failure time t is the rows from its stratum's start up to `ends[t]`, and its events are those
    from `firsts[t]` on. `deaths` counts them, and `death_weights` adds up their case weights.
    """

    order: Ints
    strata_starts: Ints
    firsts: Ints
    ends: Ints
    deaths: Ints
    death_weights: Floats
    tolerance: float = 0.0

    @cached_property
    def total_weight(self) -> float:
        return float(self.death_weights.sum())

    @cached_property
    def log_death_weights(self) -> Floats:
        return np.log(self.death_weights)

    @cached_property
    def tied_times(self) -> Ints:
        return np.flatnonzero(self.deaths > 1)

    @cached_property
    def event_positions(self) -> Ints:
        lengths = self.ends - self.firsts
        return np.repeat(self.ends - np.cumsum(lengths), lengths) + np.arange(lengths.sum())

    @cached_property
    def stratum_of_time(self) -> Ints:
        return np.searchsorted(self.strata_starts, self.firsts, side="right") - 1


def tie_tolerance(time: Floats) -> float:
    return TIME_TOLERANCE * float(np.mean(time))


def _falling_order(time: Floats, tolerance: float) -> Ints:
    """Sorting numbers is several times quicker than finding their order, so each time carries its row in its low bits.

    The bits that this costs the time must lie far below the tolerance, within which the order does not matter.
    """
    bits, top = len(time).bit_length(), float(time.max())
    resolution = (top - float(time.min())) / 2 ** (62 - bits)
    if not 1e-290 < resolution < tolerance / 64:
        return np.argsort(time)[::-1]
    keys: Ints = ((top - time) / resolution).astype(np.int64)
    keys <<= bits
    keys |= np.arange(len(time))
    keys.sort()
    keys &= 2**bits - 1
    return keys


def sort_rows(time: Floats, strata: Ints | None, tolerance: float) -> tuple[Ints, Ints, Bools]:
    """The order by stratum and falling time, the strata's starts in it, and which rows begin a new time."""
    order = _falling_order(time, tolerance)
    starts = np.zeros(1, dtype=np.intp)
    if strata is not None:
        # Narrow integers are sorted by radix, in linear time.
        codes = strata.astype(np.min_scalar_type(int(strata.max())))[order]
        by_stratum = np.argsort(codes, kind="stable")
        order, codes = order[by_stratum], codes[by_stratum]
        starts = np.flatnonzero(np.append(True, codes[1:] != codes[:-1]))
    falling = time[order]
    new_time = np.append(True, falling[:-1] - falling[1:] > tolerance)
    new_time[starts] = True
    return np.ascontiguousarray(order), starts, new_time


def arrange(
    time: Floats,
    event: Bools,
    strata: Ints | None = None,
    weights: Floats | None = None,
    tolerance: float | None = None,
) -> Layout:
    """`strata` holds codes from 0 up."""
    tolerance = tie_tolerance(time) if tolerance is None else tolerance
    order, starts, new_time = sort_rows(time, strata, tolerance)
    failed = event[order]
    _events_last(order, failed, new_time)
    ends = np.flatnonzero(failed & np.append(new_time[1:], True)) + 1
    firsts = np.flatnonzero(failed & (new_time | np.append(True, ~failed[:-1])))
    deaths = ends - firsts
    death_weights = deaths.astype(float)
    if weights is not None and len(deaths):
        death_weights = np.add.reduceat(weights[order[failed]], np.cumsum(deaths) - deaths)
    return Layout(order, starts, firsts, ends, deaths, death_weights, tolerance)


def _events_last(order: Ints, failed: Bools, new_time: Bools) -> None:
    """Within each time, move the events behind the censored rows, in place. Only tied rows are touched."""
    tied = np.flatnonzero(~new_time | np.append(~new_time[1:], False))
    if len(tied) == 0:
        return
    is_event, starts = failed[tied], np.flatnonzero(new_time[tied])
    lengths = segment_lengths(starts, len(tied))
    censored = lengths - np.add.reduceat(is_event, starts, dtype=np.intp)
    becomes_event = np.repeat(
        np.tile([False, True], len(starts)), np.column_stack([censored, lengths - censored]).ravel()
    )
    rows = order[tied]
    order[tied[becomes_event]], order[tied[~becomes_event]] = rows[is_event], rows[~is_event]
    failed[tied] = becomes_event
