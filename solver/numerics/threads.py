"""Independent pieces of work, on several threads where the caller allows that."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_POOL: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)


@contextmanager
def threads(count: int) -> Iterator[None]:
    with ThreadPoolExecutor(count) as pool:
        token = _POOL.set((pool, count) if count > 1 else None)
        try:
            yield
        finally:
            _POOL.reset(token)


def each(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`. With threads it starts at once, and keeps only a few items ahead, so that few results are held."""
    if (found := _POOL.get()) is None:
        return map(function, items)
    pool, count = found

    def start(item: Item) -> Future[Result]:
        # A piece keeps NumPy's handling of errors, and must not wait for pieces of its own.
        context = copy_context()
        context.run(_POOL.set, None)
        return pool.submit(context.run, function, item)

    started = map(start, items)
    pending = deque(islice(started, 2 * count))

    def results() -> Iterator[Result]:
        while pending:
            pending.extend(islice(started, 1))
            yield pending.popleft().result()

    return results()
