"""What a lemma of one's own may add to an instance: a second point, a second law, and free scalars."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

import numpy as np

from ...theory.claim import Range
from ...theory.instances import MixtureInstance
from ...theory.reference.measure import Screened
from .admissible import point_in

# No outcome of a second law is less likely than its likeliest by more than this, in logs.
LEAST_LOG = -200.0


def with_extras(
    known: Screened, domain: tuple[Range, ...], second: tuple[str, ...], move: Callable[[], float], moves: int
) -> Screened:
    """`move` gives real numbers, the simplest of which is 0. A vector takes that many `moves`, and repeats them.

    Bounds between two points or laws are often tight where those are near, so the second is a step from the first.
    """

    def steps(count: int) -> np.ndarray:
        return np.array(list(islice(cycle([move() for _ in range(moves)]), count)))

    instance, extras = known.instance, dict[str, Any]()
    if "point" in second:
        if isinstance(instance, MixtureInstance):
            first, rows = instance.theta, [atom.slope for group in instance.groups for atom in group.atoms]
        else:
            first, rows = instance.beta, known.x.astype(float)
        sizes = np.abs(rows).max(axis=0)
        extras["second_point"] = tuple((first + steps(len(first)) / np.where(sizes > 0, sizes, 1)).tolist())
    if "law" in second:
        # A step from the first law, or from its tilted form.
        logs = np.array([math.log(count) for count in instance.counts]) + steps(len(instance.counts))
        logs += (move() > 0) * (np.array(instance.x) @ instance.beta)
        extras["second_law"] = tuple(np.exp(np.maximum(logs - logs.max(), LEAST_LOG)).tolist())
    if domain:
        point = point_in(domain, [move() for _ in domain], known)
        extras |= {"names": point.names, "values": point.values}
    return Screened(replace(instance, **extras))
