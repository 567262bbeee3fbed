"""The out-of-core fit gives the in-memory one, locally and on a cluster on loopback."""

import copy
import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

from coxcert import CoxPH, outofcore
from coxcert.cohorts.readers import parquet
from coxcert.cohorts.synthetic import simulate
from coxcert.solver.exact.passes.windows.one_window import Window
from coxcert.solver.exact.passes.windows.whole_cohort import WindowedLikelihood

dd = pytest.importorskip("dask.dataframe", reason="needs the dask extra")
distributed = pytest.importorskip("distributed", reason="needs the dask extra")
pytestmark = pytest.mark.xdist_group("dask")
CASES = Path(__file__).parent / "cases"
OUTCOME = ("--time", "time", "--event", "event", "--json")


@pytest.fixture(autouse=True)
def scratch(monkeypatch, tmp_path):
    """Many small partitions and blocks, and a temporary folder that must be empty again afterwards."""
    from coxcert.outofcore import shuffle

    monkeypatch.setattr(parquet, "PARTITION_CELLS", 100)
    monkeypatch.setattr(shuffle, "BLOCK_CELLS", 4000)
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path / "scratch"))
    folder.mkdir()
    yield
    assert [path.name for path in folder.iterdir() if path.name != "dask-scratch-space"] == []


@pytest.fixture(scope="module")
def frame():
    x, time, event = simulate(3000, 3, 0.5, 0.3, 0)
    rng = np.random.default_rng(0)
    extra = {
        "grade": rng.choice(["b", "a", "c"], 3000),
        "site": rng.integers(3, size=3000),
        "w": rng.integers(4, size=3000) / 2,
    }
    return pd.DataFrame(x + np.array([2000, 0, 0]), columns=["year", "u", "v"]).assign(
        time=np.ceil(3 * time), event=event, **extra
    )


def assert_same(ours, expected):
    assert ours["baseline"]["at"] == pytest.approx(expected["baseline"]["at"], rel=1e-14)
    for key in ("coef", "se", "model_se", "loglik", "null_loglik", "concordance", "rows", "events"):
        assert ours[key] == pytest.approx(expected[key], rel=1e-9, abs=1e-10), key
    assert ours["certificate"] == pytest.approx(expected["certificate"], abs=1e-8)
    assert (ours["warnings"], ours["notes"][:-1]) == (expected["warnings"], expected["notes"])
    assert ours["proportional_hazards"] is None and "no test of proportional hazards" in ours["notes"][-1]


def both(cli, path, *options):
    (code, output, errors), expected = (
        cli("fit", path, *OUTCOME, "--out-of-core", *options),
        cli("fit", path, *OUTCOME, *options),
    )
    assert code == expected[0], errors
    return (json.loads(output), json.loads(expected[1])) if code == 0 else (errors, expected[2])


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.glob("*.csv")))
def test_the_hard_cases(cli, monkeypatch, name):
    monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 150)
    table = pd.read_csv(CASES / name)
    table.to_parquet("case.parquet", row_group_size=25)
    options = [
        word
        for option, column in (("--strata", "stratum"), ("--weights", "weight"))
        if column in table
        for word in (option, column)
    ]
    ours, expected = both(cli, "case.parquet", "--ties", "efron", *options)
    if isinstance(ours, str):
        assert ours.replace(" --out-of-core", "") == expected
    elif expected["diverging"]:
        assert (ours["warnings"], ours["certificate"]) == (expected["warnings"], expected["certificate"])
    else:
        assert_same(ours, expected)


def test_a_folder_with_ties_strata_weights_and_gaps(cli, frame):
    frame.assign(u=frame["u"].mask(frame.index % 50 == 0)).to_parquet(
        "folder", partition_cols=["site"], row_group_size=300
    )
    assert_same(
        *both(cli, "folder", "--ties", "efron", "--strata", "site", "--weights", "w", "--drop-missing", "--ridge", 0.01)
    )


@pytest.fixture(scope="module")
def visits(frame):
    """A third of the rows enter at once, a third at other rows' times, and the rest between times."""
    kind = frame.index % 3
    entry = np.where(kind == 0, 0, frame["time"] - np.where(kind == 1, 1 + frame.index % 5, 0.5))
    time = frame["time"] + (frame.index % 2) * (frame.index % 101) / 103
    return frame.assign(entry=entry, time=time, who=[f"p{row * 7 % 401}" for row in frame.index])


@pytest.mark.parametrize(
    "options",
    [
        ("--entry", "entry"),
        ("--robust", "--weights", "w"),
        ("--entry", "entry", "--robust", "--ties", "efron", "--ridge", "0.01"),
        ("--cluster", "who", "--strata", "who"),
        ("--entry", "entry", "--cluster", "who", "--strata", "site,grade", "--weights", "w", "--ties", "efron"),
    ],
    ids=" ".join,
)
def test_entry_times_and_robust_errors(cli, visits, options, monkeypatch):
    monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 12_000)
    monkeypatch.setattr("coxcert.outofcore.planning.SAMPLE_ROWS", 500)
    visits.to_parquet("c.parquet", row_group_size=700)
    ours, expected = both(cli, "c.parquet", "--covariates", "year,u,v", *options)
    assert_same(ours, expected)
    assert ours["robust"] == expected["robust"]


@pytest.mark.parametrize("strata", [(), ("--strata", "site")], ids=["one stratum", "three"])
def test_no_window_grows_with_a_tie_that_holds_most_rows(cli, frame, strata, monkeypatch):
    build, cells = Window.__init__, []

    def measure(window, placed, efron):
        cells.append(placed.size)
        build(window, placed, efron)

    monkeypatch.setattr(Window, "__init__", measure)
    time = np.where(np.random.default_rng(1).random(len(frame)) < 0.9, 2, frame["time"] + frame.index / 4000)
    frame.assign(time=time).to_parquet("c.parquet", row_group_size=1000)
    assert_same(*both(cli, "c.parquet", "--covariates", "u,v", "--ties", "efron", *strata))
    # The window at either end of a tie has up to a block of its own rows, and up to a block of the tie's.
    assert max(cells) < 2 * 4000 < sum(cells) / 4


def test_nearly_collinear_columns_keep_their_certificate(cli, frame):
    frame.assign(v=frame["u"] + 4e-6 * frame["v"]).to_parquet("c.parquet", row_group_size=1000)
    ours, expected = both(cli, "c.parquet", "--covariates", "u,v")
    assert ours["left_out"] == [] and ours["loglik"] == pytest.approx(expected["loglik"], rel=1e-9)
    assert ours["certificate"]["standard_errors"] < 1e-3


def test_what_does_not_work_out_of_core_is_refused_by_name(cli, visits):
    visits.assign(entry=visits["entry"].mask(visits.index == 2500, 1e9)).to_parquet("c.parquet", row_group_size=700)
    ours, expected = both(cli, "c.parquet", "--covariates", "u", "--entry", "entry")
    assert "row 2501" in ours and "interval is empty" in ours and ours.replace(" --out-of-core", "") == expected
    assert "--residuals work in memory" in cli("fit", "c.parquet", *OUTCOME, "--out-of-core", "--residuals", "r.csv")[2]
    parts = dd.from_pandas(visits[["u", "time", "event"]], npartitions=2)
    with pytest.raises(ValueError, match=r"test of proportional hazards .* in memory only"):
        CoxPH().fit(parts, ("time", "event")).analyse(parts, ("time", "event"))


def fit_visits(visits, **options):
    outcome, columns = ("entry", "time", "event"), ["u", "v", "site", "grade", *filter(None, [options.get("cluster")])]
    model = CoxPH(ties="efron", strata=["site", "grade"], **options)
    ours = copy.copy(model).fit(dd.from_pandas(visits[[*columns, *outcome]], npartitions=4), outcome)
    return ours, model.fit(visits[columns], visits[list(outcome)]), visits


@pytest.mark.parametrize("options", [{"robust": True}, {"cluster": "who"}])
def test_a_dask_dataframe_of_intervals(visits, options, monkeypatch):
    monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 12_000)
    assert_same_model(*fit_visits(visits, **options))


def fit_both(frame, parts, **options):
    columns = ["year", "u", "v", "grade", "site"]
    return [
        CoxPH(strata="site", **options).fit(rows[columns], (rows["time"], rows["event"]), rows["w"])
        for rows in (parts, frame)
    ]


def assert_same_model(ours, expected, frame):
    np.testing.assert_allclose(ours.summary(), expected.summary(), rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(
        ours.predict_survival(frame[:9], [1, 3]), expected.predict_survival(frame[:9], [1, 3]), rtol=1e-8
    )
    assert ours.certificate_.distance < 1e-8


def test_a_dask_dataframe_with_a_pilot_and_an_empty_partition(frame, monkeypatch):
    monkeypatch.setattr("coxcert.outofcore.planning.SAMPLE_ROWS", 500)
    parts = dd.from_pandas(frame, npartitions=5).reset_index()
    kept = frame[600:]
    assert_same_model(*fit_both(kept, parts[parts["index"] >= 600]), kept)


@pytest.mark.parametrize(
    ("early", "late"),
    [
        (["1.0", "2.0"], ["1.0", "X", "Y", "Z"] * 2),
        (["Male", "Female"], ["male", "female"]),
        (["1.234", "2.500"], ["0,5", "2.500"]),
        (["0.5", "2.5"], ["0,5", "1"]),
        (["true", "false"], ["true", "maybe"]),
        (["", "NA"], ["a", "b"]),
    ],
)
@pytest.mark.parametrize("role", [(), ("--strata", "text")])
def test_text_means_the_same_wherever_the_partitions_are_cut(cli, frame, early, late, role):
    text = np.append(np.resize(early, 100), np.resize(late, 500))
    frame[:600].assign(text=text)[["time", "event", "u", "text"]].to_parquet("c.parquet", row_group_size=100)
    ours, expected = both(cli, "c.parquet", "--drop-missing", *role)
    if isinstance(ours, str):
        assert ours.replace(" --out-of-core", "") == expected
    else:
        assert_same(ours, expected)


def test_an_outcome_that_is_read_apart_is_paired_row_by_row(frame):
    for number in range(6):
        frame[500 * number : 500 * number + 500].to_csv(Path(tempfile.tempdir).parent / f"{number}.csv", index=False)
    pattern, expected = (
        str(Path(tempfile.tempdir).parent / "*.csv"),
        CoxPH().fit(frame[["u"]], frame[["time", "event"]]),
    )
    X, y = dd.read_csv(pattern, usecols=["u"]), dd.read_csv(pattern, usecols=["time", "event"])
    arrays = tuple(y[name].to_dask_array() for name in y)
    for outcome in (y, y[["event", "time"]], (y["time"], y["event"]), arrays):
        np.testing.assert_allclose(CoxPH().fit(X, outcome).coef_, expected.coef_, rtol=1e-9)


def test_a_dask_outcome_beside_rows_in_memory(frame):
    y = dd.from_pandas(frame[["time", "event"]], npartitions=2)
    ours, expected = (CoxPH().fit(frame[["u"]], (own["time"], own["event"])) for own in (y, frame))
    np.testing.assert_array_equal(ours.coef_, expected.coef_)


def test_partitions_that_do_not_match_are_aligned_or_refused(frame):
    rows = frame.set_axis(frame.index + 1)
    whole, expected = dd.from_pandas(rows, npartitions=3), CoxPH().fit(frame[["u"]], frame[["time", "event"]])
    y = whole[["time", "event"]]
    reordered = whole[["u"]].map_partitions(lambda part: part.sort_values("u"))
    np.testing.assert_allclose(CoxPH().fit(reordered, y).coef_, expected.coef_, rtol=1e-9)
    with pytest.raises(ValueError, match="unclear which rows belong together"):
        CoxPH().fit(reordered.map_partitions(lambda part: part.set_axis(part.index + 1)), y)
    with pytest.raises(ValueError, match=r"rows in X and 1,000 in the time"):
        CoxPH().fit(whole[["u"]][whole["u"] > 0], y)


def test_overlapping_fits_leave_dask_and_blas_as_they_were(frame):
    import dask

    first_running, second_running, first_done = (threading.Event() for _ in range(3))
    before, columns = (copy.deepcopy(dask.config.config), thread_counts()), ["time", "event", "u"]

    def fit(announce, await_other):
        signals[key := len(signals)] = announce, await_other
        parts = dd.from_pandas(frame[columns], npartitions=1).map_partitions(held_up, key, meta=frame[columns][:0])
        return CoxPH().fit(parts, ("time", "event")).coef_

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(fit, first_running, second_running)
        first_running.wait(60)
        second = pool.submit(fit, second_running, first_done)
        coef = first.result()
        first_done.set()
        np.testing.assert_array_equal(second.result(), coef)
    assert (dask.config.config, thread_counts()) == before


def thread_counts():
    return {pool["filepath"]: pool["num_threads"] for pool in threadpool_info()}


def test_a_first_fit_adds_nothing_to_dasks_configuration():
    script = """
import copy, dask, dask.dataframe as dd, pandas as pd
from coxcert import CoxPH
frame = dd.from_pandas(pd.DataFrame({"x": [1, 0, 1], "time": [1, 2, 3], "event": [1, 1, 0]}), 2)
before = copy.deepcopy(dask.config.config)
CoxPH().fit(frame, ("time", "event"))
print(dask.config.config == before)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=CASES.parent.parent, text=True) == "True\n"


signals = {}


def held_up(part, key):
    announce, await_other = signals[key]
    announce.set()
    assert await_other.wait(60)
    return part


def test_no_row_has_a_name_on_disk_even_in_mid_fit(frame, monkeypatch):
    """So no signal can leave one behind."""
    evaluate, seen = WindowedLikelihood.evaluate, []

    def look(*arguments, **options):
        seen.append(list(Path(tempfile.tempdir).rglob("*")))
        return evaluate(*arguments, **options)

    monkeypatch.setattr(WindowedLikelihood, "evaluate", look)
    CoxPH().fit(dd.from_pandas(frame[["time", "event", "u"]], npartitions=3), ("time", "event"))
    assert seen
    assert not any(seen)


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parent.parent))
        with distributed.LocalCluster(**options) as running:
            yield running


def test_the_command_on_a_cluster(cli, cluster, frame):
    frame.to_parquet("cohort.parquet", row_group_size=500)
    code, output, errors = cli("fit", "cohort.parquet", *OUTCOME, "--scheduler", cluster.scheduler_address)
    assert code == 0, errors
    assert_same(json.loads(output), json.loads(cli("fit", "cohort.parquet", *OUTCOME)[1]))


def test_entry_times_and_clusters_on_a_cluster(cluster, visits, monkeypatch):
    monkeypatch.setattr("coxcert.outofcore.shuffle.BLOCK_CELLS", 20_000)
    with distributed.Client(cluster):
        assert_same_model(*fit_visits(visits, cluster="who"))


def test_killing_a_worker_in_mid_fit_changes_nothing(cluster, frame, monkeypatch):
    evaluate, passes = WindowedLikelihood.evaluate, []
    with distributed.Client(cluster) as client:

        def kill_before_the_second_pass(*arguments, **options):
            passes.append(client.run(os.getpid))
            if len(passes) == 2:
                holder = max(client.has_what().items(), key=lambda held: len(held[1]))
                assert holder[1]
                os.kill(passes[-1][holder[0]], 9)
                monkeypatch.setattr(WindowedLikelihood, "evaluate", evaluate)
            return evaluate(*arguments, **options)

        monkeypatch.setattr(WindowedLikelihood, "evaluate", kill_before_the_second_pass)
        assert_same_model(*fit_both(frame, dd.from_pandas(frame, npartitions=4), ties="efron"), frame)
    assert len(passes) == 2


def test_losing_every_worker_is_named(frame, monkeypatch):
    evaluate = WindowedLikelihood.evaluate
    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    monkeypatch.setattr("coxcert.outofcore.backends.ABANDONED_SECONDS", 1.5)
    with distributed.LocalCluster(**options) as small, distributed.Client(small):

        def lose_them(*arguments, **options):
            small.scale(0)
            small.sync(small._correct_state)
            return evaluate(*arguments, **options)

        monkeypatch.setattr(WindowedLikelihood, "evaluate", lose_them)
        with pytest.raises(RuntimeError, match="no worker is left"):
            CoxPH().fit(dd.from_pandas(frame[["time", "event", "u"]], npartitions=2), ("time", "event"))


def test_what_goes_wrong_is_named(cli, frame, tmp_path, monkeypatch):
    def error(path, *options):
        code, output, errors = cli("fit", path, *OUTCOME, "--out-of-core", *options)
        assert (code, output) == (2, "")
        return errors

    (tmp_path / "parts").mkdir()
    frame.to_parquet("parts/a.parquet")
    frame.drop(columns="v").to_parquet("parts/b.parquet")
    assert "a.parquet and b.parquet have different columns: only one has v" in error("parts")
    whole = (tmp_path / "parts" / "a.parquet").read_bytes()
    for damaged in (whole[:5000], whole[:4] + bytes(3000) + whole[3004:]):
        (tmp_path / "parts" / "b.parquet").write_bytes(damaged)
        assert "b.parquet is not a whole Parquet file" in error("parts")
    assert "Parquet" in error(CASES / "01_uncentred.csv")
    assert "softplus" in error("parts/a.parquet", "--method", "softplus")
    monkeypatch.setattr("coxcert.outofcore.backends.CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "Cannot reach" in error("parts/a.parquet", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(ValueError, match="'u', row 2 of partition 1"):
        CoxPH().fit(
            dd.from_pandas(frame.assign(u=frame["u"].mask(frame.index == 1501)), npartitions=2), ("time", "event")
        )
    monkeypatch.setattr(outofcore, "find_spec", lambda name: None)
    assert ".[dask]" in error("parts/a.parquet")
