"""The public reference against closed forms, R and its own differences; and the strategy that feeds it."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, find, given, settings

from coxcert import Reference
from coxcert.checks.strategies import cohort_arrays

HERE = Path(__file__).parent
R_FITS = json.loads((HERE / "reference" / "survival.json").read_text(encoding="utf-8"))["fits"]


def test_fifty_digits_of_a_case_derived_on_paper():
    """With u = exp(beta) the likelihood is u / ((u + 2)(u + 1)), which is largest at u = sqrt(2)."""
    reference, X = Reference([1, 2, 3], [1, 1, 1], rounded=False), [[0], [1], [0]]
    coef = reference.optimum(X)
    value, gradient, hessian = reference.objective(X, coef)
    with mpmath.workdps(60):
        u = mpmath.sqrt(2)
        assert abs(mpmath.log(u) - coef[0]) < 1e-40 and abs(gradient[0]) < 1e-40
        assert abs(mpmath.log(3 + 2 * u) - value) < 1e-48
        assert abs(2 * u / (u + 2) ** 2 + u / (u + 1) ** 2 - hessian[0, 0]) < 1e-40


@pytest.mark.parametrize("fit", R_FITS, ids=lambda fit: f"{fit['file']}-{fit['ties']}-{fit['ridge']}")
def test_it_agrees_with_r(fit):
    rows = pd.read_csv(HERE / "cases" / fit["file"])
    strata, weights = (
        rows[name] if fit[key] else None for key, name in (("strata", "stratum"), ("weighted", "weight"))
    )
    reference, X = (
        Reference(rows["time"], rows["event"], fit["ties"], strata=strata, weights=weights),
        rows[fit["covariates"]],
    )
    coef = reference.optimum(X, fit["ridge"])
    np.testing.assert_allclose(coef, fit["coef"], rtol=1e-8)
    np.testing.assert_allclose(
        np.diag(np.linalg.inv(reference.objective(X, coef, fit["ridge"])[2])) ** 0.5, fit["se"], rtol=1e-8
    )
    assert reference.loss(X @ coef)[0] == pytest.approx(-fit["loglik"], rel=1e-10)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@settings(max_examples=20)
@given(cohort_arrays(max_rows=8, strata=True, weights=True, extreme=False))
def test_the_derivatives_are_those_of_the_value(ties, cohort):
    reference = Reference(cohort.time, cohort.event, ties, strata=cohort.strata, weights=cohort.weights, rounded=False)
    coef, step = np.array([0.5, -0.25]), 2.0**-50
    _, gradient, hessian = reference.objective(cohort.X, coef, 0.125)
    for index, move in enumerate(step * np.eye(2)):
        up, down = (reference.objective(cohort.X, coef + sign * move, 0.125) for sign in (1, -1))
        assert abs((up[0] - down[0]) / (2 * step) - gradient[index]) < 1e-25
        assert np.abs((up[1] - down[1]) / (2 * step) - hessian[index]).max() < 1e-25
    in_scores, by_columns = reference.loss(cohort.scores), reference.objective(np.eye(len(cohort.time)), cohort.scores)
    assert abs(in_scores[0] - by_columns[0]) < 1e-40 and np.abs(in_scores[1] - by_columns[1]).max() < 1e-40


def test_nothing_overflows_and_a_row_of_weight_zero_is_left_out():
    assert Reference([1, 2], [1, 1]).loss([0, 1e300])[0] == 1e300
    value, gradient = Reference([1, 1, 1], [1, 1, 1], "efron", weights=[1, 0, 1]).loss([0, 5, 0])
    assert (value, gradient.tolist()) == (pytest.approx(np.log(2)), [0, 0, 0])


@pytest.mark.parametrize(
    ("X", "event"),
    [
        ([[3], [2], [1]], [1, 1, 1]),
        ([[1, 2], [0, 0], [1, 2]], [1, 1, 1]),
        ([[7]] * 3, [1, 1, 1]),
        ([[0], [1], [0]], [0] * 3),
    ],
    ids=["separated", "collinear", "constant", "no events"],
)
def test_an_optimum_that_does_not_exist_is_refused(X, event):
    with pytest.raises(ValueError, match="no single finite optimum"):
        Reference([1, 2, 3], event).optimum(X)
    if any(event):
        reference = Reference([1, 2, 3], event)
        assert np.abs(reference.objective(X, reference.optimum(X, 0.1), 0.1)[1]).max() < 1e-15


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: Reference([1, np.nan], [1, 1]), r"time must be finite, and is not at index \[1\]"),
        (lambda: Reference([1, 2], [1, 2]), "event must hold 0 and 1"),
        (lambda: Reference([1, 2], [1]), r"event must have the shape \(2\)"),
        (lambda: Reference(["1"], [1]), "time must be an array of real numbers"),
        (lambda: Reference([1], [1], "exact"), "ties must be breslow or efron"),
        (lambda: Reference([1], [1], weights=[-1]), "weights must be 0 or more"),
        (lambda: Reference([1], [1], strata=[None]), "strata must have one label"),
        (lambda: Reference([1], [1]).objective([1], [1]), r"X must have the shape \(1, 1 or more\)"),
        (lambda: Reference([1], [1]).optimum([[1]], -1), "ridge must be"),
        (lambda: cohort_arrays(max_rows=1, ties=True), "at least 2 rows"),
        (lambda: cohort_arrays(columns=0), "columns must be a whole number"),
        (lambda: cohort_arrays(ties="efron"), "ties must be True, False or None"),
    ],
)
def test_bad_input(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


@pytest.mark.parametrize(("ties", "rows"), [(True, 2), (False, 2), (True, 300), (False, 300)])
def test_the_strategy_keeps_to_its_options(ties, rows):
    @settings(max_examples=25)
    @given(
        cohort_arrays(min_rows=rows, max_rows=rows + 9, columns=3, min_events=2, ties=ties, strata=ties, weights=ties)
    )
    def holds(cohort):
        count = len(cohort.time)
        assert rows <= count <= rows + 9 and cohort.event.sum() >= 2
        assert (cohort.X.shape, cohort.scores.shape, cohort.event.dtype) == ((count, 3), (count,), bool)
        assert (len(set(cohort.time)) < count) == ties == (cohort.strata is not None) == (cohort.weights is not None)
        assert all(
            array.dtype == float and np.isfinite(array).all() for array in (cohort.X, cohort.scores, cohort.time)
        )
        assert cohort.time.min() >= 0 and (cohort.weights is None or cohort.weights.min() > 0)

    holds()


def test_the_strategy_shrinks():
    quick = settings(phases=(Phase.generate, Phase.shrink))
    cohort = find(
        cohort_arrays(max_rows=6), lambda own: len(set(own.time[own.event])) < own.event.sum(), settings=quick
    )
    assert (cohort.time.tolist(), cohort.scores.tolist()) == ([1, 1], [0, 0])
