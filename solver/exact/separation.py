"""Which coefficients of a fit without a certificate are on their way to infinity."""

import numpy as np

from ..numerics.arrays import Bools, Floats
from ..numerics.curvature import Curvature
from .penalised import Objective, Point

# The loss has nothing more to lose when a Newton step promises less than this.
SPENT = 1e-8
# The share of its value at zero below which a direction's curvature has vanished.
VANISHED = 1e-9
# A move matters if it changes some linear predictor by this much. Rounding among collinear columns does not.
NOTICEABLE = 0.1
FAR = 1e15


def diverging(objective: Objective, here: Point) -> Bools:
    """Those along which the loss is spent and flat, while the others have settled."""
    found, step = np.zeros_like(objective.kept), objective.step(here)
    if objective.ridge > 0 or objective.origin is None or not abs(step @ here.objective.gradient) < SPENT:
        return found
    for move in (step, _overshoot(objective, objective.origin, here)):
        if _reach(objective, move) > NOTICEABLE:
            magnitudes = objective.likelihood.magnitudes[objective.kept]
            sizes = np.abs(move) * np.where(magnitudes > 0, magnitudes, 1)
            found[objective.kept] |= (sizes > 1e-3 * sizes.max()) & (np.abs(move) > 1e-6 * np.abs(here.beta))
    if found.sum() == 1 and _turns_back(objective, objective.origin, here.beta * found[objective.kept]):
        found[:] = False
    return found


def _reach(objective: Objective, move: Floats) -> float:
    return objective.likelihood.reach(objective.widened(move)[:, None]) if move.any() else 0.0


def _overshoot(objective: Objective, origin: Point, here: Point) -> Floats:
    """The part of the coefficients that has gone so far that the slope rounds to zero, and Newton's step with it."""
    metric = origin.objective.hessian
    root = Curvature(metric).root
    shares, axes = np.linalg.eigh(root.T @ here.objective.hessian @ root)
    flat = root @ axes[:, shares < VANISHED]
    part: Floats = np.asarray(flat @ (flat.T @ metric @ here.beta))
    # An extreme value also takes its curvature away, but leaves an optimum that the loss rises beyond.
    if part.any() and objective.at(here.beta + part, hessian=False).objective.value > here.objective.value + SPENT:
        return np.zeros_like(part)
    return part


def _turns_back(objective: Objective, origin: Point, direction: Floats) -> bool:
    """Under separation the loss never exceeds that at zero. One extreme value looks alike, but only nearby."""
    if not direction.any():
        return False
    far = objective.at(direction * FAR / _reach(objective, direction), hessian=False)
    return far.objective.value > origin.objective.value + 1
