"""Arrow has many ways to store a value, and its functions take only some. Here each becomes one that they all take."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any
from uuid import UUID

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..support.spelling import CONTROL, spell

PERIOD = "pandas.period"


def plain_type(kind: pa.DataType) -> pa.DataType:
    """The usual layout of the same values."""
    if pa.types.is_decimal(kind) and kind.bit_width < 128:
        return pa.decimal128(kind.precision, kind.scale)
    if pa.types.is_string_view(kind):
        return pa.large_string()
    return pa.large_binary() if pa.types.is_binary_view(kind) else kind


def with_stated_type(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """In a table that was read before Arrow knew a column's type, only the field's metadata names it."""
    kind = pa.ipc.read_schema(pa.schema([field]).serialize())[0].type if field.metadata else column.type
    return column if kind == column.type else column.cast(kind)


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The values that the column would have in a pandas frame. A category stays one."""
    kind, types = column.type, pa.types
    if isinstance(kind, pa.BaseExtensionType):
        return _from_extension(column)
    if types.is_dictionary(kind):
        chunks = column.chunks or [pa.nulls(0, kind)]
        return pa.chunked_array([pa.DictionaryArray.from_arrays(c.indices, _levels(c.dictionary)) for c in chunks])
    if types.is_run_end_encoded(kind):
        return _from_runs(column)
    if types.is_binary(kind) or types.is_large_binary(kind) or types.is_fixed_size_binary(kind):
        return _from_bytes(column.cast(pa.large_binary()))
    return column if plain_type(kind) == kind else plain(column.cast(plain_type(kind)))


def _levels(levels: pa.Array) -> pa.Array:
    if getattr(levels.type, "extension_name", None) == PERIOD:
        return _from_pandas_objects(levels)
    return pa.concat_arrays(plain(pa.chunked_array([levels])).chunks or [pa.nulls(0, pa.large_string())])


def _from_runs(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Arrow's own decoding does not take runs of views or of categories."""
    chunks = []
    for runs in column.chunks:
        places = np.searchsorted(runs.run_ends, runs.offset + np.arange(len(runs)), side="right")
        chunks += plain(pa.chunked_array([runs.values])).take(places).chunks
    return pa.chunked_array(chunks or [pa.nulls(0, pa.large_string())])


def _from_extension(column: pa.ChunkedArray) -> pa.ChunkedArray:
    name = column.type.extension_name
    if name == PERIOD:
        return pa.chunked_array(pa.array(column.to_pandas().dt.to_timestamp()))
    if name == "pandas.interval":
        return pa.chunked_array(_from_pandas_objects(column))
    stored = pa.chunked_array([chunk.storage for chunk in column.chunks], column.type.storage_type)
    if name == "arrow.uuid":
        return _spelled(stored, lambda value: str(UUID(bytes=value)))
    return stored.cast(pa.bool_()) if name == "arrow.bool8" else plain(stored)


def _from_pandas_objects(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Without the nulls, for which pandas would turn whole numbers into floats."""
    texts = map(spell, pa.chunked_array(values).drop_null().to_pandas())
    return pa.array([next(texts) if valid else None for valid in values.is_valid().to_pylist()], pa.large_string())


def _from_bytes(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Most often they are text, which Arrow converts at once."""
    with suppress(pa.ArrowInvalid):
        if not pc.any(pc.match_substring_regex(text := column.cast(pa.large_string()), CONTROL)).as_py():
            return text
    return _spelled(column, spell)


def _spelled(column: pa.ChunkedArray, text_of: Callable[[Any], str]) -> pa.ChunkedArray:
    distinct = column.unique().drop_null()
    texts = pa.array(map(text_of, distinct.to_pylist()), pa.large_string())
    return pa.chunked_array(texts.take(pc.index_in(column, distinct)))
