"""The roles that a column can have besides that of a covariate: entry, time, event, weights, cluster and strata."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def strata_roles(columns: Sequence[Item]) -> dict[str, Item]:
    """Each column of the strata has a role of its own."""
    return {f"strata {number}": column for number, column in enumerate(columns, 1)}


def is_strata(role: str) -> bool:
    return role.startswith("strata")


def strata_of(roles: Mapping[str, Item]) -> list[Item]:
    return [column for role, column in roles.items() if is_strata(role)]
