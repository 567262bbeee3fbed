"""Formulas are printed in the paper's order, and still say what is checked."""

import re

import pytest
import sympy as sp
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

from coxcert.theory import printing
from coxcert.theory.claims import CLAIMS
from coxcert.theory.quantities import DEFINITIONS, T, X, kappa, rho

# Right sides as the paper has them, but for its kinds of brackets and the subscripts of X_0, r_T and K_T.
AS_IN_THE_PAPER = {
    "3.2/recursion": r"(1-\mu\eta)\|z-z_\rho\|_P^2+2\eta^2V",
    "3.2/constant-step": r"e^{-\mu\eta T}D^2+\frac{2\eta V}{\mu}",
    "3.2/rate": r"\frac{D^2}{T^2}+\frac{4V\log T}{\mu^2T}",
    "4.1/gradient": r"X(L_q^2r_\delta^2+4\rho\kappa)",
    "4.1/curvature": r"X^2(\frac52L_q^2r_\delta^2+20\rho\kappa)",
    "4.1/distance": r"\frac X\nu(L_q^2r_\delta^2+4\rho\kappa)",
    "A.2/expected-smoothness": r"\frac{4C}{\rho}[G_\rho(z)-G_\rho(z_\rho)]+2V",
    "B.1/hessian": r"5X^2L_qr_\delta",
    "B.2/reweighting": r"\frac14\operatorname{osc}(f)\operatorname{osc}(a)",
    "B.4/gradient": r"3X\rho\bar\kappa",
    "B.8/objective": r"(\lambda+X^2)(\frac{D^2}{T^2}+\frac{4V_T\log T}{\mu^2T}"
    r"+\frac{X^2}{\nu^2}(L_q^2r_\delta^2+4\rho_T\kappa)^2)",
}
DEFINED_IN_THE_PAPER = (r"C=L_R+KH+\frac K4(G^2+1)", r"V=2G_R^2+2K+8K\bar\kappa(G^2+1)", "L_J=L_R+H+G^2")


def bare(latex):
    return re.sub(r"\\left|\\right|[{} ]", "", latex)


def test_the_order_is_the_papers():
    printed = {name: bare(printing.describe(CLAIMS[name])["sides"][1]) for name in AS_IN_THE_PAPER}
    assert printed == {name: bare(latex) for name, latex in AS_IN_THE_PAPER.items()}
    assert set(map(bare, DEFINED_IN_THE_PAPER)) <= set(map(bare, printing.describe(CLAIMS["3.3/rate"])["definitions"]))


def read_back(expression):
    """The value of the printed text at a point, and the expression's own."""
    symbols = sorted(expression.free_symbols, key=str)
    point = {symbol: sp.Rational(index + 2, 29) for index, symbol in enumerate(symbols)}
    text = printing._Printer({"symbol_names": {s: f"({value})" for s, value in point.items()}}).doprint(expression)
    for old, new in (
        (r"\log T", f"log({point.get(T)})"),
        *((r"\left|", "Abs("), (r"\right|", ")"), (r"\left", ""), (r"\right", ""), (r"\cdot", "*")),
        *((r"\frac", ""), ("}{", ")/("), ("e^", "E^"), ("^", "**"), ("{", "("), ("}", ")"), ("\\", "")),
    ):
        text = text.replace(old, new)
    found = parse_expr(text, transformations=(*standard_transformations, implicit_multiplication))
    return complex(found), complex(expression.xreplace(point))


def test_a_printed_formula_has_the_value_of_its_expression():
    sides = {side for claim in CLAIMS.values() for one in claim.conclusions for side in one.args}
    awkward = {-X * (rho + 1) / 3, -(X**2) / (rho + kappa), 3 * 2**X, 1 / (2 * sp.cbrt(X + 1)), X * sp.log(T) ** 2 / 20}
    readable = [
        expression
        for expression in sides | set(DEFINITIONS.values()) | awkward
        if not (expression.is_Atom or expression.has(sp.Derivative, sp.ceiling))
    ]
    assert len(readable) > 60
    for expression in readable:
        found, expected = read_back(expression)
        assert found == pytest.approx(expected, rel=1e-12), expression
