"""Theorem 4.3: the full and the compressed estimator on many simulated cohorts of growing size."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
from scipy.special import ndtri

from ...solver.constants import kappa, leaver_ratio
from ...solver.groups import Groups, group
from ...solver.numerics.arrays import Floats
from ...solver.numerics.minimiser import minimise
from ...solver.numerics.prefixes import Prefixes
from ...solver.objectives import exact_objective
from ...solver.risk import risk_sets
from ...solver.softplus import joint_parts
from ...theory.arithmetic import FLOAT_DIGITS, arithmetic
from .estimates import Case, Curve, Estimate, Study, estimate, positive_estimate, proportion
from .rate_studies import Scale

TRUE_BETA = np.array([0.6, -0.4])
FOLLOW_UP = 0.8
MAX_STEPS = 200
ELL_EXPONENT = 1 / 8
# Levels that do not shrink with N break the theorem's condition, and show that the checks can fail.
FIXED_LEVELS = (0.5, 0.3)


def compressed_estimate(groups: Groups, rho: float, start: Floats, hessian: Floats) -> Floats:
    """The joint objective's minimiser, by steps with the exact Hessian, which is within O(rho) of the profile's.

    A shift is kept as its distance below its group's log-normaliser, which hardly moves with beta. So one pass over
    the rows serves a step in both, where the profile would solve for the shifts anew each time.
    """
    risk, beta = groups.risk, start
    below = np.full(len(groups), -np.log1p(-rho))
    for _ in range(MAX_STEPS):
        predictors = risk.x @ beta
        normalisers = groups.log_mean_exp(Prefixes(risk.x, predictors).log_means(risk.sizes))
        joint = joint_parts(groups, beta, predictors, normalisers - below, rho, 0.0, value=False, hessian=False)
        mean_weight = 1 - joint.shift_gradient / groups.weights
        if max(np.linalg.norm(joint.gradient), np.abs(mean_weight - 1).max()) <= 1e-4 * rho:
            return beta
        beta, below = beta - np.linalg.solve(hessian, joint.gradient), below - np.log(mean_weight) / (1 - rho)
    raise ArithmeticError("the compressed estimator did not converge")


def _one_cohort(rng: np.random.Generator, subjects: int, delta: float, rho: float) -> dict[str, float]:
    """Bounded covariates, independent censoring and a fixed end of follow-up, so that risk sets stay large."""
    x = rng.uniform(-1, 1, (subjects, len(TRUE_BETA)))
    failure, censoring = rng.exponential(np.exp(-x @ TRUE_BETA)), np.minimum(rng.exponential(4, subjects), FOLLOW_UP)
    risk = risk_sets(x, np.minimum(failure, censoring), failure <= censoring)
    groups = group(risk, Fraction(delta))
    full = minimise(lambda beta: exact_objective(risk, beta), TRUE_BETA, tolerance=1e-8).beta
    hessian = exact_objective(risk, full).hessian

    compressed = compressed_estimate(groups, rho, full, hessian)
    standard_error = np.sqrt(np.linalg.inv(risk.events * hessian)[0, 0])
    return {
        "distance": np.sqrt(subjects) * np.linalg.norm(compressed - full),
        "condition": np.sqrt(subjects) * ((leaver_ratio(risk, full) * delta) ** 2 + rho * kappa(risk, full)),
        "z": (compressed[0] - TRUE_BETA[0]) / standard_error,
        "exact_z": (full[0] - TRUE_BETA[0]) / standard_error,
        "K": len(groups),
        "c": risk.sizes[-1] / subjects,
        "X": risk.radius,
        "nu": np.linalg.eigvalsh(hessian)[0],
    }


def _cohorts(count: int, subjects: int, delta: float, rho: float, seed: int) -> dict[str, Floats]:
    rng = np.random.default_rng([seed, subjects])
    results = [_one_cohort(rng, subjects, delta, rho) for _ in range(count)]
    return {name: np.array([result[name] for result in results]) for name in results[0]}


def _family(family: str, count: int, sizes: tuple[int, ...], scheduled: bool, seed: int) -> Study:
    cases: list[Case] = []
    distances: list[Estimate] = []
    shifts: list[Estimate] = []
    earlier_condition = None
    for subjects in sizes:
        ell = subjects**ELL_EXPONENT
        delta, rho = (subjects**-0.25 / ell, subjects**-0.5 / ell) if scheduled else FIXED_LEVELS
        found = _cohorts(count, subjects, delta, rho, seed)
        distances.append(estimate(found["distance"]))
        shifts.append(estimate(found["K"]))
        known = SimpleNamespace(
            math=arithmetic(FLOAT_DIGITS),
            N=subjects,
            ell=ell,
            delta=delta,
            K=found["K"].max(),
            c=found["c"].min(),
            X=found["X"].max(),
            nu=found["nu"].min(),
            condition=found["condition"].mean(),
            earlier_condition=earlier_condition,
        )
        if earlier_condition is not None:
            estimates = {
                "scaled_distance": distances[-1],
                "earlier_distance": distances[-2],
                "coverage": proportion(np.abs(found["z"]) <= ndtri(0.975)),
                "exact_coverage": proportion(np.abs(found["exact_z"]) <= ndtri(0.975)),
                "mean_square_z": positive_estimate(found["z"] ** 2),
            }
            cases.append(Case(family, subjects, count, known, estimates))
        earlier_condition = known.condition
    curves = [
        Curve(family, "√N × distance between the estimators", "N", -ELL_EXPONENT, list(sizes), distances),
        Curve(family, "number of shifts K", "N", 0.25 + ELL_EXPONENT, list(sizes), shifts),
    ]
    return Study(cases, curves)


def statistics(scale: Scale, seed: int) -> Study:
    scheduled = _family("Theorem 4.3's schedule", scale.cohorts, scale.cohort_sizes, True, seed)
    fixed = _family("Fixed δ and ρ", 40, scale.cohort_sizes[-2:], False, seed)
    return Study(scheduled.cases + fixed.cases, scheduled.curves)
