"""The subsample whose fit starts a large one. It keeps the rows that are unlike the others."""

import numpy as np
from scipy.linalg import solve_triangular

from ...numerics.arrays import Bools, Floats, Ints, block_rows, column_lengths, slices
from .matrices import Matrix

PILOT_SHARE, PILOT_ROWS_PER_COLUMN, MANY_STRATA = 64, 100, 32
# A direction in which the sample does not vary is given this share of the columns' variance.
UNSEEN = 1e-5


def pilot_rows(event: Bools, strata: Ints | None, wanted: int, sizes: Floats | None = None) -> tuple[Ints, Floats]:
    """About `wanted` evenly spaced rows, with the weights that make them stand for all.

    Of many strata only some are sampled, so that the risk sets stay large; and small ones are taken whole. Otherwise
    half the rows are events, which carry the information even where they are rare. With `sizes`, a row's chance is
    multiplied by its own, and no large stratum is left out.
    """
    stride, count = -(-len(event) // wanted), 1 if strata is None else int(strata.max()) + 1
    masks = [event, ~event]
    if strata is not None and (every := min(count // MANY_STRATA, stride)) > 1:
        if every == stride:
            of_strata = np.ones(count) if sizes is None else np.bincount(strata, sizes) / np.bincount(strata).clip(1)
            taken, weights = _systematic(of_strata / every)
            of_rows = np.bincount(taken, weights / every, count).astype(float).take(strata)
            return (chosen := np.flatnonzero(of_rows)), of_rows[chosen]
        is_sampled = (np.arange(count) % every == 0).take(strata)
        if sizes is None and np.count_nonzero(is_sampled & event) * every * 2 >= np.count_nonzero(event):
            masks = [mask & is_sampled for mask in masks]
    kinds, found = [rows for rows in map(np.flatnonzero, masks) if len(rows)], []
    for rows in kinds:
        every = -(-len(rows) * len(kinds) // wanted)
        if sizes is None:
            found.append((sample := rows[::every], np.full(len(sample), len(rows) / len(sample))))
        else:
            taken, weights = _systematic(sizes.take(rows) / every)
            found.append((rows[taken], weights))
    return np.concatenate([rows for rows, _ in found]), np.concatenate([weights for _, weights in found])


def _systematic(chances: Floats) -> tuple[Ints, Floats]:
    """The places at which the running sum of the chances passes a whole number, and one over their chances."""
    sums = np.cumsum(chances := np.minimum(chances, 1))
    taken = np.unique(sums.searchsorted(np.arange(chances[0] / 2, sums[-1])))
    return taken, 1 / chances[taken]


def _leverages(x: Matrix, sample: Floats) -> Floats | None:
    """Each row's squared distance from the sample's mean, in its covariance and over the number of columns.

    None if the sample is as even as a normal one, which spares a pass.
    """
    columns, mean, typical = x.shape[1], sample.mean(axis=0), x.lengths / np.sqrt(x.shape[0])
    misses_outliers = (typical > 1.2 * column_lengths(sample) / np.sqrt(len(sample))).any()
    sample = sample - mean
    spread = np.abs(sample).max(axis=0)
    # A column that is constant in the sample is measured by all its rows.
    spread = np.where(spread > 1e-12 * np.abs(mean), spread, typical + 1e-150)
    sample /= spread
    covariance = sample.T @ sample / len(sample)
    factor = np.linalg.cholesky(covariance + UNSEEN * np.diag(np.maximum(np.diag(covariance), 1 / len(sample))))
    whiten = solve_triangular(factor, np.eye(columns), lower=True).T
    white = sample @ whiten
    is_even = np.einsum("ij,ij->i", white, white).max() < columns + 6 * np.sqrt(2 * columns) + 40
    if is_even and not misses_outliers and np.einsum("ij,ij->j", white, white).min() > len(white) / 2:
        return None
    whiten /= spread[:, None] * np.sqrt(columns)
    found, centre = np.empty(x.shape[0]), mean @ whiten
    for own in slices(len(found), block_rows(columns)):
        white = x.rows(own) @ whiten
        white -= centre
        np.vecdot(white, white, out=found[own])
    return found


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
    rows = x.rows(chosen)
    if (leverages := _leverages(x, rows)) is not None:
        chosen, factors = pilot_rows(event, strata, wanted, 0.5 + 0.5 * leverages)
        rows = x.rows(chosen)
    own_strata = None if strata is None else strata[chosen]
    own_weights = factors * (1 if weights is None else weights[chosen])
    return (chosen, (rows, time[chosen], event[chosen], own_strata, own_weights)) if event[chosen].any() else None
