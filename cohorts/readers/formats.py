"""Open a file by what it holds, whatever its name ends in."""

import gzip
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import islice
from pathlib import Path

from ..errors import InputError, unknown_name
from . import parquet
from .delimited import read_delimited
from .table import HEADER_SEARCH_ROWS, Table, from_rows, header_score

OLD_EXCEL = bytes.fromhex("d0cf11e0")
GZIP = bytes.fromhex("1f8b")


def read_table(path: Path, wanted: Sequence[str], encoding: str | None = None, sheet: str | None = None) -> Table:
    """`wanted` are names that the header must hold; they tell it from a title."""
    try:
        if parquet.is_parquet(path):
            return parquet.Source(path).whole().read()
        data = path.read_bytes()
        if data.startswith(GZIP):
            data = gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if data.startswith(parquet.MAGIC):
        return parquet.read_bytes(data)
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, wanted, sheet)
    if data.startswith(OLD_EXCEL):
        raise InputError("It is an old or password-protected Excel file. Save it as a plain xlsx or as CSV.")
    return read_delimited(data, wanted, encoding)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored 1.234 must not look as if it might be 1,234.
        return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
    return "" if value is None else str(value)


def _read_workbook(data: bytes, wanted: Sequence[str], sheet: str | None) -> Table:
    from openpyxl import load_workbook

    def rows(name: str) -> Iterator[list[str]]:
        # Some programs write a wrong size into the sheet, which would cut it short.
        workbook[name].reset_dimensions()
        return ([_cell_text(value) for value in row] for row in workbook[name].iter_rows(values_only=True))

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            workbook = load_workbook(BytesIO(data), read_only=True, data_only=True)
            names = [page.title for page in workbook.worksheets]
            if sheet is not None and sheet not in names:
                raise unknown_name("sheet", sheet, names)
            found = {
                name: header_score(list(islice(rows(name), HEADER_SEARCH_ROWS)), wanted)
                for name in ([sheet] if sheet else names)
            }
            best = max(found, key=lambda name: found[name][0])
            rivals = [name for name in found if found[name][0][0] == found[best][0][0] > 0]
            if len(rivals) > 1:
                raise InputError(f"The sheets {', '.join(rivals)} all have these columns. Choose one with --sheet.")
            body = islice(rows(best), found[best][1], None)
            return from_rows(next(body, []), body, ragged=True)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        LookupError,
        ValueError,
        TypeError,
        SyntaxError,
    ) as error:
        raise InputError(f"It is not a whole xlsx workbook ({error}). Save it again as xlsx or CSV.") from None
