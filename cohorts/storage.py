"""Write results so that a file is either whole or untouched, and read them back."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .errors import InputError


def prepare_folder(folder: Path) -> None:
    """Fail before a long run, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {cause}. Choose another with --out.") from None


def write_atomically(files: Mapping[Path, str]) -> None:
    """Write all the texts beside their places first, and only then move them in."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.draft") for path in files}
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Free the place, or choose another with --out."
        ) from None
    finally:
        for draft in drafts.values():
            if draft.parent.is_dir():
                draft.unlink(missing_ok=True)


def read_document(path: Path, newest_format: int, inside: str = "") -> dict[str, Any]:
    """A JSON object of ours, or the one under the key `inside` if there is one."""
    try:
        # From bytes, json detects UTF-16 and byte-order marks.
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if isinstance(document, dict) and isinstance(document.get(inside), dict):
        document = document[inside]
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        raise InputError(f'{path} was not written by coxcert: it has no "format" number.')
    if not 1 <= document["format"] <= newest_format:
        raise InputError(
            f"{path} has format {document['format']}, and this coxcert reads up to {newest_format}. Upgrade it."
        )
    return document
