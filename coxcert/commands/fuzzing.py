"""The command that checks a user's own loss or fitter."""

import keyword
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..cohorts.support.errors import InputError, about, unknown_name
from ..cohorts.support.storage import require_safe_outputs
from . import terminal
from .common import OUT, AsJson, Seed, deliver, report_files


def fuzz(
    target: Annotated[str, typer.Argument(metavar="FILE.py:NAME", help="A Python file, and the function in it.")],
    fitter: Annotated[bool, typer.Option("--fitter", help="It is a fitter, and not a loss.")] = False,
    entry: Annotated[bool, typer.Option("--entry", help="It takes entry times, as a fourth argument.")] = False,
    strata: Annotated[bool, typer.Option("--strata", help="It takes strata, by that name or next.")] = False,
    weights: Annotated[bool, typer.Option("--weights", help="It takes case weights, by that name or next.")] = False,
    ties: Annotated[str | None, typer.Option(metavar="T", help="Demand breslow or efron; else either passes.")] = None,
    precision: Annotated[str | None, typer.Option(metavar="P", help="float64 or float32; else it is detected.")] = None,
    tol: Annotated[
        float | None, typer.Option(metavar="SE", help="A fitter's allowed error, in standard errors; about 0.001.")
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="S", help="The longest that the check may take.")] = 20.0,
    seed: Seed = 0,
    out: Annotated[Path | None, OUT] = None,
    as_json: AsJson = False,
) -> None:
    """Check your own Cox loss or fitter against a 50-digit reference.

    A loss is NAME(scores, time, event), and returns its value, or that and the gradient in the scores. A fitter is
    NAME(X, time, event), and returns the coefficients. The file is run as Python, in a child process. Exits
    with 1 if the function fails.

    Example: coxcert fuzz my_model.py:cox_loss --out fuzz
    """
    from ..checks.conformance.checking import check_fitter, check_loss
    from ..checks.conformance.isolating import Isolated
    from ..reports.studies.fuzz import describe_check

    file, _, name = target.rpartition(":")
    if not file or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"Name the file and the function in it, as in my_model.py:cox_loss, not '{target}'.")
    if tol is not None and not fitter:
        raise InputError("--tol is for a fitter. Add --fitter, or leave it out.")
    path = Path(file)
    require_safe_outputs(report_files(out), [path])
    extras = {"entry": entry, "strata": strata, "weights": weights}
    options: dict[str, Any] = {**extras, "precision": precision, "seed": seed, "seconds": seconds, "name": name}
    with Isolated(partial(_load, path, name), str(path)) as function:
        result = check_fitter(function, ties, tol=tol, **options) if fitter else check_loss(function, ties, **options)
    first_line = _importing(path, name.partition(".")[0])
    result = replace(result, failures=[replace(own, snippet=f"{first_line}\n{own.snippet}") for own in result.failures])
    deliver(
        describe_check(result, target, fitter=fitter, extras=extras, seed=seed),
        out,
        as_json,
        lambda _: terminal.say(str(result)),
    )
    raise typer.Exit(0 if result.passed else 1)


def _load(path: Path, name: str) -> Any:
    from ..checks.user_files import load_module

    module = load_module(path)
    with about(path):
        return _look_up(module, name)


def _look_up(owner: Any, name: str) -> Any:
    """A dotted name leads to a method, as in model.loss."""
    for part in name.split("."):
        if not hasattr(owner, part):
            functions = (own for own in dir(owner) if not own.startswith("_") and callable(getattr(owner, own, None)))
            raise unknown_name("function", part, functions)
        owner = getattr(owner, part)
    return owner


def _importing(path: Path, name: str) -> str:
    """The line that gives a test beside the file its function."""
    stem = path.stem
    if (
        path.suffix == ".py"
        and stem.isidentifier()
        and not keyword.iskeyword(stem)
        and stem not in sys.stdlib_module_names
    ):
        return f"from {stem} import {name}"
    return f"import runpy\n{name} = runpy.run_path({str(path)!r})[{name!r}]"
