"""A table of cells as a file holds it, and the search for its header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from ..design import Ints
from ..errors import InputError, unknown_name

# How far down the header may be, and how wide a file, whatever is used of it.
HEADER_SEARCH_ROWS = 200
MAX_FILE_COLUMNS = 100_000
ROWS_AT_ONCE = 20_000


@dataclass
class Table:
    """`numbers` are the rows' places below the header; empty rows are counted but not kept."""

    names: list[str]
    columns: list[pa.ChunkedArray]
    numbers: Ints
    usual_mark: str = "."
    notes: list[str] = field(default_factory=list)


def tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).replace("\ufeff", "").replace("\u200b", "").split())


def key(name: str) -> str:
    return tidy(name).casefold()


def find_column(name: str, names: Sequence[str]) -> int:
    """The column of that name; failing that, the one whose name differs only in letter case or spaces."""
    exact = [index for index, other in enumerate(names) if other == tidy(name)]
    matches = exact or [index for index, other in enumerate(names) if key(other) == key(name)]
    if not matches or not key(name):
        raise unknown_name("column", name, filter(None, names))
    if len(matches) > 1:
        raise InputError(f"Columns {matches[0] + 1} and {matches[1] + 1} are both named '{name}'. Rename one of them.")
    return matches[0]


def header_score(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """How well the best row serves as the header, and its index: the first with all the wanted names, if one has."""
    keys = {key(name) for name in wanted}
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = max(Counter(filter(None, filled)).items(), key=lambda item: (item[1], item[0]), default=(0, 0))[0]
    scores = [
        (
            len(keys & {key(cell) for cell in row}) if count > 1 else 0,
            usual if count >= max(usual - 1, min(usual, 2)) else 0,
        )
        for row, count in zip(rows, filled, strict=True)
    ]
    best = max(range(len(rows)), key=lambda index: (scores[index][0], bool(scores[index][1])), default=0)
    return scores[best] if rows else (0, 0), best


def require_file_width(count: int) -> None:
    if count > MAX_FILE_COLUMNS:
        raise InputError(f"It has {count:,} columns; the limit is {MAX_FILE_COLUMNS:,}. Each subject must be a row.")


def from_rows(header: Sequence[str], rows: Iterable[Sequence[str]], *, ragged: bool = False) -> Table:
    """Rows of text under a header. Only a spreadsheet may be `ragged`: in text, a short row has shifted its values."""
    names = [tidy(name) for name in header]
    require_file_width(len(names))
    named = max((index + 1 for index, name in enumerate(names) if name), default=0)
    chunks: list[list[pa.Array]] = []
    batch: list[Sequence[str]] = []
    numbers: list[int] = []

    def flush() -> None:
        columns = list(zip_longest(*batch, fillvalue=""))[: len(names)]
        columns += [("",) * len(batch)] * (len(names) - len(columns))
        chunks.append([pa.array(column, pa.string()) for column in columns])
        batch.clear()

    for number, row in enumerate(rows, start=1):
        if not any(cell.strip() for cell in row):
            continue
        if (
            not numbers
            and not ragged
            and len(row) == len(names) + 1
            and row[-1].strip()
            and row[0].strip('" ').isalnum()
        ):
            # R's write.table gives the row names no header cell.
            names, named = ["", *names], named + 1
        if (len(row) < named and not ragged) or any(cell.strip() for cell in row[len(names) :]):
            raise InputError(
                f"Row {number} has {len(row)} fields where the header has {len(names)}: '{' | '.join(row)[:80]}'. "
                "Remove it "
                "if it is a note or a total, and put quotes around any value that holds the delimiter."
            )
        numbers.append(number)
        batch.append(row)
        if len(batch) == ROWS_AT_ONCE:
            flush()
    flush()
    return Table(
        names, [pa.chunked_array(column) for column in zip(*chunks, strict=True)], np.array(numbers, dtype=np.intp)
    )


def from_arrow(table: pa.Table) -> Table:
    require_file_width(table.num_columns)
    # pandas and Dask store an unnamed index as a column.
    names = table.column_names
    kept = [i for i, name in enumerate(names) if not re.fullmatch(r"__index_level_\d+__|__null_dask_index__", name)]
    return Table([tidy(names[i]) for i in kept], [table.column(i) for i in kept], np.arange(1, len(table) + 1))
