"""Search long for every claim, mutant and dropped hypothesis, and save where each search ended.

Run `python -m coxcert.checks.refresh_starts [ID ...]` after changing a family or a claim.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor

from ..theory.claim import Claim, Mutant
from ..theory.claims import CLAIMS
from .attacking.mutating import generated_mutants
from .attacking.search import STARTS_FILE, Start, related_starts, saved_starts, search

TIGHTNESS_BUDGET, MUTANT_BUDGET = 8000, 4000


def _targets(claim: Claim) -> dict[str, tuple[Claim, int]]:
    """Lowering the constant asks nothing that the search for the tightest instance does not."""
    listed = (*claim.mutants, *(Mutant(drop=name) for name in claim.hypotheses))
    generated = [mutant for mutant in generated_mutants(claim) if mutant.kind != "constant"]
    return (
        ({} if claim.statement.rel_op == "==" else {"tightness": (claim, TIGHTNESS_BUDGET)})
        | {f"drop {m.drop}" if m.drop else str(m.rhs): (claim.mutated(m), MUTANT_BUDGET) for m in listed}
        | {
            f"{m.change} ({index})": (claim.mutated(Mutant(rhs=m.rhs)), MUTANT_BUDGET)
            for index, m in enumerate(generated)
        }
    )


def _refresh(claim_id: str) -> dict[str, Start]:
    claim, found = CLAIMS[claim_id], dict[str, Start]()
    known = related_starts(claim)
    for name, (target, budget) in _targets(claim).items():
        # A point that serves several targets is confirmed only once in a run, so those already found come first.
        finding = search(target, 0, starts=found.values(), original=claim)
        if not finding.refuted:
            finding = search(target, budget, len(known), starts=[*found.values(), *known], original=claim)
        print(f"{claim_id}  {name}: {'refuted' if finding.refuted else 'survived'}, ratio {finding.ratio}", flush=True)
        if finding.start is not None and finding.start not in found.values():
            found[name] = finding.start
    return found


def _save(starts: dict[str, dict[str, Start]]) -> None:
    blocks = (
        f"{json.dumps(claim_id)}: {{\n"
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(start)}" for name, start in starts[claim_id].items())
        + "\n}"
        for claim_id in CLAIMS
        if starts.get(claim_id)
    )
    STARTS_FILE.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def main() -> None:
    chosen = sys.argv[1:] or [claim.id for claim in CLAIMS.values() if claim.setting != "simulation"]
    with ProcessPoolExecutor() as pool:
        _save(saved_starts() | dict(zip(chosen, pool.map(_refresh, chosen), strict=True)))


if __name__ == "__main__":
    main()
