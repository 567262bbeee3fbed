"""Hypotheses and proof steps that several claims use."""

from sympy import Rational

from .. import quantities as Q
from ..claim import REAL, algebra, relation, textbook

HALF = Rational(1, 2)
RHO_BELOW_ONE = {"softplus": relation(Q.rho * Q.kappa, "<", 1)}
RHO_EIGHTH = {"softplus": relation(Q.rho * Q.kappa, "<=", Rational(1, 8))}
GROUPING = {"window": relation(Q.r, "<=", 1 - Q.q), "leavers": relation(Q.L_q * Q.r, "<=", HALF)}
COMPRESSION = {**GROUPING, "softplus": relation(Q.rho * Q.kappa, "<=", Rational(1, 9))}
EXACT_CURVATURE = {"curvature": relation(Q.nu, ">", 0)}
PROFILE_CURVATURE = {"curvature": relation(Q.gamma, ">", 0)}

_x, _y = Q.variables("x y")
SHIFT_CONDITION = textbook("Fermat's rule", "The derivative in the shift vanishes at its optimum.", Q.mean_w, "==", 1)
SQUARE_OF_SUM = algebra(
    "The square of a sum, coordinate by coordinate.", (_x + _y) ** 2, "<=", 2 * _x**2 + 2 * _y**2, x=REAL, y=REAL
)
