"""The paper's softplus method as a fit that needs no tuning: rounds of sampling, each ended by a certificate.

A round works in coordinates in which the last certificate's Hessian is the identity, so one step size serves any
columns, and reads only the rows that it samples. The certificate's exact gradient serves it as a control variate. That
is our addition; the paper's own method is `minimise_logsumexp`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..cox_sampling import cox_problem
from ..domains import Box
from ..groups import group
from ..numerics.arrays import Floats, Ints
from ..numerics.curvature import Curvature
from ..numerics.prefixes import Prefixes
from ..risk import RiskSets
from ..softplus import softplus_weight
from ..stochastic import Draws, Iteration, Schedule
from .certificate import certify
from .newton import Fit, as_fit, start_at_zero
from .passes.nested.careful import CohortLikelihood
from .penalised import Objective, Point

BATCH = 2048
FIRST_UPDATES, STEP = 100, 0.1
# The method stops, tolerance met or not, after this many rounds or updates.
MAX_ROUNDS, MAX_UPDATES = 100, 20_000
# A round that leaves more than this share of the gradient is slow.
SLOW = 0.5


class _Anchored(Iteration):
    """Each sample's gradient has its value at the start taken off, and the exact gradient there is added.

    So the noise, and the bias from the groups and the softplus, shrink with the distance from the start.
    """

    def anchor(self, gradient: Floats) -> None:
        self._anchor = self.theta, self.shifts, gradient - self.problem.regulariser_gradient(self.theta)

    def directions(self, groups: Ints, draws: Draws) -> tuple[Floats, Floats]:
        (theta, shifts, gradient), (losses, rows) = self._anchor, self.problem.loss(self.theta, draws)
        change = softplus_weight(losses - self.shifts.take(groups), self.rho)
        change -= softplus_weight(rows @ theta[0] - shifts.take(groups), self.rho)
        sampled = (self.importance.take(groups) * change) @ rows[0] / groups.size
        of_shifts = np.bincount(groups[0], change[0], self.shifts.size) * (-self.shift_gain / groups.size)
        return gradient + self.problem.regulariser_gradient(self.theta) + sampled, np.asarray(of_shifts, dtype=float)[
            None
        ]


def _round(objective: Objective, cohort: CohortLikelihood, here: Point, updates: int, step: float, seed: int) -> Floats:
    """The averaged iterate of one run from `here`. The levels follow Theorem 4.3."""
    layout, events = cohort.layout, cohort.total_weight
    # As in Newton's step, the Hessian at zero stands in where the curvature has vanished.
    metric = (objective.origin or here).objective.hessian
    root = Curvature(here.objective.hessian + Curvature(metric).norm(here.objective.gradient) * metric).root
    whiten = np.zeros((len(objective.kept), len(root)))
    whiten[objective.kept] = root
    coef, centre = objective.widened(here.beta), cohort.centre - cohort.offset

    def read_rows(positions: Ints) -> Floats:
        rows = np.asarray(cohort.x.take(layout.order.take(positions), axis=0), dtype=float)
        rows -= centre
        return np.asarray(rows @ whiten)

    predictors = cohort.predictors(coef) - centre @ coef
    risk = RiskSets(predictors[:, None], layout.ends[::-1], layout.deaths[::-1], layout.event_positions[::-1])
    groups = group(risk, round(min(0.1, 0.4 * events**-0.25), 9))
    shifts = groups.log_mean_exp(Prefixes(risk.x, predictors).log_means(risk.sizes))
    penalty = objective.ridge * root.T @ root
    # The events' term is linear, so the exact gradient holds all of it.
    problem = cox_problem(groups, read_rows=read_rows)
    problem = replace(problem, regulariser_gradient=lambda theta: theta @ penalty, linear_term=None)
    start = np.linalg.solve(root, here.beta)
    schedule = Schedule(updates, 1e-3 / np.sqrt(events), step, BATCH, decay=1000, average=True)
    iteration = _Anchored(
        problem, schedule, Box(start - 1, start + 1), (shifts.min() - 5, shifts.max() + 5), start, [seed], shifts
    )
    iteration.anchor(here.objective.gradient @ root)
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
    updates, step, budget, failures, first_error = FIRST_UPDATES, STEP, MAX_UPDATES, 0, 0.0
    for round_seed in np.random.SeedSequence(seed).generate_state(MAX_ROUNDS).tolist():
        curvature = Curvature(here.objective.hessian)
        certificate = certify(cohort, objective.kept, here.beta, here.objective, curvature)
        error = np.sqrt(cohort.total_weight) * curvature.norm(here.objective.gradient)
        # Far below the tolerance and still without its certificate, the fit is separated or lost in rounding.
        if budget <= 0 or error < tolerance / 1000 or (certificate and certificate.standard_errors <= tolerance):
            break
        first_error = max(first_error, error, 2 * tolerance)
        report(min(1.0, np.log(first_error / error) / np.log(first_error / tolerance)))
        budget -= updates
        there = objective.at(_round(objective, cohort, here, updates, step, round_seed))
        if not objective.is_no_worse(there, here):
            # The curvature changed on the way, or a rare row makes that of the samples uneven.
            step, failures = step / 4, failures + 1
            continue
        if step < STEP and curvature.norm(there.objective.gradient) > SLOW * curvature.norm(here.objective.gradient):
            # The rounds are now too short. Once larger steps have failed again, they get more updates as well.
            step, updates = 2 * step, min(FIRST_UPDATES << failures // 3, 16 * FIRST_UPDATES)
        here = there
    return as_fit(objective, here, null_value)
