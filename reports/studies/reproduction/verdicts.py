"""A verdict on each empirical claim of the paper, with a bootstrap over our ten seeds."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....solver.numerics.arrays import Floats
from ...document import Json
from .tables import attainment_costs, metric, terminal_gaps

RESAMPLES = 4000
REPRODUCED, NOISE, NOT_REPRODUCED = "reproduced", "within seed noise", "not reproduced"
# The seeds on which the softplus method beats BigSurv, from the paper's Appendix on additional results.
PAPER_WINS = {"independent-100k": 8}


def bootstrap(values: Floats, statistic: Callable[..., Any], rng: np.random.Generator) -> Floats:
    """The statistic of the seeds as they are, and then of each resample."""
    draws = rng.integers(len(values), size=(RESAMPLES, len(values)))
    return np.asarray(statistic(np.vstack([values, values[draws]]), axis=1))


def _row(values: Floats, paper: float | None, verdict: str) -> Json:
    return {"ours": float(values[0]), "interval": _interval(values), "paper": paper, "verdict": verdict}


def _interval(values: Floats) -> list[float]:
    return [float(end) for end in np.quantile(values[1:], (0.025, 0.975), method="nearest")]


def ordering(margins: Floats, paper: float, tie: float = 0.0) -> Json:
    """The paper says that the margin exceeds `tie`. That is reproduced if it does all over the interval."""
    low, high = _interval(margins)
    return _row(margins, paper, REPRODUCED if low > tie else NOT_REPRODUCED if high < tie else NOISE)


def figure(values: Floats, paper: float) -> Json:
    """A positive number. The paper's has seed noise too, so the difference is sqrt(2) times as spread as ours."""
    with np.errstate(all="ignore"):
        low, high = np.log(np.array(_interval(values)) / values[0])
        difference = np.log(paper / values[0])
    inside = [scale * low <= difference <= scale * high for scale in (1, np.sqrt(2))]
    return _row(values, paper, REPRODUCED if inside[0] else NOISE if inside[1] else NOT_REPRODUCED)


def count(hits: Any, paper: int, rng: np.random.Generator) -> Json:
    """A bootstrap of ten hits in ten has no width, so a differing count is judged by Fisher's exact test."""
    # It would take a third of the start of `verify`, during which only one core works.
    from scipy.stats import fisher_exact

    ours, runs = int(np.sum(hits)), len(hits)
    compatible = fisher_exact([[ours, runs - ours], [paper, runs - paper]]).pvalue >= 0.05
    return _row(
        bootstrap(hits, np.sum, rng), paper, REPRODUCED if ours == paper else NOISE if compatible else NOT_REPRODUCED
    )


def _claims(name: str, study: Json) -> Iterator[tuple[str, str, str, Json]]:
    """The claim, what is measured for it, a detail of this data set, and the verdict."""
    rng, paper = np.random.default_rng(0), study["paper"]
    runs = {method: study["runs"][method] for method in paper["median_gap"]}
    baselines = [method for method in runs if method != "softplus"]
    gaps = {method: bootstrap(terminal_gaps(own), np.median, rng) for method, own in runs.items()}

    def lead(winner: str, rivals: list[str]) -> Json:
        ours, theirs = (
            np.min([table[rival] for rival in rivals], axis=0) / table[winner] for table in (gaps, paper["median_gap"])
        )
        return ordering(ours, float(theirs), tie=1)

    yield (
        "The softplus method has the lowest median gap",
        "best baseline's gap ÷ its own",
        "",
        lead("softplus", baselines),
    )
    yield (
        "BigSurv is the closest baseline",
        "next baseline's gap ÷ BigSurv's",
        "",
        lead("bigsurv", [m for m in baselines if m != "bigsurv"]),
    )
    ratio = paper["median_gap"]["bigsurv"] / paper["median_gap"]["softplus"]
    yield (
        "BigSurv is 1.22 to 26.15 times worse, as published for each set",
        "ratio of median gaps",
        "",
        figure(gaps["bigsurv"] / gaps["softplus"], ratio),
    )
    wins = terminal_gaps(runs["softplus"]) < terminal_gaps(runs["bigsurv"])
    yield "It beats BigSurv seed by seed", "seeds of ten", "", count(wins, PAPER_WINS.get(name, 10), rng)

    for claim, threshold, column, methods in (
        ("It attains 1e-5 as often as published", 1e-5, 1, ["softplus"]),
        ("No baseline attains 1e-5", 1e-5, 1, baselines),
        ("It and BigSurv attain 1e-3 in every run", 1e-3, 0, ["softplus", "bigsurv"]),
        ("No method attains 1e-7", 1e-7, None, list(runs)),
    ):
        hits = np.concatenate([np.isfinite(attainment_costs(runs[method], threshold)) for method in methods])
        published = 0 if column is None else sum(paper["attainment"][method][column][0] for method in methods)
        yield claim, f"attaining runs of {len(hits)}", "", count(hits, published, rng)

    faster, slower = sorted(("softplus", "bigsurv"), key=lambda method: paper["attainment"][method][0][1])
    costs = {method: bootstrap(attainment_costs(runs[method], 1e-3), np.median, rng) for method in (faster, slower)}
    published = paper["attainment"][slower][0][1] / paper["attainment"][faster][0][1]
    with np.errstate(invalid="ignore"):
        margins = np.nan_to_num(costs[slower] / costs[faster], nan=1.0)
    yield (
        "Which of the two needs less work for 1e-3",
        "the other's median work ÷ its own",
        faster,
        ordering(margins, published, tie=1),
    )

    for claim, key, sign in (
        ("Which has the lowest mean test loss", "loss", 1),
        ("Which has the highest mean test C-index", "concordance", -1),
    ):
        means = {method: sign * bootstrap(metric(own, "test", key), np.mean, rng) for method, own in runs.items()}
        theirs = {method: sign * paper["test"][method][key][0] for method in runs}
        best, *others = sorted(theirs, key=theirs.__getitem__)
        margins = np.min([means[other] for other in others], axis=0) - means[best]
        yield claim, "its lead over the best of the others", best, ordering(margins, theirs[others[0]] - theirs[best])

    ours, published = (table["events_train"] / table["groups"] for table in (study, paper))
    yield (
        "Grouping cuts the shifts by the published factors",
        "events ÷ groups",
        "",
        figure(np.full(2, ours), published),
    )
    for method in runs:
        yield (
            "The table of median terminal gaps",
            "median gap",
            method,
            figure(gaps[method], paper["median_gap"][method]),
        )


def verdicts(studies: Json) -> list[Json]:
    """Each claim with a row for each data set. Its own verdict is the worst of its rows'."""
    claims: dict[str, Json] = {}
    for name, study in studies.items():
        for claim, measure, method, row in _claims(name, study):
            claims.setdefault(claim, {"claim": claim, "measure": measure, "rows": []})["rows"].append(
                {"dataset": name, "method": method, **row}
            )
    order = (REPRODUCED, NOISE, NOT_REPRODUCED)
    return [
        entry | {"verdict": max((row["verdict"] for row in entry["rows"]), key=order.index)}
        for entry in claims.values()
    ]
