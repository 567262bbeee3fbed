"""The law of the rows in each set, proportional to their risk weights: quickly, or whatever the weights' range."""

from typing import Protocol

import numpy as np

from ....numerics.arrays import Floats, block_rows, slices, weighted_gram
from .spans import Spans

# How far apart the log-weights may lie for one shift of the exponent to serve them all.
SAFE_SPAN = 200.0
# The scale of an empty set. It is finite, so that no difference of scales is NaN.
NO_SCALE = -1e300


def share(part: Floats, total: Floats) -> Floats:
    """0 where the total is."""
    return np.asarray(part / np.where(total > 0, total, np.inf))


class Laws(Protocol):
    """A set's total weight is totals * exp(scale). A row whose log-weight is -inf is in no set."""

    scale: Floats
    totals: Floats

    def means(self, x: Floats) -> Floats:
        """Each set's mean row; zero for an empty one."""

    def masses(self, coefficients: Floats) -> Floats:
        """For each column of the sets' coefficients, each row's mass under the sum of coefficient * law."""


class PlainLaws:
    """One shift of the exponent, `top`, serves all rows."""

    def __init__(self, spans: Spans, log_weights: Floats, top: float) -> None:
        self._cover, self._risks = spans.cover, np.exp(np.minimum(log_weights - top, 0))
        self.scale: Floats = np.broadcast_to(top, spans.count)
        self.totals = self._cover.at_places(self._risks[:, None])[:, 0]
        self._divisors = np.where(self.totals > 0, self.totals, np.inf)[:, None]

    def means(self, x: Floats) -> Floats:
        sums = self._cover.at_places(x, self._risks)
        sums /= self._divisors
        return sums

    def masses(self, coefficients: Floats) -> Floats:
        sums = self._cover.of_rows(coefficients / self._divisors)
        sums *= self._risks[:, None]
        return sums


class TreeLaws:
    """A set is the union of the nodes above it in a segment tree, and each node has a shift of its own.

    Going down, a node's law mixes its parent's (the share `_inherited`) with that of its own rows (`_own`).
    """

    def __init__(self, spans: Spans, log_weights: Floats) -> None:
        self._nodes = nodes = spans.nodes
        self._sets = slice(spans.leaves, spans.leaves + spans.count)
        self._levels = [slice(1 << depth, 2 << depth) for depth in range(spans.leaves.bit_length())]
        entries = log_weights.take(nodes.rows)
        own_scale = nodes.largest(entries, NO_SCALE)
        entries = np.exp(entries - nodes.of_entries(own_scale))
        own = nodes.add_up(np.ones(len(log_weights)), entries)
        self._chances = share(entries, nodes.of_entries(own))
        scale, (totals, inherited) = own_scale.copy(), np.zeros((2, len(own)))
        for level in self._levels:
            above = _of_parents(scale, level)
            scale[level] = np.maximum(above, own_scale[level])
            inherited[level] = _of_parents(totals, level) * np.exp(above - scale[level])
            own[level] *= np.exp(own_scale[level] - scale[level])
            totals[level] = inherited[level] + own[level]
        self._inherited, self._own = share(inherited, totals)[:, None], share(own, totals)[:, None]
        self.scale, self.totals = scale[self._sets], totals[self._sets]

    def _down(self, own_means: Floats) -> Floats:
        means = own_means * self._own
        for level in self._levels:
            means[level] += self._inherited[level] * _of_parents(means, level)
        return means

    def _up(self, coefficients: Floats) -> Floats:
        """The coefficient of each node's law."""
        flows = np.zeros((len(self._own), coefficients.shape[1]))
        flows[self._sets] = coefficients
        for level in self._levels[:0:-1]:
            passed = flows[level] * self._inherited[level]
            flows[level.start // 2 : level.start] = passed[::2] + passed[1::2]
        return flows

    def means(self, x: Floats) -> Floats:
        return self._down(self._nodes.add_up(x, self._chances))[self._sets]

    def masses(self, coefficients: Floats) -> Floats:
        return self._nodes.hand_back(self._up(coefficients) * self._own, self._chances)

    def covariance(self, x: Floats, coefficients: Floats) -> Floats:
        """The sum of coefficient * covariance: that within each node, and that between the parts of each mixture.

        All are Gram products of deviations, so nothing cancels.
        """
        nodes, own_means = self._nodes, self._nodes.add_up(x, self._chances)
        means, flows = self._down(own_means), (self._up(coefficients[:, None]) * self._own)[:, 0]
        total = weighted_gram(np.repeat(means[: len(means) // 2], 2, axis=0) - own_means, flows * self._inherited[:, 0])
        node, step = nodes.of_entries(np.arange(len(flows))), block_rows(x.shape[1])
        for own in slices(len(node), step):
            deviations = x.take(nodes.rows[own], axis=0) - own_means.take(node[own], axis=0)
            total += weighted_gram(deviations, flows[node[own]] * self._chances[own])
        return total


def _of_parents(values: Floats, level: slice) -> Floats:
    return np.repeat(values[level.start // 2 : level.start], min(level.start, 2), axis=0)


def laws_of(spans: Spans, log_weights: Floats) -> Laws:
    used = log_weights[(spans.last > spans.first) & (log_weights > -np.inf)]
    top = float(used.max(initial=NO_SCALE))
    return PlainLaws(spans, log_weights, top) if (used >= top - SAFE_SPAN).all() else TreeLaws(spans, log_weights)
