"""`check_loss` and `check_fitter` with strata and case weights."""

import functools

import numpy as np
import pytest

from coxcert import check_fitter, check_loss
from coxcert.checks.conformance.arguments import passing_for
from coxcert.solver.exact.fit import fit_exactly
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood


@pytest.fixture(autouse=True)
def fewer_cohorts(monkeypatch):
    """Every family comes in each round, and test_check_sizes.py has the largest cohorts."""
    for subject in ("losses", "fitters"):
        monkeypatch.setattr(f"coxcert.checks.conformance.{subject}.ROUNDS", 4)
        monkeypatch.setattr(f"coxcert.checks.conformance.{subject}.LARGE_COHORTS", (520,))


def breslow(scores, time, event, strata, weights, entry=-np.inf):
    at_risk = (time >= time[event, None]) & (strata == strata[event, None]) & (entry < time[event, None])
    terms = np.where(at_risk, scores + np.log(weights), -np.inf)
    largest = terms.max(axis=1, initial=-np.inf)
    return weights[event] @ (largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)) - scores[event])


def fit(X, time, event, strata, weights):
    codes = None if strata is None else np.unique(strata, return_inverse=True)[1]
    return fit_exactly(CohortLikelihood(X, time, event, codes, weights, efron=True), 0.0).coef


DIVISORS = {
    "mean over events": lambda t, e, strata, w: e.sum(),
    "mean over the events' weight": lambda t, e, strata, w: w[e].sum(),
    "mean over the rows' weight": lambda t, e, strata, w: w.sum(),
    "mean over event times": lambda t, e, strata, w: len(set(t[e])),
    "mean over distinct times": lambda t, e, strata, w: len(set(t)),
    "mean over each stratum's event times": lambda t, e, strata, w: len(set(zip(t[e], strata[e], strict=True))),
}


@pytest.mark.parametrize("reduction", DIVISORS)
def test_a_right_loss_passes_with_its_reduction(reduction):
    def loss(s, t, e, weights, strata, entry):
        return breslow(s, t, e, strata, weights, entry) / (DIVISORS[reduction](t, e, strata, weights) or 1)

    result = check_loss(loss, entry=True, strata=True, weights=True)
    assert result.passed and result.convention.reduction == reduction, str(result)
    assert result.coverage.untested == ["weights of 0", "a gradient"]


def by_index(s, t, e, g, w):
    return breslow(s, t, e & (g < len(set(g))), g, w)


def nan_without_events(s, t, e, g, w):
    return breslow(s, t, e, g, w) if len(set(g[e])) in (0, len(set(g))) else np.nan


@pytest.mark.parametrize(
    ("loss", "cause"),
    [
        (lambda s, t, e, g, w: breslow(s, t, e, 0 * g, w), "strata"),
        (nan_without_events, "a stratum without events"),
        (by_index, "strata that are not numbered 0, 1, 2"),
        (lambda s, t, e, g, w: breslow(s, t, e, g, w**0), "case weights"),
        (lambda s, t, e, g, w: breslow(s, t, e, g, np.ceil(w)), "fractional weights"),
        (lambda s, t, e, g, w: breslow(s, t, e, g, w) / max(w[e].sum(), 1), "events that weigh under 1 in all"),
    ],
)
def test_a_wrong_loss_is_named_by_its_cause(loss, cause):
    result = check_loss(loss, strata=True, weights=True, name="loss")
    assert [failure.kind.partition(" with ")[2] for failure in result.failures] == [cause], str(result)
    assert len(result.failures[0].cohort["strata"]) <= 3, str(result)
    with pytest.raises(AssertionError):
        exec(result.failures[0].snippet, {"loss": loss})


def test_our_fit_passes():
    result = check_fitter(fit, "efron", strata=True, weights=True)
    assert result.passed and result.coverage.max_rows == 520, str(result)


@pytest.mark.parametrize(("ignored", "cause"), [("strata", "strata"), ("weights", "case weights")])
def test_a_fitter_that_ignores_one_fails(ignored, cause):
    def wrong(X, time, event, **extras):
        return fit(X, time, event, **extras | {ignored: None})

    (failure,) = check_fitter(wrong, strata=True, weights=True, name="fit").failures
    assert failure.kind == f"wrong coefficients with {cause}"
    with pytest.raises(AssertionError):
        exec(failure.snippet, {"fit": wrong})
    exec(failure.snippet, {"fit": fit})


@pytest.mark.parametrize(
    ("function", "extras", "passed"),
    [
        (lambda s, t, e, a, b, c: 0, "entry strata weights", "entry, strata, weights"),
        (lambda *arrays: 0, "entry weights", "entry, weights"),
        (lambda s, t, e, weights, start: 0, "entry weights", "weights, entry"),
        (lambda s, t, e, strata=None, w=None: 0, "weights", "w=weights"),
        (lambda s, t, e, ties="efron", *, sample_weight: 0, "weights", "sample_weight=weights"),
        (lambda s, t, e, **options: 0, "strata", "strata=strata"),
        (functools.wraps(lambda s, t, e, *, strata: 0)(lambda *a, **k: 0), "strata", "strata=strata"),
    ],
)
def test_an_extra_goes_by_its_name_or_else_by_position(function, extras, passed):
    assert passing_for(function, "f", ["s", "t", "e", *extras.split()]).code("f") == f"f(s, t, e, {passed})"


def test_an_extra_never_goes_to_the_parameter_of_another():
    with pytest.raises(ValueError, match="must be a function of"):
        passing_for(lambda s, t, e, strata=None: 0, "f", ["s", "t", "e", "weights"])
