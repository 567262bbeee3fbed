"""`coxcert probe`, and the whitelist behind it."""

import json
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

import coxcert
from coxcert.checks.attacking import fuzzing, probing
from coxcert.checks.attacking.bounds import parse_bound
from coxcert.theory.claims import CLAIMS
from coxcert.theory.expressions import evaluate
from coxcert.theory.instances import LawInstance
from coxcert.theory.reference.measure import measure


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(probing, "BUDGET", 3000)


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("B.4/gradient", ["--bound", "1.9*X*rho*kappa"]),
        ("B.4/gradient", ["--bound", "3*X^2*rho*kappa"]),
        ("B.4/gradient", ["--bound", "3*X*rho*min(kappa, 40)"]),
        ("B.2/reweighting", ["--bound", "osc_f*tanh(osc_a/4)*min(1, 0.98 + (osc_a - 3)**2)"]),
        ("B.3/envelope", ["--bound", "kappa*(1 + epsilon**2/4)"]),
        ("B.2/gradient", ["--drop", "window"]),
        ("A.3/secant", ["--bound", "d**2/100"]),
        ("A/schur", ["--bound", "2*schur_curvature"]),
    ],
)
def test_a_false_bound_gets_a_small_counterexample_that_replays(cli, claim, options):
    code, output, _ = cli("probe", claim, *options, "--json", "--save", "witness.json")
    result = json.loads(output)
    assert (code, result["refuted"]) == (1, True)
    assert len(json.dumps(result["witness"]["instance"])) < 700
    code, output, _ = cli("replay", "witness.json", "--json")
    assert (code, json.loads(output)["status"], json.loads(output)["ratio"]) == (1, "violated", result["tightness"])


def test_a_true_bound_survives_with_its_ratio(cli):
    code, output, _ = cli("probe", "B.4/gradient", "--bound", "2.5*X*rho*kappa")
    assert code == 0
    assert "Survived" in output
    assert float(output.split()[-1].rstrip(".")) == pytest.approx(0.8, abs=0.01)


def test_from_python():
    result = coxcert.probe("B.1/value", bound="1.38*L_q*r")
    assert result.refuted
    assert 1 < result.tightness < 1.005
    with pytest.raises(ValueError, match="kappa"):
        coxcert.probe("B.4/gradient", bound="kapa")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3 - -1", 9),
        ("1/4*X - 0.1e1", -0.5),
        ("max(X, 3, 1)*min(1, 2)", 3),
        ("sqrt(8*X) + log(exp(X))", 6),
        ("-X**2", -4),
    ],
)
def test_a_bound_means_what_it_says(text, value):
    bound = parse_bound(text, CLAIMS["B.4/gradient"])
    assert float(evaluate(bound, measure(LawInstance((1,), ((2.0,),), (0.0,))))) == pytest.approx(value)


@pytest.mark.parametrize(
    ("bound", "cause"),
    [
        ("open('ran', 'w')", "no function 'open'"),
        ("X.real", "not allowed"),
        ("[X][0]", "not allowed"),
        ("'X'", "not allowed"),
        ("X if rho else 1", "not allowed"),
        ("2j", "not allowed"),
        ("2 X", "not a formula"),
        ("", "not a formula"),
        ("L_q", "Known: kappa, law_gradient_error, rho, X"),
        ("exp(1, 2)", "one argument"),
        ("1e999999999", "outside the limits"),
        ("X+" * 300 + "X", "limit is 500"),
        ("-" * 50 + "X", "nested too deeply"),
        ("1/0", "no value"),
        ("min(9**9**9**9, X)", "no value"),
    ],
)
def test_what_is_outside_the_whitelist_is_refused(cli, tmp_path, bound, cause):
    code, output, errors = cli("probe", "B.4/gradient", f"--bound={bound}")
    assert (code, output, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in errors


def test_unknown_hypotheses_and_simulated_claims_are_refused(cli):
    assert "window (r <= 1 - q)" in cli("probe", "B.2/gradient", "--drop", "small")[2]
    assert "simulation" in cli("probe", "3.1/rate", "--bound", "1")[2]


@settings(max_examples=1)
@given(st.just(5))
def test_inside_a_hypothesis_test_the_callers_home_stays(seed):
    def home():
        found = storage_directory(intent_to_write=False)
        return getattr(found, "path", found)

    before = home()
    with tempfile.TemporaryDirectory() as mine:
        set_hypothesis_home_dir(mine)
        try:
            assert not coxcert.probe("A/softplus-identities", seed=seed).refuted
            assert len(fuzzing.draw(CLAIMS["B.4/gradient"], 3, seed)) == 3
            assert home() == Path(mine)
        finally:
            set_hypothesis_home_dir(before)


def test_an_exponent_beyond_any_decimal_is_refused(cli):
    assert "outside the limits" in cli("probe", "B.4/gradient", "--bound", "1e999999999999999999999")[2]
