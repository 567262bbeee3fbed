"""The study behind `coxcert verify`: every claim, the solver against the reference, and the paper's data sets."""

import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...checks.agreement.with_reference import check_agreement
from ...checks.attacking.fuzzing import generator_key
from ...checks.attacking.search import MINIMISER_COST
from ...checks.catalogue import find_claim
from ...checks.proving import coq, formal
from ...checks.runner import FULL, LONG, QUICK, Effort, check_claim
from ...checks.simulating.runner import SCALES, company_of, describe_study, judge_simulated, run_studies
from ...cohorts import datasets
from ...theory.claim import Claim
from ...theory.claims import CLAIMS
from ..document import Json, header
from .diagnostics import study_dataset
from .notes import reviewer_notes
from .parallel import MAX_WORKERS, Progress, silent, started
from .published import published
from .reproduction.study import reproduce

TOLERANCES = {
    "n_train": 0,
    "d": 0,
    "events_train": 0,
    "groups": 0,
    "reference_loss": 1e-10,
    "delta_slope": 0.002,
    "rho_slope": 0.002,
}
AGREEMENT, BENCHMARK, PROOFS = "solver against reference", "the benchmark", "the proofs"
# Rough costs, in about seconds. The longest tasks start first, so that no core idles at the end.
LONG_TASKS = {
    "B.8/mean-square": 35,
    "correlated-1m": 18,
    "3.2/rate": 15,
    "4.3/": 12,
    "100k": 5,
    BENCHMARK: 15,
    AGREEMENT: 4,
}
PROOFS_COST = 45
QUICK_STAND_INS = ("correlated-100k", "independent-100k")


def verify(
    claim_ids: Sequence[str] = (),
    *,
    own: Mapping[str, Claim] | None = None,
    depth: str = "full",
    seed: int = 0,
    proofs: bool = False,
    experiments: bool = False,
    progress: Progress = silent,
) -> Json:
    """`depth` is "quick", "full" or "long". With `claim_ids`, those claims alone are checked, and no data set.

    `own` holds a user's claims, which are then the default. With `proofs`, Coq checks their proofs too. With
    `experiments`, the benchmark is run on the real cohorts.
    """
    own = dict(own or {})
    among, partial_run = CLAIMS | own, bool(claim_ids or own)
    chosen = [find_claim(claim_id, among).id for claim_id in dict.fromkeys(claim_ids)] or list(own or CLAIMS)
    if proofs:
        coq.require_coq()
    for name in datasets.REAL if experiments else ():
        datasets.require(name)
    names, left_out = _datasets(depth == "quick")
    if claim_ids:
        names, left_out = [], ["The data sets and the other claims were left out by --claim."]
    elif own:
        names, left_out = [], ["The paper's claims and data sets were left out by --claims."]

    # Claims that share instances or a simulation go to one worker, which computes them once.
    batches: dict[object, list[str]] = {}
    for claim_id in chosen:
        claim = among[claim_id]
        batches.setdefault(company_of(claim.study) if claim.study else generator_key(claim), []).append(claim_id)
    labels = {", ".join(batch): batch for batch in batches.values()}
    tasks: dict[str, Callable[[], Any]] = {
        label: partial(_check, batch, own, depth, seed) for label, batch in labels.items()
    }
    tasks |= {name: partial(study_dataset, name) for name in names}
    if not partial_run:
        tasks[AGREEMENT] = partial(check_agreement, _effort(depth).instances, seed)
    if experiments:
        tasks[BENCHMARK] = _benchmark
    costs: dict[str, float] = dict.fromkeys(tasks, 2) | {
        label: sum(_cost(among[one]) for one in batch) for label, batch in labels.items()
    }
    costs |= {label: cost for label in tasks for part, cost in LONG_TASKS.items() if part in label}

    in_coq = [CLAIMS[claim_id] for claim_id in chosen if proofs and claim_id not in own]
    done = dict.fromkeys([*tasks, PROOFS], 0.0)
    costs[PROOFS] = min(PROOFS_COST, 10 * len(in_coq))

    def advance(part: str, label: str = "", so_far: float = 1, total: float = 1) -> None:
        done[part] = costs[part] * so_far / total
        progress(label or part, sum(done.values()), sum(costs.values()))

    progress("starting", 0, sum(costs.values()))
    longest_first = dict(sorted(tasks.items(), key=lambda task: -costs[task[0]]))
    # A user's functions cannot be sent to another process.
    with started(longest_first, 1 if own else MAX_WORKERS, advance) as results:
        checked = formal.check(in_coq, partial(advance, PROOFS)) if in_coq else None
        finished = dict(results)
    entries = {entry["id"]: entry for label in labels for entry in finished[label]["claims"]}
    claims = [formal.with_proof(entries[claim_id], among[claim_id], checked) for claim_id in chosen]
    studies = {name: finished[name] for name in names}
    return {
        **header("verify", seed, ("sympy", "mpmath", "python-flint", "hypothesis")),
        "depth": depth,
        "left_out": left_out,
        "claims": claims,
        "trusted_definitions": formal.trusted_definitions(claims),
        "simulations": {name: study for label in labels for name, study in finished[label]["simulations"].items()},
        "agreement": finished.get(AGREEMENT),
        "datasets": studies,
        "comparison": compare_with_paper(studies),
        "experiments": finished.get(BENCHMARK),
        "notes": [] if partial_run else reviewer_notes(studies),
    }


def _benchmark() -> Json:
    """Of the runs only the gaps are kept: their times would make results.json differ from run to run."""
    with tempfile.TemporaryDirectory(prefix="coxcert-") as folder:
        whole = reproduce(list(datasets.REAL), Path(folder), curves=False)
    for study in whole["datasets"].values():
        study["runs"] = {
            method: [{key: run[key] for key in ("work", "gap")} for run in runs]
            for method, runs in study["runs"].items()
        }
    return {key: whole[key] for key in ("seeds", "methods", "added", "datasets", "verdicts")}


def passed(results: Json) -> bool:
    sound = all(claim["evidence"] not in ("refuted", "undecided") for claim in results["claims"])
    return sound and (results["agreement"] is None or results["agreement"]["agrees"])


def _cost(claim: Claim) -> float:
    """Each hypothesis gets a search of its own."""
    return (2 + len(claim.hypotheses)) * math.sqrt(MINIMISER_COST.get(claim.setting, 1)) / 2


def _effort(depth: str) -> Effort:
    return {"quick": QUICK, "full": FULL, "long": LONG}[depth]


def _check(claim_ids: list[str], own: dict[str, Claim], depth: str, seed: int) -> Json:
    among = CLAIMS | own
    claims, scale = [among[claim_id] for claim_id in claim_ids], SCALES[depth]
    if claims[0].study:
        studies = run_studies(tuple(dict.fromkeys(claim.study for claim in claims)), scale, seed)
        entries = [judge_simulated(claim, studies[claim.study]) for claim in claims]
        return {"claims": entries, "simulations": {name: describe_study(study) for name, study in studies.items()}}
    return {"claims": [check_claim(claim, seed, _effort(depth), among) for claim in claims], "simulations": {}}


def _datasets(quick: bool) -> tuple[list[str], list[str]]:
    """The data sets to study, and a sentence for each reason to leave some out."""
    missing = [name for name in datasets.TITLES if not datasets.available(name)]
    names = [name for name in datasets.TITLES if name not in missing]
    reasons = [f"{_titles(missing)} were left out. {datasets.DATA_REMEDY}"] if missing else []
    if quick:
        kept = QUICK_STAND_INS if missing else tuple(datasets.REAL)
        skipped = _titles([name for name in names if name not in kept])
        reasons.append(
            f"--quick uses fewer instances, short simulations and no fresh search, "
            f"and leaves out {skipped}. Run without it for all."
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
