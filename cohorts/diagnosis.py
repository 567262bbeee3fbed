"""A fitted model beside its rows: the residuals, the test of proportional hazards, and the errors of its curves."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..solver.arrays import Floats, Ints
from ..solver.fitting.concordance import risk_scores
from ..solver.fitting.covariance import Factored, without_gaps
from ..solver.fitting.intervals.hazards import Hazards
from ..solver.fitting.ordering import counting_order
from ..solver.inference import residuals
from ..solver.inference.curves import CurveErrors, survival_interval
from ..solver.inference.proportional import TRANSFORMS, ScoreTest, Trends, transformed_times
from .errors import InputError
from .fitting import LoadedLikelihood, interval_likelihood
from .model import Model
from .schema.applying import Design

RESIDUALS = ("martingale", "deviance", "schoenfeld", "score", "dfbeta")


class Events(NamedTuple):
    """By stratum and rising time, and at one time in the design's order. `places` are those among the sorted events."""

    rows: Ints
    times: Floats
    places: Ints


class Diagnosis:
    """Rows are in the design's order. The fit's own `cohort` saves sorting them again."""

    def __init__(self, model: Model, design: Design, cohort: LoadedLikelihood | None = None) -> None:
        self.model, self._design = model, design
        self._cohort = interval_likelihood(design, model.options, cohort)
        self.loss, self._hazards = self._cohort.hazards(model.fit.coef)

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
        cohort, hazards = self._cohort, self._hazards
        if kind not in RESIDUALS:
            raise InputError(f"The kind of residual must be one of {', '.join(RESIDUALS)}, not {kind!r}.")
        if kind == "schoenfeld":
            return residuals.schoenfeld(cohort, hazards)[self.events.places]
        if kind in ("martingale", "deviance"):
            values = (residuals.martingale if kind == "martingale" else residuals.deviance)(cohort, hazards)
        else:
            scores = residuals.weighted_scores(cohort, hazards)
            inverse = without_gaps(self.model.fit.covariance)
            values = scores / cohort.weights[:, None] if kind == "score" else scores @ inverse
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
        kept = self.model.fit.kept
        places = np.cumsum(kept) - 1
        return {name: places[own][kept[own]] for name, own in self.model.schema.terms.items() if kept[own].any()}

    @cached_property
    def _trends(self) -> Trends:
        if self.obstacle:
            raise InputError(self.obstacle)
        cohort, fit = self._cohort, self.model.fit
        hazards: Hazards = self._hazards if fit.kept.all() else self._hazards.of_columns(fit.kept)
        return Trends(cohort, hazards, fit.coef[fit.kept], list(self.terms.values()), self.model.options.ridge)

    def _transformed(self, transform: str) -> Floats:
        if transform not in TRANSFORMS:
            raise InputError(f"transform must be one of {', '.join(TRANSFORMS)}, not {transform!r}.")
        if transform == "log" and not self._design.time[self._design.event].all():
            raise InputError("There is an event at time 0, which has no log. Use another transform.")
        return transformed_times(self._cohort, transform)

    def proportional_hazards(self, transform: str = "km") -> tuple[dict[str, ScoreTest], ScoreTest]:
        """The test of each term, and of all."""
        by_term, overall = self._trends.tests(self._transformed(transform))
        return dict(zip(self.terms, by_term, strict=True)), overall

    def event_scale(self, transform: str = "km") -> Floats:
        """The transformed time of each of `events`."""
        return np.repeat(self._transformed(transform), self._cohort.layout.deaths)[self.events.places]

    def scaled_schoenfeld(self) -> tuple[Floats, Floats]:
        """For each of `events` and `terms`; and each term's variance."""
        scaled, variances = self._trends.scaled_residuals()
        return scaled[self.events.places], variances

    @cached_property
    def _curve_errors(self) -> CurveErrors:
        cohort, model = self._cohort, self.model
        baseline = cohort.baseline_of(model.fit.coef, self._hazards.log_jumps)
        return CurveErrors(self._hazards, baseline, cohort.centre, without_gaps(model.covariance))

    def survival(self, stratum: int, x: Floats, times: Floats, level: float) -> tuple[Floats, Floats, Floats]:
        """For each row and time: the survival, and its lower and upper limit, which under separation are NaN."""
        fit = self.model.fit
        hazard = self.model.baseline.cumulative_hazard(stratum, risk_scores(x, fit.coef), times)
        errors = np.nan * times if fit.diverging.any() else self._curve_errors.relative(stratum, x, times)
        return np.exp(-hazard), *survival_interval(hazard, errors, level)
