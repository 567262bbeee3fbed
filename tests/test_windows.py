"""Rows in windows give the pass and the scores of the whole cohort, wherever the boundaries are. This needs no Dask."""

from operator import call

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert.checks.strategies import cohort_arrays
from coxcert.solver.exact.passes.intervals.likelihood import IntervalLikelihood
from coxcert.solver.exact.passes.nested.careful import CohortLikelihood
from coxcert.solver.exact.passes.windows.one_window import NO_ENTRY, Columns, Window, place
from coxcert.solver.exact.passes.windows.whole_cohort import WindowedLikelihood
from coxcert.solver.exact.rows.layout import order_keys
from coxcert.solver.inference.baseline import Baseline
from coxcert.solver.inference.residuals import Residuals
from coxcert.solver.inference.robust import sum_by_cluster
from tests.windowing import in_windows


@settings(max_examples=200)
@given(
    cohort_arrays(min_events=1, max_rows=40, strata=True, weights=True, entry=True, extreme=False),
    st.integers(0, 10**6),
    st.booleans(),
    st.sampled_from([1, 15, 2000]),
)
def test_any_boundaries_give_the_whole_cohorts_numbers(cohort, seed, efron, stretch):
    rng, count, beta = np.random.default_rng(seed), len(cohort.time), stretch * np.array([0.7, -0.4])
    strata = np.unique(cohort.strata, return_inverse=True)[1] * (seed % 3 > 0)
    entry = cohort.entry if seed % 4 else np.full(count, NO_ENTRY)
    time = cohort.time
    whole = IntervalLikelihood(cohort.X, time, cohort.event, strata, cohort.weights, entry, efron=efron)

    rows = Columns(cohort.X - whole.centre, time, cohort.event, strata, cohort.weights)
    boundaries = np.sort(rng.choice(np.append(order_keys(strata, time), order_keys(strata, entry)), rng.integers(9)))
    placed, homes = place(boundaries, rows, entry, np.column_stack([np.arange(count)] * 2))
    windows = [Window(placed[homes == home], efron) for home in range(len(boundaries) + 1)]
    parts = WindowedLikelihood(lambda tasks: list(map(call, tasks, windows)), boundaries, count, efron, None)

    def assert_same(ours, expected):
        np.testing.assert_allclose(ours, expected, rtol=1e-9, atol=1e-9)

    for ours, expected in zip(parts.evaluate(beta), whole.evaluate(beta), strict=True):
        assert_same(ours, expected)
    assert_same(np.hstack(parts.sizes(beta)[:3]), np.hstack(whole.sizes(beta)[:3]))
    assert parts.sizes(beta).cancellation == parts.cancellation
    assert_same([parts.null_value(), parts.reach(np.eye(2))], [whole.null_value(), whole.reach(np.eye(2))])
    ours, expected = parts.jumps(beta, 0.0, 1), whole.jumps(beta)
    assert_same([ours.times, ours.log_jumps], [expected.times, expected.log_jumps])
    labels, scores, surprises = map(np.concatenate, zip(*map(call, parts.score_tasks(beta), windows), strict=True))
    by_row = sum_by_cluster(scores, labels[:, 0].astype(int))
    assert_same(by_row[whole.layout.order], Residuals(whole, beta).scores)
    events = whole.layout.event_positions
    by_event = sum_by_cluster(surprises, labels[:, 0].astype(int))[whole.layout.order[events]]
    assert_same(by_event, whole.weights[events, None] * Residuals(whole, beta).schoenfeld())


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 400]), st.sampled_from([1, 100]))
def test_any_cut_of_nested_risk_sets_gives_the_same_pass(seed, efron, stretch, cancellation):
    rng = np.random.default_rng(seed)
    time = rng.integers(1, rng.choice([2, 5, 60]), size=40) + 0.0
    event, strata = np.append(True, rng.random(39) < rng.random()), rng.integers(rng.choice([1, 3, 15]), size=40)
    rows, beta = (
        Columns(rng.normal(size=(40, 2)), time, event, strata, rng.uniform(0.5, 2, 40)),
        stretch * np.array([0.7, -0.4]),
    )
    whole = CohortLikelihood(*rows, efron=efron)
    parts = in_windows(rows, rng.integers(55, size=rng.integers(12)), efron)
    parts.cancellation = cancellation
    assert parts.total_weight == pytest.approx(whole.total_weight)
    for ours, expected in zip(parts.evaluate(beta), whole.evaluate(beta), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-9)
    np.testing.assert_allclose(parts.jumps(beta, 0, 1).log_jumps, whole.jumps(beta).log_jumps, atol=1e-10)


@pytest.mark.parametrize("row", range(12))
def test_the_largest_entry_and_the_furthest_row_are_found_in_any_place(row):
    x, event = np.where(np.arange(12) == row, -9.0, 1.0)[:, None], np.arange(12) % 6 == 5
    parts = in_windows(Columns(x, 12.0 - np.arange(12), event, np.zeros(12, int), np.ones(12)), [5])
    assert (parts.sizes(np.ones(1)).largest, parts.reach(np.eye(1))) == (9, 9)
    assert parts.magnitudes == pytest.approx([20 / 12])
    assert parts.evaluate(np.zeros(1)).value == pytest.approx(np.log(6 * 12))


@pytest.mark.parametrize("stride", [2, 3, 7])
def test_merged_jumps_keep_each_stratums_hazard(stride):
    rng = np.random.default_rng(0)
    rows = Columns(rng.normal(size=(60, 1)), 60.0 - np.arange(60), np.ones(60, bool), np.arange(60) // 11, np.ones(60))
    merged, whole = (Baseline(*in_windows(rows, [32]).jumps(np.ones(1), 0, own)) for own in (stride, 1))
    assert len(merged.times) < 45
    for stratum in range(6):
        times = merged.failure_times(stratum)[-1:]
        np.testing.assert_allclose(
            *(own.cumulative_hazard(stratum, np.zeros(1), times + 99) for own in (merged, whole))
        )
