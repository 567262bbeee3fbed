"""The arguments of one call, and what is unusual about them."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...solver.arrays import Bools, Floats
from .drawing import entry_before_all, valid_entries

MANY_SCORES, MANY_ROWS_OF_X = 16, 64


class Trait(Enum):
    """The values complete a kind of failure: "wrong value with ..."."""

    NO_EVENTS = "no events"
    ONE_ROW = "one row"
    TIED_EVENTS = "tied events"
    TIED_CENSORING = "a censored row tied with an event"
    DELAYED_ENTRY = "delayed entry"
    ENTRY_AT_EVENT = "an entry at an event's time"
    TIME_ZERO = "time zero"
    FRACTIONAL_TIMES = "fractional times"
    HUGE_TIMES = "huge times"
    CLOSE_TIMES = "nearly equal times"
    LARGE_SCORES = "large scores"
    NEGATIVE_SCORES = "very negative scores"
    DISTANT_SCORES = "scores far apart"
    UNCENTRED = "an uncentred column"
    BADLY_SCALED = "a badly scaled column"
    COLLINEAR = "nearly collinear columns"
    MANY_ROWS = "many rows"


IMPLIED = {
    Trait.CLOSE_TIMES: (Trait.FRACTIONAL_TIMES, Trait.HUGE_TIMES),
    Trait.ENTRY_AT_EVENT: (Trait.DELAYED_ENTRY,),
}


@dataclass(frozen=True, eq=False)
class Case:
    """`values` are the scores of a loss, or the matrix X of a fitter. Equal cases share the reference's work."""

    values: Floats
    time: Floats
    event: Bools
    entry: Floats | None = None

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"scores" if self.values.ndim == 1 else "X": self.values, "time": self.time, "event": self.event}
        return arrays if self.entry is None else arrays | {"entry": self.entry}

    @cached_property
    def _content(self) -> tuple[object, ...]:
        return self.values.shape, *(array.tobytes() for array in self.arrays.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __len__(self) -> int:
        return len(self.time)

    def take(self, rows: NDArray[Any]) -> "Case":
        return Case(*(array[rows] for array in self.arrays.values()))

    def entering_at_once(self) -> "Case":
        return replace(self, entry=entry_before_all(self.time))

    def retimed(self, time: Floats) -> "Case":
        """With other times in the same order. Each entry stays at, or just after, the last time that it misses."""
        if self.entry is None:
            return replace(self, time=time)
        order = np.lexsort((time, self.time))
        old, new = self.time[order], np.append(time[order], np.inf)
        missed = np.searchsorted(old, self.entry, side="right")
        entry = np.where(old[missed - 1] == self.entry, new[missed - 1], (new[missed - 1] + new[missed]) / 2)
        return replace(self, time=time, entry=valid_entries(np.where(missed, entry, np.inf), time))

    def sorted(self, direction: int) -> "Case":
        """By rising time for 1, by falling time for -1, and as it is for 0."""
        return self.take(np.argsort(direction * self.time, kind="stable")) if direction else self

    def held_in(self, precision: str) -> Self:
        """Rounded beforehand, so that the function and the reference see the same numbers."""
        values, time = (array.astype(precision).astype(float) + 0.0 for array in (self.values, self.time))
        entry = None if self.entry is None else valid_entries(self.entry.astype(precision).astype(float), time)
        rounded = replace(self, values=values, time=time, entry=entry)
        return self if rounded == self else rounded

    @cached_property
    def traits(self) -> frozenset[Trait]:
        """A case without any is ordinary."""
        failing, distinct = self.time[self.event], np.unique(self.time)
        entry = np.empty(0) if self.entry is None else self.entry
        found = {
            Trait.NO_EVENTS: len(failing) == 0,
            Trait.ONE_ROW: len(self) == 1,
            Trait.TIED_EVENTS: len(np.unique(failing)) < len(failing),
            Trait.TIED_CENSORING: np.isin(self.time[~self.event], failing).any(),
            Trait.DELAYED_ENTRY: (entry >= failing.min(initial=np.inf)).any(),
            Trait.ENTRY_AT_EVENT: np.isin(entry, failing).any(),
            Trait.TIME_ZERO: distinct[0] == 0,
            Trait.FRACTIONAL_TIMES: (distinct % 1 != 0).any(),
            Trait.HUGE_TIMES: distinct[-1] > 1e4,
            Trait.CLOSE_TIMES: (np.diff(distinct) < 1e-4 * np.maximum(distinct[1:], 1)).any(),
            **(_of_scores(self.values) if self.values.ndim == 1 else _of_columns(self.values)),
        }
        return frozenset(trait for trait, present in found.items() if present)

    def is_as_plain_as(self, other: "Case") -> bool:
        """It has no trait that the other lacks, and has not lost one by creeping just under its threshold."""
        faint = _of_columns(self.values, leniency=3.0) if self.values.ndim == 2 else {}
        lost = other.traits - self.traits
        return self.traits <= other.traits and not any(faint.get(trait) for trait in lost)

    @property
    def difficulties(self) -> frozenset[Trait]:
        """The traits, but that scores far apart need a remedy of their own, also where some are large."""
        apart = Trait.DISTANT_SCORES in self.traits
        return self.traits - {Trait.LARGE_SCORES, Trait.NEGATIVE_SCORES} if apart else self.traits

    @property
    def causes(self) -> frozenset[Trait]:
        """The difficulties that are worth naming, without those that another one implies."""
        return self.difficulties.difference(*(IMPLIED.get(trait, ()) for trait in self.traits))


def _of_scores(scores: Floats) -> dict[Trait, Any]:
    return {
        Trait.LARGE_SCORES: scores.max() > 8,
        Trait.NEGATIVE_SCORES: scores.max() < -4,
        Trait.DISTANT_SCORES: np.ptp(scores) > 8,
        Trait.MANY_ROWS: len(scores) > MANY_SCORES,
    }


def _of_columns(x: Floats, leniency: float = 1.0) -> dict[Trait, Any]:
    centres, spreads = x.mean(axis=0), x.std(axis=0)
    standard = (x - centres) / np.where(spreads > 0, spreads, 1)
    return {
        Trait.UNCENTRED: (np.abs(centres) > 10 / leniency * spreads).any(),
        Trait.BADLY_SCALED: ((spreads < 0.1 * leniency) | (spreads > 10 / leniency)).any(),
        Trait.COLLINEAR: np.linalg.eigvalsh(standard.T @ standard / len(x))[0] < 0.02 * leniency**2,
        Trait.MANY_ROWS: len(x) > MANY_ROWS_OF_X,
    }
