"""Public cohorts: the sixteen of (start, stop] rows beside R's `survival`, and SurvSet's ten wide ones.

python tests/benchmarks/cohorts.py [intervals] [wide]
"""

import io
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from SurvSet.data import SurvLoader

from coxcert import CoxPH

REFERENCE = Path(__file__).parent.parent / "reference"
answers = runpy.run_path(str(REFERENCE / "comparing.py"))["answers"]

# The entry, the time, the event as R code, and the covariates.
IN_R = {
    "bladder1": ("start", "stop", "status == 1", "treatment number size"),
    "bladder2": ("start", "stop", "event", "rx number size"),
    "cgd": ("tstart", "tstop", "status", "treat sex age height weight inherit steroids propylac hos.cat"),
    "heart": ("start", "stop", "event", "age year surgery transplant"),
    "jasa1": ("start", "stop", "event", "age year surgery transplant"),
    "mgus1": ("start", "stop", "status", "age sex dxyr hgb mspike"),
    "myeloma": ("entry", "futime", "death", "year"),
    "rats2": ("time1", "time2", "status", "trt"),
}
R_ANSWERS = """
arguments <- commandArgs(TRUE); source(arguments[1])
data <- read.csv(arguments[2], stringsAsFactors = TRUE); covariates <- grep("^x", names(data), value = TRUE)
fits <- c()
for (ties in c("breslow", "efron")) fits <- c(
  fits, answers(data, covariates, ties, TRUE, c(), FALSE, "model", seq_len(nrow(data))),
  answers(data, covariates, ties, TRUE, "group", TRUE, "cluster", seq_len(nrow(data)))
)
cat("[", paste(fits, collapse = ","), "]")
"""
R_COEFFICIENTS = """
library(survival); data <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
formula <- reformulate(grep("^x", names(data), value = TRUE), "Surv(entry, time, event)")
fit <- suppressWarnings(coxph(formula, data, ties = "efron", eps = 1e-13, toler.chol = 1e-14, iter.max = 100))
cat(sprintf("%.17g", c(fit$loglik[2], ifelse(is.na(coef(fit)), 0, coef(fit)))))
"""


def rscript(program, *arguments, rows=None):
    """The `rows` go into a file, which is the last argument."""
    with tempfile.TemporaryDirectory() as folder:
        if rows is not None:
            rows.to_csv(path := Path(folder) / "cohort.csv", index=False)
            arguments = (*arguments, path)
        return subprocess.check_output(["Rscript", "-e", program, *arguments], text=True)


def without_singular_terms(rows):
    """cox.zph fails on a coefficient at infinity. So such a fit is compared first, and then goes on without them."""
    X = rows.filter(regex="^x")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = CoxPH(ties="efron").fit(X, rows[["entry", "time", "event"]])
    if not caught:
        return rows
    said = " ".join(str(warning.message) for warning in caught)
    named = np.array([f"'{name}'" in said for name in model.coef_names_])
    loglik, *coef = map(float, rscript(R_COEFFICIENTS, rows=rows).split())
    terms = sorted({name.partition("=")[0] for name in model.coef_names_[named]})
    print(
        f"  {said}\n  The other coefficients are within {abs(model.coef_ - coef)[~named].max():.0e} of R's, and the "
        f"log-likelihood within {abs(model.log_likelihood_ - loglik):.0e}. Without {', '.join(terms)}:"
    )
    return rows.drop(columns=terms)


def interval_cohorts():
    loader = SurvLoader()
    for name in loader.df_ds.query("is_td")["ds"]:
        rows = loader.load_dataset(name)["df"]
        outcome = rows[["pid", "time", "time2", "event"]].set_axis(["id", "entry", "time", "event"], axis=1)
        factors = rows.filter(regex="^fac_").astype(str).radd("level ")
        yield f"SurvSet {name}", outcome, pd.concat([rows.filter(regex="^num_"), factors], axis=1)
    for name, (entry, stop, event, covariates) in IN_R.items():
        program = f"d <- survival::{name}; d$failed <- with(d, as.integer({event})); write.csv(d, row.names = FALSE)"
        rows = pd.read_csv(io.StringIO(rscript(program)))
        outcome = rows[["id", entry, stop, "failed"]].set_axis(["id", "entry", "time", "event"], axis=1)
        yield f"R {name}", outcome, rows[covariates.split()]


def compare_intervals():
    """Each cohort plainly, and with strata, weights and clusters made from its subjects' numbers, under both rules."""
    for name, outcome, covariates in interval_cohorts():
        given = outcome.join(covariates.set_axis([f"x{place}" for place in range(covariates.shape[1])], axis=1))
        rows = without_singular_terms(given.dropna().query("entry < time"))
        subject = pd.factorize(rows["id"])[0]
        rows = rows.assign(group=subject % 2, weight=0.5 + subject % 5 / 4)
        fits = json.loads(rscript(R_ANSWERS, REFERENCE / "analysis.R", rows=rows))
        errors, said = {}, set()
        for fit in fits:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = answers(rows, fit["options"], fit["times"], len(rows))
            said |= {str(warning.message) for warning in caught}
            for key, ours in found.items():
                theirs = np.array(fit[key], dtype=float)
                gaps = np.where(np.isnan(ours) & np.isnan(theirs), 0, np.abs(ours - theirs) / (1 + np.abs(theirs)))
                errors[key] = np.max([errors.get(key, 0), *gaps])
        over = ", ".join(f"{key} {error:.0e}" for key, error in errors.items() if not error <= 1e-7)
        print(
            f"{name:20} {len(rows):5} rows ({len(given) - len(rows)} empty or incomplete): coefficients within "
            f"{errors['coef']:.0e}, all within {np.max(list(errors.values())):.0e}{f'; OVER: {over}' if over else ''}",
            *said,
            sep="\n    ",
        )


def fit_wide():
    """By the command, from a CSV file to the page. Gaps are filled with the median."""
    loader = SurvLoader()
    for name in loader.df_ds.query("n_num + n_ohe > n")["ds"]:
        rows = loader.load_dataset(name)["df"].drop(columns="pid")
        rows, factors = rows.fillna(rows.median(numeric_only=True)), list(rows.filter(regex="^fac_"))
        rows[factors] = rows[factors].astype(str).radd("level ")
        with tempfile.TemporaryDirectory() as folder:
            rows.to_csv(path := Path(folder) / "cohort.csv", index=False)
            line = [
                sys.executable,
                "-m",
                "coxcert",
                "fit",
                path,
                "--time",
                "time",
                "--event",
                "event",
                "--ridge",
                "0.1",
            ]
            started = time.perf_counter()
            process = subprocess.Popen([*line, "--json", "--out", folder + "/fit"], stdout=subprocess.PIPE)
            output, (_, status, usage) = process.stdout.read(), os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
        if status:
            print(f"{name:12} FAILED")
            continue
        result = json.loads(output)
        size, within = f"{result['rows']:4} x {len(result['coef']):6,}", result["certificate"]["standard_errors"]
        print(
            f"{name:12} {size}: {seconds:4.1f} s, peak {usage.ru_maxrss / 2**20:.2f} GiB, "
            + ("NO CERTIFICATE" if within is None else f"certified within {within:.0e} standard errors")
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("intervals", "wide"):
        {"intervals": compare_intervals, "wide": fit_wide}[part]()
