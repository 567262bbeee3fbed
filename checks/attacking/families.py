"""Structured families for the tightness search. Each maps a point of the unit cube to an instance.

Extremal cohorts have thousands of subjects but only a few distinct rows, so the counts are among the parameters.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from ...theory import quantities as Q
from ...theory.arithmetic import FLOAT_DIGITS
from ...theory.claim import Claim
from ...theory.instances import Atom, CoxInstance, Group, Instance, LawInstance, MixtureInstance, Row
from ...theory.reference.measure import measure
from ..strategies import point_in
from .admissible import Tunable, mentions, with_levels

Item = TypeVar("Item")
# With x = (THIN * z, y) and beta = (1 / THIN, 0), the predictor z and the direction y are chosen independently.
THIN = 2.0**-14


class Knobs:
    """Reads a point's coordinates one after another. The ends of each range get a margin, as extremes lie there."""

    def __init__(self, point: Sequence[float]) -> None:
        self.point, self.used = point, 0

    def linear(self, low: float, high: float) -> float:
        position = self.point[self.used] if self.used < len(self.point) else 0.5
        self.used += 1
        return low + (high - low) * min(max((float(position) - 0.06) / 0.88, 0.0), 1.0)

    def log(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.linear(0, 1))

    def count(self, high: float) -> int:
        return round(self.log(1, high))

    def signed(self, low: float, high: float) -> float:
        """Zero, or a size between `low` and `high` with either sign."""
        position = self.linear(-1.1, 1.1)
        return 0.0 if abs(position) < 0.1 else math.copysign(low * (high / low) ** (abs(position) - 0.1), position)

    def choice(self, options: Sequence[Item]) -> Item:
        return options[min(int(self.linear(0, len(options))), len(options) - 1)]


Family = Callable[[Knobs, Claim], Instance]


def _scale(knobs: Knobs) -> float:
    """The size of the covariates, which tells the powers of X apart."""
    return knobs.choice((2.0**-10, 0.25, 1.0, 1.0, 1.0, 1.0, 4.0, 2.0**10))


def _tuned(knobs: Knobs, claim: Claim, instance: Tunable) -> Tunable:
    hypotheses, position = claim.hypotheses.values(), knobs.linear(0, 1)
    fraction = 1e-7 ** (1 - position)
    if not mentions(hypotheses, Q.rho) and mentions([claim.statement], Q.kappa):
        # With no limit to be a fraction of, rho still has to reach far below 1 / kappa.
        fraction /= float(measure(instance, FLOAT_DIGITS).kappa) ** (1 - position)
    return with_levels(
        instance, hypotheses, fraction, knobs.log(1e-3, 1) if mentions([claim.statement], Q.eta) else None
    )


def _scalar(knobs: Knobs, claim: Claim) -> Instance:
    return point_in(claim.domain, [knobs.signed(1e-4, 25) for _ in claim.domain])


def _two_atoms(knobs: Knobs) -> LawInstance:
    """One row at +X, holding any share of the risk weight, against many at -X."""
    others, scale = knobs.count(1e9), _scale(knobs)
    beta = (knobs.signed(1e-4, 25) + knobs.choice((0, math.log(others)))) / 2
    return LawInstance((1, others), ((scale,), (-scale,)), (beta / scale,))


def _three_atoms(knobs: Knobs) -> LawInstance:
    counts, scale = (1, knobs.count(1e9), knobs.count(1e9)), _scale(knobs)
    predictors = (knobs.linear(-25, 25), knobs.signed(1e-2, 25), 0.0)
    x = tuple((THIN * z * scale, knobs.linear(-1, 1) * scale) for z in predictors)
    return LawInstance(counts, x, (1 / (THIN * scale), 0.0))


def _law(atoms: Callable[[Knobs], LawInstance], knobs: Knobs, claim: Claim) -> Instance:
    return _tuned(knobs, claim, atoms(knobs))


def _one_time(knobs: Knobs) -> CoxInstance:
    """A single risk set, so that the softplus acts alone."""
    law = _two_atoms(knobs)
    rows = (Row(1.0, True, law.x[0], law.counts[0]), Row(2.0, False, law.x[1], law.counts[1]))
    return CoxInstance(rows, law.beta, delta=Fraction(1, 10**9))


def _two_times(knobs: Knobs, split_stayers: bool) -> CoxInstance:
    """One group of two risk sets: the leavers fail together and hold any share of the first one's risk weight."""
    leavers, scale = knobs.count(1000), _scale(knobs)
    stayers = max(1, round(leavers * knobs.log(1e-2, 1e6)))
    later_events = min(stayers, max(1, round(leavers * knobs.log(1e-2, 1e2))))
    lift = knobs.linear(-12, 8) + math.log(stayers / leavers)
    # The second choice breaks r <= 1 - q, which hides the leavers from L_q.
    q = 1 - Fraction(leavers, leavers + stayers) / knobs.choice((1, 1, 2))
    first: tuple[float, ...]
    second: tuple[float, ...]
    third: tuple[float, ...]
    if split_stayers:
        heavy = max(1, round(stayers * knobs.log(1e-7, 1)))
        odds = knobs.signed(0.05, 15) + math.log(stayers / heavy)
        predictors = (lift + math.log1p(math.exp(odds) * heavy / stayers), 0.0, odds)
        first, second, third = ((THIN * z * scale, knobs.linear(-1, 1) * scale) for z in predictors)
        beta: tuple[float, ...] = (1 / (THIN * scale), 0.0)
    else:
        heavy, first, second, third, beta = 0, (scale,), (-scale,), (0.0,), (lift / 2 / scale,)
    rows = (
        Row(1.0, True, first, leavers),
        Row(2.0, True, second, later_events),
        Row(3.0, False, second, stayers - later_events),
        Row(3.0, False, third, heavy),
    )
    return CoxInstance(tuple(row for row in rows if row.count), beta, delta=Fraction(leavers, stayers + heavy), q=q)


def _heavy_pair(knobs: Knobs) -> CoxInstance:
    """A few heavy leavers and about as many heavy stayers, in a weightless crowd."""
    leavers, crowd = knobs.count(100), knobs.count(1e4) * 1000
    heavy, later_events = (max(1, round(leavers * knobs.log(0.2, 10))) for _ in range(2))
    lift = knobs.linear(-2, 3) + math.log(heavy / leavers)
    rows = (
        Row(1.0, True, (lift / 40,), leavers),
        Row(2.0, True, (-1.0,), later_events),
        Row(3.0, False, (0.0,), heavy),
        Row(3.0, False, (-1.0,), crowd),
    )
    return CoxInstance(rows, (40.0,), delta=Fraction(leavers, later_events + heavy + crowd))


def _staircase(knobs: Knobs) -> CoxInstance:
    """Risk sets that shrink geometrically, with predictors that follow time."""
    steps, shrink, last = knobs.choice((1, 2, 3, 4, 5)), 1 + knobs.log(1e-3, 3), knobs.count(1000)
    sizes = sorted({math.ceil(last * shrink**step) for step in range(steps)}, reverse=True)
    counts = [size - rest for size, rest in zip(sizes, [*sizes[1:], 0], strict=True)]
    rows = tuple(Row(float(i + 1), True, (1 - 2 * i / steps,), count) for i, count in enumerate(counts))
    delta = Fraction(round(1e4 * knobs.log(1e-3, 10)), 10**4)
    return CoxInstance(rows, (knobs.signed(1e-2, 5),), delta=delta, q=1 / (1 + delta))


def _cox(cohort: Callable[[Knobs], CoxInstance], knobs: Knobs, claim: Claim) -> Instance:
    instance = cohort(knobs)
    unit = max(abs(row.x[-1]) for row in instance.rows) or 1.0
    ridge = knobs.log(1e-4, 1e5) * unit**2
    if claim.setting == "cox":
        return _tuned(knobs, claim, replace(instance, ridge=ridge if "curvature" in claim.hypotheses else 0.0))
    instance = replace(instance, ridge=ridge)
    if claim.setting == "cox-fit":
        *others, last = measure(replace(instance, beta=(0.0,) * len(instance.beta)), FLOAT_DIGITS).free_optimum.theta
        return replace(instance, beta=(*map(float, others), float(last + knobs.signed(1e-3, 30) / unit)))
    if mentions(claim.hypotheses.values(), Q.nu_0):
        fit = measure(replace(instance, ridge=1e-9 * unit**2), FLOAT_DIGITS).free_optimum.theta
        around = tuple((knobs.log(1e-4, 1) * abs(fit)).tolist())
        return replace(instance, beta=tuple(fit.tolist()), below=around, above=around, ridge=ridge / 1e4)
    # A box that is flat along a thin predictor keeps the risk weights as chosen, however strong the ridge.
    if len(instance.beta) == 1 and knobs.choice((True, True, False)):
        rows = tuple(replace(row, x=(THIN * unit * row.x[0] * instance.beta[0], *row.x)) for row in instance.rows)
        instance = replace(instance, rows=rows, beta=(1 / (THIN * unit), 0.0))
    width = (*[0.0] * (len(instance.beta) - 1), knobs.log(1e-2, 1e2) * unit / (ridge + unit**2))
    return _tuned(knobs, claim, replace(instance, below=width, above=width, shifts=(knobs.signed(1e-2, 30),)))


def _mixture(shape: tuple[int, ...], knobs: Knobs, claim: Claim) -> Instance:
    """One parameter, at theta in the box [0, theta]; `shape` gives the number of atoms in each group."""
    theta = knobs.log(1e-4, 1e5)
    rise, bend = knobs.signed(1e-4, 30), abs(knobs.signed(1e-2, 300))
    level = knobs.linear(-1, 1) * (bend + abs(rise) + knobs.log(1e-2, 30))

    def atom(first: bool) -> Atom:
        weight, lift, extra = (
            (1, 0.0, 0.0) if first else (knobs.count(1e6), knobs.signed(1e-2, 20), knobs.signed(1e-3, 10))
        )
        return Atom(Fraction(weight), level + lift, ((rise + extra) / theta,), (2 * bend / theta**2,))

    groups = tuple(
        Group(Fraction(knobs.count(1000) if k else 1), tuple(atom(k + j == 0) for j in range(atoms)))
        for k, atoms in enumerate(shape)
    )
    tilt, ridge = knobs.signed(1e-4, 300) / theta, abs(knobs.signed(1e-6, 1e4)) / theta**2
    below = theta * knobs.choice((1, 1, 2, 0))
    shifts = (knobs.signed(1e-2, 100),)
    instance = MixtureInstance(groups, (theta,), (tilt,), ridge=ridge, below=(below,), above=(0.0,), shifts=shifts)
    return _tuned(knobs, claim, instance)


_COHORTS: dict[str, Callable[[Knobs], CoxInstance]] = {
    "two times": partial(_two_times, split_stayers=False),
    "one time": _one_time,
    "split stayers": partial(_two_times, split_stayers=True),
    "heavy pair": _heavy_pair,
    "staircase": _staircase,
}
_COX: dict[str, Family] = {name: partial(_cox, cohort) for name, cohort in _COHORTS.items()}
# By setting, simplest first, so that a counterexample is found in the simplest family that has one.
FAMILIES: dict[str, dict[str, Family]] = {
    "scalar": {"point": _scalar},
    "law": {"two atoms": partial(_law, _two_atoms), "three atoms": partial(_law, _three_atoms)},
    "mixture": {
        "one atom": partial(_mixture, (1,)),
        "two atoms": partial(_mixture, (2,)),
        "two groups": partial(_mixture, (1, 1)),
    },
    "cox": _COX,
    "cox-box": _COX,
    "cox-fit": _COX,
}
