"""Hypothesis strategies for Cox cohorts and for the instances of any claim. They construct, and never filter."""

from operator import itemgetter
from typing import Any

from hypothesis import strategies as st

from ..cohorts.support.errors import InputError
from ..theory.claim import Claim
from ..theory.instances import CoxInstance, Instance
from .attacking.families import FAMILIES, LONG_FAMILIES, Needs
from .attacking.generators import COX_SHARES, VAST, Draw, cox, generate, shares
from .attacking.search import Start, build, dimension, saved_starts
from .catalogue import find_claim
from .conformance.array_strategy import cohort_arrays

__all__ = ["SHAPES", "cohort_arrays", "cox_instances", "instances"]

# The shapes whose rows can be written out, one for each subject.
SHAPES = tuple(shape for shape in COX_SHARES if shape != VAST)
# Hypothesis mixes in integers that it finds in whatever source files are imported. None lies up here, so that a seed
# gives the same instances in a checkout and in a wheel.
_FAR = 3**41


# A family's knobs have this many positions each.
_POSITIONS = 4096


def _integers(draw: st.DrawFn) -> Draw:
    return lambda low, high: draw(st.integers(_FAR, _FAR + high - low)) - _FAR + low


def _drawn(claim: Claim | None, shapes: tuple[str, ...]) -> st.SearchStrategy[Any]:
    return _with_shape(claim, shapes).map(itemgetter(1))


@st.composite
def _with_shape(draw: st.DrawFn, claim: Claim | None, shapes: tuple[str, ...]) -> tuple[str, Instance]:
    integer = _integers(draw)
    weights = shares(claim.setting if claim else "cox")
    # The rare shapes are costly; this gives each at least a hundredth of the draws.
    tickets = [shape for shape in shapes for _ in range(max(1, weights[shape] // 4))]
    shape = tickets[integer(0, len(tickets) - 1)]
    return shape, generate(integer, claim, shape) if claim else cox(integer, "cox", (), shape).instance


@st.composite
def _of_a_family(draw: st.DrawFn, claim: Claim) -> tuple[str, Instance | None]:
    integer, needs = _integers(draw), Needs.of(claim)
    families = [family for family in FAMILIES[claim.setting] if family not in LONG_FAMILIES]
    family = families[integer(0, len(families) - 1)]
    point = tuple(integer(0, _POSITIONS) / _POSITIONS for _ in range(dimension(family, needs)))
    known = build(Start(family, point), needs)
    return family, known.instance if known else None


@st.composite
def _near_a_start(draw: st.DrawFn, claim: Claim, starts: list[Start]) -> tuple[str, Instance | None]:
    integer = _integers(draw)
    (family, centre), reach = starts[integer(0, len(starts) - 1)], (0, 0.003, 0.1)[integer(0, 2)]
    point = tuple(own + reach * (integer(0, _POSITIONS) / _POSITIONS - 0.5) for own in centre)
    known = build(Start(family, point), Needs.of(claim))
    return f"{family}, near a saved start", known.instance if known else None


def random_or_extremal(claim: Claim) -> st.SearchStrategy[tuple[str, Instance | None]]:
    """Instances with the name of their shape, or of their family in the search, where bounds are tight.

    A family's instance may miss the hypotheses, or be None.
    """
    drawn = _with_shape(claim, tuple(shares(claim.setting))) | _of_a_family(claim)
    starts = [start for start in saved_starts().get(claim.id, {}).values() if start.family not in LONG_FAMILIES]
    return drawn | _near_a_start(claim, starts) if starts else drawn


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
