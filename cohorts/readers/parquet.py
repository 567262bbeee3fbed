"""A Parquet file or folder: checked from its footers, and read whole or a few row groups at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from ..errors import InputError
from .table import Table, from_arrow

MAGIC = b"PAR1"
# A partition has about this many cells, or one row group if that is larger.
PARTITION_CELLS = 5_000_000


@contextmanager
def _readable(part: str = "") -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError) as error:
        subject = f"Its part {part}" if part else "It"
        raise InputError(f"{subject} is not a whole Parquet file ({error}). Write or copy it again.") from None


def is_parquet(path: Path) -> bool:
    try:
        if not path.is_file():
            return path.is_dir()
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def read_bytes(data: bytes) -> Table:
    with _readable():
        return from_arrow(pq.read_table(pa.BufferReader(data)))


@dataclass(frozen=True)
class Partition:
    """Some row groups, each with the name of its file, and the number of rows before them."""

    pieces: list[tuple[str, Any]]
    schema: pa.Schema
    rows_before: int

    def read(self, columns: list[str] | None = None) -> Table:
        tables = []
        for name, piece in self.pieces:
            with _readable(name):
                # Reading ahead and threads only hold more memory: the partitions already run side by side.
                options = ds.ParquetFragmentScanOptions(pre_buffer=False)
                tables.append(piece.to_table(self.schema, columns, use_threads=False, fragment_scan_options=options))
        table = from_arrow(pa.concat_tables(tables) if tables else self.schema.empty_table())
        table.numbers = np.arange(len(table.numbers)) + self.rows_before + 1
        return table


class Source:
    """Folders named column=value give their rows that column. Files whose names begin with . or _ are passed over."""

    def __init__(self, path: Path) -> None:
        files = [path] if path.is_file() else sorted(_data_files(path))
        if not files:
            raise InputError("The folder holds no Parquet file.")
        names = {file: "" if file == path else str(file.relative_to(path)) for file in files}
        schemas = []
        for file in files:
            with _readable(names[file]):
                schemas.append(pq.read_schema(file))
            if differing := sorted(set(schemas[0].names) ^ set(schemas[-1].names)):
                raise InputError(
                    f"Its parts {names[files[0]]} and {names[file]} have different columns: only one has "
                    f"{', '.join(differing[:10])}. Write all the parts with the same columns."
                )
        paths = [str(file.resolve() if file == path else path.resolve() / names[file]) for file in files]
        with _readable():
            dataset = ds.dataset(
                paths,
                format="parquet",
                partitioning="hive",
                partition_base_dir=str(Path(paths[0]).parent if files == [path] else path.resolve()),
            )
        try:
            self.schema = pa.unify_schemas([dataset.schema, *schemas], promote_options="permissive")
        except pa.ArrowException as error:
            raise InputError(
                f"Its parts give a column different types ({error}). Write all the parts with the same types."
            ) from None
        self._pieces = []
        for file, fragment in zip(files, dataset.get_fragments(), strict=True):
            with _readable(names[file]):
                self._pieces += [(names[file], piece) for piece in fragment.split_by_row_group()]
        self._sizes = [piece.row_groups[0].num_rows for _, piece in self._pieces]
        self.rows = sum(self._sizes)

    def whole(self) -> Partition:
        return Partition(self._pieces, self.schema, 0)

    def partitions(self) -> list[Partition]:
        found, before, held = [Partition([], self.schema, 0)], 0, 0
        for piece, size in zip(self._pieces, self._sizes, strict=True):
            if held and (held + size) * len(self.schema) > PARTITION_CELLS:
                found.append(Partition([], self.schema, before))
                held = 0
            found[-1].pieces.append(piece)
            before, held = before + size, held + size
        return found


def _data_files(folder: Path) -> Iterator[Path]:
    for file in folder.rglob("*"):
        if file.is_file() and not any(part.startswith((".", "_")) for part in file.relative_to(folder).parts):
            yield file
