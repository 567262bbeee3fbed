"""The fit of more columns than rows.

The loss sees the coefficients only through the centred rows, so a ridge puts the optimum in their span. The fit is made
there. Its certificate comes from the columns as given, and so does not rest on that reduction.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from ..numerics.arrays import Floats
from .certificate import Certificate, bounds, predictor_noise, rounding
from .covariance import Factored
from .newton import Fit, fit_from_zero, start_at_zero
from .passes.protocol import Likelihood
from .penalised import Objective


def fit_wide(cohort: Likelihood, x: Floats, with_columns: Callable[[Floats], Likelihood], ridge: float) -> Fit:
    """`x` are the cohort's columns, and `with_columns` makes the same cohort with others."""
    if ridge == 0:
        return _fit_independent_columns(cohort, x, with_columns)
    centred = x - np.median(x, axis=0)
    # With the largest columns first, and pivoting, a small column keeps its digits beside a huge one.
    by_size = np.argsort(-np.abs(centred).max(axis=0))
    axes, triangle, rows = qr(centred.T[by_size], mode="economic", pivoting=True, overwrite_a=True)
    basis = axes[np.argsort(by_size)]
    small = fit_from_zero(with_columns(np.ascontiguousarray(triangle.T[np.argsort(rows)])), ridge)
    assert not isinstance(small.covariance, Factored)
    coef, kept = basis @ small.coef, np.ones(len(basis), dtype=bool)
    return replace(
        small,
        coef=coef,
        covariance=Factored(basis, small.covariance, 1 / (ridge * cohort.total_weight)),
        kept=kept,
        diverging=~kept,
        certificate=_certify(Objective(cohort, ridge, kept), coef, float(np.linalg.norm(centred, axis=1).max())),
    )


def _certify(objective: Objective, coef: Floats, radius: float) -> Certificate | None:
    """The usual certificate, from nothing but the gradient and that the Hessian is at least the ridge."""
    cohort, root = objective.likelihood, math.sqrt(objective.ridge)
    gradient, sizes = objective.at(coef, hessian=False).objective.gradient, cohort.sizes(coef)
    slope = float(np.linalg.norm(gradient) + rounding(cohort) * np.linalg.norm(sizes.terms) / cohort.total_weight)
    found = bounds(slope / root + predictor_noise(cohort, sizes), 2 * radius / root)
    return None if found is None else Certificate(found[0] / root, found[1], found[0] * math.sqrt(cohort.total_weight))


def _fit_independent_columns(cohort: Likelihood, x: Floats, with_columns: Callable[[Floats], Likelihood]) -> Fit:
    """Most columns are redundant, and no later pass need carry them."""
    used = np.flatnonzero(start_at_zero(cohort, 0.0)[0].kept)
    small = fit_from_zero(with_columns(x.take(used, axis=1)), 0.0)
    columns = x.shape[1]
    coef, (kept, diverging) = np.zeros(columns), np.zeros((2, columns), dtype=bool)
    coef[used], kept[used], diverging[used] = small.coef, small.kept, small.diverging
    covariance = np.full((columns, columns), np.nan)
    covariance[np.ix_(used, used)] = small.covariance
    return replace(small, coef=coef, covariance=covariance, kept=kept, diverging=diverging)
