"""From a user's file and the columns that they name to a cohort in memory."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..solver.numerics.arrays import Ints
from .readers import parquet
from .readers.formats import read_table
from .readers.table import Table
from .schema.applying import Design, Schema
from .schema.cells import Cells, Places
from .schema.columns import Columns
from .schema.mending import settle
from .schema.selecting import Selection
from .schema.survey import survey
from .support.limits import BYTES_PER_CELL, require_memory
from .support.request import Request


@dataclass(frozen=True)
class Cohort:
    """`row_numbers` are the fitted rows' places in the file. Notes say what was decided on the way."""

    schema: Schema
    design: Design
    row_numbers: Ints
    notes: list[str]
    warnings: list[str]


def open_source(path: Path, request: Request) -> parquet.Source | Table:
    return parquet.Source(path) if parquet.is_parquet(path) else read_table(path, request)


def read_cohort(source: parquet.Source | Table, request: Request) -> Cohort:
    names, cells = source.header.names, dict[int, Cells]()
    stored, places = (source, Places(source.numbers)) if isinstance(source, Table) else (source.whole(), Places())

    def columns_of(selection: Selection) -> Columns:
        """Each column is read and parsed once, however many options are tried."""
        unread = [position for position in selection.positions if position not in cells]
        if not isinstance(source, Table):
            count = source.rows * len(unread)
            require_memory(BYTES_PER_CELL * count, f"Its {count:,} cells", "Only an out-of-core fit can read it.")
        cells.update({position: Cells(names[position], own, places) for position, own in stored.read(unread).items()})
        return selection.columns(cells, places)

    selection, decision = settle(source.header, request, lambda s: survey(columns_of(s), s.rules), in_memory=True)
    schema, columns = decision.required_schema(), columns_of(selection)
    numbers = places.of(np.flatnonzero(columns.used(selection.rules)))
    # As one array, which frees the parsed columns.
    design = schema.design(columns, selection.rules)
    return Cohort(schema, design.with_array(design.x), numbers, decision.notes, decision.warnings)
