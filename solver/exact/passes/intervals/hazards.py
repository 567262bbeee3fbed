"""One pass over rows with spans: the hazard's jumps, and the sums over time that follow from them.

As in `sweep`, each of Efron's denominators is a mixture of two sets: the risk set, and that without its events.
"""

from functools import cached_property

import numpy as np

from ....numerics.arrays import Bools, Floats, Ints, block_rows, slices, weighted_gram
from ..nested.sweep import efron_means
from .laws import TreeLaws, laws_of, share
from .spans import Spans

# How far the terms of a Hessian that is a difference of two Gram products may exceed it.
LARGEST_CANCELLATION = 100.0


class Hazards:
    """`log_denominators` is a mean over each failure time's events, and `log_jumps` are those of the baseline hazard.

    `coefficients` say how many events each set's law explains. The caller may add to them before it asks for more.
    """

    def __init__(self, spans: Spans, x: Floats, log_weights: Floats) -> None:
        self.spans, self.x, self.log_weights = spans, x, log_weights
        self.laws = laws = laws_of(spans, log_weights)
        self.log_denominators = laws.scale[spans.whole] + np.log(laws.totals[spans.whole])
        self.log_jumps = np.log(spans.death_weights) - self.log_denominators
        self._outer, self._inner = outer, inner = spans.whole[spans.tied], spans.whole[spans.tied] - 1
        self._rest = share(laws.totals[inner] * np.exp(laws.scale[inner] - laws.scale[outer]), laws.totals[outer])
        logs, self._inverses, self._shares, self._variances = efron_means(spans.deaths[spans.tied], self._rest)
        self.log_denominators[spans.tied] += logs
        self.log_jumps[spans.tied] += np.log(self._inverses)
        self.coefficients = self._of_sets(spans.death_weights)

    def loss(self, predictors: Floats, weights: Floats) -> float:
        """From the events' own. Event by event, so that a huge predictor cancels against its denominator."""
        return float(np.sum((np.repeat(self.log_denominators, self.spans.deaths) - predictors) * weights))

    def of_columns(self, chosen: Bools) -> "Hazards":
        return Hazards(self.spans, np.ascontiguousarray(self.x[:, chosen]), self.log_weights)

    def _of_sets(self, of_times: Floats, shares: Floats | None = None) -> Floats:
        coefficients = np.zeros(self.spans.count)
        coefficients[self.spans.whole] = of_times
        coefficients[self._inner] = of_times[self.spans.tied] * (self._shares if shares is None else shares)
        coefficients[self._outer] -= coefficients[self._inner]
        return coefficients

    @cached_property
    def means(self) -> Floats:
        """Of each set."""
        return self.laws.means(self.x)

    @cached_property
    def expected(self) -> Floats:
        """Each row's expected events, times its case weight."""
        return self.laws.masses(self.coefficients[:, None])[:, 0]

    @property
    def _gaps(self) -> Floats:
        return np.asarray(self.means[self._inner] - self.means[self._outer])

    def _mixed_means(self, shares: Floats) -> Floats:
        if not len(shares) and len(self.spans.whole) == self.spans.count:
            return self.means
        means = self.means[self.spans.whole]
        means[self.spans.tied] += shares[:, None] * self._gaps
        return means

    def expected_rows(self) -> Floats:
        """For each failure time, the mean row that the model expects of its events."""
        return self._mixed_means(self._shares)

    def scores(self, events: Ints, weights: Floats, of_times: Floats | None = None) -> Floats:
        """Each row's part of the log-likelihood's gradient, given the events, in order, and their case weights.

        Each failure time's term may be multiplied by `of_times`.
        """
        scores, masses, step = self.compensators(of_times), self._masses(of_times), block_rows(self.x.shape[1])
        for own in slices(len(scores), step):
            scores[own] -= masses[own, None] * self.x[own]
        weights = weights if of_times is None else weights * np.repeat(of_times, self.spans.deaths)
        scores[events] += weights[:, None] * self.surprises(events)
        return scores

    def surprises(self, events: Ints) -> Floats:
        """For each of the events, in order, its row less the one that the model expects then."""
        rows = self.x.take(events, axis=0)
        rows -= np.repeat(self.expected_rows(), self.spans.deaths, axis=0)
        return rows

    def _masses(self, of_times: Floats | None) -> Floats:
        if of_times is None:
            return self.expected
        return self.laws.masses(self._of_sets(self.spans.death_weights * of_times)[:, None])[:, 0]

    def information(self, of_times: Floats | None = None, cancellation: float = LARGEST_CANCELLATION) -> Floats:
        """The Hessian; or that with each failure time's term multiplied by `of_times`, which are not negative."""
        weights = self.spans.death_weights * (1 if of_times is None else of_times)
        coefficients = self.coefficients if of_times is None else self._of_sets(weights)
        spread = weighted_gram(self._gaps, weights[self.spans.tied] * self._variances)
        if isinstance(self.laws, TreeLaws):
            return self.laws.covariance(self.x, coefficients) + spread
        second = weighted_gram(self.x, self._masses(of_times))
        total = second - weighted_gram(self.means, coefficients) + spread
        if (np.diag(second) <= cancellation * np.diag(total)).all():
            return total
        return TreeLaws(self.spans, self.log_weights).covariance(self.x, coefficients) + spread

    def compensators(self, of_times: Floats | None = None, *, also: Floats | None = None) -> Floats:
        """For each row, the sum over time of its expected events times the mean row of the moment.

        The sets' means are weighted by the coefficients as they were made; `also` adds further vectors, by set.
        """
        weights = self.spans.death_weights * (1 if of_times is None else of_times)
        vectors = self._of_sets(weights)[:, None] * self.means
        crossing = (weights[self.spans.tied] * self._variances)[:, None] * self._gaps
        vectors[self._outer] += crossing
        vectors[self._inner] -= crossing
        return self.laws.masses(vectors if also is None else vectors + also)

    @cached_property
    def _jump_terms(self) -> tuple[Floats, Floats]:
        """At the tied times: the factor in a jump's variance, and the shorter set's share in the jump's changes."""
        squares, shares = efron_means(self.spans.deaths[self.spans.tied], self._rest, lambda u, p: (u**-2.0, p / u))
        return squares / self._inverses**2, shares / self._inverses

    def jump_errors(self) -> tuple[Floats, Floats]:
        """The log of each jump's variance at known coefficients; and minus the gradient of its log in them."""
        log_variances = 2 * self.log_jumps - np.log(self.spans.death_weights)
        log_variances[self.spans.tied] += np.log(self._jump_terms[0])
        return log_variances, self._mixed_means(self._jump_terms[1])

    def jumps_by_set(self, jumps: Floats) -> Floats:
        """Each jump, split among its sets as their total weights move it."""
        return self._of_sets(jumps, self._jump_terms[1])
