"""BigSurv (Tarkhan and Simon): small random strata, AMSGrad and an averaged iterate."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from ..numerics.arrays import Floats
from ..risk import RiskSets
from .interface import Shape
from .sampled_rows import EPSILON, Baseline, Batch, strata, stratum_gradient

STRATUM = 20


class BigSurv(Baseline):
    """The shape is (strata for each update,). An epoch's last, incomplete batch is discarded."""

    title = "BigSurv"
    menu: ClassVar = {(count,): (0.006, 0.02, 0.06, 0.2, 0.6, 2.0) for count in (1, 16)}
    overhead = Baseline.overhead + 3

    def __init__(
        self, risk: RiskSets, ridge: float, shape: Shape, steps: Sequence[float], seeds: Sequence[int]
    ) -> None:
        if len(risk.x) < self.rows_per_update(shape):
            raise ValueError(f"{shape[0]} strata of {STRATUM} need more than the {len(risk.x)} rows there are")
        super().__init__(risk, ridge, shape, steps, seeds)
        self.largest_moment, self.total = np.zeros((2, *self.beta.shape))

    @staticmethod
    def rows_per_update(shape: Shape) -> int:
        return shape[0] * STRATUM

    def blocks(self, rng: np.random.Generator) -> Iterator[Batch]:
        size, count = self.rows_per_update(self.shape), len(self.at_risk)
        expected_events = size * self.risk.events / count
        while True:
            shuffled = rng.permutation(count)[: count // size * size].reshape(-1, self.shape[0], STRATUM)
            yield from ((rows, events / expected_events, last) for rows, events, last in strata(self, shuffled))

    def score_gradient(self, scores: Floats, batch: Batch) -> Floats:
        return stratum_gradient(scores, batch[1], batch[2])

    def move(self, gradient: Floats) -> None:
        """AMSGrad, with uncorrected moments and a step that falls as 1 / sqrt(t)."""
        self.first_moment += 0.1 * (gradient - self.first_moment)
        self.second_moment += 0.01 * (gradient * gradient - self.second_moment)
        np.maximum(self.largest_moment, self.second_moment, out=self.largest_moment)
        self.beta -= self.steps / self.updates**0.5 * self.first_moment / (np.sqrt(self.largest_moment) + EPSILON)
        self.total += self.beta

    @property
    def estimate(self) -> Floats:
        return np.asarray(self.total / max(self.updates, 1))
