"""The runner can say no."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp

from coxcert.checks.attacking import fuzzing
from coxcert.checks.attacking.attacker import Attacker
from coxcert.checks.attacking.search import Finding
from coxcert.checks.attacking.witness import Witness, load_witness
from coxcert.checks.runner import QUICK, check_claim
from coxcert.checks.verdict import Status, compare, judge
from coxcert.theory import quantities as Q
from coxcert.theory.claim import POSITIVE, Mutant, algebra, false_bounds, ranges, relation, textbook
from coxcert.theory.claims import CLAIMS
from coxcert.theory.claims.paper_a_2_smoothness_and_noise import OPTIMUM_CONDITION
from coxcert.theory.instances import Atom, CoxInstance, Group, LawInstance, MixtureInstance, Point, Row, from_json
from coxcert.theory.reference.measure import measure

GRADIENT = CLAIMS["B.1/gradient"]
TINY = sp.Rational(1, 10**40)
# The leaver at +1, the stayers at -1 and beta = 0 attain B.1/gradient exactly.
ATTAINING = CoxInstance((Row(1.0, True, (1.0,)), Row(2.0, True, (-1.0,), 6)), (0.0,), delta=Fraction(1, 6))


def test_a_bound_attained_exactly_holds():
    verdict = judge(GRADIENT, ATTAINING)
    assert verdict.status is Status.HOLDS
    assert verdict.sides.ratio == pytest.approx(1, abs=1e-15)


def test_an_excess_in_the_fortieth_digit_is_a_violation():
    assert judge(GRADIENT.mutated(Mutant(rhs=(1 - TINY) * GRADIENT.rhs)), ATTAINING).status is Status.VIOLATED


def test_unmet_hypotheses_are_no_pass():
    assert judge(GRADIENT, replace(ATTAINING, q=Fraction(6, 7))).status is Status.HOLDS
    assert judge(GRADIENT, replace(ATTAINING, q=Fraction(6, 7) + Fraction(1, 10**60))).status is Status.UNMET


def test_a_point_outside_a_scalar_claims_domain_refutes_nothing():
    (x,) = Q.variables("x")
    claim = replace(CLAIMS["A.3/secant"], statement=relation(x**2, "<", x), domain=ranges(x=(0, 1)))
    statuses = [judge(claim, Point(("x",), (value,))).status for value in (-1.0, 0.0, 0.5, 2.0)]
    assert statuses == [Status.UNMET, Status.UNMET, Status.HOLDS, Status.UNMET]


def test_a_counterexample_that_turns_up_in_a_mutants_search_refutes_the_claim(monkeypatch):
    monkeypatch.setattr(Attacker, "tightest", lambda *_: Finding())
    sharp = CLAIMS["B.4/gradient-sharp"]
    false = sharp.mutated(Mutant(rhs=sharp.rhs * (1 - sp.Rational(1, 10**4))))
    assert {judge(false, instance).status for instance in fuzzing.draw(false, 5, 0)} == {Status.HOLDS}
    assert check_claim(false, effort=replace(QUICK, instances=5))["evidence"] == "refuted"


def test_rounding_is_no_violation_and_an_undefined_bound_is_undecided():
    (x,) = Q.variables("x")
    zero = sp.log(sp.exp(x) + 1) - sp.log(sp.exp(-x) + 1) - x
    points = [Point(("x",), (value / 7,)) for value in range(1, 30)]
    assert {compare(relation(zero, "==", 0), point).status for point in points} == {Status.HOLDS}
    assert {compare(relation(zero + TINY, "==", 0), point).status for point in points} == {Status.VIOLATED}
    assert compare(relation(x, "<=", sp.log(-x)), points[0]).status is Status.UNDECIDED
    assert compare(relation(x, "<", x), points[0]).status is Status.UNDECIDED


def test_a_false_claim_shrinks_to_a_small_witness_that_replays(tmp_path):
    entry = check_claim(GRADIENT.mutated(Mutant(rhs=Q.X * Q.L_q * Q.r / 100)), effort=QUICK)
    instance = from_json(json.loads(json.dumps(entry["witness"]["instance"])))
    assert entry["evidence"] == "refuted"
    assert len(instance.rows) <= 3
    assert len(instance.beta) == 1
    witness = load_witness(Witness(GRADIENT.id, instance, "X*L_q*r/100").save(tmp_path))
    assert witness.instance == instance
    assert judge(witness.claim, witness.instance).status is Status.VIOLATED


def test_a_constant_wrong_by_one_percent_is_refuted_without_saved_starts():
    false = replace(CLAIMS["B.4/gradient"], id="new").mutated(Mutant(rhs=sp.Rational(198, 100) * Q.X * Q.rho * Q.kappa))
    assert check_claim(false, effort=replace(QUICK, tightness_budget=3000))["evidence"] == "refuted"


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        ({"hypotheses": {**GRADIENT.hypotheses, "rare": relation(Q.X, ">", 10**6)}}, "were admissible"),
        ({"mutants": false_bounds(3 * Q.X * Q.L_q * Q.r)}, "survived"),
        ({"mutants": ()}, "no false mutant"),
        ({"steps": (algebra("False.", 2 * Q.X, "<=", Q.X, X=POSITIVE),)}, "step"),
        ({"steps": (algebra("False beyond every sample.", sp.log(1 + Q.X), "<=", 20, X=POSITIVE),)}, "step"),
        ({"steps": (textbook("Undefined", "Undefined.", Q.X, "<=", sp.log(-Q.X)),)}, "step"),
        ({"steps": (textbook("False", "False.", Q.leaver_distance, "<=", Q.X / 10),)}, "step"),
    ],
)
def test_weak_evidence_is_undecided(change, doubt):
    entry = check_claim(replace(GRADIENT, **change), effort=replace(QUICK, mutant_budget=200))
    assert entry["evidence"] == "undecided"
    assert doubt in " ".join(entry["doubts"])


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("B.1/gradient", "cycle: B.1/gradient rests on B.1/gradient"),
        ("4.1/gradient", "cycle: .*4.1/gradient rests on B.2/gradient"),
        ("B.1/gradiant", "B.1/gradient rests on an unknown claim: B.1/gradiant"),
    ],
)
def test_a_claim_must_rest_on_other_known_claims(other, message):
    with pytest.raises(ValueError, match=message):
        check_claim(replace(GRADIENT, rests_on=(other,)), effort=QUICK)


def test_a_large_rho_holds_a_shift_at_the_floor_of_its_box():
    """For the loss theta on [-1, 1] the free shift is theta + log(1 - rho), below -2 for every theta < 0.3."""
    atom = Atom(Fraction(1), 0.0, (1.0,), (0.0,))
    instance = MixtureInstance((Group(Fraction(1), (atom,)),), (0.0,), (0.0,), ridge=1.0, below=(1.0,), above=(1.0,))
    large = replace(instance, rho=0.9)
    known = measure(large)
    (theta,), (term,) = known.optimum.theta, known.optimum.terms
    assert abs(known.profile_optimum.theta[0] + 1) < 1e-45 and theta > -0.9
    assert abs(term.shift + 2) < 1e-45
    assert abs(known.optimum.gradient[0]) < 1e-45 < term.shift_gradient
    assert [compare(OPTIMUM_CONDITION.relation, one).status for one in (instance, large)] == [
        Status.HOLDS,
        Status.VIOLATED,
    ]
    assert judge(CLAIMS["A.2/noise-sharp"], large).status is Status.HOLDS


def test_the_sharp_noise_bound_is_sampled_where_shifts_are_not_interior():
    claim = replace(CLAIMS["A.2/noise-sharp"], steps=(OPTIMUM_CONDITION,))
    assert [step["status"] for step in check_claim(claim, effort=QUICK)["steps"]] == ["refuted"]


def test_the_seed_fixes_the_instances():
    first = fuzzing.draw(GRADIENT, 20, 5)
    fuzzing._POOLS.clear()
    assert fuzzing.draw(GRADIENT, 20, 5) == first != fuzzing.draw(GRADIENT, 20, 6)


def test_a_count_is_the_same_as_repeated_rows():
    claim = CLAIMS["B.4/curvature"]
    counted = judge(claim, LawInstance((1, 3), ((1.0,), (-0.5,)), (2.0,)))
    repeated = judge(claim, LawInstance((1,) * 4, ((1.0,), *[(-0.5,)] * 3), (2.0,)))
    assert abs(counted.sides.small - repeated.sides.small) < 1e-48 < abs(counted.sides.small)
