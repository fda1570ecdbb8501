"""Which columns and rows of a table are about one period."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from hrlq_sat.formats import headers
from hrlq_sat.formats.options import ReadOptions, combined
from hrlq_sat.formats.sheets import Sheet, cell_at
from hrlq_sat.formats.tables.cells import is_blank, plain_name, split_list
from hrlq_sat.formats.tables.grid import Column, Grid, filled
from hrlq_sat.formats.tables.inference.cuts import as_table, cuts
from hrlq_sat.formats.tables.inference.evidence import Clue
from hrlq_sat.formats.tables.inference.headings import headings
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.overrides import Overrides, locate, parse_requests
from hrlq_sat.formats.tables.plan import (
    LIST_ROLES,
    NUMBER_ROLES,
    ColumnRole,
    Plan,
    Severity,
    TableName,
)
from hrlq_sat.model.intake.names import Roster, folded
from hrlq_sat.support.errors import InputError, shown

_PERIOD_WORDS = headers.vocabulary("rule_period")
_MOST_HEADER_ROWS = 3


class View(NamedTuple):
    """What a table of choices says about one period, or with None about any other."""

    period: str | None
    sheet: Sheet
    hidden: frozenset[int] = frozenset()
    """The columns that are other periods'."""


def period_in(header: str, periods: Roster) -> str | None:
    """The one period that a header names. `Choice 1` does not name the period `1`."""

    def is_named(period: str) -> bool:
        if len(period) > 1 and not period.isdigit():
            return headers.has_phrase(header, period)
        return any(headers.has_phrase(header, f"{kind} {period}") for kind in _PERIOD_WORDS)

    named = [*filter(is_named, periods.places)]
    # `Late morning` is not `Morning`.
    named = [p for p in named if not any(q != p and headers.has_phrase(q, p) for q in named)]
    return named[0] if len(named) == 1 else None


def periods_in(cell: str, periods: Roster) -> list[str | None]:
    """Those that a cell of the role `period` lists, with None for any that is unknown."""
    if is_blank(cell) and periods.find(cell) is None:
        return []
    names = split_list(plain_name(cell), periods)
    return [periods.find(name) or period_in(name, periods) for name in names]


def with_period_column(
    options: ReadOptions, table: TableName, sheet: Sheet, periods: Roster
) -> ReadOptions:
    """With a request for the column that holds only periods, lest it pass for a quota or a name."""
    requests = parse_requests(options)
    if not periods.places or any(r[:2] == (table, ColumnRole.PERIOD) for r in requests):
        return options
    asked = {folded(request.header) for request in requests if request.table == table}
    line = next((i for i, cells in enumerate(sheet.lines) if filled(cells) > 1), 0)
    for start in range(line + 1, min(line + _MOST_HEADER_ROWS, len(sheet.lines)) + 1):
        for column in Grid(sheet, table, start, True, Overrides()).all_columns:
            if not column.header or {folded(column.header), f"#{column.index + 1}"} & asked:
                continue
            if _holds_periods(column, table, periods):
                return combined(options, {"columns": [f"{table}.period={column.header}"]})
    return options


def _holds_periods(column: Column, table: TableName, periods: Roster) -> bool:
    """On a form, `Preferred session` is an answer, and does not say what the row is about."""
    share = column.share(lambda cell: any(map(periods.find, split_list(cell, periods))))
    if table == "choices":
        return share > 0 and headers.is_just(column.header, _PERIOD_WORDS)
    if headers.mentions(column.header, _PERIOD_WORDS):
        return share > 0 and not periods.find(column.header)
    return share == 1 and not column.is_numeric and not periods.find(column.header)


def views(sheet: Sheet, subject: Subject, periods: Roster) -> list[View]:
    """One for each period that has rows or columns of its own, after one for the rest."""
    is_asked = any(request[:2] == ("choices", ColumnRole.PERIOD) for request in subject.requests)
    if not periods.places and not is_asked:
        return [View(None, sheet)]
    overrides = locate(subject.requests, "choices", sheet)
    if by_rows := [index for index, role in overrides.rules if role is ColumnRole.PERIOD]:
        return _by_rows(sheet, by_rows[0], max(overrides.header_at, 0) + 1, periods)
    for grid, clues in cuts(as_table(sheet, subject), overrides, subject):
        owner, listing = _owners(grid, subject, periods, bool(clues.get(Clue.DATA_AS_HEADER)))
        if (found := {owner[column.index] for column in listing}) - {None}:
            break
    else:
        return [View(None, sheet)]
    general = {column.index for column in listing if owner[column.index] is None}
    has_general = bool(general) and not found >= periods.places.keys()
    return [
        View(period, sheet, frozenset(others | general if has_general and period else others))
        for period in (*[None] * has_general, *filter(found.__contains__, periods.places))
        for others in [{index for index, own in owner.items() if own not in (None, period)}]
    ]


def hiding(subject: Subject, sheet: Sheet, columns: frozenset[int]) -> Subject:
    """The subject that ignores these columns, whatever a flag says of them."""
    if not columns:
        return subject
    table, elsewhere = subject.table, set(subject.passed_over)
    for request in subject.requests:
        own = dict(locate([request], table, sheet).roles)
        if own and columns >= own.keys():
            elsewhere.add(request)
    ignored = [f"{table}.ignore=#{index + 1}" for index in sorted(columns)]
    options = combined(subject.options, {"columns": ignored})
    kept = set(parse_requests({"columns": ignored}))
    return replace(subject, options=options, passed_over=elsewhere - kept)


def with_unread_choices(grid: Grid, plan: Plan, periods: Roster) -> Plan:
    """`Morning choice 2` is as sure a header as `Choice 2`, so misspelt names do not hide it."""
    for column in grid.unread(plan) if periods.places else ():
        if (period := period_in(column.header, periods)) is not None:
            text, name = (f" {' '.join(headers.words(own))} " for own in (column.header, period))
            rest = (w for w in text.replace(name, " ", 1).split() if w not in _PERIOD_WORDS)
            if headers.is_choice_header(" ".join(rest)) and not plan.is_asked:
                problem = f"{column.label} is headed as a choice, but it names few hospitals"
                remedy = (
                    f"spell them as the quotas do, or pass {grid.flag(ColumnRole.IGNORE, column)}"
                )
                plan = plan.asking(f"{problem}; {remedy}", severity=Severity.FAULT)
    return plan


def with_a_hint(grid: Grid, plan: Plan, periods: Roster) -> Plan:
    """A table that is refused, and has two first choices, may have a list for each period."""
    choices = (cell for cell in grid.header if headers.mentions(cell, headers.CHOICE_WORDS))
    if plan.table != "choices" or [*map(headers.ordinal, choices)].count(1) < 2:
        return plan
    flag = "--period NAME, as the headers spell it" if periods.places else "--period NAME"
    hint = f" (if there is a list for each period, name each with {flag})"
    doubts = (
        doubt
        if doubt.severity is Severity.WARNING
        else replace(doubt, problem=doubt.problem + hint)
        for doubt in plan.doubts
    )
    return replace(plan, doubts=tuple(doubts))


def _owners(
    grid: Grid, subject: Subject, periods: Roster, is_matrix: bool
) -> tuple[dict[int, str | None], Sequence[Column]]:
    """Each column's period, and the columns that may be part of a list, as a comment is not.

    A hospital's own name, such as `Morning yoga`, names no period.
    """
    headed = headings(grid.header, subject.hospitals)
    texts = {c.index: "" if is_matrix else c.header for c in grid.all_columns}
    texts |= {index: f"{own.before} {own.after}" for index, own in headed.items()}
    owner = {index: period_in(text, periods) for index, text in texts.items()}
    listing = grid.asked(*LIST_ROLES, *NUMBER_ROLES) or [
        column
        for column in grid.free
        if column.index in headed or (not is_matrix and _may_be_a_choice(column, subject))
    ]
    return owner, listing


def _may_be_a_choice(column: Column, subject: Subject) -> bool:
    if column.is_numeric:
        return headers.mentions(column.header, headers.CHOICE_WORDS)
    return column.holds_names(subject.hospitals)


def _by_rows(sheet: Sheet, column: int, start: int, periods: Roster) -> list[View]:
    rows: dict[str | None, list[int]] = {}
    for line in range(start, len(sheet.lines)):
        cell = cell_at(sheet.lines[line], column)
        if None in (named := periods_in(cell, periods)):
            place = f"{sheet.label}, row {sheet.numbers[line]}"
            raise InputError(f"{place}: {unknown_period(cell, periods)}")
        for period in named or [None]:
            rows.setdefault(period, []).append(line)
    order = (period for period in (None, *periods.places) if period in rows)
    return [View(p, sheet.part([*range(start), *rows[p]])) for p in order] or [View(None, sheet)]


def unknown_period(cell: str, periods: Roster) -> str:
    known = ", ".join(map(shown, periods.places))
    those = f"the periods are {known}; correct it, or add" if known else "name each period with"
    return f"unknown period {shown(cell)}; {those} --period NAME"
