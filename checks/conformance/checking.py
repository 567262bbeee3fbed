"""`check_loss` and `check_fitter`: anyone's function against the 50-digit reference."""

import keyword
import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

from ...cohorts.support.errors import InputError
from .callee import Local
from .calling import Caller
from .cases import EXTRAS
from .examination import Examination
from .findings import Result
from .fitters import Fitters
from .isolating import Isolated
from .losses import Losses
from .subject import Subject

SECONDS = 20.0


def check_loss(
    loss: Callable[..., Any] | Isolated,
    ties: str | None = None,
    *,
    entry: bool = False,
    strata: bool = False,
    weights: bool = False,
    precision: str | None = None,
    seed: int = 0,
    seconds: float = SECONDS,
    name: str | None = None,
) -> Result:
    """Compare `loss(scores, time, event)` with the reference, and shrink each kind of failure to a small cohort.

    The loss gets NumPy arrays (float64, and bool for `event`), and returns its value, or the pair of that and the
    gradient in the scores. Its sign, reduction and normalisation are worked out; so are `ties` ("breslow" or "efron")
    and `precision` ("float64" or "float32"), unless they are given. The check ends within `seconds`, and calls the
    function `name` in its report. The result has `passed`, `convention`, `coverage` and `failures`, and prints as
    a report.

    Each of `entry`, `strata` and `weights` gives the loss one more array: to the parameter of that name if there is
    one, and otherwise by position, in that order. A row is at risk in (entry, time].
    """
    return _check(Losses(_extras(entry, strata, weights)), loss, "scores", ties, precision, seed, seconds, name)


def check_fitter(
    fit: Callable[..., Any] | Isolated,
    ties: str | None = None,
    *,
    entry: bool = False,
    strata: bool = False,
    weights: bool = False,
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
    return _check(Fitters(tol, _extras(entry, strata, weights)), fit, "X", ties, precision, seed, seconds, name)


def _extras(*wanted: object) -> tuple[str, ...]:
    for name, flag in zip(EXTRAS, wanted, strict=True):
        if hasattr(flag, "__len__"):
            raise InputError(f"{name} must be True or False. It says whether the function takes them; we draw them.")
    return tuple(name for name, flag in zip(EXTRAS, wanted, strict=True) if flag)


def _check(
    subject: Subject,
    function: Callable[..., Any] | Isolated,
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
    binding = name, [first_argument, "time", "event", *subject.extras], subject.read
    callee = function.open(*binding) if isinstance(function, Isolated) else Local(function, *binding)
    return Examination(subject, Caller(callee, float(seconds)), name, int(seed)).run(ties, precision)
