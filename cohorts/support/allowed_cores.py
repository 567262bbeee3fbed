"""How many threads a fit may use: as many as BLAS may, which is what OMP_NUM_THREADS, threadpoolctl and joblib set."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from ...solver.exact.rows.matrices import PART_ROWS
from ...solver.numerics.arrays import NARROW
from ...solver.numerics.threads import threads

# More would only wait for the memory.
MAX_THREADS = 4


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


class _OneBlasThread:
    """The limit is the process's, so of overlapping fits the first sets it and the last lifts it."""

    def __init__(self) -> None:
        self._lock, self._fits = threading.Lock(), 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._fits:
                self._limit = _blas().limit(limits=1)
            self._fits += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._fits -= 1
            if not self._fits:
                # Not as a context manager, which restores only in the thread that entered it.
                self._limit.restore_original_limits()


ONE_BLAS_THREAD = _OneBlasThread()


@contextmanager
def sharing_out(rows: int, columns: int) -> Iterator[None]:
    """BLAS cannot share out the small products of a long, narrow cohort, so its threads go to parts of the rows."""
    allowed = 1
    if rows >= 2 * PART_ROWS and columns <= NARROW:
        allowed = min((library["num_threads"] for library in _blas().info()), default=1)
    if allowed < 2:
        yield
        return
    with ONE_BLAS_THREAD, threads(min(allowed, MAX_THREADS)):
        yield
