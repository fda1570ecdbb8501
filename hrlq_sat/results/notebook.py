"""Small HTML fragments for notebooks: no script and no style sheet, so they suit any theme."""

from collections.abc import Iterable
from html import escape

from hrlq_sat.results.listing import Cell, Listing
from hrlq_sat.results.outcome import SearchOutcome
from hrlq_sat.results.words import DEFAULT_WORDS

_ROWS_SHOWN = 200
_ROWS_UNFOLDED = 25


def allocation_tables(outcome: SearchOutcome) -> list[Listing]:
    if (allocation := outcome.allocation) is None:
        return []
    return [
        allocation.moves(DEFAULT_WORDS),
        allocation.envy(DEFAULT_WORDS, outcome.objective.counts_free_seats, _ROWS_SHOWN),
        allocation.hospitals(DEFAULT_WORDS),
        allocation.groups(DEFAULT_WORDS),
        allocation.types(DEFAULT_WORDS),
        allocation.assignments(DEFAULT_WORDS, _ROWS_SHOWN),
    ]


def fragment(title: str, sentences: Iterable[str], tables: Iterable[Listing] = ()) -> str:
    lines = [f"<strong>{escape(title)}</strong>", *map(escape, sentences)]
    body = "".join(_table(table) for table in tables if table.rows)
    # The classes keep a name with dollar signs from being typeset as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p>{body}</div>'


def _table(table: Listing) -> str:
    head = html_row(table.header, "th")
    body = "".join(map(html_row, table.rows[:_ROWS_SHOWN]))
    total = len(table.rows) + table.left_out
    rest = f"<p>and {total - _ROWS_SHOWN:,} more</p>" if total > _ROWS_SHOWN else ""
    return (
        f"<details{' open' if total <= _ROWS_UNFOLDED else ''}>"
        f"<summary>{escape(table.title)} ({total:,})</summary>"
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{rest}</details>"
    )


def html_row(cells: Iterable[Cell], tag: str = "td") -> str:
    texts = ["-" if cell is None else escape(str(cell)) for cell in cells]
    return f"<tr><{tag}>{f'</{tag}><{tag}>'.join(texts)}</{tag}></tr>"
