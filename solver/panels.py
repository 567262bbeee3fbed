"""Expectations of f(predictor - shift_k) under every group's law, without a groups-by-subjects array.

At one common shift, a single running sum serves all groups. The softplus kernels are analytic in the shift on a strip
of half-width pi, so groups whose shifts lie in one panel share a few Chebyshev nodes, and interpolation between them is
exact to rounding. A panel with fewer groups than nodes uses the groups' own shifts. The cost is at most 21 passes over
the rows for each panel, whatever the number of groups.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .groups import Groups

PANEL_WIDTH = 2.0
LOG_ACCURACY = 38.0


@dataclass(frozen=True)
class Node:
    """One common shift, and its part in the expectations of the groups `members`.

    `sizes`, `coefficients` and `owner` run over those groups' failure times, earliest first.
    """

    shift: float
    members: Ints
    sizes: Ints
    coefficients: Floats
    owner: Ints

    @property
    def rows(self) -> slice:
        return slice(int(self.sizes[0]))

    def expectations(self, values: Floats) -> Floats:
        """This node's part of E_k[values] for each member; `values` has one entry or row for each of `rows`."""
        between = np.add.reduceat(values, np.append(0, self.sizes[:0:-1]))
        sums = np.cumsum(between, axis=0)[::-1]
        firsts = np.searchsorted(self.owner, self.members)
        return np.asarray(np.add.reduceat((sums.T * self.coefficients).T, firsts))

    def row_masses(self, group_weights: Floats) -> Floats:
        """This node's part of each row's probability under the mixture of the groups' laws."""
        tails = np.cumsum(self.coefficients * group_weights[self.owner])[::-1]
        return np.repeat(tails, np.diff(self.sizes[::-1], prepend=0))


def nodes(groups: Groups, shifts: Floats) -> Iterator[Node]:
    """The nodes whose parts add up to every group's expectation at its own shift."""
    panel = np.floor((shifts - shifts.min()) / PANEL_WIDTH)
    order = np.argsort(panel, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(panel[order])) + 1):
        own = shifts[members]
        centre, half_width = (own.max() + own.min()) / 2, max(float(np.ptp(own)) / 2, 1e-3)
        count = int(np.ceil(LOG_ACCURACY / np.arcsinh(np.pi / half_width)))
        if len(members) <= count:
            for index, shift in enumerate(own):
                single = members[index : index + 1]
                yield Node(float(shift), single, *_failure_times(groups, single))
            continue
        sizes, probability, owner = _failure_times(groups, members)
        position = np.searchsorted(members, owner)
        points = centre + half_width * np.cos(np.pi * (np.arange(count) + 0.5) / count)
        for index, point in enumerate(points):
            others = np.delete(points, index)
            lagrange = np.prod((own[:, None] - others) / (point - others), axis=1)
            yield Node(float(point), members, sizes, probability * lagrange[position], owner)


def _failure_times(groups: Groups, members: Ints) -> tuple[Ints, Floats, Ints]:
    """For the members' failure times: the risk set's size, the chance of each subject in it, and the group."""
    first = groups.starts[members]
    lengths = np.searchsorted(groups.label, members, side="right") - first
    times = np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    sizes = groups.risk.sizes[times]
    return sizes, groups.share[times] / sizes, groups.label[times]
