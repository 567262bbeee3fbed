"""`coxcert fuzz`: its exit codes, its JSON, its page and its errors."""

import json
import runpy
import sys
from pathlib import Path

import pytest

SOURCE = """
import ctypes
import os

import numpy as np

import coxcert

print("importing")
SIZE = 3


def right(scores, time, event):
    return sum(np.logaddexp.reduce(scores[time >= time[i]]) - scores[i] for i in np.flatnonzero(event))


def noisy(scores, time, event):
    if len(scores) == 1:
        print("from Python")
        os.write(1, b"from the system")
        ctypes.CDLL(None).puts(b"from C")
        os.chdir(os.pardir)
    return right(scores, time, event)


def wrong(scores, time, event):
    if not event.any():
        raise ValueError("<script>alert(1)</script>\\x1b[2J")
    return right(scores, np.floor(time), event) if scores.max() < 700 else np.nan


class Model:
    def fit(self, X, time, event):
        return 1.5 * coxcert.CoxPH().fit(X, (time, event)).coef_


model = Model()
"""


@pytest.fixture(autouse=True)
def user_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_losses.py").write_text(SOURCE)
    yield
    sys.modules.pop("my_losses", None)


def test_nothing_that_the_function_prints_spoils_the_json_and_nothing_is_left_behind(command, tmp_path):
    process = command("fuzz", "my_losses.py:noisy", "--json", "--out", "out", cwd=tmp_path)
    output, errors = process.communicate()
    results = json.loads(output)
    assert (process.returncode, results["passed"], results["failures"]) == (0, True, [])
    assert (results["convention"]["ties"], results["convention"]["reduction"]) == ("breslow", "sum")
    assert all(text in errors for text in ("importing", "from Python", "from the system", "from C"))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["index.html", "my_losses.py", "out", "results.json"]


def test_a_failure_exits_with_one_and_its_snippets_run_beside_the_file(cli):
    code, output, _ = cli("fuzz", "my_losses.py:wrong", "--out", "out")
    assert code == 1 and "Wrong value with fractional times" in output and "\x1b" not in output
    failures = {own["kind"]: own for own in json.loads(Path("out/results.json").read_text())["failures"]}
    assert "my_losses.py, line 28" in failures["raises ValueError with no events"]["detail"]
    assert failures["NaN or infinite value with large scores"]["got"] is None
    for failure in failures.values():
        Path("pasted.py").write_text(failure["snippet"])
        with pytest.raises(ValueError if "raises" in failure["kind"] else AssertionError):
            runpy.run_path("pasted.py")


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["my_losses.py:right", "--ties", "breslow"], "Passed."),
        (["my_losses.py:wrong"], "<script>alert(1)</script>"),
        (["my_losses.py:model.fit", "--fitter"], "result = model.fit(X, time, event)"),
    ],
)
def test_the_page_shows_text_as_text_and_is_drawn_again_from_the_json(cli, open_page, tmp_path, arguments, shown):
    assert cli("fuzz", *arguments, "--out", "out")[0] == (shown != "Passed.")
    page = tmp_path / "out" / "index.html"
    first = page.read_bytes()
    page.unlink()
    assert cli("render", "out")[0] == 0 and page.read_bytes() == first
    assert shown in open_page(page, width=390, check_access=True).inner_text("body")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["my_losses.py"], "Name the file and the function in it"),
        (["missing.py:loss"], "Cannot read missing.py"),
        (["my_losses.py:rihgt"], "There is no function 'rihgt'. Did you mean 'right'?"),
        (["my_losses.py:SIZE"], "SIZE must be a function of (scores, time, event)"),
        (["my_losses.py:Model.fit", "--fitter"], "it takes (self, X, time, event)"),
        (["my_losses.py:right", "--ties", "exact"], "ties must be breslow or efron"),
        (["my_losses.py:right", "--tol", "0.1"], "--tol is for a fitter"),
        (["my_losses.py:right", "--out", "my_losses.py"], "my_losses.py"),
    ],
)
def test_bad_input_exits_with_two(cli, arguments, complaint):
    code, output, errors = cli("fuzz", *arguments, "--json")
    assert (code, output) == (2, "") and complaint in errors
