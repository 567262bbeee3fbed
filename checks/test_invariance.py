"""Nothing in an analysis changes under a change that must not matter; and each known fault, put back, is caught."""

import numpy as np
import pytest
from hypothesis import Phase, assume, find, given, settings
from hypothesis import strategies as st

from coxcert import CoxPH
from coxcert.checks.agreement.invariance import CHANGES, differences, studies
from coxcert.cohorts.model import diagnosis
from coxcert.cohorts.model import fitted as model
from coxcert.cohorts.schema import applying
from coxcert.solver.exact.rows import ties

CASES = st.tuples(studies(), st.integers(0, 10**6))


@pytest.mark.parametrize("name", CHANGES)
@settings(max_examples=settings().max_examples // 8)
@given(CASES)
def test_nothing_changes_under(name, case):
    moved = differences(CoxPH, CHANGES[name], *case)
    assume(moved is not None)
    assert [number for number in moved if number not in CHANGES[name].moves] == []


def assert_moves(name, number):
    """`find` raises if no case does."""
    quick = settings(max_examples=100, derandomize=True, database=None, phases=[Phase.generate])
    assert find(CASES, lambda case: number in (differences(CoxPH, CHANGES[name], *case) or ()), settings=quick)


@pytest.mark.parametrize(("name", "number"), [(name, number) for name in CHANGES for number in CHANGES[name].moves])
def test_an_exception_is_a_real_one(name, number):
    assert_moves(name, number)


def tied_by_the_mean_time(time, entry=None, *_):
    values = np.unique(time if entry is None else [time, entry])
    begins = np.append(True, np.diff(values) > 1.5e-8 * time.mean())
    return ties.Merges(values[~begins], values[begins][np.cumsum(begins) - 1][~begins])


def by_the_model(method):
    def put_back(self, *arguments):
        self.is_robust = False
        return method(self, *arguments)

    return put_back


def at_the_finer_precision(time, entry, *bits):
    return ties.rounding_merges(time, entry, *[max(bits)] * 2)


def by_the_chi_square(fit, statistic, penalty, _, p=model.likelihood_ratio_p):
    return p(fit, statistic, penalty, None)


ANALYSIS = diagnosis.Diagnosis
WEIGHTS, COPIES = "another unit of the weights", "rows copied within their cluster"
FAULTS = {
    "a tolerance from the mean time": (
        (applying, "rounding_merges", tied_by_the_mean_time),
        {"an increasing map of time": "contrasts", "a new origin": "contrasts"},
    ),
    "no ties of rounded times": ((applying, "rounding_merges", lambda *_: ties.NO_MERGES), {"a new unit": "C"}),
    "float32 entries taken as exact": ((applying, "rounding_merges", at_the_finer_precision), {"a new unit": "C"}),
    "curves by the model": (
        (ANALYSIS, "survival", by_the_model(ANALYSIS.survival)),
        {WEIGHTS: "curves", COPIES: "curves"},
    ),
    "the test by the model": (
        (ANALYSIS, "proportional_hazards", by_the_model(ANALYSIS.proportional_hazards)),
        {WEIGHTS: "km", COPIES: "km"},
    ),
    "the likelihood ratio by the model": (
        (model, "likelihood_ratio_p", by_the_chi_square),
        {WEIGHTS: "likelihood ratio"},
    ),
    "a cluster's rows taken as independent": (
        (diagnosis.Trends, "tests", lambda self, g, by, tests=diagnosis.Trends.tests: tests(self, g, by and np.copy)),
        {"rows split in two": "km"},
    ),
    "ties broken by the rows' order": (
        (ties.Merges, "apply", lambda _, values: values * (1 + 1e-12 * np.arange(len(values)))),
        {"another order of rows and columns": "contrasts"},
    ),
    "a category tested by its first level": (
        (model, "wald", lambda coef, block, wald=model.wald: wald(coef[:1], block[:1, :1])),
        {"levels renamed": "Wald tests"},
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_is_put_back_is_caught(fault, monkeypatch):
    patch, catchers = FAULTS[fault]
    monkeypatch.setattr(*patch)
    for name, number in catchers.items():
        assert_moves(name, number)


def test_every_property_catches_a_fault():
    assert {name for _, catchers in FAULTS.values() for name in catchers} == set(CHANGES)
