"""Lemma A.3: the secant inequality of the scalar softplus."""

from sympy import Abs, Rational, exp

from .. import quantities as Q
from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, ranges, relation
from ..quantities import rho
from .shared import curvature, weight

d, p, x, a_star = Q.variables("d p x a_star")

SECANT = Claim(
    id="A.3/secant",
    number="Lemma A.3",
    title="Secant inequality of the softplus weight, with d = a − a*",
    setting="scalar",
    domain=ranges(rho=UNIT, a_star=REAL, d=REAL),
    statement=relation((weight(a_star + d) - weight(a_star)) * d, ">=", curvature(a_star) * d**2 / (1 + Abs(d))),
    rests_on=("A/softplus-identities",),
    steps=(
        algebra(
            "The weight's increment in closed form, for either sign of d.",
            weight(a_star + d) - weight(a_star),
            "==",
            curvature(a_star) * (exp(d) - 1) / (1 + rho * weight(a_star) * (exp(d) - 1)),
            rho=UNIT,
            a_star=REAL,
            d=REAL,
        ),
        algebra(
            "For d = x > 0, with p = ρw*.", (exp(x) - 1) / (1 + p * (exp(x) - 1)), ">=", 1 - exp(-x), p=UNIT, x=POSITIVE
        ),
        algebra("For d = −x < 0.", (1 - exp(-x)) / (1 - p * (1 - exp(-x))), ">=", 1 - exp(-x), p=UNIT, x=POSITIVE),
        algebra("A rational lower bound for both.", 1 - exp(-x), ">=", x / (1 + x), x=POSITIVE),
    ),
    mutants=false_bounds(Rational(101, 100) * curvature(a_star) * d**2 / (1 + Abs(d)), curvature(a_star) * d**2),
)

CLAIMS = (SECANT,)
