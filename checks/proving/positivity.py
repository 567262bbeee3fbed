"""The prover's algebraic rules: signs read off coefficients, once every variable ranges over (0, oo) or the reals."""

from functools import cache

import sympy as sp

from ...theory.claim import Range
from . import polynomials
from .enclosure import constant_sign

Domain = tuple[Range, ...]


@cache
def _orthant(domain: Domain) -> dict[sp.Symbol, sp.Expr]:
    """Each variable as a function of fresh ones, which together sweep the open domain exactly."""
    images: dict[sp.Symbol, sp.Expr] = {}
    for variable, *ends in domain:
        lower, upper = (end.xreplace(images) for end in ends)
        fresh = sp.Symbol(f"{variable.name}'", positive=True)
        if lower == -sp.oo:
            images[variable] = variable if upper == sp.oo else upper - fresh
        else:
            images[variable] = lower + fresh if upper == sp.oo else sp.factor((lower + upper * fresh) / (1 + fresh))
    return images


@cache
def _split_logarithm(argument: sp.Expr) -> sp.Expr:
    """A factored argument lets SymPy split a logarithm, which it does only over factors known to be positive."""
    return sp.expand_log(sp.log(sp.factor(argument)), factor=True)


def _on_orthant(expression: sp.Expr, domain: Domain) -> sp.Expr:
    mapped = expression.xreplace(_orthant(domain)).rewrite(sp.tanh, sp.exp)
    return mapped.replace(sp.log, _split_logarithm)


def is_zero(expression: sp.Expr, domain: Domain) -> bool:
    if expression == 0 or sp.expand(sp.numer(sp.together(expression))) == 0:
        return True
    if not expression.has(sp.log, sp.exp, sp.tanh, sp.Pow):
        return False
    return bool(sp.expand(sp.numer(sp.together(sp.expand_log(_on_orthant(expression, domain))))) == 0)


def is_positive(expression: sp.Expr, domain: Domain) -> bool:
    return _has_sign(expression, domain, strict=True)


def is_nonnegative(expression: sp.Expr, domain: Domain) -> bool:
    return _has_sign(expression, domain, strict=False)


@cache
def _has_sign(expression: sp.Expr, domain: Domain, strict: bool) -> bool:
    if not expression.free_symbols:
        return constant_sign(expression) == 1 or (not strict and is_zero(expression, ()))
    return polynomials.has_sign(_without_functions(_on_orthant(expression, domain)), strict)


def _without_functions(expression: sp.Expr) -> sp.Expr:
    """Replace exponentials, logarithms, roots and absolute values by variables whose ranges hold their values."""
    expression = expression.replace(sp.exp, lambda argument: sp.expand_power_exp(sp.exp(sp.expand(argument))))
    replacements = {}
    exponents: dict[sp.Expr, list[sp.Expr]] = {}
    for node in expression.atoms(sp.exp):
        if node.free_symbols:
            exponents.setdefault(node.args[0].as_coeff_Mul()[1], []).append(node)
    for index, (base, nodes) in enumerate(sorted(exponents.items(), key=sp.default_sort_key)):
        unit = sp.gcd_list([abs(node.args[0].as_coeff_Mul()[0]) for node in nodes])
        slack = sp.Symbol(f"exp'{index}", positive=True)
        value = 1 + unit * base + slack if base.is_Symbol and base.is_positive else slack
        replacements.update({node: value ** (node.args[0].as_coeff_Mul()[0] / unit) for node in nodes})
    expression = expression.xreplace(replacements)
    for index, node in enumerate(sorted(expression.atoms(sp.log, sp.Abs, sp.Pow), key=sp.default_sort_key)):
        if not node.free_symbols or (node.is_Pow and node.exp.is_Integer):
            continue
        if node.is_positive:
            replacements[node] = sp.Symbol(f"positive'{index}", positive=True)
        elif node.func == sp.Abs:
            replacements[node] = sp.Symbol(f"abs'{index}", real=True) ** 2
    return expression.xreplace(replacements)
