"""A whole `coxcert fit` in memory does each costly step on the rows once."""

import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import coxcert.reports.studies.fit  # noqa: F401  (the command imports it too late to be counted)
from coxcert.solver.exact.passes.intervals.hazards import Hazards
from coxcert.solver.exact.rows.layout import arrange, sort_rows
from coxcert.solver.exact.rows.ties import rounding_merges
from coxcert.solver.inference.proportional import transformed_times

ROWS = 300
# Harrell's C sorts the risk scores, which is the second sort.
PLAIN = {"rounding_merges": 1, "arrange": 1, "sort_rows": 2, "transformed_times": 1, "scores": 1}


@pytest.fixture
def calls(monkeypatch):
    """Counted in whichever module has imported the function."""
    counts = Counter()

    def counting(function):
        def counted(*arguments):
            counts[function.__name__] += 1
            return function(*arguments)

        return counted

    for function in (rounding_merges, arrange, sort_rows, transformed_times):
        for name, module in list(sys.modules.items()):
            if name.startswith("coxcert.") and vars(module).get(function.__name__) is function:
                monkeypatch.setattr(module, function.__name__, counting(function))
    monkeypatch.setattr(Hazards, "scores", counting(Hazards.scores))
    return counts


@pytest.mark.parametrize(
    ("options", "more"),
    [
        ("", {}),
        ("--ties efron --weights w", {}),
        # The robust test of proportional hazards needs the scores of x * g(time) too.
        ("--robust", {"scores": 1}),
        ("--cluster family", {"scores": 1}),
        # The entry times are sorted too.
        ("--entry entry", {"sort_rows": 1}),
        ("--entry entry --robust", {"sort_rows": 1, "scores": 1}),
        # The Kaplan-Meier scale needs the order across the strata.
        ("--strata site", {"arrange": 1, "sort_rows": 1}),
    ],
)
def test_rows_are_tied_sorted_and_scored_once(cli, calls, options, more):
    rng = np.random.default_rng(0)
    time = np.round(rng.exponential(size=ROWS), 2) + 0.01
    columns = {"time": time, "entry": time * rng.random(ROWS) - 0.5, "event": rng.random(ROWS) < 0.7}
    columns |= {name: rng.integers(1, top, size=ROWS) for name, top in (("w", 4), ("site", 4), ("family", 90))}
    pd.DataFrame(rng.normal(size=(ROWS, 2)), columns=["u", "v"]).assign(**columns).to_csv("c.csv", index=False)
    command = f"fit c.csv --time time --event event --covariates u,v --residuals r.csv --json {options}"
    code, _, errors = cli(*command.split())
    assert code == 0, errors
    assert calls == Counter(PLAIN) + Counter(more)
