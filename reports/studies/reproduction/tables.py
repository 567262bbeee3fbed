"""The paper's tables, from the runs."""

import numpy as np

from ....solver.numerics.arrays import Floats
from ...document import Json

THRESHOLDS = (1e-3, 1e-5, 1e-7, 1e-9)
# The paper records a resolution of 1.2e-13 to 1.8e-13 for its gaps.
GAP_RESOLUTION = 2e-13


def terminal_gaps(runs: list[Json]) -> Floats:
    return np.array([np.inf if run["diverged"] else run["gap"][-1] for run in runs])


def attainment_costs(runs: list[Json], threshold: float) -> Floats:
    """The work at the first checkpoint after an update from which the gap stays within the threshold; else infinity."""

    def cost(run: Json) -> float:
        last_miss = max((index for index, gap in enumerate(run["gap"]) if gap + GAP_RESOLUTION > threshold), default=0)
        return np.inf if run["diverged"] or last_miss + 1 == len(run["gap"]) else float(run["work"][last_miss + 1])

    return np.array([cost(run) for run in runs])


def metric(runs: list[Json], part: str, name: str) -> Floats:
    return np.array([run[part][name] for run in runs])


def summarise(runs: dict[str, list[Json]]) -> Json:
    def attainment(own: list[Json], threshold: float) -> list[float | None]:
        costs = attainment_costs(own, threshold)
        reached = costs[np.isfinite(costs)]
        return [len(reached), float(np.median(reached)) if len(reached) else None]

    def spread(values: Floats) -> list[float | None]:
        return [float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else None]

    return {
        "median_gap": {method: float(np.median(terminal_gaps(own))) for method, own in runs.items()},
        "diverged": {method: sum(run["diverged"] for run in own) for method, own in runs.items()},
        "attainment": {
            method: [attainment(own, threshold) for threshold in THRESHOLDS] for method, own in runs.items()
        },
        **{
            part: {
                method: {name: spread(metric(own, part, name)) for name in ("loss", "concordance")}
                for method, own in runs.items()
            }
            for part in ("test", "validation")
        },
    }
