"""CSV and TSV as people save them: any of the usual encodings and delimiters, and a title above the header."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv
from charset_normalizer import from_bytes

from ..errors import InputError
from .table import HEADER_SEARCH_ROWS, Table, from_rows, header_score, key, require_file_width, tidy

DELIMITERS = ",;\t| "
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "mac_roman",
    "cp850",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "latin-1",
)
HEAD_CHARACTERS = 4_000_000


def _decode(data: bytes, wanted: Sequence[str], encoding: str | None) -> tuple[str, list[str]]:
    declared = encoding or next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if declared is None and 4 * head.count(0) > len(head):
        declared = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(declared or "utf-8"), []
    except LookupError:
        raise InputError(f"There is no text encoding '{encoding}'. Try utf-8, cp1252 or cp1251.") from None
    except UnicodeDecodeError as error:
        if declared is not None:
            raise InputError(
                f"It is not valid {declared} text ({error}). Save it as UTF-8, or give --encoding."
            ) from None
        mended = data.decode(errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", mended)) > 3 * mended.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"It is UTF-8, but line {line} has a damaged character. Correct it, or give --encoding."
            ) from None
    # A code page does not name itself. Prefer one under which the requested columns are there, and then the likeliest.
    likeliest = _likeliest_code_page(data)
    heads = {name: key(data[:200_000].decode(name, "ignore")) for name in CODE_PAGES}
    for name in sorted(
        CODE_PAGES, key=lambda name: (-sum(key(column) in heads[name] for column in wanted), name != likeliest)
    ):
        try:
            return data.decode(name), [
                f"The file is not UTF-8, and was read as {name}. If names look wrong, give --encoding."
            ]
        except UnicodeError:
            continue
    raise AssertionError("latin-1 decodes everything")


def _likeliest_code_page(data: bytes) -> str:
    """Accented Latin letters come singly; only runs of high bytes are worth a statistical guess."""
    words = re.findall(rb"[^,;\t|\r\n]+", data[:200_000])
    sample = b"\n".join(dict.fromkeys(word for word in words if not word.isascii()))
    if 3 * sum(byte > 127 for byte in sample) < len(sample):
        return CODE_PAGES[0]
    best = from_bytes(
        sample * 20, cp_isolation=[name for name in CODE_PAGES if name not in ("cp850", "mac_roman")]
    ).best()
    return best.encoding if best else CODE_PAGES[0]


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _head(text: str, delimiter: str) -> list[list[str]]:
    """Each line on its own, so that a stray quote in a title cannot swallow the header."""
    lines = text[:HEAD_CHARACTERS].split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]
    try:
        return [next(_rows(line, delimiter, strict=False), []) for line in lines]
    except csv.Error:
        return []


def read_delimited(data: bytes, wanted: Sequence[str], encoding: str | None) -> Table:
    text, notes = _decode(data, wanted, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\n\0").lstrip("\ufeff")
    if "\0" in text or not text or text.isspace():
        raise InputError(
            "It is not a text table. Save it as CSV, TSV, Parquet or xlsx." if text.strip() else "It is empty."
        )
    candidates = {delimiter: header_score(_head(text, delimiter), wanted) for delimiter in DELIMITERS}
    # Spaces are a delimiter only where nothing else gives a table.
    delimiter = max(candidates, key=lambda d: (candidates[d][0][0], candidates[d][0][1] if d != " " else 1.5))
    body = text.split("\n", candidates[delimiter][1])[-1]
    table = _read_regular(body, delimiter)
    if table is None:
        rows = _checked_rows(body, delimiter)
        table = from_rows(next(rows), rows)
    table.usual_mark, table.notes = "," if delimiter == ";" else ".", notes
    return table


def _checked_rows(body: str, delimiter: str) -> Iterator[list[str]]:
    """A quote that is never closed would swallow rows, so that is an error; spaces after a closing quote are not."""
    if '" ' in body and delimiter != " ":
        body = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    number = -1
    try:
        for number, row in enumerate(_rows(body, delimiter, strict=True)):  # noqa: B007
            yield row
    except csv.Error as error:
        place = f"Row {number + 1}" if number >= 0 else "The header"
        raise InputError(
            f"{place} has a quotation mark that is not closed properly ({error}). Close or remove it."
        ) from None


def _read_regular(body: str, delimiter: str) -> Table | None:
    """Arrow's fast reader, for a table whose every line is one full row. Anything else is left to `from_rows`."""
    lines = body.count("\n")
    if delimiter == " " or not lines or ('"' in body and (body.count('"') % 2 or f'{delimiter} "' in body)):
        return None
    first = body[: body.index("\n")]
    if first.count('"') % 2:
        return None
    names = [tidy(name) for name in next(iter(_head(first, delimiter)), [])]
    require_file_width(len(names))
    places = [str(index) for index in range(len(names))]
    try:
        read = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=places, skip_rows=1, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(places, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return Table(names, read.columns, np.arange(1, len(read) + 1)) if len(read) == lines else None
