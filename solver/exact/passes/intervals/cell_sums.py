"""Sums of rows by cell, where a row may go into several cells."""

import numpy as np
from scipy.sparse import csr_array

from ....numerics.arrays import Floats, Ints, index_type, run_length


class Grouping:
    """Entries (cell, row), kept by cell. `rows` has each entry's row, and `sizes` counts each cell's entries."""

    def __init__(self, cells: Ints, rows: Ints, shape: tuple[int, int]) -> None:
        index = index_type(max(*shape, len(rows)))
        pattern = csr_array((np.ones(len(rows), dtype=bool), (cells.astype(index), rows.astype(index))), shape=shape)
        self.rows: Ints = pattern.indices
        self._edges, self._width = pattern.indptr, shape[1]
        self._crowded = np.flatnonzero(self.sizes > run_length(self._width))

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

    def _matrix(self, weights: Floats | None) -> csr_array:
        data = np.ones(len(self.rows)) if weights is None else weights
        return csr_array((data, self.rows, self._edges), shape=(len(self._edges) - 1, self._width))

    def add_up(self, of_rows: Floats, weights: Floats | None = None) -> Floats:
        """For each cell, the sum of its rows' values, times the entries' weights."""
        matrix = self._matrix(weights)
        sums = np.asarray(matrix @ of_rows)
        if len(self._crowded):
            # Those are added up again in runs, so that they round no worse than any other sum.
            own = matrix[self._crowded]
            edges = np.union1d(own.indptr, np.arange(0, own.nnz, run_length(self._width), dtype=own.indptr.dtype))
            runs = csr_array((own.data, own.indices, edges), shape=(len(edges) - 1, self._width)) @ of_rows
            sums[self._crowded] = np.add.reduceat(runs, edges.searchsorted(own.indptr[:-1]))
        return sums

    def hand_back(self, of_cells: Floats, weights: Floats | None = None) -> Floats:
        """The transpose: for each row, the sum of its cells' values."""
        return np.asarray(self._matrix(weights).T @ of_cells)
