"""`check_fitter` passes every right fitter, ours among them, and names the fault of every wrong one."""

import warnings

import numpy as np
import pytest
from scipy.optimize import minimize

from coxcert import CoxPH, check_fitter


@pytest.fixture(autouse=True)
def no_large_cohorts(monkeypatch):
    """They are costly, and test_check_sizes.py has them."""
    monkeypatch.setattr("coxcert.checks.conformance.fitters.LARGE_COHORTS", ())


def derivatives(X, time, event, beta, efron=False, shift=True, strict=False):
    scores = X @ beta
    risks = np.exp(scores - scores.max() * shift)
    tied = (time == time[event, None]) & event
    members = ((time > time[event, None]) | tied if strict else time >= time[event, None]).astype(X.dtype)
    if efron:
        members -= tied * (np.tril(tied[:, event], -1).sum(axis=1) / tied.sum(axis=1))[:, None].astype(X.dtype)
    totals = members @ risks
    shares = members * risks / totals[:, None]
    means = shares @ X
    value = (np.log(totals) + scores.max() * shift - scores[event]).sum()
    return value, (means - X[event]).sum(axis=0), (X.T * shares.sum(axis=0)) @ X - means.T @ means


def newton(X, time, event, steps=12, ridge=0.0, centre=True, **options):
    X, beta = X - X.mean(axis=0) * centre, np.zeros(X.shape[1], X.dtype)
    for _ in range(steps):
        _, gradient, hessian = derivatives(X, time, event, beta, **options)
        beta = beta - np.linalg.solve(hessian + ridge * np.eye(len(beta), dtype=X.dtype), gradient + ridge * beta)
    return beta


def quasi_newton(X, time, event):
    """With SciPy's own stopping rule, on whitened columns."""
    whitening = np.linalg.inv(np.linalg.qr(X - X.mean(axis=0))[1])
    white = (X - X.mean(axis=0)) @ whitening
    start = np.zeros(X.shape[1])
    return whitening @ minimize(lambda beta: derivatives(white, time, event, beta)[:2], start, jac=True).x


def having(**options):
    return lambda X, time, event: newton(X, time, event, **options)


def single(X, time, event):
    return newton(X.astype("float32"), time.astype("float32"), event)


RIGHT = {
    "ours": (lambda X, time, event: CoxPH().fit(X, (time, event)).coef_, "breslow", "float64"),
    "ours, Efron": (lambda X, time, event: CoxPH(ties="efron").fit(X, (time, event)).coef_, "efron", "float64"),
    "Newton, as a column": (lambda *cohort: newton(*cohort)[:, None], "breslow", "float64"),
    "Newton, Efron": (having(efron=True), "efron", "float64"),
    "shifted and not centred": (having(centre=False), "breslow", "float64"),
    "BFGS": (quasi_newton, "breslow", "float64"),
    "float32": (single, "breslow", "float32"),
    "float32, as a list": (lambda *cohort: single(*cohort).tolist(), "breslow", "float32"),
    "float32, rescaled after": (
        lambda X, *outcome: single(4 * X, *outcome).astype(float) * 4.0000001,
        "breslow",
        "float32",
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_fitter_passes_with_its_convention(name):
    fit, ties, precision = RIGHT[name]
    result = check_fitter(fit)
    assert result.passed, str(result)
    assert (result.convention.ties, result.convention.precision) == (ties, precision)


def centres_in_place(X, time, event):
    X -= X.mean(axis=0)
    return newton(X, time, event)


def standardised(X, time, event, ridge=0.0):
    return newton(X / X.std(axis=0), time, event, ridge=ridge)


def of_times(change):
    return lambda X, time, event: newton(X, change(time), event)


ORDINARY, TIED = "wrong coefficients on an ordinary cohort", "wrong coefficients with tied events"
CENSORED, COLLINEAR = "with a censored row tied with an event", "with nearly collinear columns"
SCALED = "with a badly scaled column"

# The fitter, and the end of each kind that it must be charged with and no other.
WRONG = {
    "stops early": (having(steps=3), [ORDINARY]),
    "hidden ridge": (having(ridge=0.01), [ORDINARY, SCALED, COLLINEAR]),
    "slight hidden ridge": (having(ridge=1e-6), [SCALED, COLLINEAR]),
    "slight ridge after scaling": (lambda X, *y: standardised(X, *y, 1e-6) / X.std(axis=0), [COLLINEAR]),
    "no centring": (having(centre=False, shift=False), ["NaN or infinite coefficients with an uncentred column"]),
    "forgets to undo its scaling": (standardised, [ORDINARY]),
    "negated": (lambda *cohort: -newton(*cohort), [ORDINARY]),
    "hazard ratios": (lambda *cohort: np.exp(newton(*cohort)), [ORDINARY, SCALED, COLLINEAR]),
    "ties by sort order": (of_times(lambda time: np.argsort(np.argsort(time, kind="stable"))), [TIED, CENSORED]),
    "tied censored rows dropped": (having(strict=True), [CENSORED]),
    "assumes sorted rows": (of_times(np.sort), ["with rows that are not sorted by time"]),
    "times cast to int": (of_times(np.floor), ["with fractional times"]),
    "times in float32": (of_times(np.float32), ["with nearly equal times"]),
    "time zero dropped": (lambda X, time, event: newton(X, time, event & (time > 0)), ["with time zero"]),
    "the first 256 rows": (lambda *cohort: newton(*(array[:256] for array in cohort)), ["with many rows"]),
    "centres in place": (centres_in_place, ["changes its input in place"]),
    "an intercept": (lambda *cohort: np.append(0, newton(*cohort)), ["wrong type or shape on an ordinary cohort"]),
    "the model": (lambda *_: CoxPH(), ["wrong type or shape on an ordinary cohort"]),
}


@pytest.mark.parametrize("fault", WRONG)
def test_a_wrong_fitter_gets_each_kind_once_with_a_snippet_that_fails_until_it_is_mended(fault):
    fit, endings = WRONG[fault]
    result = check_fitter(fit, "breslow", name="fit")
    counts = [sum(failure.kind.endswith(ending) for failure in result.failures) for ending in endings]
    assert (counts, len(result.failures)) == ([1] * len(endings), len(endings)), str(result)
    assert ("common slip" in str(result)) == (fault in ("negated", "hazard ratios")), str(result)
    for failure in result.failures:
        assert len(failure.cohort["X"]) <= (260 if "many rows" in failure.kind else 8), str(result)
        with (
            warnings.catch_warnings(action="ignore"),
            pytest.raises(TypeError if fault == "the model" else AssertionError),
        ):
            exec(failure.snippet, {"fit": fit})
        exec(failure.snippet, {"fit": newton})


def test_the_other_rule_fails_when_one_is_demanded():
    result = check_fitter(newton, "efron")
    assert ([failure.kind for failure in result.failures], result.convention.ties) == ([TIED], "breslow")


def test_tol_is_in_standard_errors():
    def fit(X, time, event):
        beta = newton(X, time, event)
        hessian = derivatives(X - X.mean(axis=0), time, event, beta)[2]
        return beta + 0.05 * np.eye(len(beta))[0] / np.sqrt(hessian[0, 0])

    assert (check_fitter(fit, tol=0.051).passed, check_fitter(fit, tol=0.049).passed) == (True, False)
    with pytest.raises(ValueError, match="tol must be a positive number"):
        check_fitter(fit, tol=0)
