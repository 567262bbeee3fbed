"""Large cohorts, and what a pass says that it covered."""

import tracemalloc

import numpy as np
import pytest

from coxcert import CoxPH, check_fitter, check_loss


def breslow(scores, time, event):
    order = np.argsort(-time)
    last = np.searchsorted(-time[order], -time[event], side="right") - 1
    return (np.logaddexp.accumulate(scores[order])[last] - scores[event]).sum()


def fit(X, time, event):
    return CoxPH().fit(X, (time, event)).coef_


def test_a_pass_says_what_it_covered():
    result = check_loss(breslow, seconds=600)
    assert result.passed and result.complete and not tracemalloc.is_tracing()
    assert (result.coverage.ranges["rows"], result.coverage.limit) == ((1, 10_500), None)
    for words in (
        "1 to 10,500 rows",
        "scores from -3,003 to 3,003",
        "tied events",
        "Not tested: delayed entry; strata",
    ):
        assert words in str(result)


@pytest.mark.parametrize(
    ("check", "right", "size"), [(check_loss, breslow, 2000), (check_loss, breslow, 10_000), (check_fitter, fit, 1000)]
)
def test_a_fault_above_some_size_gets_a_short_snippet(monkeypatch, check, right, size):
    monkeypatch.setattr("coxcert.checks.conformance.fitters.ROUNDS", 4)
    monkeypatch.setattr("coxcert.checks.conformance.losses.Losses.shrinking_rows", 6000)

    def wrong(*cohort):
        return right(*(array[:size] for array in cohort))

    (failure,) = check(wrong, name="function", seconds=600).failures
    assert failure.kind.endswith("with many rows") and size < len(failure.cohort["time"]) <= 1.1 * size
    assert len(failure.snippet) < 1000
    with pytest.raises(AssertionError):
        exec(failure.snippet, {"function": wrong})
    exec(failure.snippet, {"function": right})


def test_large_cohorts_have_delayed_entry_too(monkeypatch):
    monkeypatch.setattr("coxcert.checks.conformance.losses.ROUNDS", 4)
    monkeypatch.setattr("coxcert.checks.conformance.losses.Losses.shrinking_rows", 2000)

    def loss(scores, time, event, entry):
        if len(time) > 1000:
            return breslow(scores, time, event)
        risk_sets = ((time >= own) & (entry < own) for own in time[event])
        return sum(np.logaddexp.reduce(scores[rows]) for rows in risk_sets) - scores[event].sum()

    (failure,) = check_loss(loss, entry=True, seconds=600).failures
    assert "entry" in failure.kind and failure.kind.endswith("many rows")


def test_a_loss_with_quadratic_memory_passes_at_the_size_that_it_can_take():
    def quadratic(scores, time, event):
        # Never written to, so it costs the test nothing.
        np.empty((8, len(time), len(time)))
        return breslow(scores, time, event)

    result = check_loss(quadratic, seconds=600)
    assert result.passed and result.complete and result.coverage.max_rows == 2100
    assert "over 1 GB" in str(result)


def test_running_out_of_memory_on_a_large_cohort_is_no_failure():
    def limited(scores, time, event):
        if len(time) > 3000:
            raise MemoryError
        return breslow(scores, time, event)

    result = check_loss(limited, seconds=600)
    assert result.passed and result.coverage.max_rows == 2100 and "ran out of memory" in str(result)
