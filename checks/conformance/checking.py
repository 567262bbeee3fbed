"""`check_loss` and `check_fitter`: anyone's function against the 50-digit reference."""

import inspect
import keyword
import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from ...cohorts.errors import InputError
from .calling import Caller
from .examination import Examination
from .findings import Result
from .fitters import Fitters
from .losses import Losses
from .subject import Subject

SECONDS = 20.0


def check_loss(
    loss: Callable[..., Any],
    ties: str | None = None,
    *,
    entry: bool = False,
    precision: str | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
    name: str | None = None,
) -> Result:
    """Compare `loss(scores, time, event)` with the reference, and shrink each kind of failure to a small cohort.

    The loss gets NumPy arrays (float64, and bool for `event`), and returns its value, or the pair of that and the
    gradient in the scores. Its sign, reduction and normalisation are worked out; so are `ties` ("breslow" or "efron")
    and `precision` ("float64" or "float32"), unless they are given. The check ends within `seconds`, and calls the
    function `name` in its report. The result has `passed`, `convention` and `failures`, and prints as a report.

    With `entry` the loss gets a fourth array, and a row is at risk in (entry, time].
    """
    return _check(Losses(with_entry=bool(entry)), loss, "scores", ties, precision, seed, seconds, name)


def check_fitter(
    fit: Callable[..., Any],
    ties: str | None = None,
    *,
    entry: bool = False,
    precision: str | None = None,
    tol: float | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
    name: str | None = None,
) -> Result:
    """Compare the coefficients from `fit(X, time, event)` with the reference's unpenalised optimum.

    `tol` is the error allowed, in standard errors; by default about 0.001. The rest is as in `check_loss`.
    """
    if tol is not None and not (isinstance(tol, Real) and 0 < tol < math.inf):
        raise InputError(f"tol must be a positive number of standard errors, not {tol!r}.")
    return _check(Fitters(tol, with_entry=bool(entry)), fit, "X", ties, precision, seed, seconds, name)


def _check(
    subject: Subject,
    function: Callable[..., Any],
    first_argument: str,
    ties: str | None,
    precision: str | None,
    seed: int,
    seconds: float,
    name: str | None,
) -> Result:
    for option, value, choices in (
        ("ties", ties, ("breslow", "efron")),
        ("precision", precision, ("float64", "float32")),
    ):
        if value is not None and not (isinstance(value, str) and value in choices):
            raise InputError(
                f"{option} must be {' or '.join(choices)}, not {value!r}. Leave it out to have it detected."
            )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    if not (isinstance(seconds, Real) and 0 < seconds <= 1e6):
        raise InputError(f"seconds must be a positive number, at most a million, not {seconds!r}.")
    if name is None:
        own = str(getattr(function, "__name__", ""))
        name = own if own.isidentifier() and not keyword.iskeyword(own) else subject.noun
    _require_arguments(function, name, [first_argument, "time", "event", *["entry"] * subject.with_entry])
    return Examination(subject, Caller(function, subject.read, float(seconds)), name, int(seed)).run(ties, precision)


def _require_arguments(function: object, name: str, arguments: list[str]) -> None:
    wanted = f"{name} must be a function of ({', '.join(arguments)})"
    if not callable(function):
        raise InputError(f"{wanted}, not a {type(function).__name__}.")
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        # Compiled functions may have none.
        return
    try:
        signature.bind(*arguments)
    except TypeError as error:
        raise InputError(f"{wanted}, but it takes {signature}: {error}. Wrap it in one that does.") from None
