"""How values are written: the one text of each level, the words for a missing value, and what counts as a number."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal

import numpy as np

INVISIBLE = "\0 \t\r\n\u00a0\u202f\u2009\u200b\ufeff\u3000"
# Characters that no text holds.
CONTROL = r"[\x00-\x08\x0e-\x19]"
MISSING_WORDS = ("", "na", "n/a", "nan", "-nan", "null", "<na>", ".")
# What a spreadsheet shows where a formula failed. Such a cell is missing, whatever the column's type.
ERROR_WORDS = (
    *("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!"),
    *("#nv", "#wert!", "#bezug!", "#zahl!", "#valeur!", "#nom?", "#nombre!", "#n/d", "#valor!", "err:502"),
)
TRUE_FALSE = {"true": 1, "false": 0}
EVENT_WORDS = TRUE_FALSE | {"1": 1, "0": 0, "yes": 1, "no": 0, "t": 1, "f": 0, "y": 1, "n": 0}
SPACERS = " '\u00a0\u202f\u2009\u2019"
OTHER_MARK = {".": ",", ",": "."}
_NUMERAL = re.compile(r"-?[0-9]{1,99}(\.[0-9]+)?(e[-+][0-9]{1,3})?")


def number_pattern(mark: str) -> str:
    """The numbers with this decimal mark. Thousands may be separated by the other mark, or by a space."""
    grouped = rf"[1-9]\d{{0,2}}([{OTHER_MARK[mark]}{SPACERS}]\d{{3}})+([{mark}]\d*)?"
    return rf"^[-+\x{{2212}}]?({grouped}|(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$"


def spell(value: object) -> str:
    """A value as a level or a label. Different values of one type never share a text, and no float rounds them."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, float | np.floating):
        # By way of its own shortest digits, so that a float32 1.1 is 1.1.
        return repr(float(value if isinstance(value, float) else str(value)) + 0.0).removesuffix(".0")
    if isinstance(value, Decimal):
        digits = format(value, "f") if value else "0"
        return digits.rstrip("0").removesuffix(".") if "." in digits else digits
    if isinstance(value, timedelta):
        import pandas as pd

        return str(pd.Timedelta(value))
    if isinstance(value, bytes):
        # A packed number or a hash is no text, and must not lose the bytes that look like stray spaces.
        text = value.decode(errors="backslashreplace")
        return f"0x{value.hex()}" if re.search(CONTROL, text) else spell(text)
    return str(value)


def exact_number(text: str) -> Decimal | None:
    """The number that a level spells, with true and false as 1 and 0."""
    if _NUMERAL.fullmatch(text):
        return Decimal(text)
    return Decimal(TRUE_FALSE[word]) if (word := text.lower()) in TRUE_FALSE else None


def are_numerals(levels: Iterable[str]) -> bool:
    return all(map(_NUMERAL.fullmatch, levels))


def in_level_order(levels: Iterable[str]) -> tuple[str, ...]:
    """Sorted as text, or as numbers if they all are numbers."""
    ordered = sorted(levels)
    if are_numerals(ordered):
        ordered.sort(key=Decimal)
    return tuple(ordered)


def event_word(level: str) -> str:
    """An event's code, in which 1, 1.0 and 1,00 are alike, and so are 0 and 0E-18."""
    word = level.strip(INVISIBLE).casefold()
    number = exact_number(word.replace(",", ".").removesuffix(".")) if word not in TRUE_FALSE else None
    return word if number is None or number != number.to_integral_value() else spell(number)


def tidy(name: str) -> str:
    """A column's name without stray spaces."""
    return " ".join(re.sub("[\0\ufeff\u200b]", "", unicodedata.normalize("NFC", name)).split())


def name_key(name: str) -> str:
    return tidy(name).casefold()


def words_of(name: str) -> list[str]:
    """The words of a name such as PatientID or start_time, in lower case."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def excerpt(value: object) -> str:
    text = str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
