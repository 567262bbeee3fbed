"""What a release offered still runs, and what it stored still opens. `released/COMMIT` was written by that commit."""

import html
import json
import pickle
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

RELEASE = Path(__file__).parent / "released" / "139e3d6"


def stored(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("program", sorted((RELEASE / "programs").glob("*.py")), ids=lambda path: path.stem)
def test_a_program_runs_with_its_own_assertions(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in program.read_text(encoding="utf-8")
    runpy.run_path(str(program))


SHOWN = {
    "verify": lambda results: [
        *(claim[key] for claim in results["claims"] for key in ("id", "title")),
        *(study["title"] for study in results["datasets"].values()),
    ],
    "fit": lambda results: [results["file"], *results["coef"], f"{-results['loglik']:.3f}"],
    "audit": lambda results: [results["file"], *(claim["id"] for claim in results["claims"] if not claim["ours"])],
    "reproduce": lambda results: [entry["claim"] for entry in results["verdicts"]],
}


@pytest.mark.parametrize("command", SHOWN)
def test_results_render_whole(cli, tmp_path, command):
    shutil.copy(RELEASE / command / "results.json", tmp_path)
    assert cli("render", ".")[0] == 0
    page = html.unescape((tmp_path / "index.html").read_text(encoding="utf-8"))
    assert [text for text in SHOWN[command](stored(f"{command}/results.json")) if text not in page] == []
    assert "<svg" in page


def test_runs_resume_and_none_is_made_again(cli, tmp_path):
    pytest.importorskip("SurvSet", reason="needs the data extra")
    runs = shutil.copytree(RELEASE / "reproduce" / "runs", tmp_path / "out" / "runs")
    before = {path.name: path.stat().st_mtime_ns for path in runs.iterdir()}
    code, output, errors = cli("reproduce", "--dataset", "nwtco", "--out", "out", "--json")
    assert code == 0, errors
    assert {path.name: path.stat().st_mtime_ns for path in runs.iterdir()} == before
    ours, theirs = json.loads(output), stored("reproduce/results.json")
    assert ours["datasets"]["nwtco"]["median_gap"] == theirs["datasets"]["nwtco"]["median_gap"]
    assert ours["verdicts"] == theirs["verdicts"]


RATIOS = {"cox": 0.6931469933853892, "law": 0.9999999991666096, "mixture": 0.9999999333377605, "point": 1.0}


@pytest.mark.parametrize("kind", RATIOS)
def test_a_witness_replays_with_the_ratio_that_the_release_gave(cli, kind):
    code, output, _ = cli("replay", RELEASE / "witnesses" / f"{kind}.json", "--json")
    verdict = json.loads(output)
    assert (code, verdict["status"], verdict["ratio"]) == (0, "holds", pytest.approx(RATIOS[kind], rel=1e-12))


def test_the_pickle_predicts_the_same():
    model, expected = pickle.loads((RELEASE / "model.pickle").read_bytes()), stored("model.json")
    rows = pd.read_csv(RELEASE / "cohort.csv")
    for copy in (model, pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(copy.coef_, expected["coef"])
        np.testing.assert_allclose(copy.predict_survival(rows[:4], expected["times"]), expected["survival"], rtol=1e-13)
        assert list(copy.summary().index) == ["age", "arm=drug"]
        assert copy.certificate_.distance < 1e-9
        assert copy.baseline_hazard("north")["survival"].is_monotonic_decreasing
    np.testing.assert_allclose(model.fit(rows[["age", "arm", "site"]], rows[["time", "event"]]).coef_, expected["coef"])
