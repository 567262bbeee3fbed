"""Sums over the ranges that cover each place, and over the places that each range covers, by additions alone.

The places are cut into blocks. A range is the end of one block, some whole blocks and the beginning of another, and a
running sum within the blocks serves all the ends at once. The whole blocks are cut once more, at the roundest binary
number among them, so that running sums towards those cuts serve them too: a disjoint sparse table.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Ints, ranges
from .grouping import Grouping

# With few places, each is a block of its own.
BLOCK_PLACES, FEW_PLACES = 32, 2048
RUN = 64


def _running(terms: Floats, step: int) -> Floats:
    """Along the second of three axes, whose length is a power of two; backwards if `step` is -1."""
    groups, length, columns = terms.shape
    if length <= RUN:
        sums = np.empty(terms.shape)
        np.cumsum(terms[:, ::step], axis=1, out=sums[:, ::step])
        return sums
    runs = np.cumsum(terms[:, ::step].reshape(groups, -1, RUN, columns), axis=2)
    runs[:, 1:] += _running(runs[:, :, -1], 1)[:, :-1, None]
    return runs.reshape(terms.shape)[:, ::step]


def _towards_cuts(terms: Floats, level: int, step: int) -> Floats:
    """Running sums in stretches of 2^level blocks, from both ends to the middle; outwards if `step` is -1."""
    if level == 0:
        return terms
    halves = terms.reshape(-1, 2, 1 << (level - 1), terms.shape[1])
    return np.stack([_running(halves[:, 0], step), _running(halves[:, 1], -step)], axis=1).reshape(terms.shape)


class Cover:
    """Row i covers the places from first[i] up to, but without, last[i]. Values are matrices, with any columns."""

    def __init__(self, first: Ints, last: Ints, places: int) -> None:
        self._places, self._width = places, BLOCK_PLACES if places > FEW_PLACES else 1
        total, width, rows = len(first), self._width, np.flatnonzero(last > first)
        first, last = first[rows], last[rows]
        self._blocks = 1 << (max(places - 1, 0) // width).bit_length()
        self._padded = -(-places // width) * width
        low, high = -(-first // width), last // width

        # Those within one block are listed place by place. Each other layer has the direction of its running sum.
        within = low > high
        opening, closing, lengths = ~within & (first < low * width), ~within & (last > high * width), last - first
        layers = (
            (ranges(first[within], lengths[within]), np.repeat(rows[within], lengths[within]), 0),
            (first[opening], rows[opening], 1),
            (last[closing] - 1, rows[closing], -1),
        )
        self._layers = [(Grouping(cells, own, (self._padded, total)), step) for cells, own, step in layers if len(own)]

        whole = high > low
        rows, low, high = rows[whole], low[whole], high[whole] - 1
        levels = np.frexp(low ^ high)[1]
        used = np.bincount(levels) > 0
        self._levels = np.flatnonzero(used).tolist()
        offsets, cut = (np.cumsum(used) - 1)[levels] * self._blocks, levels > 0
        cells = np.concatenate([offsets + low, (offsets + high)[cut]])
        self._table = Grouping(cells, np.concatenate([rows, rows[cut]]), (len(self._levels) * self._blocks, total))

    def _in_blocks(self, values: Floats) -> Floats:
        return values.reshape(-1, self._width, values.shape[1])

    def at_places(self, values: Floats, weights: Floats | None = None) -> Floats:
        """For each place, the weighted sum of the values of the rows that cover it."""

        def added(grouping: Grouping) -> Floats:
            return grouping.add_up(values, None if weights is None else weights.take(grouping.rows))

        columns = values.shape[1]
        of_blocks = np.zeros((self._blocks, columns))
        for level, cells in zip(self._levels, added(self._table).reshape(-1, self._blocks, columns), strict=True):
            of_blocks += _towards_cuts(cells, level, 1)
        sums = np.repeat(of_blocks[: self._padded // self._width], self._width, axis=0)
        for grouping, step in self._layers:
            cells = added(grouping)
            if step:
                along = self._in_blocks(cells)[:, ::step]
                np.cumsum(along, axis=1, out=along)
            sums += cells
        return sums[: self._places]

    def of_rows(self, values: Floats) -> Floats:
        """For each row, the sum of the values at the places that it covers."""
        parts = self._parts_of_rows(np.pad(values, ((0, self._padded - self._places), (0, 0))))
        sums = next(parts)
        for part in parts:
            sums += part
        return sums

    def _parts_of_rows(self, values: Floats) -> Iterator[Floats]:
        columns, blocks = values.shape[1], self._in_blocks(values)
        of_blocks = np.pad(blocks.sum(axis=1), ((0, self._blocks - len(blocks)), (0, 0)))
        table = [np.empty((0, columns)), *(_towards_cuts(of_blocks, level, -1) for level in self._levels)]
        yield self._table.hand_back(np.concatenate(table))
        for grouping, step in self._layers:
            yield grouping.hand_back(_running(blocks, -step).reshape(-1, columns) if step else values)
