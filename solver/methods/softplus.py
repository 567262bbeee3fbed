"""The paper's method, with the settings of its experiments."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..cox_sampling import cox_problem
from ..domains import Ball
from ..groups import group
from ..numerics.arrays import Floats
from ..risk import RiskSets
from ..stochastic import Iteration, Schedule
from .interface import Method, Shape

RHO, DELTA, RADIUS, SHIFT_CLIP, DECAY = 1e-4, 0.05, 10.0, 40.0, 1000


class Softplus(Method):
    """The shape is (batch,)."""

    title = "Softplus"
    menu: ClassVar = {(batch,): (0.003, 0.01, 0.03, 0.1, 0.3, 1.0) for batch in (128, 256)}

    def __init__(
        self, risk: RiskSets, ridge: float, shape: Shape, steps: Sequence[float], seeds: Sequence[int]
    ) -> None:
        schedule = Schedule(iterations=1, rho=RHO, step=1.0, batch=shape[0], decay=DECAY, average=True)
        problem, start = cox_problem(group(risk, DELTA), ridge), np.zeros(risk.x.shape[1])
        self._iteration = Iteration(problem, schedule, Ball(RADIUS), (-SHIFT_CLIP, SHIFT_CLIP), start, seeds)
        self._iteration.steps[:, 0] = steps
        self._cost, self.work = self.update_cost(shape) - 1, np.zeros(len(seeds), dtype=np.int64)

    @staticmethod
    def update_cost(shape: Shape) -> int:
        """Three passes over the batch and seven over the coefficients, and one more when the projection acts."""
        return 3 * shape[0] + 8

    def advance(self, updates: int) -> None:
        self._iteration.advance(updates)
        self.work = self._cost * self._iteration.updates + self._iteration.projections

    @property
    def estimate(self) -> Floats:
        return self._iteration.estimate
