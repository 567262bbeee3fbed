"""Bring the rows into ordered blocks, and keep those: on a cluster's workers, or in a scratch folder."""

import os
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
from dask.delayed import Delayed, delayed
from threadpoolctl import threadpool_limits

from ..cohorts.errors import InputError
from ..cohorts.files import Columns
from ..solver.fitting import blocks
from ..solver.fitting.partitioned import MapBlocks
from .survey import Encoder, Plan

BLOCK_CELLS = 4_000_000
CONNECT_SECONDS = 5
# Each thread holds a partition, so their number bounds the memory.
MAX_THREADS = 4
EXTRA = ("time", "event", "stratum", "weight")


class Backend:
    """Runs tasks on a client's cluster or else on local threads, which spill to `scratch`."""

    def __init__(self, client: Any = None, scratch: Path | None = None) -> None:
        self.client, self.scratch = client, scratch

    def compute(self, tasks: Sequence[Delayed]) -> Sequence[Any]:
        results: Sequence[Any] = dask.compute(
            *tasks, optimize_graph=False, **({"scheduler": self.client} if self.client else {})
        )
        return results


@contextmanager
def backend(address: str | None = None) -> Iterator[Backend]:
    """The cluster at `address`, or the active client's, or Dask's local scheduler. Nothing is left on the disk."""
    if address is not None:
        with _connect(address) as client:
            yield _cluster_backend(client)
        return
    try:
        active = distributed.get_client()
    except ValueError:
        active = None
    if active is not None:
        yield _cluster_backend(active)
        return
    try:
        # The pool closes first, so that no task is still writing when the folder goes.
        with (
            tempfile.TemporaryDirectory(prefix="coxcert-", dir=dask.config.get("temporary_directory", None)) as scratch,
            threadpool_limits(1),
            ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS)) as pool,
            dask.config.set(scheduler="threads", pool=pool, temporary_directory=scratch),
        ):
            yield Backend(scratch=Path(scratch))
    except OSError as error:
        raise InputError(
            f"The fit could not read or spill its rows ({error}). It needs 2.5 times the data in TMPDIR."
        ) from None


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at '{address}' ({error}). Check the address, and that it runs."
        ) from None


def _cluster_backend(client: Any) -> Backend:
    try:
        client.wait_for_workers(1, timeout=2 * CONNECT_SECONDS)
    except TimeoutError:
        raise InputError("The Dask scheduler has no worker. Start one, and fit again.") from None
    return Backend(client)


def _keys(rows: blocks.Columns) -> np.ndarray:
    """NumPy orders complex numbers by real and then imaginary part: by stratum, and then by falling time."""
    return np.asarray(rows.strata - 1j * rows.time)


def _boundaries(plan: Plan) -> np.ndarray:
    keys = _keys(plan.sample)
    order, count = np.argsort(keys), -(-plan.rows * (len(plan.magnitudes) + len(EXTRA)) // BLOCK_CELLS)
    rows_before = np.cumsum(plan.strides[order])
    return np.asarray(keys[order[np.searchsorted(rows_before, rows_before[-1] * np.arange(1, count) / count)]])


def _as_frame(rows: blocks.Columns, boundaries: np.ndarray) -> pd.DataFrame:
    keys = _keys(rows)
    first, last = np.searchsorted(boundaries, keys), np.searchsorted(boundaries, keys, side="right")
    names = [*map(str, range(rows.x.shape[1])), *EXTRA]
    frame = pd.DataFrame(np.column_stack(rows), columns=names, copy=False)
    # A tie that spans several blocks is dealt out among them, so that no block grows with it.
    return frame.assign(block=first + np.arange(len(keys)) % (last - first + 1))


def _encode(columns: Columns, encoder: Encoder, boundaries: np.ndarray) -> pd.DataFrame:
    return _as_frame(encoder(columns), boundaries)


def _make_block(frame: pd.DataFrame, tolerance: float, efron: bool) -> blocks.Block:
    x = frame.drop(columns=[*EXTRA, "block"], errors="ignore").to_numpy()
    time, event, strata, weights = (frame[name].to_numpy() for name in EXTRA)
    return blocks.Block(
        blocks.Columns(np.ascontiguousarray(x), time, event == 1, strata.astype(np.intp), weights), tolerance, efron
    )


def _save(block: blocks.Block, path: Path) -> None:
    with path.open("wb") as file:
        pickle.dump(block, file, protocol=5)


def _load(path: Path) -> blocks.Block:
    with path.open("rb") as file:
        block: blocks.Block = pickle.load(file)
    return block


def _call(function: Callable[[blocks.Block], Any], block: blocks.Block | Path) -> Any:
    return function(_load(block) if isinstance(block, Path) else block)


def _unbuffered(parts: list[Delayed]) -> list[Delayed]:
    """Dask's disk shuffle holds 2 GB in memory unless its store has been serialised, as it is between processes."""
    graph = dict(parts[0].dask)
    stores = [key for key in graph if isinstance(key, tuple) and str(key[0]).startswith("zpartd-")]
    graph |= {key: pickle.loads(pickle.dumps(graph[key])) for key in stores}
    return [Delayed(part.key, graph) for part in parts]


def ordered_blocks(where: Backend, partitions: Sequence[Delayed], plan: Plan, efron: bool) -> tuple[MapBlocks, int]:
    """A map over the blocks, and their number."""
    boundaries = _boundaries(plan)
    count, encoder, limits = len(boundaries) + 1, delayed(plan.encoder, traverse=False), delayed(boundaries)
    meta = _as_frame(plan.sample.take(slice(0)), boundaries)
    frame = dd.from_delayed(
        [delayed(_encode)(part, encoder, limits) for part in partitions], meta=meta, verify_meta=False
    )
    method = "disk" if where.client is None else None
    parts = frame.set_index("block", divisions=[*range(count), count], shuffle_method=method).to_delayed()
    made = [
        delayed(_make_block)(part, plan.tolerance, efron) for part in (parts if where.client else _unbuffered(parts))
    ]
    kept: Sequence[Any]
    if where.scratch is None:
        kept = where.client.persist(made, optimize_graph=False)
    else:
        kept = [where.scratch / f"block-{index}" for index in range(len(made))]
        where.compute([delayed(_save)(block, path) for block, path in zip(made, kept, strict=True)])

    def map_blocks(functions: Sequence[Callable[[blocks.Block], Any]]) -> Sequence[Any]:
        return where.compute([delayed(_call)(function, block) for function, block in zip(functions, kept, strict=True)])

    return map_blocks, len(made)
