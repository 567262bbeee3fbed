"""The order of falling times, by radix. On some processors NumPy's comparison sort takes a third of a whole fit."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ...numerics.arrays import Bools, Floats, Ints, index_type, ranges, slices
from ...numerics.threads import each

# A sort of this many rows stays in the cache.
CHUNK_ROWS = 60_000
# A chunk's number is one byte.
MAX_CHUNKS = 255
SAMPLE_ROWS = 1000
# One more bit marks the rows that go behind.
KEYS, CELLS = 2**31, 2**15


def falling_order(time: Floats, behind: Bools | None, strata: Ints | None) -> tuple[Ints, Bools]:
    """The order by stratum and falling time; and which rows are earlier than the one before.

    Among equal times, the rows marked `behind` usually come last, which spares the caller moving them.
    """
    order: Ints
    top = float(time.max())
    span = top - float(time.min())
    if not (SAMPLE_ROWS <= len(time) < KEYS // 4 and 1e-280 < span < np.inf):
        order = np.argsort(-time) if strata is None else np.lexsort((-time, strata))
        return order, _steps_down(time[order])
    places = top - time
    if (tied := _tied_order(places, span, behind, strata)) is not None:
        falling = time.take(tied)
        rises = np.flatnonzero(falling[1:] > falling[:-1])
        # The times may rise only where a stratum begins. Otherwise two of them shared a cell.
        if not len(rises) or (strata is not None and (strata[tied[rises]] != strata[tied[rises + 1]]).all()):
            return tied, _steps_down(falling)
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
    order = _sort(keys)
    keys >>= 1
    return order, _settle(order, keys, time)


def _tied_order(places: Floats, span: float, behind: Bools | None, strata: Ints | None) -> Ints | None:
    """The order by cells of the `span`, where a sample shows heavy ties which those tell apart."""
    scale, sample = (CELLS - 1) / span, places[:: len(places) // SAMPLE_ROWS]
    distinct = len(np.unique(sample))
    if distinct > 0.95 * len(sample) or distinct > len(np.unique((sample * scale).astype(np.uint16))):
        return None
    cells = np.multiply(places, scale, out=np.empty(len(places), np.uint16), casting="unsafe")
    cells <<= 1
    if behind is not None:
        cells |= behind
    if strata is None:
        return np.argsort(cells, kind="stable")
    numbers = np.cumsum(np.bincount(cells) > 0)
    if numbers[-1] * strata.max() > 4 * len(cells):
        return None
    return counting_order(numbers.take(cells) + strata * numbers[-1])


def _steps_down(falling: Floats) -> Bools:
    return np.append(True, falling[:-1] > falling[1:])


def _settle(order: Ints, keys: Ints, time: Floats) -> Bools:
    """Rows whose sorted keys differ are in order, and not tied. The others are set right, in place."""
    is_new = np.append(True, keys[1:] != keys[:-1])
    near = np.flatnonzero(~is_new | np.append(~is_new[1:], False))
    falling, keys = time.take(order.take(near)), keys.take(near)
    unsorted = np.unique(keys[1:][(falling[1:] > falling[:-1]) & (keys[1:] == keys[:-1])])
    starts = keys.searchsorted(unsorted)
    shared = ranges(starts, keys.searchsorted(unsorted, side="right") - starts)
    mended = shared[np.lexsort((-falling[shared], keys[shared]))]
    order[near[shared]], falling[shared] = order[near[mended]], falling[mended]
    is_new[near] |= _steps_down(falling)[: len(near)]
    return is_new


def _sort(keys: Ints) -> Ints:
    """Their order. They are sorted in place as well."""
    if (chunks := min(len(keys) // CHUNK_ROWS, MAX_CHUNKS)) < 2:
        keys[:] = keys.take(order := _radix_order(keys))
        return order
    # The chunks are ranges of the upper 16 bits with about equally many rows.
    sample = keys[:: max(len(keys) // (SAMPLE_ROWS * chunks), 1)] >> 16
    chunk_of = (np.cumsum(np.bincount(sample, minlength=1 << 16)) * chunks // (len(sample) + 1)).astype(np.uint8)

    def dealt(block: slice) -> list[tuple[Ints, Ints]]:
        """The block's rows and keys, for each chunk."""
        own_chunks = chunk_of.take(keys[block] >> 16)
        order = np.argsort(own_chunks, kind="stable")
        cuts = own_chunks.take(order).searchsorted(np.arange(1, chunks, dtype=np.uint8))
        rows = (order + block.start).astype(index_type(len(keys)))
        return list(zip(np.split(rows, cuts), np.split(keys[block].take(order), cuts), strict=True))

    def sorted_chunk(pieces: tuple[tuple[Ints, Ints], ...]) -> tuple[Ints, Ints]:
        rows, own = map(np.concatenate, zip(*pieces, strict=True))
        order = _radix_order(own)
        return rows.take(order), own.take(order)

    by_chunk = zip(*each(dealt, slices(len(keys), -(-len(keys) // chunks))), strict=True)
    rows, sorted_keys = zip(*each(sorted_chunk, by_chunk), strict=True)
    np.concatenate(sorted_keys, out=keys)
    return np.concatenate(rows, dtype=np.intp)


def _radix_order(keys: Ints) -> Ints:
    """NumPy's stable sort of 16-bit integers is a radix sort."""
    by_lower = np.argsort(keys.astype(np.uint16), kind="stable")
    return by_lower.take(np.argsort((keys >> 16).astype(np.uint16).take(by_lower), kind="stable"))


def rows_by_label(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label that occurs, with its rows. One comparison of all rows for each label would cost their product."""
    order, counts = counting_order(labels), np.bincount(labels)
    return zip(np.flatnonzero(counts).tolist(), np.split(order, np.cumsum(counts[counts > 0])[:-1]), strict=True)


def counting_order(keys: Ints) -> Ints:
    """A stable argsort of whole numbers from 0 up, in time linear in the largest. Transposing a matrix does that."""
    size = int(keys.max()) + 1
    index = index_type(max(len(keys), size))
    row = csr_array((np.arange(len(keys)), keys.astype(index), np.array([0, len(keys)], index)), shape=(1, size))
    return np.asarray(row.tocsc().data)
