"""The quantities of Section 3 and Appendix A. Each attribute is named after its symbol in `theory.quantities`.

The constants B, G, H, G_R, L_R, kappa and gamma are valid on the whole box, as the paper requires.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, square
from ..instances import Group, MixtureInstance
from .law import Shifted
from .lazy import lazy
from .method_measures import MethodMeasures, Sample
from .model import Atoms, Model, Objective


class MixtureMeasures(MethodMeasures):
    DATA_ONLY = ("model", "shares", "grouped", "_stacked", "B", "G", "G_R", "gamma", "kappa")

    def __init__(self, instance: MixtureInstance, math: Arithmetic) -> None:
        super().__init__(instance, instance.theta, math)
        self.instance = instance

    def at_precision(self, math: Arithmetic) -> Self:
        return type(self)(self.instance, math)

    @lazy
    def model(self) -> Model:
        groups = self.instance.groups
        weights = self.math.array([group.weight * group.copies for group in groups])
        atoms = [self._atoms(group) for group in groups]
        return Model(self.math, self.math.array(self.instance.tilt), self.ridge, weights / weights.sum(), atoms)

    @property
    def K(self) -> int:
        return sum(group.copies for group in self.instance.groups)

    @lazy
    def shares(self) -> Reals:
        return np.asarray(self.model.weights / self.math.array([group.copies for group in self.instance.groups]))

    def _atoms(self, group: Group) -> Atoms:
        weight, slope, offset, curve = (
            self.math.array([getattr(atom, name) for atom in group.atoms])
            for name in ("weight", "slope", "offset", "curve")
        )
        return Atoms(weight / weight.sum(), slope, offset, curve)

    def samples(self, point: Objective[Shifted]) -> Iterator[Sample]:
        for group, (share, term) in enumerate(zip(self.shares, point.terms, strict=True)):
            importance, copies = self.K * share, self.instance.groups[group].copies
            for probability, weight, slope in zip(term.law.probability, term.weights, term.law.slope, strict=True):
                gradient = point.regulariser_gradient + slope * (importance * weight)
                yield Sample(probability * copies / self.K, group, gradient, importance * (1 - weight))

    @lazy
    def _stacked(self) -> tuple[Reals, Reals, Reals]:
        """The offsets, slopes and curves of all atoms."""
        offset, slope, curve = (
            np.concatenate([getattr(atoms, name) for atoms in self.model.atoms])
            for name in ("offset", "slope", "curve")
        )
        return offset, slope, curve

    def _largest_gradient(self, slope: Reals, curve: Reals) -> Real:
        ends = np.maximum(abs(slope + curve * self.lower), abs(slope + curve * self.upper))
        return max(map(self.math.norm, ends))

    @lazy
    def B(self) -> Real:
        offset, slope, curve = self._stacked
        # Each coordinate's parabola takes its extremes at the ends of the box or at its vertex.
        vertex = np.minimum(np.maximum(-slope / np.where(curve > 0, curve, 1), self.lower), self.upper)
        parts = np.array([slope * at + curve * square(at) / 2 for at in (self.lower, self.upper, vertex)])
        return max(abs(offset + extreme.sum(axis=1)).max() for extreme in (parts.min(axis=0), parts.max(axis=0)))

    @property
    def loss_bound(self) -> Real:
        return self.B

    @lazy
    def G(self) -> Real:
        return self._largest_gradient(*self._stacked[1:])

    @property
    def H(self) -> Real:
        return self._stacked[2].max()

    @lazy
    def G_R(self) -> Real:
        return self._largest_gradient(self.model.tilt[None], np.full((1, len(self.theta)), self.ridge))

    @property
    def L_R(self) -> Real:
        return self.ridge

    @lazy
    def gamma(self) -> Real:
        """Since E w = 1, the profile keeps each group's least curvature, and the ridge."""
        return self.ridge + self.grouped.average(law.curve.min() for law in self.grouped.terms if law.curve is not None)

    @property
    def diameter(self) -> Real:
        return self.math.norm(self.upper - self.lower)

    @lazy
    def kappa(self) -> Real:
        """No normalised weight grows by more than exp(spread) within the box; on a single point this is exact."""
        bounds = []
        for law, atoms in zip(self.grouped.terms, self.model.atoms, strict=True):
            spread = self.spread(law.slope) + self.spread(atoms.curve * np.maximum(self.below, self.above) / 2)
            bounds.append(min(law.moment * self.math.exp(2 * spread), 1 / law.probability.min()))
        return max(bounds)

    @lazy
    def value_error(self) -> Real:
        return self.grouped.average(self.grouped.each("value") - self.profiled.each("value"))

    @property
    def largest_shift_gap(self) -> Real:
        return self.math.log(self.profiled.each("ratio").max())

    @property
    def smallest_shift_gap(self) -> Real:
        return self.math.log(self.profiled.each("ratio").min())

    @property
    def shift_height(self) -> Real:
        return self.profiled.each("shift").max()

    @property
    def shift_depth(self) -> Real:
        return -self.profiled.each("shift").min()

    @property
    def shift_curvature(self) -> Real:
        return self.profiled.each("shift_hessian").min()

    @property
    def profile_curvature(self) -> Real:
        return self.math.eigenvalues(self.profiled.hessian)[0]

    @lazy
    def _sample_eigenvalues(self) -> list[Real]:
        """Those of every sample function's Hessian, in the weighted norm."""
        found: list[Real] = []
        identity = np.diag([1] * len(self.theta) + [0])
        for share, term in zip(self.shares, self.joint.terms, strict=True):
            law = term.law
            assert law.curve is not None
            for weight, curvature, slope, curve in zip(
                term.weights, term.curvatures, law.slope, law.curve, strict=True
            ):
                margin_gradient = np.append(slope, -1 / self.math.sqrt(share))
                hessian = np.outer(margin_gradient, margin_gradient) * curvature + np.diag(np.append(curve, 0)) * weight
                found += self.math.eigenvalues(hessian * (self.K * share) + identity * self.ridge)
        return found

    @property
    def sample_smoothness(self) -> Real:
        return max(self._sample_eigenvalues)

    @property
    def sample_convexity(self) -> Real:
        return min(self._sample_eigenvalues)

    def _along(self, matrix: Reals) -> Real:
        direction = self.direction[: len(self.theta)]
        return direction @ matrix @ direction

    @property
    def schur_curvature(self) -> Real:
        return self._along(self.profiled.hessian)

    @property
    def fixed_shift_curvature(self) -> Real:
        ridge = np.eye(len(self.theta), dtype=int) * self.ridge
        return self._along(self.profiled.average(self.profiled.each("parameter_hessian")) + ridge)

    @lazy
    def differenced_curvature(self) -> Real:
        finer, step = self.finer, self.difference_step
        with finer.math.precision:
            move = finer.direction[: len(self.theta)] * step
            behind, centre, ahead = (
                finer.model.profiled(finer.theta + move * sign, finer.rho).value for sign in (-1, 0, 1)
            )
            return self.math.number((behind - 2 * centre + ahead) / square(step))
