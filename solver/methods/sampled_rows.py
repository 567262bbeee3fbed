"""What the baselines share: sampled rows, a loss of their scores, the ridge, and Adam."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Ints
from ..risk import RiskSets
from .interface import Method, Shape

# Row numbers first, then whatever else the loss needs of those rows.
Batch = tuple[NDArray[Any], ...]
BLOCK_ROWS = 16_384
EPSILON = 1e-8


class Baseline(Method):
    """A subclass says which rows to draw, and how its loss depends on their scores."""

    # The paper's estimate of an update's passes over the coefficients.
    overhead = 15

    def __init__(
        self, risk: RiskSets, ridge: float, shape: Shape, steps: Sequence[float], seeds: Sequence[int]
    ) -> None:
        self.risk, self.ridge, self.shape = risk, ridge, shape
        self.steps = np.array(steps, dtype=float)[:, None]
        self.beta, self.first_moment, self.second_moment = np.zeros((3, len(seeds), risk.x.shape[1]))
        self.updates, self.work = 0, np.zeros(len(seeds), dtype=np.int64)
        # The size of an event's risk set, and 0 for a censored row.
        self.at_risk = np.zeros(len(risk.x), dtype=np.intp)
        self.at_risk[risk.event_rows] = np.repeat(risk.sizes, risk.failures)
        self.batches = self._batches(seeds)

    @staticmethod
    @abstractmethod
    def rows_per_update(shape: Shape) -> int: ...

    @abstractmethod
    def blocks(self, rng: np.random.Generator) -> Iterator[Batch]:
        """One run's batches, many updates at a time along the first axis. Their shapes must not depend on `rng`."""

    @abstractmethod
    def score_gradient(self, scores: Floats, batch: Batch) -> Floats:
        """The derivative of the sampled loss in each score; the first axis is the runs."""

    @classmethod
    def update_cost(cls, shape: Shape) -> int:
        return 2 * cls.rows_per_update(shape) + cls.overhead

    def _batches(self, seeds: Sequence[int]) -> Iterator[Batch]:
        # Tuning tries many steps with each seed, and those runs draw the same rows.
        streams = {seed: self.blocks(np.random.default_rng(seed)) for seed in dict.fromkeys(seeds)}
        for drawn in zip(*streams.values(), strict=True):
            blocks = map(dict(zip(streams, drawn, strict=True)).__getitem__, seeds)
            yield from zip(*(np.stack(parts, axis=1) for parts in zip(*blocks, strict=True)), strict=True)

    def gradient(self, batch: Batch) -> Floats:
        runs = len(self.beta)
        rows = self.risk.x.take(batch[0].reshape(runs, -1), axis=0)
        scores = (rows @ self.beta[:, :, None]).reshape(batch[0].shape)
        return np.asarray(
            (self.score_gradient(scores, batch).reshape(runs, 1, -1) @ rows)[:, 0] + self.ridge * self.beta
        )

    def advance(self, updates: int) -> None:
        scored = 0
        for _ in range(updates):
            batch = next(self.batches)
            self.updates += 1
            self.move(self.gradient(batch))
            scored += batch[0][0].size
        self.work = self.work + 2 * scored + self.overhead * updates

    def move(self, gradient: Floats) -> None:
        """Adam, with bias correction and a constant step."""
        self.first_moment += 0.1 * (gradient - self.first_moment)
        self.second_moment += 0.001 * (gradient * gradient - self.second_moment)
        size = np.sqrt(self.second_moment / (1 - 0.999**self.updates)) + EPSILON
        self.beta -= self.steps / (1 - 0.9**self.updates) * self.first_moment / size

    @property
    def estimate(self) -> Floats:
        return self.beta


def cases_with_controls(method: Baseline, rng: np.random.Generator, cases: int, controls: int) -> Iterator[Batch]:
    """Each case is followed by its controls, drawn with replacement from its whole risk set, itself included."""
    updates = max(1, BLOCK_ROWS // (cases * (1 + controls)))
    while True:
        chosen = method.risk.event_rows[rng.integers(method.risk.events, size=(updates, cases, 1))]
        yield (np.concatenate([chosen, rng.integers(method.at_risk[chosen], size=(updates, cases, controls))], axis=2),)


def softmax(scores: Floats) -> Floats:
    weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def strata(method: Baseline, rows: Ints) -> Iterator[Batch]:
    """Blocks of small cohorts, each along the last axis of `rows`, with risk sets restricted to their own cohort.

    A batch has the rows from the latest time to the earliest, their events, and the place where each risk set ends.
    """
    size, updates = rows.shape[-1], max(1, BLOCK_ROWS // rows[0].size)
    for start in range(0, len(rows), updates):
        block = np.sort(rows[start : start + updates], axis=-1)
        at_risk = method.at_risk[block]
        cohort = np.arange(block.size // size).reshape(*block.shape[:-1], 1)
        apart = cohort * len(method.at_risk)
        ends = np.searchsorted((block + apart).ravel(), np.maximum(at_risk, block + 1) + apart) - cohort * size
        yield block, (at_risk > 0).astype(float), ends - 1


def stratum_gradient(scores: Floats, events: Floats, last: Ints) -> Floats:
    """The derivative of each small cohort's Breslow loss, in which event j has the weight events[j]."""
    weights = np.exp(np.maximum(scores - scores.max(axis=-1, keepdims=True), -700))
    places = last + np.arange(0, scores.size, scores.shape[-1]).reshape(*scores.shape[:-1], 1)
    hazards = events / weights.cumsum(axis=-1).take(places)
    by_end = np.bincount(places.ravel(), hazards.ravel(), scores.size).reshape(scores.shape)
    return np.asarray(weights * by_end[..., ::-1].cumsum(axis=-1)[..., ::-1] - events)
