"""The commands about a user's own cohort."""

import csv
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from .. import terminal
from ..cohorts.errors import InputError
from ..cohorts.storage import prepare_folder, write_atomically
from ..terminal import short
from .common import OUT, AsJson, Seed, deliver

# A larger Parquet source is fitted out of core.
IN_MEMORY_CELLS = 50_000_000

File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, Parquet or xlsx, with a row for each subject.")]
Time = Annotated[str, typer.Option(metavar="COL", help="The column of follow-up times.")]
Event = Annotated[str, typer.Option(metavar="COL", help="The column of events: 0/1, true/false or yes/no.")]
Covariates = Annotated[
    str | None, typer.Option(metavar="a,b,..", help="The columns to use; by default all the others.")
]
Categorical = Annotated[str | None, typer.Option(metavar="a,b,..", help="Columns of numbers that are categories.")]
Ridge = Annotated[float, typer.Option(metavar="L", help="Adds L/2 |beta|^2 to the loss averaged over events.")]
EventValue = Annotated[
    str | None, typer.Option(metavar="V", help="The value that marks an event; others are censored.")
]
DropMissing = Annotated[bool, typer.Option("--drop-missing", help="Leave out rows with a missing value.")]
DecimalMark = Annotated[
    Literal[".", ","] | None, typer.Option(help="The decimal mark, where the file does not show it.")
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The text encoding, such as cp1251.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]


def _names(text: str | None) -> tuple[str, ...] | None:
    """Split at commas; a name that holds a comma goes in double quotes."""
    if text is None:
        return None
    return tuple(
        name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row if name.strip()
    )


def _large_source(file: Path, *, forced: bool, in_memory_only: bool) -> Any:
    """The Parquet source if it is to be fitted out of core, and otherwise None."""
    from ..cohorts.readers.parquet import Source, is_parquet
    from ..outofcore import require_dask

    if forced and in_memory_only:
        raise InputError(
            "The softplus method and --scores work in memory only; leave out --out-of-core and --scheduler."
        )
    if forced and file.exists() and not is_parquet(file):
        raise InputError("An out-of-core fit reads a Parquet file or folder. Convert this file, or fit it in memory.")
    source = Source(file) if is_parquet(file) and not in_memory_only else None
    if source is None or not (forced or source.rows * len(source.schema) > IN_MEMORY_CELLS):
        return None
    require_dask()
    return source


def _tell(results: dict[str, Any]) -> None:
    for note in results["notes"]:
        terminal.warn(f"Note: {note}")
    for warning in results["warnings"]:
        terminal.warn(f"Warning: {warning}")


def fit(
    file: File,
    time: Time,
    event: Event,
    covariates: Covariates = None,
    categorical: Categorical = None,
    ties: Annotated[Literal["breslow", "efron"], typer.Option(help="R's default is efron.")] = "breslow",
    ridge: Ridge = 0.0,
    strata: Annotated[str | None, typer.Option(metavar="COL", help="A baseline hazard for each of its values.")] = None,
    weights: Annotated[str | None, typer.Option(metavar="COL", help="Case weights.")] = None,
    event_value: EventValue = None,
    drop_missing: DropMissing = False,
    method: Annotated[Literal["newton", "softplus"], typer.Option(help="softplus is the paper's method.")] = "newton",
    tol: Annotated[float, typer.Option(metavar="SE", help="softplus stops within this many standard errors.")] = 0.1,
    seed: Seed = 0,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    scores: Annotated[Path | None, typer.Option(metavar="FILE", help="Write each row's risk score, as CSV.")] = None,
    out_of_core: Annotated[
        bool, typer.Option("--out-of-core", help="Use Dask even for a small Parquet source.")
    ] = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Fit Parquet on this Dask cluster.")] = None,
    out: Annotated[Path | None, OUT] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a Cox model, with a certificate of its distance from the exact optimum.

    Example: coxcert fit cohort.csv --time days --event died --ties efron --out fit
    """
    from ..cohorts.files import Request, about, read_design
    from ..cohorts.model import Options
    from ..reports.studies.fit import describe_fit, study_fit

    options = Options(ridge, ties, method, tol, seed)
    options.require_support(strata=strata is not None, weights=weights is not None)
    request = Request(
        time,
        event,
        _names(covariates),
        strata,
        weights,
        _names(categorical) or (),
        event_value,
        drop_missing,
        decimal,
        encoding,
        sheet,
    )
    if scores is not None and scores.resolve() == file.resolve():
        raise InputError(f"--scores would overwrite {file}. Choose another name.")
    with terminal.progress_bar() as progress:
        progress("reading", 0, None)
        with about(file):
            source = _large_source(
                file, forced=out_of_core or scheduler is not None, in_memory_only=method == "softplus" or bool(scores)
            )
        design = read_design(file, request) if source is None else None
        if out is not None:
            prepare_folder(out)
        progress("fitting", 0, None)
        with about(file):
            if design is None:
                from ..outofcore.fitting import fit_parquet

                model, plan, concordance = fit_parquet(source, request, options, scheduler)
                results = describe_fit(
                    model, file.resolve().name, plan.rows, plan.events, plan.encoder.centre, plan.notes
                )
                results["concordance"] = concordance
            else:
                results, risk_scores = study_fit(
                    design, options, file.name, lambda share: progress("sampling", share, 1)
                )
    if scores is not None and design is not None and design.row_numbers is not None:
        lines = (
            f"{row},{score!r}\n" for row, score in zip(design.row_numbers.tolist(), risk_scores.tolist(), strict=True)
        )
        write_atomically({scores: "row,risk_score\n" + "".join(lines)})
    deliver(results, out, as_json, _summarise_fit)
    _tell(results)


def _summarise_fit(results: dict[str, Any]) -> None:
    keys = ("coef", "se", "hazard_ratio", "lower", "upper", "z", "p")
    terminal.say("{rows:,} rows, {events:,} events; {ties} ties, ridge {ridge:g}, {method} method\n".format(**results))
    terminal.table(
        ("", "coef", "se", "hazard ratio", "95% from", "to", "z", "p"),
        (
            (name, *(short(results[key][name], {"coef": 6, "z": 3, "p": 2}.get(key, 4)) for key in keys))
            for name in results["coef"]
        ),
    )
    test, certificate = results["likelihood_ratio_test"], results["certificate"]
    terminal.say(f"\nLog-likelihood {results['loglik']:.4f}; Harrell's C {short(results['concordance'])}")
    terminal.say(f"Likelihood ratio {test['statistic']:.4g} on {test['df']:.4g} df, p = {test['p']:.2g}")
    if certificate["distance"] is None:
        terminal.say("No certificate can be given.")
    else:
        terminal.say(
            "Certificate: within {standard_errors:.2g} standard errors of the exact optimum "
            "(distance <= {distance:.2g}, gap <= {gap:.2g})".format(**certificate)
        )


def _level(option: str, text: str, upper: float) -> Fraction:
    try:
        value = Fraction(text) if len(text.lower().partition("e")[2]) < 5 else None
    except (ValueError, ZeroDivisionError):
        value = None
    if value is None or not (value > 1e-100 and value < upper and float(value) < upper):
        raise InputError(
            f"{option} must be a number or a fraction such as 1/20, above 0 and below {upper:g}, not '{text}'."
        )
    return value


def _coefficients(text: str) -> tuple[float, ...]:
    try:
        values = tuple(float(part) for part in text.split(","))
    except ValueError:
        values = ()
    if not values or not all(abs(value) < 1e50 for value in values):
        raise InputError(f"--beta must be finite numbers with commas between them, such as 0.5,-1, not '{text}'.")
    return values


def audit(
    file: File,
    time: Time,
    event: Event,
    covariates: Covariates = None,
    categorical: Categorical = None,
    beta: Annotated[
        str | None, typer.Option(metavar="a,b,..", help="Where to audit; by default the exact fit.")
    ] = None,
    delta: Annotated[str, typer.Option(metavar="D", help="The grouping tolerance; may be a fraction.")] = "0.05",
    rho: Annotated[str, typer.Option(metavar="R", help="The softplus level.")] = "1e-4",
    q: Annotated[str, typer.Option("--q", metavar="Q", help="The fraction in L_q; may be a fraction.")] = "1/2",
    ridge: Ridge = 0.0,
    event_value: EventValue = None,
    drop_missing: DropMissing = False,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    out: Annotated[Path | None, OUT] = None,
    as_json: AsJson = False,
) -> None:
    """Show where the paper's bounds hold on your cohort.

    Exits with 1 if a bound fails although its hypotheses are met.

    Example: coxcert audit cohort.csv --time days --event died --delta 1/20 --out audit
    """
    from ..cohorts.files import Request, about, read_design
    from ..reports.studies import audit as study

    levels = _level("--delta", delta, 1e100), float(_level("--rho", rho, 1)), _level("--q", q, 1)
    settings = study.Settings(None if beta is None else _coefficients(beta), *levels, ridge)
    request = Request(
        time,
        event,
        _names(covariates),
        None,
        None,
        _names(categorical) or (),
        event_value,
        drop_missing,
        decimal,
        encoding,
        sheet,
    )
    with terminal.progress_bar() as progress:
        progress("reading", 0, None)
        design = read_design(file, request)
        if out is not None:
            prepare_folder(out)
        with about(file):
            results = study.audit(design, settings, file.name, progress)
    deliver(results, out, as_json, _summarise_audit)
    _tell(results)
    raise typer.Exit(int(any(claim["hypotheses_hold"] and claim["holds"] is False for claim in results["claims"])))


def _summarise_audit(results: dict[str, Any]) -> None:
    terminal.say("K = {groups}, kappa = {kappa:.4g}, L_q = {L_q:.4g}, X = {X:.4g}, nu = {nu:.4g}\n".format(**results))
    bounds = {claim["id"]: claim["rhs"] for claim in results["claims"]}
    terminal.table(
        ("claim", "hypotheses", "bound", "measured", "paper's", "ours"),
        (
            (
                claim["id"],
                "met" if claim["hypotheses_hold"] else "unmet",
                {True: "holds", False: "fails", None: "-"}[claim["holds"]],
                *(short(value, 3) for value in (claim["lhs"], claim["rhs"], bounds.get(f"{claim['id']}-sharp"))),
            )
            for claim in results["claims"]
            if not claim["ours"]
        ),
        left=3,
    )
    terminal.say(f"\nSlopes: {short(results['delta_slope'])} in delta, {short(results['rho_slope'])} in rho.")
    horizon = results["first_horizons"]["4.2"]
    terminal.say(
        "The rate theorem 4.2 " + (f"first applies at {horizon:.3g} iterations." if horizon else "never applies.")
    )
    if around := (results["uniform_radius"] or {}).get("4.1/gradient"):
        terminal.say(
            f"Theorem 4.1's hypotheses hold within {around['radius']:.3g} of the fit, "
            f"and within {around['standard_errors']:.3g} standard errors."
        )
    if best := results["fewest_groups"]:
        terminal.say(
            "Fewest groups within 0.1 standard errors: {groups}, at delta = {delta:g} and rho = {rho:g}.".format(**best)
        )
