"""The options that say how to read a cohort's file: to a request, and from a mended request back to a command line."""

import csv
import io
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..cohorts.support.request import Request, split_names
from .running import words_of

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="CSV, TSV, Parquet, xlsx, Stata or SAS, with a row for each subject.")
]
Time = Annotated[str, typer.Option(metavar="COL", help="The column of follow-up times.")]
Event = Annotated[str, typer.Option(metavar="COL", help="The column of events: 0/1, true/false or yes/no.")]
Covariates = Annotated[
    str | None, typer.Option(metavar="a,b,..", help="The columns to use; by default all the others.")
]
Categorical = Annotated[str | None, typer.Option(metavar="a,b,..", help="Columns of numbers that are categories.")]
Reference = Annotated[
    list[str] | None,
    typer.Option(metavar="COL=LEVEL", help="The level that a category's others are compared with; may be repeated."),
]
EventValue = Annotated[
    str | None, typer.Option(metavar="V", help="The value that marks an event; others are censored.")
]
DropMissing = Annotated[bool, typer.Option("--drop-missing", help="Leave out rows with a missing value.")]
ExactTimes = Annotated[
    bool, typer.Option("--exact-times", help="Tie only equal times, and not those that differ by rounding alone.")
]
DecimalMark = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark, where the file does not show it.")
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text encoding, such as cp1251.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]


def request_of(context: typer.Context) -> Request:
    """From those of the command's options that have a field's name."""
    given = {field.name: context.params[field.name] for field in fields(Request) if field.name in context.params}
    given |= {
        "covariates": None if given["covariates"] is None else split_names(given["covariates"]),
        "categorical": split_names(given["categorical"] or ""),
        "strata": tuple(dict.fromkeys(given.get("strata") or ())),
        "wide": context.params.get("method") == "newton" and context.params["ridge"] > 0,
        "reference": tuple(given["reference"] or ()),
    }
    return Request(**given)


def _option_words(name: str, value: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if name == "reference":
        return [word for pair in value for word in (flag, pair)]
    if isinstance(value, tuple):
        csv.writer(line := io.StringIO(), lineterminator="").writerow(value)
        value = line.getvalue()
    return [] if not value else [flag] if value is True else [flag, value]


def _command_line(context: typer.Context, asked: Request, mended: Request) -> str:
    changed = {name: value for name, value in vars(mended).items() if value != getattr(asked, name)}
    kept = [word.typed for word in words_of(context) if word.name not in changed]
    added = [_option_words(name, value) for name, value in changed.items()]
    # Whatever follows -- is no option, so it stays last.
    ordered = sorted(kept + added, key=lambda typed: typed[:1] == ["--"])
    return shlex.join(["coxcert", str(context.info_name), *(word for typed in ordered for word in typed)])


@contextmanager
def suggesting_a_command(context: typer.Context) -> Iterator[None]:
    """End the list of a file's problems with a command line that was tried on it."""
    from ..cohorts.schema.mending import UnusableFile

    try:
        yield
    except UnusableFile as error:
        if (way := error.way_round) is not None:
            effects = [f"It leaves out {', '.join(map(repr, way.left_out))}."] if way.left_out else []
            effects += [f"It drops {way.dropped_rows:,} of {way.rows:,} rows."] if way.dropped_rows else []
            effects += [f"It assumes that {' and that '.join(way.guesses)}; check that."] if way.guesses else []
            places = ", ".join(
                dict.fromkeys(f"column '{own.column}'" if own.column else "the rows" for own in way.left)
            )
            opening = f"No option mends {places}. Once that is corrected, this" if way.left else "This"
            error.add_note(" ".join([f"\n{opening} command reads the file.", *effects]))
            error.add_note(_command_line(context, request_of(context), way.request))
        raise
