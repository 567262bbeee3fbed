"""LaTeX for the very expressions that are checked."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .claim import Claim, Range
from .expressions import INERT_MAX, INERT_MIN
from .ordering import factor_rank, ordered_terms
from .own_quantities import OwnQuantity
from .quantities import DEFINITIONS, GLOSSARY, T, kappa

OPERATORS = {"<=": r"\le", ">=": r"\ge", "<": "<", ">": ">", "==": "="}


def _divides(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)


def _is_numeral(factor: sp.Expr) -> bool:
    """Whether it is printed with a digit first, which would run into a coefficient."""
    return bool(factor.is_Number or (factor.is_Pow and factor.base.is_Number and factor.exp != sp.S.Half))


class _Printer(LatexPrinter):  # type: ignore[misc]
    """Prints terms and factors in the paper's order, and 0.68 for 17/25."""

    def __init__(self, settings: dict[str, Any]) -> None:
        super().__init__(settings)
        # A bound's mutants share most of its parts.
        self._print = lru_cache(maxsize=8192, typed=True)(self._print)  # type: ignore[has-type]

    def _as_ordered_terms(self, expression: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return ordered_terms(super()._as_ordered_terms(expression, order))

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        return " ".join(
            rf"\left({self._print(factor)}\right)"
            if self._needs_mul_brackets(factor, first=index == 0, last=index == len(factors) - 1)
            else self._print(factor)
            for index, factor in enumerate(factors)
        )

    def _print_Mul(self, product: sp.Expr) -> str:
        coefficient, rest = product.as_coeff_Mul()
        factors = sorted(rest.as_ordered_factors(), key=factor_rank)
        if not coefficient.is_Rational or any(factor.is_Mul or _is_numeral(factor) for factor in factors):
            return str(super()._print_Mul(product))
        if coefficient < 0:
            return f"- {self._fraction(-coefficient, factors)}"
        return self._fraction(coefficient, factors)

    def _fraction(self, coefficient: sp.Rational, factors: list[sp.Expr]) -> str:
        above = [factor for factor in factors if not _divides(factor)]
        below = [factor.base**-factor.exp for factor in factors if _divides(factor)]
        if not below and coefficient.q >= 10 and 10**6 % coefficient.q == 0:
            return f"{float(coefficient):.15g} {self._side_by_side(above)}"
        if not below and coefficient.q == 1:
            return self._side_by_side([coefficient] * (coefficient != 1) + above)
        # As in the paper, a closing bracket stands beside the fraction, and so does all that only a number divides.
        beside: list[sp.Expr] = []
        if len(above) > 1 and self._is_bracket(above[-1]) and (below or len(above) == 2):
            above, beside = above[:-1], above[-1:]
        elif len(above) > 1 and not below:
            above, beside = [], above
        top, bottom = self._storey(coefficient.p, above), self._storey(coefficient.q, below)
        return rf"\frac{{{top}}}{{{bottom}}} {self._side_by_side(beside)}".rstrip()

    def _storey(self, number: int, factors: list[sp.Expr]) -> str:
        """A numerator or a denominator. A sum that fills it needs no brackets."""
        parts = factors if number == 1 and factors else [sp.Integer(number), *factors]
        return self._side_by_side(parts) if len(parts) > 1 else str(self._print(parts[0]))

    def _is_bracket(self, factor: sp.Expr) -> bool:
        base = factor.base if factor.is_Pow else factor
        return bool(base.is_Add or (base.is_Symbol and self._print(base).startswith("[")))

    def _print_Pow(self, power: sp.Expr) -> str:
        if power.exp.is_Rational and power.exp.q > 2 and power.exp > 0:
            base = self._print(power.base)
            bare = power.base.is_Symbol and "^" not in base
            return (base if bare else rf"\left({base}\right)") + f"^{{{power.exp}}}"
        return str(super()._print_Pow(power))

    def _print_log(self, call: sp.Expr, exp: str | None = None) -> str:
        if exp is None and call.args == (T,):
            return r"\log T"
        return str(super()._print_log(call, exp))

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if call.func not in (INERT_MIN, INERT_MAX):
            return str(super()._print_Function(call, exp))
        text = rf"\{call.func.__name__}\left({', '.join(map(self._print, call.args))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return str(super()._print_Symbol(symbol, style)).replace("_{star}", "_{*}")


@cache
def _printer(generic: bool) -> _Printer:
    """Outside Cox cohorts the paper writes kappa with a bar."""
    names = {symbol: own.latex for symbol, own in GLOSSARY.items()} | ({kappa: r"\bar{\kappa}"} if generic else {})
    return _Printer({"symbol_names": names, "parenthesize_super": False})


def latex(formula: Any, claim: Claim) -> str:
    """An expression or a relation."""
    if formula.is_Relational:
        return f"{latex(formula.lhs, claim)} {OPERATORS[formula.rel_op]} {latex(formula.rhs, claim)}"
    return str(_printer(claim.setting in ("law", "mixture") or claim.id.startswith("3.")).doprint(formula))


def plain(relation: Any) -> str:
    """As `coxcert probe` reads it."""
    return f"{relation.lhs} {relation.rel_op} {relation.rhs}"


def domain_latex(domain: Iterable[Range], claim: Claim) -> list[str]:
    def interval(variable: str, lower: sp.Expr, upper: sp.Expr) -> str:
        if lower == -sp.oo and upper == sp.oo:
            return rf"{variable} \in \mathbb{{R}}"
        if upper == sp.oo:
            return f"{variable} > {latex(lower, claim)}"
        return f"{latex(lower, claim)} < {variable} < {latex(upper, claim)}"

    return [interval(latex(variable, claim), lower, upper) for variable, lower, upper in domain]


def symbols_of(claim: Claim) -> list[sp.Symbol]:
    """The symbols in the claim's relations, and in the definitions of those."""
    relations = (*claim.conclusions, *claim.hypotheses.values(), *claim.schedule, *claim.predictions)
    found = set().union(*(formula.free_symbols for formula in relations))
    while more := set().union(*(DEFINITIONS[symbol].free_symbols for symbol in found & DEFINITIONS.keys())) - found:
        found |= more
    return sorted(found, key=lambda symbol: symbol.name.lower())


def describe(claim: Claim) -> dict[str, Any]:
    """The claim as JSON, for a page."""
    symbols = symbols_of(claim)
    variables = {entry.variable for entry in claim.domain}
    return {
        "id": claim.id,
        "number": claim.number,
        "title": claim.title,
        "ours": claim.ours,
        "yours": claim.yours,
        "restated_in": list(claim.restated_in),
        "rests_on": list(claim.rests_on),
        "operator": claim.statement.rel_op,
        "sides": [latex(claim.lhs, claim), latex(claim.rhs, claim)],
        "also": [latex(conclusion, claim) for conclusion in claim.also],
        "schedule": [latex(relation, claim) for relation in claim.schedule],
        "predictions": [latex(relation, claim) for relation in claim.predictions],
        "given": [fact.text for fact in claim.given],
        "shows": [fact.text for fact in claim.shows],
        "predicted": claim.predicted,
        "needless": list(claim.needless),
        "narrower": claim.narrowings,
        "domain": domain_latex(claim.domain, claim),
        "definitions": [f"{latex(s, claim)} = {latex(DEFINITIONS[s], claim)}" for s in symbols if s in DEFINITIONS],
        "symbols": [
            {"name": s.name, "latex": latex(s, claim), "meaning": GLOSSARY.get(s, s).meaning}
            for s in symbols
            if (s in GLOSSARY or isinstance(s, OwnQuantity)) and s not in variables
        ],
    }
