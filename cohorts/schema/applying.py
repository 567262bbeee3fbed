"""The schema, and the design that it makes of any rows: a whole cohort, one partition, or those of a prediction."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ...solver.exact.rows.layout import Layout, arrange
from ...solver.exact.rows.matrices import ColumnMajor, Matrix, RowMajor
from ...solver.exact.rows.ties import NO_MERGES, Merges, rounding_merges
from ...solver.numerics.arrays import Bools, Floats, Ints, slices
from ..support.errors import InputError, Problem, refuse
from ..support.limits import require_memory
from .columns import Columns, Rules
from .kinds import Category, Cluster, Event, Number
from .strata import Strata

BLOCK_ROWS = 4096


@dataclass(frozen=True)
class Design:
    """Rows that are ready to fit. `strata` are codes of the schema's levels.

    `merged_times` counts the distinct times and entries that were changed, to tie them with another.
    """

    matrix: Matrix
    time: Floats
    event: Bools
    strata: Ints | None
    weights: Floats | None
    entry: Floats | None = None
    clusters: Ints | None = None
    merged_times: int = 0

    @property
    def x(self) -> Floats:
        return self.matrix.dense

    def with_array(self, x: Floats) -> "Design":
        return replace(self, matrix=RowMajor(x))

    @property
    def outcome(self) -> tuple[Floats, Bools, Ints | None, Floats | None, Floats | None]:
        """In the order that the solver takes them."""
        return self.time, self.event, self.strata, self.weights, self.entry

    @cached_property
    def layout(self) -> Layout:
        """The one sort that the fit, its diagnosis and its concordance share."""
        return arrange(self.time, self.event, self.strata, self.weights)


@dataclass(frozen=True, kw_only=True)
class Schema:
    """With `exact_times`, only equal times are tied."""

    covariates: tuple[Number | Category, ...]
    time: Number
    event: Event
    strata: Strata | None = None
    weights: Number | None = None
    entry: Number | None = None
    cluster: Cluster | None = None
    exact_times: bool = False

    @cached_property
    def names(self) -> list[str]:
        """Those of the model's columns."""
        return [name for kind in self.covariates for name in kind.coded_names]

    @property
    def terms(self) -> dict[str, range]:
        """Each covariate's columns in the model."""
        widths = [len(kind.coded_names) for kind in self.covariates]
        spans = pairwise(accumulate(widths, initial=0))
        return {kind.name: range(*span) for kind, span in zip(self.covariates, spans, strict=True)}

    @property
    def time_columns(self) -> dict[str, Number]:
        return {"time": self.time} | ({} if self.entry is None else {"entry": self.entry})

    def merges(self, time: Floats, entry: Floats | None) -> Merges:
        bits = (kind.bits for kind in self.time_columns.values())
        return NO_MERGES if self.exact_times else rounding_merges(time, entry, *bits)

    def matrix(self, columns: Columns) -> Matrix:
        """Columns of floats stay where they are."""
        if columns.plain is not None:
            return columns.plain.x
        sources: list[tuple[Floats | Ints, int | None]] = []
        problems = []
        for kind in self.covariates:
            try:
                values = kind.read(columns.covariates[kind.name])
            except InputError as error:
                problems.append(Problem(str(error)))
                continue
            sources += [(values, code) for code in kind.coded] if isinstance(kind, Category) else [(values, None)]
        refuse(problems)
        rows = columns.rows
        require_memory(8 * rows * len(sources), f"{rows:,} rows by {len(sources):,} model columns", "Pass fewer rows.")
        # Where most columns have to be made anyway, they are made as one array.
        if sources and sum(code is not None for _, code in sources) <= len(sources) // 2:
            return ColumnMajor(
                [np.ascontiguousarray(own if code is None else own == code, float) for own, code in sources]
            )
        x = np.empty((rows, len(sources)))
        # A block at a time, so that the strided writes stay in the cache.
        for block in slices(rows, BLOCK_ROWS):
            for index, (values, code) in enumerate(sources):
                x[block, index] = values[block] if code is None else values[block] == code
        return RowMajor(x)

    def design(self, columns: Columns, rules: Rules, merges: Merges | None = None) -> Design:
        """Of the rows that are used. A partition is given the `merges` of the whole cohort."""
        columns = columns.take(columns.used(rules))
        roles = columns.roles
        time = np.ascontiguousarray(self.time.read(roles["time"]))
        entry = None if self.entry is None else np.ascontiguousarray(self.entry.read(roles["entry"]))
        merges = self.merges(time, entry) if merges is None else merges
        return Design(
            matrix=self.matrix(columns),
            time=merges.apply(time),
            event=self.event.read(roles["event"]),
            strata=None if self.strata is None else self.strata.read(roles),
            weights=None if self.weights is None else self.weights.read(roles["weights"]),
            entry=None if entry is None else merges.apply(entry),
            clusters=None if self.cluster is None else self.cluster.read(roles["cluster"]),
            merged_times=len(merges.old),
        )
