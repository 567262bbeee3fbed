"""The sheets of an xlsx file and their cells' values, in the usual form of Open XML and in the Strict one.

openpyxl's own rows will not do: they fill every gap, show a formula without a value as an empty cell, and lose the
difference between an escape and its text. So the XML is walked here, and openpyxl says what formats and dates mean.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import date, time
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601, to_excel

from ..support.spelling import INVISIBLE

# Stands for a formula that was never calculated.
UNCALCULATED = object()
# A row's cells that hold something, by column from 0.
Row = dict[int, Any]
USUAL_PARTS = {"officeDocument": "xl/workbook.xml", "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# XlsxWriter stores 0 for every formula. A spreadsheet program that saves the file replaces this signature.
NEVER_CALCULATED = {("calcId", "124519"), ("fullCalcOnLoad", "1")}


class _Link(NamedTuple):
    kind: str
    part: str


def _name(tag: str) -> str:
    """Without the namespace, which is all that differs in Strict Open XML."""
    return tag.rpartition("}")[2]


def _unescaped(text: str) -> str:
    """_x000D_ is a carriage return, and _x005F_ an underscore. They are units of UTF-16, so two can be one letter."""
    if "_x" not in text:
        return text
    units = ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _text(string: Element) -> str:
    """Plain, or in formatted runs. A phonetic guide is no part of it."""
    pieces = (piece for child in string for piece in (child if _name(child.tag) == "r" else [child]))
    return "".join(_unescaped(piece.text or "") for piece in pieces if _name(piece.tag) == "t")


class Book:
    """`sheets` gives the part of the archive that holds each worksheet."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive, self._held = archive, set(archive.namelist())
        main = (USUAL_PARTS | dict(self._links("").values()))["officeDocument"]
        book, links = fromstring(archive.read(main)), self._links(main)
        self.sheets: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = links.get(next((value for key, value in sheet.items() if _name(key) == "id"), ""))
            if link is not None and link.kind == "worksheet":
                self.sheets[_unescaped(sheet.attrib["name"])] = link.part
        if not self.sheets:
            raise ValueError("it has no sheets")
        from_1904 = any(own.get("date1904") in ("1", "true") for own in book.iterfind("{*}workbookPr"))
        self._epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
        self._zero_is_unknown = any(set(own.items()) >= NEVER_CALCULATED for own in book.iterfind("{*}calcPr"))
        parts = USUAL_PARTS | dict(links.values())
        strings = self._elements(parts["sharedStrings"], "si") if parts["sharedStrings"] in self._held else ()
        self._strings = list(map(_text, strings))
        formats = self._number_formats(parts["styles"]) if parts["styles"] in self._held else []
        self._dates = {style for style, code in enumerate(formats) if is_date_format(code)}
        self._durations = {style for style in self._dates if is_timedelta_format(formats[style])}

    def _links(self, part: str) -> dict[str, _Link]:
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: _Link(
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in (fromstring(self._archive.read(listing)) if listing in self._held else ())
        }

    def _number_formats(self, part: str) -> list[str | None]:
        """That of each style."""
        styles = fromstring(self._archive.read(part))
        own = {int(code.get("numFmtId")): code.get("formatCode") for code in styles.iterfind("{*}numFmts/{*}numFmt")}
        codes = BUILTIN_FORMATS | own
        return [codes.get(int(style.get("numFmtId", 0))) for style in styles.iterfind("{*}cellXfs/{*}xf")]

    def _elements(self, part: str, name: str) -> Iterator[Element]:
        """One at a time, so that the whole part is never held."""
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                if _name(element.tag) == name:
                    yield element
                    element.clear()

    def rows(self, sheet: str) -> Iterator[tuple[int, Row]]:
        """Each with its number. A row or a cell that does not state its place follows the one before."""
        number = 0
        for row in self._elements(self.sheets[sheet], "row"):
            number, column, values = int(float(row.get("r", number + 1))), 0, {}
            for cell in row:
                place = cell.get("r")
                column = column_index_from_string(place.rstrip("0123456789")) if place else column + 1
                value = self._value(cell)
                if value is not None and (not isinstance(value, str) or value.strip(INVISIBLE)):
                    values[column - 1] = value
            yield number, values

    def _value(self, cell: Element) -> Any:
        kind, inside = cell.get("t", "n"), {_name(child.tag): child for child in cell}
        if kind == "inlineStr" and "is" in inside:
            return _text(inside["is"])
        text = inside["v"].text if "v" in inside else None
        value = self._stored(text, kind, int(cell.get("s") or 0)) if text else None
        unknown = kind != "str" if value is None else self._zero_is_unknown and value == 0
        return UNCALCULATED if unknown and "f" in inside else value

    def _stored(self, text: str, kind: str, style: int) -> Any:
        if kind == "n":
            return self._formatted(int(text) if text.lstrip("+-").isdigit() else float(text), style)
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text == "true" or (text != "false" and bool(int(text)))
        if kind == "d":
            moment = from_ISO8601(text)
            is_duration = style in self._durations and isinstance(moment, date | time)
            return self._formatted(to_excel(moment, self._epoch), style) if is_duration else moment
        return _unescaped(text)

    def _formatted(self, number: float, style: int) -> Any:
        """Only its format tells a date or a duration from a number."""
        if style not in self._dates:
            return number
        try:
            return from_excel(number, self._epoch, timedelta=style in self._durations)
        except (OverflowError, ValueError):
            return "#VALUE!"
