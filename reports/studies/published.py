"""The figures that the paper prints."""

import json
from functools import cache
from pathlib import Path

from ..document import Json


def published() -> Json:
    """The paper's figures. They are compared against, and never stand in for a result."""
    figures: Json = json.loads(Path(__file__).with_name("published.json").read_text(encoding="utf-8"))
    return figures


@cache
def published_tables() -> Json:
    """The paper's other tables, by data set."""
    tables: Json = json.loads(Path(__file__).with_name("published_tables.json").read_text(encoding="utf-8"))["datasets"]
    return tables
