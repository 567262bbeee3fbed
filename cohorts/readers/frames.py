"""Data frames, series and arrays as Arrow columns. Nothing that the user passed is changed."""

import re
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeAlias

import narwhals.stable.v1 as nw
import numpy as np
import pandas as pd
import pyarrow as pa

from ...solver.numerics.arrays import Floats
from ..support.errors import InputError
from ..support.spelling import spell
from .arrow_types import plain, with_stated_type

# A plain float64 column stays a NumPy array.
Values: TypeAlias = pa.ChunkedArray | Floats
UNNAMED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")

# pandas tells Arrow of its types when it first converts one. Until then, a stored period would be read as an integer.
pa.array(pd.PeriodIndex([], freq="D"))


def pandas_roles(schema: pa.Schema) -> tuple[set[str], set[str]]:
    """The fields that pandas stored as its index, and as categories. Parquet alone forgets a category of numbers."""
    try:
        stored = schema.pandas_metadata or {}
        index = {name for name in stored.get("index_columns", ()) if isinstance(name, str)}
        fields = [field for field in stored.get("columns", ()) if field.get("pandas_type") == "categorical"]
        categories = {str(field.get("field_name", field.get("name"))) for field in fields}
    except (ValueError, AttributeError, TypeError):
        index, categories = set(), set()
    return index | set(filter(UNNAMED_INDEX.fullmatch, schema.names)), categories


def as_category(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return column if pa.types.is_dictionary(column.type) else plain(column).dictionary_encode()


class Frame(NamedTuple):
    """A column is converted only when it is asked for, so that an unused one may have any type."""

    labels: list[Hashable]
    rows: int
    column: Callable[[int], Values]


def as_frame(data: Any) -> Frame | None:
    """None if `data` is no data frame."""
    if isinstance(data, pd.DataFrame):
        return Frame(list(data.columns), len(data), lambda p: column_of(data.iloc[:, p], spell(data.columns[p])))
    if isinstance(data, pa.Table | pa.RecordBatch):
        index, categories = pandas_roles(data.schema)
        table = pa.table(data).drop_columns(list(index & set(data.schema.names)))
        names = table.column_names

        def column(place: int) -> Values:
            values = with_stated_type(table[place], table.field(place))
            return as_category(values) if names[place] in categories else values

        return Frame(names, len(table), column)
    if hasattr(data, "__dask_graph__"):
        return as_frame(data.compute()) if hasattr(data, "columns") and data.ndim == 2 else None
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        return as_frame(frame.collect().to_native())
    if not isinstance(frame, nw.DataFrame):
        return None
    labels = frame.columns
    return Frame(
        list(labels), len(frame), lambda p: column_of(frame.get_column(labels[p]).to_native(), spell(labels[p]))
    )


def column_of(values: Any, name: str) -> Values:
    """One series, array or list."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return pa.chunked_array(values)
    if isinstance(values, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        return _from_pandas(pd.Series(values, copy=False), name)
    series = nw.from_native(values, pass_through=True, series_only=True)
    if not isinstance(series, nw.Series):
        return _from_numpy(values if isinstance(values, np.ndarray) else _as_array(values), name)
    if series.dtype in (nw.Object, nw.Int128, nw.UInt128):
        return _from_objects(np.array(series.to_list(), dtype=object), name)
    return pa.chunked_array(series.to_arrow())


def _as_array(values: Any) -> np.ndarray:
    array = np.asarray(values)
    # NumPy would turn a missing value among texts into the text "nan".
    return np.array(values, dtype=object) if array.dtype.kind in "US" else array


def _from_pandas(series: "pd.Series[Any]", name: str) -> Values:
    kind = series.dtype
    if isinstance(kind, pd.CategoricalDtype):
        levels = pa.chunked_array(column_of(_arrow_ready(kind.categories), name)).combine_chunks()
        codes = series.cat.codes.to_numpy()
        return pa.chunked_array([pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), levels)])
    if isinstance(kind, pd.SparseDtype):
        return _from_numpy(np.asarray(series.array), name)
    if isinstance(kind, np.dtype):
        return _from_numpy(series.to_numpy(), name)
    if isinstance(kind, pd.IntervalDtype):
        return _from_objects(series.to_numpy(dtype=object), name)
    return pa.chunked_array(pa.array(series))


def _arrow_ready(levels: "pd.Index[Any]") -> Any:
    if isinstance(levels.dtype, pd.PeriodDtype):
        return levels.astype(str)
    return pa.array(levels.to_numpy()) if levels.dtype == np.float64 else levels


def _from_numpy(array: np.ndarray, name: str) -> Values:
    mask = np.ma.getmaskarray(array) if np.ma.is_masked(array) else None
    array, kind = np.asarray(array), array.dtype.kind
    if kind in "OUST":
        return _from_objects(array.astype(object, copy=False), name, mask)
    if kind in "mM" and np.datetime_data(array.dtype)[0] not in ("s", "ms", "us", "ns"):
        if kind == "m" and np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
            raise InputError(f"Column '{name}' holds durations without a fixed length. Give them in days.")
        array = array.astype(f"{kind}8[us]")
    elif kind not in "biufmM":
        raise InputError(f"Column '{name}' has the type {array.dtype}. Turn it into numbers or text first.")
    array = array.astype(float if array.itemsize > 8 else array.dtype.newbyteorder("="), copy=False)
    return (
        np.ascontiguousarray(array)
        if array.dtype == float and mask is None
        else pa.chunked_array([pa.array(array, mask=mask)])
    )


def _from_objects(array: np.ndarray, name: str, mask: np.ndarray | None = None) -> Values:
    """Python objects are text, as in a file, so that a value's meaning does not depend on the others' types."""
    absent = pd.isna(array) if mask is None else pd.isna(array) | mask
    present = array[~absent]
    kind = pd.api.types.infer_dtype(present)
    if kind in ("timedelta", "timedelta64"):
        return column_of(pd.to_timedelta(pd.Series(array).mask(absent)), name)
    if kind != "string":
        if kind.startswith("mixed") and any(isinstance(value, list | dict | set | np.ndarray) for value in present):
            raise InputError(f"Column '{name}' holds lists or other containers. Give each number a column of its own.")
        array = np.full(len(array), None)
        array[~absent] = [spell(value) for value in present]
    return pa.chunked_array(pa.array(array, pa.large_string(), mask=absent))
