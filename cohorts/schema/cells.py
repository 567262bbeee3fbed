"""One column's cells, and the ways to look at them. No view of a cell depends on the other rows."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...solver.numerics.arrays import Bools, Floats, Ints
from ..readers.arrow_types import plain
from ..readers.table import and_more
from ..support.spelling import (
    ERROR_WORDS,
    INVISIBLE,
    MISSING_WORDS,
    OTHER_MARK,
    SPACERS,
    TRUE_FALSE,
    excerpt,
    number_pattern,
    spell,
)

TICKS_PER_DAY = {"s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


class Form(Enum):
    """How the cells are stored."""

    NUMBER = "numbers"
    TEXT = "text"
    DURATION = "durations"
    DATE = "dates"
    OTHER = "values that are neither numbers nor text"


class Spot(NamedTuple):
    """The first of `cells` cells that have something in common."""

    cells: int
    row: int
    within: str
    value: str

    def place(self, column: str) -> str:
        return f"Column '{column}', row {self.row}{self.within}{and_more(self.cells)}"

    def then(self, later: "Spot") -> "Spot":
        return self._replace(cells=self.cells + later.cells)


@dataclass(frozen=True)
class Places:
    """How to name a row. Rows count from 1 below the header, after `before` others; `numbers` overrides that."""

    numbers: Ints | None = None
    before: int = 0
    within: str = ""

    def of(self, rows: Ints) -> Ints:
        return rows + self.before + 1 if self.numbers is None else self.numbers[rows]

    def take(self, rows: Bools) -> "Places":
        return Places(self.of(np.flatnonzero(rows)), 0, self.within)


def _flags(mask: Any) -> Bools:
    return np.asarray(mask.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def _floats(values: Any) -> Floats:
    return np.asarray(values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _stored(values: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Form]:
    """The values in one of the few types that the rest deals with."""
    kind, types = values.type, pa.types
    if types.is_dictionary(kind):
        return _stored(pa.chunked_array([chunk.dictionary_decode() for chunk in values.chunks], kind.value_type))
    if any(test(kind) for test in (types.is_integer, types.is_floating, types.is_boolean, types.is_decimal)):
        return values, Form.NUMBER
    if types.is_duration(kind):
        return values, Form.DURATION
    if types.is_date(kind) or types.is_timestamp(kind):
        return values, Form.DATE
    try:
        return values if types.is_string(kind) else values.cast(pa.large_string()), Form.TEXT
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return values, Form.OTHER


class Cells:
    """`declared` lists the levels of a column that is stored as a category.

    In such a column, and in a `literal` one, a word such as NA is a level and not a missing value.
    """

    def __init__(self, name: str, values: pa.ChunkedArray | Floats, places: Places, *, literal: bool = False) -> None:
        values = values if isinstance(values, np.ndarray) else plain(values)
        self.name, self.places, self.rows, self._given = name, places, len(values), values
        self.declared: list[Any] | None = None
        self._values: Any
        self._values, self.form = (values, Form.NUMBER) if isinstance(values, np.ndarray) else _stored(values)
        if not isinstance(values, np.ndarray) and pa.types.is_dictionary(values.type):
            self.declared = [level for chunk in values.chunks for level in _as_python(chunk.dictionary.drop_null())]
        self.literal = literal or self.declared is not None
        self._numbers: dict[str, Floats] = {}

    def take(self, rows: Bools) -> "Cells":
        values = self._given[rows] if isinstance(self._given, np.ndarray) else self._given.filter(rows)
        taken = Cells(self.name, values, self.places.take(rows), literal=self.literal)
        if self.form is Form.TEXT:
            taken._numbers = {mark: numbers[rows] for mark, numbers in self._numbers.items()}
        return taken

    def spot(self, wrong: Bools) -> Spot | None:
        if not (count := int(np.count_nonzero(wrong))):
            return None
        index = wrong.argmax(axis=0, keepdims=True)
        value = self._values[index[0]] if isinstance(self._values, np.ndarray) else self._values[int(index[0])].as_py()
        text = "" if value is None else excerpt(spell(value).strip(INVISIBLE))
        return Spot(count, int(self.places.of(index)[0]), self.places.within, text)

    @property
    def bits(self) -> int:
        """The width of the floats that the numbers are stored in; 64 for an exact type."""
        floating = not isinstance(self._values, np.ndarray) and pa.types.is_floating(self._values.type)
        return int(self._values.type.bit_width) if floating else 64

    @cached_property
    def absent(self) -> Bools:
        values = self._values
        if isinstance(values, np.ndarray):
            return np.isnan(values) if np.isnan(self.extent[0]) else np.zeros(self.rows, dtype=bool)
        if self.form is Form.TEXT:
            return self._spread(self._words.is_null(), True) if self._plain is None else np.isnan(self._plain[1])
        if pa.types.is_floating(values.type):
            return np.isnan(self.numbers())
        return _flags(values.is_null()) if values.null_count else np.zeros(self.rows, dtype=bool)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest of `rough`; NaN if a cell is missing or no number."""
        return (float(self.rough.min()), float(self.rough.max())) if self.rows else (np.inf, -np.inf)

    @cached_property
    def rough(self) -> Floats:
        """Numbers before the decimal mark is decided. It changes neither a sign nor what is zero or huge."""
        numbers = self.numbers()
        if self.form is not Form.TEXT or self._plain is not None:
            return numbers
        return np.where(np.isnan(numbers), self.numbers(","), numbers)

    @cached_property
    def zero_or_one(self) -> Bools | None:
        """Which cells are 1, if all are stored as 0 or 1. That is the usual event, and needs no search for levels."""
        values = self._values
        if self.form is not Form.NUMBER or self.absent.any():
            return None
        if not isinstance(values, np.ndarray) and pa.types.is_boolean(values.type):
            return _flags(values)
        ones = self.numbers() == 1
        return ones if np.count_nonzero(ones) == np.count_nonzero(self.numbers()) else None

    def numbers(self, mark: str = ".") -> Floats:
        """NaN where a cell is missing, or is no number with this decimal mark. Durations are in days."""
        key = mark if self.form is Form.TEXT else "."
        if key not in self._numbers:
            self._numbers[key] = self._text_numbers(mark) if self.form is Form.TEXT else self._typed_numbers()
        return self._numbers[key]

    def _typed_numbers(self) -> Floats:
        values = self._values
        if isinstance(values, np.ndarray):
            return values
        if self.form is Form.DURATION:
            return _floats(values.cast(pa.int64())) / TICKS_PER_DAY[values.type.unit]
        if self.form is not Form.NUMBER:
            return np.full(self.rows, np.nan)
        # Arrow's own conversion of a decimal is not always to the nearest float.
        return _floats(values.cast(pa.string()) if pa.types.is_decimal(values.type) else values)

    def _text_numbers(self, mark: str) -> Floats:
        if self._plain is not None and mark == ".":
            return self._plain[1]
        words = self._words
        bare = pc.replace_substring_regex(
            pc.if_else(self._fits[mark], words, None), rf"[{OTHER_MARK[mark]}{SPACERS}]|^\+", ""
        )
        numbers = _floats(pc.replace_substring(pc.replace_substring(bare, "\u2212", "-"), mark, "."))
        for word, number in TRUE_FALSE.items():
            numbers = np.where(_flags(pc.equal(pc.ascii_lower(words), word)), number, numbers)
        return np.asarray(np.append(numbers, np.nan)[self._distinct[0]])

    def _cleaned(self, text: Any) -> Any:
        """Without stray spaces, and null where it says that the value is missing."""
        trimmed = pc.utf8_trim(text, INVISIBLE)
        gaps = pa.array(ERROR_WORDS if self.literal else ERROR_WORDS + MISSING_WORDS, text.type)
        return pc.if_else(pc.is_in(pc.ascii_lower(trimmed), gaps), None, trimmed)

    @cached_property
    def _plain(self) -> tuple[Any, Floats] | None:
        """A shortcut, where Arrow reads every cell as a number: the cleaned text, and those numbers."""
        for clean in (False, True):
            try:
                # Arrow is slow to fail on a whole column, so the first cells go ahead.
                for cells in (self._values[:100], self._values):
                    numbers = _floats(text := self._cleaned(cells) if clean else cells)
            except pa.ArrowInvalid:
                continue
            if np.count_nonzero(np.isnan(numbers)) == text.null_count:
                return text, numbers
        return None

    @cached_property
    def _distinct(self) -> tuple[Ints, Any]:
        values = self._values
        if isinstance(values, np.ndarray):
            # Codes such as those of strata are counted sooner than they are hashed.
            if self.rows and 0 <= self.extent[0] <= self.extent[1] < self.rows:
                whole = values.astype(np.intp)
                if (whole == values).all():
                    present = np.bincount(whole) > 0
                    return (np.cumsum(present) - 1).take(whole), pa.array(np.flatnonzero(present).astype(float))
            values = pa.chunked_array([values])
        elif pa.types.is_float16(values.type):
            values = values.cast(pa.float32())
        # Arrow cannot combine no chunks of most types, and that is what a partition whose rows were all dropped has.
        none = pa.nulls(0, values.type)
        encoded = values.dictionary_encode().combine_chunks() if self.rows else none.dictionary_encode()
        return encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary

    def distinct(self) -> tuple[Ints, list[Any]]:
        """Each row's index among the distinct values, or -1 for a null; and those values, as they are stored."""
        return self._distinct[0], _as_python(self._distinct[1])

    def distinct_texts(self) -> tuple[Ints, Any]:
        """As `distinct`, but in Arrow's own spelling and without stray spaces, which is quick for millions."""
        codes, values = self._distinct
        # Adding zero turns -0.0 into 0.0.
        values = pc.add(values, pa.scalar(0, values.type)) if pa.types.is_floating(values.type) else values
        return codes, pc.utf8_trim(values.cast(pa.large_string()), INVISIBLE)

    @property
    def distinct_count(self) -> int:
        return len(self._distinct[1])

    def has_varied_numerals(self, limit: int) -> bool:
        """Whether this is plain numbers as text, and the first few of them already have over `limit` values."""
        return self._plain is not None and len(self._plain[0][: 5 * limit].unique()) > limit + 1

    @cached_property
    def _words(self) -> Any:
        return self._cleaned(self._distinct[1])

    @cached_property
    def _fits(self) -> dict[str, Bools]:
        return {mark: _flags(pc.match_substring_regex(self._words, number_pattern(mark))) for mark in OTHER_MARK}

    def _spread(self, of_distinct: Any, of_null: bool = False) -> Bools:
        flags = of_distinct if isinstance(of_distinct, np.ndarray) else _flags(of_distinct)
        return np.asarray(np.append(flags, of_null)[self._distinct[0]])

    @cached_property
    def text_spots(self) -> dict[str, Spot]:
        """What the text shows, by topic.

        `word`: cells that are no number. `only .` and `only ,`: numbers under that decimal mark alone. `grouped .`
        and `grouped ,`: numbers that, under that mark, have the other one between their thousands.
        """
        if self._plain is None:
            fits, words = self._fits, self._words
            found = {"word": _flags(words.is_valid()) & ~fits["."] & ~fits[","]}
            for mark, other in OTHER_MARK.items():
                found[f"only {mark}"] = fits[mark] & ~fits[other]
                found[f"grouped {mark}"] = fits[mark] & _flags(pc.match_substring(words, other))
            found = {topic: self._spread(flags) for topic, flags in found.items() if flags.any()}
        else:
            text = self._plain[0]
            point = pc.find_substring(text, ".")
            dotted = _flags(pc.greater_equal(point, 0))
            grouped = dotted & _flags(pc.equal(pc.subtract(pc.binary_length(text), point), 4))
            grouped[grouped] = _flags(pc.match_substring_regex(text.filter(grouped), number_pattern(",")))
            found = {"only .": dotted & ~grouped, "grouped ,": grouped}
        return {topic: spot for topic, flags in found.items() if (spot := self.spot(flags))}


def _as_python(values: Any) -> list[Any]:
    """Floats keep their width, so that they can be spelled with their own shortest digits."""
    if pa.types.is_float32(values.type) or pa.types.is_float16(values.type):
        return list(values.to_numpy(zero_copy_only=False))
    return list(values.to_pylist())
