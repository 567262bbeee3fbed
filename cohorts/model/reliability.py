"""Which of a fit's intervals and tests do not hold at their level: those are withheld, or warned of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solver.exact.newton import Fit
from ...solver.inference.robust import Robust
from ...solver.inference.significance import ridge_matters
from ...solver.numerics.arrays import Bools

# With fewer clusters, robust errors tend to be too small.
FEW_CLUSTERS = 30
# So they do when fewer units than this inform an estimate. With fewer still, they say nothing.
FEW_CARRIERS, TOO_FEW_CARRIERS = 5, 3
# With fewer than these, a robust error below this share of that for independent events is more likely chance than true.
SOME_CARRIERS, LOW_ERROR = 20, 0.8
# A stratum's residuals add up to zero, so the robust interval of its curve needs about this many units.
FEW_IN_A_STRATUM = 10
# A fit absorbs much of its residuals when it has fewer units with an event than this for each degree of freedom.
UNITS_PER_COLUMN = 10
# Each rule for ties is an approximation, which serves up to this `tied_share`.
HEAVY_TIES = {"breslow": 0.1, "efron": 0.3}


@dataclass(frozen=True)
class Reliability:
    """`penalty` is the ridge times the events' weight."""

    fit: Fit
    robust: Robust | None
    penalty: float

    def _carried_by_under(self, units: float) -> Bools:
        if self.robust is None or self.robust.carriers is None:
            return np.zeros_like(self.fit.kept)
        return np.asarray((self.robust.carriers < units) & self.fit.kept & ~self.fit.diverging)

    @property
    def _thinly_carried(self) -> Bools:
        robust, few = self.robust, self._carried_by_under(FEW_CARRIERS)
        if robust is None or robust.inflation is None:
            return few
        with np.errstate(invalid="ignore", over="ignore"):
            is_low = robust.covariance.diagonal() < LOW_ERROR**2 * robust.inflation * self.fit.covariance.diagonal()
        return np.asarray(few | (self._carried_by_under(SOME_CARRIERS) & is_low))

    @property
    def _is_crowded(self) -> bool:
        robust = self.robust
        return robust is not None and robust.units_with_events < UNITS_PER_COLUMN * self.fit.degrees_of_freedom

    @cached_property
    def _is_shrunk(self) -> bool:
        return ridge_matters(self.fit, self.penalty, (self.robust or self.fit).covariance)

    @property
    def withholds_all(self) -> bool:
        """A ridge allows so many columns that the sandwich is far too small."""
        return self._is_crowded and self._is_shrunk

    @cached_property
    def withheld(self) -> Bools:
        """The coefficients whose robust error is unfit for an interval or a test."""
        return np.asarray(self._carried_by_under(TOO_FEW_CARRIERS) | self.withholds_all)

    def ridge_warnings(self) -> Iterator[str]:
        if self._is_shrunk:
            yield (
                "The ridge shrinks the estimates enough to bias them, so intervals and p-values do not hold at their "
                "stated level. For those, fit with a smaller ridge or none."
            )

    def robust_warnings(self, cluster: str | None, named: Callable[[Bools], str]) -> Iterator[str]:
        """What is withheld, and the first reason why the rest may be too small."""
        if (robust := self.robust) is None:
            return
        units, freedom = "rows" if cluster is None else "clusters", self.fit.degrees_of_freedom
        crowding = f"only {robust.units_with_events:,} {units} with an event for {freedom:.3g} degrees of freedom"
        if self.withholds_all:
            yield (
                f"No interval or p-value is given: there are {crowding}, so the robust standard errors are far too "
                "small. Use fewer covariates."
            )
            return
        if self.withheld.any():
            yield (
                f"No interval or p-value is given for {named(self.withheld)}: the events of one or two {units} decide "
                "the estimate, so its robust standard error means nothing. Merge rare levels, check for extreme "
                "values or weights, or leave the column out."
            )
        if cluster is not None and robust.units < FEW_CLUSTERS:
            yield (
                f"Column '{cluster}' has only {robust.units} clusters. With fewer than about {FEW_CLUSTERS}, robust "
                "standard errors tend to be too small."
            )
        elif self._is_crowded:
            yield f"There are {crowding}. With under {UNITS_PER_COLUMN} for each, robust errors tend to be too small."
        elif (few := self._thinly_carried & ~self.withheld).any():
            yield (
                f"The events of a few {units} decide the estimate for {named(few)}, so its robust "
                "error tends to be too small. A rare level, an extreme value or uneven weights can cause that."
            )


def tie_warning(ties: str, tied_share: float | None) -> str | None:
    if tied_share is None or tied_share <= HEAVY_TIES[ties]:
        return None
    remedy = "Efron's rule is closer." if ties == "breslow" else "Use finer times, or a model for discrete time."
    return (
        f"Ties are heavy: on average {tied_share:.0%} of the others at risk fail with each event. Under "
        f"{ties.capitalize()}'s rule, estimates are then too near 0 and intervals and tests are inexact. {remedy}"
    )
