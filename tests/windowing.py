"""A cohort in memory, cut into the windows of an out-of-core fit."""

from operator import call

import numpy as np

from coxcert.solver.exact.passes.windows.one_window import NO_ENTRY, Window, place
from coxcert.solver.exact.passes.windows.whole_cohort import WindowedLikelihood
from coxcert.solver.exact.rows.layout import order_keys


def in_windows(rows, cuts, efron=False):
    """Of rows without entry times. The boundaries are at these places among the sorted times and strata's ends."""
    count, entry = len(rows.x), np.full(len(rows.x), NO_ENTRY)
    keys = np.sort(np.append(order_keys(rows.strata, rows.time), np.unique(order_keys(rows.strata, entry))))
    boundaries = np.sort(keys.take(cuts, mode="wrap"))
    placed, homes = place(boundaries, rows, entry, np.zeros((count, 2)))
    windows = [Window(placed[homes == home], efron) for home in range(len(boundaries) + 1)]
    return WindowedLikelihood(lambda tasks: list(map(call, tasks, windows)), boundaries, count, efron, None)
