"""Appendix C: the fit with a vanishing ridge."""

from sympy import Rational, oo

from .. import quantities as Q
from ..claim import POSITIVE, Claim, algebra, false_bounds, relation, textbook
from ..quantities import B_0, nu_0, ridge

(t,) = Q.variables("t")

VANISHING_RIDGE = Claim(
    id="C/vanishing-ridge",
    number="Appendix C",
    title="A small ridge moves the fit little",
    setting="cox-box",
    hypotheses={"curvature": relation(nu_0, ">", 0)},
    narrower="It covers the distance, but not that a ridge of order below 1/√N keeps the limit law.",
    statement=relation(Q.ridge_distance, "<=", B_0 * ridge / nu_0),
    steps=(
        textbook(
            "Strong convexity",
            "With the variational inequalities of the two fits.",
            nu_0 * Q.ridge_distance**2,
            "<=",
            Q.ridge_pull,
        ),
        textbook(
            "Cauchy-Schwarz inequality",
            "The ridge fit has norm at most B₀.",
            Q.ridge_pull,
            "<=",
            ridge * B_0 * Q.ridge_distance,
        ),
        algebra(
            "A larger distance t would break that chain.",
            nu_0 * t**2,
            ">",
            ridge * B_0 * t,
            nu_0=POSITIVE,
            ridge=POSITIVE,
            B_0=POSITIVE,
            t=(B_0 * ridge / nu_0, oo),
        ),
    ),
    mutants=false_bounds(Rational(9, 10) * B_0 * ridge / nu_0, B_0 * ridge),
)

CLAIMS = (VANISHING_RIDGE,)
