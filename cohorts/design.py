"""From named columns to a checked design matrix. Files and data frames both come this way."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

MAX_COLUMNS = 5000
MAX_LEVELS = 1000
# Squares and products of larger numbers overflow.
MAX_SIZE = 1e100
_IDENTIFIER_NAME = re.compile(
    r"(^|[\W_])(id|pid|mrn|uuid|seqno|key|subject|patient|record|row|index|no|nr|number)$|id$", re.I
)


class Category(NamedTuple):
    """Row i has the level levels[codes[i]], or is missing if its code is -1. The levels are in sorted order."""

    codes: Ints
    levels: tuple[str, ...]

    def take(self, rows: Bools) -> "Category":
        """Those rows, and only the levels that they have."""
        codes = self.codes[rows]
        used = np.flatnonzero(np.bincount(codes[codes >= 0], minlength=len(self.levels)))
        renumber = np.full(len(self.levels) + 1, -1)
        renumber[used] = np.arange(len(used))
        return Category(renumber[codes], tuple(self.levels[index] for index in used))


# In numbers, NaN is a missing value.
Column = Floats | Category


def missing(column: Column) -> Bools:
    return np.asarray(column.codes < 0 if isinstance(column, Category) else np.isnan(column))


@dataclass(frozen=True)
class Places:
    """How to name a cell in a message. Rows count from 1, below the header."""

    numbers: Ints | None = None
    missing_remedy: str = "Drop or fill in such rows first."
    within: str = ""

    def first(self, name: str, wrong: Bools) -> str:
        index, more = int(wrong.argmax()), int(wrong.sum()) - 1
        row = index + 1 if self.numbers is None else int(self.numbers[index])
        return f"Column '{name}', row {row}{self.within}" + (f" (and {more:,} more)" if more else "")

    def require_present(self, name: str, column: Column) -> None:
        if (absent := missing(column)).any():
            raise InputError(f"{self.first(name, absent)}: the value is missing. {self.missing_remedy}")

    def require_numbers(self, name: str, values: Floats, *, signed: bool = True) -> None:
        lowest, highest = values.min(), values.max()
        if not -MAX_SIZE <= lowest <= highest <= MAX_SIZE:
            self.require_present(name, values)
            huge = np.abs(values) > MAX_SIZE
            raise InputError(
                f"{self.first(name, huge)}: {values[huge][0]:g} is infinite or beyond ±1e100. Correct or rescale it."
            )
        if lowest < 0 and not signed:
            raise InputError(
                f"{self.first(name, values < 0)}: {values[values < 0][0]:g} is negative. Correct it, or remove the row."
            )


@dataclass(frozen=True)
class Coding:
    """Each covariate's levels, or None for a number. A category is coded against its first level."""

    levels: dict[str, tuple[str, ...] | None]

    @property
    def names(self) -> list[str]:
        return [
            coded
            for name, levels in self.levels.items()
            for coded in ([name] if levels is None else [f"{name}={level}" for level in levels[1:]])
        ]

    def matrix(self, columns: Mapping[str, Column], places: Places) -> Floats:
        sources: list[tuple[Floats | Ints, int | None]] = []
        for name, levels in self.levels.items():
            column = columns[name]
            if isinstance(column, Category) != (levels is not None):
                raise InputError(
                    f"Column '{name}' must hold {'numbers' if levels is None else 'categories'}, as it did in the fit."
                )
            if isinstance(column, Category):
                codes = recode(name, column, levels or (), places)
                sources += [(codes, level) for level in range(1, len(levels or ()))]
            else:
                places.require_numbers(name, column)
                sources.append((column, None))
        rows = len(missing(next(iter(columns.values()))))
        _require_memory(rows, len(sources))
        x = np.empty((rows, len(sources)))
        # A block at a time, so that the strided writes stay in the cache.
        for block in (slice(start, start + 4096) for start in range(0, rows, 4096)):
            for index, (values, level) in enumerate(sources):
                x[block, index] = values[block] if level is None else values[block] == level
        return x


def recode(name: str, column: Category, levels: tuple[str, ...], places: Places) -> Ints:
    """The column's codes under the given levels."""
    places.require_present(name, column)
    position = {level: index for index, level in enumerate(levels)}
    codes = np.array([position.get(level, -1) for level in column.levels])[column.codes]
    if (unseen := codes < 0).any():
        level = column.levels[column.codes[unseen][0]]
        raise InputError(
            f"{places.first(name, unseen)}: the fit did not see the level '{level}'. It knows: "
            f"{', '.join(levels[:20])}."
        )
    return codes


def _require_memory(rows: int, columns: int) -> None:
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else 2**40
    if 8 * rows * columns > installed / 2:
        raise InputError(
            f"{rows:,} rows by {columns:,} model columns need {8e-9 * rows * columns:.0f} GB, over half of this "
            "machine's "
            "memory. Use fewer covariates, or make a category with many levels the strata."
        )


def require_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The model would have {columns:,} columns; the limit is {MAX_COLUMNS:,}. Choose fewer covariates."
        )
    if columns == 0:
        raise InputError(
            "There is no covariate that varies. A Cox model needs at least one, besides the time and the event."
        )


def coding_for(levels: Mapping[str, tuple[str, ...] | None], rows: int, remedy: str) -> Coding:
    """`remedy` says how the caller can leave a column out."""
    for name, own in levels.items():
        if own is not None and len(own) > max(rows / 2, 5):
            raise InputError(
                f"Column '{name}' has {len(own):,} different texts in {rows:,} rows, like an identifier. {remedy}"
            )
        if own is not None and len(own) > MAX_LEVELS:
            raise InputError(f"Column '{name}' has {len(own):,} levels; the limit is {MAX_LEVELS:,}. {remedy}")
    coding = Coding(dict(levels))
    names = coding.names
    require_width(len(names))
    if len(set(names)) < len(names):
        raise InputError(f"Two coefficients would be named '{max(names, key=names.count)}'. Rename one of the columns.")
    return coding


def in_level_order(levels: Iterable[str]) -> tuple[str, ...]:
    """Sorted as text, or as numbers if they all are numbers."""
    ordered = sorted(levels)
    if all(re.fullmatch(r"-?[0-9]{1,99}(\.[0-9]+)?(e[-+][0-9]{1,3})?", level) for level in ordered):
        ordered.sort(key=Decimal)
    return tuple(ordered)


def levels_of(columns: Mapping[str, Column]) -> dict[str, tuple[str, ...] | None]:
    return {name: column.levels if isinstance(column, Category) else None for name, column in columns.items()}


def looks_like_identifier(name: str, values: Floats) -> bool:
    """Whole numbers that count the rows, or that are mostly distinct under a name like an identifier's."""
    if len(values) < 10 or (np.floor(values[:100]) != values[:100]).any() or not np.isfinite(values).all():
        return False
    if _IDENTIFIER_NAME.search(name):
        return len(np.unique(values)) > 0.9 * len(values)
    return bool(np.ptp(values) < 1.1 * len(values) and len(values) >= 20 and len(np.unique(values)) == len(values))


def as_category(column: Column) -> Category:
    """Numbers become levels, in numerical order."""
    if isinstance(column, Category):
        return column
    present = ~np.isnan(column)
    values, inverse = np.unique(column[present], return_inverse=True)
    codes = np.full(len(column), -1)
    codes[present] = inverse
    return Category(codes, tuple(repr(value + 0.0).removesuffix(".0") for value in values.tolist()))


@dataclass(frozen=True)
class Design:
    """A cohort that is ready to fit. `notes` tell the user what was decided on the way."""

    x: Floats
    coding: Coding
    time: Floats
    event: Bools
    strata: Category | None = None
    weights: Floats | None = None
    notes: list[str] = field(default_factory=list)
    row_numbers: Ints | None = None


def checked_design(design: Design, places: Places, names: Mapping[str, str]) -> Design:
    """Check the outcome, the strata and the weights, which `names` names by role, and leave out rows of weight 0."""
    places.require_numbers(names["time"], design.time, signed=False)
    if design.strata is not None:
        places.require_present(names["strata"], design.strata)
    if (weights := design.weights) is not None:
        places.require_numbers(names["weights"], weights, signed=False)
        if not (used := weights > 0).all():
            strata = None if design.strata is None else design.strata._replace(codes=design.strata.codes[used])
            notes = [*design.notes, f"Left out {int((~used).sum()):,} of {len(used):,} rows, whose weight is 0."]
            numbers = None if design.row_numbers is None else design.row_numbers[used]
            x, time, event = design.x[used], design.time[used], design.event[used]
            design = Design(x, design.coding, time, event, strata, weights[used], notes, numbers)
    if not design.event.any():
        raise no_events(names["event"])
    return design


def no_events(name: str) -> InputError:
    return InputError(
        f"Column '{name}' marks no event: every subject is censored. Check its coding; a Cox fit needs an event."
    )
