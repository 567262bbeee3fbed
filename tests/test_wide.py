"""More columns than rows: the fit in the row space is the ordinary one, and its certificate is true."""

import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from coxcert import CoxPH, FitWarning, Reference
from coxcert.cohorts.model import solving
from coxcert.cohorts.support import limits
from coxcert.solver.exact import wide
from coxcert.solver.exact.fit import fit_exactly


def cohort(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(rows, columns)) + 5
    return x, np.ceil(8 * rng.exponential(np.exp(5 - x[:, 0]))), np.arange(rows) % 4 > 0


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@pytest.mark.parametrize("delayed", [False, True])
@pytest.mark.parametrize("robust", [False, True])
def test_the_row_space_gives_the_ordinary_fit(ties, delayed, robust, monkeypatch):
    x, time, event = cohort(30, 70)
    x[:, 0], x[:, 1], x[:, 2], x[:, -1], x[1] = 1e3 * x[:, 0], 1e-4 * x[:, 1], 7, np.arange(30) % 2, x[3]
    given = x, (time / 3, time, event)[not delayed :], 1 + np.arange(30) / 20
    found = []
    for _ in range(2):
        model = CoxPH(0.3, ties, strata=-1, robust=robust).fit(*given)
        model = pickle.loads(pickle.dumps(model))
        analysis, scales = model.analyse(*given), model.model_standard_errors_
        numbers = [
            model.coef_ / scales,
            model.covariance_ / np.outer(scales, scales),
            analysis.residuals("dfbeta") / scales,
        ]
        numbers += [
            list(model.likelihood_ratio_test_.values()),
            *analysis.survival(x[:2] + 0.01 * (np.arange(70) < 69), [2, 9]),
        ]
        found.append((np.concatenate([np.ravel(part) for part in numbers]), scales))
        assert model.certificate_.standard_errors < 1e-6
        monkeypatch.setattr(solving, "fit_wide", lambda likelihood, x, make, ridge: fit_exactly(likelihood, ridge))
    np.testing.assert_allclose(found[0][0], found[1][0], rtol=1e-7, atol=1e-8)
    np.testing.assert_allclose(found[0][1], found[1][1], rtol=1e-9)


@pytest.mark.parametrize("ridge", [1e-4, 0.1, 30])
@pytest.mark.parametrize("error", [0, 1e-9])
def test_the_certificate_is_true_also_if_the_reduction_is_wrong(ridge, error, monkeypatch):
    x, time, event = cohort(8, 12)
    exact = wide.qr
    monkeypatch.setattr(wide, "qr", lambda matrix, **options: exact(matrix + error * np.cos(7 * matrix), **options))
    model, reference = CoxPH(ridge).fit(x, (time, event)), Reference(time, event, rounded=False)
    optimum, found = reference.optimum(x, ridge), model.certificate_
    (value, _, hessian), move = reference.objective(x, model.coef_, ridge), (model.coef_ - optimum).astype(float)
    assert error / 1000 < np.linalg.norm(move) <= found.distance < 1e-3
    assert np.sqrt(move @ hessian.astype(float) @ move) <= found.standard_errors
    assert (value - reference.objective(x, optimum, ridge)[0]) / event.sum() <= found.gap


def test_no_square_of_the_columns_is_held():
    x, time, event = cohort(40, 20_000)
    tracemalloc.start()
    model = CoxPH(0.1, robust=True).fit(x, (time, event))
    stored, peak = pickle.dumps(model), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * x.nbytes and len(stored) < 3 * x.nbytes
    assert model.certificate_.standard_errors < 1e-6 and np.isfinite(model.summary()[["coef", "se"]]).all(axis=None)
    with pytest.raises(ValueError, match="not tested with more columns than rows"):
        model.analyse(x, (time, event)).proportional_hazards()


@pytest.mark.parametrize(("rows", "options"), [(10, {}), (10, {"ridge": 1, "method": "softplus"}), (31, {"ridge": 1})])
def test_the_limit_is_stated(rows, options, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 30)
    x, *y = cohort(rows, 40)
    with pytest.raises(ValueError, match=r"limit is 30.*with a ridge may have 100,000 columns, on up to 30 rows"):
        CoxPH(**options).fit(x, y)


def test_without_a_ridge_the_fit_ends_and_says_what_it_needs():
    x, *y = cohort(20, 300)
    with pytest.warns(FitWarning) as caught:
        model = CoxPH().fit(x, y)
    said = " ".join(str(warning.message) for warning in caught)
    assert "300 columns and only 20 rows. Without a ridge" in said and "more: constant" in said
    assert np.count_nonzero(model.coef_) < 20 and model.covariance_.shape == (300, 300)


def test_the_command_and_its_page(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 100)
    x, time, event = cohort(25, 520)
    pd.DataFrame(x).add_prefix("g").assign(time=time, event=event).to_csv("c.csv", index=False)
    line = ("c.csv", "--time", "time", "--event", "event", "--ridge", "0.5", "--json")
    results = json.loads(cli("fit", *line, "--out", "fit")[1])
    np.testing.assert_allclose(list(results["coef"].values()), CoxPH(0.5).fit(x, (time, event)).coef_, atol=1e-12)
    assert results["proportional_hazards"] is None and "more columns than rows" in results["notes"][0]
    assert "The 500 of 520 columns" in (tmp_path / "fit" / "index.html").read_text(encoding="utf-8")
    assert "the limit is 100" in cli("audit", *line)[2]
