"""results.json: its header, and writing it together with its page."""

import json
import math
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from ..cohorts.storage import write_atomically

FORMAT = 1
Json = dict[str, Any]


def header(command: str, seed: int | None, libraries: tuple[str, ...] = ()) -> Json:
    versions = {"coxcert": __version__, "python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("numpy", "scipy", *libraries)}
    return {"format": FORMAT, "command": command, "seed": seed, "versions": versions}


def published() -> Json:
    """The paper's figures. They are compared against, and never stand in for a result."""
    figures: Json = json.loads(Path(__file__).with_name("published.json").read_text(encoding="utf-8"))
    return figures


@cache
def published_tables() -> Json:
    """The paper's other tables, by data set."""
    tables: Json = json.loads(Path(__file__).with_name("published_tables.json").read_text(encoding="utf-8"))["datasets"]
    return tables


def plain(value: Any) -> Any:
    """Strict JSON's types: arrays become lists, and a number that is not finite becomes null."""
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def dumps(results: Json) -> str:
    return json.dumps(plain(results), allow_nan=False)


def write_report(results: Json, folder: Path) -> Path:
    """The page is drawn from the JSON text itself, so it can show nothing that the file lacks."""
    from .render import render

    text = dumps(results)
    page = folder / "index.html"
    write_atomically({folder / "results.json": text + "\n", page: render(json.loads(text))})
    return page
