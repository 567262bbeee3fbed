"""How many pairs of a permutation rise, in O(N log N).

The ranks are read a digit at a time. Among those that agree in all higher digits, the next digit decides a pair: by a
table of counts if the two lie in different blocks of places, and by plain comparison if they lie in one.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Bools, Floats, Ints, slices

# The bits of a block's length, and the most of a digit. Bytes are compared far more cheaply than weights multiplied.
COUNTING_BITS, WEIGHING_BITS = 7, 5
CACHED_BYTES = 1 << 18


class _Places(NamedTuple):
    """For each place: a digit of its rank, 1 if it may be the later of a pair, and its weight."""

    digits: Ints
    late: Ints
    weights: Floats | None


def _within_blocks(places: _Places, length: int) -> float:
    total, weights = 0.0, places.weights
    for own in slices(len(places.digits), CACHED_BYTES // (1 if weights is None else weights.itemsize)):
        # A block is a column, so that a shift by some places leaves the arrays contiguous.
        low = places.digits[own].reshape(-1, length).T.copy()
        high = (places.digits[own] * places.late[own]).reshape(-1, length).T.copy()
        rises = (low[:-shift] < high[shift:] for shift in range(1, length))
        if weights is None:
            total += sum(map(np.count_nonzero, rises))
        else:
            each = weights[own].reshape(-1, length).T.copy()
            total += sum(float(np.vdot(rise * each[:-shift], each[shift:])) for shift, rise in enumerate(rises, 1))
    return total


def _between_blocks(places: _Places, length: int, group: int, values: int) -> float:
    """Within each `group` of places, whose digits are below `values`. A group is all the places, or a power of two."""
    step, values = min(CACHED_BYTES // 8, len(places.digits)), values + values % 2
    rows = np.arange(step // length).repeat(length) * values
    # How many pairs begin with one digit and end with another; and the group's places before the present ones.
    pairs, carried = np.zeros((values, values)), np.zeros(values)
    for own in slices(len(places.digits), step):
        cells = places.digits[own] + rows[: own.stop - own.start]
        weights = None if places.weights is None else places.weights[own]
        early, late = (
            np.bincount(cells, part, len(cells) // length * values)
            .astype(float, copy=False)
            .reshape(-1, min(group, len(cells)) // length, values)
            for part in (weights, places.late[own] if weights is None else places.late[own] * weights)
        )
        if own.start % group:
            early[0, 0] += carried
            pairs += np.outer(carried, late[0, 0])
        # Two digits' running sums, as one complex number, take the time of one. So `values` is even.
        through = np.cumsum(early.view(complex), axis=1).view(float)
        pairs += (through[:, :-1].mT @ late[:, 1:]).sum(axis=0)
        carried = through[-1, -1]
    return float(np.triu(pairs, 1).sum())


def rising_pairs(ranks: Ints, is_late: Bools, weights: Floats | None = None) -> float:
    """The sum of weights[i] * weights[j] over all i < j with ranks[i] < ranks[j] and is_late[j].

    `ranks` is a permutation.
    """
    bits = COUNTING_BITS if weights is None else WEIGHING_BITS
    length, spare = 1 << bits, max((len(ranks) - 1).bit_length() - bits, 1)
    levels = -(-spare // bits)
    shifts = [bits + spare * level // levels for level in reversed(range(levels))]
    # Filled up to whole groups with places that come last and are not late. The lowest bit moves with the rank.
    group = -(-len(ranks) >> shifts[0]) << shifts[0]
    marked = np.concatenate(
        [ranks, np.arange(len(ranks), group)], dtype=np.min_scalar_type(2 * group), casting="unsafe"
    )
    marked <<= 1
    marked[: len(ranks)] |= is_late
    weights = None if weights is None else np.pad(weights, (0, group - len(ranks)))
    total = 0.0
    for shift in [*shifts, 0]:
        places = _Places((marked >> (shift + 1)).astype(np.uint8), marked.astype(np.uint8) & 1, weights)
        total += _within_blocks(places, length)
        if shift:
            total += _between_blocks(places, length, group, group >> shift)
            order = np.argsort(places.digits.reshape(-1, group), axis=1, kind="stable")
            order[1:] += np.arange(group, len(marked), group)[:, None]
            group = 1 << shift
            marked = marked.take(order.ravel()) & (2 * group - 1)
            weights = None if weights is None else weights.take(order.ravel())
    return total
