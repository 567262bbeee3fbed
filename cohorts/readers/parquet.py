"""A Parquet file or folder: checked from its footers, and read whole or a few row groups at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ..support.errors import InputError
from ..support.limits import require_file_width
from ..support.spelling import tidy
from .arrow_types import plain_type
from .frames import UNNAMED_INDEX, as_category, pandas_roles
from .parquet_folder import begins_as_parquet, find_parts, hive_values
from .table import Header, Table

# A partition has about this many cells, or one row group if that is larger.
PARTITION_CELLS = 5_000_000


@contextmanager
def _readable(part: str = "") -> Iterator[None]:
    subject = f"Its part {part}" if part else "It"
    try:
        yield
    except MemoryError:
        raise
    except (PermissionError, FileNotFoundError) as error:
        raise InputError(f"{subject} cannot be read: {error.strerror}.") from None
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{subject} is not a whole Parquet file ({error}). Write or copy it again.") from None


def is_parquet(path: Path) -> bool:
    try:
        return path.is_dir() or begins_as_parquet(path)
    except OSError:
        return False


def read_bytes(data: bytes) -> Table:
    with _readable():
        table = pq.ParquetFile(pa.BufferReader(data)).read()
    index, categories = pandas_roles(table.schema)
    names = [name for name in _checked_names(table.schema) if not UNNAMED_INDEX.fullmatch(name)]
    return Table(_header(names, index), [as_category(table[n]) if n in categories else table[n] for n in names])


def _checked_names(schema: pa.Schema) -> list[str]:
    require_file_width(len(schema))
    if twice := [name for name, count in Counter(schema.names).items() if count > 1]:
        raise InputError(f"Two columns are both named '{twice[0]}'. Rename one of them.")
    return list(schema.names)


def _header(names: list[str], index: set[str]) -> Header:
    return Header(list(map(tidy, names)), frozenset(place for place, name in enumerate(names) if name in index))


class Part(NamedTuple):
    """`name` is for messages, and `given` holds the columns that only the names of its folders give."""

    path: Path
    name: str
    given: dict[str, str | None]


class RowGroup(NamedTuple):
    part: Part
    number: int
    rows: int


@dataclass(frozen=True)
class Partition:
    """Some row groups, and the number of rows before them."""

    groups: list[RowGroup]
    schema: pa.Schema
    categories: frozenset[str]
    rows_before: int

    def read(self, positions: Sequence[int]) -> dict[int, pa.ChunkedArray]:
        fields = {position: self.schema.field(position) for position in positions}
        chunks: dict[int, list[pa.Array]] = {position: [] for position in positions}
        for part, own in groupby(self.groups, key=lambda group: group.part):
            groups, stored = list(own), [field.name for field in fields.values() if field.name not in part.given]
            with _readable(part.name), part.path.open("rb") as file:
                # Reading ahead and threads only hold more memory: the partitions already run side by side.
                reader = pq.ParquetFile(file, pre_buffer=False, page_checksum_verification=True)
                table = reader.read_row_groups([group.number for group in groups], stored, use_threads=False)
            for position, field in fields.items():
                if field.name in part.given:
                    column = pa.repeat(pa.scalar(part.given[field.name], pa.string()), sum(g.rows for g in groups))
                else:
                    column = table[field.name]
                chunks[position] += pa.chunked_array(_cast(column, field, part)).chunks
        columns = {position: pa.chunked_array(chunks[position], field.type) for position, field in fields.items()}
        return {p: as_category(own) if fields[p].name in self.categories else own for p, own in columns.items()}


def _cast(column: pa.ChunkedArray, field: pa.Field, part: Part) -> pa.ChunkedArray:
    try:
        return column.cast(field.type)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise InputError(
            f"Its part {part.name} has column '{field.name}' as {column.type}, and others as {field.type} ({error}). "
            "Write all the parts with the same types."
        ) from None


class Source:
    def __init__(self, path: Path) -> None:
        relatives, warnings = find_parts(path) if path.is_dir() else ([Path()], [])
        self.files = [(path / relative).absolute() for relative in relatives]
        self._groups: list[RowGroup] = []
        types: dict[str, dict[pa.DataType, None]] = {}
        index, categories = set[str](), set[str]()
        for file, relative in zip(self.files, relatives, strict=True):
            name = str(relative) if relative.parts else ""
            with _readable(name), file.open("rb") as opened:
                reader = pq.ParquetFile(opened)
                schema, footer = reader.schema_arrow, reader.metadata
            names = [name for name in _checked_names(schema) if not UNNAMED_INDEX.fullmatch(name)]
            given = {key: value for key, value in hive_values(relative).items() if key not in names}
            if types and (differing := sorted(types.keys() ^ {*names, *given})):
                raise InputError(
                    f"Its parts {relatives[0]} and {name} have different columns: only one has "
                    f"{', '.join(differing[:10])}. Write all the parts with the same columns."
                )
            own_index, own_categories = pandas_roles(schema)
            index, categories = index | own_index, categories | own_categories
            for key in [*names, *given]:
                kind = pa.null() if key in given else schema.field(key).type
                if pa.types.is_dictionary(kind):
                    categories.add(key)
                    kind = kind.value_type
                types.setdefault(key, {})[plain_type(kind)] = None
            sizes = [footer.row_group(number).num_rows for number in range(footer.num_row_groups)]
            self._groups += [RowGroup(Part(file, name, given), n, rows) for n, rows in enumerate(sizes) if rows]
        self._schema = pa.schema({name: _common_type(name, list(kinds)) for name, kinds in types.items()})
        self._categories, self.rows = frozenset(categories), sum(group.rows for group in self._groups)
        self.header = _header(list(types), index)
        self.header.warnings += warnings

    def whole(self) -> Partition:
        return Partition(self._groups, self._schema, self._categories, 0)

    def partitions(self) -> list[Partition]:
        found, before, held = [Partition([], self._schema, self._categories, 0)], 0, 0
        for group in self._groups:
            if held and (held + group.rows) * len(self._schema) > PARTITION_CELLS:
                found.append(Partition([], self._schema, self._categories, before))
                held = 0
            found[-1].groups.append(group)
            before, held = before + group.rows, held + group.rows
        return found


def _common_type(name: str, kinds: list[pa.DataType]) -> pa.DataType:
    """A column that no part stores is the text of its folders' names."""
    try:
        common = pa.unify_schemas([pa.schema({name: kind}) for kind in kinds], promote_options="permissive")[0].type
    except pa.ArrowException:
        raise InputError(
            f"Its parts give column '{name}' different types: {', '.join(map(str, kinds))}. Write all the parts with "
            "the same types."
        ) from None
    return pa.string() if pa.types.is_null(common) else common
