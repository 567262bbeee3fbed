"""Temporary files without a name. The system frees them however the process ends, so no row is ever left behind."""

import pickle
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np

from ..cohorts.support.errors import InputError


@contextmanager
def _spilling() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The fit could not spill its rows ({error}). It needs about 4 times the data in TMPDIR, or 7 times with "
            "entry times or robust errors."
        ) from None


class Scratch:
    """One file, which threads append to and read from."""

    def __init__(self, folder: str | None) -> None:
        with _spilling():
            self._file = tempfile.TemporaryFile(prefix="coxcert-", dir=folder)  # noqa: SIM115
        self._lock, self._size = threading.Lock(), 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with _spilling():
            self._file.close()

    def clear(self) -> None:
        with self._lock, _spilling():
            self._size = self._file.truncate(0)

    def append(self, data: memoryview) -> int:
        """Where the data begins."""
        with self._lock, _spilling():
            start = self._file.seek(self._size)
            self._size += self._file.write(data) if data.nbytes else 0
        return start

    def read(self, spans: Iterable[tuple[int, int]]) -> np.ndarray:
        """The bytes from each start to its stop, joined."""
        listed = [(start, stop) for start, stop in spans if stop > start]
        data, filled = np.empty(sum(stop - start for start, stop in listed), dtype=np.uint8), 0
        for start, stop in listed:
            with self._lock, _spilling():
                self._file.seek(start)
                filled += self._file.readinto(data[filled : filled + stop - start].data)
        return data


class Shelf:
    """Objects in a scratch file. Their arrays are stored beside the pickle, so that loading copies them only once."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch, self._places = scratch, dict[int, tuple[bytes, list[tuple[int, int]]]]()

    def put(self, key: int, value: object) -> None:
        buffers: list[pickle.PickleBuffer] = []
        outline = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
        views = [buffer.raw() for buffer in buffers]
        self._places[key] = outline, [(start := self._scratch.append(view), start + view.nbytes) for view in views]

    def get(self, key: int) -> Any:
        outline, spans = self._places[key]
        return pickle.loads(outline, buffers=[self._scratch.read([span]).data for span in spans])
