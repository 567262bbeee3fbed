"""Appendix A: the scalar softplus, and Lemma A.3."""

from sympy import Abs, Derivative, Expr, Rational, exp, log

from ..claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, ranges, relation
from ..quantities import rho, variables

a, a_star, d, p, x = variables("a a_star d p x")


def softplus(margin: Expr) -> Expr:
    return log(1 + rho * exp(margin)) / rho


def weight(margin: Expr) -> Expr:
    return exp(margin) / (1 + rho * exp(margin))


def curvature(margin: Expr) -> Expr:
    return weight(margin) * (1 - rho * weight(margin))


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
        algebra("The shift's objective grows as s → +∞, since h ≥ 0.", softplus(a), ">=", 0, rho=UNIT, a=REAL),
        algebra("It grows as s → −∞ too, since 1/ρ > 1.", softplus(a), ">=", (a + log(rho)) / rho, rho=UNIT, a=REAL),
    ),
    mutants=false_bounds(Rational(24, 100) / rho, Rational(1, 4)),
)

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

CLAIMS = (IDENTITIES, SECANT)
