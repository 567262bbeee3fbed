"""`--claims FILE.py`, `coxcert claims`, and the mutants that are generated from a record."""

import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import coxcert
from coxcert.checks.attacking.mutating import generated_mutants
from coxcert.checks.runner import QUICK
from coxcert.theory.claims import CLAIMS

HEAD = """
import math, mpmath, sympy
from coxcert.lemmas import *
print("a user's print")
def lemma(**changes):
    statement = relation(Q.law_gradient_error, "<=", 2.5 * Q.X * Q.rho * Q.kappa)
    fields = dict(id="mine", number="1", title="Mine", setting="law", statement=statement, mutants=false_bounds(0))
    return Claim(**fields | changes)
"""


@pytest.fixture
def verify(cli, tmp_path):
    def run(source, *options):
        (tmp_path / "my lemmas.py").write_text(HEAD + source, encoding="utf-8")
        code, output, errors = cli("verify", "--claims", "my lemmas.py", "--quick", "--json", *options)
        return code, output and json.loads(output)["claims"], errors

    return run


def test_the_documented_lemma(cli, tmp_path):
    page = (Path(__file__).parent.parent / "docs" / "adding-a-claim.md").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    code, output, _ = cli("verify", "--claims", "mine.py", "--quick", "--json")
    (entry,) = json.loads(output)["claims"]
    assert (code, entry["evidence"], entry["formal"], entry["instances"]) == (0, "sampled", "none", 50)
    assert entry["coverage"]["kappa"][0] >= 1.01
    assert "Kullback-Leibler" in (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert "mine/divergence" not in CLAIMS
    assert not coxcert.probe("mine/divergence", "log(kappa)", budget=200, claims="mine.py").refuted
    assert cli("probe", "mine/divergence", "--claims", "mine.py", "--bound", "log(kappa)/2", "--save", "w.json")[0] == 1
    assert cli("replay", "w.json", "--claims", "mine.py")[0] == 1
    assert "give --claims" in cli("replay", "w.json")[2]


def test_a_false_lemma_is_refuted_and_replays(verify, cli):
    source = 'one = lemma(id="../<b>", statement=relation(Q.law_gradient_error, "<=", 1.9 * Q.X * Q.rho * Q.kappa))'
    code, (entry,), errors = verify(source)
    assert (code, entry["evidence"]) == (1, "refuted")
    command = shlex.split(errors.split("Replay it with: coxcert ")[1].splitlines()[0])
    assert Path(command[-1]).parent == Path("report/witnesses")
    assert cli(*command)[0] == 1
    assert "../<b>" not in Path("report/index.html").read_text(encoding="utf-8")


def test_an_id_like_the_papers_borrows_no_proof(verify):
    _, (entry,), _ = verify(
        'one = lemma(id="B_4/gradient")', "--proofs" if Path("/usr/bin/coqc").exists() else "--quick"
    )
    assert (entry["evidence"], entry["formal"]) == ("sampled", "none")


def test_every_part_of_an_instance_can_be_measured(verify):
    source = """
@quantity
def spread(at):
    events = at.counts[at.event].sum()
    assert at.time.shape == at.counts.shape and events == at.m and len(at.laws) == at.K
    assert at.x.shape[1] == len(at.beta) == len(at.grouped.hessian)
    return mpmath.norm(at.softplus.gradient - at.exact.gradient)
@quantity
def twice(at):
    return 2 * at[spread]
x, y = variables("x y")
CLAIMS = [
    lemma(setting="cox", statement=relation(twice, "==", 2 * Q.gradient_error), mutants=false_bounds(spread)),
    lemma(id="scalar", setting="scalar", domain=ranges(x=POSITIVE), statement=sympy.log(1 + x) <= x, rests_on=["mine"]),
    lemma(id="floor", hypotheses={"large": Q.rho >= 0.05, "narrow": Q.X <= 3}),
]
"""
    code, entries, _ = verify(source)
    assert (code, [entry["evidence"] for entry in entries]) == (0, ["sampled", "proved", "sampled"])
    assert entries[2]["coverage"]["rho"][0] >= 0.05


@pytest.mark.parametrize("setting", ["law", "mixture", "cox"])
def test_a_second_point_and_a_free_scalar_reach_the_witness(verify, cli, monkeypatch, setting):
    # The witness need not be the smallest, and most of the time would go into making it so.
    monkeypatch.setattr("hypothesis.internal.conjecture.engine.MAX_SHRINKS", 5)
    source = f"""
(t,) = variables("t")

@quantity
def rise(at):
    step = at.second_point.theta - at.theta
    assert float(step @ step) < 2.0**900 and 0 < at.t < at.rho
    return (at.second_point.exact.value - at.exact.value - at.exact.gradient @ step) * 0.1 * 2.0**-40 * 2**40

more = dict(setting="{setting}", second="point", domain=ranges(t=(0, Q.rho)), mutants=false_bounds(t / 2 + 1))
true = lemma(statement=relation(rise + t, ">=", 0), **more)
false = lemma(id="false", statement=relation(rise + 2, "<=", t + 2), **more)
"""
    code, (convex, false), errors = verify(source)
    assert (code, convex["evidence"], false["evidence"]) == (1, "sampled", "refuted")
    assert {"second_point", "names", "values"} <= false["witness"]["instance"].keys()
    assert cli(*shlex.split(errors.split("Replay it with: coxcert ")[1].splitlines()[0]))[0] == 1


LARGE_LAWS = """
@quantity
def spread(at):
    (law,) = at.laws
    return 1 - sum((p * W) ** 2 for p, W in zip(law.probability, law.W))

@quantity
def used(at):
    return int((at.x != 0).any(axis=0).sum())
"""


@pytest.mark.parametrize("statement", ["spread <= 0.78", "spread <= 0.998", "used <= 25"])
def test_a_lemma_that_fails_only_for_many_outcomes_or_columns_is_refuted(tmp_path, statement):
    (tmp_path / "mine.py").write_text(f"{HEAD}{LARGE_LAWS}one = lemma(statement={statement})", encoding="utf-8")
    assert coxcert.probe("mine", budget=3000, claims=tmp_path / "mine.py").refuted


def test_a_probes_ratio_is_the_largest_that_it_saw(tmp_path):
    (tmp_path / "mine.py").write_text(f"{HEAD}{LARGE_LAWS}one = lemma(statement=spread <= 1)", encoding="utf-8")
    result = coxcert.probe("mine", budget=0, claims=tmp_path / "mine.py")
    assert result.tightness == pytest.approx(result.coverage["spread"][1], abs=1e-4) and result.tightness > 0.9


def test_hypotheses_that_never_hold_are_no_pass(verify, cli, monkeypatch):
    # With no admissible instance, the search against the mutant spends whatever it is given.
    monkeypatch.setattr("coxcert.reports.studies.verify.QUICK", replace(QUICK, mutant_budget=500))
    code, (entry,), _ = verify('one = lemma(hypotheses={"never": Q.kappa < 0.5})')
    assert (code, entry["evidence"], entry["instances"]) == (1, "undecided", 0)
    code, _, errors = cli("probe", "mine", "--claims", "my lemmas.py", "--budget", 100)
    assert code == 2 and "No instance met" in errors


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "must define a Claim"),
        ("one = lemma(id='B.4/gradient')", "is taken, by B.4/gradient"),
        ("CLAIMS = [lemma(id='a/b'), lemma(id='a_b')]", "is taken, by a/b"),
        ("one = lemma(setting='laws')", "Did you mean 'law'"),
        ("one = lemma(statement=Q.L_q <= 1)", "no quantity in the setting law called 'L_q'"),
        ("one = lemma(statement=Q.X == 1)", "is no relation"),
        ("one = lemma(statement=Q.X <= Q.kappa * (1 / 3))", "Rational(1, 3)"),
        ("one = lemma(statement=Q.X <= sympy.sin(Q.X))", "sin(X) cannot be evaluated"),
        ("one = lemma(mutants=false_without('absent'))", "no hypothesis 'absent'"),
        ("one = lemma(mutants=Q.X)", "`mutants` must be"),
        ("one = lemma(rests_on=('B.4',))", "unknown claim: B.4"),
        ("one = lemma(setting='scalar')", "has a domain"),
        ("one = lemma(setting='scalar', domain=ranges(mu=UNIT))", "Call your variable otherwise"),
        ("one = lemma(steps=[algebra('Step', Q.X, '<=', 1)])", "no range for X"),
        ("@quantity\ndef kappa(at): return 1", "name of a built-in quantity"),
        ("@quantity\ndef f(at): return math.exp(at.rho)\none = lemma(statement=f <= 3)", "returned a float"),
        (
            "@quantity\ndef f(at): return at.rho * math.exp(at.rho)\none = lemma(statement=f <= 3)",
            "10) computes with a float",
        ),
        ("@quantity\ndef f(at): return mpmath.sqrt(math.pi)\none = lemma(statement=f <= 3)", "computes with a float"),
        ("@quantity\ndef f(at): return at.second_law.X\none = lemma(statement=f <= 3)", 'second=["law"]'),
        ("one = lemma(setting='cox', second=['law'])", "`second` may list point."),
        ("one = lemma(domain=ranges(r=UNIT))", "Call your free scalar otherwise"),
        ("one = lemma(domain=ranges(t=(0, Q.L_q)))", "the range of t holds L_q"),
        ("@quantity\ndef f(at): return at.beta\none = lemma(statement=f <= 3)", "one number"),
        ("@quantity\ndef f(at): return at.L_q\none = lemma(statement=f <= 3)", "line 10) raised AttributeError"),
        ("@quantity(latex=r'\\frac{')\ndef f(at): return 1\none = lemma(statement=f <= 3)", "cannot be typeset"),
    ],
)
def test_a_slip_gets_its_cause_and_no_report(verify, tmp_path, source, cause):
    code, output, errors = verify(source)
    assert (code, output) == (2, "")
    assert cause in errors and "this is a bug" not in errors
    assert [path.name for path in tmp_path.iterdir()] == ["my lemmas.py"]


def test_the_listing(cli):
    assert [claim["id"] for claim in json.loads(cli("claims", "--json")[1])["claims"]] == list(CLAIMS)
    assert {claim["number"] for claim in json.loads(cli("claims", "B.1", "--json")[1])["claims"]} == {"Lemma B.1"}
    shown = cli("claims", "B.4/gradient")[1]
    assert "law_gradient_error <= 3*X*kappa*rho" in shown and "(softplus)" in shown and "second moment" in shown
    assert "epsilon" in cli("claims", "--quantities", "cox")[1]
    assert {cli("claims", claim_id)[0] for claim_id in CLAIMS} == {0}


@pytest.mark.parametrize("command", [("probe",), ("verify", "--claim")])
def test_a_partial_id_offers_its_matches_alone(cli, command):
    code, _, errors = cli(*command, "B.4")
    assert code == 2
    assert [claim_id for claim_id in CLAIMS if claim_id in errors] == [c for c in CLAIMS if c.startswith("B.4/")]


def test_every_symbol_and_term_gets_a_mutant():
    changes = [mutant.change for mutant in generated_mutants(CLAIMS["A.2/smoothness"])]
    for name in ("G", "H", "K", "L_R", "rho"):
        assert (
            sum(change.startswith((f"{name} frozen", f"{name} capped", f"1/{name} capped")) for change in changes) == 2
        )
    assert {"lowered by 0.1%", "1/rho capped at 1e+10", "without L_R", "without H*K", "without 1 in G**2 + 1"} <= set(
        changes
    )
