"""The negative log partial likelihood of a cohort in memory."""

from functools import cached_property

import numpy as np

from ..arrays import Bools, Evaluation, Floats, Ints, block_rows, weighted_sum
from .baseline import Baseline
from .binned import BinnedLikelihood
from .interface import Sizes
from .layout import Layout, arrange
from .pilot import subsample
from .rows import Rows

SAMPLE_ROWS = 1024
# Columns further from zero than this many spreads are centred, at the cost of a copy.
CENTRING_THRESHOLD = 100


def centre_and_spread(x: Floats) -> tuple[Floats, Floats]:
    """From evenly spaced rows. The median is not dragged away by one extreme value."""
    sample = np.asarray(x[:: max(1, len(x) // SAMPLE_ROWS)], dtype=float)
    centre = np.median(sample, axis=0)
    return centre, np.abs(sample - centre).mean(axis=0)


def largest_norm(x: Floats, centre: Floats, transform: Floats) -> float:
    step, largest = block_rows(x.shape[1]), 0.0
    for start in range(0, len(x), step):
        moved = (x[start : start + step] - centre) @ transform
        largest = max(largest, float(np.einsum("ij,ij->i", moved, moved).max()))
    return float(np.sqrt(largest))


class CohortLikelihood:
    """A cohort in memory."""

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
        self._time, self._event, self._strata, self.weights = time, event, strata, weights
        self.efron, self.rows = efron, len(x)
        self.layout: Layout = arrange(time, event, strata, weights)
        self.total_weight = self.layout.total_weight
        self.centre, spread = centre_and_spread(x)
        far = np.abs(self.centre) > CENTRING_THRESHOLD * spread
        # A memory-mapped array is never copied; the certificate's allowance for rounding grows instead.
        self.offset = np.where(far & (not isinstance(x, np.memmap)), self.centre, 0.0)
        self.x = x - self.offset if self.offset.any() else x
        self.magnitudes = spread + np.abs(self.centre - self.offset)
        self._last: tuple[Floats, Floats] | None = None

    @cached_property
    def sorted(self) -> Rows:
        return Rows(self.x, self.layout, self.weights, self.efron)

    @property
    def observed(self) -> Floats | Bools:
        return self._event if self.weights is None else self._event * self.weights

    @cached_property
    def event_mean(self) -> Floats:
        return weighted_sum(self.observed.astype(float, copy=False), self.x) / self.total_weight

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        passed = self.sorted.run(beta, hessian)
        self.remember(beta, passed.log_hazards)
        return passed.objective

    def remember(self, beta: Floats, log_hazards: Floats) -> None:
        """The last pass is at the fit, so the baseline hazard needs none of its own."""
        self._last = beta.copy(), log_hazards

    def null_value(self) -> float:
        return self.sorted.loss(np.zeros(self.x.shape[1]))[0]

    def reach(self, transform: Floats) -> float:
        return largest_norm(self.x, self.centre - self.offset, transform)

    def sizes(self, beta: Floats) -> Sizes:
        return self.sorted.sizes(beta)[0]

    def pilot(self) -> "CohortLikelihood | None":
        found = subsample(self.x, self._time, self._event, self._strata, self.weights)
        return None if found is None else CohortLikelihood(*found[1], efron=self.efron)

    def quickest(self) -> BinnedLikelihood:
        return BinnedLikelihood(self)

    def grouped_hessian(self) -> None:
        return None

    def baseline(self, beta: Floats) -> Baseline:
        if self._last is not None and np.array_equal(self._last[0], beta):
            log_hazards = self._last[1]
        else:
            log_hazards = self.sorted.loss(beta)[2].log_hazards
        times = self._time[self.layout.order[self.layout.firsts]]
        return Baseline(
            self.layout.stratum_of_time, times, log_hazards, float(self.offset @ beta), self.layout.tolerance
        )
