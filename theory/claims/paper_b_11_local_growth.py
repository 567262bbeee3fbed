"""Remark B.11: the growth of the exact objective near its minimiser."""

from sympy import Derivative, Integer, Rational, exp, oo

from .. import quantities as Q
from ..claim import POSITIVE, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import X, nu_star, offset

a, b, t, y, mean = Q.variables("a b t y g")

THIRD_MOMENT = algebra(
    "Along a line, φ‴ is a third central moment of values y in [a, b] with mean g. So |φ‴| ≤ (b − a) φ″.",
    (y - mean) ** 3,
    "<=",
    (b - a) * (y - mean) ** 2,
    a=(-oo, oo),
    b=(a, oo),
    g=(a, b),
    y=(a, b),
)
GROWTH_INTEGRAL = algebra(
    "By Grönwall's lemma the curvature decays no faster than exp(−t); integrate that twice.",
    Derivative(exp(-t) + t - 1, (t, 2)),
    "==",
    exp(-t),
    t=POSITIVE,
)
LOCAL_GROWTH = Claim(
    id="B.11/local-growth",
    number="Remark B.11",
    title="Quadratic growth near the fit, on a neighbourhood that we make explicit",
    setting="cox-fit",
    hypotheses={"curvature": relation(nu_star, ">", 0), "near": relation(X * offset, "<=", 1)},
    narrower="It covers the growth near the fit, but not the remark's transfer of a rate from the objective to the"
    " distance.",
    statement=relation(Q.exact_gap, ">=", nu_star * offset**2 / 4),
    steps=(
        THIRD_MOMENT,
        GROWTH_INTEGRAL,
        textbook(
            "Taylor's theorem",
            "With t = 2X‖β − β*‖, a bound on the range of the predictors' changes.",
            4 * X**2 * Q.exact_gap,
            ">=",
            nu_star * (exp(-2 * X * offset) + 2 * X * offset - 1),
        ),
        algebra("The constant.", exp(-t) + t - 1, ">=", t**2 / 4, cut_at=Integer(1), t=(0, 2)),
    ),
    mutants=(*false_bounds(Rational(2, 5) * nu_star * offset**2), *false_without("near")),
)

CLAIMS = (LOCAL_GROWTH,)
