"""The claims' proofs in Coq: which are on file, and which Coq accepts for the statement that the record generates."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from ...theory import formal
from ...theory.claim import Claim
from . import coq, guarding
from .definitions import Definitions

STATEMENTS = formal.STATEMENTS
Report = Callable[[str, float, float], None]


@cache
def shipped_sources() -> dict[str, str]:
    return coq.read_sources(formal.PROOFS)


def _theorems(sources: Mapping[str, str], folder: str) -> dict[str, str]:
    """The file of each theorem in the folder."""
    return {
        name: path
        for path, source in sources.items()
        if path.startswith(f"{folder}/")
        for name in re.findall(r"^ *Theorem (\w+)", source, re.MULTILINE)
    }


def proof_files(claims: Sequence[Claim], sources: Mapping[str, str]) -> dict[str, str]:
    """The file of each claim that has a theorem."""
    files = _theorems(sources, "paper")
    return {claim.id: files[name] for claim in claims if (name := f"proof_{formal.name_of(claim)}") in files}


def check(claims: Sequence[Claim], report: Report = lambda *_: None) -> dict[str, str | None]:
    """For each claim, why Coq does not accept it; or None.

    The statements are generated afresh, so a stale or edited file of them counts for nothing.
    """
    sources = shipped_sources() | formal.generated()
    guards = guarding.needed_by(claims, sources)
    with coq.workshop(sources | guards.files) as shop:
        return rejections(claims, guards, shop, sources, report)


def rejections(
    claims: Sequence[Claim],
    guards: guarding.Guards,
    shop: coq.Workshop,
    sources: Mapping[str, str],
    report: Report = lambda *_: None,
) -> dict[str, str | None]:
    """A guard that fails is held against all the claims."""
    theorems = _theorems(sources, "paper") | _theorems(sources, "guards")
    stated = {claim.id: (STATEMENTS, "claim_", "proof_", formal.name_of(claim)) for claim in claims}
    stated |= {guard.name: (formal.GUARD_STATEMENTS, "guard_", "proof_guard_", guard.name) for guard in guards.theorems}
    homes = {home for home, *_ in stated.values()}
    files = {key: theorems[proof + name] for key, (_, _, proof, name) in stated.items() if proof + name in theorems}
    shop.build([*homes, *files.values(), *guards.files], report)
    wanted = {
        key: (files[key], proof + name, f"{shop.module_of(home)}.{kind}{name}")
        for key, (home, kind, proof, name) in stated.items()
        if key in files
    }
    found = {
        key: shop.errors[home] or (shop.errors[files[key]] if key in files else f"{proof}{name} is missing")
        for key, (home, _, proof, name) in stated.items()
    }
    found |= shop.audit({key: theorem for key, theorem in wanted.items() if found[key] is None})
    complaints = [*guards.gaps, *(found[guard.name] for guard in guards.theorems), *map(shop.errors.get, guards.files)]
    failed_guard = next((f"a guard of the definitions fails: {own}" for own in complaints if own), None)
    return {claim.id: found[claim.id] or failed_guard for claim in claims}


@cache
def _definitions() -> Definitions:
    return guarding.definitions_in(shipped_sources())


def _body(statement: str) -> str:
    """Without its own name, which is that of a definition too."""
    return statement.partition(":=")[2]


def trusted_definitions(entries: Sequence[dict[str, Any]]) -> dict[str, dict[str, str]]:
    """The text of each definition that the entries' statements rest on, by the key under which they list it."""
    statements = (_body(entry["proof"]["statement"]) for entry in entries if entry.get("proof"))
    return {own.key: {"file": own.path, "text": own.text} for own in _definitions().behind(statements)}


@cache
def _statements_are_current() -> bool:
    return shipped_sources()[STATEMENTS] == formal.statements()


def with_proof(entry: dict[str, Any], claim: Claim, checked: Mapping[str, str | None] | None) -> dict[str, Any]:
    """A claim's entry in results.json, with what is known of its proof. `checked` is None if Coq was not run.

    Coq's word makes a claim proved, but never overrules a counterexample or a doubt of the other checks.
    """
    # A user's id can have the same name in Coq as one of ours.
    path = None if claim.yours else proof_files([claim], shipped_sources()).get(claim.id)
    if checked is not None and not claim.yours and (rejection := checked[claim.id]) is not None:
        evidence = "refuted" if entry["evidence"] == "refuted" else "undecided"
        doubts = [*entry["doubts"], f"Coq does not accept its proof ({rejection})"]
        return entry | {"formal": "none", "evidence": evidence, "doubts": doubts}
    if path is None or (checked is None and not _statements_are_current()):
        return entry | {"formal": "none"}
    statement = formal.statement(claim)
    proof = {
        "file": path,
        "statement": statement,
        "definitions": [own.key for own in _definitions().behind([_body(statement)]) if not own.is_local],
        "named": [own.key for own in _definitions().named_in(_body(statement))],
    }
    if checked is None:
        return entry | {"formal": "on file", "proof": proof}
    evidence = entry["evidence"] if entry["evidence"] in ("refuted", "undecided") else "proved"
    return entry | {"formal": "checked", "proof": proof, "evidence": evidence}
