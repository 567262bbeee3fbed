"""Where the tasks run: on a cluster's workers, or on local threads. Dask's global configuration is never touched."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol

import dask
import numpy as np
from dask import threaded
from dask.delayed import Delayed, delayed

from ..cohorts.support.allowed_cores import ONE_BLAS_THREAD
from ..cohorts.support.errors import Failure, InputError
from ..solver.numerics.arrays import Ints
from .scratch import Scratch, Shelf
from .shuffle import Shuffle

CONNECT_SECONDS = 5
# How long a fit waits for a worker to come back when the cluster has lost them all.
ABANDONED_SECONDS = 20
# Each thread holds a partition, so their number bounds the memory.
MAX_THREADS = 4


class Backend(Protocol):
    def compute(self, tasks: Sequence[Delayed]) -> Sequence[Any]:
        """Their results, in order."""

    def ordered_blocks(self, partitions: Sequence[Delayed], shuffle: Shuffle) -> Sequence[Delayed]:
        """Sort the rows into blocks and keep those. Each result stands for one block, and is cheap to compute."""


class _Threads:
    """The blocks are spilled to scratch files."""

    def __init__(self, pool: ThreadPoolExecutor, dealt: Scratch, blocks: Scratch) -> None:
        self._pool, self._dealt, self._blocks = pool, dealt, blocks

    def compute(self, tasks: Sequence[Delayed]) -> Sequence[Any]:
        # Asked for by name, the scheduler would make Dask import `distributed`; see `_active_client`.
        results: Sequence[Any] = dask.compute(*tasks, optimize_graph=False, scheduler=threaded.get, pool=self._pool)
        return results

    def ordered_blocks(self, partitions: Sequence[Delayed], shuffle: Shuffle) -> Sequence[Delayed]:
        """Each partition is written in the order of the blocks, and a block then gathers its slice of each."""
        width, shelf = shuffle.width, Shelf(self._blocks)

        def deal(partition: object) -> Ints:
            rows, block = shuffle.rows_and_blocks(partition)
            start = self._dealt.append(rows.take(np.argsort(block, kind="stable"), axis=0).data)
            return np.cumsum([start, *(8 * width * np.bincount(block, minlength=shuffle.count))])

        edges = np.array(self.compute([delayed(deal)(part) for part in partitions]))

        def gather(block: int) -> None:
            stored = self._dealt.read(zip(edges[:, block].tolist(), edges[:, block + 1].tolist(), strict=True))
            shelf.put(block, shuffle.block(stored.view(float).reshape(-1, width)))

        self.compute([delayed(gather)(block) for block in range(shuffle.count)])
        self._dealt.clear()
        return [delayed(shelf.get)(block) for block in range(shuffle.count)]


class _Cluster:
    """Dask shuffles, the blocks stay on the workers, and those of a worker that dies are computed again."""

    def __init__(self, client: Any) -> None:
        self._client = client
        try:
            client.wait_for_workers(1, timeout=2 * CONNECT_SECONDS)
        except TimeoutError:
            raise InputError("The Dask scheduler has no worker. Start one, and fit again.") from None

    def compute(self, tasks: Sequence[Delayed]) -> Sequence[Any]:
        import distributed

        futures, last_seen = self._client.compute(list(tasks), optimize_graph=False), time.monotonic()
        try:
            while time.monotonic() - last_seen < ABANDONED_SECONDS:
                try:
                    distributed.wait(futures, timeout=1)
                    return list(self._client.gather(futures))
                except TimeoutError:
                    last_seen = time.monotonic() if self._client.nthreads() else last_seen
            cause = "no worker is left"
        except distributed.KilledWorker:
            cause = "its workers were killed again and again, probably for lack of memory"
        except (CancelledError, distributed.comm.CommClosedError):
            cause = "the scheduler is gone"
        raise Failure(f"The fit on the Dask cluster was cut short: {cause}. Restore the cluster, and fit again.")

    def ordered_blocks(self, partitions: Sequence[Delayed], shuffle: Shuffle) -> Sequence[Delayed]:
        kept: Sequence[Delayed] = self._client.persist(shuffle.shuffled_by_dask(partitions), optimize_graph=False)
        return kept


@contextmanager
def backend(address: str | None = None) -> Iterator[Backend]:
    """The cluster at `address`, or the active client's, or local threads."""
    if address is not None:
        # Dask's `with client` would make it the default of the whole process.
        with closing(_connect(address)) as client, client.as_current():
            yield _Cluster(client)
    elif (active := _active_client()) is not None:
        yield _Cluster(active)
    else:
        folder = dask.config.get("temporary_directory", None)
        # The pool closes first, so that no task is still writing when the files go.
        with (
            Scratch(folder) as dealt,
            Scratch(folder) as blocks,
            ONE_BLAS_THREAD,
            ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS)) as pool,
        ):
            yield _Threads(pool, dealt, blocks)


def _active_client() -> Any:
    """Importing `distributed` adds to Dask's configuration, and without that import there can be no client."""
    try:
        return sys.modules["distributed"].get_client() if "distributed" in sys.modules else None
    except ValueError:
        return None


def _connect(address: str) -> Any:
    import distributed

    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at '{address}' ({error}). Check the address, and that it runs."
        ) from None
