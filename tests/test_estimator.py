"""`CoxPH`: against R, against a case derived on paper, and among scikit-learn's tools."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from coxcert import CoxPH, FitWarning
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.stochastic import Iteration

HERE = Path(__file__).parent
R_FITS = json.loads((HERE / "reference" / "survival.json").read_text(encoding="utf-8"))["fits"]
X, TIME, EVENT = simulate(300, 3, 0.3, 0.3, 0)
Y = (TIME, EVENT)
STRUCTURED = np.rec.fromarrays([EVENT, TIME], names="died,days")


def case(name):
    frame = pd.read_csv(HERE / "cases" / name)
    return frame.drop(columns=["time", "event"]), (frame["time"], frame["event"])


@pytest.mark.parametrize("expected", R_FITS, ids=lambda fit: f"{fit['file']}-{fit['ties']}-{fit['ridge']}")
def test_against_r(expected):
    frame, y = case(expected["file"])
    weights = frame.pop("weight") if expected["weighted"] else None
    model = CoxPH(expected["ridge"], expected["ties"], strata="stratum" if expected["strata"] else None).fit(
        frame, y, weights
    )
    ours = {
        **model.summary(),
        "loglik": model.log_likelihood_,
        "survival": model.predict_survival(frame[:3], expected["times"]),
    }
    baseline = model.baseline_hazard("clinic_A" if expected["strata"] else None)
    ours |= {"baseline_time": baseline["time"], "baseline_hazard": baseline["cumulative_hazard"]}
    ours["likelihood_ratio"] = list(model.likelihood_ratio_test_.values())
    assert list(model.coef_names_) == expected["covariates"]
    assert len(ours.keys() & expected.keys()) >= 4
    for key in ours.keys() & expected.keys():
        np.testing.assert_allclose(ours[key], expected[key], rtol=1e-7, err_msg=key)


def test_three_subjects_on_paper():
    """A (x = 1) fails, then B (x = 0), while C (x = 1) stays. With u = exp(b), the likelihood is u/((2u + 1)(u + 1)).

    Its score vanishes at 2u^2 = 1. The information is the sum of p(1 - p) over p = 2u/(2u + 1) and u/(u + 1), which is
    6 sqrt 2 - 8. The hazard jumps by 1/(2u + 1) and 1/(u + 1), which add up to 1. Of the pairs AB, AC and BC, the
    first is discordant, the second tied and the third concordant.
    """
    x, y, root = [[1], [0], [1]], ([1, 2, 3], [1, 1, 0]), np.sqrt(2)
    model = CoxPH().fit(x, y)
    assert model.coef_[0] == pytest.approx(-np.log(2) / 2, rel=1e-11)
    assert model.standard_errors_[0] == pytest.approx((6 * root - 8) ** -0.5, rel=1e-11)
    assert model.log_likelihood_ == pytest.approx(np.log(3 - 2 * root))
    np.testing.assert_allclose(model.baseline_hazard()["cumulative_hazard"], [root - 1, 1])
    np.testing.assert_allclose(model.predict_survival([[0]], [0.5, 1, 9]), np.exp([[0, 1 - root, -1]]))
    assert model.score(x, y) == 0.5


def test_every_kind_of_input_gives_one_fit_and_is_left_unchanged():
    expected, names = CoxPH().fit(X, Y).coef_, ["a", "b", "c"]
    frozen = X + 1e4
    frozen.flags.writeable = False
    for x in (pd.DataFrame(X, columns=names), pl.DataFrame(X, schema=names), np.asfortranarray(X), X.tolist(), frozen):
        for y in (
            Y,
            STRUCTURED,
            np.column_stack(Y),
            pd.DataFrame({"event": EVENT * 1, "time": TIME}),
            [pl.Series(v) for v in Y],
        ):
            before = pickle.dumps((np.array(x), np.array(TIME), np.array(EVENT)))
            model = CoxPH().fit(x, y)
            np.testing.assert_allclose(model.coef_, expected, rtol=1e-9)
            assert list(model.summary().index) == (names if hasattr(x, "columns") else ["x0", "x1", "x2"])
            assert pickle.dumps((np.array(x), np.array(TIME), np.array(EVENT))) == before


def test_pipeline_grid_search_clone_and_pickle():
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), CoxPH(ties="efron"))
    search = GridSearchCV(pipeline, {"coxph__ridge": [0.0, 0.1, 100.0]}, cv=3, error_score="raise").fit(
        frame, STRUCTURED
    )
    assert search.best_score_ > 0.55
    assert list(search.best_estimator_[-1].feature_names_in_) == ["a", "b", "c"]
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(search)).predict(frame), search.predict(frame))
    with pytest.raises(NotFittedError):
        clone(search.best_estimator_[-1]).predict(frame)


@pytest.mark.parametrize("convert", [lambda f: f, lambda f: f.astype({"grade": "category"}), pl.from_pandas])
def test_categories_keep_their_coding_in_predictions(convert):
    frame, y = case("15_text_covariate.csv")
    model = CoxPH().fit(convert(frame), y)
    assert list(model.coef_names_) == ["age", "treated", "grade=low", "grade=mid"]
    chosen = frame["grade"] == "mid"
    np.testing.assert_array_equal(model.predict(convert(frame[chosen].iloc[:, ::-1])), model.predict(frame)[chosen])
    with pytest.raises(ValueError, match=r"row 1.*did not see the level 'new'"):
        model.predict(frame.assign(grade="new"))


def test_whole_weights_are_repeated_rows():
    weights = np.arange(len(X)) % 4
    repeated = CoxPH(ridge=0.1).fit(np.repeat(X, weights, axis=0), [np.repeat(part, weights) for part in Y])
    weighted = CoxPH(ridge=0.1).fit(X, Y, weights)
    np.testing.assert_allclose(weighted.summary(), repeated.summary(), rtol=1e-9)


def test_a_redundant_column_and_separation_warn():
    with pytest.warns(FitWarning, match="'x3'"):
        model = CoxPH().fit(np.column_stack([X, X[:, 0] - 2 * X[:, 2] + 5]), Y)
    assert (model.coef_[3], np.isnan(model.standard_errors_[3])) == (0, True)
    with pytest.warns(FitWarning, match="No finite estimate for 'x3':"):
        assert CoxPH().fit(np.column_stack([X, ~EVENT]), Y).certificate_ is None


@pytest.mark.parametrize("name", ["01_uncentred.csv", "03_overshoot.csv", "08_heavy_ties.csv", "15_text_covariate.csv"])
@pytest.mark.parametrize("ridge", [0.0, 0.05])
def test_softplus_needs_no_tuning_and_its_certificate_is_true(name, ridge):
    frame, y = case(name)
    exact, sampled = (CoxPH(ridge, method=method).fit(frame, y) for method in ("newton", "softplus"))
    error = sampled.coef_ - exact.coef_
    assert 0 < np.linalg.norm(error) <= sampled.certificate_.distance
    assert np.max(np.abs(error) / sampled.standard_errors_) <= sampled.certificate_.standard_errors <= 0.1


def test_the_control_variate_makes_the_cost_grow_only_with_the_digits(monkeypatch):
    updates, advance = [], Iteration.advance
    monkeypatch.setattr(Iteration, "advance", lambda self, count: updates.append(count) or advance(self, count))
    model = CoxPH(method="softplus", tol=1e-6).fit(X, Y)
    assert np.linalg.norm(model.coef_ - CoxPH().fit(X, Y).coef_) <= model.certificate_.distance < 1e-6
    assert sum(updates) < 3000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CoxPH(method="softplus", ties="efron").fit(X, Y), "no efron ties"),
        (lambda: CoxPH(method="softplus", strata=0).fit(X, Y, TIME), "no strata and no weights"),
        (lambda: CoxPH(ties="exact").fit(X, Y), "breslow or efron"),
        (lambda: CoxPH(ridge=-1).fit(X, Y), "ridge"),
        (lambda: CoxPH(strata="site").fit(X, Y), "no strata column 'site'"),
        (lambda: CoxPH().fit(np.where(X[6, 1] == X, np.nan, X), Y), "'x1', row 7: the value is missing"),
        (lambda: CoxPH().fit(np.where(X[6, 1] == X, np.inf, X), Y), "'x1', row 7: inf"),
        (lambda: CoxPH().fit(pl.DataFrame({"a": [1, None, 2]}), ([1, 2, 3], [1, 1, 1])), "'a', row 2"),
        (
            lambda: CoxPH().fit(pd.DataFrame({"a": [1, 2, "x"]}), ([1, 2, 3], [1, 1, 1])),
            "'a', row 3: 'x' is not a number",
        ),
        (lambda: CoxPH().fit(X[:, 0], Y), "reshape"),
        (lambda: CoxPH().fit(X, TIME), "pair"),
        (lambda: CoxPH().fit(X, (TIME[1:], EVENT[1:])), "300 rows"),
        (lambda: CoxPH().fit(X, (-TIME, EVENT)), "negative"),
        (lambda: CoxPH().fit(X, (TIME, EVENT + 1)), "neither 0 nor 1"),
        (lambda: CoxPH().fit(X, (TIME, 0 * EVENT)), "no event"),
        (lambda: CoxPH().fit(0 * X, Y), "No covariate varies"),
        (lambda: CoxPH().fit(X, Y).predict(X[:, :2]), "expecting 3"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
