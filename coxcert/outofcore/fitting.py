"""The out-of-core fit of a Parquet source or of a Dask DataFrame."""

from collections.abc import Hashable, Sequence
from operator import methodcaller
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed

from ..cohorts import files
from ..cohorts.design import Places
from ..cohorts.errors import InputError, unknown_name
from ..cohorts.model import Model, Options, needing_information
from ..cohorts.readers.parquet import Partition, Source
from ..inputs import LEAVE_OUT, Covariates, frame_column, require_events, strata_position
from ..solver.fitting.concordance import concordance
from ..solver.fitting.fast import fit_exactly
from ..solver.fitting.layout import arrange
from ..solver.fitting.likelihood import CohortLikelihood
from ..solver.fitting.partitioned import PartitionedLikelihood
from .shuffle import Backend, backend, ordered_blocks
from .survey import SAMPLE_ROWS, Plan, make_plan, survey

# What is gathered in one place: the rows of a concordance, and the jumps of a baseline hazard.
GATHERED_ROWS = 2_000_000
ROLES = {"time": "the time", "event": "the event", "weights": "the sample_weight"}
Y_FORMS = "With a Dask DataFrame, y must be a pair (time, event) of Dask Series, or of names of X's columns."


def _fit(
    where: Backend, partitions: Sequence[Delayed], options: Options, remedy: str
) -> tuple[Model, Plan, PartitionedLikelihood]:
    surveys = where.compute([delayed(survey)(part, max(SAMPLE_ROWS // len(partitions), 20)) for part in partitions])
    plan, efron = make_plan(surveys, remedy), options.ties == "efron"
    pilot = (
        CohortLikelihood(*plan.sample, efron=efron)
        if plan.sample.event.any() and plan.rows > 4 * len(plan.strides)
        else None
    )
    likelihood = PartitionedLikelihood(
        *ordered_blocks(where, partitions, plan, efron), plan.rows, plan.magnitudes, plan.tolerance, efron, pilot
    )
    with needing_information():
        fit = fit_exactly(likelihood, options.ridge)
    baseline = likelihood.baseline(fit.coef, float(plan.encoder.centre @ fit.coef), -(-plan.events // GATHERED_ROWS))
    return Model(plan.encoder.coding, fit, baseline, plan.encoder.strata or ("",), options), plan, likelihood


def _parse(partition: Partition, request: files.Request, columns: list[str] | None) -> files.Columns:
    parsed = files.parse(partition.read(columns), request, partial=True)
    if request.covariates is None and partition.rows_before == 0:
        files.refuse_identifiers(parsed)
    return parsed


def fit_parquet(
    source: Source, request: files.Request, options: Options, address: str | None
) -> tuple[Model, Plan, float | None]:
    """The concordance comes last. It needs all the scores in one place, so a large cohort goes without."""
    options.require_support(**{"out-of-core mode": True})
    wanted = None if request.covariates is None else files.stored_names(source.schema.names, request)
    # Opaque to Dask, which would otherwise take the dataclasses apart.
    asked = delayed(request, traverse=False)
    partitions = [
        delayed(_parse)(delayed(part, traverse=False), asked, wanted) for part in source.partitions() if part.pieces
    ]
    if source.rows == 0:
        raise InputError("It has a header but no rows.")

    with backend(address) as where:
        model, plan, likelihood = _fit(where, partitions, options, files.LEAVE_OUT)
        if plan.rows > GATHERED_ROWS:
            plan.notes.append(f"Harrell's C is not computed out of core for over {GATHERED_ROWS:,} rows.")
            return model, plan, None
        parts = [part for block in likelihood.on_each(methodcaller("scored", model.fit.coef)) for part in block]
    scores, time, event, strata, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
    return model, plan, concordance(arrange(time, event, strata, weights), scores, weights)


def _read_frame(frame: pd.DataFrame, number: int, names: list[str], roles: dict[str, str]) -> files.Columns:
    places, table = Places(within=f" of partition {number}"), nw.from_native(frame, eager_only=True)
    values = {
        name: frame_column(name, table.get_column(key), places, category=name == roles.get("strata"))
        for name, key in zip(names, table.columns, strict=True)
    }
    columns = files.Columns(values, roles, places, [])
    for role in ROLES.keys() & roles.keys():
        if not isinstance(values[roles[role]], np.ndarray):
            raise InputError(f"{ROLES[role].capitalize()} must be numbers.")
    require_events(columns.numbers("event"), places)
    return columns


def fit_frame(
    X: Any, y: Any, sample_weight: Any, strata: Hashable | None, options: Options
) -> tuple[Model, Covariates]:
    options.require_support(**{"out-of-core mode": True})
    pair = [y[name] for name in y.columns] if hasattr(y, "columns") else y
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(Y_FORMS)
    given = dict(zip(ROLES, [*pair, sample_weight][: 2 + (sample_weight is not None)], strict=False))
    added = {}
    for role, column in given.items():
        if isinstance(column, str) and column not in X.columns:
            raise unknown_name("column", column, map(str, X.columns))
        if not isinstance(column, str) and getattr(column, "npartitions", None) != X.npartitions:
            raise InputError(f"{Y_FORMS} A Series, the sample_weight too, must have the same partitions as X.")
        added[ROLES[role]] = X[column] if isinstance(column, str) else column
    kept = [name for name in X.columns if name not in [column for column in given.values() if isinstance(column, str)]]
    named = all(isinstance(name, str) for name in kept)
    names = list(kept) if named else [f"x{index}" for index in range(len(kept))]
    roles, position = {role: ROLES[role] for role in given}, strata_position(strata, names)
    roles |= {} if position is None else {"strata": names[position]}
    frames = X[kept].assign(**added).to_delayed()
    partitions = [delayed(_read_frame)(frame, number, [*names, *added], roles) for number, frame in enumerate(frames)]
    with backend() as where:
        model, plan, _ = _fit(where, partitions, options, LEAVE_OUT)
    return model, Covariates(np.empty((0, 0)), plan.encoder.coding, None, names, named)
