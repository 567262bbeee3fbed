"""Run the solver's stochastic method, many seeds at once, and measure it with the reference."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...solver.domains import Box
from ...solver.numerics.arrays import Floats, Ints
from ...solver.schedules import Constants
from ...solver.stochastic import Draws, Iteration, LogSumExp, Schedule
from ...theory import quantities as Q
from ...theory.arithmetic import FLOAT_DIGITS
from ...theory.expressions import evaluate
from ...theory.instances import CoxInstance, MixtureInstance
from ...theory.reference.law import Law
from ...theory.reference.measure import measure
from ...theory.reference.minimiser import minimise
from ...theory.reference.model import Objective
from ..agreement.bridge import solver_risk_sets
from ..verdict import ROUNDING_ULPS
from .estimates import Case, Curve, Estimate, Overlay, Study, estimate, positive_estimate, proportion
from .horizons import cox_horizon, horizon_of, log_rate_horizon, log_rate_settings, scheduled_delta
from .problems import BOUNDARY, INTERIOR, cohort, cox_problems, solver_problem
from .together import Member, run_together

Script = Generator[int, None, None]
TAIL_SNAPSHOTS = 400
# The linearisation ignores the projection and higher-order terms; its intervals are widened by this factor.
LINEARISATION_SLACK = 1.1
# A faulty solver shows itself early, so it runs for this part of the horizon.
FAULT_SHARE = 0.25
LOG_RATE = "log T / T"
CLUSTERED = {False: "Clustered, the paper's groups", True: "Clustered, capped groups"}


@dataclass(frozen=True)
class Scale:
    """`multiples` are the horizons, as multiples of the first one at which the hypotheses hold.

    `survivors` and `concentrated` choose the Cox families; `cohorts` is the number simulated at each of `cohort_sizes`.
    """

    runs: int
    multiples: tuple[int, ...]
    survivors: float
    concentrated: tuple[bool, ...]
    cohorts: int
    cohort_sizes: tuple[int, ...]


def _drop_importance(iteration: Iteration) -> None:
    iteration.importance = np.ones_like(iteration.importance)


def _misscale_shift_step(iteration: Iteration) -> None:
    iteration.shift_gain = 1.0


def _bias_sampler(iteration: Iteration) -> None:
    honest = iteration.problem.sample

    def sample(rng: np.random.Generator, groups: Ints) -> Draws:
        return np.minimum(honest(rng, groups), honest(rng, groups))

    iteration.problem = replace(iteration.problem, sample=sample)


FAULTS: dict[str, Callable[[Iteration], None]] = {
    "importance weight dropped": _drop_importance,
    "shift step mis-scaled": _misscale_shift_step,
    "biased sampler": _bias_sampler,
}


def stationary_prediction(known: Any, step: float) -> tuple[float, float]:
    """The mean squared errors of parameter and shifts under the recursion linearised at the optimum.

    With A a sample's Hessian and g its gradient there, both divided by P, the covariance solves the Lyapunov equation
    S = E[(I - step A) S (I - step A)'] + step^2 E[g g'].
    """
    weights, columns, groups = known.model.weights, len(known.theta), known.K
    size, metric = columns + groups, np.concatenate([np.ones(columns), weights])
    chances, transitions = [], []
    for share, unit, term in zip(weights, np.eye(groups), known.optimum.terms, strict=True):
        law = term.law
        margins = np.hstack([law.slope, np.tile(-unit, (len(law.slope), 1))])
        hessians = groups * share * np.einsum("j,ja,jb->jab", term.curvatures, margins, margins)
        bend = 0 if law.curve is None else groups * share * term.weights[:, None] * law.curve
        hessians[:, range(columns), range(columns)] += known.ridge + bend
        chances.append(law.probability / groups)
        transitions.append(np.eye(size) - step * hessians / metric[:, None])
    chance, transition = np.concatenate(chances), np.concatenate(transitions)
    operator = np.einsum("j,jab,jcd->acbd", chance, transition, transition, optimize=True).reshape(size**2, -1)
    chance, group, gradient, shift_gradient = map(np.array, zip(*known.samples(known.optimum), strict=True))
    moves = np.hstack([gradient, np.eye(groups)[group] * shift_gradient[:, None]]) / metric
    noise = (moves.T * chance) @ moves
    variances = np.linalg.solve(np.eye(size**2) - operator, step**2 * noise.ravel())[:: size + 1] * metric
    return float(variances[:columns].sum()), float(variances[columns:].sum())


def slope_beyond_rounding(point: Objective[Law]) -> float:
    """The gradient's norm, or 0 if it is within the rounding error of the sum that gives it."""
    model = point.model
    terms = point.average(law.mean(law.weights[:, None] * abs(law.slope)) for law in point.terms)
    rounding = ROUNDING_ULPS * model.math.eps * (abs(model.tilt) + model.ridge * abs(point.theta) + terms)
    return 0.0 if (abs(point.gradient) <= rounding).all() else float(np.linalg.norm(point.gradient))


class _Experiment:
    """One family at one schedule. `known` is the reference's view of it, in floats."""

    case: Case

    def __init__(
        self,
        family: str,
        instance: MixtureInstance | CoxInstance,
        schedule: Schedule,
        problem: LogSumExp,
        fault: str | None = None,
    ) -> None:
        self.family, self.schedule, self.problem, self.fault = family, schedule, problem, fault
        # All the cohorts share their losses.
        self.mixture = instance if isinstance(instance, MixtureInstance) else None
        self.instance = replace(instance, rho=schedule.rho, eta=schedule.step)
        self.known = known = measure(self.instance, FLOAT_DIGITS)
        self.exact_model = known.exact_model if isinstance(instance, CoxInstance) else known.model
        self.best = minimise(self.exact_model.exact, known.theta, known.lower, known.upper)

    def start(self, runs: int, fault: str | None) -> Iteration:
        known = self.known
        shift_range = (-known.loss_bound - 1, known.loss_bound)
        iteration = Iteration(
            self.problem, self.schedule, Box(known.lower, known.upper), shift_range, known.lower, range(runs)
        )
        if fault is not None:
            FAULTS[fault](iteration)
        return iteration

    def _excess(self, thetas: Floats) -> Floats:
        return np.array([self.exact_model.exact(theta).value - self.best.value for theta in thetas])

    def _case(self, runs: int, estimates: dict[str, Estimate], **values: float) -> Case:
        known, best = self.known, self.best.theta
        overlay = Overlay(
            known,
            T=self.schedule.iterations,
            halving_time=self.schedule.decay,
            margin=min((best - known.lower).min(), (known.upper - best).min()),
            minimiser_slope=slope_beyond_rounding(self.best),
            minimiser_distance=np.linalg.norm(known.profile_optimum.theta - best),
            **values,
        )
        return Case(self.family, self.schedule.iterations, runs, overlay, estimates, self.fault)

    def averaged(self, iteration: Iteration) -> Script:
        yield self.schedule.iterations
        excess = self._excess(iteration.estimate)
        self.case = self._case(len(excess), {"averaged_excess": positive_estimate(excess)})

    def last(self, iteration: Iteration) -> Script:
        """The errors at the last iterate, and their means over the second half of each run, which is stationary."""
        runs, optimum, weights = len(iteration.theta), self.known.optimum, self.known.model.weights

        def errors() -> Floats:
            parameter, exact = (((iteration.theta - at.theta) ** 2).sum(axis=1) for at in (optimum, self.best))
            return np.array([parameter, (iteration.shifts - optimum.each("shift")) ** 2 @ weights, exact])

        length = round(self.schedule.iterations * (FAULT_SHARE if self.fault else 1))
        stride = length // (2 * TAIL_SNAPSHOTS)
        yield length - stride * TAIL_SNAPSHOTS
        tail, slowdowns = np.zeros((3, runs)), []
        for _ in range(TAIL_SNAPSHOTS):
            yield stride
            tail += errors() / TAIL_SNAPSHOTS
            slowdowns.append(1 + iteration.updates / self.schedule.decay)
        parameter, shifts, exact = errors()
        # Under steps that fall like 1 / t the error keeps up with its stationary value, which is linear in the step.
        step = self.schedule.step * float(np.mean(np.reciprocal(slowdowns)))
        excess, predicted = self._excess(iteration.theta), stationary_prediction(self.known, step)
        predicted_mse = predicted[0] + float(((optimum.theta - self.best.theta) ** 2).sum())
        estimates = {
            "joint_mse": positive_estimate(parameter + shifts),
            "surrogate_mse": positive_estimate(parameter),
            "exact_mse" if self.schedule.decay == np.inf else "falling_mse": positive_estimate(exact),
            "exact_error": positive_estimate(np.sqrt(exact)),
            "last_excess": positive_estimate(excess),
            "cox_excess": positive_estimate(excess),
            "stationary_ratio": _widened(estimate(tail[0] / predicted[0])),
            "shift_stationary_ratio": _widened(estimate(tail[1] / predicted[1])),
            "stationary_mse": estimate(tail[2]),
            "miss_chance": proportion(exact > predicted_mse),
        }
        # Where a run ends within 1e-5 of the fit, its excess is mostly rounding.
        steepest = float((excess / exact)[exact > 1e-10].max(initial=0))
        self.case = self._case(
            runs,
            estimates,
            predicted_mse=predicted_mse,
            miss_radius=math.sqrt(predicted_mse),
            smoothness_ratio=steepest,
        )


class Plan(NamedTuple):
    """A study before its runs. `conclude` is given the experiments' cases."""

    experiments: list[_Experiment]
    conclude: Callable[[list[Case]], Study]


def carry_out(plans: list[Plan], runs: int, seed: int) -> list[Study]:
    """Experiments with the same losses advance together, whichever plan has them."""
    companies: dict[MixtureInstance | None, list[Member]] = {}
    for plan in plans:
        for index, experiment in enumerate(plan.experiments):
            iteration = experiment.start(runs, experiment.fault)
            script = experiment.averaged if experiment.schedule.average else experiment.last
            rng = np.random.default_rng([seed, experiment.schedule.iterations, index])
            companies.setdefault(experiment.mixture, []).append(Member(iteration, rng, script(iteration)))
    for members in companies.values():
        run_together(members)
    return [plan.conclude([experiment.case for experiment in plan.experiments]) for plan in plans]


def _widened(ratio: Estimate) -> Estimate:
    return ratio._replace(low=ratio.low / LINEARISATION_SLACK, high=ratio.high * LINEARISATION_SLACK)


def _constants(instance: MixtureInstance) -> Constants:
    known = measure(instance, FLOAT_DIGITS)
    names = ("diameter", "B", "G", "H", "kappa", "G_R", "L_R", "gamma")
    return Constants(groups=known.K, **{name: float(getattr(known, name)) for name in names})


def _first(horizon: int | None) -> int:
    if horizon is None:
        raise ArithmeticError("the hypotheses hold at no horizon")
    return horizon


def _by_family(cases: list[Case]) -> list[list[Case]]:
    """Without the faulty solvers."""
    return [list(own) for _, own in groupby((case for case in cases if case.fault is None), lambda case: case.family)]


def _stationary_curve(cases: list[Case], exponent: float, against: str = LOG_RATE) -> Curve:
    sizes = [math.log(case.size) / case.size if against == LOG_RATE else case.size for case in cases]
    estimates = [case.estimates["stationary_mse"] for case in cases]
    predicted = [case.known.predicted_mse for case in cases]
    return Curve(cases[0].family, "mean squared error", against, exponent, sizes, estimates, predicted)


def averaged(scale: Scale) -> Plan:
    families = {"Optimum on the boundary": BOUNDARY, "Optimum inside": INTERIOR}
    firsts = {family: horizon_of("3.1/rate", measure(instance, FLOAT_DIGITS)) for family, instance in families.items()}

    def experiment(family: str, multiple: int) -> _Experiment:
        schedule = _constants(families[family]).convex_schedule(4 * _first(firsts[family]) * multiple**2)
        return _Experiment(family, families[family], schedule, solver_problem(families[family]))

    def curve(cases: list[Case]) -> Curve:
        excesses = [case.estimates["averaged_excess"] for case in cases]
        sizes: list[float] = [case.size for case in cases]
        return Curve(cases[0].family, "excess of the averaged iterate", "T", -0.5, sizes, excesses)

    experiments = [experiment(family, multiple) for family in families for multiple in scale.multiples[:5]]
    return Plan(experiments, lambda cases: Study(cases, list(map(curve, _by_family(cases))), firsts))


def constant_step(scale: Scale) -> Plan:
    constants = _constants(INTERIOR)
    rho = 1 / (9 * constants.kappa)

    def experiment(slower: int, fault: str | None = None) -> _Experiment:
        step = rho / (4.01 * constants.C * slower)
        schedule = Schedule(round(12 / (constants.mu * step)), rho, step)
        return _Experiment("Optimum inside", INTERIOR, schedule, solver_problem(INTERIOR), fault)

    sound = [experiment(slower) for slower in scale.multiples[:-1][:3]]
    return Plan(sound + [experiment(1, fault) for fault in FAULTS], Study)


def scheduled(scale: Scale) -> Plan:
    family, constants = "Optimum inside", _constants(INTERIOR)
    first = _first(horizon_of("3.2/rate", measure(INTERIOR, FLOAT_DIGITS)))
    schedules = [constants.strongly_convex_schedule(first * multiple) for multiple in scale.multiples]
    experiments = [_Experiment(family, INTERIOR, one, solver_problem(INTERIOR)) for one in schedules]
    return Plan(experiments, lambda cases: Study(cases, [_stationary_curve(cases, 1.0)], {family: first}))


def _cox_experiment(
    family: str,
    instance: CoxInstance,
    problem: Callable[[CoxInstance], LogSumExp],
    horizon: int,
    fault: str | None = None,
) -> _Experiment:
    instance = replace(instance, delta=scheduled_delta(horizon))
    known = Overlay(measure(instance, FLOAT_DIGITS), T=horizon)
    rho, step = (float(evaluate(level, known)) for level in (Q.rho_T_cox, Q.eta_T_cox))
    return _Experiment(family, instance, Schedule(horizon, rho, step), problem(instance), fault)


def _cohort(concentrated: bool, scale: Scale) -> tuple[CoxInstance, Callable[[CoxInstance], LogSumExp]]:
    """With its problem, which reads its rows from the table of both cohorts."""
    both = [cohort(own, scale.survivors) for own in (False, True)]
    return both[concentrated], cox_problems(both)[concentrated]


def cox(scale: Scale) -> Plan:
    names = {True: "Cox, 90% of the events in one group", False: "Cox, events spread evenly"}
    experiments, firsts = [], {}
    for concentrated in scale.concentrated:
        family, (instance, problem) = names[concentrated], _cohort(concentrated, scale)
        first = firsts[family] = cox_horizon(measure(instance, FLOAT_DIGITS), solver_risk_sets(instance))
        at = partial(_cox_experiment, family, instance, problem)
        experiments += [at(_first(first) * multiple) for multiple in scale.multiples]
    experiments += [at(_first(first), fault) for fault in FAULTS]
    return Plan(
        experiments, lambda cases: Study(cases, [_stationary_curve(own, 0.8) for own in _by_family(cases)], firsts)
    )


def _clustered_cohort(scale: Scale) -> tuple[CoxInstance, Callable[[CoxInstance], LogSumExp], list[int]]:
    """With its problem, and horizons from the first of the rate log T / T for capped groups, the more numerous."""
    narrow, problem = _cohort(True, scale)
    # These steps are longer than those of `cox`, and the linearisation needs the runs to stay off the boundary.
    instance = replace(narrow, below=(0.25, 0.25), above=(0.25, 0.25))
    first = log_rate_horizon(measure(instance, FLOAT_DIGITS), solver_risk_sets(instance), capped=True)
    # The longest horizon would cost as much as all the others.
    multiples = scale.multiples[: max(2, len(scale.multiples) - 1)]
    return instance, problem, [_first(first) * multiple for multiple in multiples]


def clustered(scale: Scale) -> Plan:
    """Both kinds of groups on one schedule. The paper's have an imbalance of the order K, which costs a quarter."""
    instance, problem, horizons = _clustered_cohort(scale)
    known, risk = measure(instance, FLOAT_DIGITS), solver_risk_sets(instance)

    def experiment(capped: bool, horizon: int) -> _Experiment:
        settings = log_rate_settings(known, risk, horizon, capped=capped)
        grouped = replace(instance, delta=settings.delta, capped=capped)
        return _Experiment(CLUSTERED[capped], grouped, Schedule(horizon, settings.rho, settings.eta), problem(grouped))

    def conclude(cases: list[Case]) -> Study:
        curves = list(map(_stationary_curve, _by_family(cases), (0.75, 1.0)))
        return Study(cases, curves, {CLUSTERED[True]: horizons[0]})

    return Plan([experiment(capped, horizon) for capped in CLUSTERED for horizon in horizons], conclude)


def falling(scale: Scale) -> Plan:
    """At the horizons of `clustered`. The hypotheses hold far earlier, while the steps have hardly begun to fall."""
    instance, problem, horizons = _clustered_cohort(scale)

    def experiment(horizon: int) -> _Experiment:
        grouped = replace(instance, delta=Fraction(horizon**-0.25), capped=True)
        known = measure(grouped, FLOAT_DIGITS)
        constants = Constants(
            groups=known.K, diameter=known.diameter, B=known.M, G=known.X, H=0, kappa=known.kappa, gamma=known.nu / 2
        )
        return _Experiment(
            "Capped groups, falling steps", grouped, constants.falling_schedule(horizon), problem(grouped)
        )

    return Plan(list(map(experiment, horizons)), lambda cases: Study(cases, [_stationary_curve(cases, -1.0, "T")]))
