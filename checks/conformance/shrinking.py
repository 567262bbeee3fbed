"""Make a failing case as plain and as small as it can be. The traits that are left are then the failure's cause."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...solver.arrays import Floats
from .cases import Case
from .drawing import entry_before_all

# Above this many rows, entries are not simplified one by one.
FEW_ROWS = 12


def _complexity(case: Case) -> tuple[float, ...]:
    """Every accepted change lowers it, so shrinking ends."""
    numbers = [*case.values.ravel().tolist(), *case.time.tolist(), *([] if case.entry is None else case.entry.tolist())]
    digits = sum(len(repr(abs(number)).partition("e")[0].replace(".", "").strip("0")) for number in numbers)
    disorder = int((np.diff(case.time) < 0).sum())
    return (
        len(case.traits),
        len(case),
        case.values.size,
        digits,
        sum(map(abs, numbers)),
        disorder,
        -int(case.event.sum()),
    )


def _ranks(numbers: Floats) -> Floats:
    return np.unique(numbers, return_inverse=True)[1].astype(float)


def _significant(numbers: Floats, digits: int = 1) -> Floats:
    return np.array([float(f"{number:.{digits}g}") for number in numbers.ravel()]).reshape(numbers.shape)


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
        yield case.entering_at_once()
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


def _run_lengths(case: Case) -> list[int]:
    return [1 << power for power in reversed(range((len(case) - 1).bit_length()))]


def _shorter(case: Case) -> Iterator[Case]:
    """Without its last rows. That finds a threshold in the number of rows by bisection."""
    lengths = _run_lengths(case)
    sizes = [*reversed(lengths), *((len(case) - 1) // length * length for length in lengths)]
    return (case.take(np.arange(size)) for size in sizes)


def _fewer_columns(case: Case) -> Iterator[Case]:
    if case.values.ndim == 2 and (count := case.values.shape[1]) > 1:
        yield from (replace(case, values=np.delete(case.values, column, axis=1)) for column in range(count))


def _fewer_rows(case: Case) -> Iterator[Case]:
    rows = np.arange(len(case))
    for length in _run_lengths(case):
        for start in range(0, len(case), length):
            yield case.take(np.delete(rows, slice(start, start + length)))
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


def shrink(case: Case, prepare: Callable[[Case], Case], still_fails: Callable[[Case], bool], rows: int) -> None:
    """`still_fails` sees ever simpler cases, of `rows` rows in all; the last that it accepts is the result.

    None has a trait that the case lacks, which could bring another fault into play.
    """
    tried = {case}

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
        _fewer_columns,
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
