"""Solving with a Hessian, and finding the columns that add nothing to those before them."""

from contextlib import suppress

import numpy as np
from scipy.linalg import solve_triangular

from .arrays import Bools, Floats

EPS = float(np.finfo(float).eps)
# A column is redundant when the columns before it explain all but this share of its information.
REDUNDANCY = 1e-11
# Among columns that are more collinear than this, the certificate needs every digit of the Hessian.
LEAST_CURVATURE = 1e-6
# A score statistic above this is no chance.
CLEAR_SLOPE = 1000.0


class Curvature:
    """A Hessian, factored on the scale of its own diagonal so that the columns' units do not matter."""

    def __init__(self, hessian: Floats) -> None:
        scales = np.sqrt(np.maximum(np.diag(hessian), 1e-290))
        values, axes = np.linalg.eigh(hessian / np.outer(scales, scales))
        self.least = float(values[0])
        # `root @ root.T` is the inverse Hessian, so `v @ root` has the length of v in the inverse norm.
        self.root: Floats = axes / np.sqrt(np.maximum(values, EPS)) / scales[:, None]

    @property
    def inverse(self) -> Floats:
        return self.root @ self.root.T

    def solve(self, vector: Floats) -> Floats:
        return np.asarray(self.root @ (self.root.T @ vector))

    def norm(self, vector: Floats) -> float:
        return float(np.linalg.norm(vector @ self.root))


def independent_columns(hessian: Floats, noise: Floats, slope: Floats | None = None) -> Bools:
    """A Cholesky factorisation in the columns' own order, so that of collinear columns the last one goes.

    The loss is flat along a redundant direction. So a column stays, however little information it has of its own, if
    its own part of the `slope` is clear: as when one early event among a million rows is all that sets it apart.
    """
    kept = np.diag(hessian) > noise
    with suppress(np.linalg.LinAlgError):
        if kept.all() and (np.diag(np.linalg.cholesky(hessian)) ** 2 > REDUNDANCY * np.diag(hessian)).all():
            return kept
    factor, slopes, rank = np.zeros_like(hessian), np.zeros(len(kept)), 0
    for column in np.flatnonzero(kept):
        row = (
            solve_triangular(factor[:rank, :rank], hessian[column, :column][kept[:column]], lower=True)
            if rank
            else np.empty(0)
        )
        pivot, least = hessian[column, column] - row @ row, REDUNDANCY * hessian[column, column]
        own_slope = 0.0 if slope is None else slope[column] - row @ slopes[:rank]
        kept[column] = pivot > least or own_slope**2 > CLEAR_SLOPE * least
        if kept[column]:
            root = np.sqrt(max(pivot, EPS * hessian[column, column]))
            factor[rank, :rank], factor[rank, rank], slopes[rank] = row, root, own_slope / root
            rank += 1
    return kept


def can_spare_digits(hessian: Floats) -> bool:
    """Whether the columns that are not redundant are far from being so."""
    if not np.isfinite(hessian).all():
        return False
    kept = independent_columns(hessian, np.zeros(1))
    return not kept.any() or Curvature(hessian[np.ix_(kept, kept)]).least > LEAST_CURVATURE
