"""One partition of a cohort that is ordered by stratum and falling time, and its two parts in a pass.

A partition's first and last time may go on in its neighbours, so their rows are only summarised. The body between them
holds whole ties, and goes through the ordinary pass with all earlier rows of its stratum as one lead row.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..arrays import NO_HESSIAN, Bools, Evaluation, Floats, Ints, weighted_gram, weighted_sum
from .baseline import Jumps
from .concordance import risk_scores
from .interface import Sizes
from .layout import arrange, sort_rows
from .likelihood import largest_norm
from .rows import Lead, Rows, sizes_of

HEAD, BODY, TAIL = range(3)


class Columns(NamedTuple):
    x: Floats
    time: Floats
    event: Bools
    strata: Ints
    weights: Floats

    def take(self, rows: Ints | slice) -> "Columns":
        return Columns._make(column[rows] for column in self)


class Piece(NamedTuple):
    """Rows that the reduce treats as one: the censored or the events of an end, or the body's last stratum."""

    place: int
    stratum: int
    latest: float
    earliest: float
    deaths: int
    death_weight: float
    event_sum: Floats


class Outline(NamedTuple):
    """What does not change from pass to pass. `has_lead` says whether the body goes on with the head's stratum."""

    pieces: list[Piece]
    has_lead: bool
    body_weight: float
    column_sizes: Floats


class Moments(NamedTuple):
    log_weight: float
    mean: Floats
    covariance: Floats


class Block:
    def __init__(self, rows: Columns, efron: bool) -> None:
        self._ends: list[Columns] = []
        self._body: Columns | None = None
        pieces: list[Piece] = []
        has_lead, body_weight = False, 0.0
        if len(rows.x):
            order, _, new_time = sort_rows(rows.time, rows.strata)
            changes = np.flatnonzero(new_time)
            begin, end = (int(changes[1]), int(changes[-1])) if len(changes) > 1 else (len(order), len(order))
            pieces = self._split_end(rows, order[:begin], HEAD) + self._split_end(rows, order[end:], TAIL)
            if begin < end:
                has_lead = bool(rows.strata[order[begin]] == rows.strata[order[0]])
                self._body = body = rows.take(order[begin - has_lead : end])
                if has_lead:
                    body.x[0], body.event[0] = 0.0, False
                self._layout = arrange(body.time, body.event, body.strata, body.weights)
                self._last_stratum = slice(max(int(self._layout.strata_starts[-1]), has_lead), None)
                self._efron, body_weight = efron, self._layout.total_weight
                pieces.append(Piece(BODY, int(body.strata[-1]), body.time[0], body.time[-1], 0, 0.0, 0 * body.x[0]))
        self.outline = Outline(pieces, has_lead, body_weight, np.abs(rows.x).sum(axis=0))

    def _split_end(self, rows: Columns, positions: Ints, place: int) -> list[Piece]:
        pieces = []
        for failed in (False, True):
            part = rows.take(positions[rows.event[positions] == failed])
            if len(part.x):
                self._ends.append(part)
                span, weights = rows.time[positions[[0, -1]]], part.weights * failed
                counts = (len(part.x) * failed, float(weights.sum()), weighted_sum(weights, part.x))
                pieces.append(Piece(place, int(part.strata[0]), span[0], span[1], *counts))
        return pieces

    def _parts(self) -> list[Columns]:
        """The rows of each piece of the outline."""
        return self._ends + ([] if self._body is None else [self._body.take(self._last_stratum)])

    def summarise(self, beta: Floats, hessian: bool) -> list[Moments]:
        """The first map: each piece's total risk weight, and the mean and covariance under it."""
        found = []
        for part in self._parts():
            log_weights = part.x @ beta + np.log(part.weights)
            top = log_weights.max()
            masses = np.exp(log_weights - top)
            total = masses.sum()
            mean = weighted_sum(masses / total, part.x)
            covariance = weighted_gram(part.x - mean, masses / total) if hessian else NO_HESSIAN
            found.append(Moments(float(top + np.log(total)), mean, covariance))
        return found

    def _rows(self) -> Rows | None:
        body = self._body
        return (
            None
            if body is None or not self.outline.body_weight
            else Rows(body.x, self._layout, body.weights, self._efron)
        )

    def finish(self, beta: Floats, hessian: bool, lead: Lead | None) -> tuple[Evaluation, float] | None:
        """The second map: the body's events, and the lead's expected share of them."""
        rows = self._rows()
        return None if rows is None else rows.run(beta, hessian, lead)[::2]

    def sizes(self, beta: Floats, lead: Lead | None) -> tuple[list[Sizes], Sizes, float]:
        """Each piece's under its own law; those of the ends' events and of the body; and the lead's events."""
        laws = [sizes_of(part.x, softmax(part.x @ beta + np.log(part.weights)), beta) for part in self._parts()]
        largest = max((float(np.abs(part.x).max()) for part in self._all_rows()), default=0.0)
        own, lead_events = Sizes(np.zeros(len(beta)), 0.0, largest), 0.0
        if (rows := self._rows()) is not None:
            body, lead_events = rows.sizes(beta, lead)
            own = own.plus(body)
        for part in self._ends:
            own = own.plus(sizes_of(part.x, part.weights * part.event, beta))
        return laws, own, lead_events

    def jumps(self, beta: Floats, lead: Lead | None, stride: int) -> Jumps | None:
        rows, layout = self._rows(), self._layout if self._body is not None else None
        if rows is None or layout is None or self._body is None:
            return None
        positions = layout.order[layout.firsts]
        strata, times = self._body.strata[positions], self._body.time[positions]
        return Jumps(strata, times, rows.loss(beta, lead)[2].log_hazards).merged(stride)

    def _all_rows(self) -> list[Columns]:
        return self._ends + ([] if self._body is None else [self._body.take(slice(self.outline.has_lead, None))])

    def covariates(self) -> Floats:
        return np.vstack([np.empty((0, len(self.outline.column_sizes))), *(part.x for part in self._all_rows())])

    def reach(self, transform: Floats) -> float:
        return max(
            (largest_norm(part.x, np.zeros(len(transform)), transform) for part in self._all_rows()), default=0.0
        )

    def scored(self, beta: Floats) -> list[Columns]:
        """The rows with their risk scores in place of x."""
        return [part._replace(x=risk_scores(part.x, beta)) for part in self._all_rows()]
