"""Attack a typed bound, or a claim without some of its hypotheses."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...cohorts.errors import InputError
from ...theory.claims import CLAIMS
from ..verdict import Status, judge
from . import fuzzing
from .search import Finding, saved_starts, search
from .simplify import simplify
from .witness import Witness, variant

BUDGET = 24_000
RANDOM_INSTANCES = 100
# On a slow machine the search ends here instead, so that the answer comes within half a minute.
SEARCH_SECONDS = 19


@dataclass(frozen=True)
class Probe:
    """`witness` is the counterexample or else the tightest instance, as JSON that `coxcert replay` reads.

    `undefined` counts the random admissible instances on which the bound has no value.
    """

    refuted: bool
    tightness: float | None
    witness: dict[str, Any] | None
    undefined: int = 0


def probe(claim: str, bound: str | None = None, drop: Sequence[str] | str = (), *, seed: int = 0) -> Probe:
    """Search for a counterexample to `claim` with the right side `bound`, and without the hypotheses in `drop`.

    Raises ValueError for an unknown claim, hypothesis or symbol, and for a bound outside the whitelist.
    """
    deadline = time.monotonic() + SEARCH_SECONDS
    dropped = (drop,) if isinstance(drop, str) else tuple(drop)
    target = variant(claim, bound, dropped)
    related = sorted(
        (other for other in CLAIMS if CLAIMS[other].setting == target.setting), key=lambda other: other != claim
    )
    starts = [start for other in related for start in saved_starts().get(other, {}).values()]
    is_identity = target.statement.rel_op == "=="
    found = Finding() if is_identity and not dropped else search(target, 0, seed, starts=starts)

    pool = [] if found.refuted else fuzzing.draw(CLAIMS[claim], RANDOM_INSTANCES, seed)
    verdicts = {instance: judge(target, instance) for instance in pool}
    undefined = sum(verdict.status is Status.UNDECIDED for verdict in verdicts.values())
    if pool and undefined == len(pool):
        raise InputError(
            f"The bound '{bound}' has no value on any instance: look for a division by 0 or a log of a negative."
        )
    violations = [instance for instance in pool if verdicts[instance].status is Status.VIOLATED]
    if violations:
        found = Finding(True, None, min(violations, key=lambda instance: len(repr(instance))))
    elif is_identity and not dropped:
        found = Finding(False, 1.0, None)
    elif not found.refuted:
        found = search(target, BUDGET, seed, starts=starts, seconds=deadline - time.monotonic())

    if found.instance is None:
        return Probe(False, found.ratio, None, undefined)
    instance = simplify(target, found, seed) if found.refuted else found.instance
    ratio = judge(target, instance).ratio if found.refuted else found.ratio
    return Probe(found.refuted, ratio, Witness(claim, instance, bound, dropped).to_json(), undefined)
