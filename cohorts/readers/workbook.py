"""An xlsx workbook. A column whose cells all have one type keeps it."""

import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from io import BytesIO
from itertools import takewhile
from typing import Any

import numpy as np
import pyarrow as pa

from ..support.errors import InputError, Problem, unknown_name
from ..support.limits import (
    MAX_SHEET_COLUMNS,
    MAX_SHEET_ROWS,
    require_file_width,
    require_memory,
    require_unpacked_size,
)
from ..support.spelling import ERROR_WORDS, INVISIBLE, MISSING_WORDS, spell, tidy
from .table import HEADER_SEARCH_ROWS, Header, Table, and_more, header_score
from .xlsx import UNCALCULATED, Book, Row

BYTES_PER_CELL = 80
SHEET_PART = re.compile(r"sheet[^/]*\.xml$|/worksheets/[^/]+\.xml$")
DAMAGED = (zipfile.BadZipFile, zlib.error, OSError, EOFError, LookupError, ValueError, TypeError, SyntaxError)


def _check_size(archive: zipfile.ZipFile) -> None:
    """From the sheets' raw bytes, which takes a hundredth of the time that parsing them does."""
    require_unpacked_size(size := sum(part.file_size for part in archive.infolist()))
    require_memory(2 * size, "Unpacking it", "Save it as CSV or Parquet.")
    for part in filter(SHEET_PART.search, archive.namelist()):
        rows = cells = furthest = 0
        with archive.open(part) as source:
            while chunk := source.read(1 << 24):
                rows, cells = rows + _count_tags(chunk, b"row"), cells + _count_tags(chunk, b"c")
                furthest = max([furthest, *map(int, re.findall(rb'row r="(\d{7,20})"', chunk))])
                if max(rows, furthest) > MAX_SHEET_ROWS or cells > MAX_SHEET_COLUMNS * (rows + 1):
                    raise InputError(
                        f"A sheet goes beyond Excel's limits of {MAX_SHEET_ROWS:,} rows and {MAX_SHEET_COLUMNS:,} "
                        "columns. Save it again, as CSV or Parquet."
                    )
                require_memory(BYTES_PER_CELL * cells, "Its cells", "Save it as CSV or Parquet.")


def _count_tags(chunk: bytes, name: bytes) -> int:
    return sum(chunk.count(b"<" + prefix + name + end) for prefix in (b"", b"x:") for end in (b" ", b">", b"/"))


def _header_of(rows: Iterator[tuple[int, Row]], wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """The header's score, and its row number."""
    head = dict(takewhile(lambda row: row[0] <= HEADER_SEARCH_ROWS, rows))
    score, index = header_score([[spell(value) for value in row.values()] for row in head.values()], wanted)
    return score, list(head)[index] if head else 1


def read_workbook(data: bytes, wanted: Sequence[str], sheet: str | None) -> Table:
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            if any(part.flag_bits & 1 for part in archive.infolist()):
                raise InputError("It is a zip file with a password. Save it without one, as xlsx or CSV.")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("It is a zip or OpenDocument file, not xlsx. Unpack it, or save it as xlsx or CSV.")
            _check_size(archive)
            return _read_sheet(Book(archive), wanted, sheet)
    except InputError:
        raise
    except (*DAMAGED, OverflowError, NotImplementedError) as error:
        raise InputError(f"It is not a whole xlsx workbook ({error}). Save it again as xlsx or CSV.") from None


def _read_sheet(book: Book, wanted: Sequence[str], chosen: str | None) -> Table:
    if chosen is not None and chosen not in book.sheets:
        raise unknown_name("sheet", chosen, book.sheets)
    found = {name: _header_of(book.rows(name), wanted) for name in ([chosen] if chosen else book.sheets)}
    best = max(found, key=lambda name: found[name][0])
    rivals = [name for name in found if found[name][0][0] == found[best][0][0] > 0]
    if len(rivals) > 1:
        raise InputError(f"The sheets {', '.join(rivals)} all have these columns. Choose one with --sheet.")
    return _as_table(book.rows(best), found[best][1])


def _as_table(rows: Iterator[tuple[int, Row]], header_row: int) -> Table:
    titles: Row = {}
    numbers: list[int] = []
    cells: dict[int, Row] = defaultdict(dict)
    for number, row in rows:
        if number == header_row:
            titles = {column: value for column, value in row.items() if value is not UNCALCULATED}
        elif number > header_row and row:
            for column, value in row.items():
                cells[column][len(numbers)] = value
            numbers.append(number - header_row)
    require_file_width(width := max([*titles, *cells], default=-1) + 1)
    require_memory(8 * len(cells) * len(numbers), "Its columns", "Delete the stray cells beside the table.")
    header, empty = Header([tidy(spell(titles.get(index, ""))) for index in range(width)]), pa.nulls(len(numbers))
    columns = [pa.chunked_array([empty])] * width
    for index in sorted(cells):
        own, name = cells.pop(index), header.names[index]
        if unknown := [place for place, value in own.items() if value is UNCALCULATED]:
            message = (
                f"Column '{name}', row {numbers[unknown[0]]}{and_more(len(unknown))}: the formula has no stored "
                "value. Open the workbook in a spreadsheet program, and save it again."
            )
            header.flaws.append(Problem(message, name))
        values = [None if (value := own.get(place)) is UNCALCULATED else value for place in range(len(numbers))]
        columns[index] = pa.chunked_array([_typed(values)])
    return Table(header, columns, np.array(numbers, dtype=np.intp))


def _typed(values: list[Any]) -> pa.Array:
    gaps = frozenset(MISSING_WORDS + ERROR_WORDS)
    bare = [None if isinstance(value, str) and value.strip(INVISIBLE).lower() in gaps else value for value in values]
    kinds = set(map(type, bare)) - {type(None)}
    numeric = kinds <= {int, float} and all(abs(value) <= 2**53 for value in bare if isinstance(value, int))
    if numeric or (len(kinds) == 1 and issubclass(next(iter(kinds)), bool | date | timedelta)):
        return pa.array(bare)
    texts = [None if value is None else spell(value) for value in values]
    if all(re.fullmatch(r"[-+\d.,eE\s]+", value) for value in bare if isinstance(value, str)):
        # Among numbers typed as text, a stored 1.234 must not look as if it might be 1,234.
        texts = [
            f"{text}0" if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", text or "") else text
            for value, text in zip(values, texts, strict=True)
        ]
    return pa.array(texts, pa.large_string())
