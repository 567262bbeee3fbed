"""Residuals: how each row departs from the fitted model. Robust errors and the tests are made of them."""

from functools import cached_property

import numpy as np
from scipy.special import xlogy

from ..exact.passes.intervals.hazards import Hazards
from ..exact.passes.intervals.likelihood import IntervalLikelihood
from ..numerics.arrays import Floats


class Residuals:
    """Of a cohort at `coef`. The pass and the scores are computed once, when first needed; do not write into them."""

    def __init__(self, cohort: IntervalLikelihood, coef: Floats) -> None:
        self.cohort, self.coef = cohort, coef

    @cached_property
    def loss_and_hazards(self) -> tuple[float, Hazards]:
        return self.cohort.hazards(self.coef)

    @property
    def hazards(self) -> Hazards:
        return self.loss_and_hazards[1]

    @cached_property
    def scores(self) -> Floats:
        """Only these hold the case weights."""
        return weighted_scores(self.cohort, self.hazards)

    def martingale(self) -> Floats:
        """Observed less expected events."""
        return (self.cohort.observed - self.hazards.expected) / self.cohort.weights

    def deviance(self) -> Floats:
        failed, expected = self.cohort.observed > 0, self.hazards.expected / self.cohort.weights
        squares = -2 * (failed - expected + xlogy(failed, expected))
        return np.asarray(np.sign(failed - expected) * np.sqrt(np.maximum(squares, 0)))

    def schoenfeld(self) -> Floats:
        """For each event, its row less the one that the model expects then."""
        return self.hazards.surprises(self.cohort.layout.event_positions)


def weighted_scores(cohort: IntervalLikelihood, hazards: Hazards, of_times: Floats | None = None) -> Floats:
    """Each row's part of the log-likelihood's gradient: its score residual times its case weight.

    With `of_times`, it is that for covariates which are multiplied by those at each failure time.
    """
    events = cohort.layout.event_positions
    return hazards.scores(events, cohort.weights[events], of_times)
