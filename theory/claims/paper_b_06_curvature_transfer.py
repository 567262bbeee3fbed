"""Theorem B.6: the surrogate keeps half of the exact curvature."""

from .. import quantities as Q
from ..claim import POSITIVE, Claim, algebra, false_bounds, relation, textbook
from ..quantities import nu
from .paper_4_1_compression import CURVATURE_BOUND
from .shared import COMPRESSION, EXACT_CURVATURE

(D,) = Q.variables("D")

BUDGET = {"budget": relation(CURVATURE_BOUND, "<=", nu / 2)}
TRANSFER = Claim(
    id="B.6/curvature",
    number="Theorem B.6",
    title="The compressed objective keeps half the curvature",
    setting="cox",
    hypotheses={**COMPRESSION, **EXACT_CURVATURE, **BUDGET},
    needless=("softplus", "curvature"),
    statement=relation(Q.surrogate_curvature, ">=", nu / 2),
    rests_on=("4.1/curvature",),
    steps=(
        textbook("Weyl's inequality", "For the least eigenvalue.", Q.surrogate_curvature, ">=", nu - Q.curvature_loss),
        algebra("The loss D is within the budget.", nu - D, ">=", nu / 2, nu=POSITIVE, D=(0, nu / 2)),
    ),
    mutants=false_bounds(9 * nu / 10),
)

CLAIMS = (TRANSFER,)
