"""Theorem 3.1: the rate of the averaged iterate for a convex objective."""

from sympy import Rational, log, oo, sqrt

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import D2, C, T, V, eta, kappa, rho
from .shared import RHO_EIGHTH

a, k, s, v, y = Q.variables("a k s v y")

DESCENT_STEPS = (
    textbook(
        "A projection is non-expansive",
        "With unbiasedness, expand the square.",
        Q.next_squared_distance,
        "<=",
        Q.squared_distance - 2 * eta * Q.iterate_slope + eta**2 * Q.gradient_moment,
    ),
    textbook("Convexity", "The slope is at least the gap.", Q.iterate_slope, ">=", Q.joint_gap),
    algebra(
        "For any smoothness constant k, the step is small enough to absorb the gap's term.",
        4 * k * eta**2 / rho,
        "<=",
        eta,
        k=POSITIVE,
        rho=UNIT,
        eta=(0, rho / (4 * k)),
    ),
)
CONVEX_RECURSION = Claim(
    id="3.1/recursion",
    number="Theorem 3.1",
    title="One step, convex case",
    setting="mixture",
    hypotheses={**RHO_EIGHTH, "step": relation(eta, "<=", rho / (4 * C))},
    needless=("softplus",),
    statement=relation(Q.next_squared_distance + eta * Q.joint_gap, "<=", Q.squared_distance + 2 * eta**2 * V),
    rests_on=("A/unbiased", "A.2/expected-smoothness"),
    steps=DESCENT_STEPS,
    mutants=(*false_bounds(Q.squared_distance), *false_without("step")),
)

CONVEX_BOUND = 4 * C * D2 + V / (2 * C) + 8 * kappa / 7
APPROXIMATION_ERROR = algebra(
    "A.1's error at a = ρκ ≤ 1/8.", -rho / 2 - log(1 - a), "<=", 8 * a / 7, rho=UNIT, a=(0, Rational(1, 8))
)
CONVEX_RATE = Claim(
    id="3.1/rate",
    number="Theorem 3.1",
    title="The averaged iterate, convex case",
    setting="simulation",
    study="averaged",
    schedule=(relation(rho, "==", 1 / sqrt(T)), relation(eta, "==", 1 / (4 * C * sqrt(T)))),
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

CLAIMS = (CONVEX_RECURSION, CONVEX_RATE)
