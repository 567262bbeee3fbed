"""What a release offered still runs, and what it stored still opens. `released/COMMIT` was written by that commit."""

import html
import io
import json
import pickle
import runpy
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from coxcert import CoxPH

RELEASED = Path(__file__).parent / "released"
# The first release. A later one stores only what differs from it.
RELEASE = RELEASED / "139e3d6"


def stored(name, release=RELEASE):
    return json.loads((release / name).read_text(encoding="utf-8"))


def in_every_release(name, pattern):
    return pytest.mark.parametrize(
        name, sorted(RELEASED.glob(f"*/{pattern}")), ids=lambda path: path.relative_to(RELEASED).as_posix()
    )


@in_every_release("program", "programs/*.py")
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
    "fuzz": lambda results: [
        results["target"],
        *(failure[key] for failure in results["failures"] for key in ("detail", "snippet")),
    ],
    "audit": lambda results: [results["file"], *(claim["id"] for claim in results["claims"] if not claim["ours"])],
    "reproduce": lambda results: [entry["claim"] for entry in results["verdicts"]],
}


@in_every_release("results", "*/results.json")
def test_results_render_whole(cli, tmp_path, results):
    command = results.parent.name
    shutil.copy(results, tmp_path)
    assert cli("render", ".")[0] == 0
    page = html.unescape((tmp_path / "index.html").read_text(encoding="utf-8"))
    assert [text for text in SHOWN[command](stored(results.name, results.parent)) if text not in page] == []
    # The page of fuzz has no figure.
    assert "<svg" in page or command == "fuzz"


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


# Each release's model: its coefficients' names, and the columns of X and of y.
MODELS = {
    "139e3d6": (["age", "arm=drug"], ["age", "arm", "site"], ["time", "event"]),
    "6bf7642": (["age", "arm=a", "arm=c"], ["age", "arm", "site", "id"], ["entry", "time", "event"]),
}


@in_every_release("path", "model.pickle")
def test_the_pickle_predicts_the_same(path):
    model, expected = pickle.loads(path.read_bytes()), stored("model.json", path.parent)
    rows, (names, X, y) = pd.read_csv(path.parent / "cohort.csv"), MODELS[path.parent.name]
    for copy in (model, pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(copy.coef_, expected["coef"])
        np.testing.assert_allclose(copy.predict_survival(rows[:4], expected["times"]), expected["survival"], rtol=1e-13)
        assert list(copy.summary().index) == names
        if "se" in expected:
            np.testing.assert_array_equal(copy.standard_errors_, expected["se"])
        assert copy.certificate_.distance < 1e-9
        assert copy.baseline_hazard("north")["survival"].is_monotonic_decreasing
    np.testing.assert_allclose(model.fit(rows[X], rows[y]).coef_, expected["coef"])


def test_pickles_of_every_shape_predict_the_same():
    models = pickle.loads((RELEASE / "more_models.pickle").read_bytes())
    shapes = runpy.run_path(str(RELEASE.parent / "shapes.py"))["shapes"](pd.read_csv(RELEASE / "cohort.csv"))
    for name, (X, _, _) in shapes.items():
        model, survival = models[name]
        for copy in (model, pickle.loads(pickle.dumps(model))):
            np.testing.assert_allclose(copy.predict_survival(X[:6], [20, 100]), survival, rtol=1e-13, err_msg=name)
    assert len(models["true and false strata"][0].baseline_hazard(True)) > 5
    assert models["unfitted"][0].get_params() == CoxPH(0.5, strata="site").get_params()


def test_a_pickle_of_format_2_opens_whole():
    model = pickle.loads((Path(__file__).parent / "formats" / "model_format_2.pickle").read_bytes())
    rows = pd.read_csv(RELEASE / "cohort.csv")
    fresh = CoxPH(strata="site").fit(rows[["age", "arm", "site"]], rows[["time", "event"]])
    assert model.get_params() == fresh.get_params()
    np.testing.assert_allclose(model.predict_survival(rows, [20, 100]), fresh.predict_survival(rows, [20, 100]))
    assert model.analyse(rows, rows[["time", "event"]]).residuals().sum() == pytest.approx(0, abs=1e-9)


def test_a_pickle_is_versioned_plain_data():
    class OnlyTheEstimator(pickle.Unpickler):
        def find_class(self, module, name):
            assert (module, name) == ("coxcert.estimator", "CoxPH")
            return CoxPH

    rows = pd.read_csv(RELEASE / "cohort.csv")
    model = CoxPH(strata="site", reference={"arm": "drug"}).fit(rows[["age", "arm", "site"]], rows[["time", "event"]])
    model.remark = "kept"
    copy = OnlyTheEstimator(io.BytesIO(pickle.dumps(model))).load()
    np.testing.assert_equal(vars(copy) | {"_fitted": None}, vars(model) | {"_fitted": None})
    np.testing.assert_array_equal(copy.predict_survival(rows, [20, 100]), model.predict_survival(rows, [20, 100]))
    model.coef_ = np.zeros(2)
    assert not pickle.loads(pickle.dumps(model)).predict(rows).any()
    with pytest.raises(ValueError, match=r"format 5.*Upgrade"):
        CoxPH().__setstate__(model.__getstate__() | {"format": 5})


@pytest.mark.parametrize("module", ["checks.refresh_starts", "reports.statements_page"])
def test_a_documented_script_is_where_it_was(module):
    assert '__name__ == "__main__"' in Path(find_spec(f"coxcert.{module}").origin).read_text(encoding="utf-8")
