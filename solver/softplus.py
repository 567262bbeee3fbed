"""The joint and the profiled softplus objective (eq:main-joint-objective, eq:main-profile-objective)."""

from typing import NamedTuple

import numpy as np

from .constants import log_moments
from .groups import Groups
from .numerics.arrays import NO_HESSIAN, Evaluation, Floats, weighted_gram
from .numerics.panels import Expectation, over_nodes, panels
from .objectives import with_regulariser

SHIFT_TOLERANCE = 1e-13
MAX_ROOT_STEPS = 200
# Clipping an exponent here changes a weight by under 1e-300, which no sum can tell.
LARGEST_EXPONENT = np.array(700.0)


class JointEvaluation(NamedTuple):
    """The joint objective in blocks. The shift block of the Hessian is diagonal, so only its diagonal is kept."""

    value: float
    gradient: Floats
    hessian: Floats
    shift_gradient: Floats
    cross_hessian: Floats
    shift_hessian: Floats


def check_rho(rho: float) -> None:
    if not 0 < rho < 1:
        raise ValueError(f"rho must lie strictly between 0 and 1, not {rho}")


def softplus_weight(margin: Floats, rho: float) -> Floats:
    """w = h'(margin) = 1 / (rho + exp(-margin)), written over `margin`."""
    np.exp(np.minimum(np.negative(margin, margin), LARGEST_EXPONENT, out=margin), margin)
    margin += rho
    return np.reciprocal(margin, margin)


def _exp_of_differences(by_row: Floats, by_node: Floats) -> tuple[Floats, Floats]:
    """exp(by_row - by_node), with one exponential for each row; and what was clipped off each row's exponent."""
    exponents = by_row - by_node[0]
    clipped = np.minimum(exponents, LARGEST_EXPONENT)
    return np.exp(by_node[0] - by_node) * np.exp(clipped), exponents - clipped


def optimal_shifts(groups: Groups, beta: Floats, rho: float) -> Floats:
    """Solve E_k w = 1 in every group at once: Newton's method on log E_k w, kept inside a shrinking bracket."""
    return _shifts_at(groups, groups.risk.x @ beta, rho)


def _shifts_at(groups: Groups, predictors: Floats, rho: float) -> Floats:
    check_rho(rho)
    risk = groups.risk
    first, second = (groups.log_mean_exp(moment) for moment in log_moments(risk, predictors))
    upper = first
    lower = np.minimum.accumulate(predictors)[risk.sizes[groups.starts] - 1] + np.log1p(-rho) - 1
    shifts = np.maximum(first + np.log1p(-np.minimum(rho * np.exp(second - 2 * first), 0.5)), lower)
    last_move = upper - lower
    settled = np.zeros(len(groups), dtype=bool)
    for _ in range(MAX_ROOT_STEPS):
        mean, mean_square = np.zeros((2, len(groups)))
        for panel in panels(groups, shifts):
            weights, squares = Expectation(panel), Expectation(panel)
            for block in panel.blocks():
                weight, _ = _exp_of_differences(-predictors[block.rows], -panel.nodes)
                weight += rho
                weights.add(block, np.reciprocal(weight, out=weight))
                squares.add(block, np.square(weight, out=weight))
            mean[panel.members], mean_square[panel.members] = weights.total, squares.total
        lower, upper = np.where(mean > 1, shifts, lower), np.where(mean > 1, upper, shifts)
        step = np.log(mean) * mean / np.maximum(mean - rho * mean_square, 1e-200)
        # The error left by a Newton step is below its square, since the kernel's derivatives bound each other.
        last_step = step * np.clip(step, -1, 1) <= SHIFT_TOLERANCE / 100
        trusted = (lower < shifts + step) & (shifts + step < upper) & (np.abs(step) <= last_move / 2)
        target = np.where(settled, shifts, np.where(trusted | last_step, shifts + step, (lower + upper) / 2))
        last_move, shifts = np.abs(target - shifts), target
        settled |= last_step | (upper - lower <= SHIFT_TOLERANCE + 4 * np.spacing(np.abs(shifts)))
        if settled.all():
            return np.asarray(shifts)
    raise ArithmeticError("the optimal shifts did not converge; are the linear predictors finite?")


def joint_objective(
    groups: Groups, beta: Floats, shifts: Floats, rho: float, ridge: float = 0.0, *, hessian: bool = True
) -> JointEvaluation:
    """G(beta, shifts), with Euclidean derivatives in both arguments."""
    return joint_parts(groups, beta, groups.risk.x @ beta, shifts, rho, ridge, value=True, hessian=hessian)


def joint_parts(
    groups: Groups,
    beta: Floats,
    predictors: Floats,
    shifts: Floats,
    rho: float,
    ridge: float,
    *,
    value: bool,
    hessian: bool,
) -> JointEvaluation:
    """The value costs a logarithm for each node and row. Without `value` it is NaN."""
    check_rho(rho)
    risk, share = groups.risk, groups.weights
    mean_value, mean_weight, mean_curvature = np.zeros((3, len(groups)))
    row_weight, row_curvature = np.zeros((2, len(predictors)))
    cross = np.zeros((len(groups), len(beta)))
    for panel in panels(groups, shifts):
        values, weights, curvatures, crosses = (Expectation(panel, x) for x in (None, None, None, risk.x))
        for block in panel.blocks():
            # With t = rho exp(margin): rho h = log(1 + t), rho w = t / (1 + t), and the curvature is w / (1 + t).
            odds, clipped = _exp_of_differences(predictors[block.rows], panel.nodes - np.log(rho))
            if value:
                values.add(block, np.log1p(odds) + clipped)
            denominator = odds + 1
            weight, masses = np.divide(odds, denominator, out=odds), panel.masses(block)
            weights.add(block, weight)
            row_weight[block.rows] += over_nodes(masses, weight) / rho
            if hessian:
                curvature = np.divide(weight, denominator, out=weight)
                curvatures.add(block, curvature)
                crosses.add(block, curvature)
                row_curvature[block.rows] += over_nodes(masses, curvature) / rho
        for mean, found in (
            (mean_value, values),
            (mean_weight, weights),
            (mean_curvature, curvatures),
            (cross, crosses),
        ):
            mean[panel.members] = found.total / rho
    gram = weighted_gram(risk.x, np.maximum(row_curvature, 0)) if hessian else NO_HESSIAN
    total = float(share @ (shifts - 1 + mean_value)) if value else np.nan
    normalisers = Evaluation(total, row_weight @ risk.x, gram)
    return JointEvaluation(
        *with_regulariser(risk, beta, ridge, normalisers),
        shift_gradient=share * (1 - mean_weight),
        cross_hessian=-share[:, None] * cross,
        shift_hessian=share * mean_curvature,
    )


def profiled_objective(
    groups: Groups, beta: Floats, rho: float, ridge: float = 0.0, *, hessian: bool = True
) -> Evaluation:
    """The joint objective at the optimal shifts; its Hessian is the Schur complement (eq:profile-hessian)."""
    return profile_parts(groups, beta, groups.risk.x @ beta, rho, ridge, value=True, hessian=hessian)


def profile_parts(
    groups: Groups, beta: Floats, predictors: Floats, rho: float, ridge: float, *, value: bool, hessian: bool
) -> Evaluation:
    shifts = _shifts_at(groups, predictors, rho)
    joint = joint_parts(groups, beta, predictors, shifts, rho, ridge, value=value, hessian=hessian)
    if not hessian:
        return Evaluation(joint.value, joint.gradient, NO_HESSIAN)
    # A group whose weights are all saturated has no curvature at all, and nothing to subtract.
    inverse = 1 / np.maximum(joint.shift_hessian, 1e-200)
    return Evaluation(joint.value, joint.gradient, joint.hessian - weighted_gram(joint.cross_hessian, inverse))
