"""Advance several experiments in one array. An update costs mostly overhead, which they then share."""

from collections.abc import Generator, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ...solver.numerics.arrays import Floats, Ints
from ...solver.stochastic import Draws, Iteration, draw_samples

Block = tuple[Ints, Draws]
BLOCK_UPDATES = 256
_BY_RUN = ("theta", "total", "steps", "decay", "rho", "shift_gain", "lowest_shift", "highest_shift")


class Member(NamedTuple):
    """`script` yields how many updates it wants next, and reads `iteration` when it is resumed."""

    iteration: Iteration
    rng: np.random.Generator
    script: Generator[int, None, None]


def _samples(members: Sequence[Member], blocks: dict[Member, Block], done: int) -> Iterator[Block]:
    """Those after `done` updates. `blocks` keeps each member's latest, so its draws do not depend on its company."""
    for start in count(done - done % BLOCK_UPDATES, BLOCK_UPDATES):
        for one in members if start >= done else ():
            blocks[one] = draw_samples(one.iteration.problem, one.rng, (BLOCK_UPDATES, len(one.iteration.theta), 1))
        parts = (np.concatenate(part, axis=1) for part in zip(*map(blocks.__getitem__, members), strict=True))
        yield from islice(zip(*parts, strict=True), max(done - start, 0), None)


def _side_by_side(tables: list[Floats]) -> Floats:
    """A run with fewer groups never draws the columns that it is padded with."""
    width = max(table.shape[1] for table in tables)
    return np.concatenate([np.pad(table, ((0, 0), (0, width - table.shape[1]))) for table in tables])


def _joined(iterations: Sequence[Iteration]) -> Iteration:
    joined, schedules = copy(iterations[0]), [one.schedule for one in iterations]
    falling = min(schedules, key=lambda schedule: schedule.decay)
    joined.schedule = replace(falling, average=any(schedule.average for schedule in schedules))
    for name in _BY_RUN:
        parts = [np.zeros_like(one.steps) + getattr(one, name) for one in iterations]
        # With the runs as the contiguous axis, NumPy's inner loops are long.
        setattr(joined, name, np.asfortranarray(np.concatenate(parts)))
    joined.shifts, joined.importance = (
        _side_by_side([getattr(one, name) for one in iterations]) for name in ("shifts", "importance")
    )
    joined.row_starts = joined.shifts.shape[1] * np.arange(len(joined.shifts))[:, None]
    # NumPy is three times as fast where it need not broadcast.
    box = joined.domain = copy(joined.domain)
    for name in ("lower", "upper"):
        limits = [np.zeros_like(one.theta) + getattr(one.domain, name) for one in iterations]
        setattr(box, name, np.asfortranarray(np.concatenate(limits)))
    return joined


def _hand_back(joined: Iteration, iterations: Sequence[Iteration]) -> None:
    start = 0
    for one in iterations:
        own = slice(start, start := start + len(one.theta))
        one.theta, one.total, one.updates = joined.theta[own], joined.total[own], joined.updates
        one.shifts = joined.shifts[own, : one.shifts.shape[1]]


def run_together(members: Sequence[Member]) -> None:
    """Run every script to its end, with the solver's own update.

    The members may differ in laws, groups, boxes, rho and steps. They must share their losses, and falling steps their
    power.
    """
    due = {member: next(member.script) for member in members}
    blocks: dict[Member, Block] = {}
    while running := list(due):
        iterations = [member.iteration for member in running]
        joined, samples = _joined(iterations), _samples(running, blocks, iterations[0].updates)
        while len(due) == len(running):
            for _ in range(min(due.values()) - joined.updates):
                joined.update(*next(samples))
            _hand_back(joined, iterations)
            for member in (member for member in running if due[member] == joined.updates):
                if (updates := next(member.script, None)) is None:
                    del due[member]
                else:
                    due[member] += updates
