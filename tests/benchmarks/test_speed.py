"""pytest-benchmark timings, for `make bench`. Read them as ratios within one run: each group has a yardstick."""

from fractions import Fraction

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from coxcert import CoxPH, solver
from coxcert.cohorts.datasets import load_cohort
from coxcert.solver.stochastic import Iteration
from coxcert.theory.arithmetic import arithmetic
from coxcert.theory.instances import CoxInstance, Row
from coxcert.theory.reference.cox_measures import CoxMeasures

X, TIME, EVENT = load_cohort("independent-100k")
RISK = solver.risk_sets(X, TIME, EVENT)
GROUPS, BETA = solver.group(RISK, 0.05), np.full(20, 0.1)
PASSES = {
    "yardstick: X @ v": lambda: X @ BETA,
    "exact gradient": lambda: solver.exact_objective(RISK, BETA, hessian=False).gradient,
    "exact Hessian": lambda: solver.exact_objective(RISK, BETA).hessian,
    "grouped gradient": lambda: solver.grouped_objective(GROUPS, BETA, hessian=False).gradient,
    "profiled gradient": lambda: solver.profiled_objective(GROUPS, BETA, 1e-4, hessian=False).gradient,
    "profiled Hessian": lambda: solver.profiled_objective(GROUPS, BETA, 1e-4).hessian,
    "L_q": lambda: solver.leaver_ratio(RISK, BETA),
    "CoxPH.fit": lambda: CoxPH().fit(X, (TIME, EVENT)).coef_,
}


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.mark.benchmark(group="100k x 20")
@pytest.mark.parametrize("name", PASSES)
def test_pass(benchmark, name):
    assert np.isfinite(benchmark(PASSES[name])).all()


@pytest.mark.benchmark(group="100 stochastic steps")
@pytest.mark.parametrize(("batch", "runs"), [(1, 1), (1, 64), (256, 1), (256, 10)])
def test_steps(benchmark, batch, runs):
    schedule = solver.Schedule(100, 1e-4, 1e-4, batch)
    iteration = Iteration(solver.cox_problem(GROUPS), schedule, solver.Ball(10), (-40, 40), BETA, range(runs))
    benchmark(iteration.advance, 100)
    assert np.isfinite(iteration.theta).all()


@pytest.mark.benchmark(group="the reference, on 8 rows")
@pytest.mark.parametrize("digits", [15, 50, 100])
def test_reference(benchmark, digits):
    rows = tuple(Row(float(i), True, tuple(X[i, :2].tolist()), 10) for i in range(8))
    instance = CoxInstance(rows, (0.3, -0.2), Fraction(1, 2))
    assert abs(benchmark(lambda: CoxMeasures(instance, arithmetic(digits)).curvature_loss)) < 1
