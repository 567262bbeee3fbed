"""New rows and times, read as those of a fit were."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ..cohorts.readers.frames import column_of
from ..cohorts.schema.cells import Cells, Form, Places
from ..cohorts.schema.columns import Columns
from ..cohorts.schema.kinds import Number, require_present
from ..cohorts.support.errors import InputError
from ..cohorts.support.roles import is_strata
from ..solver.numerics.arrays import Floats, Ints
from . import inputs
from .pickling import Fitted


class Subjects(NamedTuple):
    """Those of a prediction: their model columns and strata, and the times to predict at."""

    x: Floats
    strata: Ints
    times: Floats


def read_rows(fitted: Fitted, X: Any, *, with_cluster: bool = False) -> Columns:
    """The covariates and the strata. The cluster is not needed, and is read only if X has all of it."""
    model, features, roles = fitted
    plain = all(isinstance(kind, Number) and not kind.in_days for kind in model.schema.covariates)
    columns = inputs.x_columns(inputs.open_x(X, has_labels=bool(roles)), features, roles, plain=plain)
    strata = {role: cells for role, cells in columns.roles.items() if is_strata(role)}
    for cells in strata.values():
        require_present(cells, cells.absent)
    cluster = columns.roles.get("cluster") if with_cluster else None
    return replace(columns, roles=strata | ({} if cluster is None or cluster.absent.any() else {"cluster": cluster}))


def read_subjects(fitted: Fitted, X: Any, times: Any) -> Subjects:
    columns, schema = read_rows(fitted, X), fitted.model.schema
    moments, x = _moments(times, schema.time), schema.matrix(columns).dense
    strata = np.zeros(len(x), int) if schema.strata is None else schema.strata.read(columns.roles)
    return Subjects(x, strata, fitted.model.comparable_times(moments.numbers(), moments.bits))


def _moments(times: Any, fitted: Number) -> Cells:
    dimensions = 1 if isinstance(times, pa.Array | pa.ChunkedArray) else np.ndim(times)
    listed = times if dimensions == 1 else np.ma.atleast_1d(times)
    moments = Cells("times", column_of(listed, "times"), Places()) if dimensions < 2 else None
    if moments is None or np.isnan(moments.numbers()).any():
        raise InputError("times must be a list of numbers, with none missing.")
    if moments.form is Form.DURATION and not fitted.in_days:
        raise InputError(
            "times are durations (timedelta), but the fit's times were plain numbers, whose unit it does not "
            "know. Pass numbers in that unit."
        )
    return moments
