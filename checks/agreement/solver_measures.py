"""The Cox quantities of the claims, computed by the solver in float64, for cohorts too large for the reference."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from ...solver import constants
from ...solver.groups import Groups, group
from ...solver.numerics.arrays import Evaluation, Floats
from ...solver.objectives import exact_objective, grouped_objective
from ...solver.risk import RiskSets
from ...solver.softplus import profile_parts
from ...theory.arithmetic import FLOAT_DIGITS, arithmetic


class AtCoefficients:
    """What does not depend on delta and rho. `hessians` and `softplus_value` can be left out, to save time."""

    def __init__(
        self,
        risk: RiskSets,
        beta: Floats,
        ridge: float,
        q: Fraction,
        *,
        hessians: bool = True,
        softplus_value: bool = True,
        capped: bool = False,
    ) -> None:
        self.risk, self.beta, self.ridge, self.q, self.hessians = risk, beta, ridge, q, hessians
        self.softplus_value, self.capped, self.predictors = softplus_value, capped, risk.x @ beta
        self.exact = exact_objective(risk, beta, ridge, hessian=hessians)
        self.kappa = constants.kappa(risk, beta)
        self.L_q = constants.leaver_ratio(risk, beta, q)
        self._grouped: dict[Fraction, tuple[Groups, Evaluation]] = {}

    def grouped(self, delta: Fraction) -> tuple[Groups, Evaluation]:
        if delta not in self._grouped:
            groups = group(self.risk, delta, capped=self.capped)
            self._grouped[delta] = groups, grouped_objective(groups, self.beta, self.ridge, hessian=self.hessians)
        return self._grouped[delta]


class SolverMeasures:
    """Attributes are named as in `theory.quantities`. The constants are pointwise: they hold at this beta alone."""

    math = arithmetic(FLOAT_DIGITS)

    def __init__(self, point: AtCoefficients, delta: Fraction, rho: float) -> None:
        self.point, self.delta, self.rho, self.r = point, delta, rho, delta / (1 + delta)
        self.q, self.ridge, self.kappa, self.L_q = point.q, point.ridge, point.kappa, point.L_q
        self.exact, self.X = point.exact, point.risk.radius
        self.groups, self.grouped = point.grouped(delta)
        self.K, self.m, self.N = len(self.groups), point.risk.events, len(point.risk.x)
        self.c = Fraction(int(point.risk.sizes[-1]), self.N)
        self.failure_times = len(point.risk.sizes)

    @cached_property
    def profiled(self) -> Evaluation:
        at = self.point
        return profile_parts(
            self.groups, at.beta, at.predictors, self.rho, self.ridge, value=at.softplus_value, hessian=at.hessians
        )

    @cached_property
    def nu(self) -> float:
        least, *_, largest = np.repeat(np.linalg.eigvalsh(self.exact.hessian), 2)
        return max(float(least) if least > 1e-13 * largest else 0.0, self.ridge)

    @cached_property
    def M(self) -> float:
        return float(np.abs(self.point.predictors).max())

    @property
    def group_moment(self) -> float:
        return float(constants.group_moments(self.groups, self.point.beta).max())

    @property
    def covariance_bound(self) -> float:
        return constants.covariance_bound(self.groups, self.point.beta)

    @property
    def grouping_gradient_error(self) -> float:
        return _gradient_error(self.grouped, self.exact)

    @property
    def softplus_gradient_error(self) -> float:
        return _gradient_error(self.profiled, self.grouped)

    @property
    def gradient_error(self) -> float:
        return _gradient_error(self.profiled, self.exact)

    @property
    def grouping_curvature_loss(self) -> float:
        return _curvature_loss(self.grouped, self.exact)

    @property
    def softplus_curvature_loss(self) -> float:
        return _curvature_loss(self.profiled, self.grouped)

    @property
    def curvature_loss(self) -> float:
        return _curvature_loss(self.profiled, self.exact)

    @property
    def surrogate_curvature(self) -> float:
        return float(np.linalg.eigvalsh(self.profiled.hessian)[0])


def _gradient_error(surrogate: Evaluation, target: Evaluation) -> float:
    return float(np.linalg.norm(surrogate.gradient - target.gradient))


def _curvature_loss(surrogate: Evaluation, target: Evaluation) -> float:
    return float(np.linalg.eigvalsh(target.hessian - surrogate.hessian)[-1])
