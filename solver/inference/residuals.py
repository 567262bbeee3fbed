"""Residuals, without the case weights; and the sandwich that their weighted sums make."""

import numpy as np
from scipy.special import xlogy

from ..arrays import Floats, Ints
from ..fitting.covariance import Covariance, gram_like
from ..fitting.intervals.grouping import Grouping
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
    rows = hazards.x.take(cohort.layout.event_positions, axis=0)
    rows -= np.repeat(hazards.expected_rows(), cohort.layout.deaths, axis=0)
    return rows


def weighted_scores(cohort: IntervalLikelihood, hazards: Hazards) -> Floats:
    """Each row's part of the log-likelihood's gradient: its score residual times its case weight."""
    events = cohort.layout.event_positions
    return hazards.scores(events, cohort.weights[events])


def sum_by_cluster(rows: Floats, clusters: Ints) -> Floats:
    """`clusters` are codes from 0 up."""
    return Grouping(clusters, np.arange(len(rows)), (int(clusters.max()) + 1, len(rows))).add_up(rows)


def sandwich(scores: Floats, covariance: Covariance) -> Covariance:
    """The robust covariance, from the weighted scores of the independent units."""
    with np.errstate(over="ignore", invalid="ignore"):
        return gram_like(covariance, scores @ covariance)
