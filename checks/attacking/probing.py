"""Attack a typed bound, or a claim without some of its hypotheses."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ...cohorts.support.errors import InputError
from ...theory.claim import Claim
from ...theory.claims import CLAIMS
from ...theory.reference.measure import screened
from ..catalogue import find_claim, own_claims
from ..verdict import Status, judge
from . import fuzzing
from .coverage import Coverage
from .families import Needs
from .search import Finding, related_starts, search, tightest_of
from .simplify import simplify
from .witness import Witness, variant

BUDGET = 16_000
RANDOM_INSTANCES = 160


@dataclass(frozen=True)
class Probe:
    """`witness` is the counterexample or else the tightest instance, as JSON that `coxcert replay` reads.

    `tightness` is its ratio. `undefined` counts the random admissible instances on which the bound has no value.
    `coverage` has each quantity's least and largest value on the admissible instances that were tried.
    """

    refuted: bool
    tightness: float | None
    witness: dict[str, Any] | None
    undefined: int = 0
    coverage: dict[str, list[float]] = field(default_factory=dict)


def probe(
    claim: str,
    bound: str | None = None,
    drop: Sequence[str] | str = (),
    *,
    seed: int = 0,
    budget: int | None = None,
    claims: str | PathLike[str] | None = None,
) -> Probe:
    """Search for a counterexample to `claim` with the right side `bound`, and without the hypotheses in `drop`.

    `budget` counts evaluations, and `claims` is a file of your own. Raises ValueError for an unknown claim, hypothesis
    or symbol, and for a bound outside the whitelist.
    """
    record = find_claim(claim, CLAIMS | own_claims(None if claims is None else Path(claims)))
    return probe_record(record, bound, (drop,) if isinstance(drop, str) else tuple(drop), seed, budget)


def probe_record(claim: Claim, bound: str | None, drop: tuple[str, ...], seed: int, budget: int | None) -> Probe:
    if budget is not None and not budget >= 0:
        raise InputError(f"The budget counts evaluations, so it cannot be {budget}.")
    target = variant(claim, bound, drop)
    coverage, starts = Coverage(target), related_starts(claim)
    found = search(target, 0, seed, starts=starts, original=claim, coverage=coverage)

    pool = [] if found.refuted else [screened(instance) for instance in fuzzing.draw(claim, RANDOM_INSTANCES, seed)]
    verdicts = {known: judge(target, known) for known in pool}
    statuses = {known: verdict.status for known, verdict in verdicts.items()}
    undefined = sum(status is Status.UNDECIDED for status in statuses.values())
    if pool and undefined == len(pool):
        raise InputError(
            f"The bound '{bound or claim.rhs}' has no value on any instance: "
            "look for a division by 0 or a log of a negative."
        )
    for known in (known for known in pool if statuses[known] in (Status.HOLDS, Status.VIOLATED)):
        coverage.add(known)
    if violations := [known.instance for known in pool if statuses[known] is Status.VIOLATED]:
        found = Finding(True, None, min(violations, key=lambda instance: len(repr(instance))))
    elif not found.refuted and target.statement.rel_op == "==" and not drop:
        found = Finding(False, 1.0, None)
    elif not found.refuted:
        found = search(
            target, BUDGET if budget is None else budget, seed, starts=starts, original=claim, coverage=coverage
        )
        found = tightest_of(target, verdicts, found)
    if not coverage.ranges:
        raise InputError(f"No instance met the hypotheses of {claim.id}, so nothing was tested. Can they all hold?")

    if found.instance is None:
        return Probe(False, found.ratio, None, undefined, coverage.to_json())
    instance = simplify(target, found, Needs.of(target, claim), seed) if found.refuted else found.instance
    ratio = judge(target, instance).ratio if found.refuted else found.ratio
    witness = Witness(claim.id, instance, bound, drop).to_json()
    return Probe(found.refuted, ratio, witness, undefined, coverage.to_json())
