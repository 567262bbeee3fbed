"""What the other forms of input, and a whole analysis, cost beside the plain fit and beside R. One thread, unless said.

python tests/benchmarks/analysis.py [forms] [intervals] [softplus]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController, threadpool_limits

from coxcert import CoxPH
from coxcert.cohorts.datasets import load_cohort
from coxcert.cohorts.synthetic import simulate

# The time of R's clustered errors grows with the square of the rows, so beyond this it goes without them.
R_CLUSTERED_ROWS = 10_000
R_PROGRAM = """
library(survival); arguments <- commandArgs(TRUE); rows <- as.integer(arguments[2])
data <- as.data.frame(matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), rows, byrow = TRUE))
formula <- reformulate(names(data)[-(1:4)], "Surv(V1, V2, V3)")
seconds <- system.time({
  fit <- if (arguments[3] == "True") coxph(formula, data, cluster = V4, x = TRUE, timefix = FALSE)
    else coxph(formula, data, x = TRUE, timefix = FALSE)
  test <- cox.zph(fit)
})[["elapsed"]]
cat(sprintf("%.17g", c(seconds, coef(fit), sqrt(diag(fit$var)), test$table[, "chisq"])))
"""


def in_turns(tasks, rounds):
    """Each task's least time, and its peak of extra memory."""
    seconds, peaks = dict.fromkeys(tasks, np.inf), {}
    for _ in range(rounds):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            seconds[name] = min(seconds[name], time.perf_counter() - started)
    for name, task in tasks.items():
        tracemalloc.start()
        task()
        peaks[name] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return seconds, peaks


def forms_of(title, x, *y, ties="breslow"):
    def fit(given=x, strata=None):
        return CoxPH(ties=ties, strata=strata).fit(given, y)

    # By columns, as pandas reads a file. Before pandas 3, a frame made from `x` would be a view of its rows.
    frame, model, rng = pd.DataFrame(np.asfortranarray(x)), fit(), np.random.default_rng(0)
    stratified = {count: np.column_stack([x, rng.integers(count, size=len(x))]) for count in (5, 200, 10_000)}
    pools = ThreadpoolController()

    def on_all_cores():
        with pools.limit(limits=os.cpu_count()):
            fit()

    tasks = {
        "an array": fit,
        "a pandas frame": partial(fit, frame),
        **{f"{count:,} strata": partial(fit, given, -1) for count, given in stratified.items()},
        "Harrell's C alone": lambda: model.score(x, y),
        f"an array, on {os.cpu_count()} threads": on_all_cores,
    }
    seconds, peaks = in_turns(tasks, 10)
    print(f"\n{title}")
    for name, own in seconds.items():
        ratio, memory = own / seconds["an array"], peaks[name] / x.nbytes
        print(f"  {name:24} {own:6.3f} s = {ratio:.2f} of the array's; extra memory {memory:.2f} X")


def forms():
    x, duration, event = load_cohort("correlated-1m")
    forms_of("Correlated 1M", x, duration, event)
    forms_of("Correlated 1M, Efron with times rounded up to 0.02", x, np.ceil(50 * duration), event, ties="efron")
    forms_of("1M x 20 with 70% events", *simulate(1_000_000, 20, 0.0, 0.3, 2701))


def visits(rows):
    """Four rows for each subject, in any order. A row begins where the last one ended, and has new covariates."""
    x, duration, event = simulate(rows, 20, 0.0, 0.7, 2701)
    # On a grid, so that no two times are close enough for us to tie them and R not to.
    stop = np.cumsum(np.ceil(duration.reshape(-1, 4) * 2**22) / 2**22, axis=1)
    entry, order = np.column_stack([np.zeros(len(stop)), stop[:, :-1]]), np.random.default_rng(0).permutation(rows)
    return np.column_stack([entry.ravel(), stop.ravel(), event, np.arange(rows) // 4, x])[order]


def analyse(X, y):
    model = CoxPH(ties="efron", cluster=0).fit(X, y)
    return model, model.analyse(X, y).proportional_hazards()


def beside_r(table, seconds, model, test):
    if shutil.which("Rscript") is None:
        return "R is not installed"
    clustered = len(table) <= R_CLUSTERED_ROWS
    with tempfile.TemporaryDirectory() as folder:
        table.tofile(path := Path(folder) / "cohort")
        line = ["Rscript", "-e", R_PROGRAM, path, str(len(table)), str(clustered)]
        theirs, *numbers = map(float, subprocess.check_output(line, text=True).split())
    errors = model.standard_errors_ if clustered else model.model_standard_errors_
    error = np.max(np.abs(np.concatenate([model.coef_, errors, test["statistic"]]) - numbers) / (1 + np.abs(numbers)))
    without = "" if clustered else " without the clustered errors"
    return f"R{without} {theirs:.1f} s, {theirs / seconds:.1f} times ours, within {error:.0e}"


def intervals():
    tables = {rows: visits(rows) for rows in (R_CLUSTERED_ROWS, 100_000, 1_000_000)}
    given = {rows: (table[:, 3:].copy(), tuple(table[:, :3].T.copy())) for rows, table in tables.items()}
    seconds, peaks = in_turns({rows: lambda own=own: analyse(*own) for rows, own in given.items()}, 4)
    print("\n(start, stop] rows by 20 columns, with clustered errors and the test of proportional hazards")
    for rows, table in tables.items():
        said = beside_r(table, seconds[rows], *analyse(*given[rows]))
        print(f"  {rows:9,} rows: {seconds[rows]:.2f} s, extra memory {peaks[rows] / 1e6:.0f} MB; {said}", flush=True)
    time_ratio, memory_ratio = (own[1_000_000] / own[100_000] for own in (seconds, peaks))
    print(f"  Ten times the rows cost {time_ratio:.1f} times the time, and {memory_ratio:.1f} times the memory.")


def softplus():
    x, *y = load_cohort("support2")
    seconds = in_turns(
        {way: lambda way=way: CoxPH(method=way, ridge=1e-3).fit(x, y) for way in ("softplus", "newton")}, 3
    )
    print("\nSUPPORT2: softplus {softplus:.2f} s, newton {newton:.3f} s".format(**seconds[0]))


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or ("forms", "intervals", "softplus"):
            {"forms": forms, "intervals": intervals, "softplus": softplus}[part]()
