"""The scikit-learn estimator."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ..cohorts.model.diagnosis import Diagnosis
from ..cohorts.model.fitted import Options, require_level
from ..cohorts.model.solving import fit_design
from ..cohorts.schema.applying import Design
from ..cohorts.schema.columns import Columns, Rules
from ..cohorts.schema.deciding import decide_outcome
from ..cohorts.schema.survey import survey
from ..cohorts.support.errors import InputError, unknown_name
from ..outofcore import require_dask
from ..solver.exact.covariance import Factored
from ..solver.exact.rows.radix_sort import rows_by_label
from ..solver.inference.concordance import concordance_of, risk_scores
from ..solver.numerics.arrays import Bools, Floats
from . import inputs, pickling
from .analysis import Analysis
from .pickling import Fitted
from .predicting import read_rows, read_subjects
from .warning import FitWarning as FitWarning
from .warning import warn

OUT_OF_RANGE = (
    "Covariates of zero are so far from the data that their cumulative hazard rounds to 0 or to infinity. Use "
    "predict_cumulative_hazard for a typical subject, or centre the columns."
)


def _is_dask(X: Any) -> bool:
    return type(X).__module__.startswith("dask") and hasattr(X, "columns")


class CoxPH(BaseEstimator):  # type: ignore[misc]
    """Cox's proportional-hazards model, with a certificate of the distance from the exact optimum.

    Parameters
    ----------
    ridge : the coefficient of |beta|^2 / 2, added to the loss averaged over the events.
    ties : "breslow" or "efron".
    method : "newton", the exact fit, or "softplus", the paper's stochastic method.
    strata : the label of the column of X that holds the strata; or its position, if no column has that label.
        A list names several columns, whose combinations are the strata.
    cluster : in the same way, the column that says which rows belong together. It implies robust errors.
    robust : whether the standard errors are the sandwich's, as sampling weights need, and not the model's.
        All intervals and tests then follow them.
    reference : for a categorical column, the level that the others are compared with, as {column: level}.
    exact_times : whether only equal times are tied. By default, so are those whose difference rounding explains.
    tol : the softplus method stops when it is certified within this many standard errors.
    random_state : the softplus method's seed, a NumPy generator, or None for a fresh seed.

    Attributes
    ----------
    coef_, standard_errors_, covariance_, coef_names_ : one entry for each column, or for each level but the reference.
        A redundant column has the coefficient 0 and the standard error NaN.
    model_standard_errors_ : the model-based ones, also where the others are robust.
    log_likelihood_, likelihood_ratio_test_ : the partial log-likelihood, and a dict of statistic, df and p.
    merged_times_ : how many distinct times and entries were changed, to tie them with another.
    certificate_ : bounds `distance`, `gap` and `standard_errors`; None where none can be given.
    """

    def __init__(
        self,
        ridge: float = 0.0,
        ties: str = "breslow",
        method: str = "newton",
        *,
        strata: Hashable | list[Hashable] | None = None,
        cluster: Hashable | None = None,
        robust: bool = False,
        reference: Mapping[Any, Any] | None = None,
        exact_times: bool = False,
        tol: float = 0.1,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
    ) -> None:
        self.ridge = ridge
        self.ties = ties
        self.method = method
        self.strata = strata
        self.cluster = cluster
        self.robust = robust
        self.reference = reference
        self.exact_times = exact_times
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """X is a NumPy array or a pandas, Polars, Arrow or Dask frame; y is (time, event), or a structured array.

        With y as (entry, time, event), a row is at risk after its entry, up to and including its time.
        """
        options = Options(self.ridge, self.ties, self.method, self.tol, self._seed(), self.robust)
        options.require_support(strata=self.strata is not None, weights=sample_weight is not None)
        is_robust = options.robust or self.cluster is not None
        rules = Rules(shrunk=options.ridge > 0, exact_times=self.exact_times, weights_are_counts=not is_robust)
        if _is_dask(X):
            require_dask()
            from ..outofcore.frames import fit_frame

            fitted, doubts = fit_frame(X, y, sample_weight, self.strata, self.cluster, self.reference, rules, options)
        else:
            fitted, doubts = self._fit_in_memory(X, y, sample_weight, rules, options)
        warn([*doubts, *fitted.model.warnings()])
        self._keep(fitted)
        return self

    def _seed(self) -> Any:
        state = self.random_state
        if state is None or isinstance(state, np.random.RandomState | np.random.Generator):
            return int.from_bytes((state or np.random.default_rng()).bytes(4)) if self.method == "softplus" else 0
        return state

    def _fit_in_memory(
        self, X: Any, y: Any, sample_weight: Any, rules: Rules, options: Options
    ) -> tuple[Fitted, list[str]]:
        rules = replace(rules, wide=rules.shrunk and options.method == "newton")
        schema, design, features, roles, doubts = inputs.read_training(
            X, y, sample_weight, rules, strata=self.strata, cluster=self.cluster, reference=self.reference
        )
        return Fitted(fit_design(schema, design, options)[0], features, roles), doubts

    def _keep(self, fitted: Fitted) -> None:
        self._fitted = fitted
        for name in ("feature_names_in_", "covariance_"):
            self.__dict__.pop(name, None)
        self.__dict__.update(self._results())

    def _results(self) -> dict[str, Any]:
        """The public attributes of a fit."""
        model, features = self._fitted.model, self._fitted.features
        return {
            "coef_": model.fit.coef,
            **({} if isinstance(model.covariance, Factored) else {"covariance_": model.covariance}),
            "standard_errors_": model.standard_errors,
            "model_standard_errors_": model.model_standard_errors,
            "coef_names_": np.array(model.names, dtype=object),
            "log_likelihood_": model.fit.log_likelihood,
            "likelihood_ratio_test_": model.likelihood_ratio_test(),
            "certificate_": model.fit.certificate,
            "merged_times_": model.merged_times,
            "n_features_in_": len(features.names),
            **({"feature_names_in_": np.array(features.names, dtype=object)} if features.textual else {}),
        }

    def __getattr__(self, name: str) -> Any:
        """With more columns than rows, `covariance_` may be vast, and is made only when it is asked for."""
        if name != "covariance_" or "_fitted" not in vars(self):
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'", name=name, obj=self)
        covariance = self._fitted.model.covariance
        return covariance.dense() if isinstance(covariance, Factored) else covariance

    def __getstate__(self) -> dict[str, Any]:
        attributes = dict(vars(self))
        if (fitted := attributes.pop("_fitted", None)) is not None:
            # The results are made again from the model, but for coefficients that the user has put in its place.
            for name, value in self._results().items():
                if name != "coef_" or attributes.get(name) is value:
                    attributes.pop(name, None)
        return {"format": pickling.FORMAT, "attributes": attributes, "fitted": fitted and pickling.to_plain(fitted)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = pickling.current(state)
        if state["fitted"] is not None:
            self._keep(pickling.from_plain(state["fitted"]))
        self.__dict__.update(state["attributes"])

    def _read(self, X: Any, *, with_cluster: bool = False) -> Columns:
        check_is_fitted(self)
        return read_rows(self._fitted, X, with_cluster=with_cluster)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Coefficients, standard errors, hazard ratios with their intervals (`lower`, `upper`), z and p."""
        check_is_fitted(self)
        require_level(level)
        warn(self._fitted.model.level_warnings())
        return pd.DataFrame(self._fitted.model.table(level), index=self._fitted.model.names)

    def wald_tests(self) -> pd.DataFrame:
        """`statistic`, `df` and `p` for each covariate as a whole. A category's does not depend on its reference."""
        check_is_fitted(self)
        model = self._fitted.model
        warn(model.level_warnings())
        return pd.DataFrame(list(model.wald_tests(model.terms).values()), list(model.terms))

    def predict(self, X: Any) -> Floats:
        """Risk scores, X @ coef_: the higher, the earlier the event."""
        columns = self._read(X)
        return risk_scores(self._fitted.model.schema.matrix(columns), self.coef_)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Harrell's C, within strata."""
        design = self._design(self._read(X), y, sample_weight)[0]
        warn(inputs.index_warnings(X, y, sample_weight))
        return concordance_of(risk_scores(design.matrix, self.coef_), *design.outcome)

    def _design(self, columns: Columns, y: Any, sample_weight: Any) -> tuple[Design, Bools]:
        """Of rows with an outcome of their own, and which of them it uses."""
        columns = inputs.with_outcome(columns, y, sample_weight)
        rules = Rules(exact_times=self._fitted.model.schema.exact_times)
        outcome = decide_outcome(survey(replace(columns, covariates={}), rules), rules).required_schema()
        schema = replace(outcome, covariates=self._fitted.model.schema.covariates)
        return schema.design(columns, rules), columns.used(rules)

    def analyse(self, X: Any, y: Any, sample_weight: Any = None) -> Analysis:
        """The residuals, the test of proportional hazards and the intervals of survival curves.

        They need the rows of the fit, which the model does not keep: pass the same arguments as to `fit`.
        """
        if _is_dask(X):
            raise InputError(
                "The residuals, the test of proportional hazards and the intervals of curves work in memory only. "
                "Pass X.compute()."
            )
        design, used = self._design(self._read(X, with_cluster=True), y, sample_weight)
        diagnosis = Diagnosis(self._fitted.model, design)
        if difference := diagnosis.difference_from_fit():
            remedy = "Pass the same X, y and sample_weight as to fit."
            if self.merged_times_ is None:
                remedy += " If they are, fit again: the release that stored this model tied times by another rule."
            raise InputError(f"These are not the rows of the fit: {difference}. {remedy}")
        index = X.index if isinstance(X, pd.DataFrame) else pd.RangeIndex(len(used))
        return Analysis(diagnosis, index, used, partial(read_subjects, self._fitted))

    def predict_cumulative_hazard(self, X: Any, times: Any) -> Floats:
        """One row for each row of X, and one column for each time."""
        check_is_fitted(self)
        x, strata, moments = read_subjects(self._fitted, X, times)
        scores, hazards = risk_scores(x, self.coef_), np.empty((len(x), len(moments)))
        for stratum, rows in rows_by_label(strata):
            hazards[rows] = self._fitted.model.baseline.cumulative_hazard(stratum, scores[rows], moments)
        return hazards

    def predict_survival(self, X: Any, times: Any) -> Floats:
        """The probability of no event up to and including each time, laid out like `predict_cumulative_hazard`."""
        return np.exp(-self.predict_cumulative_hazard(X, times))

    def baseline_hazard(self, stratum: object = None) -> pd.DataFrame:
        """The cumulative hazard and the survival at covariates of zero, at each failure time of the stratum.

        With several strata columns, `stratum` is a tuple of their levels.
        """
        check_is_fitted(self)
        model, label = self._fitted.model, "" if stratum is None else stratum
        strata = model.schema.strata
        code = (0 if label == "" else None) if strata is None else strata.code_of(label)
        if code is None:
            raise unknown_name("stratum", str(stratum), filter(None, model.strata))
        times = model.baseline.failure_times(code)
        hazard = model.baseline.cumulative_hazard(code, np.zeros(1), times)[0]
        if not ((hazard > 0) & np.isfinite(hazard)).all():
            warn([OUT_OF_RANGE])
        return pd.DataFrame({"time": times, "cumulative_hazard": hazard, "survival": np.exp(-hazard)})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
