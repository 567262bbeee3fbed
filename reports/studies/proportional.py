"""The test of proportional hazards for results.json, and what its plots show."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

from ...cohorts.diagnosis import Diagnosis
from ...solver.arrays import Floats
from ..document import Json

PLOTTED_TERMS, PLOTTED_EVENTS, GRID_POINTS = 60, 300, 40
# The trend is a natural cubic spline with this many degrees of freedom, as in R's plot.
KNOTS = 4


def evenly(count: int, most: int) -> np.ndarray:
    """At most that many places among `count`, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def _trend(basis: Floats, on_grid: Floats, values: Floats, weights: Floats, variance: float) -> Json:
    """The weighted least-squares curve, and the half-width of its pointwise 95% band."""
    known = np.isfinite(values)
    weighted = basis.T * (weights * known)
    gram = weighted @ basis
    if not variance > 0 or np.linalg.matrix_rank(gram) < len(gram):
        return {"trend": None, "band": None}
    spread = np.linalg.solve(gram, on_grid.T).T
    return {
        "trend": spread @ (weighted @ np.where(known, values, 0)),
        "band": ndtri(0.975) * np.sqrt(variance * np.sum(spread * on_grid, axis=1)),
    }


def _plots(diagnosis: Diagnosis, names: list[str], weights: Floats) -> Json:
    scale, times, model = diagnosis.event_scale(), diagnosis.events.times, diagnosis.model
    scaled, variances = diagnosis.scaled_schoenfeld()
    order = np.argsort(times, kind="stable")
    shown, ticks = order[evenly(len(order), PLOTTED_EVENTS)], order[evenly(len(order), 200)]
    grid, distinct = np.linspace(scale.min(), scale.max(), GRID_POINTS), np.unique(scale)
    spline = CubicSpline(distinct[evenly(len(distinct), KNOTS)], np.eye(min(len(distinct), KNOTS)), bc_type="natural")
    basis, terms, places = spline(scale), {}, {name: place for place, name in enumerate(diagnosis.terms)}
    for name in names:
        columns, place = model.fit.coef[model.fit.kept][diagnosis.terms[name]], places[name]
        level = 1.0 if len(columns) > 1 else float(columns[0])
        # R divides by the information per event and not per unit of weight, which would flatten the trend.
        values = level + (scaled[:, place] - level) * weights.mean()
        trend = _trend(basis, spline(grid), values, weights / weights.mean(), variances[place])
        terms[name] = {"columns": len(columns), "level": level, "residuals": values[shown], **trend}
    return {"scale": scale[shown], "grid": grid, "axis": {"scale": scale[ticks], "time": times[ticks]}, "terms": terms}


def describe_test(diagnosis: Diagnosis, weights: Floats | None) -> Json:
    """Of many terms, those with the smallest p are plotted."""
    by_term, overall = diagnosis.proportional_hazards()
    tested = sorted((name for name, test in by_term.items() if test.df), key=lambda name: by_term[name].p)
    names = [name for name in by_term if name in tested[:PLOTTED_TERMS]]
    rows = diagnosis.events.rows
    return {
        "proportional_hazards": {
            "transform": "km",
            "global": overall._asdict(),
            "terms": {name: test._asdict() for name, test in by_term.items()},
        },
        "schoenfeld": _plots(diagnosis, names, np.ones(len(rows)) if weights is None else weights[rows])
        if names
        else None,
    }
