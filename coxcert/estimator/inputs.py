"""What users pass to the estimator, as the columns that a schema reads. Nothing that they pass is changed."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from ..cohorts.readers.frames import Frame, Values, as_frame, column_of
from ..cohorts.schema.applying import Design, Schema
from ..cohorts.schema.cells import Cells, Form, Places
from ..cohorts.schema.columns import Columns, Plain, Rules
from ..cohorts.schema.deciding import decide
from ..cohorts.schema.survey import survey
from ..cohorts.support.errors import InputError
from ..cohorts.support.limits import MAX_SIZE, column_limit, width_complaint
from ..cohorts.support.roles import strata_roles
from ..solver.exact.rows.matrices import ColumnMajor, Matrix, RowMajor
from . import features as naming
from .features import Features, Roles

OUTCOME = ("entry", "time", "event")
Y_FORMS = (
    "y must be a pair (time, event) or a triple (entry, time, event), or a structured array or a table of those "
    "columns."
)


class Given(NamedTuple):
    """X, whatever its type. `array` is X itself where that is an array of numbers with nothing masked."""

    features: Features
    frame: Frame
    array: np.ndarray | None = None


def _array_behind(data: Any) -> np.ndarray | None:
    """A pandas frame may be a view of an array of rows, whose columns would be slow to read one by one."""
    if not isinstance(data, pd.DataFrame) or data.empty or data.iloc[:, 0].dtype != float:
        return None
    is_strided = not data.iloc[:, 0].to_numpy().flags.c_contiguous
    return data.to_numpy() if is_strided and all(kind == np.dtype(float) for kind in data.dtypes) else None


def open_x(data: Any, *, has_labels: bool) -> Given:
    if (frame := as_frame(data)) is not None:
        if frame.rows == 0:
            raise InputError("X has no rows.")
        return Given(naming.of_frame(frame.labels), frame, _array_behind(data))
    if hasattr(data, "toarray"):
        raise InputError("Sparse X is not supported. Pass X.toarray().")
    # Beside floats in a list, a stratum's or a cluster's code would be rounded to one.
    array = np.asanyarray(data, dtype=object if has_labels and isinstance(data, list | tuple) else None)
    if array.ndim != 2 or array.dtype.kind not in "biufO" or 0 in array.shape:
        raise InputError(
            f"X must be a data frame or a 2-D array of numbers, with a row for each subject, not {array.dtype} of "
            f"shape {array.shape}. Reshape one column with X.reshape(-1, 1); pass text in a data frame."
        )
    array = array if isinstance(array, np.memmap) or np.ma.is_masked(array) else np.asarray(array)
    features = naming.of_array(array.shape[1])
    frame = Frame(list(features.names), len(array), lambda place: column_of(array[:, place], features.names[place]))
    return Given(features, frame, None if array.dtype.kind == "O" or np.ma.is_masked(array) else array)


def rules_for(features: Features, roles: Roles, reference: Any, rules: Rules) -> Rules:
    """The `rules`, checked, and with the reference levels."""
    if not isinstance(rules.exact_times, bool | np.bool_):
        raise InputError(f"exact_times must be True or False, not {rules.exact_times!r}.")
    if not isinstance(reference, Mapping | None):
        raise InputError(
            f"reference must be a dict from column to level, such as {{'arm': 'placebo'}}, not {reference!r}."
        )
    if complaint := width_complaint(len(features.names) - len(set(roles.values())), column_limit(wide=rules.wide)):
        raise InputError(complaint)
    levels = {features.position(column, "reference"): level for column, level in (reference or {}).items()}
    if levels.keys() & roles.values():
        raise InputError("The strata and the cluster are no covariate, so they have no reference level.")
    references = {features.names[place]: level for place, level in levels.items()}
    return replace(rules, references=references, exact_times=bool(rules.exact_times))


def x_columns(
    given: Given, features: Features, roles: Roles, *, plain: bool = False, places: Places | None = None
) -> Columns:
    """X's columns, under the names of `features`. If they may be `plain`, finite numbers are."""
    names, places = features.names, places or Places()
    positions = features.positions_in(
        given.features, optional=None if len(set(roles.values())) < len(roles) else roles.get("cluster")
    )
    cells = {
        role: Cells(names[place], given.frame.column(positions[place]), places, literal=True)
        for role, place in roles.items()
        if place in positions
    }
    others = {names[place]: position for place, position in positions.items() if place not in roles.values()}
    with np.errstate(all="ignore"):
        if plain and given.array is not None and (x := _finite_array(given.array, list(others.values()))):
            return Columns({}, cells, places, plain=Plain(list(others), x))
        covariates = {name: Cells(name, given.frame.column(own), places) for name, own in others.items()}
        if plain and (x := _finite_columns(covariates.values())):
            return Columns({}, cells, places, plain=Plain(list(others), x))
    return Columns(covariates, cells, places)


def _finite_array(array: np.ndarray, chosen: list[int]) -> Matrix | None:
    """The columns' lengths, which the fit needs too, show any NaN or overflowing entry; the schema then says where."""
    in_place = array.dtype == float and array.flags.c_contiguous
    if array.dtype == float and array.flags.f_contiguous and not in_place:
        return None
    matrix = RowMajor(array if in_place else np.ascontiguousarray(array, dtype=float), chosen)
    return matrix if (matrix.all_lengths <= MAX_SIZE).all() else None


def _finite_columns(covariates: Collection[Cells]) -> Matrix | None:
    if not covariates or any(cells.form is not Form.NUMBER or cells.declared is not None for cells in covariates):
        return None
    matrix = ColumnMajor([cells.numbers() for cells in covariates])
    return matrix if (matrix.lengths <= MAX_SIZE).all() else None


class Part(NamedTuple):
    """The entry, the time, the event or the weights. `name` is the user's own, if it has one."""

    name: object
    values: Any


def with_outcome(columns: Columns, y: Any, sample_weight: Any) -> Columns:
    weights = {} if sample_weight is None else {"weights": Part(None, sample_weight)}
    return columns.with_roles(role_cells(outcome_parts(y, columns.rows) | weights, columns.rows))


def _is_of_parts(y: Any, rows: int) -> bool:
    """A list of three pairs is also the y of three rows."""
    if not isinstance(y, tuple | list):
        return False
    return len(y) == 2 or (len(y) == 3 and not (rows == 3 and np.shape(y[0]) == (2,)))


def outcome_parts(y: Any, rows: int) -> dict[str, Part]:
    if (frame := as_frame(y)) is not None:
        parts = [Part(label, frame.column(place)) for place, label in enumerate(frame.labels)]
    elif isinstance(y, np.ndarray) and y.dtype.names:
        parts = [Part(name, y[name]) for name in y.dtype.names]
    elif _is_of_parts(y, rows):
        parts = [Part(getattr(part, "name", None), part) for part in y]
    else:
        parts = [Part(None, part) for part in np.asanyarray(y).T] if np.ndim(y) == 2 else []
    if len(parts) not in (2, 3):
        raise InputError(Y_FORMS)
    labelled = frame is not None or isinstance(y, np.ndarray)
    return in_roles(parts, labelled=labelled)


def in_roles(parts: Sequence[Part], *, labelled: bool) -> dict[str, Part]:
    """scikit-survival puts the event first, and as booleans. The name counts only in a `labelled` table."""
    event_first = (_is_boolean(parts[0].values) and not _is_boolean(parts[-1].values)) or (
        labelled and str(parts[0].name).lower() in ("event", "status")
    )
    return dict(zip(OUTCOME[-len(parts) :], [*parts[1:], parts[0]] if event_first else parts, strict=True))


def _is_boolean(values: Any) -> bool:
    kind = getattr(values, "dtype", None) if not isinstance(values, pa.Array | pa.ChunkedArray) else values.type
    if kind is None:
        kind = np.asarray(values).dtype
    return str(kind).lower().removeprefix("extension<arrow.").startswith("bool")


def role_cells(parts: Mapping[str, Part], rows: int, places: Places | None = None) -> dict[str, Cells]:
    roles = {}
    for role, (own_name, given) in parts.items():
        values = given.compute() if hasattr(given, "__dask_graph__") else given
        word = "sample_weight" if role == "weights" else role
        shape = (len(values),) if isinstance(values, pa.Array | pa.ChunkedArray) else np.shape(values)
        if shape != (rows,):
            raise InputError(f"X has {rows:,} rows, but the {word} has the shape {shape}. Give one value for each row.")
        name = own_name if isinstance(own_name, str) and own_name else word
        column: Values = column_of(values, name)
        roles[role] = Cells(name, column, places or Places())
    return roles


def index_warnings(X: Any, y: Any, sample_weight: Any) -> Iterator[str]:
    """Rows are paired by position, as everywhere in scikit-learn. pandas indexes can show that to be a mistake."""
    parts = {"y": y}
    if isinstance(y, tuple | list):
        parts = {f"the {role}": part for role, part in zip(OUTCOME[-len(y) :], y, strict=False)}
    given = {"X": X, **parts, "sample_weight": sample_weight}
    indexes = [(name, data.index) for name, data in given.items() if isinstance(data, pd.Series | pd.DataFrame)]
    for place, (name, index) in enumerate(indexes):
        for other_name, other in indexes[:place]:
            if difference := index_difference(other, index):
                yield (
                    f"The pandas index of {name} has {difference} that of {other_name}, but rows are paired by "
                    "position. If the index names the subjects, align them first, as with y.loc[X.index]. If the "
                    "positions are right, reset the indexes."
                )
                return


REORDERED = "the same labels, in another order than"


def index_difference(one: "pd.Index[Any]", other: "pd.Index[Any]") -> str | None:
    """A count from 0 beside other labels is an index that was reset, and says nothing."""
    if one.equals(other):
        return None
    if one.nlevels == other.nlevels and one.isin(other).all() and other.isin(one).all():
        return REORDERED
    return None if any(index.equals(pd.RangeIndex(len(index))) for index in (one, other)) else "other labels than"


def roles_in(features: Features, strata: Any, cluster: Any) -> Roles:
    """A list names several columns. So does a tuple, unless it is a column's label."""

    def listed(given: Any) -> list[Any]:
        several = isinstance(given, list | np.ndarray | pd.Index) or (
            isinstance(given, tuple) and given not in features
        )
        return list(given) if several else [] if given is None else [given]

    named, clusters = listed(strata), listed(cluster)
    are_labels = all(isinstance(own, Hashable) for own in named + clusters)
    if max(len(named), len(clusters)) > len(features.names) or not are_labels:
        raise InputError("strata and cluster take the labels of columns of X, and not their values. Put those in X.")
    roles = strata_roles([features.position(column, "strata") for column in named])
    if len(clusters) > 1:
        raise InputError("cluster takes one column of X. Paste the columns together into one, and name that.")
    return roles | ({"cluster": features.position(clusters[0], "cluster")} if clusters else {})


class Training(NamedTuple):
    """The rows of a fit, read. `warnings` are those about the input."""

    schema: Schema
    design: Design
    features: Features
    roles: Roles
    warnings: list[str]


def read_training(
    X: Any,
    y: Any,
    sample_weight: Any,
    rules: Rules,
    *,
    strata: Any,
    cluster: Hashable | None = None,
    reference: Any = None,
) -> Training:
    given = open_x(X, has_labels=strata is not None or cluster is not None)
    roles = roles_in(given.features, strata, cluster)
    rules = rules_for(given.features, roles, reference, rules)
    columns = with_outcome(x_columns(given, given.features, roles, plain=not rules.references), y, sample_weight)
    decision = decide(survey(columns, rules), rules)
    schema, warnings = decision.required_schema(), [*index_warnings(X, y, sample_weight), *decision.warnings]
    return Training(schema, schema.design(columns, rules), given.features, roles, warnings)
