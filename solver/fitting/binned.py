"""A quicker pass for a well-behaved cohort. The rows are never reordered: they are added into bins between risk sets.

The price is an exponent with no shift, and a Hessian that is a difference of two Gram products. Where either would lose
digits, the cohort's own pass is used instead.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..arrays import (
    NO_HESSIAN,
    Evaluation,
    Floats,
    Ints,
    run_length,
    segmented_cumsum,
    segmented_tail_sum,
    weighted_gram,
    weighted_sum,
)
from .likelihood import CohortLikelihood
from .sweep import Sweep, block_rows, sweep, tie_spread

# The range allowed to a bin's risk weight, alone and with strata; and how far the Hessian's terms may exceed it.
LARGEST_MASS, LARGEST_MASS_WITH_STRATA, LARGEST_CANCELLATION = 1e50, 1e8, 100.0


class _Binned(NamedTuple):
    """`totals` are the bins' running sums, and the sweep's mixture is per unit of risk weight."""

    totals: Floats
    swept: Sweep


class BinnedLikelihood:
    def __init__(self, cohort: CohortLikelihood) -> None:
        self.cohort, layout = cohort, cohort.layout
        self.rows, self.total_weight, self.magnitudes = cohort.rows, cohort.total_weight, cohort.magnitudes
        self.reach, self.pilot = cohort.reach, cohort.pilot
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
        zero = np.zeros(len(self.magnitudes))
        found = self._sweep(zero)
        return self.cohort.null_value() if found is None else self._value(zero, found.swept)

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        found = self._sweep(beta)
        if found is None:
            return self.cohort.evaluate(beta, hessian=hessian)
        mixture = np.take(found.swept.mixture, self._bin, out=self._mixture, mode="clip")
        mixture *= self._risks
        curvature = self._hessian(*found) if hessian else NO_HESSIAN
        if curvature is None:
            return self.cohort.evaluate(beta)
        self.cohort.remember(beta, found.swept.log_hazards)
        return Evaluation(
            self._value(beta, found.swept), weighted_sum(mixture, self.cohort.x) - self._event_sum, curvature
        )

    def _running_sums(self, begin: int, end: int, carried: Floats) -> Floats:
        """The risk-weighted sum of the rows, from their stratum's start to the end of each of these bins."""
        edges, starts = self._edges[begin : end + 1], self._layout.strata_starts
        rows = self._layout.order[edges[0] : edges[-1]]
        sums = (
            csr_array((self._risks.take(rows), rows, edges - edges[0]), shape=(len(edges) - 1, self.rows))
            @ self.cohort.x
        )
        inside: Ints = starts[slice(*np.searchsorted(starts, (begin, end)))] - begin
        if len(inside) == 0 or inside[0] > 0:
            sums[0] += carried
            inside = np.append(0, inside)
        return segmented_cumsum(sums, inside)

    def _hessian(self, totals: Floats, swept: Sweep) -> Floats | None:
        """The mixture's second moment, less that of the risk sets' means."""
        x, layout, step = self.cohort.x, self._layout, block_rows(len(self.magnitudes))
        second = np.zeros((x.shape[1],) * 2)
        for begin in range(0, self.rows, step):
            second += weighted_gram(x[begin : begin + step], self._mixture[begin : begin + step])
        coefficients = np.bincount(swept.sizes - 1, swept.coefficients, self._count) / totals**2
        lasts, before = layout.ends[swept.tied] - 1, layout.firsts[swept.tied] - 1
        hessian, carried, open_mean = second.copy(), np.zeros(x.shape[1]), np.zeros(x.shape[1])
        for begin in range(0, self._count, step):
            end = min(begin + step, self._count)
            sums = self._running_sums(begin, end, carried)
            hessian -= weighted_gram(sums, coefficients[begin:end])
            carried = sums[-1]
            if len(lasts):
                spread, open_mean = tie_spread(
                    sums / totals[begin:end, None], begin, before, lasts, swept.spreads, open_mean
                )
                hessian += spread
        return hessian if (np.diag(second) <= LARGEST_CANCELLATION * np.diag(hessian)).all() else None
