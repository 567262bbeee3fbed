"""The graph of `rests_on`, which must not let a claim support itself."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from .claim import Claim


def require_well_founded(claims: Mapping[str, Claim]) -> None:
    """Raise a ValueError if a claim rests on an unknown id or, through any others, on itself."""
    for claim in claims.values():
        if unknown := [other for other in claim.rests_on if other not in claims]:
            raise ValueError(f"{claim.id} rests on an unknown claim: {', '.join(unknown)}")
    try:
        TopologicalSorter({claim.id: claim.rests_on for claim in claims.values()}).prepare()
    except CycleError as error:
        raise ValueError(f"rests_on has a cycle: {' rests on '.join(reversed(error.args[1]))}") from None
