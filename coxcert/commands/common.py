"""Options and output that the commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import terminal

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same results.")]
OUT = typer.Option(metavar="DIR", help="Folder for index.html and results.json.")


def deliver(
    results: dict[str, Any], out: Path | None, as_json: bool, summarise: Callable[[dict[str, Any]], None]
) -> None:
    from ..reports.document import dumps
    from ..reports.pages.render import write_report

    page = None if out is None else write_report(results, out)
    if as_json:
        print(dumps(results))
        return
    summarise(results)
    if page is not None:
        terminal.say(f"\nReport: {page}")
