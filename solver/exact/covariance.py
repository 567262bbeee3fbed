"""The covariance of the coefficients: a matrix, or for wide data a form that never holds columns by columns."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Factored:
    """It is `core` in the orthonormal columns of `basis`, and `outside` times the identity across them."""

    basis: Floats
    core: Floats
    outside: float

    # So that `rows @ covariance` comes here.
    __array_ufunc__ = None

    def __rmatmul__(self, rows: Floats) -> Floats:
        inside = rows @ self.basis
        return np.asarray(inside @ self.core @ self.basis.T + self.outside * self._across(rows, inside))

    def _across(self, rows: Floats, inside: Floats) -> Floats:
        """Projected twice, since what is left of a row that lies in the basis is rounding, in any direction."""
        left = rows - inside @ self.basis.T
        return np.asarray(left - (left @ self.basis) @ self.basis.T)

    def diagonal(self) -> Floats:
        across = 1 - np.einsum("ij,ij->i", self.basis, self.basis)
        # A column far larger than the others all but lies in the basis, and that difference would cancel.
        near = np.flatnonzero(across < 0.01)
        units = (near[:, None] == np.arange(len(across))).astype(float)
        across[near] = np.square(self._across(units, self.basis[near])).sum(axis=1)
        inside = np.maximum(np.einsum("ij,ij->i", self.basis @ self.core, self.basis), 0)
        return np.asarray(inside + self.outside * across)

    def dense(self) -> Floats:
        matrix: Floats = self.basis @ (self.core - self.outside * np.eye(len(self.core))) @ self.basis.T
        np.fill_diagonal(matrix, self.diagonal())
        return matrix


Covariance: TypeAlias = Floats | Factored


def without_gaps(covariance: Covariance) -> Covariance:
    """With 0 for the NaN of a column that was left out."""
    return covariance if isinstance(covariance, Factored) else np.nan_to_num(covariance)


def block_of(covariance: Covariance, columns: Ints) -> Floats:
    if not isinstance(covariance, Factored):
        return np.asarray(covariance[np.ix_(columns, columns)])
    basis = covariance.basis[columns]
    return np.asarray(basis @ covariance.core @ basis.T + covariance.outside * (np.eye(len(basis)) - basis @ basis.T))


def gram_like(covariance: Covariance, rows: Floats) -> Covariance:
    """rows.T @ rows, in the form of `covariance`. They lie in its basis, if it has one."""
    if not isinstance(covariance, Factored):
        return np.asarray(rows.T @ rows)
    inside = rows @ covariance.basis
    return replace(covariance, core=inside.T @ inside, outside=0.0)
