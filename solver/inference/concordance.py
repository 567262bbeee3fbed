"""Harrell's C in O(N log N), by the rules of R's `concordance`."""

import numpy as np

from ..exact.passes.intervals.spans import last_times_of
from ..exact.rows.layout import Layout, arrange, sort_rows
from ..exact.rows.matrices import Matrix, as_matrix
from ..exact.rows.radix_sort import counting_order
from ..numerics.arrays import Bools, Floats, Ints, block_rows, index_type, segment_lengths, segmented_cumsum, slices
from .rising_pairs import rising_pairs


def risk_scores(x: Floats | Matrix, beta: Floats, centre: Floats | None = None) -> Floats:
    """(x - centre) @ beta, with equal rows given equal scores. BLAS rounds a row by its place in the array."""
    scores, step, beta = np.empty(x.shape[0]), block_rows(len(beta)), np.ascontiguousarray(beta, dtype=float)
    matrix = as_matrix(x)
    for own in slices(len(scores), step):
        block = matrix.rows(own) if centre is None else matrix.rows(own) - centre
        np.einsum("ij,j->i", np.ascontiguousarray(block), beta, out=scores[own])
    return scores


def concordance_of(
    scores: Floats, time: Floats, event: Bools, strata: Ints | None, weights: Floats | None, entry: Floats | None = None
) -> float:
    layout = arrange(time, event, strata, weights)
    return concordance(layout, scores, weights, last_times_of(layout, time, entry))


def concordance(layout: Layout, scores: Floats, weights: Floats | None = None, last: Ints | None = None) -> float:
    """An event is compared with those of its stratum who outlive it or are censored at its time; NaN if none are.

    Tied scores count one half, and a pair has the product of its weights. With delayed entry, `last` has each sorted
    row's first failure time at which it is not yet at risk.
    """
    # A row is compared with the events whose key is greater. An event at the t-th failure time has the key 2t + 1.
    keys, scores, strata = 2 * layout.times_before, scores.take(layout.order), layout.stratum_of_row
    keys[layout.event_positions] += 1
    masses = None if weights is None else weights.take(layout.order)
    if last is not None:
        # Where a row leaves, a copy with the opposite weight comes. Rows that meet no event would only cost digits.
        masses = (np.ones(len(keys)) if masses is None else masses) * (keys < 2 * last)
        leaving = np.flatnonzero(last < layout.times_through_strata[strata])
        keys, masses = np.append(keys, 2 * last[leaving]), np.append(masses, -masses[leaving])
        scores, strata = np.append(scores, scores[leaving]), np.append(strata, strata[leaving])
        by_key = counting_order(keys)
        keys, masses, scores, strata = keys[by_key], masses[by_key], scores[by_key], strata[by_key]

    # The scores fall, and so do the strata, so that no pair from two strata rises.
    by_score, starts, is_new = sort_rows(scores, strata if len(layout.strata_starts) > 1 else None)
    places, is_event = np.empty(len(keys), index_type(len(keys))), (keys & 1).astype(bool)
    places[by_score] = np.arange(len(keys), dtype=places.dtype)
    if len(layout.tied_times):
        # The events of one time are put in the order of their scores, so that they do not rise either.
        events, moved = np.flatnonzero(is_event), by_score.compress(is_event.take(by_score))
        moved = moved.take(counting_order(keys.take(moved)))
        places[events] = places.take(moved)
        if masses is not None:
            masses[events] = masses.take(moved)
    comparable, tied = _pairs_within(starts, keys, masses), 0.0
    if not is_new.all():
        # Equal scores are ranked so that they do not rise, and are counted apart.
        in_scores = counting_order(np.cumsum(is_new, dtype=np.intp).take(places))
        own_masses = None if masses is None else masses.take(in_scores)
        tied = _pairs_within(np.flatnonzero(is_new), keys.take(in_scores), own_masses)
        places[in_scores] = np.arange(len(keys), dtype=places.dtype)
    concordant = rising_pairs(len(keys) - 1 - places, is_event, masses)
    return float(np.clip((concordant + tied / 2) / comparable, 0, 1)) if comparable > 0 else float("nan")


def _pairs_within(starts: Ints, keys: Ints, masses: Floats | None) -> float:
    """The weight of the pairs of one segment in which the greater key is an event's. Each segment is sorted."""
    is_new = np.append(True, keys[1:] != keys[:-1])
    is_new[starts] = True
    runs = np.flatnonzero(is_new)
    first_runs = np.searchsorted(runs, starts)
    if masses is None:
        own = segment_lengths(runs, len(keys)).astype(float)
        before = (runs - np.repeat(starts, segment_lengths(first_runs, len(runs)))).astype(float)
    else:
        own = np.add.reduceat(masses, runs)
        before = np.append(0, segmented_cumsum(own, first_runs)[:-1])
        before[first_runs] = 0
    return float(before @ (own * (keys.take(runs) & 1)))
