"""A Cox instance's risk sets, groups, objectives and data constants, from their definitions.

On a single point kappa, L_q and nu are exact. On a box they are bounds that hold on all of it: if the differences
between predictors move by at most s, no normalised risk weight changes by more than the factor exp(s).
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ..arithmetic import Arithmetic, Real, Reals, square
from ..instances import CoxInstance
from .law import Law, Shifted
from .lazy import lazy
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
        if (sets[groups[-1][0]].size - risk.size) * delta.denominator <= delta.numerator * risk.size:
            groups[-1].append(index)
        else:
            groups.append([index])
    return groups


class CoxConstants(MethodMeasures):
    SETTINGS = (*MethodMeasures.SETTINGS, "delta", "q")
    DATA_ONLY = ("sets", "x", "counts", "exact_model", "exact", "X", "M", "_growth", "kappa", "L_raw", "nu_0")

    def __init__(self, instance: CoxInstance, math: Arithmetic) -> None:
        super().__init__(instance, instance.beta, math)
        self.instance = instance
        self.delta, self.q = instance.delta, instance.q

    def at_precision(self, math: Arithmetic) -> Self:
        return type(self)(self.instance, math)

    @lazy
    def sets(self) -> list[RiskSet]:
        return risk_sets(self.instance)

    @lazy
    def x(self) -> Reals:
        return self.math.array([row.x for row in self.instance.rows])

    @lazy
    def counts(self) -> Reals:
        return self.math.array([row.count for row in self.instance.rows])

    @lazy
    def groups(self) -> list[list[int]]:
        return partition(self.sets, self.delta)

    @lazy
    def exact_model(self) -> Model:
        event_mean = sum(self.counts[risk.failing] @ self.x[risk.failing] for risk in self.sets) / self.m
        weights = self.math.array([risk.failures for risk in self.sets]) / self.m
        atoms = [Atoms(self.counts[risk.members] / risk.size, self.x[risk.members]) for risk in self.sets]
        return Model(self.math, -np.asarray(event_mean), self.ridge, weights, atoms)

    @lazy
    def model(self) -> Model:
        """A group's law is that of the subject when an event of the group, and then a subject at risk, are drawn."""
        exact, atoms = self.exact_model, []
        for group in self.groups:
            chance, members = self.counts * 0, self.sets[group[0]].members
            for i, share in zip(group, exact.weights[group] / exact.weights[group].sum(), strict=True):
                chance[self.sets[i].members] += exact.atoms[i].probability * share
            atoms.append(Atoms(chance[members], self.x[members]))
        return replace(exact, weights=np.array([exact.weights[group].sum() for group in self.groups]), atoms=atoms)

    @lazy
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

    @property
    def K(self) -> int:
        return len(self.groups)

    @property
    def N(self) -> int:
        return sum(row.count for row in self.instance.rows)

    @property
    def m(self) -> int:
        return sum(risk.failures for risk in self.sets)

    @property
    def failure_times(self) -> int:
        return len(self.sets)

    @property
    def c(self) -> Fraction:
        return Fraction(self.sets[-1].size, self.N)

    @property
    def r(self) -> Fraction:
        return self.delta / (1 + self.delta)

    @lazy
    def X(self) -> Real:
        return max(map(self.math.norm, self.x))

    @lazy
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

    @lazy
    def _growth(self) -> Real:
        return self.math.exp(self.spread(self.x))

    @lazy
    def kappa(self) -> Real:
        return self.exact.each("moment").max() * square(self._growth)

    @lazy
    def L_raw(self) -> Real:
        ratios = []
        leaving = [sorted({*before.members} - {*after.members}) for before, after in pairwise(self.sets)]
        for u, (outer, law) in enumerate(zip(self.sets, self.exact.terms, strict=True)):
            masses, gone = dict(zip(outer.members, law.probability * law.weights, strict=True)), 0
            for inner, rows in zip(self.sets[u + 1 :], leaving[u:], strict=True):
                if inner.size * self.q.denominator < self.q.numerator * outer.size:
                    break
                gone += sum(masses[j] for j in rows)
                ratios.append(gone * self.math.number(outer.size) / (outer.size - inner.size))
        return max(ratios, default=0) * self._growth

    @property
    def L_q(self) -> Real:
        return max(self.L_raw, self.math.number(1))

    @lazy
    def nu_0(self) -> Real:
        least = self.math.eigenvalues(self.exact.average(self.exact.each("hessian")))[0]
        return least / self._growth if least > 1000 * self.math.eps * square(self.X) else self.math.number(0)

    @property
    def nu(self) -> Real:
        return self.nu_0 + self.ridge
