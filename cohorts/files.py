"""From a user's file and the columns that they name to a design."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from .design import (
    Bools,
    Category,
    Column,
    Design,
    Places,
    checked_design,
    coding_for,
    levels_of,
    looks_like_identifier,
    missing,
    require_width,
)
from .errors import InputError
from .readers.formats import read_table
from .readers.table import Table, find_column, tidy
from .schema.cells import Cells, Parser, clean, decimal_marks

LEAVE_OUT = "Name the columns to use with --covariates."
MISSING_REMEDY = "Fill it in, or give --drop-missing to leave such rows out."


@dataclass(frozen=True)
class Request:
    """The command line's words about the file. Without `covariates`, all the other columns are used."""

    time: str
    event: str
    covariates: tuple[str, ...] | None = None
    strata: str | None = None
    weights: str | None = None
    categorical: tuple[str, ...] = ()
    event_value: str | None = None
    drop_missing: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def roles(self) -> dict[str, str]:
        given = {"time": self.time, "event": self.event, "strata": self.strata, "weights": self.weights}
        return {role: name for role, name in given.items() if name is not None}


@dataclass(frozen=True)
class Columns:
    """The used columns by name, parsed. `roles` names the time, the event, and any strata and weights.

    `gaps` counts the missing values of dropped rows by column, and those rows under the empty name.
    """

    values: dict[str, Column]
    roles: dict[str, str]
    places: Places
    notes: list[str]
    gaps: Counter[str] | None = None

    def take(self, rows: Bools) -> "Columns":
        values = {name: own.take(rows) if isinstance(own, Category) else own[rows] for name, own in self.values.items()}
        numbers = None if self.places.numbers is None else self.places.numbers[rows]
        return replace(self, values=values, places=replace(self.places, numbers=numbers))

    @staticmethod
    def gap_note(gaps: Counter[str], rows_left: int) -> str:
        where = ", ".join(f"{name}: {count:,}" for name, count in gaps.items() if name and count)
        return f"Dropped {gaps['']:,} of {gaps[''] + rows_left:,} rows for missing values" + (
            f" ({where})." if where else "."
        )

    @property
    def covariates(self) -> dict[str, Column]:
        return {name: column for name, column in self.values.items() if name not in self.roles.values()}

    def numbers(self, role: str) -> np.ndarray:
        column = self.values[self.roles[role]]
        assert not isinstance(column, Category)
        return column


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_design(path: Path, request: Request) -> Design:
    with about(path):
        wanted = [*request.roles.values(), *(request.covariates or ())]
        columns = parse(read_table(path, wanted, request.encoding, request.sheet), request)
        rows = len(columns.numbers("time"))
        if rows == 0:
            raise InputError("No row is left: every one has a missing value. " + LEAVE_OUT)
        if request.covariates is None:
            refuse_identifiers(columns)
        coding = coding_for(levels_of(columns.covariates), rows, LEAVE_OUT)
        columns.places.require_present(columns.roles["event"], columns.numbers("event"))
        strata = columns.values[columns.roles["strata"]] if request.strata is not None else None
        design = Design(
            coding.matrix(columns.covariates, columns.places),
            coding,
            columns.numbers("time"),
            columns.numbers("event") == 1,
            strata if isinstance(strata, Category) else None,
            columns.numbers("weights") if request.weights is not None else None,
            columns.notes + ([] if columns.gaps is None else [columns.gap_note(columns.gaps, rows)]),
            columns.places.numbers,
        )
        return checked_design(design, columns.places, columns.roles)


def refuse_identifiers(columns: Columns) -> None:
    for name, column in columns.covariates.items():
        if not isinstance(column, Category) and looks_like_identifier(name, column):
            raise InputError(f"Column '{name}' numbers the rows, like an identifier. {LEAVE_OUT}")


def stored_names(names: list[str], request: Request) -> list[str]:
    """Those of a file's columns that the request names."""
    wanted, tidied = (
        [*request.roles.values(), *(request.covariates or ()), *request.categorical],
        list(map(tidy, names)),
    )
    return list(dict.fromkeys(names[find_column(name, tidied)] for name in wanted))


def _is_empty(cells: Cells) -> bool:
    return bool(cells.null_count == len(cells))


def _clean(name: str, cells: Cells) -> Cells:
    try:
        return clean(cells)
    except pa.ArrowException:
        raise InputError(
            f"Column '{name}' holds values of type {cells.type}, which are neither numbers nor text. {LEAVE_OUT}"
        ) from None


def _other_columns(table: Table, taken: set[int], notes: list[str]) -> list[int]:
    """Every named column. An unnamed one may be empty, or be the row names that R and pandas write first."""
    others = []
    for index, name in enumerate(table.names):
        if index in taken:
            continue
        if name and not re.fullmatch(r"Unnamed: \d+|\.\.\.\d+", name):
            others.append(find_column(name, table.names))
        elif not _is_empty(cells := _clean(name, table.columns[index])):
            if others or index > min(taken) or len(cells.drop_null().unique()) < len(cells.drop_null()):
                raise InputError(
                    f"Column {index + 1} has values but no name. Give it one in the header. Or: {LEAVE_OUT}"
                )
            notes.append("The unnamed first column was taken for row names, and left out.")
    return others


def parse(table: Table, request: Request, *, partial: bool = False) -> Columns:
    """A `partial` table is one partition of a larger one."""
    notes = list(table.notes)
    roles = {role: find_column(name, table.names) for role, name in request.roles.items()}
    if request.covariates is None:
        require_width(len(table.names) - len(roles) if len(table.names) > len(roles) + 1 else 1)
        covariates = _other_columns(table, set(roles.values()), notes)
    else:
        covariates = [find_column(name, table.names) for name in request.covariates]
    used = [*roles.values(), *covariates]
    if len(set(used)) < len(used):
        raise InputError(
            f"Column '{table.names[max(used, key=used.count)]}' is named twice. A column can have one role only."
        )
    require_width(len(covariates))
    categorical = {find_column(name, table.names) for name in request.categorical} | {roles.get("strata")}
    cells = {index: _clean(table.names[index], table.columns[index]) for index in used}

    filled = _filled_rows(table, cells)
    if not filled.any() and not partial:
        raise InputError("It has a header but no rows.")
    if not filled.all():
        cells = {index: column.filter(pa.array(filled)) for index, column in cells.items()}
    places = Places(table.numbers[filled], MISSING_REMEDY)
    marks = (
        {request.decimal}
        if request.decimal
        else set().union(*(decimal_marks(cells[i]) for i in used if i not in categorical))
    )
    parser = Parser(
        places,
        marks.pop() if len(marks) == 1 else None,
        table.usual_mark,
        "If it is a category, name it in --categorical.",
    )

    def read(index: int) -> Column:
        name = table.names[index]
        if index == roles["event"]:
            return parser.events(
                name,
                cells[index],
                request.event_value,
                "or name the event's value with --event-value.",
                partial=partial,
            )
        if index in categorical and index != roles["time"] and index != roles.get("weights"):
            return parser.category(name, cells[index])
        return parser.column(name, cells[index], numeric=index in roles.values())

    values = {table.names[index]: read(index) for index in used}
    columns = Columns(values, {role: table.names[index] for role, index in roles.items()}, places, notes + parser.notes)
    return _complete_rows(columns) if request.drop_missing else columns


def _filled_rows(table: Table, used: dict[int, Cells]) -> np.ndarray:
    """A row of nothing but delimiters is an empty row. One that has only missing values in the used columns is not."""
    filled = np.logical_or.reduce([cells.is_valid().to_numpy() for cells in used.values()])
    for row in np.flatnonzero(~filled):
        filled[row] = any(str(column[row].as_py()).strip() for column in table.columns)
    return np.asarray(filled)


def _complete_rows(columns: Columns) -> Columns:
    gaps = {name: missing(column) for name, column in columns.values.items()}
    gaps[""] = np.logical_or.reduce(list(gaps.values()))
    return replace(columns.take(~gaps[""]), gaps=Counter({name: int(gap.sum()) for name, gap in gaps.items()}))
