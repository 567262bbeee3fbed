"""The first reading of the partitions: their survey, and a small sample from which the sort and the fit start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..cohorts.schema.applying import Schema
from ..cohorts.schema.columns import Columns, Rules
from ..cohorts.schema.survey import Survey, survey
from ..cohorts.support.spelling import OTHER_MARK
from ..solver.exact.passes.nested.careful import centre_and_spread
from ..solver.exact.passes.windows import one_window
from ..solver.exact.rows.ties import Merges, is_whole
from ..solver.numerics.arrays import Floats, Ints

SAMPLE_ROWS = 60_000


class Reading(NamedTuple):
    """One partition. Each sampled row stands for `stride` rows."""

    survey: Survey
    has_whole_times: bool
    sample: Columns
    stride: int


def first_reading(columns: Columns, rules: Rules, sample_rows: int) -> Reading:
    used = columns.used(rules)
    stride = max(1, -(-int(used.sum()) // sample_rows))
    sampled = np.zeros(len(used), dtype=bool)
    sampled[np.flatnonzero(used)[::stride]] = True
    # The decimal mark is not decided yet.
    times = [
        columns.roles[role].numbers(mark) for role in {"time", "entry"} & columns.roles.keys() for mark in OTHER_MARK
    ]
    whole = all((is_whole(own) | np.isnan(own)).all() for own in times)
    return Reading(survey(columns, rules, partial=True), whole, columns.take(sampled), stride)


@dataclass(frozen=True)
class Encoder:
    """From a partition's columns to centred numbers, under the schema of all the partitions."""

    schema: Schema
    rules: Rules
    merges: Merges
    centre: Floats

    def __call__(self, columns: Columns) -> tuple[one_window.Columns, Floats]:
        """The rows, and their entries."""
        design = replace(self.schema, cluster=None).design(columns, self.rules, self.merges)
        x, rows = design.x, len(design.x)
        x -= self.centre
        strata = np.zeros(rows, dtype=np.intp) if design.strata is None else design.strata
        weights = np.ones(rows) if design.weights is None else design.weights
        entry = np.full(rows, one_window.NO_ENTRY) if design.entry is None else design.entry
        return one_window.Columns(x, design.time, design.event, strata, weights), entry


@dataclass(frozen=True)
class Plan:
    """The sample is centred, and its weights make it stand for all the rows."""

    rows: int
    encoder: Encoder
    sample: one_window.Columns
    sample_entry: Floats
    strides: Ints


def make_plan(readings: Sequence[Reading], schema: Schema, rules: Rules, merges: Merges, rows: int) -> Plan:
    raw = Encoder(schema, rules, merges, np.zeros(len(schema.names)))
    samples, entries = zip(*(raw(reading.sample) for reading in readings), strict=True)
    sample = one_window.Columns._make(np.concatenate(part) for part in zip(*samples, strict=True))
    strides = np.repeat([reading.stride for reading in readings], [len(own.x) for own in samples])
    centre = centre_and_spread(sample.x)[0]
    sample = sample._replace(x=sample.x - centre, weights=sample.weights * strides)
    return Plan(rows, Encoder(schema, rules, merges, centre), sample, np.concatenate(entries), strides)
