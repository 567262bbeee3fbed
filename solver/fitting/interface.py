"""What the optimiser and the certificate need of a cohort."""

from typing import NamedTuple, Protocol

from ..arrays import Evaluation, Floats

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

    def plus(self, other: "Sizes", times: float = 1.0) -> "Sizes":
        terms, predictors = self.terms + times * other.terms, self.predictors + times * other.predictors
        return Sizes(terms, predictors, max(self.largest, other.largest))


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
