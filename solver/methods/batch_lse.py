"""Batch LSE: the log of a sampled mean stands in for each event's normaliser."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..numerics.arrays import Floats
from .interface import Shape
from .sampled_rows import Baseline, Batch, cases_with_controls, softmax


class BatchLse(Baseline):
    """The shape is (events, controls for each)."""

    title = "Batch LSE"
    menu: ClassVar = {
        (8, 8): (0.0009, 0.003, 0.009, 0.03, 0.09, 0.3),
        (16, 64): (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1),
    }

    @staticmethod
    def rows_per_update(shape: Shape) -> int:
        return shape[0] * (1 + shape[1])

    def blocks(self, rng: np.random.Generator) -> Iterator[Batch]:
        return cases_with_controls(self, rng, *self.shape)

    def score_gradient(self, scores: Floats, batch: Batch) -> Floats:
        gradient = np.full_like(scores, -1.0)
        gradient[..., 1:] = softmax(scores[..., 1:])
        return gradient / self.shape[0]
