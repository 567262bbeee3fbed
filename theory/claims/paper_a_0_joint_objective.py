"""Appendix A, unnumbered: the scalar softplus, the sample gradient and the regularity of the profile."""

from sympy import Derivative, Expr, Function, Rational, Symbol, exp, log, oo, solve

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, ranges, relation, textbook
from ..quantities import K, kappa, rho
from .shared import HALF, RHO_EIGHTH, SHIFT_CONDITION, curvature, softplus, weight

a, c, g, L, p, s, y, G_ss, G_ts, G_tt = Q.variables("a c g L p s y G_ss G_ts G_tt")

second_derivative = Derivative(softplus(a), (a, 2))
IDENTITIES = Claim(
    id="A/softplus-identities",
    number="Appendix A",
    title="Derivatives of the softplus",
    setting="scalar",
    domain=ranges(rho=UNIT, a=REAL),
    statement=relation(second_derivative, "<=", 1 / (4 * rho)),
    also=(
        relation(Derivative(softplus(a), a), "==", weight(a)),
        relation(second_derivative, "==", curvature(a)),
        relation(curvature(a), ">", 0),
    ),
    steps=(
        algebra("With p = ρw, the curvature is p(1 − p)/ρ.", p * (1 - p), "<=", Rational(1, 4), p=UNIT),
        algebra("The weight is below 1/ρ.", weight(a), "<", 1 / rho, rho=UNIT, a=REAL),
        algebra("With y = ρ exp(a), h ≥ 0. So the shift's objective grows as s → +∞.", log(1 + y), ">=", 0, y=POSITIVE),
        algebra(
            "The same at 1/y gives h ≥ (a + log ρ)/ρ. So it grows as s → −∞ too, since 1/ρ > 1.",
            softplus(a),
            "==",
            (a + log(rho) + log(1 + exp(-a) / rho)) / rho,
            rho=UNIT,
            a=REAL,
        ),
    ),
    mutants=false_bounds(Rational(24, 100) / rho, Rational(1, 4)),
)

UNBIASED = Claim(
    id="A/unbiased",
    number="Appendix A",
    title="The stochastic gradient is unbiased",
    setting="mixture",
    statement=relation(Q.sampled_derivative, "==", Q.joint_derivative),
    rests_on=("A/softplus-identities",),
    steps=(
        algebra(
            "The chance 1/K of a group cancels the K in its weight.",
            (K * p) * g / K,
            "==",
            p * g,
            K=POSITIVE,
            p=UNIT,
            g=REAL,
        ),
        algebra(
            "The sample function's derivative in its shift.",
            Derivative(s - 1 + softplus(L - s), s),
            "==",
            1 - weight(L - s),
            rho=UNIT,
            L=REAL,
            s=REAL,
        ),
    ),
    mutants=false_bounds(Q.joint_derivative / K, Rational(1001, 1000) * Q.joint_derivative),
)


def _profile_second_derivative() -> Expr:
    """Differentiate G(t, s(t)) twice, for any G, with s(t) defined by dG/ds = 0."""
    t, s, slope, bend = (Symbol(name) for name in ("t", "s", "slope", "bend"))
    joint = Function("G")(t, s)

    def along_profile(expression: Expr) -> Expr:
        return expression.diff(t) + expression.diff(s) * slope + expression.diff(slope) * bend

    names = {joint.diff(t, 2): G_tt, joint.diff(t, s): G_ts, joint.diff(s, 2): G_ss}
    (implicit_slope,) = solve(along_profile(joint.diff(s)).xreplace(names), slope)
    return along_profile(along_profile(joint)).xreplace(names).xreplace({joint.diff(s): 0, slope: implicit_slope})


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

CLAIMS = (IDENTITIES, UNBIASED, SCHUR, SHIFT_CURVATURE)
