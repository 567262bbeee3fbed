"""The one protocol of a pass over a cohort's rows: all that the optimiser and the certificate ask of it."""

from typing import NamedTuple, Protocol

import numpy as np

from ...numerics.arrays import Evaluation, Floats, Ints, block_rows

# The length of a Newton step, in the Hessian's norm, that is too short to change anything but the coefficients.
FINAL = 1e-8


class Sizes(NamedTuple):
    """What a pass's rounding is relative to, summed over every row; or upper bounds on that.

    `terms` adds up each column's absolute values, weighted by each row's expected plus observed events. `predictors`
    adds up (|x| . |beta|)^2 in the same way. No entry is above `largest` in size. The Hessian's terms
    exceed it by at most the factor `cancellation`.
    """

    terms: Floats
    predictors: float
    largest: float
    cancellation: float = 1.0

    def plus(self, other: "Sizes") -> "Sizes":
        return Sizes(self.terms + other.terms, self.predictors + other.predictors, max(self.largest, other.largest))


def sizes_of(x: Floats, weights: Floats, beta: Floats) -> Sizes:
    """Of rows with these weights, a block at a time."""
    terms, predictors, largest = np.zeros(len(beta)), 0.0, 0.0
    step, absolute_beta = block_rows(len(beta)), np.abs(beta)
    scratch = np.empty((min(step, len(x)), len(beta)))
    with np.errstate(over="ignore", invalid="ignore"):
        for begin in range(0, len(x), step):
            own = weights[begin : begin + step]
            block = np.abs(np.asarray(x[begin : begin + step]), out=scratch[: len(own)])
            terms += own @ block
            predictors += float(own @ np.square(block @ absolute_beta))
            largest = max(largest, float(block.max()))
    return Sizes(terms, predictors, largest)


class Jumps(NamedTuple):
    """The baseline hazard's jumps by stratum and falling time, for a subject whose linear predictor is `predictor`."""

    strata: Ints
    times: Floats
    log_jumps: Floats
    predictor: float = 0.0

    def merged(self, stride: int) -> "Jumps":
        """Every `stride` jumps of a stratum are added up at the last of their times."""
        kept = np.flatnonzero((np.arange(len(self.times)) % stride == 0) | (np.diff(self.strata, prepend=-1) != 0))
        return Jumps(self.strata[kept], self.times[kept], np.logaddexp.reduceat(self.log_jumps, kept), self.predictor)


class Likelihood(Protocol):
    """What the optimiser needs of a cohort, wherever its rows are.

    `total_weight` is that of the events, and `magnitudes` a typical size of each column's entries. That may come
    from a sample of the rows, so it guides the optimiser and never enters a bound.
    """

    rows: int
    total_weight: float
    magnitudes: Floats

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        """Summed over the events, with no penalty."""

    def evaluate_roughly(self, beta: Floats) -> Evaluation | None:
        """The same with a Hessian that is good to a few digits, where that costs much less."""
        return None

    def null_value(self) -> float:
        """The value at zero."""

    def reach(self, transform: Floats) -> float:
        """The radius of a ball around all of rows @ transform."""

    def sizes(self, beta: Floats) -> Sizes:
        """Those of the pass at `beta`."""

    def pilot(self) -> "Likelihood | None":
        """A weighted subsample, whose fit is a good start."""
