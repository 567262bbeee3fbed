"""Frames and arrays as people bring them: labels and levels keep their identity, and declared types count."""

import warnings
from datetime import date, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.model_selection import cross_val_score

from coxcert import CoxPH, FitWarning

RNG, ROWS = np.random.default_rng(0), 120
AGE, MARKER, THIRD = RNG.normal(60, 10, ROWS).round(), RNG.normal(size=ROWS).round(2), np.arange(ROWS) % 3
DAYS, DIED = np.ceil(40 * RNG.exponential(np.exp(-MARKER))), RNG.random(ROWS) < 0.8
X, Y = pd.DataFrame({"age": AGE, "marker": MARKER}), (DAYS, DIED)
PLAIN = CoxPH().fit(X.to_numpy(), Y)
STRATIFIED = CoxPH(strata=2).fit(np.column_stack([X, THIRD]), Y)
pytestmark = pytest.mark.filterwarnings("error::coxcert.FitWarning")


def levels(*values):
    return pd.Series([values[row % len(values)] for row in range(ROWS)])


@pytest.mark.parametrize("labels", [[101, 205], [0, 1], [1, 0], ["age", 7], [("a", 1), ("a", 2)], [True, 2.5]])
def test_columns_are_matched_by_label_whatever_its_type(labels):
    frame = X.set_axis(pd.Index(labels, dtype=object, tupleize_cols=False), axis=1)
    model = CoxPH().fit(frame, Y)
    assert list(model.coef_names_) == (["x0", "x1"] if labels == [0, 1] else list(map(str, labels)))
    assert not hasattr(model, "feature_names_in_")
    for same in (frame.iloc[:, ::-1], frame.assign(other=[[]] * ROWS), X.to_numpy()):
        np.testing.assert_array_equal(model.predict(same), PLAIN.predict(X))
    with pytest.raises(ValueError, match="lacks the column"):
        model.predict(frame.iloc[:, :1].assign(other=1))


@pytest.mark.parametrize(("labels", "strata"), [([1, 2, 3], 3), ([5, 2, 0], 0), ([7, 8, 9], -1), (["a", 1, "s"], "s")])
def test_the_strata_are_found_by_label_before_position(labels, strata):
    model = CoxPH(strata=strata).fit(X.assign(s=THIRD).set_axis(labels, axis=1), Y)
    np.testing.assert_array_equal(model.coef_, STRATIFIED.coef_)


LONG = 10**17 + THIRD


@pytest.mark.parametrize(
    "data",
    [
        X.assign(s=LONG),
        X.assign(s=LONG.astype("uint64") + 2**63),
        X.assign(s=levels(10**30, 10**30 + 1, 10**30 + 2)),
        X.assign(s=levels("1e3", "1000x", "01000")),
        pl.DataFrame({"age": AGE, "marker": MARKER, "s": pl.Series(LONG).cast(pl.Int128)}),
        [[age, marker, code] for age, marker, code in zip(AGE.tolist(), MARKER.tolist(), LONG.tolist(), strict=True)],
    ],
    ids=["int64", "uint64", "Python", "text", "int128", "lists"],
)
def test_long_codes_stay_apart(data):
    np.testing.assert_allclose(CoxPH(strata=2).fit(data, Y).coef_, STRATIFIED.coef_, rtol=1e-12)


def test_long_codes_in_an_array_of_integers():
    whole = np.column_stack([AGE.astype(int), np.round(100 * MARKER).astype(int), LONG])
    model = CoxPH(strata=2).fit(whole, Y)
    np.testing.assert_allclose(model.coef_ * [1, 100], STRATIFIED.coef_)
    assert not model.baseline_hazard(10**17).equals(model.baseline_hazard(10**17 + 1))


@pytest.mark.parametrize("stratum", [True, np.True_, 1, 1.0, "True"])
def test_a_true_stratum_has_its_baseline(stratum):
    model, coded = (CoxPH(strata="s").fit(X.assign(s=(THIRD == 0).astype(kind)), Y) for kind in (bool, int))
    pd.testing.assert_frame_equal(model.baseline_hazard(stratum), coded.baseline_hazard(1))


def test_pythons_dates_are_levels():
    model = CoxPH(strata="s").fit(X.assign(s=levels(*(date(2020, 1, day) for day in (1, 2, 3)))), Y)
    pd.testing.assert_frame_equal(model.baseline_hazard(date(2020, 1, 2)), STRATIFIED.baseline_hazard(1))


def test_a_level_that_only_equals_another_as_a_number_is_unseen():
    model = CoxPH().fit(X.assign(code=levels("1.1", "1.2").astype("category")), Y)
    with pytest.raises(ValueError, match=r"did not see the level '1\.10'"):
        model.predict(X.assign(code="1.10"))


def test_the_reference_level():
    frame = X.assign(arm=pd.Categorical(levels("placebo", "low", "high"), ["placebo", "low", "high"], ordered=True))
    default, chosen = CoxPH().fit(frame, Y), CoxPH(reference={"arm": "placebo"}).fit(frame, Y)
    assert list(default.coef_names_[2:]) == ["arm=low", "arm=placebo"]
    assert list(chosen.coef_names_[2:]) == ["arm=high", "arm=low"]
    np.testing.assert_allclose(chosen.coef_[2:], np.array([0, default.coef_[2]]) - default.coef_[3])
    for reference, message in (
        ({"arm": "none"}, "Choose one of: high, low, placebo"),
        ({"age": 60}, "'age' is read as numbers"),
        ({"arms": "low"}, "Did you mean 'arm'"),
        ("placebo", "must be a dict"),
    ):
        with pytest.raises(ValueError, match=message):
            CoxPH(reference=reference).fit(frame, Y)


@pytest.mark.parametrize("rare", ["a", "z"])
def test_with_a_ridge_a_declared_level_without_rows_has_the_coefficient_zero(rare):
    frame = X.assign(g=levels("m", "n").mask(np.arange(ROWS) == 0, rare).astype("category"))
    model = CoxPH(ridge=0.1).fit(frame[1:], (DAYS[1:], DIED[1:]))
    assert model.predict(frame[:1]) == pytest.approx(X.iloc[0] @ model.coef_[:2])
    assert np.isfinite(cross_val_score(CoxPH(ridge=0.1), frame, np.column_stack(Y), cv=3, error_score="raise")).all()
    with pytest.raises(ValueError, match="did not see the level"):
        CoxPH().fit(frame[1:], (DAYS[1:], DIED[1:])).predict(frame[:1])


DURATIONS = {
    "pandas": pd.Series(pd.to_timedelta(DAYS, unit="D")),
    "NumPy days": DAYS.astype(int).astype("m8[D]"),
    "Python": [timedelta(days=days) for days in DAYS],
    "Polars": pl.Series([timedelta(days=days) for days in DAYS]),
    "Arrow": pa.array((86_400 * DAYS).astype(int), pa.duration("s")),
}


@pytest.mark.parametrize("kind", DURATIONS)
def test_durations_are_counted_in_days(kind):
    durations, expected = DURATIONS[kind], PLAIN.predict_survival(X[:3], DAYS[:2])
    model = CoxPH().fit(X, (durations, DIED))
    for times in (durations[:2], DAYS[:2]):
        np.testing.assert_allclose(model.predict_survival(X[:3], times), expected, rtol=1e-12)
    np.testing.assert_allclose(model.predict_survival(X[:3], timedelta(days=DAYS[0])), expected[:, :1], rtol=1e-12)
    with pytest.raises(ValueError, match="durations"):
        PLAIN.predict_survival(X, durations[:2])


def test_a_duration_as_a_covariate_stays_one():
    frame = X.assign(age=pd.to_timedelta(AGE, unit="D"))
    model = CoxPH().fit(frame, Y)
    np.testing.assert_allclose(model.coef_, PLAIN.coef_)
    np.testing.assert_array_equal(model.predict(frame.astype({"age": "m8[s]"})), model.predict(frame))
    for fitted, other in ((model, X), (PLAIN, frame)):
        with pytest.raises(ValueError, match="as it did in the fit"):
            fitted.predict(other)


@pytest.mark.parametrize(("fitted", "asked"), [("float32", "float64"), ("float64", "float32"), ("float32", "float32")])
def test_survival_at_a_failure_time_includes_it_at_any_precision(fitted, asked):
    model = CoxPH().fit(X, ((DAYS / 10).astype(fitted), DIED))
    for shift in (0, -1e-3):
        np.testing.assert_allclose(
            model.predict_survival(X[:1], ((DAYS + shift) / 10).astype(asked)),
            PLAIN.predict_survival(X[:1], DAYS + shift),
        )


@pytest.mark.parametrize("kind", [pd.SparseDtype(float, 0.0), pd.SparseDtype(bool, False), "boolean", "int8[pyarrow]"])
def test_dummies_of_any_type(kind):
    dummies = pd.get_dummies(X.assign(g=levels("a", "b", "c")), drop_first=True)
    typed = dummies.astype({"g_b": int, "g_c": int}).astype({"g_b": kind, "g_c": kind})
    np.testing.assert_array_equal(CoxPH().fit(typed, Y).coef_, CoxPH().fit(dummies.to_numpy(float), Y).coef_)


def masked(values):
    return np.ma.masked_array(values, np.arange(ROWS) == 6)


@pytest.mark.parametrize(
    "call",
    [
        lambda: CoxPH().fit(X, (masked(DAYS), DIED)),
        lambda: CoxPH().fit(X, (DAYS, masked(DIED))),
        lambda: CoxPH().fit(X, Y, masked(AGE)),
        lambda: CoxPH().fit(X, np.ma.column_stack([masked(DAYS), DIED])),
        lambda: CoxPH().fit(np.ma.column_stack([masked(AGE), MARKER]), Y),
        lambda: CoxPH().fit(X, (pd.Series(DURATIONS["pandas"]).mask(np.arange(ROWS) == 6), DIED)),
        lambda: CoxPH().fit(X.assign(g=levels("a", "b").mask(np.arange(ROWS) == 6, "#DIV/0!").astype("category")), Y),
        lambda: STRATIFIED.predict(np.ma.column_stack([X, masked(THIRD)])),
    ],
)
def test_what_is_masked_is_missing(call):
    with pytest.raises(ValueError, match="row 7: the value is missing"):
        call()


def test_the_index_of_an_arrow_table_from_pandas_is_no_covariate():
    table = pa.Table.from_pandas(X.set_axis(pd.Index(RNG.permutation(ROWS), name="person")))
    np.testing.assert_array_equal(CoxPH().fit(table, Y).coef_, PLAIN.coef_)


@pytest.mark.filterwarnings("error")
def test_a_dask_frame_is_predicted_and_scored_without_a_warning():
    dd = pytest.importorskip("dask.dataframe", reason="needs the dask extra")
    lazy, outcome = dd.from_pandas(X, npartitions=3), dd.from_pandas(OUTCOME, npartitions=2)
    np.testing.assert_array_equal(PLAIN.predict(lazy), PLAIN.predict(X))
    assert PLAIN.score(lazy, outcome) == PLAIN.score(lazy, (outcome["days"], outcome["died"])) == PLAIN.score(X, Y)


def test_all_problems_are_listed_at_once():
    frame = X.assign(age=X["age"].mask(X.index == 3), day=pd.Timestamp("2020-01-01"), g=levels("a", "A", "b"))
    with pytest.raises(ValueError, match=r"(?s)4 problems.*negative.*'age', row 4.*'day' holds dates.*letter case"):
        CoxPH().fit(frame, (-DAYS, DIED))


def test_an_outcome_in_the_wrong_order_is_named():
    with pytest.raises(ValueError, match=r"'days'.*'died' in each other's place"):
        CoxPH().fit(X, pd.DataFrame({"died": 1 * DIED, "days": DAYS}).to_records(index=False))


OUTCOME = pd.DataFrame({"days": DAYS, "died": DIED})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CoxPH().fit(X.sort_values("age"), OUTCOME), "index of y has the same labels, in another order"),
        (lambda: CoxPH().fit(X.to_numpy(), (OUTCOME["days"], OUTCOME["died"][::-1])), "index of the event"),
        (lambda: CoxPH().fit(X, Y, X["age"][::-1]), "index of sample_weight"),
        (lambda: CoxPH().fit(X[10:70], OUTCOME[20:80]), "other labels"),
        (lambda: PLAIN.score(X[::-1], OUTCOME), "index"),
        (lambda: CoxPH().fit(X, (DAYS, pd.Series(DIED, name="CNSR"))), "flag of censoring"),
        (lambda: CoxPH().fit(X.assign(start=DAYS * RNG.random(ROWS)), Y), r"\(start, stop\]"),
        (lambda: CoxPH(strata="s").fit(X.assign(s=levels("EU", "NA")), Y), "'NA' is a level"),
        (lambda: CoxPH(strata="s").fit(X.assign(s=levels("1", "1.0")), Y), "the same number"),
    ],
)
def test_a_likely_mistake_is_warned_of(call, message):
    with pytest.warns(FitWarning, match=message):
        call()


def test_an_index_that_was_reset_is_no_mistake():
    with warnings.catch_warnings(record=True) as caught:
        model = CoxPH().fit(X[::2], OUTCOME[::2].reset_index(drop=True))
    assert (caught, model.n_features_in_) == ([], 2)


@pytest.mark.parametrize("state", [None, np.random.RandomState(0), np.random.default_rng(0)])
def test_any_random_state_of_scikit_learn(state):
    np.testing.assert_array_equal(CoxPH(random_state=state).fit(X, Y).coef_, PLAIN.coef_)
    if state is not None:
        assert CoxPH(method="softplus", tol=1, random_state=state).fit(X, Y).certificate_.standard_errors <= 1
