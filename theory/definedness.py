"""Which hypotheses a claim's bound needs in order to have a value at all."""

from functools import cache

import sympy as sp

from . import quantities as Q
from .claim import Claim

# These are never negative, so without "x > 0" there is only x = 0.
NON_NEGATIVE = (Q.nu, Q.nu_0, Q.nu_star, Q.gamma, Q.reach, Q.ridge)
# These are measured with the inverse Hessian, or from the one minimiser.
NEED_CURVATURE = {Q.decrement: Q.nu, Q.reach: Q.nu, Q.offset: Q.nu_star}


@cache
def undefined_without(claim: Claim, name: str) -> bool:
    """Whether, wherever the hypothesis fails, the bound has no value."""
    condition = claim.hypotheses[name]
    if condition.rel_op not in ("<", ">"):
        return False
    room = Q.expand_definitions(condition.gts - condition.lts)
    bound = Q.expand_definitions(claim.rhs)
    in_logarithm = any((node.args[0] / room).cancel().is_positive for node in bound.atoms(sp.log))
    divides = any(node.base == room and node.exp.is_negative for node in bound.atoms(sp.Pow))
    unmeasured = any(NEED_CURVATURE.get(symbol) == room for symbol in bound.free_symbols)
    return in_logarithm or unmeasured or (divides and room in NON_NEGATIVE)
