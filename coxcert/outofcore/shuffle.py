"""Which block each row belongs to, so that the blocks are ordered by stratum and falling time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed

from ..cohorts.schema.columns import Columns
from ..solver.arrays import Floats, Ints
from ..solver.fitting import blocks
from .planning import Plan

BLOCK_CELLS = 4_000_000
# Beside its covariates, a row carries its time, event, stratum and weight.
EXTRA = 4


def _keys(rows: blocks.Columns) -> np.ndarray:
    """NumPy orders complex numbers by real and then imaginary part: by stratum, and then by falling time."""
    return np.asarray(rows.strata - 1j * rows.time)


class Sorting:
    """There are `count` blocks, and a row travels as `width` floats."""

    def __init__(self, plan: Plan, efron: bool) -> None:
        self._encoder, self._tolerance, self._efron = plan.encoder, plan.tolerance, efron
        self.width = plan.sample.x.shape[1] + EXTRA
        self.count = -(-plan.rows * self.width // BLOCK_CELLS)
        keys = _keys(plan.sample)
        order = np.argsort(keys)
        rows_before = np.cumsum(plan.strides[order])
        shares = np.arange(1, self.count) / self.count
        self._boundaries = keys[order[np.searchsorted(rows_before, rows_before[-1] * shares)]]

    def rows_and_blocks(self, columns: Columns) -> tuple[Floats, Ints]:
        rows = self._encoder(columns)
        keys = _keys(rows)
        first, last = (np.searchsorted(self._boundaries, keys, side=side) for side in ("left", "right"))
        # A tie that spans several blocks is dealt out among them, so that no block grows with it.
        return np.column_stack(rows), first + np.arange(len(keys)) % (last - first + 1)

    def block(self, rows: Floats) -> blocks.Block:
        time, event, strata, weights = rows[:, -EXTRA:].T.copy()
        columns = blocks.Columns(rows[:, :-EXTRA], time, event == 1, strata.astype(np.intp), weights)
        return blocks.Block(columns, self._tolerance, self._efron)

    def shuffled_by_dask(self, partitions: Sequence[Delayed]) -> list[Delayed]:
        import dask.dataframe as dd

        itself = delayed(self, traverse=False)
        meta = _as_frame(np.empty((0, self.width)), np.empty(0, dtype=np.intp))
        frame = dd.from_delayed([delayed(_dealt)(itself, part) for part in partitions], meta=meta, verify_meta=False)
        parts = frame.set_index("block", divisions=[*range(self.count + 1)], shuffle_method="p2p").to_delayed()
        return [delayed(_gathered)(itself, part) for part in parts]


def _as_frame(rows: Floats, block: Ints) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*map(str, range(rows.shape[1]))], copy=False).assign(block=block)


def _dealt(sorting: Sorting, columns: Columns) -> pd.DataFrame:
    return _as_frame(*sorting.rows_and_blocks(columns))


def _gathered(sorting: Sorting, frame: pd.DataFrame) -> blocks.Block:
    return sorting.block(np.ascontiguousarray(frame.drop(columns="block", errors="ignore").to_numpy()))
