"""`check_loss` passes every right loss with its convention, and names the fault of every wrong one."""

import itertools
import signal
import sys
import time as clock
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp

from coxcert import check_loss
from coxcert.checks.conformance.callee import Local
from coxcert.checks.conformance.calling import Caller
from coxcert.checks.conformance.losses import Losses
from coxcert.solver import exact_objective, risk_sets
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood


@pytest.fixture(autouse=True)
def no_large_cohorts(monkeypatch):
    """They are costly, and test_check_sizes.py has them."""
    monkeypatch.setattr("coxcert.checks.conformance.losses.LARGE_COHORTS", ())


def running(scores, time, event):
    """Breslow's terms, by a running log-sum-exp."""
    order = np.argsort(-time)
    last = np.searchsorted(-time[order], -time[event], side="right") - 1
    return np.logaddexp.accumulate(scores[order])[last] - scores[event]


def masked(scores, time, event):
    matrix = np.where(time >= time[event, None], scores, -np.inf)
    largest = matrix.max(axis=1, initial=-np.inf)
    return largest + np.log(np.exp(matrix - largest[:, None]).sum(axis=1)) - scores[event]


def looped(scores, time, event, efron=False, share=lambda gone, count: gone / count):
    """The value and the gradient. Efron's rule is by subtraction, which loses the most digits."""
    value, gradient = scores.dtype.type(0), -event.astype(scores.dtype)
    for moment in np.unique(time[event]):
        at_risk, dying = time >= moment, event & (time == moment)
        largest, count = scores[at_risk].max(), int(dying.sum())
        risks = np.where(at_risk, np.exp(scores - largest), 0)
        for gone in range(count):
            removed = share(gone, count) if efron else 0
            total = risks.sum() - removed * risks[dying].sum()
            value += np.log(total) + largest
            gradient += risks * np.where(dying, 1 - removed, 1).astype(scores.dtype) / total
        value -= scores[dying].sum()
    return value, gradient


def breslow(scores, time, event):
    return running(scores, time, event).sum()


STYLES = {
    "running": ("breslow", breslow),
    "masked": ("breslow", lambda *cohort: masked(*cohort).sum()),
    "looped": ("breslow", looped),
    "looped efron": ("efron", lambda *cohort: looped(*cohort, efron=True)),
}
REDUCTIONS = {
    "sum": lambda time, event: 1,
    "mean over events": lambda time, event: max(1, int(event.sum())),
    "mean over rows": lambda time, event: len(time),
    "mean over event times": lambda time, event: max(1, len(set(time[event]))),
}


class Tensor:
    """As PyTorch's, it gives NumPy its numbers only once it is detached."""

    def __init__(self, numbers, attached=True):
        self.numbers, self.attached = numbers, attached

    def detach(self):
        return Tensor(self.numbers, attached=False)

    def __array__(self, dtype=None, copy=None):
        if self.attached:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad.")
        return np.asarray(self.numbers)


def right_loss(style, sign, reduction, normalisation, precision, box):
    def loss(scores, time, event):
        assert (scores.dtype, time.dtype, event.dtype) == (float, float, bool)
        result = STYLES[style][1](scores.astype(precision), time.astype(precision), event)
        value, gradient = result if isinstance(result, tuple) else (result, None)
        if normalisation == "paper":
            value -= np.log((time >= time[event, None]).sum(axis=1).astype(precision)).sum()
        factor = (1 if sign == "negative" else -1) / REDUCTIONS[reduction](time, event)
        if box is float:
            return float(value) * factor if gradient is None else (float(value) * factor, (gradient * factor).tolist())
        return box(value * factor) if gradient is None else (box(value * factor), box(gradient * factor))

    return loss


def right_losses():
    """Every pair of a convention's values, with the styles and the types of the result in turn."""
    boxes = itertools.cycle([float, np.asarray, Tensor, float, lambda numbers: np.reshape(numbers, (-1, 1))])
    styles = itertools.cycle(["running", *reversed(STYLES), "masked", "looped efron"])
    pairs = [("usual", "float64"), ("paper", "float32"), ("usual", "float32"), ("paper", "float64")]
    signs = ("negative", "positive")
    for (row, reduction), turn in itertools.product(enumerate(REDUCTIONS), (0, 1)):
        convention = signs[(turn + row // 2) % 2], reduction, *pairs[2 * (row % 2) + turn]
        style = next(styles)
        yield pytest.param(style, *convention, next(boxes), id="-".join([style, *convention]))


@pytest.mark.parametrize(("style", "sign", "reduction", "normalisation", "precision", "box"), list(right_losses()))
def test_a_right_loss_passes_with_its_convention(style, sign, reduction, normalisation, precision, box):
    result = check_loss(right_loss(style, sign, reduction, normalisation, precision, box))
    assert result.passed, str(result)
    assert tuple(vars(result.convention).values()) == (STYLES[style][0], precision, sign, reduction, normalisation)
    assert result.checked_gradient == style.startswith("looped")


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_our_own_likelihood_passes(ties):
    def loss(scores, time, event):
        if not event.any():
            return 0.0
        # The fit ties times that differ by round-off, as R does. Their ranks never do.
        ranks = np.unique(time, return_inverse=True)[1] + 1.0
        return CohortLikelihood(scores[:, None], ranks, event, efron=ties == "efron").evaluate(np.ones(1)).value

    result = check_loss(loss, ties)
    assert result.passed, str(result)


def test_our_objective_of_the_paper_passes_in_the_papers_normalisation():
    def loss(scores, time, event):
        if not event.any():
            return 0.0, np.zeros(len(scores))
        return exact_objective(risk_sets(np.eye(len(scores)), time, event), scores, hessian=False)[:2]

    result = check_loss(loss)
    assert result.passed, str(result)
    assert (result.convention.reduction, result.convention.normalisation) == ("mean over events", "paper")


def test_efrons_loss_less_its_null_value_passes():
    def loss(scores, time, event):
        return looped(scores, time, event, efron=True)[0] - looped(0 * scores, time, event, efron=True)[0]

    result = check_loss(loss)
    assert (result.passed, result.convention.normalisation) == (True, "null")


def in_sort_order(scores, time, event):
    order = np.argsort(-time, kind="stable")
    return (np.logaddexp.accumulate(scores[order]) - scores[order])[event[order]].sum()


def with_risk_sets(at_risk):
    def loss(scores, time, event):
        members = at_risk(time[event, None], time, event) | np.eye(len(time), dtype=bool)[event]
        return sum(np.logaddexp.reduce(scores[own]) for own in members) - scores[event].sum()

    return loss


def naive(scores, time, event, epsilon=0.0):
    return (np.log((time >= time[event, None]) @ np.exp(scores) + epsilon) - scores[event]).sum()


def of_scores(change):
    return lambda scores, time, event: breslow(change(scores), time, event)


def of_times(change):
    return lambda scores, time, event: breslow(scores, change(time), event)


def of_gradient(change):
    def loss(scores, time, event):
        value, gradient = looped(scores, time, event)
        return value, change(gradient, time, event)

    return loss


def presorted(scores, time, event):
    return (np.logaddexp.accumulate(scores) - scores)[event].sum()


def in_blocks(size):
    return lambda *cohort: sum(breslow(*(a[at : at + size] for a in cohort)) for at in range(0, len(cohort[0]), size))


def sorts_in_place(scores, time, event):
    order = np.argsort(time)
    scores[:], time[:], event[:] = scores[order], time[order], event[order]
    return breslow(scores, time, event)


def centres_in_place(scores, time, event):
    scores -= scores.mean()
    return breslow(scores, time, event)


def two_faults(scores, time, event):
    return in_sort_order(scores, time, event) / np.float64(event.sum())


def exits(scores, time, event):
    return breslow(scores, time, event) if event.any() else sys.exit(0)


def merged(time):
    return time[np.isclose(time, time[:, None], rtol=1e-13, atol=0).argmax(axis=1)]


def in_float32(loss):
    return lambda scores, time, event: float(loss(scores.astype("float32"), time.astype("float32"), event))


NOISE = np.random.default_rng(0)
ORDINARY = "wrong value on an ordinary cohort"
TIED, CENSORED = "wrong value with tied events", "wrong value with a censored row tied with an event"
LARGE, NEGATIVE, APART = "with large scores", "with very negative scores", "with scores far apart"
FRACTIONAL, HUGE, CLOSE = "with fractional times", "with huge times", "with nearly equal times"
VARIES = "different answers to the same input"

SLIPS = {"risk sets reversed", "censoring ignored", "wrong broadcast", "scores negated"}

# The loss, the end of each kind that it must be charged with and no other, and the rows of the first one's cohort.
WRONG = {
    "ties by sort order": (in_sort_order, [TIED, CENSORED], 2),
    "ties by sort order, in float32": (in_float32(in_sort_order), [TIED, CENSORED], 2),
    "> for >=": (with_risk_sets(lambda own, time, _: time > own), [TIED, CENSORED], 2),
    "tied censored rows dropped": (with_risk_sets(lambda own, t, event: (t > own) | (t == own) & event), [CENSORED], 2),
    "risk sets reversed": (with_risk_sets(lambda own, time, _: time <= own), [ORDINARY], 2),
    "events as indexes": (lambda s, t, e: masked(s, t, np.ones_like(e))[e.astype(int) % len(e)].sum(), [ORDINARY], 2),
    "censoring ignored": (lambda s, t, e: breslow(s, t, np.ones_like(e)), [ORDINARY], 2),
    "wrong broadcast": (lambda s, t, e: (masked(s, t, np.ones_like(e))[:, None] * e).mean(), [ORDINARY], 2),
    "scores negated": (of_scores(np.negative), [ORDINARY], 2),
    "assumes sorted rows": (presorted, ["with rows that are not sorted by time", TIED, CENSORED], 2),
    "times cast to int": (of_times(np.floor), [FRACTIONAL], 2),
    "times cast to int32": (of_times(lambda time: np.minimum(time, 2**31)), [HUGE], 2),
    "times rounded": (of_times(lambda time: np.round(time, 6)), [CLOSE], 2),
    "times in float32": (of_times(np.float32), [CLOSE], 2),
    "times merged": (of_times(merged), [CLOSE], 2),
    "time zero dropped": (lambda s, t, e: breslow(s[t > 0], t[t > 0], e[t > 0]), ["wrong value with time zero"], 2),
    "NaN without events": (lambda *c: running(*c).mean(), ["NaN or infinite value with no events"], 2),
    "crash without events": (lambda *c: float(breslow(*c)) / int(c[2].sum()), ["ZeroDivisionError with no events"], 2),
    "exit without events": (exits, ["raises SystemExit with no events"], 2),
    "crash on one row": (of_scores(np.squeeze), ["raises IndexError with one row"], 1),
    "naive exp": (naive, [LARGE], 2),
    "naive exp, in float32": (in_float32(naive), [LARGE], 2),
    "shift only downwards": (lambda s, t, e: naive(s - max(s.max(), 0), t, e), [NEGATIVE], 2),
    "one shift": (lambda s, t, e: naive(s - s.max(), t, e), [APART], 2),
    "epsilon in the log": (lambda s, t, e: naive(s - s.max(), t, e, 1e-7), [ORDINARY, APART], 2),
    "epsilon in the log, in float32": (
        in_float32(lambda s, t, e: naive(s - s.max(), t, e, 1e-7)),
        [ORDINARY, APART],
        2,
    ),
    "epsilon in the mean": (lambda *c: breslow(*c) / (c[2].sum() + 1e-8), [ORDINARY], 2),
    "clipped scores": (of_scores(lambda scores: np.clip(scores, -50, 50)), [LARGE], 2),
    "wrong above 256 rows": (in_blocks(256), ["wrong value with many rows"], 257),
    "sorts in place": (sorts_in_place, ["changes its input in place"], 2),
    "centres in place": (centres_in_place, ["changes its input in place"], 2),
    "gradient negated": (of_gradient(lambda gradient, *_: -gradient), ["wrong gradient on an ordinary cohort"], 2),
    "gradient slightly off": (of_gradient(lambda g, *_: g * (1 + 1e-9)), ["wrong gradient on an ordinary cohort"], 2),
    "gradient in sorted order": (
        of_gradient(lambda gradient, time, _: gradient[np.argsort(time, kind="stable")]),
        ["wrong gradient with rows that are not sorted by time"],
        2,
    ),
    "gradient of the events only": (of_gradient(lambda g, _, event: g[event]), ["shape on an ordinary cohort"], 2),
    "Efron's share off by one": (lambda *c: looped(*c, True, lambda k, d: k / (d + 1))[0], [TIED], 2),
    "Efron's share right for pairs": (lambda *c: looped(*c, True, lambda k, d: min(k / d, 0.5))[0], [TIED], 3),
    "noise": (lambda *cohort: breslow(*cohort) + 1e-9 * NOISE.normal(), [VARIES], 2),
    "ties broken at random": (
        of_times(lambda time: np.argsort(np.lexsort((NOISE.random(len(time)), time)))),
        [f"{VARIES} with tied events", f"{VARIES} with a censored row tied with an event"],
        2,
    ),
    "no reduction": (lambda s, t, e: masked(s, t, np.ones_like(e)) * e, ["shape on an ordinary cohort"], 2),
    "nothing returned": (lambda *_: None, ["returns the wrong type or shape on an ordinary cohort"], 2),
    "always zero": (lambda *_: 0, [ORDINARY], 2),
    "an epsilon, and ties by sort order": (
        lambda *cohort: in_sort_order(*cohort) + 1e-7,
        [ORDINARY, TIED, CENSORED],
        2,
    ),
    "no gradient with tied events": (
        lambda s, t, e: looped(s, t, e) if len(set(t[e])) == e.sum() else breslow(s, t, e),
        ["returns no gradient with tied events"],
        3,
    ),
    "overflow, and ties by sort order": (
        lambda s, t, e: naive(s, np.argsort(np.argsort(t, kind="stable")), e),
        [TIED, CENSORED, LARGE],
        2,
    ),
    "two faults": (two_faults, ["NaN or infinite value with no events", TIED, CENSORED], 2),
}


@cache
def checked(fault):
    return check_loss(WRONG[fault][0], name="loss")


@pytest.mark.parametrize("fault", WRONG)
def test_a_wrong_loss_gets_each_kind_once_with_a_small_cohort_and_a_snippet_that_fails(fault):
    loss, endings, rows = WRONG[fault]
    result = checked(fault)
    assert not result.passed and not result
    charged = [[failure for failure in result.failures if failure.kind.endswith(ending)] for ending in endings]
    assert ([len(own) for own in charged], len(result.failures)) == ([1] * len(endings), len(endings)), str(result)
    assert len(charged[0][0].cohort["time"]) == rows, str(result)
    for failure in result.failures:
        with warnings.catch_warnings(action="ignore"), pytest.raises((Exception, SystemExit)) as raised:
            exec(failure.snippet, {"loss": loss})
        own = failure.kind.split()[1] if failure.kind.startswith("raises") else "AssertionError"
        assert raised.typename == own or failure.kind.startswith("returns")
    assert ("common slip" in str(result)) == (fault in SLIPS), str(result)


@pytest.mark.parametrize(
    ("fault", "mended"),
    [
        ("tied censored rows dropped", breslow),
        ("naive exp", breslow),
        ("sorts in place", breslow),
        ("noise", breslow),
        ("gradient negated", looped),
        ("no gradient with tied events", looped),
        ("NaN without events", lambda *cohort: breslow(*cohort) / max(1, cohort[2].sum())),
    ],
)
def test_a_snippet_passes_once_the_fault_is_mended(fault, mended):
    failures = checked(fault).failures
    assert failures
    for failure in failures:
        exec(failure.snippet, {"loss": mended})


def test_a_failure_holds_both_values():
    (failure,) = checked("tied censored rows dropped").failures
    assert failure.got == 0 and failure.expected == pytest.approx(breslow(**failure.cohort))
    assert repr(failure.expected) in failure.detail


def test_a_wrong_formula_is_listed_first_and_the_overflows_last_and_once():
    *formulas, overflow = checked("overflow, and ties by sort order").failures
    assert [failure.kind for failure in formulas] == [TIED, CENSORED]
    assert f"It also fails {NEGATIVE} and {APART}." in overflow.detail


@pytest.mark.parametrize("constant", [0.0, (0.0, None)])
def test_a_loss_need_not_give_a_gradient_that_is_zero(constant):
    result = check_loss(lambda s, t, e: looped(s, t, e) if e.any() and len(s) > 1 else constant)
    assert result.passed and result.checked_gradient, str(result)


def test_a_division_is_blamed_only_where_there_may_be_one():
    assert "max(events, 1)" in str(checked("NaN without events"))
    assert "max(events, 1)" not in str(checked("exit without events"))


def test_a_demanded_rule_or_precision_is_held_to():
    (failure,) = (result := check_loss(breslow, "efron")).failures
    assert (failure.kind, result.convention.ties) == (TIED, "breslow")
    assert "follows Breslow's rule" in failure.detail
    assert check_loss(breslow, precision="float32").passed
    assert "float32" in check_loss(in_float32(breslow), precision="float64").failures[0].detail


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_the_precision_behind_a_python_float_is_detected_whatever_the_seed(precision):
    loss, losses = right_loss("masked", "negative", "mean over events", "usual", precision, float), Losses()
    ask = Caller(Local(loss, "loss", ["scores", "time", "event"], losses.read), 60).ask
    trials = [ask(losses.telling_cases(seed, tied=False)[0]) for seed in range(100)]
    assert {losses.rounds_to_float32(trial, ask) for trial in trials} == {precision == "float32"}


def test_no_convention_is_claimed_that_the_answers_do_not_bear_out():
    assert checked("risk sets reversed").convention is None
    assert checked("ties by sort order").convention.ties is None


def test_the_seed_decides_everything():
    def seen(seed):
        calls = []
        result = check_loss(lambda *cohort: calls.append(cohort[0].tobytes()) or in_sort_order(*cohort), seed=seed)
        return calls, str(result)

    first = seen(0)
    assert first == seen(0) and first[0] != seen(1)[0]


def spins(scores, time, event):
    while not event.any():
        try:  # noqa: SIM105
            sum(range(100))
        except Exception:
            pass
    return breslow(scores, time, event)


@pytest.mark.parametrize("thread", ["main", "other"])
def test_a_hang_is_a_failure(thread):
    check_loss(breslow)
    start = clock.monotonic()
    with ThreadPoolExecutor(1) as pool:
        result = (
            check_loss(spins, seconds=2) if thread == "main" else pool.submit(check_loss, spins, seconds=2).result()
        )
    assert clock.monotonic() - start < 4
    assert [failure.kind for failure in result.failures] == ["does not return in time with no events"]


def test_the_snippet_of_a_hang_ends_and_the_callers_alarm_is_kept():
    def handler(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 100)
        (failure,) = check_loss(lambda *_: clock.sleep(60), seconds=0.5).failures
        assert signal.getsignal(signal.SIGALRM) is handler and 90 < signal.setitimer(signal.ITIMER_REAL, 0)[0] < 100
        with pytest.raises(SystemExit, match="no answer in time"):
            exec(failure.snippet, {"loss": lambda *_: clock.sleep(60)})
    finally:
        signal.signal(signal.SIGALRM, before)


def test_a_slow_loss_passes_only_once_every_family_has_been_tried():
    def slow(*cohort):
        clock.sleep(0.008)
        return breslow(*cohort)

    assert [failure.kind for failure in check_loss(slow, seconds=0.3).failures] == ["too slow to be checked"]
    result = check_loss(slow, seconds=2.5)
    assert (result.passed, result.complete) == (True, False)
    assert "no time for all" in str(result)


def test_warnings_are_no_failure_and_an_interrupt_is_not_swallowed():
    def loss(scores, time, event):
        warnings.warn("deprecated", RuntimeWarning, stacklevel=1)
        return (logsumexp(scores + np.log(1.0 * (time >= time[:, None])), axis=1) - scores)[event].sum()

    def interrupted(*_):
        raise KeyboardInterrupt

    with np.errstate(all="raise"):
        assert check_loss(loss).passed
    with pytest.raises(KeyboardInterrupt):
        check_loss(interrupted)


def test_it_runs_inside_a_hypothesis_test():
    @settings(max_examples=2)
    @given(st.floats(-5, 5))
    def shifted(shift):
        assert check_loss(of_scores(lambda scores: scores + shift))
        assert not check_loss(in_sort_order)

    shifted()


def test_pytest_shows_the_kinds_whole():
    result = checked("two faults")
    with pytest.raises(AssertionError) as raised:
        assert result.passed, result
    assert all(failure.kind in str(raised.value) for failure in result.failures)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"loss": 3}, "must be a function of .scores, time, event., not a int"),
        ({"loss": lambda scores, y: 0}, r"it takes \(scores, y\)"),
        ({"ties": "exact"}, "ties must be breslow or efron"),
        ({"precision": "float16"}, "precision must be float64 or float32"),
        ({"weights": np.ones(3)}, "weights must be True or False"),
        ({"strata": True}, "must be a function of .scores, time, event, strata."),
        ({"seed": -1}, "seed must be a whole number"),
        ({"seconds": float("nan")}, "seconds must be a positive number"),
    ],
)
def test_bad_arguments(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        check_loss(**{"loss": breslow, **arguments})
