"""How often each 95% interval misses, and each 5% test rejects, on cohorts simulated from a true model.

A number that is withheld, or comes with a warning, is not counted. The estimator is passed in, since it lies above the
checks.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import log_ndtr
from scipy.stats import binomtest

LEVEL = 0.05
# Of the covariates, only a has an effect. The baseline's cumulative hazard is the time, and twice that at site 1.
EFFECT, CURVE_A, CURVE_TIME = 0.5, 0.25, 0.5
# With about a hundred rates, right ones then all pass 99 times in 100.
SURPRISING = 1e-4
Edit = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def _ticks(per_unit: int) -> Edit:
    """Failures are rounded up to the next visit, and the censored down to their last."""
    return lambda rows, _: rows.assign(
        time=np.where(rows["event"], np.ceil(rows["time"] * per_unit), np.floor(rows["time"] * per_unit)) / per_unit
    )


def _noise_columns(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return rows[:60].join(pd.DataFrame(rng.normal(size=(60, 100))).add_prefix("noise"))


def _overlapping(rows: pd.DataFrame, _: np.random.Generator) -> pd.DataFrame:
    """Each subject has a second row, to half its time, and both start at 0."""
    rows = rows.assign(family=rows.index, entry=0.0)
    return pd.concat([rows, rows.assign(time=rows["time"] / 2, event=False)], ignore_index=True)


@dataclass(frozen=True)
class Design:
    """`options` are the estimator's. Unless it is `doubtful`, a design must show nearly all of its numbers."""

    options: dict[str, Any] = field(default_factory=dict)
    weighted: bool = False
    delayed: bool = False
    family_size: int = 1
    edit: Edit = lambda rows, _: rows
    doubtful: bool = False

    def simulate(self, subjects: int, rng: np.random.Generator) -> pd.DataFrame:
        family = np.arange(subjects) // self.family_size

        def normal() -> np.ndarray:
            """Standard for each subject, and correlated by 0.7 within a family."""
            return np.asarray(
                np.sqrt(0.7) * rng.normal(size=subjects)[family] + np.sqrt(0.3) * rng.normal(size=subjects)
            )

        rows = pd.DataFrame(
            {
                "a": normal(),
                "b": normal(),
                "g": rng.choice(["x", "y", "z"], subjects, p=[0.7, 0.15, 0.15]),
                "family": family,
            }
        )
        rows["site"] = rng.integers(2, size=subjects) if self.options.get("strata") else 0
        rows["w"] = rng.uniform(50, 150, subjects) if self.weighted else 1.0
        # The hazard is constant, so the wait from any entry has the same law.
        wait, lost = -log_ndtr(normal()) / np.exp(EFFECT * rows["a"]) / (1 + rows["site"]), rng.uniform(0, 4, subjects)
        if self.delayed:
            rows["entry"] = np.maximum(rng.uniform(-0.4, 0.6, subjects), 0)
        return self.edit(rows.assign(time=rows.get("entry", 0) + np.minimum(wait, lost), event=wait < lost), rng)


DESIGNS = {
    "plain": Design(),
    "weighted": Design({"robust": True}, weighted=True),
    "clustered": Design({"cluster": "family"}, family_size=4),
    "stratified": Design({"strata": "site"}),
    "delayed entry": Design(delayed=True),
    "tied": Design({"ties": "efron"}, edit=_ticks(20)),
    "all of those": Design({"cluster": "family", "strata": "site", "ties": "efron"}, True, True, 4),
    "slight ridge": Design({"ridge": 0.002}),
    "ridge": Design({"ridge": 0.5}, doubtful=True),
    "wide ridge, robust": Design({"ridge": 0.1, "robust": True}, edit=_noise_columns, doubtful=True),
    "heavily tied": Design(edit=_ticks(2), doubtful=True),
    "weighted, not robust": Design(weighted=True, doubtful=True),
    "one carrier, robust": Design(
        {"robust": True}, edit=lambda rows, _: rows.assign(b=rows.index == rows["event"].argmax()), doubtful=True
    ),
    "overlapping rows": Design({"cluster": "family"}, edit=_overlapping, doubtful=True),
}


class _Tally:
    """Whether each number errs; NaN if it is withheld or warned of."""

    def __init__(self) -> None:
        self.errs: dict[str, float] = {}
        self._caught: list[warnings.WarningMessage] = []

    @contextmanager
    def call(self, *, is_fit: bool = False) -> Iterator[None]:
        """A warning of the fit goes for all that follows. One of a later call goes for that call."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            before, self._caught = self._caught, caught
            caught += [] if is_fit else before
            yield
            self._caught = caught if is_fit else before

    def add(self, name: str, margin: float) -> None:
        """The margin is negative where the number errs."""
        self.errs[name] = np.nan if self._caught or np.isnan(margin) else float(margin < 0)


def errors_of(estimator: Any, design: Design, rows: pd.DataFrame, transforms: tuple[str, ...]) -> dict[str, float]:
    """For one cohort."""
    roles = [design.options[role] for role in ("strata", "cluster") if role in design.options]
    X = rows[["a", "b", "g", *rows.filter(like="noise"), *roles]]
    y, weights = (
        [rows[role] for role in ("entry", "time", "event") if role in rows],
        rows["w"] if design.weighted else None,
    )
    tally = _Tally()
    with tally.call(is_fit=True):
        # Without a, no covariate has an effect.
        null = estimator(**design.options).fit(X.drop(columns="a"), y, weights)
        null.summary()
        tally.add("likelihood ratio", null.likelihood_ratio_test_["p"] - LEVEL)
    with tally.call(is_fit=True):
        model = estimator(**design.options).fit(X, y, weights)
    with tally.call():
        table = model.summary()
        tally.add(
            "hazard ratio", (np.exp(EFFECT) - table.loc["a", "lower"]) * (table.loc["a", "upper"] - np.exp(EFFECT))
        )
        tally.add("coefficient's p", table.loc["b", "p"] - LEVEL)
        tally.add("category's p", model.wald_tests().loc["g", "p"] - LEVEL)
    analysis = model.analyse(X, y, weights)
    with tally.call():
        subject = (0 * X[:1].drop(columns="g")).assign(a=CURVE_A, g="x")
        _, lower, upper = np.ravel(analysis.survival(subject, [CURVE_TIME]))
        truth = np.exp(-CURVE_TIME * np.exp(EFFECT * CURVE_A))
        tally.add("curve", (truth - lower) * (upper - truth))
    for transform in transforms if len(model.coef_) < len(rows) else ():
        with tally.call():
            p = analysis.proportional_hazards(transform)["p"]
            tally.add(f"hazards, {transform}", p["GLOBAL"] - LEVEL)
            if transform == "km":
                tally.add("hazards, one term", p["a"] - LEVEL)
                # Only the command's page shows this band.
                trend = analysis._diagnosis.trends(["a"], transform)[1]["a"]
                middle = 0 if trend.band is None else len(trend.band) // 2
                tally.add(
                    "trend", np.nan if trend.band is None else trend.band[middle] - abs(trend.trend[middle] - EFFECT)
                )
    return tally.errs


class Rate(NamedTuple):
    """Of the cohorts in which a number was `shown` without a warning, it erred in `errors`."""

    errors: int
    shown: int

    @property
    def is_off_level(self) -> bool:
        return self.shown > 0 and bool(binomtest(self.errors, self.shown, LEVEL).pvalue < SURPRISING)


def cohorts_of(design: Design, cohorts: int, subjects: int) -> Iterator[pd.DataFrame]:
    return (design.simulate(subjects, np.random.default_rng(seed)) for seed in range(cohorts))


def error_rates(
    estimator: Any, design: Design, cohorts: int, subjects: int, transforms: tuple[str, ...] = ("km",)
) -> dict[str, Rate]:
    found = pd.DataFrame(
        errors_of(estimator, design, rows, transforms) for rows in cohorts_of(design, cohorts, subjects)
    )
    return {str(name): Rate(int(own.sum()), int(own.count())) for name, own in found.items()}
