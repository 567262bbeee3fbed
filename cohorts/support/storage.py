"""Write results so that a file is either whole or untouched and nothing else is harmed, and read them back."""

import errno
import json
import os
import secrets
import stat
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from typing import Any

from .errors import InputError

MAX_DOCUMENT_BYTES = 256 << 20


def is_passed_over(relative: Path) -> bool:
    """Whether a Parquet folder's readers skip this path in it. A folder _column=value holds rows all the same."""
    return any(part.startswith(".") or (part.startswith("_") and "=" not in part) for part in relative.parts)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _status(path: Path) -> os.stat_result | None:
    """Of what the path leads to; None if there is nothing yet."""
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _is_same(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return _real(one) == _real(other)


def require_safe_outputs(outputs: Sequence[tuple[str, Path]], inputs: Iterable[Path] = ()) -> None:
    """Fail before a long run, not after it, and leave no trace. Each output comes with the option that names it."""
    sources = list(inputs)
    for option, path in outputs:
        for source in sources:
            if _is_same(path, source):
                raise InputError(f"{option} would overwrite {source}, which is read. Choose another name.")
            inside = _real(path).is_relative_to(_real(source))
            if inside and not is_passed_over(_real(path).relative_to(_real(source))):
                raise InputError(f"{option} would put {path} among the parts of {source}. Choose a place outside it.")
        try:
            _require_writable(path)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            if isinstance(error, NotADirectoryError):
                cause = "its folder cannot be made, as it is a file already"
            raise InputError(f"Cannot write {path}: {cause}. Choose another place for {option}.") from None
    for (option, path), (other_option, other) in combinations(outputs, 2):
        if _is_same(path, other) or _real(path) in _real(other).parents or _real(other) in _real(path).parents:
            raise InputError(f"{option} and {other_option} would both write {other}. Give each a place of its own.")


def _require_writable(path: Path) -> None:
    if (status := _status(path)) is not None:
        if stat.S_ISDIR(status.st_mode):
            raise OSError(errno.EISDIR, "it is a folder")
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if not stat.S_ISCHR(status.st_mode) and _is_a_standard_stream(status):
            raise OSError(errno.EBUSY, "the command's own output goes there")
        if not stat.S_ISREG(status.st_mode):
            return
    folder = next(parent for parent in _real(path).parents if _status(parent) is not None)
    if any(len(os.fsencode(part)) > 255 for part in path.parts):
        raise OSError(errno.ENAMETOOLONG, os.strerror(errno.ENAMETOOLONG))
    tempfile.TemporaryFile(dir=folder).close()


def _is_a_standard_stream(status: os.stat_result) -> bool:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            if os.path.samestat(status, os.fstat(stream.fileno())):
                return True
    return False


def write_atomically(files: Mapping[Path, str]) -> None:
    """Write all the texts beside their places first, and only then move them in.

    A link is written through, a file keeps its permissions, and a pipe or a device is written to, not replaced.
    """
    drafts: dict[Path, Path] = {}
    try:
        streams = []
        for path, text in files.items():
            if (status := _status(path)) is None or stat.S_ISREG(status.st_mode):
                _real(path).parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = _real(path).with_name(f".coxcert-{secrets.token_hex(8)}.draft")
                _write_draft(drafts[path], text, status)
            else:
                streams.append(path)
        for path in streams:
            _write_stream(path, files[path])
        for path, draft in drafts.items():
            draft.replace(_real(path))
    except OSError as error:
        cause = "it is a pipe that nothing reads" if error.errno == errno.ENXIO else error.strerror
        raise InputError(f"Cannot write {path}: {cause}. Free the place, or choose another.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_draft(draft: Path, text: str, replaced: os.stat_result | None) -> None:
    # Private from the start, in case the file that it replaces is.
    draft.touch(0o666 if replaced is None else 0o600, exist_ok=False)
    with draft.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    if replaced is not None:
        for owner in (replaced.st_uid, -1):
            with suppress(OSError, AttributeError):
                os.chown(draft, owner, replaced.st_gid)
                break
        draft.chmod(stat.S_IMODE(replaced.st_mode))


def _write_stream(path: Path, text: str) -> None:
    # A pipe without a reader would block for ever.
    descriptor = os.open(path, os.O_WRONLY | getattr(os, "O_NONBLOCK", 0))
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as stream:
        os.set_blocking(descriptor, True)
        stream.write(text)


def read_document(
    path: Path, newest_format: int, inside: str = "", max_bytes: int = MAX_DOCUMENT_BYTES
) -> dict[str, Any]:
    """A JSON object of ours, or the one under the key `inside` if there is one."""
    try:
        with path.open("rb") as file:
            data = b"".join(islice(iter(partial(file.read, 1 << 20), b""), (max_bytes >> 20) + 1))
        # From bytes, json detects UTF-16 and byte-order marks.
        document = json.loads(data) if len(data) <= max_bytes else None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes >> 20} MiB for such a file.")
    if isinstance(document, dict) and isinstance(document.get(inside), dict):
        document = document[inside]
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        raise InputError(f'{path} was not written by coxcert: it has no "format" number.')
    if not 1 <= document["format"] <= newest_format:
        raise InputError(
            f"{path} has format {document['format']}, and this coxcert reads up to {newest_format}. Upgrade it."
        )
    return document
