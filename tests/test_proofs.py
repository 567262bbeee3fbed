"""The bridge to Coq says no: to a false constant, an unfinished proof, an added axiom and a stale statement."""

import json
import random
import re
from dataclasses import replace
from operator import add, mul, sub, truediv

import pytest
import sympy as sp

from coxcert.checks.proving import coq, guarding
from coxcert.checks.proving import formal as proofs
from coxcert.theory import formal
from coxcert.theory import quantities as Q
from coxcert.theory.claim import UNIT, Mutant, ranges, relation
from coxcert.theory.claims import CLAIMS
from coxcert.theory.guards.record import Guard
from coxcert.theory.printing import symbols_of

pytestmark = [pytest.mark.xdist_group("coq"), pytest.mark.usefixtures("compile_once")]
needs_coq = pytest.mark.skipif((reason := coq.why_unavailable()) is not None, reason=str(reason))
SOURCES = proofs.shipped_sources()
STATED = list(CLAIMS.values())


def test_the_committed_statements_are_current():
    assert formal.generated().items() <= SOURCES.items(), "run python -m coxcert.theory.formal"


def test_every_claim_has_a_theorem_in_the_file_of_its_record():
    files = proofs.proof_files(STATED, SOURCES)
    assert list(files) == [claim.id for claim in STATED]
    records = formal.PROOFS.parent / "claims"
    assert [
        path for path in files.values() if not (records / path.removeprefix("paper/")).with_suffix(".py").exists()
    ] == []


def test_a_needless_hypothesis_is_one_of_the_record_and_none_of_the_coq_statement():
    assert all(set(claim.needless) <= claim.hypotheses.keys() for claim in STATED)
    claim = CLAIMS["4.1/gradient"]
    assert ["<= 1 / 9" in formal.statement(own) for own in (claim, replace(claim, needless=()))] == [False, True]


def without_comments(source):
    return re.sub(r"\(\*.*?\*\)", "", source, flags=re.DOTALL)


@pytest.mark.parametrize("path", SOURCES)
def test_a_file_says_what_it_is_and_assumes_nothing(path):
    assert SOURCES[path].startswith("(** ")
    assert not re.findall(
        r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Abort|Unset)\b", without_comments(SOURCES[path])
    )
    assert max(map(len, SOURCES[path].splitlines())) <= 120
    if path.startswith("definitions/"):
        assert not re.findall(r"\b(Proof|Lemma|Theorem|Ltac|Notation)\b", without_comments(SOURCES[path]))


def scalar(lhs, operator, rhs):
    template = CLAIMS["A.3/secant"]
    return replace(template, id="toy", statement=relation(lhs, operator, rhs), domain=ranges(x=UNIT), also=())


(x,) = Q.variables("x")


def test_a_statement_requires_its_sides_to_be_defined():
    text = " ".join(formal.statement(scalar(sp.log(1 - x) / x - sp.sqrt(x), "<=", x ** sp.Rational(-1, 3))).split())
    assert all(part in text for part in ("0 < x -> x < 1 ->", "x <> 0", "0 < 1 - x", "0 <= x", "1 / Rpower x (1 / 3)"))
    with pytest.raises(ValueError, match="no form in Coq"):
        formal.statement(scalar(sp.sin(x), "<=", 1))


def coq_value(text, values):
    """The number that a generated term stands for, by a parser that shares nothing with the printer."""
    functions = {"exp": sp.exp, "ln": sp.log, "sqrt": sp.sqrt, "Rabs": abs, "tanh": sp.tanh, "ceiling": sp.ceiling}
    binary = {"Rpower": pow, "Rmin": min, "Rmax": max}
    tokens = [*re.findall(r"[\w.]+|\S", text), ""][::-1]

    def atom():
        if (token := tokens.pop()) == "(":
            inner = total()
            assert tokens.pop() == ")"
            return inner
        if token in functions:
            return functions[token](atom())
        if token in binary:
            return binary[token](atom(), atom())
        if token.isdecimal():
            return sp.Integer(token)
        assert tokens.pop() == "I"
        return values[re.sub(r"^(one_law|mixture|cox_box|cox_fit|cox|certificate|rates|scored)[._]", "", token)]

    def power():
        if tokens[-1] == "-":
            tokens.pop()
            return -power()
        base = atom()
        return base ** atom() if tokens[-1] == "^" and tokens.pop() else base

    def chain(operand, operators):
        value = operand()
        while tokens[-1] in operators:
            value = operators[tokens.pop()](value, operand())
        return value

    def total():
        return chain(lambda: chain(power, {"*": mul, "/": truediv}), {"+": add, "-": sub})

    value = total()
    assert tokens == [""]
    return value


@pytest.mark.parametrize(
    "claim",
    [claim for claim in STATED if claim.setting != "scalar" and not claim.predicted],
    ids=lambda claim: claim.id,
)
def test_a_printed_term_has_the_value_of_its_expression(claim):
    rng, printer = random.Random(claim.id), formal.Printer(formal.module_of(claim))
    point = {symbol: sp.Float(rng.uniform(0.05, 0.2) + 3 * (symbol == Q.T), 30) for symbol in Q.GLOSSARY}
    relations = (*claim.conclusions, *claim.hypotheses.values(), *claim.schedule)
    definitions = [Q.DEFINITIONS[symbol] for symbol in symbols_of(claim) if symbol in Q.DEFINITIONS]
    for side in (*(side for own in relations for side in own.args), *definitions):
        printed = coq_value(printer.term(side), {symbol.name: value for symbol, value in point.items()})
        assert float(printed) == pytest.approx(float(side.xreplace(point)), rel=1e-13), side


HEAD = "From Coq Require Import Lra. From Coxcert Require Import Statements.\n"
THEOREM = "Theorem proof_toy : claim_toy.\n"
PROOF = "Proof. intros x ? ?. lra. Qed."
DEFINITIONS = {"Settings.v": "From Coq Require Export Reals. #[global] Open Scope R_scope."}


GUARD = Guard("order", (), "1 < 2")
GUARD_THEOREM = "Theorem proof_guard_order : guard_order.\n"
GUARD_PROOF = "Proof. unfold guard_order. lra. Qed."


def rejection(bound, source, guard=GUARD_THEOREM + GUARD_PROOF, **more):
    claim, guards = scalar(x, "<=", bound), guarding.Guards([GUARD], **more)
    sources = DEFINITIONS | {
        "Statements.v": "From Coxcert Require Export Settings.\n" + formal.statement(claim),
        "GuardStatements.v": formal.guard_statements([GUARD]),
        "paper/toy.v": HEAD + source,
        "guards/Order.v": HEAD.replace("Statements", "GuardStatements") + guard,
    }
    with coq.workshop(sources | guards.files) as shop:
        return proofs.rejections([claim], guards, shop, sources)["toy"]


@needs_coq
def test_a_true_statement_with_its_proof_is_accepted():
    assert rejection(1, THEOREM + PROOF) is None


@needs_coq
@pytest.mark.parametrize(
    ("source", "message"),
    [
        (THEOREM + PROOF, "toy.v"),
        (THEOREM + "Admitted.", "assumes toy.proof_toy"),
        ("Lemma gap : False. Admitted.\n" + THEOREM + "Proof. destruct gap. Qed.", "assumes toy.gap"),
        ("Axiom ours : False.\n" + THEOREM + "Proof. destruct ours. Qed.", "assumes toy.ours"),
        (
            "Module Classical_Prop. Axiom classic : False. End Classical_Prop.\n"
            + THEOREM
            + "Proof. destruct Classical_Prop.classic. Qed.",
            "classic",
        ),
        (
            "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Set Guard Checking.\n"
            + THEOREM
            + "Proof. destruct (loop 0). Qed.",
            "assumed to be guarded",
        ),
        ("Definition claim_toy := True.\n" + THEOREM + "Proof. exact I. Qed.", "expected to have type"),
        ("Section S. Hypothesis h : False.\n" + THEOREM + "Proof. destruct h. Qed. End S.", "expected to have type"),
    ],
    ids=["false", "admitted", "admitted lemma", "axiom", "look-alike", "loop", "other statement", "hypothesis"],
)
def test_a_false_constant_is_rejected_however_it_is_proved(source, message):
    assert message in rejection(sp.Rational(99, 100), source)


@needs_coq
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"guard": GUARD_THEOREM + "Admitted."}, "assumes Order.proof_guard_order"),
        ({"guard": "Theorem proof_guard_order : True. Proof. easy. Qed."}, "expected to have type"),
        ({"guard": ""}, "proof_guard_order is missing"),
        ({"files": {"Goals.v": "Check nothing."}}, "Goals.v"),
        ({"gaps": ["a gap"]}, "a gap"),
    ],
    ids=["admitted", "emptied", "missing", "failing goal", "gap"],
)
def test_a_failing_guard_counts_against_every_claim(fault, message):
    assert re.match(f"a guard of the definitions fails: .*{message}", rejection(1, THEOREM + PROOF, **fault))


def verify_one(cli):
    code, output, _ = cli("verify", "--quick", "--proofs", "--claim", "B.2/reweighting", "--json")
    (entry,) = json.loads(output)["claims"]
    return code, entry["evidence"], entry["formal"], " ".join(entry["doubts"])


@needs_coq
@pytest.mark.parametrize(
    ("path", "old", "new", "message"),
    [
        ("definitions/Settings.v", "mu_is_law :", "impossible : False; mu_is_law :", "a guard of the definitions"),
        (
            "paper/paper_b_02_grouping_error.v",
            "Theorem proof_B_2_reweighting :",
            "Lemma renamed :",
            "missing",
        ),
    ],
    ids=["no valid instance", "no theorem"],
)
def test_one_claim_alone_fails_with_a_hollow_or_missing_proof(cli, monkeypatch, path, old, new, message):
    assert old in SOURCES[path]
    monkeypatch.setattr(proofs, "shipped_sources", lambda: SOURCES | {path: SOURCES[path].replace(old, new, 1)})
    *verdict, doubts = verify_one(cli)
    assert (verdict, message in doubts) == ([1, "undecided", "none"], True), doubts


@needs_coq
def test_a_real_proof_does_not_survive_a_false_constant_in_its_record(cli, monkeypatch):
    assert verify_one(cli) == (0, "proved", "checked", "")
    false = CLAIMS["B.2/reweighting"].mutated(Mutant(rhs=Q.osc_a * Q.osc_f / 5))
    monkeypatch.setitem(CLAIMS, false.id, false)
    assert "Error" in proofs.check([false])[false.id]


@pytest.mark.parametrize(
    ("evidence", "checked", "expected"),
    [
        ("sampled", None, ("sampled", "on file")),
        ("simulated", {"A.3/secant": None}, ("proved", "checked")),
        ("refuted", {"A.3/secant": None}, ("refuted", "checked")),
        ("undecided", {"A.3/secant": None}, ("undecided", "checked")),
        ("proved", {"A.3/secant": "Error"}, ("undecided", "none")),
    ],
)
def test_only_coqs_word_in_this_run_makes_a_claim_proved(evidence, checked, expected):
    entry = proofs.with_proof({"evidence": evidence, "doubts": []}, CLAIMS["A.3/secant"], checked)
    assert (entry["evidence"], entry["formal"]) == expected


def test_a_proof_of_a_stale_statement_is_not_on_file(monkeypatch):
    monkeypatch.setattr(proofs, "_statements_are_current", lambda: False)
    assert proofs.with_proof({}, CLAIMS["A.3/secant"], None) == {"formal": "none"}


def test_without_the_flag_the_page_and_the_terminal_say_on_file(cli, tmp_path):
    code, output, _ = cli("verify", "--quick", "--claim", "B.4/gradient")
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert (code, "1 sampled" in output, "checked by Coq" in page) == (0, True, False)
    assert all("on file, not rechecked here" in text for text in (output, page))


def test_a_claims_page_shows_the_definitions_that_it_rests_on(cli, tmp_path):
    cli("verify", "--quick", "--claim", "B.2/reweighting")
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    card = page[page.index("<article") : page.index("</article>")]
    assert all(text in card for text in ("Record valid", "Definition reweighting_error", 'href="#def-risk_weight"'))
    assert ("Definition risk_weight" in page, "Definition softplus_profile" in page) == (True, False)


def test_without_coq_the_flag_names_the_packages(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    code, _, errors = cli("verify", "--proofs")
    assert (code, "coq, libcoq-coquelicot and libcoq-interval" in errors, list(tmp_path.iterdir())) == (2, True, [])
