"""The model's columns where the user has them: in one array, or each on its own, as in a data frame.

The binned pass reads either in place. Whatever needs one array of rows asks for `dense`, which may be a copy.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg.blas import daxpy
from scipy.sparse import csc_array, csr_array

from ...numerics.arrays import (
    NARROW,
    Bools,
    Floats,
    Ints,
    block_rows,
    column_lengths,
    index_type,
    long_rows,
    run_length,
    slices,
    weighted_gram,
    weighted_sum,
)
from ...numerics.threads import each

# Rows are worked on in parts of about this many, whatever the threads, so that those do not change the rounding.
PART_ROWS = 125_000
# Sums by bin that fit the cache are made in place. Otherwise the rows are gathered in sorted order.
CACHED_CELLS = 3_000_000
# The same for the sums of one column.
CACHED_BINS = 300_000


class Bins:
    """Each row's bin; and the same as an `order` of the rows, which `edges` cut into the bins."""

    def __init__(self, order: Ints, edges: Ints, of_sorted: Ints) -> None:
        self.order, self.edges, self.count = order, edges, len(edges) - 1
        self.of_row = np.empty(len(order), dtype=np.intp)
        self.of_row[order] = of_sorted


def _adding(weights: Floats, labels: Ints, count: int) -> csc_array:
    index = index_type(len(labels))
    return csc_array(
        (weights, labels.astype(index, copy=False), np.arange(len(labels) + 1, dtype=index)), (count, len(labels))
    )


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
    def rows(self, chosen: Ints | slice, dtype: type = float) -> Floats: ...

    def is_worth_centring(self, centre: Floats, spread: Floats) -> Bools:
        """The columns so far from zero that the binned pass's Hessian would cancel. They cost a copy."""
        return np.abs(centre) > 8 * spread

    @abstractmethod
    def minus(self, offset: Floats) -> "Matrix": ...

    @abstractmethod
    def times(self, part: slice, beta: Floats, out: Floats) -> None:
        """Write those rows' linear predictors."""

    @abstractmethod
    def _sum(self, part: slice, weights: Floats) -> Floats: ...

    @abstractmethod
    def _gram(self, part: slice, weights: Floats) -> Floats: ...

    @abstractmethod
    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        """The weighted sum of each bin's rows, for some bins at a time and in order."""

    def for_parts(self, work: Callable[[slice], object]) -> None:
        for _ in each(work, self._parts):
            pass

    def weighted_sum(self, weights: Floats) -> Floats:
        return np.asarray(sum(each(lambda part: self._sum(part, weights[part]), self._parts)))

    def weighted_gram(self, weights: Floats) -> Floats:
        return np.asarray(sum(each(lambda part: self._gram(part, weights[part]), self._parts)))

    def rough_moments(self, weights: Floats, labels: Ints, count: int) -> tuple[Floats, Floats]:
        """The weighted Gram product, and the weighted sum of each label's rows, in float32."""
        # Each block has a table of sums of its own, so it must have far more rows than that.
        step = max(2 * long_rows(self.shape[1]), 8 * count)

        def of_part(part: slice) -> tuple[Floats, Floats]:
            gram, sums = np.zeros((self.shape[1], self.shape[1])), np.zeros((count, self.shape[1]))
            for own in (slice(begin, min(begin + step, part.stop)) for begin in range(part.start, part.stop, step)):
                rows = self.rows(own, np.float32)
                short = weights[own].astype(rows.dtype)
                gram += weighted_gram(rows, short)
                sums += _adding(short, labels[own], count) @ rows
            return gram, sums

        grams, sums = zip(*each(of_part, self._parts), strict=True)
        return np.sum(grams, axis=0), np.sum(sums, axis=0)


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

    def rows(self, chosen: Ints | slice, dtype: type = float) -> Floats:
        array = np.asarray(self._array)
        if self._chosen is not None and not isinstance(chosen, slice):
            # A block at a time, so that the other columns are never copied whole.
            rows: Floats = np.empty((len(chosen), self.shape[1]), dtype)
            for own in slices(len(chosen), block_rows(self.shape[1])):
                rows[own] = self._own(array.take(chosen[own], axis=0))
            return rows
        return self._own(array[chosen] if isinstance(chosen, slice) else array.take(chosen, axis=0)).astype(
            dtype, copy=False
        )

    def is_worth_centring(self, centre: Floats, spread: Floats) -> Bools:
        """A memory-mapped array is never copied; the certificate's allowance for rounding grows instead."""
        return super().is_worth_centring(centre, spread) & (not isinstance(self._array, np.memmap))

    def minus(self, offset: Floats) -> Matrix:
        return RowMajor(self._own(self._array) - offset)

    def times(self, part: slice, beta: Floats, out: Floats) -> None:
        rows = np.asarray(self._array[part])
        if self._chosen is not None:
            first = self._chosen.min()
            beta = np.bincount(self._chosen - first, beta).astype(float)
            rows = rows[:, first : first + len(beta)]
        if len(beta) % 4 and 8 < len(beta) <= NARROW:
            # BLAS takes the last few columns in a second reading.
            np.einsum("ij,j->i", rows, beta, out=out)
        else:
            np.matmul(rows, beta, out=out)

    def _sum(self, part: slice, weights: Floats) -> Floats:
        return self._own(weighted_sum(weights, self._array[part]))

    def _gram(self, part: slice, weights: Floats) -> Floats:
        return self._own(self._own(weighted_gram(self._array[part], weights)).T)

    def rough_moments(self, weights: Floats, labels: Ints, count: int) -> tuple[Floats, Floats]:
        if self._chosen is None:
            return super().rough_moments(weights, labels, count)
        gram, sums = RowMajor(self._array).rough_moments(weights, labels, count)
        return self._own(self._own(gram).T), self._own(sums)

    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        (rows, columns), edges = self.shape, bins.edges
        if bins.count * columns <= CACHED_CELLS:
            return each(lambda adding: self._own(adding @ self._array), [_adding(weights, bins.of_row, bins.count)])
        cuts = np.searchsorted(edges, np.arange(0, rows, 2 * long_rows(columns)))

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

    def _blocks(self, part: slice, dtype: type = float) -> Iterator[tuple[slice, Floats]]:
        """Transposed, and small enough for the cache. The slices count from the part's start."""
        columns, step = [column[part] for column in self._columns], long_rows(self.shape[1])
        for own in slices(len(columns[0]), step):
            yield own, np.concatenate([column[own] for column in columns], dtype=dtype).reshape(len(columns), -1)

    @cached_property
    def dense(self) -> Floats:
        return self.rows(slice(None))

    @cached_property
    def lengths(self) -> Floats:
        return np.sqrt([column @ column for column in self._columns])

    def rows(self, chosen: Ints | slice, dtype: type = float) -> Floats:
        if not isinstance(chosen, slice):
            return ColumnMajor([column.take(chosen) for column in self._columns]).rows(slice(None), dtype)
        rows: Floats = np.empty((len(self._columns[0][chosen]), self.shape[1]), dtype)
        for own, block in self._blocks(chosen, dtype):
            rows[own] = block.T
        return rows

    def minus(self, offset: Floats) -> Matrix:
        return ColumnMajor([column - own if own else column for column, own in zip(self._columns, offset, strict=True)])

    def times(self, part: slice, beta: Floats, out: Floats) -> None:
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
        return np.asarray(sum(weighted_gram(block.T, weights[own]) for own, block in self._blocks(part)))

    def sums_by_bin(self, weights: Floats, bins: Bins) -> Iterator[Floats]:
        """A range of bins at a time, where all would outgrow the cache or 3/4 of the columns' size.

        The range's rows are read in their own order. Each round passes over every column, so there are few.
        """
        rounds = 4 if bins.count > CACHED_BINS else -(-4 * bins.count // (3 * self.shape[0]))
        for begin, end in pairwise(sorted({bins.count * number // rounds for number in range(rounds + 1)})):
            members = np.flatnonzero((bins.of_row >= begin) & (bins.of_row < end)) if rounds > 1 else None
            yield from self._sums_of(weights, bins.of_row, range(begin, end), members)

    def _sums_of(self, weights: Floats, labels: Ints, bins: range, members: Ints | None) -> Iterator[Floats]:
        def own(values: np.ndarray) -> np.ndarray:
            return values if members is None else values.take(members, mode="clip")

        adding = _adding(own(weights), own(labels) - bins.start if bins.start else own(labels), len(bins))
        sums = ColumnMajor(list(each(lambda column: adding @ own(column), self._columns)))
        return (block.T.copy() for _, block in sums._blocks(slice(None)))


def as_matrix(x: Floats | Matrix) -> Matrix:
    return x if isinstance(x, Matrix) else RowMajor(x)
