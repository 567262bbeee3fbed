"""An instance saved with the claim it bears on, so that anyone can judge it again."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...cohorts.support.errors import InputError
from ...cohorts.support.storage import read_document, write_atomically
from ...theory.claim import Claim, Mutant
from ...theory.claims import CLAIMS
from ...theory.instances import CoxInstance, Instance, Iterate, LawInstance, MixtureInstance, Point, from_json, to_json
from ..catalogue import file_stem, find_claim
from .bounds import parse_bound

FORMAT = 1
# The reference's cost grows with the square of the rows, the cube of the dimension, and the corners of a box.
MAX_BYTES, MAX_ROWS, MAX_DIMENSION, MAX_BOX_DIMENSION = 1 << 20, 1000, 50, 8
INSTANCE_TYPES = {"scalar": Point, "law": LawInstance, "mixture": MixtureInstance}


def variant(original: Claim, bound: str | None = None, drop: tuple[str, ...] = ()) -> Claim:
    """The claim with a typed right side, and without the named hypotheses."""
    claim, claim_id = original, original.id
    if claim.setting == "simulation":
        raise InputError(f"{claim_id} is tested by simulation and has no single instances; use coxcert verify for it.")
    for name in dict.fromkeys(drop):
        if name not in original.hypotheses:
            known = [f"{key} ({condition})" for key, condition in original.hypotheses.items()]
            raise InputError(f"{claim_id} has no hypothesis '{name}'. Its hypotheses: {', '.join(known) or 'none'}.")
        claim = claim.mutated(Mutant(drop=name))
    return claim if bound is None else claim.mutated(Mutant(rhs=parse_bound(bound, original)))


@dataclass(frozen=True)
class Witness:
    claim_id: str
    instance: Instance
    bound: str | None = None
    drop: tuple[str, ...] = ()
    among: Mapping[str, Claim] = field(default_factory=lambda: CLAIMS, compare=False, repr=False)

    @property
    def claim(self) -> Claim:
        return variant(find_claim(self.claim_id, self.among), self.bound, self.drop)

    def to_json(self) -> dict[str, Any]:
        head = {"format": FORMAT, "claim": self.claim_id, "bound": self.bound, "drop": list(self.drop)}
        return head | {"instance": to_json(self.instance)}

    def save(self, folder: Path) -> Path:
        path = folder / f"{file_stem(self.claim_id)}.json"
        write_atomically({path: json.dumps(self.to_json(), indent=1) + "\n"})
        return path


def _require_size(path: Path, instance: Instance) -> None:
    match instance:
        case CoxInstance():
            rows, dimension = len(instance.rows), len(instance.beta)
        case MixtureInstance():
            rows, dimension = sum(len(group.atoms) for group in instance.groups), len(instance.theta)
        case LawInstance():
            rows, dimension = len(instance.x), len(instance.beta)
        case _:
            return
    boxed = isinstance(instance, Iterate) and any(instance.below + instance.above)
    if rows > MAX_ROWS or dimension > (MAX_BOX_DIMENSION if boxed else MAX_DIMENSION):
        raise InputError(
            f"{path} has {rows:,} rows in {dimension:,} dimensions. The limits of a witness are {MAX_ROWS:,} rows and "
            f"{MAX_DIMENSION} dimensions, or {MAX_BOX_DIMENSION} with a box. For a whole cohort, use coxcert audit."
        )


def load_witness(path: Path, among: Mapping[str, Claim] = CLAIMS) -> Witness:
    """Read a saved witness, or the output of `probe --json`, which holds one."""
    document = read_document(path, FORMAT, inside="witness", max_bytes=MAX_BYTES)
    claim_id, bound, drop = document.get("claim"), document.get("bound"), document.get("drop", [])
    well_typed = isinstance(drop, list) and all(isinstance(name, str) for name in drop)
    if not (isinstance(claim_id, str) and isinstance(bound, str | None) and well_typed):
        raise InputError(f'{path} is not a witness: it needs a "claim" id, a "bound" text or null, and a "drop" list.')
    try:
        instance = from_json(document.get("instance"))
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None
    _require_size(path, instance)
    witness = Witness(claim_id, instance, bound, tuple(drop), among)
    claim = witness.claim
    names = tuple(entry.variable.name for entry in claim.domain)
    if (
        not isinstance(instance, INSTANCE_TYPES.get(claim.setting, CoxInstance))
        or instance.names != names
        or not all(getattr(instance, f"second_{kind}") for kind in claim.second)
    ):
        raise InputError(f"{path}: this instance is not of the kind that {claim_id} is about.")
    return witness
