"""The exact median of each column of rows that are held in blocks. Each pass narrows a bracket round the middle."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..solver.numerics.arrays import Floats

# A pass brings back this many of a column's values, shared among the blocks by their size, and a few more for each.
VALUES, VALUES_PER_BLOCK = 500_000, 1024


class _Tally(NamedTuple):
    """A block's counts against a bracket. Of the values strictly inside it, `kept` has every `step`th in size."""

    below: int
    up_to_low: int
    up_to_high: int
    kept: Floats
    step: int


def _tallies(brackets: dict[int, Floats], rows: int, block: Floats) -> dict[int, _Tally]:
    found, room = {}, VALUES_PER_BLOCK + VALUES * len(block) // rows
    for column, (low, high) in brackets.items():
        values = np.ascontiguousarray(block[:, column])
        inside = values[(low < values) & (values < high)]
        step = len(inside) // room + 1
        kept = inside if step == 1 else np.sort(inside)[step - 1 :: step].copy()
        below, up_to_low, up_to_high = map(np.count_nonzero, (values < low, values <= low, values <= high))
        found[column] = _Tally(int(below), int(up_to_low), int(up_to_high), kept, step)
    return found


def _narrowed(bracket: Floats, tallies: list[_Tally], middle: tuple[int, int]) -> tuple[Floats, bool]:
    """A bracket that surely holds the two `middle` ranks, and whether its ends are their values."""
    below, up_to_low, up_to_high = np.sum([own[:3] for own in tallies], axis=0)
    kept = np.concatenate([own.kept for own in tallies])
    order, steps = np.argsort(kept), np.repeat([own.step for own in tallies], [len(own.kept) for own in tallies])
    # Each count of the rows up to a value is short by at most `slack`.
    counts = np.r_[below, up_to_low, up_to_low + steps[order].cumsum(), up_to_high]
    slack = sum(own.step - 1 for own in tallies)
    values = np.r_[-np.inf, bracket[0], kept[order], bracket[1], np.inf]
    first, last = np.searchsorted(counts, [middle[0] - slack, middle[1]], side="right")
    # A rank that the bracket missed lies between the nearer end and infinity.
    ends = values[[np.clip(first, middle[0] >= below, len(counts) - 1), max(last, 1)]]
    return ends, bool(below <= middle[0] and middle[1] < up_to_high and (slack == 0 or ends[0] == ends[1]))


def medians(on_each: Callable[[Callable[[Floats], Any]], Sequence[Any]], sample: Floats, rows: int) -> Floats:
    """`on_each` applies a function to each block. The `sample` of rows only saves passes: the result is exact."""
    middle, found = ((rows - 1) // 2, rows // 2), np.empty(sample.shape[1])
    # Four standard errors either side of the sample's middle.
    ranks = np.clip(np.rint((len(sample) + 1) / 2 + np.array([-2, 2]) * np.sqrt(len(sample) + 1)), 0, len(sample) + 1)
    brackets = {place: np.sort(np.r_[-np.inf, own, np.inf])[ranks.astype(int)] for place, own in enumerate(sample.T)}
    while brackets:
        blocks, before, brackets = on_each(partial(_tallies, brackets, rows)), brackets, {}
        for column, bracket in before.items():
            ends, exact = _narrowed(bracket, [block[column] for block in blocks], middle)
            if exact:
                found[column] = ends[0] if rows % 2 else ends.mean()
            elif np.array_equal(ends, bracket):
                raise ValueError(f"Column {column} does not have {rows:,} numbers.")
            else:
                brackets[column] = ends
    return found
