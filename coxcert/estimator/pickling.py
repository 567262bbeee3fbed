"""A fitted `CoxPH` as versioned plain data, so that a pickle names no class but `CoxPH` and outlives any refactoring.

Format 4 holds dicts, lists, texts, numbers and bytes. Format 3 tied times by one tolerance, and did not count them.
Format 2 had one strata column at most, and no entry, cluster or robust errors. Format 1 was the estimator's attributes,
with their classes.
"""

from dataclasses import asdict, fields
from typing import Any, NamedTuple

import numpy as np

from ..cohorts.model.fitted import Model, Options
from ..cohorts.schema.applying import Schema
from ..cohorts.schema.kinds import Category, Cluster, Event, Number
from ..cohorts.schema.strata import Strata
from ..cohorts.support.errors import InputError
from ..cohorts.support.request import SINGLE_ROLES
from ..cohorts.support.roles import strata_roles
from ..cohorts.support.spelling import are_numerals
from ..solver.exact.certificate import Certificate
from ..solver.exact.covariance import Factored
from ..solver.exact.newton import Fit
from ..solver.inference.baseline import Baseline
from ..solver.inference.robust import Robust
from .features import Features, Roles

FORMAT = 4
OF_THE_ROWS = ("merged_times", "tied_share", "clusters")
State = dict[str, Any]


class Fitted(NamedTuple):
    """All that a fit leaves."""

    model: Model
    features: Features
    roles: Roles


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"dtype": value.dtype.str, "shape": value.shape, "bytes": value.tobytes()}
    if isinstance(value, Factored):
        return _record(value)
    return value.item() if isinstance(value, np.generic) else value


def _record(owner: Any) -> State | None:
    return None if owner is None else {field.name: _plain(getattr(owner, field.name)) for field in fields(owner)}


def _arrays(record: State) -> State:
    def restored(value: Any) -> Any:
        if isinstance(value, dict) and "bytes" in value:
            return np.frombuffer(value["bytes"], value["dtype"]).reshape(value["shape"]).copy()
        return Factored(**_arrays(value)) if isinstance(value, dict) and "basis" in value else value

    return {name: restored(value) for name, value in record.items()}


def to_plain(fitted: Fitted) -> State:
    model, schema = fitted.model, fitted.model.schema
    return {
        "features": asdict(fitted.features),
        "roles": fitted.roles,
        "covariates": [_record(kind) for kind in schema.covariates],
        **{role: _record(getattr(schema, role)) for role in SINGLE_ROLES},
        "strata": schema.strata
        and {
            "columns": [_record(kind) for kind in schema.strata.columns],
            "combinations": schema.strata.combinations,
        },
        "exact_times": schema.exact_times,
        **{name: _plain(getattr(model, name)) for name in OF_THE_ROWS},
        "robust": _record(model.robust),
        "fit": {**(_record(model.fit) or {}), "certificate": _record(model.fit.certificate)},
        "baseline": _record(model.baseline),
        "options": _record(model.options),
    }


def from_plain(stored: State) -> Fitted:
    strata = stored["strata"]
    schema = Schema(
        covariates=tuple(Category(**kind) if "levels" in kind else Number(**kind) for kind in stored["covariates"]),
        time=Number(**stored["time"]),
        event=Event(**stored["event"]),
        strata=strata and Strata(tuple(Category(**kind) for kind in strata["columns"]), strata["combinations"]),
        entry=stored["entry"] and Number(**stored["entry"]),
        cluster=stored["cluster"] and Cluster(**stored["cluster"]),
        weights=stored["weights"] and Number(**stored["weights"]),
        exact_times=stored["exact_times"],
    )
    fit = _arrays(stored["fit"])
    fit["certificate"] = fit["certificate"] and Certificate(**fit["certificate"])
    robust = stored["robust"] and Robust(**_arrays(stored["robust"]))
    baseline, options = Baseline(**_arrays(stored["baseline"])), Options(**stored["options"])
    model = Model(
        schema, Fit(**fit), baseline, options, robust, **_arrays({name: stored[name] for name in OF_THE_ROWS})
    )
    return Fitted(model, Features(**stored["features"]), stored["roles"])


def current(state: State) -> State:
    """The state in today's format: `attributes` are the parameters and whatever else was set, and `fitted` the fit."""
    if "format" not in state:
        state = _from_format_1(state)
    if state["format"] > FORMAT:
        raise InputError(
            f"This CoxPH was pickled in format {state['format']}; this coxcert reads up to {FORMAT}. Upgrade it."
        )
    for migrate in (_from_format_2, _from_format_3)[state["format"] - 2 :]:
        state = migrate(state)
    return state


def _from_format_3(state: State) -> State:
    if (fitted := state["fitted"]) is not None:
        baseline = {name: value for name, value in fitted["baseline"].items() if name != "tolerance"}
        robust = fitted["robust"] and fitted["robust"] | {"units_with_events": fitted["robust"]["units"]}
        fitted = fitted | {"baseline": baseline, "robust": robust, "exact_times": False} | dict.fromkeys(OF_THE_ROWS)
    return {"format": 4, "attributes": {"exact_times": False} | state["attributes"], "fitted": fitted}


def _from_format_2(state: State) -> State:
    if (fitted := state["fitted"]) is not None:
        strata = fitted["strata"] and {"columns": [fitted["strata"]], "combinations": ()}
        roles = strata_roles([fitted["strata_position"]] if strata else [])
        fitted = fitted | {"strata": strata, "roles": roles} | dict.fromkeys(("entry", "cluster", "robust"))
    return {"format": 3, "attributes": {"cluster": None, "robust": False} | state["attributes"], "fitted": fitted}


def _from_format_1(state: State) -> State:
    own = ("_model", "_columns", "_strata", "_sklearn_version")
    attributes = {"reference": None} | {name: value for name, value in state.items() if name not in own}
    if "_model" not in state:
        return {"format": 2, "attributes": attributes, "fitted": None}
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
    return {"format": 2, "attributes": attributes, "fitted": fitted}
