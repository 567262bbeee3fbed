"""Lemma A.4: the restricted secant inequality of the joint objective."""

from sympy import Abs, Rational

from .. import quantities as Q
from ..claim import POSITIVE, REAL, Claim, algebra, false_bounds, relation, textbook
from ..quantities import B, G, gamma, mu
from .shared import PROFILE_CURVATURE, RHO_EIGHTH, SQUARE_OF_SUM

A, d, S, u, v, w, x, y, D_1, D_2, Delta, w_star = Q.variables("A d S u v w x y D_1 D_2 Delta w_star")

_mu_terms = (2 / gamma, 4 * G**2 / gamma, 16 * B, 8)
RESTRICTED_SECANT = Claim(
    id="A.4/restricted-secant",
    number="Lemma A.4",
    title="The restricted secant inequality",
    setting="mixture",
    hypotheses={**RHO_EIGHTH, **PROFILE_CURVATURE},
    statement=relation(Q.secant, ">=", mu * Q.squared_distance),
    rests_on=("A.3/secant", "A/shift-curvature"),
    steps=(
        algebra(
            "The loss changes by Δ; by convexity its slopes at the two ends are Δ + D₁ and Δ − D₂.",
            w * (Delta + D_1) - w_star * (Delta - D_2) - (w - w_star) * v,
            ">=",
            (w - w_star) * (Delta - v),
            w=POSITIVE,
            w_star=POSITIVE,
            D_1=POSITIVE,
            D_2=POSITIVE,
            Delta=REAL,
            v=REAL,
        ),
        algebra(
            "In A.3, |d| ≤ 4B + 1.",
            d**2 / (1 + Abs(d)),
            ">=",
            d**2 / (4 * B + 2),
            B=POSITIVE,
            d=(-4 * B - 1, 4 * B + 1),
        ),
        textbook(
            "Monotonicity of the mean", "Average over atoms and groups.", Q.secant, ">=", Q.secant_energy / (4 * B + 2)
        ),
        SQUARE_OF_SUM,
        algebra(
            "Divide by the mean curvature y, which is at least 1/2.",
            (2 * G**2 * u**2 * y + 2 * A) / y,
            "<=",
            2 * G**2 * u**2 + 4 * A,
            G=POSITIVE,
            u=POSITIVE,
            A=POSITIVE,
            y=(Rational(1, 2), 1),
        ),
        textbook(
            "Mean value inequality",
            "The losses are G-Lipschitz, which bounds the shifts' part.",
            Q.squared_distance,
            "<=",
            (1 + 2 * G**2) * Q.parameter_distance**2 + 4 * Q.secant_energy,
        ),
        textbook(
            "Strong convexity",
            "The secant is at least the profile's Bregman divergence.",
            Q.secant,
            ">=",
            gamma * Q.parameter_distance**2 / 2,
        ),
        algebra(
            "Combine the three, with S the secant and x the squared distance in the parameter.",
            (1 + 2 * G**2) * x + 4 * A,
            "<=",
            S / mu,
            G=POSITIVE,
            B=POSITIVE,
            gamma=POSITIVE,
            S=POSITIVE,
            x=(0, 2 * S / gamma),
            A=(0, (4 * B + 2) * S),
        ),
    ),
    mutants=false_bounds(
        Rational(11, 10) * mu * Q.squared_distance,
        *(Q.squared_distance / (sum(_mu_terms) - term) for term in _mu_terms),
    ),
)

CLAIMS = (RESTRICTED_SECANT,)
