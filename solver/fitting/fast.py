"""The fast path of a large fit: start from a subsample's fit, take quasi-Newton passes, and end with one Hessian.

It returns only a certified fit. At any sign of trouble it gives way to the careful path, which starts from zero.
"""

import numpy as np

from ..arrays import Floats
from .certificate import Curvature
from .exact import Fit, NoInformation, as_fit, fit_carefully, independent_columns, newton, start_at_zero
from .interface import FINAL, Likelihood
from .objective import Objective, Point

# The gradient's norm, in the inverse Hessian's, at which the pilot's fit is final.
ROUGH = 1e-2
# A first step that leaves more than this share of the gradient shows that the Hessian has changed on the way.
SLOW = 0.03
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
    start = newton(small, origin, ROUGH)
    # A column that the pilot finds redundant may not be so among all the rows.
    if not small.kept.all() and not np.array_equal(start_at_zero(likelihood, ridge)[0].kept, small.kept):
        return None
    likelihood = likelihood.quickest()
    objective = Objective(likelihood, ridge, small.kept)
    here = _quasi_newton(objective, start.beta, Curvature(start.objective.hessian).root)
    if here is None or (ridge == 0 and not independent_columns(here.objective.hessian, np.zeros(1)).all()):
        return None
    here = newton(objective, here, FINAL)
    if Curvature(here.objective.hessian).norm(here.objective.gradient) > FINAL:
        return None
    # One last Newton step squares the error. It is so short that the certificate can do without a pass after it.
    return as_fit(objective, here, likelihood.null_value(), last_step=True)


def _quasi_newton(objective: Objective, beta: Floats, root: Floats) -> Point | None:
    """BFGS on the exact gradient, from the grouped Hessian or the pilot's. The pass expected to be last has its own."""

    def grouped_inverse() -> Floats | None:
        grouped = objective.likelihood.grouped_hessian()
        own = None if grouped is None else Curvature(objective.penalised_hessian(grouped)).root
        return None if own is None else own @ own.T

    here, previous = objective.at(beta, hessian=False), 0.0
    inverse = root @ root.T if (found := grouped_inverse()) is None else found
    for passes in range(MAX_PASSES):
        step = -inverse @ here.objective.gradient
        decrement = float(np.sqrt(abs(step @ here.objective.gradient)))
        last = decrement * min(1.0, 2 * decrement / previous if previous else 1.0) <= FINAL
        there = objective.at(here.beta + step, hessian=last)
        if not objective.is_no_worse(there, here):
            return None
        if last:
            return there
        gradient = there.objective.gradient
        change = gradient - here.objective.gradient
        is_stale = passes == 0 and gradient @ inverse @ gradient > (SLOW * decrement) ** 2
        if is_stale and (found := grouped_inverse()) is not None:
            inverse = found
        elif (bend := float(change @ step)) > 0:
            pulled = inverse @ change / bend
            inverse += (
                (1 + change @ pulled) / bend * np.outer(step, step) - np.outer(step, pulled) - np.outer(pulled, step)
            )
        here, previous = there, decrement
    return objective.at(here.beta)
