"""The baseline hazard: Breslow's estimate, with Efron's correction where the fit used it."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats, Ints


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
