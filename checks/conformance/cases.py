"""The arguments of one call, and what is unusual about them."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...solver.numerics.arrays import Bools, Floats, Ints
from .drawing import entry_before_all, valid_entries

MANY_SCORES, MANY_ROWS_OF_X = 16, 64
# What a function may take beyond its first three arguments, in this order.
EXTRAS = ("entry", "strata", "weights")


class Trait(Enum):
    """The values complete a kind of failure: "wrong value with ..."."""

    NO_EVENTS = "no events"
    ONE_ROW = "one row"
    TIED_EVENTS = "tied events"
    TIED_CENSORING = "a censored row tied with an event"
    DELAYED_ENTRY = "delayed entry"
    ENTRY_AT_EVENT = "an entry at an event's time"
    STRATA = "strata"
    EVENTLESS_STRATUM = "a stratum without events"
    SPARSE_LABELS = "strata that are not numbered 0, 1, 2"
    WEIGHTS = "case weights"
    FRACTIONAL_WEIGHTS = "fractional weights"
    LIGHT_EVENTS = "events that weigh under 1 in all"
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
    Trait.EVENTLESS_STRATUM: (Trait.STRATA,),
    Trait.SPARSE_LABELS: (Trait.STRATA,),
    Trait.FRACTIONAL_WEIGHTS: (Trait.WEIGHTS,),
    Trait.LIGHT_EVENTS: (Trait.FRACTIONAL_WEIGHTS,),
}


@dataclass(frozen=True, eq=False)
class Case:
    """`values` are the scores of a loss, or the matrix X of a fitter. Equal cases share the reference's work."""

    values: Floats
    time: Floats
    event: Bools
    entry: Floats | None = None
    strata: Ints | None = None
    weights: Floats | None = None

    @cached_property
    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {"scores" if self.values.ndim == 1 else "X": self.values, "time": self.time, "event": self.event}
        return arrays | {name: getattr(self, name) for name in self.extras}

    @property
    def extras(self) -> tuple[str, ...]:
        return tuple(name for name in EXTRAS if getattr(self, name) is not None)

    @property
    def case_weights(self) -> Floats:
        return np.ones(len(self)) if self.weights is None else self.weights

    @cached_property
    def _content(self) -> tuple[object, ...]:
        return self.values.shape, self.extras, *(array.tobytes() for array in self.arrays.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __len__(self) -> int:
        return len(self.time)

    def take(self, rows: NDArray[Any]) -> "Case":
        extras = {name: getattr(self, name)[rows] for name in self.extras}
        return Case(self.values[rows], self.time[rows], self.event[rows], **extras)

    def with_idle(self, *extras: str) -> "Case":
        """With these extras such that they change nothing: entry at once, one stratum, weights of 1."""
        rows = len(self)
        idle: dict[str, Any] = {
            "entry": entry_before_all(self.time),
            "strata": np.zeros(rows, dtype=np.int64),
            "weights": np.ones(rows),
        }
        return replace(self, **{name: idle[name] for name in extras})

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
        """By rising time for 1, by falling time for -1, and as it is for 0. Each stratum's rows come together."""
        if not direction:
            return self
        return self.take(np.lexsort((direction * self.time, *([] if self.strata is None else [self.strata]))))

    def held_in(self, precision: str) -> Self:
        """Rounded beforehand, so that the function and the reference see the same numbers."""
        values, time = (array.astype(precision).astype(float) + 0.0 for array in (self.values, self.time))
        entry = None if self.entry is None else valid_entries(self.entry.astype(precision).astype(float), time)
        weights = None if self.weights is None else self.weights.astype(precision).astype(float)
        rounded = replace(self, values=values, time=time, entry=entry, weights=weights)
        return self if rounded == self else rounded

    @cached_property
    def traits(self) -> frozenset[Trait]:
        """A case without any is ordinary."""
        failing, distinct = self.time[self.event], np.unique(self.time)
        found = {
            Trait.NO_EVENTS: len(failing) == 0,
            Trait.ONE_ROW: len(self) == 1,
            Trait.TIED_EVENTS: len(np.unique(failing)) < len(failing),
            Trait.TIED_CENSORING: not set(failing.tolist()).isdisjoint(self.time[~self.event].tolist()),
            Trait.TIME_ZERO: distinct[0] == 0,
            Trait.FRACTIONAL_TIMES: (distinct % 1 != 0).any(),
            Trait.HUGE_TIMES: distinct[-1] > 5e4,
            Trait.CLOSE_TIMES: (np.diff(distinct) < 2e-5 * np.maximum(distinct[1:], 1)).any(),
            **(_of_scores(self.values) if self.values.ndim == 1 else _of_columns(self.values)),
            **({} if self.entry is None else _of_entry(self.entry, failing)),
            **({} if self.strata is None else _of_strata(self.strata, self.event)),
            **({} if self.weights is None else _of_weights(self.weights, self.event)),
        }
        return frozenset(trait for trait, present in found.items() if present)

    def is_as_plain_as(self, other: "Case") -> bool:
        """It has no trait that the other lacks, and has not lost one by creeping just under its threshold."""
        faint = _of_columns(self.values, leniency=3.0) if self.values.ndim == 2 else {}
        lost = other.traits - self.traits
        return self.traits <= other.traits and not any(faint.get(trait) for trait in lost)

    @cached_property
    def difficulties(self) -> frozenset[Trait]:
        """The traits, but that scores far apart need a remedy of their own, also where some are large."""
        apart = Trait.DISTANT_SCORES in self.traits
        return self.traits - {Trait.LARGE_SCORES, Trait.NEGATIVE_SCORES} if apart else self.traits

    @cached_property
    def causes(self) -> frozenset[Trait]:
        """The difficulties that are worth naming, without those that another one implies."""
        return self.difficulties.difference(*(IMPLIED.get(trait, ()) for trait in self.traits))


def _of_entry(entry: Floats, failing: Floats) -> dict[Trait, Any]:
    return {
        Trait.DELAYED_ENTRY: (entry >= failing.min(initial=np.inf)).any(),
        Trait.ENTRY_AT_EVENT: np.isin(entry, failing).any(),
    }


def _of_strata(strata: Ints, event: Bools) -> dict[Trait, Any]:
    count = len(np.unique(strata))
    return {
        Trait.STRATA: count > 1,
        Trait.EVENTLESS_STRATUM: 0 < len(np.unique(strata[event])) < count,
        Trait.SPARSE_LABELS: strata.max() >= count,
    }


def _of_weights(weights: Floats, event: Bools) -> dict[Trait, Any]:
    return {
        Trait.WEIGHTS: (weights != 1).any(),
        Trait.FRACTIONAL_WEIGHTS: (weights % 1 != 0).any(),
        Trait.LIGHT_EVENTS: 0 < weights[event].sum() < 1,
    }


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
