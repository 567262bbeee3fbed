"""The prover's algebraic rules: signs read off coefficients, once every variable ranges over (0, oo) or the reals."""

from functools import cache

import sympy as sp

from ...theory.claim import Range
from .enclosure import constant_sign

Domain = tuple[Range, ...]
POLYA_POWER = 6
# Factoring a longer polynomial can take minutes, and "undecided" is the better answer.
MAX_TERMS = 60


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


def _on_orthant(expression: sp.Expr, domain: Domain) -> sp.Expr:
    mapped = expression.xreplace(_orthant(domain)).rewrite(sp.tanh, sp.exp)
    # A factored argument lets SymPy split a logarithm, which it does only over factors known to be positive.
    return mapped.replace(sp.log, lambda argument: sp.expand_log(sp.log(sp.factor(argument)), factor=True))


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
    rational = _without_functions(_on_orthant(expression, domain))
    if rational is None:
        return False
    numerator, denominator = sp.fraction(sp.together(rational))
    sign = _polynomial_sign(denominator, True) or _polynomial_sign(denominator, False)
    return bool(sign) and _polynomial_sign(sign * numerator, strict) == 1


def _without_functions(expression: sp.Expr) -> sp.Expr | None:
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
    expression = expression.xreplace(replacements)
    return expression if expression.is_rational_function(*expression.free_symbols) else None


def _polynomial_sign(polynomial: sp.Expr, strict: bool) -> int:
    """1 if it is positive (without `strict`: non-negative) throughout, -1 if negative, 0 if that was not shown."""
    expanded = sp.expand(polynomial)
    if expanded == 0:
        return 0 if strict else 1
    if not expanded.free_symbols:
        return constant_sign(expanded)
    if sign := _coefficient_sign(expanded, strict):
        return sign
    if len(sp.Add.make_args(expanded)) > MAX_TERMS:
        return 0
    factored = sp.factor(expanded)
    if factored.is_Mul or factored.is_Pow:
        factors = [
            factor.as_base_exp() if factor.free_symbols else (factor, 1) for factor in sp.Mul.make_args(factored)
        ]
        return _product_sign(factors, strict)
    return _quadratic_sign(expanded, strict) or _polya_sign(expanded, strict)


def _product_sign(factors: list[tuple[sp.Expr, sp.Expr]], strict: bool) -> int:
    sign = 1
    for base, power in factors:
        if power % 2 == 1:
            sign *= _polynomial_sign(base, strict)
        elif strict:
            sign *= abs(_polynomial_sign(base, strict))
    return sign


def _coefficient_sign(polynomial: sp.Expr, strict: bool) -> int:
    variables = sorted(polynomial.free_symbols, key=str)
    real = [index for index, variable in enumerate(variables) if not variable.is_positive]
    terms = sp.Poly(polynomial, *variables).terms()
    if any(powers[index] % 2 for powers, _ in terms for index in real):
        return 0
    if strict and all(any(powers[index] for index in real) for powers, _ in terms):
        return 0
    signs = {constant_sign(coefficient) for _, coefficient in terms}
    return signs.pop() if len(signs) == 1 else 0


def _quadratic_sign(polynomial: sp.Expr, strict: bool) -> int:
    for variable in sorted(polynomial.free_symbols, key=str):
        coefficients = sp.Poly(polynomial, variable).all_coeffs()
        if len(coefficients) == 3:
            a, b, c = coefficients
            if (sign := _polynomial_sign(a, True)) and _polynomial_sign(4 * a * c - b**2, strict) == 1:
                return sign
    return 0


def _polya_sign(polynomial: sp.Expr, strict: bool) -> int:
    """Multiplying by powers of 1 + t keeps the sign, and can make it show in the coefficients."""
    positive = [variable for variable in polynomial.free_symbols if variable.is_positive]
    if not 0 < len(positive) <= 2:
        return 0
    return _coefficient_sign(sp.expand(polynomial * sp.prod((1 + t) ** POLYA_POWER for t in positive)), strict)
