"""The test of proportional hazards for results.json, and what its plots show."""

import numpy as np

from ...cohorts.model.diagnosis import UNSUITED, Diagnosis
from ...solver.numerics.arrays import evenly
from ..document import Json

PLOTTED_TERMS, PLOTTED_EVENTS = 60, 300


def _plots(diagnosis: Diagnosis, names: list[str], transform: str) -> Json:
    scale, times = diagnosis.event_scale(transform), diagnosis.events.times
    order = np.argsort(times, kind="stable")
    shown, ticks = order[evenly(len(order), PLOTTED_EVENTS)], order[evenly(len(order), 200)]
    grid, trends = diagnosis.trends(names, transform)
    terms = {
        name: {"columns": len(diagnosis.terms[name]), **own._replace(residuals=own.residuals[shown])._asdict()}
        for name, own in trends.items()
    }
    return {"scale": scale[shown], "grid": grid, "axis": {"scale": scale[ticks], "time": times[ticks]}, "terms": terms}


def describe_test(diagnosis: Diagnosis) -> tuple[Json, list[str]]:
    """Its part of the results, and notes. Of many terms, those with the smallest p are plotted."""
    transform, robust = "km" if diagnosis.suits("km") else "rank", diagnosis.is_robust
    by_term, overall = diagnosis.proportional_hazards(transform)
    tested = [name for name, test in by_term.items() if test.shown.df]
    tested.sort(key=lambda name: np.nan_to_num(by_term[name].shown.p, nan=1.0))
    names = [name for name in by_term if name in tested[:PLOTTED_TERMS]]
    return {
        "proportional_hazards": {
            "transform": transform,
            "global": overall.columns(robust),
            "terms": {name: test.columns(robust) for name, test in by_term.items()},
        },
        "schoenfeld": _plots(diagnosis, names, transform) if names else None,
    }, [f"{UNSUITED.format('km')} The ranks of the times were used instead."] * (transform != "km")
