"""Our sharper forms of the paper's bounds. docs/sharper-bounds.md writes their proofs out."""

from dataclasses import replace
from typing import Any

from sympy import Derivative, Expr, Rational, exp, log, oo, sqrt, tanh

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, relation, textbook
from ..quantities import G_R, G, K, L_q, V, X, epsilon, kappa, nu, r, rho
from . import approximation, compression, grouping, method
from .approximation import phi
from .compression import soft_weight
from .shared import EXACT_CURVATURE, GROUPING, HALF, SHIFT_CONDITION

a, b, c, f, u, x, y, W, W_0, alpha, eps = Q.variables("a b c f u x y W W_0 alpha varepsilon")
g_A, g_v, H_A, H_v = Q.variables("g_A g_v H_A H_v")
ALMOST = Rational(99, 100)


def _sharper(original: Claim, bound: Expr, shrink: Expr = ALMOST, **changes: Any) -> Claim:
    """The same left side under our bound. Its mutant is that bound times `shrink`."""
    fields = {
        "id": f"{original.id}-sharp",
        "statement": relation(original.lhs, original.statement.rel_op, bound),
        "mutants": false_bounds(shrink * bound),
        "also": (),
        "restated_in": (),
        "ours": True,
    }
    return replace(original, **(fields | changes))


VALUE_CEILING = _sharper(approximation.VALUE_LOWER, phi(rho * kappa), steps=approximation.VALUE_LOWER_STEPS)

VALUE_FLOOR = _sharper(
    approximation.VALUE_UPPER,
    exp(-phi(rho)),
    title="The profile is below the exact objective by a definite amount",
    hypotheses={},
    statement=relation(Q.value_error, ">=", phi(rho)),
    mutants=false_bounds(phi(rho) / ALMOST),
    steps=(
        algebra("The softplus is concave in W.", Derivative(log(1 + b * W), (W, 2)), "<=", 0, b=POSITIVE, W=POSITIVE),
        textbook("Jensen's inequality", "At every shift.", Q.mean_h, "<=", log(1 + rho * Q.c_shift) / rho),
        algebra(
            "Take the shift with c = 1/(1 − ρ).",
            (log(1 + rho * c) / rho - log(c) - 1).subs(c, 1 / (1 - rho)),
            "==",
            -phi(rho),
            rho=UNIT,
        ),
    ),
)

_crossing = c * W_0 / (1 + rho * c * W_0)
NOISE = _sharper(
    method.NOISE,
    5 * V / 8,
    hypotheses={},
    rests_on=("A.1/shift-upper",),
    steps=(
        method.OPTIMUM_CONDITION,
        algebra(
            "w crosses W once, at W₀ = (c − 1)/(ρc), and increases with it.",
            ((W - soft_weight) * (W + soft_weight - W_0 - _crossing)).subs(W_0, (c - 1) / (rho * c)),
            ">=",
            0,
            rho=UNIT,
            c=(1, oo),
            W=POSITIVE,
        ),
        textbook(
            "Monotonicity of the mean", "Since E[w] = E[W], that gives E[w²] ≤ E[W²].", Q.optimum_mean_w2, "<=", kappa
        ),
        algebra("An uneven split of the square.", (x + y) ** 2, "<=", 5 * x**2 / 4 + 5 * y**2, x=REAL, y=REAL),
        algebra(
            "Average over the groups, with y = E[w²].",
            5 * G_R**2 / 4 + 5 * K * G**2 * y + K * (y - 1),
            "<=",
            5 * V / 8,
            **method.GENERIC_CONSTANTS,
            y=(1, kappa),
        ),
    ),
)

EXPECTED_SMOOTHNESS = _sharper(
    method.EXPECTED_SMOOTHNESS,
    Rational(13, 16) * method.EXPECTED_SMOOTHNESS.rhs,
    Rational(9, 10),
    rests_on=("A.2/noise-sharp", "A/softplus-identities"),
    steps=(
        *method.COCOERCIVITY_STEPS,
        method.SMOOTHNESS_COVERS,
        algebra("An uneven split of the square.", (x + y) ** 2, "<=", 13 * x**2 / 5 + 13 * y**2 / 8, x=REAL, y=REAL),
        algebra(
            "The two parts are at most 5b/8 and 2a, with b = V and a = C·gap/ρ.",
            Rational(13, 5) * (5 * b / 8) + Rational(13, 8) * (2 * a),
            "==",
            Rational(13, 16) * (4 * a + 2 * b),
            a=POSITIVE,
            b=POSITIVE,
        ),
    ),
)

NORMALISERS = _sharper(
    grouping.VALUE,
    2 * log(2) * L_q * r,
    steps=(
        *grouping.NORMALISER_STEPS,
        algebra("A convex function lies under its chord.", -log(1 - eps), "<=", 2 * log(2) * eps, varepsilon=(0, HALF)),
    ),
)

_variance_change = alpha * (H_A - H_v) + alpha * (1 - alpha) * (g_A - g_v) ** 2
_moments = {"alpha": UNIT, "g_A": (-1, 1), "g_v": (-1, 1), "H_A": (0, 1 - g_A**2), "H_v": (0, 1 - g_v**2)}
HESSIANS = _sharper(
    grouping.HESSIAN,
    4 * X**2 * L_q * r,
    steps=(
        grouping.LEAVER_MASS,
        grouping.MIXTURE_VARIANCE,
        grouping.VARIANCE_BOUND,
        algebra(
            "In units of X, a variance is at most 1 minus the squared mean.",
            _variance_change,
            "<=",
            4 * alpha,
            **_moments,
        ),
        algebra("And from below.", _variance_change, ">=", -alpha, alpha=UNIT, g_A=REAL, g_v=REAL, H_A=UNIT, H_v=UNIT),
    ),
)

REWEIGHTING = _sharper(
    grouping.REWEIGHTING,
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

GROUPED_GRADIENT = _sharper(
    grouping.GROUPED_GRADIENT,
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
        grouping.AVERAGE_GRADIENTS,
    ),
)

GROUPED_CURVATURE = _sharper(
    grouping.GROUPED_CURVATURE,
    (24 - 16 * sqrt(2)) * X**2 * epsilon**2,
    ALMOST / 4,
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
        grouping.AVERAGE_HESSIANS,
    ),
)

CURVATURE_CONJECTURE = _sharper(
    grouping.GROUPED_CURVATURE,
    TILT * X**2 * epsilon**2,
    id="B.2/curvature-conjecture",
    title="A conjecture, with no proof: the best constant for the curvature",
    rests_on=(),
    steps=(),
)

GROUP_MOMENT = kappa * (1 + epsilon**2 / (4 * (1 - epsilon)))
ENVELOPE = _sharper(
    grouping.ENVELOPE,
    GROUP_MOMENT,
    steps=(
        *grouping.ENVELOPE_STEPS,
        algebra(
            "Keep the ratio instead of rounding it to 2.",
            (a + b) ** 2 / (4 * a * b),
            "<=",
            1 + eps**2 / (4 * (1 - eps)),
            varepsilon=UNIT,
            a=POSITIVE,
            b=(a, a / (1 - eps)),
        ),
    ),
)

LAW_GRADIENT = _sharper(
    compression.LAW_GRADIENT,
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
        compression.WEIGHTED_MEAN,
    ),
)

LAW_CURVATURE = _sharper(
    compression.LAW_CURVATURE,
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
        compression.LEAST_SQUARES,
        compression.BOUNDED_SQUARE,
        textbook(
            "A minimum is at most any value",
            "At the centre that is best for m, only the shortfall counts.",
            Q.law_curvature_loss,
            "<=",
            4 * X**2 * Q.curvature_weight_deficit,
        ),
    ),
)

GRADIENT_BOUND = (12 - 8 * sqrt(2)) * epsilon**2 + 2 * rho * GROUP_MOMENT
GRADIENT = _sharper(
    compression.GRADIENT,
    X * GRADIENT_BOUND,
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
        compression.ADD_GRADIENT_ERRORS,
        algebra(
            "It improves on the paper's bound.",
            GRADIENT_BOUND,
            "<=",
            compression.GRADIENT_BOUND,
            L_q=(1, oo),
            r=(0, HALF / L_q),
            rho=UNIT,
            kappa=(1, oo),
        ),
    ),
)

CURVATURE = _sharper(
    compression.CURVATURE,
    X**2 * ((24 - 16 * sqrt(2)) * epsilon**2 + 8 * rho * GROUP_MOMENT),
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
        compression.ADD_CURVATURE_LOSSES,
    ),
)

DISTANCE = _sharper(
    compression.DISTANCE,
    X * GRADIENT_BOUND / nu,
    hypotheses={**GROUPING, **EXACT_CURVATURE},
    rests_on=("4.1/gradient-sharp",),
)

CLAIMS = (
    VALUE_CEILING,
    VALUE_FLOOR,
    NOISE,
    EXPECTED_SMOOTHNESS,
    NORMALISERS,
    HESSIANS,
    REWEIGHTING,
    GROUPED_GRADIENT,
    GROUPED_CURVATURE,
    CURVATURE_CONJECTURE,
    ENVELOPE,
    LAW_GRADIENT,
    LAW_CURVATURE,
    GRADIENT,
    CURVATURE,
    DISTANCE,
)
