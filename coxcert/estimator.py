"""The scikit-learn estimator."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from . import inputs, pickling
from .cohorts.errors import InputError, unknown_name
from .cohorts.model import Options, fit_design
from .cohorts.readers.frames import column_of
from .cohorts.schema.cells import Cells, Form, Places
from .cohorts.schema.columns import Columns, Rules
from .cohorts.schema.deciding import decide, decide_outcome
from .cohorts.schema.kinds import Number, require_present
from .cohorts.schema.survey import survey
from .outofcore import require_dask
from .pickling import Fitted
from .solver.arrays import Floats
from .solver.fitting.concordance import concordance, risk_scores
from .solver.fitting.layout import arrange


class FitWarning(UserWarning):
    """The input looks like a mistake, a column was left out, an estimate is not finite, or there is no certificate."""


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, FitWarning, stacklevel=3)


def _with_outcome(columns: Columns, y: Any, sample_weight: Any) -> Columns:
    weights = {} if sample_weight is None else {"weights": inputs.Part(None, sample_weight)}
    return columns.with_roles(inputs.role_cells(inputs.outcome_parts(y) | weights, columns.rows))


class CoxPH(BaseEstimator):  # type: ignore[misc]
    """Cox's proportional-hazards model, with a certificate of the distance from the exact optimum.

    Parameters
    ----------
    ridge : the coefficient of |beta|^2 / 2, added to the loss averaged over the events.
    ties : "breslow" or "efron".
    method : "newton", the exact fit, or "softplus", the paper's stochastic method.
    strata : the label of the column of X that holds the strata; or its position, if no column has that label.
    reference : for a categorical column, the level that the others are compared with, as {column: level}.
    tol : the softplus method stops when it is certified within this many standard errors.
    random_state : the softplus method's seed, a NumPy generator, or None for a fresh seed.

    Attributes
    ----------
    coef_, standard_errors_, covariance_, coef_names_ : one entry for each column, or for each level but the reference.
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
        reference: Mapping[Any, Any] | None = None,
        tol: float = 0.1,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
    ) -> None:
        self.ridge = ridge
        self.ties = ties
        self.method = method
        self.strata = strata
        self.reference = reference
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """X is a NumPy array or a pandas, Polars, Arrow or Dask frame; y is (time, event), or a structured array."""
        options = Options(self.ridge, self.ties, self.method, self.tol, self._seed())
        options.require_support(strata=self.strata is not None, weights=sample_weight is not None)
        if type(X).__module__.startswith("dask") and hasattr(X, "columns"):
            require_dask()
            from .outofcore.frames import fit_frame

            fitted, doubts = fit_frame(X, y, sample_weight, self.strata, self.reference, options)
        else:
            fitted, doubts = self._fit_in_memory(X, y, sample_weight, options)
        _warn([*doubts, *fitted.model.warnings()])
        self._keep(fitted)
        return self

    def _seed(self) -> Any:
        state = self.random_state
        if state is None or isinstance(state, np.random.RandomState | np.random.Generator):
            return int.from_bytes((state or np.random.default_rng()).bytes(4)) if self.method == "softplus" else 0
        return state

    def _fit_in_memory(self, X: Any, y: Any, sample_weight: Any, options: Options) -> tuple[Fitted, list[str]]:
        given = inputs.open_x(X, has_strata=self.strata is not None)
        strata = inputs.strata_position(given.features, self.strata)
        rules = inputs.rules_for(given.features, strata, self.reference, options.ridge)
        columns = _with_outcome(
            inputs.x_columns(given, given.features, strata, plain=not rules.references), y, sample_weight
        )
        decision = decide(survey(columns, rules), rules)
        schema = decision.required_schema()
        design = schema.design(columns, rules)
        # The fit needs the memory that the parsed columns hold.
        del columns
        fitted = Fitted(fit_design(schema, design, options)[0], given.features, strata)
        return fitted, [*inputs.index_warnings(X, y, sample_weight), *decision.warnings]

    def _keep(self, fitted: Fitted) -> None:
        self._fitted = fitted
        self.__dict__.pop("feature_names_in_", None)
        self.__dict__.update(self._results())

    def _results(self) -> dict[str, Any]:
        """The public attributes of a fit."""
        model, features = self._fitted.model, self._fitted.features
        return {
            "coef_": model.fit.coef,
            "covariance_": model.fit.covariance,
            "standard_errors_": model.standard_errors,
            "coef_names_": np.array(model.names, dtype=object),
            "log_likelihood_": model.fit.log_likelihood,
            "likelihood_ratio_test_": model.likelihood_ratio_test(),
            "certificate_": model.fit.certificate,
            "n_features_in_": len(features.names),
            **({"feature_names_in_": np.array(features.names, dtype=object)} if features.textual else {}),
        }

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

    def _read(self, X: Any) -> Columns:
        check_is_fitted(self)
        model, features, strata = self._fitted
        plain = all(isinstance(kind, Number) and not kind.in_days for kind in model.schema.covariates)
        columns = inputs.x_columns(inputs.open_x(X, has_strata=strata is not None), features, strata, plain=plain)
        for cells in columns.roles.values():
            require_present(cells, cells.absent)
        return columns

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Coefficients, standard errors, hazard ratios with their intervals (`lower`, `upper`), z and p."""
        check_is_fitted(self)
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")
        return pd.DataFrame(self._fitted.model.table(level), index=self._fitted.model.names)

    def predict(self, X: Any) -> Floats:
        """Risk scores, X @ coef_: the higher, the earlier the event."""
        columns = self._read(X)
        return risk_scores(self._fitted.model.schema.matrix(columns), self.coef_)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Harrell's C, within strata."""
        columns, rules = _with_outcome(self._read(X), y, sample_weight), Rules()
        outcome = decide_outcome(survey(replace(columns, covariates={}), rules), rules).required_schema()
        design = replace(outcome, covariates=self._fitted.model.schema.covariates).design(columns, rules)
        _warn(inputs.index_warnings(X, y, sample_weight))
        layout = arrange(design.time, design.event, design.strata, design.weights)
        return concordance(layout, risk_scores(design.x, self.coef_), design.weights)

    def predict_cumulative_hazard(self, X: Any, times: Any) -> Floats:
        """One row for each row of X, and one column for each time."""
        columns, moments = self._read(X), self._moments(times)
        model = self._fitted.model
        scores, schema = risk_scores(model.schema.matrix(columns), self.coef_), model.schema
        strata = np.zeros(len(scores), int) if schema.strata is None else schema.strata.read(columns.roles["strata"])
        hazards = np.empty((len(scores), moments.rows))
        for stratum in np.unique(strata):
            rows = strata == stratum
            hazards[rows] = model.cumulative_hazard(stratum, scores[rows], moments.numbers(), moments.bits)
        return hazards

    def _moments(self, times: Any) -> Cells:
        dimensions = 1 if isinstance(times, pa.Array | pa.ChunkedArray) else np.ndim(times)
        listed = times if dimensions == 1 else np.ma.atleast_1d(times)
        moments = Cells("times", column_of(listed, "times"), Places()) if dimensions < 2 else None
        if moments is None or np.isnan(moments.numbers()).any():
            raise InputError("times must be a list of numbers, with none missing.")
        if moments.form is Form.DURATION and not self._fitted.model.schema.time.in_days:
            raise InputError(
                "times are durations (timedelta), but the fit's times were plain numbers, whose unit it does not "
                "know. Pass numbers in that unit."
            )
        return moments

    def predict_survival(self, X: Any, times: Any) -> Floats:
        """The probability of no event up to and including each time, laid out like `predict_cumulative_hazard`."""
        return np.exp(-self.predict_cumulative_hazard(X, times))

    def baseline_hazard(self, stratum: object = None) -> pd.DataFrame:
        """The cumulative hazard and the survival at covariates of zero, at each failure time of the stratum."""
        check_is_fitted(self)
        model, label = self._fitted.model, "" if stratum is None else stratum
        strata = model.schema.strata
        code = (0 if label == "" else None) if strata is None else strata.code_of(label)
        if code is None:
            raise unknown_name("stratum", str(stratum), filter(None, model.strata))
        times = model.baseline.failure_times(code)
        hazard = model.baseline.cumulative_hazard(code, np.zeros(1), times)[0]
        return pd.DataFrame({"time": times, "cumulative_hazard": hazard, "survival": np.exp(-hazard)})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
