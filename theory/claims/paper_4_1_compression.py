"""Theorem 4.1, restated in B.5 and B.6: what grouping and the softplus cost together."""

from sympy import Abs, Expr, Rational, oo, sqrt

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, Mutant, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, epsilon, kappa, nu, r, rho
from .paper_b_03_moment_envelope import GROUP_MOMENT
from .shared import COMPRESSION, EXACT_CURVATURE, GROUPING, HALF, sharper

a, D, t = Q.variables("a D t")

GRADIENT_BOUND = L_q**2 * r**2 + 4 * rho * kappa
ENVELOPE_FITS = algebra(
    "With a = ρκ, every group meets B.4's hypothesis.", 9 * a / 8, "<=", Rational(1, 8), a=(0, Rational(1, 9))
)
ADD_GRADIENT_ERRORS = textbook(
    "Triangle inequality",
    "Add the two errors.",
    Q.gradient_error,
    "<=",
    Q.grouping_gradient_error + Q.softplus_gradient_error,
)


def _gradient_mutants(factor: Expr) -> tuple[Mutant, ...]:
    grouping_terms = (Rational(68, 100) * L_q**2 * r**2, L_q**2 * r**3, L_q * r**2)
    return (
        *false_bounds(*(factor * (term + 4 * rho * kappa) for term in grouping_terms)),
        *false_bounds(factor * (L_q**2 * r**2 + Rational(19, 10) * rho * kappa)),
        *false_without("window", "leavers"),
    )


GRADIENT = Claim(
    id="4.1/gradient",
    number="Theorem 4.1",
    restated_in=("Proposition B.5",),
    title="The gradient of the compressed objective",
    setting="cox",
    hypotheses=COMPRESSION,
    needless=("softplus",),
    statement=relation(Q.gradient_error, "<=", X * GRADIENT_BOUND),
    rests_on=("B.2/gradient", "B.3/envelope", "B.4/gradient"),
    steps=(
        ENVELOPE_FITS,
        algebra("B.4's constant, at 9κ/8.", 27 * a / 8, "<=", 4 * a, a=POSITIVE),
        ADD_GRADIENT_ERRORS,
    ),
    mutants=_gradient_mutants(X),
)

SHARP_GRADIENT_BOUND = (12 - 8 * sqrt(2)) * epsilon**2 + 2 * rho * GROUP_MOMENT
SHARP_GRADIENT = sharper(
    GRADIENT,
    X * SHARP_GRADIENT_BOUND,
    hypotheses=GROUPING,
    rests_on=("B.2/gradient-sharp", "B.3/envelope-sharp", "B.4/gradient-sharp"),
    steps=(
        textbook(
            "Triangle inequality",
            "Average over the groups.",
            Q.softplus_gradient_error,
            "<=",
            2 * X * rho * Q.group_moment,
        ),
        ADD_GRADIENT_ERRORS,
        algebra(
            "It improves on the paper's bound.",
            SHARP_GRADIENT_BOUND,
            "<=",
            GRADIENT_BOUND,
            L_q=(1, oo),
            r=(0, HALF / L_q),
            rho=UNIT,
            kappa=(1, oo),
        ),
    ),
)

CURVATURE_BOUND = X**2 * (5 * L_q**2 * r**2 / 2 + 20 * rho * kappa)
ADD_CURVATURE_LOSSES = textbook(
    "Weyl's inequality",
    "Add the two losses.",
    Q.curvature_loss,
    "<=",
    Q.grouping_curvature_loss + Q.softplus_curvature_loss,
)
CURVATURE = Claim(
    id="4.1/curvature",
    number="Theorem 4.1",
    restated_in=("Proposition B.5",),
    title="The curvature of the compressed objective",
    setting="cox",
    hypotheses=COMPRESSION,
    needless=("softplus",),
    statement=relation(Q.curvature_loss, "<=", CURVATURE_BOUND),
    rests_on=("B.2/curvature", "B.3/envelope", "B.4/curvature"),
    steps=(ENVELOPE_FITS, algebra("B.4's constant, at 9κ/8.", 18 * a, "<=", 20 * a, a=POSITIVE), ADD_CURVATURE_LOSSES),
    mutants=false_bounds(
        X**2 * (Rational(34, 100) * L_q**2 * r**2 + 20 * rho * kappa),
        X**2 * (5 * L_q**2 * r**2 / 2 + Rational(79, 10) * rho * kappa),
    ),
)

SHARP_CURVATURE = sharper(
    CURVATURE,
    X**2 * ((6 - 4 * sqrt(2)) * epsilon**2 + 8 * rho * GROUP_MOMENT),
    hypotheses=GROUPING,
    rests_on=("B.2/curvature-sharp", "B.3/envelope-sharp", "B.4/curvature-sharp"),
    steps=(
        textbook(
            "Weyl's inequality",
            "Average over the groups.",
            Q.softplus_curvature_loss,
            "<=",
            8 * X**2 * rho * Q.group_moment,
        ),
        ADD_CURVATURE_LOSSES,
    ),
)

DISTANCE_STEPS = (
    textbook("Strong convexity", "Of the exact objective.", Q.exact_secant, ">=", nu * Q.minimiser_distance**2),
    textbook(
        "First-order optimality",
        "Add the variational inequalities of the two minimisers.",
        Q.exact_secant,
        "<=",
        Q.error_along_bias,
    ),
    textbook(
        "Cauchy-Schwarz inequality",
        "What remains is the gradient error at the surrogate's minimiser.",
        Abs(Q.error_along_bias),
        "<=",
        Q.error_at_minimiser * Q.minimiser_distance,
    ),
    algebra(
        "A distance t beyond D/ν would break that chain.",
        nu * t**2,
        ">",
        D * t,
        nu=POSITIVE,
        D=POSITIVE,
        t=(D / nu, oo),
    ),
)
DISTANCE = Claim(
    id="4.1/distance",
    number="Theorem 4.1",
    restated_in=("Theorem B.6",),
    title="The distance between the minimisers",
    setting="cox-box",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE},
    needless=("softplus",),
    statement=relation(Q.minimiser_distance, "<=", X * GRADIENT_BOUND / nu),
    rests_on=("4.1/gradient",),
    steps=DISTANCE_STEPS,
    mutants=_gradient_mutants(X / nu),
)

SHARP_DISTANCE = sharper(
    DISTANCE,
    X * SHARP_GRADIENT_BOUND / nu,
    hypotheses={**GROUPING, **EXACT_CURVATURE},
    rests_on=("4.1/gradient-sharp",),
)

CLAIMS = (GRADIENT, SHARP_GRADIENT, CURVATURE, SHARP_CURVATURE, DISTANCE, SHARP_DISTANCE)
