"""The prover proves, refutes, and says when it cannot tell."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, exp, log, oo, sqrt

from coxcert.checks.proving import enclosure, prover
from coxcert.checks.proving.prover import Outcome, prove
from coxcert.theory.claim import POSITIVE, REAL, UNIT, Range, ranges, relation
from coxcert.theory.claims import CLAIMS
from coxcert.theory.quantities import variables

x, y = variables("x y")
TINY = Rational(1, 10**30)
FALSE = [
    (x, "<=", x**2, {"x": POSITIVE}),
    (exp(x), ">=", 1 + x + x**2 / 2, {"x": REAL}),
    (-log(1 - x), "<=", Rational(138, 100) * x, {"x": (0, Rational(1, 2))}),
    (log(1 + x), "==", x, {"x": UNIT}),
    (sqrt(x**2), "==", x, {"x": REAL}),
    (x**2 + y**2, ">=", Rational(201, 100) * x * y, {"x": REAL, "y": REAL}),
    (1 / x, ">=", 0, {"x": (-1, 1)}),
    (sqrt(2), "<=", Rational(141421356237, 10**11), {}),
    (x, "<", x, {"x": UNIT}),
    ((x - 1) ** 2, ">", 0, {"x": POSITIVE}),
    (1 - exp(-x), ">=", x / (1 + x / 3), {"x": POSITIVE}),
    (sp.Abs(x), "<=", x, {"x": (-1, 1)}),
    (log(x), "<=", 5, {"x": (1, oo)}),
]


@pytest.mark.parametrize(
    ("lhs", "operator", "rhs", "limits"),
    [
        (log(1 + x), "<=", x, {"x": POSITIVE}),
        (exp(x), ">=", 1 + x + x**2 / 2, {"x": POSITIVE}),
        (x**2 + y**2, ">=", x * y, {"x": REAL, "y": REAL}),
        (log(x * y), "==", log(x) + log(y), {"x": POSITIVE, "y": POSITIVE}),
        (x * y, "<=", x**2, {"x": POSITIVE, "y": (0, x)}),
        (exp(x) * log(2 + x), ">", x**2 + Rational(1, 2), {"x": (0, 3)}),
        (sqrt(2), "<", Rational(141421356238, 10**11), {}),
    ],
)
def test_true_statements_are_proved(lhs, operator, rhs, limits):
    assert prove(relation(lhs, operator, rhs), ranges(**limits)).outcome is Outcome.PROVED


@pytest.mark.parametrize(("lhs", "operator", "rhs", "limits"), FALSE)
def test_false_statements_are_refuted_at_a_point(lhs, operator, rhs, limits):
    statement = relation(lhs, operator, rhs)
    proof = prove(statement, ranges(**limits))
    point = {variables(name)[0]: Rational(value) for name, value in proof.counterexample.items()}
    assert proof.outcome is Outcome.REFUTED
    assert not sp.Rel(statement.lhs.subs(point), statement.rhs.subs(point), operator)


@pytest.fixture
def blind(monkeypatch):
    """The proof rules alone, with no sampling to shield them."""
    monkeypatch.setattr(enclosure, "find_violation", lambda *_: None)
    return prover.prove.__wrapped__


@pytest.mark.parametrize(("lhs", "operator", "rhs", "limits"), FALSE)
def test_the_rules_alone_prove_nothing_false(blind, lhs, operator, rhs, limits):
    assert blind(relation(lhs, operator, rhs), ranges(**limits)).outcome is Outcome.UNDECIDED


def test_the_rules_alone_prove_no_step_reversed(blind):
    reverse = {"<=": ">=", ">=": "<=", "<": ">", ">": "<"}
    steps = {step for claim in CLAIMS.values() for step in claim.steps if not step.assumes}
    for step in (step for step in steps if step.relation.rel_op in reverse):
        backwards = relation(step.relation.lhs, reverse[step.relation.rel_op], step.relation.rhs)
        assert blind(backwards, step.domain, step.cut_at).outcome is Outcome.UNDECIDED, step.text


@settings(max_examples=60)
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=5))
def test_polynomials_against_sympys_root_isolation(coefficients):
    polynomial = sp.Poly(coefficients, x).as_expr()
    domain = ranges(x=(0, 2))
    if prover._nonnegative(polynomial, domain, 1):
        assert sp.solveset(polynomial < 0, x, sp.Interval.open(0, 2)) == sp.EmptySet
    elif (point := enclosure.find_violation(polynomial, domain, "<=")) is not None:
        assert polynomial.subs(point) < 0


@pytest.mark.parametrize(
    ("lhs", "rhs", "limits"),
    [
        # True: Motzkin's polynomial, and a function that no rule knows.
        (3 * x**2 * y**2, x**4 * y**2 + x**2 * y**4 + 1, {"x": POSITIVE, "y": POSITIVE}),
        (sp.sin(x), x, {"x": POSITIVE}),
        # False, but only within 1e-15 of a point that no sample hits.
        (TINY, (x - Rational(31, 97)) ** 2, {"x": UNIT}),
    ],
)
def test_what_is_beyond_it_is_undecided(lhs, rhs, limits):
    assert prove(relation(lhs, "<=", rhs), ranges(**limits)).outcome is Outcome.UNDECIDED


@pytest.mark.parametrize("claim_id", ["A.3/secant", "A/softplus-identities"])
def test_the_mutants_of_proved_claims_are_not_proved(blind, claim_id):
    claim = CLAIMS[claim_id]
    assert {blind(claim.mutated(m).statement, claim.domain).outcome for m in claim.mutants} == {Outcome.UNDECIDED}


@pytest.mark.parametrize(
    ("lhs", "rhs", "limits"),
    [
        # The value at an end of x has a pole or a singularity within the range of y.
        (log(x**2 + y**2), -100, {"y": (-1, 2), "x": UNIT}),
        (log(x + (y - Rational(31, 97)) ** 2), -100, {"y": UNIT, "x": UNIT}),
        (log(1 - x + y**2) + 1 / y**2, -100, {"y": REAL, "x": UNIT}),
        (exp(x) - 1 / (x + y**2), -(10**30), {"y": (-1, 2), "x": UNIT}),
        (log(x + sp.Abs(y)), -100, {"y": (-1, 2), "x": UNIT}),
        # The limit at an end of x depends on y.
        (log(1 + x) + 10**30 * x, x**y, {"y": (1, 2), "x": (1, oo)}),
        (log(1 + x) + 10**30, exp((y - 1) * x), {"y": (0, 1 + TINY), "x": POSITIVE}),
        (x**y * log(x), -(10**30), {"y": UNIT, "x": UNIT}),
        # Undefined somewhere, though the derivative, or the range's width, is not.
        (sp.Derivative(log(x), x), -1, {"x": (-oo, -1)}),
        (x**2, 0, {"y": (-1, 1), "x": (1 / y, oo)}),
    ],
)
def test_singular_ends_and_limits_prove_nothing(blind, lhs, rhs, limits):
    assert blind(relation(lhs, ">=", rhs), ranges(**limits)).outcome is Outcome.UNDECIDED


@pytest.mark.parametrize(
    ("lhs", "operator", "rhs"),
    [
        (sp.Piecewise((-1, sp.Eq(x, Rational(31, 97))), (1, True)) + exp(x), ">=", 1),
        ((x + 1e-30) * (x + 1), "==", x**2 + x + 1e-30),
        (sp.Float(0.5) * x, "<=", x),
        (sp.floor(x), "==", sp.floor(x)),
        (sp.Max(x, 1), ">=", 0),
        (sp.I * x, "==", sp.I * x),
        (x, "<", oo),
        (sp.Function("F")(x) / sp.Function("Z")(x), "==", sp.Function("F")(x) / sp.Function("Z")(x)),
        (sp.Integral(1, (x, 0, 1)), "==", 1),
        (sp.Derivative(sp.Abs(x - Rational(1, 2)), x) ** 2, ">=", 0),
        (log(x + 1, Rational(1, 2), evaluate=False), ">=", 0),
        (x, "!=", x),
    ],
)
def test_what_is_outside_the_language_is_undecided(lhs, operator, rhs):
    assert prove(relation(lhs, operator, rhs), ranges(x=UNIT)).outcome is Outcome.UNDECIDED


def test_so_is_a_domain_or_a_cut_outside_it(blind):
    positive, (unit,) = sp.Symbol("p", positive=True), ranges(x=UNIT)
    assert blind(relation(positive, ">", 0), (Range(positive, -oo, oo),)).outcome is Outcome.UNDECIDED
    square = relation(x**2, ">=", 0)
    assert blind(square, (unit,), Rational(1, 2)).outcome is Outcome.PROVED
    for domain in (ranges(x=(0, 0.5)), ranges(x=(oo, oo)), ranges(x=(y, oo), y=UNIT), (unit, unit)):
        assert blind(square, domain).outcome is Outcome.UNDECIDED
    for cut in (sp.Float(0.5), x / 2, y, sp.Integer(2)):
        assert blind(square, (unit,), cut).outcome is Outcome.UNDECIDED


def test_a_variable_without_a_range_is_an_error():
    with pytest.raises(ValueError, match="no range for y"):
        prove(relation(x, "<=", y), ranges(x=UNIT))
