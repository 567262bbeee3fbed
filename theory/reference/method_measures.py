"""The stochastic method at one iterate. Every expectation is a sum over all possible samples."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, arithmetic
from ..instances import Iterate, Vector
from .law import Law, Shifted, profile, profile_above
from .law_measures import OneLaw
from .minimiser import minimise
from .model import Model, Objective


class Sample(NamedTuple):
    """One outcome of a draw: its group, and the gradient's parameter part and that group's shift part."""

    probability: Real
    group: int
    gradient: Reals
    shift_gradient: Real


class MethodMeasures(OneLaw):
    """What generic and Cox instances share. A subclass gives the model, the bound on the losses and the samples."""

    def __init__(self, instance: Iterate, parameter: Vector, math: Arithmetic) -> None:
        self.iterate, self.math = instance, math
        self.rho, self.ridge, self.eta = map(math.number, (instance.rho, instance.ridge, instance.eta))
        self.theta = math.array(parameter)
        none = (0,) * len(parameter)
        self.below, self.above = math.array(instance.below or none), math.array(instance.above or none)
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
        return len(self.model.weights)

    @cached_property
    def grouped(self) -> Objective[Law]:
        return self.model.exact(self.theta)

    @cached_property
    def profiled(self) -> Objective[Shifted]:
        return Objective(self.model, self.theta, [profile(law, self.rho) for law in self.grouped.terms])

    @property
    def law(self) -> Law:
        return self.grouped.terms[0]

    @cached_property
    def shifts(self) -> Reals:
        offsets = self.math.array(np.resize(self.iterate.shifts, self.K).tolist())
        return self.clip_shifts(self.grouped.each("value") + offsets)

    def clip_shifts(self, shifts: Reals) -> Reals:
        return np.asarray(np.minimum(np.maximum(shifts, -self.loss_bound - 1), self.loss_bound))

    @cached_property
    def joint(self) -> Objective[Shifted]:
        return self.model.joint(self.theta, self.shifts, self.rho)

    @cached_property
    def profile_optimum(self) -> Objective[Shifted]:
        """The minimiser of the profile, whose shifts are free."""
        return minimise(lambda theta: self.model.profiled(theta, self.rho), self.theta, self.lower, self.upper)

    @cached_property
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

    def _squared_distance(self, theta: Reals, shifts: Reals) -> Real:
        offset = theta - self.optimum.theta
        return offset @ offset + self.model.weights @ (shifts - self.optimum.each("shift")) ** 2

    def _second_moment(self, point: Objective[Shifted]) -> Real:
        weights = self.model.weights
        return sum(
            one.probability * (one.gradient @ one.gradient + one.shift_gradient**2 / weights[one.group])
            for one in self.samples(point)
        )

    def _slope_towards_iterate(self, point: Objective[Shifted]) -> Real:
        shift_part = point.each("shift_gradient") * (self.shifts - self.optimum.each("shift"))
        return point.gradient @ (self.theta - self.optimum.theta) + self.model.weights @ shift_part

    def _paired_mean(self, function: Callable[[Shifted, Shifted], Reals]) -> Real:
        """The mean over groups and atoms of function(term at the iterate, term at the optimum)."""
        pairs = zip(self.joint.terms, self.optimum.terms, strict=True)
        return self.joint.average(here.law.mean(function(here, best)) for here, best in pairs)

    @cached_property
    def squared_distance(self) -> Real:
        return self._squared_distance(self.theta, self.shifts)

    @property
    def parameter_distance(self) -> Real:
        return self.math.norm(self.theta - self.optimum.theta)

    @cached_property
    def joint_gap(self) -> Real:
        return self.joint.value - self.optimum.value

    @cached_property
    def optimum_noise(self) -> Real:
        return self._second_moment(self.optimum)

    @cached_property
    def gradient_moment(self) -> Real:
        return self._second_moment(self.joint)

    @property
    def optimum_mean_w(self) -> Real:
        return 1 - max(self.optimum.each("shift_gradient"), key=abs)

    @property
    def optimum_mean_w2(self) -> Real:
        return max(term.law.mean(term.weights**2) for term in self.optimum.terms)

    @cached_property
    def iterate_slope(self) -> Real:
        return self._slope_towards_iterate(self.joint)

    @cached_property
    def secant(self) -> Real:
        return self.iterate_slope - self._slope_towards_iterate(self.optimum)

    @property
    def joint_bregman(self) -> Real:
        return self.joint_gap - self._slope_towards_iterate(self.optimum)

    @cached_property
    def softplus_bregman(self) -> Real:
        return self._paired_mean(lambda here, best: here.softplus - best.softplus - best.weights * _change(here, best))

    @cached_property
    def secant_energy(self) -> Real:
        return self._paired_mean(lambda here, best: best.curvatures * _change(here, best) ** 2)

    @cached_property
    def next_squared_distance(self) -> Real:
        total = 0
        for one in self.samples(self.joint):
            theta = np.minimum(np.maximum(self.theta - one.gradient * self.eta, self.lower), self.upper)
            shifts = self.shifts.copy()
            shifts[one.group] -= self.eta * one.shift_gradient / self.model.weights[one.group]
            total += one.probability * self._squared_distance(theta, self.clip_shifts(shifts))
        return total

    @cached_property
    def direction(self) -> Reals:
        """A fixed direction in (theta, s), with entries of unlike sizes so that no coordinate's error can hide."""
        return self.math.array([(-0.83) ** index for index in range(len(self.theta) + self.K)])

    @cached_property
    def finer(self) -> Self:
        """The same instance with enough digits that finite differences are exact at the working precision."""
        return self.at_precision(arithmetic(2 * self.math.digits + 20))

    @property
    def difference_step(self) -> Real:
        slope = max(abs(law.slope).max() for law in self.grouped.terms)
        return self.finer.math.number(10) ** -(self.math.digits // 2 + 3) / (1 + slope)

    @cached_property
    def sampled_derivative(self) -> Real:
        along, shift_along = np.split(self.direction, [len(self.theta)])
        return sum(
            one.probability * (one.gradient @ along + one.shift_gradient * shift_along[one.group])
            for one in self.samples(self.joint)
        )

    @cached_property
    def joint_derivative(self) -> Real:
        finer, step = self.finer, self.difference_step
        centre = np.concatenate([finer.theta, finer.shifts])
        points = (np.split(centre + finer.direction * signed, [len(self.theta)]) for signed in (step, -step))
        ahead, behind = (finer.model.joint(theta, shifts, finer.rho).value for theta, shifts in points)
        return self.math.number((ahead - behind) / (2 * step))


def _change(here: Shifted, best: Shifted) -> Reals:
    """The paper's a - a*, for every atom."""
    return np.asarray(here.law.loss - best.law.loss - (here.shift - best.shift))
