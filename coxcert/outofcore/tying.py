"""The times that rounding alone tells apart, found without holding them all in one place."""

from collections.abc import Sequence

import numpy as np
from dask.delayed import Delayed

from ..cohorts.schema.applying import Schema
from ..cohorts.schema.columns import Columns, Rules
from ..solver.exact.rows.ties import NO_MERGES, Merges, allowance
from ..solver.numerics.arrays import Floats, Ints, ranges
from .backends import Backend
from .planning import Reading
from .shuffle import Shuffle

# A value's fate depends on the times within this many allowances of it.
REACH = 4


class _Tying(Shuffle):
    """Into ranges of values. One near an edge is also shown to the neighbouring range, but decided only in its own."""

    def __init__(self, readings: Sequence[Reading], schema: Schema, rules: Rules, rows: int) -> None:
        super().__init__(rows * len(schema.time_columns), 3)
        self._schema, self._rules = schema, rules
        samples = [self._distinct(reading.sample)[0] for reading in readings]
        strides = np.repeat([reading.stride for reading in readings], list(map(len, samples)))
        self._edges = np.unique(self._boundaries(np.concatenate(samples), strides))
        self.count = len(self._edges) + 1

    def _distinct(self, partition: Columns) -> tuple[Floats, Floats]:
        """The values, and 1 for those of the entry."""
        roles = Columns({}, partition.roles).take(partition.used(self._rules)).roles
        values = [np.unique(kind.read(roles[role])) for role, kind in self._schema.time_columns.items()]
        return np.concatenate(values), np.repeat(np.arange(len(values), dtype=float), list(map(len, values)))

    def rows_and_blocks(self, partition: Columns) -> tuple[Floats, Ints]:
        values, is_entry = self._distinct(partition)
        reach = REACH * allowance(values, min(kind.bits for kind in self._schema.time_columns.values()))
        first, home, last = (self._edges.searchsorted(values + side * reach) for side in (-1, 0, 1))
        rows, blocks = np.repeat(np.arange(len(values)), last - first + 1), ranges(first, last - first + 1)
        return np.column_stack([values[rows], is_entry[rows], home[rows] == blocks]), blocks

    def block(self, rows: Floats) -> Merges:
        values, is_entry, is_home = rows.T
        old, new = self._schema.merges(values[is_entry == 0], values[is_entry == 1])
        decided = np.isin(old, values[is_home == 1])
        return Merges(old[decided], new[decided])


def find_merges(
    where: Backend, partitions: Sequence[Delayed], readings: Sequence[Reading], schema: Schema, rules: Rules, rows: int
) -> Merges:
    """Those that the rows would have in memory. Unless all times are whole, it takes one more reading."""
    if schema.exact_times or all(reading.has_whole_times for reading in readings):
        return NO_MERGES
    parts = where.compute(where.ordered_blocks(partitions, _Tying(readings, schema, rules, rows)))
    return Merges._make(map(np.concatenate, zip(*parts, strict=True)))
