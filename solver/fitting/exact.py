"""Newton's method on the partial likelihood, to the rounding of its gradient."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ..arrays import Bools, Floats
from .certificate import EPS, Certificate, Curvature, certify
from .covariance import Covariance
from .interface import Likelihood
from .objective import Objective, Point
from .separation import diverging

MAX_STEPS = 200
MAX_HALVINGS = 100
# A column is redundant when the columns before it explain all but this share of its information.
REDUNDANCY = 1e-11
# A score statistic above this is no chance.
CLEAR_SLOPE = 1000.0
# The gradient's norm, in the inverse Hessian's, at which the fit is final; and below which slow progress means
# rounding, or a coefficient on its way to infinity.
CONVERGED, STALLED = 1e-11, 1e-6


@dataclass(frozen=True)
class Fit:
    """A redundant column is not `kept`: its coefficient is 0 and its covariances are NaN."""

    coef: Floats
    covariance: Covariance
    log_likelihood: float
    null_log_likelihood: float
    degrees_of_freedom: float
    kept: Bools
    diverging: Bools
    certificate: Certificate | None


def as_fit(objective: Objective, here: Point, null_value: float, *, last_step: bool = False) -> Fit:
    """With `last_step`, the coefficients are those after one more Newton step, and the rest is that of `here`."""
    beta, (value, gradient, hessian) = here
    events, kept, ridge = objective.likelihood.total_weight, objective.kept, objective.ridge
    curvature = Curvature(hessian)
    certificate = certify(objective.likelihood, kept, beta, here.objective, curvature, last_step=last_step)
    inverse = curvature.inverse
    covariance = np.full((len(kept), len(kept)), np.nan)
    # Where the curvature has vanished, the variance is infinite.
    with np.errstate(over="ignore"):
        covariance[np.ix_(kept, kept)] = inverse / events
    # Only the penalty's share of the value changes to first order.
    beta = beta - curvature.solve(gradient) if last_step else beta
    loss = events * (value - ridge / 2 * float(beta @ beta))
    return Fit(
        coef=objective.widened(beta),
        covariance=covariance,
        # An optimum at zero can round to just below the null model.
        log_likelihood=-(min(loss, null_value) if loss <= null_value + events * objective.rounding(here) else loss),
        null_log_likelihood=-null_value,
        degrees_of_freedom=len(beta) - ridge * float(np.trace(inverse)),
        kept=kept,
        diverging=diverging(objective, here) if certificate is None else np.zeros_like(kept),
        certificate=certificate,
    )


class NoInformation(ValueError):
    """No column varies within any risk set."""


def independent_columns(hessian: Floats, noise: Floats, slope: Floats | None = None) -> Bools:
    """A Cholesky factorisation in the columns' own order, so that of collinear columns the last one goes.

    The loss is flat along a redundant direction. So a column stays, however little information it has of its own, if
    its own part of the `slope` is clear: as when one early event among a million rows is all that sets it apart.
    """
    kept = np.diag(hessian) > noise
    with suppress(np.linalg.LinAlgError):
        if kept.all() and (np.diag(np.linalg.cholesky(hessian)) ** 2 > REDUNDANCY * np.diag(hessian)).all():
            return kept
    factor, slopes, rank = np.zeros_like(hessian), np.zeros(len(kept)), 0
    for column in np.flatnonzero(kept):
        row = (
            solve_triangular(factor[:rank, :rank], hessian[column, :column][kept[:column]], lower=True)
            if rank
            else np.empty(0)
        )
        pivot, least = hessian[column, column] - row @ row, REDUNDANCY * hessian[column, column]
        own_slope = 0.0 if slope is None else slope[column] - row @ slopes[:rank]
        kept[column] = pivot > least or own_slope**2 > CLEAR_SLOPE * least
        if kept[column]:
            root = np.sqrt(max(pivot, EPS * hessian[column, column]))
            factor[rank, :rank], factor[rank, rank], slopes[rank] = row, root, own_slope / root
            rank += 1
    return kept


def start_at_zero(likelihood: Likelihood, ridge: float) -> tuple[Objective, Point, float]:
    """The objective without its redundant columns, its state at zero, and the null model's loss."""
    null = likelihood.evaluate(np.zeros(len(likelihood.magnitudes)))
    noise = likelihood.total_weight * (1e-11 * likelihood.magnitudes) ** 2
    # To compare with the information, it is taken per subject. A row may stand for up to a million of them.
    weight = likelihood.total_weight / likelihood.rows
    slope = null.gradient / np.sqrt(np.clip(1, weight / 1e6, weight))
    kept = independent_columns(null.hessian, noise, slope) if ridge == 0 else np.ones(len(noise), dtype=bool)
    if not kept.any():
        raise NoInformation
    objective = Objective(likelihood, ridge, kept)
    objective.origin = objective.penalised(np.zeros(kept.sum()), null)
    return objective, objective.origin, null.value


def newton(objective: Objective, here: Point, tolerance: float = CONVERGED) -> Point:
    """It never ends above its start, beyond the rounding there."""
    start, previous = here, np.inf
    for _ in range(MAX_STEPS):
        step = objective.step(here)
        decrement = float(np.sqrt(abs(step @ here.objective.gradient)))
        if decrement <= tolerance or previous / 10 < decrement < STALLED:
            break
        previous = decrement
        for _ in range(MAX_HALVINGS):
            there = objective.at(here.beta + step)
            if objective.is_no_worse(there, here):
                break
            step /= 2
        else:
            break
        here = there
    return here if here.objective.value <= start.objective.value + objective.rounding(start) else start


def fit_carefully(likelihood: Likelihood, ridge: float) -> Fit:
    objective, origin, null_value = start_at_zero(likelihood, ridge)
    return as_fit(objective, newton(objective, origin), null_value)
