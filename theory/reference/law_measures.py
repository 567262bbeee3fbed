"""The quantities of one law. Each attribute is named after its symbol in `theory.quantities`."""

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, square
from ..instances import LawInstance
from .law import Law, Shifted, profile
from .lazy import lazy


class OneLaw:
    """What the proofs say of a single group. With several groups, it is read off the first."""

    math: Arithmetic
    rho: Real

    @property
    def law(self) -> Law:
        raise NotImplementedError

    @lazy
    def fitted(self) -> Shifted:
        return profile(self.law, self.rho)

    @property
    def c_shift(self) -> Real:
        return self.fitted.ratio

    @property
    def mean_W2(self) -> Real:
        return self.law.moment

    @property
    def mean_h(self) -> Real:
        return self.law.mean(self.fitted.softplus)

    @property
    def mean_w(self) -> Real:
        return self.law.mean(self.fitted.weights)

    @property
    def mean_w2(self) -> Real:
        return self.law.mean(square(self.fitted.weights))

    @property
    def weight_error(self) -> Real:
        return self.law.mean(abs(self.fitted.weights - self.law.weights))

    @property
    def curvature_weight_error(self) -> Real:
        return self.law.mean(abs(self.fitted.curvatures - self.law.weights))

    @property
    def weight_deficit(self) -> Real:
        return self.law.mean(np.maximum(self.law.weights - self.fitted.weights, 0))

    @property
    def curvature_weight_deficit(self) -> Real:
        return self.law.mean(np.maximum(self.law.weights - self.fitted.curvatures, 0))


class LawMeasures(OneLaw):
    """Lemma B.4, and the reweighting inequality with a = beta . x and f = the last coordinate of x."""

    SETTINGS = ("rho",)
    DATA_ONLY = ("law", "X")

    def __init__(self, instance: LawInstance, math: Arithmetic) -> None:
        self.instance, self.math, self.rho = instance, math, math.number(instance.rho)
        self.x, self.counts, self.theta = map(math.array, (instance.x, instance.counts, instance.beta))

    @lazy
    def law(self) -> Law:
        return Law(self.math, self.counts / sum(self.instance.counts), self.x @ self.theta, self.x)

    @lazy
    def X(self) -> Real:
        return max(map(self.math.norm, self.x))

    @property
    def kappa(self) -> Real:
        return self.law.moment

    @lazy
    def law_gradient_error(self) -> Real:
        return self.math.norm(self.fitted.gradient - self.law.gradient)

    @lazy
    def law_curvature_loss(self) -> Real:
        return self.math.eigenvalues(self.law.hessian - self.fitted.hessian)[-1]

    @property
    def osc_f(self) -> Real:
        return self.x[:, -1].max() - self.x[:, -1].min()

    @property
    def osc_a(self) -> Real:
        return self.law.loss.max() - self.law.loss.min()

    @property
    def reweighting_error(self) -> Real:
        return abs(self.law.gradient[-1] - self.law.mean(self.x[:, -1]))

    @property
    def total_variation(self) -> Real:
        return self.law.mean(abs(self.law.weights - 1)) / 2

    @property
    def cov_fa(self) -> Real:
        return self._covariance(self.x[:, -1], self.law.loss)

    @property
    def var_f(self) -> Real:
        return self._covariance(self.x[:, -1], self.x[:, -1])

    @property
    def var_a(self) -> Real:
        return self._covariance(self.law.loss, self.law.loss)

    def _covariance(self, first: Reals, second: Reals) -> Real:
        tilted = self.law.probability * self.law.weights
        return tilted @ ((first - tilted @ first) * (second - tilted @ second))
