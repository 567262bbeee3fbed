"""Corollary 3.3: the rate of the objective at the last iterate."""

from .. import quantities as Q
from ..claim import Claim, false_bounds, relation, textbook
from ..quantities import D2, L_J, T, V, gamma, kappa, mu, rho
from .paper_3_1_convex_rate import APPROXIMATION_ERROR
from .paper_3_2_strongly_convex_rate import SCHEDULE, SCHEDULED, stochastic_error
from .shared import SQUARE_OF_SUM

OBJECTIVE_RATE = Claim(
    id="3.3/rate",
    number="Corollary 3.3",
    title="The objective at the last iterate",
    setting="simulation",
    study="scheduled",
    schedule=SCHEDULE,
    hypotheses={**SCHEDULED, "stationary": relation(Q.minimiser_slope, "==", 0)},
    statement=relation(
        Q.last_excess, "<=", L_J * stochastic_error(D2, V, mu) + 16 * L_J * Q.rho_T * kappa / (7 * gamma)
    ),
    rests_on=("3.2/rate", "A.1/value-lower", "A.1/value-upper"),
    steps=(
        APPROXIMATION_ERROR,
        textbook(
            "Strong convexity",
            "It turns A.1's error into a distance between the minimisers.",
            Q.minimiser_distance**2,
            "<=",
            16 * rho * kappa / (7 * gamma),
        ),
        SQUARE_OF_SUM,
        textbook(
            "Descent lemma", "At a stationary point. This is checked run by run.", Q.smoothness_ratio, "<=", L_J / 2
        ),
    ),
    mutants=false_bounds(L_J * D2 / T**2),
)

CLAIMS = (OBJECTIVE_RATE,)
