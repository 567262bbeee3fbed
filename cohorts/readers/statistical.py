"""Stata and SAS files, through pandas."""

import struct
import warnings
from collections import Counter
from collections.abc import Callable
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.io.stata import StataReader

from ..support.errors import InputError
from ..support.limits import TOO_LARGE, require_file_width, require_memory
from ..support.spelling import tidy
from .encodings import decode
from .frames import column_of
from .table import Header, Table

# pandas reads a transport file's zero as the least positive number of that format.
TRANSPORT_ZERO = 16.0**-65
CARD, SECTION = 80, b"HEADER RECORD*******"
DAMAGED = (
    *(ValueError, LookupError, TypeError, AttributeError, AssertionError),
    *(OSError, OverflowError, StopIteration, struct.error),
)
Reader = Callable[[bytes, Header, str | None], pd.DataFrame]


def read_statistical(data: bytes, kind: str, encoding: str | None) -> Table:
    header = Header([])
    require_memory(16 * len(data), "Reading it", TOO_LARGE)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = READERS[kind](data, header, encoding)
    except InputError:
        raise
    except DAMAGED as error:
        cause = " ".join(str(error).split())[:200] or "it ends too soon"
        raise InputError(f"It is a {kind} file that cannot be read ({cause}). Save it again, or as CSV.") from None
    require_file_width(frame.shape[1])
    header.names = [tidy(str(name)) for name in frame.columns]
    columns = [column_of(_decoded(series, encoding, header), str(name)) for name, series in frame.items()]
    return Table(header, [pa.chunked_array([own]) if isinstance(own, np.ndarray) else own for own in columns])


def _decoded(series: pd.Series, encoding: str | None, header: Header) -> pd.Series:
    """SAS gives its text as bytes."""
    if series.dtype != object or not (texts := [value for value in series.unique() if isinstance(value, bytes)]):
        return series
    # Separated by a control character, so that one guess of the encoding serves the column.
    joined, notes = decode(b"\x1e".join(text.replace(b"\x1e", b" ") for text in texts), (), encoding)
    header.notes += [note for note in notes if note not in header.notes]
    return series.map(dict(zip(texts, joined.split("\x1e"), strict=True)))


def _read_stata(data: bytes, header: Header, encoding: str | None) -> pd.DataFrame:
    """A column whose every value has a label is a category. With only some labelled, it stays numbers."""
    frame = pd.read_stata(BytesIO(data), convert_categoricals=False)
    for name, column in _labelled_columns(data).items():
        levels = column.cat.remove_unused_categories().cat.categories
        if len(labels := [level for level in levels if isinstance(level, str)]) == len(levels):
            frame[name] = column
        elif labels:
            header.warnings.append(
                f"Column '{name}' is read as numbers, although some have labels ({', '.join(labels[:5])}). If "
                "those stand for missing values, clear them."
            )
    return frame


def _labelled_columns(data: bytes) -> dict[str, pd.Series]:
    """pandas refuses a label that two codes share, so each such label is given its code before the rows are read.

    A reader that has given its labels no longer finds the long texts, so it serves for no other column.
    """
    # pandas' stubs lack the reader's `read`.
    reader: Any
    with StataReader(BytesIO(data)) as reader:
        shared = {}
        for labels in reader.value_labels().values():
            counts = Counter(map(tidy, labels.values()))
            for code, label in labels.items():
                if counts[tidy(label)] > 1:
                    labels[code] = f"{tidy(label)} ({code})"
                    shared[labels[code]] = label
        frame = reader.read() if reader.value_labels() else pd.DataFrame()
    return {str(name): _with_codes_where_needed(own, shared) for name, own in frame.select_dtypes("category").items()}


def _with_codes_where_needed(column: pd.Series, shared: dict[str, str]) -> pd.Series:
    """Two codes are two levels, as in Stata. If the rows have only one of them, its label is enough."""
    own = {level: shared[level] for level in column.cat.remove_unused_categories().cat.categories if level in shared}
    counts = Counter(map(tidy, own.values()))
    return column.cat.rename_categories({level: label for level, label in own.items() if counts[tidy(label)] == 1})


def _read_sas(data: bytes, header: Header, encoding: str | None) -> pd.DataFrame:
    try:
        frame = pd.read_sas(BytesIO(data), format="sas7bdat", encoding=encoding or "infer")
    except UnicodeDecodeError as error:
        raise InputError(f"Its text is not valid {error.encoding} ({error.reason}). Give --encoding.") from None
    except LookupError:
        # The encoding is unknown. As bytes, the text gets the guess or the message that a CSV's would.
        frame = pd.read_sas(BytesIO(data), format="sas7bdat", encoding=None)
    if frame.columns.empty or not all(frame.columns):
        raise ValueError("its columns' names were not found")
    return frame


def _read_transport(data: bytes, header: Header, encoding: str | None) -> pd.DataFrame:
    if data.count(SECTION + b"MEMBER  HEADER RECORD") > 1:
        raise InputError("It is a SAS transport file with several data sets. Export the one to fit on its own.")
    start, length = _transport_layout(data)
    rows = -(-(len(data.rstrip(b" ")) - start) // length)
    if len(data) % CARD or start + rows * length > len(data):
        raise ValueError("it is cut short")
    # pandas takes every blank in the last card for padding, and can lose the last rows. An added card has none.
    with pd.read_sas(BytesIO(data + bytes(CARD)), format="xport", iterator=True, encoding=None) as reader:
        frame = reader.read(rows)
    return frame.mask(frame == TRANSPORT_ZERO, 0.0)


def _transport_layout(data: bytes) -> tuple[int, int]:
    """Where the rows start, and the length of one. Eight cards come first, and then a description of each column."""
    size, count = int(data[3 * CARD + 75 : 3 * CARD + 78]), int(data[7 * CARD + 54 : 7 * CARD + 58])
    length = sum(struct.unpack_from(">h", data, 8 * CARD + size * column + 4)[0] for column in range(count))
    if length <= 0 or (start := data.find(SECTION + b"OBS     HEADER RECORD")) < 0:
        raise ValueError("its rows were not found")
    return start + CARD, length


READERS: dict[str, Reader] = {"Stata": _read_stata, "SAS": _read_sas, "SAS transport": _read_transport}
