"""Theorem B.8: the stochastic method on the Cox objective."""

from sympy import Rational

from .. import quantities as Q
from ..claim import POSITIVE, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import V_T, B, D2_cox, G, L_q, T, X, eta, gamma, kappa, mu, mu_cox, nu, r, rho
from .paper_3_2_strongly_convex_rate import CONSTANT_STEP, SCHEDULE_STEPS, contraction_steps, stochastic_error
from .paper_4_1_compression import CURVATURE_BOUND
from .paper_b_06_curvature_transfer import BUDGET
from .shared import COMPRESSION, EXACT_CURVATURE, FAULTS, GROUPING, INTERIOR, LONG_ENOUGH, SQUARE_OF_SUM, STATIONARY

COX_CONTRACTION = Claim(
    id="B.8/recursion",
    number="Theorem B.8",
    title="One step on the Cox objective",
    setting="cox-box",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE, **BUDGET, "step": relation(eta, "<=", rho / (4 * Q.A_K))},
    statement=relation(Q.next_squared_distance, "<=", (1 - Q.mu_cox * eta) * Q.squared_distance + 2 * eta**2 * Q.V_T),
    rests_on=("B.7/noise", "B.6/curvature", "A.4/restricted-secant"),
    steps=(
        algebra(
            "A.4's constant at γ = ν/2, G = X and B = M.",
            Q.DEFINITIONS[mu].subs({gamma: Q.nu / 2, G: X, B: Q.M}),
            "==",
            Q.mu_cox,
            nu=POSITIVE,
            X=POSITIVE,
            M=POSITIVE,
        ),
        *contraction_steps(Q.mu_cox),
    ),
    mutants=(*false_bounds((1 - Q.mu_cox * eta) * Q.squared_distance), *false_without("step")),
)

COX_SCHEDULE = (relation(rho, "==", Q.rho_T_cox), relation(eta, "==", Q.eta_T_cox))
COX_SCHEDULED = {
    **LONG_ENOUGH,
    **GROUPING,
    **EXACT_CURVATURE,
    "softplus": relation(Q.rho_T_cox * kappa, "<=", Rational(1, 9)),
    "budget": relation(CURVATURE_BOUND.subs(rho, Q.rho_T_cox), "<=", nu / 2),
}
HALF_BOUND = stochastic_error(D2_cox, V_T, mu_cox) + X**2 * (L_q**2 * r**2 + 4 * Q.rho_T_cox * kappa) ** 2 / nu**2
COX_MEAN_SQUARE = Claim(
    id="B.8/mean-square",
    number="Theorem B.8",
    title="The mean squared error from the exact Cox fit",
    setting="simulation",
    study="cox",
    schedule=COX_SCHEDULE,
    hypotheses=COX_SCHEDULED,
    statement=relation(Q.exact_mse, "<=", 2 * HALF_BOUND),
    predictions=STATIONARY,
    rests_on=("B.8/recursion", "4.1/distance"),
    steps=(*CONSTANT_STEP.steps, *SCHEDULE_STEPS, SQUARE_OF_SUM),
    mutants=(*false_bounds(2 * D2_cox / T**2), *FAULTS),
)

COX_OBJECTIVE = Claim(
    id="B.8/objective",
    number="Theorem B.8",
    title="The excess Cox loss",
    setting="simulation",
    study="cox",
    schedule=COX_SCHEDULE,
    hypotheses={**COX_SCHEDULED, **INTERIOR},
    statement=relation(Q.cox_excess, "<=", (Q.ridge + X**2) * HALF_BOUND),
    rests_on=("B.8/mean-square",),
    steps=(
        textbook(
            "Descent lemma",
            "The loss is (λ + X²)-smooth. This is checked run by run.",
            Q.smoothness_ratio,
            "<=",
            (Q.ridge + X**2) / 2,
        ),
    ),
    mutants=false_bounds((Q.ridge + X**2) * D2_cox / T**2),
)

CLAIMS = (COX_CONTRACTION, COX_MEAN_SQUARE, COX_OBJECTIVE)
