"""The partial likelihood of a cohort in ordered blocks: two maps over the blocks, and a small reduce around them.

The reduce sees the blocks' pieces as the rows of a tiny cohort, and sends it through the same sweep. That settles every
tie and stratum that crosses a boundary. Where the blocks live and who runs the maps is the caller's business.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np

from ..arrays import NO_HESSIAN, Evaluation, Floats
from ..prefixes import Prefixes
from .baseline import Baseline, Jumps, joined
from .blocks import BODY, HEAD, Block, Outline
from .interface import Likelihood, Sizes
from .layout import arrange
from .rows import Lead
from .sweep import information, sweep

# Calls the i-th function on the i-th block, and gives the results in order.
MapBlocks = Callable[[Sequence[Callable[[Block], Any]]], Sequence[Any]]


class PartitionedLikelihood:
    """The blocks' rows are centred already."""

    def __init__(
        self,
        map_blocks: MapBlocks,
        blocks: int,
        rows: int,
        efron: bool,
        pilot: Likelihood | None,
    ) -> None:
        self._map, self._count, self._pilot = map_blocks, blocks, pilot
        self.rows, self.efron = rows, efron
        outlines: Sequence[Outline] = self.on_each(attrgetter("outline"))
        self.magnitudes: Floats = np.sum([outline.column_sizes for outline in outlines], axis=0) / rows
        self._pieces = pieces = [piece for outline in outlines for piece in outline.pieces]
        places = [(block, piece.place) for block, outline in enumerate(outlines) for piece in outline.pieces]

        # Number the distinct times. A block's first one is the previous block's last if they are equal.
        ties, by_place, previous = {}, dict(zip(places, pieces, strict=True)), None
        for place in sorted(by_place):
            piece = by_place[place]
            joined = previous is not None and place[1] == HEAD and piece.stratum == by_place[previous].stratum
            joined = joined and previous is not None and by_place[previous].earliest == piece.latest
            ties[place] = 0 if previous is None else ties[previous] + (not joined)
            previous = place
        tie = np.array([ties[place] for place in places])
        deaths, weights, strata = (
            np.array([getattr(p, name) for p in pieces]) for name in ("deaths", "death_weight", "stratum")
        )
        layout = arrange(-tie.astype(float), deaths > 0, strata)
        tie_of_time = tie[layout.order[layout.firsts]]
        totals = (np.bincount(tie, values)[tie_of_time] for values in (deaths, weights))
        self._layout = replace(layout, deaths=next(totals).astype(np.int64), death_weights=next(totals))
        self._event_sums = np.array([piece.event_sum for piece in pieces])[layout.order]
        self._led = [block for block, outline in enumerate(outlines) if outline.has_lead]
        self._lead_ends = np.searchsorted(tie[layout.order], [ties[block, BODY] for block in self._led])
        self.total_weight = self._layout.total_weight + sum(outline.body_weight for outline in outlines)

    def on_each(self, function: Callable[[Block], Any]) -> Sequence[Any]:
        return self._map([function] * self._count)

    def _summarise(self, beta: Floats, hessian: bool) -> tuple[list[Floats], list[Lead | None]]:
        """The pieces' log-weights, means and covariances, stacked in order; and each block's lead."""
        found = [moments for block in self.on_each(methodcaller("summarise", beta, hessian)) for moments in block]
        stacked = [np.array(part)[self._layout.order] for part in zip(*found, strict=True)]
        prefixes = Prefixes(stacked[1], stacked[0], self._layout.strata_starts)
        leads = map(Lead, prefixes.log_totals(self._lead_ends), prefixes.means[self._lead_ends - 1])
        by_block = dict(zip(self._led, leads, strict=True))
        return stacked, [by_block.get(block) for block in range(self._count)]

    def evaluate(self, beta: Floats, *, hessian: bool = True) -> Evaluation:
        (log_weights, means, covariances), leads = self._summarise(beta, hessian)
        bodies = self._map([methodcaller("finish", beta, hessian, lead) for lead in leads])
        lead_events = np.array([0.0 if bodies[block] is None else bodies[block][1] for block in self._led])
        layout = self._layout
        swept = sweep(layout, log_weights, self.efron, also=(self._lead_ends, lead_events))
        value = float(layout.death_weights @ swept.log_denominators - np.sum(self._event_sums @ beta))
        gradient = (swept.mixture[:, None] * means - self._event_sums).sum(axis=0)
        curvature = NO_HESSIAN
        if hessian:
            between = information(layout, log_weights, swept, means.__getitem__, len(beta))
            curvature = between + np.tensordot(swept.mixture, covariances, 1)
        parts = [Evaluation(value, gradient, curvature), *(body[0] for body in bodies if body is not None)]
        return Evaluation._make(sum(terms) for terms in zip(*parts, strict=True))

    def null_value(self) -> float:
        return self.evaluate(np.zeros(len(self.magnitudes)), hessian=False).value

    def reach(self, transform: Floats) -> float:
        return float(max(self.on_each(methodcaller("reach", transform))))

    def sizes(self, beta: Floats) -> Sizes:
        (log_weights, *_), leads = self._summarise(beta, False)
        laws, own, lead_events = zip(*self._map([methodcaller("sizes", beta, lead) for lead in leads]), strict=True)
        also = (self._lead_ends, np.array(lead_events)[self._led])
        pieces = [law for block in laws for law in block]
        total: Sizes = reduce(Sizes.plus, own)
        for piece, share in zip(
            self._layout.order, sweep(self._layout, log_weights, self.efron, also).mixture, strict=True
        ):
            total = total.plus(pieces[piece], float(share))
        return total

    def pilot(self) -> Likelihood | None:
        return self._pilot

    def quickest(self) -> Likelihood:
        return self

    def baseline(self, beta: Floats, predictor: float, stride: int) -> Baseline:
        """`predictor` is that of the centre. Within a body, `stride` jumps at a time are added up."""
        (log_weights, *_), leads = self._summarise(beta, False)
        layout = self._layout
        crossing = [self._pieces[index] for index in layout.order[layout.firsts]]
        strata, times = np.array([p.stratum for p in crossing], dtype=np.intp), np.array([p.latest for p in crossing])
        parts = [Jumps(strata, times, sweep(layout, log_weights, self.efron).log_hazards)]
        parts += filter(None, self._map([methodcaller("jumps", beta, lead, stride) for lead in leads]))
        return joined(parts, predictor)
