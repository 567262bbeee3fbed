"""Value, gradient and Hessian of the partial likelihood of a cohort in memory whose risk sets are nested."""

from typing import NamedTuple

import numpy as np

from ..arrays import NO_HESSIAN, Evaluation, Floats, block_rows, weighted_sum
from .interface import Sizes
from .layout import Layout
from .sweep import Sweep, information, sweep


class Passed(NamedTuple):
    objective: Evaluation
    log_hazards: Floats


def sizes_of(x: Floats, weights: Floats, beta: Floats) -> Sizes:
    """Of rows with these weights, a block at a time."""
    terms, predictors, largest = np.zeros(len(beta)), 0.0, 0.0
    step, absolute_beta = block_rows(len(beta)), np.abs(beta)
    scratch = np.empty((min(step, len(x)), len(beta)))
    with np.errstate(over="ignore", invalid="ignore"):
        for begin in range(0, len(x), step):
            own = weights[begin : begin + step]
            block = np.abs(np.asarray(x[begin : begin + step]), out=scratch[: len(own)])
            terms += own @ block
            predictors += float(own @ np.square(block @ absolute_beta))
            largest = max(largest, float(block.max()))
    return Sizes(terms, predictors, largest)


class Rows:
    """The rows stay where and as they are; only the Hessian reads them in order."""

    def __init__(self, x: Floats, layout: Layout, weights: Floats | None, efron: bool) -> None:
        self.x, self.layout, self.efron = x, layout, efron
        self.log_case_weights = None if weights is None else np.log(weights)[layout.order]
        self.event_weights = 1.0 if weights is None else weights[layout.order[layout.event_positions]]

    def predictors(self, beta: Floats) -> Floats:
        """In sorted order."""
        return np.asarray(self.x @ beta).take(self.layout.order) if beta.any() else np.zeros(len(self.x))

    def loss(self, beta: Floats) -> tuple[float, Floats, Sweep]:
        layout, log_weights = self.layout, self.predictors(beta)
        observed = log_weights[layout.event_positions]
        if self.log_case_weights is not None:
            log_weights += self.log_case_weights
        swept = sweep(layout, log_weights, self.efron)
        # Event by event, so that a huge predictor cancels against its own denominator.
        denominators = (
            np.repeat(swept.log_denominators, layout.deaths) if len(layout.tied_times) else swept.log_denominators
        )
        losses = np.subtract(denominators, observed, out=observed)
        return float(np.sum(np.multiply(losses, self.event_weights, out=losses))), log_weights, swept

    def sizes(self, beta: Floats) -> tuple[Sizes]:
        """Over each row's expected plus observed events."""
        _, unsorted, swept = self.loss(beta)
        swept.mixture[self.layout.event_positions] += self.event_weights
        unsorted[self.layout.order] = swept.mixture
        return (sizes_of(self.x, unsorted, beta),)

    def run(self, beta: Floats, hessian: bool) -> Passed:
        value, log_weights, swept = self.loss(beta)
        order = self.layout.order

        def read(positions: slice) -> Floats:
            return np.asarray(self.x.take(order[positions], axis=0), dtype=float)

        curvature = information(self.layout, log_weights, swept, read, len(beta)) if hessian else NO_HESSIAN
        # Expected minus observed events, row by row: a row that dominates its risk set cancels exactly.
        residuals, unsorted = swept.mixture, log_weights
        residuals[self.layout.event_positions] -= self.event_weights
        unsorted[order] = residuals
        return Passed(Evaluation(value, weighted_sum(unsorted, self.x), curvature), swept.log_hazards)
