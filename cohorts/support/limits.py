"""How large an input may be. Each limit is checked before the work that it bounds; docs/files.md lists them."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from .errors import InputError

MAX_COLUMNS = 5000
MAX_LEVELS = 1000
MAX_FILE_COLUMNS = 100_000
# Squares and products of larger numbers overflow.
MAX_SIZE = 1e100
# While it is read, each cell has an offset, a number and a place in the model matrix.
BYTES_PER_CELL = 20
# The residuals and the test hold sorted, expected and scaled rows and the scores beside the model matrix.
DIAGNOSIS_BYTES_PER_CELL = 64
TOO_LARGE = "Convert it to Parquet, which can be fitted out of core."
MAX_UNPACKED_BYTES = 2 << 30
MAX_SHEET_ROWS, MAX_SHEET_COLUMNS = 1_048_576, 16_384


def usable_memory() -> int:
    """The bytes of the machine, or less where a container or an address-space limit says so."""
    if sys.platform == "win32":
        return 2**40
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [os.sysconf("SC_PHYS_PAGES") * page]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        with suppress(OSError):
            address_space -= int(Path("/proc/self/statm").read_bytes().split()[0]) * page
        limits.append(max(address_space, 0))
    return min(limits)


def memory_shortage(needed: int, subject: str) -> str | None:
    usable = usable_memory()
    if needed <= usable:
        return None
    return f"{subject} would need about {needed / 1e9:.1f} GB of memory, and {usable / 1e9:.1f} GB can be used here."


def require_memory(needed: int, subject: str, remedy: str) -> None:
    if shortage := memory_shortage(needed, subject):
        raise InputError(f"{shortage} {remedy}")


def require_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB. {TOO_LARGE}")


def require_file_width(count: int) -> None:
    if count > MAX_FILE_COLUMNS:
        raise InputError(f"It has {count:,} columns; the limit is {MAX_FILE_COLUMNS:,}. Each subject must be a row.")


def column_limit(*, wide: bool, rows: int = 0) -> int:
    """A `wide` fit works on a square of the rows, which then have the limit that the columns have otherwise."""
    return MAX_FILE_COLUMNS if wide and rows <= MAX_COLUMNS else MAX_COLUMNS


def width_complaint(columns: int, limit: int) -> str | None:
    if columns > limit:
        return (
            f"The model would have {columns:,} columns; the limit is {limit:,}. Choose fewer covariates. An exact fit "
            f"in memory with a ridge may have {MAX_FILE_COLUMNS:,} columns, on up to {MAX_COLUMNS:,} rows."
        )
    if columns == 0:
        return "There is no covariate that varies. A Cox model needs at least one, besides the time and the event."
    return None
