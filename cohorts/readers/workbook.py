"""An xlsx workbook. A column whose cells all have one type keeps it."""

import re
import warnings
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
from openpyxl import load_workbook
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ..errors import InputError, Problem, unknown_name
from ..limits import MAX_SHEET_COLUMNS, MAX_SHEET_ROWS, require_file_width, require_memory, require_unpacked_size
from ..spelling import ERROR_WORDS, INVISIBLE, MISSING_WORDS, spell, tidy
from .table import HEADER_SEARCH_ROWS, Header, Table, and_more, header_score

BYTES_PER_CELL = 80
SHEET_PART = re.compile(r"sheet[^/]*\.xml$|/worksheets/[^/]+\.xml$")
DAMAGED = (zipfile.BadZipFile, zlib.error, OSError, EOFError, LookupError, ValueError, TypeError, SyntaxError)
# Stands for a formula that was never calculated.
UNCALCULATED = object()
# A row's cells that hold something, by column from 0.
Row = dict[int, Any]


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's own rows fill every gap, and show a formula without a value as an empty cell. Its parser does neither.

    Some writers store 0 for every formula, and ask Excel to calculate on opening: then `zero_is_unknown`.
    """

    zero_is_unknown = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        value = cell["value"]
        unknown = element.get("t") != "str" if value is None else self.zero_is_unknown and value == 0
        if unknown and element.find(FORMULA_TAG) is not None:
            cell["value"] = UNCALCULATED
        return cell


def _rows(sheet: Any, zero_is_unknown: bool) -> Iterator[tuple[int, Row]]:
    book = sheet.parent
    with sheet._get_source() as source:
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser = _Parser(source, sheet._shared_strings, data_only=True, epoch=book.epoch, **formats)
        parser.zero_is_unknown = zero_is_unknown
        for number, cells in parser.parse():
            yield number, {cell["column"] - 1: cell["value"] for cell in cells if not _is_blank(cell["value"])}


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip(INVISIBLE))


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
        with warnings.catch_warnings(), zipfile.ZipFile(BytesIO(data)) as archive:
            warnings.filterwarnings("ignore", module="openpyxl")
            if any(part.flag_bits & 1 for part in archive.infolist()):
                raise InputError("It is a zip file with a password. Save it without one, as xlsx or CSV.")
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("It is a zip or OpenDocument file, not xlsx. Unpack it, or save it as xlsx or CSV.")
            _check_size(archive)
            return _read_sheet(archive, load_workbook(BytesIO(data), read_only=True, data_only=True), wanted, sheet)
    except InputError:
        raise
    except (*DAMAGED, NotImplementedError) as error:
        raise InputError(f"It is not a whole xlsx workbook ({error}). Save it again as xlsx or CSV.") from None


def _read_sheet(archive: zipfile.ZipFile, book: Any, wanted: Sequence[str], chosen: str | None) -> Table:
    names = [sheet.title for sheet in book.worksheets]
    if chosen is not None and chosen not in names:
        raise unknown_name("sheet", chosen, names)
    found = {name: _header_of(_rows(book[name], False), wanted) for name in ([chosen] if chosen else names)}
    best = max(found, key=lambda name: found[name][0])
    rivals = [name for name in found if found[name][0][0] == found[best][0][0] > 0]
    if len(rivals) > 1:
        raise InputError(f"The sheets {', '.join(rivals)} all have these columns. Choose one with --sheet.")
    main = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    # XlsxWriter's signature. A spreadsheet program that saves the file replaces it.
    return _as_table(_rows(book[best], b'<calcPr calcId="124519" fullCalcOnLoad="1"' in main), found[best][1])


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
