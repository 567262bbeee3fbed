"""`certify` bounds the true error of anyone's coefficients, or gives no bound."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert import CoxPH, FitWarning, Reference, certify
from coxcert.checks.strategies import cohort_arrays


def test_no_bound_is_below_the_error_from_the_fifty_digit_optimum():
    certified = []

    @settings(max_examples=60)
    @given(
        cohort_arrays(min_rows=8, max_rows=14, min_events=4, strata=True, weights=True),
        st.sampled_from(["breslow", "efron"]),
        st.sampled_from([0.0, 0.01]),
    )
    def holds(cohort, ties, ridge):
        # Ranks, because the fit ties times that differ by round-off and the reference does not.
        time, strata = np.unique(cohort.time, return_inverse=True)[1] + 1.0, cohort.strata // 2
        X, events = cohort.X, cohort.weights @ cohort.event
        reference = Reference(time, cohort.event, ties, strata=strata, weights=cohort.weights, rounded=False)

        def bound(coef):
            options = {"strata": 2, "sample_weight": cohort.weights}
            with warnings.catch_warnings(action="ignore", category=FitWarning):
                try:
                    return certify(np.column_stack([X, strata]), (time, cohort.event), coef, ridge, ties, **options)
                except ValueError as error:
                    assert "No covariate varies" in str(error)

        try:
            best = reference.optimum(X, ridge)
        except ValueError:
            assert bound([0, 0]) is None and bound([30, -30]) is None
            return
        least, _, hessian = reference.objective(X, best, ridge)
        for size in (0, 1e-7, 0.01, 0.2, 5):
            coef = best.astype(float) + size * np.array([1, -0.5]) / np.sqrt(np.diag(hessian).astype(float))
            if (found := bound(coef)) is not None:
                error, (value, _, here) = best - coef, reference.objective(X, coef, ridge)
                assert error @ error <= found.distance**2
                assert (value - least) / events <= found.gap
                assert error @ here @ error <= found.standard_errors**2
                certified.append(size)

    holds()
    assert min(certified.count(size) for size in (0, 1e-7, 0.01)) >= 20


@pytest.fixture(scope="module")
def cohort():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"age": rng.normal(60, 10, 200), "arm": rng.choice(["control", "drug"], 200)})
    y = np.ceil(5 * rng.exponential(np.exp(-0.03 * (X["age"] - 60)))), rng.random(200) < 0.8
    return X, y, CoxPH().fit(X, y).coef_


def test_the_bound_is_close_to_the_error_and_labels_decide_the_order(cohort):
    X, y, coef = cohort
    assert certify(X, y, coef).distance < 1e-10
    moved = coef + np.array([0, 1e-4])
    assert 1e-4 <= certify(X, y, moved).distance <= 1.1e-4
    by_name = {"arm=drug": moved[1], "age": moved[0]}
    assert certify(X, y, by_name) == certify(X, y, pd.Series(by_name)) == certify(X, y, moved)
    assert certify(X, y, coef, ties="efron").standard_errors > 0.1


@pytest.mark.parametrize("coef", [[1, 1], [1e3, -1e3], [1e200, 0], [1e308, 1e308]])
def test_wild_coefficients_get_no_certificate(cohort, coef):
    with pytest.warns(FitWarning, match="too far from the optimum"):
        assert certify(*cohort[:2], coef) is None


def test_an_optimum_that_is_not_unique_gets_none(cohort):
    X, y, coef = cohort
    with pytest.warns(FitWarning, match="not unique. Leave out 'months'"):
        assert certify(X.assign(months=12 * X["age"]), y, [*coef, 0]) is None


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"coef": [0.0]}, r"shape \(1,\), but the model has 2 columns: age, arm=drug"),
        ({"coef": [0, np.nan]}, "that of 'arm=drug' is nan"),
        ({"coef": ["0", "1"]}, "coef must hold real numbers"),
        ({"coef": {"age": 0, "arm": 0}}, "labelled age, arm, but the model's columns are age, arm=drug"),
        ({"ties": "exact"}, "ties must be breslow or efron"),
        ({"ridge": -1}, "ridge must be a finite number"),
        ({"y": np.ones(200)}, "y must be a pair"),
    ],
)
def test_bad_input(cohort, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        certify(**dict(zip(("X", "y", "coef"), cohort, strict=True)) | arguments)
