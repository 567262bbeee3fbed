"""What the command line asks of a file."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain

from .roles import strata_roles

SINGLE_ROLES = ("time", "event", "entry", "weights", "cluster")


def split_names(text: str) -> tuple[str, ...]:
    """Split at commas; a name that holds a comma goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


@dataclass(frozen=True, kw_only=True)
class Request:
    """The fields are the options of the same names. Without `covariates`, all the other columns are used.

    A `wide` model may have more columns than the usual limit.
    """

    time: str
    event: str
    covariates: tuple[str, ...] | None = None
    entry: str | None = None
    strata: tuple[str, ...] = ()
    cluster: str | None = None
    weights: str | None = None
    categorical: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    event_value: str | None = None
    drop_missing: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    wide: bool = False
    exact_times: bool = False

    @property
    def roles(self) -> dict[str, str]:
        return {role: name for role in SINGLE_ROLES if (name := getattr(self, role)) is not None} | strata_roles(
            self.strata
        )

    def with_strata_split(self, is_column: Callable[[str], object]) -> "Request":
        """At commas, unless a column has the whole text as its name."""
        names = ((text,) if is_column(text) else split_names(text) or (text,) for text in self.strata)
        return replace(self, strata=tuple(chain.from_iterable(names)))

    @property
    def wanted(self) -> list[str]:
        """Names that the header must hold; they tell it from a title."""
        plain = replace(self, strata=tuple(name for name in self.strata if split_names(name) == (name,)))
        return [*plain.roles.values(), *(self.covariates or ())]
