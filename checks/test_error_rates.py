"""Every interval and test is at its level, or withheld, or warned of. `make bench-levels` is the long form."""

from dataclasses import replace

import pytest

from coxcert import CoxPH, estimator
from coxcert.checks.agreement.error_rates import DESIGNS, error_rates
from coxcert.cohorts.model import diagnosis, reliability
from coxcert.estimator import analysis

SUBJECTS = 400


@pytest.mark.parametrize("name", DESIGNS)
def test_every_number_is_at_its_level_or_not_shown(name):
    design = DESIGNS[name]
    cohorts = 4 if design.doubtful else 50
    rates = error_rates(CoxPH, design, cohorts, SUBJECTS)
    assert [number for number, rate in rates.items() if rate.is_off_level] == []
    robust = design.options.keys() & {"robust", "cluster"}
    withheld = set(rates) if design.doubtful else {"trend"} if robust else set()
    assert {number for number, rate in rates.items() if rate.shown < 0.9 * cohorts} == withheld
    assert [number for number in withheld if rates[number].shown] == []


def off_level(design, cohorts, subjects=SUBJECTS):
    return {number for number, rate in error_rates(CoxPH, design, cohorts, subjects).items() if rate.is_off_level}


@pytest.mark.parametrize(
    ("name", "cohorts", "number"),
    [
        ("ridge", 15, "hazard ratio"),
        ("wide ridge, robust", 15, "hazard ratio"),
        ("heavily tied", 40, "hazard ratio"),
        ("weighted, not robust", 10, "coefficient's p"),
        ("one carrier, robust", 10, "coefficient's p"),
        ("overlapping rows", 10, "curve"),
    ],
)
def test_a_doubtful_number_that_is_shown_in_silence_is_caught(name, cohorts, number, monkeypatch):
    for module in (estimator, analysis):
        monkeypatch.setattr(module, "warn", lambda messages: None)
    monkeypatch.setattr(reliability, "TOO_FEW_CARRIERS", 0)
    monkeypatch.setattr(reliability, "UNITS_PER_COLUMN", 0)
    assert number in off_level(DESIGNS[name], cohorts)


@pytest.mark.parametrize(
    ("design", "cohorts"),
    [(DESIGNS["weighted"], 30), (replace(DESIGNS["clustered"], family_size=20), 50)],
    ids=["weighted", "clustered"],
)
def test_curves_and_tests_that_stay_model_based_are_caught(design, cohorts, monkeypatch):
    monkeypatch.setattr(diagnosis.Diagnosis, "is_robust", property(lambda _: False, lambda *_: None), raising=False)
    assert {"curve", "hazards, km"} <= off_level(design, cohorts, 1000)
