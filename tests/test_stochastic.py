"""The weighted projected stochastic method."""

from dataclasses import replace

import numpy as np
import pytest

from coxcert import solver
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.stochastic import Iteration

RISK = solver.risk_sets(*simulate(30, 2, 0.0, 0.4, 3))
GROUPS = solver.group(RISK, 0.5)
PROBLEM = solver.cox_problem(GROUPS, ridge=0.2)
SCHEDULE = solver.Schedule(iterations=3000, rho=0.01, step=0.05, batch=16, decay=100, average=True)


def start(schedule=SCHEDULE, seeds=(0,), problem=PROBLEM, domain=None):
    return Iteration(problem, schedule, domain or solver.Ball(10), (-9, 8), [0.3, -0.2], seeds)


def test_the_mean_of_all_samples_is_the_joint_gradient():
    iteration = start()
    iteration.shifts[0] = np.linspace(-1, 1, len(GROUPS))
    labels, sizes = (np.repeat(values, RISK.failures) for values in (GROUPS.label, RISK.sizes))
    mean, shift_mean = 0, 0
    for row, label, size in zip(RISK.event_rows, labels, sizes, strict=True):
        draws = np.column_stack([np.full(size, row), np.arange(size)])
        direction, shift_direction = iteration.directions(np.full((1, size), label), draws[None])
        chance = 1 / (len(GROUPS) * GROUPS.events[label])
        mean, shift_mean = mean + chance * direction[0], shift_mean + chance * shift_direction[0]
    joint = solver.joint_objective(GROUPS, iteration.theta[0], iteration.shifts[0], 0.01, 0.2)
    np.testing.assert_allclose(mean, joint.gradient, atol=1e-13)
    np.testing.assert_allclose(shift_mean * GROUPS.weights, joint.shift_gradient, atol=1e-13)


@pytest.mark.parametrize(
    ("schedule", "tolerance"), [(SCHEDULE, 0.03), (solver.Schedule(iterations=20_000, rho=0.01, step=5e-4), 0.1)]
)
def test_it_approaches_the_surrogates_minimiser(schedule, tolerance):
    target = solver.minimise(lambda beta: solver.profiled_objective(GROUPS, beta, 0.01, 0.2), np.zeros(2)).beta
    solution = solver.minimise_logsumexp(PROBLEM, schedule, solver.Ball(10), [1, 1], loss_bound=8)
    assert np.linalg.norm(solution.theta - target) < tolerance


def test_a_run_depends_on_its_own_seed_alone():
    together, alone, unstacked = (
        start(seeds=(4, 7)),
        start(seeds=(7,)),
        start(seeds=(7,), problem=replace(PROBLEM, stacked=False)),
    )
    for iteration in (together, alone, unstacked):
        iteration.advance(600)
    np.testing.assert_array_equal(together.estimate[1], alone.estimate[0])
    np.testing.assert_allclose(unstacked.estimate, alone.estimate, rtol=1e-12)
    assert not np.allclose(together.estimate[0], together.estimate[1])


@pytest.mark.parametrize("domain", [solver.Ball(0.05), solver.Box([0.1, -1], [0.2, -0.9])])
def test_iterates_stay_in_the_domain_and_are_averaged(domain):
    iteration, path = start(replace(SCHEDULE, step=50.0), domain=domain), []
    for _ in range(50):
        iteration.advance()
        path.append(iteration.theta[0])
        assert (iteration.shifts >= -9).all()
        assert (iteration.shifts <= 8).all()
    np.testing.assert_allclose(domain.project(np.array(path)), path)
    np.testing.assert_allclose(iteration.estimate[0], np.mean(path, axis=0))


def test_the_step_decays_from_update_zero():
    constant = solver.LogSumExp(
        [1], lambda rng, groups: groups, lambda theta, draws: (0.0 * draws, np.zeros((1, 2))), np.ones_like
    )
    iteration = start(solver.Schedule(3, 0.1, step=0.5, decay=2), problem=constant)
    iteration.advance(3)
    assert iteration.theta[0, 0] == pytest.approx(0.3 - 0.5 * (1 + 1.5**-0.5 + 2**-0.5))


def test_theorem_31_averages_the_iterates_before_each_update():
    iteration, path = start(replace(SCHEDULE, average_from_start=True)), []
    for _ in range(5):
        path.append(iteration.theta[0])
        iteration.advance()
    np.testing.assert_allclose(iteration.estimate[0], np.mean(path, axis=0))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(PROBLEM, weights=[0.5, 0.6]), "sum to 1"),
        (lambda: replace(SCHEDULE, step=0), "step must be positive"),
        (lambda: solver.Box([1], [0]), "lower <= upper"),
        (lambda: solver.Constants(groups=1, diameter=1, B=1, G=1, H=0, kappa=0.5), "kappa"),
        (lambda: solver.Constants(groups=1, diameter=1, B=1, G=1, H=0, kappa=1).strongly_convex_schedule(9), "gamma"),
        (lambda: start(problem=replace(PROBLEM, loss=lambda theta, draws: (draws[..., 0], theta))).advance(), "shapes"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
