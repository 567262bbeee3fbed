"""Small, wide and separated cohorts. No fit is worse than its start; a linear program says which have no optimum."""

import numpy as np
import pytest
from scipy.optimize import linprog

from coxcert import CoxPH, FitWarning
from coxcert.solver.exact.fit import fit_exactly
from coxcert.solver.exact.newton import NoInformation
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood


def hard_cohort(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(3, 40)
    columns = rng.integers(1, rows + 4 if seed % 2 else 6)
    x = rng.normal(size=(rows, columns))
    x = [x, 1.0 * (x > rng.normal(size=columns)), np.round(x, 1), np.exp(2 * x), x][seed % 5]
    effect = (x - x.mean(axis=0)) / (x.std(axis=0) + 1e-9) @ rng.normal(size=columns) / np.sqrt(columns)
    ranks = np.argsort(np.argsort(rng.exponential(np.exp(-rng.choice([0, 0.5, 3]) * effect))))
    time, event = np.ceil((ranks + 1) / rng.choice([1, 1, 2, 5])), rng.random(rows) < rng.choice([0.2, 0.6, 1])
    event[np.argmin(time)] = True
    if rng.random() < 0.3:
        x = x * 10.0 ** rng.integers(-4, 5, columns) + rng.choice([0, 1, 50]) * rng.normal(size=columns)
    return x, time, event


def can_diverge(x, time, event):
    """Whether some direction ranks every event at least as high as its risk set, and one of them higher."""
    z = (x - x.mean(axis=0)) / np.where(x.std(axis=0) > 0, x.std(axis=0), 1)
    gaps = np.concatenate([z[row] - z[time >= time[row]] for row in np.flatnonzero(event)])
    return -linprog(-gaps.sum(axis=0), A_ub=-gaps, b_ub=np.zeros(len(gaps)), bounds=(-1, 1)).fun > 1e-6


@pytest.mark.parametrize("batch", range(6))
def test_a_fit_is_certified_or_names_separation_as_the_linear_program_says(batch, block_size):
    kinds = set()
    for seed in range(30 * batch, 30 * batch + 30):
        x, time, event = hard_cohort(seed)
        try:
            fit = fit_exactly(CohortLikelihood(x, time, event, efron=seed % 3 == 0), 0.0)
        except NoInformation:
            continue
        separated = can_diverge(x, time, event)
        assert fit.null_log_likelihood <= fit.log_likelihood <= 1e-9, seed
        assert (fit.certificate is None, fit.diverging.any()) == (separated, separated), seed
        kinds.add(separated)
    assert kinds == {False, True}


@pytest.mark.parametrize(("method", "ridge"), [("newton", 0.0), ("newton", 1e-12), ("newton", 0.1), ("softplus", 0.0)])
@pytest.mark.filterwarnings("ignore::coxcert.FitWarning")
def test_twenty_rows_in_eighteen_columns_end_above_the_null_model(method, ridge):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(20, 18)).round(1), (rng.permutation(20), np.arange(20) < 5)
    null = CoxPH(ridge=1e30).fit(x, y).log_likelihood_
    fitted = CoxPH(ridge, method=method, tol=1).fit(x, y).log_likelihood_
    assert null <= fitted <= 0
    assert method == "softplus" or fitted > null + 5


def with_signal(rows):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(rows, 2))
    time, event = np.sort(rng.exponential(size=rows)), rng.random(rows) < 0.7
    event[:2] = True, False
    return x, time, event, rng


@pytest.mark.parametrize("rows", [50, 3000])
@pytest.mark.parametrize("kind", ["first event", "first censored", "reference level"])
def test_one_subject_who_separates_is_named(rows, kind):
    """Newton's first step for the earliest event is so long that the slope after it rounds to zero."""
    x, time, event, rng = with_signal(rows)
    alone, half = np.arange(rows) == (kind == "first censored"), rng.random(rows) < 0.5
    extra = [half & ~alone, ~half & ~alone] if kind == "reference level" else [alone]
    with pytest.warns(FitWarning, match="No finite estimate for " + ", ".join(["'x2'", "'x3'"][: len(extra)]) + ":"):
        assert CoxPH().fit(np.column_stack([x, *extra]), (time, event)).certificate_ is None


@pytest.mark.parametrize("extreme", [1e10, -1e12, 1e14])
@pytest.mark.parametrize("row", [0, 1, 100])
def test_one_extreme_value_is_not_called_separation(extreme, row):
    x, time, event, _ = with_signal(200)
    x[row, 1] = extreme
    fit = fit_exactly(CohortLikelihood(x, time, event), 0.0)
    assert not fit.diverging.any()
    assert fit.log_likelihood >= fit.null_log_likelihood
