"""Proposition B.2: what grouping costs in gradient and curvature."""

from sympy import Derivative, Function, Rational, exp, log, oo, sqrt, tanh

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, X, epsilon, r
from .paper_b_01_nearby_risk_sets import SMALL
from .shared import GROUPING, sharper

a, b, D, f, t, u, y, eps = Q.variables("a b D f t u y varepsilon")

_total = Function("F")(t)
_partition = Function("Z")(t)
QUOTIENT_RULE = algebra(
    "A tilted mean is F/Z, with Z = Σ exp(t a_i) and F = Σ f_i exp(t a_i); its derivative is a covariance.",
    Derivative(_total / _partition, t),
    "==",
    _total.diff(t) / _partition - (_total / _partition) * (_partition.diff(t) / _partition),
    t=REAL,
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
    rests_on=("B.1/hessian-sharp", "B.2/reweighting-sharp"),
    steps=(
        *TILT_STEPS,
        textbook(
            "Rayleigh's principle",
            "For every quadratic form.",
            Q.group_hessian_gap,
            "<=",
            Q.hessian_gap * tanh(Q.normaliser_gap / 4),
        ),
        AVERAGE_HESSIANS,
    ),
)

CURVATURE_CONJECTURE = sharper(
    GROUPED_CURVATURE,
    TILT * X**2 * epsilon**2,
    id="B.2/curvature-conjecture",
    title="A conjecture, with no proof: the best constant for the curvature",
    rests_on=(),
    steps=(),
)

CLAIMS = (
    REWEIGHTING,
    SHARP_REWEIGHTING,
    GROUPED_GRADIENT,
    SHARP_GROUPED_GRADIENT,
    GROUPED_CURVATURE,
    SHARP_GROUPED_CURVATURE,
    CURVATURE_CONJECTURE,
)
