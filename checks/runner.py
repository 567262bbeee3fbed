"""Run every attack on one claim, and compute its evidence from what happened."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import sympy as sp

from ..theory.claim import Claim, Mutant, Relation, Step
from ..theory.claims import CLAIMS
from ..theory.dependencies import require_well_founded
from ..theory.instances import Instance, Point, to_json
from ..theory.printing import describe, domain_latex, latex
from .attacking import fuzzing
from .attacking.search import Finding, search
from .attacking.witness import Witness
from .proving.prover import Outcome, prove, prove_step
from .verdict import Status, Verdict, compare, confirmed_ratio, judge

Json = dict[str, Any]
# Ratios below this come from instances where the left side is zero or negative, up to rounding.
TRIVIAL_RATIO = 1e-30


class Evidence(StrEnum):
    PROVED = "proved"
    SAMPLED = "sampled"
    SIMULATED = "simulated"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Effort:
    """How many admissible instances a claim must see, and the search budgets in float evaluations."""

    instances: int = 300
    tightness_budget: int = 1500
    hypothesis_budget: int = 1500
    mutant_budget: int = 20_000


FULL = Effort()
QUICK = Effort(instances=50, tightness_budget=0, hypothesis_budget=0)


def check_claim(claim: Claim, seed: int = 0, effort: Effort = FULL) -> Json:
    """The claim's entry in results.json."""
    require_well_founded(CLAIMS | {claim.id: claim})
    pool = fuzzing.draw(claim, effort.instances, seed)
    verdicts = {instance: judge(claim, instance) for instance in pool}
    admissible = [instance for instance in pool if verdicts[instance].status in (Status.HOLDS, Status.VIOLATED)]
    counts = Counter(verdict.status for verdict in verdicts.values())
    proofs = [prove(conclusion, claim.domain) for conclusion in claim.conclusions] if claim.domain else []

    if counts[Status.VIOLATED]:
        first = next(instance for instance in pool if verdicts[instance].status is Status.VIOLATED)
        worst = _violation(claim, fuzzing.shrink(claim, effort.instances, seed) or first)
    else:
        worst = _worst(claim, verdicts, seed, effort)
    for proof in proofs:
        if proof.counterexample is not None and not worst.refuted:
            values = tuple(float(sp.Rational(value)) for value in proof.counterexample.values())
            worst = _violation(claim, Point(tuple(proof.counterexample), values))

    attacks = {
        mutant: _attack(claim.mutated(mutant), admissible, effort.mutant_budget, seed) for mutant in claim.mutants
    }
    steps = [step_entry(claim, step, admissible) for step in claim.steps]
    doubts = {
        f"only {len(admissible)} of the {effort.instances} instances needed were admissible": len(admissible)
        < effort.instances,
        f"{counts[Status.UNDECIDED]} instances could not be decided": counts[Status.UNDECIDED] > 0,
        "the prover refutes it": any(proof.outcome is Outcome.REFUTED for proof in proofs),
    }
    mutants = [mutant_entry(claim, mutant, found.refuted, found.ratio) for mutant, found in attacks.items()]
    proved = bool(proofs) and all(proof.outcome is Outcome.PROVED for proof in proofs)
    return {
        **describe(claim),
        **conclude(Evidence.PROVED if proved else Evidence.SAMPLED, worst.refuted, doubts, mutants, steps),
        "instances": len(admissible),
        "informative": sum(_ratio(verdicts[instance]) > TRIVIAL_RATIO for instance in admissible),
        "tightness": worst.ratio,
        "hypotheses": [_hypothesis_entry(claim, name, attacks, seed, effort) for name in claim.hypotheses],
        "points": [point for instance in admissible if (point := _point(verdicts[instance]))],
        "worst_point": _point(judge(claim, worst.instance)) if worst.instance else None,
        "witness": Witness(claim.id, worst.instance).to_json() if worst.instance else None,
    }


def conclude(at_best: Evidence, refuted: bool, doubts: dict[str, bool], mutants: list[Json], steps: list[Json]) -> Json:
    """A claim gets the evidence `at_best` only if nothing refutes it and its checks were able to say no."""
    doubts = doubts | {
        "it has no false mutant": not mutants,
        "a false mutant survived, so these checks lack power": not all(mutant["refuted"] for mutant in mutants),
        "a step of its proof failed": any(step["status"] == "refuted" for step in steps),
        "a step of its proof could not be decided": any(step["status"] == "undecided" for step in steps),
    }
    reasons = [reason for reason, applies in doubts.items() if applies]
    return {
        "evidence": str(Evidence.REFUTED if refuted else Evidence.UNDECIDED if reasons else at_best),
        "doubts": [] if refuted else reasons,
        "mutants": {"refuted": sum(mutant["refuted"] for mutant in mutants), "total": len(mutants)},
        "mutant_list": mutants,
        "steps": steps,
    }


def _ratio(verdict: Verdict) -> float:
    ratio = verdict.ratio
    return -float("inf") if ratio is None else ratio


def _point(verdict: Verdict) -> list[float] | None:
    """The smaller and the larger side, for the plot."""
    if verdict.sides is None:
        return None
    return [float(f"{float(min(max(side, -1e300), 1e300)):.5g}") for side in (verdict.sides.small, verdict.sides.large)]


def _violation(claim: Claim, instance: Instance) -> Finding:
    verdict = judge(claim, instance)
    return Finding(verdict.status is Status.VIOLATED, verdict.ratio, instance)


def _worst(claim: Claim, verdicts: dict[Instance, Verdict], seed: int, effort: Effort) -> Finding:
    searched = Finding() if claim.statement.rel_op == "==" else search(claim, effort.tightness_budget, seed)
    for instance in sorted(verdicts, key=lambda instance: _ratio(verdicts[instance]), reverse=True):
        if searched.refuted or _ratio(verdicts[instance]) <= (searched.ratio or 0):
            break
        ratio = confirmed_ratio(claim, instance)
        if ratio is not None and verdicts[instance].status is Status.HOLDS:
            return Finding(False, ratio, instance)
    return searched


def _attack(mutated: Claim, pool: list[Instance], budget: int, seed: int) -> Finding:
    """Try the saved starts, then the drawn instances, and search only if both fail."""
    found = search(mutated, 0, seed)
    for instance in pool:
        if not found.refuted and judge(mutated, instance).status is Status.VIOLATED:
            found = _violation(mutated, instance)
    return found if found.refuted or not budget else search(mutated, budget, seed)


def _hypothesis_entry(claim: Claim, name: str, attacks: dict[Mutant, Finding], seed: int, effort: Effort) -> Json:
    mutant = Mutant(drop=name)
    found = attacks.get(mutant) or search(claim.mutated(mutant), effort.hypothesis_budget, seed)
    return {
        "name": name,
        "latex": latex(claim.hypotheses[name], claim),
        "dropping_breaks": found.refuted,
        "ratio": found.ratio,
        "instance": to_json(found.instance) if found.refuted and found.instance else None,
    }


def mutant_entry(claim: Claim, mutant: Mutant, refuted: bool, ratio: float | None) -> Json:
    if mutant.fault is not None:
        return {"kind": f"a solver with this fault: {mutant.fault}", "latex": "", "refuted": refuted, "ratio": ratio}
    changed = mutant.rhs if mutant.drop is None else claim.hypotheses[mutant.drop]
    kind = "right side" if mutant.drop is None else "without"
    return {"kind": kind, "latex": latex(changed, claim), "refuted": refuted, "ratio": ratio}


def _status_on(relation: Relation, instance: Instance) -> Status:
    return compare(relation, instance).status


def step_entry(
    claim: Claim, step: Step, pool: Sequence[Any], status_on: Callable[[Relation, Any], Status] = _status_on
) -> Json:
    """A step is proved, assumed (its conclusion held on every instance), refuted or undecided."""
    if step.assumes:
        outcomes = {status_on(step.relation, instance) for instance in pool}
        status = "refuted" if Status.VIOLATED in outcomes else "assumed" if outcomes == {Status.HOLDS} else "undecided"
    else:
        status = str(prove_step(step).outcome)
    return {
        "text": step.text,
        "sides": [latex(step.relation.lhs, claim), latex(step.relation.rhs, claim)],
        "operator": step.relation.rel_op,
        "domain": domain_latex(step.domain, claim),
        "assumes": step.assumes,
        "status": status,
    }
