"""A fitted model beside its rows: the residuals, the test of proportional hazards, and the errors of its curves."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...solver.exact.covariance import Factored, without_gaps
from ...solver.exact.rows.radix_sort import counting_order, rows_by_label
from ...solver.exact.rows.ties import snap
from ...solver.inference.baseline import Baseline
from ...solver.inference.concordance import risk_scores
from ...solver.inference.curves import CurveErrors, survival_interval
from ...solver.inference.proportional import TRANSFORMS, ScoreTest, Trends, spreads_the_events, transformed_times
from ...solver.inference.residuals import Residuals
from ...solver.inference.robust import sandwich, sum_by_cluster
from ...solver.inference.robust_curves import baseline_influence
from ...solver.inference.trend import Smoother, Trend
from ...solver.numerics.arrays import Floats, Ints
from ..schema.applying import Design
from ..schema.strata import distinct_rows
from ..support.errors import InputError
from .fitted import Model
from .reliability import FEW_IN_A_STRATUM, TOO_FEW_CARRIERS
from .solving import interval_likelihood

RESIDUALS = ("martingale", "deviance", "schoenfeld", "score", "dfbeta")
UNSUITED = (
    "A few events take up most of the '{}' scale of time, as when early entrants all fail, so a test of proportional "
    "hazards on that scale sees little else."
)


class Events(NamedTuple):
    """By stratum and rising time, and at one time in the design's order. `places` are those among the sorted events."""

    rows: Ints
    times: Floats
    places: Ints


class Diagnosis:
    """Rows are in the design's order. The fit's own `residuals` save computing them again.

    The test and the curves are robust if the fit's errors are, unless it `lacks_clusters` that the fit had.
    """

    def __init__(self, model: Model, design: Design, residuals: Residuals | None = None) -> None:
        self.model, self._design = model, design
        self._residuals = residuals or Residuals(interval_likelihood(design, model.options), model.fit.coef)
        self._cohort, (self._loss, self._hazards) = self._residuals.cohort, self._residuals.loss_and_hazards
        self._scales: dict[str, Floats] = {}
        self._clusters = None if design.clusters is None else design.clusters[self._cohort.layout.order]
        if design.clusters is None and model.clusters is not None and len(model.clusters) == len(design.time):
            # The fit's own serve, if the rows are in the same order.
            self._clusters = model.clusters[self._cohort.layout.order].astype(np.intp)
            if not self._has_the_fits_clusters():
                self._clusters = None
        self.lacks_clusters = model.schema.cluster is not None and self._clusters is None
        self.is_robust = model.robust is not None and not self.lacks_clusters

    def _has_the_fits_clusters(self) -> bool:
        model, scores = self.model, self._by_unit(self._residuals.scores)
        errors = np.sqrt(sandwich(scores, without_gaps(model.fit.covariance)).diagonal())
        known = np.isfinite(model.standard_errors) & ~model.reliability.withheld
        return bool(np.allclose(errors[known], model.standard_errors[known], rtol=1e-3, atol=0))

    def difference_from_fit(self) -> str | None:
        """What shows that these are not the fit's rows. The likelihood alone sees neither a unit nor an origin."""
        model, fitted, ours = self.model, self.model.baseline, self._baseline
        # Earlier releases tied a few more times.
        accuracy = 1e-9 if model.merged_times is not None else 1e-6
        if not math.isclose(-self._loss, model.fit.log_likelihood, rel_tol=accuracy, abs_tol=1e-6):
            return f"their log-likelihood is {-self._loss:.10g}, and the fit's {model.fit.log_likelihood:.10g}"
        times = np.unique(ours.times)
        if not np.isin(snap(np.unique(fitted.times), times, model.schema.time.bits), times).all():
            return "their failure times are others, as in another unit or from another origin"
        totals, expected = ours.log_totals(), fitted.log_totals()
        if len(totals) != len(expected) or not np.allclose(totals, expected, rtol=1e-9, atol=1e4 * accuracy):
            return "their baseline hazard is another, as when a covariate is shifted or strata are swapped"
        has_others = self._design.clusters is not None and not self._has_the_fits_clusters()
        return "their clusters are others" if has_others else None

    @cached_property
    def _baseline(self) -> Baseline:
        return Baseline(*self._cohort.jumps_of(self.model.fit.coef, self._hazards.log_jumps))

    def _by_unit(self, rows: Floats) -> Floats:
        return sum_by_cluster(rows, self._clusters)

    @cached_property
    def events(self) -> Events:
        layout = self._cohort.layout
        rows, strata = layout.order[layout.event_positions], layout.stratum_of_time
        # Within each stratum, the failure times are turned round.
        turned = np.searchsorted(strata, strata) + layout.times_through_strata[strata] - 1 - np.arange(len(strata))
        places = counting_order(rows)
        places = places[counting_order(np.repeat(turned, layout.deaths)[places])]
        return Events(rows[places], self._design.time[rows[places]], places)

    def residuals(self, kind: str) -> Floats:
        """As in R, only dfbeta holds the case weights. Schoenfeld's are those of `events`."""
        cohort, own = self._cohort, self._residuals
        if kind not in RESIDUALS:
            raise InputError(f"The kind of residual must be one of {', '.join(RESIDUALS)}, not {kind!r}.")
        if kind == "schoenfeld":
            return own.schoenfeld()[self.events.places]
        if kind in ("martingale", "deviance"):
            values = own.martingale() if kind == "martingale" else own.deviance()
        else:
            inverse = without_gaps(self.model.fit.covariance)
            values = own.scores / cohort.weights[:, None] if kind == "score" else own.scores @ inverse
        unsorted = np.empty_like(values)
        unsorted[cohort.layout.order] = values
        return unsorted

    @property
    def obstacle(self) -> str | None:
        """Why proportional hazards cannot be tested."""
        if isinstance(self.model.fit.covariance, Factored):
            return "Proportional hazards are not tested with more columns than rows."
        if self.model.fit.diverging.any():
            return "Proportional hazards are not tested while a coefficient has no finite estimate."
        return None

    @cached_property
    def terms(self) -> dict[str, Ints]:
        """Each covariate's places among the columns that were kept."""
        places = np.cumsum(self.model.fit.kept) - 1
        return {name: places[columns] for name, columns in self.model.terms.items()}

    @cached_property
    def _trends(self) -> Trends:
        if self.obstacle:
            raise InputError(self.obstacle)
        return Trends(self._residuals, self.model.fit.kept, list(self.terms.values()), self.model.options.ridge)

    def _transformed(self, transform: str) -> Floats:
        if transform not in TRANSFORMS:
            raise InputError(f"transform must be one of {', '.join(TRANSFORMS)}, not {transform!r}.")
        if transform == "log" and not self._design.time[self._design.event].all():
            raise InputError("There is an event at time 0, which has no log. Use another transform.")
        if transform not in self._scales:
            self._scales[transform] = transformed_times(self._cohort, transform)
        return self._scales[transform]

    def suits(self, transform: str) -> bool:
        """Whether a test under this transform sees more than a few events. No other would do better than ranks."""
        return transform == "rank" or spreads_the_events(self._cohort, self._transformed(transform))

    def proportional_hazards(self, transform: str = "km") -> tuple[dict[str, ScoreTest], ScoreTest]:
        """The test of each term, and of all."""
        by_term, overall = self._trends.tests(self._transformed(transform), self._by_unit if self.is_robust else None)
        return dict(zip(self.terms, by_term, strict=True)), overall

    def event_scale(self, transform: str = "km") -> Floats:
        """The transformed time of each of `events`."""
        return np.repeat(self._transformed(transform), self._cohort.layout.deaths)[self.events.places]

    def scaled_schoenfeld(self) -> tuple[Floats, Floats]:
        """For each of `events` and `terms`; and each term's variance."""
        scaled, variances = self._trends.scaled_residuals()
        return scaled[self.events.places], variances

    def trends(self, names: Iterable[str], transform: str) -> tuple[Floats, dict[str, Trend]]:
        """A grid in transformed time, and these terms' trends on it. A band is the model's, so none is robust."""
        weights, rows = self._design.weights, self.events.rows
        smoother = Smoother(self.event_scale(transform), np.ones(len(rows)) if weights is None else weights[rows])
        (scaled, variances), places = self.scaled_schoenfeld(), {name: place for place, name in enumerate(self.terms)}
        found = {}
        for name in names:
            coef, place = self.model.fit.coef[self.model.terms[name]], places[name]
            trend = smoother.fit(1.0 if len(coef) > 1 else float(coef[0]), scaled[:, place], variances[place])
            found[name] = trend._replace(band=None) if self.model.robust else trend
        return smoother.grid, found

    @cached_property
    def _curve_errors(self) -> CurveErrors:
        cohort, model, influence = self._cohort, self.model, None
        if self.is_robust:
            scores = self._by_unit(self._residuals.scores)
            influence = baseline_influence(cohort, self._hazards, self._clusters, scores)
            influence = influence._replace(crossed=influence.crossed @ without_gaps(model.fit.covariance))
        return CurveErrors(self._hazards, self._baseline, cohort.centre, without_gaps(model.covariance), influence)

    @cached_property
    def _units_in_strata(self) -> Floats:
        """Infinitely many, unless the errors are robust."""
        strata = self._cohort.layout.stratum_of_row
        if self._clusters is not None:
            strata = strata[distinct_rows([strata, self._clusters])[0]]
        return np.asarray(np.bincount(strata) * (1.0 if self.is_robust else np.inf))

    def survival(self, strata: Ints, x: Floats, times: Floats, level: float) -> Floats:
        """The survival, and its lower and upper limit, each by row and time. A limit that would not hold is NaN."""
        model, band = self.model, np.empty((3, len(x), len(times)))
        unknown = (x != self._cohort.centre)[:, model.reliability.withheld].any(
            axis=1
        ) | model.reliability.withholds_all
        unknown |= (self._units_in_strata[strata] < TOO_FEW_CARRIERS) | model.fit.diverging.any()
        scores = risk_scores(x, model.fit.coef)
        for stratum, rows in rows_by_label(strata):
            hazard = model.baseline.cumulative_hazard(stratum, scores[rows], times)
            errors = np.nan * times if unknown[rows].all() else self._curve_errors.relative(stratum, x[rows], times)
            band[:, rows] = np.exp(-hazard), *survival_interval(hazard, errors, level)
        band[1:, unknown] = np.nan
        return band

    def curve_warnings(self, strata: Ints) -> Iterator[str]:
        few = strata[self._units_in_strata[strata] < FEW_IN_A_STRATUM]
        if self.model.schema.strata is not None and len(few):
            yield (
                f"The stratum '{self.model.strata[few[0]]}' has under {FEW_IN_A_STRATUM} independent rows or clusters, "
                f"so its curve's robust interval tends to be too narrow. Under {TOO_FEW_CARRIERS}, none is given."
            )
