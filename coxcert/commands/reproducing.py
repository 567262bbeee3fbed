"""The command that runs the paper's experiments again."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..cohorts.support.storage import require_safe_outputs
from . import terminal
from .common import OUT, AsJson, deliver, report_files

DATASETS = "support2, nwtco, correlated-100k, correlated-1m, independent-100k or all; may be repeated."


def reproduce(
    dataset: Annotated[list[str] | None, typer.Option(metavar="NAME", help=DATASETS)] = None,
    tune: Annotated[bool, typer.Option("--tune", help="Repeat the selection of settings too.")] = False,
    out: Annotated[Path, OUT] = Path("reproduction"),
    as_json: AsJson = False,
) -> None:
    """Run the paper's experiments again, and put each published number beside ours.

    By default it runs the two real cohorts. After an interruption the same command goes on where it stopped.

    Example: coxcert reproduce --dataset nwtco --out nwtco
    """
    from ..cohorts import datasets
    from ..reports.studies.reproduction import study

    asked = [name.lower() for name in dataset or datasets.REAL]
    names = [name for one in asked for name in (datasets.TITLES if one == "all" else [one])]
    require_safe_outputs(report_files(out))
    try:
        with terminal.progress_bar() as progress:
            results = study.reproduce(names, out, tune=tune, progress=progress)
    except KeyboardInterrupt:
        terminal.warn(f"Interrupted. The finished runs are in {out}; the same command goes on from them.")
        raise typer.Exit(130) from None
    deliver(results, out, as_json, _summarise)


def _summarise(results: dict[str, Any]) -> None:
    rows = (
        (
            name,
            method,
            terminal.short(study["median_gap"][method], 3),
            f"{gap:.3g}",
            "yes" if study["within_factor"][method] else "NO",
        )
        for name, study in results["datasets"].items()
        for method, gap in study["paper"]["median_gap"].items()
    )
    terminal.table(("data set", "method", "median gap", "paper", "within a factor 2 (baselines: 3)"), rows, left=2)
    terminal.say()
    terminal.table(
        ("claim, on these data sets", "verdict"),
        ((entry["claim"], entry["verdict"]) for entry in results["verdicts"]),
        left=2,
    )
    if results["tune"]:
        same = [
            tuning["ranking"][0] == study["settings"][method]
            for study in results["datasets"].values()
            for method, tuning in study["tuning"].items()
        ]
        terminal.say(f"\nTuning chose the published settings in {sum(same)} of {len(same)} cases.")
