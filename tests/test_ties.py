"""Times are tied where rounding explains their difference, and nowhere else, by every route."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert import CoxPH, FitWarning, certify
from coxcert.solver.exact.rows.ties import rounding_merges

ROWS, EPS = 400, np.finfo(float).eps
RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.normal(size=(ROWS, 2)), columns=["a", "b"])
DAYS = np.ceil(RNG.exponential(30 * np.exp(-0.7 * X["a"].to_numpy())))
ENTERED, DIED = np.floor(DAYS * RNG.random(ROWS)), RNG.random(ROWS) < 0.8
ENROLLED = RNG.integers(9000, size=ROWS)
SMOOTH = DAYS + RNG.random(ROWS)


def between_dates(days):
    return (1995 + (ENROLLED + days) / 365.25) - (1995 + ENROLLED / 365.25)


def fitted(*times, **options):
    return CoxPH(ties="efron", **options).fit(X, (*times, DIED))


def ranks(*times):
    return np.unique(times, return_inverse=True)[1].reshape(len(times), -1)


DISTINCT = {
    "sixty orders of magnitude": [10 ** (60 * SMOOTH.argsort().argsort() / ROWS - 30)],
    "a huge censoring code": [np.where(DIED, DAYS / 365.25, 99999999)],
    "Unix seconds": [ENTERED + 1.7e9, DAYS + 1.7e9],
    "Unix seconds with milliseconds": [ENTERED / 1000 + 1.7e9, DAYS / 1000 + 1.7e9],
    "whole numbers one ulp apart": [ENTERED + 2.0**52, DAYS + 2.0**52],
    "whole float32": [(DAYS + 2**23).astype("float32")],
    "a chain of neighbours": [1 + EPS * SMOOTH.argsort().argsort() * 1e5],
}
ROUNDED = {
    "years": lambda days: np.where(ENROLLED % 2, days / 365.25, days * (1 / 365.25)),
    "a difference of dates in years": between_dates,
    "the same in months": lambda days: 12 * between_dates(days),
    "the same in days": lambda days: 365.25 * between_dates(days),
    "hours between dates in years": lambda days: between_dates(days / 24),
    "fifteen digits": lambda days: np.array([float(f"{own:.15g}") for own in between_dates(days)]),
    "float32": lambda days: np.where(ENROLLED % 2, (days / 10).astype("float32"), days.astype("float32") * 0.1),
}


@pytest.mark.parametrize("name", DISTINCT)
def test_distinct_times_fit_like_their_ranks(name):
    model = fitted(*DISTINCT[name])
    np.testing.assert_allclose(model.coef_, fitted(*ranks(*DISTINCT[name])).coef_, rtol=1e-12)
    assert model.merged_times_ == 0


@pytest.mark.parametrize("delayed", [False, True])
@pytest.mark.parametrize("name", ROUNDED)
def test_rounded_times_fit_like_the_days_unless_that_is_turned_off(name, delayed):
    days = [ENTERED, DAYS][not delayed :]
    times = list(map(ROUNDED[name], days))
    model, exact = fitted(*times), pickle.loads(pickle.dumps(fitted(*times, exact_times=True)))
    np.testing.assert_allclose(model.coef_, fitted(*days).coef_, rtol=1e-12)
    np.testing.assert_allclose(exact.coef_, fitted(*ranks(*times)).coef_, rtol=1e-12)
    assert exact.merged_times_ == 0 < len(np.unique(times[-1])) - len(np.unique(DAYS)) <= model.merged_times_
    assert delayed or model.merged_times_ == len(np.unique(times)) - len(np.unique(DAYS))
    assert model.score(X, (*times, DIED)) == fitted(*days).score(X, (*days, DIED)) != exact.score(X, (*times, DIED))
    np.testing.assert_allclose(model.predict_survival(X[:1], times[-1]), fitted(*days).predict_survival(X[:1], DAYS))
    for own in (model, exact):
        certificate = certify(X, (*times, DIED), own.coef_, ties="efron", exact_times=own.exact_times)
        assert (certificate.distance < 1e-9, certificate.merged_times) == (True, own.merged_times_)


@pytest.mark.parametrize("kinds", [("float32", "float64"), ("float64", "float32")])
def test_an_entry_and_a_time_are_compared_at_the_coarser_precision(kinds):
    times = [(days / 10).astype(kind) for days, kind in zip((ENTERED, DAYS), kinds, strict=True)]
    np.testing.assert_allclose(fitted(*times).coef_, fitted(ENTERED, DAYS).coef_, rtol=1e-12)


def test_a_coarse_entry_does_not_tie_two_fine_times():
    time, entry = np.array([0.1, 0.1 + 1e-8]), np.array([0.1], dtype="float32").astype(float)
    assert np.ravel(rounding_merges(time, entry, 64, 32)).tolist() == [entry[0], 0.1]


@settings(max_examples=300)
@given(st.sampled_from([1e-20, 0.3, 3.0, 1e9, 2.0**50]), st.lists(st.integers(-12, 12), min_size=1), st.integers(0, 22))
def test_merging_keeps_the_order_and_whole_numbers_and_never_chains(centre, steps, spread):
    time = np.unique(centre + np.spacing(centre) * 2**spread * np.array(steps))
    merged = rounding_merges(time).apply(time)
    assert (np.diff(merged) >= 0).all() and np.isin(merged, time).all()
    assert (merged == time)[time == np.rint(time)].all()
    for tie in np.unique(merged):
        width = np.ptp(time[merged == tie])
        assert width <= 4.001 * EPS * tie or width <= min(2.4e-10, 3.8e-9 * tie)


def test_times_beyond_the_floats_whole_numbers_are_warned_of():
    with pytest.warns(FitWarning, match="cannot tell apart those within about 1.9e.02"):
        fitted(DAYS.astype(np.int64) + 17 * 10**17)


@pytest.mark.xdist_group("dask")
@pytest.mark.parametrize("delayed", [False, True])
@pytest.mark.parametrize("name", ["a difference of dates in years", "float32", "a chain"])
def test_files_and_partitions_tie_the_same_times(name, delayed, cli, monkeypatch):
    dd = pytest.importorskip("dask.dataframe", reason="needs the dask extra")
    monkeypatch.setattr("coxcert.cohorts.readers.parquet.PARTITION_CELLS", 500)
    monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 200 if not delayed else 900)
    # The chain ends where the days thin out, in runs that are short enough to tie.
    convert = ROUNDED.get(name, lambda days: 1.5 + 9e-11 * days)
    times = {"entry": convert(ENTERED - 3), "time": convert(DAYS)} if delayed else {"time": convert(DAYS)}
    rows, roles = X.assign(**times, event=DIED), [word for role in (*times, "event") for word in (f"--{role}", role)]
    rows.to_parquet("c.parquet", row_group_size=100)
    for switch in ([], ["--exact-times"]):
        expected = fitted(*times.values(), exact_times=bool(switch))
        assert bool(expected.merged_times_) != bool(switch)
        model = CoxPH(ties="efron", exact_times=bool(switch)).fit(dd.from_pandas(rows, 3), (*times, "event"))
        found = [(model.coef_, model.merged_times_)]
        for route in ([], ["--out-of-core"]):
            results = json.loads(cli("fit", "c.parquet", *roles, "--ties", "efron", "--json", *route, *switch)[1])
            found.append((list(results["coef"].values()), results["merged_times"]))
        for coef, count in found:
            assert (coef, count) == (pytest.approx(expected.coef_, rel=1e-9), expected.merged_times_)


def test_the_audit_ties_the_same_times_and_both_commands_say_how_many(cli, tmp_path):
    X[:60].assign(time=between_dates(DAYS)[:60], event=DIED[:60]).to_csv("c.csv", index=False)
    expected = CoxPH().fit(X[:60], (DAYS[:60], DIED[:60]))
    count = len(np.unique(between_dates(DAYS)[:60])) - len(np.unique(DAYS[:60]))
    for command in ("fit", "audit"):
        output = cli(command, "c.csv", "--time", "time", "--event", "event", "--out", command)[1]
        for text in (output, (tmp_path / command / "index.html").read_text(encoding="utf-8")):
            assert f"Merged {count} distinct times" in text
    assert json.loads((tmp_path / "audit" / "results.json").read_text())["beta"] == pytest.approx(expected.coef_)
    exact = cli("audit", "c.csv", "--time", "time", "--event", "event", "--exact-times", "--json")[1]
    assert json.loads(exact)["beta"] != pytest.approx(expected.coef_)
