"""The exact fit of a cohort that is read a partition at a time, from Parquet or from a Dask DataFrame."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import call, methodcaller
from typing import Any, NamedTuple

import numpy as np
from dask.delayed import Delayed, delayed

from ..cohorts.model.fitted import Model, Options
from ..cohorts.model.overlaps import Overlaps
from ..cohorts.model.solving import needing_information
from ..cohorts.readers.parquet import Partition, Source
from ..cohorts.schema.cells import Cells, Places
from ..cohorts.schema.columns import Columns, Rules
from ..cohorts.schema.deciding import Decision
from ..cohorts.schema.mending import settle
from ..cohorts.schema.selecting import Selection
from ..cohorts.schema.survey import Survey, merged
from ..cohorts.support.request import Request
from ..solver.exact.covariance import Factored
from ..solver.exact.fit import fit_exactly
from ..solver.exact.passes.intervals.likelihood import IntervalLikelihood
from ..solver.exact.passes.intervals.spans import last_times_of
from ..solver.exact.passes.nested.careful import CohortLikelihood
from ..solver.exact.passes.protocol import Likelihood
from ..solver.exact.passes.windows.one_window import Window
from ..solver.exact.passes.windows.whole_cohort import WindowedLikelihood
from ..solver.exact.rows.layout import arrange
from ..solver.inference.baseline import Baseline
from ..solver.inference.concordance import concordance_of, risk_scores
from ..solver.inference.robust import Tally
from ..solver.inference.significance import tied_share
from ..solver.numerics.arrays import Floats
from . import planning
from .backends import Backend, backend
from .medians import medians
from .planning import Reading
from .shuffle import Clustering, Overlapping, Windowing
from .tying import find_merges

# What is gathered in one place: the rows of a concordance, and the jumps of a baseline hazard.
GATHERED_ROWS = 2_000_000


def opaque(value: object) -> Delayed:
    """Dask would otherwise take a dataclass apart."""
    return delayed(value, traverse=False)


def read_once(where: Backend, partitions: Sequence[Delayed], rules: Rules) -> Sequence[Reading]:
    share, same_rules = max(planning.SAMPLE_ROWS // len(partitions), 20), opaque(rules)
    return where.compute([delayed(planning.first_reading)(part, same_rules, share) for part in partitions])


class Solved(NamedTuple):
    """The likelihood's rows are centred on `centre`, and so is the `sample` of them."""

    model: Model
    likelihood: WindowedLikelihood
    centre: Floats
    sample: Floats


def fit_partitions(
    where: Backend,
    partitions: Sequence[Delayed],
    readings: Sequence[Reading],
    decision: Decision,
    rules: Rules,
    options: Options,
) -> Solved:
    schema, efron = decision.required_schema(), options.ties == "efron"
    merges = find_merges(where, partitions, readings, schema, rules, decision.rows)
    plan = planning.make_plan(readings, schema, rules, merges, decision.rows)
    worth_a_pilot = plan.sample.event.any() and plan.rows > 4 * len(plan.strides)
    shuffle = Windowing(plan, efron)
    pilot: Likelihood | None = None
    if worth_a_pilot and schema.entry:
        pilot = IntervalLikelihood(*plan.sample, plan.sample_entry, efron=efron)
    elif worth_a_pilot:
        pilot = CohortLikelihood(*plan.sample, efron=efron)
    kept = where.ordered_blocks(partitions, shuffle)

    def tasks(functions: Sequence[Callable[[Any], Any]]) -> list[Delayed]:
        return [delayed(call)(function, block) for function, block in zip(functions, kept, strict=True)]

    def map_blocks(functions: Sequence[Callable[[Any], Any]]) -> Sequence[Any]:
        return where.compute(tasks(functions))

    likelihood = WindowedLikelihood(map_blocks, shuffle.boundaries, plan.rows, efron, pilot)
    with needing_information():
        fit = fit_exactly(likelihood, options.ridge)
    centre = plan.encoder.centre
    baseline = Baseline(*likelihood.jumps(fit.coef, float(centre @ fit.coef), -(-decision.events // GATHERED_ROWS)))
    _, time, event, strata, _ = plan.sample
    layout = arrange(time, event, strata)
    ties = tied_share(layout, last_times_of(layout, time, plan.sample_entry))
    model = Model(schema, fit, baseline, options, merged_times=len(merges.old), tied_share=ties)
    if options.robust or schema.cluster is not None:
        assert not isinstance(fit.covariance, Factored)
        clustering = Clustering(plan.rows, np.nan_to_num(fit.covariance))
        parts = where.compute(where.ordered_blocks(tasks(likelihood.score_tasks(fit.coef)), clustering))
        sandwiches, tallies = zip(*parts, strict=True)
        model = model.with_sandwich(
            Tally._make(map(sum, zip(*tallies, strict=True))).with_sandwich(np.sum(sandwiches, axis=0))
        )
    if schema.cluster is not None and schema.entry is not None:
        intervals = tasks([methodcaller("intervals")] * len(kept))
        counts = where.compute(where.ordered_blocks(intervals, Overlapping(plan.rows)))
        overlaps = Overlaps._make(map(sum, zip(*counts, strict=True)))
        model = replace(model, cautions=tuple(overlaps.warnings(schema.cluster.name)))
    return Solved(model, likelihood, centre, plan.sample.x)


def _read(partition: Partition, selection: Selection) -> Columns:
    places, stored = Places(before=partition.rows_before), partition.read(selection.positions)
    return selection.columns({own: Cells(selection.names[own], stored[own], places) for own in stored}, places)


def _on_rows(task: Callable[[Floats], Any], window: Window) -> Any:
    return task(window.covariates())


def _scored(beta: Floats, window: Window) -> tuple[np.ndarray, ...]:
    return risk_scores(window.covariates(), beta), *window.outcome()


class ParquetFit(NamedTuple):
    """The concordance needs all the scores in one place, so a large cohort goes without."""

    model: Model
    decision: Decision
    medians: Floats
    concordance: float | None


def fit_parquet(source: Source, request: Request, options: Options, address: str | None) -> ParquetFit:
    options.require_support(**{"out-of-core mode": True})
    readings: Sequence[Reading] = ()

    def partitions(selection: Selection) -> list[Delayed]:
        same_selection = opaque(selection)
        return [delayed(_read)(opaque(part), same_selection) for part in source.partitions()]

    with backend(address) as where:

        def take_survey(selection: Selection) -> Survey:
            nonlocal readings
            readings = read_once(where, partitions(selection), selection.rules)
            return merged(reading.survey for reading in readings)

        selection, decision = settle(source.header, request, take_survey, in_memory=False)
        model, likelihood, centre, sample = fit_partitions(
            where, partitions(selection), readings, decision, selection.rules, options
        )
        middle = centre + medians(lambda task: likelihood.on_each(partial(_on_rows, task)), sample, decision.rows)
        if decision.rows > GATHERED_ROWS:
            decision.notes.append(f"Harrell's C is not computed out of core for over {GATHERED_ROWS:,} rows.")
            return ParquetFit(model, decision, middle, None)
        parts = likelihood.on_each(partial(_scored, model.fit.coef))
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return ParquetFit(model, decision, middle, concordance_of(*columns[: 6 if model.schema.entry else 5]))
