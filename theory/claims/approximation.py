"""Proposition A.1, which the paper only cites and is proved here, and the regularity of the profile."""

from sympy import Derivative, Expr, Function, Rational, Symbol, exp, log, oo, solve

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import kappa, rho
from .shared import HALF, RHO_BELOW_ONE, RHO_EIGHTH, SHIFT_CONDITION

a, c, u, x, W = Q.variables("a c u x W")
G_tt, G_ts, G_ss = Q.variables("G_tt G_ts G_ss")


def phi(level: Expr) -> Expr:
    """The softplus value error of a constant loss, at rho = level."""
    return 1 + (1 - level) * log(1 - level) / level


def _profile_second_derivative() -> Expr:
    """Differentiate G(t, s(t)) twice, for any G, with s(t) defined by dG/ds = 0."""
    t, s, slope, bend = (Symbol(name) for name in ("t", "s", "slope", "bend"))
    joint = Function("G")(t, s)

    def along_profile(expression: Expr) -> Expr:
        return expression.diff(t) + expression.diff(s) * slope + expression.diff(slope) * bend

    names = {joint.diff(t, 2): G_tt, joint.diff(t, s): G_ts, joint.diff(s, 2): G_ss}
    (implicit_slope,) = solve(along_profile(joint.diff(s)).xreplace(names), slope)
    return along_profile(along_profile(joint)).xreplace(names).xreplace({joint.diff(s): 0, slope: implicit_slope})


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

VALUE_UPPER = Claim(
    id="A.1/value-upper",
    number="Proposition A.1",
    title="The profile is at most the exact objective",
    setting="mixture",
    hypotheses=RHO_BELOW_ONE,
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
    statement=relation(exp(-Q.smallest_shift_gap), "<", 1),
    rests_on=("A/softplus-identities",),
    steps=(
        SHIFT_CONDITION,
        algebra("w < cW, and so 1 < c.", c * W / (1 + rho * c * W), "<", c * W, rho=UNIT, c=POSITIVE, W=POSITIVE),
    ),
    mutants=false_bounds(1 - rho * kappa),
)

SCHUR = Claim(
    id="A/schur",
    number="Appendix A",
    title="The Hessian of the profile is a Schur complement",
    setting="mixture",
    statement=relation(Q.differenced_curvature, "==", Q.schur_curvature),
    rests_on=("A/softplus-identities",),
    steps=(
        textbook(
            "Implicit function theorem",
            "The shift block is positive, so the optimal shift is differentiable.",
            Q.shift_curvature,
            ">",
            0,
        ),
        algebra(
            "SymPy's chain rule along a line t, for an arbitrary joint function; the groups' shifts separate.",
            _profile_second_derivative(),
            "==",
            G_tt - G_ts**2 / G_ss,
            G_tt=REAL,
            G_ts=REAL,
            G_ss=POSITIVE,
        ),
    ),
    mutants=false_bounds(Q.fixed_shift_curvature, Rational(1001, 1000) * Q.schur_curvature),
)

MOMENT_STEPS = (
    algebra("With a = ρκ, the shift's bound gives c ≤ 8/7.", 1 / (1 - a), "<=", Rational(8, 7), a=(0, Rational(1, 8))),
    textbook("Monotonicity of the mean", "Square w ≤ cW.", Q.mean_w2, "<=", Q.c_shift**2 * Q.mean_W2),
    algebra("So E[w²] ≤ 2κ.", c**2 * kappa, "<=", 2 * kappa, c=(1, Rational(8, 7)), kappa=(1, oo)),
)

SHIFT_CURVATURE = Claim(
    id="A/shift-curvature",
    number="Appendix A",
    title="The mean curvature at the optimal shift",
    setting="mixture",
    hypotheses=RHO_EIGHTH,
    statement=relation(Q.shift_curvature, ">=", HALF),
    rests_on=("A.1/shift-lower",),
    steps=(
        SHIFT_CONDITION,
        *MOMENT_STEPS,
        algebra("E[m] = 1 − ρE[w²], and ρE[w²] ≤ 4a.", 1 - 4 * a, ">=", HALF, a=(0, Rational(1, 8))),
    ),
    mutants=(*false_bounds(Rational(88, 100)), *false_without("softplus")),
)

RIDGE_CURVATURE = Claim(
    id="A.5/ridge-curvature",
    number="Remark A.5",
    title="The profile keeps the regulariser's curvature",
    setting="mixture",
    statement=relation(Q.profile_curvature, ">=", Q.ridge),
    rests_on=("A/schur",),
    steps=(
        textbook(
            "Partial minimisation preserves convexity",
            "Every sample function is jointly convex.",
            Q.sample_convexity,
            ">=",
            0,
        ),
        algebra(
            "The Schur complement is the least value of the joint quadratic form.",
            G_tt + 2 * G_ts * u + G_ss * u**2,
            ">=",
            G_tt - G_ts**2 / G_ss,
            G_tt=REAL,
            G_ts=REAL,
            G_ss=POSITIVE,
            u=REAL,
        ),
    ),
    mutants=false_bounds(Rational(101, 100) * Q.ridge),
)

CLAIMS = (VALUE_LOWER, VALUE_UPPER, SHIFT_LOWER, SHIFT_UPPER, SCHUR, SHIFT_CURVATURE, RIDGE_CURVATURE)
