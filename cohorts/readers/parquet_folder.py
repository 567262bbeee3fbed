"""Which files make up a Parquet folder. Whatever could lose a row, or count it twice, is refused or warned of."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ..support.errors import InputError
from ..support.storage import is_passed_over

MAGIC = b"PAR1"
# A table with a log keeps deleted and replaced rows among its files.
LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi", "_spark_metadata": "Spark streaming"}
SUMMARIES = ("_metadata", "_common_metadata")
NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__"


def begins_as_parquet(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(MAGIC)) == MAGIC
    return False


def hive_values(relative: Path) -> dict[str, str | None]:
    """The columns that the folders named column=value give to a part, as the text that they are."""
    pairs = (part.split("=", 1) for part in relative.parts[:-1] if "=" in part)
    return {unquote(name): None if value == NULL_FOLDER else unquote(value) for name, value in pairs}


def find_parts(folder: Path) -> tuple[list[Path], list[str]]:
    """The parts, relative to the folder and sorted, and warnings."""
    entries = sorted(_walk(folder, Path(), {}))
    parts = [entry for entry in entries if not is_passed_over(entry)]
    hidden = [entry for entry in entries if is_passed_over(entry)]
    if lost := sorted(set(_promised(folder, hidden)) - set(parts)):
        raise InputError(
            f"Its part {lost[0]} is missing ({len(lost):,} in all), although the folder's records list it. Copy the "
            "folder again. If the part was removed on purpose, delete _metadata and the part's .crc file."
        )
    if not parts:
        raise InputError("The folder holds no Parquet file.")
    warnings = list(_gaps_in_numbering(parts))
    if unread := [entry for entry in hidden if entry.name not in SUMMARIES and begins_as_parquet(folder / entry)]:
        warnings.append(
            f"The Parquet file {unread[0]} was not read ({len(unread):,} in all), as a name on its path begins with "
            ". or _. Rename it if its rows belong to the cohort."
        )
    return parts, warnings


def _walk(folder: Path, relative: Path, seen: dict[tuple[int, int], Path]) -> Iterator[Path]:
    """Links are followed."""
    needed = not is_passed_over(relative)
    if relative.name in LOGS:
        raise InputError(
            f"It is a {LOGS[relative.name]} table, and only its log says which rows are current. Export the table "
            "as plain Parquet."
        )
    if relative.name == "_temporary" and any(files for _, _, files in os.walk(folder / relative)):
        raise InputError("It holds _temporary, so the job that writes it has not finished. Wait, or write it again.")
    try:
        path, status = folder / relative, (folder / relative).stat()
        if needed and (twin := seen.setdefault((status.st_dev, status.st_ino), relative)) != relative:
            raise InputError(f"Its part {relative} is a link to {twin}, so rows would count twice. Remove the link.")
        if path.is_dir() and (needed or not path.is_symlink()):
            for child in sorted(path.iterdir()):
                yield from _walk(folder, relative / child.name, seen)
        elif path.is_file():
            yield relative
        elif needed:
            raise InputError(f"Its part {relative} is not a regular file. Move it out of the folder.")
    except OSError as error:
        if needed:
            cause = "it is a link to nothing" if os.path.islink(folder / relative) else error.strerror  # noqa: PTH114
            raise InputError(f"Its part {relative} cannot be read: {cause}. Restore it, or remove it.") from None


def _promised(folder: Path, hidden: list[Path]) -> Iterator[Path]:
    """The parts that a summary file lists, or that have a checksum file."""
    for entry in hidden:
        if is_passed_over(entry.parent):
            continue
        if match := re.fullmatch(r"\.([^._].*\.parquet)\.crc", entry.name):
            yield entry.with_name(match[1])
        elif entry.name == "_metadata":
            with suppress(pa.ArrowException, OSError), (folder / entry).open("rb") as file:
                summary = pq.read_metadata(file)
                paths = {summary.row_group(index).column(0).file_path for index in range(summary.num_row_groups)}
                yield from (entry.parent / path for path in paths if path)


def _gaps_in_numbering(parts: list[Path]) -> Iterator[str]:
    """Only a warning, since Spark writes no part for an empty partition. Under column=value gaps are the rule."""
    numbers = defaultdict(set)
    for part in parts:
        if not hive_values(part) and (match := re.match(r"part[-_.]?(\d{1,6})(?![\da-z])", part.name)):
            numbers[part.parent].add(int(match[1]))
    for parent, found in numbers.items():
        if gaps := sorted(set(range(min(*found, 1), max(found))) - found):
            yield (
                f"The parts{f' in {parent}' if parent.parts else ''} are numbered up to {max(found)}, but there is no "
                f"part {', '.join(map(str, gaps[:5]))}{', ...' if len(gaps) > 5 else ''}. Check that none was lost."
            )
