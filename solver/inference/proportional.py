"""Grambsch and Therneau's test of proportional hazards, as in `cox.zph`: the score test of x * g(time) beside x."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..exact.passes.intervals.likelihood import IntervalLikelihood
from ..exact.passes.intervals.spans import last_times_of, risk_set_sizes
from ..exact.rows.layout import Layout, arrange
from ..exact.rows.radix_sort import rows_by_label
from ..numerics.arrays import Bools, Floats, Ints
from ..numerics.curvature import Curvature
from .residuals import Residuals, weighted_scores
from .significance import ChiSquare, wald

TRANSFORMS = ("km", "rank", "identity", "log")
# The test needs fewer digits than the certificate, and so lets its Hessians cancel further.
CANCELLATION = 1e4
# A direction that keeps less than this share of its information cannot be tested.
UNTESTABLE = 1e-10
# The least squared correlation of a useful transform with the events' ranks: about its efficiency against theirs.
FOLLOWS_RANKS = 0.4


class ScoreTest(NamedTuple):
    """The test as it is to be shown, and that by the model's variance. They differ only with robust errors."""

    shown: ChiSquare
    model: ChiSquare

    def columns(self, robust: bool) -> dict[str, float]:
        return self.shown._asdict() | (
            {"model_statistic": self.model.statistic, "model_p": self.model.p} if robust else {}
        )


def transformed_times(cohort: IntervalLikelihood, transform: str) -> Floats:
    """g at each failure time."""
    failing = cohort.time[cohort.layout.firsts]
    if transform == "km":
        return _kaplan_meier(cohort)
    if transform == "rank":
        rising = np.sort(cohort.time)
        return (rising.searchsorted(failing) + rising.searchsorted(failing, "right") + 1) / 2
    return np.log(failing) if transform == "log" else failing


def spreads_the_events(cohort: IntervalLikelihood, g: Floats) -> bool:
    """Not if a few events take up most of g's range, as in a Kaplan-Meier scale after early entrants have all failed.

    The test then sees little but those events. That is measured by how well g follows the events' own order.
    """
    deaths, order = cohort.layout.deaths, np.argsort(cohort.time[cohort.layout.firsts], kind="stable")
    if not np.ptp(g):
        return True
    # Events at one time count alike, in any stratum.
    times, rising = cohort.time[cohort.layout.firsts][order], np.append(0, np.cumsum(deaths[order]))
    ranks = rising[times.searchsorted(times)] + rising[times.searchsorted(times, "right")]
    (spread, crossed), (_, own) = np.cov(g[order] / np.ptp(g), ranks, fweights=deaths[order])
    return bool(crossed**2 >= FOLLOWS_RANKS * spread * own)


def _kaplan_meier(cohort: IntervalLikelihood) -> Floats:
    """The share that has failed just before each failure time, with neither strata nor weights."""
    own = cohort.layout
    if len(own.strata_starts) == 1:
        return _failed_before(own, cohort.spans.last_times)
    # The strata are merged, which is another order of the rows.
    pooled = arrange(cohort.time, cohort.observed > 0)
    time_of_row = np.empty_like(pooled.order)
    time_of_row[pooled.order] = pooled.times_before
    return _failed_before(pooled, last_times_of(pooled, cohort.time, cohort.entry))[time_of_row[own.firsts]]


def _failed_before(layout: Layout, last: Ints | None) -> Floats:
    surviving = 1 - layout.deaths / risk_set_sizes(layout, last)
    return np.asarray(1 - np.append(1, np.cumprod(surviving[::-1]))[-2::-1])


class Trends:
    """Whether the coefficients drift with g(time). `terms` has each term's places among the `kept` columns."""

    def __init__(self, fitted: Residuals, kept: Bools, terms: Sequence[Ints], ridge: float) -> None:
        cohort, self._fitted, self._kept = fitted.cohort, fitted, slice(None) if kept.all() else kept
        self._cohort, self._coef, self._terms = cohort, fitted.coef[kept], terms
        self._hazards = fitted.hazards if kept.all() else fitted.hazards.of_columns(kept)
        self._penalty = ridge * cohort.total_weight * np.eye(len(self._coef))
        self._weights = cohort.weights[cohort.layout.event_positions]

    @cached_property
    def _residuals(self) -> Floats:
        return self._hazards.surprises(self._cohort.layout.event_positions)

    @cached_property
    def _information(self) -> Floats:
        return self._hazards.information(cancellation=CANCELLATION) + self._penalty

    def tests(self, g: Floats, by_unit: Callable[[Floats], Floats] | None) -> tuple[list[ScoreTest], ScoreTest]:
        """Each term's, and that of all. A ridge shrinks the fitted coefficients, but not those that are tested.

        For robust tests, `by_unit` adds up the rows of each independent unit.
        """
        deaths, plain = self._cohort.layout.deaths, self._information - self._penalty
        g = (g - g.min()) / (np.ptp(g) or 1)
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
        robust = None
        if by_unit is not None:
            parts = by_unit(weighted_scores(self._cohort, self._hazards, g - centre))
            parts -= by_unit(self._fitted.scores[:, self._kept]) @ explained
            parts /= sizes
            robust = parts.T @ parts

        def test(columns: Ints) -> ScoreTest:
            values, axes = np.linalg.eigh(variance[np.ix_(columns, columns)])
            if not (usable := values > UNTESTABLE).any():
                return ScoreTest(*[ChiSquare(np.nan, 0, np.nan)] * 2)
            whitening = axes[:, usable] / np.sqrt(values[usable])
            model = wald(white := score[columns] @ whitening, np.eye(usable.sum()))
            own = model if robust is None else wald(white, whitening.T @ robust[np.ix_(columns, columns)] @ whitening)
            return ScoreTest(own, model)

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
        for number, rows in rows_by_label(pattern_of.ravel()[strata]):
            pattern, events = patterns[number], rows if len(patterns) > 1 else slice(None)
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
