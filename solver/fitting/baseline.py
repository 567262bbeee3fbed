"""The baseline hazard: Breslow's estimate, with Efron's correction where the fit used it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Baseline:
    """The hazard's jumps by stratum and falling time, for a subject whose linear predictor is `predictor`.

    They are kept as logs, since the hazard at covariates of zero can be exp(-1000).
    """

    strata: Ints
    times: Floats
    log_jumps: Floats
    predictor: float

    def failure_times(self, stratum: int) -> Floats:
        return self.times[self.of(stratum)][::-1]

    def jumps_until(self, stratum: int, times: Floats) -> Ints:
        return np.searchsorted(self.failure_times(stratum), times, side="right")

    def cumulative_hazard(self, stratum: int, predictors: Floats, times: Floats) -> Floats:
        """One row for each linear predictor, and one column for each time."""
        log_sums = np.append(-np.inf, np.logaddexp.accumulate(self.log_jumps[self.of(stratum)][::-1]))
        passed = self.jumps_until(stratum, times)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp((predictors - self.predictor)[:, None] + log_sums[passed]))

    def log_totals(self) -> Floats:
        """The log of the whole cumulative hazard at a predictor of zero, for each stratum that has events."""
        return np.logaddexp.reduceat(self.log_jumps, np.flatnonzero(np.diff(self.strata, prepend=-1))) - self.predictor

    def of(self, stratum: int) -> slice:
        return slice(*np.searchsorted(self.strata, (stratum, stratum + 1)))


class Jumps(NamedTuple):
    """A part of the baseline hazard, by stratum and falling time."""

    strata: Ints
    times: Floats
    log_jumps: Floats

    def merged(self, stride: int) -> "Jumps":
        """Every `stride` jumps of a stratum are added up at the last of their times."""
        kept = np.flatnonzero((np.arange(len(self.times)) % stride == 0) | (np.diff(self.strata, prepend=-1) != 0))
        return Jumps(self.strata[kept], self.times[kept], np.logaddexp.reduceat(self.log_jumps, kept))


def joined(parts: Iterable[Jumps], predictor: float) -> Baseline:
    strata, times, log_jumps = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.lexsort((-times, strata))
    return Baseline(strata[order], times[order], log_jumps[order], predictor)
