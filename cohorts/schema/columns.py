"""The columns of a source that a fit uses, with what the user said about them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...solver.exact.rows.matrices import Matrix, RowMajor
from ...solver.numerics.arrays import Bools
from .cells import Cells, Places


class Remedies(NamedTuple):
    """How to get round a problem, in the words of the command line or of Python."""

    leave_out: str
    missing: str
    categorical: str
    event_codes: str
    inverted_event: str
    decimal: str
    entry: str


ON_THE_COMMAND_LINE = Remedies(
    leave_out="Name the columns to use with --covariates.",
    missing="Fill it in, or give --drop-missing to leave such rows out.",
    categorical="If it is a category, name it in --categorical.",
    event_codes="Use 0/1, true/false or yes/no, or name the event's value with --event-value.",
    inverted_event="If 1 means censored, give --event-value 0; if it does mark the event, --event-value 1 says so.",
    decimal="Say which mark is the decimal one, with --decimal . or --decimal ,",
    entry="name the start with --entry, in coxcert fit",
)
IN_PYTHON = Remedies(
    leave_out="Leave it out of X.",
    missing="Drop or fill in such rows first.",
    categorical="If it is a category, give the column a categorical type.",
    event_codes="Use 0/1, true/false or yes/no.",
    inverted_event="If 1 means censored, pass the column == 0 instead; if it does mark the event, rename it.",
    decimal="Turn the column into numbers first.",
    entry="pass y as (entry, time, event)",
)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """`guessed` says that the user did not name the covariates. `unused` lists the source's other columns, and
    `first_named` is the place of the first one that is used.

    With `shrunk` coefficients, a declared level that no row has is known: its coefficient is 0. A `wide` model
    may have more columns than the usual limit. If the `weights_are_counts`, one that is not whole is warned of.
    """

    remedies: Remedies = IN_PYTHON
    categorical: frozenset[str] = frozenset()
    references: Mapping[str, object] = field(default_factory=dict)
    event_value: str | None = None
    drop_missing: bool = False
    decimal: str | None = "."
    usual_mark: str = "."
    guessed: bool = False
    unused: tuple[str, ...] = ()
    first_named: int = 0
    shrunk: bool = False
    wide: bool = False
    exact_times: bool = False
    weights_are_counts: bool = False


class Plain(NamedTuple):
    """Covariates that are all finite numbers. They skip the schema, and are not copied."""

    names: list[str]
    x: Matrix


@dataclass(frozen=True)
class Columns:
    """`roles` holds the time, the event, and any other roles. `unnamed` are by their place in the file."""

    covariates: dict[str, Cells]
    roles: dict[str, Cells]
    places: Places = field(default_factory=Places)
    unnamed: dict[int, Cells] = field(default_factory=dict)
    plain: Plain | None = None

    def __iter__(self) -> Iterator[Cells]:
        yield from (*self.roles.values(), *self.covariates.values())

    @property
    def rows(self) -> int:
        return next(iter(self)).rows if self.plain is None else self.plain.x.shape[0]

    def take(self, rows: Bools) -> "Columns":
        if rows.all():
            return self
        return Columns(
            {name: cells.take(rows) for name, cells in self.covariates.items()},
            {role: cells.take(rows) for role, cells in self.roles.items()},
            self.places.take(rows),
            plain=None
            if self.plain is None
            else self.plain._replace(x=RowMajor(self.plain.x.rows(np.flatnonzero(rows)))),
        )

    def complete(self, rules: Rules) -> Bools:
        """The rows that --drop-missing keeps; without it, all."""
        kept = np.ones(self.rows, dtype=bool)
        for cells in self if rules.drop_missing else ():
            kept &= ~cells.absent
        return kept

    def used(self, rules: Rules) -> Bools:
        """The complete rows, less those of weight 0."""
        kept = self.complete(rules)
        return kept & (self.roles["weights"].rough != 0) if "weights" in self.roles else kept

    def with_roles(self, roles: dict[str, Cells]) -> "Columns":
        return replace(self, roles=self.roles | roles)
