"""The commands about the paper's claims."""

import shlex
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..cohorts.support.errors import InputError
from ..cohorts.support.storage import read_document, require_safe_outputs, write_atomically
from . import terminal
from .common import OUT, AsJson, ClaimsFile, Seed, deliver, report_files
from .running import time_limit

REPLAY_SECONDS = 20


def verify(
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Check only this claim; may be repeated.")
    ] = None,
    claims: ClaimsFile = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer instances, and the two real cohorts only.")] = False,
    long: Annotated[bool, typer.Option("--long", help="Longer simulations, and a search for every mutant.")] = False,
    proofs: Annotated[bool, typer.Option("--proofs", help="Check the proofs with Coq too; it takes minutes.")] = False,
    proofs_if_available: Annotated[
        bool, typer.Option("--proofs-if-available", help="As --proofs where Coq is installed; elsewhere go on without.")
    ] = False,
    experiments: Annotated[
        bool, typer.Option("--experiments", help="Run the paper's benchmark on the two real cohorts too.")
    ] = False,
    table: Annotated[bool, typer.Option("--table", help="Print a row for every claim, before the findings.")] = False,
    seed: Seed = 0,
    out: Annotated[Path, OUT] = Path("report"),
    as_json: AsJson = False,
) -> None:
    """Check the paper's claims, or with --claims your own, and write a report.

    Exits with 1 if a claim is refuted or undecided.

    Example: coxcert verify --quick --out report
    """
    from ..checks.attacking.witness import Witness
    from ..checks.catalogue import own_claims
    from ..checks.proving import coq
    from ..reports.studies import verify as study
    from ..theory.instances import from_json

    if quick and long:
        raise InputError("--quick and --long contradict each other; give one of them.")
    if experiments and (claim or claims):
        raise InputError("--experiments belongs to a run of the whole paper. Leave it out, or use coxcert reproduce.")
    own = own_claims(claims)
    _require_printable(own.values())
    require_safe_outputs([*report_files(out), ("--out", out / "summary.md")], [claims] if claims else [])
    if proofs_if_available and not proofs:
        if obstacle := coq.why_unavailable():
            terminal.warn(f"The proofs on file will not be checked. {obstacle}")
        proofs = obstacle is None
    with terminal.progress_bar() as progress:
        results = study.verify(
            claim or (),
            own=own,
            depth="quick" if quick else "long" if long else "full",
            seed=seed,
            proofs=proofs,
            experiments=experiments,
            progress=progress,
        )
    for entry in results["claims"]:
        if entry["evidence"] == "refuted" and entry["witness"]:
            path = Witness(entry["id"], from_json(entry["witness"]["instance"])).save(out / "witnesses")
            replay = ["coxcert", "replay", *(["--claims", str(claims)] if entry["yours"] else []), str(path)]
            terminal.warn(f"{entry['id']} is refuted. Replay it with: {shlex.join(replay)}")
    if as_json:
        for reason in results["left_out"]:
            terminal.warn(reason)
    deliver(results, out, as_json, partial(_summarise, table=table))
    raise typer.Exit(0 if study.passed(results) else 1)


def _require_printable(claims: Iterable[Any]) -> None:
    """Bad LaTeX would otherwise be found only when the page is drawn, after all the work."""
    from math_core import LatexError

    from ..reports.pages.formulas import mathml
    from ..theory.printing import describe

    for symbol in (symbol for claim in claims for symbol in describe(claim)["symbols"]):
        try:
            mathml(symbol["latex"])
        except LatexError:
            raise InputError(f"The LaTeX of {symbol['name']} cannot be typeset: {symbol['latex'][1:-1]}") from None


def _list_claims(claims: list[dict[str, Any]]) -> None:
    rows = (
        (
            c["id"],
            c["evidence"],
            c["instances"],
            terminal.short(c["tightness"]),
            "{refuted}/{total}".format(**c["mutants"]),
        )
        for c in claims
    )
    terminal.table(("claim", "evidence", "instances", "worst ratio", "mutants refuted"), rows, left=2)
    terminal.say()


def _summarise(results: dict[str, Any], *, table: bool) -> None:
    from ..reports.pages.findings import findings

    if table:
        _list_claims(results["claims"])
    remarks = [f"{claim['id']} is undecided: {doubt}." for claim in results["claims"] for doubt in claim["doubts"]]
    if remarks := remarks + (results["left_out"] if results["datasets"] else []):
        terminal.say("\n".join(remarks) + "\n")
    for finding in findings(results):
        terminal.bullet(str(finding))


def probe(
    claim: Annotated[str, typer.Argument(metavar="ID", help="The claim, such as B.4/gradient.")],
    bound: Annotated[
        str | None, typer.Option(metavar="EXPR", help="A right side to try instead of the paper's.")
    ] = None,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="HYPOTHESIS", help="Leave this out; may be repeated.")
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the witness, for coxcert replay.")] = None,
    budget: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Evaluations to spend; the default takes about 20 seconds.")
    ] = None,
    claims: ClaimsFile = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Search for a counterexample to your own bound.

    A bound may hold numbers, the claim's symbols, + - * / **, exp, log, sqrt, tanh, min and max. An unknown symbol or
    hypothesis lists the known ones. Exits with 1 if refuted.

    Example: coxcert probe B.4/gradient --bound "1.9*X*rho*kappa"
    """
    from ..checks.attacking import probing
    from ..checks.attacking.witness import variant
    from ..checks.catalogue import find_claim, own_claims
    from ..reports.document import dumps
    from ..theory.claims import CLAIMS
    from ..theory.printing import plain

    record = find_claim(claim, CLAIMS | own_claims(claims))
    target = variant(record, bound, tuple(drop or ()))
    require_safe_outputs([] if save is None else [("--save", save)], [claims] if claims else [])
    with terminal.progress_bar() as progress:
        progress("searching", 0, None)
        result = probing.probe_record(record, bound, tuple(drop or ()), seed, budget)
    if save is not None and result.witness is not None:
        write_atomically({save: dumps(result.witness) + "\n"})
    if as_json:
        print(dumps(vars(result)))
    else:
        terminal.say(f"{claim}: {target.lhs} {target.statement.rel_op} {bound or target.rhs}")
        for name, condition in target.hypotheses.items():
            terminal.say(f"  if {plain(condition)}  ({name})")
        if not result.refuted:
            terminal.say()
            ranges = ((name, *map(terminal.short, ends)) for name, ends in result.coverage.items())
            terminal.table(("tried where", "from", "to"), ranges)
        ratio = terminal.short(result.tightness, 7)
        if result.refuted:
            terminal.say(f"\nRefuted, with ratio {ratio}. This counterexample stands at 50 and at 100 digits:")
        else:
            terminal.say(f"\nSurvived, which is no proof. The best ratio found is {ratio}.")
        for key, value in result.witness["instance"].items() if result.refuted and result.witness else ():
            nested = isinstance(value, list) and any(isinstance(item, dict) for item in value)
            terminal.say(
                f"  {key}:" + "".join(f"\n    {dumps(item)}" for item in value) if nested else f"  {key}: {value}"
            )
    if result.undefined:
        terminal.warn(f"The bound has no value on {result.undefined} of {probing.RANDOM_INSTANCES} random instances.")
    raise typer.Exit(int(result.refuted))


def replay(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A saved witness.")],
    claims: ClaimsFile = None,
    as_json: AsJson = False,
) -> None:
    """Judge a saved instance again, at 50 digits.

    Exits with 1 if the claim is violated on it, or undecided.

    Example: coxcert replay report/witnesses/B.4_gradient.json
    """
    from ..checks.attacking.witness import load_witness
    from ..checks.catalogue import own_claims
    from ..checks.verdict import Status, judge
    from ..reports.document import dumps
    from ..theory.claims import CLAIMS

    witness = load_witness(file, CLAIMS | own_claims(claims))
    with time_limit(REPLAY_SECONDS, f"{file} is too large to judge within {REPLAY_SECONDS} seconds. Make it smaller."):
        verdict = judge(witness.claim, witness.instance)
    ratio = verdict.ratio
    if as_json:
        print(dumps({"claim": witness.claim_id, "status": verdict.status, "ratio": ratio}))
    else:
        terminal.say(f"{witness.claim_id}: {verdict.status}" + ("" if ratio is None else f", ratio {ratio:.12g}"))
    raise typer.Exit(1 if verdict.status in (Status.VIOLATED, Status.UNDECIDED) else 0)


def render(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that holds results.json.")],
    as_json: AsJson = False,
) -> None:
    """Draw index.html again, and for verify summary.md, from results.json alone.

    Example: coxcert render report
    """
    from jinja2 import TemplateError
    from math_core import LatexError

    from ..reports.document import FORMAT, dumps
    from ..reports.pages import render as pages

    source = folder if folder.is_file() else folder / "results.json"
    results, page = read_document(source, FORMAT), source.with_name("index.html")
    try:
        texts = pages.page_texts(results, source.parent)
    except (TemplateError, LatexError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(
            f"{source} is incomplete or was edited ({error}). Run the command that wrote it again."
        ) from None
    require_safe_outputs([("The page", path) for path in texts], [source])
    write_atomically(texts)
    print(dumps({"page": str(page)}) if as_json else terminal.printable(f"Report: {page}"))
