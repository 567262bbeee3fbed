"""The robust variance of the baseline's cumulative hazard: the sum over the units of their squared influence on it.

At known coefficients, a row's event raises the hazard by its share of the jump. While at risk it lowers every jump, in
proportion to its risk weight r. So its influence is -r (H(t) - H(entry)) for one function H, and a constant once it has
left. A unit's influence is then a - b H(t), with a and b constant between its rows' entries and exits, and sums of a^2,
ab and b^2 over those stretches give the variance at every time at once.
"""

from typing import NamedTuple

import numpy as np

from ..exact.passes.intervals.cover import Cover
from ..exact.passes.intervals.hazards import Hazards
from ..exact.passes.intervals.laws import share
from ..exact.passes.intervals.likelihood import IntervalLikelihood
from ..numerics.arrays import Floats, Ints, segmented_tail_sum

# A variance is given up when the terms of its difference exceed it by this much, or when its hazard is out of range.
LARGEST_CANCELLATION, LARGEST_LOG = 1e12, 300.0


class Influence(NamedTuple):
    """By failure time, relative to the cumulative hazard: its variance, and its covariance with the total score."""

    variances: Floats
    crossed: Floats


class _Stretches(NamedTuple):
    """From each `first` place up to, but without, its `last`, the two columns of `terms` add to a and b."""

    first: Ints
    last: Ints
    terms: Floats


def _by_cluster(rows: _Stretches, clusters: Ints, places: int) -> _Stretches:
    """Stretches that do not overlap within a cluster."""
    offsets = clusters.astype(np.int64) * (places + 1)
    edges, index = np.unique([offsets + rows.first, offsets + rows.last], return_inverse=True)
    first, last = index.reshape(2, -1)
    terms, edges = Cover(first, last, len(edges) - 1).at_places(rows.terms), edges % (places + 1)
    return _Stretches(edges[:-1], edges[1:], terms)


def baseline_influence(
    cohort: IntervalLikelihood, hazards: Hazards, clusters: Ints | None, scores: Floats
) -> Influence:
    """`clusters` are those of the sorted rows, and `scores` has each unit's weighted score."""
    layout, spans, laws = cohort.layout, hazards.spans, hazards.laws
    events, deaths, of_time, of_row = (
        layout.event_positions,
        layout.deaths,
        layout.stratum_of_time,
        layout.stratum_of_row,
    )
    starts = np.flatnonzero(np.diff(of_time, prepend=-1))
    # Each stratum's hazard is measured in its middle jump, which keeps the squares within range.
    scale = np.zeros(len(layout.strata_starts))
    scale[of_time[starts]] = hazards.log_jumps[(starts + np.append(starts[1:], len(of_time)) - 1) // 2]
    log_jumps = hazards.log_jumps - scale[of_time]
    jumps = np.exp(np.minimum(log_jumps, LARGEST_LOG))
    cumulative, marks = segmented_tail_sum(jumps, starts), np.repeat(jumps / layout.death_weights, deaths)
    marks *= cohort.weights[events]
    of_sets = hazards.jumps_by_set(jumps)

    # Place k of a stratum is the moment when its sets from the k-th on have passed. Its last place is before them all.
    opening = spans.whole.copy()
    opening[spans.tied] -= 1
    stratum_of_set, places = np.repeat(of_time, spans.whole - opening + 1), spans.count + len(scale)
    lowest = np.searchsorted(stratum_of_set, np.arange(len(scale))) + np.arange(len(scale))
    after = opening + of_time

    with np.errstate(over="ignore", invalid="ignore"):
        rates = np.zeros(places)
        rates[np.arange(spans.count) + stratum_of_set] = share(of_sets, laws.totals) * np.exp(
            np.minimum(-laws.scale - scale[stratum_of_set], LARGEST_LOG)
        )
        h = _tail_sums(rates, lowest)
        risks, final = np.exp(hazards.log_weights + scale[of_row]), -laws.masses(of_sets[:, None])[:, 0]
        final[events] += marks
        left, entered = spans.first + of_row + 1, spans.last + of_row + 1
        terms = np.column_stack([np.append(final, risks * h[entered - 1]), np.append(0 * final, risks)])
        units = _Stretches(np.append(lowest[of_row], left), np.append(left, entered), terms)
        if clusters is not None:
            units = _by_cluster(units, np.tile(clusters, 2), places)
        a, b = units.terms.T
        aa, ab, bb = Cover(units.first, units.last, places).at_places(np.column_stack([a * a, a * b, b * b]))[after].T
        size = (aa + bb * h[after] ** 2) / cumulative**2
        variances = size - 2 * ab * h[after] / cumulative**2
        is_known = (size < 1 + LARGEST_CANCELLATION * np.abs(variances)) & (cumulative < np.exp(LARGEST_LOG))

        of_rows = scores if clusters is None else scores[clusters]
        moves = np.add.reduceat(marks[:, None] * of_rows[events], np.cumsum(deaths) - deaths)
        moves -= np.add.reduceat(of_sets[:, None] * laws.means(of_rows), opening)
        crossed = _tail_sums(moves, starts) / cumulative[:, None]
    return Influence(np.where(is_known, variances, np.nan), crossed)


def _tail_sums(terms: Floats, starts: Ints) -> Floats:
    """Within each segment, from each term to its end. Nothing is subtracted, so no segment disturbs another."""
    places = np.arange(len(terms))
    return (
        Cover(starts[starts.searchsorted(places, side="right") - 1], places + 1, len(terms))
        .at_places(terms.reshape(len(terms), -1))
        .reshape(terms.shape)
    )
