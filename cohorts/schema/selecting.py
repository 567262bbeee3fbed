"""From the names in a request to the columns of a file."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..readers.table import Header
from ..support.errors import Fix, InputError, Problem, nearest_name, unknown_name
from ..support.limits import column_limit, width_complaint
from ..support.request import Request
from ..support.spelling import name_key, tidy
from .cells import Cells, Places
from .columns import ON_THE_COMMAND_LINE, Columns, Rules

# What pandas and R call a column that had no name.
UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")
# A misspelt name is corrected in the suggested command only if it is this much like a column's.
CLEAR_LIKENESS = 0.7


@dataclass
class Selection:
    """Columns by their positions. It is `whole` if the time and the event were found, so that the rest can be read."""

    names: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    covariates: list[int] = field(default_factory=list)
    unnamed: list[int] = field(default_factory=list)
    rules: Rules = field(default_factory=Rules)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def whole(self) -> bool:
        return {"time", "event"} <= self.roles.keys()

    @property
    def positions(self) -> list[int]:
        return list(dict.fromkeys([*self.roles.values(), *self.covariates, *self.unnamed]))

    def columns(self, cells: Mapping[int, Cells], places: Places) -> Columns:
        return Columns(
            {self.names[position]: cells[position] for position in self.covariates},
            {role: cells[position] for role, position in self.roles.items()},
            places,
            {position: cells[position] for position in self.unnamed},
        )


class Finder:
    """Finds the column of a name; failing that, the one whose name differs only in letter case or spaces."""

    def __init__(self, names: list[str]) -> None:
        self.names, self._alike = names, defaultdict[str, list[int]](list)
        for position, name in enumerate(names):
            if name:
                self._alike[name_key(name)].append(position)

    def matches(self, name: str) -> list[int]:
        alike = self._alike.get(name_key(name), [])
        return [position for position in alike if self.names[position] == tidy(name)] or alike

    def split(self, reference: str) -> tuple[str, str]:
        """COLUMN=LEVEL, of which either may hold an equals sign."""
        cuts = [(reference[: sign.start()], reference[sign.end() :]) for sign in re.finditer("=", reference)]
        if not cuts:
            raise InputError(f"--reference takes COLUMN=LEVEL, such as arm=placebo, not '{reference}'.")
        return next((cut for cut in cuts if self.matches(cut[0])), cuts[0])


def select(header: Header, request: Request) -> Selection:
    names, finder, found = header.names, Finder(header.names), Selection(header.names)
    taken: set[int] = set()

    def find(name: str, fallback: Fix | None = None) -> int | None:
        matches = finder.matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            message = f"Columns {matches[0] + 1} and {matches[1] + 1} are both named '{name}'. Rename one of them."
        else:
            message = str(unknown_name("column", name, filter(None, names)))
            free = [other for other in names if other and name_key(other) not in map(name_key, request.wanted)]
            if nearest := nearest_name(name, free, CLEAR_LIKENESS):
                fallback = Fix("rename", nearest, f"'{name}' means '{nearest}'")
        if (problem := Problem(message, name, fallback)) not in found.problems:
            found.problems.append(problem)
        return None

    def claim(name: str, fallback: Fix | None = None) -> int | None:
        position = find(name, fallback)
        if position is not None and position in taken:
            message = f"Column '{names[position]}' is named twice. A column can have one role only."
            found.problems.append(Problem(message, name, fallback and Fix("leave_out")))
            return None
        taken.update(() if position is None else (position,))
        return position

    # The cluster may also be a column of the strata, or a covariate if it is named as one.
    positions = {role: (find if role == "cluster" else claim)(name) for role, name in request.roles.items()}
    found.roles = {role: position for role, position in positions.items() if position is not None}
    others = [position for position in range(len(names)) if position not in found.roles.values()]
    wanted = request.covariates
    if wanted is None:
        found.unnamed = [position for position in others if UNNAMED.fullmatch(names[position])]
        index = [position for position in others if position in header.index]
        found.notes += [f"Column '{names[p]}' is the index that pandas stored, and was left out." for p in index]
        wanted = tuple(names[p] for p in others if p not in header.index and not UNNAMED.fullmatch(names[p]))
    if len(wanted) > (limit := column_limit(wide=request.wide)):
        return Selection(names, problems=[Problem(str(width_complaint(len(wanted), limit)))])
    found.covariates = [position for name in wanted if (position := claim(name, Fix("leave_out", name))) is not None]

    categorical = {find(name, Fix("leave_out", name)) for name in request.categorical}
    references: dict[str, object] = {}
    for name, level in map(finder.split, request.reference):
        if (position := find(name, Fix("no_reference", name))) is None:
            continue
        if position not in found.covariates:
            message = f"Column '{names[position]}' is no covariate, so it has no reference level."
            found.problems.append(Problem(message, name, Fix("no_reference", name)))
        elif references.setdefault(names[position], level) != level:
            message = f"--reference gives column '{names[position]}' two levels. Choose one."
            found.problems.append(Problem(message, name, Fix("no_reference", name)))
    taken.update(found.roles.values())
    used_names = {names[position] for position in taken}
    found.problems += [flaw for flaw in header.flaws if flaw.column is None or flaw.column in used_names]
    found.rules = Rules(
        remedies=ON_THE_COMMAND_LINE,
        categorical=frozenset(
            names[position] for position in categorical if position is not None and position in found.covariates
        ),
        references=references,
        event_value=request.event_value,
        drop_missing=request.drop_missing,
        decimal=request.decimal,
        usual_mark=header.usual_mark,
        guessed=request.covariates is None,
        unused=tuple(name for position, name in enumerate(names) if position not in taken and name),
        first_named=min(taken, default=0),
        wide=request.wide,
        exact_times=request.exact_times,
    )
    return found
