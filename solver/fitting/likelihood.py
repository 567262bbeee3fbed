"""The negative log partial likelihood of a cohort in memory."""

from functools import cached_property
from typing import Protocol

import numpy as np

from ..arrays import NO_HESSIAN, Bools, Evaluation, Floats, Ints, weighted_sum
from .baseline import Baseline
from .layout import Layout, arrange
from .sweep import Sweep, block_rows, information, sweep

SAMPLE_ROWS = 2048
# Columns further from zero than this many spreads are centred, at the cost of a copy.
CENTRING_THRESHOLD = 100


class Likelihood(Protocol):
    """What the optimiser needs of a cohort, wherever its rows are.

    `total_weight` is that of the events, and `magnitudes` the typical size of each column's entries as they are summed.
    """

    rows: int
    total_weight: float
    magnitudes: Floats

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        """Summed over the events, with no penalty."""

    def reach(self, transform: Floats) -> float:
        """The largest norm of (row - centre) @ transform."""


def centre_and_spread(x: Floats) -> tuple[Floats, Floats]:
    """From evenly spaced rows. The median is not dragged away by one extreme value."""
    sample = np.asarray(x[:: max(1, len(x) // SAMPLE_ROWS)])
    centre = np.median(sample, axis=0)
    return centre, np.abs(sample - centre).mean(axis=0)


def largest_norm(x: Floats, centre: Floats, transform: Floats) -> float:
    step, largest = block_rows(x.shape[1]), 0.0
    for start in range(0, len(x), step):
        moved = (x[start : start + step] - centre) @ transform
        largest = max(largest, float(np.einsum("ij,ij->i", moved, moved).max()))
    return float(np.sqrt(largest))


class CohortLikelihood:
    """The rows stay where and as they are; only the Hessian reads them in sorted order."""

    def __init__(
        self,
        x: Floats,
        time: Floats,
        event: Bools,
        strata: Ints | None = None,
        weights: Floats | None = None,
        *,
        efron: bool = False,
    ) -> None:
        self.time, self.efron, self.rows = time, efron, len(x)
        self.layout: Layout = arrange(time, event, strata, weights)
        self.total_weight = self.layout.total_weight
        self.centre, spread = centre_and_spread(x)
        far = np.abs(self.centre) > CENTRING_THRESHOLD * spread
        # A memory-mapped array is never copied; the certificate's allowance for rounding grows instead.
        self.offset = np.where(far & (not isinstance(x, np.memmap)), self.centre, 0.0)
        self.x = x - self.offset if self.offset.any() else x
        self.magnitudes = spread + np.abs(self.centre - self.offset)
        self._log_case_weights = None if weights is None else np.log(weights)[self.layout.order]
        self._event_positions = self.layout.event_positions
        self._event_weights = 1.0 if weights is None else weights[self.layout.order[self._event_positions]]
        self._last: tuple[Floats, Floats] | None = None

    @cached_property
    def event_mean(self) -> Floats:
        shares = np.zeros(self.rows)
        shares[self.layout.order[self._event_positions]] = self._event_weights / self.total_weight
        return weighted_sum(shares, self.x)

    def predictors(self, beta: Floats) -> Floats:
        """In sorted order."""
        return np.asarray(self.x @ beta).take(self.layout.order)

    def _sweep(self, beta: Floats) -> tuple[float, Floats, Sweep]:
        log_weights = self.predictors(beta)
        observed = log_weights[self._event_positions]
        if self._log_case_weights is not None:
            log_weights += self._log_case_weights
        swept = sweep(self.layout, log_weights, self.efron)
        self._last = beta.copy(), swept.log_hazards
        # Event by event, so that a huge predictor cancels against its own denominator.
        losses = np.repeat(swept.log_denominators, self.layout.deaths) - observed
        return float(np.sum(self._event_weights * losses)), log_weights, swept

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        value, log_weights, swept = self._sweep(beta)
        order = self.layout.order
        curvature = NO_HESSIAN
        if hessian:
            curvature = information(
                self.layout, log_weights, swept, lambda rows: self.x.take(order[rows], axis=0), len(beta)
            )
        # Expected minus observed events, row by row: a row that dominates its risk set cancels exactly.
        residuals, unsorted = swept.mixture, log_weights
        residuals[self._event_positions] -= self._event_weights
        unsorted[order] = residuals
        return Evaluation(value, weighted_sum(unsorted, self.x), curvature)

    def reach(self, transform: Floats) -> float:
        return largest_norm(self.x, self.centre - self.offset, transform)

    def baseline(self, beta: Floats) -> Baseline:
        known = self._last is not None and np.array_equal(self._last[0], beta)
        log_hazards = self._last[1] if known and self._last else self._sweep(beta)[2].log_hazards
        times = self.time[self.layout.order[self.layout.firsts]]
        return Baseline(
            self.layout.stratum_of_time, times, log_hazards, float(self.offset @ beta), self.layout.tolerance
        )
