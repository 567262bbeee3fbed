"""Output to the terminal. Users' text is printed as it is, never read as markup or control codes."""

import math
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

LEAST_P = 1e-300


def printable(text: object) -> str:
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def say(text: str = "") -> None:
    print(printable(text))


def bullet(text: str) -> None:
    """Wrapped for a terminal, and on one line for a program."""
    width = min(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else sys.maxsize
    say(textwrap.fill(text, width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def table(head: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """The first `left` columns are flush left. No cell is ever cut to fit the window."""
    from rich.cells import cell_len

    lines = [[printable(cell).replace("\n", " ") for cell in row] for row in (head, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (cell + pad if i < left else pad + cell for i, (cell, pad) in enumerate(zip(line, pads, strict=True)))
        print("  ".join(cells).rstrip())


def short(value: float | None, digits: int = 4) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:.{digits}g}"


def p_value(p: float | None) -> str:
    """One that underflows is given as a bound."""
    return f"<{LEAST_P}" if p is not None and p < LEAST_P else short(p, 2)


def chi_square(test: Mapping[str, Any]) -> str:
    return f"{short(test['statistic'])} on {short(test['df'])} df, {p_is(test['p'])}"


def p_is(p: float | None) -> str:
    shown = p_value(p)
    return "no p-value" if shown == "-" else f"p < {LEAST_P}" if shown.startswith("<") else f"p = {shown}"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float, float | None], None]]:
    """Progress with the time remaining, on standard error and only if that is a terminal."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        "left",
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    shown = sys.stderr.isatty()
    bar = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not shown, speed_estimate_period=3600
    )
    task = bar.add_task("", total=None)
    if shown:
        bar.start()
    try:
        yield lambda label, done, total: bar.update(
            task, description=printable(label)[:32], completed=done, total=total
        )
    finally:
        if shown:
            bar.stop()
