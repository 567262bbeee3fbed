"""Run independent tasks on the machine's cores."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from multiprocessing.synchronize import Semaphore
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from ...cohorts.support.errors import Failure

Key = TypeVar("Key")
# Called with what was just finished, and the work done and in all.
Progress = Callable[[str, float, float], None]
# A worker can hold a million-row cohort, so their number bounds the memory.
MAX_WORKERS = 4
# A worker runs its own tasks in turn, since the other cores are taken.
_IN_WORKER = threading.Event()
# A worker can be given a semaphore only as it starts.
_CALLERS_CORE: list[Semaphore] = []


def silent(label: str, done: float, total: float) -> None:
    """The progress of a caller that shows none."""


def run_all(tasks: Mapping[Key, Callable[[], Any]], most_workers: int = MAX_WORKERS) -> Iterator[tuple[Key, Any]]:
    """Start the tasks in the order given, and yield each result when it is ready."""
    with started(tasks, most_workers) as results:
        yield from results


@contextmanager
def started(
    tasks: Mapping[Key, Callable[[], Any]],
    most_workers: int = MAX_WORKERS,
    ended: Callable[[Key], None] = lambda _: None,
) -> Iterator[Iterator[tuple[Key, Any]]]:
    """As `run_all`, but the workers begin before a result is asked for. `ended` may be called by another thread.

    Until then they leave one core to the caller: two programs that share a core each need a fifth more time.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(cores, most_workers, len(tasks))
    if workers <= 1 or _IN_WORKER.is_set():
        yield _in_turn(tasks, ended)
        return
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    callers_core = context.Semaphore(0)
    with ProcessPoolExecutor(workers, context, _start_worker, (callers_core,)) as pool:
        try:
            if workers == cores:
                pool.submit(_wait_for_core)
            futures = {pool.submit(_on_one_thread, task): key for key, task in tasks.items()}
            for future in futures:
                future.add_done_callback(lambda done: ended(futures[done]))

            def results() -> Iterator[tuple[Key, Any]]:
                callers_core.release()
                yield from ((futures[future], future.result()) for future in as_completed(futures))

            yield results()
            # The caller may never have asked.
            callers_core.release()
        except BaseException as error:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            if isinstance(error, BrokenExecutor):
                raise Failure(
                    "A worker process was killed, perhaps for lack of memory. Run the command again."
                ) from None
            raise


def _in_turn(tasks: Mapping[Key, Callable[[], Any]], ended: Callable[[Key], None]) -> Iterator[tuple[Key, Any]]:
    for key, task in tasks.items():
        result = _on_one_thread(task)
        ended(key)
        yield key, result


def _on_one_thread(task: Callable[[], Any]) -> Any:
    # One BLAS thread fixes the order of every sum, so the results do not depend on the number of cores.
    with threadpool_limits(1):
        return task()


def _wait_for_core() -> None:
    _CALLERS_CORE[0].acquire()


def _start_worker(callers_core: Semaphore) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    _CALLERS_CORE.append(callers_core)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _IN_WORKER.set()
    # The reference makes millions of small objects and few cycles.
    gc.set_threshold(500_000)
    # To free them one by one would keep the parent waiting for seconds.
    atexit.register(os._exit, 0)
    parent = multiprocessing.parent_process()

    def follow_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
