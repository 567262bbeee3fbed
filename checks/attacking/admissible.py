"""Make an instance meet a claim's hypotheses by turning its settings down.

The data constants do not depend on delta, rho or the step size, and each hypothesis bounds those from above. So the
largest admissible value of each is a root of the hypotheses as they are written, whatever the claim.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import TypeVar

import sympy as sp

from ...theory import quantities as Q
from ...theory.arithmetic import FLOAT_DIGITS
from ...theory.claim import Relation
from ...theory.expressions import evaluate, quantity_names
from ...theory.instances import CoxInstance, LawInstance, MixtureInstance
from ...theory.reference.measure import measure

# Each setting is chosen with the later ones at zero, and its fraction below 1 leaves them room.
SETTINGS = (Q.r, Q.rho, Q.eta)
UNBOUNDED = {Q.r: 0.99, Q.rho: 0.999, Q.eta: 1.0}
INSIDE = 1 - 1e-9
Tunable = TypeVar("Tunable", CoxInstance, LawInstance, MixtureInstance)


def mentions(relations: Iterable[Relation], symbol: sp.Symbol) -> bool:
    return any(symbol.name in quantity_names(relation) for relation in relations)


@cache
def _roots(condition: Relation, setting: sp.Symbol) -> list[sp.Expr]:
    if not mentions([condition], setting):
        return []
    later = SETTINGS[SETTINGS.index(setting) + 1 :]
    if mentions([condition], Q.eta) and setting != Q.eta:
        return []
    equation = Q.expand_definitions(condition.lhs - condition.rhs).subs(dict.fromkeys(later, 0))
    return list(sp.solve(equation, setting, check=False))


def largest(setting: sp.Symbol, hypotheses: Iterable[Relation], instance: Tunable, digits: int = FLOAT_DIGITS) -> float:
    """The largest value of r, rho or eta at which the hypotheses hold, less a margin for rounding."""
    limits = [UNBOUNDED[setting]]
    for condition in hypotheses:
        try:
            roots = [evaluate(root, measure(instance, digits)) for root in _roots(condition, setting)]
        except ArithmeticError:
            continue  # A zero coefficient: the hypothesis does not limit the setting.
        limits += [float(max(roots))] if roots else []
    return min(limits) * INSIDE


def with_delta(instance: CoxInstance, hypotheses: Iterable[Relation], fraction: float, digits: int) -> CoxInstance:
    """The instance with r at about this fraction of its largest admissible value; delta has three digits."""
    r = fraction * largest(Q.r, hypotheses, instance, digits)
    unit = Fraction(10) ** (math.floor(math.log10(r / (1 - r))) - 2)
    return replace(instance, delta=Fraction(r / (1 - r)) // unit * unit)


def with_levels(
    instance: Tunable, hypotheses: Iterable[Relation], rho: float, eta: float | None = None, digits: int = FLOAT_DIGITS
) -> Tunable:
    """The instance with rho, and then the step size if asked, at these fractions of their largest admissible values."""
    conditions = list(hypotheses)
    instance = replace(instance, rho=rho * largest(Q.rho, conditions, instance, digits))
    if isinstance(instance, LawInstance) or eta is None:
        return instance
    return replace(instance, eta=eta * largest(Q.eta, conditions, instance, digits))
