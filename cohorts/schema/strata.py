"""The strata: the levels of one column, or those combinations of several columns' levels that have rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solver.numerics.arrays import Ints
from ..support.errors import InputError
from ..support.roles import strata_of
from .cells import Cells
from .kinds import Category


def distinct_rows(codes: Sequence[Ints]) -> tuple[Ints, Ints]:
    """One row with each combination of codes, and each row's combination."""
    joint, examples = np.zeros(len(codes[0]), dtype=np.int64), np.zeros(0, dtype=np.intp)
    for own in codes if len(joint) else ():
        joint = joint * (int(own.max()) + 1) + own
        if joint.max() < 4 * len(joint):
            joint = (np.cumsum(np.bincount(joint) > 0) - 1)[joint]
        else:
            joint = np.unique(joint, return_inverse=True)[1]
        examples = np.empty(int(joint.max()) + 1, dtype=np.intp)
        examples[joint] = np.arange(len(joint))
    return examples, joint


@dataclass(frozen=True)
class Strata:
    """`combinations` are in sorted order, and hold a code of each column. One column needs none."""

    columns: tuple[Category, ...]
    combinations: tuple[tuple[int, ...], ...] = ()

    def _label(self, codes: Sequence[int]) -> str:
        return ", ".join(f"{own.name}={own.labels[code]}" for own, code in zip(self.columns, codes, strict=True))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(map(self._label, self.combinations)) if self.combinations else self.columns[0].labels

    @cached_property
    def _by_codes(self) -> dict[tuple[int | None, ...], int]:
        return {codes: stratum for stratum, codes in enumerate(self.combinations)}

    def code_of(self, stratum: object) -> int | None:
        """By its level. With several columns, by a level of each, or by its label."""
        if not self.combinations:
            return self.columns[0].code_of(stratum)
        if isinstance(stratum, tuple | list) and len(stratum) == len(self.columns):
            return self._by_codes.get(tuple(map(Category.code_of, self.columns, stratum)))
        return self.labels.index(stratum) if isinstance(stratum, str) and stratum in self.labels else None

    def read(self, roles: Mapping[str, Cells]) -> Ints:
        cells = strata_of(roles)
        codes = list(map(Category.read, self.columns, cells))
        if not self.combinations:
            return codes[0]
        examples, joint = distinct_rows(codes)
        seen = zip(*(own[examples].tolist() for own in codes), strict=True)
        strata = np.array([self._by_codes.get(own, -1) for own in seen], dtype=np.intp)[joint]
        if spot := cells[0].spot(strata < 0):
            label = self._label([own[strata.argmin()] for own in codes])
            raise InputError(f"{spot.place(cells[0].name)}: the fit had no row in the stratum '{label}'.")
        return np.asarray(strata)
