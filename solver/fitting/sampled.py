"""The paper's softplus method as a fit that needs no tuning: rounds of sampling, each ended by a certificate.

A round works in coordinates in which the last certificate's Hessian is the identity, so one step size serves any
columns. It is the paper's method on those coordinates, and reads only the rows that it samples.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..cox_sampling import cox_problem
from ..domains import Box
from ..groups import group
from ..prefixes import Prefixes
from ..risk import RiskSets
from ..stochastic import Iteration, Schedule
from .certificate import Curvature, certify
from .exact import Fit, as_fit, start_at_zero
from .likelihood import CohortLikelihood
from .objective import Objective, Point

BATCH = 2048
FIRST_UPDATES = 100
STEP = 0.1
MAX_ROUNDS = 40
# The method stops, tolerance met or not, after this many times the samples that a well-behaved cohort needs.
PATIENCE = 40


def _round(
    objective: Objective, cohort: CohortLikelihood, here: Point, updates: int, step: float, fineness: float, seed: int
) -> Floats:
    """The averaged iterate of one run from `here`. The levels follow Theorem 4.3, times `fineness`."""
    layout, events = cohort.layout, cohort.total_weight
    root = Curvature(here.objective.hessian).root
    whiten = np.zeros((len(objective.kept), len(root)))
    whiten[objective.kept] = root
    coef, centre = objective.widened(here.beta), cohort.centre - cohort.offset

    def read_rows(positions: Ints) -> Floats:
        rows = np.asarray(cohort.x.take(layout.order.take(positions), axis=0), dtype=float)
        rows -= centre
        return np.asarray(rows @ whiten)

    predictors = cohort.sorted.predictors(coef) - centre @ coef
    risk = RiskSets(predictors[:, None], layout.ends[::-1], layout.deaths[::-1], layout.event_positions[::-1])
    groups = group(risk, round(min(0.1, 0.4 * events**-0.25) * fineness**0.5, 9))
    shifts = groups.log_mean_exp(Prefixes(risk.x, predictors).log_means(risk.sizes))
    penalty = objective.ridge * root.T @ root
    # The events' mean is known, so it goes into the regulariser, as in Section 4.1.
    tilt = (cohort.event_mean - centre) @ whiten
    problem = cox_problem(groups, read_rows=read_rows)
    problem = replace(problem, regulariser_gradient=lambda theta: theta @ penalty - tilt, linear_term=None)
    start = np.linalg.solve(root, here.beta)
    schedule = Schedule(updates, 1e-3 * fineness / np.sqrt(events), step, BATCH, decay=1000, average=True)
    iteration = Iteration(
        problem, schedule, Box(start - 1, start + 1), (shifts.min() - 5, shifts.max() + 5), start, [seed], shifts
    )
    iteration.advance(updates)
    return np.asarray(root @ iteration.estimate[0])


def fit_by_sampling(
    cohort: CohortLikelihood,
    ridge: float,
    tolerance: float,
    seed: int,
    report: Callable[[float], None] = lambda _: None,
) -> Fit:
    """Stop when the certificate is within `tolerance` standard errors. `report` gets the share of the way done."""
    objective, here, null_value = start_at_zero(cohort, ridge)
    events, columns = cohort.total_weight, len(here.beta)
    budget = PATIENCE * max(2 * columns * events / tolerance**2 / BATCH, 10 * FIRST_UPDATES)
    updates, step, fineness, precision = FIRST_UPDATES, STEP, 1.0, 0.0
    for round_seed in np.random.SeedSequence(seed).generate_state(MAX_ROUNDS).tolist():
        curvature = Curvature(here.objective.hessian)
        certificate = certify(cohort, objective.kept, here.beta, here.objective, curvature)
        if budget <= 0 or (certificate is not None and certificate.standard_errors <= tolerance):
            break
        error = np.sqrt(events) * curvature.norm(here.objective.gradient)
        report(min(1.0, (tolerance / error) ** 2) if error else 1.0)
        if precision:
            # The error falls as 1 / sqrt(updates); aim a little below the tolerance.
            updates = int(min(precision * np.clip(1.3 * (error / tolerance) ** 2 - 1, 0.5, 4), budget + FIRST_UPDATES))
        budget -= updates
        fresh = _round(objective, cohort, here, updates, step, fineness, round_seed)
        # Near the optimum the earlier rounds are as good as samples; far from it they are only a start.
        share = updates / (updates + precision)
        pooled = objective.at(here.beta + share * (fresh - here.beta))
        moved = float(np.linalg.norm(np.linalg.solve(curvature.root, fresh - here.beta)))
        if pooled.objective.value >= here.objective.value:
            step, fineness = step / 2, fineness / 2
            precision += updates / 2
        else:
            here, precision = (
                pooled,
                0.0 if moved > 0.1 + 30 * np.sqrt(columns / (BATCH * updates)) else precision + updates,
            )
    return as_fit(objective, here, null_value)
