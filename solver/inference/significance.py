"""Tests of the coefficients, and the measures that say when such tests do not hold."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..exact.covariance import Covariance, Factored
from ..exact.newton import Fit
from ..exact.passes.intervals.spans import risk_set_sizes
from ..exact.rows.layout import Layout
from ..numerics.arrays import Floats, Ints
from ..numerics.curvature import Curvature

# A bias of this many standard errors makes a 95% interval miss 5.7% of the time.
SLIGHT_BIAS = 0.25
# The share of a coefficient's information that may come from the ridge.
SLIGHT_SHRINKAGE = 0.05
# A covariance is singular where, as a correlation, it has an eigenvalue below this.
SINGULAR = 1e-10


class ChiSquare(NamedTuple):
    """The statistic and p are NaN where nothing can be tested."""

    statistic: float
    df: int
    p: float


def wald(estimate: Floats, covariance: Floats) -> ChiSquare:
    """The test that all of an estimate is zero."""
    if not np.isfinite(covariance).all() or (factored := Curvature(covariance)).least < SINGULAR:
        return ChiSquare(np.nan, len(estimate), np.nan)
    statistic = factored.norm(estimate) ** 2
    return ChiSquare(statistic, len(estimate), float(chdtrc(len(estimate), statistic)))


def _of_kept(fit: Fit, covariance: Covariance) -> Floats:
    """For a wide fit, within the span of the rows."""
    return covariance.core if isinstance(covariance, Factored) else covariance[np.ix_(fit.kept, fit.kept)]


def likelihood_ratio_p(fit: Fit, statistic: float, penalty: float, sandwich: Covariance | None) -> float:
    """`penalty` is the ridge times the events' weight. The result is NaN where no chi-square law comes near."""
    if sandwich is None:
        # The ridge's effective degrees of freedom fall short of the statistic's mean by this much.
        shrinkage = penalty * _of_kept(fit, fit.covariance) if penalty else np.zeros((1, 1))
        shortfall = np.trace(shrinkage) - np.vdot(shrinkage, shrinkage)
        holds = shortfall <= SLIGHT_BIAS * np.sqrt(2 * abs(fit.degrees_of_freedom))
        return float(chdtrc(fit.degrees_of_freedom, statistic)) if holds else np.nan
    # The statistic is then a weighted sum of chi-squares. A multiple of one has its mean and variance (Rao and Scott).
    robust = _of_kept(fit, sandwich)
    if not np.isfinite(robust).all():
        return np.nan
    weights = Curvature(_of_kept(fit, fit.covariance)).solve(robust) + penalty * robust
    total, squares = np.trace(weights), np.vdot(weights, weights.T)
    return float(chdtrc(total**2 / squares, statistic * total / squares)) if squares > 0 else np.nan


def tied_share(layout: Layout, last: Ints | None) -> float:
    """The share of the others at risk who fail at the same time as an event, on average over the events."""
    if not len(tied := layout.tied_times):
        return 0.0
    deaths, at_risk = layout.deaths[tied], risk_set_sizes(layout, last)[tied]
    return float(deaths @ ((deaths - 1) / (at_risk - 1)) / layout.deaths.sum())


def ridge_matters(fit: Fit, penalty: float, covariance: Covariance) -> bool:
    """Whether it shrinks or biases the fit enough to move intervals off their level. `covariance` is theirs."""
    if not penalty or penalty * fit.covariance.diagonal().max() > SLIGHT_SHRINKAGE:
        return bool(penalty)
    coef, bias = fit.coef, penalty * fit.coef @ fit.covariance
    # Each coefficient, and the direction in which they all shrink.
    biases, variances = np.append(bias, bias @ coef), np.append(covariance.diagonal(), coef @ covariance @ coef)
    return bool((biases**2 > SLIGHT_BIAS**2 * variances).any())
