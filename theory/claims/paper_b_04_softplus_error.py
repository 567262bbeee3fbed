"""Lemma B.4: what the softplus costs in gradient and curvature."""

from sympy import Rational, oo

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, relation, textbook
from ..quantities import X, kappa, rho
from .shared import RHO_EIGHTH, SHIFT_CONDITION, sharper

a, c, t, W, x, y, S_0, S_1, S_2 = Q.variables("a c t W x y S_0 S_1 S_2")

soft_weight = c * W / (1 + rho * c * W)
EIGHTH = (0, Rational(1, 8))
WEIGHTED_MEAN = textbook(
    "Triangle inequality", "The two gradients are E[wx] and E[Wx].", Q.law_gradient_error, "<=", X * Q.weight_error
)
LAW_GRADIENT = Claim(
    id="B.4/gradient",
    number="Lemma B.4",
    title="The gradient error of the softplus is of first order",
    setting="law",
    hypotheses=RHO_EIGHTH,
    needless=("softplus",),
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

SHARP_LAW_GRADIENT = sharper(
    LAW_GRADIENT,
    2 * X * rho * kappa,
    hypotheses={},
    rests_on=("A.1/shift-upper",),
    steps=(
        SHIFT_CONDITION,
        textbook(
            "Linearity of the mean",
            "As E[w] = 1, the error is twice the shortfall.",
            Q.weight_error + 1,
            "==",
            2 * Q.weight_deficit + Q.mean_w,
        ),
        algebra("The shortfall, for any c ≥ 1.", W - soft_weight, "<=", rho * W**2, rho=UNIT, c=(1, oo), W=POSITIVE),
        WEIGHTED_MEAN,
    ),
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
LAW_CURVATURE = Claim(
    id="B.4/curvature",
    number="Lemma B.4",
    title="The softplus loses little curvature",
    setting="law",
    hypotheses=RHO_EIGHTH,
    needless=("softplus",),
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

SHARP_LAW_CURVATURE = sharper(
    LAW_CURVATURE,
    8 * X**2 * rho * kappa,
    hypotheses={},
    rests_on=("A/schur", "A.1/shift-lower", "A.1/shift-upper"),
    steps=(
        algebra(
            "If a = ρκ ≥ 1/8 the bound exceeds X², and so any variance. Otherwise 1 < c ≤ 8/7.",
            X**2,
            "<=",
            8 * X**2 * a,
            X=POSITIVE,
            a=(Rational(1, 8), oo),
        ),
        algebra(
            "With x = ρW, m/W is the left side. So W − m ≤ 2ρW².",
            c / (1 + c * x) ** 2,
            ">=",
            1 - 2 * x,
            c=(1, Rational(8, 7)),
            x=POSITIVE,
        ),
        LEAST_SQUARES,
        BOUNDED_SQUARE,
        textbook(
            "A minimum is at most any value",
            "At the centre that is best for m, only the shortfall counts.",
            Q.law_curvature_loss,
            "<=",
            4 * X**2 * Q.curvature_weight_deficit,
        ),
    ),
)

CLAIMS = (LAW_GRADIENT, SHARP_LAW_GRADIENT, LAW_CURVATURE, SHARP_LAW_CURVATURE)
