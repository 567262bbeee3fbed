"""What a check tried, and so how far a pass reaches."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cases import Case, Trait

Range = tuple[float, float]
EXTRA_NAMES = {"entry": "delayed entry", "strata": "strata", "weights": "case weights"}


@dataclass(frozen=True)
class Coverage:
    """`ranges` has the least and the largest of "rows" and "time", and of those that apply among "scores", "X",
    "columns", "strata" (their number) and "weights". `difficulties` are what some cohort had, and `untested` what
    none had. `limit` says why no larger cohort was tried, if one was planned.
    """

    ranges: dict[str, Range]
    difficulties: list[str]
    untested: list[str]
    limit: str | None

    @property
    def max_rows(self) -> int:
        return int(self.ranges.get("rows", (0, 0))[1])

    def lines(self) -> list[str]:
        def span(name: str, least: float, largest: float) -> str:
            if name in ("rows", "columns", "strata"):
                return f"{least:,} to {largest:,} {name}"
            return f"{'times' if name == 'time' else name} from {least:,.4g} to {largest:,.4g}"

        lists = {
            "Covered": "; ".join(span(name, *ends) for name, ends in self.ranges.items()),
            "Among the cohorts": "; ".join(self.difficulties),
            "Not tested": "; ".join(self.untested),
        }
        lines = [f"{title}: {text}." for title, text in lists.items() if text]
        return [*lines, f"Larger cohorts were left out, as {self.limit}."] if self.limit else lines


def coverage_of(cases: set[Case], extras: tuple[str, ...], *, no_gradient: bool, limit: str | None) -> Coverage:
    seen: dict[str, list[NDArray[Any]]] = {}
    for case in cases:
        own = {"rows": np.array([len(case)])}
        if case.values.ndim == 2:
            own["columns"] = np.array(case.values.shape[1:])
        own |= {name: array.ravel() for name, array in case.arrays.items() if name not in ("event", "entry")}
        if case.strata is not None:
            own["strata"] = np.array([len(np.unique(case.strata))])
        for name, array in own.items():
            seen.setdefault(name, []).append(array)
    joined = {name: np.concatenate(arrays) for name, arrays in seen.items()}
    traits = frozenset[Trait]().union(*(case.traits for case in cases)) - {Trait.MANY_ROWS}
    untested = [words for name, words in EXTRA_NAMES.items() if name not in extras]
    return Coverage(
        ranges={name: (array.min().item(), array.max().item()) for name, array in joined.items()},
        difficulties=[trait.value for trait in Trait if trait in traits],
        untested=untested + ["weights of 0"] * ("weights" in extras) + ["a gradient"] * no_gradient,
        limit=limit,
    )
