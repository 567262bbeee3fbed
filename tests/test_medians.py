"""The medians of rows in blocks are NumPy's to the last bit, in few passes and bounded memory."""

import pickle

import numpy as np
import pytest

from coxcert.outofcore import medians as module


def run(x, cuts, sample):
    """The medians, and the most values that each pass brought back for one column."""
    sizes = []

    def on_each(function):
        results = list(map(pickle.loads(pickle.dumps(function)), np.split(x, cuts)))
        sizes.append(max(sum(len(own[column].kept) for own in results) for column in results[0]))
        return results

    return module.medians(on_each, sample, len(x)), sizes


def columns(rng, rows):
    normal, upper = rng.normal(size=rows), np.arange(rows) >= rows // 2
    ties = [normal.round(), normal.round(2), np.maximum(normal, 0), np.ones(rows), upper, rng.permutation(upper)]
    return np.column_stack([normal, np.sort(normal), -np.sort(normal), 1e90 * upper + normal, *ties])


@pytest.mark.parametrize("rows", [1, 2, 3, 10, 999, 3000])
@pytest.mark.parametrize("room", [None, 8])
def test_any_order_ties_blocks_and_sample(monkeypatch, rows, room):
    if room:
        monkeypatch.setattr(module, "VALUES", 5 * room)
        monkeypatch.setattr(module, "VALUES_PER_BLOCK", room)
    rng = np.random.default_rng(rows)
    for blocks in (1, 2, 7, 20):
        x, cuts = columns(rng, rows), np.sort(rng.integers(rows + 1, size=blocks - 1))
        ordered = np.sort(x, axis=0)
        for sample in (x, x[:0], x[:1], ordered[:50], ordered[-50:], ordered[: rows // 2], rng.permutation(x)[:200]):
            found, sizes = run(x, cuts, sample)
            np.testing.assert_array_equal(found, np.median(x, axis=0))
            assert max(sizes) <= module.VALUES + blocks * module.VALUES_PER_BLOCK


def test_a_fair_sample_needs_one_pass_and_a_misleading_one_three():
    rng = np.random.default_rng(0)
    x, cuts = rng.normal(size=(1_500_000, 1)), np.arange(0, 1_500_000, 100_000)
    for sample, passes in ((x[:60_000], 1), (x[x[:, 0] > 2], 3)):
        found, sizes = run(x, cuts, sample)
        assert (found[0], len(sizes)) == (np.median(x), passes)
        assert max(sizes) <= module.VALUES


def test_a_wrong_count_of_rows_is_an_error_and_no_endless_loop():
    x = np.arange(10.0)[:, None]
    with pytest.raises(ValueError, match="does not have 50 numbers"):
        module.medians(lambda function: [function(x)], x, 50)
