"""The left sides of Lemma B.1 on a large cohort: how far apart the risk sets within a group are."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...solver.groups import Groups
from ...solver.numerics.arrays import Floats, Ints, segment_lengths, weighted_gram
from ...solver.numerics.prefixes import Prefixes

# Limits on the eigenvalue work, counted as pairs times columns cubed, and on the covariances that are kept.
PAIR_BUDGET, TIME_BUDGET, CELL_BUDGET = 4e8, 6000, 3e7


class PairGaps(NamedTuple):
    """Unless `complete`, the last two are maxima over evenly spaced failure times, and so lower bounds."""

    normaliser_gap: float
    gradient_gap: float
    hessian_gap: float
    complete: bool


def _chosen_times(groups: Groups) -> tuple[list[Ints], bool]:
    lengths, columns = segment_lengths(groups.starts, len(groups.risk.sizes)), groups.risk.x.shape[1]
    starts, lengths = groups.starts[lengths > 1], lengths[lengths > 1]

    def load(counts: Ints) -> float:
        pairs = float(counts @ (counts - 1.0)) / 2 * (columns**3 + 2000)
        return max(pairs / PAIR_BUDGET, float(counts.sum()) / min(TIME_BUDGET, CELL_BUDGET / columns**2))

    most = int(lengths.max(initial=2))
    while most > 2 and load(np.minimum(lengths, most)) > 1:
        most = int(0.8 * most)
    counts = np.minimum(lengths, max(most, 2))
    stride = max(1, int(np.ceil(load(counts))))
    chosen = [
        start + np.linspace(0, length - 1, count).round().astype(int)
        for start, length, count in zip(starts[::stride], lengths[::stride], counts[::stride], strict=True)
    ]
    return chosen, stride == 1 and bool((counts == lengths).all())


def pair_gaps(groups: Groups, beta: Floats) -> PairGaps:
    risk = groups.risk
    predictors = risk.x @ beta
    prefixes = Prefixes(risk.x, predictors)
    log_means = prefixes.log_means(risk.sizes)
    normaliser_gap = (
        np.maximum.reduceat(log_means, groups.starts) - np.minimum.reduceat(log_means, groups.starts)
    ).max()

    chosen, complete = _chosen_times(groups)
    sizes = sorted(int(risk.sizes[time]) for times in chosen for time in times)
    moments: dict[int, tuple[Floats, Floats]] = {}
    mean, covariance = np.zeros(len(beta)), np.zeros((len(beta), len(beta)))
    for begin, end in pairwise([0, *sizes]):
        # The next prefix is a mixture of the last one and the rows between them.
        masses = np.exp(predictors[begin:end] - prefixes.log_totals(np.array([end])))
        kept = float(prefixes.fractions(np.array([begin]), np.array([end]))[0]) if begin else 0.0
        earlier, mean = mean, kept * mean + masses @ risk.x[begin:end]
        covariance = kept * (covariance + np.outer(earlier - mean, earlier - mean)) + weighted_gram(
            risk.x[begin:end] - mean, masses
        )
        moments[end] = mean, covariance

    gradient_gap = hessian_gap = 0.0
    for times in chosen:
        means, covariances = (
            np.array(part) for part in zip(*(moments[size] for size in risk.sizes[times]), strict=True)
        )
        first, second = np.triu_indices(len(times), 1)
        gradient_gap = max(gradient_gap, float(np.linalg.norm(means[first] - means[second], axis=1).max()))
        hessian_gap = max(
            hessian_gap, float(np.abs(np.linalg.eigvalsh(covariances[first] - covariances[second])).max())
        )
    return PairGaps(float(normaliser_gap), gradient_gap, hessian_gap, complete)
