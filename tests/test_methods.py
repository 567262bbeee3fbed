"""The five methods: each gradient against its own loss, the optimisers, and the accounting."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import chisquare

from coxcert.cohorts.synthetic import simulate
from coxcert.solver import risk_sets
from coxcert.solver.methods import METHODS
from coxcert.solver.methods.interface import run

_x, _time, _event = simulate(107, 3, 0.5, 0.4, 0)
_order = np.argsort(-np.round(_time, 1), kind="stable")
X, TIME, EVENT = _x[_order], np.round(_time, 1)[_order], _event[_order]
RISK, RIDGE = risk_sets(X, TIME, EVENT), 0.01
SHAPES = {"softplus": (8,), "batch-lse": (4, 5), "minibatch": (16,), "bigsurv": (2,), "cox-cc": (3,)}


def event_sum(rows, beta):
    scores = X[rows] @ beta
    return sum(logsumexp(scores[TIME[rows] >= TIME[row]]) - X[row] @ beta for row in rows if EVENT[row])


# The losses as the paper's appendix writes them.
LOSSES = {
    "batch-lse": lambda rows, beta: np.mean([np.log(np.mean(np.exp(X[r[1:]] @ beta))) - X[r[0]] @ beta for r in rows]),
    "cox-cc": lambda rows, beta: np.mean([np.log1p(np.exp((X[r[1:]] - X[r[0]]) @ beta).sum()) for r in rows]),
    "minibatch": lambda rows, beta: event_sum(rows, beta) / max(EVENT[rows].sum(), 1),
    "bigsurv": lambda rows, beta: np.mean([event_sum(stratum, beta) for stratum in rows]) / (20 * EVENT.mean()),
}


def start(name, steps=(0.05,), seeds=(0,), shape=None):
    return METHODS[name](RISK, RIDGE, shape or SHAPES[name], steps, seeds)


@pytest.mark.parametrize(("name", "shape"), [*((name, None) for name in LOSSES), ("minibatch", (2,))])
def test_the_gradient_is_that_of_the_loss(name, shape):
    method = start(name, (0.1, 0.1), (0, 1), shape)
    method.beta = np.array([[0.5, -1.0, 0.3], [-0.2, 0.4, 2.0]])
    for _ in range(8):
        batch = next(method.batches)
        for rows, beta, gradient in zip(batch[0], method.beta, method.gradient(batch), strict=True):
            differences = [
                (LOSSES[name](rows, beta + h) - LOSSES[name](rows, beta - h)) / 2e-5 for h in 1e-5 * np.eye(3)
            ]
            np.testing.assert_allclose(gradient, differences + RIDGE * beta, atol=1e-8)


@pytest.mark.parametrize("name", ["batch-lse", "cox-cc"])
def test_controls_come_from_the_cases_whole_risk_set(name):
    (rows,) = next(start(name).blocks(np.random.default_rng(0)))
    cases, controls = rows[..., :1], rows[..., 1:]
    assert set(cases.ravel()) == set(np.flatnonzero(EVENT))
    assert (TIME[controls] >= TIME[cases]).all()
    assert (controls == cases).any()
    assert (controls > cases).any()


def test_an_epoch_keeps_or_discards_its_last_batch():
    def epoch(name, updates):
        batches = start(name).batches
        return np.concatenate([next(batches)[0].ravel() for _ in range(updates)])

    assert sorted(epoch("minibatch", 7)) == list(range(107))
    assert (len(set(epoch("bigsurv", 2))), len(epoch("bigsurv", 3))) == (80, 120)


@pytest.mark.parametrize(("name", "updates"), [("bigsurv", 2), ("minibatch", 7)])
def test_every_epoch_is_shuffled_anew(name, updates):
    batches = start(name).batches
    epochs = [[next(batches)[0] for _ in range(updates)] for _ in range(300)]
    first_sets = [frozenset(epoch[0].reshape(-1, epoch[0].shape[-1])[0].tolist()) for epoch in epochs]
    assert len(set(first_sets)) == 300
    # Each row is as likely as any other to come first, and none is always the one discarded.
    counts = np.bincount([row for rows in first_sets for row in rows], minlength=107)
    assert chisquare(counts).pvalue > 1e-3


def test_the_softplus_step_decays_over_a_thousand_updates_and_the_iterates_are_averaged():
    """With constant covariates, only the ridge moves the coefficients."""
    method = METHODS["softplus"](risk_sets(0 * X, TIME, EVENT), RIDGE, (8,), (0.05,), (0,))
    method._iteration.theta[:] = 1
    method.advance(2000)
    path = np.cumprod(1 - RIDGE * 0.05 / np.sqrt(1 + np.arange(2000) / 1000))
    np.testing.assert_allclose(method.estimate, path.mean(), rtol=1e-10)


def test_two_steps_of_each_optimiser_in_closed_form():
    adam, amsgrad = start("cox-cc"), start("bigsurv")
    for updates, gradient in enumerate((2.0, 0.0), start=1):
        for method in (adam, amsgrad):
            method.updates = updates
            method.move(np.full((1, 3), gradient))
    assert adam.estimate[0, 0] == pytest.approx(-0.05 * (1 + (0.18 / 0.19) / np.sqrt(0.003996 / 0.001999)))
    assert amsgrad.estimate[0, 0] == pytest.approx(-0.05 * (1 + 0.9 / np.sqrt(2) / 2))


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("softplus", 7 * 31),
        ("batch-lse", 7 * 63),
        ("minibatch", 2 * 107 + 7 * 15),
        ("bigsurv", 7 * 98),
        ("cox-cc", 7 * 271),
    ],
)
def test_the_work_of_seven_updates(name, work):
    method = start(name)
    method.advance(7)
    assert method.work[0] == work


def test_a_projection_costs_one_more_unit():
    method = start("softplus", (1e-3, 1e6), (0, 0))
    method.advance(1)
    assert list(method.work) == [31, 32]


@pytest.mark.parametrize("name", METHODS)
def test_checkpoints_and_independence_of_other_runs(name):
    cap, cost = 50_000, METHODS[name].update_cost(SHAPES[name])
    (alone,), (_, together) = (
        run(METHODS[name], RISK, RIDGE, SHAPES[name], *runs, cap) for runs in (([0.05], [7]), ([30, 0.05], [1, 7]))
    )
    assert alone.work == together.work
    np.testing.assert_array_equal(alone.betas, together.betas)
    method, works = start(name, seeds=(7,)), [0]
    while works[-1] + cost <= cap:
        method.advance(1)
        works.append(int(method.work[0]))
    crossings = {next((work for work in works if work >= target), works[-1]) for target in np.geomspace(128, cap, 48)}
    assert alone.work == sorted({0, works[-1], *crossings})


def test_a_diverging_run_is_recorded_and_stops_nothing():
    wild, tame = run(METHODS["minibatch"], RISK, RIDGE, (16,), [1e200, 0.05], [0, 0], 5000)
    assert (wild.diverged, tame.diverged, wild.work) == (True, False, [0])
    assert tame.work[-1] > 4900
