"""Facts about a source's columns. Those of its parts add up to those of the whole, wherever it was cut."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ...solver.exact.rows.ties import is_whole
from ...solver.numerics.arrays import Bools, Floats
from ..support.limits import MAX_LEVELS, MAX_SIZE
from ..support.roles import is_strata, strata_of
from ..support.spelling import INVISIBLE, OTHER_MARK, excerpt, spell
from .cells import Cells, Form, Spot
from .columns import Columns, Rules
from .strata import distinct_rows

# An identifier is told by this many first rows; and beyond this many levels, only the strata's are counted.
HEAD_ROWS, COUNTED_LEVELS = 10_000, 100_000
# A column of numbers with a stray word is offered as a category if it has at most this many values.
FEW_LEVELS = 12
# An interval that is no longer than this share of its end is empty but for round-off, unless both are whole.
ROUND_OFF = 1e-14


@dataclass
class Facts:
    """One column. What decides its type comes from all the rows; its range and levels from those that are kept.

    `spots` has the topics of `Cells.text_spots`, and `missing`, `huge`, `negative` and `fractional`. `levels` counts
    the rows of each level, and is None where there are too many; `firsts` finds them. `head` holds the first numbers.
    """

    name: str
    forms: set[Form] = field(default_factory=set)
    present: int = 0
    bits: int = 64
    spots: dict[str, Spot] = field(default_factory=dict)
    low: float = np.inf
    high: float = -np.inf
    head: Floats = field(default_factory=lambda: np.empty(0))
    levels: Counter[str] | None = field(default_factory=Counter)
    firsts: dict[str, Spot] = field(default_factory=dict)
    declared: set[str] | None = None
    literal: bool = False

    def count(self, topic: str) -> int:
        return self.spots[topic].cells if topic in self.spots else 0

    def add(self, later: "Facts", level_limit: float = COUNTED_LEVELS) -> None:
        self.forms |= later.forms
        self.present, self.bits = self.present + later.present, min(self.bits, later.bits)
        self.low, self.high = min(self.low, later.low), max(self.high, later.high)
        self.head = np.append(self.head, later.head[: HEAD_ROWS - len(self.head)])
        if later.declared is not None:
            self.declared = (self.declared or set()) | later.declared
        if self.levels is not None and later.levels is not None:
            self.levels.update(later.levels)
        if self.levels is None or later.levels is None or len(self.levels) > level_limit:
            self.levels, self.firsts = None, {}
        else:
            _join(self.firsts, later.firsts)
        _join(self.spots, later.spots)


def _join(spots: dict[str, Spot], later: dict[str, Spot]) -> None:
    for topic, spot in later.items():
        spots[topic] = spots[topic].then(spot) if topic in spots else spot


@dataclass
class Survey:
    """Of the `rows` read, the `complete` ones are kept, and those of them with a weight other than 0 are `used`.

    `empty` finds the used rows that do not end after their entry, under each pair of decimal marks. `combinations` are
    those of the levels of several strata columns.
    """

    rows: int
    complete: int
    used: int
    covariates: dict[str, Facts]
    roles: dict[str, Facts]
    unnamed: dict[int, Facts]
    plain: list[str]
    empty: dict[str, Spot]
    combinations: set[tuple[str, ...]]


def merged(surveys: Iterable[Survey]) -> Survey:
    """The first survey, with the others added in order."""
    total, *others = surveys
    for part in others:
        total.rows, total.complete = total.rows + part.rows, total.complete + part.complete
        total.used += part.used
        total.combinations |= part.combinations
        _join(total.empty, part.empty)
        for name, facts in total.covariates.items():
            facts.add(part.covariates[name])
        for role, facts in total.roles.items():
            facts.add(part.roles[role], np.inf if is_strata(role) else COUNTED_LEVELS)
        for position, facts in total.unnamed.items():
            facts.add(part.unnamed[position])
    return total


def survey(columns: Columns, rules: Rules, *, partial: bool = False) -> Survey:
    """In a `partial` one, numerals are counted as levels too, since another part may show them to be a category."""
    complete, used = columns.complete(rules), columns.used(rules)
    covariates = {name: _covariate(cells, complete, rules, partial) for name, cells in columns.covariates.items()}
    roles = {role: _role(role, cells, complete, used) for role, cells in columns.roles.items()}
    unnamed = {position: _type_facts(cells) for position, cells in columns.unnamed.items()}
    for position, cells in columns.unnamed.items():
        _count_levels(unnamed[position], cells, np.ones(cells.rows, dtype=bool))
    return Survey(
        rows=columns.rows,
        complete=int(np.count_nonzero(complete)),
        used=int(np.count_nonzero(used)),
        covariates=covariates,
        roles=roles,
        unnamed=unnamed,
        plain=[] if columns.plain is None else columns.plain.names,
        empty=_empty_intervals(columns.roles["entry"], columns.roles["time"], used, rules) if "entry" in roles else {},
        combinations=_combinations(strata, used) if len(strata := strata_of(columns.roles)) > 1 else set(),
    )


def _empty_intervals(entry: Cells, time: Cells, used: Bools, rules: Rules) -> dict[str, Spot]:
    def spot(first: str, second: str) -> Spot | None:
        start, stop = entry.numbers(first), time.numbers(second)
        is_exact = rules.exact_times or is_whole(start) & is_whole(stop)
        with np.errstate(invalid="ignore"):
            return entry.spot(used & (start >= np.where(is_exact, stop, stop * (1 - ROUND_OFF))))

    if Form.TEXT in (entry.form, time.form):
        spots = {first + second: spot(first, second) for first, second in product(OTHER_MARK, repeat=2)}
    else:
        spots = dict.fromkeys(map("".join, product(OTHER_MARK, repeat=2)), spot(".", "."))
    return {marks: own for marks, own in spots.items() if own}


def _combinations(strata: list[Cells], used: Bools) -> set[tuple[str, ...]]:
    if any(cells.form is Form.OTHER for cells in strata):
        return set()
    rows = np.flatnonzero(used & ~np.any([cells.absent for cells in strata], axis=0))
    codes, values = zip(*(cells.distinct() for cells in strata), strict=True)
    examples = rows[distinct_rows([own[rows] for own in codes])[0]]
    levels = (
        [_level(cells, texts[code]) for code in own[examples].tolist()]
        for cells, own, texts in zip(strata, codes, values, strict=True)
    )
    return set(zip(*levels, strict=True))


def _level(cells: Cells, value: object) -> str:
    return spell(value) if cells.declared is not None else spell(value).strip(INVISIBLE)


def _covariate(cells: Cells, kept: Bools, rules: Rules, partial: bool) -> Facts:
    facts = _type_facts(cells)
    is_category = cells.name in rules.categorical or cells.declared is not None
    if not is_category:
        _measure(facts, cells, kept, head=rules.guessed)
    if is_category or (
        cells.form is Form.TEXT and not cells.has_varied_numerals(MAX_LEVELS if partial else FEW_LEVELS)
    ):
        _count_levels(facts, cells, kept)
    elif facts.present:
        facts.levels = None
    return facts


def _role(role: str, cells: Cells, complete: Bools, used: Bools) -> Facts:
    facts = _type_facts(cells)
    if role == "cluster":
        return facts
    if is_strata(role):
        _count_levels(facts, cells, used, limit=np.inf)
    elif role != "event":
        _measure(facts, cells, complete)
        if facts.low < 0 and (negative := cells.spot(complete & (cells.rough < 0))):
            facts.spots["negative"] = negative
        if role == "weights" and (fractional := cells.spot(used & ~is_whole(cells.rough))):
            facts.spots["fractional"] = fractional
    elif cells.zero_or_one is None:
        _count_levels(facts, cells, used, find_all=True)
    else:
        events = int(np.count_nonzero(cells.zero_or_one & used))
        facts.levels = +Counter({"0": int(np.count_nonzero(used)) - events, "1": events})
    return facts


def _type_facts(cells: Cells) -> Facts:
    facts = Facts(cells.name, literal=cells.literal)
    if missing := cells.spot(cells.absent):
        facts.spots["missing"] = missing
    facts.present = cells.rows - facts.count("missing")
    if facts.present:
        facts.forms, facts.bits = {cells.form}, cells.bits
        facts.spots |= cells.text_spots if cells.form is Form.TEXT else {}
    if cells.declared is not None:
        facts.declared = set(map(spell, cells.declared))
    return facts


def _measure(facts: Facts, cells: Cells, kept: Bools, *, head: bool = False) -> None:
    numbers = cells.rough
    facts.low, facts.high = cells.extent
    if np.isnan(facts.low) or not kept.all():
        kept = kept & ~np.isnan(numbers)
        facts.low, facts.high = numbers.min(initial=np.inf, where=kept), numbers.max(initial=-np.inf, where=kept)
    if max(-facts.low, facts.high) > MAX_SIZE and (huge := cells.spot(kept & (np.abs(numbers) > MAX_SIZE))):
        facts.spots["huge"] = huge
    if head:
        facts.head = numbers[np.flatnonzero(kept)[:HEAD_ROWS]]


def _count_levels(
    facts: Facts, cells: Cells, kept: Bools, limit: float = COUNTED_LEVELS, *, find_all: bool = False
) -> None:
    """Text's levels are found as well as counted, for the messages about its spelling."""
    if cells.form is Form.OTHER or cells.distinct_count > limit + 1:
        facts.levels = None
        return
    (codes, values), counted = cells.distinct(), kept & ~cells.absent
    counts = np.bincount(codes if counted.all() else codes[counted], minlength=len(values))
    seen, facts.levels = np.flatnonzero(counts), Counter()
    if is_found := find_all or cells.form is Form.TEXT:
        backwards, first = np.flatnonzero(counted)[::-1], np.zeros(len(values), dtype=np.intp)
        first[codes[backwards]] = backwards
        seen = seen[np.argsort(first[seen])]
    levels = [_level(cells, values[code]) for code in seen.tolist()]
    for level, count in zip(levels, counts[seen].tolist(), strict=True):
        facts.levels[level] += count
    if is_found:
        for level, count, row in zip(levels, counts[seen].tolist(), cells.places.of(first[seen]).tolist(), strict=True):
            _join(facts.firsts, {level: Spot(count, row, cells.places.within, excerpt(level))})
