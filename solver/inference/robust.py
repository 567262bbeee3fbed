"""Robust errors: the sandwich of the independent units' scores, and how many units it really rests on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..exact.covariance import Covariance, gram_like
from ..exact.passes.intervals.cell_sums import Grouping
from ..numerics.arrays import Floats, Ints
from .residuals import Residuals


@dataclass(frozen=True)
class Robust:
    """The sandwich, and the number of independent `units` behind it: clusters, or else rows.

    `carriers` is the effective number of units whose events inform each coefficient. A unit that alone decides a
    coefficient is fitted exactly, so it leaves no residual for the sandwich. `inflation` is the
    multiple of the model's variance that those events, with their weights, would give if they were independent. Both
    are None where they were not counted.
    """

    covariance: Covariance
    units: int
    units_with_events: int
    carriers: Floats | None = None
    inflation: Floats | None = None


class Tally(NamedTuple):
    """Sums over some units, which add up to those over all: of 1, and of their `information_shares`."""

    units: int
    units_with_events: int
    shares: Floats
    squares: Floats

    @classmethod
    def of(cls, units: int, shares: Floats) -> "Tally":
        with np.errstate(over="ignore", invalid="ignore"):
            return cls(units, int(shares.any(axis=1).sum()), shares.sum(axis=0), np.square(shares).sum(axis=0))

    def with_sandwich(self, covariance: Covariance) -> Robust:
        with np.errstate(all="ignore"):
            return Robust(covariance, self.units, self.units_with_events, self.shares**2 / self.squares, self.shares)


def sum_by_cluster(rows: Floats, clusters: Ints | None) -> Floats:
    """`clusters` are codes from 0 up. Without them, each row is a unit of its own."""
    if clusters is None:
        return rows
    return Grouping(clusters, np.arange(len(rows)), (int(clusters.max()) + 1, len(rows))).add_up(rows)


def information_shares(surprises: Floats, covariance: Covariance) -> Floats:
    """Each event's part in each coefficient's variance, from its weighted Schoenfeld residual."""
    with np.errstate(all="ignore"):
        return np.asarray(np.nan_to_num(np.square(surprises @ covariance / np.sqrt(covariance.diagonal()))))


def sandwich(scores: Floats, covariance: Covariance) -> Covariance:
    """The robust covariance, from the weighted scores of the independent units."""
    with np.errstate(over="ignore", invalid="ignore"):
        return gram_like(covariance, scores @ covariance)


def robust_errors(residuals: Residuals, clusters: Ints | None, covariance: Covariance) -> Robust:
    """`clusters` are those of the sorted rows, and `covariance` is the model's."""
    scores, events = sum_by_cluster(residuals.scores, clusters), residuals.cohort.layout.event_positions
    shares = information_shares(residuals.cohort.weights[events, None] * residuals.schoenfeld(), covariance)
    tally = Tally.of(len(scores), sum_by_cluster(shares, None if clusters is None else clusters[events]))
    return tally.with_sandwich(sandwich(scores, covariance))
