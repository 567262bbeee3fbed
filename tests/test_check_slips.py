"""A common slip is named where the function's answers bear it out, and nowhere else."""

import numpy as np
import pytest

from coxcert import CoxPH, check_loss
from coxcert.checks.conformance import slips
from coxcert.checks.conformance.callee import Local
from coxcert.checks.conformance.fitters import Fitters
from coxcert.checks.conformance.losses import Losses


def logs(scores, time):
    return np.log((time >= time[:, None]) @ np.exp(scores))


def loss(scores, time, event):
    return (logs(scores, time) - scores)[event].sum()


def fit(X, time, event):
    return CoxPH().fit(X, (time, event)).coef_


def slip_of(subject, function, seed):
    callee = Local(function, "function", ["scores" if subject.noun == "loss" else "X", "time", "event"], subject.read)
    return subject.slip(seed, lambda case: callee.call(case, 60, False))


@pytest.mark.parametrize(
    ("function", "slip"),
    [
        (lambda s, t, e: loss(s, t, ~e) / (~e).sum(), slips.INVERTED),
        (lambda s, t, e: -loss(s.astype("float32"), -t, e) / len(s), slips.REVERSED),
        (lambda s, t, e: (np.log(((t >= t[:, None]) * np.exp(s)[:, None]).sum(0)) - s)[e].sum(), slips.REVERSED),
        (lambda s, t, e: (np.log(((t >= t[:, None]) * np.exp(s)[:, None]).sum(1)) - s)[e].sum(), slips.WRONG_AXIS),
        (lambda s, t, e: loss(np.log(s), t, e), slips.HAZARDS),
        (lambda s, t, e: loss(np.exp(s), t, e) / (e.sum() + 1e-7), slips.EXPONENTIATED),
        (lambda s, t, e: -((s[:, None] - logs(s, t)) * e).mean(), slips.BROADCAST),
        (lambda s, t, e: ((logs(s, t)[:, None] - s) * e).sum() / e.sum(), slips.BROADCAST),
        (lambda s, t, e: (logs(s, t)[e, None] - s[e]).sum(), slips.BROADCAST),
        (lambda s, t, e: loss(s, 0 * t, e), slips.NO_RISK_SETS),
        (lambda s, t, e: loss(s, t, ~e) + 0.1, None),
        (lambda s, t, e: loss(np.abs(s), t, e) / e.sum(), None),
        (lambda s, t, e: 2 * loss(s, t, e), None),
        (lambda s, t, e: 0.0, None),
    ],
)
def test_the_slip_of_a_loss(function, slip):
    assert {slip_of(Losses(), function, seed) for seed in range(5)} == {slip}


@pytest.mark.parametrize(
    ("function", "slip"),
    [
        (lambda X, t, e: fit(X, t, ~e), slips.INVERTED),
        (lambda X, t, e: fit(X, 1 / t, e), slips.REVERSED),
        (lambda X, t, e: fit(X, t, e | True), slips.ALL_EVENTS),
        (lambda X, t, e: 2 * fit(X, t, e), None),
    ],
)
def test_the_slip_of_a_fitter(function, slip):
    assert slip_of(Fitters(None), function, 0) == slip


def test_the_report_names_it_once_in_its_first_failure():
    result = check_loss(lambda s, t, e, entry: loss(np.log(s), t, e), entry=True)
    assert [slips.HAZARDS in failure.detail for failure in result.failures] == [
        number == 0 for number in range(max(1, len(result.failures)))
    ]
