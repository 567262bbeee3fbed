"""Hypothesis strategies for Cox cohorts and for the instances of any claim.

They construct admissible instances and never filter: the data are drawn freely, and delta, rho and the step size are
then drawn below the largest values that the claim's hypotheses allow on those data.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from hypothesis import strategies as st

from ..solver.newton import minimise
from ..solver.objectives import exact_objective
from ..theory import quantities as Q
from ..theory.claim import Claim, Range, Relation
from ..theory.claims import CLAIMS
from ..theory.instances import Atom, CoxInstance, Group, Instance, LawInstance, MixtureInstance, Point, Row, Vector
from ..theory.reference.cox_constants import risk_sets
from ..theory.reference.measure import measure
from .attacking.admissible import largest, mentions, with_delta, with_levels
from .conformance.bridge import as_mixture, solver_risk_sets
from .verdict import sides

__all__ = ["SHAPES", "cox_instances", "instances"]

SHAPES = (
    "plain",
    "ties",
    "heavy censoring",
    "single event",
    "one group",
    "singleton groups",
    "heavy atom",
    "collinear",
    "extreme scale",
)
Item = TypeVar("Item")
Boxed = TypeVar("Boxed", CoxInstance, MixtureInstance)
Hypotheses = tuple[Relation, ...]

# Hypothesis mixes in integers that it finds in whatever source files are imported. None lies up here, so that a seed
# gives the same instances in a checkout and in a wheel.
_FAR = 3**41
# The limits are computed with mpmath, since risk weights like exp(-2000) are zero in float64.
_DIGITS = 20


def _integer(draw: st.DrawFn, low: int, high: int) -> int:
    return draw(st.integers(_FAR, _FAR + high - low)) - _FAR + low


def _choice(draw: st.DrawFn, options: Sequence[Item]) -> Item:
    return options[_integer(draw, 0, len(options) - 1)]


def _real(draw: st.DrawFn, size: float = 2.0) -> float:
    """A number in [-size, size] that shrinks towards 0, through 1/32, -1/32, 2/32, ... of it."""
    index = _integer(draw, 0, 64)
    return size * (index + 1 if index % 2 else -index) / 64 + 0.0


def _vector(draw: st.DrawFn, length: int, size: float = 2.0) -> Vector:
    return tuple(_real(draw, size) for _ in range(length))


def _scaled(vector: Vector, factor: float) -> Vector:
    return tuple(value * factor for value in vector)


def _fraction(draw: st.DrawFn) -> float:
    """How much of the admissible range a setting uses."""
    return _choice(draw, (1.0, 0.9, 0.5, 0.25, 0.1, 1e-2, 1e-4, 1e-11))


def _cohort(draw: st.DrawFn, shape: str, size: float) -> CoxInstance:
    """Rows and coefficients. `size` scales the linear predictors."""
    columns, length = _integer(draw, 1, 2), _integer(draw, 2, 6)
    beta = _vector(draw, columns, size)
    rows = []
    for index in range(length):
        times = 2 if shape == "ties" else 9
        time = 1 + (index + _integer(draw, 0, times - 1)) % times
        certain, chance = {"single event": (1, 0), "heavy censoring": (2, 0)}.get(shape, (2, 5))
        event = index < certain or _integer(draw, 0, 5) < chance
        count = 1 if event and shape == "single event" else _choice(draw, (1, 1, 2, 3, 10))
        rows.append(Row(float(time), event, _vector(draw, columns), count))
    if shape == "heavy atom":
        beta = (beta[0] or 1.0, *beta[1:])
        heavy = (_integer(draw, 4, 12) / beta[0], *rows[-1].x[1:])
        rows[-1] = replace(rows[-1], x=heavy, count=1)
    # Late survivors make the leavers a small part of their risk set, so that groups hold several failure times.
    crowd = _choice(draw, (100, 0, 30, 300, 1000, 3000))
    if shape == "one group":
        heaviest = max(rows, key=lambda row: float(np.dot(row.x, beta)))
        rows.append(Row(10.0, False, heaviest.x, 3000))
    elif crowd or shape == "heavy censoring":
        rows.append(Row(10.0, False, _vector(draw, columns), crowd or 30))
    if shape == "collinear":
        factor = _choice(draw, (1.0, -2.0, 0.0))
        rows, beta = [replace(row, x=(*row.x, factor * row.x[0])) for row in rows], (*beta, _real(draw, size / 2))
    if shape == "extreme scale":
        scale, stretch = _choice(draw, ((2.0**20, 1), (2.0**-20, 1), (1.0, 30), (1.0, 1000), (2.0**10, 1000)))
        rows, beta = [replace(row, x=_scaled(row.x, scale)) for row in rows], _scaled(beta, stretch / scale)
    return CoxInstance(tuple(rows), beta, q=Fraction(_choice(draw, (50, 10, 75, 90)), 100))


def _radius(instance: CoxInstance) -> float:
    return max(math.hypot(*row.x) for row in instance.rows) or 1.0


def _with_box(draw: st.DrawFn, instance: Boxed, columns: int, width: float) -> Boxed:
    below, above = (tuple(width * _choice(draw, (1.0, 0.5, 0.1, 0.0)) for _ in range(columns)) for _ in range(2))
    shifts = tuple(_real(draw, _choice(draw, (1.0, 0.01, 30.0))) for _ in range(_integer(draw, 1, 3)))
    return replace(instance, below=below, above=above, shifts=shifts)


def _with_levels(draw: st.DrawFn, instance: Boxed, hypotheses: Hypotheses) -> Boxed:
    rho, eta = _fraction(draw), _fraction(draw) if mentions(hypotheses, Q.eta) else None
    return with_levels(instance, hypotheses, rho, eta, _DIGITS)


def _near_fit(draw: st.DrawFn, instance: CoxInstance, reach: float, hypotheses: Hypotheses = ()) -> CoxInstance:
    """The same cohort, with beta within `reach` of its fit, and nearer if the hypotheses ask for that."""
    risk, unit = solver_risk_sets(instance), _radius(instance)
    start = np.zeros(risk.x.shape[1])
    fit = minimise(lambda beta: exact_objective(risk, beta, instance.ridge), start, tolerance=1e-9 * unit).beta
    step = np.array(_vector(draw, len(fit), reach / math.sqrt(len(fit))))
    for halvings in range(30):
        near = replace(instance, beta=tuple((fit + step / 2**halvings).tolist()))
        if all(sides(condition, measure(near, _DIGITS)).satisfied for condition in hypotheses):
            break
    return near


def _extra_rows(instance: CoxInstance, relations: Hypotheses) -> CoxInstance:
    """Rows that secure the hypotheses about the data themselves."""
    rows, columns = list(instance.rows), len(instance.beta)
    if mentions(relations, Q.c) and risk_sets(instance)[-1].size == sum(row.count for row in rows):
        rows.append(Row(0.0, False, rows[0].x))
    if mentions(relations, Q.reach) and len({row.x for row in rows}) == 1:
        rows.append(Row(10.0, False, (rows[0].x[0] + _radius(instance), *rows[0].x[1:])))
    if mentions(relations, Q.nu_0):
        # A simplex around the heaviest survivor gives the first risk set curvature in every direction.
        centre = np.array(max(rows, key=lambda row: float(np.dot(row.x, instance.beta))).x)
        side = _radius(instance) / (1 + _radius(instance) * math.hypot(*instance.beta))
        corners = np.vstack([centre, centre + side * np.eye(columns)])
        rows += [Row(10.0, False, tuple(corner.tolist()), 5) for corner in corners]
    return replace(instance, rows=tuple(rows))


@st.composite
def _cox(draw: st.DrawFn, setting: str, hypotheses: Hypotheses, shape: str | None) -> CoxInstance:
    shape = shape or _choice(draw, SHAPES)
    instance = _extra_rows(_cohort(draw, shape, _choice(draw, (1.0, 0.25, 2.0))), hypotheses)
    unit = _radius(instance)
    needs_ridge = setting != "cox" or mentions(hypotheses, Q.nu)
    instance = replace(instance, ridge=unit**2 * _choice(draw, (1.0, 0.1, 0.01, 30.0) if needs_ridge else (0.0, 0.5)))
    reach = _choice(draw, (0.99, 0.3, 0.1, 0.01)) / unit
    if setting == "cox-fit":
        instance = _near_fit(draw, instance, reach, hypotheses)
    elif setting == "cox-box" and _integer(draw, 0, 2) < 2:
        instance = _near_fit(draw, instance, reach / 8)
    if setting == "cox-box":
        instance = _with_box(draw, instance, len(instance.beta), reach / 2)
    instance = _with_groups(draw, instance, hypotheses, shape)
    return _with_levels(draw, instance, hypotheses)


def _with_groups(draw: st.DrawFn, instance: CoxInstance, hypotheses: Hypotheses, shape: str) -> CoxInstance:
    sizes = [risk.size for risk in risk_sets(instance)]
    limit = largest(Q.r, hypotheses, instance, _DIGITS)
    if shape == "singleton groups":
        return with_delta(instance, hypotheses, min(1.0, 0.5 / (sizes[0] * limit)), _DIGITS)
    exact = [Fraction(sizes[0], size) - 1 for size in sizes[1:] if 1 - size / sizes[0] < limit]
    if exact and shape != "one group" and _integer(draw, 0, 2) == 2:
        # Exactly on the grouping rule's threshold, where the bounds are tightest and floats go wrong.
        return replace(instance, delta=_choice(draw, exact))
    return with_delta(instance, hypotheses, 0.99 if shape == "one group" else _choice(draw, (0.99, 0.7, 0.3)), _DIGITS)


@st.composite
def _law(draw: st.DrawFn, hypotheses: Hypotheses) -> LawInstance:
    columns, length = _integer(draw, 1, 3), _integer(draw, 1, 5)
    scale = _choice(draw, (1.0, 1.0, 2.0**20, 2.0**-20))
    counts = tuple(_choice(draw, (1, 2, 5, 100, 10**4, 10**8)) for _ in range(length + 1))
    x = tuple(_vector(draw, columns, scale) for _ in counts)
    beta = _vector(draw, columns, _choice(draw, (2.0, 0.1, 10.0, 1000.0)) / scale)
    return with_levels(LawInstance(counts, x, beta), hypotheses, _fraction(draw), digits=_DIGITS)


def _curved_mixture(draw: st.DrawFn) -> MixtureInstance:
    columns, slope, curve = _integer(draw, 1, 2), _choice(draw, (1.0, 0.1, 4.0)), _choice(draw, (1.0, 0.0, 0.1))

    def atom() -> Atom:
        curves = tuple(abs(value) for value in _vector(draw, columns, curve))
        return Atom(Fraction(_choice(draw, (1, 2, 10, 1000))), _real(draw), _vector(draw, columns, slope), curves)

    groups = tuple(
        Group(Fraction(_choice(draw, (1, 2, 20))), tuple(atom() for _ in range(_integer(draw, 1, 3))))
        for _ in range(_integer(draw, 1, 3))
    )
    return MixtureInstance(groups, _vector(draw, columns, 1.0), _vector(draw, columns, _choice(draw, (0.5, 5.0))))


@st.composite
def _mixture(draw: st.DrawFn, hypotheses: Hypotheses) -> MixtureInstance:
    if _integer(draw, 0, 3) < 3:
        instance = _curved_mixture(draw)
    else:
        cohort = _cohort(draw, _choice(draw, [shape for shape in SHAPES if shape != "extreme scale"]), 1.0)
        instance = as_mixture(replace(cohort, delta=Fraction(_choice(draw, (5, 50, 200)), 100)))
    ridges = (1.0, 0.1, 5.0) if mentions(hypotheses, Q.gamma) else (1.0, 0.0, 0.1, 5.0)
    instance = replace(instance, ridge=_choice(draw, ridges))
    instance = _with_box(draw, instance, len(instance.theta), _choice(draw, (1.0, 0.0, 0.1, 2.0)))
    return _with_levels(draw, instance, hypotheses)


@st.composite
def _point(draw: st.DrawFn, domain: tuple[Range, ...]) -> Point:
    positions = [_real(draw, _choice(draw, (3.0, 0.01, 25.0))) for _ in domain]
    return point_in(domain, positions)


def point_in(domain: tuple[Range, ...], positions: Sequence[float]) -> Point:
    """Map one real number for each variable into the domain."""
    values: dict[Any, float] = {}
    for (variable, *ends), position in zip(domain, positions, strict=True):
        lower, upper = (float(end.subs(values)) for end in ends)
        if math.isinf(lower) and math.isinf(upper):
            values[variable] = position
        elif math.isinf(lower) or math.isinf(upper):
            values[variable] = lower + math.exp(position) if math.isinf(upper) else upper - math.exp(position)
        else:
            values[variable] = lower + (upper - lower) / (1 + math.exp(-position))
    return Point(tuple(variable.name for variable in values), tuple(values.values()))


def cox_instances(claim: Claim | str | None = None, *, shape: str | None = None) -> st.SearchStrategy[CoxInstance]:
    """Small cohorts with row multiplicities, which meet the hypotheses of `claim` (a record or an id) if one is given.

    `shape` is one of `SHAPES`; by default all are mixed.
    """
    if shape is not None and shape not in SHAPES:
        raise ValueError(f"unknown shape {shape!r}; the shapes are {', '.join(SHAPES)}")
    if claim is None:
        return _cox("cox", (), shape)
    record = _record(claim)
    if not record.setting.startswith("cox"):
        raise ValueError(f"{record.id} is not about Cox cohorts; use instances({record.id!r})")
    return _cox(record.setting, tuple(record.hypotheses.values()), shape)


def instances(claim: Claim | str) -> st.SearchStrategy[Instance]:
    """Instances of the claim's own kind that meet its hypotheses."""
    record = _record(claim)
    hypotheses = tuple(record.hypotheses.values())
    if record.setting == "scalar":
        return _point(record.domain)
    if record.setting == "law":
        return _law(hypotheses)
    return _mixture(hypotheses) if record.setting == "mixture" else cox_instances(record)


def _record(claim: Claim | str) -> Claim:
    if isinstance(claim, str) and claim not in CLAIMS:
        raise ValueError(f"unknown claim {claim!r}; the claims are {', '.join(CLAIMS)}")
    return CLAIMS[claim] if isinstance(claim, str) else claim
