"""The order in which the paper writes factors and terms. It decides how a formula is printed, and nothing else."""

import sympy as sp

# The symbols of a product, from left to right: 3Xρκ, μηT. Any other follows them, and then come the brackets.
_FACTORS = (
    *("rate_constant", "k_c", "L_J", "K", "N", "X", "mu", "mu_cox", "eta", "C", "A_K", "V", "V_T", "H"),
    *("L_q", "r", "epsilon", "delta", "rho", "rho_T", "rho_T_cox", "kappa"),
    *("B_0", "ridge", "nu", "nu_0", "nu_star", "T", "ell", "osc_f", "osc_a"),
)
# What a coefficient multiplies stands after the brackets: (1 − μη)‖z − z_ρ‖².
_MULTIPLIED = ("D2", "D2_cox", "squared_distance", "joint_gap", "offset", "d")
# A term stands by the earliest of these that it holds: the start's error, then the noise, then the two biases.
_TERMS = (
    *("next_squared_distance", "squared_distance", "joint_gap", "D2", "D2_cox", "diameter"),
    *("L_R", "G_R", "ridge", "H", "V", "V_T", "gamma", "nu", "K"),
    *("L_q", "epsilon", "rho", "rho_T", "rho_T_cox", "kappa"),
)
# A number follows these bounds, as in 2B + 1, and leads anything else, as in 1 + δ.
_BEFORE_A_NUMBER = {"B", "M", "G", "X"}


def factor_rank(factor: sp.Expr) -> tuple[int, int]:
    base = factor.base if factor.is_Pow else factor
    if factor.is_number:
        return 0, 0
    if base.is_Symbol:
        if base.name in _MULTIPLIED:
            return 5, 0
        return 1, _FACTORS.index(base.name) if base.name in _FACTORS else len(_FACTORS)
    if base.is_Add:
        return 3, len(base.free_symbols)
    # A logarithm is last, so that log T needs no brackets.
    return {sp.exp: 2, sp.log: 6}.get(base.func, 4), 0


def ordered_terms(terms: list[sp.Expr]) -> list[sp.Expr]:
    """What is subtracted comes last: 1 − x, and not −x + 1. Terms of equal rank keep their order."""
    number_last = any(symbol.name in _BEFORE_A_NUMBER for term in terms for symbol in term.free_symbols)

    def rank(term: sp.Expr) -> tuple[bool, bool, list[int]]:
        names = {symbol.name for symbol in term.free_symbols}
        places = [place for place, name in enumerate(_TERMS) if name in names]
        return term.could_extract_minus_sign(), term.is_number == number_last, places or [len(_TERMS)]

    return sorted(terms, key=rank)
