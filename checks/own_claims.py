"""Check a user's record before any work is done on it, so that a slip gets a message and not a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

import sympy as sp

from ..cohorts.support.errors import InputError, about, unknown_name
from ..theory.claim import Claim, Mutant, Range, Relation, Setting, Step, relation
from ..theory.expressions import measured_symbols, unknown_functions
from ..theory.float_watch import TYPED_DIGITS, is_rounded
from ..theory.own_quantities import OwnQuantity
from ..theory.printing import OPERATORS
from ..theory.quantities import DEFINITIONS, GLOSSARY
from ..theory.reference.measure import quantities_of

SETTINGS = tuple(setting for setting in get_args(Setting) if setting != "simulation")
_SEQUENCES = {"also": sp.Basic, "domain": Range, "mutants": Mutant, "steps": Step, "rests_on": str, "restated_in": str}


def checked_record(claim: Claim) -> Claim:
    """The record with its decimals exact, and marked as the user's."""
    for name in ("id", "number", "title"):
        if not (isinstance(getattr(claim, name), str) and getattr(claim, name).strip()):
            raise InputError(f"the {name} of every claim must be text, not {getattr(claim, name)!r}.")
    with about(claim.id):
        _require_fields(claim)
        claim = replace(exact_record(claim), needless=(), ours=False, yours=True)
        _require_measurable(claim)
    return claim


def exact_record(claim: Claim) -> Claim:
    """With the decimals that were typed in place of their floats."""
    return replace(
        claim,
        statement=_exact_relation(claim.statement),
        also=tuple(map(_exact_relation, claim.also)),
        hypotheses={name: _exact_relation(condition) for name, condition in claim.hypotheses.items()},
        domain=_exact_domain(claim.domain),
        second=(claim.second,) if isinstance(claim.second, str) else tuple(claim.second),
        mutants=tuple(m if m.rhs is None else replace(m, rhs=_exact(m.rhs)) for m in claim.mutants),
        steps=tuple(
            replace(step, relation=_exact_relation(step.relation), domain=_exact_domain(step.domain))
            for step in claim.steps
        ),
    )


def _require_fields(claim: Claim) -> None:
    if claim.setting not in SETTINGS or claim.study:
        raise unknown_name("setting for your own claims called", str(claim.setting), SETTINGS)
    for name, kind in _SEQUENCES.items():
        items = getattr(claim, name)
        if not isinstance(items, tuple | list) or not all(isinstance(item, kind) for item in items):
            raise InputError(f"`{name}` must be a tuple or a list, as docs/adding-a-claim.md shows.")
    if not isinstance(claim.hypotheses, Mapping) or not all(isinstance(name, str) for name in claim.hypotheses):
        raise InputError('`hypotheses` must be a dict of names and relations, such as {"small": relation(...)}.')
    if claim.setting == "scalar" and not claim.domain:
        raise InputError("a scalar claim has a domain, such as domain=ranges(x=POSITIVE).")
    second = [claim.second] if isinstance(claim.second, str) else claim.second
    allowed = {"scalar": [], "law": ["point", "law"]}.get(claim.setting, ["point"])
    if not isinstance(second, tuple | list) or not all(kind in allowed for kind in second):
        raise InputError(f"in the setting {claim.setting}, `second` may list {' and '.join(allowed) or 'nothing'}.")
    for entry in claim.domain if claim.setting != "scalar" else ():
        if entry.variable in GLOSSARY:
            raise InputError(f"{entry.variable} is a built-in quantity. Call your free scalar otherwise.")
    for variable in (
        entry.variable for domain in (claim.domain, *(step.domain for step in claim.steps)) for entry in domain
    ):
        if variable in DEFINITIONS:
            raise InputError(
                f"{variable} stands for the paper's {DEFINITIONS[variable]}. Call your variable otherwise."
            )
    for mutant in claim.mutants:
        if mutant.rhs is None and mutant.drop not in claim.hypotheses:
            raise unknown_name("hypothesis", str(mutant.drop), claim.hypotheses)


def _exact(formula: sp.Expr) -> sp.Expr:
    """1.9 means 19/10, and a symbol means the quantity or the real variable of its name."""
    changes: dict[sp.Expr, sp.Expr] = {}
    for number in formula.atoms(sp.Float):
        if is_rounded(float(number)):
            raise InputError(f"{float(number)!r} is a rounded number. Write it exactly, as in sympy.Rational(1, 3).")
        changes[number] = sp.Rational(f"{float(number):.{TYPED_DIGITS}g}")
    plain = (symbol for symbol in formula.free_symbols if not isinstance(symbol, OwnQuantity))
    return formula.xreplace(changes | {symbol: sp.Symbol(symbol.name, real=True) for symbol in plain})


def _exact_relation(formula: Any) -> Relation:
    if getattr(formula, "rel_op", None) not in OPERATORS:
        raise InputError(f'{formula} is no relation. Write relation(left, "<=", right), with <=, <, >=, > or ==.')
    return relation(_exact(formula.lhs), formula.rel_op, _exact(formula.rhs))


def _exact_domain(domain: tuple[Range, ...]) -> tuple[Range, ...]:
    return tuple(Range(*map(_exact, entry)) for entry in domain)


def _formulas(claim: Claim) -> Iterator[sp.Expr]:
    """All that is evaluated on the claim's instances."""
    assumed = (step.relation for step in claim.steps if step.assumes)
    for formula in (*claim.conclusions, *claim.hypotheses.values(), *assumed):
        yield from (formula.lhs, formula.rhs)
    yield from (mutant.rhs for mutant in claim.mutants if mutant.rhs is not None)


def _require_measurable(claim: Claim) -> None:
    known = [] if claim.setting == "scalar" else [symbol.name for symbol in quantities_of(claim.setting)]
    for variable, *ends in claim.domain:
        for symbol in set().union(*(measured_symbols(end) for end in ends)) - set(known):
            raise InputError(
                f"the range of {variable} holds {symbol}, which is no earlier variable or built-in quantity."
            )
        known.append(variable.name)
    symbols: dict[str, sp.Symbol] = {}
    for formula in _formulas(claim):
        if unknown := unknown_functions(formula):
            raise InputError(
                f"{unknown[0]} cannot be evaluated. A formula holds exp, log, sqrt, tanh, Abs, Min, Max, floor and "
                "ceiling; put anything else in a @quantity."
            )
        for symbol in formula.free_symbols:
            if symbols.setdefault(symbol.name, symbol) != symbol:
                raise InputError(f"two different quantities are called {symbol.name}.")
        for name, symbol in measured_symbols(formula).items():
            if name not in known and not isinstance(symbol, OwnQuantity):
                raise unknown_name(f"quantity in the setting {claim.setting} called", name, known)
    for step in (step for step in claim.steps if not step.assumes):
        if missing := set(measured_symbols(step.relation)) - {entry.variable.name for entry in step.domain}:
            raise InputError(f"the step '{step.text}' gives no range for {', '.join(sorted(missing))}.")
