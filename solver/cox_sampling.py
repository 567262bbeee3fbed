"""Grouped Cox regression as an instance of the general stochastic problem (eq:main-beta-update)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .groups import Groups
from .numerics.arrays import Floats, Ints, short_sum
from .stochastic import Draws, LogSumExp


def cox_problem(groups: Groups, ridge: float = 0.0, read_rows: Callable[[Ints], Floats] | None = None) -> LogSumExp:
    """A draw is a pair of rows: an event of the group, and a subject of that event's risk set.

    `read_rows` fetches covariates by row number, for rows that are kept elsewhere than in the risk sets.
    """
    risk = groups.risk
    read = read_rows or (lambda rows: risk.x.take(rows, axis=0))
    first_event = np.cumsum(groups.events) - groups.events
    at_risk = np.repeat(risk.sizes, risk.failures)

    def sample(rng: np.random.Generator, chosen: Ints) -> Draws:
        events = first_event.take(chosen) + rng.integers(groups.events.take(chosen))
        # Each kind of row number lies together in memory, so it is read without a copy.
        return np.moveaxis(np.array([risk.event_rows.take(events), rng.integers(at_risk.take(events))]), 0, -1)

    def loss(beta: Floats, draws: Draws) -> tuple[Floats, Floats]:
        rows = read(draws[..., 1])
        if rows.shape[-2] == 1:
            # A stack of tiny matrix products is slow.
            return short_sum(rows * beta[..., None, :]), rows
        return (rows @ beta[..., None])[..., 0], rows

    ridge_gradient = partial(np.multiply, np.array(float(ridge)))
    return LogSumExp(groups.weights, sample, loss, ridge_gradient, lambda draws: -read(draws[..., 0]), stacked=True)
