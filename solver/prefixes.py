"""Risk-weighted sums, means and covariances of every prefix of the rows, in linear time."""

from functools import cached_property

import numpy as np

from .arrays import Floats, Ints, running_scale, scaled_cumsum, scaled_tail_sum, weighted_gram


class Prefixes:
    """The laws proportional to exp(log_weights) on rows[:1], rows[:2], and so on.

    Weights and totals are stored divided by exp(scale), a shift that follows the prefix's own maximum.
    """

    def __init__(self, rows: Floats, log_weights: Floats) -> None:
        self.rows = rows
        self.scale = running_scale(log_weights)
        self.weights = np.exp(log_weights - self.scale)
        self.totals = scaled_cumsum(self.scale, self.weights)

    def log_means(self, sizes: Ints) -> Floats:
        """The log of the mean weight of each prefix: the paper's a_i."""
        return np.asarray(self.scale[sizes - 1] + np.log(self.totals[sizes - 1] / sizes))

    @cached_property
    def means(self) -> Floats:
        sums = scaled_cumsum(self.scale, self.rows * self.weights[:, None])
        sums /= self.totals[:, None]
        return sums

    def mixture(self, sizes: Ints, coefficients: Floats) -> Floats:
        """Each row's mass under the sum of coefficients[i] * (law of prefix sizes[i])."""
        per_total = np.zeros(len(self.weights))
        per_total[sizes - 1] = coefficients / self.totals[sizes - 1]
        return self.weights * scaled_tail_sum(self.scale, per_total)

    def covariance(self, mixture: Floats) -> Floats:
        """The sum of coefficients[i] * (covariance of prefix sizes[i]), given their `mixture`.

        Welford's update makes this one Gram product of deviations from the running mean, so nothing cancels.
        """
        kept = self.totals[:-1] / self.totals[1:] * np.exp(self.scale[:-1] - self.scale[1:])
        return weighted_gram(self.rows[1:] - self.means[:-1], mixture[1:] * kept)
