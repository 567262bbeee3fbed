"""One pass of the partial likelihood over sorted rows.

Efron's k-th of d denominators is a mixture of two prefixes, the risk set and the risk set without its events, with the
weights 1 - k/d and k/d. So both tie rules are sums over prefixes, plus a term for the spread between the two means.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import NO_HESSIAN, Floats, Ints, block_rows, weighted_gram
from ....numerics.prefixes import Prefixes
from ...rows.layout import Layout

DEATHS_AT_ONCE = 1 << 16


class Sweep(NamedTuple):
    """What follows from the linear predictors alone.

    `log_denominators` is a mean over each failure time's events.
    `mixture` is each row's expected number of events, and `log_hazards` the logs of the baseline hazard's jumps.
    `tied` lists the failure times with an Efron correction, and `spreads` their weights for the difference of means.
    The mixture is that of the prefixes which end at `sizes`, with `coefficients`.
    """

    log_denominators: Floats
    mixture: Floats
    log_hazards: Floats
    tied: Ints
    spreads: Floats
    sizes: Ints
    coefficients: Floats

    def by_size(self, count: int) -> Floats:
        """The coefficient of each of the `count` prefixes."""
        return np.bincount(self.sizes - 1, self.coefficients, count).astype(float, copy=False)


def sweep(layout: Layout, log_weights: Floats, efron: bool) -> Sweep:
    prefixes = Prefixes(NO_HESSIAN, log_weights, layout.strata_starts)
    sizes, coefficients = layout.ends, layout.death_weights
    log_totals = prefixes.log_totals(sizes)
    log_hazards = layout.log_death_weights - log_totals
    tied, spreads = layout.tied_times if efron else layout.tied_times[:0], np.empty(0)
    if len(tied):
        firsts, deaths = layout.firsts[tied], layout.deaths[tied]
        has_rest = firsts > layout.strata_starts[layout.stratum_of_time[tied]]
        rest = np.zeros(len(tied))
        rest[has_rest] = prefixes.fractions(firsts[has_rest], sizes[tied][has_rest])
        logs, inverses, shares, variances = efron_means(deaths, rest)
        weights = coefficients[tied]
        log_totals[tied] += logs
        log_hazards[tied] += np.log(inverses)
        sizes = np.concatenate([sizes, firsts[has_rest]])
        coefficients = np.concatenate([coefficients, (weights * shares)[has_rest]])
        coefficients[tied] -= weights * shares
        tied, spreads = tied[has_rest], (weights * variances)[has_rest]
    return Sweep(log_totals, prefixes.mixture(sizes, coefficients), log_hazards, tied, spreads, sizes, coefficients)


def _usual_terms(u: Floats, p: Floats) -> tuple[Floats, ...]:
    return np.log(u), 1 / u, p, p * (1 - p)


def efron_means(
    deaths: Ints, rest: Floats, terms: Callable[[Floats, Floats], tuple[Floats, ...]] = _usual_terms
) -> Floats:
    """For each time, the means over its events of some `terms`; by default log u, 1/u, p and p(1 - p).

    u is the denominator as a fraction of the whole risk set's, and p the part of it that the shorter prefix holds.
    """
    sums = np.zeros((len(terms(rest[:0], rest[:0])), len(deaths)))
    stops, total = np.cumsum(deaths), int(deaths.sum())
    for begin in range(0, total, DEATHS_AT_ONCE):
        end = min(begin + DEATHS_AT_ONCE, total)
        times = slice(np.searchsorted(stops, begin, side="right"), np.searchsorted(stops, end) + 1)
        starts = np.maximum(stops[times] - deaths[times], begin) - begin
        counts = np.diff(starts, append=end - begin)
        remaining = (np.repeat(stops[times], counts) - np.arange(begin, end)) / np.repeat(deaths[times], counts)
        shorter = (1 - remaining) * np.repeat(rest[times], counts)
        fraction = remaining + shorter
        for row, values in zip(sums, terms(fraction, shorter / fraction), strict=True):
            row[times] += np.add.reduceat(values, starts)
    return np.asarray(sums / deaths)


def tie_spread(
    means: Floats, begin: int, before: Ints, lasts: Ints, spreads: Floats, open_mean: Floats
) -> tuple[Floats, Floats]:
    """Efron's term for the tied times that end in a block, whose prefix means from position `begin` on are `means`.

    A tie's two prefixes end at `before` and `lasts`. At most one tie is open between blocks; `open_mean` is its shorter
    prefix's mean, and the second result the same for the next block.
    """
    end = begin + len(means)
    closing = slice(*np.searchsorted(lasts, (begin, end)))
    places = before[closing] - begin
    shorter = np.where(places[:, None] >= 0, means[np.maximum(places, 0)], open_mean)
    if closing.stop < len(lasts) and begin <= before[closing.stop] < end:
        open_mean = means[before[closing.stop] - begin]
    return weighted_gram(means[lasts[closing] - begin] - shorter, spreads[closing]), open_mean


def information(
    layout: Layout, log_weights: Floats, swept: Sweep, read: Callable[[slice], Floats], columns: int
) -> Floats:
    """The Hessian, a block of sorted rows at a time. All that went before enters a block as one row: its mean."""
    total = np.zeros((columns, columns))
    count, step = len(log_weights), block_rows(columns)
    before, lasts = layout.firsts[swept.tied] - 1, layout.ends[swept.tied] - 1
    carried_mean, carried_weight, open_mean = np.zeros(columns), float(log_weights[0]), np.zeros(columns)
    for begin in range(0, count, step):
        block, end = slice(begin, begin + step), min(begin + step, count)
        inside = layout.strata_starts[slice(*np.searchsorted(layout.strata_starts, (max(begin, 1), end)))]
        rows = read(block)
        lead = int(begin > 0)
        if lead:
            rows = np.concatenate([carried_mean[None], rows])
        own = slice(begin - lead, end)
        weights = log_weights[own].copy()
        weights[0] = carried_weight
        prefixes = Prefixes(rows, weights, np.append(0, inside - own.start))
        total += prefixes.covariance(swept.mixture[own])
        if len(lasts):
            spread, open_mean = tie_spread(prefixes.means[lead:], begin, before, lasts, swept.spreads, open_mean)
            total += spread
        carried_mean, carried_weight = prefixes.means[-1], float(prefixes.log_totals(np.array([len(rows)]))[0])
    return total
