"""What `check_loss` and `check_fitter` return."""

import textwrap
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from .coverage import Coverage

NORMALISATIONS = {"paper": "in the paper's normalisation", "null": "less its value at scores of zero"}
# A longer snippet would bury the report.
SNIPPET_LINES = 100


@dataclass(frozen=True)
class Convention:
    """What a function computes.

    ties : "breslow" or "efron"; None if it follows neither.
    precision : "float64" or "float32".
    sign : "negative" for the negative log partial likelihood, or "positive".
    reduction : "sum", or "mean over" and one of "events", "rows", "event times" and "distinct times"; with weights
        also "the events' weight" or "the rows' weight"; with strata also "each stratum's event times".
    normalisation : "usual"; "paper", where each risk set's sum is divided by its size; or "null", where each of
        Efron's denominators is divided by its own count.

    The last three are None for a fitter.
    """

    ties: str | None
    precision: str
    sign: str | None = None
    reduction: str | None = None
    normalisation: str | None = None

    def __str__(self) -> str:
        quantity = f"{'negative ' * (self.sign == 'negative')}log partial likelihood" if self.sign else None
        ties = f"{self.ties.capitalize()} ties" if self.ties else "no known rule for ties"
        parts = (quantity, self.reduction, NORMALISATIONS.get(self.normalisation or ""), ties, self.precision)
        return ", ".join(filter(None, parts))


@dataclass(frozen=True, eq=False)
class Failure:
    """One kind of failure, on the smallest cohort found.

    `cohort` holds the arguments by name. `got` is the function's number or numbers, or None if it gave none, and
    `expected` is the reference's. `snippet` is Python that fails for as long as the fault is there.
    """

    kind: str
    detail: str
    cohort: dict[str, NDArray[Any]]
    got: Any
    expected: Any
    snippet: str

    def __str__(self) -> str:
        detail = textwrap.fill(self.detail, 116, break_on_hyphens=False)
        snippet = self.snippet
        if (lines := snippet.count("\n") + 1) > SNIPPET_LINES:
            snippet = f"Its snippet has {lines:,} lines. It is in the failure's `snippet`, and in --json and --out."
        body = textwrap.indent(detail + "\n\n" + snippet, "    ")
        return f"{self.kind[0].upper()}{self.kind[1:]}\n{body}"

    def __repr__(self) -> str:
        return f"<Failure: {self.kind}>"


@dataclass(frozen=True, eq=False)
class Result:
    """It is true if the function passed, and prints as a report.

    `convention` is None if the function follows none on ordinary cohorts. `cohorts` counts those that it was given,
    and `complete` says whether there was time for all that were planned, but for the large ones. `coverage` says
    what they were like.
    """

    name: str
    convention: Convention | None
    failures: list[Failure]
    cohorts: int
    complete: bool
    checked_gradient: bool
    coverage: Coverage

    @property
    def passed(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if self.passed:
            what = f"{self.name}, with its gradient," if self.checked_gradient else self.name
            lines = [f"Passed: {what} agrees with the reference on {self.cohorts:,} cohorts."]
        else:
            count = len(self.failures)
            lines = [f"Failed: {self.name} has {count} kind{'s' * (count > 1)} of failure."]
        lines.append(f"Convention: {self.convention or 'none that is known'}.")
        if self.passed:
            lines += [textwrap.fill(line, 120, subsequent_indent="    ") for line in self.coverage.lines()]
        if not self.complete and self.failures:
            lines.append("Not all the planned cohorts were tried, so there may be more kinds.")
        elif not self.complete:
            lines.append("There was no time for all the planned cohorts; allow more seconds for the rest.")
        return "\n".join([*lines, *(f"\n{number}. {failure}" for number, failure in enumerate(self.failures, 1))])

    def __repr__(self) -> str:
        # pytest shows this for an assertion's message, and cuts it at 240 characters.
        if self.passed:
            return f"<{self.name} passed on up to {self.coverage.max_rows:,} rows: {self.convention}>"
        kinds = "; ".join(failure.kind for failure in self.failures)
        return f"<{self.name} failed: {textwrap.shorten(kinds, 160, placeholder=' ...')}. str(result) has the cohorts>"
