"""Rows with one name are one person's, unless the table shows otherwise."""

from collections import Counter
from collections.abc import Sequence

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import mentions
from hrlq_sat.formats.tables.cells import ADDRESS, is_blank, plain_name
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference.direction import directions
from hrlq_sat.formats.tables.inference.naming import HALF_WORDS, is_plainly_a_name
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.inference.trial import gather, sample
from hrlq_sat.formats.tables.plan import By, ColumnRole, Plan, Reading
from hrlq_sat.formats.tables.wording import gives
from hrlq_sat.model.intake.names import Roster, folded
from hrlq_sat.support.errors import shown

_LASTING_WORDS = headers.vocabulary("lasting")
_RECORD_WORDS = headers.vocabulary("record")
_PERSONAL_WORDS = (
    *(*headers.NAME_WORDS, *headers.RESIDENT_WORDS, *HALF_WORDS),
    *("login", "user", "userid", "registration", "matriculation", "roll"),
)
_MOST_WORDS_IN_A_NAME = 5
_MOSTLY_REPEATS = 0.4
_SERIAL_SLACK = 50
"""Answers may have been deleted, so their serial numbers may run well past their count."""
_MOST_COLUMNS = 50
_Files = Sequence[tuple[Grid, Plan]]


def with_namesakes(grid: Grid, plan: Plan, subject: Subject, earlier: _Files, gone: Roster) -> Plan:
    """With a question, if different people would become one, here or with an `earlier` file's."""
    uses, is_long = plan.columns(ColumnRole.RESIDENT), plan.shape == "long"
    unread = [c for c in grid.unread(plan)[:_MOST_COLUMNS] if not _is_bookkeeping(grid, c)]
    if not uses or (is_long and not unread):
        return plan
    names = _names(grid, plan)
    counts = Counter(names) + Counter(name for planned in earlier for name in _names(*planned))
    repeated = {n for n in names if n and counts[n] > 1 and not gone.is_unwanted(n)}
    if not repeated:
        return plan
    first = grid.at(uses[0].index)
    is_common = len(names) > 3 and grid.repeats(uses) >= _MOSTLY_REPEATS
    is_sure = uses[0].evidence == By.FLAG or len(uses) > 1 or is_plainly_a_name(first)
    is_sure |= uses[0].evidence == By.OTHER_TABLES and (is_long or not is_common)
    told_apart = {
        column: _told_apart(_beside(column, [*earlier, (grid, plan)]), repeated, is_long)
        for column in unread
        if _may_tell(column, is_sure)
    }
    # An address that agrees outweighs a column that only looks like a student number.
    silent = (column for column, name in told_apart.items() if not name and _is_personal(column))
    agrees = any(all(grid.cells(column.index)) for column in silent)
    witnesses = [c for c, name in told_apart.items() if name and (_is_personal(c) or not agrees)]
    witnesses.sort(key=lambda column: not _is_personal(column))
    if witnesses:
        name, witness = shown(told_apart[witnesses[0]]), witnesses[0].label
        problem = f"{name} in {listing(uses)} stands for different people, as {witness} shows"
        return plan.asking(problem, _named_by(grid, plan, witnesses, subject))
    if is_common and grid.has_header and not (is_long or is_sure):
        own = f"if these are names, pass {grid.flag(ColumnRole.RESIDENT, first)}"
        problem = f"{first.label} repeats too often to be names ({own})"
        return plan.asking(problem, _named_by(grid, plan, unread, subject))
    return plan


def _names(grid: Grid, plan: Plan) -> list[str]:
    return list(map(plain_name, grid.names(plan.columns(ColumnRole.RESIDENT))))


def _beside(column: Column, files: _Files) -> list[tuple[str, str]]:
    """Each name with its cell in `column`, or in the one with that header in an earlier file."""
    return [
        pair
        for grid, plan in files
        for own in grid.columns
        if own is column or (grid is not files[-1][0] and own.header == column.header)
        for pair in zip(_names(grid, plan), grid.cells(own.index), strict=True)
    ]


def _named_by(grid: Grid, plan: Plan, columns: list[Column], subject: Subject) -> list[Reading]:
    """The readings that tell the most apart by one of `columns`, with the name if it is shared."""
    uses, found = plan.columns(ColumnRole.RESIDENT), []
    for column in columns[:3]:
        cells, names = grid.cells(column.index), grid.names(uses)
        is_enough = all(cells) and len(set(zip(cells, names, strict=True))) == len(set(cells))
        is_enough &= not mentions(column.header, _LASTING_WORDS, HALF_WORDS)
        named = [*([] if is_enough else uses), column.use(ColumnRole.RESIDENT, By.FLAG)]
        rest = [use for use in plan.used if use not in uses]
        is_first = plan.row_role is ColumnRole.RESIDENT
        other = Plan(plan.table, plan.shape, (*named, *rest) if is_first else (*rest, *named))
        numbers = gather(other, sample(grid, len(other.uses)), subject)
        example = gives(grid, other, numbers, directions(grid, other, numbers, subject)[0])
        flags = grid.requests(ColumnRole.RESIDENT, *named)
        found.append((grid.repeats(named), Reading({"columns": flags}, example)))
    return [reading for repeats, reading in found if repeats == min(own for own, _ in found)]


def _told_apart(rows: list[tuple[str, str]], repeated: set[str], is_long: bool) -> str | None:
    """A name that has two different cells."""
    pairs = dict.fromkeys(rows)
    # In the long layout a person has several rows, and a column may be about the row.
    if is_long and (len(pairs) == len(rows) or len({cell for _, cell in pairs}) < len(pairs)):
        return None
    seen: dict[str, str] = {}
    given = ((n, folded(cell)) for n, cell in pairs if n in repeated and not is_blank(cell))
    return next((name for name, cell in given if seen.setdefault(name, cell) != cell), None)


def _may_tell(column: Column, is_sure: bool) -> bool:
    if _is_personal(column) or column.is_code or mentions(column.header, _LASTING_WORDS):
        return True
    is_own = len(column.counts) == column.counts.total() and not column.is_numeric
    if is_own and all(cell.isalnum() and not cell.isalpha() for cell in column.counts):
        return True
    is_short = all(len(cell.split()) <= _MOST_WORDS_IN_A_NAME for cell in column.counts)
    return not is_sure and is_short and not column.is_numeric and not column.is_aside


def _is_personal(column: Column) -> bool:
    """Whether it is an address, a name or a number that is one person's."""
    is_plain = headers.says_only(column.header, _PERSONAL_WORDS, ("full", "address", "e"))
    is_headed = is_plain and mentions(column.header, _PERSONAL_WORDS)
    is_address = column.share(ADDRESS.fullmatch) > 0.5
    return is_headed or (is_address and not mentions(column.header, headers.HOSPITAL_WORDS))


def _is_bookkeeping(grid: Grid, column: Column) -> bool:
    """Whether a form fills it in anew for each answer, as it does the time and a serial number."""
    if mentions(column.header, _LASTING_WORDS):
        return False
    if column.is_dated or mentions(column.header, _RECORD_WORDS):
        return True
    is_form = any(other.is_dated for other in grid.all_columns)
    is_small = max(column.numbers, default=0) <= _SERIAL_SLACK * len(grid.body)
    is_serial = column.is_numeric and is_small and not column.is_code
    return is_form and is_serial and not mentions(column.header, headers.RESIDENT_WORDS)
