"""Common mistakes. One is named only if it accounts for every answer on several cohorts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np

from ...solver.numerics.arrays import Floats
from .answers import Expected
from .callee import Trial
from .cases import Case

# Loose enough for float32 and for an added epsilon.
AGREEMENT = 1e-4

INVERTED = "the event flag is inverted. True marks an event, and False a censored row"
REVERSED = (
    "the time order is reversed. Those at risk are the rows with the same or a later time: look for a sort in the "
    "wrong direction, or a risk matrix that is transposed or summed along the wrong axis"
)
NEGATED = "the sign of the scores is flipped. A higher score means an earlier event"
ALL_EVENTS = "the event flag is ignored, so that censored rows count as events"
NO_RISK_SETS = "the times are ignored, so that every row is at risk at every event"
HAZARDS = "it takes the scores for hazards, but they are log-hazards. Look for a log too many, or a missing exp"
EXPONENTIATED = "it puts hazards, exp(scores), where log-hazards belong. Look for an exp too many"
NO_LOG = "it uses a risk set's summed hazards where their log belongs"
BROADCAST = "a wrong broadcast. A column of shape (n, 1) meets a vector of shape (n,), and gives n by n terms"
WRONG_AXIS = (
    "a wrong broadcast. The hazards lie along the wrong axis of the risk matrix, so that each risk set holds only "
    "copies of its event's own hazard"
)
HAZARD_RATIOS = "it returns hazard ratios, exp(coefficients), where log-hazard ratios belong"


def _mistaken_sums(case: Case) -> Iterator[tuple[str, float]]:
    """What each slip makes of the summed loss, on positive scores and without ties."""
    scores, event, at_risk = case.values, case.event, case.time >= case.time[:, None]
    hazards, rows, events = np.exp(scores), len(case), int(case.event.sum())
    logs = np.log(at_risk @ hazards)

    def total(terms: Floats) -> float:
        return float(terms[event].sum())

    yield INVERTED, (logs - scores)[~event].sum()
    yield REVERSED, total(np.log(at_risk.T @ hazards) - scores)
    yield NEGATED, total(np.log(at_risk @ (1 / hazards)) + scores)
    yield ALL_EVENTS, (logs - scores).sum()
    yield NO_RISK_SETS, total(np.log(hazards.sum()) - scores)
    for own in (np.log(scores), scores):
        yield HAZARDS, total(np.log(at_risk @ scores) - own)
    yield HAZARDS, total(logs - np.log(scores))
    yield EXPONENTIATED, total(logs - hazards)
    for own in (hazards, scores):
        yield EXPONENTIATED, total(np.log(at_risk @ np.exp(hazards)) - own)
    yield NO_LOG, total(at_risk @ hazards - scores)
    # The scores, the logs or the event flags lie across the other two; or the events were picked out first.
    yield BROADCAST, rows * total(logs) - events * scores.sum()
    yield BROADCAST, events * logs.sum() - rows * total(scores)
    yield BROADCAST, events * (logs - scores).sum()
    for copies in (rows, events):
        yield BROADCAST, copies * total(logs - scores)
    for axis in (0, 1):
        yield WRONG_AXIS, total(np.log(at_risk.sum(axis=axis)))


def of_loss(cases: list[Case], ask: Callable[[Case], Trial]) -> str | None:
    """The scores are made positive, so that a function that takes their log can answer."""
    cases = [replace(case, values=np.abs(case.values) + 0.25).held_in("float32") for case in cases]
    answers = [ask(case).answer for case in cases]
    if not all(answers):
        return None
    got = np.array([answer["value"].numbers[0] for answer in answers])
    counts = np.array([(1, len(case), case.event.sum(), (~case.event).sum()) for case in cases]).T
    factors = [sign / (a * b) for sign, (a, b) in product((1, -1), combinations_with_replacement(counts, 2))]

    def fits(sums: list[float]) -> bool:
        return any(np.allclose(got, factor * np.array(sums), rtol=AGREEMENT, atol=0) for factor in factors)

    # Right on positive scores, it has another fault; and some slips are the right sum times a count.
    right = [float((np.log((c.time >= c.time[:, None]) @ np.exp(c.values)) - c.values)[c.event].sum()) for c in cases]
    if any(np.allclose(np.abs(got), right / count, rtol=AGREEMENT, atol=0) for count in counts):
        return None
    slips = zip(*map(_mistaken_sums, cases), strict=True)
    return next((own[0][0] for own in slips if fits([value for _, value in own])), None)


def of_fitter(cases: list[Case], ask: Callable[[Case], Trial], expect: Callable[[Case], Expected | None]) -> str | None:
    """Each slip is undone, in the input or in the answer. `expect` gives None for a case without an optimum."""

    def coef(case: Case) -> Floats:
        answer = ask(case).answer
        return answer["coefficients"].numbers if answer else np.full(case.values.shape[1], np.nan)

    def backwards(case: Case) -> Case:
        return replace(case, time=case.time.max() + 1 - case.time)

    def is_right(got: Floats, case: Case) -> bool:
        return (expected := expect(case)) is not None and expected.error(got) <= expected.slight

    tests: dict[str, Callable[[Case], bool]] = {
        INVERTED: lambda case: is_right(coef(replace(case, event=~case.event)), case),
        REVERSED: lambda case: is_right(coef(backwards(case)), case),
        NEGATED: lambda case: is_right(-coef(case), case),
        HAZARD_RATIOS: lambda case: is_right(np.log(coef(case)), case),
        ALL_EVENTS: lambda case: is_right(coef(case), replace(case, event=np.ones_like(case.event))),
    }
    with np.errstate(all="ignore"):
        return next((slip for slip, holds in tests.items() if all(map(holds, cases))), None)
