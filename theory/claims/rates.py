"""The rates (3.1 to 3.3, B.8, 4.2) and the statistical transfer (4.3), which are tested by simulation.

An error far below its bound says little, so the last-iterate claims also require the mean squared error to be that of
the recursion linearised at the optimum. That is our addition, and it is what catches a faulty solver.
"""

from sympy import Expr, Rational, exp, log, oo, sqrt

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, algebra, false_bounds, false_with, false_without, relation, textbook
from ..quantities import D2, L_J, V_T, C, D2_cox, K, L_q, N, T, V, X, delta, eta, gamma, kappa, mu, mu_cox, nu, r, rho
from .compression import CURVATURE_BOUND
from .shared import EXACT_CURVATURE, GROUPING, PROFILE_CURVATURE, RHO_EIGHTH, SQUARE_OF_SUM

a, k, n, s, u, v, x, y = Q.variables("a k n s u v x y")
FAULTS = false_with("importance weight dropped", "shift step mis-scaled", "biased sampler")
STATIONARY = (relation(Q.stationary_ratio, "==", 1), relation(Q.shift_stationary_ratio, "==", 1))
LONG_ENOUGH = {"horizon": relation(T, ">=", 2)}
INTERIOR = {"interior": relation(Q.margin, ">", 0)}
APPROXIMATION_ERROR = algebra(
    "A.1's error at a = ρκ ≤ 1/8.", -rho / 2 - log(1 - a), "<=", 8 * a / 7, rho=UNIT, a=(0, Rational(1, 8))
)

CONVEX_BOUND = 4 * C * D2 + V / (2 * C) + 8 * kappa / 7
CONVEX_RATE = Claim(
    id="3.1/rate",
    number="Theorem 3.1",
    title="The averaged iterate, convex case",
    setting="simulation",
    study="averaged",
    hypotheses={"horizon": relation(T, ">=", 64 * kappa**2)},
    statement=relation(Q.averaged_excess, "<=", CONVEX_BOUND / sqrt(T)),
    rests_on=("3.1/recursion", "A.1/value-lower", "A.1/value-upper"),
    steps=(
        algebra(
            "Sum the recursion at η = ρ/(4k), with k = C, s = D² and v = V.",
            ((s + 2 * eta**2 * v * T) / (eta * T)).subs(eta, rho / (4 * k)),
            "==",
            4 * k * s / (rho * T) + rho * v / (2 * k),
            k=POSITIVE,
            s=POSITIVE,
            v=POSITIVE,
            rho=UNIT,
            T=POSITIVE,
        ),
        algebra(
            "With y = √T, the horizon makes ρκ ≤ 1/8.",
            kappa / y,
            "<=",
            Rational(1, 8),
            kappa=(1, oo),
            y=(8 * kappa, oo),
        ),
        APPROXIMATION_ERROR,
        textbook(
            "Jensen's inequality",
            "For the averaged iterate, and then A.1.",
            Q.averaged_excess,
            "<=",
            4 * C * D2 / (rho * T) + rho * V / (2 * C) - rho / 2 - log(1 - rho * kappa),
        ),
    ),
    mutants=false_bounds(CONVEX_BOUND / T ** Rational(3, 2)),
)

CONSTANT_STEP = Claim(
    id="3.2/constant-step",
    number="Theorem 3.2",
    title="The last iterate, with a constant step",
    setting="simulation",
    study="constant step",
    hypotheses={
        **RHO_EIGHTH,
        **PROFILE_CURVATURE,
        "step": relation(eta, "<=", rho / (4 * C)),
        "contraction": relation(eta, "<=", 1 / mu),
    },
    statement=relation(Q.joint_mse, "<=", exp(-mu * eta * T) * D2 + 2 * eta * V / mu),
    also=STATIONARY,
    rests_on=("3.2/recursion",),
    steps=(
        algebra(
            "By induction, with x = μη and y = (1 − x)^t: the bound ys + v/x is carried to the next step.",
            (1 - x) * (y * s + v / x) + v,
            "==",
            (1 - x) * y * s + v / x,
            x=UNIT,
            y=UNIT,
            s=POSITIVE,
            v=POSITIVE,
        ),
        algebra("The contraction is at least exponential.", log(1 - x), "<=", -x, x=UNIT),
    ),
    mutants=(*false_bounds(exp(-mu * eta * T) * D2), *FAULTS),
)


def _stochastic_error(diameter: Expr, noise: Expr, modulus: Expr) -> Expr:
    return diameter / T**2 + 4 * noise * log(T) / (modulus**2 * T)


SCHEDULE_STEPS = (
    algebra(
        "Insert η = 2 log T/(uT), with u = μ, s = D² and v the noise constant.",
        (exp(-u * eta * T) * s + 2 * eta * v / u).subs(eta, 2 * log(T) / (u * T)),
        "==",
        _stochastic_error(s, v, u),
        u=POSITIVE,
        s=POSITIVE,
        v=POSITIVE,
        T=(2, oo),
    ),
    algebra("That step is at most 1/μ; write T = exp(x).", 2 * x, "<=", exp(x), cut_at=log(2), x=POSITIVE),
)
SCHEDULED = {**LONG_ENOUGH, **PROFILE_CURVATURE, "softplus": relation(Q.rho_T * kappa, "<=", Rational(1, 8))}

STRONG_RATE = Claim(
    id="3.2/rate",
    number="Theorem 3.2",
    title="The last iterate, on the schedule",
    setting="simulation",
    study="scheduled",
    hypotheses=SCHEDULED,
    statement=relation(Q.surrogate_mse, "<=", _stochastic_error(D2, V, mu)),
    also=STATIONARY,
    rests_on=("3.2/constant-step",),
    steps=SCHEDULE_STEPS,
    mutants=false_bounds(D2 / T**2),
)

OBJECTIVE_RATE = Claim(
    id="3.3/rate",
    number="Corollary 3.3",
    title="The objective at the last iterate",
    setting="simulation",
    study="scheduled",
    hypotheses={**SCHEDULED, **INTERIOR},
    statement=relation(
        Q.last_excess, "<=", L_J * _stochastic_error(D2, V, mu) + 16 * L_J * Q.rho_T * kappa / (7 * gamma)
    ),
    rests_on=("3.2/rate", "A.1/value-lower", "A.1/value-upper"),
    steps=(
        APPROXIMATION_ERROR,
        textbook(
            "Strong convexity",
            "It turns A.1's error into a distance between the minimisers.",
            Q.minimiser_distance**2,
            "<=",
            16 * rho * kappa / (7 * gamma),
        ),
        SQUARE_OF_SUM,
        textbook(
            "Descent lemma", "At a stationary point. This is checked run by run.", Q.smoothness_ratio, "<=", L_J / 2
        ),
    ),
    mutants=false_bounds(L_J * D2 / T**2),
)

COX_SCHEDULED = {
    **LONG_ENOUGH,
    **GROUPING,
    **EXACT_CURVATURE,
    "softplus": relation(Q.rho_T_cox * kappa, "<=", Rational(1, 9)),
    "budget": relation(CURVATURE_BOUND.subs(rho, Q.rho_T_cox), "<=", nu / 2),
}
HALF_BOUND = _stochastic_error(D2_cox, V_T, mu_cox) + X**2 * (L_q**2 * r**2 + 4 * Q.rho_T_cox * kappa) ** 2 / nu**2

COX_MEAN_SQUARE = Claim(
    id="B.8/mean-square",
    number="Theorem B.8",
    title="The mean squared error from the exact Cox fit",
    setting="simulation",
    study="cox",
    hypotheses=COX_SCHEDULED,
    statement=relation(Q.exact_mse, "<=", 2 * HALF_BOUND),
    also=STATIONARY,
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

FOUR_FIFTHS = (log(T) / T) ** Rational(4, 5)
COX_RATE = Claim(
    id="4.2/rate",
    number="Corollary 4.2",
    restated_in=("Corollary B.9",),
    title="The rate 4/5, with its constant made explicit",
    setting="simulation",
    study="cox",
    hypotheses={**COX_SCHEDULED, "fraction": relation(Q.c, "<", 1)},
    statement=relation(Q.exact_mse, "<=", Q.rate_constant * FOUR_FIFTHS),
    also=(relation(K, "<=", Q.k_c / Q.delta_T),),
    rests_on=("B.8/mean-square", "B/group-count"),
    steps=(
        algebra("A linear lower bound.", log(1 + delta), ">=", delta / 2, delta=UNIT),
        algebra(
            "So, with n = log(1/c) and y = log(1 + δ), the group count is at most k_c/δ.",
            1 + n / y,
            "<=",
            (1 + 2 * n) / delta,
            n=POSITIVE,
            delta=UNIT,
            y=(delta / 2, oo),
        ),
        algebra(
            "V_T and A_K have the form u + vK, and log T/T = δ⁵. So the noise and ρ_T are of order δ⁴.",
            (u + v * K) * delta**5,
            "<=",
            (u + v * k) * delta**4,
            u=POSITIVE,
            v=POSITIVE,
            k=POSITIVE,
            delta=UNIT,
            K=(0, k / delta),
        ),
        algebra(
            "So is the squared bias.",
            (L_q**2 * (delta / (1 + delta)) ** 2 + a * delta**4) ** 2,
            "<=",
            (L_q**2 + a) ** 2 * delta**4,
            L_q=POSITIVE,
            a=POSITIVE,
            delta=UNIT,
        ),
        textbook(
            "Evaluation of B.8",
            "The whole of its bound is below ours.",
            2 * HALF_BOUND,
            "<=",
            Q.rate_constant * FOUR_FIFTHS,
        ),
    ),
    mutants=false_bounds((log(T) / T) ** 2),
)

VANISHING = {"vanishing": relation(Q.condition, "<", Q.earlier_condition)}
EQUIVALENCE = Claim(
    id="4.3/equivalence",
    number="Theorem 4.3",
    title="√N times the distance between the estimators shrinks",
    setting="simulation",
    study="statistics",
    hypotheses=VANISHING,
    statement=relation(Q.scaled_distance, "<", Q.earlier_distance),
    rests_on=("4.1/distance",),
    steps=(
        algebra("r is below δ.", delta / (1 + delta), "<=", delta, delta=POSITIVE),
        algebra(
            "On the schedule both terms vanish as ℓ grows.",
            (sqrt(N) * (L_q**2 * delta**2 + rho * kappa)).subs(
                {delta: N ** Rational(-1, 4) / Q.ell, rho: 1 / (sqrt(N) * Q.ell)}
            ),
            "==",
            L_q**2 / Q.ell**2 + kappa / Q.ell,
            N=POSITIVE,
            ell=POSITIVE,
            L_q=POSITIVE,
            kappa=POSITIVE,
        ),
        textbook("Theorem 4.1", "With the constants at the fit.", Q.scaled_distance, "<=", 4 * X * Q.condition / nu),
    ),
    mutants=false_without("vanishing"),
)

NORMALITY = Claim(
    id="4.3/normality",
    number="Theorem 4.3",
    title="The compressed estimator's 95% intervals cover",
    setting="simulation",
    study="statistics",
    hypotheses=VANISHING,
    statement=relation(Q.coverage, "==", Rational(19, 20)),
    also=(relation(Q.mean_square_z, "==", 1),),
    rests_on=("4.3/equivalence",),
    steps=(
        textbook(
            "Asymptotic normality of the Cox estimator",
            "The paper takes it as given.",
            Q.exact_coverage,
            "==",
            Rational(19, 20),
        ),
        textbook("Slutsky's theorem", "It carries over.", Q.coverage, "==", Q.exact_coverage),
    ),
    mutants=(*false_bounds(Rational(4, 5)), *false_without("vanishing")),
)

SHIFTS = Claim(
    id="4.3/shifts",
    number="Theorem 4.3",
    title="The number of shifts grows slowly",
    setting="simulation",
    study="statistics",
    hypotheses={"schedule": relation(delta * N ** Rational(1, 4) * Q.ell, "==", 1)},
    statement=relation(K, "<=", Q.k_c * N ** Rational(1, 4) * Q.ell),
    rests_on=("B/group-count",),
    steps=COX_RATE.steps[:2],
    mutants=false_bounds(N ** Rational(1, 4)),
)

CLAIMS = (
    CONVEX_RATE,
    CONSTANT_STEP,
    STRONG_RATE,
    OBJECTIVE_RATE,
    COX_MEAN_SQUARE,
    COX_OBJECTIVE,
    COX_RATE,
    EQUIVALENCE,
    NORMALITY,
    SHIFTS,
)
