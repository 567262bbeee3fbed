"""A window: the rows of one stretch of time, few enough to fit in memory, and their share of a pass over the cohort.

Boundaries cut the order by stratum and falling time into windows. A boundary is a time of its own, whose rows may be
dealt out over several partitions. A row is kept where it stops, and a censored copy in the window where it enters.
For the windows and boundaries that it covers whole, it is summarised with the rows that cover the same ones.

Those coarse sets are numbered: window j is 3j, and the boundary after it 3j + 2, or without its events 3j + 1.
"""

from typing import NamedTuple

import numpy as np

from ....numerics.arrays import NO_HESSIAN, Bools, Evaluation, Floats, Ints, weighted_gram, weighted_sum
from ...rows.layout import arrange, order_keys
from ..intervals.cell_sums import Grouping
from ..intervals.hazards import Hazards
from ..intervals.laws import NO_SCALE
from ..intervals.spans import spans_of
from ..nested.careful import largest_norm
from ..protocol import Jumps, Sizes, sizes_of

# The entry of a row that is at risk from the start.
NO_ENTRY = -1e300
AT_BOUNDARY, IN_WINDOW, COPY, LEAD = range(4)
# Beside its covariates a row carries its time, event, stratum, weight, entry, kind, coarse sets and label.
EXTRA = 10


class Columns(NamedTuple):
    x: Floats
    time: Floats
    event: Bools
    strata: Ints
    weights: Floats


class Lead(NamedTuple):
    """The rows that are at risk throughout a window, as one row: their total risk weight's log, and their mean."""

    log_weight: float
    mean: Floats


def place(boundaries: np.ndarray, rows: Columns, entry: Floats, labels: Floats) -> tuple[Floats, Ints]:
    """The rows and their copies as they travel, and the partition of each.

    `boundaries` are sorted `order_keys`. The two columns of `labels` name each row's independent unit.
    """

    def find(time: Floats) -> tuple[Ints, Ints]:
        """The boundaries before a time, and how many more are at it."""
        before = np.searchsorted(boundaries, keys := order_keys(rows.strata, time))
        return before, np.searchsorted(boundaries, keys, side="right") - before

    (stop, stop_ties), (start, start_ties) = find(rows.time), find(entry)
    fails_at_boundary = rows.event & (stop_ties > 0)
    first = 3 * stop + 1 + fails_at_boundary
    last = np.maximum(3 * start + (start_ties > 0), first + fails_at_boundary)
    own = np.column_stack([*rows, entry, np.where(stop_ties, AT_BOUNDARY, IN_WINDOW), first, last, labels])
    copied = (start_ties == 0) & (start > stop)
    copies = own[copied]
    copies[:, 1 - EXTRA], copies[:, -5:-2] = 0, (COPY, 0, 0)
    return np.vstack([own, copies]), np.append(stop + np.arange(len(own)) % (stop_ties + 1), start[copied])


class Outline(NamedTuple):
    """What does not change: each group's coarse sets, and the events at the boundaries, by their risk set."""

    first: Ints
    last: Ints
    sets: Ints
    deaths: Ints
    death_weights: Floats
    event_sum: Floats
    window_weight: float
    column_sizes: Floats


class Window:
    """All the rows that cover the window whole enter its pass as one, the lead."""

    def __init__(self, placed: Floats, efron: bool) -> None:
        lead = np.zeros(placed.shape[1])
        lead[-EXTRA:-4] = 0, 0, 0, 1, NO_ENTRY, LEAD
        placed = np.vstack([placed, lead])
        time, event, strata, weights, _, kind = placed[:, -EXTRA:-4].T.copy()
        layout = arrange(time, (event == 1) & (kind == IN_WINDOW), strata.astype(np.intp), weights)
        self._x = placed[layout.order, :-EXTRA]
        extra = placed[layout.order, -EXTRA:].T.copy()
        self._time, self._weights, self._entry, self._labels = extra[0], extra[3], extra[4], extra[-2:]
        event, self._strata, kind, first, last = extra[[1, 2, 5, 6, 7]].astype(np.intp)
        self._event, self._own, self._lead = event == 1, kind < COPY, int(kind.argmax())
        self._events, self._firsts = layout.event_positions, layout.firsts

        spans = spans_of(layout, self._time, self._entry, efron)
        spans.last[kind == AT_BOUNDARY] = 0
        spans.first[self._lead], spans.last[self._lead] = 0, spans.count
        self._spans = spans
        # Built here, so that it is stored with the partition and not made again in each pass.
        _ = self._spans.cover

        passing = np.flatnonzero(last > first)
        ranges, group = np.unique(first[passing] << 32 | last[passing], return_inverse=True)
        self._groups = Grouping(group, passing, (len(ranges), len(placed)))
        self._boundary_events = failing = np.flatnonzero(self._event & (kind == AT_BOUNDARY))
        self._boundary_sets, own_weights = first[failing], self._weights[failing]
        sets, of_event, deaths = np.unique(self._boundary_sets, return_inverse=True, return_counts=True)
        self.outline = Outline(
            first=ranges >> 32,
            last=ranges & (2**32 - 1),
            sets=sets,
            deaths=deaths,
            death_weights=np.bincount(of_event, own_weights).astype(float),
            event_sum=weighted_sum(own_weights, self._x[failing]),
            window_weight=layout.total_weight,
            column_sizes=self._own @ np.abs(self._x),
        )

    def _group_laws(self, beta: Floats) -> tuple[Floats, Floats]:
        """Each group's log-weight, and its rows' shares of it."""
        groups = self._groups
        entries = (self._x @ beta + np.log(self._weights)).take(groups.rows)
        tops = groups.largest(entries, NO_SCALE)
        entries = np.exp(entries - groups.of_entries(tops))
        totals = groups.add_up(np.ones(len(self._x)), entries)
        return tops + np.log(totals), entries / groups.of_entries(totals)

    def summarise(self, beta: Floats) -> tuple[Floats, Floats]:
        """The first map: each group's log-weight and mean."""
        log_weights, shares = self._group_laws(beta)
        return log_weights, self._groups.add_up(self._x, shares)

    def _hazards(self, beta: Floats, lead: Lead) -> tuple[Floats, Hazards]:
        x, predictors = self._x.copy(), self._x @ beta
        log_weights = predictors + np.log(self._weights)
        log_weights[self._lead], x[self._lead] = lead
        return predictors, Hazards(self._spans, x, log_weights)

    def finish(self, beta: Floats, hessian: bool, cancellation: float, lead: Lead) -> tuple[Evaluation, float]:
        """The second map: the window's events, and the lead's expected share of them, which is left to the caller."""
        predictors, hazards = self._hazards(beta, lead)
        weights, residuals = self._weights[self._events], hazards.expected.copy()
        residuals[self._events] -= weights
        passed = Evaluation(
            hazards.loss(predictors[self._events], weights),
            weighted_sum(residuals, self._x),
            hazards.information(cancellation=cancellation) if hessian else NO_HESSIAN,
        )
        return passed, float(residuals[self._lead])

    def spread(self, beta: Floats, group_events: Floats) -> Floats:
        """The third map: the Hessian's part within the groups, given the events that each is expected to have."""
        groups, shares = self._groups, self._group_laws(beta)[1]
        deviations = self._x.take(groups.rows, axis=0) - groups.of_entries(groups.add_up(self._x, shares))
        return weighted_gram(deviations, shares * groups.of_entries(group_events))

    def sizes(self, beta: Floats, lead: Lead, group_events: Floats) -> Sizes:
        passing = self._groups.hand_back(group_events, self._group_laws(beta)[1])
        return sizes_of(self._x, self._hazards(beta, lead)[1].expected + passing + self._weights * self._event, beta)

    def lead_compensator(self, beta: Floats, lead: Lead) -> Floats:
        return np.array(self._hazards(beta, lead)[1].compensators()[self._lead])

    def scores(
        self, beta: Floats, lead: Lead, group_events: Floats, group_compensators: Floats, expected_rows: Floats
    ) -> tuple[Floats, ...]:
        """The labels, and the weighted score and Schoenfeld residuals. A copy has a part of its row's score.

        `expected_rows` are by the outline's sets.
        """
        groups, shares, failing = self._groups, self._group_laws(beta)[1], self._boundary_events
        hazards = self._hazards(beta, lead)[1]
        scores = hazards.scores(self._events, self._weights[self._events])
        scores += groups.hand_back(group_compensators, shares)
        scores -= groups.hand_back(group_events, shares)[:, None] * self._x
        surprises = np.zeros_like(scores)
        surprises[failing] = self._x[failing] - expected_rows[np.searchsorted(self.outline.sets, self._boundary_sets)]
        scores += self._weights[:, None] * surprises
        surprises[self._events] = hazards.surprises(self._events)
        surprises *= self._weights[:, None]
        return tuple(np.delete(own, self._lead, axis=0) for own in (self._labels.T, scores, surprises))

    def intervals(self) -> Floats:
        """Each row's label, which is two columns, and its stratum, entry, time and event."""
        return np.column_stack([*self._labels, self._strata, self._entry, self._time, self._event]).compress(
            self._own, 0
        )

    def jumps(self, beta: Floats, lead: Lead, stride: int) -> Jumps:
        own = Jumps(self._strata[self._firsts], self._time[self._firsts], self._hazards(beta, lead)[1].log_jumps)
        return own.merged(stride)

    def covariates(self) -> Floats:
        return np.asarray(self._x[self._own])

    def reach(self, transform: Floats) -> float:
        return largest_norm(self._x, np.zeros(len(transform)), transform)

    def outcome(self) -> tuple[Floats, Bools, Ints, Floats, Floats]:
        """The time, event, stratum, weight and entry of each row of `covariates`."""
        own = self._own
        return self._time[own], self._event[own], self._strata[own], self._weights[own], self._entry[own]
