"""Newton's method on a box of a few dimensions, to the working precision."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..arithmetic import Arithmetic, Reals
from .model import Objective, Term


def minimise(
    objective: Callable[[Reals], Objective[Term]], start: Reals, lower: Reals, upper: Reals
) -> Objective[Term]:
    """The objective at its minimiser in the box. Only a strongly convex one may have infinite limits."""
    here = objective(start)
    math = here.model.math
    previous = None
    for _ in range(300):
        size = abs(np.trace(here.hessian)) + math.eps
        damped = here.hessian + np.eye(len(start), dtype=int) * (size * math.sqrt(math.eps))
        step = _box_step(math, damped, here.gradient, lower - here.theta, upper - here.theta)
        decrease = -(here.gradient @ step)
        # Below this the values cannot show progress; full steps go on for as long as they shrink.
        unresolved = decrease <= 1000 * math.eps * (1 + abs(here.value))
        if unresolved and previous is not None and (decrease <= math.eps**2 or decrease > previous / 4):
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
    steps = []
    for face in product(*options):
        free = np.array([side is None for side in face])
        step = math.array([0 if side is None else side for side in face])
        if free.any():
            step[free] = math.solve(hessian[np.ix_(free, free)], -(gradient + hessian @ step)[free])
        if (lower <= step).all() and (step <= upper).all():
            if list(free) == [len(sides) > 1 for sides in options]:
                return step
            steps.append(step)
    return min(steps, key=lambda step: gradient @ step + step @ hessian @ step / 2)
