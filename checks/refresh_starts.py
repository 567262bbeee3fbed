"""Search long for every claim, mutant and dropped hypothesis, and save where each search ended.

Run `python -m coxcert.checks.refresh_starts [ID ...]` after changing a family or adding a claim.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor

from ..theory.claim import Claim, Mutant
from ..theory.claims import CLAIMS
from .attacking.search import STARTS_FILE, Start, saved_starts, search

BUDGET = 20_000


def _targets(claim: Claim) -> dict[str, Claim]:
    mutants = (*claim.mutants, *(Mutant(drop=name) for name in claim.hypotheses))
    return {"tightness": claim} | {f"drop {m.drop}" if m.drop else str(m.rhs): claim.mutated(m) for m in mutants}


def _refresh(claim_id: str) -> dict[str, Start]:
    claim = CLAIMS[claim_id]
    related = [other for other in saved_starts() if other in CLAIMS and CLAIMS[other].setting == claim.setting]
    known = [start for other in related for start in saved_starts()[other].values()]
    found: dict[str, Start] = {}
    for name, target in _targets(claim).items():
        if target.statement.rel_op == "==" and target.statement is claim.statement and not name.startswith("drop"):
            continue
        finding = search(target, BUDGET, len(known), starts=[*found.values(), *known])
        print(f"{claim_id}  {name}: {'refuted' if finding.refuted else 'survived'}, ratio {finding.ratio}", flush=True)
        if finding.start is not None:
            found[name] = finding.start
    return found


def main() -> None:
    chosen = sys.argv[1:] or [claim.id for claim in CLAIMS.values() if claim.setting != "simulation"]
    with ProcessPoolExecutor() as pool:
        starts = saved_starts() | dict(zip(chosen, pool.map(_refresh, chosen), strict=True))
    blocks = (
        f"{json.dumps(claim_id)}: {{\n"
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(start)}" for name, start in starts[claim_id].items())
        + "\n}"
        for claim_id in CLAIMS
        if starts.get(claim_id)
    )
    STARTS_FILE.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
