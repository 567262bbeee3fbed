"""The study behind `coxcert fit`: a fitted model as results.json."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from ...cohorts.files import Cohort
from ...cohorts.model import Model, Options, fit_design
from ...solver.arrays import Floats
from ...solver.fitting.concordance import concordance, risk_scores
from ..document import Json, header

CURVE_POINTS = 1000
CURVE_STRATA = 50


def describe_fit(
    model: Model, source: str, *, rows: int, events: int, reference: Floats, notes: list[str], warnings: list[str]
) -> Json:
    """results.json, less the concordance. The baseline is that of a subject with the covariates `reference`."""
    fit, options = model.fit, model.options
    kept = [index for index, is_kept in enumerate(fit.kept) if is_kept]
    blank = dict.fromkeys(("distance", "gap", "standard_errors"))
    curves = []
    for stratum, label in enumerate(model.strata[:CURVE_STRATA]):
        times = model.baseline.failure_times(stratum)
        times = times[np.unique(np.linspace(0, len(times) - 1, min(len(times), CURVE_POINTS)).round().astype(int))]
        hazard = model.baseline.cumulative_hazard(stratum, np.array([reference @ fit.coef]), times)[0]
        curves.append({"stratum": label, "time": times, "cumulative_hazard": hazard})
    return {
        **header("fit", options.seed if options.method == "softplus" else None),
        "file": source,
        "rows": rows,
        "events": events,
        "strata": len(model.strata),
        "ties": options.ties,
        "ridge": options.ridge,
        "method": options.method,
        **{key: {model.names[index]: values[index] for index in kept} for key, values in model.table().items()},
        "left_out": [name for name, is_kept in zip(model.names, fit.kept, strict=True) if not is_kept],
        "diverging": [name for name, diverges in zip(model.names, fit.diverging, strict=True) if diverges],
        "loglik": fit.log_likelihood,
        "null_loglik": fit.null_log_likelihood,
        "likelihood_ratio_test": model.likelihood_ratio_test(),
        "concordance": None,
        "certificate": blank if fit.certificate is None else asdict(fit.certificate),
        "warnings": warnings + model.warnings(),
        "notes": notes,
        "baseline": {"at": dict(zip(model.names, reference, strict=True)), "curves": curves},
    }


def study_fit(cohort: Cohort, options: Options, source: str, report: Callable[[float], None]) -> tuple[Json, Floats]:
    """results.json, and each row's risk score against the baseline's subject, who has the median of every column."""
    design = cohort.design
    model, likelihood = fit_design(cohort.schema, design, options, report)
    reference = np.array([np.median(column) for column in design.x.T])
    results = describe_fit(
        model,
        source,
        rows=len(design.x),
        events=int(design.event.sum()),
        reference=reference,
        notes=cohort.notes,
        warnings=cohort.warnings,
    )
    scores = risk_scores(design.x, model.fit.coef, reference)
    return results | {"concordance": concordance(likelihood.layout, scores, design.weights)}, scores


def scores_csv(cohort: Cohort, scores: Floats) -> str:
    rows = zip(cohort.row_numbers.tolist(), scores.tolist(), strict=True)
    return "row,risk_score\n" + "".join(f"{row},{score!r}\n" for row, score in rows)
