"""The error that the command line shows without a traceback, and the problems that it can list."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Literal, NamedTuple

LISTED_PROBLEMS = 100


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class Failure(RuntimeError):
    """The work was cut short through no fault of the input, as when a worker is killed."""


class Fix(NamedTuple):
    """A change of the options that gets round a problem. A `guess` says what the user must confirm."""

    action: Literal["leave_out", "categorical", "rename", "no_reference", "drop_missing", "event_value", "decimal"]
    value: str = ""
    guess: str = ""


class Problem(NamedTuple):
    """Without a `fix`, only a change of the data helps."""

    message: str
    column: str | None = None
    fix: Fix | None = None


def listing(problems: Sequence[Problem]) -> str:
    if len(problems) == 1:
        return problems[0].message
    lines = [f"  - {problem.message}" for problem in problems[:LISTED_PROBLEMS]]
    more = [f"  - and {len(problems) - LISTED_PROBLEMS:,} more."] if len(problems) > LISTED_PROBLEMS else []
    return "\n".join([f"There are {len(problems):,} problems.", *lines, *more])


def refuse(problems: Sequence[Problem]) -> None:
    if problems:
        raise InputError(listing(problems))


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise


def nearest_name(name: str, known: Iterable[str], likeness: float = 0.5) -> str | None:
    folded = {other.casefold(): other for other in known}
    return next((folded[match] for match in get_close_matches(name.casefold(), folded, n=1, cutoff=likeness)), None)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error that suggests the nearest known name and lists the others."""
    names = list(known)
    hint = f" Did you mean '{nearest}'?" if (nearest := nearest_name(name, names)) else ""
    listed = ", ".join(names[:100]) + (", ..." if len(names) > 100 else "") or "none"
    return InputError(f"There is no {kind} '{name}'.{hint} Known: {listed}.")
