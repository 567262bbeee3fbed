"""The paper's grouped risk sets as a preconditioner: their means are taken once for each group of bins."""

import numpy as np

from ....numerics.arrays import Floats, Ints, segment_lengths, segmented_cumsum, weighted_gram
from .sweep import Sweep

# There are about this many groups, and more for each stratum, up to a limit.
GROUPS, GROUPS_IN_A_STRATUM, LATE_GROUPS, MAX_GROUPS = 256, 32, 128, 4096
# With more strata, the groups cost as much as the passes that they save.
MAX_STRATA = 1500


class Groups:
    """`strata` are the first bins of the strata."""

    def __init__(self, bins: int, strata: Ints) -> None:
        step = -(-bins // min(GROUPS + GROUPS_IN_A_STRATUM * len(strata), MAX_GROUPS))
        # The smallest risk sets differ most, so the groups begin with single bins, and double.
        early = strata[:, None] + (1 << np.arange(step.bit_length() + 1)) - 1
        # In the largest, the hazard is still small and grows by large factors, and the riskiest rows leave.
        late = np.append(strata[1:], bins)[:, None] - np.geomspace(1, 8 * step, 2 + LATE_GROUPS // len(strata))
        edges = np.concatenate([early.ravel(), late.astype(int).ravel(), np.arange(0, bins, step)])
        self._firsts = np.unique(edges[(edges >= 0) & (edges < bins)])
        self._lengths, self._strata = segment_lengths(self._firsts, bins), self._firsts.searchsorted(strata)
        self.count = len(self._firsts)
        self.of_bin = np.repeat(np.arange(self.count, dtype=np.int32), self._lengths)

    def moment_of_means(self, sums: Floats, masses: Floats, swept: Sweep) -> Floats:
        """The second moment of the risk sets' means. `sums` add up each group's rows, by their expected events."""
        own = np.add.reduceat(masses, self._firsts)
        expected = np.add.reduceat(masses * swept.mixture, self._firsts)
        # The hazard changes little within a group, so its rows have nearly the same mean by their risk weights.
        sums = sums * np.divide(own, expected, out=np.zeros(self.count), where=expected > 0)[:, None]
        # The risk set is that in the middle of the group. A single bin's is exact.
        back = (1 - 1 / self._lengths) / 2
        means = segmented_cumsum(sums, self._strata) - back[:, None] * sums
        means /= (segmented_cumsum(own, self._strata) - back * own)[:, None]
        return weighted_gram(means, np.add.reduceat(swept.by_size(len(masses)), self._firsts))
