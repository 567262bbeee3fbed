"""The negative log partial likelihood in mpmath: Breslow's and Efron's rule, strata, case weights and entry.

Times are compared exactly, and a float stands for its exact binary value. Nothing here can overflow.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import mpmath

from ..arithmetic import WORKING_DIGITS, Real

MAX_STEPS = 200
# Newton's method ends with a step that moves no linear predictor by more than this. The error left is its square.
LAST_STEP = 1e-20
# A direction that keeps less than this share of its column's variance as curvature has none.
FLAT = 1e-35

_mp = mpmath.MPContext()
_mp.dps = WORKING_DIGITS


class NoOptimum(ValueError):
    """The minimiser is at infinity, or is not unique."""


class Moment(NamedTuple):
    """The rows of one stratum whose follow-up ends at one time."""

    censored: list[int]
    events: list[int]
    # How many of the distinct entry times lie before it.
    waves: int


class Denominator(NamedTuple):
    """The loss has the term `weight` * log(`total`). The moment's own events count in the total with this `share`."""

    weight: Real
    share: Real
    total: Real


class Derivatives(NamedTuple):
    value: Real
    gradient: list[Real]
    hessian: list[list[Real]]


class _Tally:
    """Sums over the first few of `size` places (a Fenwick tree). Nothing is ever subtracted, so no digit is lost."""

    def __init__(self, size: int) -> None:
        self._nodes = [_mp.zero] * (size + 1)

    def add(self, place: int, term: Real) -> None:
        place += 1
        while place < len(self._nodes):
            self._nodes[place] += term
            place += place & -place

    def first(self, count: int) -> Real:
        total = self._nodes[count]
        while count := count & (count - 1):
            total += self._nodes[count]
        return total


class PartialLikelihood:
    """A sum over the events. Rows of weight 0 are left out, and a row is at risk only after its `entry`."""

    def __init__(
        self,
        time: Sequence[float],
        event: Sequence[bool],
        *,
        efron: bool = False,
        strata: Sequence[int] | None = None,
        weights: Sequence[float] | None = None,
        entry: Sequence[float] | None = None,
    ) -> None:
        # The rows that enter at one time are a wave. Without entry there is one.
        entries = [float("-inf")] * len(time) if entry is None else entry
        starts = sorted(set(entries))
        self._efron, self._waves, self._wave = efron, len(starts), [bisect_left(starts, own) for own in entries]
        self._weights = [_mp.one] * len(time) if weights is None else [_mp.mpf(weight) for weight in weights]
        self._observed = [weight if failed else _mp.zero for weight, failed in zip(self._weights, event, strict=True)]
        labels = [0] * len(time) if strata is None else strata
        used = (row for row, weight in enumerate(self._weights) if weight)
        # Each stratum runs from its latest time to its earliest, so that each wave's risk set only grows.
        self._strata: list[list[Moment]] = []
        for _, members in groupby(sorted(used, key=lambda row: (labels[row], -time[row])), labels.__getitem__):
            ending = [(list(rows), bisect_left(starts, end)) for end, rows in groupby(members, time.__getitem__)]
            self._strata.append(
                [Moment([j for j in rows if not event[j]], [j for j in rows if event[j]], k) for rows, k in ending]
            )

    def _shares(self, moment: Moment) -> list[tuple[Real, Real]]:
        """The weight and the share of each of the moment's denominators. Efron's weights are those of R."""
        if not (count := len(moment.events)):
            return []
        weight = _total(self._weights, moment.events)
        if not self._efron or count == 1:
            return [(weight, _mp.one)]
        return [(weight / count, _mp.mpf(count - gone) / count) for gone in range(count)]

    def _sums(self, stratum: list[Moment], terms: Sequence[Real]) -> Iterator[list[Denominator]]:
        """For each moment, the rows' terms added up over its risk set."""
        later = _Tally(self._waves)
        for moment in stratum:
            for row in moment.censored:
                later.add(self._wave[row], terms[row])
            others, tied = later.first(moment.waves), _total(terms, moment.events)
            yield [Denominator(weight, share, others + share * tied) for weight, share in self._shares(moment)]
            for row in moment.events:
                later.add(self._wave[row], terms[row])

    def _denominators(self, terms: Sequence[Real]) -> list[Denominator]:
        return [one for stratum in self._strata for own in self._sums(stratum, terms) for one in own]

    def _risks(self, scores: Sequence[Real]) -> list[Real]:
        return [weight * _mp.exp(score) for weight, score in zip(self._weights, scores, strict=True)]

    def _value_and_expected_events(self, scores: Sequence[Real], risks: Sequence[Real]) -> tuple[Real, list[Real]]:
        value, expected = -_mp.fdot(self._observed, scores), [_mp.zero] * len(risks)
        for stratum in self._strata:
            # The hazard's jumps so far, placed so that those after a wave's entry come first.
            jumps = _Tally(self._waves)
            for moment, own in reversed(list(zip(stratum, self._sums(stratum, risks), strict=True))):
                jump_of_events = _mp.zero
                before = [jumps.first(self._waves - self._wave[row]) for row in moment.events]
                for weight, share, total in own:
                    value += weight * _mp.log(total)
                    jump = weight / total
                    jumps.add(self._waves - moment.waves, jump)
                    jump_of_events += share * jump
                for row, hazard in zip(moment.events, before, strict=True):
                    expected[row] = risks[row] * (hazard + jump_of_events)
                for row in moment.censored:
                    expected[row] = risks[row] * jumps.first(self._waves - self._wave[row])
        return value, expected

    def in_scores(self, scores: Sequence[float]) -> tuple[Real, list[Real]]:
        """The value, and the gradient in the scores: each row's expected minus observed events."""
        exact = [_mp.mpf(score) for score in scores]
        value, expected = self._value_and_expected_events(exact, self._risks(exact))
        return value, [mean - seen for mean, seen in zip(expected, self._observed, strict=True)]

    def in_coefficients(self, x: Sequence[Sequence[float]], coef: Sequence[Real], ridge: float = 0.0) -> Derivatives:
        """The ridge acts on the loss per event, so the sum gains ridge/2 |coef|^2 times the events' weight."""
        return self._derivatives(_centred_columns(x), [_mp.mpf(entry) for entry in coef], ridge)

    def _derivatives(self, columns: list[list[Real]], coef: list[Real], ridge: float) -> Derivatives:
        scores, penalty = _predictors(columns, coef), _mp.fsum(self._observed) * ridge
        risks = self._risks(scores)
        value, expected = self._value_and_expected_events(scores, risks)
        denominators = self._denominators(risks)
        sums = [[one.total for one in self._denominators(_times(risks, column))] for column in columns]
        factors = [weight / total**2 for weight, _, total in denominators]
        hessian = [[_mp.zero] * len(coef) for _ in coef]
        for a, column in enumerate(columns):
            weighted, weighted_sums = _times(expected, column), _times(factors, sums[a])
            for b in range(a + 1):
                hessian[a][b] = hessian[b][a] = _mp.fdot(weighted, columns[b]) - _mp.fdot(weighted_sums, sums[b])
            hessian[a][a] += penalty
        gradient = [
            _mp.fdot(expected, column) - _mp.fdot(self._observed, column) + penalty * entry
            for column, entry in zip(columns, coef, strict=True)
        ]
        return Derivatives(value + penalty / 2 * _mp.fdot(coef, coef), gradient, hessian)

    def optimum(
        self,
        x: Sequence[Sequence[float]],
        ridge: float = 0.0,
        start: Sequence[float] | None = None,
        last_step: float = LAST_STEP,
    ) -> list[Real]:
        """By Newton's method. Under separation the gradient vanishes but the steps do not, so they decide the end."""
        columns = _centred_columns(x)
        coef = [_mp.zero] * len(columns) if start is None else [_mp.mpf(entry) for entry in start]
        events = _mp.fsum(self._observed)
        floors = [FLAT * events * _mp.fdot(column, column) / len(column) for column in columns]
        here = self._derivatives(columns, coef, ridge)
        for _ in range(MAX_STEPS):
            step = _solve(here.hessian, [-slope for slope in here.gradient], floors)
            move = max(map(abs, _predictors(columns, step)))
            if move <= last_step:
                return [entry + change for entry, change in zip(coef, step, strict=True)]
            # The curvature changes by at most exp(2 * move) on the way, so a step that moves under 1/4 descends.
            length = min(_mp.one, (8 + max(map(abs, _predictors(columns, coef)))) / move)
            while True:
                trial = [entry + length * change for entry, change in zip(coef, step, strict=True)]
                there = self._derivatives(columns, trial, ridge)
                if length * move < 0.25 or there.value < here.value:
                    break
                length /= 2
            coef, here = trial, there
        raise NoOptimum


def _total(terms: Sequence[Real], rows: list[int]) -> Real:
    return terms[rows[0]] if len(rows) == 1 else _mp.fsum(terms[row] for row in rows)


def _centred_columns(x: Sequence[Sequence[float]]) -> list[list[Real]]:
    """A shift of a column changes nothing, and would cost the Hessian digits."""
    columns = [[_mp.mpf(entry) for entry in column] for column in zip(*x, strict=True)]
    middles = [sorted(column)[len(column) // 2] for column in columns]
    return [[entry - middle for entry in column] for column, middle in zip(columns, middles, strict=True)]


def _predictors(columns: list[list[Real]], coef: list[Real]) -> list[Real]:
    return [_mp.fdot(row, coef) for row in zip(*columns, strict=True)]


def _times(one: Sequence[Real], other: Sequence[Real]) -> list[Real]:
    return [a * b for a, b in zip(one, other, strict=True)]


def _solve(hessian: list[list[Real]], right: list[Real], floors: list[Real]) -> list[Real]:
    """Elimination in the columns' own order, so that each pivot is the curvature that its column adds."""
    rows: list[list[Any]] = [[*row, entry] for row, entry in zip(hessian, right, strict=True)]
    for index, floor in enumerate(floors):
        if not (pivot := rows[index][index]) > floor:
            raise NoOptimum
        unit = [entry / pivot for entry in rows[index]]
        rows = [[entry - row[index] * own for entry, own in zip(row, unit, strict=True)] for row in rows]
        rows[index] = unit
    return [row[-1] for row in rows]
