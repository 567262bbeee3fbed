"""Array types, and running sums of exponentials that neither overflow nor underflow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# exp(-300) is still 1e170 above the smallest float, which leaves room for weights and covariates.
SAFE_SPAN = 300.0


class Evaluation(NamedTuple):
    """An objective at one point. `hessian` is an empty array where it was not asked for."""

    value: float
    gradient: Floats
    hessian: Floats


NO_HESSIAN: Floats = np.empty((0, 0))


def running_scale(log_weights: Floats) -> Floats:
    """A non-decreasing exponent shift within `SAFE_SPAN` of every prefix's maximum; constant where one will do."""
    top = log_weights.max()
    if top - log_weights[0] <= SAFE_SPAN:
        return np.full(len(log_weights), top)
    return np.maximum.accumulate(log_weights)


def scaled_cumsum(scale: Floats, terms: Floats) -> Floats:
    """Row j of the result is the sum over l <= j of exp(scale[l] - scale[j]) * terms[l], for non-decreasing `scale`."""
    if scale[0] == scale[-1]:
        return np.cumsum(terms, axis=0)
    # A doubling scan: every factor is at most 1, and there are log2(N) passes.
    sums = terms.copy()
    stride = 1
    while stride < len(sums):
        decay = np.exp(scale[:-stride] - scale[stride:])
        sums[stride:] += (decay * sums[:-stride].T).T
        stride *= 2
    return sums


def scaled_tail_sum(scale: Floats, terms: Floats) -> Floats:
    """Row j of the result is the sum over l >= j of exp(scale[j] - scale[l]) * terms[l]."""
    return scaled_cumsum(-scale[::-1], terms[::-1])[::-1]


def segment_lengths(starts: Ints, total: int) -> Ints:
    return np.diff(starts, append=total)


def segmented_cumsum(terms: Floats, starts: Ints) -> Floats:
    """Running sums along the first axis that begin anew at each of `starts`, the first of which is 0."""
    if len(starts) == 1:
        return np.cumsum(terms, axis=0)
    # Each segment's sum is taken off again before the next, and the rounding that is left over is subtracted. So a
    # segment of small terms keeps its digits after one of large terms.
    sums = terms.copy()
    sums[starts] = 0
    sums[starts[1:]] = -np.add.reduceat(sums, starts)[:-1]
    np.cumsum(sums, axis=0, out=sums)
    lengths = segment_lengths(starts, len(terms))
    sums -= np.repeat(sums[starts], lengths, axis=0)
    sums += np.repeat(terms[starts], lengths, axis=0)
    return sums


def weighted_gram(rows: Floats, weights: Floats) -> Floats:
    """The sum of weights[j] * outer(rows[j], rows[j]), for non-negative weights."""
    scaled = rows * np.sqrt(weights)[:, None]
    return scaled.T @ scaled
