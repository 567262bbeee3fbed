"""Make a failing case as plain and as small as it can be. The traits that are left are then the failure's cause."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...solver.numerics.arrays import Floats
from .cases import Case, Trait
from .drawing import entry_before_all
from .patterns import LONGEST_PERIOD, is_count, period

# Above this many rows, entries are not simplified one by one.
FEW_ROWS = 12
# Above this many, no rows are cut from the middle, and a pattern that keeps the snippet short comes before size.
LONG = 400


def _is_unwieldy(case: Case) -> bool:
    return len(case) > LONG and not all(is_count(array) or period(array) for array in case.arrays.values())


@lru_cache(maxsize=256)
def _complexity(case: Case) -> tuple[float, ...]:
    """Every accepted change lowers it, so shrinking ends."""
    arrays = [array for name, array in case.arrays.items() if name != "event"]
    numbers, counts = np.unique(np.abs(np.concatenate([array.ravel() for array in arrays])), return_counts=True)
    digits = counts @ [len(repr(number).partition("e")[0].replace(".", "").strip("0")) for number in numbers.tolist()]
    disorder = int((np.diff(case.time) < 0).sum())
    return (
        len(case.traits),
        _is_unwieldy(case),
        len(case),
        case.values.size,
        int(digits),
        math.fsum(numbers * counts),
        disorder,
        -int(case.event.sum()),
    )


def _ranks(numbers: Floats) -> Floats:
    return np.unique(numbers, return_inverse=True)[1].astype(float)


def _significant(numbers: Floats, digits: int = 1) -> Floats:
    return np.array([float(f"{number:.{digits}g}") for number in numbers.ravel()]).reshape(numbers.shape)


def _patterned(case: Case) -> Iterator[Case]:
    """Its first rows over and over, at rising times or at their own."""
    if _is_unwieldy(case):
        for length in (1, 7, LONGEST_PERIOD):
            head = case.take(np.arange(length))
            if length == 1:
                head = replace(head, values=0 * np.abs(head.values), event=np.array([True]))
            tiled = head.retimed(_ranks(head.time) + 1).take(np.arange(len(case)) % length)
            rising = replace(tiled, time=np.arange(1.0, len(case) + 1))
            yield rising.with_idle(*case.extras)
            yield rising.with_idle(*{"entry"}.intersection(case.extras))
            yield tiled


def _plainer_extras(case: Case) -> Iterator[Case]:
    yield from (case.with_idle(name) for name in case.extras)
    if case.strata is not None:
        codes = np.unique(case.strata, return_inverse=True)[1]
        yield from (replace(case, strata=labels) for labels in (codes, codes % 2, np.minimum(codes, 1), codes + 1))
    if (weights := case.weights) is not None:
        for others in (np.full(len(case), 2.0), np.ceil(weights), np.full(len(case), 0.5), _significant(weights)):
            yield replace(case, weights=others)


def _plainer_outcomes(case: Case) -> Iterator[Case]:
    time, rows = case.time, np.arange(len(case))
    for tiebreak in (rows, -rows):
        yield case.retimed(np.argsort(np.lexsort((tiebreak, time))).astype(float) + 1)
    yield case.retimed(_ranks(time) + 1)
    yield case.retimed(_ranks(time))
    yield case.retimed(_ranks(2 * _ranks(time) + ~case.event) + 1)
    yield case.retimed(_significant(time))
    yield case.retimed(_significant(time, 2))
    yield replace(case, event=np.ones(len(case), dtype=bool))
    yield case.sorted(1)
    if len(case) == 1:
        twice = case.take(np.zeros(2, dtype=int))
        yield replace(twice, time=np.append(time, 2 * time + 1), event=np.append(case.event, True))
    if case.entry is not None:
        # No entry is then at another row's time.
        yield replace(
            case, entry=np.where(np.isin(case.entry, time), np.nextafter(case.entry, np.inf), case.entry)
        ).retimed(time)


def _plainer_values(case: Case) -> Iterator[Case]:
    values = case.values
    if values.ndim == 1:
        others = [
            np.zeros(len(case)),
            values - values.max(),
            values - values.min(),
            values / max(1, np.abs(values).max()),
        ]
        others += [np.sign(values), np.full(len(case), _significant(values).max())]
    else:
        spreads, middles = values.std(axis=0), np.median(values, axis=0)
        units = 10.0 ** np.round(np.log10(np.where(spreads > 0, spreads, 1)))
        others = [values - middles, values / units, np.round(values / units) * units, (values > middles) * 1.0]
        others.append(_significant(others[2], 6))
    others += [np.round(values), _significant(values), np.round(2 * values) / 2, _significant(values, 2)]
    others += [np.round(values, places) for places in (1, 2, 3, 4, 5, 7)]
    yield from (replace(case, values=other) for other in others)


def _renumbered(part: Case, whole: Case) -> Case:
    """A stratum that has lost all its rows must leave no gap in the labels."""
    if part.strata is None or Trait.SPARSE_LABELS in whole.traits:
        return part
    return replace(part, strata=np.unique(part.strata, return_inverse=True)[1])


def _run_lengths(case: Case) -> list[int]:
    return [1 << power for power in reversed(range((len(case) - 1).bit_length()))]


def _shorter(case: Case) -> Iterator[Case]:
    """Without its last rows. That finds a threshold in the number of rows by bisection."""
    lengths = _run_lengths(case)
    sizes = [*reversed(lengths), *((len(case) - 1) // length * length for length in lengths)]
    return (_renumbered(case.take(np.arange(size)), case) for size in sizes)


def _fewer_columns(case: Case) -> Iterator[Case]:
    if case.values.ndim == 2 and (count := case.values.shape[1]) > 1:
        yield from (replace(case, values=np.delete(case.values, column, axis=1)) for column in range(count))


def _fewer_rows(case: Case) -> Iterator[Case]:
    rows = np.arange(len(case))
    for length in _run_lengths(case) if len(case) <= LONG else ():
        for start in range(0, len(case), length):
            yield _renumbered(case.take(np.delete(rows, slice(start, start + length))), case)
    if 2 < len(case) <= FEW_ROWS:
        # A fitter's optimum may exist again only once two rows have gone.
        for pair in zip(*np.triu_indices(len(case), 1), strict=True):
            yield case.take(np.delete(rows, pair))
        # An unstable sort may treat a shorter array's ties the other way round.
        for row in rows:
            yield case.take(np.delete(rows, row)[::-1])


def _plainer_entries(case: Case) -> Iterator[Case]:
    if len(case) > FEW_ROWS:
        return
    for place in np.ndindex(case.values.shape):
        entry = case.values[place]
        for simpler in (0.0, 1.0, -1.0, np.round(entry), _significant(np.array(entry))):
            values = case.values.copy()
            values[place] = simpler
            yield replace(case, values=values)
    for row in np.flatnonzero(~case.event):
        yield replace(case, event=case.event | (np.arange(len(case)) == row))
    if case.entry is not None:
        for chosen in np.eye(len(case), dtype=bool):
            yield replace(case, entry=np.where(chosen, entry_before_all(case.time), case.entry))
    if case.weights is not None:
        for chosen in np.eye(len(case), dtype=bool):
            yield replace(case, weights=np.where(chosen, 1.0, case.weights))


def shrink(case: Case, prepare: Callable[[Case], Case], still_fails: Callable[[Case], bool], rows: int) -> None:
    """`still_fails` sees ever simpler cases, and the last that it accepts is the result. They have `rows` rows in all,
    or twice that for a long case.

    None has a trait that the case lacks, which could bring another fault into play.
    """
    tried, rows = {case}, rows * (2 if len(case) > LONG else 1)

    def improved(move: Callable[[Case], Iterator[Case]]) -> bool:
        nonlocal case, rows
        complexity = _complexity(case)
        for candidate in map(prepare, move(case)):
            if rows <= 0:
                break
            if candidate not in tried and candidate.is_as_plain_as(case) and _complexity(candidate) < complexity:
                tried.add(candidate)
                rows -= len(candidate)
                if still_fails(candidate):
                    case = candidate
                    return True
        return False

    before = None
    moves = (
        _patterned,
        _fewer_columns,
        _plainer_extras,
        _plainer_outcomes,
        _shorter,
        _plainer_outcomes,
        _plainer_values,
        _fewer_rows,
        _plainer_entries,
    )
    while before != case:
        before = case
        for move in moves:
            while improved(move):
                pass
