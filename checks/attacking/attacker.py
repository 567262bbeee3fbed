"""The attacks on one claim and its mutants, which share their instances."""

from contextlib import suppress
from enum import StrEnum

import sympy as sp

from ...theory.claim import Claim, Mutant, relation
from ...theory.instances import Instance
from ...theory.reference.measure import Screened
from ..verdict import Status, compare, judge, sides, unmet_hypotheses
from .coverage import Coverage
from .families import Needs
from .search import Finding, Start, build, related_starts, saved_starts, search


class Fate(StrEnum):
    """What became of a generated mutant. The last two were put to no test, and show no slack."""

    REFUTED = "refuted"
    SURVIVED = "survived"
    NOT_STRICTER = "not stricter"
    UNDEFINED = "undefined"


def violation(claim: Claim, instance: Instance) -> Finding:
    verdict = judge(claim, instance)
    return Finding(verdict.status is Status.VIOLATED, verdict.ratio, instance)


def is_stricter(claim: Claim, rhs: sp.Expr, known: object) -> bool:
    """Whether this right side asks more of the instance than the claim's own."""
    operator = {"<": "<=", ">": ">="}.get(claim.statement.rel_op, claim.statement.rel_op)
    return not sides(relation(claim.rhs, operator, rhs), known).satisfied


class Attacker:
    """`pool` holds admissible instances. A claim with no saved starts borrows those of its setting."""

    def __init__(self, claim: Claim, pool: list[Screened], seed: int) -> None:
        self.claim, self.pool, self.seed = claim, pool, seed
        self.starts: list[Start] = list(saved_starts().get(claim.id, {}).values()) or related_starts(claim)
        self.coverage, self._endings = Coverage(claim), list[Instance]()
        for known in pool:
            self.coverage.add(known)

    def tightest(self, budget: int) -> Finding:
        """An identity has no ratio to climb, so only its starts are tried."""
        is_identity = self.claim.statement.rel_op == "=="
        found = search(self.claim, 0 if is_identity else budget, self.seed, starts=self.starts, coverage=self.coverage)
        self.starts += [found.start] if found.start else []
        return Finding() if is_identity and not found.refuted else found

    def search(self, mutant: Mutant, budget: int) -> Finding:
        found = search(self.claim.mutated(mutant), budget, self.seed, starts=self.starts, original=self.claim)
        self._endings += [found.instance] if found.instance else []
        return found

    def stumbled_on(self) -> Finding | None:
        """Where a search against a mutant ended, the claim itself may fail too."""
        return next((found for one in self._endings if (found := violation(self.claim, one)).refuted), None)

    def attack(self, mutant: Mutant, budget: int) -> Finding:
        """Try the starts, then the drawn instances, and search only if both fail."""
        mutated, found = self.claim.mutated(mutant), self.search(mutant, 0)
        for known in () if found.refuted or mutant.rhs is None else self.pool:
            if compare(mutated.statement, known).status is Status.VIOLATED:
                return violation(mutated, known.instance)
        return found if found.refuted or not budget else self.search(mutant, budget)

    def fate(self, rhs: sp.Expr, budget: int) -> tuple[Fate, float | None]:
        """Of a generated mutant, with its largest ratio."""
        found = self.attack(Mutant(rhs=rhs), 0)
        fate = Fate.REFUTED if found.refuted else self._standing(rhs)
        if budget and fate in (Fate.SURVIVED, Fate.NOT_STRICTER):
            found = self.search(Mutant(rhs=rhs), budget)
            self.starts += [found.start] if found.start else []
            fate = Fate.REFUTED if found.refuted else self._standing(rhs)
        return fate, found.ratio if fate in (Fate.REFUTED, Fate.SURVIVED) else None

    def _standing(self, rhs: sp.Expr) -> Fate:
        fate, needs = Fate.UNDEFINED, Needs.of(self.claim)
        for known in (*self.pool, *filter(None, (build(start, needs) for start in self.starts))):
            with suppress(ArithmeticError):
                if not unmet_hypotheses(self.claim, known):
                    if is_stricter(self.claim, rhs, known):
                        return Fate.SURVIVED
                    fate = Fate.NOT_STRICTER
        return fate
