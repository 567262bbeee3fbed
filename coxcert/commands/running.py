"""What holds for every command: an option counts once, and exit code 1 is a verdict and never a crash."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import typer
from typer.core import TyperCommand

from ..cohorts.support.errors import Failure, InputError
from . import terminal

FAILED = 2
# The shell's convention for a process that a signal ended.
TERMINATED, PIPE_CLOSED = 128 + 15, 128 + 13


class Word(NamedTuple):
    """An option with its value, a flag, or an argument. `name` is the parameter's, and empty for an argument."""

    name: str
    typed: list[str]


def words_of(context: Any) -> list[Word]:
    """The command's arguments as they were typed."""
    words: list[Word] = context.meta["coxcert.words"]
    return words


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["coxcert.words"] = self._words(args)
        return super().parse_args(ctx, args)

    def _words(self, arguments: list[str]) -> list[Word]:
        options = {flag: option for option in self.params for flag in option.opts if flag.startswith("--")}
        words, remaining = [], iter(arguments)
        for argument in remaining:
            flag, equals, value = argument.partition("=")
            if argument == "--":
                words.append(Word("", [argument, *remaining]))
            elif (option := options.get(flag)) is None:
                words.append(Word("", [argument]))
            elif getattr(option, "is_flag", False):
                words.append(Word(str(option.name), [flag]))
            else:
                words.append(Word(str(option.name), [flag, value if equals else next(remaining, "")]))
        return words

    def invoke(self, ctx: Any) -> Any:
        try:
            # So that drafts are removed and workers stopped, as after Ctrl-C.
            with _handling("SIGTERM", lambda: sys.exit(TERMINATED)):
                self._refuse_repeats(words_of(ctx))
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except (typer.Exit, typer.Abort):
            raise
        except BrokenPipeError:
            _discard_output()
            sys.exit(PIPE_CLOSED)
        except Exception as error:
            _fail(error)

    def _refuse_repeats(self, words: list[Word]) -> None:
        """Only the last value would count, and another model than the one meant would be fitted."""
        single, first = {option.name for option in self.params if not option.multiple}, dict[str, list[str]]()
        for name, typed in words:
            if name in single and first.setdefault(name, typed) != typed:
                lists = name in ("covariates", "categorical")
                raise InputError(
                    f"{typed[0]} is given twice, as '{first[name][1]}' and as '{typed[1]}'. "
                    + (f"Give one list: {typed[0]} {first[name][1]},{typed[1]}" if lists else "It takes one value.")
                )


def _fail(error: Exception) -> NoReturn:
    if isinstance(error, InputError | Failure) or getattr(error, "is_the_users", False):
        message = "\n".join([str(error), *getattr(error, "__notes__", ())])
    elif isinstance(error, MemoryError):
        message = "The memory ran out. Use fewer rows or columns, or Parquet in small row groups with --out-of-core."
    elif isinstance(error, OSError):
        message = f"{error.filename or 'Reading or writing'}: {error.strerror or error}."
        if error.filename is None:
            _discard_output()
    else:
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = (
            f"coxcert failed, and gives no verdict: {type(error).__name__}: {error} "
            f"({Path(place.filename).name}, line {place.lineno}). "
            "If memory was not short, this is a bug; please report it."
        )
    terminal.warn(f"Error: {message}")
    sys.exit(FAILED)


def _discard_output() -> None:
    """Python would try the failed output again as it exits, and complain."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@contextmanager
def _handling(name: str, handler: Callable[[], object]) -> Iterator[bool]:
    """Says whether the signal can be handled here: only on the main thread, and where the system has it."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, name):
        yield False
        return
    before = signal.signal(getattr(signal, name), lambda *_: handler())
    try:
        yield True
    finally:
        signal.signal(getattr(signal, name), before)


class _OutOfTime(BaseException):
    """No handler of an ordinary error may take it for one."""


@contextmanager
def time_limit(seconds: int, complaint: str) -> Iterator[None]:
    def expire() -> NoReturn:
        raise _OutOfTime

    with _handling("SIGALRM", expire) as armed:
        try:
            if armed:
                signal.alarm(seconds)
            yield
        except _OutOfTime:
            raise InputError(complaint) from None
        finally:
            if armed:
                signal.alarm(0)
