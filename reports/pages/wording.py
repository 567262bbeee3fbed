"""Words for particular claims. They are kept by id, so that the results of earlier releases get them too."""

from typing import NamedTuple

HEADLINES = {
    "A.3/secant": "The softplus secant",
    "B.2/reweighting": "The oscillation lemma",
    "A/schur": "The Schur-complement Hessian",
    "4.1/distance": "The minimiser distance",
}


class Plain(NamedTuple):
    """How to read a claim's formula, and what stands in place of a best constant."""

    reading: str
    best: str


# A limit is tested through a stand-in at finite N, whose formula does not explain itself.
PLAIN = {
    "4.3/equivalence": Plain(
        "The mean distance from the full Cox estimate, times √N, falls each time the cohort grows fourfold.",
        "a limit, with no constant to sharpen",
    ),
    "4.3/normality": Plain(
        "The compressed estimator's 95% interval holds the truth in 95% of cohorts; Z is its error in standard errors.",
        "a limit, with no constant to sharpen",
    ),
    "4.3/shifts": Plain(
        "The method keeps one shift for each of K groups, and K grows far more slowly than the cohort's size N.",
        "we did not look for a smaller constant",
    ),
}
