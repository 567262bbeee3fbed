"""What a column can be: a number, a category, the event or the cluster. A cell means the same in any company."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from ...solver.numerics.arrays import Bools, Floats, Ints
from ..support.errors import InputError
from ..support.limits import MAX_SIZE
from ..support.spelling import EVENT_WORDS, INVISIBLE, are_numerals, event_word, exact_number, spell
from .cells import Cells, Form, Spot
from .columns import IN_PYTHON, Remedies


def missing_message(name: str, spot: Spot, remedies: Remedies) -> str:
    shown = f" (the cell holds {spot.value})" if spot.value.startswith("#") else ""
    return f"{spot.place(name)}: the value is missing{shown}. {remedies.missing}"


def huge_message(name: str, spot: Spot) -> str:
    return f"{spot.place(name)}: {spot.value} is infinite or beyond ±1e100. Correct or rescale it."


def require_present(cells: Cells, absent: Bools) -> None:
    if spot := cells.spot(absent):
        raise InputError(missing_message(cells.name, spot, IN_PYTHON))


@dataclass(frozen=True)
class Number:
    """`mark` is the decimal mark of its text. A duration is counted `in_days`. `bits` is its floats' width."""

    name: str
    mark: str = "."
    in_days: bool = False
    bits: int = 64

    @property
    def coded_names(self) -> list[str]:
        return [self.name]

    def read(self, cells: Cells) -> Floats:
        require_present(cells, cells.absent)
        allowed = (Form.DURATION,) if self.in_days else (Form.NUMBER, Form.TEXT)
        if cells.rows and cells.form not in allowed:
            raise InputError(
                f"Column '{self.name}' holds {cells.form.value}. It must hold {allowed[0].value}, as it did in the fit."
            )
        numbers = cells.numbers(self.mark)
        if cells.form is Form.TEXT and (spot := cells.spot(np.isnan(numbers))):
            raise InputError(f"{spot.place(self.name)}: '{spot.value}' is not a number, as the fit read them.")
        if max(-cells.extent[0], cells.extent[1]) > MAX_SIZE and (spot := cells.spot(np.abs(numbers) > MAX_SIZE)):
            raise InputError(huge_message(self.name, spot))
        return numbers


@dataclass(frozen=True)
class Category:
    """The levels are in sorted order, and the others are compared with the one at `reference`.

    They are `numeric` if they were stored as numbers. A level that is `unobserved` was declared, but no row had it.
    """

    name: str
    levels: tuple[str, ...]
    reference: int = 0
    numeric: bool = False
    unobserved: tuple[str, ...] = ()

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The levels for people. A whole number loses the .0 that programs write, unless two would then be alike."""
        short = tuple(level.removesuffix(".0") for level in self.levels)
        return short if short != self.levels and len(set(short)) == len(short) and are_numerals(short) else self.levels

    @property
    def coded(self) -> list[int]:
        """The levels that have a column in the model."""
        return [code for code in range(len(self.levels)) if code != self.reference]

    @property
    def coded_names(self) -> list[str]:
        return [f"{self.name}={self.labels[code]}" for code in self.coded]

    @cached_property
    def _by_text(self) -> dict[str, int]:
        """A level without rows has no column, so it is coded like the reference."""
        codes = {label: code for labels in (self.labels, self.levels) for code, label in enumerate(labels)}
        return codes | dict.fromkeys(self.unobserved, self.reference)

    @cached_property
    def _by_value(self) -> dict[Decimal | None, int]:
        codes = defaultdict(list)
        for level in (*self.levels, *self.unobserved):
            codes[exact_number(level)].append(self._by_text[level])
        return {value: own[0] for value, own in codes.items() if value is not None and len(own) == 1}

    def code_of(self, value: object) -> int | None:
        """The level with this text. Where either side is a stored number, an equal number will do: 1, 1.0 or True."""
        text = spell(value)
        code = self._by_text[text] if text in self._by_text else self._by_text.get(text.strip(INVISIBLE))
        if code is None and (self.numeric or not isinstance(value, str)):
            code = self._by_value.get(exact_number(text.strip(INVISIBLE)))
        if code is None and isinstance(value, np.float32):
            return self.code_of(float(value))
        return code

    def read(self, cells: Cells) -> Ints:
        if cells.form is Form.OTHER:
            raise InputError(f"Column '{self.name}' holds {cells.form.value}. It must hold the levels of the fit.")
        indices, values = cells.distinct()
        codes = np.array([*(-1 if (code := self.code_of(value)) is None else code for value in values), -1])[indices]
        if cells.rows and codes.min() < 0:
            require_present(cells, (codes < 0) & cells.absent)
            if spot := cells.spot(codes < 0):
                raise InputError(
                    f"{spot.place(self.name)}: the fit did not see the level '{spot.value}'. It knows: "
                    f"{', '.join(self.labels[:20])}."
                )
        return np.asarray(codes)


@dataclass(frozen=True)
class Event:
    """With a `value`, every other one counts as censored."""

    name: str
    value: str | None = None

    def meaning(self, level: str) -> int | None:
        """1 for an event, 0 for none, and None if the level does not say."""
        word = event_word(level)
        if self.value is None:
            return EVENT_WORDS.get(word)
        wanted = event_word(self.value)
        return int(word == wanted or EVENT_WORDS.get(word, -1) == EVENT_WORDS.get(wanted, -2))

    def read(self, cells: Cells) -> Bools:
        if cells.zero_or_one is not None:
            return cells.zero_or_one if self.meaning("1") else ~cells.zero_or_one & bool(self.meaning("0"))
        indices, values = cells.distinct()
        return np.asarray(np.array([self.meaning(spell(value)) == 1 for value in values], dtype=bool)[indices])


@dataclass(frozen=True)
class Cluster:
    """Its labels only say which rows belong together, so they are neither listed nor kept."""

    name: str

    def read(self, cells: Cells) -> Ints:
        """Codes from 0 up, which mean nothing beyond these rows."""
        require_present(cells, cells.absent)
        codes, texts = cells.distinct_texts()
        return np.asarray(texts.dictionary_encode().indices.to_numpy()[codes])
