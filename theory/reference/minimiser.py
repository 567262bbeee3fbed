"""Newton's method on a box of a few dimensions, to the working precision."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..arithmetic import Arithmetic, Reals, square
from .model import Objective, Term, plus_identity


def minimise(
    objective: Callable[[Reals], Objective[Term]], start: Reals, lower: Reals, upper: Reals
) -> Objective[Term]:
    """The objective at its minimiser in the box. Only a strongly convex one may have infinite limits."""
    here = objective(start)
    math = here.model.math
    if (lower == upper).all():
        return here
    previous, damping = None, math.sqrt(math.eps)
    for _ in range(300):
        size = abs(sum(here.hessian.diagonal())) + math.eps
        damped = plus_identity(here.hessian, size * damping)
        step = _box_step(math, damped, here.gradient, lower - here.theta, upper - here.theta)
        if (step == 0).all():
            return here
        decrease = -(here.gradient @ step)
        # Below this the values cannot show progress; full steps go on for as long as they shrink.
        unresolved = decrease <= 1000 * math.eps * (1 + abs(here.value))
        if unresolved and previous is not None and (decrease <= square(math.eps) or decrease > previous / 4):
            return here
        previous = decrease if unresolved else None
        for _ in range(4 * math.digits):
            there = objective(np.minimum(np.maximum(here.theta + step, lower), upper))
            if unresolved or there.value <= here.value + here.gradient @ step / 10:
                break
            step = step / 2
        here = there
    raise ArithmeticError("the reference minimiser did not converge")


def _box_step(math: Arithmetic, hessian: Reals, gradient: Reals, lower: Reals, upper: Reals) -> Reals:
    """The minimiser of the quadratic model on the box: the best of the feasible minimisers on its faces."""
    options = [[low] if low == high else [None, low, high] for low, high in zip(lower, upper, strict=True)]
    # Where the gradient presses against a side that has been reached, that side is the likeliest.
    for sides, slope in zip(options, gradient, strict=True):
        if len(sides) > 1 and sides[pressed := 1 if slope > 0 else 2] == 0:
            sides.insert(0, sides.pop(pressed))
    steps, zero = [], math.number(0)
    for face in product(*options):
        free = [index for index, side in enumerate(face) if side is None]
        step = np.array([zero if side is None else side for side in face])
        if free:
            step[free] = math.solve(hessian[free][:, free], -(gradient + hessian @ step)[free])
        if all(lower[index] <= step[index] <= upper[index] for index in free):
            held = zip(face, gradient + hessian @ step, lower, upper, strict=True)
            if all(side is None or side == (low if slope > 0 else high) for side, slope, low, high in held):
                return step
            steps.append(step)
    return min(steps, key=lambda step: gradient @ step + step @ hessian @ step / 2)
