"""A quicker pass for a well-behaved cohort. The rows are never reordered: they are added into bins between risk sets.

The price is an exponent with no shift, and a Hessian that is a difference of two Gram products. Where either would lose
digits, the careful pass is used instead.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....numerics.arrays import (
    NARROW,
    NO_HESSIAN,
    Evaluation,
    Floats,
    long_rows,
    run_length,
    segmented_cumsum,
    segmented_tail_sum,
    slices,
    weighted_gram,
    weighted_sum,
)
from ....numerics.curvature import can_spare_digits
from ...rows.matrices import Bins
from ..protocol import Sizes
from .careful import CohortLikelihood
from .rough_hessian import MAX_STRATA, Groups
from .sweep import Sweep, sweep, tie_spread

# The range allowed to a bin's risk weight, and that in which all strata can share a running sum; and how far the
# Hessian's terms may exceed it.
LARGEST_MASS, LARGEST_MASS_IN_ONE_SUM, LARGEST_CANCELLATION = 1e120, 1e8, 100.0
# Below this, float32 would lose its digits.
TINY = 1e-25


class _Binned(NamedTuple):
    """The bins' risk weights, their running sums, and a sweep whose mixture is per unit of risk weight."""

    masses: Floats
    totals: Floats
    swept: Sweep
    apart: bool


class BinnedLikelihood(CohortLikelihood):
    def __init__(self, *cohort: Any, **options: Any) -> None:
        super().__init__(*cohort, **options)
        layout = self.layout
        self._efron = self.efron and len(layout.tied_times) > 0
        begins = np.zeros(self.rows + 1, dtype=bool)
        # No bin is longer than a run, so that its sum rounds no worse than any other.
        begins[:: run_length(self.rows)] = begins[layout.ends] = begins[layout.strata_starts] = begins[-1] = True
        if self._efron:
            begins[layout.firsts[layout.tied_times]] = True
        bins = np.cumsum(begins)
        bins -= 1
        self._bins = Bins(layout.order, np.flatnonzero(begins), bins[:-1])
        ends = bins[layout.ends]
        # Only Efron's rule tells a time's events from the other rows of its bin.
        firsts = bins[layout.firsts] if self._efron else ends
        self._layout = replace(layout, strata_starts=bins[layout.strata_starts], firsts=firsts, ends=ends)
        self._count, self._bin = self._bins.count, self._bins.of_row
        # Each bin's weight of events, and 0 where no risk set ends with it.
        self._deaths = np.zeros(self._count)
        self._deaths[self._layout.ends - 1] = layout.death_weights
        self._event_sum = self.event_mean * self.total_weight
        self._risks, self._mixture = np.empty(self.rows), np.empty(self.rows)
        self._found: _Binned | None = None
        self._mixed_at: Floats = np.empty(0)
        # Once a Hessian has needed the careful pass, the later ones take it at once.
        self._is_careful = False

    def sizes(self, beta: Floats) -> Sizes:
        """Upper bounds, by Cauchy-Schwarz and Minkowski from the columns' lengths: a third of the exact sums' cost."""
        cancellation = 1.0 if self._is_careful else LARGEST_CANCELLATION
        if self._is_careful or self._found is None or not np.array_equal(self._mixed_at, beta):
            return super().sizes(beta)._replace(cancellation=cancellation)
        # The certificate follows a pass, which left each row's expected events behind.
        weights, lengths = self._mixture + self.observed, self.matrix.lengths
        predictors = float(weights.max() * (lengths @ np.abs(beta)) ** 2)
        return Sizes(np.sqrt(weights @ weights) * lengths, predictors, float(lengths.max()), cancellation)

    def _weigh(self, beta: Floats, part: slice) -> None:
        own = self._risks[part]
        if beta.any():
            self.matrix.times(part, beta, own)
            np.exp(own, out=own)
        else:
            own.fill(1)
        if self.weights is not None:
            own *= self.weights[part]

    def _sweep(self, risks: Floats) -> _Binned | None:
        masses, layout = np.bincount(self._bin, risks, self._count).astype(float, copy=False), self._layout
        least, largest = masses.min(), masses.max()
        apart = not 1 / LARGEST_MASS_IN_ONE_SUM < least <= largest < LARGEST_MASS_IN_ONE_SUM
        if not 1 / LARGEST_MASS < least <= largest < LARGEST_MASS or (apart and len(layout.strata_starts) > MAX_STRATA):
            return None
        totals = segmented_cumsum(masses, layout.strata_starts, apart=apart)
        if self._efron:
            swept = sweep(layout, np.log(masses), efron=True)
            return _Binned(masses, totals, swept._replace(mixture=swept.mixture / masses), apart)
        logs = np.log(totals.take(layout.ends - 1))
        hazards = np.ascontiguousarray(segmented_tail_sum(self._deaths / totals, layout.strata_starts, apart=apart))
        untied = (layout.ends[:0], logs[:0], layout.ends, layout.death_weights)
        return _Binned(masses, totals, Sweep(logs, hazards, layout.log_death_weights - logs, *untied), apart)

    def _pass_at(self, beta: Floats) -> _Binned | None:
        """It leaves each row's risk weight and expected events behind, and is not repeated at the same point."""
        if not np.array_equal(self._mixed_at, beta):
            # The last pass's arrays go first, to make room.
            self._found, self._mixed_at = None, beta.copy()
            self._last = None
            with np.errstate(all="ignore"):
                self.matrix.for_parts(partial(self._weigh, beta))
            self._found = found = self._sweep(self._risks)
            if found is not None:
                self.matrix.for_parts(partial(self._mix, found.swept.mixture))
        return self._found

    def _mix(self, hazards: Floats, part: slice) -> None:
        own = hazards.take(self._bin[part], out=self._mixture[part], mode="clip")
        own *= self._risks[part]

    def _value(self, beta: Floats, swept: Sweep) -> float:
        return float(np.sum(self._layout.death_weights * swept.log_denominators) - self._event_sum @ beta)

    def null_value(self) -> float:
        if self.weights is None:
            return self.layout.unweighted_null_loss(self.efron)
        found = self._sweep(self.weights)
        return super().null_value() if found is None else self._value(np.zeros(len(self.magnitudes)), found.swept)

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        if not (hessian and self._is_careful) and (found := self._pass_at(beta)) is not None:
            expected, curvature = (
                self._moments(found) if hessian else (self.matrix.weighted_sum(self._mixture), NO_HESSIAN)
            )
            if curvature is not None:
                self.remember(beta, found.swept.log_hazards, curvature)
                return Evaluation(self._value(beta, found.swept), expected - self._event_sum, curvature)
        self._is_careful |= hessian
        return super().evaluate(beta, hessian=hessian)

    def evaluate_roughly(self, beta: Floats) -> Evaluation | None:
        """In float32 and with grouped risk sets, where that is cheap. Its Hessian gains three digits a step."""
        matrix, strata = self.matrix, self._layout.strata_starts
        if matrix.shape[1] > NARROW or len(strata) > MAX_STRATA or (found := self._pass_at(beta)) is None:
            return None
        groups = Groups(self._count, strata)
        with np.errstate(all="ignore"):
            second, sums = matrix.rough_moments(self._mixture, groups.of_bin.take(self._bin), groups.count)
        if not (np.isfinite(second).all() and np.isfinite(sums).all() and np.diag(second).min() > TINY):
            return None
        hessian = second - groups.moment_of_means(sums, found.masses, found.swept)
        return Evaluation(self._value(beta, found.swept), sums.sum(axis=0) - self._event_sum, hessian)

    def _moments(self, found: _Binned) -> tuple[Floats, Floats | None]:
        """The mixture's first moment; and its second less that of the risk sets' means, unless that cancels."""
        layout, columns, begin, (_, totals, swept, apart) = self._layout, len(self.magnitudes), 0, found
        coefficients = swept.by_size(self._count) / totals**2
        lasts, before = layout.ends[swept.tied] - 1, layout.firsts[swept.tied] - 1
        between, (first, carried, open_mean) = np.zeros((columns, columns)), np.zeros((3, columns))
        step = long_rows(columns)
        pieces = self.matrix.sums_by_bin(self._risks, self._bins)
        second = self.matrix.weighted_gram(self._mixture)
        for sums in (piece[part] for piece in pieces for part in slices(len(piece), step)):
            own = slice(begin, begin + len(sums))
            first += weighted_sum(swept.mixture[own], sums)
            starts = layout.strata_starts[slice(*layout.strata_starts.searchsorted((own.start, own.stop)))] - begin
            if len(starts) == 0 or starts[0] > 0:
                sums[0] += carried
                starts = np.append(0, starts)
            sums = segmented_cumsum(sums, starts, apart=apart)
            between += weighted_gram(sums, coefficients[own])
            if len(lasts):
                spread, open_mean = tie_spread(sums / totals[own, None], begin, before, lasts, swept.spreads, open_mean)
                between -= spread
            carried, begin = sums[-1], own.stop
        hessian = second - between
        cancels = (np.diag(second) > LARGEST_CANCELLATION * np.diag(hessian)).any()
        return first, hessian if not cancels and can_spare_digits(hessian) else None
