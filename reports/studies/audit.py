"""The study behind `coxcert audit`: where the paper's bounds hold on a user's cohort."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...checks.agreement.pair_gaps import pair_gaps
from ...checks.agreement.solver_measures import AtCoefficients, SolverMeasures
from ...checks.simulating.estimates import Overlay
from ...checks.simulating.horizons import cohort_horizons
from ...checks.verdict import sides, unmet_hypotheses
from ...cohorts.files import Cohort
from ...cohorts.model.fitted import Options
from ...cohorts.model.solving import fit_design
from ...cohorts.support.errors import InputError
from ...solver.exact.passes.nested.careful import largest_norm
from ...solver.numerics.arrays import Floats
from ...solver.risk import RiskSets
from ...theory.claim import Claim
from ...theory.claims import CLAIMS
from ...theory.expressions import evaluate, quantity_names
from ...theory.printing import latex
from ..document import Json, header
from .diagnostics import bound_map, error_curves
from .levels import Bias
from .parallel import Progress

# Above this many cells the map is coarser and leaves out the curvature bound, or it would take most of the time.
MAP_CURVATURE_CELLS = 4_000_000
# Differences of float64 gradients and Hessians are not resolved below this, relative to X^2. It grows with the
# linear predictors, and beyond the limit nothing is left to measure.
ROUNDING, LARGEST_PREDICTOR = 1e-12, 1e9


@dataclass(frozen=True)
class Settings:
    beta: tuple[float, ...] | None
    delta: Fraction
    rho: float
    q: Fraction
    ridge: float


def _reads(claim: Claim, measures: Any) -> bool:
    names = frozenset().union(*map(quantity_names, (claim.statement, *claim.hypotheses.values())))
    return all(hasattr(measures, name) for name in names)


def _value(expression: Any, measures: Any) -> float | None:
    try:
        with np.errstate(all="ignore"):
            value = float(evaluate(expression, measures))
    except ArithmeticError:
        return None
    return value if math.isfinite(value) else None


def _entry(claim: Claim, measures: Any, remark: str = "") -> Json:
    lhs, rhs = _value(claim.lhs, measures), _value(claim.rhs, measures)
    unmet = unmet_hypotheses(claim, measures)
    holds = None
    if lhs is not None and rhs is not None:
        compared = sides(claim.statement, measures)
        rounding = ROUNDING * max(1, measures.X**2) * max(1, measures.M / 1000) if compared.eps else 0
        holds = bool(compared.satisfied or compared.excess <= rounding)
    hypotheses = [
        {
            "name": name,
            "latex": latex(condition, claim),
            "holds": name not in unmet,
            "lhs": _value(condition.lhs, measures),
        }
        for name, condition in claim.hypotheses.items()
    ]
    return {
        "id": claim.id,
        "title": claim.title,
        "ours": claim.ours,
        "hypotheses_hold": not unmet,
        "lhs": lhs,
        "rhs": rhs,
        "holds": holds,
        "operator": claim.statement.rel_op,
        "sides": [latex(claim.lhs, claim), latex(claim.rhs, claim)],
        "hypotheses": hypotheses,
        "remark": remark,
    }


def within_drift(measures: SolverMeasures, drift: float, **more: float) -> Overlay:
    """Constants that hold wherever the predictors' differences move by at most `drift` (claim uniform/constants)."""
    growth = math.exp(min(drift, 150))
    nu = measures.ridge + (measures.nu - measures.ridge) / growth
    return Overlay(measures, kappa=measures.kappa * growth**2, L_q=measures.L_q * growth, nu=nu, **more)


def _claims(measures: SolverMeasures, at_fit: SolverMeasures, bias: Floats | None) -> list[Json]:
    gaps = pair_gaps(measures.groups, measures.point.beta)
    pointwise = Overlay(measures, **gaps._asdict())
    averaged = Overlay(
        measures,
        kappa=measures.group_moment,
        law_gradient_error=measures.softplus_gradient_error,
        law_curvature_loss=measures.softplus_curvature_loss,
    )
    views = [("cox", pointwise, ""), ("law", averaged, "Averaged over the groups, with the largest group moment.")]
    if bias is not None:
        between = within_drift(
            at_fit, float(np.ptp(at_fit.point.risk.x @ bias)), minimiser_distance=float(np.linalg.norm(bias))
        )
        views.append(
            ("cox-box", between, "At the fit, with constants that hold on the segment between the two minimisers.")
        )
    sampled = "" if gaps.complete else "Measured at evenly spaced failure times, so the left side is a lower bound."
    return [
        _entry(claim, view, sampled if str(claim.lhs) in ("gradient_gap", "hessian_gap") else remark)
        for claim in CLAIMS.values()
        for setting, view, remark in views
        if claim.setting == setting and claim.steps and claim.statement.rel_op != "==" and _reads(claim, view)
    ]


def _largest_drift(holds_within: Callable[[float], bool]) -> float | None:
    if not holds_within(0.0):
        return None
    low, high = 0.0, 64.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if holds_within(middle) else (low, middle)
    return low


def uniform_radii(at_fit: SolverMeasures, bias: Bias) -> Json:
    """Balls around the fit on which each theorem's hypotheses hold throughout; null if they fail at the fit itself."""
    x = at_fit.point.risk.x
    centre = x.mean(axis=0)
    diameter, diameter_in_errors = (
        max(2 * largest_norm(x, centre, transform), 1e-300) for transform in (np.eye(len(centre)), bias.root)
    )
    radii: Json = {}
    for claim in (CLAIMS["4.1/gradient"], CLAIMS["4.1/gradient-sharp"], CLAIMS["B.6/curvature"]):

        def holds_within(drift: float, claim: Claim = claim) -> bool:
            return not unmet_hypotheses(claim, within_drift(at_fit, drift))

        drift = _largest_drift(holds_within)
        radii[claim.id] = drift and {"radius": drift / diameter, "standard_errors": drift / diameter_in_errors}
    return radii


def audit(cohort: Cohort, settings: Settings, source: str, progress: Progress) -> Json:
    design, names = cohort.design, cohort.schema.names
    if settings.beta is not None and len(settings.beta) != len(names):
        raise InputError(
            f"--beta has {len(settings.beta)} numbers, but the model has {len(names)} columns: {', '.join(names)}."
        )
    if settings.beta is not None and np.abs(design.x @ np.array(settings.beta)).max() > LARGEST_PREDICTOR:
        raise InputError(
            "--beta makes linear predictors beyond 1e9, whose risk weights float64 cannot compare. Reduce it."
        )
    stages = iter(range(8))

    def stage(label: str) -> None:
        progress(label, next(stages), 7)

    stage("fitting")
    model = fit_design(cohort.schema, design, Options(settings.ridge))[0]
    layout, fit = design.layout, model.fit
    risk = RiskSets(
        design.x.take(layout.order, axis=0), layout.ends[::-1], layout.deaths[::-1], layout.event_positions[::-1]
    )

    def measures_at(beta: Floats) -> SolverMeasures:
        return SolverMeasures(AtCoefficients(risk, beta, settings.ridge, settings.q), settings.delta, settings.rho)

    stage("the bounds")
    at_fit = measures_at(fit.coef)
    measures = at_fit if settings.beta is None else measures_at(np.array(settings.beta))
    light = AtCoefficients(risk, measures.point.beta, settings.ridge, settings.q, hessians=False)
    bias = Bias(risk, fit, settings.ridge) if fit.certificate is not None else None
    claims = _claims(measures, at_fit, bias.of(at_fit.groups, settings.rho) if bias else None)
    stage("slopes")
    curves = error_curves(light)
    stage("the map")
    both = risk.x.size <= MAP_CURVATURE_CELLS
    mapped = (
        bound_map(measures.point, ("4.1/gradient", "4.1/curvature"))
        if both
        else bound_map(light, ("4.1/gradient",), coarse=True)
    )
    stage("first horizons")
    horizons = cohort_horizons(at_fit)
    stage("the fewest groups")
    objectives = {"exact": measures.exact, "grouped": measures.grouped, "softplus": measures.profiled}
    return {
        **header("audit", None),
        "file": source,
        "rows": len(risk.x),
        "events": risk.events,
        "merged_times": model.merged_times,
        "columns": names,
        "beta": measures.point.beta,
        "beta_is_fit": settings.beta is None,
        "delta": float(settings.delta),
        "rho": settings.rho,
        "q": float(settings.q),
        "ridge": settings.ridge,
        "groups": measures.K,
        **{name: getattr(measures, name) for name in ("kappa", "L_q", "X", "nu")},
        "objectives": {name: objective._asdict() for name, objective in objectives.items()},
        "claims": claims,
        "curves": curves,
        "delta_slope": curves["grouping"]["slope"],
        "rho_slope": curves["softplus"]["slope"],
        "map": mapped,
        "first_horizons": horizons,
        "uniform_radius": uniform_radii(at_fit, bias) if bias else None,
        "fewest_groups": bias.fewest_groups() if bias else None,
        "warnings": cohort.warnings + model.warnings(),
        "notes": cohort.notes,
    }
