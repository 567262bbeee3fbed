"""results.json: its header, and its strict JSON."""

import json
import math
import platform
from importlib import metadata
from typing import Any

from .. import __version__

FORMAT = 1
Json = dict[str, Any]


def header(command: str, seed: int | None, libraries: tuple[str, ...] = ()) -> Json:
    versions = {"coxcert": __version__, "python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("numpy", "scipy", *libraries)}
    return {"format": FORMAT, "command": command, "seed": seed, "versions": versions}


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
