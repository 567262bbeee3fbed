"""Run every attack on one claim, and compute its evidence from what happened."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter
from typing import Any

import sympy as sp

from ..theory.claim import Claim, Mutant, Relation, Step
from ..theory.claims import CLAIMS
from ..theory.definedness import undefined_without
from ..theory.dependencies import require_well_founded
from ..theory.instances import Point, to_json
from ..theory.printing import describe, domain_latex, latex, symbols_of
from ..theory.reference.measure import Screened, screened
from .attacking import fuzzing
from .attacking.attacker import Attacker, Fate, violation
from .attacking.families import Needs
from .attacking.mutating import Generated, generated_mutants
from .attacking.search import Finding, saved_starts, tightest_of
from .attacking.simplify import simplify
from .attacking.witness import Witness
from .own_claims import exact_record
from .proving.prover import Outcome, prove, prove_step
from .verdict import Status, Verdict, compare, judge

Json = dict[str, Any]
# Ratios below this come from instances where the left side is zero or negative, up to rounding.
TRIVIAL_RATIO = 1e-30
ADMISSIBLE = (Status.HOLDS, Status.VIOLATED)
# As a multiple of the admissible instances that are needed.
MOST_DRAWS = 10


class Evidence(StrEnum):
    PROVED = "proved"
    SAMPLED = "sampled"
    SIMULATED = "simulated"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Effort:
    """How many admissible instances a claim must see, and the search budgets in evaluations."""

    instances: int = 300
    tightness_budget: int = 1500
    hypothesis_budget: int = 1500
    mutant_budget: int = 20_000
    generated_budget: int = 0


FULL = Effort()
LONG = Effort(generated_budget=1500)
QUICK = Effort(instances=50, tightness_budget=0, hypothesis_budget=0)


def check_claim(claim: Claim, seed: int = 0, effort: Effort = FULL, among: Mapping[str, Claim] = CLAIMS) -> Json:
    """The claim's entry in results.json. `among` holds the claims that it may rest on."""
    require_well_founded({**among, claim.id: claim})
    claim = claim if among.get(claim.id) is claim else exact_record(claim)
    verdicts = _judged_pool(claim, effort.instances, seed)
    admissible = [known for known, verdict in verdicts.items() if verdict.status in ADMISSIBLE]
    counts = Counter(verdict.status for verdict in verdicts.values())
    proofs = [prove(conclusion, claim.domain) for conclusion in claim.conclusions] if _is_provable(claim) else []
    attacker = Attacker(claim, admissible, seed)

    if counts[Status.VIOLATED]:
        drawn = [known.instance for known in admissible if verdicts[known].status is Status.VIOLATED]
        shrunk = fuzzing.explore(claim, effort.instances, seed).failure
        worst = violation(claim, min(filter(None, [shrunk, *drawn]), key=lambda instance: len(repr(instance))))
    else:
        worst = tightest_of(claim, verdicts, attacker.tightest(effort.tightness_budget))
    for proof in proofs:
        if proof.counterexample is not None and not worst.refuted:
            values = tuple(float(sp.Rational(value)) for value in proof.counterexample.values())
            worst = max(worst, violation(claim, Point(tuple(proof.counterexample), values)), key=attrgetter("refuted"))

    attacks = {mutant: attacker.attack(mutant, effort.mutant_budget) for mutant in claim.mutants}
    hypotheses = [_hypothesis_entry(claim, name, attacks, attacker, effort) for name in claim.hypotheses]
    # Where no long search has left its points, a short one has to stand in.
    budget = effort.generated_budget if claim.id in saved_starts() else effort.tightness_budget
    fates = [] if worst.refuted else [(one, *attacker.fate(one.rhs, budget)) for one in generated_mutants(claim)]
    worst = worst if worst.refuted else attacker.stumbled_on() or worst
    if worst.refuted:
        # A false bound has no slack to show.
        worst, fates = violation(claim, simplify(claim, worst, Needs.of(claim), seed)), []

    steps = [step_entry(claim, step, admissible) for step in claim.steps]
    doubts = {
        f"only {len(admissible)} of the {effort.instances} instances needed were admissible": len(admissible)
        < effort.instances,
        f"{counts[Status.UNDECIDED]} instances could not be decided": counts[Status.UNDECIDED] > 0,
        "the prover refutes it": not claim.hypotheses and any(proof.outcome is Outcome.REFUTED for proof in proofs),
    }
    mutants = [mutant_entry(claim, mutant, found.refuted, found.ratio) for mutant, found in attacks.items()]
    proved = bool(proofs) and all(proof.outcome is Outcome.PROVED for proof in proofs)
    return {
        **describe(claim),
        **conclude(Evidence.PROVED if proved else Evidence.SAMPLED, worst.refuted, doubts, mutants, steps),
        "instances": len(admissible),
        "informative": sum((verdicts[known].ratio or 0) > TRIVIAL_RATIO for known in admissible),
        "tightness": worst.ratio,
        "hypotheses": hypotheses,
        "generated_mutants": [generated_entry(claim, *fate) for fate in fates],
        "coverage": attacker.coverage.to_json(),
        "points": [point for known in admissible if (point := _point(verdicts[known]))],
        "worst_point": _point(judge(claim, worst.instance)) if worst.instance else None,
        "witness": Witness(claim.id, worst.instance).to_json() if worst.instance else None,
    }


def _is_provable(claim: Claim) -> bool:
    """The prover takes a user's quantity for a variable, and would miss its range."""
    return claim.setting == "scalar" and all(type(symbol) is sp.Symbol for symbol in symbols_of(claim))


def _judged_pool(claim: Claim, count: int, seed: int) -> dict[Screened, Verdict]:
    """A hypothesis about the data is met by chance alone, so more are drawn until enough are admissible."""
    verdicts: dict[Screened, Verdict] = {}
    wanted = count
    while fresh := fuzzing.draw(claim, min(wanted, MOST_DRAWS * count), seed)[len(verdicts) :]:
        verdicts |= {known: judge(claim, known) for known in map(screened, fresh)}
        wanted = count + sum(verdict.status is Status.UNMET for verdict in verdicts.values())
    return verdicts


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


def _point(verdict: Verdict) -> list[float] | None:
    """The smaller and the larger side, for the plot."""
    if verdict.sides is None:
        return None
    return [float(f"{float(min(max(side, -1e300), 1e300)):.5g}") for side in (verdict.sides.small, verdict.sides.large)]


def _hypothesis_entry(
    claim: Claim, name: str, attacks: dict[Mutant, Finding], attacker: Attacker, effort: Effort
) -> Json:
    mutant = Mutant(drop=name)
    undefined = undefined_without(claim, name)
    found = attacks.get(mutant) or attacker.search(mutant, 0 if undefined else effort.hypothesis_budget)
    return {
        "name": name,
        "latex": latex(claim.hypotheses[name], claim),
        "dropping_breaks": found.refuted,
        "undefined_without": undefined,
        "ratio": found.ratio,
        "instance": to_json(found.instance) if found.refuted and found.instance else None,
    }


def mutant_entry(claim: Claim, mutant: Mutant, refuted: bool, ratio: float | None) -> Json:
    if mutant.fault is not None:
        return {"kind": f"a solver with this fault: {mutant.fault}", "latex": "", "refuted": refuted, "ratio": ratio}
    changed = mutant.rhs if mutant.drop is None else claim.hypotheses[mutant.drop]
    kind = "right side" if mutant.drop is None else "without"
    return {"kind": kind, "latex": latex(changed, claim), "refuted": refuted, "ratio": ratio}


def generated_entry(claim: Claim, mutant: Generated, fate: Fate, ratio: float | None) -> Json:
    described = {"kind": mutant.kind, "change": mutant.change, "subject": latex(mutant.subject, claim)}
    described |= {} if mutant.within is None else {"within": latex(mutant.within, claim)}
    return described | {"latex": latex(mutant.rhs, claim), "fate": str(fate), "ratio": ratio}


def _status_on(relation: Relation, known: Screened) -> Status:
    return compare(relation, known).status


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
