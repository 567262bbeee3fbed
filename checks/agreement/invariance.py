"""Changes to a cohort that must leave its analysis alone, and the Hypothesis strategy for the cohorts to try them on.

Each `Change` also says which numbers it may move, and why. The estimator is passed in, since it lies above the checks.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from ...solver.numerics.arrays import Floats

# A cohort's times are whole ticks, up to this many. A clock turns those of a column into the times that are fitted.
LAST_TICK = 200
Clock = Callable[[Floats, str], np.ndarray]
INCREASING: dict[str, Clock] = {
    "whole numbers": lambda ticks, _: ticks,
    "thirty orders of magnitude": lambda ticks, _: 10 ** (30 * ticks / LAST_TICK - 15),
    "Unix seconds": lambda ticks, _: 1.7e9 + ticks,
    "Unix seconds, to the millisecond": lambda ticks, _: 1.7e9 + ticks / 1000,
    "a huge code for the end": lambda ticks, _: np.where(ticks < LAST_TICK, ticks / 365.25, 99999999),
}


def _between_dates(ticks: Floats, _: str) -> Floats:
    enrolled = 1990 + np.arange(len(ticks)) * 97 % 9000 / 365.25
    return np.asarray((enrolled + ticks / 365.25) - enrolled)


UNITS: dict[str, Clock] = {
    "years between two dates": _between_dates,
    "tenths, with entries in float32": lambda ticks, role: (ticks / 10).astype("float32" if role == "entry" else float),
}
TRANSFORMS = ("km", "rank", "identity", "log")


@dataclass(frozen=True)
class Study:
    """`rows` has the covariates a, b and g, a site, a family, a weight w, and the outcome in ticks.

    Curves are taken for the `subjects`. `options` are those of the estimator.
    """

    rows: pd.DataFrame
    subjects: pd.DataFrame
    options: dict[str, Any]
    clock: Clock
    columns: tuple[str, ...] = ("a", "b", "g")

    def with_options(self, **options: Any) -> "Study":
        return replace(self, options=self.options | options)


@st.composite
def studies(draw: st.DrawFn) -> Study:
    """Any mixture of ties, delayed entry, strata, weights, robust errors, clusters and a ridge."""
    count, rng = draw(st.integers(30, 80)), np.random.default_rng(draw(st.integers(0, 2**32)))
    rows = pd.DataFrame({"a": rng.normal(size=count), "b": rng.exponential(size=count)})
    rows["g"], rows["site"] = rng.permutation(np.resize(["x", "y", "z"], count)), np.arange(count) % 2
    rows["family"] = rng.integers(count // 2, size=count)
    rows["w"] = rng.uniform(0.5, 2, count) if draw(st.booleans()) else 1.0
    step = draw(st.sampled_from([2, 10, 40]))
    ticks = step * np.ceil(rng.exponential(70 * np.exp(-0.5 * rows["a"])) / step)
    rows["time"], rows["event"] = np.minimum(ticks, LAST_TICK), (ticks < LAST_TICK) & (rng.random(count) < 0.85)
    if draw(st.booleans()):
        rows["entry"] = step * np.floor(rows["time"] / step * rng.random(count) ** 3)
    errors = draw(st.sampled_from(["model", "robust", "cluster"]))
    options = {
        "ties": draw(st.sampled_from(["breslow", "efron"])),
        "strata": draw(st.sampled_from([None, "site"])),
        "robust": errors == "robust",
        "cluster": "family" if errors == "cluster" else None,
        "ridge": draw(st.sampled_from([0.0, 0.002, 0.1])),
    }
    return Study(rows, rows[:4], options, INCREASING[draw(st.sampled_from(list(INCREASING)))])


def analyse(estimator: Any, study: Study, transforms: tuple[str, ...]) -> dict[str, Floats] | None:
    """Every number that an analyst takes home, in an order that depends on no label. None under separation."""
    rows, options = study.rows, study.options
    X = rows[[*study.columns, *filter(None, (options["strata"], options["cluster"]))]]
    y = [study.clock(rows[role].to_numpy(), role) for role in ("entry", "time") if role in rows] + [rows["event"]]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        model = estimator(**options).fit(X, y, rows["w"])
        if model.certificate_ is None:
            return None
        analysis, scores = model.analyse(X, y, rows["w"]), model.predict(study.subjects)
        found = {
            "contrasts": scores - scores[0],
            "coefficients and errors": model.summary().loc[["a", "b"]],
            "Wald tests": model.wald_tests().sort_index(),
            "likelihood ratio": model.likelihood_ratio_test_["p"],
            "log-likelihood": model.log_likelihood_,
            "curves": analysis.survival(study.subjects, study.clock(np.array([10.0, 40, 41, 160]), "time")),
            "C": model.score(X, y, rows["w"]),
        }
        for transform in transforms:
            found[transform] = analysis.proportional_hazards(transform).sort_index()[["statistic", "df", "p"]]
    return {name: np.ravel(np.asarray(values, dtype=float)) for name, values in found.items()}


Pair = tuple[Study, Study]


def _increasing_map(study: Study, rng: np.random.Generator) -> Pair:
    steps = np.cumsum(np.exp(rng.normal(0, 2, LAST_TICK + 1)))
    return study, replace(study, clock=lambda ticks, _: steps[ticks.astype(int)])


def _new_origin(study: Study, rng: np.random.Generator) -> Pair:
    origin = float(np.round(10 ** rng.uniform(3, 13)))
    return replace(study, clock=lambda ticks, _: ticks / 4), replace(study, clock=lambda ticks, _: origin + ticks / 4)


def _new_unit(study: Study, rng: np.random.Generator) -> Pair:
    return replace(study, clock=INCREASING["whole numbers"]), replace(study, clock=UNITS[rng.choice(list(UNITS))])


def _another_order(study: Study, rng: np.random.Generator) -> Pair:
    return study, replace(study, rows=study.rows.sample(frac=1, random_state=rng), columns=study.columns[::-1])


def _rows_split(study: Study, rng: np.random.Generator) -> Pair:
    """Robust errors then need a cluster to hold a subject's pieces together."""
    rows = study.rows.assign(family=study.rows["family"] if study.options["cluster"] else range(len(study.rows)))
    entry = rows.get("entry", 0 * rows["time"])
    cut, chosen = rng.integers(entry + 1, rows["time"]) + 0.0, rng.random(len(rows)) < 0.6
    pieces = [rows.assign(entry=np.where(chosen, cut, entry)), rows.assign(entry=entry, time=cut, event=False)[chosen]]
    split = replace(study, rows=pd.concat(pieces, ignore_index=True))
    return study, split.with_options(cluster="family") if study.options["robust"] else split


def _levels_renamed(study: Study, rng: np.random.Generator) -> Pair:
    """Without a ridge, which shrinks towards the reference level."""

    def renamed(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(g=rows["g"].map(names), site=1 - rows["site"], family="F" + (-rows["family"]).astype(str))

    names, study = dict(zip("xyz", rng.permutation(list("pqr")), strict=True)), study.with_options(ridge=0.0)
    return study, replace(study, rows=renamed(study.rows), subjects=renamed(study.subjects))


def _weights_rescaled(study: Study, rng: np.random.Generator) -> Pair:
    study = study.with_options(robust=True)
    return study, replace(study, rows=study.rows.assign(w=study.rows["w"] * 10 ** rng.uniform(-6, 6)))


def _rows_copied(study: Study, rng: np.random.Generator) -> Pair:
    """Under Breslow's rule. Efron's takes the copies for distinct times that happen to be tied."""
    study = study.with_options(cluster="family", ties="breslow")
    return study, replace(study, rows=pd.concat([study.rows] * int(rng.integers(2, 5)), ignore_index=True))


class Change(NamedTuple):
    """`pair` makes the two studies. `moves` names the numbers that may differ, with the reason."""

    pair: Callable[[Study, np.random.Generator], Pair]
    moves: dict[str, str]


_NOT_RANKS = "it is no function of the times' order"
_COUNTS = {"log-likelihood": "it is a sum over the rows' weights"}
CHANGES = {
    "an increasing map of time": Change(_increasing_map, dict.fromkeys(("identity", "log"), _NOT_RANKS)),
    "a new origin": Change(_new_origin, {"log": _NOT_RANKS}),
    "a new unit": Change(_new_unit, {}),
    "another order of rows and columns": Change(_another_order, {}),
    "rows split in two": Change(_rows_split, {"rank": "as in R, the ends of all rows are ranked, the new ones too"}),
    "levels renamed": Change(_levels_renamed, {}),
    "another unit of the weights": Change(_weights_rescaled, _COUNTS),
    "rows copied within their cluster": Change(_rows_copied, _COUNTS),
}


def differences(estimator: Any, change: Change, study: Study, seed: int) -> list[str] | None:
    """The numbers that the change moves. None if neither study has a finite fit."""
    rng = np.random.default_rng(seed)
    transforms = ("km", TRANSFORMS[1 + seed % 3])
    before, after = (analyse(estimator, own, transforms) for own in change.pair(study, rng))
    if before is None or after is None:
        return None if before is after else ["certificate"]
    # Another reference level has other coefficients, so where a level is rare, other intervals are withheld.
    renames = change.pair is _levels_renamed

    def agree(one: Floats, other: Floats) -> bool:
        withheld = (np.isnan(one) | np.isnan(other)) & renames
        return bool((np.isclose(one, other, rtol=1e-7, atol=1e-9, equal_nan=True) | withheld).all())

    return [name for name in before if not agree(before[name], after[name])]
