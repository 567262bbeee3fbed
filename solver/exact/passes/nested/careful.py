"""The negative log partial likelihood of a cohort in memory without entry times, whose risk sets are nested."""

from functools import cached_property

import numpy as np

from ....numerics.arrays import NO_HESSIAN, Bools, Evaluation, Floats, Ints, block_rows, slices, weighted_sum
from ...rows.layout import Layout, arrange
from ...rows.matrices import Matrix, as_matrix
from ...rows.pilot import subsample
from ..protocol import FINAL, Jumps, Likelihood, Sizes, sizes_of
from .sweep import Sweep, information, sweep

SAMPLE_ROWS, MEDIAN_ROWS = 1024, 256


def centre_and_spread(x: Floats | Matrix) -> tuple[Floats, Floats]:
    """From evenly spaced rows. The median is not dragged away by one extreme value."""
    matrix = as_matrix(x)
    sample = matrix.rows(slice(None, None, max(1, matrix.shape[0] // SAMPLE_ROWS)))
    ordered = np.sort(sample[:: -(-len(sample) // MEDIAN_ROWS)], axis=0)
    centre = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    return centre, np.abs(sample - centre).mean(axis=0)


def largest_norm(x: Floats | Matrix, centre: Floats, transform: Floats) -> float:
    matrix, step, largest = as_matrix(x), block_rows(x.shape[1]), 0.0
    for own in slices(x.shape[0], step):
        moved = (matrix.rows(own) - centre) @ transform
        largest = max(largest, float(np.einsum("ij,ij->i", moved, moved).max()))
    return float(np.sqrt(largest))


class CohortLikelihood(Likelihood):
    """The careful pass. The rows stay where and as they are; only the Hessian reads them in order."""

    def __init__(
        self,
        x: Floats | Matrix,
        time: Floats,
        event: Bools,
        strata: Ints | None = None,
        weights: Floats | None = None,
        *,
        efron: bool = False,
        layout: Layout | None = None,
    ) -> None:
        self._time, self._event, self._strata, self.weights = time, event, strata, weights
        self.efron, self.rows = efron, x.shape[0]
        self.layout: Layout = layout or arrange(time, event, strata, weights)
        self.total_weight = self.layout.total_weight
        self.centre, spread = centre_and_spread(x)
        matrix = as_matrix(x)
        self.offset = np.where(matrix.is_worth_centring(self.centre, spread), self.centre, 0.0)
        self.matrix = matrix.minus(self.offset) if self.offset.any() else matrix
        self.magnitudes = spread + np.abs(self.centre - self.offset)
        self._last: tuple[Floats, Floats, Floats] | None = None

    @property
    def x(self) -> Floats:
        return self.matrix.dense

    @cached_property
    def _log_case_weights(self) -> Floats | None:
        return None if self.weights is None else np.log(self.weights)[self.layout.order]

    @cached_property
    def _event_weights(self) -> Floats | float:
        return 1.0 if self.weights is None else self.weights[self.layout.order[self.layout.event_positions]]

    @property
    def observed(self) -> Floats | Bools:
        return self._event if self.weights is None else self._event * self.weights

    @cached_property
    def event_mean(self) -> Floats:
        return self.matrix.weighted_sum(self.observed.astype(float, copy=False)) / self.total_weight

    def predictors(self, beta: Floats) -> Floats:
        """In sorted order."""
        return np.asarray(self.x @ beta).take(self.layout.order) if beta.any() else np.zeros(self.rows)

    def loss(self, beta: Floats) -> tuple[float, Floats, Sweep]:
        """With the sorted rows' log risk weights, and what follows from those."""
        layout, log_weights = self.layout, self.predictors(beta)
        observed = log_weights[layout.event_positions]
        if self._log_case_weights is not None:
            log_weights += self._log_case_weights
        swept = sweep(layout, log_weights, self.efron)
        # Event by event, so that a huge predictor cancels against its own denominator.
        denominators = (
            np.repeat(swept.log_denominators, layout.deaths) if len(layout.tied_times) else swept.log_denominators
        )
        losses = np.subtract(denominators, observed, out=observed)
        return float(np.sum(np.multiply(losses, self._event_weights, out=losses))), log_weights, swept

    def _read(self, positions: slice) -> Floats:
        return np.asarray(self.x.take(self.layout.order[positions], axis=0), dtype=float)

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        value, log_weights, swept = self.loss(beta)
        self.remember(beta, swept.log_hazards)
        curvature = information(self.layout, log_weights, swept, self._read, len(beta)) if hessian else NO_HESSIAN
        # Expected minus observed events, row by row: a row that dominates its risk set cancels exactly.
        residuals, unsorted = swept.mixture, log_weights
        residuals[self.layout.event_positions] -= self._event_weights
        unsorted[self.layout.order] = residuals
        return Evaluation(value, weighted_sum(unsorted, self.x), curvature)

    def remember(self, beta: Floats, log_hazards: Floats, hessian: Floats = NO_HESSIAN) -> None:
        """The last pass is at the fit, so the baseline hazard needs none of its own.

        With its `hessian`, a pass also serves for the point one final step further.
        """
        self._last = beta.copy(), log_hazards, hessian

    def _log_hazards(self, beta: Floats) -> Floats:
        if self._last is not None:
            last, log_hazards, hessian = self._last
            if not (step := beta - last).any():
                return log_hazards
            if hessian.size and step @ hessian @ step <= (2 * FINAL) ** 2 * self.total_weight:
                return np.asarray(log_hazards - self.event_mean @ step)
        return self.loss(beta)[2].log_hazards

    def null_value(self) -> float:
        return self.loss(np.zeros(self.matrix.shape[1]))[0]

    def reach(self, transform: Floats) -> float:
        return largest_norm(self.matrix, self.centre - self.offset, transform)

    def sizes(self, beta: Floats) -> Sizes:
        _, unsorted, swept = self.loss(beta)
        swept.mixture[self.layout.event_positions] += self._event_weights
        unsorted[self.layout.order] = swept.mixture
        return sizes_of(self.x, unsorted, beta)

    def pilot(self) -> "CohortLikelihood | None":
        found = subsample(self.matrix, self._time, self._event, self._strata, self.weights)
        return None if found is None else type(self)(*found[1], efron=self.efron)

    def jumps(self, beta: Floats) -> Jumps:
        log_hazards = self._log_hazards(beta)
        times = self._time[self.layout.order[self.layout.firsts]]
        return Jumps(self.layout.stratum_of_time, times, log_hazards, float(self.offset @ beta))
