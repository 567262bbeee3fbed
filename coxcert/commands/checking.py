"""The commands about the paper's claims."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import terminal
from ..cohorts.errors import InputError
from ..cohorts.storage import prepare_folder, read_document, write_atomically
from .common import OUT, AsJson, Seed, deliver


def verify(
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Check only this claim; may be repeated.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer instances, and the two real cohorts only.")] = False,
    seed: Seed = 0,
    out: Annotated[Path, OUT] = Path("report"),
    as_json: AsJson = False,
) -> None:
    """Check the paper's claims and write a report.

    Exits with 1 if a claim is refuted or undecided.

    Example: coxcert verify --quick --out report
    """
    from ..checks.witness import Witness, find_claim
    from ..reports import verify as study
    from ..theory.instances import from_json

    for claim_id in claim or ():
        find_claim(claim_id)
    prepare_folder(out)
    with terminal.progress_bar() as progress:
        results = study.verify(claim or (), quick=quick, seed=seed, progress=progress)
    for entry in results["claims"]:
        if entry["evidence"] == "refuted" and entry["witness"]:
            path = Witness(entry["id"], from_json(entry["witness"]["instance"])).save(out / "witnesses")
            terminal.warn(f"{entry['id']} is refuted. Replay it with: coxcert replay {path}")
    if as_json:
        for reason in results["left_out"]:
            terminal.warn(reason)
    deliver(results, out, as_json, _summarise)
    raise typer.Exit(0 if study.passed(results) else 1)


def _summarise(results: dict[str, Any]) -> None:
    claims = results["claims"]
    terminal.table(
        ("claim", "evidence", "instances", "worst ratio", "mutants refuted"),
        (
            (
                c["id"],
                c["evidence"],
                c["instances"],
                terminal.short(c["tightness"]),
                "{refuted}/{total}".format(**c["mutants"]),
            )
            for c in claims
        ),
        left=2,
    )
    counts = Counter(claim["evidence"] for claim in claims)
    tally = ", ".join(f"{counts[name]} {name}" for name in ("proved", "sampled", "simulated", "refuted", "undecided"))
    terminal.say(f"\nClaims: {tally}.")
    for claim in claims:
        for doubt in claim["doubts"]:
            terminal.say(f"{claim['id']} is undecided: {doubt}.")
    if agreement := results["agreement"]:
        verdict = "agrees" if agreement["agrees"] else "DISAGREES"
        terminal.say(f"The solver {verdict} with the reference: largest error {max(agreement['errors'].values()):.1e}.")
    for name, figures in results["comparison"]["figures"].items():
        differing = [key for key, figure in figures.items() if not figure["matches"]]
        terminal.say(
            f"{name}: " + (f"DIFFERS from the paper in {', '.join(differing)}." if differing else "matches the paper.")
        )
    for reason in results["left_out"]:
        terminal.say(reason)


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A saved witness.")], as_json: AsJson = False
) -> None:
    """Judge a saved instance again, at 50 digits.

    Exits with 1 if the claim is violated on it, or undecided.

    Example: coxcert replay report/witnesses/B.4_gradient.json
    """
    from ..checks.verdict import Status, judge
    from ..checks.witness import load_witness
    from ..reports.document import dumps

    witness = load_witness(file)
    verdict = judge(witness.claim, witness.instance)
    ratio = verdict.sides.ratio if verdict.sides else None
    if as_json:
        print(dumps({"claim": witness.claim_id, "status": verdict.status, "ratio": ratio}))
    else:
        terminal.say(f"{witness.claim_id}: {verdict.status}" + ("" if ratio is None else f", ratio {ratio:.12g}"))
    raise typer.Exit(1 if verdict.status in (Status.VIOLATED, Status.UNDECIDED) else 0)


def render(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that holds results.json.")],
    as_json: AsJson = False,
) -> None:
    """Draw index.html again from results.json alone.

    Example: coxcert render report
    """
    from jinja2 import TemplateError
    from math_core import LatexError

    from ..reports import render as pages
    from ..reports.document import FORMAT, dumps

    source = folder if folder.is_file() else folder / "results.json"
    results, page = read_document(source, FORMAT), source.with_name("index.html")
    try:
        text = pages.render(results)
    except (TemplateError, LatexError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{source} is incomplete or was edited ({error}). Run the command that wrote it again."
        ) from None
    write_atomically({page: text})
    print(dumps({"page": str(page)}) if as_json else terminal.printable(f"Report: {page}"))
