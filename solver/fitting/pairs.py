"""How many pairs of a permutation rise, in O(N log N).

The ranks are read a digit at a time. Among those that agree in all higher digits, the next digit decides a pair: by a
table of counts if the two lie in different blocks of places, and by plain comparison if they lie in one.
"""

from typing import TypeAlias

import numpy as np

from ..arrays import Ints

# Booleans, or floats.
Weights: TypeAlias = np.ndarray
# The bits of a block's length, and the most of a digit. Bytes are compared far more cheaply than weights multiplied.
COUNTING_BITS, WEIGHING_BITS = (7, 7), (5, 5)
CACHED_BYTES = 1 << 18


def _within_blocks(digits: np.ndarray, early: Weights, late: Weights, length: int) -> float:
    total, step = 0.0, max(CACHED_BYTES // early.itemsize // length, 1) * length
    for begin in range(0, len(digits), step):
        # A block is a column, so that a shift by some places leaves the arrays contiguous.
        own, first, second = (part[begin : begin + step].reshape(-1, length).T.copy() for part in (digits, early, late))
        if early.dtype == bool:
            low, high = own | ~first * np.uint8(255), own * second
            total += sum(np.count_nonzero(low[:-shift] < high[shift:]) for shift in range(1, length))
        else:
            rises = ((own[:-shift] < own[shift:]) * first[:-shift] for shift in range(1, length))
            total += sum(float(np.vdot(rise, second[shift:])) for shift, rise in enumerate(rises, 1))
    return total


def _between_blocks(digits: Ints, early: Weights, late: Weights, shape: tuple[int, int, int]) -> float:
    """`shape` counts the groups, the blocks of a group and the digits."""
    groups, blocks, values = shape
    cells = (digits.reshape(groups * blocks, -1) + np.arange(0, groups * blocks * values, values)[:, None]).ravel()
    first, second = (np.bincount(cells, part, groups * blocks * values).reshape(shape) for part in (early, late))
    below = np.cumsum(np.cumsum(first[:, :-1, :-1], axis=2), axis=1)
    return float(np.einsum("ijk,ijk->", below, second[:, 1:, 1:]))


def rising_pairs(ranks: np.ndarray, early: Weights, late: Weights) -> float:
    """The sum of early[i] * late[j] over all i < j with ranks[i] < ranks[j]. `ranks` is a permutation."""
    block_bits, most = COUNTING_BITS if early.dtype == bool else WEIGHING_BITS
    length, spare = 1 << block_bits, max((len(ranks) - 1).bit_length() - block_bits, 1)
    levels = -(-spare // most)
    shifts = [block_bits + spare * level // levels for level in reversed(range(levels))]
    # Filled up to whole groups, with rows that count for nothing.
    size = -(-len(ranks) >> shifts[0]) << shifts[0]
    ranks = np.append(ranks, np.arange(len(ranks), size)).astype(np.min_scalar_type(size))
    early, late = (np.pad(part, (0, size - len(part))) for part in (early, late))
    total = 0.0
    for shift in shifts:
        digits, groups = (ranks >> shift).astype(np.uint8), len(ranks) // size
        total += _within_blocks(digits, early, late, length)
        total += _between_blocks(digits, early, late, (groups, size // length, size >> shift))
        order = np.argsort(digits.reshape(groups, size), axis=1, kind="stable")
        order += np.arange(0, len(ranks), size)[:, None]
        size = 1 << shift
        ranks, early, late = (part.take(order.ravel()) for part in (ranks & (size - 1), early, late))
    return total + _within_blocks(ranks.astype(np.uint8), early, late, length)
