"""Formulas as MathML, in pieces that can wrap, and symbols within plain text."""

import re
from functools import cache

from markupsafe import Markup, escape
from math_core import LatexToMathML

OPERATORS = {"<=": r"\le", ">=": r"\ge", "<": "<", ">": ">", "==": "="}
_CONVERTER = LatexToMathML()
# In characters as typeset, roughly: what fits on a line of a phone.
LONG = 26
_TOKEN = re.compile(r"\\(?:left|right)(?![a-zA-Z])(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\?.", re.DOTALL)
_BREAKS = ("+", "-", "=", "<", ">", r"\le", r"\ge")


@cache
def mathml(latex: str) -> Markup:
    # math-core escapes the text in a formula; the fractions keep their full size, which reads better on a phone.
    return Markup(_CONVERTER.convert_with_local_state(rf"\displaystyle {latex}", displaystyle=False))


def _length(tokens: list[str]) -> int:
    return sum(token not in "{}_^ " for token in tokens)


def _groups(latex: str) -> list[list[str]]:
    """The tokens at the top level; whatever is in braces, or between \\left and \\right, stays together."""
    groups: list[list[str]] = []
    depth = 0
    for token in _TOKEN.findall(latex):
        if depth == 0:
            groups.append([])
        groups[-1].append(token)
        depth += (token == "{" or token.startswith(r"\left")) - (token == "}" or token.startswith(r"\right"))
    return groups


def _without_long_fractions(groups: list[list[str]]) -> list[list[str]]:
    """A long numerator goes beside its fraction, where it can be cut."""
    for index, (head, top, bottom) in enumerate(zip(groups, groups[1:], groups[2:], strict=False)):
        if head == [r"\frac"] and top[0] == bottom[0] == "{" and _length(top) > 1.5 * LONG:
            beside = [[r"\frac", "{1}", *bottom], [r"\left(", *top[1:-1], r"\right)"]]
            return [*groups[:index], *beside, *_without_long_fractions(groups[index + 3 :])]
    return groups


def pieces(latex: str) -> list[str]:
    """A browser never breaks a formula, so a long one is cut before its signs, and at its brackets."""
    if _length(_TOKEN.findall(latex)) <= LONG:
        return [latex]
    found = [""]
    for group in _without_long_fractions(_groups(latex)):
        if group[0] == r"\left(" and group[-1] == r"\right)" and _length(group) > LONG:
            first, *others = pieces("".join(group[1:-1]))
            found += [rf"\Big({first}", *others]
            found[-1] += r"\Big)"
        elif group[0] in _BREAKS and found[-1].strip() and found[-1][-1] not in "^_":
            # The empty base keeps the sign an infix, with its spacing.
            found.append("{}" + group[0])
        elif group[0] == r"\left(" and _length([*_TOKEN.findall(found[-1]), *group]) > LONG:
            found.append("".join(group))
        else:
            found[-1] += "".join(group)
    return [piece for piece in found if piece.strip()]


def math(latex: str) -> Markup:
    return Markup("<wbr>").join(map(mathml, pieces(latex)))


def with_symbols(text: str) -> Markup:
    """L_q and V_T get their subscripts."""
    return Markup(
        re.sub(r"(?<![\w&])([A-Za-zα-ω])_([A-Za-z0-9α-ω])(?![A-Za-z_])", r"<i>\1</i><sub>\2</sub>", str(escape(text)))
    )
