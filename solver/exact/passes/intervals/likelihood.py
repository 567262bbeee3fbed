"""The negative log partial likelihood of (start, stop] rows in memory."""

import numpy as np

from ....numerics.arrays import NO_HESSIAN, Bools, Evaluation, Floats, Ints, weighted_sum
from ...rows.layout import Layout, arrange
from ...rows.matrices import Matrix, as_matrix
from ...rows.pilot import subsample
from ..nested.careful import centre_and_spread, largest_norm
from ..protocol import Jumps, Likelihood, Sizes, sizes_of
from .hazards import LARGEST_CANCELLATION, Hazards
from .spans import spans_of


class IntervalLikelihood(Likelihood):
    """Without `entry`, every row is at risk from the start. `x` is a centred copy, in the layout's order."""

    def __init__(
        self,
        x: Floats | Matrix,
        time: Floats,
        event: Bools,
        strata: Ints | None = None,
        weights: Floats | None = None,
        entry: Floats | None = None,
        *,
        efron: bool = False,
        layout: Layout | None = None,
    ) -> None:
        x = as_matrix(x)
        self._given, self._efron = (x, time, event, strata, weights, entry), efron
        self.layout = layout = layout or arrange(time, event, strata, weights)
        self.rows, self.total_weight = x.shape[0], layout.total_weight
        self.centre, self.magnitudes = centre_and_spread(x)
        self.x = x.rows(layout.order)
        self.x -= self.centre
        self.time, self.entry = time[layout.order], None if entry is None else entry[layout.order]
        self.weights = np.ones(self.rows) if weights is None else weights[layout.order]
        self.observed = self.weights * event[layout.order]
        self.spans = spans_of(layout, self.time, self.entry, efron)
        self._log_case_weights = np.log(self.weights)
        self._last: tuple[Floats, Floats, Floats] | None = None

    def hazards(self, beta: Floats) -> tuple[float, Hazards]:
        """The loss, and the pass that gave it."""
        predictors, events = self.x @ beta, self.layout.event_positions
        hazards = Hazards(self.spans, self.x, predictors + self._log_case_weights)
        return hazards.loss(predictors[events], self.weights[events]), hazards

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        value, hazards = self.hazards(beta)
        self._last = beta.copy(), hazards.expected, hazards.log_jumps
        gradient = weighted_sum(hazards.expected - self.observed, self.x)
        return Evaluation(value, gradient, hazards.information() if hessian else NO_HESSIAN)

    def _expected_and_jumps(self, beta: Floats) -> tuple[Floats, Floats]:
        """The last pass is usually at the fit already."""
        if self._last is None or not np.array_equal(self._last[0], beta):
            hazards = self.hazards(beta)[1]
            return hazards.expected, hazards.log_jumps
        return self._last[1:]

    def null_value(self) -> float:
        return self.hazards(np.zeros(self.x.shape[1]))[0]

    def reach(self, transform: Floats) -> float:
        return largest_norm(self.x, np.zeros(len(transform)), transform)

    def sizes(self, beta: Floats) -> Sizes:
        weights = self._expected_and_jumps(beta)[0] + self.observed
        return sizes_of(self.x, weights, beta)._replace(cancellation=LARGEST_CANCELLATION)

    def pilot(self) -> "IntervalLikelihood | None":
        entry = self._given[-1]
        if (found := subsample(*self._given[:-1])) is None:
            return None
        chosen, own = found
        return IntervalLikelihood(*own, None if entry is None else entry[chosen], efron=self._efron)

    def jumps(self, beta: Floats) -> Jumps:
        return self.jumps_of(beta, self._expected_and_jumps(beta)[1])

    def jumps_of(self, beta: Floats, log_jumps: Floats) -> Jumps:
        """From the jumps of a pass at `beta`."""
        layout, times = self.layout, self.time[self.layout.firsts]
        return Jumps(layout.stratum_of_time, times, log_jumps, float(self.centre @ beta))
