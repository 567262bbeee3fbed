"""Risk-weighted sums, means and covariances of every prefix of the rows, with no overflow and no underflow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .arrays import Bools, Floats, Ints, segment_lengths, segmented_cumsum, segmented_tail_sum, weighted_gram

ONE_STRATUM: Ints = np.zeros(1, dtype=np.intp)
# How far a stratum's first weight may lie below its largest, in logs, for one shift of the exponent to serve it.
# exp(-300) is far above the smallest float; with strata, the sums' leftover rounding of 1e-32 sets the limit.
SAFE_SPAN, SAFE_SPAN_WITH_STRATA = 300.0, 30.0


class Prefixes:
    """The laws proportional to exp(log_weights) on the rows from a stratum's start up to each row.

    Weights and totals are stored divided by exp(scale). Where it must, that shift follows each prefix's own maximum,
    and the running sums become a doubling scan: log2(N) passes in which every factor is at most 1.
    """

    def __init__(self, rows: Floats, log_weights: Floats, starts: Ints = ONE_STRATUM) -> None:
        self.rows, self.starts, self._count = rows, starts, len(log_weights)
        tops = np.maximum.reduceat(log_weights, starts)
        self.steady = bool(
            (tops - log_weights[starts]).max() <= (SAFE_SPAN if len(starts) == 1 else SAFE_SPAN_WITH_STRATA)
        )
        self.scale: Floats
        if not self.steady:
            self.scale = log_weights.copy()
            for stride, together in self._strides():
                self.scale[stride:] = np.maximum(self.scale[stride:], np.where(together, self.scale[:-stride], -np.inf))
        elif len(starts) == 1:
            self.scale = np.broadcast_to(tops, self._count)
        else:
            self.scale = np.repeat(tops, segment_lengths(starts, self._count))
        self.weights = log_weights - self.scale
        np.exp(self.weights, out=self.weights)
        self.totals = self._scan(self.weights)

    def _strides(self) -> Iterator[tuple[int, Bools]]:
        """Doubling strides, and whether each row is in the same stratum as the row that many before it."""
        lengths = segment_lengths(self.starts, self._count)
        place = np.arange(self._count) - np.repeat(self.starts, lengths)
        return ((2**power, place[2**power :] >= 2**power) for power in range(int(lengths.max() - 1).bit_length()))

    def _scan(self, terms: Floats, *, backwards: bool = False) -> Floats:
        """The sum over each row's prefix, or over the rest of its stratum, with the changes of scale between them."""
        if self.steady:
            return (segmented_tail_sum if backwards else segmented_cumsum)(terms, self.starts)
        sums = terms.copy()
        for stride, together in self._strides():
            decay = np.exp(np.where(together, self.scale[:-stride] - self.scale[stride:], -np.inf))
            source, target = (sums[stride:], sums[:-stride]) if backwards else (sums[:-stride], sums[stride:])
            target += (decay * source.T).T
        return sums

    def log_totals(self, sizes: Ints) -> Floats:
        return np.asarray(self.scale[sizes - 1] + np.log(self.totals[sizes - 1]))

    def log_means(self, sizes: Ints) -> Floats:
        """The log of the mean weight of each prefix: the paper's a_i."""
        return np.asarray(self.scale[sizes - 1] + np.log(self.totals[sizes - 1] / sizes))

    def fractions(self, inner: Ints, outer: Ints) -> Floats:
        """The share of the prefix that ends at `outer` which the shorter one that ends at `inner` holds."""
        return np.asarray(
            self.totals[inner - 1] / self.totals[outer - 1] * np.exp(self.scale[inner - 1] - self.scale[outer - 1])
        )

    @cached_property
    def means(self) -> Floats:
        sums = self._scan(self.rows * self.weights[:, None])
        sums /= self.totals[:, None]
        return sums

    def mixture(self, sizes: Ints, coefficients: Floats) -> Floats:
        """Each row's mass under the sum of coefficients[i] * (law of the prefix that ends at sizes[i])."""
        per_total = np.zeros(self._count)
        np.add.at(per_total, sizes - 1, coefficients / self.totals[sizes - 1])
        return self.weights * self._scan(per_total, backwards=True)

    def covariance(self, mixture: Floats) -> Floats:
        """The sum of coefficients[i] * (covariance of that prefix), given their `mixture`.

        Welford's update makes this one Gram product of deviations from the running mean, so nothing cancels.
        """
        change = self.scale[:-1] - self.scale[1:]
        change[self.starts[1:] - 1] = -np.inf
        kept = self.totals[:-1] / self.totals[1:] * np.exp(change)
        return weighted_gram(self.rows[1:] - self.means[:-1], mixture[1:] * kept)
