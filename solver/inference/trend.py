"""A smooth curve through a term's scaled Schoenfeld residuals: its effect as a function of time."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

from ..numerics.arrays import Floats, evenly

GRID_POINTS = 40
# The trend is a natural cubic spline with this many degrees of freedom, as in R's plot.
KNOTS = 4


class Trend(NamedTuple):
    """A term's fitted `level`, and its `residuals` by event. On the grid: their `trend`, and the half-width of its
    pointwise 95% `band` by the model. Those two are None where the events do not determine them."""

    level: float
    residuals: Floats
    trend: Floats | None
    band: Floats | None


class Smoother:
    """For events at the places `scale` in transformed time, with these case weights."""

    def __init__(self, scale: Floats, weights: Floats) -> None:
        self.grid, distinct = np.linspace(scale.min(), scale.max(), GRID_POINTS), np.unique(scale)
        knots = distinct[evenly(len(distinct), KNOTS)]
        spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
        self._basis, self._on_grid, self._weights = spline(scale), spline(self.grid), weights

    def fit(self, level: float, scaled: Floats, variance: float) -> Trend:
        """By weighted least squares."""
        # R divides by the information per event and not per unit of weight, which would flatten the trend.
        values, known = level + (scaled - level) * self._weights.mean(), np.isfinite(scaled)
        weighted = self._basis.T * (self._weights / self._weights.mean() * known)
        gram = weighted @ self._basis
        if not variance > 0 or np.linalg.matrix_rank(gram) < len(gram):
            return Trend(level, values, None, None)
        spread = np.linalg.solve(gram, self._on_grid.T).T
        band = ndtri(0.975) * np.sqrt(variance * np.sum(spread * self._on_grid, axis=1))
        return Trend(level, values, spread @ (weighted @ np.where(known, values, 0)), band)
