"""Headlines and tables for people."""

from collections.abc import Iterable, Sequence

from rich.columns import Columns
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from hrlq_sat.cli.output import Exit, printable
from hrlq_sat.results.allocation import ABOVE_MAXIMUM, BELOW_MINIMUM, CLOSED, Allocation
from hrlq_sat.results.listing import Cell, Listing
from hrlq_sat.results.words import Words

ROWS_SHOWN = 25
_LOADS_SHOWN = 200
_ROOMY_COLUMNS = 5
_COLOURS = {Exit.OK: "green", Exit.NO: "red"}
_STYLE_OF_STANDING = {BELOW_MINIMUM: "bold red", ABOVE_MAXIMUM: "bold red", CLOSED: "dim"}


def show_answer(out: Console, headline: str, sentences: Iterable[str], status: Exit) -> None:
    out.print(_cell(headline), style=f"bold {_COLOURS.get(status, 'yellow')}", soft_wrap=True)
    for sentence in sentences:
        out.print(_cell(sentence), soft_wrap=True)


def show_section(out: Console, title: str, sentences: Sequence[str]) -> None:
    if sentences:
        out.print(f"\n{_cell(title)}", style="bold")
    for sentence in sentences:
        out.print(_cell(sentence), soft_wrap=True)


def show_table(out: Console, table: Listing, most: int | None = ROWS_SHOWN, rest: str = "") -> None:
    """Print the first `most` rows, or nothing when there are none."""
    if not table.rows:
        return
    rows = table.rows[:most]
    crowded = len(table.header) > _ROOMY_COLUMNS
    grid = RichTable(box=None, pad_edge=False, collapse_padding=crowded, header_style="dim")
    for column, title in enumerate(table.header):
        numeric = any(isinstance(row[column], int) for row in rows)
        if crowded:
            title = title.replace(" ", "\n")
        grid.add_column(title, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(_cell, row))
    out.print(f"\n{table.title}", style="bold")
    out.print(grid)
    _say_what_is_left_out(out, len(table.rows) + table.left_out - len(rows), rest)


def show_loads(out: Console, allocation: Allocation, words: Words) -> None:
    """A row for each hospital and group or, when they are many, a cell."""
    for table in (allocation.hospitals(words), allocation.groups(words)):
        if len(table.rows) <= ROWS_SHOWN:
            show_table(out, table)
            continue
        cells = [_load_cell(*row) for row in table.rows[:_LOADS_SHOWN]]
        out.print(f"\n{table.title}: placed [lower-upper]", style="bold")
        out.print(Columns(cells, padding=(0, 3), column_first=True))
        _say_what_is_left_out(out, len(table.rows) - len(cells), "")
    show_table(out, allocation.types(words), rest="--report FILE lists them")


def _load_cell(name: Cell, load: Cell, lower: Cell, upper: Cell, standing: Cell) -> Text:
    state = CLOSED if standing == CLOSED else f"{load} [{lower}-{upper}]"
    return Text(f"{_cell(name)} {state}", _STYLE_OF_STANDING.get(str(standing), ""))


def _say_what_is_left_out(out: Console, rows: int, where: str) -> None:
    if rows:
        out.print(f"... and {rows:,} more" + (where and f"; {where}"), style="dim")


def _cell(value: Cell) -> str:
    """On one line, so that a name cannot pass for a line of the answer."""
    return "-" if value is None else printable(str(value)).replace("\n", "\\n")
