"""The likelihood of a cohort in blocks is that of the whole. This needs no Dask."""

from operator import call

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert.solver.fitting.blocks import Block, Columns
from coxcert.solver.fitting.likelihood import CohortLikelihood
from coxcert.solver.fitting.partitioned import PartitionedLikelihood


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 400]))
def test_any_cut_into_blocks_gives_the_same_pass(seed, efron, stretch):
    rng = np.random.default_rng(seed)
    time = rng.integers(1, rng.choice([2, 5, 60]), size=40) + 0.0
    event, strata = np.append(True, rng.random(39) < rng.random()), rng.integers(rng.choice([1, 3, 15]), size=40)
    rows, beta = (
        Columns(rng.normal(size=(40, 2)), time, event, strata, rng.uniform(0.5, 2, 40)),
        stretch * np.array([0.7, -0.4]),
    )
    cuts = np.split(np.lexsort((-time, strata)), np.sort(rng.integers(41, size=rng.integers(12))))
    blocks = [Block(rows.take(rng.permutation(cut)), efron) for cut in cuts]

    def map_blocks(functions):
        return [function(block) for function, block in zip(functions, blocks, strict=True)]

    whole = CohortLikelihood(*rows, efron=efron)
    parts = PartitionedLikelihood(map_blocks, len(blocks), 40, efron, None)
    assert parts.total_weight == pytest.approx(whole.total_weight)
    for ours, expected in zip(parts.evaluate(beta), whole.evaluate(beta), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-9)
    np.testing.assert_allclose(parts.baseline(beta, 0, 1).log_jumps, whole.baseline(beta).log_jumps, atol=1e-10)


def in_blocks(rows, count):
    blocks = [Block(rows.take(cut), False) for cut in np.array_split(np.arange(len(rows.x)), count)]
    return PartitionedLikelihood(lambda functions: list(map(call, functions, blocks)), count, len(rows.x), False, None)


@pytest.mark.parametrize("place", range(12))
def test_the_largest_entry_and_the_furthest_row_are_found_in_any_place(place):
    x, event = np.where(np.arange(12) == place, -9.0, 1.0)[:, None], np.arange(12) % 6 == 5
    parts = in_blocks(Columns(x, 12.0 - np.arange(12), event, np.zeros(12, int), np.ones(12)), 2)
    assert (parts.sizes(np.ones(1)).largest, parts.reach(np.eye(1))) == (9, 9)
    assert parts.magnitudes == pytest.approx([20 / 12])
    assert parts.evaluate(np.zeros(1)).value == pytest.approx(np.log(6 * 12))


@pytest.mark.parametrize("stride", [2, 3, 7])
def test_merged_jumps_keep_each_stratums_hazard(stride):
    rng = np.random.default_rng(0)
    rows = Columns(rng.normal(size=(60, 1)), 60.0 - np.arange(60), np.ones(60, bool), np.arange(60) // 11, np.ones(60))
    merged, whole = (in_blocks(rows, 2).baseline(np.ones(1), 0, own) for own in (stride, 1))
    assert len(merged.times) < 45
    for stratum in range(6):
        times = merged.failure_times(stratum)[-1:]
        np.testing.assert_allclose(
            *(own.cumulative_hazard(stratum, np.zeros(1), times + 99) for own in (merged, whole))
        )
