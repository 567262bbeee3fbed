"""Grambsch and Therneau's test of proportional hazards, as in `cox.zph`: the score test of x * g(time) beside x."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..arrays import Floats, Ints
from ..fitting.certificate import Curvature
from ..fitting.intervals.hazards import Hazards
from ..fitting.intervals.likelihood import IntervalLikelihood
from ..fitting.intervals.spans import times_at_risk
from ..fitting.layout import arrange
from ..fitting.ordering import counting_order
from .residuals import schoenfeld

TRANSFORMS = ("km", "rank", "identity", "log")
# The test needs fewer digits than the certificate, and so lets its Hessians cancel further.
CANCELLATION = 1e4
# A direction that keeps less than this share of its information cannot be tested.
UNTESTABLE = 1e-10


class ScoreTest(NamedTuple):
    """The statistic and p are NaN where nothing can be tested, as when all events are at one time."""

    statistic: float
    df: int
    p: float


def transformed_times(cohort: IntervalLikelihood, transform: str) -> Floats:
    """g at each failure time."""
    failing = cohort.time[cohort.layout.firsts]
    if transform == "km":
        return _kaplan_meier(cohort)
    if transform == "rank":
        rising = np.sort(cohort.time)
        return (rising.searchsorted(failing) + rising.searchsorted(failing, "right") + 1) / 2
    return np.log(failing) if transform == "log" else failing


def _kaplan_meier(cohort: IntervalLikelihood) -> Floats:
    """The share that has failed just before each failure time, with neither strata nor weights."""
    own = layout = cohort.layout
    time, entry, pooled = cohort.time, cohort.entry, len(own.strata_starts) > 1
    if pooled:
        layout = arrange(time, cohort.observed > 0)
        time, entry = time[layout.order], None if entry is None else entry[layout.order]
    first, last = times_at_risk(layout, time, entry)
    count = len(layout.deaths)
    at_risk = np.cumsum(np.bincount(first, minlength=count + 1) - np.bincount(last, minlength=count + 1))[:count]
    failed: Floats = 1 - np.append(1, np.cumprod((1 - layout.deaths / at_risk)[::-1]))[-2::-1]
    if not pooled:
        return failed
    time_of_row = np.empty_like(first)
    time_of_row[layout.order] = first
    return failed[time_of_row[own.firsts]]


class Trends:
    """Whether the coefficients drift with g(time). `terms` lists each term's columns, which are tested together."""

    def __init__(
        self, cohort: IntervalLikelihood, hazards: Hazards, coef: Floats, terms: Sequence[Ints], ridge: float
    ) -> None:
        self._cohort, self._hazards, self._coef, self._terms = cohort, hazards, coef, terms
        self._penalty = ridge * cohort.total_weight * np.eye(len(coef))
        self._weights = cohort.weights[cohort.layout.event_positions]

    @cached_property
    def _residuals(self) -> Floats:
        return schoenfeld(self._cohort, self._hazards)

    @cached_property
    def _information(self) -> Floats:
        return self._hazards.information(cancellation=CANCELLATION) + self._penalty

    def tests(self, g: Floats) -> tuple[list[ScoreTest], ScoreTest]:
        """Each term's, and that of all. A ridge shrinks the fitted coefficients, but not those that are tested."""
        deaths, plain = self._cohort.layout.deaths, self._information - self._penalty
        g = g - g.min()
        centre = float(g @ deaths / deaths.sum())
        first, second = (self._hazards.information(power, CANCELLATION) for power in (g, g * g))
        crossed = first - centre * plain
        explained = Curvature(self._information).solve(crossed)
        # The slope in x is zero at the optimum. Allowing for it keeps the test right at a fit that stopped early.
        slope = self._weights @ self._residuals - self._penalty @ self._coef
        score = (self._weights * np.repeat(g - centre, deaths)) @ self._residuals - slope @ explained
        variance = second - 2 * centre * first + centre**2 * plain - (crossed + explained.T @ self._penalty) @ explained
        sizes = np.sqrt(np.where(np.diag(second) > 1e-290, np.diag(second), np.inf))
        score, variance = score / sizes, variance / np.outer(sizes, sizes)

        def test(columns: Ints) -> ScoreTest:
            values, axes = np.linalg.eigh(variance[np.ix_(columns, columns)])
            usable = values > UNTESTABLE
            if not (freedom := int(usable.sum())):
                return ScoreTest(np.nan, 0, np.nan)
            statistic = float(np.sum((score[columns] @ axes[:, usable]) ** 2 / values[usable]))
            return ScoreTest(statistic, freedom, float(chdtrc(freedom, statistic)))

        return [test(columns) for columns in self._terms], test(np.arange(len(score)))

    def scaled_residuals(self) -> tuple[Floats, Floats]:
        """For each event and term, an estimate of the term's coefficient then; and the variance of one such estimate.

        A term of several columns is their linear predictor, whose coefficient is 1. A residual is NaN in a stratum in
        which its term does not vary.
        """
        layout, terms = self._cohort.layout, self._terms
        strata = np.repeat(layout.stratum_of_time, layout.deaths)
        varies = self._varies_within_strata()
        combining, levels = np.zeros((len(self._coef), len(terms))), np.ones(len(terms))
        for term, columns in enumerate(terms):
            combining[columns, term] = self._coef[columns] if len(columns) > 1 else 1
            levels[term] = 1 if len(columns) > 1 else self._coef[columns[0]]
        events_together = (varies.T * np.bincount(strata, minlength=len(varies)).astype(float)) @ varies
        per_event = combining.T @ self._information @ combining / np.maximum(events_together, 1)
        scaled = self._residuals @ combining
        patterns, pattern_of = np.unique(varies, axis=0, return_inverse=True)
        of_event = pattern_of.ravel()[strata]
        by_pattern = np.split(counting_order(of_event), np.cumsum(np.bincount(of_event, minlength=len(patterns)))[:-1])
        for pattern, rows in zip(patterns, by_pattern, strict=True):
            events = rows if len(patterns) > 1 else slice(None)
            inverse = np.zeros_like(per_event)
            inverse[np.ix_(pattern, pattern)] = _inverse(per_event[np.ix_(pattern, pattern)])
            scaled[events] = scaled[events] @ inverse + np.where(pattern, levels, np.nan)
        return scaled, np.diag(_inverse(per_event))

    def _varies_within_strata(self) -> np.ndarray:
        x, starts = self._hazards.x, self._cohort.layout.strata_starts
        differs = x[1:] != x[:-1]
        differs[starts[1:] - 1] = False
        varies = np.logical_or.reduceat(np.pad(differs, ((0, 1), (0, 0))), starts, axis=0)
        return np.column_stack([varies[:, columns].any(axis=1) for columns in self._terms])


def _inverse(matrix: Floats) -> Floats:
    """With unequal strata it need not be positive definite."""
    sizes = np.sqrt(np.maximum(np.diag(matrix), 1e-150))
    scales = np.outer(sizes, sizes)
    return np.asarray(np.linalg.pinv(matrix / scales, hermitian=True) / scales)
