"""Figures and tables with a link that saves them. The file is in the link, so the page needs no script."""

import base64
import csv
import io
import re
from collections.abc import Iterable, Sequence
from html.parser import HTMLParser

from markupsafe import Markup

from .numbers import SUPERSCRIPTS

_PLAIN_DIGITS = {raised: plain for plain, raised in SUPERSCRIPTS.items()}
_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[-+]?\d+)?")


def _link(text: str, name: str, kind: str, media_type: str) -> Markup:
    stem = re.sub(r"[^\w.]+", "-", name).strip("-").lower()
    content = base64.b64encode(text.encode("utf-8", "backslashreplace")).decode()
    return Markup('<a class="save" download="{}.{}" aria-label="Save {} as {}" href="data:{};base64,{}">{}</a>').format(
        stem, kind.lower(), name, kind, media_type, content, kind
    )


def svg_link(svg: Markup, name: str) -> Markup:
    return _link(str(svg).replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1), name, "SVG", "image/svg+xml")


def csv_link(rows: Iterable[Sequence[object]], name: str) -> Markup:
    """A spreadsheet would run text that begins like a formula, so that gets an apostrophe."""

    def safe(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMBER.fullmatch(cell)
        return f"'{cell}" if risky else cell

    buffer = io.StringIO()
    csv.writer(buffer).writerows([map(safe, row) for row in rows])
    # The mark tells a spreadsheet that the Greek letters are UTF-8.
    return _link("\ufeff" + buffer.getvalue(), name, "CSV", "text/csv;charset=utf-8")


def _typed(text: str) -> str:
    """Numbers as a program reads them: 1.2×10⁻⁵ becomes 1.2e-5, and 4,028 becomes 4028."""
    text = re.sub(r"(?:([\d.]+)×)?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda m: f"{m[1] or 1}e{m[2].translate(_PLAIN_DIGITS)}", text)
    return re.sub(r"(?<=\d),(?=\d{3}\b)", "", text).replace("−", "-")


class _Cells(HTMLParser):
    """A header cell may be a user's name, and stays as it is."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self._text = []
        elif tag in ("br", "sub"):
            self._text.append(" " if tag == "br" else "_")

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            text = "".join(self._text).strip()
            self.rows[-1].append(_typed(" ".join(text.split())) if tag == "td" else text)


def table(html: Markup, name: str) -> Markup:
    """A table that scrolls by itself where it is too wide, also from the keyboard, and its cells as CSV."""
    cells = _Cells()
    cells.feed(str(html))
    return Markup(
        '<div class="table"><div class="scroll" tabindex="0" role="group" aria-label="{}">{}</div>{}</div>'
    ).format(name, Markup(html), csv_link(cells.rows, name))


def figure(svg: Markup, name: str, caption: str = "") -> Markup:
    return Markup("<figure>{}<figcaption>{} {}</figcaption></figure>").format(svg, caption, svg_link(svg, name))
