"""The order of falling times, by radix. On some processors NumPy's comparison sort takes a third of a whole fit."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Bools, Floats, Ints

# A sort of this many rows stays in the cache.
CHUNK_ROWS = 60_000


def falling_order(time: Floats, behind: Bools | None = None) -> tuple[Ints, Floats]:
    """argsort(-time), and the times in that order. They are sorted by 32-bit keys, and near ties then set right.

    Among equal times, the rows marked `behind` usually come last, which spares the caller moving them.
    """
    order: Ints
    top = float(time.max())
    resolution = (top - float(time.min())) / (2**31 - 2)
    if len(time) < 1000 or not resolution > 1e-290:
        order = np.argsort(-time)
        return order, time[order]
    keys = ((top - time) / resolution).astype(np.uint32)
    keys <<= 1
    if behind is not None:
        keys |= behind
    chunks = min(len(time) // CHUNK_ROWS, 255)
    if chunks > 1:
        # The chunks are ranges of the upper 16 bits with about equally many rows.
        upper = keys >> 16
        chunk = (np.cumsum(np.bincount(upper)) * chunks // len(time)).astype(np.uint8).take(upper)
        order = np.argsort(chunk, kind="stable")
        for begin, end in pairwise([0, *np.cumsum(np.bincount(chunk))]):
            rows = order[begin:end]
            rows[:] = rows.take(_radix_order(keys.take(rows)))
    else:
        order = _radix_order(keys)
    falling = time.take(order)
    # Only times within one key's width can be out of order.
    if (falling[1:] > falling[:-1]).any():
        close = falling[:-1] - falling[1:] <= 2 * resolution
        shared = np.flatnonzero(np.append(close, False) | np.append(False, close))
        mended = shared[np.argsort(-falling[shared])]
        order[shared], falling[shared] = order[mended], falling[mended]
    return order, falling


def _radix_order(keys: Ints) -> Ints:
    """NumPy's stable sort of 16-bit integers is a radix sort."""
    by_lower = np.argsort(keys.astype(np.uint16), kind="stable")
    return by_lower.take(np.argsort((keys >> 16).astype(np.uint16).take(by_lower), kind="stable"))


def counting_order(keys: Ints) -> Ints:
    """A stable argsort of whole numbers from 0 up, in time linear in the largest. Transposing a matrix does that."""
    index = np.int32 if max(len(keys), size := int(keys.max()) + 1) < 2**31 else np.int64
    row = csr_array((np.arange(len(keys)), keys.astype(index), np.array([0, len(keys)], index)), shape=(1, size))
    return np.asarray(row.tocsc().data)
