"""How a cohort's arrays are handed to a function."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Any, NamedTuple

from ...cohorts.support.errors import InputError

# The extra that a parameter's name asks for.
MEANINGS = {"entry": "entry", "strata": "strata", "weights": "weights", "sample_weight": "weights"}
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


class Passing(NamedTuple):
    """The arrays' names: those that go by position, and those that go by a keyword."""

    positional: list[str]
    keywords: dict[str, str]

    def call(self, function: Callable[..., Any], arrays: dict[str, Any]) -> Any:
        named = {keyword: arrays[name] for keyword, name in self.keywords.items()}
        return function(*(arrays[name] for name in self.positional), **named)

    def code(self, function: str, suffix: str = "") -> str:
        words = [*self.positional, *(f"{keyword}={name}" for keyword, name in self.keywords.items())]
        return f"{function}({', '.join(word + suffix for word in words)})"


def passing_for(function: object, name: str, arguments: list[str]) -> Passing:
    """An extra goes to the parameter of its name. The others go, in order, to those that are named for no extra."""
    wanted = f"{name} must be a function of ({', '.join(arguments)})"
    if not callable(function):
        raise InputError(f"{wanted}, not a {type(function).__name__}.")
    try:
        own, inner = (inspect.signature(function, follow_wrapped=follow) for follow in (False, True))
    except (TypeError, ValueError):
        # Compiled functions may have none.
        return Passing(arguments, {})
    # A decorator that takes anything hands it on, so the names are those of the function inside.
    hands_on = [one.kind for one in own.parameters.values()] == [Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD]
    passing = _assign(list((inner if hands_on else own).parameters.values()), arguments)
    try:
        own.bind(*passing.positional, **passing.keywords)
    except TypeError as error:
        raise InputError(f"{wanted}, but it takes {own}: {error}. Wrap it in one that does.") from None
    return passing


def _assign(parameters: list[Parameter], arguments: list[str]) -> Passing:
    slots = [one.name for one in parameters if one.kind in POSITIONAL][3:]
    only_keywords = [one.name for one in parameters if one.kind is Parameter.KEYWORD_ONLY]
    named = {MEANINGS[name]: name for name in reversed([*slots, *only_keywords]) if name in MEANINGS}
    free = (slot for slot in slots if slot not in MEANINGS)
    targets = {extra: named.get(extra) or next(free, None) for extra in arguments[3:]}
    by_slot = {slot: extra for extra, slot in targets.items() if slot}
    positional = arguments[:3]
    for slot in slots:
        if slot not in by_slot:
            break
        positional.append(by_slot.pop(slot))
    rest = [extra for extra, slot in targets.items() if slot is None]
    if len(positional) == 3 + len(slots) and any(one.kind is Parameter.VAR_POSITIONAL for one in parameters):
        return Passing(positional + rest, by_slot)
    return Passing(positional, by_slot | {extra: extra for extra in rest})
