"""The order of falling times, by radix. On some processors NumPy's comparison sort takes a third of a whole fit."""

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Bools, Floats, Ints, ranges
from ..threads import each

# A sort of this many rows stays in the cache.
CHUNK_ROWS = 60_000
SAMPLE_ROWS = 1000
# One more bit marks the rows that go behind.
KEYS = 2**31


def falling_order(time: Floats, behind: Bools | None = None, strata: Ints | None = None) -> tuple[Ints, Floats]:
    """The order by stratum and falling time, and the times in it. It sorts 32-bit keys, and then sets near ties right.

    Among equal times, the rows marked `behind` usually come last, which spares the caller moving them.
    """
    order: Ints
    top = float(time.max())
    span = top - float(time.min())
    if not (SAMPLE_ROWS <= len(time) < KEYS // 4 and 1e-280 < span < np.inf):
        order = np.argsort(-time) if strata is None else np.lexsort((-time, strata))
        return order, time[order]
    places = top - time
    if strata is None:
        places *= (KEYS - 2) / span
    else:
        # Each stratum has a range of keys in proportion to its rows.
        widths = np.bincount(strata) * (KEYS // len(time))
        places *= ((widths - 2) / span).take(strata)
        places += (np.cumsum(widths) - widths).astype(float).take(strata)
    keys = places.astype(np.uint32)
    keys <<= 1
    if behind is not None:
        keys |= behind
    gaps = np.diff(np.sort(keys[:: len(keys) // SAMPLE_ROWS] >> 1))
    if strata is None and np.count_nonzero(gaps) == np.count_nonzero(gaps >> 16) < len(gaps) // 2:
        # Heavy ties, which half the bits tell apart. If they do not for all rows, the full sort follows.
        order = np.argsort((keys >> 16 & 0xFFFE | keys & 1).astype(np.uint16), kind="stable")
        falling = time.take(order, out=places, mode="clip")
        if not (falling[1:] > falling[:-1]).any():
            return order, falling
    order = _chunked_order(keys)
    falling = time.take(order, out=places, mode="clip")
    _mend(order, falling, keys)
    return order, falling


def _mend(order: Ints, falling: Floats, keys: Ints) -> None:
    """Only rows that share a key can be out of order. Each such run that has a rise is sorted, in place."""
    rises = np.flatnonzero(falling[1:] > falling[:-1])
    rises = rises[keys[order[rises]] >> 1 == keys[order[rises + 1]] >> 1]
    if len(rises):
        sorted_keys = keys.take(order) >> 1
        unsorted = np.unique(sorted_keys[rises])
        starts = sorted_keys.searchsorted(unsorted)
        shared = ranges(starts, sorted_keys.searchsorted(unsorted, side="right") - starts)
        mended = shared[np.lexsort((-falling[shared], sorted_keys[shared]))]
        order[shared], falling[shared] = order[mended], falling[mended]


def _chunked_order(keys: Ints) -> Ints:
    if (chunks := min(len(keys) // CHUNK_ROWS, 255)) < 2:
        return _radix_order(keys)
    # The chunks are ranges of the upper 16 bits with about equally many rows.
    upper = (keys >> 16).astype(np.intp)
    counts = np.bincount(upper)
    chunk_of = (np.cumsum(counts) * chunks // len(keys)).astype(np.uint8)
    order = np.argsort(chunk_of.take(upper), kind="stable")
    pieces = np.split(order, np.cumsum(np.bincount(chunk_of, counts), dtype=np.intp)[:-1])
    for rows, found in zip(pieces, each(lambda own: own.take(_radix_order(keys.take(own))), pieces), strict=True):
        rows[:] = found
    return order


def _radix_order(keys: Ints) -> Ints:
    """NumPy's stable sort of 16-bit integers is a radix sort."""
    by_lower = np.argsort(keys.astype(np.uint16), kind="stable")
    return by_lower.take(np.argsort((keys >> 16).astype(np.uint16).take(by_lower), kind="stable"))


def counting_order(keys: Ints) -> Ints:
    """A stable argsort of whole numbers from 0 up, in time linear in the largest. Transposing a matrix does that."""
    size = int(keys.max()) + 1
    index = np.int32 if max(len(keys), size) < 2**31 else np.int64
    row = csr_array((np.arange(len(keys)), keys.astype(index), np.array([0, len(keys)], index)), shape=(1, size))
    return np.asarray(row.tocsc().data)
