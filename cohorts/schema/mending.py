"""Decide a file's schema; or list all its problems, and find options under which it has none."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..readers.table import Header
from ..support.errors import Fix, InputError, Problem, listing
from ..support.request import Request
from ..support.roles import is_strata
from .deciding import Decision, decide
from .selecting import Finder, Selection, select
from .survey import Survey

MAX_ROUNDS = 12


class WayRound(NamedTuple):
    """A request that was tried on the file. It works once the problems that are `left` are corrected there.

    `guesses` are what the user must confirm about it, and `left_out` the covariates that it does without.
    """

    request: Request
    left: list[Problem]
    guesses: list[str]
    left_out: list[str]
    rows: int
    dropped_rows: int


class UnusableFile(InputError):
    way_round: WayRound | None = None


def settle(
    header: Header, request: Request, take_survey: Callable[[Selection], Survey], *, in_memory: bool
) -> tuple[Selection, Decision]:
    request = request.with_strata_split(Finder(header.names).matches)

    def attempt(options: Request) -> tuple[Selection, Survey | None, Decision]:
        selection = select(header, options)
        survey = take_survey(selection) if selection.whole else None
        decision = Decision() if survey is None else decide(survey, selection.rules, in_memory=in_memory)
        decision.problems[:0] = selection.problems
        return selection, survey, decision

    selection, survey, decision = attempt(request)
    if not decision.problems:
        decision.notes[:0], decision.warnings[:0] = header.notes + selection.notes, header.warnings
        return selection, decision

    problems, mended, applied = list(decision.problems), request, list[Problem]()
    for _ in range(MAX_ROUNDS):
        fixable = [problem for problem in decision.problems if problem.fix] or _costly_columns(survey)
        if (changed := _with_fixes(mended, selection, fixable)) == mended:
            break
        mended, applied = changed, applied + fixable
        selection, survey, decision = attempt(mended)
        # A fix can uncover a problem. Those of a column that is listed already would only repeat it.
        listed = {problem.column for problem in problems} - {None}
        problems += [new for new in decision.problems if new not in problems and new.column not in listed]
    order = {name: position for position, name in enumerate(header.names)}
    error = UnusableFile(listing(sorted(problems, key=lambda problem: order.get(problem.column or "", -1))))
    left, fixes = decision.problems, [problem.fix for problem in applied if problem.fix]
    # What is left must be wrong cells, and not a wrong request.
    if survey is not None and all(own in header.flaws or (own.column in order and not own.fix) for own in left):
        error.way_round = WayRound(
            request=mended,
            left=left,
            guesses=list(dict.fromkeys(fix.guess for fix in fixes if fix.guess)),
            left_out=list(dict.fromkeys(fix.value for fix in fixes if fix.action == "leave_out" and fix.value)),
            rows=survey.rows,
            dropped_rows=survey.rows - survey.complete,
        )
    raise error


def _costly_columns(survey: Survey | None) -> list[Problem]:
    """Where --drop-missing would take most rows, the covariates that lack about the most."""
    if survey is None or 2 * survey.complete >= survey.rows or len(survey.covariates) < 2:
        return []
    gaps = {name: facts.count("missing") for name, facts in survey.covariates.items()}
    worst = max(gaps.values())
    if worst < max(facts.count("missing") for facts in survey.roles.values()):
        return []
    names = [name for name, count in gaps.items() if count >= 0.8 * worst]
    return [Problem("", name, Fix("leave_out", name)) for name in names[: len(gaps) - 1]]


def _with_fixes(request: Request, selection: Selection, problems: list[Problem]) -> Request:
    """Names are corrected first, since the other problems were found without those columns."""
    fixes = [(problem.column or "", problem.fix) for problem in problems if problem.fix]
    fixes = [(column, fix) for column, fix in fixes if fix.action == "rename"] or fixes
    finder = Finder(selection.names)

    def stored(name: str) -> str:
        return next((selection.names[position] for position in finder.matches(name)), name)

    def named(*actions: str) -> set[str]:
        return {fix.value for _, fix in fixes if fix.action in actions}

    def chosen(action: str, otherwise: str | None) -> str | None:
        return next((fix.value for _, fix in fixes if fix.action == action), otherwise)

    renamed = {column: fix.value for column, fix in fixes if fix.action == "rename"}
    gone, unreferenced = named("leave_out"), named("leave_out", "no_reference")
    covariates = request.covariates and tuple(renamed.get(name, name) for name in request.covariates)
    if gone:
        kept = (selection.names[position] for position in selection.covariates)
        covariates = tuple(name for name in kept if name not in gone)
    categorical = [*request.categorical, *(fix.value for _, fix in fixes if fix.action == "categorical")]
    references = [(renamed.get(name, name), level) for name, level in map(finder.split, request.reference)]
    roles: dict[str, Any] = {role: renamed.get(own, own) for role, own in request.roles.items() if not is_strata(role)}
    return replace(
        request,
        **roles,
        strata=tuple(renamed.get(name, name) for name in request.strata),
        covariates=covariates,
        categorical=tuple(dict.fromkeys(renamed.get(name, name) for name in categorical if stored(name) not in gone)),
        reference=tuple(f"{name}={level}" for name, level in references if not {name, stored(name)} & unreferenced),
        event_value=chosen("event_value", request.event_value),
        decimal=chosen("decimal", request.decimal),
        drop_missing=request.drop_missing or bool(named("drop_missing")),
    )
