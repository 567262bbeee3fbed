"""Minibatch Cox: the loss per event of a shuffled batch, with risk sets restricted to it."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..numerics.arrays import Floats
from .interface import Shape
from .sampled_rows import Baseline, Batch, strata, stratum_gradient


class Minibatch(Baseline):
    """The shape is (batch,). An epoch's last, incomplete batch is kept."""

    title = "Minibatch Cox"
    menu: ClassVar = {(batch,): (0.001, 0.003, 0.01, 0.03, 0.1, 0.3) for batch in (32, 256)}

    @staticmethod
    def rows_per_update(shape: Shape) -> int:
        return shape[0]

    def blocks(self, rng: np.random.Generator) -> Iterator[Batch]:
        (size,), count = self.shape, len(self.at_risk)
        while True:
            whole, rest = np.split(rng.permutation(count), [count // size * size])
            for part in (whole.reshape(-1, size), rest[None]):
                for rows, events, last in strata(self, part) if part.size else ():
                    yield rows, events / np.maximum(events.sum(axis=-1, keepdims=True), 1), last

    def score_gradient(self, scores: Floats, batch: Batch) -> Floats:
        return stratum_gradient(scores, batch[1], batch[2])
