"""The rates and the statistical transfer, at the quick scale."""

from dataclasses import replace

import numpy as np
import pytest

from coxcert.checks.simulating import rate_studies
from coxcert.checks.simulating.estimates import Estimate, Overlay, slope
from coxcert.checks.simulating.horizons import horizon_of
from coxcert.checks.simulating.problems import INTERIOR
from coxcert.checks.simulating.runner import SCALES, check_simulated, describe_study, run_study
from coxcert.theory import quantities as Q
from coxcert.theory.claim import Mutant
from coxcert.theory.claims import CLAIMS
from coxcert.theory.expressions import evaluate
from coxcert.theory.reference.measure import measure

pytestmark = pytest.mark.xdist_group("simulations")
QUICK = SCALES["quick"]


@pytest.mark.parametrize("claim", [claim for claim in CLAIMS.values() if claim.study], ids=lambda claim: claim.id)
def test_simulated_claim(claim, record_property):
    entry = check_simulated(claim, 0, QUICK)
    record_property("claim", f"{claim.id}: {entry['evidence']}, {entry['instances']} runs")
    assert entry["evidence"] == "simulated", entry["doubts"]
    assert [step["text"] for step in entry["steps"] if step["status"] not in ("proved", "assumed")] == []


@pytest.mark.parametrize("fault", rate_studies.FAULTS)
def test_a_faulty_solver_leaves_the_claim_undecided(monkeypatch, fault):
    honest_start = rate_studies._Experiment._start
    monkeypatch.setattr(
        rate_studies._Experiment, "_start", lambda self, runs, seed, _: honest_start(self, runs, seed, fault)
    )
    run_study.cache_clear()
    entry = check_simulated(CLAIMS["3.2/constant-step"], 1, QUICK)
    run_study.cache_clear()
    assert (entry["evidence"], entry["doubts"][0]) == ("undecided", "a simulation contradicts it")


def test_a_harmless_fault_is_not_caught(monkeypatch):
    """The faults' shorter runs must not be what gives them away."""
    monkeypatch.setattr(rate_studies, "FAULTS", {"none": lambda iteration: None})
    claim = replace(CLAIMS["3.2/constant-step"], mutants=(Mutant(fault="none"),))
    assert check_simulated(claim, 2, QUICK)["mutants"] == {"refuted": 0, "total": 1}


def test_the_averaged_slope_on_the_boundary_is_the_theorys():
    boundary, inside = describe_study("averaged", QUICK, 0)["curves"]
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
