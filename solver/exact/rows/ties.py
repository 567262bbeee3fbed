"""Which distinct times are really one, because rounding explains their difference.

They are made equal before the fit, and everything after that compares times exactly. The rule looks only at a value's
own size and its nearest neighbours, so a far origin or one huge time cannot tie anything else.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Bools, Floats

# A time may have been rounded a few times over at the precision in which it is stored.
ROUNDINGS = 4
# It may also be a difference of two dates, and then keeps their rounding. Counted in days or any longer unit, a date is
# below 2^20, which gives the error. The share limits that for short times: an hour, in years, is still within it.
DATE_ERROR, DATE_SHARE = 2.0**-32, 2.0**-28
HASH_BITS = 16


class Merges(NamedTuple):
    """Each of the sorted `old` values is to be replaced by its `new` one."""

    old: Floats
    new: Floats

    def apply(self, values: Floats) -> Floats:
        if not len(self.old):
            return values
        # Usually few values change, and a table of their last bits finds them sooner than a search.
        is_listed = np.zeros(1 << HASH_BITS, dtype=bool)
        is_listed[_last_bits(self.old)] = True
        rows = np.flatnonzero(is_listed.take(_last_bits(values)))
        places = np.minimum(self.old.searchsorted(values[rows]), len(self.old) - 1)
        found, merged = self.old[places] == values[rows], values.copy()
        merged[rows[found]] = self.new[places[found]]
        return merged


NO_MERGES = Merges(np.empty(0), np.empty(0))


def _last_bits(values: Floats) -> np.ndarray:
    return values.view(np.uint64).astype(np.uint16)


def is_whole(values: Floats) -> Bools:
    return np.asarray(values == np.rint(values))


def allowance(values: Floats, bits: int) -> Floats:
    """The largest difference that rounding explains at each value, for floats of this many bits."""
    size = np.abs(values)
    stored = ROUNDINGS * float(np.finfo(f"float{bits}").eps) * size
    return np.asarray(np.maximum(stored, np.minimum(DATE_SHARE * size, DATE_ERROR)))


def _is_rounding(one: Floats, other: Floats, bits: int) -> Bools:
    """Two whole numbers are exact."""
    is_near = np.abs(one - other) <= allowance(np.maximum(np.abs(one), np.abs(other)), bits)
    return np.asarray(is_near & ~(is_whole(one) & is_whole(other)))


def snap(values: Floats, rising: Floats, bits: int) -> Floats:
    """Each value moves to the nearest of the `rising` ones, if rounding explains the distance."""
    if not len(rising):
        return values
    places = rising.searchsorted(values)
    below, above = rising[np.maximum(places - 1, 0)], rising[np.minimum(places, len(rising) - 1)]
    nearest = np.where(values - below < above - values, below, above)
    return np.where(_is_rounding(values, nearest, bits), nearest, values)


def _merges_among(rising: Floats, bits: int) -> Merges:
    """A run of values, each near the next, is one time only if its two ends are near as well. Otherwise none are tied.

    The run's whole number stands for it, if it has one, and otherwise its least value.
    """
    gaps = np.diff(rising)
    near = np.flatnonzero((gaps > 0) & (gaps <= allowance(rising[[0, -1]], bits).max()))
    near = near[_is_rounding(rising[near], rising[near + 1], bits)]
    if not len(near):
        return NO_MERGES
    members = np.union1d(rising[near], rising[near + 1])
    begins = ~np.isin(members, rising[near + 1])
    run, lows, highs = np.cumsum(begins) - 1, members[begins], members[np.roll(begins, -1)]
    whole = is_whole(members)
    is_tie = _is_rounding(lows, highs, bits) & (np.bincount(run, whole) <= 1)
    lows[run[whole]] = members[whole]
    moves = is_tie[run] & (members != lows[run])
    return Merges(members[moves], lows[run[moves]])


def rounding_merges(time: Floats, entry: Floats | None = None, time_bits: int = 64, entry_bits: int = 64) -> Merges:
    """The times are tied among themselves, and then each entry with its nearest time, at the coarser precision.

    So a coarse entry never ties two fine times with each other.
    """
    columns = [time] if entry is None else [time, entry]
    # The first rows nearly always settle it.
    if not len(time) or all(is_whole(own[rows]).all() for rows in (slice(100), slice(None)) for own in columns):
        return NO_MERGES
    rising = np.sort(time)
    merges = _merges_among(rising, time_bits)
    if entry is None:
        return merges
    entries = np.unique(entry)
    moved = merges.apply(snap(entries, rising, min(time_bits, entry_bits)))
    old, first = np.unique(np.append(merges.old, entries[moved != entries]), return_index=True)
    return Merges(old, np.append(merges.new, moved[moved != entries])[first])
