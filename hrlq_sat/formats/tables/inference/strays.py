"""A column of numbers beside a matrix, under an unknown name, may be a hospital that is lost."""

from collections.abc import Sequence

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import mentions
from hrlq_sat.formats.sheets import cell_at
from hrlq_sat.formats.tables.cells import is_blank, parse_level, parse_tick
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.inference.trial import sample
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan
from hrlq_sat.formats.tables.ranks import is_ranking
from hrlq_sat.model.intake.names import Roster

_MOST_STRAYS = 50
_ELSE_WORDS = headers.NAME_WORDS + headers.NUMBER_WORDS + headers.vocabulary("fact")


def is_graded(column: Column, tick: str, subject: Subject) -> bool:
    """Whether it holds levels or ticks. `tick` is one more way to write a tick."""

    def is_level(cell: str) -> bool:
        is_answer = parse_level(cell) is not None or parse_tick(cell) is not None
        return cell == tick or (is_answer and not is_blank(cell) and not subject.knows(cell))

    return column.is_numeric or column.share(is_level) > 0.5


def with_strays(grid: Grid, plan: Plan, rest: list[Column], subject: Subject) -> Plan:
    """The plan of a matrix with those of the `rest` that belong to it, and a warning of others."""
    names = plan.columns(plan.row_role)
    entries = plan.used[len(names) :]
    across = subject.hospitals if plan.row_role is ColumnRole.RESIDENT else subject.listed
    listed = {across.find(use.stands_for) for use in entries}
    missing = [name for name in across.places if name not in listed]
    strays = [column for column in rest if column.counts and is_graded(column, "", subject)]
    verdicts = {c: _belongs(grid, c, entries, missing, across) for c in strays[:_MOST_STRAYS]}
    added = [c.use(entries[0].role, By.CONTENT, c.header) for c in strays if verdicts.get(c, True)]
    plan = grid.plan("matrix", [*names, *sorted(entries + added, key=lambda use: use.index)])
    if doubtful := [column for column, verdict in verdicts.items() if verdict is None]:
        return plan.warning(
            f"{listing(doubtful)} has numbers like those of the matrix, but is no {across.role} "
            f"and was not read; confirm it with {grid.flag(ColumnRole.IGNORE, *doubtful)}"
        )
    return plan


def _belongs(
    grid: Grid, column: Column, entries: Sequence[ColumnUse], missing: Sequence[str], across: Roster
) -> bool | None:
    """None is maybe."""
    if column.header and across.nearest(column.header) in missing:
        return True
    rows = [
        (own, [n for use in entries if (n := parse_level(cell_at(cells, use.index)))])
        for cells in sample(grid, len(entries))
        if (own := parse_level(cell_at(cells, column.index)))
    ]
    is_inside = entries[0].index < column.index < entries[-1].index
    has_a_place = is_inside or bool(missing) or None
    answers = [grid.at(use.index).counts.keys() for use in entries[:_MOST_STRAYS]]
    if not rows:  # Ticks, or nothing but zeros.
        return any(column.counts.keys() <= own for own in answers) and has_a_place
    if across.role == "hospital":
        with_it = sum(is_ranking([own, *others]) for own, others in rows)
        without = sum(is_ranking(others) for _, others in rows)
        is_last = with_it == len(rows) and all(own not in others for own, others in rows)
        if with_it > without or 2 * without > len(
            rows
        ):  # It fills the gaps in ranks, or it is none.
            return with_it > without or (is_last and (bool(missing) or None))
    if (column.is_aside or mentions(column.header, _ELSE_WORDS)) and not (missing and is_inside):
        return False
    levels = [n for own in answers for n in map(parse_level, own) if n is not None]
    is_in_range = not levels or all(min(levels) / 2 <= own <= max(levels) * 1.5 for own, _ in rows)
    if across.role == "resident":
        return is_in_range or column.index > entries[0].index
    return is_in_range and has_a_place
