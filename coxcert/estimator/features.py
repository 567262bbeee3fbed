"""Which column of X is which: their labels at the fit, and how those of a later X are matched to them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from numbers import Integral

from ..cohorts.support.errors import InputError, unknown_name
from ..cohorts.support.spelling import spell

# The places among X's columns of those that hold the strata and the cluster.
Roles = dict[str, int]


@dataclass(frozen=True)
class Features:
    """`names` are those of all X's columns, the strata's too; an array's are x0, x1 and so on.

    `labels` are a frame's labels as text, and `textual` says that they were text to begin with.
    """

    names: tuple[str, ...]
    labels: tuple[str, ...] | None
    textual: bool

    def __contains__(self, label: Hashable) -> bool:
        return _text(label) in (self.labels or ())

    def position(self, column: Hashable, purpose: str) -> int:
        """A label wins over a position."""
        for known in (self.labels or (), self.names):
            if _text(column) in known:
                return known.index(_text(column))
        count = len(self.names)
        if isinstance(column, Integral) and not isinstance(column, bool) and -count <= int(column) < count:
            return int(column) % count
        raise unknown_name(f"{purpose} column", _text(column), self.names)

    def positions_in(self, other: "Features", optional: int | None = None) -> dict[int, int]:
        """By label where both have labels, and otherwise by position. A frame may lack the `optional` column."""
        if self.labels is not None and other.labels is not None:
            places = {label: place for place, label in enumerate(other.labels)}
            lacking = [label for own, label in enumerate(self.labels) if label not in places and own != optional]
            if not lacking:
                return {own: places[label] for own, label in enumerate(self.labels) if label in places}
            # pandas numbers the columns of a bare array from 0, which says nothing about them.
            if not (_is_numbered(other) or (_is_numbered(self) and places.keys().isdisjoint(self.labels))):
                raise InputError(f"X lacks the column '{lacking[0]}', which the fit used.")
        if len(other.names) != len(self.names):
            raise InputError(
                f"X has {len(other.names)} features, but CoxPH is expecting {len(self.names)} features as input."
            )
        return {own: own for own in range(len(self.names))}


def _is_numbered(features: Features) -> bool:
    return features.labels != features.names


def of_array(count: int) -> Features:
    return Features(tuple(f"x{index}" for index in range(count)), None, False)


def of_frame(labels: Sequence[Hashable]) -> Features:
    texts = tuple(map(_text, labels))
    textual = all(isinstance(label, str) for label in labels)
    if twice := [text for text, count in Counter(texts).items() if count > 1]:
        raise InputError(f"Two columns are both named '{twice[0]}'. Rename one of them.")
    numbered = not textual and texts == tuple(map(str, range(len(texts))))
    return Features(of_array(len(texts)).names if numbered else texts, texts, textual)


def _text(label: Hashable) -> str:
    return str(label) if isinstance(label, str) else spell(label)
