"""A Cox instance's risk sets, groups, objectives and data constants, from their definitions.

On a single point kappa, L_q and nu are exact. On a box they are bounds that hold on all of it: if the differences
between predictors move by at most s, no normalised risk weight changes by more than the factor exp(s).
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals
from ..instances import CoxInstance
from .law import Law, Shifted
from .method_measures import MethodMeasures, Sample
from .model import Atoms, Model, Objective


class RiskSet(NamedTuple):
    """One failure time: the rows at risk, the rows that fail, and the numbers of subjects in them."""

    members: list[int]
    failing: list[int]
    size: int
    failures: int


def risk_sets(instance: CoxInstance) -> list[RiskSet]:
    rows, found = instance.rows, []
    for time in sorted({row.time for row in rows if row.event}):
        members = [j for j, row in enumerate(rows) if row.time >= time]
        failing = [j for j, row in enumerate(rows) if row.time == time and row.event]
        found.append(RiskSet(members, failing, *(sum(rows[j].count for j in part) for part in (members, failing))))
    return found


def partition(sets: list[RiskSet], delta: Fraction) -> list[list[int]]:
    groups = [[0]]
    for index, risk in enumerate(sets[1:], start=1):
        if sets[groups[-1][0]].size <= (1 + delta) * risk.size:
            groups[-1].append(index)
        else:
            groups.append([index])
    return groups


def group_laws(instance: CoxInstance) -> list[tuple[Fraction, dict[int, Fraction]]]:
    """For each group, p_k and the chance of each row when an event and then a subject at risk are drawn."""
    sets = risk_sets(instance)
    laws = []
    for group in partition(sets, instance.delta):
        events = sum(sets[i].failures for i in group)
        chance = dict.fromkeys(sets[group[0]].members, Fraction(0))
        for risk in (sets[i] for i in group):
            for j in risk.members:
                chance[j] += Fraction(risk.failures * instance.rows[j].count, events * risk.size)
        laws.append((Fraction(events, sum(risk.failures for risk in sets)), chance))
    return laws


class CoxConstants(MethodMeasures):
    def __init__(self, instance: CoxInstance, math: Arithmetic) -> None:
        super().__init__(instance, instance.beta, math)
        self.instance = instance
        self.sets = risk_sets(instance)
        self.x = math.array([row.x for row in instance.rows])
        self.counts = math.array([row.count for row in instance.rows])
        self.delta, self.q, self.r = instance.delta, instance.q, instance.delta / (1 + instance.delta)
        self.N = sum(row.count for row in instance.rows)
        self.m = sum(risk.failures for risk in self.sets)
        self.failure_times = len(self.sets)
        self.c = Fraction(self.sets[-1].size, self.N)

    def at_precision(self, math: Arithmetic) -> Self:
        return type(self)(self.instance, math)

    @cached_property
    def groups(self) -> list[list[int]]:
        return partition(self.sets, self.delta)

    @cached_property
    def exact_model(self) -> Model:
        event_mean = sum(self.counts[risk.failing] @ self.x[risk.failing] for risk in self.sets) / self.m
        weights = self.math.array([risk.failures for risk in self.sets]) / self.m
        atoms = [Atoms(self.counts[risk.members] / risk.size, self.x[risk.members]) for risk in self.sets]
        return Model(self.math, -np.asarray(event_mean), self.ridge, weights, atoms)

    @cached_property
    def model(self) -> Model:
        laws = group_laws(self.instance)
        atoms = [Atoms(self.math.array(list(chance.values())), self.x[list(chance)]) for _, chance in laws]
        return replace(self.exact_model, weights=self.math.array([weight for weight, _ in laws]), atoms=atoms)

    @cached_property
    def exact(self) -> Objective[Law]:
        return self.exact_model.exact(self.theta)

    def samples(self, point: Objective[Shifted]) -> Iterator[Sample]:
        """Every triple of a group, an event and a subject (eq:main-beta-update)."""
        for k, (group, term) in enumerate(zip(self.groups, point.terms, strict=True)):
            importance = self.K * self.model.weights[k]
            events = sum(self.sets[i].failures for i in group)
            weights = dict(zip(self.sets[group[0]].members, term.weights, strict=True))
            for risk in (self.sets[i] for i in group):
                for i, j in ((i, j) for i in risk.failing for j in risk.members):
                    probability = self.counts[i] * self.counts[j] / (self.K * events * risk.size)
                    gradient = point.theta * self.ridge + (self.x[j] * weights[j] - self.x[i]) * importance
                    yield Sample(probability, k, gradient, importance * (1 - weights[j]))

    # The constants.

    @cached_property
    def X(self) -> Real:
        return max(map(self.math.norm, self.x))

    @cached_property
    def M(self) -> Real:
        return (abs(self.x @ (self.upper + self.lower)) + abs(self.x) @ (self.upper - self.lower)).max() / 2

    @property
    def loss_bound(self) -> Real:
        return self.M

    @property
    def B_0(self) -> Real:
        return self.math.norm(np.maximum(abs(self.lower), abs(self.upper)))

    @property
    def diameter(self) -> Real:
        return self.math.norm(self.upper - self.lower)

    @cached_property
    def _growth(self) -> Real:
        return self.math.exp(self.spread(self.x))

    @cached_property
    def kappa(self) -> Real:
        return self.exact.each("moment").max() * self._growth**2

    def _leavers(self, outer: int, inner: int) -> tuple[Reals, Reals]:
        """The Cox masses in the outer risk set, and the covariates, of the rows that the inner one lacks."""
        law = self.exact.terms[outer]
        staying = set(self.sets[inner].members)
        gone = np.array([j not in staying for j in self.sets[outer].members])
        return (law.probability * law.weights)[gone], law.slope[gone]

    @cached_property
    def L_raw(self) -> Real:
        ratios = [
            self._leavers(u, v)[0].sum() * outer.size / (outer.size - inner.size)
            for (u, outer), (v, inner) in combinations(enumerate(self.sets), 2)
            if inner.size >= self.q * outer.size
        ]
        return max(ratios, default=0) * self._growth

    @property
    def L_q(self) -> Real:
        return max(self.L_raw, self.math.number(1))

    @cached_property
    def nu_0(self) -> Real:
        least = self.math.eigenvalues(self.exact.average(self.exact.each("hessian")))[0]
        return least / self._growth if least > 1000 * self.math.eps * self.X**2 else self.math.number(0)

    @property
    def nu(self) -> Real:
        return self.nu_0 + self.ridge
