"""The size and the marks of an xlsx workbook's sheets, found without parsing their cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from html import unescape
from xml.etree import ElementTree

from hrlq_sat.formats.workbooks.marks import MOST_COLUMNS, SheetMarks, check_area, padded_digits
from hrlq_sat.support import limits

_POSITION = re.compile(
    rb"<(?:\w+:)?(row|c)(?=[\s/>])"
    rb"""(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]{0,9})([0-9]{1,18}))?[^<>]*+(?<=(.))>""",
    re.DOTALL,
)
_ERROR = re.compile(rb"""t=["']e["']""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_COLUMN = re.compile(rb"<(?:\w+:)?col\s[^<>]*>")
_BOUND = re.compile(rb"""\s(min|max)=["']([0-9]{1,9})""")
_NO_VALUE = re.compile(rb"</f>(?:<v\s*/>|<v></v>)?</c>")
_VALUE = re.compile(rb"(?:<(?:\w+:)?f\b(?:[^<>]*/>|[^<]*</[^<>]*>)|\s)*+<(?:\w+:)?v>([^<]+)")
_STYLE = re.compile(rb"""\ss=["']([0-9]{1,9})""")


def read_marks(archive: zipfile.ZipFile) -> dict[str, SheetMarks]:
    """By title. It refuses a workbook that is too large to open."""
    titles, styles = _titles(archive), _padding_styles(archive)
    calculation = _root(archive, "xl/workbook.xml").find("{*}calcPr")
    is_stale = calculation is not None and calculation.get("fullCalcOnLoad") in ("1", "true")
    marks, cells = {}, 0
    for part in archive.infolist():
        content = archive.read(part)
        if b"sheetData" in content:
            cells += _area(content, limits.MAX_CELLS - cells)
            check_area(cells)
            marks[titles.get(part.filename.lower(), part.filename)] = own = _marks(content, styles)
            own.has_stand_ins = is_stale and b"</f><v>0</v>" in content
    return marks


def _marks(content: bytes, styles: dict[int, int]) -> SheetMarks:
    marks = SheetMarks(lacks_values=b"</f>" in content and bool(_NO_VALUE.search(content)))
    for column in _COLUMN.findall(content, 0, content.find(b"sheetData")):
        span = dict(_BOUND.findall(column))
        if _HIDDEN.search(column) and len(span) == 2:
            last = min(int(span[b"max"]), MOST_COLUMNS)
            marks.hidden_columns.update(range(int(span[b"min"]) - 1, last))
    padded = "|".join(map(str, styles)).encode()
    is_marked = _ERROR.search(content) or _HIDDEN.search(content, content.find(b"sheetData"))
    if is_marked or (styles and re.search(rb"""s=["'](?:%b)["']""" % padded, content)):
        for element, row, column in _elements(content):
            if element[1] == b"row":
                marks.hidden_rows.update([row] if _HIDDEN.search(element[0]) else [])
            elif _ERROR.search(element[0]):
                value = _VALUE.match(content, element.end())
                marks.errors[row, column] = unescape(value[1].decode()) if value else "#VALUE!"
            elif styles and (style := _STYLE.search(element[0])) and int(style[1]) in styles:
                marks.digits[row, column] = styles[int(style[1])]
    return marks


def _area(content: bytes, allowed: int) -> int:
    """The cells from A1 to the last filled one, or any bound on that which is `allowed`."""
    # Where every cell starts with its address, the last row and one search give a bound.
    last = re.match(
        rb'<c r="[A-Z]{1,3}([0-9]{1,7})"', content[max(0, content.rfind(b"<c ")) :][:20]
    )
    first_row = re.findall(rb'<c r="([A-Z])[0-9]', content[: 2**16])
    if (
        last
        and first_row
        and b":c" not in content[content.find(b"sheetData") : content.rfind(b"sheetData")]
    ):
        widest, height = max(first_row), (int(last[1][:1]) + 1) * 10 ** (len(last[1]) - 1)
        rows = b"(?:[0-9]{0,%d}|[0-%b][0-9]{%d})" % (
            len(last[1]) - 1,
            last[1][:1],
            len(last[1]) - 1,
        )
        beyond = rb'<c(?! r="[A-%b]%b")[\s/>]' % (widest, rows)
        if (bound := height * _column_number(widest)) <= allowed // 4 and not re.search(
            beyond, content
        ):
            return int(bound)
    height = width = 0
    for element, row, column in _elements(content):
        if element[1] == b"c" and element[4] != b"/":
            height, width = max(height, row + 1), max(width, column + 1)
    return height * width


def _elements(content: bytes) -> Iterator[tuple[re.Match[bytes], int, int]]:
    """The opening tag of each row and cell, with its position from 0."""
    row = column = 0
    for element in _POSITION.finditer(content):
        tag, letters, digits, _ = element.groups()
        if tag == b"row":
            row, column = int(digits) if digits else row + 1, 0
        else:
            column = _column_number(letters) if letters else column + 1
        yield element, (int(digits) if digits else row) - 1, column - 1


@cache
def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))


def _titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's title, by the name of its part in lower case."""
    links = _root(archive, "xl/_rels/workbook.xml.rels").iterfind("{*}Relationship")
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        posixpath.normpath(parts.get(value, "/"))[1:].lower(): sheet.get("name", "")
        for sheet in _root(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _padding_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """The digits that each style pads a number to, if it does."""
    styles = _root(archive, "xl/styles.xml")
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    digits = {f.get("numFmtId"): padded_digits(f.get("formatCode", "")) for f in formats}
    used = enumerate(style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {index: digits[number] for index, number in used if digits.get(number)}


def _root(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    exists = name in archive.namelist()
    return ElementTree.fromstring(archive.read(name)) if exists else ElementTree.Element("none")
