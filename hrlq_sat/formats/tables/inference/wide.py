"""A row for each list: which columns are choices, and in what order."""

from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import CHOICE_WORDS, SIDE_WORDS, mentions, ordinal, says_only, stem
from hrlq_sat.formats.sheets import cell_at
from hrlq_sat.formats.tables.cells import is_blank, split_list
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference.naming import besides, owner_columns
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.plan import (
    BY_CONTENT,
    BY_FLAG,
    BY_HEADER,
    BY_POSITION,
    LIST_ROLES,
    ColumnRole,
    ColumnUse,
    Plan,
)
from hrlq_sat.formats.tables.wording import preview, question
from hrlq_sat.model.intake.names import Roster

_EARLIEST_YEAR = 1900
_ORDER_WORDS = (
    *("top", "best", "main", "favourite", "favorite", "preferred", "most", "next", "other"),
    *("backup", "reserve", "alternative", "alternate", "fallback", "final", "last", "optional"),
    *("please", "select", "choose", "enter", "b", "c", "d", "e", "f"),
)
"""What a header may say of a choice besides its number."""
_TICK_WORDS = ("tick", "check", "apply", "accept", "acceptable", "willing", "any", "happy")
_REPEATS_TO_WARN = 20
"""How often lists must put the same two names in the same order before it is hardly chance."""


def is_choice_header(header: str) -> bool:
    """Whether `header` is `First choice`, `Project 2`, `3rd` or the like, and no more."""
    place = ordinal(header)
    return (
        place is not None and place < _EARLIEST_YEAR and says_only(header, CHOICE_WORDS, SIDE_WORDS)
    )


def has_series_of_choices(grid: Grid, subject: Subject) -> bool:
    """Whether the header says `First choice`, or counts `Voeu 1`, `Voeu 2` over known names."""
    stems = Counter(stem(column.header) for column in grid.free)
    for column in [column for column in grid.free if ordinal(column.header) == 1][:10]:
        if is_choice_header(column.header) and mentions(column.header, CHOICE_WORDS):
            return True
        counted = stem(column.header)
        is_word = len(counted) > 3 and not mentions(counted, SIDE_WORDS)
        is_clear = is_word or not column.is_numeric
        if stems[counted] > 1 and is_clear and column.named_in(subject.listed) >= 0.5:
            return True
    return False


def plan_wide(grid: Grid, subject: Subject) -> Plan | None:
    if asked := grid.asked(*LIST_ROLES):
        owner = owner_columns(grid, grid.free, subject)
        uses = [column.use(ColumnRole.CHOICE, BY_FLAG) for column in asked]
        return grid.plan("wide", [*owner, *uses]) if owner else None

    holding = [column for column in grid.free if holds_names(column, subject.listed)]
    entries = _headed_as_choices(grid, holding, subject)
    by_header, free = bool(entries), besides(grid.free, *entries)
    if not by_header and not grid.asked(subject.owner_role):
        leading = next((column for column in free if not column.is_aside), None)
        free = besides(free, *besides(holding, leading))
    owner = owner_columns(grid, free, subject)
    if not owner:
        return None
    rest, holding = besides(grid.free, *owner, *entries), besides(holding, *owner, *entries)
    if not by_header:
        entries = [column for column in holding if not column.is_aside]
        entries = _same_series(entries, rest) if grid.has_header else entries
        if not entries and grid.has_header and grid.body and subject.layout is None:
            return None
    entries = _with_unnumbered_first(entries, besides(holding, *entries)) if entries else []
    entries = _in_order(_without_strays(entries))
    # A row may run on past its header.
    last = max([use.index for use in owner] + [c.index for c in entries if grid.has_header])
    entries += [
        c for c in besides(rest, *entries) if c.index > last and not c.header and not c.is_aside
    ]
    if not grid.has_header:
        entries.sort(key=lambda column: column.index)
    first = grid.at(owner[0].index)
    is_unnamed = owner[0].evidence == BY_POSITION and not first.is_numeric
    if subject.residents is None and is_unnamed and first.named_in(subject.hospitals) == 1:
        raise grid.refusal(
            f"{first.label} holds hospitals, and no column names the residents; give a row for "
            "each resident, name first, or if these are names pass "
            f"{grid.flag(ColumnRole.RESIDENT, first)}"
        )
    evidence = BY_HEADER if by_header else BY_CONTENT
    plan = grid.plan("wide", [*owner, *(c.use(ColumnRole.CHOICE, evidence) for c in entries)])
    return _weigh_lists_in_cells(grid, _weigh_odd_columns(grid, plan, subject), subject.listed)


def holds_names(column: Column, roster: Roster) -> bool:
    return column.share(lambda cell: any(map(roster.find, split_list(cell, roster)[:3]))) >= 0.5


def _headed_as_choices(grid: Grid, holding: Sequence[Column], subject: Subject) -> list[Column]:
    held = set(holding)
    places = {ordinal(column.header) for column in holding if is_choice_header(column.header)}

    def is_choice(column: Column) -> bool:
        if is_choice_header(column.header):  # But `First choice supervisor` goes with a choice.
            return column in held or not column.counts or ordinal(column.header) not in places
        if not mentions(column.header, CHOICE_WORDS) or column.is_dated:
            return False
        if column in held:
            return not (column.is_aside and column.is_numeric)
        may_be_misspelt = len(column.counts) < 20 and not (column.is_numeric or column.is_aside)
        return may_be_misspelt and column.share(subject.nearly_knows) >= 0.5

    found = list(filter(is_choice, grid.free))
    if found and all(_place(column) is None for column in found):  # `Voeu 1, Voeu 2, Pick one`.
        counted = Counter(stem(column.header) for column in holding if _place(column) is not None)
        found += [c for c in holding if counted[stem(c.header)] > 1 and not c.is_numeric]
    # A series is taken whole, with the columns that nobody filled.
    stems = {stem(column.header) for column in found if _place(column) is not None}
    taken = set(found)
    return [c for c in grid.free if c in taken or (stem(c.header) in stems and not c.counts)]


def _place(column: Column) -> int | None:
    """The place that the header gives the column. `Pick one` gives none."""
    header = column.header
    place = ordinal(header) if is_choice_header(header) or "#" in stem(header) else None
    return place if place is not None and place < _EARLIEST_YEAR else None


def _with_unnumbered_first(entries: list[Column], holding: Sequence[Column]) -> list[Column]:
    """`Favourite, Second choice`: the series lacks a first, which stands just before it."""
    places = [_place(column) for column in entries]
    before = [c for c in holding if c.index == entries[0].index - 1 and not c.is_numeric]
    lacks_first = None not in places and min(place or 0 for place in places) == 2
    return before + entries if lacks_first else entries


def _same_series(found: list[Column], columns: list[Column]) -> list[Column]:
    """With `Voeu 1` goes `Voeu 2`, whatever it holds, and a stray `Year` does not."""
    stems = {column: stem(column.header) for column in columns}
    series = {stems[column] for column in found if "#" in stems[column]}
    return [c for c in columns if stems[c] in series] if len(series) == 1 else found


def _without_strays(entries: list[Column]) -> list[Column]:
    """Leave out what a header says is unwanted or past, unless it continues the series."""

    def is_against(column: Column) -> bool:
        return mentions(column.header, headers.AGAINST_WORDS, headers.ASIDE_WORDS)

    kept = [column for column in entries if not is_against(column)]
    taken = {_place(column) for column in kept} | {None}
    strays = [
        column
        for column in besides(entries, *kept)
        if _place(column) in taken or mentions(column.header, headers.VETO_WORDS)
    ]
    # Whatever else stands before a first choice is no later choice.
    series = [column for column in entries if is_choice_header(column.header)]
    if len(series) > 1 and _place(series[0]) in (0, 1):
        taken = {_place(column) for column in series} | {None}
        earlier = (column for column in entries if column.index < series[0].index)
        strays += [c for c in earlier if _place(c) in taken and not _is_plain(c.header)]
    return besides(entries, *strays) or entries


def _is_plain(header: str) -> bool:
    return says_only(header, CHOICE_WORDS, SIDE_WORDS, _ORDER_WORDS)


def _in_order(entries: list[Column]) -> list[Column]:
    """By the headers' numbers, where those give an order."""
    places = [_place(column) for column in entries]
    if None not in places and len(set(places)) == len(places):
        return sorted(entries, key=lambda column: _place(column) or 0)
    if len({stem(column.header) for column in entries}) == 1:  # `Choice 2 for term 1`.
        counts = {c: [int(w) for w in headers.words(c.header) if w.isdecimal()] for c in entries}
        return sorted(entries, key=counts.__getitem__)
    lettered = [headers.words(column.header) for column in entries]
    if len({w[:-1] for w in lettered}) == 1 and all(
        len(w) > 1 and len(w[-1]) == 1 for w in lettered
    ):
        return sorted(entries, key=lambda column: headers.words(column.header))  # `Option B`.
    numbered = [column for column in entries if _place(column) is not None]
    if len({_place(column) for column in numbered}) < len(numbered):
        return entries
    ordered = iter(sorted(numbered, key=lambda column: _place(column) or 0))
    return [column if _place(column) is None else next(ordered) for column in entries]


def _weigh_odd_columns(grid: Grid, plan: Plan, subject: Subject) -> Plan:
    """Warn of a column that is no plain part of a series, and refuse one that contradicts it."""
    entries = [grid.at(use.index) for use in plan.columns(ColumnRole.CHOICE) if use.header]
    if len(entries) < 2:
        return plan
    numbered = [column for column in entries if _place(column) is not None]
    stems = Counter(stem(column.header) for column in entries)
    first_at = {
        _place(column): column for column in sorted(numbered, key=lambda c: stems[stem(c.header)])
    }

    def is_odd(column: Column) -> bool:
        if column not in numbered:
            is_first = column is entries[0] and min(filter(None, first_at), default=2) == 2
            return not (_is_plain(column.header) or is_first or stems[stem(column.header)] > 1)
        twin = first_at[_place(column)]
        is_alike = stem(twin.header) == stem(column.header)
        return not is_alike and _are_filled_together(grid, twin, column)

    odd = [column for column in entries if column.counts and is_odd(column)]
    shared = set.intersection(*(set(headers.words(column.header)) for column in entries))
    has_series = bool(numbered) or not odd
    if not odd or (
        not has_series and shared - set(headers.FILLER_WORDS) and not _overlap(grid, entries)
    ):
        return plan
    if not has_series:
        odd = _overlap(grid, entries) or odd
    if _overlap(grid, entries) or any(column in numbered for column in odd):
        readings = [
            (
                grid.flag(ColumnRole.IGNORE, *left),
                preview(grid, _only(plan, besides(entries, *left)), subject.listed),
            )
            for left in ([odd] if len(odd) < len(entries) else [])
            + [[c] for c in odd if len(odd) > 1]
        ]
        readings.append(
            (grid.flag(ColumnRole.CHOICE, *entries), preview(grid, plan, subject.listed))
        )
        problem = f"{listing(odd)} holds {subject.listed.role}s, but may not be a choice"
        raise grid.refusal(question(problem, readings))
    if has_series:
        return plan.warning(
            f"read {listing(odd)} as a choice, though it is outside the numbered ones; if it is "
            f"none, pass {grid.flag(ColumnRole.IGNORE, *odd)}"
        )
    return plan.warning(
        f"read {listing(entries)} as choices in this order, though no header says so; confirm it "
        f"with {grid.flag(ColumnRole.CHOICE, *entries)}, reordered or shortened if need be"
    )


def _only(plan: Plan, entries: Sequence[Column]) -> Plan:
    kept = {column.index for column in entries}
    uses = (u for u in plan.used if u.role not in LIST_ROLES or u.index in kept)
    return Plan(plan.table, plan.shape, tuple(uses))


def _are_filled_together(grid: Grid, first: Column, second: Column) -> bool:
    """Columns on different branches of a form never are."""
    return any(cell_at(r, first.index) and cell_at(r, second.index) for r in grid.sample)


def _overlap(grid: Grid, entries: Sequence[Column]) -> list[Column]:
    """The one column that often repeats a name of its row, which choices seldom do."""
    repeats, rows = Counter[Column](), 0
    for cells in grid.sample:
        row = {column: cell_at(cells, column.index) for column in entries}
        counts = Counter(cell for cell in row.values() if not is_blank(cell))
        repeats.update(column for column, cell in row.items() if counts[cell] > 1)
        rows += len(counts) < counts.total()
    return [
        c
        for c, count in repeats.items()
        if count == rows and 4 * rows > len(grid.sample) and rows > 1
    ]


def _weigh_lists_in_cells(grid: Grid, plan: Plan, listed: Roster) -> Plan:
    """Several names in a cell are a ranking, or ticked boxes, which come in the form's order."""
    entries = plan.columns(ColumnRole.CHOICE)
    for use in entries:
        column = grid.at(use.index)
        lists = [
            (names, n) for c, n in column.counts.items() if len(names := split_list(c, listed)) > 1
        ]
        if not lists:
            continue
        says_order = mentions(use.header, headers.RANK_WORDS, ("ranked", "first", "drag", "sort"))
        is_tier = len(entries) > 1 and _place(column) is not None
        repeats = _agreeing_repeats(lists)
        says_ticks = mentions(use.header, _TICK_WORDS) and not says_order
        if is_tier or (says_ticks and repeats is not None):
            plan = _with_role(plan, use, ColumnRole.ACCEPTS)
        elif says_ticks or (
            repeats is not None and (not says_order or repeats >= _REPEATS_TO_WARN)
        ):
            roles = (
                (ColumnRole.ACCEPTS if u == use else u.role, u) for u in plan.columns(*LIST_ROLES)
            )
            doubt = "" if repeats is None else ", but no two of them differ in order"
            plan = plan.warning(
                f"read each cell of {use.label} as a list, best first{doubt}; if they are ticked "
                f"boxes, pass {' '.join(grid.flag(role, u) for role, u in roles)}"
            )
    return plan


def _with_role(plan: Plan, changed: ColumnUse, role: ColumnRole) -> Plan:
    use = ColumnUse(changed.index, changed.header, role, BY_CONTENT)
    return Plan(
        plan.table, plan.shape, tuple(use if u == changed else u for u in plan.uses), plan.warnings
    )


def _agreeing_repeats(lists: list[tuple[list[str], int]]) -> int | None:
    """How often two names follow each other again; None unless one order fits every list."""
    steps = Counter[tuple[str, str]]()
    for names, count in lists:
        steps.update(dict.fromkeys(pairwise(names), count))
    order = TopologicalSorter[str]()
    for earlier, later in steps:
        order.add(later, earlier)
    try:
        order.prepare()
    except CycleError:
        return None
    return steps.total() - len(steps)
