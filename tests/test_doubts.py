"""Input that is valid but would mislead is refused, warned of, or handled."""

import json

import numpy as np
import pandas as pd
import pytest

from coxcert import CoxPH, FitWarning
from coxcert.cohorts.synthetic import simulate

pytestmark = pytest.mark.filterwarnings("error::coxcert.FitWarning")
x, TIME, EVENT = simulate(240, 2, 0.0, 0.3, 0)
X, Y = pd.DataFrame(x, columns=["a", "b"]), (TIME, EVENT)
SUBJECT, VISIT = np.divmod(np.arange(240), 3)
# Three visits each, with any event at the last.
VISITS = X.assign(start=VISIT, stop=VISIT + 1 + TIME * (VISIT == 2), event=EVENT & (VISIT == 2))
INTERVALS = ("--entry", "start", "--time", "stop", "--event", "event")


@pytest.mark.parametrize(
    ("name", "values", "warned"),
    [
        ("id", SUBJECT[::-1] * 7, True),
        ("PatientID", [f"P{number}" for number in SUBJECT], True),
        ("who", SUBJECT + 1, True),
        ("number", SUBJECT % 12, False),
    ],
)
def test_an_identifier_that_rows_share_is_not_fitted_in_silence(cli, name, values, warned):
    VISITS.assign(**{name: values}).to_csv("c.csv", index=False)
    assert (f"'{name}' looks like an identifier" in cli("fit", "c.csv", *INTERVALS)[2]) == warned
    assert "identifier" not in cli("fit", "c.csv", *INTERVALS, "--covariates", f"a,{name}")[2]


OVERLAPS = {
    "every row starts at 0": ("who", VISITS.assign(start=0), 160),
    "one row starts early": ("who", VISITS.assign(start=VISIT - (X.index == 4) / 2), 1),
    "recurrent events from 0": ("patient_id", VISITS.assign(start=0, event=EVENT), 160),
    "families": ("family_id", VISITS.assign(start=TIME / 2, stop=TIME + 1, event=EVENT), 0),
    "rows that abut": ("id", VISITS, 0),
}


@pytest.mark.parametrize("route", [[], ["--out-of-core"]])
@pytest.mark.parametrize("case", OVERLAPS)
def test_a_subjects_overlapping_rows_are_warned_of(cli, case, route, monkeypatch):
    name, rows, count = OVERLAPS[case]
    if route:
        pytest.importorskip("distributed", reason="needs the dask extra")
        monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 1000)
    rows.assign(**{name: SUBJECT}).sample(frac=1, random_state=0).to_parquet("c.parquet", index=False)
    code, _, errors = cli("fit", "c.parquet", *INTERVALS, "--cluster", name, *route)
    assert code == 0
    assert f"'{name}', {count} begin before" in errors if count else "begin before" not in errors


def test_analyse_refuses_rows_that_only_share_the_likelihood():
    rows = X.assign(site=VISIT % 2, family=SUBJECT)
    model = CoxPH(strata="site", cluster="family").fit(rows, Y)
    for other, y, cause in (
        (rows, (365.25 * TIME, EVENT), "failure times"),
        (rows, (TIME + 1e-4, EVENT), "failure times"),
        (rows.assign(a=X["a"] + 1), Y, "baseline hazard"),
        (rows.assign(site=1 - rows["site"]), Y, "baseline hazard"),
        (rows.assign(family=SUBJECT // 2), Y, "clusters"),
    ):
        with pytest.raises(ValueError, match=f"not the rows of the fit: their {cause}"):
            model.analyse(other, y)
    backwards = model.analyse(rows[::-1].assign(family=-SUBJECT), (TIME[::-1], EVENT[::-1]))
    np.testing.assert_allclose(backwards.proportional_hazards(), model.analyse(rows, Y).proportional_hazards())


def test_without_the_cluster_column_rows_in_another_order_are_said_not_to_be_robust():
    order = np.roll(np.arange(240), 1)
    analysis = (
        CoxPH(cluster="family").fit(X.assign(family=SUBJECT), Y).analyse(X.iloc[order], (TIME[order], EVENT[order]))
    )
    with pytest.warns(FitWarning, match="lacked the cluster column 'family'"):
        test = analysis.proportional_hazards()
    assert test["p"].equals(test["model_p"])
    with pytest.warns(FitWarning, match="lacked the cluster column"):
        assert np.isfinite(analysis.survival(X, [1])).all()


def test_a_p_that_underflows_is_printed_as_a_bound(cli):
    X.assign(time=TIME * np.exp(-X["a"]), event=EVENT, w=10_000).to_csv("c.csv", index=False)
    output = cli("fit", "c.csv", "--time", "time", "--event", "event", "--weights", "w")[1]
    assert output.count("p < 1e-300") == 3 and "  <1e-300\n" in output


def test_one_early_death_in_the_reference_level_leaves_the_other_levels_their_contrast():
    """With counts for weights, these are two million subjects."""
    group = np.where(X.index == 0, "a", np.where(X["a"] > 0, "b", "c"))
    y, counts = (np.append(np.sort(TIME[EVENT])[:2].mean(), TIME[1:]), EVENT | (X.index == 0)), 1 + 9999 * (X.index > 0)
    lone, usual = (CoxPH(reference={"g": own}).fit(pd.DataFrame({"g": group}), y, counts) for own in "ab")
    assert np.diff(lone.coef_) == pytest.approx(usual.coef_[1])
    assert lone.standard_errors_[0] == pytest.approx(usual.standard_errors_[0], rel=1e-6)


def test_fractional_weights_need_robust_errors():
    with pytest.warns(FitWarning, match=r"row 2 \(and 159 more\): the weight 1.33+ is not whole.*robust=True"):
        counted = CoxPH().fit(X, Y, 1 + VISIT / 3)
    np.testing.assert_allclose(CoxPH(robust=True).fit(X, Y, 1 + VISIT / 3).coef_, counted.coef_)
    np.testing.assert_allclose(CoxPH().fit(X, Y, 3.0 + VISIT).coef_, counted.coef_)


@pytest.mark.parametrize("year", [-1e4, 1e4])
def test_a_baseline_hazard_out_of_range_is_warned_of(year):
    with pytest.warns(FitWarning, match="rounds to 0 or to infinity"):
        CoxPH().fit(X + year * np.sign(CoxPH().fit(X, Y).coef_), Y).baseline_hazard()


def test_the_cluster_may_be_given_in_a_list_of_one():
    rows = X.assign(id=SUBJECT)
    for cluster in (["id"], ("id",), rows.columns[2:], [2]):
        assert CoxPH(cluster=cluster).fit(rows, Y).summary().equals(CoxPH(cluster="id").fit(rows, Y).summary())
    with pytest.raises(ValueError, match="takes one column"):
        CoxPH(cluster=["id", "b"]).fit(rows, Y)


def test_early_entrants_who_all_fail_do_not_blind_the_test(cli):
    early, arm = X.index < 2, X.index % 2
    rows = pd.DataFrame({"arm": arm, "start": 9 * ~early, "stop": 9 * ~early + TIME ** (1 + 2 * arm), "event": 1})
    given = rows[["arm"]], rows[["start", "stop", "event"]]
    analysis = CoxPH().fit(*given).analyse(*given)
    with pytest.warns(FitWarning, match="Use transform='rank'"):
        assert analysis.proportional_hazards().loc["arm", "p"] > 1e-3
    rows.to_csv("c.csv", index=False)
    _, output, errors = cli("fit", "c.csv", *INTERVALS, "--json", "--out", "fit")
    test = json.loads(output)["proportional_hazards"]
    assert (test["transform"], "ranks of the times were used" in errors) == ("rank", True)
    assert test["global"]["p"] == pytest.approx(analysis.proportional_hazards("rank").loc["arm", "p"], abs=0)
    assert test["global"]["p"] < 1e-9
