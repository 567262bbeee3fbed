"""The guards that some claims need: pinned theorems, enclosures of their quantities, and valid instances."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ...theory import formal
from ...theory.claim import Claim
from ...theory.guards import GUARDS
from ...theory.guards.record import Guard
from . import terms
from .definitions import Definition, Definitions
from .enclosures import ACCURACY, Enclosure, enclosures
from .examples import examples

# No statement names these, but `valid` rests on what they enclose.
INDIRECT = {
    "cox_box.kappa_here": "kappa_at",
    "cox_box.L_here": "L_at",
    "cox_box.nu_here": "lambda_min",
    "partial_likelihood.penalised": "certificate.valid",
}
_ASSUMPTION = re.compile(r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset)\b")


@dataclass
class Guards:
    """`files` hold generated goals, and have to compile. `gaps` are reasons to fail that need no Coq."""

    theorems: list[Guard] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)


def definitions_in(sources: Mapping[str, str]) -> Definitions:
    trusted = [path for path in sources if path.startswith("definitions/")]
    return Definitions({path: sources[path] for path in (*trusted, formal.STATEMENTS)})


def _with_constants(statements: list[str], definitions: Definitions) -> list[Definition]:
    """What the statements name, themselves or through their generated constants."""
    constants = [own.text for own in definitions.behind(statements) if own.path == formal.STATEMENTS]
    return definitions.named_in("\n".join([*statements, *constants]))


def unguarded(statements: list[str], definitions: Definitions) -> Iterator[str]:
    """A quantity in a statement must be enclosed. Any other definition must be unfolded by one, or have a guard."""
    enclosed = {own.quantity for own in enclosures()}
    guarded = {name for guard in GUARDS for name in guard.about}
    unfolded = set(definitions.behind([*enclosed, *(own.instance for own in enclosures())]))
    named = _with_constants(statements, definitions)
    for own in definitions.behind(statements):
        is_data = own.kind == "Inductive" or (own.kind == "Record" and ": Prop :=" not in own.text)
        if not (is_data or own.is_local or own.path == formal.STATEMENTS or own.name in guarded | enclosed):
            is_quantity = own in named and re.search(rf"\b{re.escape(own.name)} I\b", " ".join(statements))
            if is_quantity or own not in unfolded:
                yield own.name


def _control(enclosure: Enclosure) -> str:
    """The tactic must be able to say no."""
    statement, tactic = enclosure.attempt(10 * ACCURACY)
    return f"{statement}\nFail solve [{tactic}]. Abort."


def needed_by(claims: Sequence[Claim], sources: Mapping[str, str]) -> Guards:
    definitions, statements = definitions_in(sources), list(map(formal.statement, claims))
    behind = {own.name for own in definitions.behind(statements)}
    named = {own.name for own in _with_constants(statements, definitions)}
    guards = Guards([guard for guard in GUARDS if behind.intersection(guard.about)])
    guards.gaps += [f"{name} has neither an enclosure nor a guard" for name in unguarded(statements, definitions)]
    # Interval's arithmetic has axioms for machine integers, so Coq's list of assumptions is no use for these goals.
    guards.gaps += [
        f"{path} has the word {found[0]}"
        for path, source in sources.items()
        if path.startswith("guards/") and (found := _ASSUMPTION.search(re.sub(r"(?s)\(\*.*?\*\)", "", source)))
    ]
    wanted = [own for own in enclosures() if own.quantity in named or INDIRECT.get(own.quantity) in behind]
    goals = [*(own.goal() for own in wanted), *map(_control, wanted[:1])]
    try:
        goals += [example.goal() for example in examples(claims)]
    except LookupError as error:
        guards.gaps.append(str(error))
    guards.files = {"Goals.v": terms.file_of(goals)} if goals else {}
    return guards
