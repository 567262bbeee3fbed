"""What the softplus costs (B.4), and both approximations together (Theorem 4.1, restated in B.5 and B.6)."""

from sympy import Abs, Expr, Rational, oo

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, Mutant, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, kappa, nu, r, rho
from .shared import COMPRESSION, EXACT_CURVATURE, RHO_EIGHTH, SHIFT_CONDITION

a, c, t, y, D, W, S_0, S_1, S_2 = Q.variables("a c t y D W S_0 S_1 S_2")
EIGHTH = (0, Rational(1, 8))
soft_weight = c * W / (1 + rho * c * W)

WEIGHTED_MEAN = textbook(
    "Triangle inequality", "The two gradients are E[wx] and E[Wx].", Q.law_gradient_error, "<=", X * Q.weight_error
)
LEAST_SQUARES = algebra(
    "Both Hessians are least weighted sums of squares; S_k is the weighted k-th moment along a unit vector.",
    S_2 - 2 * t * S_1 + t**2 * S_0,
    "==",
    S_2 - S_1**2 / S_0 + S_0 * (t - S_1 / S_0) ** 2,
    S_0=POSITIVE,
    S_1=REAL,
    S_2=POSITIVE,
    t=REAL,
)
BOUNDED_SQUARE = algebra(
    "The best centre t lies among the values.", (y - t) ** 2, "<=", 4 * X**2, X=POSITIVE, y=(-X, X), t=(-X, X)
)

LAW_GRADIENT = Claim(
    id="B.4/gradient",
    number="Lemma B.4",
    title="The gradient error of the softplus is of first order",
    setting="law",
    hypotheses=RHO_EIGHTH,
    statement=relation(Q.law_gradient_error, "<=", 3 * X * rho * kappa),
    rests_on=("A.1/shift-lower", "A.1/shift-upper"),
    steps=(
        SHIFT_CONDITION,
        algebra("w − W from above.", soft_weight - W, "<=", (c - 1) * W, rho=UNIT, c=(1, oo), W=POSITIVE),
        algebra("And from below.", W - soft_weight, "<=", rho * c * W**2, rho=UNIT, c=(1, oo), W=POSITIVE),
        algebra("Take means, with a = ρκ.", c - 1 + c * a, "<=", 2 * a / (1 - a), a=UNIT, c=(1, 1 / (1 - a))),
        algebra("The constant.", 2 * a / (1 - a), "<=", 3 * a, a=EIGHTH),
        WEIGHTED_MEAN,
    ),
    mutants=false_bounds(Rational(19, 10) * X * rho * kappa, 3 * X * rho**2 * kappa, 3 * X * rho),
)

LAW_CURVATURE = Claim(
    id="B.4/curvature",
    number="Lemma B.4",
    title="The softplus loses little curvature",
    setting="law",
    hypotheses=RHO_EIGHTH,
    statement=relation(Q.law_curvature_loss, "<=", 16 * X**2 * rho * kappa),
    rests_on=("A/schur", "B.4/gradient"),
    steps=(
        LEAST_SQUARES,
        textbook("Monotonicity of the mean", "Square w ≤ cW.", Q.mean_w2, "<=", kappa / (1 - rho * kappa) ** 2),
        textbook(
            "Triangle inequality", "m = w − ρw².", Q.curvature_weight_error, "<=", Q.weight_error + rho * Q.mean_w2
        ),
        algebra("With a = ρκ.", 2 * a / (1 - a) + a / (1 - a) ** 2, "==", a * (3 - 2 * a) / (1 - a) ** 2, a=UNIT),
        algebra("The constant.", a * (3 - 2 * a) / (1 - a) ** 2, "<=", 4 * a, a=EIGHTH),
        BOUNDED_SQUARE,
        textbook(
            "A minimum is at most any value",
            "Evaluate both sums of squares at the centre that is best for m.",
            Q.law_curvature_loss,
            "<=",
            4 * X**2 * Q.curvature_weight_error,
        ),
    ),
    mutants=false_bounds(Rational(79, 10) * X**2 * rho * kappa, 16 * X**2 * rho**2 * kappa, 16 * X**2 * rho),
)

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
ADD_CURVATURE_LOSSES = textbook(
    "Weyl's inequality",
    "Add the two losses.",
    Q.curvature_loss,
    "<=",
    Q.grouping_curvature_loss + Q.softplus_curvature_loss,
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


def _gradient_mutants(factor: Expr) -> tuple[Mutant, ...]:
    grouping_terms = (Rational(68, 100) * L_q**2 * r**2, L_q**2 * r**3, L_q * r**2)
    return (
        *false_bounds(*(factor * (term + 4 * rho * kappa) for term in grouping_terms)),
        *false_bounds(factor * (L_q**2 * r**2 + Rational(19, 10) * rho * kappa)),
        *false_without("window", "leavers"),
    )


GRADIENT_BOUND = L_q**2 * r**2 + 4 * rho * kappa
CURVATURE_BOUND = X**2 * (5 * L_q**2 * r**2 / 2 + 20 * rho * kappa)
BUDGET = {"budget": relation(CURVATURE_BOUND, "<=", nu / 2)}

GRADIENT = Claim(
    id="4.1/gradient",
    number="Theorem 4.1",
    restated_in=("Proposition B.5",),
    title="The gradient of the compressed objective",
    setting="cox",
    hypotheses=COMPRESSION,
    statement=relation(Q.gradient_error, "<=", X * GRADIENT_BOUND),
    rests_on=("B.2/gradient", "B.3/envelope", "B.4/gradient"),
    steps=(
        ENVELOPE_FITS,
        algebra("B.4's constant, at 9κ/8.", 27 * a / 8, "<=", 4 * a, a=POSITIVE),
        ADD_GRADIENT_ERRORS,
    ),
    mutants=_gradient_mutants(X),
)

CURVATURE = Claim(
    id="4.1/curvature",
    number="Theorem 4.1",
    restated_in=("Proposition B.5",),
    title="The curvature of the compressed objective",
    setting="cox",
    hypotheses=COMPRESSION,
    statement=relation(Q.curvature_loss, "<=", CURVATURE_BOUND),
    rests_on=("B.2/curvature", "B.3/envelope", "B.4/curvature"),
    steps=(ENVELOPE_FITS, algebra("B.4's constant, at 9κ/8.", 18 * a, "<=", 20 * a, a=POSITIVE), ADD_CURVATURE_LOSSES),
    mutants=false_bounds(
        X**2 * (Rational(34, 100) * L_q**2 * r**2 + 20 * rho * kappa),
        X**2 * (5 * L_q**2 * r**2 / 2 + Rational(79, 10) * rho * kappa),
    ),
)

DISTANCE = Claim(
    id="4.1/distance",
    number="Theorem 4.1",
    restated_in=("Theorem B.6",),
    title="The distance between the minimisers",
    setting="cox-box",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE},
    statement=relation(Q.minimiser_distance, "<=", X * GRADIENT_BOUND / nu),
    rests_on=("4.1/gradient",),
    steps=DISTANCE_STEPS,
    mutants=_gradient_mutants(X / nu),
)

TRANSFER = Claim(
    id="B.6/curvature",
    number="Theorem B.6",
    title="The compressed objective keeps half the curvature",
    setting="cox",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE, **BUDGET},
    statement=relation(Q.surrogate_curvature, ">=", nu / 2),
    rests_on=("4.1/curvature",),
    steps=(
        textbook("Weyl's inequality", "For the least eigenvalue.", Q.surrogate_curvature, ">=", nu - Q.curvature_loss),
        algebra("The loss D is within the budget.", nu - D, ">=", nu / 2, nu=POSITIVE, D=(0, nu / 2)),
    ),
    mutants=false_bounds(9 * nu / 10),
)

CLAIMS = (LAW_GRADIENT, LAW_CURVATURE, GRADIENT, CURVATURE, DISTANCE, TRANSFER)
