"""A whole analysis against R's answers: entry, strata, weights, robust errors, residuals, the test and the curves."""

import json
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert import CoxPH, FitWarning, Reference, certify
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.exact.passes.intervals import cover, laws

HERE = Path(__file__).parent / "reference"
ROWS = pd.read_csv(HERE / "intervals.csv")
R = json.loads((HERE / "analysis.json").read_text(encoding="utf-8"))
COMPARING = runpy.run_path(str(HERE / "comparing.py"))
X, Y = ROWS[["age", "dose", "grade"]], ROWS[["entry", "time", "event"]]
OUTCOME = ("--entry", "entry", "--time", "time", "--event", "event")


def name_of(fit):
    return "-".join(map(str, list(fit["options"].values())[1:]))


@pytest.mark.parametrize("summing", ["table", "blocks", "tree"])
@pytest.mark.parametrize("fit", R["fits"], ids=name_of)
def test_everything_agrees_with_r(fit, summing, monkeypatch):
    monkeypatch.setattr(cover, "FEW_PLACES", 0 if summing == "blocks" else 999)
    monkeypatch.setattr(cover, "BLOCK_PLACES", 4)
    monkeypatch.setattr(laws, "SAFE_SPAN", 0 if summing == "tree" else 200)
    for key, ours in COMPARING["answers"](ROWS, fit["options"], fit["times"]).items():
        np.testing.assert_allclose(ours, np.array(fit[key], dtype=float), rtol=1e-8, atol=1e-10, err_msg=key)


@pytest.mark.parametrize("fit", [fit for fit in R["fits"] if fit["options"]["entry"]], ids=name_of)
def test_the_reference_agrees_with_r(fit):
    options = fit["options"]
    strata = ROWS[options["strata"]].sum(axis=1) if options["strata"] else None
    weights = ROWS["weight"] if options["weighted"] else None
    reference = Reference(Y["time"], Y["event"], options["ties"], strata=strata, weights=weights, entry=Y["entry"])
    x = pd.concat([pd.get_dummies(ROWS[[name]], drop_first=True) for name in options["covariates"]], axis=1)
    np.testing.assert_allclose(reference.optimum(x.astype(float)), fit["coef"], rtol=1e-10)


@pytest.mark.parametrize("ridge", [0.05, 2.0])
def test_with_a_ridge_the_test_keeps_its_level(ridge):
    """Of 150 cohorts with proportional hazards. The mean of a chi-square is its df, here 3 +- 0.2."""
    found = []
    for seed in range(150):
        x, *y = simulate(120, 3, 0.8, 0.3, seed)
        found.append(CoxPH(ridge).fit(x, y).analyse(x, y).proportional_hazards().loc["GLOBAL"])
    assert np.mean(found, axis=0)[:2] == pytest.approx([3, 3], abs=0.6)
    assert np.mean(np.array(found)[:, 2] < 0.05) < 0.1


def split(rows, seed):
    """Some rows cut in two: at an event's time, or between times."""
    rng = np.random.default_rng(seed)
    cut = rows["entry"] + rng.integers(1, 2 * (rows["time"] - rows["entry"])) / 2
    chosen = rng.random(len(rows)) < rng.random()
    pieces = [rows.assign(entry=cut.where(chosen, rows["entry"])), rows.assign(time=cut, event=0)[chosen]]
    return pd.concat(pieces, ignore_index=True).sample(frac=1, random_state=rng)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(R["fits"]), st.sampled_from([0.0, 0.05]))
def test_splitting_rows_changes_nothing(seed, fit, ridge):
    options, found = fit["options"] | {"entry": True, "errors": "cluster"}, []
    whole = ROWS if fit["options"]["entry"] else ROWS.assign(entry=0)
    for rows in (whole, split(split(whole, seed).eval("entry = 2 * entry\ntime = 2 * time"), seed + 1)):
        model, arguments = COMPARING["arguments"](rows, **options)
        analysis = model.set_params(ridge=ridge).fit(*arguments).analyse(*arguments)
        assert model.certificate_.standard_errors < 1e-8
        by_subject = [analysis.residuals(kind).groupby(rows["id"]).sum() for kind in ("martingale", "dfbeta")]
        curves = analysis.survival(whole[:3], np.array([3, 9, 20]) * (1 if rows is whole else 2))
        numbers = [model.summary(), model.log_likelihood_, model.score(*arguments), analysis.proportional_hazards()]
        found.append(np.concatenate([np.ravel(part) for part in (*numbers, *by_subject, *curves)]))
    np.testing.assert_allclose(*found, rtol=1e-8, atol=1e-10)


def test_entry_before_all_is_the_plain_fit():
    plain, entered = (CoxPH(ties="efron").fit(X, y) for y in (Y[["time", "event"]], Y.assign(entry=-1)))
    np.testing.assert_allclose(entered.summary(), plain.summary(), rtol=1e-10)
    np.testing.assert_allclose(entered.baseline_hazard(), plain.baseline_hazard(), rtol=1e-10)


def test_robust_errors_do_not_depend_on_the_weights_unit():
    small, large = (CoxPH(robust=True).fit(X, Y, scale * ROWS["weight"]) for scale in (1, 100))
    np.testing.assert_allclose(large.standard_errors_, small.standard_errors_, rtol=1e-9)
    np.testing.assert_allclose(10 * large.model_standard_errors_, small.model_standard_errors_, rtol=1e-9)
    np.testing.assert_allclose(np.diag(large.covariance_), large.standard_errors_**2)


def test_every_form_of_y_gives_one_fit():
    expected, days = CoxPH().fit(X, Y).coef_, [pd.to_timedelta(Y[name], "D") for name in ("entry", "time")]
    event_first = Y[["event", "entry", "time"]]
    forms = [Y.to_numpy(), Y.to_records(index=False), [list(Y[name]) for name in Y], (*days, Y["event"]), event_first]
    for y in (*forms, (Y["event"] == 1, Y["entry"], Y["time"])):
        np.testing.assert_allclose(CoxPH().fit(X, y).coef_, expected, rtol=1e-12)
    assert certify(X, Y, expected).distance < 1e-10 < certify(X, Y, expected + 1e-4).distance


def test_three_pairs_are_still_the_outcome_of_three_rows():
    assert CoxPH().fit([[0], [1], [0]], [(1, 1), (2, 1), (3, 1)]).coef_ == pytest.approx(np.log(2) / 2)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (Y.assign(entry=Y["entry"].mask(Y.index == 4, Y["time"])), r"'entry', row 5: .* the interval is empty. Remove"),
        (Y.assign(entry=np.where(Y.index == 4, Y["time"] * (1 - 3e-16), Y["entry"])), "the interval is empty"),
        (Y[["time", "entry", "event"]], "in each other's place"),
        (Y.assign(entry=Y["entry"].mask(Y.index == 2)), "'entry', row 3: the value is missing"),
        (Y.assign(entry=np.where(Y.index == 2, -np.inf, Y["entry"])), "infinite"),
        (Y.assign(entry=pd.to_timedelta(Y["entry"], "D")), "only one holds durations"),
        (Y.assign(entry=pd.Timestamp("2020-01-01")), "holds dates"),
        (Y.assign(more=1), "or a triple"),
    ],
)
def test_bad_intervals_are_refused(y, message):
    with pytest.raises(ValueError, match=message):
        CoxPH().fit(X, y)


def test_the_papers_method_and_the_audit_say_why_they_refuse_intervals(cli):
    with pytest.raises(ValueError, match="nested risk sets"):
        CoxPH(method="softplus").fit(X, Y)
    for command in (["audit"], ["fit", "--method", "softplus"]):
        code, _, errors = cli(*command, HERE / "intervals.csv", *OUTCOME)
        assert (code, "nested risk sets" in errors) == (2, True)


def test_clusters_keep_their_identity_and_are_not_needed_to_predict():
    number = ROWS["id"].str[1:].astype(int)
    expected = CoxPH(cluster="id").fit(X.assign(id=ROWS["id"]), Y)
    padded = ROWS["id"].where(ROWS.index % 2 == 0, " " + ROWS["id"])
    for labels in (number + 2**60, number / 10, padded, ROWS["id"].astype("category"), pd.to_timedelta(number, "D")):
        np.testing.assert_allclose(CoxPH(cluster="c").fit(X.assign(c=labels), Y).summary(), expected.summary())
    np.testing.assert_array_equal(expected.predict(X), expected.predict(X.assign(id=None)))
    array = np.column_stack([number, X[["age", "dose"]]])
    by_position = CoxPH(cluster=0).fit(array, Y)
    np.testing.assert_allclose(by_position.summary(), CoxPH(cluster="id").fit(ROWS[["age", "id", "dose"]], Y).summary())
    assert by_position.predict(array).shape == (len(X),)


def test_too_few_clusters_and_misplaced_options():
    with pytest.warns(FitWarning, match="only 2 clusters"):
        CoxPH(cluster="site", strata="site").fit(X.assign(site=ROWS["site"]), Y)
    for options, message in (
        ({"cluster": "one"}, "one cluster gives no standard error"),
        ({"cluster": ROWS["id"]}, "not their values"),
        ({"strata": ROWS["site"].to_numpy()}, "not their values"),
        ({"robust": "id"}, "A column goes in cluster"),
    ):
        with pytest.raises(ValueError, match=message):
            CoxPH(**options).fit(X.assign(one=1), Y)


def test_several_strata_columns_are_their_combinations():
    rows = ROWS.query("site == 'north' or sex == 'f'")
    x, y = rows[["age", "site", "sex"]], Y.loc[rows.index]
    several = CoxPH(strata=["site", "sex"]).fit(x, y)
    pasted = CoxPH(strata="both").fit(x[["age"]].assign(both=x["site"] + x["sex"]), y)
    for model in (several, pickle.loads(pickle.dumps(several)), CoxPH(strata=("site", "sex")).fit(x, y)):
        for stratum in (("south", "f"), "site=south, sex=f"):
            np.testing.assert_allclose(model.baseline_hazard(stratum), pasted.baseline_hazard("southf"))
    with pytest.raises(ValueError, match=r"row 1 .*: the fit had no row in the stratum 'site=south, sex=m'"):
        several.predict_survival(x.assign(site="south", sex="m"), [1])


def test_only_the_rows_of_the_fit_can_be_analysed_also_after_a_pickle():
    rows = X.assign(id=ROWS["id"])
    model = CoxPH(cluster="id").fit(rows, Y)
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(copy.analyse(X, Y).survival(X, [5]), model.analyse(rows, Y).survival(X, [5]))
    np.testing.assert_array_equal(copy.summary(), model.summary())
    for other in ((X[1:], Y[1:]), (X, Y[["time", "event"]]), (X, Y, ROWS["weight"])):
        with pytest.raises(ValueError, match="not the rows of the fit"):
            model.analyse(*other)


def test_residuals_follow_the_rows_labels_and_skip_weight_zero():
    x, y = X.set_axis(X.index * 10), Y.set_axis(X.index * 10)
    weights, kept = (X.index % 5 > 0) * 1.0, X.index % 5 > 0
    ours = CoxPH().fit(x, y, weights).analyse(x, y, weights)
    expected = CoxPH().fit(x[kept], y[kept]).analyse(x[kept], y[kept])
    pd.testing.assert_frame_equal(ours.residuals("score"), expected.residuals("score").reindex(x.index))
    pd.testing.assert_frame_equal(ours.residuals("schoenfeld"), expected.residuals("schoenfeld"))
    rows, times = zip(*ours.residuals("schoenfeld").index, strict=True)
    assert y.loc[list(rows), "time"].tolist() == list(times) == sorted(times)
    with pytest.raises(ValueError, match="must be one of martingale"):
        ours.residuals("pearson")


def test_a_column_that_is_left_out_is_not_tested():
    wider = X.assign(twice=2 * X["age"])
    with pytest.warns(FitWarning, match="Left out 'twice'"):
        ours = CoxPH(robust=True).fit(wider, Y).analyse(wider, Y)
    expected = CoxPH(robust=True).fit(X, Y).analyse(X, Y)
    pd.testing.assert_frame_equal(ours.proportional_hazards(), expected.proportional_hazards())
    np.testing.assert_allclose(ours.survival(wider[:2], [5, 9]), expected.survival(X[:2], [5, 9]))


def test_separation_gives_no_test_no_band_and_no_robust_error():
    wider = X.assign(spared=1 - Y["event"])
    with pytest.warns(FitWarning, match="No finite estimate for 'spared'"):
        model = CoxPH(robust=True).fit(wider, Y)
    assert np.isnan(model.standard_errors_).tolist() == [False] * 4 + [True]
    analysis = model.analyse(wider, Y)
    assert np.isnan(analysis.survival(wider[:1], [9])[1:]).all()
    with pytest.raises(ValueError, match="no finite estimate"):
        analysis.proportional_hazards()


def test_events_at_one_time_cannot_be_tested():
    y = (np.ones(len(X)), Y["event"])
    table = CoxPH().fit(X, y).analyse(X, y).proportional_hazards()
    assert table["p"].isna().all() and not table["df"].any()


def test_with_a_ridge_a_copy_of_a_column_adds_nothing_to_the_test():
    alone, twice = X[["age"]], X[["age"]].assign(copy=X["age"])
    expected = CoxPH().fit(alone, Y).analyse(alone, Y).proportional_hazards()
    ours = CoxPH(1e-4).fit(twice, Y).analyse(twice, Y).proportional_hazards()
    np.testing.assert_allclose(ours, np.tile(expected.loc["age"], (3, 1)), rtol=1e-4)


def test_the_test_finds_a_fading_effect_and_only_that():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"fading": rng.integers(2, size=2000), "steady": rng.normal(size=2000)})
    time = (rng.exponential(size=2000) * np.exp(-0.5 * x["steady"])) ** (1 + x["fading"])
    y = (time, np.ones(2000))
    p = CoxPH().fit(x, y).analyse(x, y).proportional_hazards()["p"]
    assert max(p["fading"], p["GLOBAL"]) < 1e-20 and p["steady"] > 1e-3


def test_the_command_gives_rs_numbers_its_files_and_its_page(cli, tmp_path, open_page):
    fit = R["fits"][8]
    options = ("--covariates", "age,dose,grade,treated", "--weights", "weight", "--ties", "efron", "--cluster", "id")
    line = ("fit", HERE / "intervals.csv", *OUTCOME, *options)
    code, output, errors = cli(*line, "--strata", "site,sex", "--json", "--out", "fit", "--residuals", "r.csv")
    results = json.loads(output)
    assert (code, errors, results["robust"]) == (0, "", {"cluster": "id", "units": 70})
    for key in ("coef", "se", "model_se"):
        np.testing.assert_allclose(list(results[key].values()), fit[key], rtol=1e-8)
    test = results["proportional_hazards"]
    assert list(test["terms"]) == ["age", "dose", "grade", "treated"]
    table = COMPARING["by_the_model"](pd.DataFrame([*test["terms"].values(), test["global"]]))
    np.testing.assert_allclose(table.T.stack(), fit["km"], rtol=1e-8)
    assert results["concordance"] == pytest.approx(fit["concordance"][0], rel=1e-10)
    residuals = pd.read_csv(tmp_path / "r.csv")
    for kind in ("martingale", "deviance", "score", "dfbeta"):
        np.testing.assert_allclose(residuals.filter(regex=f"^{kind}")[:12].T.stack(), fit[kind], rtol=1e-8, atol=1e-10)
    assert (residuals["schoenfeld:age"].notna() == ROWS["event"]).all()
    curve = results["baseline"]["curves"][0]
    assert (curve["lower"] < (survival := np.exp(-np.array(curve["cumulative_hazard"])))).all()
    assert (survival < curve["upper"]).all()

    said = cli(*line, "--strata", "site", "--strata", "sex")[1]
    assert f"Log-likelihood {fit['loglik'][0]:.4f}" in said and "robust se" in said and "70 clusters" in said
    page = open_page(tmp_path / "fit" / "index.html", 390, check_access=True)
    assert page.locator("svg").count() == 2 + 4
    assert "Are the hazards proportional?" in page.inner_text("body") and "Robust s.e." in page.inner_text("table")


def test_the_plotted_trend_follows_a_known_effect_whatever_the_weights_unit(cli):
    rng = np.random.default_rng(0)
    arm, early, late = rng.integers(2, size=6000), *rng.exponential(size=(2, 6000))
    # The log hazard ratio is 0.6 until time 0.5, and then 0.
    time = np.where((first := early * np.exp(-0.6 * arm)) < 0.5, first, 0.5 + late)
    pd.DataFrame({"time": time, "event": 1, "arm": arm, "w": 50}).to_csv("c.csv", index=False)
    output = cli("fit", "c.csv", "--time", "time", "--event", "event", "--weights", "w", "--json")[1]
    trend = json.loads(output)["schoenfeld"]["terms"]["arm"]["trend"]
    assert (np.mean(trend[:12]), np.mean(trend[-12:])) == pytest.approx((0.6, 0), abs=0.15)


@pytest.mark.parametrize(
    ("entry", "time", "refused"),
    [("1,5", "1,25", True), ("1,25", "1,5", False), ("999,5", "1.200", False), ("1.200", "999,5", True)],
)
def test_an_empty_interval_is_found_under_the_files_own_decimal_mark(cli, entry, time, refused):
    rows = (
        Y.astype({"entry": float, "time": float}).astype(str).replace(r"\.", ",", regex=True).assign(z=ROWS["treated"])
    )
    rows.loc[6, ["entry", "time"]] = entry, time
    rows.to_csv("c.csv", sep=";", index=False)
    code, _, errors = cli("fit", "c.csv", *OUTCOME)
    assert (code, f"row 7: the entry {entry} is not before" in errors) == (2 * refused, refused)


def test_a_strata_column_may_have_a_comma_in_its_name_and_a_misspelt_one_is_mended(cli):
    ROWS[[*Y, "age", "site", "sex"]].rename(columns={"site": "site, city"}).to_csv("c.csv", index=False)
    for strata, count in (("site, city", 2), ('"site, city",sex', 4)):
        assert json.loads(cli("fit", "c.csv", *OUTCOME, "--strata", strata, "--json")[1])["strata"] == count
    errors = cli("fit", "c.csv", *OUTCOME, "--strata", "site, city", "--strata", "sexx")[2]
    assert errors.rstrip().endswith("""--strata '"site, city",sex'""")
