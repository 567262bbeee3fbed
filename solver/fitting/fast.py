"""The fast path of a large fit: start from a subsample's fit, take quasi-Newton passes, and end with one Hessian.

It returns only a certified fit. At any sign of trouble it gives way to the careful path, which starts from zero.
"""

import numpy as np

from ..arrays import Floats
from .binned import BinnedLikelihood
from .certificate import Curvature
from .exact import Fit, NoInformation, as_fit, fit_carefully, independent_columns, newton, start_at_zero
from .interface import FINAL, Likelihood
from .objective import Objective, Point

# The pilot's fit takes its last step from within this share of its sampling error, about sqrt(columns / rows).
ROUGH = 0.5
# Up to this variance of the linear predictor, the pilot's sampling error is like that at zero.
MILD = 0.5
# With fewer rows for each column, the start is too far off to spare a pass even without that error.
LARGE_PILOT = 400
# A first step that leaves more than this share of the gradient shows that the Hessian has changed on the way.
SLOW = 0.03
# A gradient this large, in the norm of the approximate Hessian, shows that to be singular.
WILD = 1e4
MAX_PASSES = 25


def fit_exactly(likelihood: Likelihood, ridge: float) -> Fit:
    pilot = likelihood.pilot()
    fit = None if pilot is None else _fit_quickly(likelihood, pilot, ridge)
    return fit if fit is not None and fit.certificate is not None else fit_carefully(likelihood, ridge)


def _fit_quickly(likelihood: Likelihood, pilot: Likelihood, ridge: float) -> Fit | None:
    try:
        small, origin, _ = start_at_zero(pilot.quickest(), ridge)
    except NoInformation:
        return None
    near = newton(small, origin, ROUGH * np.sqrt(len(origin.beta) / pilot.rows))
    # A column that the pilot finds redundant may not be so among all the rows.
    if not small.kept.all() and not np.array_equal(start_at_zero(likelihood, ridge)[0].kept, small.kept):
        return None
    likelihood = likelihood.quickest()
    objective = Objective(likelihood, ridge, small.kept)
    if pilot.rows >= LARGE_PILOT * len(near.beta):
        near = _less_sampling_error(near, origin, objective)
    with np.errstate(over="ignore", invalid="ignore"):
        here = _quasi_newton(objective, near.beta + small.step(near), near.objective.hessian)
    if here is None or (ridge == 0 and not independent_columns(here.objective.hessian, np.zeros(1)).all()):
        return None
    here = newton(objective, here, FINAL)
    if Curvature(here.objective.hessian).norm(here.objective.gradient) > FINAL:
        return None
    # One last Newton step squares the error. It is so short that the certificate can do without a pass after it.
    return as_fit(objective, here, likelihood.null_value(), last_step=True)


def _less_sampling_error(near: Point, origin: Point, whole: Objective) -> Point:
    """The pilot's gradient errs at `near` much as it does at zero, where that of all the rows costs half a pass."""
    if not isinstance(whole.likelihood, BinnedLikelihood) or near.beta @ origin.objective.hessian @ near.beta > MILD:
        return near
    error = origin.objective.gradient - whole.at(origin.beta, hessian=False).objective.gradient
    return Point(near.beta, near.objective._replace(gradient=near.objective.gradient - error))


def _roughly(objective: Objective, beta: Floats) -> Point | None:
    if not isinstance(objective.likelihood, BinnedLikelihood):
        return None
    found = objective.likelihood.evaluate_roughly(objective.widened(beta))
    return None if found is None else objective.penalised(beta, found)


def _quasi_newton(objective: Objective, beta: Floats, hessian: Floats) -> Point | None:
    """BFGS, from the grouped Hessian or else the given one. The pass that is expected to be last has its own."""
    rough, previous = _roughly(objective, beta), 0.0
    here = rough or objective.at(beta, hessian=False)
    inverse = Curvature(hessian if rough is None else rough.objective.hessian).inverse
    for passes in range(MAX_PASSES):
        step = -inverse @ here.objective.gradient
        decrement = float(np.sqrt(abs(step @ here.objective.gradient)))
        if not decrement < WILD:
            return None
        # So quick an arrival shows that the Hessian hardly changes. Otherwise the covariance gains from one more step.
        if decrement <= FINAL and passes <= 2:
            break
        last = decrement <= FINAL or 2 * decrement**2 <= FINAL * previous
        there = objective.at(here.beta + step, hessian=last)
        if not objective.is_no_worse(there, here):
            return None
        if last:
            return there
        gradient = there.objective.gradient
        change = gradient - here.objective.gradient
        is_stale = passes == 0 and gradient @ inverse @ gradient > (SLOW * decrement) ** 2
        if is_stale and (rough := _roughly(objective, there.beta)) is not None:
            inverse = Curvature(rough.objective.hessian).inverse
        elif (bend := float(change @ step)) > 0:
            pulled = inverse @ change / bend
            inverse += (
                (1 + change @ pulled) / bend * np.outer(step, step) - np.outer(step, pulled) - np.outer(pulled, step)
            )
        here, previous = there, decrement
    return objective.at(here.beta)
