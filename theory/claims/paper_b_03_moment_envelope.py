"""Lemma B.3: a group's second moment is within a factor of the risk sets'."""

from sympy import Rational, log, oo

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, algebra, false_bounds, false_without, relation, textbook
from ..quantities import L_q, epsilon, kappa, r
from .paper_b_01_nearby_risk_sets import SMALL
from .shared import GROUPING, sharper

a, b, y, eps = Q.variables("a b y varepsilon")

ENVELOPE_STEPS = (
    textbook(
        "Definition of κ", "It bounds each risk set's second moment.", Q.group_moment, "<=", kappa * Q.normaliser_moment
    ),
    algebra(
        "Normalisers y in [a, b] lie under a chord.", y**2, "<=", (a + b) * y - a * b, a=POSITIVE, b=(a, oo), y=(a, b)
    ),
    algebra(
        "Take means, and maximise over the mean y.",
        (a + b) / y - a * b / y**2,
        "<=",
        (a + b) ** 2 / (4 * a * b),
        a=POSITIVE,
        b=POSITIVE,
        y=POSITIVE,
    ),
    textbook("Proof of B.1", "The ratio b/a is at most 1/(1 − ε).", Q.normaliser_gap, "<=", -log(1 - L_q * r)),
)
ENVELOPE = Claim(
    id="B.3/envelope",
    number="Lemma B.3",
    title="A group's moment is close to κ",
    setting="cox",
    hypotheses=GROUPING,
    statement=relation(Q.group_moment, "<=", 9 * kappa / 8),
    rests_on=("B.1/value",),
    steps=(
        *ENVELOPE_STEPS,
        algebra("That ratio is at most 2.", 1 / (1 - eps), "<=", 2, varepsilon=SMALL),
        algebra("Which gives 9/8.", (a + b) ** 2 / (4 * a * b), "<=", Rational(9, 8), a=POSITIVE, b=(a, 2 * a)),
    ),
    mutants=(*false_bounds(Rational(112, 100) * kappa), *false_without("leavers")),
)

GROUP_MOMENT = kappa * (1 + epsilon**2 / (4 * (1 - epsilon)))
SHARP_ENVELOPE = sharper(
    ENVELOPE,
    GROUP_MOMENT,
    steps=(
        *ENVELOPE_STEPS,
        algebra(
            "Keep the ratio instead of rounding it to 2.",
            (a + b) ** 2 / (4 * a * b),
            "<=",
            1 + eps**2 / (4 * (1 - eps)),
            varepsilon=UNIT,
            a=POSITIVE,
            b=(a, a / (1 - eps)),
        ),
    ),
)

CLAIMS = (ENVELOPE, SHARP_ENVELOPE)
