"""Make a counterexample easy to read: smaller counts, sizes nearer 1, and few digits."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from ...theory.claim import Claim
from ...theory.instances import Instance, from_json, to_json
from ..verdict import Status, judge
from .families import FAMILIES, Knobs
from .search import Finding, float_score

TRIALS = 1500
SECONDS = 2.5


def simplify(claim: Claim, found: Finding, seed: int) -> Instance:
    """Every instance that this returns is a confirmed violation."""
    assert found.instance is not None
    return _with_few_digits(claim, found.instance if found.start is None else _smaller(claim, found, seed))


def _violates(claim: Claim, instance: Instance) -> bool:
    return judge(claim, instance).status is Status.VIOLATED


def _leaves(document: Any) -> Iterator[tuple[Any, Any]]:
    """Each number's container and key."""
    for key, value in document.items() if isinstance(document, dict) else enumerate(document):
        if isinstance(value, dict | list):
            yield from _leaves(value)
        elif key not in ("kind", "event", "time") and not (isinstance(value, str) and value[0].isalpha()):
            yield document, key


def _bulk(instance: Instance) -> float:
    sizes = (abs(Fraction(container[key])) for container, key in _leaves(to_json(instance)))
    return sum(0.1 + abs(math.log(size)) for size in sizes if size)


def _smaller(claim: Claim, found: Finding, seed: int) -> Instance:
    """Walk within the family towards less bulk, keeping most of a small margin so that rounding can follow."""
    assert found.start is not None and found.instance is not None
    family, point = FAMILIES[claim.setting][found.start.family], np.array(found.start.point)
    rng, deadline = np.random.default_rng(seed), time.monotonic() + SECONDS
    needed = 1 + min(max((found.ratio or 2) - 1, 0) / 4, 0.1)
    best, least = found.instance, _bulk(found.instance)
    for _ in range(TRIALS):
        if time.monotonic() > deadline:
            break
        moved = rng.random(len(point)) < 2 / len(point)
        trial = np.clip(point + moved * 10 ** rng.uniform(-2, 0) * rng.standard_normal(len(point)), 0, 1)
        with suppress(ArithmeticError, ValueError), np.errstate(all="raise", under="ignore"):
            instance = family(Knobs(trial.tolist()), claim)
            if (
                (bulk := _bulk(instance)) < least
                and float_score(claim, instance) > needed
                and _violates(claim, instance)
            ):
                point, best, least = trial, instance, bulk
    return best


def _rounder(value: float | int | str) -> Iterator[float | int | str]:
    number = float(Fraction(value))
    if isinstance(value, str):
        candidates = [
            Fraction(1, 2),
            *(Fraction(f"{number * nudge:.{d}g}") for d in (1, 2, 3) for nudge in (1, 1 + 5 / 10**d)),
        ]
        yield from (str(candidate) for candidate in candidates if len(str(candidate)) < len(value))
    else:
        rounded = [0.0, 1.0, *(float(f"{number:.{digits}g}") for digits in (1, 2, 3, 4, 6))]
        yield from map(type(value), rounded)


def _with_few_digits(claim: Claim, instance: Instance) -> Instance:
    document, deadline = to_json(instance), time.monotonic() + SECONDS
    margin = min(max((judge(claim, instance).ratio or 2) - 1, 0) / 4, 0.01)

    def still_violates() -> bool:
        try:
            verdict = judge(claim, from_json(document))
        except ValueError:
            return False
        return verdict.status is Status.VIOLATED and (margin == 0 or (verdict.ratio or 2) > 1 + margin)

    for container, key in _leaves(document):
        original = container[key]
        for candidate in _rounder(original) if time.monotonic() < deadline else ():
            container[key] = candidate
            if candidate == original or still_violates():
                break
            container[key] = original
    return from_json(document)
