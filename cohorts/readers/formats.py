"""Open a file by what it holds, whatever its name ends in."""

import bz2
import gzip
import lzma
import re
import zlib
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from ..support.errors import InputError
from ..support.limits import TOO_LARGE, require_memory, require_unpacked_size
from ..support.request import Request
from . import parquet, parquet_folder
from .delimited import TEXT_COPIES, read_delimited
from .table import Table

CHUNK_BYTES = 1 << 24
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
STATISTICAL = {
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf",
    "SAS transport": rb"HEADER RECORD\*{7}LIBRARY HEADER RECORD",
}
R_DATA = rb"RD[ABX][23]\n|X\n\x00\x00\x00[\x02\x03]|B\n[\x02\x03]\x00\x00\x00|A\n[23]\n\d+\n\d+\n"
UNREAD = {
    R_DATA: "an R data file. In R, load it and save it as CSV with write.csv()",
    rb"\$FL[23]|(?s:.){0,80}SPSS PORT FILE": "an SPSS file. In SPSS, save it as CSV, xlsx or Stata",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as a plain xlsx or as CSV",
    rb"HEADER RECORD\*{7}LIBV8|\*\*COMPRESSED\*\*": "a SAS transport file of a kind that is not read. Save it as CSV",
    rb"ARROW1|FEA1": "a Feather or Arrow file. Save it as Parquet or CSV",
    rb"BZh[1-9]1AY&SY|\xfd7zXZ\x00|\x28\xb5\x2f\xfd": "packed with bzip2, xz or zstd. Unpack it; only gzip is read",
}


def read_table(path: Path, request: Request) -> Table:
    """Any source but a Parquet file or folder on disk, which is read by columns and need not fit in memory."""
    try:
        with path.open("rb") as file:
            data = _read_within_memory(file)
        if data.startswith(GZIP):
            data = _unpacked(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if data.startswith(parquet_folder.MAGIC):
        return parquet.read_bytes(data)
    if data.startswith(ZIP):
        from .workbook import read_workbook

        return read_workbook(data, request.wanted, request.sheet)
    if kind := next((kind for kind, start in STATISTICAL.items() if re.match(start, data)), None):
        from .statistical import read_statistical

        return read_statistical(data, kind, request.encoding)
    _refuse_other_formats(data)
    return read_delimited(data, request.wanted, request.encoding)


def _read_within_memory(file: BinaryIO) -> bytes:
    """A pipe has no size to check beforehand."""
    held = BytesIO()
    while chunk := file.read(CHUNK_BYTES):
        require_memory(TEXT_COPIES * (held.tell() + len(chunk)), "Reading all of it", TOO_LARGE)
        held.write(chunk)
    return held.getvalue()


def _unpacked(data: bytes) -> bytes:
    """gzip does not state its size, so it is measured first, without keeping anything."""
    size = 0
    with gzip.GzipFile(fileobj=BytesIO(data)) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            require_unpacked_size(size := size + len(chunk))
            require_memory(TEXT_COPIES * size, "Unpacking it", TOO_LARGE)
        stream.seek(0)
        return stream.read(size)


def _refuse_other_formats(data: bytes) -> None:
    beginnings = [data[:200]]
    # R can pack its files with these too.
    for unpacker in (bz2.BZ2Decompressor(), lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=1 << 28)):
        with suppress(OSError, lzma.LZMAError):
            beginnings.append(unpacker.decompress(data[:CHUNK_BYTES], 200))
    for start, description in UNREAD.items():
        if any(re.match(start, head) for head in (beginnings if start == R_DATA else beginnings[:1])):
            raise InputError(f"It is {description}.")
