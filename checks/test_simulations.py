"""The rates and the statistical transfer, at the quick scale."""

from dataclasses import replace

import numpy as np
import pytest
from sympy import log

from coxcert.checks.simulating import rate_studies
from coxcert.checks.simulating.estimates import Estimate, Overlay, slope
from coxcert.checks.simulating.horizons import horizon_of
from coxcert.checks.simulating.problems import INTERIOR
from coxcert.checks.simulating.runner import (
    SCALES,
    check_simulated,
    describe_study,
    on_schedule,
    run_studies,
    run_study,
)
from coxcert.theory import quantities as Q
from coxcert.theory.claim import POSITIVE, Mutant, algebra, relation
from coxcert.theory.claims import CLAIMS
from coxcert.theory.expressions import evaluate
from coxcert.theory.reference.measure import measure
from coxcert.theory.reference.minimiser import minimise

pytestmark = pytest.mark.xdist_group("simulations")
QUICK = SCALES["quick"]


@pytest.mark.parametrize("claim", [claim for claim in CLAIMS.values() if claim.study], ids=lambda claim: claim.id)
def test_simulated_claim(claim, record_property):
    entry = check_simulated(claim, 0, QUICK)
    record_property("claim", f"{claim.id}: {entry['evidence']}, {entry['instances']} runs")
    assert entry["evidence"] == "simulated", entry["doubts"]
    assert [step["text"] for step in entry["steps"] if step["status"] not in ("proved", "assumed")] == []


@pytest.mark.parametrize("claim", [claim for claim in CLAIMS.values() if claim.schedule], ids=lambda claim: claim.id)
def test_every_case_follows_the_schedule_up_to_rounding(claim):
    cases = run_study(claim.study, QUICK, 0).cases
    assert {on_schedule(claim, case) for case in cases} == {True}
    for rule in claim.schedule:
        off = replace(claim, schedule=(relation(rule.lhs, "==", rule.rhs + rule.rhs / 10**9),))
        assert {on_schedule(off, case) for case in cases} == {False}


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        ({"schedule": (relation(Q.rho, "==", 2 * Q.rho_T),)}, "a simulation left its schedule"),
        (
            {"steps": (algebra("False beyond every sample.", log(1 + Q.T), "<=", 20, T=POSITIVE),)},
            "a step of its proof could not be decided",
        ),
    ],
)
def test_weak_evidence_is_undecided(change, doubt):
    entry = check_simulated(replace(CLAIMS["3.2/rate"], **change), 0, QUICK)
    assert (entry["evidence"], entry["doubts"]) == ("undecided", [doubt])


def test_only_the_minimiser_inside_is_stationary():
    slopes = {case.family: case.known.minimiser_slope for case in run_study("averaged", QUICK, 0).cases}
    assert slopes["Optimum inside"] == 0
    assert slopes["Optimum on the boundary"] > 0.1
    known = run_study("scheduled", QUICK, 0).cases[0].known
    best = minimise(known.model.exact, known.theta, known.lower, known.upper)
    assert rate_studies.slope_beyond_rounding(known.model.exact(best.theta + 1e-11)) > 0


@pytest.mark.parametrize("fault", rate_studies.FAULTS)
def test_a_faulty_solver_leaves_the_claim_undecided(monkeypatch, fault):
    honest_start = rate_studies._Experiment.start
    monkeypatch.setattr(rate_studies._Experiment, "start", lambda self, runs, _: honest_start(self, runs, fault))
    run_studies.cache_clear()
    entry = check_simulated(CLAIMS["3.2/constant-step"], 1, QUICK)
    run_studies.cache_clear()
    assert (entry["evidence"], entry["doubts"][0]) == ("undecided", "a simulation contradicts it")


def test_a_harmless_fault_is_not_caught(monkeypatch):
    """The faults' shorter runs must not be what gives them away."""
    monkeypatch.setattr(rate_studies, "FAULTS", {"none": lambda iteration: None})
    claim = replace(CLAIMS["3.2/constant-step"], mutants=(Mutant(fault="none"),))
    assert check_simulated(claim, 2, QUICK)["mutants"] == {"refuted": 0, "total": 1}


def test_the_averaged_slope_on_the_boundary_is_the_theorys():
    boundary, inside = describe_study(run_study("averaged", QUICK, 0))["curves"]
    assert boundary["slope"][0] == pytest.approx(-0.5, abs=0.05)
    assert inside["slope"][2] < -0.7


def test_a_slope_and_its_interval():
    fitted, low, high = slope([1, np.e], [Estimate(1, 0, 0, 0.03), Estimate(np.e**2, 0, 0, 0.04 * np.e**2)])
    assert (fitted, high - low) == pytest.approx((2, 2 * 1.96 * 0.05), rel=1e-4)


def test_the_solvers_constants_and_schedules_are_the_theorys():
    constants, known = rate_studies._constants(INTERIOR), measure(INTERIOR)
    theory = [float(evaluate(symbol, known)) for symbol in (Q.C, Q.V, Q.D2, Q.mu)]
    assert [constants.C, constants.V, constants.D**2, constants.mu] == pytest.approx(theory)
    for claim_id, schedule in (
        ("3.1/rate", constants.convex_schedule),
        ("3.2/rate", constants.strongly_convex_schedule),
    ):
        first = horizon_of(claim_id, known)
        assert schedule(first).step == pytest.approx(schedule(first).rho / (4 * theory[0]))
        with pytest.raises(ValueError, match=f"from {first} iterations on"):
            schedule(first - 1)
    assert schedule(first).rho == pytest.approx(float(evaluate(Q.rho_T, Overlay(known, T=first))))
