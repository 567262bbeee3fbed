"""Monte Carlo estimates, and the cases that a simulated claim is judged on."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from ...solver.numerics.arrays import Floats

# A run makes about a hundred comparisons, so a verdict uses wide intervals. Slopes are only reported.
VERDICT_LEVEL = 0.99999
SLOPE_LEVEL = 0.95


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float
    standard_error: float


def estimate(samples: Floats) -> Estimate:
    """The mean of independent samples, with Student's interval."""
    mean, error = float(np.mean(samples)), float(np.std(samples, ddof=1) / np.sqrt(len(samples)))
    half_width = float(stdtrit(len(samples) - 1, (1 + VERDICT_LEVEL) / 2)) * error
    return Estimate(mean, mean - half_width, mean + half_width, error)


def positive_estimate(samples: Floats) -> Estimate:
    """For skewed, positive samples such as squared errors: the same interval on the log scale."""
    plain = estimate(samples)
    factor = float(np.exp(plain.high / plain.mean - 1))
    return plain._replace(low=plain.mean / factor, high=plain.mean * factor)


def proportion(hits: Any) -> Estimate:
    """With Clopper and Pearson's exact interval."""
    count, misses, tail = int(np.sum(hits)), len(hits) - int(np.sum(hits)), (1 - VERDICT_LEVEL) / 2
    low = betaincinv(count, misses + 1, tail) if count else 0
    high = betaincinv(count + 1, misses, 1 - tail) if misses else 1
    share = count / len(hits)
    return Estimate(share, float(low), float(high), float(np.sqrt(share * (1 - share) / len(hits))))


def slope(sizes: list[float], estimates: list[Estimate]) -> list[float]:
    """The least-squares log-log slope, and its interval from the estimates' standard errors."""
    centred = np.log(sizes) - np.mean(np.log(sizes))
    weights = centred / (centred @ centred)
    fitted = float(weights @ np.log([value.mean for value in estimates]))
    error = float(np.linalg.norm(weights * [value.standard_error / value.mean for value in estimates]))
    half_width = float(ndtri((1 + SLOPE_LEVEL) / 2)) * error
    return [fitted, fitted - half_width, fitted + half_width]


class Overlay:
    """An instance's quantities with some added or replaced."""

    def __init__(self, base: Any, **values: Any) -> None:
        self._base = base
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._base, name)


@dataclass(frozen=True)
class Case:
    """One family at one horizon or sample size: its known quantities, and those estimated over `runs` seeds."""

    family: str
    size: int
    runs: int
    known: Any
    estimates: dict[str, Estimate]
    fault: str | None = None


@dataclass(frozen=True)
class Curve:
    """A quantity against the horizon or the sample size, for a fitted slope beside the theory's exponent."""

    family: str
    quantity: str
    against: str
    exponent: float
    sizes: list[float]
    estimates: list[Estimate]
    predicted: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Study:
    cases: list[Case]
    curves: list[Curve] = field(default_factory=list)
    first_horizons: dict[str, int | None] = field(default_factory=dict)
