"""`check_loss` and `check_fitter` on whichever peers are installed, with each failure put to R's `survival`.

python tests/benchmarks/peers.py [--details]
"""

import argparse
import shutil
import subprocess
import time as clock
from importlib import import_module, metadata

import numpy as np
import pandas as pd

from coxcert import CoxPH, check_fitter, check_loss
from coxcert.checks.conformance.cases import Case
from coxcert.checks.conformance.losses import REDUCTIONS

# timefix = FALSE compares times exactly, as the reference does. The offset is centred, or exp would overflow.
R_PROGRAM = """
library(survival)
arguments <- commandArgs(TRUE); rows <- read.csv(file("stdin")); x <- as.matrix(rows[, -(1:2)])
control <- coxph.control(eps = 1e-12, toler.chol = 1e-14, iter.max = 100, timefix = FALSE)
y <- Surv(rows$time, rows$event)
by_coxph <- function() {
  if (arguments[1] == "fit") return(coef(coxph(y ~ x, ties = arguments[2], control = control)))
  if (!any(rows$event == 1)) return(-coxph(y ~ x, ties = arguments[2], control = control)$loglik[1])
  fit <- coxph(y ~ offset(x[, 1] - mean(x)), ties = arguments[2], control = control)
  c(-fit$loglik[1], -residuals(fit, "martingale"))
}
answer <- tryCatch(by_coxph(), error = function(error) NA); source <- "coxph"
# coxph takes neither one row nor scores this far apart. Without tied events, the definition is short.
if (!all(is.finite(answer)) && arguments[1] == "loss" && !anyDuplicated(rows$time[rows$event == 1])) {
  term <- function(i) { s <- x[rows$time >= rows$time[i], 1]; max(s) + log(sum(exp(s - max(s)))) - x[i, 1] }
  answer <- sum(sapply(which(rows$event == 1), term)); source <- "definition"
}
if (all(is.finite(answer))) cat(source, sprintf("%.17g", answer))
"""


def ours(ties):
    return lambda X, time, event: CoxPH(ties=ties).fit(X, (time, event)).coef_


def lifelines(X, time, event):
    rows = pd.DataFrame(X).add_prefix("x").assign(time=time, event=event)
    return import_module("lifelines").CoxPHFitter().fit(rows, "time", "event").params_


def scikit_survival(ties):
    def fit(X, time, event):
        y = import_module("sksurv.util").Surv.from_arrays(event, time)
        return import_module("sksurv.linear_model").CoxPHSurvivalAnalysis(ties=ties).fit(X, y).coef_

    return fit


def statsmodels(ties):
    def fit(X, time, event):
        model = import_module("statsmodels.duration.hazard_regression").PHReg(time, X, status=event, ties=ties)
        return model.fit().params

    return fit


def with_autograd(torch_loss):
    def loss(scores, time, event):
        torch = import_module("torch")
        scores = torch.tensor(scores, requires_grad=True)
        value = torch_loss(scores, torch.tensor(time), torch.tensor(event))
        return value, torch.autograd.grad(value, scores)[0] if value.grad_fn else torch.zeros_like(scores)

    return loss


def pycox(scores, time, event):
    return import_module("pycox.models.loss").CoxPHLoss()(scores, time, event)


def torchsurv(ties):
    def loss(scores, time, event):
        function = import_module("torchsurv.loss.cox").neg_partial_log_likelihood
        return function(scores, event, time, ties_method=ties, reduction="sum")

    return with_autograd(loss)


def xgboost(scores, time, event):
    """Its metric at given margins. A censored row's label is its time, negated."""
    library = import_module("xgboost")
    rows = library.DMatrix(np.zeros((len(time), 1)), label=np.where(event, time, -time), base_margin=scores)
    booster = library.train({"objective": "survival:cox", "eval_metric": "cox-nloglik", "nthread": 1}, rows, 0)
    return np.float32(booster.eval(rows).rpartition(":")[2])


# The distribution, its module, what is called, the check, the function, and the rule for ties that it documents.
PEERS = [
    *(("coxcert", "coxcert", f"`CoxPH`, {t}", check_fitter, ours(t), t) for t in ("breslow", "efron")),
    ("lifelines", "lifelines", "`CoxPHFitter`", check_fitter, lifelines, "efron"),
    *(
        ("scikit-survival", "sksurv.linear_model", f"`CoxPHSurvivalAnalysis`, {t}", check_fitter, scikit_survival(t), t)
        for t in ("breslow", "efron")
    ),
    *(
        ("statsmodels", "statsmodels.api", f"`PHReg`, {t}", check_fitter, statsmodels(t), t)
        for t in ("breslow", "efron")
    ),
    ("pycox", "pycox.models.loss", "`CoxPHLoss`", check_loss, with_autograd(pycox), None),
    *(
        ("torchsurv", "torchsurv.loss.cox", f"`neg_partial_log_likelihood`, {t}", check_loss, torchsurv(t), t)
        for t in ("breslow", "efron")
    ),
    ("xgboost", "xgboost", "`cox-nloglik`", check_loss, xgboost, None),
]


def what_r_says(failure, convention, demanded):
    """R confirms a failure if it gives the reference's numbers, and is far nearer to them than the peer is."""
    if shutil.which("Rscript") is None or not failure.cohort:
        return "not put to R"
    cohort, is_fit = failure.cohort, "X" in failure.cohort
    rows = pd.DataFrame(cohort["X"] if is_fit else cohort["scores"])
    rows.insert(0, "event", cohort["event"].astype(int))
    rows.insert(0, "time", cohort["time"])
    ties = demanded or (convention and convention.ties)
    for rule in [ties] if ties else ["breslow", "efron"]:
        line = ["Rscript", "-e", R_PROGRAM, "fit" if is_fit else "loss", rule]
        run = subprocess.run(line, input=rows.to_csv(index=False, float_format="%.17g"), capture_output=True, text=True)
        if run.returncode or not run.stdout:
            return "R gives no number"
        source, *words = run.stdout.split()
        numbers = np.array(words, dtype=float)
        if not is_fit:
            reduction = convention.reduction if convention else "sum"
            numbers /= REDUCTIONS[reduction][0](Case(cohort["scores"], cohort["time"], cohort["event"])) or 1
            numbers = numbers[1:] if "gradient" in failure.kind else numbers[:1]
        error = np.abs(numbers - failure.expected).max()
        peers_error = np.inf if failure.got is None else np.abs(failure.got - failure.expected).max()
        if error <= 1e-7 * (1 + np.abs(failure.expected).max()) and not peers_error < 100 * error:
            return f"confirmed by {'coxph' if source == 'coxph' else 'the definition'} in R"
    return "R DIFFERS from the reference"


def version(distribution):
    if distribution == "coxcert":
        return import_module("coxcert").__version__
    return import_module("xgboost").__version__ if distribution == "xgboost" else metadata.version(distribution)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--details", action="store_true", help="Print each report whole.")
    details = parser.parse_args().details
    for distribution, module, called, check, function, ties in PEERS:
        try:
            import_module(module)
        except ImportError as error:
            print(f"{distribution}: left out ({error})")
            continue
        start = clock.perf_counter()
        result = check(function, ties)
        seconds = clock.perf_counter() - start
        print(f"{distribution} {version(distribution)}, {called}: {result.cohorts} cohorts in {seconds:.1f} s")
        print(f"  {'passed' if result.passed else 'failed'}; {result.convention}")
        for failure in result.failures:
            print(f"  - {failure.kind} ({what_r_says(failure, result.convention, ties)})")
        if details:
            print(result, end="\n\n")


if __name__ == "__main__":
    main()
