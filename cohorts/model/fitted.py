"""A Cox fit of a design, with its statistics and what the user should be warned of."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real

import numpy as np
from scipy.special import ndtr, ndtri

from ...solver.exact.covariance import Covariance, Factored, block_of
from ...solver.exact.newton import Fit
from ...solver.exact.rows.ties import snap
from ...solver.inference.baseline import Baseline
from ...solver.inference.robust import Robust
from ...solver.inference.significance import ChiSquare, likelihood_ratio_p, wald
from ...solver.numerics.arrays import Floats, Ints
from ..schema.applying import Schema
from ..schema.kinds import Category
from ..support.errors import InputError
from ..support.limits import MAX_SIZE
from .reliability import Reliability, tie_warning

NOT_NESTED = (
    "the paper's groups and bounds need nested risk sets, each within the one before, and a row that enters late "
    "breaks that."
)
NAMED_COLUMNS = 20


def require_level(level: float) -> None:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level}.")


@dataclass(frozen=True)
class Options:
    """`tol` is the softplus method's stopping rule, in standard errors; `seed` is its seed.

    `robust` asks for the sandwich's standard errors. A cluster column implies them.
    """

    ridge: float = 0.0
    ties: str = "breslow"
    method: str = "newton"
    tol: float = 0.1
    seed: int = 0
    robust: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("ties", ("breslow", "efron")), ("method", ("newton", "softplus"))):
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be {' or '.join(choices)}, not '{getattr(self, name)}'.")
        if not (isinstance(self.ridge, Real) and 0 <= self.ridge < 1e100):
            raise InputError(f"ridge must be a finite number, 0 or more, not {self.ridge!r}.")
        if not (isinstance(self.tol, Real) and 0 < self.tol < math.inf):
            raise InputError(f"tol must be a positive number of standard errors, not {self.tol!r}.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"The seed must be a whole number, 0 or more, not {self.seed!r}.")
        if not isinstance(self.robust, bool | np.bool_):
            raise InputError(f"robust must be True or False, not {self.robust!r}. A column goes in cluster.")

    def require_support(self, *, entry: bool = False, **used: bool) -> None:
        if self.method == "softplus" and entry:
            raise InputError(f"The softplus method cannot take (start, stop] rows: {NOT_NESTED} Use the newton method.")
        lacking = [name for name, present in {"efron ties": self.ties == "efron", **used}.items() if present]
        if self.method == "softplus" and lacking:
            raise InputError(f"The softplus method has no {' and no '.join(lacking)}. Use the newton method.")


@dataclass(frozen=True)
class Model:
    """The baseline's strata are the schema's, in the same order.

    `merged_times` is the design's, and `tied_share` says how heavy the ties are. Both are None in a model that a
    release stored without them. `clusters` are the codes of an in-memory fit's rows, so that an analysis can do
    without their column. `cautions` are about those rows, and are not stored.
    """

    schema: Schema
    fit: Fit
    baseline: Baseline
    options: Options
    robust: Robust | None = None
    merged_times: int | None = 0
    tied_share: float | None = None
    clusters: Ints | None = None
    cautions: tuple[str, ...] = ()

    def with_sandwich(self, robust: Robust) -> "Model":
        """A diverging coefficient's scores vanish, so its sandwich would be tiny. It gets NaN, as one left out does."""
        if self.schema.cluster is not None and robust.units == 1:
            raise InputError(
                f"Column '{self.schema.cluster.name}' has one value, and one cluster gives no standard error. Name the "
                "column that tells the subjects apart."
            )
        if not isinstance(robust.covariance, Factored):
            known = self.fit.kept & ~self.fit.diverging
            robust = replace(robust, covariance=np.where(np.outer(known, known), robust.covariance, np.nan))
        return replace(self, robust=robust)

    @property
    def penalty(self) -> float:
        """The ridge times the events' weight. It is what the fit's degrees of freedom lack, so it is not stored."""
        fit, ridge = self.fit, self.options.ridge
        return float((len(fit.coef) - fit.degrees_of_freedom) / fit.covariance.diagonal().sum()) if ridge else 0.0

    @property
    def names(self) -> list[str]:
        return self.schema.names

    @property
    def strata(self) -> tuple[str, ...]:
        """There is one empty label without strata."""
        return ("",) if self.schema.strata is None else self.schema.strata.labels

    @cached_property
    def _failure_times(self) -> Floats:
        return np.unique(self.baseline.times)

    def comparable_times(self, times: Floats, bits: int) -> Floats:
        """Times to predict at, stored in this many `bits`, are tied with the failure times as an entry would be."""
        if self.schema.exact_times:
            return times
        return snap(np.clip(times, -2 * MAX_SIZE, 2 * MAX_SIZE), self._failure_times, min(bits, self.schema.time.bits))

    @property
    def covariance(self) -> Covariance:
        """The robust one, if that was asked for."""
        return self.fit.covariance if self.robust is None else self.robust.covariance

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    @property
    def model_standard_errors(self) -> Floats:
        return np.sqrt(self.fit.covariance.diagonal())

    @cached_property
    def reliability(self) -> Reliability:
        return Reliability(self.fit, self.robust, self.penalty)

    def table(self, level: float = 0.95) -> dict[str, Floats]:
        """Wald statistics, with the interval of the hazard ratio."""
        coef, errors = self.fit.coef, np.where(self.reliability.withheld, np.nan, self.standard_errors)
        half_width = ndtri((1 + level) / 2) * errors
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            z = coef / errors
            ratios = {
                "hazard_ratio": np.exp(coef),
                "lower": np.exp(coef - half_width),
                "upper": np.exp(coef + half_width),
            }
        return {"coef": coef, "se": self.standard_errors, **ratios, "z": z, "p": 2 * ndtr(-np.abs(z))}

    @cached_property
    def terms(self) -> dict[str, Ints]:
        """Each covariate's columns, less those that were left out."""
        kept = self.fit.kept
        return {name: np.array(own)[kept[own]] for name, own in self.schema.terms.items() if kept[own].any()}

    def wald_tests(self, names: Iterable[str]) -> dict[str, ChiSquare]:
        """For each of these terms, the test that it has no effect at all."""
        unknown, found = self.reliability.withheld | self.fit.diverging, {}
        for name in names:
            columns = self.terms[name]
            block = block_of(self.covariance, columns) * (np.nan if unknown[columns].any() else 1)
            found[name] = wald(self.fit.coef[columns], block)
        return found

    def likelihood_ratio_test(self) -> dict[str, float]:
        """With robust errors, p allows for them, while the statistic and df stay the model's."""
        fit, sandwich = self.fit, None if self.robust is None else self.robust.covariance
        statistic = max(2 * (fit.log_likelihood - fit.null_log_likelihood), 0.0)
        p = np.nan if self.reliability.withheld.any() else likelihood_ratio_p(fit, statistic, self.penalty, sandwich)
        return {"statistic": statistic, "df": fit.degrees_of_freedom, "p": p}

    @property
    def tie_warning(self) -> str | None:
        return tie_warning(self.options.ties, self.tied_share)

    def level_warnings(self) -> list[str]:
        """To go wherever an interval or a test is shown. A fit that only serves to predict needs none."""
        return [*self.reliability.ridge_warnings(), *filter(None, [self.tie_warning])]

    def warnings(self) -> list[str]:
        fit = self.fit
        found = [
            f"Left out '{kind.name}': it has one level only."
            for kind in self.schema.covariates
            if isinstance(kind, Category) and len(kind.levels) == 1
        ]
        if not fit.kept.all():
            found.append(
                f"Left out {self._named(~fit.kept)}: constant within the risk sets, or a linear combination of "
                "earlier columns."
            )
        if fit.diverging.any():
            found.append(
                f"No finite estimate for {self._named(fit.diverging)}: the likelihood keeps rising as the "
                "coefficient grows "
                "(separation), so no certificate can be given. Add a ridge, merge rare levels or leave the column out."
            )
        elif fit.certificate is None and self.options.method == "newton":
            found.append(
                "No certificate can be given: the columns are nearly collinear, or hold values so extreme that "
                "rounding "
                "hides the optimum. Add a ridge, or check the columns."
            )
        if self.options.method == "softplus" and (
            fit.certificate is None or fit.certificate.standard_errors > self.options.tol
        ):
            found.append(
                f"The softplus method did not get a certificate within {self.options.tol:g} standard errors; "
                "separation or "
                "an extreme value can cause that. Use the newton method."
            )
        cluster = None if self.schema.cluster is None else self.schema.cluster.name
        return [*found, *self.reliability.robust_warnings(cluster, self._named), *self.cautions]

    def _named(self, chosen: np.ndarray) -> str:
        names = [f"'{name}'" for name, is_chosen in zip(self.names, chosen, strict=True) if is_chosen]
        more = f" and {len(names) - NAMED_COLUMNS:,} more" if len(names) > NAMED_COLUMNS else ""
        return ", ".join(names[:NAMED_COLUMNS]) + more
