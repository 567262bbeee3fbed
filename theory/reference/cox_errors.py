"""The errors of grouping and of the softplus at one coefficient vector (B.1 to B.3, Theorem 4.1)."""

from functools import cached_property
from itertools import combinations

import numpy as np

from ..arithmetic import Real, Reals
from .cox_constants import CoxConstants
from .law import Law


class CoxErrors(CoxConstants):
    # Pairs of risk sets within a group.

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        return [pair for group in self.groups for pair in combinations(group, 2)]

    def _differences(self, name: str) -> list[Real]:
        values = self.exact.each(name)
        return [values[u] - values[v] for u, v in self._pairs]

    @cached_property
    def normaliser_gap(self) -> Real:
        return max(map(abs, self._differences("value")), default=0)

    @cached_property
    def gradient_gap(self) -> Real:
        return max(map(self.math.norm, self._differences("gradient")), default=0)

    @cached_property
    def hessian_gap(self) -> Real:
        return max(map(self.math.operator_norm, self._differences("hessian")), default=0)

    @cached_property
    def leaver_mass(self) -> Real:
        return max((self._leavers(u, v)[0].sum() for u, v in self._pairs), default=0)

    @cached_property
    def leaver_distance(self) -> Real:
        leavers = [(*self._leavers(u, v), self.exact.terms[v].gradient) for u, v in self._pairs]
        return max((self.math.norm(mass @ x / mass.sum() - mean) for mass, x, mean in leavers), default=0)

    @property
    def risk_variance(self) -> Real:
        return max(map(self.math.operator_norm, self.exact.each("hessian")))

    # Within each group: the uniform law on its events, and the law pi tilted by exp(a_i).

    @cached_property
    def _event_laws(self) -> list[Law]:
        values, gradients, weights = self.exact.each("value"), self.exact.each("gradient"), self.exact_model.weights
        return [Law(self.math, weights[g] / weights[g].sum(), values[g], gradients[g]) for g in self.groups]

    def _reweighted(self, name: str) -> list[Reals]:
        values = self.exact.each(name)
        pairs = zip(self._event_laws, self.groups, strict=True)
        return [np.tensordot(law.probability * (law.weights - 1), values[group], 1) for law, group in pairs]

    @property
    def group_gradient_gap(self) -> Real:
        return max(map(self.math.norm, self._reweighted("gradient")))

    @property
    def group_hessian_gap(self) -> Real:
        return max(map(self.math.operator_norm, self._reweighted("hessian")))

    @property
    def normaliser_moment(self) -> Real:
        return max(law.moment for law in self._event_laws)

    @property
    def group_moment(self) -> Real:
        return self.grouped.each("moment").max()

    # The three objectives against each other.

    @cached_property
    def grouping_gradient_error(self) -> Real:
        return self.math.norm(self.grouped.gradient - self.exact.gradient)

    @cached_property
    def softplus_gradient_error(self) -> Real:
        return self.math.norm(self.profiled.gradient - self.grouped.gradient)

    @cached_property
    def gradient_error(self) -> Real:
        return self.math.norm(self.profiled.gradient - self.exact.gradient)

    @cached_property
    def grouping_curvature_loss(self) -> Real:
        return self.math.eigenvalues(self.exact.hessian - self.grouped.hessian)[-1]

    @cached_property
    def softplus_curvature_loss(self) -> Real:
        return self.math.eigenvalues(self.grouped.hessian - self.profiled.hessian)[-1]

    @cached_property
    def curvature_loss(self) -> Real:
        return self.math.eigenvalues(self.exact.hessian - self.profiled.hessian)[-1]

    @cached_property
    def surrogate_curvature(self) -> Real:
        return self.math.eigenvalues(self.profiled.hessian)[0]
