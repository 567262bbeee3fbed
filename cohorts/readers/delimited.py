"""CSV and TSV as people save them: any of the usual delimiters, and a title above the header. Every cell stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..support.errors import InputError, Problem
from ..support.limits import BYTES_PER_CELL, TOO_LARGE, require_file_width, require_memory
from ..support.spelling import INVISIBLE, tidy
from .encodings import decode
from .table import HEADER_SEARCH_ROWS, Header, Table, and_more, header_score

DELIMITERS = ",;\t| "
HEAD_CHARACTERS = 4_000_000
ROWS_AT_ONCE = 20_000
# Beyond this many rows of the wrong length, the rest is not worth reading.
MAX_MISFITS = 1001
# Reading holds the text a few times over.
TEXT_COPIES = 4
# A write that failed leaves at least this many zero bytes.
SECTOR = 512


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _rows(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _head(text: str, delimiter: str) -> list[list[str]]:
    """The row that would begin on each line, so that a stray quote in a title cannot swallow the header.

    A row goes on over the next lines only if its quotes pair up, as they do round a name with a line break.
    """
    head, rows = text[:HEAD_CHARACTERS], []
    stream, start = io.StringIO(head), 0
    for line in head.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]:
        stream.seek(start)
        row = next(_rows(stream, delimiter), [])
        rows.append(next(_rows([line], delimiter)) if head.count('"', start, stream.tell()) % 2 else row)
        start += len(line) + 1
    return rows


@_cells_of_any_length()
def read_delimited(data: bytes, wanted: Sequence[str], encoding: str | None) -> Table:
    require_memory(TEXT_COPIES * len(data), "Its text", TOO_LARGE)
    text, notes = decode(data, wanted, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\n\0").lstrip("\ufeff")
    text, warnings = _without_nuls(text)
    if not text or text.isspace():
        raise InputError("It is empty.")
    candidates = {delimiter: header_score(_head(text, delimiter), wanted) for delimiter in DELIMITERS}
    # Spaces are a delimiter only where nothing else gives a table.
    delimiter = max(candidates, key=lambda d: (candidates[d][0][0], candidates[d][0][1] if d != " " else 1.5))
    text = text.split("\n", candidates[delimiter][1])[-1]
    cells = text.count(delimiter) + text.count("\n")
    require_memory((TEXT_COPIES - 2) * len(data) + BYTES_PER_CELL * cells, f"Its {cells:,} cells", TOO_LARGE)
    table = _read_regular(text, delimiter) or _read_irregular(_checked_rows(text, delimiter))
    table.header.usual_mark, table.header.notes = "," if delimiter == ";" else ".", notes
    table.header.warnings += warnings
    return table


def _without_nuls(text: str) -> tuple[str, list[str]]:
    """Databases pad cells with NUL. Inside a value, or in a long run, it has more likely overwritten something."""
    if (first := text.find("\0")) < 0:
        return text, []
    if re.search("[\x01-\x08\x0e-\x19]", text[:HEAD_CHARACTERS]):
        raise InputError("It is not a text table. Save it as CSV, TSV, Parquet or xlsx.")
    damage = re.search(rf'(?<!\0)\0{{{SECTOR}}}|(?<=[^\0\n"{DELIMITERS}])\0+[^\0\n"{DELIMITERS}]', text)
    line = text.count("\n", 0, damage.start() if damage else first) + 1
    if damage:
        raise InputError(
            f"Line {line} has a NUL character (a zero byte) inside a value, or a long run of them, so it may be "
            "damaged. Correct it, or give --encoding if the file is UTF-16 or UTF-32."
        )
    return text.replace("\0", ""), [f"NUL characters beside values were taken for padding, first on line {line}."]


def _read_regular(body: str, delimiter: str) -> Table | None:
    """Arrow's fast reader, for a table whose every line is one full row."""
    lines = body.count("\n")
    if delimiter == " " or not lines or ('"' in body and (body.count('"') % 2 or f'{delimiter} "' in body)):
        return None
    first = body[: body.index("\n")]
    if first.count('"') % 2:
        return None
    names = [tidy(name) for name in next(_rows([first], delimiter))]
    require_file_width(len(names))
    places = [str(index) for index in range(len(names))]
    try:
        read = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=places, skip_rows=1, block_size=1 << 24, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(read) != lines:
        return None
    filled = np.zeros(lines, dtype=bool)
    for column in read.columns:
        filled |= pc.binary_length(pc.utf8_trim(column, INVISIBLE)).to_numpy() > 0
        if filled.all():
            return Table(Header(names), read.columns)
    return Table(Header(names), read.filter(filled).columns, np.flatnonzero(filled) + 1)


def _checked_rows(body: str, delimiter: str) -> Iterator[list[str]]:
    """A quote that is never closed would swallow rows, so that is an error; spaces after a closing quote are not."""
    if '" ' in body and delimiter != " ":
        body = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    number = -1
    try:
        for number, row in enumerate(_rows(io.StringIO(body), delimiter, strict=True)):  # noqa: B007
            yield row
    except csv.Error as error:
        place = f"Row {number + 1}" if number >= 0 else "The header"
        raise InputError(
            f"{place} has a quotation mark that is not closed properly ({error}). Close or remove it."
        ) from None


def _has_row_name(row: Sequence[str], names: Sequence[str]) -> bool:
    """R's write.table gives the row names no header cell."""
    return len(row) == len(names) + 1 and bool(row[-1].strip()) and row[0].strip('" ').isalnum()


def _misfit_message(number: int, row: list[str], more: str, width: int) -> str:
    return (
        f"Row {number}{more} has {len(row)} fields where the header has {width}: '{' | '.join(row)[:80]}'. Remove it "
        "if it is a note or a total, and put quotes around any value that holds the delimiter."
    )


def _read_irregular(rows: Iterator[list[str]]) -> Table:
    """A row with too few or too many fields has shifted its values. It is a flaw, and the other rows are read on."""
    names = [tidy(name) for name in next(rows)]
    require_file_width(len(names))
    named = max((index + 1 for index, name in enumerate(names) if name), default=0)
    chunks: list[list[pa.Array]] = []
    batch: list[Sequence[str]] = []
    numbers: list[int] = []
    misfits, first_misfit = 0, (0, [""])

    def flush() -> None:
        columns = list(zip_longest(*batch, fillvalue=""))[: len(names)]
        columns += [("",) * len(batch)] * (len(names) - len(columns))
        chunks.append([pa.array(column, pa.string()) for column in columns])
        batch.clear()

    for number, row in enumerate(rows, start=1):
        if not any(cell.strip(INVISIBLE) for cell in row):
            continue
        if not numbers and not misfits and _has_row_name(row, names):
            names, named = ["", *names], named + 1
        if len(row) < named or any(cell.strip() for cell in row[len(names) :]):
            first_misfit, misfits = first_misfit if misfits else (number, row), misfits + 1
            if misfits > MAX_MISFITS:
                raise InputError(_misfit_message(*first_misfit, f" (and over {MAX_MISFITS - 1:,} more)", len(names)))
            continue
        numbers.append(number)
        batch.append(row)
        if len(batch) == ROWS_AT_ONCE:
            flush()
    flush()
    header = Header(names)
    if misfits:
        header.flaws.append(Problem(_misfit_message(*first_misfit, and_more(misfits), len(names))))
    columns = [pa.chunked_array(column) for column in zip(*chunks, strict=True)]
    return Table(header, columns, np.array(numbers, dtype=np.intp))
