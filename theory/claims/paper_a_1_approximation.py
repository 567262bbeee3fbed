"""Proposition A.1, which the paper only cites and is proved here: the softplus error and the optimal shift."""

from sympy import Derivative, Expr, Rational, exp, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, algebra, false_bounds, relation, textbook
from ..quantities import kappa, rho
from .shared import ALMOST, RHO_BELOW_ONE, SHIFT_CONDITION, sharper

a, b, c, W, x = Q.variables("a b c W x")


def phi(level: Expr) -> Expr:
    """The softplus value error of a constant loss, at rho = level."""
    return 1 + (1 - level) * log(1 - level) / level


VALUE_LOWER_STEPS = (
    algebra("log(1 + x)/x is convex.", Derivative(log(1 + x) / x, (x, 2)), ">=", 0, x=POSITIVE),
    textbook(
        "Jensen's inequality",
        "Apply it to that function of x = ρcW, under the law tilted by W.",
        Q.mean_h,
        ">=",
        log(1 + rho * Q.c_shift * Q.mean_W2) / (rho * Q.mean_W2),
    ),
    algebra(
        "With a = ρE[W²], minimise the resulting bound on the profile minus F over c.",
        log(1 + a * c) / a - log(c) - 1,
        ">=",
        -phi(a),
        cut_at=1 / (1 - a),
        a=UNIT,
        c=POSITIVE,
    ),
    algebra("The error bound grows with a, so κ may replace E[W²].", Derivative(phi(a), a), ">=", 0, a=UNIT),
)
VALUE_LOWER = Claim(
    id="A.1/value-lower",
    number="Proposition A.1",
    title="The profile is not far below the exact objective",
    setting="mixture",
    hypotheses=RHO_BELOW_ONE,
    statement=relation(Q.value_error, "<=", -rho / 2 - log(1 - rho * kappa)),
    rests_on=("A/softplus-identities",),
    steps=(
        *VALUE_LOWER_STEPS,
        algebra("It is below the paper's, as ρ ≤ a.", phi(a), "<=", -rho / 2 - log(1 - a), a=UNIT, rho=(0, a)),
    ),
    mutants=false_bounds(-rho - log(1 - rho * kappa), -rho / 2 - log(1 - rho)),
)

SHARP_VALUE_LOWER = sharper(VALUE_LOWER, phi(rho * kappa), steps=VALUE_LOWER_STEPS)

VALUE_UPPER = Claim(
    id="A.1/value-upper",
    number="Proposition A.1",
    title="The profile is at most the exact objective",
    setting="mixture",
    hypotheses=RHO_BELOW_ONE,
    needless=("softplus",),
    statement=relation(exp(-Q.value_error), "<=", 1),
    rests_on=("A/softplus-identities",),
    steps=(
        algebra("The softplus is below the exponential W.", log(1 + rho * W) / rho, "<=", W, rho=UNIT, W=POSITIVE),
        textbook(
            "A minimum is at most any value",
            "At s = F the shift's objective is at most F − 1 + E[W] = F.",
            Q.mean_h,
            "<=",
            1 + log(Q.c_shift),
        ),
    ),
    mutants=false_bounds(exp(-rho)),
)

SHARP_VALUE_UPPER = sharper(
    VALUE_UPPER,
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

SHIFT_LOWER = Claim(
    id="A.1/shift-lower",
    number="Proposition A.1",
    title="The optimal shift is not far below the log-normaliser",
    setting="mixture",
    hypotheses=RHO_BELOW_ONE,
    statement=relation(Q.largest_shift_gap, "<=", -log(1 - rho * kappa)),
    rests_on=("A/softplus-identities",),
    steps=(
        SHIFT_CONDITION,
        algebra(
            "w/W is convex in W.", Derivative(c / (1 + rho * c * W), (W, 2)), ">=", 0, rho=UNIT, c=POSITIVE, W=POSITIVE
        ),
        textbook(
            "Jensen's inequality",
            "Apply it to w/W under the law tilted by W.",
            Q.mean_w,
            ">=",
            Q.c_shift / (1 + rho * Q.c_shift * Q.mean_W2),
        ),
        algebra("With a = ρκ, any larger c would make E[w] > 1.", c / (1 + a * c), ">", 1, a=UNIT, c=(1 / (1 - a), oo)),
    ),
    mutants=false_bounds(rho * kappa, -log(1 - rho), -Rational(99, 100) * log(1 - rho * kappa)),
)

SHIFT_UPPER = Claim(
    id="A.1/shift-upper",
    number="Proposition A.1",
    title="The optimal shift is below the log-normaliser",
    setting="mixture",
    hypotheses=RHO_BELOW_ONE,
    needless=("softplus",),
    statement=relation(exp(-Q.smallest_shift_gap), "<", 1),
    rests_on=("A/softplus-identities",),
    steps=(
        SHIFT_CONDITION,
        algebra("w < cW, and so 1 < c.", c * W / (1 + rho * c * W), "<", c * W, rho=UNIT, c=POSITIVE, W=POSITIVE),
    ),
    mutants=false_bounds(1 - rho * kappa),
)

CLAIMS = (VALUE_LOWER, SHARP_VALUE_LOWER, VALUE_UPPER, SHARP_VALUE_UPPER, SHIFT_LOWER, SHIFT_UPPER)
