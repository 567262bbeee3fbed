"""The study behind `coxcert verify`: every claim, the solver against the reference, and the paper's data sets."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..checks.agreement import check_agreement
from ..checks.fuzzing import generator_key
from ..checks.runner import FULL, QUICK, Effort, check_claim
from ..checks.witness import find_claim
from ..cohorts import datasets
from ..theory.claims import CLAIMS
from .diagnostics import study_dataset
from .document import Json, header, published
from .parallel import Progress, run_all, silent

TOLERANCES = {
    "n_train": 0,
    "d": 0,
    "events_train": 0,
    "groups": 0,
    "reference_loss": 1e-10,
    "delta_slope": 0.002,
    "rho_slope": 0.002,
}
QUICK_STAND_INS = ("correlated-100k", "independent-100k")


def verify(claim_ids: Sequence[str] = (), *, quick: bool = False, seed: int = 0, progress: Progress = silent) -> Json:
    """With `claim_ids`, those claims alone are checked, and no data set."""
    chosen = [find_claim(claim_id).id for claim_id in dict.fromkeys(claim_ids)] or list(CLAIMS)
    effort = QUICK if quick else FULL
    names, left_out = (
        ([], ["The data sets and the other claims were left out by --claim."]) if claim_ids else _datasets(quick)
    )

    # Claims that share instances go to one worker, which measures them once. The longest tasks start first.
    batches: dict[object, list[str]] = {}
    for claim_id in chosen:
        batches.setdefault(generator_key(CLAIMS[claim_id]), []).append(claim_id)
    tasks: dict[str, Callable[[], Any]] = {
        name: partial(study_dataset, name) for name in sorted(names, key=lambda name: name != "correlated-1m")
    }
    claim_tasks = {", ".join(batch): partial(_check_claims, batch, seed, effort) for batch in batches.values()}
    tasks |= claim_tasks
    if not claim_ids:
        tasks["solver against reference"] = partial(check_agreement, effort.instances, seed)

    finished: Json = {}
    progress("starting", 0, len(tasks))
    for label, result in run_all(tasks):
        finished[label] = result
        progress(label, len(finished), len(tasks))
    entries = {entry["id"]: entry for label in claim_tasks for entry in finished[label]}
    studies = {name: finished[name] for name in names}
    return {
        **header("verify", seed, ("sympy", "mpmath", "python-flint", "hypothesis")),
        "quick": quick,
        "left_out": left_out,
        "claims": [entries[claim_id] for claim_id in chosen],
        "agreement": finished.get("solver against reference"),
        "datasets": studies,
        "comparison": compare_with_paper(studies),
    }


def passed(results: Json) -> bool:
    sound = all(claim["evidence"] not in ("refuted", "undecided") for claim in results["claims"])
    return sound and (results["agreement"] is None or results["agreement"]["agrees"])


def _check_claims(claim_ids: list[str], seed: int, effort: Effort) -> list[Json]:
    return [check_claim(CLAIMS[claim_id], seed, effort) for claim_id in claim_ids]


def _datasets(quick: bool) -> tuple[list[str], list[str]]:
    """The data sets to study, and a sentence for each reason to leave some out."""
    missing = [name for name in datasets.TITLES if not datasets.available(name)]
    names = [name for name in datasets.TITLES if name not in missing]
    reasons = [f"{_titles(missing)} were left out. {datasets.DATA_REMEDY}"] if missing else []
    if quick:
        kept = QUICK_STAND_INS if missing else tuple(datasets.REAL)
        skipped = _titles([name for name in names if name not in kept])
        reasons.append(
            f"--quick uses fewer instances, no fresh search, and leaves out {skipped}. Run without it for all."
        )
        names = list(kept)
    return names, reasons


def _titles(names: list[str]) -> str:
    *others, last = (datasets.TITLES[name] for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def compare_with_paper(studies: Json) -> Json:
    paper = published()
    figures = {
        name: {
            key: {
                "paper": paper["datasets"][name][key],
                "matches": abs(study[key] - paper["datasets"][name][key]) <= limit,
            }
            for key, limit in TOLERANCES.items()
        }
        for name, study in studies.items()
    }
    conditions = {}
    for kind, counts in paper["conditions_hold"].items():
        flags = [
            p["hypotheses_hold"] for study in studies.values() for v in study["vectors"] for p in v[kind]["points"]
        ]
        ours = [sum(flags), len(flags)]
        conditions[kind] = {"ours": ours, "paper": counts, "matches": ours == counts if ours[1] == counts[1] else None}
    return {"tolerances": TOLERANCES, "figures": figures, "conditions_hold": conditions}
