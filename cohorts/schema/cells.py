"""What a column of cells means: numbers in either decimal convention, true and false, or a category."""

import unicodedata
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..design import Bools, Category, Column, Floats, Places, as_category, in_level_order, missing
from ..errors import InputError

Cells: TypeAlias = pa.ChunkedArray
MISSING = ("", "na", "n/a", "nan", "null", "#n/a", "<na>", ".")
TRUE_FALSE = {"true": 1.0, "false": 0.0}
EVENT_WORDS = TRUE_FALSE | {"1": 1.0, "0": 0.0, "yes": 1.0, "no": 0.0, "t": 1.0, "f": 0.0, "y": 1.0, "n": 0.0}
_INVISIBLE = " \t\r\n\u00a0\u202f\u2009\u200b\ufeff\u3000"
_SPACERS = " '\u00a0\u202f\u2009\u2019"
_OTHER_MARK = {".": ",", ",": "."}


def _number_pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}([{_OTHER_MARK[mark]}{_SPACERS}]\d{{3}})+"
    return rf"^[-+\x{{2212}}]?((({grouped}|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$"


def _flags(mask: Cells) -> Bools:
    return np.asarray(mask.fill_null(False).to_numpy(), dtype=bool)


def _is_text(cells: Cells) -> bool:
    return bool(pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type))


def clean(cells: Cells) -> Cells:
    """Text without stray spaces, and null for the usual ways to write a missing value. Numbers stay as they are."""
    kind = cells.type
    if any(
        test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_decimal)
    ):
        return cells
    text = pc.utf8_trim(cells.cast(pa.string()), _INVISIBLE)
    return pc.if_else(pc.is_in(pc.ascii_lower(text), pa.array(MISSING)), None, text)


def _plain_numbers(cells: Cells) -> Floats | None:
    try:
        return np.asarray(cells.cast(pa.float64(), safe=False).to_numpy(), dtype=float)
    except pa.ArrowInvalid:
        return None


def _fits(cells: Cells) -> dict[str, Bools]:
    """For each decimal mark, the cells that are numbers under it."""
    return {mark: _flags(pc.match_substring_regex(cells, _number_pattern(mark))) for mark in _OTHER_MARK}


def decimal_marks(cells: Cells) -> set[str]:
    """The marks that some cell can only be read with: 0,962 and 70,9 show a decimal comma, but 1,234 shows nothing."""
    if not _is_text(cells):
        return set()
    fits = _fits(cells.slice(0, 5000))
    if 2 * (fits["."] | fits[","]).sum() < len(cells.slice(0, 5000).drop_null()):
        return set()
    return {mark for mark, other in _OTHER_MARK.items() if (fits[mark] & ~fits[other]).any()}


class Parser:
    """`mark` is the file's decimal mark where it shows one, and `usual` the one that goes with its delimiter."""

    def __init__(self, places: Places, mark: str | None = ".", usual: str = ".", category_remedy: str = "") -> None:
        self.places, self.mark, self.usual, self.category_remedy = places, mark, usual, category_remedy
        self.notes: list[str] = []

    def column(self, name: str, cells: Cells, *, numeric: bool = False) -> Column:
        """Cleaned cells as numbers if at least half of them are, and otherwise as a category."""
        plain_will_do = not _is_text(cells) or (self.mark or self.usual) == "."
        if plain_will_do and (plain := _plain_numbers(cells)) is not None:
            return plain
        present, fits = _flags(cells.is_valid()), _fits(cells)
        number = fits["."] | fits[","]
        if not numeric and 2 * number.sum() < present.sum():
            category = self.category(name, cells, check_case=False)
            if {level.lower() for level in category.levels} <= TRUE_FALSE.keys():
                return _lookup(category, TRUE_FALSE)
            return self._without_case_twins(name, category)
        if (stray := present & ~number).any():
            remedy = "Times are durations from the start of follow-up, not dates." if numeric else self.category_remedy
            value = cells[int(stray.argmax())].as_py()
            raise InputError(
                f"{self.places.first(name, stray)}: '{value[:60]}' is not a number. Correct it, or leave the cell "
                "empty if it "
                f"is missing. {remedy if not numeric or not number.any() else ''}".rstrip()
            )
        mark = self._mark(name, cells, fits, present)
        grouping = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
        if (grouped := _flags(pc.match_substring(cells, _OTHER_MARK[mark]))).any():
            self.notes.append(
                f"In column '{name}', '{_OTHER_MARK[mark]}' separates thousands, as in {cells[int(grouped.argmax())]}."
            )
        bare = pc.replace_substring(pc.replace_substring_regex(cells, grouping + r"|^\+", ""), "\u2212", "-")
        return np.asarray(pc.replace_substring(bare, mark, ".").cast(pa.float64()).to_numpy(), dtype=float)

    def _mark(self, name: str, cells: Cells, fits: dict[str, Bools], present: Bools) -> str:
        possible = [mark for mark in fits if fits[mark][present].all()]
        if not possible:
            odd = present & ~max(fits.values(), key=np.count_nonzero)
            value = cells[int(odd.argmax())]
            raise InputError(
                f"{self.places.first(name, odd)}: '{value}' has another decimal mark than the rest. Use one throughout."
            )
        if len(possible) == 1 or self.mark is not None:
            return possible[0] if len(possible) == 1 else self.mark or "."
        unclear = _flags(pc.match_substring(cells, _OTHER_MARK[self.usual]))
        if unclear.any():
            raise InputError(
                f"{self.places.first(name, unclear)}: '{cells[int(unclear.argmax())]}' could have a decimal mark "
                "or a thousands "
                "separator. Say which mark is the decimal one, with --decimal . or --decimal ,"
            )
        return self.usual

    def category(self, name: str, cells: Cells, *, check_case: bool = True) -> Category:
        """Levels in sorted order; in numerical order if they are all numbers."""
        if pa.types.is_floating(cells.type) or (_is_text(cells) and pc.any(pc.match_substring(cells, ".")).as_py()):
            # 1 and 1.0 are one level, but long codes such as 12345678901234567 and ...568 are never rounded together.
            numbers = _plain_numbers(cells)
            if numbers is not None:
                return as_category(numbers)
        text = cells.cast(pa.string())
        spellings = text.drop_null().unique()
        composed = [unicodedata.normalize("NFC", spelling) for spelling in spellings.to_pylist()]
        levels = in_level_order(set(composed))
        code_of = {level: code for code, level in enumerate(levels)}
        codes = np.array([*map(code_of.__getitem__, composed), -1])[
            pc.index_in(text, spellings).fill_null(-1).to_numpy()
        ]
        category = Category(codes, tuple(levels))
        return self._without_case_twins(name, category) if check_case else category

    def _without_case_twins(self, name: str, category: Category) -> Category:
        seen: dict[str, int] = {}
        counts = np.bincount(category.codes + 1, minlength=len(category.levels) + 1)[1:]
        for index, level in enumerate(category.levels):
            twin = seen.setdefault(" ".join(unicodedata.normalize("NFKC", level).casefold().rstrip(".").split()), index)
            if twin != index:
                rare, common = sorted((twin, index), key=counts.__getitem__)
                raise InputError(
                    f"{self.places.first(name, category.codes == rare)}: '{category.levels[rare]}' and "
                    f"'{category.levels[common]}' differ only in letter case, spacing or a full stop. Spell them "
                    "alike, or "
                    "clearly apart."
                )
        return category

    def events(self, name: str, cells: Cells, event_value: str | None, remedy: str, *, partial: bool = False) -> Floats:
        """1, 0, or NaN where the cell is missing. A `partial` table need not hold the event value."""
        category = self.category(name, cells, check_case=False)
        words = [_event_word(level) for level in category.levels]
        listed = ", ".join(category.levels[:8]) + (", ..." if len(words) > 8 else "")
        if event_value is not None:
            wanted = _event_word(event_value)
            same = [word == wanted or EVENT_WORDS.get(word, -1) == EVENT_WORDS.get(wanted, -2) for word in words]
            if not any(same) and not partial:
                raise InputError(
                    f"Column '{name}' never holds the event value '{event_value}'. Choose one of: {listed}."
                )
            if len(set(words)) > 2:
                self.notes.append(f"Column '{name}' holds {listed}; all but {event_value} count as censored.")
            return np.append(np.array(same, dtype=float), np.nan)[category.codes]
        unknown = np.isin(category.codes, [index for index, word in enumerate(words) if word not in EVENT_WORDS])
        if unknown.any():
            raise InputError(
                f"{self.places.first(name, unknown)}: '{category.levels[category.codes[unknown][0]]}' does not "
                "say whether there "
                f"was an event. The column holds {listed}. Use 0/1, true/false or yes/no, {remedy}"
            )
        return _lookup(category._replace(levels=tuple(words)), EVENT_WORDS)


def _event_word(level: str) -> str:
    word = level.strip().casefold()
    whole, _, decimals = word.replace(",", ".").partition(".")
    return whole if whole.removeprefix("-").isdecimal() and not decimals.strip("0") else word


def _lookup(category: Category, meanings: dict[str, float]) -> Floats:
    values = np.array([*(meanings[level.lower()] for level in category.levels), np.nan])
    return np.where(missing(category), np.nan, values[category.codes])
