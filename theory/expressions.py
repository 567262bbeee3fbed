"""The value of a SymPy expression on an instance. The tree is walked: no code is generated or executed."""

import math as python_math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from .arithmetic import Arithmetic, Real
from .quantities import DEFINITIONS

Values = dict[str, Real]
Compiled = Callable[[Values], Real]
# Beyond this an exponent is no number that a bound means, and mpmath would work on it without end.
LARGEST_EXPONENT = 1e9
# For typed bounds: SymPy's own Min and Max compute their arguments, whatever their size.
INERT_MIN, INERT_MAX = sp.Function("min"), sp.Function("max")


def evaluate(expression: sp.Expr, measures: Any) -> Real:
    """Exact where the expression is rational in exact quantities. Raises ArithmeticError where it is undefined."""
    math: Arithmetic = measures.math
    checked, names, rational = _prepare(expression)
    values = {name: getattr(measures, name) for name in names}
    if rational and all(isinstance(value, int | Fraction) for value in values.values()):
        return _compile(checked, None)({name: Fraction(value) for name, value in values.items()})
    return _compile(checked, math)({name: math.number(value) for name, value in values.items()})


def quantity_names(expression: sp.Basic) -> frozenset[str]:
    """The measured quantities that an expression or a relation reads."""
    if expression.is_Relational:
        return quantity_names(expression.lhs) | quantity_names(expression.rhs)
    return _prepare(expression)[1]


@lru_cache(maxsize=4096)
def _prepare(expression: sp.Expr) -> tuple[sp.Expr, frozenset[str], bool]:
    """The tree is never rebuilt unless it has derivatives: SymPy would try to simplify a typed 9**9**9."""
    checked = expression.doit() if expression.has(sp.Derivative) else expression
    nodes = list(_nodes(checked))
    return checked, frozenset(node.name for node in nodes if node.is_Symbol), all(map(_is_exact, nodes))


def _nodes(node: sp.Expr) -> Iterator[sp.Expr]:
    if node in DEFINITIONS:
        yield from _nodes(DEFINITIONS[node])
        return
    yield node
    for argument in node.args:
        yield from _nodes(argument)


def _is_exact(node: sp.Expr) -> bool:
    if node.is_Pow:
        # Powers of powers would make fractions of any length.
        return _is_small_integer(node.exp) and (node.exp == -1 or not node.base.has(sp.Pow))
    return bool(node.is_Symbol or node.is_Rational or node.is_Add or node.is_Mul)


def _is_small_integer(exponent: sp.Expr) -> bool:
    return bool(exponent.is_Integer and abs(exponent) <= 8)


@lru_cache(maxsize=16384)
def _compile(node: sp.Expr, math: Arithmetic | None) -> Compiled:
    if node in DEFINITIONS:
        return _compile(DEFINITIONS[node], math)
    if node.is_Symbol:
        name = node.name
        return lambda values: values[name]
    if node.is_Rational:
        exact = Fraction(int(node.p), int(node.q))
        constant = math.number(exact) if math else exact
        return lambda _: constant
    if node is sp.E:
        return _compile(sp.exp(1, evaluate=False), math)
    parts = [_compile(argument, math) for argument in node.args]
    if node.is_Pow and _is_small_integer(node.exp):
        base, power = parts[0], int(node.exp)
        return lambda values: base(values) ** power
    if node.func in _REDUCTIONS:
        reduce = _REDUCTIONS[node.func]
        return lambda values: reduce([part(values) for part in parts])
    function = _FUNCTIONS[node.func]
    return lambda values: function(math, *[part(values) for part in parts])


def _exp(math: Arithmetic, value: Real) -> Real:
    if value > LARGEST_EXPONENT:
        raise OverflowError("an exponent is too large")
    return math.exp(value) if value > -LARGEST_EXPONENT else math.number(0)


def _log(math: Arithmetic, value: Real) -> Real:
    if not value > 0:
        raise ArithmeticError("the logarithm of a number that is not positive")
    return math.log(value)


def _power(math: Arithmetic, base: Real, exponent: Real) -> Real:
    if base == 0 and exponent > 0:
        return base
    if base < 0 and abs(exponent) < LARGEST_EXPONENT and exponent == int(exponent):
        return _power(math, -base, exponent) * (-1) ** (int(exponent) % 2)
    return _exp(math, exponent * _log(math, base))


def _floor(math: Arithmetic, value: Real) -> Real:
    """A value within rounding of an integer is that integer: log(16) / log(2) is 4."""
    return math.floor(value + 1000 * math.eps * abs(value))


_REDUCTIONS: dict[Any, Callable[[list[Real]], Real]] = {
    sp.Add: sum,
    sp.Mul: python_math.prod,
    sp.Min: min,
    sp.Max: max,
    INERT_MIN: min,
    INERT_MAX: max,
}
_FUNCTIONS: dict[Any, Callable[..., Real]] = {
    sp.exp: _exp,
    sp.log: _log,
    sp.Pow: _power,
    sp.Abs: lambda _, value: abs(value),
    sp.tanh: lambda math, value: math.tanh(max(min(value, LARGEST_EXPONENT), -LARGEST_EXPONENT)),
    sp.floor: _floor,
    sp.ceiling: lambda math, value: -_floor(math, -value),
}
