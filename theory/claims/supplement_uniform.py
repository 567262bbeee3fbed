"""How far the paper's constants can move around one coefficient vector."""

from sympy import Rational, exp

from .. import quantities as Q
from ..claim import POSITIVE, REAL, Claim, algebra, false_bounds, relation, textbook

a, t, y = Q.variables("a t y")

s = Q.drift
UNIFORM = Claim(
    id="uniform/constants",
    number="The audit",
    title="The constants move slowly, so hypotheses at a point hold around it",
    setting="cox-box",
    ours=True,
    statement=relation(Q.kappa_there, "<=", exp(2 * s) * Q.kappa_here),
    also=(relation(Q.L_there, "<=", exp(s) * Q.L_here), relation(Q.nu_there, ">=", exp(-s) * Q.nu_here)),
    steps=(
        algebra(
            "A predictor's change y and the log-normaliser's change t lie in one interval of length s.",
            y - t,
            "<=",
            s,
            drift=POSITIVE,
            a=REAL,
            y=(a, a + s),
            t=(a, a + s),
        ),
        textbook(
            "Monotonicity of the mean",
            "κ is a mean of W², L_q a mean of W, and a variance a least mean of W times a square.",
            Q.weight_change,
            "<=",
            s,
        ),
    ),
    mutants=false_bounds(exp(Rational(18, 10) * s) * Q.kappa_here),
)

CLAIMS = (UNIFORM,)
