"""The subsample whose fit starts a large one."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from .matrices import Matrix

PILOT_SHARE, PILOT_ROWS_PER_COLUMN, MANY_STRATA = 64, 100, 32


def pilot_rows(event: Bools, strata: Ints | None, wanted: int) -> tuple[Ints, Floats]:
    """About `wanted` evenly spaced rows, with the weights that make them stand for all.

    Of many strata only some are sampled, so that the risk sets stay large; and small ones are taken whole. Otherwise
    half the rows are events, which carry the information even where they are rare.
    """
    stride, count = -(-len(event) // wanted), 1 if strata is None else int(strata.max()) + 1
    masks = [event, ~event]
    if strata is not None and (every := min(count // MANY_STRATA, stride)) > 1:
        is_sampled = (np.arange(count) % every == 0).take(strata)
        if every == stride:
            chosen = np.flatnonzero(is_sampled)
            return chosen, np.ones(len(chosen))
        if np.count_nonzero(is_sampled & event) * every * 2 >= np.count_nonzero(event):
            masks = [mask & is_sampled for mask in masks]
    kinds = [rows for rows in map(np.flatnonzero, masks) if len(rows)]
    samples = [rows[:: -(-len(rows) * len(kinds) // wanted)] for rows in kinds]
    weights = [np.full(len(sample), len(rows) / len(sample)) for rows, sample in zip(kinds, samples, strict=True)]
    return np.concatenate(samples), np.concatenate(weights)


def pilot_size(rows: int, columns: int) -> int:
    """0 where the cohort is too small for a pilot to pay."""
    wanted = min(max(rows // PILOT_SHARE, PILOT_ROWS_PER_COLUMN * columns, 2000), max(100_000, 40 * columns))
    return wanted if 4 * wanted <= rows else 0


def subsample(
    x: Matrix, time: Floats, event: Bools, strata: Ints | None, weights: Floats | None
) -> tuple[Ints, tuple[Floats, Floats, Bools, Ints | None, Floats]] | None:
    """The pilot's rows, and the same columns of them; None if there is no pilot."""
    if not (wanted := pilot_size(*x.shape)):
        return None
    chosen, factors = pilot_rows(event, strata, wanted)
    own_strata = None if strata is None else strata[chosen]
    own_weights = factors * (1 if weights is None else weights[chosen])
    return (
        (chosen, (x.rows(chosen), time[chosen], event[chosen], own_strata, own_weights))
        if event[chosen].any()
        else None
    )
