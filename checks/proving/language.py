"""What the prover reads. Its rules are sound for these expressions only, so anything else is left undecided."""

import sympy as sp

from ...theory.claim import Range

OPERATORS = ("==", "<", "<=", ">", ">=")
FUNCTIONS = (sp.Add, sp.Mul, sp.Pow, sp.Abs, sp.exp, sp.log, sp.tanh)


def is_variable(node: sp.Basic) -> bool:
    """Real and no more: SymPy would use a further assumption, whatever the range. Primed names are the prover's own."""
    return type(node) is sp.Symbol and node.name.isidentifier() and node == sp.Symbol(node.name, real=True)


def is_expression(node: sp.Basic, derivatives: bool = False) -> bool:
    """Rationals, e and variables under `FUNCTIONS`, and if asked, derivatives of those of a whole order."""
    if derivatives and type(node) is sp.Derivative:
        orders = all(is_variable(variable) and order.is_Integer for variable, order in node.variable_count)
        return orders and not node.has(sp.Abs) and is_expression(node.expr, derivatives)
    if type(node) not in FUNCTIONS:
        return isinstance(node, sp.Rational) or node is sp.E or is_variable(node)
    # A logarithm to another base has a second argument, which no rule looks at.
    plain = type(node) is not sp.log or len(node.args) == 1
    return plain and all(is_expression(argument, derivatives) for argument in node.args)


def is_domain(domain: tuple[Range, ...]) -> bool:
    """Distinct variables, each between expressions in the earlier ones or unbounded."""
    earlier: set[sp.Symbol] = set()
    for entry in domain:
        readable = all(is_expression(end) and end.free_symbols <= earlier for end in finite_ends(entry))
        if not readable or not is_variable(entry.variable) or entry.variable in earlier:
            return False
        earlier.add(entry.variable)
    return True


def finite_ends(entry: Range) -> list[sp.Expr]:
    return [end for end, unbounded in ((entry.lower, -sp.oo), (entry.upper, sp.oo)) if end is not unbounded]
