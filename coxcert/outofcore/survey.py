"""The first reading of the partitions, for checks, levels, totals and a small sample; and then their coding."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..cohorts.design import (
    Category,
    Coding,
    Column,
    Floats,
    Ints,
    coding_for,
    in_level_order,
    levels_of,
    no_events,
    recode,
)
from ..cohorts.errors import InputError
from ..cohorts.files import Columns
from ..solver.fitting import blocks
from ..solver.fitting.layout import TIME_TOLERANCE
from ..solver.fitting.likelihood import centre_and_spread

SAMPLE_ROWS = 60_000
Levels = dict[str, tuple[str, ...] | None]


class Survey(NamedTuple):
    """One partition. `rows` and the sample leave out rows of weight 0, each sampled row standing for `stride` rows."""

    rows_read: int
    rows: int
    events: int
    time_sum: float
    levels: Levels
    sample: Columns
    stride: int


def _used(columns: Columns) -> np.ndarray:
    return (
        columns.numbers("weights") > 0
        if "weights" in columns.roles
        else np.ones(len(columns.numbers("time")), dtype=bool)
    )


def survey(columns: Columns, sample_rows: int) -> Survey:
    for name, column in columns.values.items() if len(columns.numbers("time")) else ():
        columns.places.require_present(name, column)
        if not isinstance(column, Category):
            columns.places.require_numbers(name, column, signed=name not in columns.roles.values())
    used = _used(columns)
    stride = max(1, -(-int(used.sum()) // sample_rows))
    sampled = np.zeros(len(used), dtype=bool)
    sampled[np.flatnonzero(used)[::stride]] = True
    totals = int(columns.numbers("event")[used].sum()), float(columns.numbers("time")[used].sum())
    return Survey(len(used), int(used.sum()), *totals, levels_of(columns.values), columns.take(sampled), stride)


@dataclass(frozen=True)
class Encoder:
    """From a partition's columns to centred numbers, under the levels of all the partitions."""

    coding: Coding
    strata: tuple[str, ...] | None
    centre: Floats

    def __call__(self, columns: Columns) -> blocks.Columns:
        used = _used(columns)
        columns = columns if used.all() else columns.take(used)
        time = columns.numbers("time")
        x = np.empty((0, len(self.centre)))
        strata: Ints = np.zeros(len(time), dtype=np.intp)
        if len(time):
            x = self.coding.matrix(columns.covariates, columns.places)
            x -= self.centre
        labels: Column | None = columns.values.get(columns.roles.get("strata", ""))
        if isinstance(labels, Category) and self.strata is not None and len(time):
            strata = recode(columns.roles["strata"], labels, self.strata, columns.places)
        weights = columns.numbers("weights") if "weights" in columns.roles else np.ones(len(time))
        return blocks.Columns(x, time, columns.numbers("event") == 1, strata, weights)


@dataclass(frozen=True)
class Plan:
    """What the surveys add up to. The sample is centred, and its weights make it stand for all the rows."""

    rows: int
    events: int
    tolerance: float
    encoder: Encoder
    magnitudes: Floats
    sample: blocks.Columns
    strides: Ints
    notes: list[str]


def _merge_levels(surveys: Sequence[Survey]) -> Levels:
    merged: Levels = {}
    for name in surveys[0].levels:
        kinds = [one.levels[name] for one in surveys]
        if len({levels is None for levels in kinds}) > 1:
            raise InputError(
                f"Column '{name}' holds numbers in one partition and text in another. Store it with one type."
            )
        merged[name] = (
            None if kinds[0] is None else in_level_order({level for levels in kinds for level in levels or ()})
        )
    return merged


def make_plan(surveys: Sequence[Survey], remedy: str) -> Plan:
    """`remedy` says how to leave a column out."""
    roles, read = surveys[0].sample.roles, sum(one.rows_read for one in surveys)
    filled = [one for one in surveys if one.rows]
    rows, events = sum(one.rows for one in filled), sum(one.events for one in filled)
    if events == 0:
        raise no_events(roles["event"]) if rows else InputError("There are no rows to fit.")
    levels = _merge_levels(filled)
    coding = coding_for({name: own for name, own in levels.items() if name not in roles.values()}, rows, remedy)
    raw = Encoder(coding, levels.get(roles.get("strata", "")), np.zeros(len(coding.names)))
    sample = blocks.Columns._make(
        np.concatenate(part) for part in zip(*(raw(one.sample) for one in filled), strict=True)
    )
    strides = np.repeat([one.stride for one in filled], [len(one.sample.numbers("time")) for one in filled])
    centre, spread = centre_and_spread(sample.x)

    notes = list(dict.fromkeys(note for one in surveys for note in one.sample.notes))[:10]
    if surveys[0].sample.gaps is not None:
        gaps = sum((one.sample.gaps or Counter() for one in surveys), Counter[str]())
        notes.append(Columns.gap_note(gaps, read))
    if rows < read:
        notes.append(f"Left out {read - rows:,} of {read:,} rows, whose weight is 0.")
    tolerance = TIME_TOLERANCE * sum(one.time_sum for one in filled) / rows
    sample = sample._replace(x=sample.x - centre, weights=sample.weights * strides)
    return Plan(rows, events, tolerance, Encoder(coding, raw.strata, centre), spread, sample, strides, notes)
