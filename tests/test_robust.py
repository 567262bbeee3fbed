"""Robust intervals and tests are the sandwich of each unit's true influence; those that do not hold are not shown."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, norm

from coxcert import CoxPH, FitWarning
from coxcert.solver.exact.passes.intervals.likelihood import IntervalLikelihood
from coxcert.solver.inference.residuals import weighted_scores

ROWS, TIMES = 90, [0, 2, 5, 9, 99]
RNG = np.random.default_rng(0)
COHORT = pd.DataFrame(
    {
        "a": RNG.normal(size=ROWS),
        "b": RNG.integers(2, size=ROWS),
        "site": RNG.integers(2, size=ROWS),
        "family": RNG.integers(30, size=ROWS),
        "time": RNG.integers(1, 14, size=ROWS),
        "event": RNG.random(ROWS) < 0.8,
        "w": RNG.uniform(1, 3, ROWS),
    }
).eval("entry = time - 1 - family % 9")
OUTCOME = ("--time", "time", "--event", "event")
pytestmark = pytest.mark.filterwarnings("ignore::coxcert.FitWarning")


def influences(estimate, units):
    """The derivative of an estimate in the log of each unit's weights."""
    steps = (np.exp(1e-5 * (units == unit)) for unit in np.unique(units))
    return np.array([(estimate(COHORT["w"] * step) - estimate(COHORT["w"] / step)) / 2e-5 for step in steps])


@pytest.mark.parametrize(
    ("ties", "delayed", "strata", "cluster"),
    [("breslow", False, None, None), ("efron", False, None, "family"), ("efron", True, "site", "family")],
)
def test_a_curves_variance_is_that_of_the_units_influences(ties, delayed, strata, cluster):
    X, y = COHORT[["a", "b", *filter(None, [strata, cluster])]], COHORT[["entry", "time", "event"][not delayed :]]
    model = CoxPH(ties=ties, strata=strata, cluster=cluster, robust=True)
    units = COHORT[cluster] if cluster else COHORT.index
    moves = influences(lambda w: model.fit(X, y, w).predict_cumulative_hazard(X[:4], TIMES), units)
    survival, lower, _ = model.fit(X, y, COHORT["w"]).analyse(X, y, COHORT["w"]).survival(X[:4], TIMES)
    np.testing.assert_allclose(np.log(survival / lower), norm.ppf(0.975) * np.linalg.norm(moves, axis=0), rtol=1e-6)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_the_robust_test_is_the_score_test_of_a_covariate_that_grows_with_time(ties):
    """Each row is cut at every time, and the product with time is a column whose score residuals are summed."""
    X, y, w = COHORT[["a", "b", "family"]], COHORT[["entry", "time", "event"]], COHORT["w"]
    model = CoxPH(ties=ties, cluster="family").fit(X, y, w)
    ours = model.analyse(X, y, w).proportional_hazards("identity")
    cut = COHORT.loc[COHORT.index.repeat(y["time"] - y["entry"])]
    cut = cut.assign(stop=cut["entry"] + cut.groupby(level=0).cumcount() + 1).query("stop > 0").reset_index()
    x = np.column_stack([cut[["a", "b"]], cut[["a", "b"]].mul(cut["stop"], axis=0)])
    outcome = cut["stop"] - 1, cut["stop"], cut["event"] & (cut["stop"] == cut["time"])
    entry, time, event = (np.array(own) for own in outcome)
    rows = IntervalLikelihood(x, time + 0.0, event, None, cut["w"].to_numpy(), entry + 0.0, efron=ties == "efron")
    hazards = rows.hazards(np.append(model.coef_, [0, 0]))[1]
    scores = pd.DataFrame(weighted_scores(rows, hazards)).groupby(cut["family"].to_numpy()[rows.layout.order]).sum()
    information = hazards.information()
    efficient = scores.to_numpy() @ np.vstack([-np.linalg.solve(information[:2, :2], information[:2, 2:]), np.eye(2)])
    total, variance = efficient.sum(axis=0), efficient.T @ efficient
    expected = [*total**2 / np.diag(variance), total @ np.linalg.solve(variance, total)]
    np.testing.assert_allclose(ours[["statistic", "p"]].T, [expected, chi2.sf(expected, [1, 1, 2])], rtol=1e-8)
    plain = CoxPH(ties=ties).fit(X[["a", "b"]], y, w).analyse(X, y, w).proportional_hazards("identity")
    np.testing.assert_allclose(ours[["model_statistic", "df", "model_p"]], plain, rtol=1e-10)


def test_a_robust_curve_survives_a_subject_with_an_extreme_risk():
    X, y = COHORT[["a", "b"]], (COHORT["time"] + (COHORT["a"] < 0) * 3, COHORT["event"])
    extreme = pd.concat([X, pd.DataFrame({"a": [1e4], "b": 0})]).reset_index(drop=True)
    more = np.append(y[0], 0.5), np.append(y[1], True)
    bands = [CoxPH(robust=True).fit(*own).analyse(*own).survival(X[:3], TIMES[1:]) for own in ((X, y), (extreme, more))]
    np.testing.assert_allclose(*bands, rtol=1e-7)


def test_a_category_has_one_wald_test_whatever_its_reference(cli, tmp_path):
    rows = COHORT[["a", "time", "event"]].assign(grade=np.array(["low", "mid", "top"])[COHORT["family"] % 3])
    X, y = rows[["a", "grade"]], rows[["time", "event"]]
    model = CoxPH(robust=True).fit(X, y)
    statistic = model.coef_[1:] @ np.linalg.solve(model.covariance_[1:, 1:], model.coef_[1:])
    z, p = model.summary().loc["a", ["z", "p"]]
    for own in (model, CoxPH(robust=True, reference={"grade": "top"}).fit(X, y)):
        np.testing.assert_allclose(own.wald_tests(), [[z**2, 1, p], [statistic, 2, chi2.sf(statistic, 2)]])
    rows.to_csv("c.csv", index=False)
    assert f"Wald test of 'grade' as a whole: {statistic:.4g} on 2 df" in cli("fit", "c.csv", *OUTCOME, "--robust")[1]
    results = json.loads(cli("fit", "c.csv", *OUTCOME, "--robust", "--json", "--out", "fit")[1])
    assert results["wald_tests"] == {"grade": pytest.approx(model.wald_tests().loc["grade"].to_dict())}
    assert "The Wald test of each category" in (tmp_path / "fit" / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("route", ["memory", "--out-of-core"])
@pytest.mark.parametrize("cluster", [[], ["--cluster", "family"]])
def test_a_column_that_one_unit_carries_gets_no_interval_and_no_p(cli, tmp_path, route, cluster):
    if route != "memory":
        pytest.importorskip("distributed", reason="needs the dask extra")
    COHORT.assign(rare=COHORT["family"] == 8 if cluster else COHORT.index == 5).to_parquet("c.parquet")
    options = ("--covariates", "a,rare", "--robust", *cluster, "--out", "fit", *[route] * (route != "memory"))
    _, output, errors = cli("fit", "c.parquet", *OUTCOME, *options)
    results = json.loads((tmp_path / "fit" / "results.json").read_text(encoding="utf-8"))
    assert "No interval or p-value is given for 'rare'" in errors and "nan" not in output
    assert [results[key]["rare"] for key in ("p", "lower", "upper")] == [None] * 3
    assert results["likelihood_ratio_test"]["p"] is None and results["p"]["a"] > 0 < results["se"]["rare"]


def test_a_curve_that_rests_on_one_unit_gets_no_interval():
    X = COHORT[["a"]].assign(rare=COHORT.index == 5, site=(COHORT["family"] == 8) * 1, family=COHORT["family"])
    y = COHORT[["time", "event"]]
    analysis = pickle.loads(pickle.dumps(CoxPH(cluster="family", strata="site").fit(X, y))).analyse(X, y)
    with pytest.warns(FitWarning, match="stratum '1' has under 10"):
        band = analysis.survival(X, [9])
    np.testing.assert_array_equal(np.isnan(band.lower[:, 0]), X["rare"] | X["site"])
    assert np.isfinite(band.survival).all()


def test_a_wide_ridge_fit_shows_no_false_findings():
    x, y = np.random.default_rng(1).normal(size=(ROWS, 200)), COHORT[["time", "event"]]
    with pytest.warns(FitWarning, match="No interval or p-value is given: there are only"):
        robust = CoxPH(0.1, robust=True).fit(x, y)
    assert robust.summary()[["lower", "upper", "z", "p"]].isna().all(axis=None)
    assert robust.wald_tests()["p"].isna().all() and np.isnan(robust.analyse(x, y).survival(x[:1], [5])[1:]).all()
    assert np.isnan([model.likelihood_ratio_test_["p"] for model in (robust, CoxPH(0.1).fit(x, y))]).all()


@pytest.mark.filterwarnings("error::coxcert.FitWarning")
def test_a_ridge_or_ties_that_matter_are_warned_of_where_intervals_are_shown(cli):
    X, y = COHORT[["a", "b"]], (COHORT["time"] + COHORT["w"], COHORT["event"])
    assert CoxPH(1e-3).fit(X, y).summary()["p"].notna().all()
    for ridge, outcome, message in ((0.1, y, "ridge shrinks"), (0, (COHORT["time"] // 4, y[1]), "Ties are heavy")):
        analysis = (model := CoxPH(ridge).fit(X, outcome)).analyse(X, outcome)
        for show in (model.summary, model.wald_tests, analysis.proportional_hazards, lambda: analysis.survival(X, [2])):  # noqa: B023
            with pytest.warns(FitWarning, match=message):
                show()
        X.assign(time=outcome[0], event=y[1]).to_csv("c.csv", index=False)
        assert message in "".join(cli("fit", "c.csv", *OUTCOME, "--ridge", ridge)[1:])
