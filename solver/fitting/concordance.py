"""Harrell's C in O(N log N), by the rules of R's `concordance`."""

import numpy as np

from ..arrays import Floats, Ints
from .layout import Layout

BLOCK_ROWS = 16_384


def risk_scores(x: Floats, beta: Floats, centre: Floats | float = 0.0) -> Floats:
    """(x - centre) @ beta, with equal rows given equal scores. BLAS rounds a row by its place in the array."""
    blocks = (
        np.multiply(x[start : start + BLOCK_ROWS] - centre, beta, order="C") for start in range(0, len(x), BLOCK_ROWS)
    )
    return np.concatenate([np.empty(0), *(block.sum(axis=1) for block in blocks)])


def concordance(layout: Layout, scores: Floats, weights: Floats | None = None) -> float:
    """An event is compared with those of its stratum who outlive it or are censored at its time; NaN if none are.

    Tied scores count one half, and a pair has the product of its weights. Unweighted counts are 64-bit integers.
    """
    ranks = np.unique(scores, return_inverse=True)[1][layout.order]
    mass = np.ones(len(ranks), dtype=np.int64) if weights is None else weights[layout.order]
    events = layout.event_positions
    low = np.repeat(layout.strata_starts[layout.stratum_of_time], layout.deaths)
    high = np.repeat(layout.firsts, layout.deaths)
    own_rank, own_mass = ranks[events], mass[events]

    def pairs(masses: Floats | Ints, chosen: np.ndarray | slice) -> float:
        running = np.concatenate([np.zeros(1, masses.dtype), np.cumsum(masses)])
        total: float = (own_mass[chosen] @ (running[high[chosen]] - running[low[chosen]])).item()
        return total

    comparable, concordant = pairs(mass, slice(None)), 0 * mass[0].item()
    # A wavelet matrix: each event's range of rows is narrowed, bit by bit, to those with its own rank.
    for bit in reversed(range(int(ranks.max()).bit_length())):
        zero, own_one = (ranks >> bit) & 1 == 0, (own_rank >> bit) & 1 == 1
        concordant += pairs(mass * zero, own_one)
        zeros = np.concatenate([[0], np.cumsum(zero)])
        low, high = (np.where(own_one, zeros[-1] + end - zeros[end], zeros[end]) for end in (low, high))
        moved = np.concatenate([np.flatnonzero(zero), np.flatnonzero(~zero)])
        ranks, mass = ranks[moved], mass if weights is None else mass[moved]
    return float((2 * concordant + pairs(mass, slice(None))) / (2 * comparable)) if comparable > 0 else float("nan")
