"""Run independent tasks on the machine's cores."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from ...cohorts.support.errors import Failure

Key = TypeVar("Key")
# Called with what was just finished, and the work done and in all.
Progress = Callable[[str, float, float], None]
# A worker can hold a million-row cohort, so their number bounds the memory.
MAX_WORKERS = 4


def silent(label: str, done: float, total: float) -> None:
    """The progress of a caller that shows none."""


def run_all(tasks: Mapping[Key, Callable[[], Any]], most_workers: int = MAX_WORKERS) -> Iterator[tuple[Key, Any]]:
    """Start the tasks in the order given, and yield each result when it is ready."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(cores, most_workers, len(tasks))
    if workers <= 1:
        yield from ((key, _on_one_thread(task)) for key, task in tasks.items())
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            futures = {pool.submit(_on_one_thread, task): key for key, task in tasks.items()}
            for future in as_completed(futures):
                yield futures[future], future.result()
        except BaseException as error:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            if isinstance(error, BrokenExecutor):
                raise Failure(
                    "A worker process was killed, perhaps for lack of memory. Run the command again."
                ) from None
            raise


def _on_one_thread(task: Callable[[], Any]) -> Any:
    # One BLAS thread fixes the order of every sum, so the results do not depend on the number of cores.
    with threadpool_limits(1):
        return task()


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The reference makes millions of small objects and few cycles.
    gc.set_threshold(50_000)
    parent = multiprocessing.parent_process()

    def follow_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
