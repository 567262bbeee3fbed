"""The partial likelihood of a cohort that does not fit in memory, added up from its windows of time.

A pass maps over the windows, and its reduce sees their groups as the rows of a small cohort. That settles the events at
the boundaries, and gives each window its lead. The windows say how many events their leads are expected to have, and
the reduce shares those out among the groups.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple

import numpy as np

from ....numerics.arrays import NO_HESSIAN, Evaluation, Floats, weighted_sum
from ....numerics.curvature import can_spare_digits
from ..intervals.hazards import LARGEST_CANCELLATION, Hazards
from ..intervals.spans import Spans
from ..protocol import Jumps, Likelihood, Sizes
from .one_window import Lead, Outline, Window

Task = Callable[[Window], Any]


class _Pass(NamedTuple):
    beta: Floats
    hazards: Hazards
    leads: list[Lead]


class WindowedLikelihood(Likelihood):
    """`map_windows` calls the i-th function on the i-th window. The rows are centred already.

    The Hessian's terms may exceed it by the factor `cancellation`. At 1 it loses no digit, but is much slower, so
    that is kept for nearly collinear columns.
    """

    def __init__(
        self,
        map_windows: Callable[[Sequence[Task]], Sequence[Any]],
        boundaries: np.ndarray,
        rows: int,
        efron: bool,
        pilot: Likelihood | None,
    ) -> None:
        self._map, self._count, self._pilot = map_windows, len(boundaries) + 1, pilot
        self.rows, self.cancellation = rows, LARGEST_CANCELLATION
        outlines: Sequence[Outline] = self.on_each(attrgetter("outline"))
        first, last, sets, deaths, weights = (np.concatenate(part) for part in list(zip(*outlines, strict=True))[:5])
        whole, time = np.unique(sets, return_inverse=True)
        deaths, weights = np.bincount(time, deaths).astype(np.int64), np.bincount(time, weights).astype(float)
        tied = np.flatnonzero((deaths > 1) & efron)
        self._spans = Spans(first, last, 3 * self._count - 2, whole, tied, deaths, weights)
        self._failure_keys = boundaries[whole // 3]
        self._times_of = [np.searchsorted(whole, outline.sets) for outline in outlines]
        self._group_ends = np.cumsum([len(outline.first) for outline in outlines])[:-1]
        self._event_sum = np.sum([outline.event_sum for outline in outlines], axis=0)
        self.magnitudes: Floats = np.sum([outline.column_sizes for outline in outlines], axis=0) / rows
        self.total_weight = float(weights.sum()) + sum(outline.window_weight for outline in outlines)
        self._last: _Pass | None = None

    def on_each(self, function: Task) -> Sequence[Any]:
        return self._map([function] * self._count)

    def _by_window(self, of_groups: Floats) -> list[Floats]:
        return np.split(of_groups, self._group_ends)

    def _reduce(self, beta: Floats) -> _Pass:
        """The first half of a pass, which is enough for the baseline hazard."""
        log_weights, means = map(np.concatenate, zip(*self.on_each(methodcaller("summarise", beta)), strict=True))
        hazards = Hazards(self._spans, means, log_weights)
        with np.errstate(divide="ignore"):
            leads = list(map(Lead, hazards.laws.scale[::3] + np.log(hazards.laws.totals[::3]), hazards.means[::3]))
        return _Pass(beta.copy(), hazards, leads)

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        _, hazards, leads = reduced = self._reduce(beta)
        finishing = [methodcaller("finish", beta, hessian, self.cancellation, lead) for lead in leads]
        parts, lead_events = zip(*self._map(finishing), strict=True)
        hazards.coefficients[::3] += lead_events
        self._last = reduced
        curvature = NO_HESSIAN
        if hessian:
            within = self._map([methodcaller("spread", beta, own) for own in self._by_window(hazards.expected)])
            curvature = hazards.information(cancellation=self.cancellation) + np.sum(within, axis=0)
        value = float(self._spans.death_weights @ hazards.log_denominators - self._event_sum @ beta)
        coarse = Evaluation(value, weighted_sum(hazards.expected, hazards.x) - self._event_sum, curvature)
        total = Evaluation._make(sum(terms) for terms in zip(coarse, *parts, strict=True))
        if hessian and self.cancellation > 1 and not can_spare_digits(total.hessian):
            self.cancellation = 1.0
            return self.evaluate(beta)
        return total

    def _pass_at(self, beta: Floats) -> _Pass:
        if self._last is None or not np.array_equal(self._last.beta, beta):
            self.evaluate(beta, hessian=False)
        assert self._last is not None
        return self._last

    def null_value(self) -> float:
        # The certificate is about to ask for the pass at the fit.
        last, value = self._last, self.evaluate(np.zeros(len(self.magnitudes)), hessian=False).value
        self._last = last
        return value

    def reach(self, transform: Floats) -> float:
        return float(max(self.on_each(methodcaller("reach", transform))))

    def sizes(self, beta: Floats) -> Sizes:
        _, hazards, leads = self._pass_at(beta)
        given = zip(leads, self._by_window(hazards.expected), strict=True)
        total: Sizes = reduce(Sizes.plus, self._map([methodcaller("sizes", beta, *own) for own in given]))
        return total._replace(cancellation=self.cancellation)

    def pilot(self) -> Likelihood | None:
        return self._pilot

    def jumps(self, beta: Floats, predictor: float, stride: int) -> Jumps:
        """`predictor` is that of the centre. Within a window, `stride` jumps at a time are added up."""
        _, hazards, leads = self._reduce(beta)
        at_boundaries = Jumps(self._failure_keys.real.astype(np.intp), -self._failure_keys.imag, hazards.log_jumps)
        in_windows = self._map([methodcaller("jumps", beta, lead, stride) for lead in leads])
        strata, times, log_jumps = (np.concatenate([own[k] for own in (at_boundaries, *in_windows)]) for k in range(3))
        order = np.lexsort((-times, strata))
        return Jumps(strata[order], times[order], log_jumps[order], predictor)

    def score_tasks(self, beta: Floats) -> list[Task]:
        """For each window, what gives its rows' labels, scores and surprises. Those are twice the data's size."""
        _, hazards, leads = self._pass_at(beta)
        of_leads = np.zeros((self._spans.count, len(beta)))
        of_leads[::3] = self._map([methodcaller("lead_compensator", beta, lead) for lead in leads])
        events, compensators = self._by_window(hazards.expected), self._by_window(hazards.compensators(also=of_leads))
        expected_rows = map(hazards.expected_rows().__getitem__, self._times_of)
        return [
            methodcaller("scores", beta, *own) for own in zip(leads, events, compensators, expected_rows, strict=True)
        ]
