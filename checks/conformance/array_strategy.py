"""A Hypothesis strategy for cohorts as NumPy arrays, from the same draws as `check_loss` and `check_fitter`."""

from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
from hypothesis import strategies as st

from ...cohorts.support.errors import InputError
from ...solver.numerics.arrays import Bools, Floats, Ints
from . import drawing
from .drawing import Columns, Pick, Scale, one_of

# Hypothesis holds only so many choices. A cohort with more numbers than this comes from one seed that it chooses.
DRAWN_ONE_BY_ONE = 300

TIMES = (*drawing.UNUSUAL_TIMES.values(), drawing.CLOSEST_TIMES)
SCORES = tuple(drawing.UNUSUAL_SCORES.values())
COLUMNS = (drawing.UNCENTRED, drawing.BADLY_SCALED, drawing.COLLINEAR)


@dataclass(frozen=True, eq=False)
class CohortArrays:
    """`scores` are for a loss and `X` is for a fitter; they are drawn apart."""

    scores: Floats
    X: Floats
    time: Floats
    event: Bools
    strata: Ints | None
    weights: Floats | None
    entry: Floats | None = None


def cohort_arrays(
    *,
    min_rows: int = 1,
    max_rows: int = 30,
    columns: int = 2,
    min_events: int = 0,
    ties: bool | None = None,
    strata: bool = False,
    weights: bool = False,
    entry: bool = False,
    extreme: bool = True,
) -> st.SearchStrategy[CohortArrays]:
    """Cohorts in any row order, with `scores`, `X`, `time`, `event`, `strata`, `weights` and `entry`. It never filters.

    `ties` is True for at least one tie, False for none, and None for either. Without `extreme`, times are whole
    numbers from 1, and scores and covariates lie between -3 and 3.
    """
    sizes = (
        ("min_rows", min_rows, 1),
        ("max_rows", max_rows, 1),
        ("columns", columns, 1),
        ("min_events", min_events, 0),
    )
    for name, size, least in sizes:
        if not isinstance(size, Integral) or size < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {size!r}.")
    if ties not in (True, False, None):
        raise InputError(f"ties must be True, False or None, not {ties!r}.")
    if (fewest := max(min_rows, min_events, 2 if ties else 1)) > max_rows:
        raise InputError(f"max_rows is {max_rows}, but min_rows, min_events and ties ask for at least {fewest} rows.")

    @st.composite
    def cohorts(draw: st.DrawFn) -> CohortArrays:
        def choose(count: int) -> int:
            return draw(st.integers(0, count - 1))

        rows = fewest + choose(max_rows - fewest + 1)
        tied = bool(choose(2)) if ties is None else ties
        times, scores, shape = drawing.WHOLE_TIMES, Scale(), Columns()
        if extreme:
            times = one_of(choose, one_of(choose, ((times,), *TIMES)))
            scores = one_of(choose, one_of(choose, ((scores,), *SCORES)))
            shape = one_of(choose, one_of(choose, ((shape,), *COLUMNS)))
        tenths = one_of(choose, (7, 10, 5, 2, 0))
        pick: Pick = choose if rows * (columns + 6 + 3 * entry) <= DRAWN_ONE_BY_ONE else drawing.seeded(choose(2**32))
        ranks = drawing.permutation(pick, rows)
        cohort = CohortArrays(
            scores=scores.of(drawing.ordinary_numbers(pick, rows)),
            X=shape.of(drawing.ordinary_columns(pick, rows, columns)),
            time=times.of(drawing.with_ties(pick, ranks) if tied else ranks),
            event=drawing.events(pick, rows, min_events, tenths),
            strata=np.array([pick(3) for _ in range(rows)]) if strata else None,
            weights=np.array([2 ** (size * 1.5) for size in drawing.ordinary_numbers(pick, rows)]) if weights else None,
        )
        return replace(cohort, entry=drawing.entries(pick, cohort.time)) if entry else cohort

    return cohorts()
