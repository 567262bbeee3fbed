"""Newton's method on the partial likelihood, to the rounding of its gradient."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Bools, Evaluation, Floats
from ..numerics.curvature import Curvature, independent_columns
from .certificate import Certificate, certify
from .covariance import Covariance
from .passes.protocol import Likelihood
from .penalised import Objective, Point
from .separation import diverging

MAX_STEPS = 200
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


def informative_columns(likelihood: Likelihood, total: Evaluation) -> Bools:
    """From a pass over all the columns, with its Hessian."""
    noise = likelihood.total_weight * (1e-11 * likelihood.magnitudes) ** 2
    # To compare with the information, the slope is taken per subject. A row may stand for up to a million of them.
    weight = likelihood.total_weight / likelihood.rows
    return independent_columns(total.hessian, noise, total.gradient / np.sqrt(np.clip(1, weight / 1e6, weight)))


def start_at_zero(likelihood: Likelihood, ridge: float) -> tuple[Objective, Point, float]:
    """The objective without its redundant columns, its state at zero, and the null model's loss."""
    null = likelihood.evaluate(np.zeros(len(likelihood.magnitudes)))
    kept = informative_columns(likelihood, null) if ridge == 0 else np.ones(len(null.gradient), dtype=bool)
    if not kept.any():
        raise NoInformation
    objective = Objective(likelihood, ridge, kept)
    objective.origin = objective.penalised(np.zeros(kept.sum()), null)
    return objective, objective.origin, null.value


def newton(objective: Objective, here: Point, tolerance: float = CONVERGED, sample: Likelihood | None = None) -> Point:
    """It never ends above its start, beyond the rounding there. The `sample` is that of `Objective.lengths`."""
    start, previous = here, np.inf
    for _ in range(MAX_STEPS):
        step = objective.step(here)
        decrement, length = objective.lengths(here, step, sample)
        if length <= tolerance or previous / 10 < decrement < STALLED:
            break
        if (there := objective.along(here, step)) is None:
            break
        here, previous = there, decrement
    # A pass may have changed its precision on the way, and the certificate takes that of the last one.
    is_worse = not here.objective.value <= start.objective.value + objective.rounding(start)
    return objective.at(start.beta) if is_worse else here


def fit_from_zero(likelihood: Likelihood, ridge: float) -> Fit:
    objective, origin, null_value = start_at_zero(likelihood, ridge)
    return as_fit(objective, newton(objective, origin), null_value)
