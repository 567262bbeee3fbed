"""The stochastic method at one iterate. Every expectation is a sum over all possible samples."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from typing import NamedTuple, Self

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, square
from ..instances import Iterate, Vector
from .law import Law, Shifted, profile, profile_above
from .law_measures import OneLaw
from .lazy import lazy
from .minimiser import minimise
from .model import Model, Objective


class Sample(NamedTuple):
    """One outcome of a draw, in any copy of its group: the group, and the gradient's parameter and shift parts."""

    probability: Real
    group: int
    gradient: Reals
    shift_gradient: Real


class MethodMeasures(OneLaw):
    """What generic and Cox instances share. A subclass gives the model, the bound on the losses and the samples."""

    SETTINGS: tuple[str, ...] = ("rho", "ridge", "eta")
    # What does not depend on delta, rho or the step size, and so carries over when only those change.
    DATA_ONLY: tuple[str, ...] = ()

    def __init__(self, instance: Iterate, parameter: Vector, math: Arithmetic) -> None:
        self.iterate, self.math = instance, math
        self.rho, self.ridge, self.eta = map(math.number, (instance.rho, instance.ridge, instance.eta))
        none = (0,) * len(parameter)
        self.theta, self.below, self.above = math.array((parameter, instance.below or none, instance.above or none))
        self.lower, self.upper = self.theta - self.below, self.theta + self.above

    @property
    def model(self) -> Model:
        raise NotImplementedError

    @property
    def loss_bound(self) -> Real:
        raise NotImplementedError

    def at_precision(self, math: Arithmetic) -> Self:
        raise NotImplementedError

    def samples(self, point: Objective[Shifted]) -> Iterator[Sample]:
        raise NotImplementedError

    @property
    def K(self) -> int:
        raise NotImplementedError

    @property
    def shares(self) -> Reals:
        """The paper's p_k. The model's weight of a group is that of all its copies together."""
        return self.model.weights

    @lazy
    def grouped(self) -> Objective[Law]:
        return self.model.exact(self.theta)

    @lazy
    def profiled(self) -> Objective[Shifted]:
        return Objective(self.model, self.theta, [profile(law, self.rho) for law in self.grouped.terms])

    @property
    def law(self) -> Law:
        return self.grouped.terms[0]

    @lazy
    def shifts(self) -> Reals:
        offsets = self.math.array(list(islice(cycle(self.iterate.shifts), len(self.shares))))
        return self.clip_shifts(self.grouped.each("value") + offsets)

    def clip_shifts(self, shifts: Reals) -> Reals:
        return np.asarray(np.minimum(np.maximum(shifts, -self.loss_bound - 1), self.loss_bound))

    @lazy
    def joint(self) -> Objective[Shifted]:
        return self.model.joint(self.theta, self.shifts, self.rho)

    @lazy
    def profile_optimum(self) -> Objective[Shifted]:
        """The minimiser of the profile, whose shifts are free."""
        return minimise(lambda theta: self.model.profiled(theta, self.rho), self.theta, self.lower, self.upper)

    @lazy
    def optimum(self) -> Objective[Shifted]:
        """z_rho, the joint minimiser with the shifts in their box. Only its floor can bind, since s < F <= B."""
        free, lowest = self.profile_optimum, -self.loss_bound - 1
        if free.each("shift").min() >= lowest:
            return free

        def boxed(theta: Reals) -> Objective[Shifted]:
            laws = self.model.exact(theta).terms
            return Objective(self.model, theta, [profile_above(law, self.rho, lowest) for law in laws])

        return minimise(boxed, free.theta, self.lower, self.upper)

    def spread(self, slopes: Reals) -> Real:
        """A bound on how far the difference of two losses can move within the domain, given all their gradients."""
        return (slopes.max(axis=0) - slopes.min(axis=0)) @ np.maximum(self.below, self.above)

    def _second_moment(self, point: Objective[Shifted]) -> Real:
        shares = self.shares
        return sum(
            one.probability * (one.gradient @ one.gradient + square(one.shift_gradient) / shares[one.group])
            for one in self.samples(point)
        )

    def _slope_towards_iterate(self, point: Objective[Shifted]) -> Real:
        shift_part = point.each("shift_gradient") * (self.shifts - self.optimum.each("shift"))
        return point.gradient @ (self.theta - self.optimum.theta) + self.model.weights @ shift_part

    def _paired_mean(self, function: Callable[[Shifted, Shifted], Reals]) -> Real:
        """The mean over groups and atoms of function(term at the iterate, term at the optimum)."""
        pairs = zip(self.joint.terms, self.optimum.terms, strict=True)
        return self.joint.average(here.law.mean(function(here, best)) for here, best in pairs)

    @lazy
    def squared_distance(self) -> Real:
        offset = self.theta - self.optimum.theta
        return offset @ offset + self._shift_distance

    @lazy
    def _shift_distance(self) -> Real:
        return self.model.weights @ square(self.shifts - self.optimum.each("shift"))

    @property
    def parameter_distance(self) -> Real:
        return self.math.norm(self.theta - self.optimum.theta)

    @lazy
    def joint_gap(self) -> Real:
        return self.joint.value - self.optimum.value

    @lazy
    def optimum_noise(self) -> Real:
        return self._second_moment(self.optimum)

    @lazy
    def gradient_moment(self) -> Real:
        return self._second_moment(self.joint)

    @property
    def optimum_mean_w(self) -> Real:
        return 1 - max(self.optimum.each("shift_gradient"), key=abs)

    @property
    def optimum_mean_w2(self) -> Real:
        return max(term.law.mean(square(term.weights)) for term in self.optimum.terms)

    @lazy
    def iterate_slope(self) -> Real:
        return self._slope_towards_iterate(self.joint)

    @lazy
    def secant(self) -> Real:
        return self.iterate_slope - self._slope_towards_iterate(self.optimum)

    @property
    def joint_bregman(self) -> Real:
        return self.joint_gap - self._slope_towards_iterate(self.optimum)

    @lazy
    def softplus_bregman(self) -> Real:
        return self._paired_mean(lambda here, best: here.softplus - best.softplus - best.weights * _change(here, best))

    @lazy
    def secant_energy(self) -> Real:
        return self._paired_mean(lambda here, best: best.curvatures * square(_change(here, best)))

    @lazy
    def next_squared_distance(self) -> Real:
        """A step moves the parameter, and the shift of the one group that was drawn."""
        chance, group, gradient, shift_gradient = map(np.array, zip(*self.samples(self.joint), strict=True))
        offset = np.minimum(np.maximum(self.theta - gradient * self.eta, self.lower), self.upper) - self.optimum.theta
        share, before, best = self.shares[group], self.shifts[group], self.optimum.each("shift")[group]
        after = self.clip_shifts(before - shift_gradient * self.eta / share)
        shift_change = share * (square(after - best) - square(before - best))
        return chance @ (square(offset).sum(axis=1) + shift_change) + self._shift_distance

    @lazy
    def direction(self) -> Reals:
        """A fixed direction in (theta, s), with entries of unlike sizes so that no coordinate's error can hide."""
        return self.math.array([(-0.83) ** index for index in range(len(self.theta) + len(self.shares))])

    @lazy
    def finer(self) -> Self:
        """The same instance with enough digits that finite differences are exact at the working precision."""
        math = self.math.with_digits(2 * self.math.digits + 20)
        with math.precision:
            return self.at_precision(math)

    @property
    def difference_step(self) -> Real:
        slope = max(abs(law.slope).max() for law in self.grouped.terms)
        return self.finer.math.number(10.0 ** -(self.math.digits // 2 + 3)) / (1 + slope)

    @lazy
    def sampled_derivative(self) -> Real:
        along, shift_along = np.split(self.direction, [len(self.theta)])
        return sum(
            one.probability * (one.gradient @ along + one.shift_gradient * shift_along[one.group])
            for one in self.samples(self.joint)
        )

    @lazy
    def joint_derivative(self) -> Real:
        finer, step = self.finer, self.difference_step
        with finer.math.precision:
            centre = np.concatenate([finer.theta, finer.shifts])
            points = (np.split(centre + finer.direction * signed, [len(self.theta)]) for signed in (step, -step))
            ahead, behind = (finer.model.joint(theta, shifts, finer.rho).value for theta, shifts in points)
            return self.math.number((ahead - behind) / (2 * step))


def _change(here: Shifted, best: Shifted) -> Reals:
    """The paper's a - a*, for every atom."""
    return np.asarray(here.law.loss - best.law.loss - (here.shift - best.shift))
