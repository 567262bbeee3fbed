"""Python's instances as terms of Coq, in the vocabulary of proofs/guards/Instances.v."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...theory.arithmetic import FLOAT_DIGITS
from ...theory.instances import CoxInstance, LawInstance, MixtureInstance, Row
from ...theory.reference.measure import measure

DIGITS = 30
FIELDS = {
    "one_law": "atom mu d x beta rho",
    "mixture": "P domain project rho eta horizon B G H G_R L_R kappa gamma ridge diameter z direction z_rho theta_star",
    "cox": "data groups domain beta ridge delta rho q ell X kappa L_q nu c",
    "cox_box": "base project eta horizon M B_0 diameter nu_0 margin shifts direction other beta_star beta_surrogate "
    "beta_unpenalised z_rho",
    "cox_fit": "data ridge beta beta_star",
    "certificate": "F beta beta_star decrement reach nu",
    "scored": "data groups d score theta delta rho q score_slope kappa L_q",
}


def number(value: Any, margin: Fraction | int = 0) -> str:
    """Floats and fractions exactly; the reference's values to `DIGITS` places."""
    is_exact = isinstance(value, float | int | Fraction)
    fraction = (Fraction(value) if is_exact else Fraction(int(value * 10**DIGITS), 10**DIGITS)) + margin
    return f"({fraction})".replace("/", " / ")


def listed(items: Iterable[str]) -> str:
    return f"[{'; '.join(items)}]"


def vector(values: Iterable[Any]) -> str:
    return f"(entries {listed(map(number, values))})"


def state(parameter: Iterable[Any], shifts: Iterable[Any]) -> str:
    return f"(Build_state {vector(parameter)} {vector(shifts)})"


def record(module: str, fields: Mapping[str, str]) -> str:
    """A field that is not given is a variable, so that nothing which depends on it can be computed."""
    given = {"domain": "any_domain", **fields}
    entries = (f"{module}.{name} := {given.get(name, 'any_number')}" for name in FIELDS[module].split())
    return "{| " + "; ".join(entries) + " |}"


def file_of(goals: Iterable[str]) -> str:
    """A long numeral is a large term in Coq, and is copied at every use. So each gets a name, which stays folded."""
    numerals: dict[str, str] = {}
    body = re.sub(
        r"\b\d{10,}\b", lambda found: f"IZR {numerals.setdefault(found[0], f'long_{len(numerals)}')}", "\n".join(goals)
    )
    return "\n".join(
        [
            "From Coxcert Require Import Showing.",
            *(f"Definition {name} := {digits}%Z. Opaque {name}." for digits, name in numerals.items()),
            "Section Goals. Context (any_number : R) (any_domain : region).",
            body,
            "End Goals.",
        ]
    )


def _shares(weights: list[Any]) -> list[Fraction]:
    return [Fraction(weight) / sum(weights) for weight in weights]


def law_fields(instance: LawInstance) -> dict[str, str]:
    return {
        "atom": "nat",
        "mu": f"finite (seq 0 {len(instance.x)}) {vector(_shares(list(instance.counts)))}",
        "d": f"{len(instance.beta)}%nat",
        "x": f"fun a => nth a {listed(map(vector, instance.x))} (entries [])",
        "beta": vector(instance.beta),
    }


def problem(instance: MixtureInstance) -> str:
    groups = []
    for weight, group in zip(_shares([group.weight for group in instance.groups]), instance.groups, strict=True):
        atoms = (
            f"Build_atom {number(chance)} {number(atom.offset)} {vector(atom.slope)} {vector(atom.curve)}"
            for chance, atom in zip(_shares([atom.weight for atom in group.atoms]), group.atoms, strict=True)
        )
        groups.append(f"({number(weight)}, {listed(atoms)})")
    tilt, ridge = vector(instance.tilt), number(instance.ridge)
    return f"quadratic_problem {len(instance.theta)} {listed(groups)} {tilt} {ridge}"


def cohort_fields(instance: CoxInstance) -> dict[str, str]:
    """The subjects are in the order of their times, and a time is its rank."""
    ranks = {time: rank for rank, time in enumerate(sorted({row.time for row in instance.rows}))}

    def subjects(rows: Iterable[Row]) -> str:
        return listed(
            f"Build_subject {ranks[row.time]} {str(row.event).lower()} {vector(row.x)}"
            for row in sorted(rows, key=lambda row: row.time)
            for _ in range(row.count)
        )

    known = measure(instance, FLOAT_DIGITS)
    groups = (
        [replace(instance.rows[row], count=count) for part in parts for row, count in known.failing(part)]
        for parts in known.parts
    )
    return {
        "data": f"Build_cohort {len(instance.beta)} {subjects(instance.rows)}",
        "groups": listed(map(subjects, groups)),
        "beta": vector(instance.beta),
        **{name: number(getattr(instance, name)) for name in ("ridge", "delta", "q")},
    }


def as_sum(fields: Mapping[str, str]) -> str:
    """A cohort's objective as the certificate takes it."""
    return f"log_sum_exps.of_cohort ({fields['data']}) {fields['ridge']}"


def score_fields(instance: CoxInstance) -> dict[str, str]:
    """As in the reference, the first of several columns is an offset."""
    first, *others = instance.beta
    score = f"with_offset {len(others)} {number(first)}"
    return {"d": f"{len(others)}%nat", "score": score, "theta": vector(others)}
