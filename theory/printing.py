"""LaTeX for the very expressions that are checked."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

from .claim import Claim, Range
from .expressions import INERT_MAX, INERT_MIN
from .own_quantities import OwnQuantity
from .quantities import DEFINITIONS, GLOSSARY, kappa

OPERATORS = {"<=": r"\le", ">=": r"\ge", "<": "<", ">": ">", "==": "="}
_NAMES = {symbol: quantity.latex for symbol, quantity in GLOSSARY.items()}
_GENERIC_NAMES = _NAMES | {kappa: r"\bar{\kappa}"}


class _Printer(LatexPrinter):  # type: ignore[misc]
    """Prints sums as people write them, 1 - x and not -x + 1, and 0.68 for 17/25."""

    def _as_ordered_terms(self, expression: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return sorted(super()._as_ordered_terms(expression, order), key=lambda term: term.could_extract_minus_sign())

    def _print_Mul(self, product: sp.Expr) -> str:
        coefficient, rest = product.as_coeff_Mul()
        if coefficient.is_Rational and coefficient.q >= 10 and 10**6 % coefficient.q == 0:
            return f"{float(coefficient):g} {self.parenthesize(rest, PRECEDENCE['Mul'], strict=True)}"
        return str(super()._print_Mul(product))

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if call.func not in (INERT_MIN, INERT_MAX):
            return str(super()._print_Function(call, exp))
        text = rf"\{call.func.__name__}\left({', '.join(map(self._print, call.args))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return str(super()._print_Symbol(symbol, style)).replace("_{star}", "_{*}")


def latex(formula: Any, claim: Claim) -> str:
    """An expression or a relation. Outside Cox cohorts the paper writes kappa with a bar."""
    if formula.is_Relational:
        return f"{latex(formula.lhs, claim)} {OPERATORS[formula.rel_op]} {latex(formula.rhs, claim)}"
    generic = claim.setting in ("law", "mixture") or claim.id.startswith("3.")
    return str(
        _Printer({"symbol_names": _GENERIC_NAMES if generic else _NAMES, "parenthesize_super": False}).doprint(formula)
    )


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
