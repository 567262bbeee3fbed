"""The paper's simulated cohorts: Weibull failure times, exponential censoring, autoregressive covariates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

WEIBULL_SHAPE = 1.5
PREDICTOR_SD = 0.5
PILOT_SIZE = 65_536


class Cohort(NamedTuple):
    x: NDArray[np.float64]
    time: NDArray[np.float64]
    event: NDArray[np.bool_]


def simulate(subjects: int, columns: int, correlation: float, censored: float, seed: int) -> Cohort:
    """The order of the draws is part of the definition: it makes the paper's cohorts come out row for row."""
    sample, pilot, coefficient = (np.random.default_rng(child) for child in np.random.SeedSequence(seed).spawn(3))
    direction = coefficient.standard_normal(columns)
    white = sample.standard_normal((subjects, columns))
    failure = _failure_times(sample, white @ (PREDICTOR_SD * direction / np.linalg.norm(direction)))
    pilot_failure = _failure_times(pilot, pilot.normal(scale=PREDICTOR_SD, size=PILOT_SIZE))
    rate = brentq(lambda rate: np.mean(-np.expm1(-rate * pilot_failure)) - censored, 0.0, 1e6, xtol=1e-14)
    censoring = sample.exponential(1 / rate, subjects)
    lags = np.abs(np.subtract.outer(np.arange(columns), np.arange(columns)))
    x = white @ np.linalg.cholesky(correlation**lags).T
    return Cohort(x, np.minimum(failure, censoring), failure <= censoring)


def _failure_times(rng: np.random.Generator, predictors: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray((rng.exponential(size=len(predictors)) * np.exp(-predictors)) ** (1 / WEIBULL_SHAPE))
