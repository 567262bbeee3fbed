"""The `coxcert` command."""

import io
import sys
from typing import Annotated

import typer

from . import __version__
from .commands import checking, fitting, fuzzing, listing, reproducing
from .commands.running import Command

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    checking.verify,
    listing.claims,
    checking.probe,
    fuzzing.fuzz,
    fitting.fit,
    fitting.audit,
    reproducing.reproduce,
    checking.replay,
    checking.render,
):
    app.command(cls=Command)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"coxcert {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Check the paper "Scalable Cox Regression via Grouped Risk Sets and Sharper LogSumExp Rates", and fit Cox models.

    Exit codes: 0 done, 1 a claim is refuted or undecided or a fuzzed function fails, 2 bad input or a failure.

    Example: coxcert verify --quick
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="coxcert")
