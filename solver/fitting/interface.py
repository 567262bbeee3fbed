"""What the optimiser and the certificate need of a cohort."""

from typing import Protocol

from ..arrays import Evaluation, Floats
from .layout import Layout


class Likelihood(Protocol):
    """What the optimiser needs of a cohort, wherever its rows are.

    `total_weight` is that of the events, and `magnitudes` the typical size of each column's entries as they are summed.
    """

    rows: int
    total_weight: float
    magnitudes: Floats

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        """Summed over the events, with no penalty."""

    def null_value(self) -> float:
        """The value at zero."""

    def reach(self, transform: Floats, enough: float = 0.0) -> float:
        """The radius of a ball around all of rows @ transform. It need not be tight if it is below `enough`."""

    def pilot(self) -> "Likelihood | None":
        """A weighted subsample, whose fit is a good start."""

    def quickest(self) -> "Likelihood":
        """The same likelihood, by the pass that costs least near a well-behaved optimum."""

    def grouped_hessian(self) -> Floats | None:
        """An approximate Hessian at the last pass, if one is cheap."""


class InMemory(Likelihood, Protocol):
    """A cohort whose rows another pass can read in place."""

    x: Floats
    layout: Layout
    weights: Floats | None
    efron: bool

    @property
    def event_mean(self) -> Floats:
        """The events' weighted mean row."""

    def remember(self, beta: Floats, log_hazards: Floats) -> None:
        """Keep a pass's jumps of the baseline hazard."""
