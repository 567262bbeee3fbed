"""Cox-CC: the case-control loss of Kvamme, Borgan and Scheel, with the case in its own denominator."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..numerics.arrays import Floats
from .interface import Shape
from .sampled_rows import Baseline, Batch, cases_with_controls, softmax

CASES = 32


class CoxCc(Baseline):
    """The shape is (controls for each case,)."""

    title = "Cox-CC"
    menu: ClassVar = {(controls,): (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1) for controls in (1, 8)}

    @staticmethod
    def rows_per_update(shape: Shape) -> int:
        return CASES * (1 + shape[0])

    def blocks(self, rng: np.random.Generator) -> Iterator[Batch]:
        return cases_with_controls(self, rng, CASES, self.shape[0])

    def score_gradient(self, scores: Floats, batch: Batch) -> Floats:
        gradient = softmax(scores)
        gradient[..., 0] -= 1
        return gradient / CASES
