"""The study behind `coxcert fit`: a fitted model as results.json, and its files of scores and residuals."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from ...cohorts.files import Cohort
from ...cohorts.model.diagnosis import Diagnosis
from ...cohorts.model.fitted import Model, Options
from ...cohorts.model.solving import fit_design
from ...cohorts.support.limits import DIAGNOSIS_BYTES_PER_CELL, memory_shortage, require_memory
from ...solver.inference.concordance import concordance, risk_scores
from ...solver.numerics.arrays import Floats, evenly
from ..document import Json, header
from .proportional import describe_test

CURVE_POINTS = 1000
CURVE_STRATA = 50
NOT_DIAGNOSED = "There is no test of proportional hazards, and the curves have no intervals:"


def _curves(model: Model, reference: Floats, diagnosis: Diagnosis | None) -> Iterator[Json]:
    for stratum, label in enumerate(model.strata[:CURVE_STRATA]):
        times = model.baseline.failure_times(stratum)
        times = times[evenly(len(times), CURVE_POINTS)]
        hazard = model.baseline.cumulative_hazard(stratum, np.array([reference @ model.fit.coef]), times)[0]
        curve = {"stratum": label, "time": times, "cumulative_hazard": hazard}
        if diagnosis is not None:
            _, (lower,), (upper,) = diagnosis.survival(np.array([stratum]), reference[None], times, 0.95)
            curve |= {} if len(times) and np.isnan(lower).all() else {"lower": lower, "upper": upper}
        yield curve


def describe_fit(
    model: Model,
    source: str,
    *,
    rows: int,
    events: int,
    reference: Floats,
    notes: list[str],
    warnings: list[str],
    diagnosis: Diagnosis | None = None,
) -> Json:
    """results.json, less the concordance and the test. The baseline is that of a subject with the `reference`."""
    fit, options, schema = model.fit, model.options, model.schema
    kept = [index for index, is_kept in enumerate(fit.kept) if is_kept]
    blank = dict.fromkeys(("distance", "gap", "standard_errors"))
    table = model.table() | {"model_se": model.model_standard_errors}
    categories = [name for name, columns in model.terms.items() if len(columns) > 1]
    curves = np.arange(min(len(model.strata), CURVE_STRATA))
    return {
        **header("fit", options.seed if options.method == "softplus" else None),
        "file": source,
        "rows": rows,
        "events": events,
        "strata": len(model.strata),
        "entry": schema.entry and schema.entry.name,
        "weights": schema.weights and schema.weights.name,
        "robust": model.robust and {"cluster": schema.cluster and schema.cluster.name, "units": model.robust.units},
        "ties": options.ties,
        "merged_times": model.merged_times,
        "heavy_ties": model.tie_warning,
        "ridge": options.ridge,
        "method": options.method,
        **{key: {model.names[index]: values[index] for index in kept} for key, values in table.items()},
        "left_out": [name for name, is_kept in zip(model.names, fit.kept, strict=True) if not is_kept],
        "diverging": [name for name, diverges in zip(model.names, fit.diverging, strict=True) if diverges],
        "loglik": fit.log_likelihood,
        "null_loglik": fit.null_log_likelihood,
        "likelihood_ratio_test": model.likelihood_ratio_test(),
        "wald_tests": {name: test._asdict() for name, test in model.wald_tests(categories).items()},
        "concordance": None,
        "proportional_hazards": None,
        "schoenfeld": None,
        "certificate": blank if fit.certificate is None else asdict(fit.certificate),
        "warnings": [*warnings, *model.warnings(), *model.reliability.ridge_warnings()],
        "notes": notes,
        "baseline": {
            "at": dict(zip(model.names, reference, strict=True)),
            "remark": next(diagnosis.curve_warnings(curves), None) if diagnosis else None,
            "curves": list(_curves(model, reference, diagnosis)),
        },
    }


class Study(NamedTuple):
    """`scores` are relative to the baseline's subject, who has the median of every column."""

    results: Json
    scores: Floats
    diagnosis: Diagnosis | None


def study_fit(
    cohort: Cohort, options: Options, source: str, report: Callable[[float], None], *, residuals: bool = False
) -> Study:
    """Without the memory for a diagnosis the fit still stands, unless the `residuals` are wanted."""
    design = cohort.design
    if residuals:
        needed = 4 * DIAGNOSIS_BYTES_PER_CELL * design.x.size
        require_memory(needed, "The file of residuals", "Leave out --residuals, or take them from Python.")
    model, fitted = fit_design(cohort.schema, design, options, report)
    shortage = memory_shortage(DIAGNOSIS_BYTES_PER_CELL * design.x.size, "they")
    diagnosis = None if shortage and not residuals else Diagnosis(model, design, fitted)
    obstacle = f"{NOT_DIAGNOSED} {shortage}" if diagnosis is None else diagnosis.obstacle
    reference = np.array([np.median(column) for column in design.x.T])
    results = describe_fit(
        model,
        source,
        rows=len(design.x),
        events=int(design.event.sum()),
        reference=reference,
        notes=cohort.notes + ([obstacle] if obstacle else []),
        warnings=cohort.warnings,
        diagnosis=diagnosis,
    )
    if design.entry is not None:
        results["baseline"]["from"] = max(float(design.entry.min()), 0.0)
    if diagnosis is not None and obstacle is None:
        test, notes = describe_test(diagnosis)
        results |= test | {"notes": results["notes"] + notes}
    scores = risk_scores(design.x, model.fit.coef, reference)
    last = fitted.cohort.spans.last_times if fitted and design.entry is not None else None
    return Study(results | {"concordance": concordance(design.layout, scores, design.weights, last)}, scores, diagnosis)


def scores_csv(cohort: Cohort, scores: Floats) -> str:
    rows = zip(cohort.row_numbers.tolist(), scores.tolist(), strict=True)
    return "row,risk_score\n" + "".join(f"{row},{score!r}\n" for row, score in rows)


def residuals_csv(cohort: Cohort, diagnosis: Diagnosis) -> str:
    """A censored row's Schoenfeld residuals are empty."""
    model, by_column = diagnosis.model, ("schoenfeld", "score", "dfbeta")
    names = [name for name, kept in zip(model.names, model.fit.kept, strict=True) if kept]
    schoenfeld = np.full(cohort.design.x.shape, np.nan)
    schoenfeld[diagnosis.events.rows] = diagnosis.residuals("schoenfeld")
    tables = (own[:, model.fit.kept] for own in (schoenfeld, *map(diagnosis.residuals, by_column[1:])))
    values = np.column_stack([diagnosis.residuals("martingale"), diagnosis.residuals("deviance"), *tables])
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["row", "martingale", "deviance", *(f"{kind}:{name}" for kind in by_column for name in names)])
    for number, row in zip(cohort.row_numbers.tolist(), values, strict=True):
        text.write(f"{number},{','.join(map(repr, row.tolist())).replace('nan', '')}\n")
    return text.getvalue()
