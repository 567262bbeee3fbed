"""What `CoxPH.analyse` returns."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..cohorts.model.diagnosis import UNSUITED, Diagnosis
from ..cohorts.model.fitted import require_level
from ..solver.numerics.arrays import Bools, Floats
from .predicting import Subjects
from .warning import warn


class SurvivalBand(NamedTuple):
    """Each has one row for each subject, and one column for each time."""

    survival: Floats
    lower: Floats
    upper: Floats


class Analysis:
    """A fitted model beside the rows that it was fitted on. Tables are indexed like X, if that is a pandas frame."""

    def __init__(
        self, diagnosis: Diagnosis, index: "pd.Index[Any]", used: Bools, read: Callable[[Any, Any], Subjects]
    ) -> None:
        self._diagnosis, self._index, self._used, self._read = diagnosis, index, used, read

    def _of_events(self, values: Floats, columns: list[str], **levels: Floats) -> pd.DataFrame:
        events = self._diagnosis.events
        rows = self._index.to_flat_index()[self._used][events.rows]
        index = pd.MultiIndex.from_arrays([rows, events.times, *levels.values()], names=["row", "time", *levels])
        return pd.DataFrame(values, index, columns)

    def _doubts(self) -> Iterator[str]:
        """About any interval or test."""
        model = self._diagnosis.model
        yield from model.level_warnings()
        if self._diagnosis.lacks_clusters and model.schema.cluster is not None:
            yield (
                f"X lacked the cluster column '{model.schema.cluster.name}', so this is not robust and may be far too "
                "confident. Pass the same X to analyse as to fit."
            )

    def residuals(self, kind: str = "martingale") -> "pd.Series[float] | pd.DataFrame":
        """As R's `residuals.coxph` gives them by default. Those of a row of weight 0 are NaN.

        "martingale" and "deviance" give a Series, and "score" and "dfbeta" a table by model column. "schoenfeld" has a
        row for each event, by stratum and time.
        """
        values, names = self._diagnosis.residuals(kind), self._diagnosis.model.names
        if kind == "schoenfeld":
            return self._of_events(values, names)
        if not self._used.all():
            values, own = np.full((len(self._used), *values.shape[1:]), np.nan), values
            values[self._used] = own
        return (
            pd.Series(values, self._index, name=kind) if values.ndim == 1 else pd.DataFrame(values, self._index, names)
        )

    def proportional_hazards(self, transform: str = "km") -> pd.DataFrame:
        """R's `cox.zph`: `statistic`, `df` and `p` for each covariate, and in the last row, GLOBAL, for all.

        It tests for a trend of the effect in a `transform` of time: "km", "rank", "identity" or "log". With robust
        errors the test is robust too, and R's values are in `model_statistic` and `model_p`.
        """
        by_term, overall = self._diagnosis.proportional_hazards(transform)
        warn(self._doubts())
        if not self._diagnosis.suits(transform):
            warn([f"{UNSUITED.format(transform)} Use transform='rank'."])
        robust = self._diagnosis.model.robust is not None
        return pd.DataFrame([test.columns(robust) for test in (*by_term.values(), overall)], [*by_term, "GLOBAL"])

    def scaled_schoenfeld(self, transform: str = "km") -> pd.DataFrame:
        """What `cox.zph` plots: for each event, a noisy estimate of each covariate's effect at that time."""
        diagnosis = self._diagnosis
        scaled = diagnosis.scaled_schoenfeld()[0]
        return self._of_events(scaled, list(diagnosis.terms), transformed=diagnosis.event_scale(transform))

    def survival(self, X: Any, times: Any, level: float = 0.95) -> SurvivalBand:
        """`predict_survival` for any subjects, with a pointwise interval: that of R's `survfit`, or a robust one."""
        require_level(level)
        x, strata, moments = self._read(X, times)
        warn([*self._doubts(), *self._diagnosis.curve_warnings(strata)])
        return SurvivalBand(*self._diagnosis.survival(strata, x, moments, level))
