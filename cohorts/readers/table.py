"""What every reader gives: named Arrow columns. And the search for a header among rows of text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from ...solver.numerics.arrays import Ints
from ..support.errors import Problem
from ..support.spelling import name_key

HEADER_SEARCH_ROWS = 200


@dataclass
class Header:
    """What is known of a source before its cells are read.

    `index` holds the positions of a stored pandas index, and `usual_mark` is the decimal mark that goes with the
    delimiter. A flaw with a column counts only if that column is used.
    """

    names: list[str]
    index: frozenset[int] = frozenset()
    usual_mark: str = "."
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    flaws: list[Problem] = field(default_factory=list)


@dataclass
class Table:
    """`numbers` are the rows' places below the header, where empty rows were counted but not kept.

    `files` are those that it was put together from, if there were several.
    """

    header: Header
    columns: list[pa.ChunkedArray]
    numbers: Ints | None = None
    files: tuple[Path, ...] = ()

    def read(self, positions: Sequence[int]) -> dict[int, pa.ChunkedArray]:
        return {position: self.columns[position] for position in positions}


def header_score(rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """How well the best row serves as the header, and its index: the first with all the wanted names, if one has."""
    keys = {name_key(name) for name in wanted}
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = max(Counter(filter(None, filled)).items(), key=lambda item: (item[1], item[0]), default=(0, 0))[0]
    scores = [
        (
            len(keys & {name_key(cell) for cell in row}) if count > 1 else 0,
            usual if count >= max(usual - 1, min(usual, 2)) else 0,
        )
        for row, count in zip(rows, filled, strict=True)
    ]
    best = max(range(len(rows)), key=lambda index: (scores[index][0], bool(scores[index][1])), default=0)
    return scores[best] if rows else (0, 0), best


def and_more(count: int) -> str:
    """What follows the first of `count` places."""
    return f" (and {count - 1:,} more)" if count > 1 else ""
