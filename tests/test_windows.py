"""(start, stop] rows in windows give the pass and the scores of the whole cohort, wherever the boundaries are."""

from operator import call

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert.checks.strategies import cohort_arrays
from coxcert.solver.fitting.blocks import Columns
from coxcert.solver.fitting.intervals.likelihood import IntervalLikelihood
from coxcert.solver.fitting.intervals.windowed import WindowedLikelihood
from coxcert.solver.fitting.intervals.windows import NO_ENTRY, Window, place
from coxcert.solver.fitting.layout import order_keys
from coxcert.solver.inference.residuals import schoenfeld, weighted_scores
from coxcert.solver.inference.robust import sum_by_cluster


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
    assert_same(np.hstack(parts.sizes(beta)), np.hstack(whole.sizes(beta)))
    assert_same([parts.null_value(), parts.reach(np.eye(2))], [whole.null_value(), whole.reach(np.eye(2))])
    ours, expected = parts.baseline(beta, 0.0, 1), whole.baseline(beta)
    assert_same([ours.times, ours.log_jumps], [expected.times, expected.log_jumps])
    labels, scores, surprises = map(np.concatenate, zip(*map(call, parts.score_tasks(beta), windows), strict=True))
    by_row = sum_by_cluster(scores, labels[:, 0].astype(int))
    assert_same(by_row[whole.layout.order], weighted_scores(whole, whole.hazards(beta)[1]))
    events = whole.layout.event_positions
    by_event = sum_by_cluster(surprises, labels[:, 0].astype(int))[whole.layout.order[events]]
    assert_same(by_event, whole.weights[events, None] * schoenfeld(whole, whole.hazards(beta)[1]))
