"""One finite law of losses: its log-mean-exp and its softplus surrogate."""

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, square
from .lazy import lazy


class Law:
    """Atom j has a probability, a loss, the loss's gradient `slope[j]` and its diagonal Hessian `curve[j]`.

    `value`, `gradient` and `hessian` are those of F = log E exp(loss).
    """

    def __init__(
        self, math: Arithmetic, probability: Reals, loss: Reals, slope: Reals, curve: Reals | None = None
    ) -> None:
        self.math, self.probability, self.loss, self.slope, self.curve = math, probability, loss, slope, curve
        top = max(loss.tolist())
        scaled = math.exp(loss - top)
        total = probability.dot(scaled)
        self.value: Real = top + math.log(total)
        self.weights: Reals = scaled / total

    def mean(self, values: Reals) -> Real:
        return self.probability.dot(values)

    @lazy
    def moment(self) -> Real:
        return self.mean(square(self.weights))

    @lazy
    def masses(self) -> Reals:
        return np.asarray(self.probability * self.weights)

    @lazy
    def gradient(self) -> Reals:
        return np.asarray(self.masses @ self.slope)

    @lazy
    def hessian(self) -> Reals:
        centred = self.slope - self.gradient
        return np.asarray(self.curved((centred.T * self.masses) @ centred, self.masses))

    def curved(self, matrix: Reals, masses: Reals) -> Reals:
        """The matrix plus the losses' own Hessians, with these masses."""
        return matrix if self.curve is None else matrix + np.diag(masses @ self.curve)


class Shifted:
    """The term s - 1 + E h(loss - s) at one shift s. Its derivatives are the blocks of the joint objective's."""

    def __init__(self, law: Law, rho: Real, ratio: Real) -> None:
        """`ratio` is the paper's c = exp(F - s)."""
        self.law, self.rho, self.ratio = law, rho, ratio
        self.growth: Reals = law.weights * ratio
        self._odds: Reals = self.growth * rho
        self._damping: Reals = self._odds + 1
        self.weights: Reals = self.growth / self._damping

    @lazy
    def shift(self) -> Real:
        return self.law.value - self.law.math.log(self.ratio)

    @lazy
    def softplus(self) -> Reals:
        return np.asarray(self.law.math.log1p(self._odds) / self.rho)

    @lazy
    def curvatures(self) -> Reals:
        """The paper's m = w (1 - rho w)."""
        return np.asarray(self.weights / self._damping)

    @lazy
    def masses(self) -> Reals:
        return np.asarray(self.law.probability * self.weights)

    @lazy
    def _curved_masses(self) -> Reals:
        return np.asarray(self.law.probability * self.curvatures)

    @lazy
    def value(self) -> Real:
        return self.shift - 1 + self.law.mean(self.softplus)

    @lazy
    def gradient(self) -> Reals:
        return np.asarray(self.masses @ self.law.slope)

    @lazy
    def shift_gradient(self) -> Real:
        return 1 - self.law.mean(self.weights)

    @lazy
    def parameter_hessian(self) -> Reals:
        return self.law.curved((self.law.slope.T * self._curved_masses) @ self.law.slope, self.masses)

    @lazy
    def cross_hessian(self) -> Reals:
        return np.asarray(-(self._curved_masses @ self.law.slope))

    @lazy
    def shift_hessian(self) -> Real:
        return self.law.mean(self.curvatures)

    @lazy
    def hessian(self) -> Reals:
        """The Schur complement, which at the optimal shift is the Hessian of the profile."""
        return np.asarray(
            self.parameter_hessian - self.cross_hessian[:, None] * self.cross_hessian / self.shift_hessian
        )


class Held(Shifted):
    """A term whose shift is held at an end of its range, and so does not follow the parameter."""

    @lazy
    def hessian(self) -> Reals:
        return self.parameter_hessian


def at_shift(law: Law, rho: Real, shift: Real) -> Shifted:
    return Shifted(law, rho, law.math.exp(law.value - shift))


def profile(law: Law, rho: Real) -> Shifted:
    """At the optimal shift. E w is concave and increasing in c, so Newton's method climbs to E w = 1 from c = 1."""
    ratio, resolution = law.math.number(1), 8 * law.math.eps
    # Laws are short, and plain numbers are faster than arrays of them.
    atoms = list(zip(law.probability.tolist(), law.weights.tolist(), strict=True))
    for _ in range(5000):
        mean = curvature = 0
        for probability, risk_weight in atoms:
            growth = risk_weight * ratio
            damping = growth * rho + 1
            weight = growth / damping
            mean, curvature = mean + probability * weight, curvature + probability * (weight / damping)
        if 1 - mean <= resolution:
            return Shifted(law, rho, ratio)
        ratio *= 1 + (1 - mean) / curvature
    raise ArithmeticError("the optimal shift did not converge")


def profile_above(law: Law, rho: Real, lowest: Real) -> Shifted:
    """At the best shift that is at least `lowest`. The term is convex in its shift."""
    free = profile(law, rho)
    return free if free.shift >= lowest else Held(law, rho, law.math.exp(law.value - lowest))
