"""Sums of rows by cell, where a row may go into several cells."""

import numpy as np
from scipy.sparse import csr_array

from ...arrays import Floats, Ints, run_length


class Grouping:
    """Entries (cell, row), kept by cell. `rows` has each entry's row, and `sizes` counts each cell's entries."""

    def __init__(self, cells: Ints, rows: Ints, shape: tuple[int, int]) -> None:
        index = np.int32 if max(*shape, len(rows)) < 2**31 else np.int64
        pattern = csr_array((np.ones(len(rows), dtype=bool), (cells.astype(index), rows.astype(index))), shape=shape)
        self.rows: Ints = pattern.indices
        self._edges, self._width = pattern.indptr, shape[1]
        # A crowded cell is added up in runs, so that it rounds no worse than any other sum.
        self._run_edges = self._edges
        if self.sizes.max(initial=0) > (length := run_length(shape[1])):
            self._run_edges = np.union1d(self._edges, np.arange(0, len(rows), length, dtype=index))

    @property
    def sizes(self) -> Ints:
        return np.asarray(np.diff(self._edges))

    def of_entries(self, of_cells: np.ndarray) -> np.ndarray:
        return np.repeat(of_cells, self.sizes, axis=0)

    def largest(self, of_entries: Floats, empty: float) -> Floats:
        """Each cell's, and at least `empty`."""
        found, used = np.full(len(self._edges) - 1, empty), np.flatnonzero(self.sizes)
        found[used] = np.maximum(np.maximum.reduceat(of_entries, self._edges[used]), empty)
        return found

    def _matrix(self, weights: Floats | None, edges: Ints) -> csr_array:
        data = np.ones(len(self.rows)) if weights is None else weights
        return csr_array((data, self.rows, edges), shape=(len(edges) - 1, self._width))

    def add_up(self, of_rows: Floats, weights: Floats | None = None) -> Floats:
        """For each cell, the sum of its rows' values, times the entries' weights."""
        sums = np.asarray(self._matrix(weights, self._run_edges) @ of_rows)
        if self._run_edges is self._edges:
            return sums
        joining = (np.ones(len(sums)), np.arange(len(sums)), np.searchsorted(self._run_edges, self._edges))
        return np.asarray(csr_array(joining, shape=(len(self._edges) - 1, len(sums))) @ sums)

    def hand_back(self, of_cells: Floats, weights: Floats | None = None) -> Floats:
        """The transpose: for each row, the sum of its cells' values."""
        return np.asarray(self._matrix(weights, self._edges).T @ of_cells)
