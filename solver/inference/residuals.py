"""Residuals, without the case weights, and the weighted scores that robust errors are made of."""

import numpy as np
from scipy.special import xlogy

from ..arrays import Floats
from ..fitting.intervals.hazards import Hazards
from ..fitting.intervals.likelihood import IntervalLikelihood


def martingale(cohort: IntervalLikelihood, hazards: Hazards) -> Floats:
    """Observed less expected events."""
    return (cohort.observed - hazards.expected) / cohort.weights


def deviance(cohort: IntervalLikelihood, hazards: Hazards) -> Floats:
    failed, expected = cohort.observed > 0, hazards.expected / cohort.weights
    squares = -2 * (failed - expected + xlogy(failed, expected))
    return np.asarray(np.sign(failed - expected) * np.sqrt(np.maximum(squares, 0)))


def schoenfeld(cohort: IntervalLikelihood, hazards: Hazards) -> Floats:
    """For each event, its row less the one that the model expects then."""
    return hazards.surprises(cohort.layout.event_positions)


def weighted_scores(cohort: IntervalLikelihood, hazards: Hazards, of_times: Floats | None = None) -> Floats:
    """Each row's part of the log-likelihood's gradient: its score residual times its case weight.

    With `of_times`, it is that for covariates which are multiplied by those at each failure time.
    """
    events = cohort.layout.event_positions
    return hazards.scores(events, cohort.weights[events], of_times)
