"""The out-of-core fit of a Dask DataFrame. Its partitions are paired with the outcome's one by one, never joined."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed

from ..cohorts.model.fitted import Options
from ..cohorts.readers.frames import as_frame
from ..cohorts.schema.cells import Places
from ..cohorts.schema.columns import Columns, Rules
from ..cohorts.schema.deciding import decide
from ..cohorts.schema.survey import merged
from ..cohorts.support.errors import InputError, unknown_name
from ..estimator import features as naming
from ..estimator import inputs
from ..estimator.features import Features, Roles
from ..estimator.inputs import Part
from ..estimator.pickling import Fitted
from .backends import backend
from .fitting import fit_partitions, opaque, read_once

Y_FORMS = (
    "With a Dask DataFrame, y must be a pair (time, event) or a triple (entry, time, event) of Dask Series, or of "
    "names of X's columns."
)


class _Layout(NamedTuple):
    """What every partition shares. `inside` names the columns of X that hold a role."""

    features: Features
    roles: Roles
    inside: dict[str, str]
    names: dict[str, object]


def fit_frame(
    X: Any,
    y: Any,
    sample_weight: Any,
    strata: Any,
    cluster: Hashable | None,
    reference: Any,
    rules: Rules,
    options: Options,
) -> tuple[Fitted, list[str]]:
    """The fit, and warnings about its input."""
    options.require_support(**{"out-of-core mode": True})
    naming.of_frame(list(X.columns))
    given = _roles(X, y, sample_weight)
    inside = {role: own for role, own in given.items() if isinstance(own, str)}
    features = naming.of_frame([label for label in X.columns if label not in inside.values()])
    roles = inputs.roles_in(features, strata, cluster)
    rules = inputs.rules_for(features, roles, reference, rules)
    names = {role: own if role in inside else _series_name(own) for role, own in given.items()}
    layout = opaque(_Layout(features, roles, inside, names))
    # Dask's optimiser may merge the partitions of each collection in its own way.
    beside = {role: _partitions(own) for role, own in given.items() if role not in inside}
    frames = X.to_delayed(optimize_graph=not beside)
    if any(len(own) != len(frames) for own in beside.values()):
        raise InputError(f"{Y_FORMS} A Series, the sample_weight too, must have the same partitions as X.")
    partitions = [
        delayed(_read)(frame, {role: own[number] for role, own in beside.items()}, number, layout)
        for number, frame in enumerate(frames)
    ]
    with backend() as where:
        readings = read_once(where, partitions, rules)
        decision = decide(merged(reading.survey for reading in readings), rules, in_memory=False)
        model = fit_partitions(where, partitions, readings, decision, rules, options).model
    return Fitted(model, features, roles), decision.warnings


def _roles(X: Any, y: Any, sample_weight: Any) -> dict[str, Any]:
    """For each role a Dask collection, or the name of a column of X."""
    given = [y[name] for name in y.columns] if hasattr(y, "columns") else y
    if not isinstance(given, tuple | list) or len(given) not in (2, 3):
        raise InputError(Y_FORMS)
    for own in (*given, *([] if sample_weight is None else [sample_weight])):
        if isinstance(own, str) and own not in X.columns:
            raise unknown_name("column", own, map(str, X.columns))
        if not isinstance(own, str) and not hasattr(own, "to_delayed"):
            raise InputError(f"{Y_FORMS} A Series, the sample_weight too, must have the same partitions as X.")
    series = [X[own] if isinstance(own, str) else own for own in given]
    parts = [Part(_series_name(own), own) for own in series]
    if inputs.in_roles(parts, labelled=hasattr(y, "columns"))["event"] is parts[0]:
        given = [*given[1:], given[0]]
    outcome = dict(zip(inputs.OUTCOME[-len(given) :], given, strict=True))
    return outcome | ({} if sample_weight is None else {"weights": sample_weight})


def _series_name(collection: Any) -> object:
    """A Dask array's name is only a token."""
    return None if hasattr(collection, "chunks") else collection.name


def _partitions(collection: Any) -> list[Delayed]:
    found = collection.to_delayed(optimize_graph=False)
    return list(found.ravel() if isinstance(found, np.ndarray) else found)


def _read(frame: pd.DataFrame, beside: Mapping[str, Any], number: int, layout: _Layout) -> Columns:
    places = Places(within=f" of partition {number}")
    parts = {role: frame[label] for role, label in layout.inside.items()}
    parts |= {role: _paired(frame, own, role, number) for role, own in beside.items()}
    covariates = as_frame(frame.drop(columns=list(layout.inside.values())))
    assert covariates is not None
    given = inputs.Given(naming.of_frame(covariates.labels), covariates)
    roles = inputs.role_cells(
        {role: Part(name, parts[role]) for role, name in layout.names.items()}, len(frame), places
    )
    return inputs.x_columns(given, layout.features, layout.roles, places=places).with_roles(roles)


def _paired(frame: pd.DataFrame, values: Any, role: str, number: int) -> Any:
    """Row by row; but where the index shows the same subjects in another order, by that, as Dask itself pairs them."""
    if len(values) != len(frame):
        raise InputError(
            f"Partition {number} has {len(frame):,} rows in X and {len(values):,} in the {role}. They must have the "
            "same partitions: merge them into one frame, and name its columns in y."
        )
    difference = inputs.index_difference(frame.index, values.index) if isinstance(values, pd.Series) else None
    if difference is None:
        return values
    counted = any(own.index.equals(pd.RangeIndex(len(own))) for own in (frame, values))
    if difference == inputs.REORDERED and values.index.is_unique and not counted:
        return values.loc[frame.index]
    raise InputError(
        f"In partition {number}, the index of the {role} has {difference} that of X, so it is unclear which rows "
        "belong together. Merge them into one frame, and name its columns in y."
    )
