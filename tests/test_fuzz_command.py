"""`coxcert fuzz`: its exit codes, its JSON, its page and its errors."""

import json
import os
import runpy
import signal
import sys
import time
from pathlib import Path

import pytest

SOURCE = """
import ctypes
import multiprocessing
import os

import numpy as np

import coxcert

print("importing")
if multiprocessing.parent_process():
    multiprocessing.set_start_method("spawn")
SIZE = 3


def right(scores, time, event):
    return sum(np.logaddexp.reduce(scores[time >= time[i]]) - scores[i] for i in np.flatnonzero(event))


def noisy(scores, time, event):
    if len(scores) == 1:
        print("from Python")
        os.write(1, b"from the system")
        ctypes.CDLL(None).puts(b"from C")
        os.chdir(os.pardir)
    order = np.argsort(-time)
    last = np.searchsorted(-time[order], -time[event], side="right") - 1
    return (np.logaddexp.accumulate(scores[order])[last] - scores[event]).sum()


def wrong(scores, time, event):
    if not event.any():
        raise ValueError("<script>alert(1)</script>\\x1b[2J")
    return right(scores, np.floor(time), event) if scores.max() < 700 else np.nan


class Model:
    def fit(self, X, time, event):
        return 1.5 * coxcert.CoxPH().fit(X, (time, event)).coef_


model = Model()


def with_all(scores, time, event, start, *, weights, strata):
    return 1 / 0
"""
FATAL = """
import ctypes, itertools, os, pathlib, signal, subprocess, sys

import numpy as np


def loss(scores, time, event):
    if len(scores) == 1:
        {}
    return sum(np.logaddexp.reduce(scores[time >= time[i]]) - scores[i] for i in np.flatnonzero(event))
"""
SPIN = "sum(itertools.repeat(0))"


@pytest.fixture(autouse=True)
def user_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    for subject in ("losses", "fitters"):
        # What the checks find is tested elsewhere.
        monkeypatch.setattr(f"coxcert.checks.conformance.{subject}.LARGE_COHORTS", ())
        monkeypatch.setattr(f"coxcert.checks.conformance.{subject}.ROUNDS", 4)
    (tmp_path / "my_losses.py").write_text(SOURCE)
    yield
    for name in ("my_losses", "fatal"):
        sys.modules.pop(name, None)


def test_nothing_that_the_function_prints_spoils_the_json_and_nothing_is_left_behind(command, tmp_path):
    process = command("fuzz", "my_losses.py:noisy", "--json", "--out", "out", cwd=tmp_path)
    output, errors = process.communicate()
    results = json.loads(output)
    assert (process.returncode, results["passed"], results["failures"]) == (0, True, [])
    assert (results["convention"]["ties"], results["convention"]["reduction"]) == ("breslow", "sum")
    assert results["coverage"]["ranges"]["rows"][1] > 1000
    assert all(text in errors for text in ("importing", "from Python", "from the system", "from C"))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["index.html", "my_losses.py", "out", "results.json"]


def test_a_failure_exits_with_one_and_its_snippets_run_beside_the_file(cli):
    code, output, _ = cli("fuzz", "my_losses.py:wrong", "--out", "out")
    assert code == 1 and "Wrong value with fractional times" in output and "\x1b" not in output
    failures = {own["kind"]: own for own in json.loads(Path("out/results.json").read_text())["failures"]}
    assert "my_losses.py, line 33" in failures["raises ValueError with no events"]["detail"]
    assert failures["NaN or infinite value with large scores"]["got"] is None
    for failure in failures.values():
        Path("pasted.py").write_text(failure["snippet"])
        with pytest.raises(ValueError if "raises" in failure["kind"] else AssertionError):
            runpy.run_path("pasted.py")


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["my_losses.py:right", "--ties", "breslow"], "Covered: 1 to 520 rows"),
        (["my_losses.py:wrong"], "<script>alert(1)</script>"),
        (["my_losses.py:with_all", "--entry", "--strata", "--weights"], "Entry\tTime\tEvent\tStratum\tWeight"),
        (["my_losses.py:model.fit", "--fitter"], "result = model.fit(X, time, event)"),
    ],
)
def test_the_page_shows_text_as_text_and_is_drawn_again_from_the_json(cli, open_page, tmp_path, arguments, shown):
    assert cli("fuzz", *arguments, "--out", "out")[0] == (not shown.startswith("Covered"))
    page = tmp_path / "out" / "index.html"
    first = page.read_bytes()
    page.unlink()
    assert cli("render", "out")[0] == 0 and page.read_bytes() == first
    assert shown in open_page(page, width=390, check_access="<" in shown or "Covered" in shown).inner_text("body")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["my_losses.py"], "Name the file and the function in it"),
        (["missing.py:loss"], "Cannot read missing.py"),
        (["my_losses.py:rihgt"], "There is no function 'rihgt'. Did you mean 'right'?"),
        (["my_losses.py:SIZE"], "SIZE must be a function of (scores, time, event)"),
        (["my_losses.py:Model.fit", "--fitter"], "it takes (self, X, time, event)"),
        (["my_losses.py:with_all"], "must be a function of (scores, time, event)"),
        (["my_losses.py:right", "--ties", "exact"], "ties must be breslow or efron"),
        (["my_losses.py:right", "--tol", "0.1"], "--tol is for a fitter"),
        (["my_losses.py:right", "--out", "my_losses.py"], "my_losses.py"),
    ],
)
def test_bad_input_exits_with_two(cli, arguments, complaint):
    code, output, errors = cli("fuzz", *arguments, "--json")
    assert (code, output) == (2, "") and complaint in errors


@pytest.mark.parametrize(
    ("statement", "kind", "detail"),
    [
        ("os._exit(0)", "ends the interpreter", "exit code 0"),
        ("sys.exit(143)", "ends the interpreter", "exit code 143"),
        ("signal.signal(signal.SIGSEGV, signal.SIG_DFL); ctypes.string_at(0)", "ends the interpreter", "SIGSEGV"),
        ("os.kill(os.getpid(), signal.SIGTERM)", "ends the interpreter", "SIGTERM"),
        (SPIN, "does not return in time", "it was stopped"),
    ],
)
def test_an_exit_a_crash_or_a_hang_is_a_finding_with_its_cohort(cli, statement, kind, detail):
    Path("fatal.py").write_text(FATAL.format(statement))
    code, output, _ = cli("fuzz", "fatal.py:loss", "--json", "--seconds", 3 if statement == SPIN else 20)
    (failure,) = json.loads(output)["failures"]
    assert (code, failure["kind"], len(failure["cohort"]["time"])) == (1, f"{kind} with one row", 1)
    assert detail in failure["detail"]
    call = failure["snippet"].partition("\n")[2]
    with pytest.raises(AssertionError, match="did not return"):
        exec(call, {"loss": runpy.run_path("fatal.py")["loss"]})
    exec(call, {"loss": lambda *_: 0.0})


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("os._exit(0)", "importing it ended the interpreter with exit code 0"),
        ("os.kill(os.getpid(), 9)", "SIGKILL"),
        ("sys.exit(0)", "calls sys.exit as it is imported"),
        (SPIN, "did not end within"),
    ],
)
def test_an_exit_a_crash_or_a_hang_on_import_is_bad_input(cli, monkeypatch, statement, complaint):
    if statement == SPIN:
        monkeypatch.setattr("coxcert.checks.conformance.isolating.IMPORT_SECONDS", 0.2)
    Path("fatal.py").write_text(f"import itertools, os, sys\n{statement}\n")
    code, output, errors = cli("fuzz", "fatal.py:loss", "--json")
    assert (code, output) == (2, "") and complaint in errors


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGTERM, 143), (signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_ends_the_command_and_all_that_the_function_started(command, tmp_path, sent, code):
    busy = f"subprocess.Popen(['sleep', '600']); pathlib.Path('inside').touch(); {SPIN}"
    (tmp_path / "fatal.py").write_text(FATAL.format(busy).replace("len(scores) == 1", "True"))
    arguments = "fuzz", "fatal.py:loss", "--seconds", "1000"
    process = command(*arguments, cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        while not (tmp_path / "inside").exists() and process.poll() is None:
            time.sleep(0.02)
        os.kill(process.pid, sent)
        # The pipes stay open for as long as any process that inherited them lives.
        output, _ = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, output) == (code, "")
