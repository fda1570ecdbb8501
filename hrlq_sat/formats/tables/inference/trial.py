"""Try a plan for lists on a sample of the rows, and note what does not fit."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import compress, islice
from typing import assert_never

from hrlq_sat.formats.sheets import Cells, cell_at
from hrlq_sat.formats.tables.cells import is_blank, parse_level, parse_tick, split_list
from hrlq_sat.formats.tables.grid import Grid, name_in
from hrlq_sat.formats.tables.inference.evidence import Clue, Clues
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.plan import LIST_ROLES, NUMBER_ROLES, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.names import Roster

OFTEN = 0.25
"""What holds for a smaller share of the rows may be people's slips, and says little."""

_SOME_REPEATS = 0.15
"""A few people may have answered twice."""
_MOST_ROWS = 200
_FEWEST_ROWS = 5
_MOST_CELLS = 2000


def sample(grid: Grid, width: int) -> list[Cells]:
    return grid.body[: min(_MOST_ROWS, max(_FEWEST_ROWS, _MOST_CELLS // (width or 1)))]


def whole_lists(grid: Grid, plan: Plan, subject: Subject) -> dict[str, dict[str, float]]:
    """The lists of the first few owners, wherever their entries are."""
    rows = grid.body
    if plan.shape == "long":
        owners = grid.names(plan.columns(plan.row_role))
        few = set(islice(dict.fromkeys(owners), _MOST_ROWS))
        rows = list(compress(rows, map(few.__contains__, owners)))
    elif plan.row_role is subject.owner_role:
        rows = sample(grid, len(plan.used))
    elif plan.shape == "matrix":
        plan = replace(plan, uses=tuple(plan.used[: _FEWEST_ROWS + _MOST_CELLS // (len(rows) + 1)]))
    return gather(plan, rows, subject)


def gather(plan: Plan, rows: Iterable[Cells], subject: Subject) -> dict[str, dict[str, float]]:
    """Each owner's number for each name, all as they are written."""
    names, numbers = plan.columns(plan.row_role), plan.columns(*NUMBER_ROLES, ColumnRole.ACCEPTS)
    other_side = plan.columns(*{ColumnRole.RESIDENT, ColumnRole.HOSPITAL} - {plan.row_role})
    is_turned = plan.row_role is not subject.owner_role
    keeps_zeros = subject.residents is not None or subject.values == "costs"
    found: dict[str, dict[str, float]] = {}
    for position, cells in enumerate(rows, 1):
        name = name_in(cells, names)
        entries: Iterable[tuple[str, str, float | None]]
        match plan.shape:
            case "wide":
                found[name] = dict(reversed(_listed(plan, cells, subject.listed)))
                continue
            case "long":
                entries = [(name, name_in(cells, other_side), _level(cells, numbers[0]))]
            case "master" | "records":
                entries = [("", name, _level(cells, numbers[0]) if numbers else position)]
            case "matrix" if is_turned:
                entries = ((use.stands_for, name, _level(cells, use)) for use in numbers)
            case "matrix":
                found[name] = {}
                entries = ((name, use.stands_for, _level(cells, use)) for use in numbers)
            case unknown:
                assert_never(unknown)
        for owner, entry, level in entries:
            if level is not None and (level or keeps_zeros):
                found.setdefault(owner, {})[entry] = level
    return found


def try_out(grid: Grid, plan: Plan, rows: Sequence[Cells], subject: Subject) -> Clues:
    rosters = {ColumnRole.HOSPITAL: subject.hospitals, ColumnRole.RESIDENT: subject.residents}
    unknown = [
        _unknown([name_in(cells, uses) for cells in rows], roster)
        for role, roster in rosters.items()
        if roster is not None and (uses := plan.columns(role))
    ]
    numbers = [grid.at(use.index) for use in plan.columns(*NUMBER_ROLES)[:_MOST_ROWS]]
    bad = sum(c.share(lambda x: parse_level(x) is None and not is_blank(x)) for c in numbers)
    clues: Clues = {Clue.UNEXPLAINED_CELLS: bad / (len(numbers) or 1)}
    if plan.shape != "long":
        repeats = grid.repeats(plan.columns(plan.row_role))
        clues[Clue.REPEATED_NAMES] = 1 if repeats >= OFTEN else _SOME_REPEATS * (repeats > 0)
    if plan.shape == "wide":
        uses = plan.columns(*LIST_ROLES)
        lists = [[name for name, _ in _listed(plan, cells, subject.listed)] for cells in rows]
        unknown.append(_unknown([name for own in lists for name in own], subject.listed))
        clues[Clue.NO_LISTS] = not uses
        if uses and all(grid.at(use.index).is_numeric for use in uses):
            clues[Clue.UNLIKE_LISTS] = are_unlike_lists(rows, uses, subject.listed)
        else:
            repeating = sum(len(set(own)) < len(own) for own in lists)
            clues[Clue.REPEATS_IN_LISTS] = repeating > max(1, OFTEN * len(lists))
    elif plan.shape == "matrix":
        clues[Clue.REPEATS_IN_LISTS] = _has_rival_numbers(plan, rows)
    return clues | {Clue.UNKNOWN_NAMES: sum(unknown)}


def are_unlike_lists(rows: Sequence[Cells], uses: Sequence[ColumnUse], listed: Roster) -> bool:
    """Whether many rows have a gap, a repeat or something other than a name."""

    def is_unlike(row: Cells) -> bool:
        cells = [cell_at(row, use.index) for use in uses]
        names = [listed.find(cell) for cell in cells if listed.find(cell) or not is_blank(cell)]
        has_gap = not all(map(listed.find, cells[: len(names)]))
        return has_gap or len(set(names)) < len(names)

    return sum(map(is_unlike, rows)) > OFTEN * len(rows)


def _listed(plan: Plan, cells: Cells, listed: Roster) -> list[tuple[str, float]]:
    """The names in a row of the wide layout, each with its rank."""
    found: list[tuple[str, float]] = []
    for use in plan.columns(*LIST_ROLES):
        first = len(found) + 1
        for name in split_list(cell_at(cells, use.index), listed):
            if listed.find(name) or not (is_blank(name) or parse_level(name) == 0):
                found.append((name, first if use.role is ColumnRole.ACCEPTS else len(found) + 1))
    return found


def _level(cells: Cells, use: ColumnUse) -> float | None:
    cell = cell_at(cells, use.index)
    if use.role is ColumnRole.ACCEPTS:
        return 1 if cell == use.stands_for or parse_tick(cell) else None
    return parse_level(cell)


def _unknown(names: Collection[str], roster: Roster) -> float:
    strangers = (name for name in names if roster.find(name) is None and not is_blank(name))
    return sum(1 for _ in strangers) / (len(names) or 1)


def _has_rival_numbers(plan: Plan, rows: Sequence[Cells]) -> bool:
    """Whether most rows give one name two numbers, as two questions about it do."""
    uses = plan.columns(*NUMBER_ROLES)
    counts = Counter(use.stands_for for use in uses)
    twice = [use for use in uses if counts[use.stands_for] > 1]
    given = ({(u.stands_for, n) for u in twice if (n := _level(cells, u))} for cells in rows)
    return 2 * sum(len(pairs) > len(dict(pairs)) for pairs in given) > len(rows)
