"""Quantities that a user measures with a function of their own."""

import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction
from itertools import count
from types import SimpleNamespace
from typing import Any, overload

import mpmath
import numpy as np
import sympy as sp

from .arithmetic import WORKING_DIGITS, Real
from .expressions import evaluate
from .float_watch import watching_floats
from .instances import MixtureInstance
from .quantities import GLOSSARY
from .reference.measure import Screened, measure, screened

Measuring = Callable[["At"], Any]
FLOAT_REMEDY = (
    "whose rounding could pass for a counterexample. Keep the numbers as they come, and use mpmath.exp, mpmath.log, "
    "mpmath.pi or mpmath.mpf(1) / 3 in place of math's, NumPy's or 1 / 3."
)
_SERIALS = count()
# Watching is slow, so after these calls it is kept for those that confirm a violation.
WATCHED_CALLS = 40


class QuantityError(Exception):
    """A user's function failed. It is no ValueError, which the search would take for an unusable instance."""

    # The command line shows its message as it is. It cannot import this class without loading SymPy.
    is_the_users = True


class At:
    """One instance as a quantity's function sees it. Its numbers are mpmath's, and its arrays are NumPy's of those.

    The named quantities are attributes, such as `at.kappa`, and `at[formula]` is the value of any formula in them.
    """

    def __init__(self, measures: Any) -> None:
        self._measures = measures
        self._read: Callable[[Callable[[Any], Any]], Any] = getattr(measures, "read", lambda part: part(measures))

    def __getitem__(self, formula: sp.Expr) -> Real:
        return self._measures.math.number(evaluate(formula, self._measures))

    def _second(self, kind: str) -> "At":
        """The same instance with its second point or law in place of the first."""
        instance = self._measures.instance
        if not (second := getattr(instance, f"second_{kind}")):
            raise AttributeError(f'there is no second {kind}; give the claim second=["{kind}"]')
        if kind == "point":
            other = replace(instance, **{"theta" if isinstance(instance, MixtureInstance) else "beta": second})
        else:
            unit = max(Fraction(weight).denominator for weight in second)
            other = replace(instance, counts=tuple(int(Fraction(weight) * unit) for weight in second))
        is_screened = isinstance(self._measures, Screened)
        return At(screened(other) if is_screened else measure(other, self._measures.math.digits))

    def __getattr__(self, name: str) -> Any:
        if name in ("second_point", "second_law") and hasattr(self._measures, "instance"):
            return self._second(name.removeprefix("second_"))
        try:
            if name in _PARTS:
                return _PARTS[name](self._read)
            symbol = sp.Symbol(name, real=True)
            if symbol in GLOSSARY or name in self._measures.free:
                return self[symbol]
        except AttributeError:
            pass
        raise AttributeError(f"this kind of instance has no '{name}'; docs/adding-a-claim.md lists what each kind has")


def _objective(read: Any, *names: str) -> SimpleNamespace:
    """The first of these objectives that the instance has."""

    def part(kind: str) -> Any:
        def of(inner: Any) -> Any:
            return getattr(getattr(inner, next((name for name in names if hasattr(type(inner), name)), names[0])), kind)

        return read(of)

    return SimpleNamespace(value=part("value"), gradient=part("gradient"), hessian=part("hessian"))


def _laws(read: Any) -> list[SimpleNamespace]:
    def table(inner: Any) -> Any:
        terms = inner.profiled.terms if hasattr(type(inner), "profiled") else [inner.fitted]
        return [[term.law.probability, term.law.loss, term.law.weights, term.weights] for term in terms]

    return [SimpleNamespace(**dict(zip(("probability", "loss", "W", "w"), law, strict=True))) for law in read(table)]


_PARTS: dict[str, Callable[[Any], Any]] = {
    "beta": lambda read: read(lambda inner: inner.theta.copy()),
    "theta": lambda read: read(lambda inner: inner.theta.copy()),
    "x": lambda read: read(lambda inner: np.copy(inner.x)[()]),
    "counts": lambda read: read(lambda inner: inner.counts.copy()),
    "time": lambda read: read(lambda inner: np.array([row.time for row in inner.instance.rows])),
    "event": lambda read: read(lambda inner: np.array([row.event for row in inner.instance.rows])),
    "exact": lambda read: _objective(read, "exact", "grouped", "law"),
    "grouped": lambda read: _objective(read, "grouped"),
    "softplus": lambda read: _objective(read, "profiled", "fitted"),
    "laws": _laws,
}


class OwnQuantity(sp.Symbol):  # type: ignore[misc]
    """A symbol that carries its function. Two of the same name are different symbols."""

    function: Measuring
    latex: str
    meaning: str
    serial: int
    calls: int = 0

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.serial)

    def _latex(self, _: Any) -> str:
        return f"{{{self.latex}}}"

    def measure(self, measures: Any) -> Real:
        known = vars(measures).setdefault("own_quantities", {})
        if self not in known:
            self.calls += 1
            with watching_floats(self.calls <= WATCHED_CALLS or measures.math.digits > WORKING_DIGITS) as places:
                value = self._call(measures)
            value = self._checked(value)
            if places:
                raise QuantityError(f"The quantity {self.name} ({places[0]}) computes with a float, {FLOAT_REMEDY}")
            known[self] = measures.math.number(value)
        return known[self]

    def _call(self, measures: Any) -> Any:
        # Standard output may be carrying a JSON document.
        with mpmath.workdps(measures.math.digits), redirect_stdout(sys.stderr):
            try:
                return self.function(At(measures))
            except (ArithmeticError, QuantityError):
                raise
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[1:2] or traceback.extract_tb(error.__traceback__)
                raise QuantityError(
                    f"The quantity {self.name} ({place[0].filename}, line {place[0].lineno}) "
                    f"raised {type(error).__name__}: {error}"
                ) from error

    def _checked(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic | np.ndarray) and np.ndim(value) == 0 else value
        if hasattr(value, "_mpc_") or (hasattr(value, "_mpf_") and not mpmath.isfinite(value)):
            raise ArithmeticError(f"{self.name} is not a finite real number here")
        small_and_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e6
        if hasattr(value, "_mpf_") or isinstance(value, int | Fraction) or small_and_whole:
            return value
        if isinstance(value, float):
            raise QuantityError(f"The quantity {self.name} returned a float, {FLOAT_REMEDY}")
        raise QuantityError(f"The quantity {self.name} must return one number, not a {type(value).__name__}.")


@overload
def quantity(function: Measuring, *, latex: str = "") -> sp.Symbol: ...
@overload
def quantity(*, latex: str) -> Callable[[Measuring], sp.Symbol]: ...
def quantity(function: Measuring | None = None, *, latex: str = "") -> Any:
    """Turn a function of one instance into a symbol for claims. Its docstring says what it means."""
    if function is None:
        return lambda given: quantity(given, latex=latex)
    name = getattr(function, "__name__", "")
    if not (callable(function) and name.isidentifier()):
        raise TypeError('write @quantity, or @quantity(latex="..."), above a def')
    if sp.Symbol(name, real=True) in GLOSSARY:
        raise ValueError(f"{name} is the name of a built-in quantity; give yours another")
    symbol = sp.Symbol.__xnew__(OwnQuantity, name, real=True)
    symbol.function, symbol.serial = function, next(_SERIALS)
    symbol.latex = latex or r"\mathrm{" + name.replace("_", r"\_") + "}"
    symbol.meaning = " ".join((function.__doc__ or "your own quantity").split())
    return symbol
