"""How near an instance is to refuting a claim, as a number for the search to climb."""

import math
from contextlib import suppress
from functools import cache

import sympy as sp

from ...theory.claim import Claim
from ...theory.expressions import evaluate
from ...theory.reference.measure import Screened
from ..verdict import sides

# The logarithm of a ratio that is as good as infinite.
HOPELESS = 60


def screened_score(claim: Claim, known: Screened) -> float:
    """The ratio where the hypotheses hold; below -1 elsewhere, and the lower the further they are from holding."""
    for condition in claim.conditions.values():
        compared = sides(condition, known)
        if not compared.satisfied:
            return -1.5 - float(compared.excess / ((abs(compared.small) + abs(compared.large)) or 1))
    compared = sides(claim.statement, known)
    ratio = None if compared.operator == "==" else compared.ratio
    if compared.satisfied:
        return min(max(ratio or 0.0, -1.0), 1.0)
    gap = compared.excess / ((abs(compared.small) + abs(compared.large)) or 1)
    return max(ratio or 1 + float(gap), math.nextafter(1, 2))


@cache
def _terms(formula: sp.Expr) -> list[sp.Expr]:
    return [term for part in formula.args for term in _terms(part)] if formula.is_Add else [formula]


def promise(claim: Claim, original: Claim, known: Screened) -> float:
    """From 0 to 1: how little slack a changed bound has left, measured against what the change can do.

    The ratio alone misleads where both sides hold the same large term: it is then near 1 whatever the rest does.
    """
    with suppress(ArithmeticError):
        before, after, lhs = (known.math.number(evaluate(side, known)) for side in (original.rhs, claim.rhs, claim.lhs))
        if (before - after) * (before - lhs) > 0:
            kept = {float(evaluate(term, known)) for term in _terms(original.rhs)}
            changed = sum(abs(size) for term in _terms(claim.rhs) if (size := float(evaluate(term, known))) not in kept)
            reach = min(float(abs(before - after)), changed or math.inf)
            return 1 / (1 + min(math.log1p(float(abs(after - lhs)) / reach), HOPELESS))
    return 1 / (1 + HOPELESS)
