"""Run the solver's stochastic method, many seeds at once, and measure it with the reference."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...solver.arrays import Floats, Ints
from ...solver.cox_sampling import cox_problem
from ...solver.domains import Box
from ...solver.groups import group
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
from ..conformance.bridge import solver_risk_sets
from ..verdict import ROUNDING_ULPS
from .estimates import Case, Curve, Estimate, Overlay, Study, estimate, positive_estimate
from .horizons import cox_horizon, horizon_of, scheduled_delta
from .problems import BOUNDARY, INTERIOR, cohort, solver_problem

TAIL_SNAPSHOTS = 400
# The linearisation ignores the projection and higher-order terms; its intervals are widened by this factor.
LINEARISATION_SLACK = 1.1
# A faulty solver shows itself early, so it runs for this part of the horizon.
FAULT_SHARE = 0.25
LOG_RATE = "log T / T"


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
    noise = np.zeros((size, size))
    for sample in known.samples(known.optimum):
        move = np.concatenate([sample.gradient, np.eye(groups)[sample.group] * sample.shift_gradient]) / metric
        noise += sample.probability * np.outer(move, move)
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

    def __init__(self, family: str, instance: MixtureInstance | CoxInstance, schedule: Schedule) -> None:
        self.family, self.schedule = family, schedule
        self.instance = replace(instance, rho=schedule.rho, eta=schedule.step)
        self.known = known = measure(self.instance, FLOAT_DIGITS)
        self.exact_model = known.exact_model if isinstance(instance, CoxInstance) else known.model
        self.best = minimise(self.exact_model.exact, known.theta, known.lower, known.upper)

    def _problem(self) -> LogSumExp:
        if isinstance(self.instance, MixtureInstance):
            return solver_problem(self.instance)
        return cox_problem(group(solver_risk_sets(self.instance), self.instance.delta), self.instance.ridge)

    def _start(self, runs: int, seed: int, fault: str | None) -> Iteration:
        known = self.known
        seeds = np.random.SeedSequence([seed, self.schedule.iterations]).generate_state(runs).tolist()
        shift_range = (-known.loss_bound - 1, known.loss_bound)
        iteration = Iteration(
            self._problem(), self.schedule, Box(known.lower, known.upper), shift_range, known.lower, seeds
        )
        if fault is not None:
            FAULTS[fault](iteration)
        return iteration

    def _excess(self, thetas: Floats) -> Floats:
        return np.array([self.exact_model.exact(theta).value - self.best.value for theta in thetas])

    def _case(self, runs: int, estimates: dict[str, Estimate], fault: str | None, **values: float) -> Case:
        known, best = self.known, self.best.theta
        overlay = Overlay(
            known,
            T=self.schedule.iterations,
            margin=min((best - known.lower).min(), (known.upper - best).min()),
            minimiser_slope=slope_beyond_rounding(self.best),
            minimiser_distance=np.linalg.norm(known.profile_optimum.theta - best),
            **values,
        )
        return Case(self.family, self.schedule.iterations, runs, overlay, estimates, fault)

    def averaged(self, runs: int, seed: int) -> Case:
        iteration = self._start(runs, seed, None)
        iteration.advance(self.schedule.iterations)
        return self._case(runs, {"averaged_excess": positive_estimate(self._excess(iteration.estimate))}, None)

    def last(self, runs: int, seed: int, fault: str | None = None) -> Case:
        """The errors at the last iterate, and their means over the second half of each run, which is stationary."""
        iteration, optimum, weights = self._start(runs, seed, fault), self.known.optimum, self.known.model.weights

        def errors() -> Floats:
            parameter, exact = (((iteration.theta - at.theta) ** 2).sum(axis=1) for at in (optimum, self.best))
            return np.array([parameter, (iteration.shifts - optimum.each("shift")) ** 2 @ weights, exact])

        length = round(self.schedule.iterations * (FAULT_SHARE if fault else 1))
        stride = length // (2 * TAIL_SNAPSHOTS)
        iteration.advance(length - stride * TAIL_SNAPSHOTS)
        tail = np.zeros((3, runs))
        for _ in range(TAIL_SNAPSHOTS):
            iteration.advance(stride)
            tail += errors() / TAIL_SNAPSHOTS
        parameter, shifts, exact = errors()
        excess, predicted = self._excess(iteration.theta), stationary_prediction(self.known, self.schedule.step)
        estimates = {
            "joint_mse": positive_estimate(parameter + shifts),
            "surrogate_mse": positive_estimate(parameter),
            "exact_mse": positive_estimate(exact),
            "exact_error": positive_estimate(np.sqrt(exact)),
            "last_excess": positive_estimate(excess),
            "cox_excess": positive_estimate(excess),
            "stationary_ratio": _widened(estimate(tail[0] / predicted[0])),
            "shift_stationary_ratio": _widened(estimate(tail[1] / predicted[1])),
            "stationary_mse": estimate(tail[2]),
        }
        bias = float(((optimum.theta - self.best.theta) ** 2).sum())
        # Where a run ends within 1e-5 of the fit, its excess is mostly rounding.
        steepest = float((excess / exact)[exact > 1e-10].max(initial=0))
        return self._case(runs, estimates, fault, predicted_mse=predicted[0] + bias, smoothness_ratio=steepest)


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


def _stationary_curve(cases: list[Case], exponent: float) -> Curve:
    sizes = [math.log(case.size) / case.size for case in cases]
    estimates = [case.estimates["stationary_mse"] for case in cases]
    predicted = [case.known.predicted_mse for case in cases]
    return Curve(cases[0].family, "mean squared error", LOG_RATE, exponent, sizes, estimates, predicted)


def averaged(scale: Scale, seed: int) -> Study:
    study = Study([])
    for family, instance in (("Optimum on the boundary", BOUNDARY), ("Optimum inside", INTERIOR)):
        constants = _constants(instance)
        first = study.first_horizons[family] = horizon_of("3.1/rate", measure(instance, FLOAT_DIGITS))
        horizons = [4 * _first(first) * multiple**2 for multiple in scale.multiples[:5]]
        cases = [
            _Experiment(family, instance, constants.convex_schedule(T)).averaged(scale.runs, seed) for T in horizons
        ]
        study.cases.extend(cases)
        excesses = [case.estimates["averaged_excess"] for case in cases]
        study.curves.append(Curve(family, "excess of the averaged iterate", "T", -0.5, list(horizons), excesses))
    return study


def constant_step(scale: Scale, seed: int) -> Study:
    constants = _constants(INTERIOR)
    rho = 1 / (9 * constants.kappa)

    def experiment(slower: int) -> _Experiment:
        step = rho / (4.01 * constants.C * slower)
        return _Experiment("Optimum inside", INTERIOR, Schedule(round(12 / (constants.mu * step)), rho, step))

    cases = [experiment(slower).last(scale.runs, seed) for slower in scale.multiples[:-1][:3]]
    return Study(cases + [experiment(1).last(scale.runs, seed, fault) for fault in FAULTS])


def scheduled(scale: Scale, seed: int) -> Study:
    family, constants = "Optimum inside", _constants(INTERIOR)
    first = _first(horizon_of("3.2/rate", measure(INTERIOR, FLOAT_DIGITS)))
    schedules = [constants.strongly_convex_schedule(first * multiple) for multiple in scale.multiples]
    cases = [_Experiment(family, INTERIOR, schedule).last(scale.runs, seed) for schedule in schedules]
    return Study(cases, [_stationary_curve(cases, 1.0)], {family: first})


def _cox_experiment(family: str, instance: CoxInstance, horizon: int) -> _Experiment:
    instance = replace(instance, delta=scheduled_delta(horizon))
    known = Overlay(measure(instance, FLOAT_DIGITS), T=horizon)
    rho, step = (float(evaluate(level, known)) for level in (Q.rho_T_cox, Q.eta_T_cox))
    return _Experiment(family, instance, Schedule(horizon, rho, step))


def cox(scale: Scale, seed: int) -> Study:
    study = Study([])
    for concentrated in scale.concentrated:
        family = "Cox, 90% of the events in one group" if concentrated else "Cox, events spread evenly"
        instance = cohort(concentrated, scale.survivors)
        first = study.first_horizons[family] = cox_horizon(measure(instance, FLOAT_DIGITS), solver_risk_sets(instance))
        experiments = [_cox_experiment(family, instance, _first(first) * multiple) for multiple in scale.multiples]
        cases = [experiment.last(scale.runs, seed) for experiment in experiments]
        study.cases.extend(cases)
        study.curves.append(_stationary_curve(cases, 0.8))
    study.cases.extend(experiments[0].last(scale.runs, seed, fault) for fault in FAULTS)
    return study
