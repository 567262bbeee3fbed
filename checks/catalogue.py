"""The claims by id: the paper's, and those of a user's file."""

import re
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path

from ..cohorts.support.errors import InputError, about, nearest_name
from ..theory.claim import Claim
from ..theory.claims import CLAIMS
from ..theory.dependencies import require_well_founded
from .own_claims import checked_record
from .user_files import load_module


def file_stem(claim_id: str) -> str:
    """The id as part of a file's name."""
    return re.sub(r"[^\w.+-]", "_", claim_id)


def own_claims(path: Path | None) -> dict[str, Claim]:
    """The records in the file's list `CLAIMS`, or else all that it names at its top level."""
    if path is None:
        return {}
    # Standard output may be carrying a JSON document.
    with redirect_stdout(sys.stderr):
        names = vars(load_module(path))
    with about(path):
        records = names.get("CLAIMS")
        if not isinstance(records, list | tuple):
            records = [value for value in names.values() if isinstance(value, Claim) and value not in CLAIMS.values()]
        if not records or not all(isinstance(record, Claim) for record in records):
            raise InputError("it must define a Claim, or a list CLAIMS of them. docs/adding-a-claim.md has an example.")
        found: dict[str, Claim] = {}
        taken = {file_stem(claim_id).casefold(): claim_id for claim_id in CLAIMS}
        for record in map(checked_record, dict.fromkeys(records)):
            if other := taken.get(stem := file_stem(record.id).casefold()):
                raise InputError(f"the id {record.id} is taken, by {other}. Give each claim an id of its own.")
            found[record.id], taken[stem] = record, record.id
        try:
            require_well_founded(CLAIMS | found)
        except ValueError as error:
            raise InputError(f"{error}.") from None
    return found


def matching(text: str, claims: Mapping[str, Claim]) -> list[Claim]:
    """The claims of a number such as B.4 or "Lemma B.4", or failing that, those whose id holds the text."""
    wanted = text.casefold().strip(" /")

    def names(claim: Claim) -> set[str]:
        numbers = [number.casefold() for number in (claim.number, *claim.restated_in)]
        return {claim.id.casefold().partition("/")[0], *numbers, *(number.rpartition(" ")[2] for number in numbers)}

    whole = [claim for claim in claims.values() if wanted in names(claim)]
    return whole or [claim for claim in claims.values() if wanted and wanted in claim.id.casefold()]


def find_claim(claim_id: str, claims: Mapping[str, Claim] = CLAIMS) -> Claim:
    if claim_id in claims:
        return claims[claim_id]
    if matches := matching(claim_id, claims):
        raise InputError(f"'{claim_id}' is not a whole id. It matches: {', '.join(claim.id for claim in matches)}.")
    hint = f" Did you mean '{nearest}'?" if (nearest := nearest_name(claim_id, claims, 0.6)) else ""
    raise InputError(
        f"There is no claim '{claim_id}'.{hint} `coxcert claims` lists them; for your own, give --claims FILE.py."
    )
