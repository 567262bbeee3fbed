"""Prove or refute a scalar relation on a whole domain, with SymPy for the algebra and Arb for the signs.

The domain is open; its closed ends follow by continuity wherever both sides are defined there. A statement must be in
the language of `language.py`, and both sides must be shown to be defined on the whole domain. The rules are:

- an identity holds if the difference simplifies to zero;
- after each variable is mapped onto (0, oo), a rational function has the sign of its factors' coefficients, or of a
  quadratic factor with no two roots; exp(t) is relaxed to 1 + t + s with s > 0;
- a function is non-negative if it is so at an end of an interval and monotone away from it, or concave and so at both.
  The end must be finite, and the function defined there for all values of the other variables: no limit is taken;
- on a bounded box, Arb may enclose the function above zero by bisection.

A refutation is a rational point at which Arb encloses the difference strictly on the wrong side.
"""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from typing import NamedTuple

import sympy as sp

from ...theory.claim import Range, Relation, Step
from ...theory.quantities import expand_definitions
from . import enclosure, language, positivity
from .positivity import Domain

MAX_DERIVATIVES = 2
# Derivatives swell; past this many operations the search for a proof stops, and the answer is "undecided".
MAX_OPERATIONS = 40


class Outcome(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class Proof(NamedTuple):
    outcome: Outcome
    counterexample: dict[str, str] | None = None


def prove_step(step: Step) -> Proof:
    return prove(step.relation, step.domain, step.cut_at)


@cache
def prove(relation: Relation, domain: Domain = (), cut_at: sp.Expr | None = None) -> Proof:
    """`cut_at` may give a value of the last variable at which to cut its interval in two."""
    hints = [] if cut_at is None else [cut_at]
    written = (relation.lhs, relation.rhs, *hints)
    readable = relation.rel_op in language.OPERATORS and all(language.is_expression(side, True) for side in written)
    domain = tuple(Range(variable, *map(expand_definitions, ends)) for variable, *ends in domain)
    if not (readable and language.is_domain(domain)):
        return Proof(Outcome.UNDECIDED)
    lhs, rhs = (expand_definitions(side).doit() for side in (relation.lhs, relation.rhs))
    missing = (lhs.free_symbols | rhs.free_symbols) - {entry.variable for entry in domain}
    if missing:
        raise ValueError(f"the domain has no range for {', '.join(sorted(map(str, missing)))}")
    surplus = lhs - rhs if relation.rel_op in (">", ">=") else rhs - lhs
    point = enclosure.find_violation(surplus, domain, relation.rel_op)
    if point is not None:
        return Proof(Outcome.REFUTED, {variable.name: str(value) for variable, value in point.items()})
    pieces = [domain] if cut_at is None or not domain else _cut(domain, len(domain) - 1, cut_at)
    # As written too, since the derivative of log(x) is defined where log(x) is not.
    if not (all(map(_ordered, pieces)) and all(_defined(side, domain) for side in (*written, lhs, rhs))):
        return Proof(Outcome.UNDECIDED)
    if relation.rel_op == "==":
        proved = positivity.is_zero(surplus, domain)
    elif relation.rel_op in ("<", ">"):
        proved = positivity.is_positive(surplus, domain) or enclosure.positive_on_box(surplus, domain)
    else:
        proved = all(
            _nonnegative(surplus, piece, MAX_DERIVATIVES) or enclosure.positive_on_box(surplus, piece)
            for piece in pieces
        )
    return Proof(Outcome.PROVED if proved else Outcome.UNDECIDED)


def _cut(domain: Domain, index: int, at: sp.Expr) -> list[Domain]:
    parts = (domain[index]._replace(upper=at), domain[index]._replace(lower=at))
    return [(*domain[:index], part, *domain[index + 1 :]) for part in parts]


def _ordered(domain: Domain) -> bool:
    """Every interval has defined ends, the lower one first, wherever the earlier variables are."""
    return language.is_domain(domain) and all(
        all(_defined(end, domain[:index]) for end in language.finite_ends(entry))
        and (len(language.finite_ends(entry)) < 2 or positivity.is_positive(entry.upper - entry.lower, domain[:index]))
        for index, entry in enumerate(domain)
    )


def _defined(expression: sp.Expr, domain: Domain, at: dict[sp.Symbol, sp.Expr] | None = None) -> bool:
    """No logarithm or root of a non-positive number, and no division by zero, anywhere on the domain.

    `at` fixes further variables. An expression of the language is continuous wherever it is defined in this sense.
    """
    if not language.is_expression(expression, derivatives=True):
        return False
    # Inner nodes come first, so a sign is asked only of what is already known to be defined.
    for node in sp.postorder_traversal(expression):
        whole_power = node.is_Pow and node.exp.is_Integer
        if (node.is_Pow or node.func == sp.log) and not (whole_power and node.exp > 0):
            sign = _sign(expand_definitions(node.args[0]).doit().xreplace(at or {}), domain)
            if sign == 0 or (sign < 0 and not whole_power):
                return False
    return True


@cache
def _sign(expression: sp.Expr, domain: Domain) -> int:
    """1 or -1 if the expression, which must be defined on the domain, has that strict sign throughout, else 0."""
    return next((sign for sign in (1, -1) if positivity.is_positive(sign * expression, domain)), 0)


def _nonnegative(expression: sp.Expr, domain: Domain, derivatives: int) -> bool:
    for absolute in expression.atoms(sp.Abs):
        argument = absolute.args[0]
        if sign := _sign(argument, domain):
            return _nonnegative(expression.xreplace({absolute: sign * argument}), domain, derivatives)
        indices = [index for index, entry in enumerate(domain) if entry.variable == argument]
        pieces = _cut(domain, indices[0], sp.S.Zero) if indices else []
        return bool(pieces) and all(
            _ordered(piece) and _nonnegative(expression, piece, derivatives) for piece in pieces
        )
    if positivity.is_nonnegative(expression, domain):
        return True
    if derivatives == 0 or sp.count_ops(expression) > MAX_OPERATIONS or not expression.has(sp.log, sp.exp, sp.tanh):
        return False
    return any(
        _monotone(candidate, domain, index, derivatives - 1)
        for index in reversed(range(len(domain)))
        if _is_free(domain, index) and expression.has(domain[index].variable)
        for candidate in _with_bare_logarithm(expression, domain, domain[index].variable)
    )


def _is_free(domain: Domain, index: int) -> bool:
    """No later interval depends on this variable, so it can move while the others stay."""
    return not any(end.has(domain[index].variable) for _, *ends in domain[index + 1 :] for end in ends)


def _with_bare_logarithm(expression: sp.Expr, domain: Domain, variable: sp.Symbol) -> Iterator[sp.Expr]:
    """The expression, or better, it divided by a logarithm's coefficient: then the derivative loses that logarithm."""
    for logarithm in sorted(expression.atoms(sp.log), key=sp.default_sort_key):
        if logarithm.has(variable):
            marker = sp.Dummy()
            coefficient = sp.factor(expression.xreplace({logarithm: marker}).diff(marker))
            if coefficient.has(variable) and not coefficient.has(marker) and (sign := _sign(coefficient, domain)):
                rest = sp.together(expression.xreplace({logarithm: 0}) / coefficient)
                yield sign * (logarithm + rest)
                return
    yield expression


def _monotone(expression: sp.Expr, domain: Domain, index: int, derivatives: int) -> bool:
    variable, lower, upper = domain[index]
    others = (*domain[:index], *domain[index + 1 :])
    if expression.has(sp.Abs) or not _defined(expression, domain):
        return False
    slope = expression.diff(variable)

    def holds_at(end: sp.Expr) -> bool:
        at = {variable: end}
        continuous = end in language.finite_ends(domain[index]) and _defined(expression, others, at)
        return continuous and _nonnegative(expression.xreplace(at), others, derivatives + 1)

    def possibly(candidate: sp.Expr) -> bool:
        return enclosure.find_violation(candidate, domain, "<=") is None

    for direction, end in ((1, lower), (-1, upper)):
        if possibly(direction * slope) and _nonnegative(direction * slope, domain, derivatives):
            return holds_at(end)
    bend = -slope.diff(variable)
    return possibly(bend) and _nonnegative(bend, domain, 0) and holds_at(lower) and holds_at(upper)
