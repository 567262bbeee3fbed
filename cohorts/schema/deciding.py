"""From the survey of a whole source to its schema, or to every problem that stands in the way."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace

from ..support.errors import Fix, Problem, refuse
from ..support.limits import MAX_LEVELS, column_limit, memory_shortage, width_complaint
from ..support.roles import is_strata, strata_of
from ..support.spelling import OTHER_MARK, TRUE_FALSE, event_word, in_level_order, spell
from .applying import Schema
from .cautions import cautions, looks_like_identifier
from .cells import Form
from .columns import Rules
from .kinds import Category, Cluster, Event, Number, huge_message, missing_message
from .strata import Strata
from .survey import COUNTED_LEVELS, FEW_LEVELS, Facts, Survey

LIKELY_EVENT = re.compile(r"(dead|died|death|deceased|event|fail|relapse|recur|progress).*|.*:(dead|deceased)")


@dataclass
class Decision:
    """The schema is None if there are problems. Notes say what was decided, and warnings what may be a mistake."""

    schema: Schema | None = None
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: int = 0
    events: int = 0

    def required_schema(self) -> Schema:
        refuse(self.problems)
        assert self.schema is not None
        return self.schema


def decide(survey: Survey, rules: Rules, *, in_memory: bool = True) -> Decision:
    return _Decider(survey, rules).decide(in_memory)


def decide_outcome(survey: Survey, rules: Rules) -> Decision:
    """For new rows that a fitted model is scored on: their schema has no covariates."""
    decider = _Decider(survey, rules)
    return decider.conclude(decider.outcome())


class _Decider:
    def __init__(self, survey: Survey, rules: Rules) -> None:
        self.survey, self.rules, self.remedies = survey, rules, rules.remedies
        self.result = Decision(rows=survey.used)
        self.mark = rules.decimal or self._shown_mark()

    def _shown_mark(self) -> str | None:
        """0,962 and 70,9 show a decimal comma, but 1,234 shows nothing."""
        roles = [facts for role, facts in self.survey.roles.items() if not is_strata(role) and role != "cluster"]
        numbers = [facts for facts in (*roles, *self.survey.covariates.values()) if not self._is_category(facts)]
        shown = {mark for facts in numbers for mark in OTHER_MARK if facts.count(f"only {mark}")}
        return shown.pop() if len(shown) == 1 else None

    def _is_category(self, facts: Facts) -> bool:
        declared = facts.name in self.rules.categorical or facts.declared is not None
        return declared or 2 * facts.count("word") > facts.present

    def _problem(self, facts: Facts, message: str, fix: Fix | None = None) -> None:
        """Unless there is a better way round it, a covariate can be left out."""
        is_covariate = self.survey.covariates.get(facts.name) is facts
        fallback = Fix("leave_out", facts.name) if is_covariate else None
        self.result.problems.append(Problem(message, facts.name, fix or fallback))

    def decide(self, in_memory: bool) -> Decision:
        survey, problems = self.survey, self.result.problems
        if survey.rows == 0:
            return Decision(problems=[Problem("It has a header but no rows.")])
        schema = self.outcome()
        kinds = [self._covariate(facts) for facts in survey.covariates.values()]
        schema = replace(schema, covariates=(*map(Number, survey.plain), *kinds))
        self._unnamed_columns()
        if not problems:
            self._check_size(schema, in_memory)
        self.result.warnings += cautions(survey, self.rules, schema)
        return self.conclude(schema)

    def conclude(self, schema: Schema) -> Decision:
        survey, notes = self.survey, self.result.notes
        if self.rules.drop_missing:
            gaps = {
                facts.name: facts.count("missing") for facts in (*survey.roles.values(), *survey.covariates.values())
            }
            where = ", ".join(f"{name}: {count:,}" for name, count in gaps.items() if count)
            dropped = f"Dropped {survey.rows - survey.complete:,} of {survey.rows:,} rows for missing values"
            notes.append(f"{dropped} ({where})." if where else f"{dropped}.")
        if survey.used < survey.complete:
            notes.append(f"Left out {survey.complete - survey.used:,} of {survey.complete:,} rows, whose weight is 0.")
        self.result.schema = None if self.result.problems else schema
        return self.result

    def outcome(self) -> Schema:
        roles = self.survey.roles
        if self.survey.complete == 0:
            gaps = [facts for facts in (*roles.values(), *self.survey.covariates.values()) if facts.count("missing")]
            gaps.sort(key=lambda facts: facts.present)
            listed = ", ".join(f"'{facts.name}' lacks {facts.count('missing'):,}" for facts in gaps[:10])
            self._problem(
                gaps[0], f"No row is left: every one has a missing value ({listed}). {self.remedies.leave_out}"
            )
        time = self._amount(roles["time"], "time")
        return Schema(
            covariates=(),
            time=time,
            entry=self._entry(roles["entry"], time) if "entry" in roles else None,
            cluster=self._cluster(roles["cluster"]) if "cluster" in roles else None,
            event=self._event(roles["event"]),
            strata=self._strata(strata) if (strata := strata_of(roles)) else None,
            weights=self._amount(roles["weights"], "weights") if "weights" in roles else None,
            exact_times=self.rules.exact_times,
        )

    def _is_readable(self, facts: Facts) -> bool:
        """The checks of every column."""
        if (spot := facts.spots.get("missing")) and not self.rules.drop_missing:
            self._problem(facts, missing_message(facts.name, spot, self.remedies), Fix("drop_missing"))
        if len(facts.forms) > 1:
            forms = " in one partition and ".join(sorted(form.value for form in facts.forms))
            self._problem(facts, f"Column '{facts.name}' holds {forms} in another. Store it with one type.")
        elif Form.OTHER in facts.forms:
            self._problem(facts, f"Column '{facts.name}' holds {Form.OTHER.value}. {self.remedies.leave_out}")
        return len(facts.forms) == 1 and Form.OTHER not in facts.forms

    def _amount(self, facts: Facts, role: str) -> Number:
        """The time, the entry or the weights. An entry may be negative, to put a row at risk at time 0."""
        if not self._is_readable(facts):
            return Number(facts.name)
        if Form.DATE in facts.forms or (role == "weights" and Form.DURATION in facts.forms):
            wanted = "Weights are numbers" if role == "weights" else "Times are durations from the start of follow-up"
            self._problem(facts, f"Column '{facts.name}' holds {next(iter(facts.forms)).value}. {wanted}.")
            return Number(facts.name)
        if role != "entry" and (spot := facts.spots.get("negative")):
            self._problem(facts, f"{spot.place(facts.name)}: {spot.value} is negative. Correct it, or remove the row.")
        dates = role != "weights" and facts.count("word") == facts.present
        return self._number(facts, "Times are durations from the start of follow-up, not dates." if dates else "")

    def _entry(self, facts: Facts, time: Number) -> Number:
        entry = self._amount(facts, "entry")
        if entry.in_days != time.in_days and facts.present and self.survey.roles["time"].present:
            message = f"Of the columns '{entry.name}' and '{time.name}', only one holds durations."
            self._problem(facts, f"{message} Store both as durations, or both as numbers in one unit.")
        elif spot := self.survey.empty.get(entry.mark + time.mark):
            remedy = "Remove the row, or correct it: it is at risk after its entry, up to and including its time."
            if 2 * spot.cells > self.survey.used:
                remedy = "Are the columns in each other's place? The order is the entry, the time and the event."
            message = f"the entry {spot.value} is not before the time in '{time.name}', so the interval is empty"
            self._problem(facts, f"{spot.place(entry.name)}: {message}. {remedy}")
        return entry

    def _cluster(self, facts: Facts) -> Cluster:
        self._is_readable(facts)
        return Cluster(facts.name)

    def _number(self, facts: Facts, remedy: str, fix: Fix | None = None) -> Number:
        name = facts.name
        if spot := facts.spots.get("word"):
            advice = f"Correct it, or leave the cell empty if it is missing. {remedy}".rstrip()
            self._problem(facts, f"{spot.place(name)}: '{spot.value}' is not a number. {advice}", fix)
        if spot := facts.spots.get("huge"):
            self._problem(facts, huge_message(name, spot))
        if Form.DURATION in facts.forms:
            self.result.notes.append(f"Column '{name}' holds durations, which are counted in days.")
        return Number(name, self._mark_of(facts), Form.DURATION in facts.forms, facts.bits)

    def _mark_of(self, facts: Facts) -> str:
        name, usual = facts.name, self.rules.usual_mark
        shown = sorted(
            (mark for mark in OTHER_MARK if facts.count(f"only {mark}")), key=lambda m: -facts.count(f"only {m}")
        )
        mark = shown[0] if shown else self.mark or usual
        if len(shown) == 2:
            odd = facts.spots[f"only {shown[1]}"]
            message = f"{odd.place(name)}: '{odd.value}' has another decimal mark than the rest. Use one throughout."
            self._problem(facts, message)
        elif spot := facts.spots.get(f"grouped {mark}"):
            if shown or self.mark:
                self.result.notes.append(
                    f"In column '{name}', '{OTHER_MARK[mark]}' separates thousands, as in {spot.value}."
                )
            else:
                message = f"'{spot.value}' could have a decimal mark or a thousands separator. {self.remedies.decimal}"
                guess = f"'{OTHER_MARK[mark]}' separates thousands in {spot.value}"
                self._problem(facts, f"{spot.place(name)}: {message}", Fix("decimal", mark, guess))
        return mark

    def _event(self, facts: Facts) -> Event:
        name, event = facts.name, Event(facts.name, self.rules.event_value)
        if not self._is_readable(facts) or not self.survey.complete:
            return event
        if facts.levels is None:
            self._problem(facts, f"Column '{name}' has over {COUNTED_LEVELS:,} values. {self.remedies.event_codes}")
            return event
        levels = in_level_order(facts.levels)
        listed = ", ".join(levels[:8]) + (", ..." if len(levels) > 8 else "")
        self.result.events = sum(count for level, count in facts.levels.items() if event.meaning(level))
        if unclear := [spot for level, spot in facts.firsts.items() if event.meaning(level) is None]:
            spot, time = unclear[0]._replace(cells=sum(spot.cells for spot in unclear)), self.survey.roles["time"]
            remedy = self.remedies.event_codes
            if len(levels) > 2 and (time.low, time.high) == (0, 1):
                remedy = f"Are it and '{time.name}' in each other's place? The order is the time first, then the event."
            message = f"'{spot.value}' is neither 0 nor 1, so it does not say whether there was an event"
            self._problem(
                facts,
                f"{spot.place(name)}: {message}. The column holds {listed}. {remedy}",
                _event_guess(facts, levels),
            )
        elif event.value is not None and not self.result.events:
            message = f"Column '{name}' never holds the event value '{event.value}'. Choose one of: {listed}."
            self._problem(facts, message, _event_guess(facts, levels))
        elif not self.result.events:
            message = "marks no event: every subject is censored. Check its coding; a Cox fit needs an event."
            self._problem(facts, f"Column '{name}' {message}")
        elif event.value is not None and len(set(map(event_word, levels))) > 2:
            self.result.notes.append(f"Column '{name}' holds {listed}; all but {event.value} count as censored.")
        return event

    def _strata(self, columns: list[Facts]) -> Strata:
        kinds = tuple(self._category(own) if self._is_readable(own) else Category(own.name, ()) for own in columns)
        if self.result.problems:
            return Strata(kinds)
        codes = [{level: code for code, level in enumerate(kind.levels)} for kind in kinds]
        found = (tuple(map(dict.__getitem__, codes, levels)) for levels in self.survey.combinations)
        return Strata(kinds, tuple(sorted(found)))

    def _covariate(self, facts: Facts) -> Number | Category:
        name, remedies = facts.name, self.remedies
        if not self._is_readable(facts) or not self.survey.complete:
            return Number(name)
        asked = name in self.rules.categorical or facts.declared is not None
        is_truth = facts.levels is not None and {level.lower() for level in facts.levels} <= TRUE_FALSE.keys()
        if asked or (self._is_category(facts) and not is_truth):
            return self._factor(facts)
        if name in self.rules.references:
            message = f"Column '{name}' is read as numbers, so it has no reference level. {remedies.categorical}"
            self._problem(facts, message, Fix("categorical", name))
        if Form.DATE in facts.forms:
            self._problem(facts, f"Column '{name}' holds dates. Turn them into numbers. Or: {remedies.leave_out}")
        elif self.rules.guessed and looks_like_identifier(facts, self.survey.complete):
            self._problem(facts, f"Column '{name}' numbers the rows, like an identifier. {remedies.leave_out}")
        elif not is_truth:
            few = facts.levels is not None and len(facts.levels) <= FEW_LEVELS
            return self._number(facts, remedies.categorical, Fix("categorical", name) if few else None)
        return Number(name)

    def _factor(self, facts: Facts) -> Category:
        """A category that is a covariate."""
        name, rows, leave_out = facts.name, self.survey.complete, self.remedies.leave_out
        if facts.levels is None or len(facts.levels) > min(max(rows / 2, 5), MAX_LEVELS):
            if facts.levels is not None and len(facts.levels) > rows / 2:
                size = f"{len(facts.levels):,} different texts in {rows:,} rows, like an identifier"
            else:
                count = "too many" if facts.levels is None else f"{len(facts.levels):,}"
                size = f"{count} levels; the limit is {MAX_LEVELS:,}"
            self._problem(facts, f"Column '{name}' has {size}. {leave_out}")
            return Category(name, ())
        category = self._category(facts)
        if name in self.rules.references:
            wanted = self.rules.references[name]
            if (code := category.code_of(wanted)) is None:
                message = f"No row that is fitted has the reference level '{spell(wanted)}' in column '{name}'."
                listed = ", ".join(category.labels[:20])
                self._problem(facts, f"{message} Choose one of: {listed}.", Fix("no_reference", name))
            category = replace(category, reference=code or 0)
        if self.rules.shrunk and facts.declared is not None:
            category = replace(category, unobserved=in_level_order(facts.declared - facts.levels.keys()))
        return category

    def _category(self, facts: Facts) -> Category:
        levels = facts.levels or Counter()
        # A word makes the order that of text, even if its rows are dropped: the reference does not depend on that.
        order = tuple(sorted(levels)) if facts.count("word") else in_level_order(levels)
        category = Category(facts.name, order, numeric=Form.NUMBER in facts.forms)
        if Form.TEXT in facts.forms and facts.declared is None and (twins := _twins(levels)):
            rare, common = twins
            message = (
                f"{facts.firsts[rare].place(facts.name)}: '{rare}' and '{common}' differ only in letter case, spacing "
                "or a full stop. Spell them alike, or clearly apart."
            )
            if facts.literal:
                self.result.warnings.append(message)
            else:
                self._problem(facts, message)
        return category

    def _unnamed_columns(self) -> None:
        """One may be empty, or be the row names that R and pandas write first."""
        for position, facts in self.survey.unnamed.items():
            distinct = facts.levels is None or len(facts.levels) == facts.present
            if facts.present and distinct and position < self.rules.first_named:
                self.result.notes.append("The unnamed first column was taken for row names, and left out.")
            elif facts.present:
                message = f"Column {position + 1} has values but no name. Give it one in the header."
                self.result.problems.append(Problem(f"{message} Or: {self.remedies.leave_out}", None, Fix("leave_out")))

    def _check_size(self, schema: Schema, in_memory: bool) -> None:
        names, rows, problems = schema.names, self.survey.used, self.result.problems
        complaint = width_complaint(len(names), column_limit(wide=self.rules.wide and in_memory, rows=rows))
        if complaint is None and in_memory and (len(names) > rows or not self.survey.plain):
            # The solver may need a centred copy; and for wide data a basis, with the copies that make it.
            cell = 48 if len(names) > rows else 16
            complaint = memory_shortage(cell * rows * len(names), f"{rows:,} rows by {len(names):,} model columns")
            complaint = (
                complaint and f"{complaint} Use fewer covariates, or make a category with many levels the strata."
            )
        if len(names) > rows and not (complaint or self.rules.wide or self.rules.shrunk):
            self.result.warnings.append(
                f"The model has {len(names):,} columns and only {rows:,} rows. Without a ridge it has no single fit."
            )
        if complaint:
            widest = max(schema.covariates, key=lambda kind: len(kind.coded_names), default=None)
            fix = Fix("leave_out", widest.name) if widest and len(widest.coded_names) > 1 else None
            problems.append(Problem(complaint, None, fix))
        elif len(set(names)) < len(names):
            twice = Counter(names).most_common(1)[0][0]
            problems.append(Problem(f"Two coefficients would be named '{twice}'. Rename one of the columns."))


def _twins(levels: Counter[str]) -> tuple[str, str] | None:
    """Two levels that are probably one, the rarer first."""
    seen: dict[str, str] = {}
    for level in sorted(levels):
        twin = seen.setdefault(" ".join(unicodedata.normalize("NFKC", level).casefold().rstrip(".").split()), level)
        if twin != level:
            return (twin, level) if levels[twin] <= levels[level] else (level, twin)
    return None


def _event_guess(facts: Facts, levels: tuple[str, ...]) -> Fix | None:
    """A word such as died; else the greatest of a few codes, as in R's 1/2; else a 1 or yes among other words."""
    words = [level for level in levels if LIKELY_EVENT.fullmatch(level.casefold()) and "free" not in level.casefold()]
    codes = levels[-1:] if all(event_word(level).isdecimal() for level in levels) else ()
    guesses = [*words, *codes, *filter(Event(facts.name).meaning, levels), *levels[-1:]]
    if not guesses or len(levels) > FEW_LEVELS:
        return None
    return Fix("event_value", guesses[0], f"{guesses[0]} marks the event in column '{facts.name}'")
