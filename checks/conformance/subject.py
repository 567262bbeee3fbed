"""What the examination needs to know of a kind of function: a loss, or a fitter."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from .answers import Answer, Expected
from .callee import Trial
from .cases import Case
from .findings import Convention

# A pass needs this many rounds, each with a cohort of every family. A quick function gets many more.
REQUIRED_ROUNDS = 3


class Planned(NamedTuple):
    family: str
    round: int
    case: Case


class Subject(Protocol):
    """`noun` names a function without a name, and `shrinking_rows` is how many rows one shrink may try in all.

    `check` is the public function. `extras` are the further arrays that the user's function takes.
    """

    noun: str
    check: str
    extras: tuple[str, ...]
    shrinking_rows: int

    def read(self, returned: Any, case: Case) -> Answer:
        """Raises Unreadable."""

    def conventions(self, precision: str) -> list[Convention]:
        """All that a right function may follow, the most usual first."""

    def expect(self, case: Case, convention: Convention) -> dict[str, Expected]:
        """By the part's name."""

    def admits(self, case: Case) -> bool:
        """Whether the case has one right answer."""

    def telling_cases(self, seed: int, *, tied: bool) -> list[Case]:
        """Mild cohorts, exact in float32, on which the conventions differ."""

    def further_cases(self, seed: int) -> Iterator[list[Case]]:
        """For each extra that splits a convention in two, mild cohorts on which they differ."""

    def slip(self, seed: int, ask: Callable[[Case], Trial]) -> str | None:
        """The common mistake that accounts for the function's answers, if one does."""

    def rounds_to_float32(self, trial: Trial, ask: Callable[[Case], Trial]) -> bool:
        """Whether float32 shows in the answers near this one, whatever type they have."""

    def plan(self, seed: int, precision: str) -> Iterator[Planned]:
        """Round by round. Most families have one trait only, so that one fault does not hide another."""

    def large_cases(self, seed: int, precision: str) -> Iterator[Case]:
        """Each has some two times the rows of the one before."""
