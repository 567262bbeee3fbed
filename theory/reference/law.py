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
        top = loss.max()
        scaled = math.exp(loss - top)
        total = probability @ scaled
        self.value: Real = top + math.log(total)
        self.weights: Reals = scaled / total

    def mean(self, values: Reals) -> Real:
        return self.probability @ values

    @lazy
    def moment(self) -> Real:
        return self.mean(square(self.weights))

    @lazy
    def gradient(self) -> Reals:
        return np.asarray((self.probability * self.weights) @ self.slope)

    @lazy
    def hessian(self) -> Reals:
        centred = self.slope - self.gradient
        return np.asarray(self.outer_mean(centred, self.weights) + self.curve_mean(self.weights))

    def outer_mean(self, rows: Reals, weights: Reals) -> Reals:
        return np.asarray((rows.T * (self.probability * weights)) @ rows)

    def curve_mean(self, weights: Reals) -> Reals | int:
        return 0 if self.curve is None else np.diag((self.probability * weights) @ self.curve)


class Shifted:
    """The term s - 1 + E h(loss - s) at one shift s. Its derivatives are the blocks of the joint objective's."""

    def __init__(self, law: Law, rho: Real, ratio: Real) -> None:
        """`ratio` is the paper's c = exp(F - s)."""
        self.law, self.rho, self.ratio = law, rho, ratio
        self.growth: Reals = law.weights * ratio
        self.weights: Reals = self.growth / (self.growth * rho + 1)

    @lazy
    def shift(self) -> Real:
        return self.law.value - self.law.math.log(self.ratio)

    @lazy
    def softplus(self) -> Reals:
        return np.asarray(self.law.math.log1p(self.growth * self.rho) / self.rho)

    @lazy
    def curvatures(self) -> Reals:
        """The paper's m = w (1 - rho w)."""
        return np.asarray(self.weights / (self.growth * self.rho + 1))

    @lazy
    def value(self) -> Real:
        return self.shift - 1 + self.law.mean(self.softplus)

    @lazy
    def gradient(self) -> Reals:
        return np.asarray((self.law.probability * self.weights) @ self.law.slope)

    @lazy
    def shift_gradient(self) -> Real:
        return 1 - self.law.mean(self.weights)

    @lazy
    def parameter_hessian(self) -> Reals:
        return np.asarray(self.law.outer_mean(self.law.slope, self.curvatures) + self.law.curve_mean(self.weights))

    @lazy
    def cross_hessian(self) -> Reals:
        return np.asarray(-(self.law.probability * self.curvatures) @ self.law.slope)

    @lazy
    def shift_hessian(self) -> Real:
        return self.law.mean(self.curvatures)

    @lazy
    def hessian(self) -> Reals:
        """The Schur complement, which at the optimal shift is the Hessian of the profile."""
        return np.asarray(
            self.parameter_hessian - np.outer(self.cross_hessian, self.cross_hessian) / self.shift_hessian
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
    term = Shifted(law, rho, law.math.number(1))
    for _ in range(5000):
        if term.shift_gradient <= 8 * law.math.eps:
            return term
        term = Shifted(law, rho, term.ratio * (1 + term.shift_gradient / term.shift_hessian))
    raise ArithmeticError("the optimal shift did not converge")


def profile_above(law: Law, rho: Real, lowest: Real) -> Shifted:
    """At the best shift that is at least `lowest`. The term is convex in its shift."""
    free = profile(law, rho)
    return free if free.shift >= lowest else Held(law, rho, law.math.exp(law.value - lowest))
