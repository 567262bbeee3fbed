"""The loss per event plus the ridge, in the columns that are kept, and the step that lowers it."""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import NO_HESSIAN, Bools, Evaluation, Floats
from ..numerics.curvature import Curvature
from .passes.protocol import Likelihood

# A step may be this many times as long as the way from zero, plus one, in the norm of the Hessian at zero.
STRIDE = 4
MAX_HALVINGS = 100
# Among normal covariates, a step moves no row's predictor by more than this many times its decrement.
USUAL_REACH = 8


class Point(NamedTuple):
    """Coefficients of the kept columns, with the objective there."""

    beta: Floats
    objective: Evaluation

    def with_hessian(self, hessian: Floats) -> "Point":
        return Point(self.beta, self.objective._replace(hessian=hessian))


class Objective:
    """`origin` is its state at zero, where that has been computed. `last_pass` has all the columns, and no ridge."""

    last_pass: Evaluation

    def __init__(self, likelihood: Likelihood, ridge: float, kept: Bools) -> None:
        self.likelihood, self.ridge, self.kept = likelihood, ridge, kept
        self.origin: Point | None = None

    def widened(self, beta: Floats) -> Floats:
        coef = np.zeros(len(self.kept))
        coef[self.kept] = beta
        return coef

    def at(self, beta: Floats, *, hessian: bool = True) -> Point:
        self.last_pass = self.likelihood.evaluate(self.widened(beta), hessian=hessian)
        return self.penalised(beta, self.last_pass)

    def penalised_hessian(self, total: Floats) -> Floats:
        return total[np.ix_(self.kept, self.kept)] / self.likelihood.total_weight + self.ridge * np.eye(self.kept.sum())

    def penalised(self, beta: Floats, total: Evaluation) -> Point:
        events, ridge, kept = self.likelihood.total_weight, self.ridge, self.kept
        hessian = self.penalised_hessian(total.hessian) if total.hessian.size else NO_HESSIAN
        value = total.value / events + ridge / 2 * float(beta @ beta)
        return Point(beta, Evaluation(value, total.gradient[kept] / events + ridge * beta, hessian))

    def rounding(self, point: Point) -> float:
        """About how far off its value may be. Large coefficients cancel, but they excuse only so much."""
        cancelling = float(np.abs(point.beta) @ self.likelihood.magnitudes[self.kept])
        return 1e-13 * (1 + abs(point.objective.value) + min(cancelling, 1e4))

    def is_no_worse(self, there: Point, here: Point) -> bool:
        """Armijo's condition, with an allowance for the rounding of the values."""
        slope = here.objective.gradient @ (there.beta - here.beta)
        return bool(there.objective.value <= here.objective.value + 1e-4 * slope + self.rounding(here))

    def along(self, here: Point, step: Floats, *, hessian: bool = True) -> Point | None:
        """The end of the step, which is halved until it does no harm."""
        for halvings in range(MAX_HALVINGS):
            there = self.at(here.beta + step / 2**halvings, hessian=hessian)
            if self.is_no_worse(there, here):
                return there
        return None

    def lengths(self, here: Point, step: Floats, sample: Likelihood | None) -> tuple[float, float]:
        """Newton's decrement; and the same, raised where the step moves a rare row of the `sample` much further."""
        decrement = float(np.sqrt(abs(step @ here.objective.gradient)))
        reach = 0.0 if sample is None else sample.reach(self.widened(step)[:, None])
        return decrement, max(decrement, reach - USUAL_REACH * decrement)

    def step(self, here: Point) -> Floats:
        """Newton's step, damped where it is too long to trust.

        Under separation the curvature vanishes in some directions, and rounding alone would then decide the step.
        """
        _, gradient, hessian = here.objective
        with np.errstate(over="ignore", invalid="ignore"):
            step = -Curvature(hessian).solve(gradient)
            if self.origin is None:
                return step
            metric = self.origin.objective.hessian
            radius = STRIDE * (1 + np.sqrt(abs(here.beta @ metric @ here.beta)))
            if abs(step @ metric @ step) <= radius**2:
                return step
        return -Curvature(hessian + Curvature(metric).norm(gradient) / radius * metric).solve(gradient)
