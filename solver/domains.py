"""Convex sets with a cheap projection. Points lie along the last axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .numerics.arrays import Floats


@dataclass(frozen=True)
class Ball:
    """The Euclidean ball around the origin."""

    radius: float

    def __post_init__(self) -> None:
        if not self.radius > 0:
            raise ValueError(f"the radius must be positive, not {self.radius}")

    @property
    def diameter(self) -> float:
        return 2 * self.radius

    def project(self, points: Floats) -> Floats:
        norms = np.sqrt((points * points).sum(axis=-1, keepdims=True))
        return points if norms.max() <= self.radius else np.asarray(points / np.maximum(norms / self.radius, 1.0))


class Box:
    """The points between `lower` and `upper`, coordinate by coordinate."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower, self.upper = np.asarray(lower, dtype=np.float64), np.asarray(upper, dtype=np.float64)
        if self.lower.ndim != 1 or self.lower.shape != self.upper.shape or not (self.lower <= self.upper).all():
            raise ValueError("a box needs one lower and one upper limit for each coordinate, with lower <= upper")

    @property
    def diameter(self) -> float:
        return float(np.linalg.norm(self.upper - self.lower))

    def project(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.lower), self.upper)


Domain = Ball | Box
