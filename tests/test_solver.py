"""The solver's objectives and constants, on cohorts too large or too odd for the small instances."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coxcert import solver
from coxcert.checks.agreement.bridge import solver_risk_sets
from coxcert.checks.agreement.with_reference import TOLERANCE, discrepancies
from coxcert.checks.strategies import cox_instances
from coxcert.cohorts.synthetic import simulate
from coxcert.theory.instances import CoxInstance, Row

BETA = np.array([0.6, -0.4, 0.3])


def cohort(subjects=300, seed=0):
    x, time, event = simulate(subjects, 3, 0.5, 0.3, seed)
    return x, np.round(time, 2), event


def everything(x, time, event, beta=BETA, delta=0.1, rho=0.01):
    risk = solver.risk_sets(x, time, event)
    groups = solver.group(risk, delta)
    objectives = (
        solver.exact_objective(risk, beta, 0.1),
        solver.grouped_objective(groups, beta, 0.1),
        solver.profiled_objective(groups, beta, rho, 0.1),
    )
    constants = [
        len(groups),
        solver.kappa(risk, beta),
        solver.leaver_ratio(risk, beta),
        *solver.group_moments(groups, beta),
    ]
    return np.concatenate([constants, *(np.ravel(part) for objective in objectives for part in objective)])


@given(
    st.integers(0, 10**6),
    st.sampled_from([np.exp, np.sqrt, lambda t: 3 * t - 7, lambda t: -1 / (1 + t)]),
    st.tuples(*[st.floats(-100, 100)] * 3),
)
def test_row_order_and_the_time_scale_change_nothing_and_a_translation_only_the_shifts(seed, change, offset):
    x, time, event = cohort(40, seed)
    expected, order = everything(x, time, event), np.random.default_rng(seed).permutation(len(x))
    np.testing.assert_allclose(everything(x[order], time[order], event[order]), expected, atol=1e-12)
    np.testing.assert_array_equal(everything(x, change(time), event), expected)
    np.testing.assert_allclose(everything(x + offset, time, event), expected, rtol=1e-9, atol=1e-9)
    moved, still = (
        solver.optimal_shifts(solver.group(solver.risk_sets(z, time, event), 0.1), BETA, 0.01) for z in (x + offset, x)
    )
    np.testing.assert_allclose(moved - still, BETA @ offset, atol=1e-11)


def test_two_subjects_in_closed_form():
    # The first fails with x = 1 against x = 0: the loss is log((e^b + 1) / 2) - b.
    value, gradient, hessian = solver.exact_objective(solver.risk_sets([[1], [0]], [1, 2], [1, 0]), np.log([3.0]))
    assert (value, gradient[0], hessian[0, 0]) == pytest.approx((np.log(2 / 3), -1 / 4, 3 / 16))


@pytest.mark.parametrize(("delta", "groups"), [(0.025, 1), (Fraction(1, 40), 1), ("1/40", 1), (0.02499999999999999, 2)])
def test_the_grouping_threshold_is_exact(delta, groups):
    risk = solver.risk_sets(np.zeros((123, 1)), [1] * 3 + [2] * 120, np.ones(123))
    assert len(solver.group(risk, delta)) == groups


@pytest.mark.parametrize(("stretch", "rho"), [(1, 1e-12), (1, 0.3), (6, 0.01), (1500, 1e-12), (1500, 0.013)])
def test_many_groups_against_the_reference(stretch, rho):
    """With this many groups the softplus sums are interpolated, which the small instances never need."""
    rows = tuple(Row(t, bool(e), tuple(x)) for x, t, e in zip(*(part.tolist() for part in cohort(90)), strict=True))
    instance = CoxInstance(rows, tuple((stretch * BETA).tolist()), delta=Fraction(1, 50), rho=rho)
    assert max(discrepancies(instance).values()) <= TOLERANCE


def test_singleton_groups_need_no_quadratic_memory():
    x, time, event = simulate(50_000, 3, 0.5, 0.3, 1)
    tracemalloc.start()
    result = everything(x, time, event, delta=1e-9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result[0] == event.sum()
    assert np.isfinite(result).all()
    assert peak < 30 * x.nbytes


@pytest.mark.parametrize("radius", [np.inf, 10, 0.1])
@pytest.mark.parametrize("collinear", [False, True])
def test_the_minimiser_meets_the_optimality_conditions(radius, collinear):
    x, time, event = cohort()
    risk = solver.risk_sets(np.column_stack([x, x.sum(axis=1)]) if collinear else x, time, event)
    fit = solver.minimise(lambda beta: solver.exact_objective(risk, beta), np.full(risk.x.shape[1], 5.0), radius=radius)
    gradient = solver.exact_objective(risk, fit.beta).gradient
    multiplier = -gradient @ fit.beta / radius**2 if radius == 0.1 else 0
    assert multiplier >= 0
    assert np.linalg.norm(gradient + multiplier * fit.beta) <= 1e-10 * (1 + multiplier / radius)
    assert np.linalg.norm(fit.beta) == pytest.approx(0.1) if radius == 0.1 else np.linalg.norm(fit.beta) < radius


@given(cox_instances("4.1/distance"))
def test_the_minimiser_converges_on_odd_cohorts(instance):
    risk = solver_risk_sets(instance)
    tolerance = 1e-10 * (risk.radius or 1)
    fit = solver.minimise(
        lambda beta: solver.exact_objective(risk, beta, instance.ridge), np.zeros(risk.x.shape[1]), tolerance=tolerance
    )
    assert np.linalg.norm(solver.exact_objective(risk, fit.beta, instance.ridge).gradient) <= tolerance


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solver.risk_sets([[1.0], [np.nan]], [1, 2], [1, 1]), "x must be finite.*row 2"),
        (lambda: solver.risk_sets([[1.0], [2.0]], [1, 2], [1, 2]), "event must be 0 or 1.*row 2"),
        (lambda: solver.risk_sets([[1.0], [2.0]], [1, 2], [0, 0]), "at least one event"),
        (lambda: solver.risk_sets([1.0, 2.0], [1, 2], [1, 0]), "shapes"),
        (lambda: solver.group(solver.risk_sets(*cohort()), 0), "delta must be positive"),
        (lambda: solver.leaver_ratio(solver.risk_sets(*cohort()), BETA, 1), "q must"),
        (lambda: solver.optimal_shifts(solver.group(solver.risk_sets(*cohort()), 1), BETA, 1), "rho must"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
