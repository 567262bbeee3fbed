"""The likelihood of a cohort in blocks is that of the whole. This needs no Dask."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coxcert.solver.fitting.blocks import Block, Columns
from coxcert.solver.fitting.layout import tie_tolerance
from coxcert.solver.fitting.likelihood import CohortLikelihood
from coxcert.solver.fitting.partitioned import PartitionedLikelihood


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 400]))
def test_any_cut_into_blocks_gives_the_same_pass(seed, efron, stretch):
    rng = np.random.default_rng(seed)
    time = rng.integers(1, rng.choice([2, 5, 60]), size=40) * (1 + 1e-15 * rng.integers(3, size=40))
    event, strata = np.append(True, rng.random(39) < rng.random()), rng.integers(rng.choice([1, 3, 15]), size=40)
    rows, beta = (
        Columns(rng.normal(size=(40, 2)), time, event, strata, rng.uniform(0.5, 2, 40)),
        stretch * np.array([0.7, -0.4]),
    )
    cuts = np.split(np.lexsort((-time, strata)), np.sort(rng.integers(41, size=rng.integers(12))))
    blocks = [Block(rows.take(rng.permutation(cut)), tie_tolerance(time), efron) for cut in cuts]

    def map_blocks(functions):
        return [function(block) for function, block in zip(functions, blocks, strict=True)]

    whole = CohortLikelihood(*rows, efron=efron)
    parts = PartitionedLikelihood(map_blocks, len(blocks), 40, tie_tolerance(time), efron, None)
    assert parts.total_weight == pytest.approx(whole.total_weight)
    for ours, expected in zip(parts.evaluate(beta), whole.evaluate(beta), strict=True):
        np.testing.assert_allclose(ours, expected, rtol=1e-10, atol=1e-9)
    np.testing.assert_allclose(parts.baseline(beta, 0, 1).log_jumps, whole.baseline(beta).log_jumps, atol=1e-10)
