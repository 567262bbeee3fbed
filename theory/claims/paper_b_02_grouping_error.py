"""Proposition B.2: what grouping costs in gradient and curvature."""

from sympy import Derivative, Rational, exp, log, oo, sqrt, tanh

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, epsilon, r
from .paper_b_01_nearby_risk_sets import LEAVER_MASS, MIXTURE_VARIANCE, SMALL
from .shared import GROUPING, sharper

a, b, D, f, t, u, y, eps = Q.variables("a b D f t u y varepsilon")
F, F_1, Z, Z_1 = Q.variables("F F_1 Z Z_1")

QUOTIENT_RULE = algebra(
    "A tilted mean is F/Z, with Z = Σ exp(t a_i) and F = Σ f_i exp(t a_i). If their derivatives are Z₁ and F₁, its own "
    "is a covariance.",
    Derivative((F + F_1 * t) / (Z + Z_1 * t), t).doit().subs(t, 0),
    "==",
    F_1 / Z - (F / Z) * (Z_1 / Z),
    F=REAL,
    F_1=REAL,
    Z=POSITIVE,
    Z_1=REAL,
)
REWEIGHTING = Claim(
    id="B.2/reweighting",
    number="Proposition B.2",
    title="Exponential reweighting moves a mean little",
    setting="law",
    statement=relation(Q.reweighting_error, "<=", Q.osc_f * Q.osc_a / 4),
    steps=(
        QUOTIENT_RULE,
        textbook("Cauchy-Schwarz inequality", "For the covariance.", Q.cov_fa**2, "<=", Q.var_f * Q.var_a),
        textbook("Popoviciu's inequality", "For f, and likewise for a.", Q.var_f, "<=", Q.osc_f**2 / 4),
        algebra(
            "Its constant: values in [a, b] with mean y have a variance of at most the left side.",
            (b - y) * (y - a),
            "<=",
            (b - a) ** 2 / 4,
            a=REAL,
            b=REAL,
            y=REAL,
        ),
    ),
    mutants=false_bounds(Rational(2499, 10000) * Q.osc_f * Q.osc_a),
)

SHARP_REWEIGHTING = sharper(
    REWEIGHTING,
    Q.osc_f * tanh(Q.osc_a / 4),
    steps=(
        algebra(
            "With b² = exp(osc a), a set of uniform mass f gains at most this much.",
            b**2 * f / (b**2 * f + 1 - f) - f,
            "<=",
            (b - 1) / (b + 1),
            b=(1, oo),
            f=UNIT,
        ),
        algebra("That is the hyperbolic tangent.", (exp(a / 2) - 1) / (exp(a / 2) + 1), "==", tanh(a / 4), a=POSITIVE),
        textbook(
            "Duality of total variation", "For any array f.", Q.reweighting_error, "<=", Q.osc_f * Q.total_variation
        ),
    ),
)

AVERAGE_GRADIENTS = textbook(
    "Triangle inequality", "Average over the groups.", Q.grouping_gradient_error, "<=", Q.group_gradient_gap
)
GROUPED_GRADIENT = Claim(
    id="B.2/gradient",
    number="Proposition B.2",
    title="The gradient error of grouping is of second order",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.grouping_gradient_error, "<=", X * L_q**2 * r**2),
    rests_on=("B.1/value", "B.1/gradient", "B.2/reweighting"),
    steps=(
        textbook(
            "Duality of the norm",
            "Apply the reweighting inequality along every unit vector.",
            Q.group_gradient_gap,
            "<=",
            Q.normaliser_gap * Q.gradient_gap / 4,
        ),
        algebra(
            "Insert B.1.", a * D / 4, "<=", X * eps**2, X=POSITIVE, varepsilon=SMALL, a=(0, 2 * eps), D=(0, 2 * X * eps)
        ),
        AVERAGE_GRADIENTS,
    ),
    mutants=(
        *false_bounds(Rational(68, 100) * X * L_q**2 * r**2, X * L_q**2 * r**3, X * L_q * r**2),
        *false_without("window", "leavers"),
    ),
)

TILT = 6 - 4 * sqrt(2)
TILT_STEPS = (
    textbook("Proof of B.1", "The oscillation of the a_i.", Q.normaliser_gap, "<=", -log(1 - epsilon)),
    algebra(
        "With u² = 1 − ε, the tangent tanh(osc a / 4) is at most (1 − u)/(1 + u).",
        (1 - u) / (1 + u),
        "<=",
        TILT * (1 - u**2),
        u=(1 / sqrt(2), 1),
    ),
)
SHARP_GROUPED_GRADIENT = sharper(
    GROUPED_GRADIENT,
    (12 - 8 * sqrt(2)) * X * epsilon**2,
    rests_on=("B.1/gradient", "B.2/reweighting-sharp"),
    steps=(
        *TILT_STEPS,
        textbook(
            "Duality of the norm",
            "Along every unit vector.",
            Q.group_gradient_gap,
            "<=",
            Q.gradient_gap * tanh(Q.normaliser_gap / 4),
        ),
        AVERAGE_GRADIENTS,
    ),
)

AVERAGE_HESSIANS = textbook(
    "A covariance is positive semidefinite",
    "Drop the covariance of the gradients from ∇²Φ_k, and average over the groups.",
    Q.grouping_curvature_loss,
    "<=",
    Q.group_hessian_gap,
)
GROUPED_CURVATURE = Claim(
    id="B.2/curvature",
    number="Proposition B.2",
    title="Grouping loses little curvature",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.grouping_curvature_loss, "<=", 5 * X**2 * L_q**2 * r**2 / 2),
    rests_on=("B.1/value", "B.1/hessian", "B.2/reweighting"),
    steps=(
        QUOTIENT_RULE,
        textbook(
            "Rayleigh's principle",
            "Apply the reweighting inequality to every quadratic form.",
            Q.group_hessian_gap,
            "<=",
            Q.normaliser_gap * Q.hessian_gap / 4,
        ),
        algebra(
            "Insert B.1.",
            a * D / 4,
            "<=",
            5 * X**2 * eps**2 / 2,
            X=POSITIVE,
            varepsilon=SMALL,
            a=(0, 2 * eps),
            D=(0, 5 * X**2 * eps),
        ),
        AVERAGE_HESSIANS,
    ),
    mutants=false_bounds(Rational(34, 100) * X**2 * L_q**2 * r**2, 5 * X**2 * L_q**2 * r**3 / 2),
)

SHARP_GROUPED_CURVATURE = sharper(
    GROUPED_CURVATURE,
    TILT * X**2 * epsilon**2,
    rests_on=("B.2/curvature-conjecture",),
    steps=(algebra("That claim is this bound, and it improves on the paper's.", TILT, "<", Rational(5, 2)),),
)

A_i, A_j, g, g_i, g_j, H_i, H_j, x, alpha = Q.variables("A_i A_j g g_i g_j H_i H_j x alpha")
_tilted = u * A_i
_pair_term = (A_j - A_i) * (H_i - H_j) - A_i * A_j * (g_i - g_j) ** 2
PAIR_STEPS = (
    algebra(
        "Along a unit vector, with X = 1 and A = exp(a) scaled to mean 1, the curvature lost is a sum over pairs of "
        "events. Here for two, of masses u and 1 − u.",
        (u - _tilted) * (H_i - H_j) - _tilted * (1 - _tilted) * (g_i - g_j) ** 2,
        "==",
        (u * (1 - u) * _pair_term).subs(A_j, (1 - _tilted) / (1 - u)),
        u=UNIT,
        A_i=(0, 1 / u),
        g_i=REAL,
        g_j=REAL,
        H_i=POSITIVE,
        H_j=POSITIVE,
    ),
    LEAVER_MASS,
    MIXTURE_VARIANCE,
    algebra(
        "Let i be the earlier event. If A_j ≤ A_i, the pair's term is at most ε(A_i − A_j), as H_j − H_i ≤ αH_j.",
        _pair_term.subs(H_i, (1 - alpha) * H_j + y),
        "<=",
        eps * (A_i - A_j),
        varepsilon=UNIT,
        alpha=(0, eps),
        A_i=POSITIVE,
        A_j=(0, A_i),
        H_j=UNIT,
        y=POSITIVE,
        g_i=REAL,
        g_j=REAL,
    ),
    algebra(
        "Otherwise the leavers' share t of the subjects exceeds α, and A_j/A_i = (1 − α)/(1 − t).",
        (A_i * A_j / (A_j - A_i)).subs(A_j, A_i * (1 - alpha) / (1 - t)),
        ">=",
        (1 - eps) * (1 - alpha) / (eps - alpha),
        varepsilon=UNIT,
        t=(0, eps),
        alpha=(0, t),
        A_i=(1 - eps, oo),
    ),
    algebra(
        "So the term is at most α(H_A + kD²)(A_j − A_i), with D = |g_A − g_j| and k the left side at x = α/ε.",
        (1 - eps * x) * (1 - (1 - eps) * x / (1 - x)),
        "<=",
        1 - x,
        varepsilon=UNIT,
        x=UNIT,
    ),
    algebra(
        "With g = |g_A|, H_A ≤ 1 − g² and D ≤ 1 + g. So here too the term is at most ε|A_i − A_j|.",
        1 - g**2 + (1 - x) * (1 + g) ** 2,
        "<=",
        1 / x,
        x=UNIT,
        g=REAL,
    ),
)
BEST_CURVATURE = sharper(
    GROUPED_CURVATURE,
    TILT * X**2 * epsilon**2,
    id="B.2/curvature-conjecture",
    title="The best constant for the curvature lost to grouping",
    rests_on=(),
    steps=(
        *PAIR_STEPS,
        algebra(
            "With A between a² and b², the pairs' sum of |A_i − A_j| is at most the left side. The right is "
            "tanh(osc a / 4).",
            (b**2 - 1) * (1 - a**2) / (b**2 - a**2),
            "<=",
            (b - a) / (b + a),
            a=UNIT,
            b=(1, oo),
        ),
        textbook(
            "Jensen's inequality",
            "It gives that left side. Sum over the pairs, and average over the groups.",
            Q.grouping_curvature_loss,
            "<=",
            X**2 * epsilon * tanh(Q.normaliser_gap / 4),
        ),
        *TILT_STEPS,
    ),
)

CLAIMS = (
    REWEIGHTING,
    SHARP_REWEIGHTING,
    GROUPED_GRADIENT,
    SHARP_GROUPED_GRADIENT,
    GROUPED_CURVATURE,
    SHARP_GROUPED_CURVATURE,
    BEST_CURVATURE,
)
