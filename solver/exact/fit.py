"""The exact fit of any cohort. A large one starts from a subsample's fit, and takes cheap passes while those gain much.

Whatever point they reach, Newton's method goes on from it. So a hard cohort costs more passes, and never a new start.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg import solve_triangular

from ..numerics.arrays import Floats
from ..numerics.curvature import Curvature
from .newton import STALLED, Fit, NoInformation, as_fit, fit_from_zero, informative_columns, newton, start_at_zero
from .passes.protocol import FINAL, Likelihood
from .penalised import Objective, Point

# The pilot's fit takes its last step from within this share of its sampling error, about sqrt(columns / rows).
ROUGH = 0.3
# A start that is worse than zero by this much for each event has met a row that the pilot missed.
MISLED = 0.1
# A longer step changes the Hessian by more than a quasi-Newton update can follow.
LONG = 1e-3
# A pass that leaves these shares of the decrement calls for a new rough Hessian, and for exact ones.
SLOW, STUCK = 0.1, 0.5
# A rough Hessian that is below the pilot's by this factor, in some direction, has cancelled there.
IMPLAUSIBLE = 10
MAX_PASSES = 25


def fit_exactly(likelihood: Likelihood, ridge: float) -> Fit:
    if (pilot := likelihood.pilot()) is None:
        return fit_from_zero(likelihood, ridge)
    try:
        small, origin, _ = start_at_zero(pilot, ridge)
    except NoInformation:
        return fit_from_zero(likelihood, ridge)
    near = newton(small, origin, ROUGH * np.sqrt(len(origin.beta) / pilot.rows), pilot)
    objective, null_value = Objective(likelihood, ridge, small.kept), likelihood.null_value()
    objective.origin = Point(origin.beta, origin.objective._replace(value=null_value / likelihood.total_weight))
    with np.errstate(over="ignore", invalid="ignore"):
        here = _quasi_newton(objective, small, near.beta + small.step(near))
    if ridge == 0 and not np.array_equal(informative_columns(likelihood, objective.last_pass), small.kept):
        # The pilot has misjudged a column, or its curvature has vanished on the way to infinity.
        objective = start_at_zero(likelihood, ridge)[0]
        here = objective.at(small.widened(here.beta)[objective.kept])
    here = newton(objective, here, FINAL, pilot)
    if objective.lengths(here, objective.step(here), pilot)[1] > FINAL:
        return as_fit(objective, here, null_value)
    # One last Newton step squares the error. It is so short that the certificate can do without a pass after it.
    fit = as_fit(objective, here, null_value, last_step=True)
    return fit if fit.certificate is not None else as_fit(objective, newton(objective, here), null_value)


def _quasi_newton(objective: Objective, small: Objective, beta: Floats) -> Point:
    """Passes without the exact Hessian. The result, which is expected to be final, has it."""
    assert objective.origin is not None
    guide = small.at(beta).objective.hessian
    here = _roughly(objective, beta, guide) or objective.at(beta, hessian=False).with_hessian(guide)
    if not here.objective.value <= objective.origin.objective.value + MISLED:
        return objective.at(0 * beta)
    previous = np.inf
    for passes in range(MAX_PASSES):
        decrement, length = objective.lengths(here, step := objective.step(here), small.likelihood)
        if decrement > SLOW * max(previous, LONG):
            here = _roughly(objective, here.beta, guide) or here
            decrement, length = objective.lengths(here, step := objective.step(here), small.likelihood)
        if length <= FINAL or (decrement > STUCK * previous and (decrement < STALLED or passes > 5)):
            break
        is_last = passes > 0 and 2 * length * decrement <= FINAL * previous
        if (there := objective.along(here, step, hessian=is_last)) is None:
            break
        if is_last:
            return there
        if length > LONG:
            before, guide = guide, small.at(there.beta).objective.hessian
            hessian = _changed_alike(here.objective.hessian, before, guide)
        else:
            hessian = _bfgs(here, there)
        here, previous = there.with_hessian(hessian), decrement
    return objective.at(here.beta)


def _roughly(objective: Objective, beta: Floats, guide: Floats) -> Point | None:
    if (total := objective.likelihood.evaluate_roughly(objective.widened(beta))) is None:
        return None
    found = objective.penalised(beta, total)
    is_plausible = Curvature(found.objective.hessian - guide / IMPLAUSIBLE).least > 0
    return found if is_plausible else found.with_hessian(guide)


def _changed_alike(hessian: Floats, before: Floats, after: Floats) -> Floats:
    """The `hessian` under the map that takes `before` to `after`: it changes as the pilot's does."""
    with suppress(np.linalg.LinAlgError):
        old, new = np.linalg.cholesky(before), np.linalg.cholesky(after)
        change = solve_triangular(old.T, new.T, check_finite=False)
        return np.asarray(change.T @ hessian @ change)
    return hessian


def _bfgs(here: Point, there: Point) -> Floats:
    step, change = there.beta - here.beta, there.objective.gradient - here.objective.gradient
    expected = here.objective.hessian @ step
    if not min(change @ step, expected @ step) > 0:
        return here.objective.hessian
    gained, lost = np.outer(change, change) / (change @ step), np.outer(expected, expected) / (expected @ step)
    return np.asarray(here.objective.hessian + gained - lost)
