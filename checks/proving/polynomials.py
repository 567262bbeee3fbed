"""The sign of a rational function whose variables range over (0, oo) or the reals, with FLINT for the algebra."""

import math
from functools import reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from .enclosure import constant_sign

Polynomial = Any
Quotient = tuple[Polynomial, Polynomial]
POLYA_POWER = 6
# The discriminants of a longer polynomial grow too fast, and "undecided" is the better answer.
MAX_TERMS = 60


def _leaves(node: sp.Expr) -> set[sp.Expr]:
    if node.is_Add or node.is_Mul:
        return set().union(*map(_leaves, node.args))
    if node.is_Pow and node.exp.is_Integer:
        return _leaves(node.base)
    return set() if node.is_Rational else {node}


def has_sign(expression: sp.Expr, strict: bool) -> bool:
    """Whether it was shown to be positive, or without `strict` non-negative, wherever it is defined."""
    leaves = sorted(_leaves(expression), key=sp.default_sort_key)
    variables = [leaf for leaf in leaves if leaf.free_symbols]
    if not all(variable.is_Symbol for variable in variables):
        return False
    ring = Ring(variables, [leaf for leaf in leaves if not leaf.free_symbols])
    try:
        numerator, denominator = ring.quotient(expression)
    except ZeroDivisionError:
        return False
    sign = ring.sign(denominator, True) or ring.sign(denominator, False)
    return bool(sign) and ring.sign(sign * numerator, strict) == 1


class Ring:
    """Irrational constants are carried as further variables, and put back where a coefficient's sign is asked."""

    def __init__(self, variables: list[sp.Symbol], constants: list[sp.Expr]) -> None:
        self.variables, self.constants = variables, constants
        self.context = fmpq_mpoly_ctx.get(("v", max(1, len(variables) + len(constants))), "lex")
        self.generators = dict(zip((*variables, *constants), self.context.gens(), strict=False))

    def quotient(self, node: sp.Expr) -> Quotient:
        """In lowest terms. Its denominator divides those written, so it is not zero where they are not."""
        one = self.context.constant(1)
        if node.is_Rational:
            return one * fmpq(int(node.p), int(node.q)), one
        if node in self.generators:
            return self.generators[node], one
        if node.is_Pow:
            top, bottom = self.quotient(node.base)[:: 1 if node.exp > 0 else -1]
            if bottom == 0:
                raise ZeroDivisionError
            return top ** abs(int(node.exp)), bottom ** abs(int(node.exp))

        def joined(first: Quotient, second: Quotient) -> Quotient:
            top = first[0] * second[0] if node.is_Mul else first[0] * second[1] + second[0] * first[1]
            bottom = first[1] * second[1]
            common = top.gcd(bottom)
            return top / common, bottom / common

        return reduce(joined, map(self.quotient, node.args))

    def _coefficients(self, polynomial: Polynomial) -> dict[tuple[int, ...], sp.Expr]:
        """Those that are not zero, by the variables' powers."""
        count, parts = len(self.variables), dict[tuple[int, ...], list[sp.Expr]]()
        for powers, number in polynomial.terms():
            factors = (constant ** int(power) for constant, power in zip(self.constants, powers[count:], strict=False))
            term = math.prod(factors, start=sp.Rational(int(number.p), int(number.q)))
            parts.setdefault(tuple(map(int, powers[:count])), []).append(term)
        return {powers: total for powers, terms in parts.items() if (total := sp.Add(*terms)) != 0}

    def sign(self, polynomial: Polynomial, strict: bool) -> int:
        """1 if it is positive (without `strict`: non-negative) throughout, -1 if negative, 0 if that was not shown."""
        coefficients = self._coefficients(polynomial)
        if not coefficients:
            return 0 if strict else 1
        if (sign := self._coefficient_sign(coefficients, strict)) or not any(map(any, coefficients)):
            return sign
        if len(polynomial) > MAX_TERMS:
            return 0
        content, factors = polynomial.factor()
        if sum(power for _, power in factors) > 1:
            return (1 if content > 0 else -1) * self._product_sign(factors, strict)
        return self._quadratic_sign(polynomial, strict) or self._polya_sign(polynomial, strict)

    def _product_sign(self, factors: list[tuple[Polynomial, int]], strict: bool) -> int:
        sign = 1
        for base, power in factors:
            if power % 2 == 1:
                sign *= self.sign(base, strict)
            elif strict:
                sign *= abs(self.sign(base, strict))
        return sign

    def _coefficient_sign(self, coefficients: dict[tuple[int, ...], sp.Expr], strict: bool) -> int:
        real = [index for index, variable in enumerate(self.variables) if not variable.is_positive]
        if any(powers[index] % 2 for powers in coefficients for index in real):
            return 0
        if strict and all(any(powers[index] for index in real) for powers in coefficients):
            return 0
        signs = set(map(constant_sign, coefficients.values()))
        return signs.pop() if len(signs) == 1 else 0

    def _quadratic_sign(self, polynomial: Polynomial, strict: bool) -> int:
        for index, degree in enumerate(polynomial.degrees()[: len(self.variables)]):
            if degree == 2:
                slope = polynomial.derivative(index)
                a, b, c = slope.derivative(index) / 2, slope.subs({index: 0}), polynomial.subs({index: 0})
                if (sign := self.sign(a, True)) and self.sign(4 * a * c - b**2, strict) == 1:
                    return sign
        return 0

    def _polya_sign(self, polynomial: Polynomial, strict: bool) -> int:
        """Multiplying by powers of 1 + t keeps the sign, and can make it show in the coefficients."""
        used = (variable for variable, degree in zip(self.variables, polynomial.degrees(), strict=False) if degree > 0)
        positive = [self.generators[variable] for variable in used if variable.is_positive]
        if not 0 < len(positive) <= 2:
            return 0
        raised = math.prod(((1 + t) ** POLYA_POWER for t in positive), start=polynomial)
        return self._coefficient_sign(self._coefficients(raised), strict)
