"""Prints docs/statements.md, which maps each statement of the paper to its checks."""

from ..theory.claim import Claim
from ..theory.claims import CLAIMS
from ..theory.statements import STATEMENTS, claims_about

HEAD = """# The paper's statements and their checks

Generated from the claims by `python -m coxcert.reports.statements_page > docs/statements.md`. The evidence is computed
by a run, so it is in the report and not here. The hypotheses' names are those that `probe --drop` takes.

| Statement | Claim | About | Tested on | Hypotheses | Algebraic + textbook steps | False mutants |
|---|---|---|---|---|---|---|
"""


def _row(statement: str, claim: Claim) -> str:
    assumed = sum(bool(step.assumes) for step in claim.steps)
    cells = (
        statement,
        f"`{claim.id}`" + (" (ours)" if claim.ours else ""),
        claim.title,
        claim.setting,
        ", ".join(f"`{name}`" for name in claim.hypotheses),
        f"{len(claim.steps) - assumed} + {assumed}",
        str(len(claim.mutants)),
    )
    return f"| {' | '.join(cells)} |\n"


def page() -> str:
    rows = []
    for number in dict.fromkeys([*STATEMENTS, *(claim.number for claim in CLAIMS.values())]):
        label = f" (`{STATEMENTS[number]}`)" if STATEMENTS.get(number) else ""
        rows += [_row("" if index else number + label, claim) for index, claim in enumerate(claims_about(number))]
    return HEAD + "".join(rows)


if __name__ == "__main__":
    print(page(), end="")
