"""Judge a claim in expectation on a study's cases, at the ends of the Monte Carlo intervals."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import numpy as np
import sympy as sp

from ...theory.claim import Claim, Mutant, Relation
from ...theory.claims import CLAIMS
from ...theory.definedness import undefined_without
from ...theory.dependencies import require_well_founded
from ...theory.expressions import quantity_names
from ...theory.printing import describe, latex
from ..attacking.attacker import Fate, is_stricter
from ..attacking.coverage import Coverage
from ..attacking.mutating import generated_mutants
from ..runner import Evidence, Json, conclude, generated_entry, mutant_entry, step_entry
from ..verdict import Sides, Status, sides, unmet_hypotheses
from . import rate_studies
from .estimates import VERDICT_LEVEL, Case, Estimate, Overlay, Study, slope
from .lower_bound_study import lower_bound
from .rate_studies import Plan, Scale
from .statistics_study import statistics

PLANS: dict[str, Callable[[Scale], Plan]] = {
    "cox": rate_studies.cox,
    "clustered": rate_studies.clustered,
    "falling": rate_studies.falling,
    "scheduled": rate_studies.scheduled,
    "constant step": rate_studies.constant_step,
    "averaged": rate_studies.averaged,
}
OTHER_STUDIES: dict[str, Callable[[Scale, int], Study]] = {"statistics": statistics, "lower bound": lower_bound}
# These take less time together than one after another, with the same results.
COMPANIES = (("cox", "clustered", "falling"), ("scheduled", "constant step", "averaged"))
SCALES = {
    "quick": Scale(32, (1, 2), 0.6, (True,), 120, (400, 1600)),
    "full": Scale(64, (1, 2, 4, 8, 16), 0.15, (False, True), 500, (250, 1000, 4000, 16_000)),
    "long": Scale(256, (1, 2, 4, 8, 16, 32, 64), 0.15, (False, True), 2000, (250, 1000, 4000, 16_000, 64_000)),
}


@cache
def run_studies(names: tuple[str, ...], scale: Scale, seed: int) -> dict[str, Study]:
    plans = {name: PLANS[name](scale) for name in names if name in PLANS}
    planned = dict(zip(plans, rate_studies.carry_out(list(plans.values()), scale.runs, seed), strict=True))
    return {name: planned.get(name) or OTHER_STUDIES[name](scale, seed) for name in names}


def run_study(name: str, scale: Scale, seed: int) -> Study:
    return run_studies((name,), scale, seed)[name]


def company_of(name: str) -> tuple[str, ...]:
    return next((company for company in COMPANIES if name in company), (name,))


def _means(case: Case) -> Overlay:
    return Overlay(case.known, **{name: value.mean for name, value in case.estimates.items()})


def _across_intervals(relation: Relation, case: Case) -> Iterator[Sides]:
    names = sorted(quantity_names(relation) & case.estimates.keys())
    grid = product(*(np.linspace(case.estimates[name].low, case.estimates[name].high, 9) for name in names))
    return (sides(relation, Overlay(case.known, **dict(zip(names, values, strict=True)))) for values in grid)


def within_intervals(relation: Relation, case: Case) -> Status:
    """It holds if it does all over the intervals, and is violated if it does nowhere. An equality need only fit in."""
    compared = list(_across_intervals(relation, case))
    satisfied = {side.satisfied for side in compared}
    if relation.rel_op == "==":
        crosses = len({bool(side.small > side.large) for side in compared}) == 2
        return Status.HOLDS if crosses or True in satisfied else Status.VIOLATED
    return Status.UNDECIDED if len(satisfied) == 2 else Status.HOLDS if True in satisfied else Status.VIOLATED


def _admissible(claim: Claim, study: Study, fault: str | None = None) -> list[Case]:
    return [case for case in study.cases if case.fault == fault and not unmet_hypotheses(claim, case.known)]


def on_schedule(claim: Claim, case: Case) -> bool:
    return all(sides(relation, case.known).satisfied for relation in claim.schedule)


def _is_caught(claim: Claim, mutant: Mutant, study: Study) -> bool:
    target = claim if mutant.fault else claim.mutated(mutant)
    cases = _admissible(target, study, mutant.fault)
    return any(
        not next(_across_intervals(relation, case)).satisfied and within_intervals(relation, case) is Status.VIOLATED
        for case in cases
        for relation in (*target.conclusions, *target.predictions)
    )


def _fate(claim: Claim, rhs: sp.Expr, study: Study) -> Fate:
    """Of a generated mutant. A simulation refutes one only as far as its intervals go."""
    try:
        with np.errstate(all="raise", under="ignore"):
            if _is_caught(claim, Mutant(rhs=rhs), study):
                return Fate.REFUTED
            stricter = any(is_stricter(claim, rhs, _means(case)) for case in _admissible(claim, study))
    except ArithmeticError:
        return Fate.UNDEFINED
    return Fate.SURVIVED if stricter else Fate.NOT_STRICTER


def check_simulated(claim: Claim, seed: int, scale: Scale) -> Json:
    return judge_simulated(claim, run_study(claim.study, scale, seed))


def judge_simulated(claim: Claim, study: Study) -> Json:
    """The claim's entry in results.json. A Monte Carlo miss is no counterexample, so it leaves the claim undecided."""
    require_well_founded(CLAIMS | {claim.id: claim})
    cases = _admissible(claim, study)
    outcomes = {
        within_intervals(relation, case) for case in cases for relation in (*claim.conclusions, *claim.predictions)
    }
    doubts = {
        "its hypotheses held in no simulation": not cases,
        "a simulation left its schedule": not all(on_schedule(claim, case) for case in cases),
        "a simulation contradicts it": Status.VIOLATED in outcomes,
        "an interval is too wide to tell": Status.UNDECIDED in outcomes,
    }
    mutants = [mutant_entry(claim, mutant, _is_caught(claim, mutant, study), None) for mutant in claim.mutants]
    steps = [step_entry(claim, step, cases, within_intervals) for step in claim.steps]
    compared = [sides(claim.statement, _means(case)) for case in cases]
    worst = max(compared, key=lambda side: side.ratio or 0, default=None)

    coverage = Coverage(claim)
    for case in cases:
        coverage.add(_means(case))

    def hypothesis(name: str) -> Json:
        tried = Mutant(drop=name) in claim.mutants
        breaks = _is_caught(claim, Mutant(drop=name), study) if tried else None
        described = {"name": name, "latex": latex(claim.hypotheses[name], claim), "ratio": None}
        return described | {"dropping_breaks": breaks, "undefined_without": undefined_without(claim, name)}

    return {
        **describe(claim),
        **conclude(Evidence.SIMULATED, False, doubts, mutants, steps),
        "instances": sum(case.runs for case in cases),
        "cases": len(cases),
        "level": VERDICT_LEVEL,
        "tightness": worst.ratio if worst else None,
        "hypotheses": [hypothesis(name) for name in claim.hypotheses],
        "generated_mutants": [
            generated_entry(claim, one, _fate(claim, one.rhs, study), None) for one in generated_mutants(claim)
        ],
        "coverage": coverage.to_json(),
        "points": [[float(side.small), float(side.large)] for side in compared],
        "worst_point": [float(worst.small), float(worst.large)] if worst else None,
        "witness": None,
    }


def describe_study(study: Study) -> Json:
    """The study's horizons, estimates and slopes, for the page."""
    cases = [
        {"family": case.family, "size": case.size, "runs": case.runs, "fault": case.fault, "groups": int(case.known.K)}
        | ({"imbalance": float(case.known.imbalance)} if hasattr(case.known, "imbalance") else {})
        | {"estimates": {key: list(value[:3]) for key, value in case.estimates.items()}}
        for case in study.cases
    ]
    curves = [
        vars(curve)
        | {
            "estimates": [list(value[:3]) for value in curve.estimates],
            "slope": slope(curve.sizes, curve.estimates),
            "predicted_slope": slope(curve.sizes, [Estimate(v, v, v, 0) for v in curve.predicted])[0]
            if curve.predicted
            else None,
        }
        for curve in study.curves
    ]
    return {"cases": cases, "curves": curves, "first_horizons": study.first_horizons}
