"""A certificate for coefficients from any tool."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..cohorts.model.fitted import Options
from ..cohorts.model.solving import likelihood_of, needing_information
from ..cohorts.schema.columns import Rules
from ..cohorts.support.errors import InputError
from ..solver.exact import certificate
from ..solver.exact.certificate import Certificate
from ..solver.exact.newton import start_at_zero
from ..solver.exact.penalised import Objective
from ..solver.numerics.arrays import Floats
from ..solver.numerics.curvature import Curvature
from . import inputs
from .warning import warn


@dataclass(frozen=True)
class CertificateOfCoefficients(Certificate):
    """It holds for the times as they were tied, and `merged_times` counts the distinct values that this changed."""

    merged_times: int


def certify(
    X: Any,
    y: Any,
    coef: Any,
    ridge: float = 0.0,
    ties: str = "breslow",
    *,
    strata: Hashable | list[Hashable] | None = None,
    sample_weight: Any = None,
    exact_times: bool = False,
) -> CertificateOfCoefficients | None:
    """Bounds on how far `coef` is from the exact optimum: `distance`, `gap` and `standard_errors`.

    The other arguments are those of `CoxPH` and its `fit`. `coef` has one number for each of the model's columns, in
    their order, or by name in a dict or a pandas Series. Where no bound can be shown, the result is None, and a
    `FitWarning` says why.
    """
    options = Options(ridge, ties)
    if type(X).__module__.startswith("dask"):
        raise InputError("certify works in memory. Pass X.compute().")
    rules = Rules(shrunk=ridge > 0, exact_times=exact_times)
    schema, design, features, _, doubts = inputs.read_training(X, y, sample_weight, rules, strata=strata)
    beta, cohort = _coefficients(coef, schema.names, named=features.textual), likelihood_of(design, options)
    with needing_information():
        objective = start_at_zero(cohort, float(ridge))[0]

    found = _certificate(objective, beta) if objective.kept.all() else None
    if redundant := [f"'{name}'" for name, kept in zip(schema.names, objective.kept, strict=True) if not kept]:
        doubts.append(
            f"No certificate can be given, as the optimum is not unique. Leave out {', '.join(redundant)}: constant "
            "within the risk sets, or a linear combination of earlier columns."
        )
    elif found is None:
        doubts.append(
            "No certificate can be given: the coefficients are too far from the optimum, or there is no finite one, or "
            "rounding hides it. Check ties and ridge, and compare with CoxPH's fit."
        )
    warn(doubts)
    return None if found is None else CertificateOfCoefficients(**asdict(found), merged_times=design.merged_times)


def _certificate(objective: Objective, beta: Floats) -> Certificate | None:
    """Unlike those of a fit, these coefficients may be so wild that the pass overflows."""
    with np.errstate(all="ignore"):
        here = objective.at(beta).objective
        if not all(np.isfinite(part).all() for part in here):
            return None
        return certificate.certify(objective.likelihood, objective.kept, beta, here, Curvature(here.hessian))


def _coefficients(coef: Any, names: list[str], *, named: bool) -> Floats:
    """A Series' labels count if X's columns are `named` too, and they are text."""
    listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
    labelled = isinstance(coef, pd.Series) and named and all(isinstance(label, str) for label in coef.index)
    if labelled or isinstance(coef, Mapping):
        labels = [str(label) for label, _ in coef.items()]
        if sorted(labels) != sorted(names):
            raise InputError(
                f"coef is labelled {', '.join(labels[:20])}, but the model's columns are {listed}. Rename them, or "
                "pass plain numbers in that order."
            )
        by_name = {str(label): value for label, value in coef.items()}
        coef = [by_name[name] for name in names]
    try:
        if np.asarray(coef).dtype.kind not in "iufO" or np.ma.is_masked(coef):
            raise TypeError
        beta = np.array(coef, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"coef must hold real numbers, one for each of: {listed}.") from None
    if beta.shape != (len(names),):
        raise InputError(f"coef has the shape {beta.shape}, but the model has {len(names):,} columns: {listed}.")
    if not np.isfinite(beta).all():
        place = int(np.isfinite(beta).argmin())
        raise InputError(f"coef must be finite, but that of '{names[place]}' is {beta[place]}.")
    return beta
