"""Newton's method on the partial likelihood, to the rounding of its gradient."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ..arrays import NO_HESSIAN, Bools, Evaluation, Floats
from .certificate import Certificate, Curvature, certify
from .interface import Likelihood

MAX_STEPS = 200
MAX_HALVINGS = 100
# A column is redundant when the columns before it explain all but this share of its information.
REDUNDANCY = 1e-11
# The gradient's norm, in the inverse Hessian's, at which the fit is final; and below which slow progress means
# rounding, or a coefficient on its way to infinity.
CONVERGED, STALLED = 1e-11, 1e-6


@dataclass(frozen=True)
class Fit:
    """A redundant column is not `kept`: its coefficient is 0 and its covariances are NaN."""

    coef: Floats
    covariance: Floats
    log_likelihood: float
    null_log_likelihood: float
    degrees_of_freedom: float
    kept: Bools
    diverging: Bools
    certificate: Certificate | None


class Point(NamedTuple):
    """Coefficients of the kept columns, with the objective there."""

    beta: Floats
    objective: Evaluation


class Objective:
    """The loss per event plus the ridge, in the kept columns."""

    def __init__(self, likelihood: Likelihood, ridge: float, kept: Bools) -> None:
        self.likelihood, self.ridge, self.kept = likelihood, ridge, kept

    def widened(self, beta: Floats) -> Floats:
        coef = np.zeros(len(self.kept))
        coef[self.kept] = beta
        return coef

    def at(self, beta: Floats, *, hessian: bool = True) -> Point:
        return self.penalised(beta, self.likelihood.evaluate(self.widened(beta), hessian=hessian))

    def penalised_hessian(self, total: Floats) -> Floats:
        return total[np.ix_(self.kept, self.kept)] / self.likelihood.total_weight + self.ridge * np.eye(self.kept.sum())

    def penalised(self, beta: Floats, total: Evaluation) -> Point:
        events, ridge, kept = self.likelihood.total_weight, self.ridge, self.kept
        hessian = self.penalised_hessian(total.hessian) if total.hessian.size else NO_HESSIAN
        value = total.value / events + ridge / 2 * float(beta @ beta)
        return Point(beta, Evaluation(value, total.gradient[kept] / events + ridge * beta, hessian))

    def is_no_worse(self, there: Point, here: Point) -> bool:
        """Armijo's condition, with an allowance for the rounding of the values."""
        slope = here.objective.gradient @ (there.beta - here.beta)
        rounding = 1e-13 * (1 + abs(here.objective.value) + np.abs(here.beta) @ self.likelihood.magnitudes[self.kept])
        return bool(there.objective.value <= here.objective.value + 1e-4 * slope + rounding)

    def result(self, here: Point, null_value: float, moved: float = 0.0) -> Fit:
        beta, (value, gradient, hessian) = here
        events, kept, curvature = self.likelihood.total_weight, self.kept, Curvature(hessian)
        certificate = certify(self.likelihood, kept, here.objective, curvature, moved)
        inverse = curvature.root @ curvature.root.T
        covariance = np.full((len(kept), len(kept)), np.nan)
        covariance[np.ix_(kept, kept)] = inverse / events
        # On the way to infinity the Newton step stays large, while the other coefficients have settled.
        step, magnitudes = np.abs(self.widened(curvature.solve(gradient))), self.likelihood.magnitudes
        moves = step * np.where(magnitudes > 0, magnitudes, 1)
        unsettled = (moves > max(1e-3 * moves.max(), 1e-6)) & (step > 1e-6 * np.abs(self.widened(beta)))
        stalled = certificate is None and self.ridge == 0 and curvature.norm(gradient) < 100 * STALLED
        return Fit(
            coef=self.widened(beta),
            covariance=covariance,
            log_likelihood=-events * (value - self.ridge / 2 * float(beta @ beta)),
            null_log_likelihood=-null_value,
            degrees_of_freedom=len(beta) - self.ridge * float(np.trace(inverse)),
            kept=kept,
            diverging=stalled & unsettled,
            certificate=certificate,
        )


class NoInformation(ValueError):
    """No column varies within any risk set."""


def independent_columns(hessian: Floats, noise: Floats) -> Bools:
    """A Cholesky factorisation in the columns' own order, so that of collinear columns the last one goes."""
    kept = np.diag(hessian) > noise
    with suppress(np.linalg.LinAlgError):
        if kept.all() and (np.diag(np.linalg.cholesky(hessian)) ** 2 > REDUNDANCY * np.diag(hessian)).all():
            return kept
    factor, rank = np.zeros_like(hessian), 0
    for column in np.flatnonzero(kept):
        row = (
            solve_triangular(factor[:rank, :rank], hessian[column, :column][kept[:column]], lower=True)
            if rank
            else np.empty(0)
        )
        pivot = hessian[column, column] - row @ row
        kept[column] = pivot > REDUNDANCY * hessian[column, column]
        if kept[column]:
            factor[rank, :rank], factor[rank, rank] = row, np.sqrt(pivot)
            rank += 1
    return kept


def start_at_zero(likelihood: Likelihood, ridge: float) -> tuple[Objective, Point, float]:
    """The objective without its redundant columns, its state at zero, and the null model's loss."""
    null = likelihood.evaluate(np.zeros(len(likelihood.magnitudes)))
    noise = likelihood.total_weight * (1e-11 * likelihood.magnitudes) ** 2
    kept = independent_columns(null.hessian, noise) if ridge == 0 else np.ones(len(noise), dtype=bool)
    if not kept.any():
        raise NoInformation
    objective = Objective(likelihood, ridge, kept)
    return objective, objective.penalised(np.zeros(kept.sum()), null), null.value


def newton(objective: Objective, here: Point, tolerance: float = CONVERGED) -> Point:
    previous = np.inf
    for _ in range(MAX_STEPS):
        curvature = Curvature(here.objective.hessian)
        decrement = curvature.norm(here.objective.gradient)
        if decrement <= tolerance or previous / 10 < decrement < STALLED:
            break
        step, previous = -curvature.solve(here.objective.gradient), decrement
        for _ in range(MAX_HALVINGS):
            there = objective.at(here.beta + step)
            if objective.is_no_worse(there, here):
                break
            step /= 2
        else:
            break
        here = there
    return here


def fit_carefully(likelihood: Likelihood, ridge: float) -> Fit:
    objective, origin, null_value = start_at_zero(likelihood, ridge)
    return objective.result(newton(objective, origin), null_value)
