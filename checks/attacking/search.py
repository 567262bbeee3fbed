"""The adversarial search: maximise left side / right side in floats over the families, and confirm with mpmath."""

import json
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize

from ...theory.arithmetic import FLOAT_DIGITS
from ...theory.claim import Claim
from ...theory.expressions import quantity_names
from ...theory.instances import Instance
from ...theory.reference.measure import measure
from ..verdict import Status, confirmed_ratio, judge, sides
from .families import FAMILIES, Knobs

STARTS_FILE = Path(__file__).with_name("starts.json")
UNUSABLE = -3.0
# In float evaluations: what one confirmation costs, and one evaluation that has to find minimisers.
CONFIRMATION_COST = 10
MINIMISER_COST = {"cox-box": 4, "cox-fit": 3, "mixture": 2}
NICHES_PER_E_FOLD = 12
ROUNDS = (0.1, 0.3, 0.6)


class Start(NamedTuple):
    family: str
    point: tuple[float, ...]


@dataclass(frozen=True)
class Finding:
    """The best instance found. `ratio` is confirmed at twice the working digits, and so is a violation."""

    refuted: bool = False
    ratio: float | None = None
    instance: Instance | None = None
    start: Start | None = None


class _Finished(Exception):
    pass


@cache
def saved_starts() -> dict[str, dict[str, Start]]:
    """By claim and then by target: points where earlier searches ended. They carry no result."""
    stored = json.loads(STARTS_FILE.read_text(encoding="utf-8"))
    return {
        claim: {target: Start(family, tuple(point)) for target, (family, point) in targets.items()}
        for claim, targets in stored.items()
    }


def float_score(claim: Claim, instance: Instance) -> float:
    """The ratio where the hypotheses hold; below -1 elsewhere, and the lower the further they are from holding."""
    measures = measure(instance, FLOAT_DIGITS)
    for condition in claim.hypotheses.values():
        compared = sides(condition, measures)
        # Keep clear of the boundary, or the best points would turn out inadmissible at 50 digits.
        if not compared.satisfied or 0 < abs(compared.excess) < 100 * compared.allowance:
            return -1.5 - float(compared.excess) / (float(abs(compared.small) + abs(compared.large)) or 1.0)
    compared = sides(claim.statement, measures)
    if compared.operator == "==" or compared.ratio is None:
        return 0.0 if compared.satisfied else 1 + float(compared.excess / (abs(compared.small) + abs(compared.large)))
    return max(compared.ratio, -1.0)


def _niches(claim: Claim, instance: Instance) -> list[tuple[str, int]]:
    """A bin for each quantity in the bound, finest near 1.

    Keeping the best point of every bin follows the ratio along each quantity's whole range, so that a bound which
    fails only in a narrow band is found even when it is nearly attained elsewhere.
    """
    measures = measure(instance, FLOAT_DIGITS)
    sizes = {name: abs(float(getattr(measures, name))) for name in sorted(quantity_names(claim.rhs))}
    return [(name, round(NICHES_PER_E_FOLD * math.asinh(math.log(size)))) for name, size in sizes.items() if size > 0]


class _Search:
    def __init__(self, claim: Claim, seed: int, deadline: float) -> None:
        self.claim, self.deadline = claim, deadline
        self.families = FAMILIES[claim.setting]
        self.rng = np.random.default_rng(seed)
        self.scores: dict[Start, float] = {}
        self.elites: dict[str, dict[tuple[str, int], Start]] = {family: {} for family in self.families}
        self.violation: Finding | None = None
        self.budget = np.inf

    def build(self, start: Start) -> Instance:
        return self.families[start.family](Knobs(start.point), self.claim)

    def score(self, start: Start) -> float:
        if self.budget <= 0 or time.monotonic() > self.deadline:
            raise _Finished
        self.budget -= MINIMISER_COST.get(self.claim.setting, 1)
        if start not in self.scores:
            self.scores[start], niches = self._fresh_score(start)
            elites = self.elites[start.family]
            for niche in niches if self.scores[start] > 0 else ():
                elites[niche] = max(elites.get(niche, start), start, key=self.scores.__getitem__)
        return self.scores[start]

    def _fresh_score(self, start: Start) -> tuple[float, list[tuple[str, int]]]:
        try:
            with np.errstate(all="raise", under="ignore"):
                instance = self.build(start)
                score = float_score(self.claim, instance)
                niches = _niches(self.claim, instance) if score > 0 else []
        except (ArithmeticError, ValueError):
            return UNUSABLE, []
        if not score > 1:
            return UNUSABLE if math.isnan(score) else score, niches
        # Left alone, the optimiser would climb on rounding errors.
        self.budget -= CONFIRMATION_COST
        verdict = judge(self.claim, instance)
        if verdict.status is Status.VIOLATED:
            self.violation = Finding(True, verdict.ratio, instance, start)
            raise _Finished
        return min(verdict.ratio or 0.0, 1.0) if verdict.sides else -1.0, niches

    def ranked(self, family: str | None = None) -> list[Start]:
        return sorted((s for s in self.scores if family in (None, s.family)), key=self.scores.__getitem__, reverse=True)

    def dimension(self, family: str) -> int:
        counts = []
        for position in (0.2, 0.5, 0.8):
            knobs = Knobs([position] * 30)
            with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
                self.families[family](knobs, self.claim)
            counts.append(knobs.used)
        return max(counts)

    def improve(self, family: str, budget: float) -> None:
        """Differential evolution, then mutations of the niches' best points, then Nelder-Mead from the very best."""
        size = self.dimension(family)
        bounds = [(0.0, 1.0)] * size

        def loss(point: np.ndarray) -> float:
            return -self.score(Start(family, tuple(point.round(7).tolist())))

        def best(count: int) -> list[list[float]]:
            return [[*start.point, *[0.5] * size][:size] for start in self.ranked(family)[:count]]

        population = np.vstack([np.reshape(best(2), (-1, size)), self.rng.random((10 + 2 * size, size))])
        self.budget = 0.4 * budget
        with suppress(_Finished):
            differential_evolution(loss, bounds, init=population, maxiter=10**6, tol=0, polish=False, seed=self.rng)
        self.budget = 0.35 * budget
        with suppress(_Finished):
            while self.violation is None and (elites := list(self.elites[family].values())):
                parent = np.array([*elites[self.rng.integers(len(elites))].point, *[0.5] * size][:size])
                moved = self.rng.random(size) < 0.5
                loss(
                    np.clip(parent + moved * 10 ** self.rng.uniform(-2.5, -0.7) * self.rng.standard_normal(size), 0, 1)
                )
        self.budget = 0.25 * budget
        with suppress(_Finished):
            while self.violation is None and self.ranked(family):
                centre = np.array(best(1)[0])
                spread = 10 ** self.rng.uniform(-2.5, -0.7) * self.rng.standard_normal((size, size))
                simplex = np.clip(np.vstack([centre, centre + spread]), 0, 1)
                options = {"initial_simplex": simplex, "adaptive": True, "xatol": 1e-5, "fatol": 1e-7}
                minimize(loss, centre, method="Nelder-Mead", bounds=bounds, options=options)

    def best_confirmed(self) -> Finding:
        found = Finding()
        ranked = self.ranked()
        # The best floats can be a cluster of rounding artefacts, so the strides grow.
        for start in ranked[:8] + [ranked[2**power] for power in range(3, (len(ranked) - 1).bit_length())]:
            if self.scores[start] <= (found.ratio if found.ratio is not None else -1.0) + 1e-7:
                break
            instance = self.build(start)
            ratio = (
                confirmed_ratio(self.claim, instance) if judge(self.claim, instance).status is Status.HOLDS else None
            )
            if ratio is not None and (found.ratio is None or ratio > found.ratio):
                found = Finding(False, ratio, instance, start)
        return found


def search(
    claim: Claim, budget: int, seed: int = 0, *, starts: list[Start] | None = None, seconds: float = np.inf
) -> Finding:
    """Look for a violation, or else for the largest ratio, in about `budget` evaluations beyond the starts.

    The starts default to those saved for this claim.
    """
    state = _Search(claim, seed, time.monotonic() + seconds)
    known = list(saved_starts().get(claim.id, {}).values()) if starts is None else starts
    order = list(state.families)
    with suppress(_Finished):
        for start in sorted((start for start in known if start.family in order), key=lambda s: order.index(s.family)):
            state.score(start)
    for share in ROUNDS if budget else ():
        if share == ROUNDS[-1]:
            order = list(dict.fromkeys(start.family for start in state.ranked()))[:2]
        for family in order:
            if state.violation is None:
                state.improve(family, share * budget / len(order))
    return state.violation or state.best_confirmed()
