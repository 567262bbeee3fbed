"""The model's columns where the user has them: in one array, or each on its own, as in a data frame.

The fast path reads either in place. Whatever needs one array of rows asks for `dense`, which may be a copy.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from scipy.linalg.blas import daxpy
from scipy.sparse import csc_array, csr_array

from ..arrays import NARROW, Bools, Floats, Ints, block_rows, column_lengths, run_length, weighted_gram, weighted_sum
from ..threads import each

# Rows are worked on in parts of about this many, whatever the threads, so that those do not change the rounding.
PART_ROWS = 125_000
# Sums by bin that fit the cache are made in place. Otherwise this many blocks of sorted rows are gathered at a time.
CACHED_CELLS, GATHERED_BLOCKS = 3_000_000, 4


class Bins:
    """Each row's bin; and the same as an `order` of the rows, which `edges` cut into the bins."""

    def __init__(self, order: Ints, edges: Ints, of_sorted: Ints) -> None:
        self.order, self.edges, self.count = order, edges, len(edges) - 1
        self.of_row = np.empty(len(order), dtype=np.intp)
        self.of_row[order] = of_sorted


def _adding(weights: Floats, labels: Ints, count: int) -> csc_array:
    return csc_array((weights, labels, np.arange(len(labels) + 1)), shape=(count, len(labels)))


class Matrix(ABC):
    def __init__(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        count = max(rows // PART_ROWS, 1)
        self._parts = [slice(rows * part // count, rows * (part + 1) // count) for part in range(count)]

    @property
    @abstractmethod
    def dense(self) -> Floats: ...

    @property
    @abstractmethod
    def lengths(self) -> Floats:
        """Each column's Euclidean norm."""

    @abstractmethod
    def rows(self, chosen: Ints | slice) -> Floats: ...

    @abstractmethod
    def is_worth_centring(self, centre: Floats, spread: Floats) -> Bools:
        """The columns that are far enough from zero to pay for the copy."""

    @abstractmethod
    def minus(self, offset: Floats) -> "Matrix": ...

    @abstractmethod
    def _times(self, part: slice, beta: Floats, out: Floats) -> None: ...

    @abstractmethod
    def _sum(self, part: slice, weights: Floats) -> Floats: ...

    @abstractmethod
    def _gram(self, part: slice, weights: Floats) -> Floats: ...

    @abstractmethod
    def sums_by_label(self, weights: Floats, labels: Ints, count: int) -> Floats:
        """The weighted sum of the rows with each label."""

    @abstractmethod
    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        """The same for some bins at a time, in order."""

    def times(self, beta: Floats, out: Floats) -> Floats:
        for _ in each(lambda part: self._times(part, beta, out[part]), self._parts):
            pass
        return out

    def weighted_sum(self, weights: Floats) -> Floats:
        return np.asarray(sum(each(lambda part: self._sum(part, weights[part]), self._parts)))

    def weighted_gram(self, weights: Floats) -> Floats:
        return np.asarray(sum(each(lambda part: self._gram(part, weights[part]), self._parts)))


class RowMajor(Matrix):
    """The `chosen` columns of an array. The others, such as the strata's, are carried along, and must be finite."""

    def __init__(self, array: Floats, chosen: Sequence[int] | None = None) -> None:
        whole = chosen is None or list(chosen) == list(range(array.shape[1]))
        self._array, self._chosen = array, None if whole else np.array(chosen)
        super().__init__(len(array), array.shape[1] if self._chosen is None else len(self._chosen))

    def _own(self, values: Floats) -> Floats:
        return values if self._chosen is None else values.take(self._chosen, axis=-1)

    @cached_property
    def dense(self) -> Floats:
        return self._own(self._array)

    @cached_property
    def all_lengths(self) -> Floats:
        return np.asarray(np.sqrt(sum(each(lambda part: column_lengths(self._array[part]) ** 2, self._parts))))

    @property
    def lengths(self) -> Floats:
        return self._own(self.all_lengths)

    def rows(self, chosen: Ints | slice) -> Floats:
        array = np.asarray(self._array)
        return self._own(array[chosen] if isinstance(chosen, slice) else array.take(chosen, axis=0))

    def is_worth_centring(self, centre: Floats, spread: Floats) -> Bools:
        """A memory-mapped array is never copied; the certificate's allowance for rounding grows instead."""
        return (np.abs(centre) > 100 * spread) & (not isinstance(self._array, np.memmap))

    def minus(self, offset: Floats) -> Matrix:
        return RowMajor(self._own(self._array) - offset)

    def _times(self, part: slice, beta: Floats, out: Floats) -> None:
        if self._chosen is not None:
            beta = np.bincount(self._chosen, beta, self._array.shape[1]).astype(float)
        np.matmul(self._array[part], beta, out=out)

    def _sum(self, part: slice, weights: Floats) -> Floats:
        return self._own(weighted_sum(weights, self._array[part]))

    def _gram(self, part: slice, weights: Floats) -> Floats:
        return self._own(self._own(weighted_gram(self._array[part], weights)).T)

    def sums_by_label(self, weights: Floats, labels: Ints, count: int) -> Floats:
        return self._own(np.asarray(_adding(weights, labels, count) @ self._array))

    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        (rows, columns), edges = self.shape, bins.edges
        if bins.count * columns <= CACHED_CELLS:
            return each(partial(self.sums_by_label, weights, bins.of_row), [bins.count])
        cuts = np.searchsorted(edges, np.arange(0, rows, GATHERED_BLOCKS * block_rows(columns)))

        def gathered(span: tuple[int, int]) -> Floats:
            own = edges[span[0] : span[1] + 1]
            members = bins.order[own[0] : own[-1]]
            adding = csr_array(
                (weights.take(members), np.arange(len(members)), own - own[0]), (len(own) - 1, len(members))
            )
            return self._own(adding @ np.asarray(self._array).take(members, axis=0))

        return each(gathered, pairwise(np.unique(np.append(cuts, bins.count)).tolist()))


class ColumnMajor(Matrix):
    def __init__(self, columns: Sequence[Floats]) -> None:
        self._columns = columns
        super().__init__(len(columns[0]), len(columns))

    def _blocks(self, part: slice) -> Iterator[tuple[slice, Floats]]:
        """Transposed, and small enough for the cache. The slices count from the part's start."""
        columns, step = [column[part] for column in self._columns], block_rows(self.shape[1])
        for own in (slice(begin, begin + step) for begin in range(0, len(columns[0]), step)):
            yield own, np.concatenate([column[own] for column in columns]).reshape(len(columns), -1)

    @cached_property
    def dense(self) -> Floats:
        return self.rows(slice(None))

    @cached_property
    def lengths(self) -> Floats:
        return np.sqrt([column @ column for column in self._columns])

    def rows(self, chosen: Ints | slice) -> Floats:
        if not isinstance(chosen, slice):
            return ColumnMajor([column.take(chosen) for column in self._columns]).dense
        rows = np.empty((len(self._columns[0][chosen]), self.shape[1]))
        for own, block in self._blocks(chosen):
            rows[own] = block.T
        return rows

    def is_worth_centring(self, centre: Floats, spread: Floats) -> Bools:
        """One column is cheap to copy, and then does not make the fast path's Hessian cancel."""
        return np.abs(centre) > 8 * spread

    def minus(self, offset: Floats) -> Matrix:
        return ColumnMajor([column - own if own else column for column, own in zip(self._columns, offset, strict=True)])

    def _times(self, part: slice, beta: Floats, out: Floats) -> None:
        out.fill(0)
        for column, coefficient in zip(self._columns, beta, strict=True):
            daxpy(column[part], out, a=coefficient)

    def _sum(self, part: slice, weights: Floats) -> Floats:
        length = run_length(len(weights))
        whole = len(weights) // length * length
        runs, columns = weights[:whole].reshape(-1, length), [column[part] for column in self._columns]
        return np.array(
            [np.vecdot(runs, own[:whole].reshape(runs.shape)).sum() + weights[whole:] @ own[whole:] for own in columns]
        )

    def _gram(self, part: slice, weights: Floats) -> Floats:
        gram = np.zeros((self.shape[1], self.shape[1]))
        for own, block in self._blocks(part):
            if self.shape[1] <= NARROW:
                gram += (block * weights[own]) @ block.T
            else:
                block *= np.sqrt(weights[own])
                gram += block @ block.T
        return np.asarray((gram + gram.T) / 2)

    def sums_by_label(self, weights: Floats, labels: Ints, count: int) -> Floats:
        return self._by_label(weights, labels, count, slice(None)).T

    def _by_label(self, weights: Floats, labels: Ints, count: int, members: Ints | slice) -> Floats:
        adding, sums = _adding(weights[members], labels, count), np.empty((self.shape[1], count))
        for own, found in zip(sums, each(lambda column: adding @ column[members], self._columns), strict=True):
            own[:] = found
        return sums

    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        """A quarter of the columns' size is held at a time. Its rows are read in their own order."""
        width, step = max(self.shape[0] // 4, 1), GATHERED_BLOCKS * block_rows(self.shape[1])
        for begin in range(0, bins.count, width):
            members: Ints | slice = slice(None)
            if bins.count > width:
                members = np.flatnonzero((bins.of_row >= begin) & (bins.of_row < begin + width))
            sums = self._by_label(weights, bins.of_row[members] - begin, min(width, bins.count - begin), members)
            yield from (sums[:, first : first + step].T.copy() for first in range(0, sums.shape[1], step))
            del sums


def as_matrix(x: Floats | Matrix) -> Matrix:
    return x if isinstance(x, Matrix) else RowMajor(x)
