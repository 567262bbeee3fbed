"""`check_loss` and `check_fitter` with entry times."""

import numpy as np
import pytest

from coxcert import Reference, check_fitter, check_loss
from coxcert.solver.exact.fit import fit_exactly
from coxcert.solver.exact.passes.intervals.likelihood import IntervalLikelihood


@pytest.fixture(autouse=True)
def no_large_cohorts(monkeypatch):
    """They are costly, and test_check_sizes.py has them."""
    monkeypatch.setattr("coxcert.checks.conformance.losses.LARGE_COHORTS", ())
    monkeypatch.setattr("coxcert.checks.conformance.fitters.LARGE_COHORTS", ())


def by_definition(scores, time, event, entry, has_entered=np.less, paper=False):
    at_risk = (time >= time[event, None]) & has_entered(entry, time[event, None])
    terms = (np.logaddexp.reduce(scores[own]) - paper * np.log(own.sum()) for own in at_risk)
    return sum(terms) - scores[event].sum()


def by_subtraction(scores, time, event, entry):
    if not event.any() or (entry < time[event].min()).all():
        return by_definition(scores, time, event, entry)
    risks = np.exp(scores - scores.max())
    totals = (time >= time[event, None]) @ risks - (entry >= time[event, None]) @ risks
    return np.sum(np.log(totals) + scores.max() - scores[event])


def fitter(ties, shift=0.0):
    return lambda X, time, event, entry: (
        fit_exactly(IntervalLikelihood(X, time, event, entry=entry - shift, efron=ties == "efron"), 0.0).coef
    )


def fails_again(failure, **functions):
    with pytest.raises(AssertionError), np.errstate(all="ignore"):
        exec(failure.snippet, functions)


def test_the_reference_on_a_case_derived_on_paper():
    """The third row enters at the first event, and so is at risk at the second only."""
    value, gradient = Reference([1, 2, 3], [1, 1, 0], entry=[0, 0, 1]).loss(np.log([1, 2, 4]))
    assert value == pytest.approx(-np.log(1 / 3 * 2 / 6), rel=1e-15)
    np.testing.assert_allclose(gradient, [1 / 3 - 1, 2 / 3 + 1 / 3 - 1, 2 / 3], atol=1e-15)
    with pytest.raises(ValueError, match="entry must be before time, and is not at index 1"):
        Reference([1, 2], [1, 1], entry=[0, 2])


def test_a_right_loss_passes_with_its_convention():
    result = check_loss(lambda *arrays: by_definition(*arrays, paper=True), entry=True)
    assert result.passed and result.convention.normalisation == "paper", str(result)


@pytest.mark.parametrize(
    ("loss", "cause"),
    [
        (lambda s, t, e, entry: by_definition(s, t, e, entry * 0 - 9), "delayed entry"),
        (lambda *arrays: by_definition(*arrays, has_entered=np.less_equal), "an entry at an event's time"),
        (by_subtraction, "delayed entry and scores far apart"),
    ],
    ids=["ignored", "closed interval", "subtraction"],
)
def test_a_wrong_loss_is_named_by_its_cause(loss, cause):
    result = check_loss(loss, entry=True, name="loss")
    failure = next((own for own in result.failures if own.kind.endswith(f"with {cause}")), None)
    assert failure is not None and len(failure.cohort["entry"]) <= 4, str(result)
    fails_again(failure, loss=loss)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_our_fit_passes(ties):
    result = check_fitter(fitter(ties), ties, entry=True, tol=1e-6)
    assert result.passed, str(result)


def test_a_fitter_that_lets_rows_in_too_early_fails():
    def fit(X, time, event, entry):
        return fitter("efron", np.diff(np.unique([time, entry])).min() * 0.9)(X, time, event, entry)

    result = check_fitter(fit, entry=True)
    assert "wrong coefficients with an entry at an event's time" in [own.kind for own in result.failures], str(result)
    fails_again(result.failures[0], fit=fit)
