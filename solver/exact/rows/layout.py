"""The order of the rows, and where the risk sets end in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.arrays import Bools, Floats, Ints, ranges, segment_lengths
from .radix_sort import falling_order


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
        return ranges(self.firsts, self.ends - self.firsts) if len(self.tied_times) else self.firsts

    @cached_property
    def stratum_of_time(self) -> Ints:
        return np.searchsorted(self.strata_starts, self.firsts, side="right") - 1

    @property
    def stratum_of_row(self) -> Ints:
        """Of each sorted row. Strata are counted among those that have rows."""
        return np.repeat(np.arange(len(self.strata_starts)), segment_lengths(self.strata_starts, len(self.order)))

    @property
    def times_before(self) -> Ints:
        """For each sorted row, how many failure times' risk sets end before it."""
        return np.repeat(np.arange(len(self.ends) + 1), np.diff(self.ends, prepend=0, append=len(self.order)))

    @property
    def times_through_strata(self) -> Ints:
        """For each stratum, how many failure times it and those before it have."""
        return np.searchsorted(self.stratum_of_time, np.arange(len(self.strata_starts)), side="right")

    def unweighted_null_loss(self, efron: bool) -> float:
        """At zero and without weights, a denominator only counts rows. Under Efron's rule, those up to the event."""
        starts = self.strata_starts[self.stratum_of_time] if len(self.strata_starts) > 1 else self.ends[:1] * 0
        if efron and len(self.tied_times):
            own_starts = np.repeat(starts, self.deaths) if len(starts) > 1 else starts
            return float(np.sum(np.log(self.event_positions - own_starts + 1.0)))
        return float(np.sum(self.death_weights * np.log(self.ends - starts)))


def order_keys(strata: Ints, time: Floats) -> np.ndarray:
    """NumPy orders complex numbers by real and then imaginary part: by stratum, and then by falling time."""
    return np.asarray(strata - 1j * time)


def sort_rows(time: Floats, strata: Ints | None, event: Bools | None = None) -> tuple[Ints, Ints, Bools]:
    """The order by stratum and falling time, the strata's starts in it, and which rows begin a new time."""
    order, new_time = falling_order(time, event, strata)
    starts = np.zeros(1, dtype=np.intp)
    if strata is not None:
        counts = np.bincount(strata)
        starts = (np.cumsum(counts) - counts)[counts > 0]
    new_time[starts] = True
    return order, starts, new_time


def arrange(time: Floats, event: Bools, strata: Ints | None = None, weights: Floats | None = None) -> Layout:
    """`strata` holds codes from 0 up. Only equal times are tied."""
    order, starts, new_time = sort_rows(time, strata, event)
    failed = event[order]
    _events_last(order, failed, new_time)
    ends = np.flatnonzero(failed & np.append(new_time[1:], True)) + 1
    firsts = np.flatnonzero(failed & (new_time | np.append(True, ~failed[:-1])))
    deaths = ends - firsts
    death_weights = deaths.astype(float)
    if weights is not None and len(deaths):
        death_weights = np.add.reduceat(weights[order[failed]], np.cumsum(deaths) - deaths)
    return Layout(order, starts, firsts, ends, deaths, death_weights)


def _events_last(order: Ints, failed: Bools, new_time: Bools) -> None:
    """Within each time, move the events behind the censored rows, in place. Only tied rows are touched."""
    if not (failed[:-1] & ~(failed[1:] | new_time[1:])).any():
        return
    tied = np.flatnonzero(~new_time | np.append(~new_time[1:], False))
    is_event, starts = failed[tied], np.flatnonzero(new_time[tied])
    lengths = segment_lengths(starts, len(tied))
    censored = lengths - np.add.reduceat(is_event, starts, dtype=np.intp)
    becomes_event = np.repeat(
        np.tile([False, True], len(starts)), np.column_stack([censored, lengths - censored]).ravel()
    )
    rows = order[tied]
    order[tied[becomes_event]], order[tied[~becomes_event]] = rows[is_event], rows[~is_event]
    failed[tied] = becomes_event
