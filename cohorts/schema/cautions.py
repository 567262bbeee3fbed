"""What is valid, but probably not what the user means."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ...solver.exact.rows.ties import is_whole
from ..support.roles import strata_of
from ..support.spelling import MISSING_WORDS, exact_number, words_of
from .applying import Schema
from .cells import Form
from .columns import Rules
from .kinds import Category
from .survey import Facts, Survey

# The last word of an identifier's name. Many other words end in "id", such as lipid and acid.
SUBJECT = (
    r"(p|u|uu|gu|s|r|e|pt|pat|patient|u?subj|sub|subject|study|case|person|participant|part|user|cust|customer|client"
    r"|member|indiv|individual|child|donor|animal|unique|new)?id|mrn|seqno|subject|patient"
)
IDENTIFIER = re.compile(rf"{SUBJECT}|(hh|record|rec|row|sample|fam|family|obs)id|key|record|row|index|no|nr|number")
# These words before "id" name a group of subjects.
GROUP = re.compile(r"fam(ily)?|h(ouse)?h(old)?|cent(er|re)|site|hospital|clinic|cluster|group|pair|litter|school|ward")
CENSORING = re.compile(r"cnsr\d*|cens|censor(ed|ing)?|alive|survived")
START = re.compile(r"t?start(time|day|age)?|t?begin|entry|enter|t0|time0|from")
STOP = re.compile(r"t?stop(time|day|age)?|t?end(time|day|age)?|exit|to")
DATE = re.compile(r"\d{4}-\d\d-\d\d([ T].*)?|\d\d?[./-]\d\d?[./-]\d{4}( .*)?")
FEW_STEPS = 1e6


def looks_like_identifier(facts: Facts, rows: int) -> bool:
    """Whole numbers that count the rows, or that are mostly distinct under a name like an identifier's."""
    head = facts.head
    if len(head) < 10 or (np.floor(head) != head).any() or not np.isfinite(head).all():
        return False
    distinct = len(np.unique(head))
    if IDENTIFIER.fullmatch("".join(words_of(facts.name)[-1:])):
        return distinct > 0.9 * len(head)
    return rows >= 20 and distinct == len(head) and rows - 1 <= facts.high - facts.low < 1.1 * rows


def names_a_subject(name: str) -> bool:
    """Such as id, PatientID or subject_no, but not family_id."""
    words = [word for word in words_of(name) if word not in ("no", "nr", "number")]
    return bool(words and re.fullmatch(SUBJECT, words[-1])) and not any(map(GROUP.fullmatch, words))


def _repeated_identifier(facts: Facts, rules: Rules, has_entry: bool) -> Iterator[str]:
    """One that has a value for each row is refused. A subject with several rows repeats its own."""
    head = facts.head[is_whole(facts.head)]
    distinct = len(facts.levels or np.unique(head)) if len(head) == len(facts.head) or facts.levels else 0
    is_named = names_a_subject(facts.name) or words_of(facts.name)[-1:] == ["id"]
    counts_up = len(head) == len(facts.head) > 0 and head[0] in (0, 1) and np.isin(np.diff(head), (0, 1)).all()
    if (is_named and distinct >= 10) or (has_entry and counts_up and distinct >= 20):
        yield (
            f"Column '{facts.name}' looks like an identifier that some rows share, but it was fitted as a covariate. "
            f"If it tells the subjects apart, name it in --cluster instead. Or: {rules.remedies.leave_out}"
        )


def _fractional_weights(facts: Facts) -> Iterator[str]:
    if spot := facts.spots.get("fractional"):
        yield (
            f"{spot.place(facts.name)}: the weight {spot.value} is not whole, but standard errors count a weight as "
            "that many subjects. For sampling weights, set robust=True."
        )


def cautions(survey: Survey, rules: Rules, schema: Schema) -> Iterator[str]:
    yield from _inverted_event(schema, rules)
    if schema.entry is None:
        yield from _intervals(schema, rules)
    yield from _coarse_times(survey, schema)
    yield from _most_rows_dropped(survey, rules)
    if rules.weights_are_counts and "weights" in survey.roles:
        yield from _fractional_weights(survey.roles["weights"])
    for facts in survey.covariates.values() if rules.guessed else ():
        if facts.name not in rules.categorical:
            yield from _repeated_identifier(facts, rules, schema.entry is not None)
    for kind in schema.covariates:
        if isinstance(kind, Category):
            yield from _doubtful_levels(kind, survey.covariates[kind.name])
            yield from _dates_as_levels(kind, survey.covariates[kind.name], rules)
    if schema.strata is not None:
        for category, facts in zip(schema.strata.columns, strata_of(survey.roles), strict=True):
            yield from _doubtful_levels(category, facts)


def _inverted_event(schema: Schema, rules: Rules) -> Iterator[str]:
    name = schema.event.name
    words = words_of(name)
    if rules.event_value is None and any(map(CENSORING.fullmatch, words)) and not {"not", "un"} & set(words):
        yield (
            f"Column '{name}' is named like a flag of censoring, but its 1 (true, yes) was read as an event. "
            + rules.remedies.inverted_event
        )


def _intervals(schema: Schema, rules: Rules) -> Iterator[str]:
    """A start beside a stop, used or not; or a covariate whose whole name is that of a start."""
    time, covariates = schema.time.name, [kind.name for kind in schema.covariates]
    is_stop = any(map(STOP.fullmatch, words_of(time)))
    for name in (*covariates, *rules.unused):
        bare = "".join(words := words_of(name))
        numbered = (bare, "".join(words_of(time))) in (("time1", "time2"), ("t1", "t2"), ("t0", "t1"), ("t0", "t"))
        named_start = START.fullmatch(bare.removeprefix("time")) and name in covariates
        if numbered or named_start or (is_stop and any(map(START.fullmatch, words))):
            use = "as a covariate" if name in covariates else "not at all"
            yield (
                f"Columns '{name}' and '{time}' look like (start, stop] intervals. Every row was taken to be at risk "
                f"from time 0, and '{name}' was used {use}. If they are intervals, this fit is wrong: "
                f"{rules.remedies.entry}."
            )


def _coarse_times(survey: Survey, schema: Schema) -> Iterator[str]:
    """So far from zero that floats skip whole numbers, and have few steps left for the range of the times."""
    for role, kind in schema.time_columns.items():
        facts = survey.roles[role]
        step = float(np.finfo(f"float{kind.bits}").eps) * facts.high
        if step > 2 and 0 <= facts.high - facts.low < FEW_STEPS * step:
            yield (
                f"The times in column '{kind.name}' are so far from zero that {kind.bits}-bit floats cannot tell apart "
                f"those within about {step / 2:.2g} of each other. Subtract a common origin from them first."
            )


def _most_rows_dropped(survey: Survey, rules: Rules) -> Iterator[str]:
    if 0 < 2 * survey.complete < survey.rows:
        columns = sorted((*survey.roles.values(), *survey.covariates.values()), key=lambda facts: facts.present)
        worst = [facts for facts in columns[:10] if 5 * facts.count("missing") >= columns[0].count("missing")]
        listed = ", ".join(f"'{facts.name}' lacks {facts.count('missing'):,}" for facts in worst)
        yield (
            f"--drop-missing took most rows: only {survey.complete:,} of {survey.rows:,} are left. Column {listed}. "
            f"To keep more rows, leave such columns out. {rules.remedies.leave_out}"
        )


def _doubtful_levels(category: Category, facts: Facts) -> Iterator[str]:
    """Of text that was not declared a category."""
    if Form.TEXT not in facts.forms or facts.declared is not None or not category.levels:
        return
    spellings: dict[Decimal, list[str]] = defaultdict(list)
    for level in category.levels if facts.count("only .") + facts.count("grouped ,") else ():
        if (number := exact_number(level)) is not None:
            spellings[number].append(level)
    if alike := next((own for own in spellings.values() if len(own) > 1), None):
        yield (
            f"In column '{facts.name}', '{alike[0]}' and '{alike[1]}' are two levels, although they are the same "
            "number. If they are one level, spell them alike."
        )
    for level in category.levels if facts.literal else ():
        if level.lower() in MISSING_WORDS:
            yield f"In column '{facts.name}', '{level}' is a level. If it stands for a missing value, drop those rows."


def _dates_as_levels(category: Category, facts: Facts, rules: Rules) -> Iterator[str]:
    asked = facts.declared is not None or facts.name in rules.categorical
    if not asked and len(category.levels) > 2 and all(map(DATE.fullmatch, category.levels)):
        yield f"Column '{facts.name}' holds dates, and each was made a level. {rules.remedies.leave_out}"
