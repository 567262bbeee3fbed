"""How rows are dealt into blocks that fit in memory: by stratum and time for a fit, by cluster for robust errors."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed

from ..cohorts.model.overlaps import Overlaps, count_overlaps
from ..cohorts.schema.columns import Columns
from ..solver.exact.covariance import Covariance
from ..solver.exact.passes.windows import one_window
from ..solver.exact.rows.layout import order_keys
from ..solver.inference.robust import Tally, information_shares, sandwich, sum_by_cluster
from ..solver.numerics.arrays import Floats, Ints
from .planning import Plan

BLOCK_CELLS = 4_000_000
# Of two independent hashes. Each has to have 16 bytes.
HASH_KEYS = ("coxcert label 1.", "coxcert label 2.")


class Shuffle(ABC):
    """There are `count` blocks, and a row travels as `width` floats."""

    def __init__(self, rows: int, width: int) -> None:
        self.width, self.count = width, -(-rows * width // BLOCK_CELLS)

    @abstractmethod
    def rows_and_blocks(self, partition: Any) -> tuple[Floats, Ints]: ...

    @abstractmethod
    def block(self, rows: Floats) -> object:
        """What is kept of the rows that have come together."""

    def _boundaries(self, keys: np.ndarray, strides: Ints) -> np.ndarray:
        """Those between blocks of about equal size, from a sample in which each key stands for `strides` rows."""
        order = np.argsort(keys)
        rows_before = np.cumsum(strides[order])
        shares = np.arange(1, self.count) / self.count
        return np.asarray(keys[order[np.searchsorted(rows_before, rows_before[-1] * shares)]])

    def shuffled_by_dask(self, partitions: Sequence[Delayed]) -> list[Delayed]:
        import dask.dataframe as dd

        itself = delayed(self, traverse=False)
        meta = _as_frame(np.empty((0, self.width)), np.empty(0, dtype=np.intp))
        frame = dd.from_delayed([delayed(_dealt)(itself, part) for part in partitions], meta=meta, verify_meta=False)
        parts = frame.set_index("block", divisions=[*range(self.count + 1)], shuffle_method="p2p").to_delayed()
        return [delayed(_gathered)(itself, part) for part in parts]


class Windowing(Shuffle):
    """Into windows. A row may have a copy where it enters, so the entries have a say in the boundaries."""

    def __init__(self, plan: Plan, efron: bool) -> None:
        super().__init__(2 * plan.rows, plan.sample.x.shape[1] + one_window.EXTRA)
        self._encoder, self._efron = plan.encoder, efron
        keys = [order_keys(plan.sample.strata, time) for time in (plan.sample.time, plan.sample_entry)]
        boundaries = self._boundaries(np.concatenate(keys), np.tile(plan.strides, 2))
        # A boundary is repeated to deal out the rows that stop there. Those that enter there need no room.
        self.boundaries = boundaries[np.isin(boundaries, keys[0]) | (np.diff(boundaries, prepend=-1) != 0)]
        self.count = len(self.boundaries) + 1

    def rows_and_blocks(self, partition: Columns) -> tuple[Floats, Ints]:
        used = partition.take(partition.used(self._encoder.rules))
        return one_window.place(self.boundaries, *self._encoder(used), _labels(used))

    def block(self, rows: Floats) -> one_window.Window:
        return one_window.Window(rows, self._efron)


def _fingerprints(texts: np.ndarray) -> Floats:
    """106 bits of each text. Among a billion clusters, two share them with a chance of 1e-14."""
    hashes = [pd.util.hash_array(texts, hash_key=key, categorize=False) >> np.uint64(11) for key in HASH_KEYS]
    return np.column_stack(hashes).astype(float)


def _labels(columns: Columns) -> Floats:
    """Two numbers that name each row's cluster in every partition; without clusters, the row itself."""
    if "cluster" in columns.roles:
        codes, texts = columns.roles["cluster"].distinct_texts()
        return _fingerprints(texts.to_numpy(zero_copy_only=False))[codes]
    partition = _fingerprints(np.array([columns.places.within], dtype=object))[0, 0]
    return np.column_stack([np.full(columns.rows, partition), columns.places.of(np.arange(columns.rows))])


class Clustering(Shuffle):
    """Brings each label's scores together. A block keeps only its part of the sandwich, and its tally."""

    def __init__(self, rows: int, inverse: Floats) -> None:
        super().__init__(2 * rows, 2 * len(inverse) + 2)
        self._inverse = inverse

    def rows_and_blocks(self, partition: tuple[Floats, Floats, Floats]) -> tuple[Floats, Ints]:
        labels, scores, surprises = partition
        labels, sums = _summed(labels, np.hstack([scores, information_shares(surprises, self._inverse)]))
        return np.column_stack([labels, sums]), labels[:, 1].astype(np.int64) % self.count

    def block(self, rows: Floats) -> tuple[Covariance, Tally]:
        scores, shares = np.hsplit(_summed(rows[:, :2], rows[:, 2:])[1], 2)
        return sandwich(scores, self._inverse), Tally.of(len(scores), shares)


class Overlapping(Shuffle):
    """Brings each label's intervals together, and counts those that overlap."""

    def __init__(self, rows: int) -> None:
        super().__init__(rows, 6)

    def rows_and_blocks(self, partition: Floats) -> tuple[Floats, Ints]:
        return partition, partition[:, 1].astype(np.int64) % self.count

    def block(self, rows: Floats) -> Overlaps:
        strata, entry, time, event = rows[:, 2:].T
        return count_overlaps(_coded(rows[:, :2])[0], strata.astype(np.intp), entry, time, event == 1)


def _coded(labels: Floats) -> tuple[Ints, Floats]:
    codes, distinct = pd.factorize(labels[:, 0] + 1j * labels[:, 1])
    return codes, np.column_stack([distinct.real, distinct.imag])


def _summed(labels: Floats, scores: Floats) -> tuple[Floats, Floats]:
    if not len(labels):
        return labels, scores
    codes, distinct = _coded(labels)
    return distinct, sum_by_cluster(scores, codes)


def _as_frame(rows: Floats, block: Ints) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*map(str, range(rows.shape[1]))], copy=False).assign(block=block)


def _dealt(shuffle: Shuffle, partition: object) -> pd.DataFrame:
    return _as_frame(*shuffle.rows_and_blocks(partition))


def _gathered(shuffle: Shuffle, frame: pd.DataFrame) -> object:
    return shuffle.block(np.ascontiguousarray(frame.drop(columns="block", errors="ignore").to_numpy()))
