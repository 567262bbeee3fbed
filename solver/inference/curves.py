"""The standard error of a subject's cumulative hazard: that of the baseline's jumps, and that of the coefficients."""

import numpy as np
from scipy.special import ndtri

from ..exact.covariance import Covariance
from ..exact.passes.intervals.hazards import Hazards
from ..numerics.arrays import Floats
from ..numerics.prefixes import Prefixes
from .baseline import Baseline
from .robust_curves import Influence


class CurveErrors:
    """The rows of `hazards` are centred on `centre`, and the `baseline` is that of the same pass.

    By the model the two parts are independent, as in `survfit`. With robust errors they come from the units'
    `influence`, which is crossed with the coefficients here, and `covariance` is the sandwich.
    """

    def __init__(
        self, hazards: Hazards, baseline: Baseline, centre: Floats, covariance: Covariance, influence: Influence | None
    ) -> None:
        self._baseline, self._centre, self._covariance, self._influence = baseline, centre, covariance, influence
        self._log_variances, self._pulls = hazards.jump_errors()

    def relative(self, stratum: int, x: Floats, times: Floats) -> Floats:
        """As a share of the cumulative hazard, for each row and time. It is 0 before the first event."""
        own, passed = self._baseline.of(stratum), self._baseline.jumps_until(stratum, times)
        errors, begun = np.zeros((len(x), len(times))), passed > 0
        if begun.any():
            jumps, passed = Prefixes(self._pulls[own][::-1], self._baseline.log_jumps[own][::-1]), passed[begun]
            rows, means = x - self._centre, jumps.means[passed - 1]
            if self._influence is None:
                log_variances = np.logaddexp.accumulate(self._log_variances[own][::-1])[passed - 1]
                variances, crossed = np.exp(log_variances - 2 * jumps.log_totals(passed)), 0 * means
            else:
                variances, crossed = (part[own.stop - passed] for part in self._influence)
            # The gradient of the log hazard in the coefficients is the row less the mean, for every pair of them.
            pulled = means @ self._covariance
            spread = np.sum((rows @ self._covariance) * rows, axis=1)[:, None] - 2 * rows @ (pulled - crossed).T
            spread += np.sum((pulled - 2 * crossed) * means, axis=1)
            errors[:, begun] = np.sqrt(np.maximum(variances + spread, 0))
        return errors


def survival_interval(hazard: Floats, relative_error: Floats, level: float) -> tuple[Floats, Floats]:
    """Pointwise, and symmetric in the log of the survival: R's default."""
    share = ndtri((1 + level) / 2) * relative_error
    with np.errstate(over="ignore", invalid="ignore"):
        return np.exp(-hazard * (1 + share)), np.where(share >= 1, 1.0, np.exp(-hazard * (1 - share)))
