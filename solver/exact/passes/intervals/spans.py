"""Which risk sets each row is in. In the layout's order of the failure times, those are one range."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....numerics.arrays import Floats, Ints
from ...rows.layout import Layout, order_keys, sort_rows
from .cell_sums import Grouping
from .cover import Cover


@dataclass(frozen=True)
class Spans:
    """Row i is in the sets from `first[i]` up to, but without, `last[i]`, of `count` in all.

    Failure time t has the risk set `whole[t]`. If it is among the `tied` ones, to which Efron's rule applies, the set
    before that is the same without its events. Any other set may be empty.
    """

    first: Ints
    last: Ints
    count: int
    whole: Ints
    tied: Ints
    deaths: Ints
    death_weights: Floats

    @cached_property
    def cover(self) -> Cover:
        return Cover(self.first, self.last, self.count)

    @property
    def last_times(self) -> Ints:
        """`last` counted in failure times, as `last_times_of` gives it."""
        return np.repeat(np.arange(len(self.whole) + 1), np.diff(self.whole, prepend=-1, append=self.count))[self.last]

    @property
    def leaves(self) -> int:
        return 1 << max(self.count - 1, 0).bit_length()

    @cached_property
    def nodes(self) -> Grouping:
        """The rows by their nodes in a segment tree. Node k has the children 2k and 2k + 1, and the sets are leaves."""
        rows, low, high = np.arange(len(self.first)), self.first + self.leaves, self.last + self.leaves
        nodes, members = [rows[:0]], [rows[:0]]
        while (going := low < high).any():
            rows, low, high = rows[going], low[going], high[going]
            left, right = low & 1 == 1, high & 1 == 1
            nodes += [low[left], high[right] - 1]
            members += [rows[left], rows[right]]
            low, high = (low + 1) >> 1, high >> 1
        return Grouping(np.concatenate(nodes), np.concatenate(members), (2 * self.leaves, len(self.first)))


def times_at_risk(layout: Layout, time: Floats, entry: Floats | None) -> tuple[Ints, Ints]:
    """For each sorted row, its range of failure times. `time` and `entry` are sorted too.

    A row that enters at a failure time is not yet at risk; but an event always is at its own.
    """
    first, starts, strata = layout.times_before, layout.strata_starts, layout.stratum_of_row
    if entry is None or not len(layout.ends):
        return first, layout.times_through_strata[strata]
    # Sorted keys are found several times faster.
    falling = entry[order := sort_rows(entry, strata if len(starts) > 1 else None)[0]]
    limits, last = time[layout.firsts], np.empty_like(first)
    if len(starts) > 1:
        last[order] = order_keys(layout.stratum_of_time, limits).searchsorted(order_keys(strata, falling))
    else:
        last[order] = np.searchsorted(-limits, -falling)
    events = layout.event_positions
    last[events] = np.maximum(last[events], first[events] + 1)
    return first, np.maximum(first, last)


def last_times_of(layout: Layout, time: Floats, entry: Floats | None) -> Ints | None:
    """For each sorted row, the first failure time at which it is not yet at risk. `time` and `entry` are not sorted."""
    return None if entry is None else times_at_risk(layout, time[layout.order], entry[layout.order])[1]


def risk_set_sizes(layout: Layout, last: Ints | None) -> Ints:
    """How many rows are at risk at each failure time. With delayed entry, `last` is as from `last_times_of`."""
    if last is None:
        return np.asarray(layout.ends - layout.strata_starts[layout.stratum_of_time])
    first, count = layout.times_before, len(layout.deaths)
    return np.cumsum(np.bincount(first, minlength=count + 1) - np.bincount(last, minlength=count + 1))[:count]


def spans_of(layout: Layout, time: Floats, entry: Floats | None, efron: bool) -> Spans:
    """Of the sorted rows."""
    first, last = times_at_risk(layout, time, entry)
    is_tied = (layout.deaths > 1) & efron
    begins = np.append(0, np.cumsum(1 + is_tied))
    whole, first = begins[1:] - 1, begins[first]
    first[layout.event_positions] = np.repeat(whole, layout.deaths)
    return Spans(
        first, begins[last], int(begins[-1]), whole, np.flatnonzero(is_tied), layout.deaths, layout.death_weights
    )
