"""Rigorous signs from Arb's ball arithmetic: of constants, at sample points, and on bounded boxes."""

import random
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any

import sympy as sp
from flint import arb, fmpq

from ...theory.claim import Range
from ...theory.rapid import Precision
from .language import FUNCTIONS

PRECISION_BITS = 200
SAMPLE_POINTS = 40
MAX_BOXES = 2000
# Where in its interval a variable is tried, as odds: the middle, and close to either end.
ODDS = tuple(sp.Rational(text) for text in ("1", "1/1000", "1000", "1/3", "3", "1/20", "20", "1/1000000", "7/5", "5/7"))
Balls = dict[sp.Symbol, Any]


class Unsupported(Exception):
    """A function that is not enclosed here."""


def enclose(expression: sp.Expr, values: Balls) -> Any:
    """A ball that holds the expression's value; NaN where it may be undefined."""
    if expression.is_Symbol:
        return values[expression]
    if expression.is_Rational:
        return arb(fmpq(int(expression.p), int(expression.q)))
    if expression is sp.E:
        return arb(1).exp()
    if expression.func not in FUNCTIONS:
        raise Unsupported(expression.func)
    first, *others = (enclose(argument, values) for argument in expression.args)
    if expression.is_Pow:
        return (
            _integer_power(first, int(expression.exp)) if expression.exp.is_Integer else (others[0] * first.log()).exp()
        )
    for other in others:
        first = first + other if expression.is_Add else first * other
    if expression.is_Add or expression.is_Mul:
        return first
    return abs(first) if expression.func == sp.Abs else getattr(first, expression.func.__name__)()


def _integer_power(base: Any, exponent: int) -> Any:
    # Arb's own power of a ball around zero is NaN.
    result = arb(1)
    for _ in range(abs(exponent)):
        result = result * base
    return result if exponent >= 0 else 1 / result


def _ball(expression: sp.Expr, values: Balls) -> Any:
    with Precision(PRECISION_BITS):
        try:
            return enclose(expression, values)
        except Unsupported:
            return arb("nan")


def constant_sign(constant: sp.Expr) -> int:
    """0 stands for both zero and undecided: Arb's comparisons are False unless they are certain."""
    if constant.is_Rational:
        return int(sp.sign(constant))
    ball = _ball(constant, {})
    return int(ball > 0) - int(ball < 0)


@cache
def _sample_points(domain: tuple[Range, ...]) -> list[tuple[dict[sp.Symbol, sp.Expr], Balls]]:
    points = []
    for odds in _odds(len(domain)):
        point: dict[sp.Symbol, sp.Expr] = {}
        for (variable, *ends), (odd, sign) in zip(domain, odds, strict=True):
            lower, upper = (sp.sympify(end.xreplace(point)) for end in ends)
            if lower == -sp.oo:
                point[variable] = sign * odd if upper == sp.oo else upper - odd
            elif upper == sp.oo or constant_sign(upper - lower) == 1:
                point[variable] = lower + odd if upper == sp.oo else (lower + upper * odd) / (1 + odd)
            else:
                break
        else:
            points.append((point, {variable: _ball(value, {}) for variable, value in point.items()}))
    return points


def _odds(length: int) -> Iterator[tuple[tuple[sp.Rational, int], ...]]:
    choices = list(product(ODDS, (1, -1)))
    if length <= 1:
        yield from product(choices, repeat=length)
        return
    generator = random.Random(length)
    for _ in range(SAMPLE_POINTS):
        yield tuple(generator.choice(choices) for _ in range(length))


def find_violation(surplus: sp.Expr, domain: tuple[Range, ...], operator: str) -> dict[sp.Symbol, sp.Expr] | None:
    """A point of the domain where `surplus` is certainly negative (for "==": not zero; for "<": not positive)."""
    for point, balls in _sample_points(domain):
        value = _ball(surplus, balls)
        if value < 0 or (operator == "==" and value > 0):
            return point
        if operator in ("<", ">") and not value > 0 and surplus.xreplace(point) == 0:
            return point
    return None


def positive_on_box(expression: sp.Expr, domain: tuple[Range, ...]) -> bool:
    """Bisect the closed box until every piece's enclosure is positive. False means only that this did not happen."""
    used = [entry for entry in domain if expression.has(entry.variable)]
    if not used or not all(end.is_number and end.is_finite for _, *ends in used for end in ends):
        return False
    boxes = [[(_ball(lower, {}), _ball(upper, {})) for _, lower, upper in used]]
    for _ in range(MAX_BOXES):
        box = boxes.pop()
        value = _ball(
            expression, {entry.variable: low.union(high) for entry, (low, high) in zip(used, box, strict=True)}
        )
        if value < 0:
            return False
        if not value > 0:
            widest = max(range(len(box)), key=lambda index: float(box[index][1] - box[index][0]))
            low, high = box[widest]
            middle = ((low + high) / 2).mid()
            boxes += [[*box[:widest], half, *box[widest + 1 :]] for half in ((low, middle), (middle, high))]
        if not boxes:
            return True
    return False
