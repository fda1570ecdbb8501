"""Any table as rows of trimmed text."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

from hrlq_sat.model.intake.names import trimmed

Table = Sequence[Sequence[str | int]]
"""Rows to write."""
Cells = tuple[str, ...]
"""A row that was read: never empty, and never ending in a blank."""

_ROWS_AT_ONCE = 512
_SURELY_EXACT = 10**15
"""A spreadsheet keeps 15 digits, and writes zeros for the rest."""


class SheetRow(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    cells: Cells

    def cell(self, column: int | None) -> str:
        return "" if column is None else cell_at(self.cells, column)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table without its empty rows."""

    source: str
    title: str
    """Empty for a file that is one table."""
    lines: list[Cells]
    numbers: Sequence[int]
    """Each line's row number, as a spreadsheet shows it."""
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    errors: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """A workbook's error values, by row number and column index."""
    hidden_columns: frozenset[int] = frozenset()
    has_padding: bool = False
    """Whether a number format gave some cell leading zeros."""

    @cached_property
    def rows(self) -> list[SheetRow]:
        return list(map(SheetRow, self.numbers, self.lines))

    @cached_property
    def widths(self) -> set[int]:
        return set(map(len, self.lines))

    @property
    def label(self) -> str:
        return f"{self.source} [{self.title}]" if self.title else self.source

    def place(self, row: SheetRow) -> str:
        return f"{self.label}, row {row.number}"

    def part(self, kept: Sequence[int]) -> "Sheet":
        """The lines that have these indices."""
        return replace(
            self, lines=[self.lines[i] for i in kept], numbers=[self.numbers[i] for i in kept]
        )


def cell_at(cells: Cells, column: int) -> str:
    return cells[column] if column < len(cells) else ""


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def value_text(value: object) -> str:
    """A workbook's or a data frame's value. A number too long to be exact is shown as rounded."""
    if isinstance(value, float) and abs(value) < _SURELY_EXACT and not value.is_integer():
        value = float(f"{value:.15g}")  # Numbers that a spreadsheet shows as equal must tie.
    if isinstance(value, float) and value.is_integer():
        is_exact = abs(value) < _SURELY_EXACT or (abs(value) < 2**53 and value % 10)
        return str(int(value)) if is_exact else f"{value:.16E}"
    return trimmed(str(value))


def tidy_sheet(
    source: str, title: str, rows: Iterable[Sequence[Any]], clean: Callable[[Any], str]
) -> Sheet:
    """A sheet of `rows`, which are numbered from 1, with each value made text by `clean`."""
    builder, remaining = SheetBuilder(clean), iter(rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        if batch[0] and len(set(map(len, batch))) == 1:
            builder.add_block(chain.from_iterable(batch), len(batch[0]))
        else:
            builder.add_rows(batch)
    return Sheet(source, title, builder.lines, builder.numbers)


class SheetBuilder:
    """Gathers the lines of a sheet and their numbers, and leaves out what is empty."""

    def __init__(self, clean: Callable[[Any], str]) -> None:
        self.lines: list[Cells] = []
        self.numbers = array("L")
        self._text_of, self._next = _Texts(clean).__getitem__, 1

    def add_rows(self, rows: Iterable[Iterable[Any]]) -> None:
        self._add(tuple(map(self._text_of, row)) for row in rows)

    def add_block(self, values: Iterable[Any], width: int) -> None:
        """Rows of one width, end to end. If all are full, no step is taken in Python."""
        texts = list(map(self._text_of, values))
        used = next((end for end in range(width, 1, -1) if any(texts[end - 1 :: width])), 1)
        columns = [texts[index::width] for index in range(used)]
        if all(columns[-1]):
            self.lines += zip(*columns, strict=True)
            self.numbers.extend(range(self._next, self._next + len(columns[0])))
            self._next += len(columns[0])
        else:
            self._add(zip(*columns, strict=True))

    def _add(self, rows: Iterable[Cells]) -> None:
        for cells in rows:
            end = len(cells)
            while end and not cells[end - 1]:
                end -= 1
            if end:
                self.lines.append(cells[:end])
                self.numbers.append(self._next)
            self._next += 1


class _Texts(dict[Any, str]):
    """Cleans each value once, so that equal cells share one string."""

    def __init__(self, clean: Callable[[Any], str]) -> None:
        self._clean = clean

    def __missing__(self, value: Any) -> str:
        text = self._clean(value)
        if value not in (0, 1):  # As keys, False and True are the same as these.
            self[value] = text
        return text
