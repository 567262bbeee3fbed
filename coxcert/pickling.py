"""A fitted `CoxPH` as versioned plain data, so that a pickle names no class but `CoxPH` and outlives any refactoring.

Format 2 holds dicts, lists, texts, numbers and bytes. Format 1 was the estimator's attributes, with their classes.
"""

from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from .cohorts.errors import InputError
from .cohorts.model import Model, Options
from .cohorts.schema.applying import Schema
from .cohorts.schema.kinds import Category, Event, Number
from .cohorts.spelling import are_numerals
from .features import Features
from .solver.fitting.baseline import Baseline
from .solver.fitting.certificate import Certificate
from .solver.fitting.exact import Fit

FORMAT = 2
State = dict[str, Any]


class Fitted(NamedTuple):
    """All that a fit leaves. `strata` is their column's position among the features."""

    model: Model
    features: Features
    strata: int | None


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"dtype": value.dtype.str, "shape": value.shape, "bytes": value.tobytes()}
    return value.item() if isinstance(value, np.generic) else value


def _record(owner: Any) -> State | None:
    return None if owner is None else {field.name: _plain(getattr(owner, field.name)) for field in fields(owner)}


def _arrays(record: State) -> State:
    def restored(value: Any) -> Any:
        if isinstance(value, dict) and "bytes" in value:
            return np.frombuffer(value["bytes"], value["dtype"]).reshape(value["shape"]).copy()
        return value

    return {name: restored(value) for name, value in record.items()}


def to_plain(fitted: Fitted) -> State:
    model, schema = fitted.model, fitted.model.schema
    return {
        "features": asdict(fitted.features),
        "strata_position": fitted.strata,
        "covariates": [_record(kind) for kind in schema.covariates],
        **{role: _record(getattr(schema, role)) for role in ("time", "event", "strata", "weights")},
        "fit": {**(_record(model.fit) or {}), "certificate": _record(model.fit.certificate)},
        "baseline": _record(model.baseline),
        "options": _record(model.options),
    }


def from_plain(stored: State) -> Fitted:
    schema = Schema(
        covariates=tuple(Category(**kind) if "levels" in kind else Number(**kind) for kind in stored["covariates"]),
        time=Number(**stored["time"]),
        event=Event(**stored["event"]),
        strata=stored["strata"] and Category(**stored["strata"]),
        weights=stored["weights"] and Number(**stored["weights"]),
    )
    fit = _arrays(stored["fit"])
    fit["certificate"] = fit["certificate"] and Certificate(**fit["certificate"])
    model = Model(schema, Fit(**fit), Baseline(**_arrays(stored["baseline"])), Options(**stored["options"]))
    return Fitted(model, Features(**stored["features"]), stored["strata_position"])


def current(state: State) -> State:
    """The state in today's format: `attributes` are the parameters and whatever else was set, and `fitted` the fit."""
    if "format" not in state:
        return _from_format_1(state)
    if state["format"] > FORMAT:
        raise InputError(
            f"This CoxPH was pickled in format {state['format']}; this coxcert reads up to {FORMAT}. Upgrade it."
        )
    return state


def _from_format_1(state: State) -> State:
    own = ("_model", "_columns", "_strata", "_sklearn_version")
    attributes = {"reference": None} | {name: value for name, value in state.items() if name not in own}
    if "_model" not in state:
        return {"format": FORMAT, "attributes": attributes, "fitted": None}
    model, columns = state["_model"], state["_columns"]
    names, fit = tuple(columns.names), vars(model.fit)

    def category(name: str, levels: tuple[str, ...]) -> State:
        # That format spelled a level by way of a float wherever it could.
        return {"name": name, "levels": levels, "numeric": are_numerals(levels) or set(levels) <= {"True", "False"}}

    position = next((place for place, name in enumerate(names) if name not in model.coding.levels), None)
    fitted = {
        "features": {"names": names, "labels": names if columns.named else None, "textual": columns.named},
        "strata_position": position,
        "covariates": [
            {"name": name} if own is None else category(name, own) for name, own in model.coding.levels.items()
        ],
        "time": {"name": "time"},
        "event": {"name": "event"},
        "strata": None if position is None else category(names[position], model.strata),
        "weights": None,
        "fit": fit | {"certificate": fit["certificate"] and vars(fit["certificate"])},
        "baseline": vars(model.baseline),
        "options": vars(model.options),
    }
    return {"format": FORMAT, "attributes": attributes, "fitted": fitted}
