"""Rows of one subject that overlap put that subject at risk twice. Members of a family may overlap, and rightly so."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...solver.exact.rows.layout import sort_rows
from ...solver.numerics.arrays import Bools, Floats, Ints
from ..schema.cautions import names_a_subject
from ..schema.strata import distinct_rows

# So many clusters, none of which goes on after an event, are no coincidence.
TELLING_CLUSTERS = 10


class Overlaps(NamedTuple):
    """Counts, which add up over any partition of the clusters.

    Of the `pairs` of successive rows in one cluster and stratum, some are `overlapping`, and some `abutting`. Of the
    clusters with several rows and an event, some have `ended` with their first event and some have `gone_on`.
    """

    pairs: int
    overlapping: int
    abutting: int
    ended: int
    gone_on: int

    def warnings(self, column: str) -> Iterator[str]:
        """If the clusters look like subjects: by their name, by rows that mostly abut, or by ending with an event."""
        are_lives = self.ended >= TELLING_CLUSTERS and not self.gone_on
        if self.overlapping and (names_a_subject(column) or 2 * self.abutting > self.pairs or are_lives):
            yield (
                f"Among rows with the same '{column}', {self.overlapping:,} begin before the one before has ended. If "
                "those are one subject's rows, the subject is at risk several times over and this fit is wrong: let "
                "each row's entry be the time of the row before."
            )


def count_overlaps(clusters: Ints, strata: Ints | None, entry: Floats, time: Floats, event: Bools) -> Overlaps:
    """Rows in different strata may overlap, as those of a marginal model do."""
    if not len(time):
        return Overlaps(0, 0, 0, 0, 0)
    order, starts, _ = sort_rows(-entry, clusters if strata is None else distinct_rows([clusters, strata])[1])
    entry, time = entry[order], time[order]
    gaps = np.delete(entry[1:] - time[:-1], starts[1:] - 1)
    first_event = np.minimum.reduceat(np.where(event[order], time, np.inf), starts)
    end, has_several = np.maximum.reduceat(time, starts), np.diff(starts, append=len(time)) > 1
    flags = gaps < 0, gaps == 0, has_several & (first_event == end), first_event < end
    return Overlaps(len(gaps), *(int(np.count_nonzero(own)) for own in flags))
