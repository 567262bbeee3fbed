"""A claim as a Hypothesis property: the body of a `@given` test."""

import math
from pathlib import Path

from hypothesis import assume, event, reject, target
from hypothesis import strategies as st

from ..theory.claim import Claim
from ..theory.expressions import measured_symbols
from ..theory.reference.measure import screened
from .attacking.witness import Witness
from .strategies import random_or_extremal
from .verdict import Status, judge

# Of these, the ones that a claim mentions are recorded by their order of magnitude.
REGIMES = ("kappa", "L_q", "K")
RATIOS = ((0.99, "over 0.99"), (0.5, "0.5 to 0.99"), (1e-3, "0.001 to 0.5"), (-math.inf, "under 0.001"))


def check_property(claim: Claim, data: st.DataObject, witnesses: Path) -> None:
    """Draw an instance that meets the hypotheses, steer towards the bound, and fail with a witness if it is broken."""
    shape, instance = data.draw(random_or_extremal(claim), label=claim.id)
    if instance is None:
        reject()
    verdict = judge(claim, instance)
    assume(verdict.status is not Status.UNMET)
    event("shape", shape)
    if (ratio := verdict.ratio) is not None:
        target(ratio, label="smaller side / larger side")
        event("ratio of the sides", next(words for least, words in RATIOS if ratio > least))
    for name in (name for name in REGIMES if name in measured_symbols(claim.statement)):
        size = getattr(screened(instance), name)
        event(name, "under 10" if size < 10 else "10 to 1e6" if size < 1e6 else "over 1e6")
    if verdict.status is not Status.HOLDS:
        # Hypothesis ends with its smallest example, so that is the witness which stays.
        path = Witness(claim.id, instance).save(witnesses)
        raise AssertionError(f"{claim.id} is {verdict.status} on this instance. Replay it with: coxcert replay {path}")
