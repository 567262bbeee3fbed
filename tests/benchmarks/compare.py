"""`CoxPH().fit` beside whichever peers are installed: one thread, from unsorted arrays to standard errors.

python tests/benchmarks/compare.py [--plot docs/speed.svg]
"""

import argparse
import shutil
import subprocess
import tempfile
import time
import warnings
from contextlib import suppress
from importlib import import_module
from operator import itemgetter
from pathlib import Path

import numpy as np
from shapes import SHAPES
from threadpoolctl import threadpool_limits

from coxcert import CoxPH, FitWarning
from coxcert.cohorts.datasets import load_cohort
from coxcert.cohorts.synthetic import simulate

R_PROGRAM = """
arguments <- commandArgs(TRUE); rows <- as.integer(arguments[2])
data <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), rows, byrow = TRUE)
x <- data[, -(1:2)]; y <- survival::Surv(data[, 1], data[, 2]); control <- survival::coxph.control()
fit <- function() survival::coxph.fit(x, y, NULL, NULL, NULL, control, NULL, arguments[3], NULL, resid = FALSE)
seconds <- min(replicate(5, system.time(result <<- fit())[["elapsed"]]))
cat(sprintf("%.17g", c(seconds, result$coefficients)))
"""


def timed(fit, repeats=5):
    """The least time, and the coefficients."""
    times = []
    while len(times) < repeats and sum(times) < 8:
        started = time.perf_counter()
        coef = fit()
        times.append(time.perf_counter() - started)
    return min(times), np.asarray(coef)


def ours(x, duration, event, ties):
    return timed(lambda: CoxPH(ties=ties).fit(x, (duration, event)).coef_)


def r_coxph_fit(x, duration, event, ties):
    if shutil.which("Rscript") is None:
        raise ImportError
    with tempfile.TemporaryDirectory() as folder:
        np.column_stack([duration, event, x]).tofile(path := Path(folder) / "cohort")
        done = subprocess.run(["Rscript", "-e", R_PROGRAM, path, str(len(x)), ties], capture_output=True, text=True)
    if done.returncode:
        raise ImportError(done.stderr)
    seconds, *coef = map(float, done.stdout.replace("NA", "nan").split())
    return seconds, np.array(coef)


def coxstream(x, duration, event, ties):
    """It has Efron's ties only, which without ties are Breslow's."""
    model = import_module("coxstream").CoxStream
    return timed(lambda: model().fit(duration, event.astype(int), x).coef_)


def survival_rs(x, duration, event, ties):
    fit = import_module("survival").regression.coxph_fit
    return timed(lambda: fit(duration, event.astype(np.int32), x, method=ties).coefficients)


def scikit_survival(x, duration, event, ties):
    model, y = import_module("sksurv.linear_model").CoxPHSurvivalAnalysis, np.rec.fromarrays([event, duration])
    return timed(lambda: model(ties=ties).fit(x, y).coef_)


def lifelines(x, duration, event, ties):
    model = import_module("lifelines").CoxPHFitter
    frame = import_module("pandas").DataFrame(x).rename(columns=str).assign(time=duration, event=event)
    return timed(lambda: model().fit(frame, "time", "event").params_)


FITS = {
    "coxcert": ours,
    "coxstream": coxstream,
    "R coxph.fit": r_coxph_fit,
    "survival (Rust)": survival_rs,
    "scikit-survival": scikit_survival,
    "lifelines": lifelines,
}
QUICK = ("coxcert", "coxstream")
SLOW = ("scikit-survival", "lifelines")


def side_by_side(title, cohort, ties="breslow"):
    """The quick ones take turns, so that a busy moment of the machine does not fall on one alone."""
    results = {}
    for names in (FITS, *[QUICK] * 2):
        for name in names:
            if name not in SLOW or (len(cohort[0]) <= 100_000 and ties == "breslow"):
                # A peer may also refuse a cohort whose columns are collinear or separate the events.
                with suppress(ImportError, *(() if name == "coxcert" else (ValueError, RuntimeError))):
                    found = FITS[name](*cohort, ties)
                    results[name] = min(results.get(name, found), found, key=itemgetter(0))
    seconds, coef = results["coxcert"]
    print(f"\n{title}")
    for name, (theirs, their_coef) in results.items():
        print(
            f"  {name:16} {theirs:8.3f} s {theirs / seconds:7.1f} times ours, coefficients within "
            f"{abs(their_coef - coef).max():.0e}"
        )
    return {name: result[0] for name, result in results.items()}


def plot(times, path):
    from coxcert.reports.pages import figures

    with figures.plot("Time of a fit against the rows", "rows, with 20 columns", "seconds", "xy", (5.6, 3.6)) as figure:
        for name, colour, marker in zip(FITS, figures.COLOURS, figures.MARKERS, strict=False):
            seconds = [found.get(name) for found in times.values()]
            if any(seconds):
                figure.axes.plot(np.log10(list(times)), figures.log10(seconds), marker=marker, color=colour, label=name)
        figure.axes.legend(loc="lower right")
        figure.axes.set_ylim(bottom=-3)
    path.write_text(
        str(figure.svg).replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" width="640" '), encoding="utf-8"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="also time a range of sizes, and draw them into this SVG file")
    target = parser.parse_args().plot
    for name in ("independent-100k", "correlated-1m"):
        x, duration, event = load_cohort(name)
        side_by_side(name, (x, duration, event))
        side_by_side(f"{name}, Efron with times rounded up to 0.02", (x, np.ceil(50 * duration), event), "efron")
    found = {
        name: side_by_side(f"{name}, 300,000 rows", make(np.random.default_rng(0), 300_000))
        for name, make in SHAPES.items()
    }
    print("\nShape: our seconds, over those of the normal cohort, and the fastest peer's over ours")
    for name, times in found.items():
        own, fastest = times["coxcert"], min((times[peer] for peer in times if peer != "coxcert"), default=np.nan)
        print(f"  {name:16} {own:6.3f} {own / found['normal']['coxcert']:5.2f} {fastest / own:5.1f}")
    if target:
        sizes = (10_000, 30_000, 100_000, 300_000, 1_000_000)
        plot({rows: side_by_side(f"{rows:,} rows", simulate(rows, 20, 0.0, 0.3, 2701)) for rows in sizes}, target)


if __name__ == "__main__":
    warnings.simplefilter("ignore", FitWarning)
    with threadpool_limits(1):
        main()
