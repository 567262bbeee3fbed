"""Capped groups and falling steps in the solver and the reference, and the lemmas behind the faster rates."""

import math
import runpy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from coxcert import solver
from coxcert.checks.agreement.bridge import as_mixture, solver_risk_sets
from coxcert.checks.agreement.with_reference import TOLERANCE, discrepancies
from coxcert.checks.attacking import fuzzing
from coxcert.checks.simulating.runner import SCALES, check_simulated, run_studies, run_study
from coxcert.checks.verdict import Status, judge
from coxcert.solver.stochastic import Iteration
from coxcert.theory.claims import CLAIMS
from coxcert.theory.instances import CoxInstance, Row, from_json, to_json
from coxcert.theory.reference.measure import measure, screened


def tied_cohort(seed):
    """Few times and repeated rows, so that caps fall within ties and within rows. Every other one ends in a tie."""
    rng = np.random.default_rng(seed)
    rows = [
        Row(float(rng.integers(4)), bool(place < 2 or rng.random() < 0.7), tuple(rng.normal(size=2).tolist()), count)
        for place, count in enumerate(rng.choice([1, 2, 9], size=7).tolist())
    ]
    rows.append(Row(5.0, seed % 2 == 0, (0.3, -0.2), int(rng.choice([8, 60]))))
    delta = Fraction(int(rng.choice([5, 12, 30, 70])), 100)
    return CoxInstance(tuple(rows), (0.4, -0.3), delta=delta, ridge=0.1, shifts=(0.2, -0.4, 0.0), capped=True)


def greedy_sizes(risk, delta):
    """The rule, one event at a time."""
    cap, groups = math.ceil(delta * risk.events), []
    for size in np.repeat(risk.sizes, risk.failures).tolist():
        if groups and len(groups[-1]) < cap and groups[-1][0] <= (1 + delta) * size:
            groups[-1].append(size)
        else:
            groups.append([size])
    return [len(group) for group in groups]


@pytest.mark.parametrize("seed", range(40))
def test_capped_groups_follow_the_rule(seed):
    instance = tied_cohort(seed)
    risk, known = solver_risk_sets(instance), measure(instance)
    groups, sizes = solver.group(risk, instance.delta, capped=True), greedy_sizes(risk, instance.delta)
    assert groups.events.tolist() == sizes == [sum(part.events for part in parts) for parts in known.parts]
    assert (known.K, known.largest_group) == (len(sizes), max(sizes))
    assert groups.imbalance == pytest.approx(float(known.imbalance))
    assert [group.weight for group in as_mixture(instance).groups] == [Fraction(size, known.m) for size in sizes]


@pytest.mark.parametrize("seed", range(12))
def test_every_objective_on_capped_groups_is_the_references(seed):
    assert {name: error for name, error in discrepancies(tied_cohort(seed)).items() if not error <= TOLERANCE} == {}


def test_many_groups_within_one_tie_share_their_nodes():
    """With one risk set every group has the same law, so the groups change nothing."""
    rng = np.random.default_rng(0)
    risk, beta = solver.risk_sets(rng.normal(size=(200, 2)), np.ones(200), np.ones(200)), np.array([0.5, -1.0])
    many, one = solver.group(risk, 0.01, capped=True), solver.group(risk, 0.01)
    assert (len(many), len(one)) == (100, 1)
    for ours, theirs in zip(*(solver.profiled_objective(groups, beta, 0.05) for groups in (many, one)), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_the_sampler_draws_each_capped_groups_own_events(seed):
    instance = tied_cohort(seed)
    risk, known = solver_risk_sets(instance), measure(instance)
    groups = solver.group(risk, instance.delta, capped=True)
    for k, parts in enumerate(known.parts):
        draws = solver.cox_problem(groups).sample(np.random.default_rng(k), np.full(4000, k))
        rows = sorted(
            instance.rows[row].x for part in parts for row, count in known.failing(part) for _ in range(count)
        )
        assert sorted(map(tuple, risk.x[np.unique(draws[:, 0])].tolist())) == rows
        assert draws[:, 1].max() + 1 == known.sets[parts[0].time].size
    assert float(known.sampled_derivative) == pytest.approx(float(known.joint_derivative), rel=1e-12)


def test_a_cap_of_all_events_changes_nothing():
    risk = solver_risk_sets(tied_cohort(1))
    for delta in (1, 10**30):
        assert solver.group(risk, delta, capped=True).starts.tolist() == solver.group(risk, delta).starts.tolist()
    with pytest.raises(ValueError, match="delta must be positive"):
        solver.group(risk, 0, capped=True)


def test_the_reference_counts_capped_groups_without_listing_them():
    known = measure(CoxInstance((Row(1.0, True, (1.0,), 10**30),), (0.0,), delta=Fraction(1, 10**20), capped=True))
    assert (known.K, known.imbalance, known.most_failures) == (10**20, 1, 10**30)


def test_only_a_capped_instance_says_so_in_its_file():
    capped = tied_cohort(0)
    assert from_json(to_json(capped)) == capped
    assert "capped" not in to_json(replace(capped, capped=False))


def test_the_falling_steps():
    constants = solver.Constants(groups=5, diameter=1, B=0.5, G=1, H=0, kappa=2, gamma=0.5)
    schedule, mu = constants.falling_schedule(10_000), 1 / (4 * 3 / 1 + 16 * 0.5 + 8)
    offset = 3 * 5 / (mu * math.exp(-2))
    constant = solver.LogSumExp(
        [1], lambda rng, groups: groups, lambda theta, draws: (0.0 * draws, np.zeros((1, 1))), np.ones_like
    )
    iteration = Iteration(constant, schedule, solver.Ball(100), (-2, 1), [0.0], [0])
    iteration.advance(500)
    assert -iteration.theta[0, 0] == pytest.approx(sum(3 / (mu * (offset + t)) for t in range(500)))
    assert (schedule.rho, constants.falling_schedule(400).step) == pytest.approx((0.01, 4 * 0.05 / 5))
    with pytest.raises(ValueError, match="from 324 iterations on"):
        constants.falling_schedule(323)
    with pytest.raises(ValueError, match="gamma > 0"):
        replace(constants, gamma=0).falling_schedule(10_000)
    with pytest.raises(ValueError, match="power must be positive"):
        replace(schedule, power=0)


def test_steps_that_fall_too_slowly_leave_the_claim_undecided(monkeypatch):
    honest = solver.Constants.falling_schedule
    monkeypatch.setattr(solver.Constants, "falling_schedule", lambda *given: replace(honest(*given), power=0.5))
    run_studies.cache_clear()
    entry = check_simulated(CLAIMS["rate/one-over-T"], 0, SCALES["quick"])
    run_studies.cache_clear()
    assert (entry["evidence"], entry["doubts"]) == ("undecided", ["a simulation contradicts it"])


def test_the_cap_lowers_the_error_on_clustered_events():
    papers, capped = run_study("clustered", SCALES["quick"], 0).curves
    assert [ours.high < theirs.low for ours, theirs in zip(capped.estimates, papers.estimates, strict=True)] == [
        True
    ] * 2


def test_the_lemmas_hold_where_their_mutants_do_not():
    lemmas = {
        claim.number: claim for claim in runpy.run_path(str(Path(__file__).with_name("rate_lemmas.py")))["CLAIMS"]
    }
    pool = [screened(instance) for instance in fuzzing.draw(lemmas["9"], 30, 0)]
    assert len(lemmas) == 14
    for claim in lemmas.values():
        assert {judge(claim, known).status for known in pool} == {Status.HOLDS}, claim.id
    for claim in (lemmas[number] for number in "789"):
        assert any(judge(claim.mutated(claim.mutants[0]), known).status is Status.VIOLATED for known in pool), claim.id
