"""Small problems on which the rate theorems' hypotheses can be met within a simulation's reach."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ...solver.cox_sampling import cox_problem
from ...solver.groups import group
from ...solver.numerics.arrays import Floats, Ints, short_sum
from ...solver.stochastic import Draws, LogSumExp
from ...theory.instances import Atom, CoxInstance, Group, MixtureInstance, Row
from ..agreement.bridge import solver_risk_sets

_GROUPS = (
    Group(Fraction(4), (Atom(Fraction(1), 0.15, (0.5,), (0.2,)), Atom(Fraction(2), -0.15, (-0.1,), (0.0,)))),
    Group(Fraction(1), (Atom(Fraction(1), 0.0, (-0.5,), (0.0,)), Atom(Fraction(1), -0.2, (-0.2,), (0.1,)))),
)
# Curved losses, and unequal weights so that the importance weight matters.
INTERIOR = MixtureInstance(_GROUPS, (0.0,), (-0.1,), ridge=1.0, below=(0.25,), above=(0.25,))
BOUNDARY = replace(INTERIOR, tilt=(-0.6,), ridge=0.0)


def cohort(concentrated: bool, survivors: float) -> CoxInstance:
    """Forty failure times over which the risk set shrinks geometrically to the fraction `survivors`.

    The events are spread evenly, or 90% of them are at the first time.
    """
    times, subjects = 40, 40_000
    sizes = [round(subjects * survivors ** (step / (times - 1))) for step in range(times)]

    def row(step: int, event: bool, angle: float, count: int) -> Row:
        return Row(step + 1.0, event, (0.2 * math.cos(angle), 0.2 * math.sin(angle)), count)

    # Covariates go round a circle, which keeps the fit far inside the box, as the linearisation needs.
    rows = [row(step, True, 2.4 * step, 1) for step in range(times)]
    rows += [row(0, True, 2 * turn, 3 * (times - 1)) for turn in range(3 if concentrated else 0)]
    for step in range(times - 1):
        failing = sum(other.count for other in rows if other.time == step + 1)
        rows.append(row(step, False, 2.4 * step + 3, sizes[step] - sizes[step + 1] - failing))
    rows += [row(times, False, 2.2 * turn + 1, sizes[-1] // 3) for turn in range(3)]
    return CoxInstance(tuple(rows), (0.0, 0.0), ridge=1.0, below=(0.15, 0.15), above=(0.15, 0.15))


def solver_problem(instance: MixtureInstance) -> LogSumExp:
    """The instance through the public interface, as a user would give it. A draw is an atom's number."""
    atoms = [atom for group in instance.groups for atom in group.atoms]
    offset, slope, curve = (np.array([getattr(atom, name) for atom in atoms]) for name in ("offset", "slope", "curve"))
    # Group k's atoms share the interval from k to k + 1.
    edges = np.cumsum([float(a.weight / sum(b.weight for b in g.atoms)) for g in instance.groups for a in g.atoms])
    weights, tilt = np.array([float(group.weight) for group in instance.groups]), np.array(instance.tilt)

    half_curve, ridge = curve / 2, np.array(instance.ridge)

    def sample(rng: np.random.Generator, groups: Ints) -> Draws:
        points = groups + rng.random(len(groups))
        # Among so few edges, a binary search mostly waits for mispredicted branches.
        return np.asarray((edges[:-1, None] <= points).sum(axis=0))

    def loss(theta: Floats, draws: Draws) -> tuple[Floats, Floats]:
        point = theta[..., None, :]
        half_bend = half_curve.take(draws, 0) * point
        secant = slope.take(draws, 0) + half_bend
        return offset.take(draws) + short_sum(secant * point), secant + half_bend

    return LogSumExp(weights / weights.sum(), sample, loss, lambda theta: tilt + ridge * theta, stacked=True)


def cox_problems(cohorts: list[CoxInstance]) -> list[Callable[[CoxInstance], LogSumExp]]:
    """Each cohort's problem with an instance's groups. Their rows are in one table, so they share their losses."""
    risks = [solver_risk_sets(instance) for instance in cohorts]
    columns = np.concatenate([risk.x for risk in risks]).T.copy()

    def read_rows(rows: Ints) -> Floats:
        return columns.take(rows.T, 1).T

    def problem(index: int, grouped: CoxInstance) -> LogSumExp:
        groups = group(risks[index], grouped.delta, capped=grouped.capped)
        own = cox_problem(groups, cohorts[index].ridge, read_rows)
        before = sum(len(risk.x) for risk in risks[:index])
        return replace(own, sample=lambda rng, groups: own.sample(rng, groups) + before)

    return [partial(problem, index) for index in range(len(cohorts))]
