"""Our a-posteriori certificate of a fit."""

from sympy import Derivative, Rational, exp, log, sqrt

from .. import quantities as Q
from ..claim import POSITIVE, UNIT, Claim, algebra, false_bounds, relation, textbook
from .paper_b_11_local_growth import GROWTH_INTEGRAL, THIRD_MOMENT
from .shared import EXACT_CURVATURE

a, t, y = Q.variables("a t y")

R = Q.reach
n = Q.decrement
HYPOTHESES = {**EXACT_CURVATURE, "near": relation(R * n, "<", 1), "spread": relation(R, ">", 0)}
DISTANCE_BOUND = -log(1 - R * n) / R
SHARED_STEPS = (
    THIRD_MOMENT,
    textbook(
        "Cauchy-Schwarz inequality",
        "In the Hessian's norm, for the range of the predictors' changes.",
        Q.range_to_optimum,
        "<=",
        R * Q.hessian_distance,
    ),
    textbook("Cauchy-Schwarz inequality", "And for the slope.", Q.slope_to_optimum, "<=", n * Q.hessian_distance),
)
DISTANCE = Claim(
    id="certificate/distance",
    number="The certificate",
    title="The distance from any point to the exact fit",
    setting="cox-fit",
    ours=True,
    hypotheses=HYPOTHESES,
    narrower="It is stated for any minimiser. That one exists when Rn < 1 is not a part of it.",
    statement=relation(Q.hessian_distance, "<=", DISTANCE_BOUND),
    also=(relation(Q.offset, "<=", DISTANCE_BOUND / sqrt(Q.nu)),),
    steps=(
        *SHARED_STEPS,
        algebra(
            "After a distance t the curvature is at least exp(−Rt); this is its integral.",
            Derivative((1 - exp(-R * t)) / R, t),
            "==",
            exp(-R * t),
            reach=POSITIVE,
            t=POSITIVE,
        ),
        textbook(
            "Grönwall's lemma",
            "So the slope has risen by that much on reaching the optimum.",
            Q.hessian_distance * (1 - exp(-R * Q.hessian_distance)) / R,
            "<=",
            Q.slope_to_optimum,
        ),
        algebra(
            "With a = Rn, beyond Rt = −log(1 − a) it has risen by more than n, in every direction.",
            1 - exp(log(1 - a) - y),
            ">",
            a,
            a=UNIT,
            y=POSITIVE,
        ),
        algebra(
            "For a tiny a the solver uses this larger value.", -log(1 - a), "<=", a * (1 + a), a=(0, Rational(1, 2))
        ),
    ),
    mutants=false_bounds(n, -log(1 - Rational(9, 10) * R * n) / (Rational(9, 10) * R)),
)

GAP = Claim(
    id="certificate/gap",
    number="The certificate",
    title="The excess loss of any point",
    setting="cox-fit",
    ours=True,
    hypotheses=HYPOTHESES,
    narrower="It is stated for any minimiser. That one exists when Rn < 1 is not a part of it.",
    statement=relation(Q.exact_gap, "<=", (R * n + (1 - R * n) * log(1 - R * n)) / R**2),
    steps=(
        *SHARED_STEPS,
        GROWTH_INTEGRAL,
        textbook(
            "Taylor's theorem",
            "From the point to the optimum.",
            R**2 * Q.exact_gap,
            "<=",
            R**2 * Q.slope_to_optimum - (exp(-R * Q.hessian_distance) + R * Q.hessian_distance - 1),
        ),
        algebra(
            "Maximise over the distance, with a = Rn and y = exp(−Rt).",
            1 - y + (1 - a) * log(y),
            "<=",
            a + (1 - a) * log(1 - a),
            cut_at=1 - a,
            a=UNIT,
            y=UNIT,
        ),
        algebra(
            "For a tiny a the solver uses this larger value.",
            a + (1 - a) * log(1 - a),
            "<=",
            a**2 * (1 + a) / 2,
            a=(0, Rational(1, 2)),
        ),
    ),
    mutants=false_bounds(n**2 / 2),
)

CLAIMS = (DISTANCE, GAP)
