"""What users pass to the estimator, as checked arrays. Nothing that they pass is changed."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np

from .cohorts.design import (
    MAX_SIZE,
    Bools,
    Category,
    Coding,
    Column,
    Floats,
    Places,
    as_category,
    coding_for,
    levels_of,
    require_width,
)
from .cohorts.errors import InputError, unknown_name

PLACES = Places()
LEAVE_OUT = "Leave it out of X."
Y_FORMS = "y must be a pair (time, event), a structured array with those two fields, or a table of those two columns."


@dataclass(frozen=True)
class Covariates:
    """`names` are all of X's columns, the strata included; `named` says whether X gave them."""

    x: Floats
    coding: Coding
    strata: Category | None
    names: list[str]
    named: bool


def _as_frame(data: Any) -> Any:
    """A narwhals frame, or None for an array."""
    if hasattr(data, "columns") and len(set(map(str, data.columns))) < len(data.columns):
        names = list(map(str, data.columns))
        raise InputError(f"Two columns are both named '{max(names, key=names.count)}'. Rename one of them.")
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    return frame if isinstance(frame, nw.DataFrame) else None


def frame_column(name: str, series: Any, places: Places, *, category: bool) -> Column:
    """A declared category stays one, even if its levels are numbers; text is read as a file's cells would be."""
    if series.dtype.is_numeric() or series.dtype == nw.Boolean:
        values = np.asarray(series.cast(nw.Float64).to_numpy(), dtype=float)
        return as_category(values) if category else values
    import pyarrow as pa

    from .cohorts.schema.cells import Parser, clean

    if series.dtype not in (nw.String, nw.Categorical, nw.Enum, nw.Object):
        raise InputError(f"Column '{name}' has the type {series.dtype}. Turn it into numbers or text first.")
    absent = series.is_null().to_list()
    cells = pa.chunked_array(
        [[None if gap else str(value) for value, gap in zip(series.to_list(), absent, strict=True)]], pa.string()
    )
    parser = Parser(places, category_remedy="If it is a category, give the column a categorical type.")
    if category or series.dtype in (nw.Categorical, nw.Enum):
        return parser.category(name, cells, check_case=False)
    return parser.column(name, clean(cells))


def _matrix(data: Any) -> Floats:
    if hasattr(data, "toarray"):
        raise InputError("Sparse X is not supported. Pass X.toarray().")
    array = np.asanyarray(np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else data)
    if array.ndim != 2 or array.dtype.kind not in "biufO" or 0 in array.shape:
        raise InputError(
            f"X must be a data frame or a 2-D array of numbers, with a row for each subject, not {array.dtype} of "
            "shape "
            f"{array.shape}. Reshape one column with X.reshape(-1, 1); pass text in a data frame."
        )
    if isinstance(array, np.memmap) and array.dtype == float and array.flags.c_contiguous:
        return array
    try:
        return np.ascontiguousarray(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"X holds something other than numbers ({error}). Pass text in a data frame.") from None


def require_finite(x: Floats, names: list[str]) -> None:
    """One product finds any NaN, infinity or overflowing entry; only then is it looked for."""
    flat = np.asarray(x).ravel(order="K")
    with np.errstate(all="ignore"):
        suspect = not float(flat @ flat) <= MAX_SIZE**2
    for index, name in enumerate(names if suspect else ()):
        PLACES.require_numbers(name, np.asarray(x[:, index], dtype=float))


def strata_position(strata: Hashable | None, names: list[str]) -> int | None:
    if strata is None:
        return None
    if str(strata) in names:
        return names.index(str(strata))
    if isinstance(strata, int | np.integer) and -len(names) <= strata < len(names):
        return int(strata) % len(names)
    raise unknown_name("strata column", str(strata), names)


def read_covariates(data: Any, strata: Hashable | None, fitted: Covariates | None = None) -> Covariates:
    """With `fitted`, the columns are matched to those of the fit, by name if both have names."""
    frame = _as_frame(data)
    array = _matrix(data) if frame is None else None
    keys: list[Any] = list(range(array.shape[1])) if array is not None else list(frame.columns)
    named = frame is not None and all(isinstance(name, str) for name in keys)
    names = keys if named else [f"x{index}" for index in range(len(keys))]
    if fitted is not None:
        if named and fitted.named:
            if lacking := [name for name in fitted.names if name not in names]:
                raise InputError(f"X lacks the column '{lacking[0]}', which the fit used.")
            keys = list(fitted.names)
        elif len(keys) != len(fitted.names):
            raise InputError(
                f"X has {len(keys)} features, but CoxPH is expecting {len(fitted.names)} features as input."
            )
        names = fitted.names
    position = strata_position(strata, names)
    require_width(len(names) - (position is not None))
    if array is not None and position is None and (fitted is None or not any(fitted.coding.levels.values())):
        require_finite(array, names)
        return Covariates(array, Coding(dict.fromkeys(names)), None, names, False)
    if frame is not None and len(frame) == 0:
        raise InputError("X has no rows.")

    def column(index: int) -> Column:
        category = index == position or (fitted is not None and fitted.coding.levels[names[index]] is not None)
        if array is None:
            return frame_column(names[index], frame.get_column(keys[index]), PLACES, category=category)
        return as_category(array[:, index]) if category else array[:, index]

    columns = {name: column(index) for index, name in enumerate(names)}
    labels = None if position is None else as_category(columns.pop(names[position]))
    if labels is not None and position is not None:
        PLACES.require_present(names[position], labels)
    rows = len(frame if array is None else array)
    coding = coding_for(levels_of(columns), rows, LEAVE_OUT) if fitted is None else fitted.coding
    return Covariates(coding.matrix(columns, PLACES), coding, labels, names, named)


def numbers(name: str, values: Any, rows: int) -> Floats:
    try:
        raw = np.asarray(values)
        array = raw.astype(float, copy=False) if raw.dtype.kind not in "mM" else None
    except (TypeError, ValueError):
        array = None
    if array is None:
        raise InputError(f"The {name} must be numbers, with none missing.")
    if array.shape != (rows,):
        raise InputError(
            f"X has {rows:,} rows, but the {name} has the shape {array.shape}. Give one value for each row."
        )
    return array


def read_outcome(y: Any, rows: int) -> tuple[Floats, Bools]:
    frame = _as_frame(y)
    parts: list[Any]
    labels: list[str] = []
    if frame is not None:
        labels, parts = list(map(str, frame.columns)), [frame.get_column(name).to_numpy() for name in frame.columns]
    elif isinstance(y, np.ndarray) and y.dtype.names:
        labels, parts = list(y.dtype.names), [y[name] for name in y.dtype.names]
    elif isinstance(y, tuple | list) and len(y) == 2:
        parts = list(y)
    else:
        parts = list(np.asarray(y).T) if np.ndim(y) == 2 else []
    if len(parts) != 2:
        raise InputError(Y_FORMS)
    # scikit-survival puts the event first, and as booleans.
    kinds = [np.asarray(part).dtype.kind for part in parts]
    if (kinds[0] == "b" and kinds[1] != "b") or (labels and labels[0].lower() in ("event", "status")):
        parts.reverse()
    time, event = numbers("time", parts[0], rows), numbers("event", parts[1], rows)
    require_events(event, PLACES)
    return time, event == 1


def require_events(event: Floats, places: Places) -> None:
    if (unclear := (event != 0) & (event != 1)).any():
        places.require_present("event", event)
        raise InputError(f"{places.first('event', unclear)}: {event[unclear][0]:g} is neither 0 nor 1. {Y_FORMS}")
