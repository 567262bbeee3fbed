"""Nothing is lost and nothing left behind, and exit code 1 is never a crash."""

import json
import os
import shutil
import signal
import stat
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from coxcert.cohorts.support.errors import Failure
from coxcert.reports.studies.parallel import run_all

CASE = Path(__file__).parent / "cases" / "15_text_covariate.csv"
OUTCOME = ("--time", "time", "--event", "event")


def contents(folder):
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "arguments",
    [
        ("c.csv", "--scores", "./c.csv"),
        ("c.csv", "--scores", "soft.csv"),
        ("c.csv", "--scores", "hard.csv"),
        ("o/results.json", "--out", "o"),
        ("parts", "--scores", "parts/a.parquet"),
        ("parts", "--scores", "parts/scores.csv"),
        ("parts", "--scores", "outside.parquet"),
        ("parts", "--out", "parts"),
        ("c.csv", "--out", "new", "--scores", "new/index.html"),
        ("c.csv", "--out", "new", "--scores", "new"),
        ("c.csv", "--out", "new", "--scores", "."),
        ("c.csv", "--out", "c.csv"),
        ("c.csv", "--out", "new/" + "s" * 300),
        ("c.csv", "--out", "blocked", "--scores", "s.csv"),
        ("c.csv", "--out", "loop"),
    ],
)
def test_an_output_that_would_do_harm_is_refused_and_nothing_changes(cli, tmp_path, arguments):
    for folder in ("o", "parts", "blocked/index.html"):
        Path(folder).mkdir(parents=True)
    for copy in ("c.csv", "o/results.json"):
        shutil.copy(CASE, copy)
    for part in ("parts/a.parquet", "outside.parquet"):
        pd.read_csv(CASE).to_parquet(part)
    for link, target in (("soft.csv", "c.csv"), ("parts/b.parquet", "../outside.parquet"), ("loop", "loop")):
        Path(link).symlink_to(target)
    Path("hard.csv").hardlink_to("c.csv")
    before = contents(tmp_path)
    code, _, errors = cli("fit", *arguments, *OUTCOME)
    assert (code, "gives no verdict" in errors, contents(tmp_path)) == (2, False, before)


def test_render_does_not_overwrite_its_source(cli):
    cli("fit", CASE, *OUTCOME, "--out", "o")
    shutil.copy("o/results.json", "o/index.html")
    assert "would overwrite" in cli("render", "o/index.html")[2]


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_permissions_and_a_link_its_target(cli, tmp_path, mode):
    Path("kept.csv").touch()
    Path("kept.csv").chmod(mode)
    Path("link.csv").symlink_to("kept.csv")
    assert cli("fit", CASE, *OUTCOME, "--scores", "link.csv")[0] == 0
    assert (stat.S_IMODE(Path("kept.csv").stat().st_mode), len(pd.read_csv("kept.csv"))) == (mode, 80)
    assert (Path("link.csv").is_symlink(), len(list(tmp_path.iterdir()))) == (True, 2)


def test_a_pipe_is_written_to_and_stays_one(cli):
    os.mkfifo("pipe")
    assert "a pipe that nothing reads" in cli("fit", CASE, *OUTCOME, "--scores", "pipe", "--out", "o")[2]
    assert not Path("o/results.json").exists()
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert cli("fit", CASE, *OUTCOME, "--scores", "pipe")[0] == 0
    assert (os.read(reader, 1 << 16).count(b"\n"), Path("pipe").is_fifo()) == (81, True)
    os.close(reader)


def test_scores_do_not_go_into_the_commands_own_output(command):
    process = command("fit", CASE, *OUTCOME, "--json", "--scores", "/dev/stdout")
    assert ("own output goes there" in process.communicate()[1], process.returncode) == (True, 2)


def test_a_closed_pipe_is_no_verdict(command):
    process = command("fit", CASE, *OUTCOME)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 141)


def test_a_name_that_is_not_utf_8_is_shown(cli):
    shutil.copy(CASE, name := os.fsdecode(b"caf\xe9.csv"))
    assert cli("fit", name, *OUTCOME, "--out", "o")[0] == 0
    assert json.loads(Path("o/results.json").read_bytes())["file"] == "caf\ufffd.csv"


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "memory ran out"),
        (OSError(5, "I/O error", "disk"), "disk: I/O error"),
        (KeyError(7), "no verdict"),
    ],
)
def test_any_failure_has_a_message_and_exit_code_2(cli, monkeypatch, error, message):
    def fail(*arguments):
        raise error

    monkeypatch.setattr("coxcert.checks.attacking.witness.load_witness", fail)
    code, _, errors = cli("replay", "w.json")
    assert (code, message in errors, "Traceback" in errors) == (2, True, False)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2 if hasattr(os, "sched_getaffinity") else True, reason="one core")
def test_a_killed_worker_is_named():
    with pytest.raises(Failure, match="worker process was killed"):
        list(run_all({"killed": partial(signal.raise_signal, signal.SIGKILL), "other": partial(time.sleep, 0.1)}))


LAW = {"kind": "law", "counts": [1, 1], "x": [[1.0], [-1.0]], "beta": [0.001], "rho": 1e-7}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": [[1.0] * 3000] * 2, "beta": [0.001] * 3000}, "3,000 dimensions"),
        ({"x": [[1.0]] * 2000, "counts": [1] * 2000}, "2,000 rows"),
        ({"counts": [1] * 500_000}, "limit of 1 MiB"),
    ],
)
def test_a_witness_has_limits(cli, changes, message):
    Path("w.json").write_text(json.dumps({"format": 1, "claim": "B.4/curvature", "instance": LAW | changes}))
    code, _, errors = cli("replay", "w.json")
    assert (code, message in errors) == (2, True)


def test_a_witness_that_takes_too_long_is_refused(cli, monkeypatch):
    monkeypatch.setattr("coxcert.checks.verdict.judge", lambda *_: signal.raise_signal(signal.SIGALRM))
    Path("w.json").write_text(json.dumps({"format": 1, "claim": "B.4/curvature", "instance": LAW}))
    assert "too large to judge" in cli("replay", "w.json")[2]
