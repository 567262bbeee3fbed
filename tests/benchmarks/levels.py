"""The long form of checks/test_error_rates.py, as the table of docs/inference.md. With Rscript, R's stand beside."""

import argparse
import io
import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from coxcert import CoxPH
from coxcert.checks.agreement import error_rates as study
from coxcert.checks.agreement.invariance import TRANSFORMS


def in_r(design, cohorts, subjects):
    """R is asked only where its numbers are others than ours: with robust errors, and where we warn."""
    options = design.options
    if not shutil.which("Rscript") or not (design.doubtful or options.keys() & {"robust", "cluster"}):
        return {}
    with tempfile.TemporaryDirectory() as folder:
        rows = pd.concat(study.cohorts_of(design, cohorts, subjects), keys=range(cohorts), names=["cohort"])
        rows.astype({"event": int, "b": float}).to_csv(path := Path(folder, "cohorts.csv"))
        settings = [options.get("ties", "breslow"), options.get("ridge", 0), "cluster" in options, "robust" in options]
        truth = [study.EFFECT, study.CURVE_A, study.CURVE_TIME]
        line = ["Rscript", Path(__file__).with_suffix(".R"), path, *settings, *truth]
        return (
            pd.read_csv(io.StringIO(subprocess.check_output(list(map(str, line)), text=True))).mean().dropna().to_dict()
        )


def cell(rate, cohorts, theirs):
    ours = "–" if rate is None or not rate.shown else f"{100 * rate.errors / rate.shown:.1f}{'*' * rate.is_off_level}"
    if rate is not None and 0 < rate.shown < 0.9 * cohorts:
        ours += f" of {rate.shown}"
    return ours + ("" if theirs is None else f" ({100 * theirs:.0f})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohorts", type=int, default=1000, help="a fifth as many where the design is doubtful")
    parser.add_argument("--subjects", type=int, default=1000)
    parser.add_argument("--design", action="append", choices=study.DESIGNS)
    arguments, numbers = parser.parse_args(), []
    for name in arguments.design or study.DESIGNS:
        design = study.DESIGNS[name]
        size = arguments.cohorts // (5 if design.doubtful else 1), arguments.subjects
        rates, theirs = study.error_rates(CoxPH, design, *size, TRANSFORMS), in_r(design, *size)
        if not numbers:
            numbers = list(rates)
            print("| Design |", " | ".join(numbers), "|\n|" + "---|" * (1 + len(numbers)))
        print(
            f"| {name} |",
            " | ".join(cell(rates.get(own), size[0], theirs.get(own)) for own in numbers),
            "|",
            flush=True,
        )
