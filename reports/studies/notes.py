"""Notes for the reviewer. A note appears only if this run's numbers confirm it."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from ...checks.agreement.solver_measures import SolverMeasures
from ...checks.proving.prover import Outcome, prove
from ...checks.verdict import sides
from ...solver.constants import kappa, leaver_ratio
from ...solver.methods.softplus import RADIUS, SHIFT_CLIP
from ...theory import quantities as Q
from ...theory.arithmetic import FLOAT_DIGITS, arithmetic
from ...theory.claim import REAL, ranges, relation
from ...theory.claims import CLAIMS
from ...theory.claims.shared import weight
from ...theory.expressions import evaluate
from ...theory.instances import CoxInstance, Row
from ...theory.reference.measure import measure
from ..document import Json
from .full_gradient import lbfgs
from .published import published, published_tables


def dataset_facts(name: str, measures: SolverMeasures, optimum: float) -> Json:
    """What the notes need of one data set, from its measures at the fit and the paper's delta and rho."""
    risk, beta = measures.point.risk, measures.point.beta
    longest = risk.x[np.argsort(np.einsum("ij,ij->i", risk.x, risk.x))[-4:]]
    on_sphere = [RADIUS * direction / np.linalg.norm(direction) for direction in (beta, *longest)]
    best = optimum + min(published()["datasets"][name]["median_gap"].values())
    passing = [visit.work for visit in lbfgs(risk, measures.ridge, best) if visit.value < best]
    tables = published_tables()[name]
    return {
        "ball_rho_kappa": measures.rho * max(kappa(risk, point) for point in on_sphere),
        "ball_leavers": float(measures.r) * max(leaver_ratio(risk, point, measures.q) for point in on_sphere),
        "ball_M": RADIUS * measures.X,
        "step_excess": tables["selected"]["softplus"][-1] / float(measures.rho / (4 * evaluate(Q.A_K, measures))),
        "smallest_risk_set": int(risk.sizes[-1]),
        "c": float(measures.c),
        "failure_times": measures.failure_times,
        "grouping_slack": float(evaluate(CLAIMS["B.2/gradient"].rhs, measures)) / measures.grouping_gradient_error,
        "lbfgs_share": passing[0] / tables["final_cap"] if passing else None,
    }


def _note(title: str, text: str, head: tuple[str, ...], rows: list[list[object]]) -> Json:
    return {"title": title, "text": text, "head": list(head), "rows": rows}


def _theory_notes() -> Iterator[Json]:
    unit = SimpleNamespace(math=arithmetic(FLOAT_DIGITS), K=1, kappa=1, X=1, ridge=0, B_0=1)
    as_generic = SimpleNamespace(math=unit.math, K=1, kappa=Fraction(9, 8), G=1, G_R=1)
    cox, generic = float(evaluate(Q.V_T, unit)), float(evaluate(Q.V, as_generic))
    if cox != generic:
        yield _note(
            "V_T is not the generic V",
            "Appendix B calls its constants the generic ones at the envelope 9κ/8. For the noise constant the two "
            "differ. Lemma B.7 proves V_T separately, so no result depends on that sentence.",
            ("At", "V_T", "Generic V"),
            [["K = κ = X = 1, λ = 0", cox, generic]],
        )

    pair = CoxInstance((Row(1.0, True, (1.0,)), Row(2.0, False, (-1.0,))), (0.0,))
    curvatures: list[list[object]] = [
        [
            f"ρ = {rho}",
            *(float(measure(replace(pair, rho=rho, ridge=ridge)).surrogate_curvature) for ridge in (0.0, 0.1)),
        ]
        for rho in (0.1, 0.01)
    ]
    if curvatures[0][1] != curvatures[1][1]:
        yield _note(
            "γ must not depend on ρ",
            "In 3.2 and 3.3 the schedule's ρ is computed from γ, the curvature of the profile at that ρ, and this "
            "curvature does vary with ρ. The schedule is well defined for a γ that holds at every ρ, such as a ridge "
            "coefficient (Remark A.5). The table has the curvature for two subjects at ±1 and β = 0.",
            ("Level", "λ = 0", "λ = 0.1"),
            curvatures,
        )

    count = sides(CLAIMS["B/group-count"].statement, measure(pair))
    no_shift = (
        prove(relation(weight(*Q.variables("a")).subs(Q.rho, 1), "<", 1), ranges(a=REAL)).outcome is Outcome.PROVED
    )
    if no_shift and not count.satisfied:
        yield _note(
            "Two edge cases",
            "B.8 lists ρ_T ≤ 1, but at ρ = 1 the weight is below 1 everywhere (proved), so no optimal shift exists; "
            "its other condition ρκ ≤ 1/9 excludes that case. The group count fails at c = 1, which c < 1 excludes.",
            ("At", "Groups", "Bound"),
            [["c = 1", int(count.small), int(count.large)]],
        )


def _dataset_notes(studies: Json) -> Iterator[Json]:
    rows = [{**study, **study["facts"], **study["first_horizons"]} for study in studies.values()]

    def note(title: str, text: str, chosen: list[Json], columns: dict[str, str]) -> Iterator[Json]:
        if chosen:
            yield _note(
                title,
                text,
                ("Data set", *columns),
                [[r["title"], *(r[key] for key in columns.values())] for r in chosen],
            )

    yield from note(
        "The experiments lie outside the theorems' hypotheses",
        "The theorems need ρκ ≤ 1/9 and L_q·r ≤ 1/2 on the whole radius-10 ball, a constant step of at most ρ/(4C), "
        f"and shifts clipped at the predictors' bound M. The experiments use a decaying step, averaging and a clip at "
        f"±{SHIFT_CLIP:g}. The first two columns are the largest values at five points of the ball, so lower bounds. "
        "The paper says that its own checks are pointwise.",
        [row for row in rows if row["step_excess"] > 1 or row["ball_leavers"] > 1 / 2],
        {"ρκ": "ball_rho_kappa", "L_q·r": "ball_leavers", "First step ÷ ρ/(4C)": "step_excess", "M": "ball_M"},
    )
    yield from note(
        "The scheduled theorems start to apply late",
        "The first horizon T at which each schedule's hypotheses hold, with the constants at the fit. On any domain "
        "around the fit it is later. The paper's runs make at most 400,000 updates.",
        [row for row in rows if (row["4.2"] or np.inf) > 4e5],
        {"Theorem 3.1": "3.1", "Theorem 3.2": "3.2", "Corollary 4.2": "4.2"},
    )
    yield from note(
        "The smallest risk sets are tiny",
        "4.2 and 4.3 assume that every risk set holds at least cN subjects. Here that is so only for a tiny c.",
        [row for row in rows if row["c"] < 1e-3],
        {"Smallest risk set": "smallest_risk_set", "c": "c"},
    )
    yield from note(
        "With ties, K saturates below m",
        "Remark B.10 speaks of singleton groups. Tied events share a group, so K stops at the number of failure times.",
        [row for row in rows if row["failure_times"] < row["events_train"]],
        {"Events": "events_train", "Failure times": "failure_times"},
    )
    yield from note(
        "The grouping bound is far above the measured error",
        "At the fit and δ = 0.05. The bound's order and constant are nearly attained on constructed cohorts.",
        [row for row in rows if row["grouping_slack"] > 100],
        {"Bound ÷ error": "grouping_slack"},
    )
    yield from note(
        "Full-gradient L-BFGS needs a small part of the budget",
        "At two vector units a row for each gradient, L-BFGS on the exact objective passes the paper's best median "
        "gap after this fraction of the paper's budget. The paper claims no advantage over full-pass solvers.",
        [row for row in rows if (row["lbfgs_share"] or 1) < 1],
        {"Fraction of the budget": "lbfgs_share"},
    )


def reviewer_notes(studies: Json) -> list[Json]:
    return [*_dataset_notes(studies), *_theory_notes()]
