"""Read a typed bound. The text is parsed into a tree and rebuilt from a whitelist; it is never evaluated."""

import ast
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import sympy as sp

from ...cohorts.support.errors import InputError, unknown_name
from ...theory import quantities as Q
from ...theory.claim import Claim
from ...theory.expressions import INERT_MAX, INERT_MIN
from ...theory.printing import symbols_of

MAX_CHARACTERS = 500
MAX_NODES = 300
MAX_DEPTH = 30
MAX_DECIMAL_EXPONENT = 100
FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt, "tanh": sp.tanh, "min": INERT_MIN, "max": INERT_MAX}
# Beyond the claim's own symbols, a bound may use the other constants of its kind of instance.
_COX = (Q.X, Q.L_q, Q.r, Q.delta, Q.q, Q.epsilon, Q.rho, Q.kappa, Q.K, Q.N, Q.m, Q.M, Q.ridge)
EXTRA_SYMBOLS = {
    "law": (Q.X, Q.rho, Q.kappa),
    "mixture": (Q.rho, Q.kappa, Q.K, Q.B, Q.G, Q.H, Q.G_R, Q.L_R, Q.ridge),
    "cox": _COX,
    "cox-box": _COX,
    "cox-fit": (Q.X, Q.N, Q.m, Q.ridge),
}
# Nothing is simplified on the way in, so that 9**9**9 costs SymPy nothing.
_BINARY: dict[type, Callable[[Any, Any], sp.Expr]] = {
    ast.Add: lambda a, b: sp.Add(a, b, evaluate=False),
    ast.Sub: lambda a, b: sp.Add(a, _negative(b), evaluate=False),
    ast.Mult: lambda a, b: sp.Mul(a, b, evaluate=False),
    ast.Div: lambda a, b: sp.Mul(a, sp.Pow(b, -1, evaluate=False), evaluate=False),
    ast.Pow: lambda a, b: sp.Pow(a, b, evaluate=False),
}


def _negative(value: sp.Expr) -> sp.Expr:
    return -value if value.is_Rational else sp.Mul(-1, value, evaluate=False)


def known_symbols(claim: Claim) -> dict[str, sp.Symbol]:
    symbols = [*symbols_of(claim), *EXTRA_SYMBOLS.get(claim.setting, ())]
    return {symbol.name: symbol for symbol in sorted(symbols, key=lambda symbol: symbol.name.lower())}


def parse_bound(text: str, claim: Claim) -> sp.Expr:
    """Numbers, the claim's symbols, + - * / ** (or ^), and the functions in `FUNCTIONS`."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"The bound has {len(text)} characters; the limit is {MAX_CHARACTERS}.")
    source = " ".join(text.replace("^", "**").split())
    try:
        tree = ast.parse(source, mode="eval").body if "#" not in source else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if tree is None:
        raise InputError(
            f"The bound '{text}' is not a formula. Write it like 1.9*X*rho*kappa, with * for every product."
        )
    if sum(isinstance(node, ast.expr) for node in ast.walk(tree)) > MAX_NODES:
        raise InputError(f"The bound is too large; the limit is {MAX_NODES} numbers, names and operations.")
    return _rebuild(tree, source, known_symbols(claim), MAX_DEPTH)


def _rebuild(node: ast.expr, source: str, symbols: dict[str, sp.Symbol], depth: int) -> sp.Expr:
    if depth == 0:
        raise InputError(f"The bound is nested too deeply; the limit is {MAX_DEPTH} levels.")

    def child(other: ast.expr) -> sp.Expr:
        return _rebuild(other, source, symbols, depth - 1)

    written = ast.get_source_segment(source, node) or ""
    match node:
        case ast.Constant(value=value) if type(value) in (int, float):
            try:
                number = Decimal(value) if isinstance(value, int) else Decimal(written)
            except InvalidOperation:
                number = None
            if number is None or abs(number.adjusted()) > MAX_DECIMAL_EXPONENT:
                raise InputError(
                    f"The number {written} is outside the limits 1e-{MAX_DECIMAL_EXPONENT} to 1e{MAX_DECIMAL_EXPONENT}."
                )
            return sp.Rational(*Fraction(number).as_integer_ratio())
        case ast.Name(id=name):
            if name not in symbols:
                raise unknown_name("symbol", name, symbols)
            return symbols[name]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _negative(child(operand)) if isinstance(sign, ast.USub) else child(operand)
        case ast.BinOp(left=left, op=binary, right=right) if type(binary) in _BINARY:
            return _BINARY[type(binary)](child(left), child(right))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise unknown_name("function", name, FUNCTIONS)
            several = name in ("min", "max")
            if len(arguments) < 2 if several else len(arguments) != 1:
                raise InputError(f"{name} takes {'two or more arguments' if several else 'one argument'}: {written}")
            return FUNCTIONS[name](*map(child, arguments), evaluate=False)
    raise InputError(
        f"'{written}' is not allowed in a bound. Use numbers, + - * / **, the functions {', '.join(FUNCTIONS)} "
        f"and the symbols {', '.join(symbols)}."
    )
