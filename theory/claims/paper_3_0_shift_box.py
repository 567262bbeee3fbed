"""Section 3, unnumbered: the optimal shifts lie in the box on which the method works."""

from sympy import Rational, log

from .. import quantities as Q
from ..claim import Claim, algebra, false_bounds, relation
from ..quantities import B
from .shared import RHO_EIGHTH

(x,) = Q.variables("x")

SHIFT_BOX = Claim(
    id="3/shift-box",
    number="Section 3",
    title="The optimal shifts lie between −B − 1 and B",
    setting="mixture",
    hypotheses=RHO_EIGHTH,
    statement=relation(Q.shift_depth, "<=", B + 1),
    also=(relation(Q.shift_height, "<=", B),),
    rests_on=("A.1/shift-lower", "A.1/shift-upper"),
    steps=(algebra("With x = ρκ, a shift is less than 1 below F.", -log(1 - x), "<=", 1, x=(0, Rational(1, 8))),),
    mutants=false_bounds(B),
)

CLAIMS = (SHIFT_BOX,)
