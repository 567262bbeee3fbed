"""A Cox fit of a design, with its statistics and what the user should be warned of."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from scipy.special import chdtrc, ndtr, ndtri

from ..solver.arrays import Floats
from ..solver.fitting.baseline import Baseline
from ..solver.fitting.exact import Fit, NoInformation
from ..solver.fitting.fast import fit_exactly
from ..solver.fitting.likelihood import CohortLikelihood
from ..solver.fitting.sampled import fit_by_sampling
from .errors import InputError
from .schema.applying import Design, Schema
from .schema.kinds import Category


@dataclass(frozen=True)
class Options:
    """`tol` is the softplus method's stopping rule, in standard errors; `seed` is its seed."""

    ridge: float = 0.0
    ties: str = "breslow"
    method: str = "newton"
    tol: float = 0.1
    seed: int = 0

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

    def require_support(self, **used: bool) -> None:
        lacking = [name for name, present in {"efron ties": self.ties == "efron", **used}.items() if present]
        if self.method == "softplus" and lacking:
            raise InputError(f"The softplus method has no {' and no '.join(lacking)}. Use the newton method.")


@dataclass(frozen=True)
class Model:
    """The baseline's strata are the schema's, in the same order."""

    schema: Schema
    fit: Fit
    baseline: Baseline
    options: Options

    @property
    def names(self) -> list[str]:
        return self.schema.names

    @property
    def strata(self) -> tuple[str, ...]:
        """There is one empty label without strata."""
        return ("",) if self.schema.strata is None else self.schema.strata.labels

    def cumulative_hazard(self, stratum: int, scores: Floats, times: Floats, bits: int = 64) -> Floats:
        """Where the fit's times or these were stored in fewer than 64 `bits`, they are compared at that precision."""
        fitted_bits = self.schema.time.bits
        with np.errstate(over="ignore", invalid="ignore"):
            if bits < fitted_bits:
                times = times + np.nan_to_num(np.abs(np.spacing(times.astype(f"float{bits}")))) / 2
            elif fitted_bits < bits:
                times = times.astype(f"float{fitted_bits}").astype(float)
        return self.baseline.cumulative_hazard(stratum, scores, times)

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.fit.covariance))

    def table(self, level: float = 0.95) -> dict[str, Floats]:
        """Wald statistics, with the interval of the hazard ratio."""
        coef, errors = self.fit.coef, self.standard_errors
        half_width = ndtri((1 + level) / 2) * errors
        with np.errstate(over="ignore"):
            ratios = {
                "hazard_ratio": np.exp(coef),
                "lower": np.exp(coef - half_width),
                "upper": np.exp(coef + half_width),
            }
        return {"coef": coef, "se": errors, **ratios, "z": coef / errors, "p": 2 * ndtr(-np.abs(coef / errors))}

    def likelihood_ratio_test(self) -> dict[str, float]:
        fit = self.fit
        statistic, freedom = max(2 * (fit.log_likelihood - fit.null_log_likelihood), 0.0), fit.degrees_of_freedom
        return {"statistic": statistic, "df": freedom, "p": float(chdtrc(freedom, statistic))}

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
        return found

    def _named(self, chosen: np.ndarray) -> str:
        return ", ".join(f"'{name}'" for name, is_chosen in zip(self.names, chosen, strict=True) if is_chosen)


@contextmanager
def needing_information() -> Iterator[None]:
    """Around a fit: the solver's complaint about a cohort without information, in the user's terms."""
    try:
        yield
    except NoInformation:
        raise InputError(
            "No covariate varies within a risk set, so there is nothing to estimate. Check the columns."
        ) from None


def fit_design(
    schema: Schema, design: Design, options: Options, report: Callable[[float], None] = lambda _: None
) -> tuple[Model, CohortLikelihood]:
    options.require_support(strata=design.strata is not None, weights=design.weights is not None)
    cohort = CohortLikelihood(
        design.x, design.time, design.event, design.strata, design.weights, efron=options.ties == "efron"
    )
    with needing_information():
        if options.method == "softplus":
            fit = fit_by_sampling(cohort, options.ridge, options.tol, options.seed, report)
        else:
            fit = fit_exactly(cohort, options.ridge)
    return Model(schema, fit, cohort.baseline(fit.coef), options), cohort
