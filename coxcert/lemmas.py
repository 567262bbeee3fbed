"""What a file of your own lemmas needs, for `coxcert verify --claims FILE.py`. See docs/adding-a-claim.md."""

from .theory import quantities as Q
from .theory.claim import POSITIVE, REAL, UNIT, Claim, algebra, false_bounds, false_without, ranges, relation, textbook
from .theory.own_quantities import quantity
from .theory.quantities import variables
from .theory.reference.measure import screened as measure

__all__ = [
    "POSITIVE",
    "REAL",
    "UNIT",
    "Claim",
    "Q",
    "algebra",
    "false_bounds",
    "false_without",
    "measure",
    "quantity",
    "ranges",
    "relation",
    "textbook",
    "variables",
]
