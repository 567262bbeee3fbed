"""The paper's numbered statements, under the numbers of the typeset paper and their LaTeX labels."""

from .claim import Claim
from .claims import CLAIMS

STATEMENTS = {
    "Theorem 3.1": "thm:main-convex",
    "Theorem 3.2": "thm:main-optimization",
    "Corollary 3.3": "cor:main-generic-objective",
    "Theorem 4.1": "thm:main-compression",
    "Corollary 4.2": "cor:main-cox-rate",
    "Theorem 4.3": "thm:main-statistics",
    "Proposition A.1": "prop:generic-approximation",
    "Lemma A.2": "lem:smoothness-noise",
    "Lemma A.3": "lem:softplus-secant",
    "Lemma A.4": "lem:generic-rsi",
    "Remark A.5": "",
    "Lemma B.1": "lem:nearby-risk-sets",
    "Proposition B.2": "prop:grouping-gradient-curvature",
    "Lemma B.3": "lem:group-kappa-envelope",
    "Lemma B.4": "lem:softplus-gradient-curvature",
    "Proposition B.5": "prop:cox-total-comparison",
    "Theorem B.6": "thm:cox-transfer",
    "Lemma B.7": "lem:cox-sampled-event-noise",
    "Theorem B.8": "thm:cox-computational",
    "Corollary B.9": "cor:cox-four-fifths",
    "Remark B.10": "",
    "Remark B.11": "",
}


def claims_about(number: str) -> list[Claim]:
    return [claim for claim in CLAIMS.values() if number in (claim.number, *claim.restated_in)]
