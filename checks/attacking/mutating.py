"""Mutants that are generated from a record. One that survives shows where the bound has slack."""

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Literal, NamedTuple

import sympy as sp

from ...theory import quantities as Q
from ...theory.arithmetic import WORKING_DIGITS, arithmetic
from ...theory.claim import Claim
from ...theory.expressions import INERT_MAX, INERT_MIN, evaluate

NUDGE = sp.Rational(999, 1000)
# These lie between 0 and 1, so they are frozen and capped inside that range.
FRACTIONS = dict.fromkeys((Q.rho, Q.r, Q.q, Q.c, Q.eta), sp.Rational(1, 100))
# Far enough out that only an instance of the far regimes tells the mutant from the bound.
CAPS = {Q.K: 32, Q.m: 32, Q.failure_times: 32, Q.kappa: 10**10, Q.L_q: 10**10} | FRACTIONS
FLOORS = {Q.rho: sp.Rational(1, 10**10)}
USUAL_CAP = sp.Integer(1000)


class Generated(NamedTuple):
    """`subject` is the symbol or the term that was changed, and `change` says how, in plain text.

    `within` is the sum that a term was dropped from, where the term alone would not tell.
    """

    kind: Literal["constant", "frozen", "capped", "dropped"]
    subject: sp.Expr
    change: str
    rhs: sp.Expr
    within: sp.Expr | None = None


@cache
def generated_mutants(claim: Claim) -> list[Generated]:
    """Derived constants such as V are written out first, so that the symbols and terms within them are reached too."""
    rhs, upper = Q.expand_definitions(claim.rhs), claim.statement.rel_op not in (">", ">=")
    nudged = claim.rhs * NUDGE if upper else claim.rhs / NUDGE
    candidates = [Generated("constant", claim.rhs, f"{'lowered' if upper else 'raised'} by 0.1%", nudged)]
    for symbol in sorted(rhs.free_symbols, key=lambda symbol: symbol.name.lower()):
        candidates += _held(rhs, symbol, upper)
    drops = list(_without_a_term(rhs))
    times = Counter(term for term, _, _ in drops)
    for term, whole, rest in drops:
        within = whole if term.is_number or times[term] > 1 else None
        text = f"without {term}" + ("" if within is None else f" in {within}")
        candidates.append(Generated("dropped", term, text, rest, within))
    distinct: dict[sp.Expr, Generated] = {}
    for mutant in candidates:
        if mutant.rhs not in (rhs, claim.rhs):
            distinct.setdefault(mutant.rhs, mutant)
    return list(distinct.values())


def _held(rhs: sp.Expr, symbol: sp.Symbol, upper: bool) -> Iterator[Generated]:
    value = FRACTIONS.get(symbol, sp.S.One)
    yield Generated("frozen", symbol, f"{symbol} frozen at {float(value):g}", rhs.xreplace({symbol: value}))
    # The cap goes on the side where it makes the bound stricter.
    if _grows(rhs, symbol) == upper:
        limit = sp.sympify(CAPS.get(symbol, USUAL_CAP))
        capped, text = INERT_MIN(symbol, limit), f"{symbol} capped at {float(limit):g}"
    else:
        limit = FLOORS.get(symbol, 1 / USUAL_CAP)
        capped, text = INERT_MAX(symbol, limit), f"1/{symbol} capped at {float(1 / limit):g}"
    yield Generated("capped", symbol, text, rhs.xreplace({symbol: capped}))


def _grows(rhs: sp.Expr, symbol: sp.Symbol) -> bool:
    """Judged at the first of a few plain points where the bound is defined and moves."""
    # Stand-ins, since a user's quantity would be measured and not read.
    stand_ins = {own: sp.Symbol(f"s{index}") for index, own in enumerate(sorted(rhs.free_symbols, key=str))}
    formula, math = rhs.xreplace(stand_ins), arithmetic(WORKING_DIGITS)
    name, rng = stand_ins[symbol].name, random.Random(0)
    for attempt in range(40):
        point = {one.name: rng.choice((0.01, 0.3, 30.0)) if attempt else 0.3 for one in stand_ins.values()}
        with suppress(ArithmeticError):
            before, after = (
                evaluate(formula, SimpleNamespace(math=math, **point | {name: value}))
                for value in (point[name], 2 * point[name])
            )
            if before != after:
                return bool(after > before)
    return True


def _without_a_term(node: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each term of each sum, at any depth, with that sum and the formula without it."""
    for index, argument in enumerate(node.args):
        before, after = node.args[:index], node.args[index + 1 :]
        if node.is_Add:
            yield argument, node, node.func(*before, *after)
        for term, whole, rest in _without_a_term(argument):
            # SymPy refuses the minimum of a division by zero.
            with suppress(ValueError):
                yield term, whole, node.func(*before, rest, *after)
