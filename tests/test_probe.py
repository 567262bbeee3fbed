"""`coxcert probe`, and the whitelist behind it."""

import json
import tempfile
import time
from functools import partial
from itertools import count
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
        # So narrow a band takes the whole default budget to find reliably.
        (
            "B.2/reweighting",
            ["--bound", "osc_f*tanh(osc_a/4)*min(1, 0.98 + (osc_a - 3)**2)", "--budget", probing.BUDGET],
        ),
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


@pytest.mark.parametrize(
    ("claim", "bound"),
    [
        ("A.2/noise", "2*G_R**2 + 2 + 8*kappa*(G**2 + 1)"),
        ("A.2/noise", "2*G_R**2 + min(K, 1e6)*(2 + 8*kappa*(G**2 + 1))"),
        ("A.2/smoothness", "(L_R + min(K, 2)*(H + (G**2 + 1)/4))/rho"),
        ("B/group-count", "8"),
        ("B/group-count", "100"),
        ("B.2/gradient", "X*L_q**2*r**2*min(1, 10/K)"),
        ("B.1/gradient", "2*X*r*min(L_q, 1e15)"),
        ("B.4/gradient", "1.998*X*rho*kappa"),
        ("B.4/gradient", "2*X*rho*min(kappa, 1e25)"),
        ("B.4/gradient", "1.9*X*rho*kappa + 0.1"),
        ("certificate/distance", "min(-log(1 - reach*decrement), 8)/reach"),
    ],
)
def test_a_bound_that_fails_only_far_out_is_refuted(cli, claim, bound):
    assert cli("probe", claim, "--bound", bound, "--budget", 10_000, "--save", "witness.json")[0] == 1
    assert json.loads(cli("replay", "witness.json", "--json")[1])["status"] == "violated"


@pytest.mark.parametrize(
    "bound",
    [
        "(2*X*rho*kappa + 1e100) - 1e100",
        "(2*X*rho*kappa + 1e100**20) - 1e100**20",
        "log(1 + 2*X*rho*kappa/1e100/1e100)*1e100*1e100*1.001",
        "2*X*rho*kappa*exp(-1.5e9)*exp(8e8)*exp(7e8)",
        "(2*X*rho*kappa + exp(kappa)) - exp(kappa)",
    ],
)
def test_no_cancellation_refutes_a_true_bound(bound):
    result = coxcert.probe("B.4/gradient", bound, budget=300)
    assert not result.refuted
    assert 0.99 < result.tightness <= 1


def test_the_result_does_not_depend_on_the_clock(monkeypatch):
    first = coxcert.probe("B.4/gradient", "1.9*X*rho*kappa + 1e-3", budget=2000)
    monkeypatch.setattr(time, "monotonic", partial(next, count(step=1e3)))
    assert first.refuted
    assert coxcert.probe("B.4/gradient", "1.9*X*rho*kappa + 1e-3", budget=2000) == first


def test_a_survivor_says_where_it_was_tried(cli):
    covered = json.loads(cli("probe", "A.2/noise", "--budget", 500, "--json")[1])["coverage"]
    assert covered["K"][0] == 1 and covered["K"][1] > 1e6
    assert covered["kappa"][1] > 1e20 and covered["rho"][0] < 1e-20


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
