"""The reference minimiser: a damped Newton method, free or on a ball around the origin."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..domains import Ball
from .arrays import Evaluation, Floats

MAX_STEPS = 200
MAX_HALVINGS = 60


class Minimum(NamedTuple):
    """`gradient_norm` is that of the projected gradient when there is a ball."""

    beta: Floats
    value: float
    gradient_norm: float
    steps: int


def minimise(
    objective: Callable[[Floats], Evaluation], start: Floats, *, radius: float = np.inf, tolerance: float = 1e-10
) -> Minimum:
    """Minimise a smooth convex objective until the gradient norm is at most `tolerance`, or raise ArithmeticError."""
    ball = Ball(radius)

    def residual(point: Floats, gradient: Floats) -> float:
        inside = np.linalg.norm(point - gradient) <= radius
        return float(np.linalg.norm(gradient if inside else point - ball.project(point - gradient)))

    beta = ball.project(np.asarray(start, dtype=np.float64))
    here = objective(beta)
    for steps in range(MAX_STEPS):
        norm = residual(beta, here.gradient)
        if norm <= tolerance:
            return Minimum(beta, here.value, norm, steps)
        direction = _model_step(beta, here, radius)
        for _ in range(MAX_HALVINGS):
            there = objective(beta + direction)
            # Near the minimum the values differ by rounding alone, and only the gradient shows progress.
            level = there.value <= here.value + 1e-13 * (1 + abs(here.value))
            if there.value < here.value + 1e-4 * here.gradient @ direction or (
                level and residual(beta + direction, there.gradient) < norm
            ):
                break
            direction = direction / 2
        else:
            break
        beta, here = beta + direction, there
    raise ArithmeticError(
        f"the gradient norm stopped at {norm:.2g}, above {tolerance:.2g}: add a ridge, or rescale the covariates"
    )


def _model_step(beta: Floats, here: Evaluation, radius: float) -> Floats:
    """The step to the minimum of the quadratic model on the ball."""
    curvatures, axes = np.linalg.eigh(here.hessian)
    # The floor keeps rounding in the gradient from moving far along flat (collinear) directions.
    curvatures = np.maximum(curvatures, 1e-12 * max(curvatures[-1], np.linalg.norm(here.gradient)))

    def step(multiplier: float) -> Floats:
        return np.asarray(-axes @ (axes.T @ (here.gradient + multiplier * beta) / (curvatures + multiplier)))

    def overshoot(multiplier: float) -> float:
        return float(np.linalg.norm(beta + step(multiplier))) - radius

    if overshoot(0.0) <= 0:
        return step(0.0)
    largest = 2 * (np.linalg.norm(here.gradient) / radius + curvatures[-1])
    return step(brentq(overshoot, 0.0, largest, xtol=1e-300, rtol=1e-15, maxiter=2000))
