"""Hypothesis strategies for Cox cohorts and for the instances of any claim. They construct, and never filter."""

from typing import Any

from hypothesis import strategies as st

from ..cohorts.errors import InputError
from ..theory.claim import Claim
from ..theory.instances import CoxInstance, Instance
from .attacking.generators import COX_SHARES, VAST, cox, generate, shares
from .catalogue import find_claim
from .conformance.array_strategy import cohort_arrays

__all__ = ["SHAPES", "cohort_arrays", "cox_instances", "instances"]

# The shapes whose rows can be written out, one for each subject.
SHAPES = tuple(shape for shape in COX_SHARES if shape != VAST)
# Hypothesis mixes in integers that it finds in whatever source files are imported. None lies up here, so that a seed
# gives the same instances in a checkout and in a wheel.
_FAR = 3**41


@st.composite
def _drawn(draw: st.DrawFn, claim: Claim | None, shapes: tuple[str, ...]) -> Any:
    def integer(low: int, high: int) -> int:
        return draw(st.integers(_FAR, _FAR + high - low)) - _FAR + low

    weights = shares(claim.setting if claim else "cox")
    # The rare shapes are costly; this gives each at least a hundredth of the draws.
    tickets = [shape for shape in shapes for _ in range(max(1, weights[shape] // 4))]
    shape = tickets[integer(0, len(tickets) - 1)]
    return generate(integer, claim, shape) if claim else cox(integer, "cox", (), shape).instance


def cox_instances(claim: Claim | str | None = None, *, shape: str | None = None) -> st.SearchStrategy[CoxInstance]:
    """Cohorts with row multiplicities, which meet the hypotheses of `claim` (a record or an id) if one is given.

    `shape` is one of `SHAPES`, which by default are mixed, or "vast" for counts up to 1e30.
    """
    if shape is not None and shape not in COX_SHARES:
        raise ValueError(f"unknown shape {shape!r}; the shapes are {', '.join(COX_SHARES)}")
    record = None if claim is None else _record(claim)
    if record and not record.setting.startswith("cox"):
        raise ValueError(f"{record.id} is not about Cox cohorts; use instances({record.id!r})")
    return _drawn(record, SHAPES if shape is None else (shape,))


def instances(claim: Claim | str) -> st.SearchStrategy[Instance]:
    """Instances of the claim's own kind that meet its hypotheses."""
    record = _record(claim)
    if record.setting.startswith("cox") or record.study:
        return cox_instances(record)
    return any_shape(record)


def any_shape(claim: Claim) -> st.SearchStrategy[Instance]:
    """Unlike `instances`, with vast cohorts too."""
    return _drawn(claim, tuple(shares(claim.setting)))


def _record(claim: Claim | str) -> Claim:
    try:
        return find_claim(claim) if isinstance(claim, str) else claim
    except InputError as error:
        raise ValueError(f"unknown claim: {error}") from None
