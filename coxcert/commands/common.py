"""Options and output that the commands share."""

import gc
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ..cohorts.support.storage import write_atomically
from . import terminal

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same results.")]
ClaimsFile = Annotated[
    Path | None, typer.Option("--claims", metavar="FILE.py", help="A Python file of your own claims; it is run.")
]
OUT = typer.Option(metavar="DIR", help="Folder for index.html and results.json.")


def report_files(out: Path | None) -> list[tuple[str, Path]]:
    """What --out writes."""
    return [] if out is None else [("--out", out / name) for name in ("results.json", "index.html")]


def deliver(
    results: dict[str, Any],
    out: Path | None,
    as_json: bool,
    summarise: Callable[[dict[str, Any]], None],
    other_files: Mapping[Path, str] | None = None,
) -> None:
    """The files are written together, so that a failure leaves none of them."""
    from ..reports.document import dumps

    files = dict(other_files or {})
    if out is not None:
        from ..reports.pages.render import report_texts

        # Else each collection during the drawing would go through all that the libraries have loaded.
        gc.freeze()
        files |= report_texts(results, out)
        gc.unfreeze()
    write_atomically(files)
    if as_json:
        print(dumps(results))
        return
    summarise(results)
    if out is not None:
        terminal.say(f"\nReport: {out / 'index.html'}")
