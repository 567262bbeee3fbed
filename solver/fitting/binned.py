"""A quicker pass for a well-behaved cohort. The rows are never reordered: they are added into bins between risk sets.

The price is an exponent with no shift, and a Hessian that is a difference of two Gram products. Where either would lose
digits, the cohort's own pass is used instead.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arrays import (
    NARROW,
    NO_HESSIAN,
    Evaluation,
    Floats,
    Ints,
    block_rows,
    column_lengths,
    run_length,
    segmented_cumsum,
    segmented_tail_sum,
    weighted_gram,
    weighted_sum,
)
from .interface import InMemory, Likelihood, Sizes
from .sweep import Sweep, sweep, tie_spread

# The range allowed to a bin's risk weight, alone and with strata; and how far the Hessian's terms may exceed it.
LARGEST_MASS, LARGEST_MASS_WITH_STRATA, LARGEST_CANCELLATION = 1e50, 1e8, 100.0
GROUP_BITS, GATHERED_BLOCKS = 9, 4


class _Binned(NamedTuple):
    """`totals` are the bins' running sums, and the sweep's mixture is per unit of risk weight."""

    totals: Floats
    swept: Sweep


class BinnedLikelihood:
    def __init__(self, cohort: InMemory) -> None:
        self.cohort, layout = cohort, cohort.layout
        self.rows, self.total_weight, self.magnitudes = cohort.rows, cohort.total_weight, cohort.magnitudes
        self._efron = cohort.efron and len(layout.tied_times) > 0
        begins = np.zeros(self.rows + 1, dtype=bool)
        # No bin is longer than a run, so that its sum rounds no worse than any other.
        begins[:: run_length(self.rows)] = begins[layout.ends] = begins[layout.strata_starts] = begins[-1] = True
        if self._efron:
            begins[layout.firsts[layout.tied_times]] = True
        bins = np.cumsum(begins)
        bins -= 1
        self._edges = np.flatnonzero(begins)
        self._layout = replace(
            layout, strata_starts=bins[layout.strata_starts], firsts=bins[layout.firsts], ends=bins[layout.ends]
        )
        self._count, self._bin = int(bins[-1]), np.empty(self.rows, dtype=np.intp)
        self._bin[layout.order] = bins[:-1]
        # Each bin's weight of events, and 0 where no risk set ends with it.
        self._deaths = np.zeros(self._count)
        self._deaths[self._layout.ends - 1] = layout.death_weights
        self._event_sum = cohort.event_mean * self.total_weight
        self._risks, self._mixture = np.empty(self.rows), np.empty(self.rows)
        self._found: _Binned | None = None
        self._mixed_at: Floats = np.empty(0)

    def reach(self, transform: Floats) -> float:
        return self.cohort.reach(transform)

    def sizes(self, beta: Floats) -> Sizes:
        """Upper bounds, by Cauchy-Schwarz and Minkowski from the columns' lengths: a third of the exact sums' cost."""
        if self._found is None or not np.array_equal(self._mixed_at, beta):
            return self.cohort.sizes(beta)._replace(cancellation=LARGEST_CANCELLATION)
        # The certificate follows a gradient pass, which left each row's expected events behind.
        weights, lengths = self._mixture + self.cohort.observed, column_lengths(self.cohort.x)
        predictors = float(weights.max() * (lengths @ np.abs(beta)) ** 2)
        return Sizes(np.sqrt(weights @ weights) * lengths, predictors, float(lengths.max()), LARGEST_CANCELLATION)

    def pilot(self) -> Likelihood | None:
        return self.cohort.pilot()

    def quickest(self) -> Likelihood:
        return self

    def _sweep(self, beta: Floats) -> _Binned | None:
        risks, layout = self._risks, self._layout
        with np.errstate(all="ignore"):
            if beta.any():
                np.exp(np.matmul(self.cohort.x, beta, out=risks), out=risks)
            else:
                risks.fill(1)
            if self.cohort.weights is not None:
                risks *= self.cohort.weights
            masses = np.bincount(self._bin, risks, self._count).astype(float, copy=False)
        largest = LARGEST_MASS if len(layout.strata_starts) == 1 else LARGEST_MASS_WITH_STRATA
        if not 1 / largest < masses.min() <= masses.max() < largest:
            return None
        totals = segmented_cumsum(masses, layout.strata_starts)
        if self._efron:
            swept = sweep(layout, np.log(masses), efron=True)
            return _Binned(totals, swept._replace(mixture=swept.mixture / masses))
        logs = np.log(totals.take(layout.ends - 1))
        hazards = segmented_tail_sum(np.divide(self._deaths, totals, out=masses), layout.strata_starts)
        untied = (layout.ends[:0], logs[:0], layout.ends, layout.death_weights)
        return _Binned(totals, Sweep(logs, hazards, layout.log_death_weights - logs, *untied))

    def _value(self, beta: Floats, swept: Sweep) -> float:
        return float(np.sum(self._layout.death_weights * swept.log_denominators) - self._event_sum @ beta)

    def null_value(self) -> float:
        if self.cohort.weights is None:
            return self.cohort.layout.unweighted_null_loss(self.cohort.efron)
        zero = np.zeros(len(self.magnitudes))
        found = self._sweep(zero)
        return self.cohort.null_value() if found is None else self._value(zero, found.swept)

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        self._found, self._mixed_at = None, np.empty(0) if hessian else beta.copy()
        self._found = found = self._sweep(beta)
        if found is None:
            return self.cohort.evaluate(beta, hessian=hessian)
        gradient, curvature = (
            self._derivatives(*found)
            if hessian
            else (weighted_sum(self._row_mixture(found.swept), self.cohort.x), NO_HESSIAN)
        )
        if curvature is None:
            return self.cohort.evaluate(beta)
        self.cohort.remember(beta, found.swept.log_hazards)
        return Evaluation(self._value(beta, found.swept), gradient - self._event_sum, curvature)

    def _row_mixture(self, swept: Sweep) -> Floats:
        np.take(swept.mixture, self._bin, out=self._mixture, mode="clip")
        self._mixture *= self._risks
        return self._mixture

    def grouped_hessian(self) -> Floats | None:
        """At the last gradient pass, with the risk sets' means taken once for each group, as the paper does.

        It reads the rows in place, and is close enough to the exact Hessian to gain three digits a step.
        """
        x, found = self.cohort.x, self._found
        if found is None or len(self._layout.strata_starts) > 1 or x.shape[1] > NARROW:
            return None
        shift = max(self._count.bit_length() - GROUP_BITS, 0)
        groups = ((self._count - 1) >> shift) + 1
        sums = self._sums(self._bin >> shift, groups)
        totals = found.totals[np.minimum(np.arange(1, groups + 1) << shift, self._count) - 1]
        weights = np.bincount((found.swept.sizes - 1) >> shift, found.swept.coefficients, groups) / totals**2
        return np.asarray(weighted_gram(x, self._mixture) - weighted_gram(np.cumsum(sums, axis=0), weights))

    def _sums(self, labels: Ints, count: int) -> Floats:
        """The risk-weighted sum of the rows with each label."""
        return np.asarray(
            csc_array((self._risks, labels, np.arange(self.rows + 1)), shape=(count, self.rows)) @ self.cohort.x
        )

    def _blocks(self, swept: Sweep) -> Iterator[tuple[int, Floats, Floats]]:
        """For a few bins at a time: the first one, the mixture's second moment, and each bin's risk-weighted sum."""
        order, edges, x = self._layout.order, self._edges, self.cohort.x
        if self._count <= 2 * block_rows(x.shape[1]):
            # With heavy ties the bins fit in the cache, and the rows can be read in place.
            yield 0, weighted_gram(x, self._row_mixture(swept)), self._sums(self._bin, self._count)
            return
        risks = self._risks.take(order)
        mixture = np.repeat(swept.mixture, np.diff(edges))
        mixture *= risks
        cuts = np.unique(
            np.append(
                np.searchsorted(edges, np.arange(0, self.rows, GATHERED_BLOCKS * block_rows(len(self.magnitudes)))),
                self._count,
            )
        )
        places = np.arange(np.diff(edges[cuts]).max())
        gathered = np.empty((len(places), x.shape[1]))
        for begin, end in pairwise(cuts.tolist()):
            own = slice(edges[begin], edges[end])
            rows = x.take(order[own], axis=0, out=gathered[: own.stop - own.start], mode="clip")
            adding = csr_array(
                (risks[own], places[: len(rows)], edges[begin : end + 1] - own.start), shape=(end - begin, len(rows))
            )
            yield begin, weighted_gram(rows, mixture[own]), adding @ rows

    def _derivatives(self, totals: Floats, swept: Sweep) -> tuple[Floats, Floats | None]:
        """The mixture's sum of rows; and its second moment less that of the risk sets' means, unless that cancels."""
        layout, columns = self._layout, len(self.magnitudes)
        coefficients = np.bincount(swept.sizes - 1, swept.coefficients, self._count) / totals**2
        lasts, before = layout.ends[swept.tied] - 1, layout.firsts[swept.tied] - 1
        (second, between), (first, carried, open_mean) = np.zeros((2, columns, columns)), np.zeros((3, columns))
        for begin, moment, sums in self._blocks(swept):
            own = slice(begin, begin + len(sums))
            first += weighted_sum(swept.mixture[own], sums)
            starts = layout.strata_starts[slice(*layout.strata_starts.searchsorted((own.start, own.stop)))] - begin
            if len(starts) == 0 or starts[0] > 0:
                sums[0] += carried
                starts = np.append(0, starts)
            sums = segmented_cumsum(sums, starts)
            second += moment
            between += weighted_gram(sums, coefficients[own])
            carried = sums[-1]
            if len(lasts):
                spread, open_mean = tie_spread(sums / totals[own, None], begin, before, lasts, swept.spreads, open_mean)
                between -= spread
        hessian = second - between
        return first, hessian if (np.diag(second) <= LARGEST_CANCELLATION * np.diag(hessian)).all() else None
