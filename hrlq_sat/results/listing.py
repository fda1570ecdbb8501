"""A table of plain text, for any medium to lay out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Cell = str | int | None
Record = dict[str, Cell]
Column = tuple[str, Sequence[Cell]]


@dataclass(frozen=True)
class Listing:
    """Its title, its header and its rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left_out: int = 0
    """The number of rows that were not built."""

    @classmethod
    def of_columns(cls, title: str, columns: Iterable[Column]) -> "Listing":
        """A header that is taken gets a number, since a mail merge tells columns by name."""
        header: list[str] = []
        cells = []
        for name, column in columns:
            unique, number = name, 1
            while unique.casefold() in map(str.casefold, header):
                unique = f"{name} {(number := number + 1)}"
            header.append(unique)
            cells.append(column)
        return cls(title, header, list(zip(*cells, strict=True)))

    def with_notes(self, notes: Sequence[str | None]) -> "Listing":
        """With a note beside each row, if any has one."""
        if not any(notes):
            return self
        rows = [[*row, note or ""] for row, note in zip(self.rows, notes, strict=True)]
        return Listing(self.title, [*self.header, "note"], rows, self.left_out)

    def to_records(self) -> list[Record]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]
