"""Deterministic solvers of the exact objective, counted in the paper's vector units. The paper has neither."""

import time
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...solver.numerics.arrays import Evaluation, Floats
from ...solver.numerics.minimiser import minimise
from ...solver.objectives import exact_objective
from ...solver.risk import RiskSets

LBFGS_MEMORY = 10


class Visit(NamedTuple):
    """A point at which the solver evaluated the objective, with the work spent once it had done so."""

    work: int
    beta: Floats
    value: float
    seconds: float


def lbfgs(risk: RiskSets, ridge: float, low_enough: float = -np.inf) -> list[Visit]:
    """A gradient costs two units a row, X @ beta and X.T @ v, and the two-loop recursion four a stored pair."""
    visits: list[Visit] = []
    started = time.perf_counter()
    cost = 2 * len(risk.x) + 4 * LBFGS_MEMORY + 7

    def objective(beta: Floats) -> tuple[float, Floats]:
        value, gradient, _ = exact_objective(risk, beta, ridge, hessian=False)
        visits.append(Visit(cost * (len(visits) + 1), beta.copy(), value, time.perf_counter() - started))
        return value, gradient

    def stop_if_low(_: Floats) -> None:
        if visits[-1].value < low_enough:
            raise StopIteration

    options = {"maxcor": LBFGS_MEMORY, "ftol": 0.0, "gtol": 1e-9, "maxfun": 1000}
    minimize(objective, np.zeros(risk.x.shape[1]), jac=True, method="L-BFGS-B", callback=stop_if_low, options=options)
    return visits


def newton(risk: RiskSets, ridge: float) -> list[Visit]:
    """To the gradient's cost add, for each row, four passes for its deviation and d for its outer product; and d^2."""
    visits: list[Visit] = []
    started = time.perf_counter()
    rows, columns = risk.x.shape
    cost = (6 + columns) * rows + columns**2

    def objective(beta: Floats) -> Evaluation:
        evaluation = exact_objective(risk, beta, ridge)
        visits.append(Visit(cost * (len(visits) + 1), beta.copy(), evaluation.value, time.perf_counter() - started))
        return evaluation

    minimise(objective, np.zeros(columns))
    return visits
