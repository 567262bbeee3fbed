"""summary.md: the findings and the table of statements, to paste into a review form."""

import re
from itertools import groupby

from ..document import Json
from .findings import findings, title_of
from .numbers import ratio
from .statements import NUMBERED, UNNUMBERED, Line, Row, rows


def _text(text: str) -> str:
    """A user's id or number stays text. Within a word an underscore is no markup."""
    return re.sub(r"([\\`*\[\]<>|$#&]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))


def _formula(latex: str) -> str:
    """A bar would end the table's cell, and an angle bracket might begin a tag."""
    for sign, word in ((r"\|", r"\Vert "), ("|", r"\vert "), ("<", r"\lt "), (">", r"\gt ")):
        latex = latex.replace(sign, word)
    return f"${' '.join(latex.split())}$"


def _best(line: Line) -> str:
    return f"{_formula(line.best)} ({line.sharp['evidence']})" if line.sharp and line.best else line.best_in_words


def _row(row: Row) -> str:
    columns = (
        [(f"{_text(line.name)}: " if len(row.lines) > 1 else "") + _formula(line.bound) for line in row.lines],
        [_best(line) for line in row.lines],
        [ratio(line.ratio, line.claim["evidence"] == "refuted", 3) for line in row.lines],
    )
    evidence = row.evidence_in_full + " (narrower scope)" * row.is_narrower
    return f"| {_text(row.number)} | {evidence} | {' | '.join('; '.join(cells) for cells in columns)} |"


def summary(results: Json) -> str:
    lines = [
        f"# {title_of(results)}",
        "",
        *(f"- {_text(str(finding))}" for finding in findings(results)),
        *(line for reason in results["left_out"] if results["datasets"] for line in ("", _text(reason))),
    ]
    for heading, own in groupby(rows(results["claims"]), key=lambda row: row.heading):
        bound = "The paper's constant" if heading in (NUMBERED, UNNUMBERED) else "Its constant"
        head = f"| Statement | Evidence | {bound} | The best one | Ratio reached |"
        lines += ["", f"## {heading}", "", head, "|---|---|---|---|---|", *map(_row, own)]
    narrower = any(claim["narrower"] for claim in results["claims"])
    lines += [
        "",
        "Sampled means no violation at 50 digits, and simulated a Monte Carlo test; neither is a proof. The ratio is "
        "the largest found of the smaller side to the larger."
        + " Some claims state less than the paper, as when its laws are taken to be finite; the report says where."
        * narrower,
        "",
        f"From coxcert {results['versions']['coxcert']}, seed {results['seed']}, which is independent of the authors.",
    ]
    return "\n".join(lines) + "\n"
