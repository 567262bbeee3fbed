"""The strata and the case weights that a cohort can be given."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from . import drawing
from .cases import Case
from .drawing import Pick

Variation = Callable[[Pick, Case], Case]


def strata(pick: Pick, case: Case) -> Case:
    """Two or three, of like size."""
    return replace(case, strata=drawing.permutation(pick, len(case)) % (2 + pick(2)))


def many_strata(pick: Pick, case: Case) -> Case:
    """Of one row or a few, as in a matched study."""
    labels = [pick(1 + len(case) // 3) for _ in range(len(case))]
    return replace(case, strata=np.unique(labels, return_inverse=True)[1])


def lopsided_strata(pick: Pick, case: Case) -> Case:
    """One holds nearly all rows, so that a large cohort has a large stratum."""
    return replace(case, strata=(drawing.permutation(pick, len(case)) % 50 == 49).astype(np.int64))


def eventless_stratum(pick: Pick, case: Case) -> Case:
    labels = drawing.permutation(pick, len(case)) % 3
    return replace(case, strata=labels, event=case.event & (labels != pick(3)))


def sparse_labels(pick: Pick, case: Case) -> Case:
    return replace(case, strata=np.array([1027, 3, 259])[drawing.permutation(pick, len(case)) % 3])


def whole_weights(pick: Pick, case: Case) -> Case:
    return replace(case, weights=np.array([1.0 + pick(5) for _ in range(len(case))]))


def fractional_weights(pick: Pick, case: Case) -> Case:
    return replace(case, weights=np.round(2 ** drawing.ordinary_numbers(pick, len(case)), 2))


def light_weights(pick: Pick, case: Case) -> Case:
    """As when a large cohort's weights add up to 1."""
    return replace(case, weights=fractional_weights(pick, case).case_weights / 1000)


_VARIATIONS: dict[str, tuple[Variation, ...]] = {
    "strata": (strata, many_strata, eventless_stratum, sparse_labels),
    "weights": (whole_weights, fractional_weights),
}


def each(extras: tuple[str, ...]) -> list[Variation]:
    return [variation for name in extras for variation in _VARIATIONS.get(name, ())]


def mixed(pick: Pick, extras: tuple[str, ...]) -> tuple[Variation, ...]:
    """One for each of the extras."""
    return tuple(drawing.one_of(pick, _VARIATIONS[name]) for name in extras if name in _VARIATIONS)


def large(extras: tuple[str, ...]) -> tuple[Variation, ...]:
    return (lopsided_strata,) * ("strata" in extras) + (whole_weights,) * ("weights" in extras)


def varied(pick: Pick, case: Case, variations: tuple[Variation, ...]) -> Case:
    for variation in variations:
        case = variation(pick, case)
    return case
