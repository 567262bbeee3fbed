"""The paper's approximation diagnostics, and a map of where Theorem 4.1 holds, on one cohort."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.special import stdtrit

from ...checks.agreement.solver_measures import AtCoefficients, SolverMeasures
from ...checks.simulating.estimates import SLOPE_LEVEL
from ...checks.simulating.horizons import cohort_horizons
from ...checks.verdict import sides, unmet_hypotheses
from ...cohorts.datasets import TITLES, load_split
from ...solver.numerics.minimiser import Minimum, minimise
from ...solver.objectives import exact_objective
from ...solver.risk import RiskSets, risk_sets
from ...theory import quantities as Q
from ...theory.claims import CLAIMS
from ...theory.expressions import evaluate
from ..document import Json
from .notes import dataset_facts

RIDGE = 1e-3
DELTA = Fraction(1, 20)
RHO = 1e-4
Q_FRACTION = Fraction(1, 2)
MULTIPLES = (0.0, 0.5, 1.0, 1.5)
DELTAS = tuple(Fraction(1, 5 * 2**halvings) for halvings in range(5))
RHOS = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
# The map reaches well past the hypotheses, to see whether the bounds outlive them.
MAP_DELTAS = tuple(Fraction(text) for text in ("0.0125", "0.05", "0.1", "0.2", "1", "4"))
MAP_RHOS = (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5)
# Below this, relative to X, a difference of two float64 gradients is rounding.
RESOLUTION = 1e-13


def reference_fit(risk: RiskSets) -> Minimum:
    return minimise(lambda beta: exact_objective(risk, beta, RIDGE), np.zeros(risk.x.shape[1]))


def error_curves(point: AtCoefficients) -> Json:
    """Each gradient error on the paper's grid, with its bound, whether its hypotheses hold, and the log-log slope."""
    grouping, both = CLAIMS["B.2/gradient"], CLAIMS["4.1/gradient"]
    curves: Json = {"kappa": point.kappa, "L_q": point.L_q}
    for name, claim, bound, grid in (
        ("grouping", grouping, grouping.rhs, [(delta, delta, RHO) for delta in DELTAS]),
        ("softplus", both, both.rhs.subs(Q.r, 0), [(rho, DELTA, rho) for rho in RHOS]),
    ):
        rows = []
        for level, delta, rho in grid:
            measures = SolverMeasures(point, delta, rho)
            error = getattr(measures, f"{name}_gradient_error")
            rows.append(
                {
                    "level": float(level),
                    "error": error,
                    "resolved": error > RESOLUTION * measures.X,
                    "bound": float(evaluate(bound, measures)),
                    "hypotheses_hold": not unmet_hypotheses(claim, measures),
                }
            )
        curves[name] = {"points": rows, **_slope(rows)}
    return curves


def _slope(rows: list[Json]) -> Json:
    """The interval is Student's, from the scatter about the line."""
    # It takes a fifth of the command's start, during which only one core works.
    from scipy.stats import linregress

    resolved = [(row["level"], row["error"]) for row in rows if row["resolved"]]
    if len(resolved) < 2:
        return {"slope": None, "interval": None}
    line = linregress(*np.log(resolved).T)
    half_width = stdtrit(len(resolved) - 2, (1 + SLOPE_LEVEL) / 2) * line.stderr
    interval = [line.slope - half_width, line.slope + half_width] if len(resolved) > 2 else None
    return {"slope": float(line.slope), "interval": interval}


def bound_map(point: AtCoefficients, claim_ids: Sequence[str], *, coarse: bool = False) -> Json:
    """For each (delta, rho): are the hypotheses met, and do the bounds hold? `ratio` is the worst of the claims'."""
    claims = [CLAIMS[claim_id] for claim_id in claim_ids]
    deltas, rhos = (MAP_DELTAS[:-1], MAP_RHOS[1:-1]) if coarse else (MAP_DELTAS, MAP_RHOS)

    def cell(measures: SolverMeasures) -> Json:
        compared = [sides(claim.statement, measures) for claim in claims]
        met = not any(unmet_hypotheses(claim, measures) for claim in claims)
        state = "fails" if not all(side.satisfied for side in compared) else "met" if met else "unmet"
        return {"state": state, "hypotheses_hold": met, "ratio": max(side.ratio or 0.0 for side in compared)}

    def grouping(measures: SolverMeasures) -> Json:
        """The grouping error does not depend on rho."""
        error, papers = measures.grouping_gradient_error, CLAIMS["B.2/gradient"]
        return {
            "error": error if error > RESOLUTION * measures.X else None,
            "covariance_bound": measures.covariance_bound,
            "papers_bound": float(evaluate(papers.rhs, measures)),
            "hypotheses_hold": not unmet_hypotheses(papers, measures),
        }

    return {
        "claims": list(claim_ids),
        "grouping": [grouping(SolverMeasures(point, delta, RHO)) for delta in deltas],
        "deltas": [float(delta) for delta in deltas],
        "groups": [len(point.grouped(delta)[0]) for delta in deltas],
        "rhos": list(rhos),
        "cells": [[cell(SolverMeasures(point, delta, rho)) for delta in deltas] for rho in rhos],
    }


def study_dataset(name: str) -> Json:
    """The data set's entry in results.json."""
    risk = risk_sets(*load_split(name).train)
    fit = reference_fit(risk)
    at = partial(AtCoefficients, risk, ridge=RIDGE, q=Q_FRACTION, softplus_value=False)
    vectors = [
        {"multiple": multiple, **error_curves(at(multiple * fit.beta, hessians=False))} for multiple in MULTIPLES
    ]
    at_fit, point = vectors[MULTIPLES.index(1.0)], at(fit.beta)
    as_published = SolverMeasures(point, DELTA, RHO)
    return {
        "title": TITLES[name],
        "n_train": len(risk.x),
        "d": risk.x.shape[1],
        "events_train": risk.events,
        "groups": as_published.K,
        "reference_loss": fit.value + risk.log_size_mean,
        "delta_slope": at_fit["grouping"]["slope"],
        "rho_slope": at_fit["softplus"]["slope"],
        "X": risk.radius,
        "facts": dataset_facts(name, as_published, fit.value),
        "first_horizons": cohort_horizons(as_published),
        "vectors": vectors,
        "map": bound_map(point, ("4.1/gradient", "4.1/curvature")),
    }
