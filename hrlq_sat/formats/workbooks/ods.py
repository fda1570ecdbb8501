"""The size and the marks of an ods workbook's sheets."""

import re
from itertools import product
from xml.parsers import expat

from hrlq_sat.formats.workbooks.marks import MOST_COLUMNS, Position, SheetMarks, check_area

_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_PADDED = re.compile(r"0[0-9]{1,29}")
_MOST_MARKED_REPEATS = 2**20


def read_marks(content: bytes) -> dict[str, SheetMarks]:
    """By title. It refuses a workbook that is too large to open."""
    scanner = _OdsScanner()
    scanner.parser.Parse(content, True)
    return scanner.marks


class _OdsScanner:
    """Follows the position of each cell, as runs of repeated rows and cells are expanded."""

    def __init__(self) -> None:
        self.marks: dict[str, SheetMarks] = {}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.buffer_text = True
        self._sheet = SheetMarks()
        self._earlier = self._height = self._width = 0
        self._rows = self._columns = self._described = range(0)
        self._cell: dict[str, str] = {}

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._start_cell(attributes)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated", "1"))
            self._columns = range(0)
            is_hidden = attributes.get("table:visibility", "visible") != "visible"
            if is_hidden and self._rows.stop <= _MOST_MARKED_REPEATS:
                self._sheet.hidden_rows.update(self._rows)
        elif tag == "table:table-column":
            repeats = attributes.get("table:number-columns-repeated", "1")
            self._described = _following(self._described, repeats)
            if attributes.get("table:visibility", "visible") != "visible":
                self._sheet.hidden_columns.update(self._described[:MOST_COLUMNS])
        elif tag == "text:s":
            self._earlier += abs(int(attributes.get("text:c", 1)))
            check_area(self._earlier)
        elif tag == "office:annotation":
            self.parser.CharacterDataHandler = None
        elif tag == "text:p" and self._cell:
            self.parser.CharacterDataHandler = self._shown
        elif tag == "table:table":
            self._sheet = self.marks.setdefault(attributes.get("table:name", ""), SheetMarks())
            self._earlier += self._height * self._width
            self._rows, self._described, self._height, self._width = range(0), range(0), 0, 0

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._columns = _following(
            self._columns, attributes.get("table:number-columns-repeated", "1")
        )
        self.parser.CharacterDataHandler = None
        self._cell = {}
        if not any(key.startswith("office:") or key == "table:formula" for key in attributes):
            return
        if self._rows.stop > self._height or self._columns.stop > self._width:
            self._height, self._width = self._rows.stop, max(self._width, self._columns.stop)
            check_area(self._earlier + self._height * self._width)
        is_error = attributes.get("calcext:value-type") == "error"
        if is_error:
            self._sheet.errors |= dict.fromkeys(self._positions(), "#VALUE!")
        elif "table:formula" in attributes and _lacks_value(attributes):
            self._sheet.unsaved += self._positions()
        if is_error or "table:formula" in attributes or "office:value" in attributes:
            self._cell = attributes
        down, across = (
            int(attributes.get(f"table:number-{k}-spanned", 1)) for k in ("rows", "columns")
        )
        if down > 1 or across > 1:
            self._sheet.merged += [
                ((r, c), (r + down - 1, c + across - 1)) for r, c in self._positions()
            ]

    def _shown(self, text: str) -> None:
        is_computed = "table:formula" in self._cell and not self._cell.get("office:string-value")
        if self._cell.get("calcext:value-type") == "error" or (
            is_computed and _ERROR.fullmatch(text)
        ):
            self._sheet.errors |= dict.fromkeys(self._positions(), text.strip() or "#VALUE!")
        elif _PADDED.fullmatch(text):
            self._sheet.digits |= dict.fromkeys(self._positions(), len(text))

    def _positions(self) -> list[Position]:
        return list(product(self._rows, self._columns))


def _lacks_value(attributes: dict[str, str]) -> bool:
    """Text needs no attribute for its value."""
    has_value = any(key.startswith("office:") and key.endswith("value") for key in attributes)
    return not has_value and attributes.get("office:value-type") != "string"


def _following(earlier: range, repeats: str) -> range:
    return range(earlier.stop, earlier.stop + abs(int(repeats)))
