"""Sums over the ranges that cover each place, and over the places that each range covers, by additions alone.

The places are cut into blocks. A range is the end of one block, some whole blocks and the beginning of another, and a
running sum within the blocks serves all the ends at once. The whole blocks are cut once more, at the roundest binary
number among them, so that running sums towards those cuts serve them too: a disjoint sparse table.
"""

from collections.abc import Iterator

import numpy as np

from ....numerics.arrays import Floats, Ints, ranges
from .cell_sums import Grouping

# With few places, each is a block of its own.
BLOCK_PLACES, FEW_PLACES = 32, 2048
RUN = 64


def _running(terms: Floats, step: int) -> Floats:
    """Along the second of three axes, whose length is a power of two; backwards if `step` is -1."""
    groups, length, columns = terms.shape
    if length <= RUN:
        return np.cumsum(terms[:, ::step], axis=1)[:, ::step]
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
        layers = {
            0: (ranges(first[within], lengths[within]), np.repeat(rows[within], lengths[within])),
            1: (first[opening], rows[opening]),
            -1: (last[closing] - 1, rows[closing]),
        }
        self._steps = [step for step, (cells, _) in layers.items() if len(cells)]
        entries = [
            (layers[step][0] + number * self._padded, layers[step][1]) for number, step in enumerate(self._steps)
        ]

        # The table's levels follow the layers.
        whole = high > low
        rows, low, high = rows[whole], low[whole], high[whole] - 1
        levels = np.frexp(low ^ high)[1]
        used = np.bincount(levels) > 0
        self._levels, self._table = np.flatnonzero(used).tolist(), len(self._steps) * self._padded
        offsets, cut = (self._table + (np.cumsum(used) - 1) * self._blocks)[levels], levels > 0
        entries += [(offsets + low, rows), ((offsets + high)[cut], rows[cut])]
        self._size = self._table + len(self._levels) * self._blocks
        cells, members = (np.concatenate(part) for part in zip(*entries, strict=True))
        self._cells = Grouping(cells, members, (self._size, total))

    def _parts(self, cells: Floats) -> tuple[Iterator[tuple[int, Floats]], Iterator[tuple[int, Floats]]]:
        """Views of each layer by block, with its direction; and of each level of the table."""
        shape, columns = (len(self._steps), self._padded // self._width, self._width), cells.shape[1]
        layers, table = cells[: self._table].reshape(*shape, columns), cells[self._table :]
        return zip(self._steps, layers, strict=True), zip(
            self._levels, table.reshape(-1, self._blocks, columns), strict=True
        )

    def at_places(self, values: Floats, weights: Floats | None = None) -> Floats:
        """For each place, the weighted sum of the values of the rows that cover it."""
        layers, table = self._parts(
            self._cells.add_up(values, None if weights is None else weights.take(self._cells.rows))
        )
        of_blocks = np.zeros((self._blocks, values.shape[1]))
        for level, cells in table:
            of_blocks += _towards_cuts(cells, level, 1)
        sums = np.repeat(of_blocks[: self._padded // self._width, None], self._width, axis=1)
        for step, cells in layers:
            if step:
                np.cumsum(cells[:, ::step], axis=1, out=cells[:, ::step])
            sums += cells
        return sums.reshape(-1, values.shape[1])[: self._places]

    def of_rows(self, values: Floats) -> Floats:
        """For each row, the sum of the values at the places that it covers."""
        blocks = np.pad(values, ((0, self._padded - self._places), (0, 0))).reshape(-1, self._width, values.shape[1])
        of_blocks = np.pad(blocks.sum(axis=1), ((0, self._blocks - len(blocks)), (0, 0)))
        layers, table = self._parts(sums := np.empty((self._size, values.shape[1])))
        for level, cells in table:
            cells[:] = _towards_cuts(of_blocks, level, -1)
        for step, cells in layers:
            if step:
                np.cumsum(blocks[:, ::-step], axis=1, out=cells[:, ::-step])
            else:
                cells[:] = blocks
        del blocks
        return self._cells.hand_back(sums)
