"""Theorem 3.2: the rate of the last iterate when the profile is strongly convex."""

from sympy import Expr, Rational, exp, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, Step, algebra, false_bounds, false_without, relation, textbook
from ..quantities import D2, C, T, V, eta, kappa, mu, rho
from .paper_3_1_convex_rate import CONVEX_RECURSION, DESCENT_STEPS
from .shared import FAULTS, LONG_ENOUGH, PROFILE_CURVATURE, RHO_EIGHTH, STATIONARY

s, u, v, x, y = Q.variables("s u v x y")


def contraction_steps(modulus: Expr) -> tuple[Step, ...]:
    text = "With the restricted secant inequality. The slope is at least the mean of its two lower bounds."
    return (
        *DESCENT_STEPS,
        textbook("First-order optimality", text, Q.iterate_slope, ">=", modulus * Q.squared_distance),
    )


CONTRACTION = Claim(
    id="3.2/recursion",
    number="Theorem 3.2",
    title="One step, strongly convex case",
    setting="mixture",
    hypotheses={**CONVEX_RECURSION.hypotheses, **PROFILE_CURVATURE, "contraction": relation(eta, "<=", 1 / mu)},
    needless=("contraction",),
    statement=relation(Q.next_squared_distance, "<=", (1 - mu * eta) * Q.squared_distance + 2 * eta**2 * V),
    rests_on=("A/unbiased", "A.2/expected-smoothness", "A.4/restricted-secant"),
    steps=contraction_steps(mu),
    mutants=(
        *false_bounds((1 - mu * eta) * Q.squared_distance, (1 - 10 * mu * eta) * Q.squared_distance + 2 * eta**2 * V),
        *false_without("step"),
    ),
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
    predictions=STATIONARY,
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

SCHEDULE = (relation(rho, "==", Q.rho_T), relation(eta, "==", Q.rho_T / (4 * C)))
SCHEDULED = {**LONG_ENOUGH, **PROFILE_CURVATURE, "softplus": relation(Q.rho_T * kappa, "<=", Rational(1, 8))}


def stochastic_error(diameter: Expr, noise: Expr, modulus: Expr) -> Expr:
    return diameter / T**2 + 4 * noise * log(T) / (modulus**2 * T)


SCHEDULE_STEPS = (
    algebra(
        "Insert η = 2 log T/(uT), with u = μ, s = D² and v the noise constant.",
        (exp(-u * eta * T) * s + 2 * eta * v / u).subs(eta, 2 * log(T) / (u * T)),
        "==",
        stochastic_error(s, v, u),
        u=POSITIVE,
        s=POSITIVE,
        v=POSITIVE,
        T=(2, oo),
    ),
    algebra("That step is at most 1/μ; write T = exp(x).", 2 * x, "<=", exp(x), cut_at=log(2), x=POSITIVE),
)
STRONG_RATE = Claim(
    id="3.2/rate",
    number="Theorem 3.2",
    title="The last iterate, on the schedule",
    setting="simulation",
    study="scheduled",
    schedule=SCHEDULE,
    hypotheses=SCHEDULED,
    statement=relation(Q.surrogate_mse, "<=", stochastic_error(D2, V, mu)),
    predictions=STATIONARY,
    rests_on=("3.2/constant-step",),
    steps=SCHEDULE_STEPS,
    mutants=false_bounds(D2 / T**2),
)

CLAIMS = (CONTRACTION, CONSTANT_STEP, STRONG_RATE)
