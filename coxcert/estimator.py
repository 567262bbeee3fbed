"""The scikit-learn estimator."""

import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .cohorts.design import Design, Floats, checked_design, recode
from .cohorts.errors import InputError, unknown_name
from .cohorts.model import Model, Options, fit_design
from .inputs import PLACES, Covariates, numbers, read_covariates, read_outcome
from .outofcore import require_dask
from .solver.fitting.concordance import concordance, risk_scores
from .solver.fitting.layout import arrange


class FitWarning(UserWarning):
    """A column was left out, an estimate is not finite, or no certificate can be given."""


class CoxPH(BaseEstimator):  # type: ignore[misc]
    """Cox's proportional-hazards model, with a certificate of the distance from the exact optimum.

    Parameters
    ----------
    ridge : the coefficient of |beta|^2 / 2, added to the loss averaged over the events.
    ties : "breslow" or "efron".
    method : "newton", the exact fit, or "softplus", the paper's stochastic method.
    strata : the name or position of the column of X that holds the strata.
    tol : the softplus method stops when it is certified within this many standard errors.
    random_state : the softplus method's seed.

    Attributes
    ----------
    coef_, standard_errors_, covariance_, coef_names_ : one entry for each column, or for each level but the first.
        A redundant column has the coefficient 0 and the standard error NaN.
    log_likelihood_, likelihood_ratio_test_ : the partial log-likelihood, and a dict of statistic, df and p.
    certificate_ : bounds `distance`, `gap` and `standard_errors`; None where none can be given.
    """

    def __init__(
        self,
        ridge: float = 0.0,
        ties: str = "breslow",
        method: str = "newton",
        *,
        strata: Hashable | None = None,
        tol: float = 0.1,
        random_state: int = 0,
    ) -> None:
        self.ridge = ridge
        self.ties = ties
        self.method = method
        self.strata = strata
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """X is a NumPy array or a pandas, Polars or Dask frame; y is (time, event), or a structured array."""
        options = Options(self.ridge, self.ties, self.method, self.tol, self.random_state)
        options.require_support(strata=self.strata is not None, weights=sample_weight is not None)
        if type(X).__module__.startswith("dask") and hasattr(X, "columns"):
            require_dask()
            from .outofcore.fitting import fit_frame

            self._keep(*fit_frame(X, y, sample_weight, self.strata, options))
            return self
        covariates = read_covariates(X, self.strata)
        self._keep(fit_design(self._design(covariates, y, sample_weight), options)[0], covariates)
        return self

    def _design(self, covariates: Covariates, y: Any, sample_weight: Any) -> Design:
        rows = len(covariates.x)
        weights = None if sample_weight is None else numbers("sample_weight", sample_weight, rows)
        design = Design(covariates.x, covariates.coding, *read_outcome(y, rows), covariates.strata, weights)
        return checked_design(
            design, PLACES, {"time": "time", "event": "event", "strata": str(self.strata), "weights": "sample_weight"}
        )

    def _keep(self, model: Model, covariates: Covariates) -> None:
        self._model, self._columns = model, replace(covariates, x=np.empty((0, 0)), strata=None)
        self._strata = self.strata
        self.coef_, self.covariance_, self.standard_errors_ = (
            model.fit.coef,
            model.fit.covariance,
            model.standard_errors,
        )
        self.coef_names_ = np.array(model.names, dtype=object)
        self.log_likelihood_, self.likelihood_ratio_test_ = model.fit.log_likelihood, model.likelihood_ratio_test()
        self.certificate_ = model.fit.certificate
        self.n_features_in_ = len(covariates.names)
        self.__dict__.pop("feature_names_in_", None)
        if covariates.named:
            self.feature_names_in_ = np.array(covariates.names, dtype=object)
        for message in model.warnings():
            warnings.warn(message, FitWarning, stacklevel=3)

    def _read(self, X: Any) -> Covariates:
        check_is_fitted(self)
        return read_covariates(X, self._strata, self._columns)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Coefficients, standard errors, hazard ratios with their intervals (`lower`, `upper`), z and p."""
        check_is_fitted(self)
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        return pd.DataFrame(self._model.table(level), index=self._model.names)

    def predict(self, X: Any) -> Floats:
        """Risk scores, X @ coef_: the higher, the earlier the event."""
        return risk_scores(self._read(X).x, self.coef_)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Harrell's C, within strata."""
        design = self._design(self._read(X), y, sample_weight)
        layout = arrange(
            design.time, design.event, None if design.strata is None else design.strata.codes, design.weights
        )
        return concordance(layout, risk_scores(design.x, self.coef_), design.weights)

    def predict_cumulative_hazard(self, X: Any, times: Any) -> Floats:
        """One row for each row of X, and one column for each time."""
        covariates, moments = self._read(X), np.atleast_1d(np.asarray(times, dtype=float))
        if moments.ndim != 1 or np.isnan(moments).any():
            raise InputError("times must be a list of numbers.")
        scores = risk_scores(covariates.x, self.coef_)
        strata = np.zeros(len(scores), dtype=int)
        if covariates.strata is not None:
            strata = recode(str(self._strata), covariates.strata, self._model.strata, PLACES)
        hazards = np.empty((len(scores), len(moments)))
        for stratum in np.unique(strata):
            rows = strata == stratum
            hazards[rows] = self._model.baseline.cumulative_hazard(stratum, scores[rows], moments)
        return hazards

    def predict_survival(self, X: Any, times: Any) -> Floats:
        """The probability of no event up to and including each time, laid out like `predict_cumulative_hazard`."""
        return np.exp(-self.predict_cumulative_hazard(X, times))

    def baseline_hazard(self, stratum: object = None) -> pd.DataFrame:
        """The cumulative hazard and the survival at covariates of zero, at each failure time of the stratum."""
        check_is_fitted(self)
        labels, baseline = self._model.strata, self._model.baseline
        label = (
            "" if stratum is None else str(stratum).removesuffix(".0") if isinstance(stratum, float) else str(stratum)
        )
        if label not in labels:
            raise unknown_name("stratum", str(stratum), filter(None, labels))
        times = baseline.failure_times(labels.index(label))
        hazard = baseline.cumulative_hazard(labels.index(label), np.zeros(1), times)[0]
        return pd.DataFrame({"time": times, "cumulative_hazard": hazard, "survival": np.exp(-hazard)})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
