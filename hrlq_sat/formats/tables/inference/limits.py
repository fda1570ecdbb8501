"""Which columns are the lower and upper quotas, of hospitals or of groups."""

from collections.abc import Collection, Container, Iterator, Sequence
from itertools import product

from hrlq_sat.formats import headers
from hrlq_sat.formats.delimited import parted_by_spaces
from hrlq_sat.formats.headers import LOWER_WORDS, SEAT_WORDS, UPPER_WORDS, mentions, says_only
from hrlq_sat.formats.options import ReadOptions
from hrlq_sat.formats.sheets import Cells, Sheet, cell_at
from hrlq_sat.formats.tables.cells import parse_number
from hrlq_sat.formats.tables.grid import Column, Grid, filled, name_in
from hrlq_sat.formats.tables.inference.choice import Search, choose
from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue, Clues
from hrlq_sat.formats.tables.inference.naming import besides, is_identifier
from hrlq_sat.formats.tables.overrides import MOST_TITLE_ROWS, ColumnRequest, locate
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan, TableName
from hrlq_sat.model.intake.names import folded
from hrlq_sat.support.errors import InputError

LIMIT_WORDS = (*LOWER_WORDS, *UPPER_WORDS, *SEAT_WORDS)
LOAD_WORDS = headers.vocabulary("load")
_NEED_WORDS = headers.vocabulary("needed")
_WHO_IS_COUNTED = headers.RESIDENT_WORDS + headers.vocabulary("counting")
COUNTING_WORDS = LIMIT_WORDS + LOAD_WORDS + _NEED_WORDS + _WHO_IS_COUNTED
"""What a quota's header may say without saying whose quota it is."""
_ALSO_LABELS = ("slot", "position", "bound")
"""These head a time or a place in an order as often as a number of seats."""
_MOST_CANDIDATES = 6
_SAMPLE = 200


def planned(search: Search, options: ReadOptions, sheet: Sheet, table: str) -> tuple[Grid, Plan]:
    if chosen := choose(search, options):
        return chosen[0].grid, chosen[1]
    remedy = f"add one, or pass --column {table}.upper=HEADER"
    raise InputError(f"{sheet.label}: no column holds the upper quotas; {remedy}")


def header_index(sheet: Sheet) -> int | None:
    """The line that heads a table of quotas, if its words say that one does."""
    best, merit = None, 0
    for index, cells in enumerate(sheet.lines[:MOST_TITLE_ROWS]):
        if best is not None and _is_data(cells):
            break
        worded = [cell for cell in cells if mentions(cell, LIMIT_WORDS)]
        plain = sum(map(_is_plain, worded))
        if worded and len(cells) > 1 and not _is_data(cells) and 1 + plain >= merit:
            best, merit = index, 1 + plain
    return best


def cut_limits(sheet: Sheet, table: TableName, requests: Sequence[ColumnRequest]) -> Grid:
    sheet = parted_by_spaces(sheet) or sheet
    overrides, top = locate(requests, table, sheet), sheet.lines[:MOST_TITLE_ROWS]
    header = overrides.header_at if overrides.header_at >= 0 else header_index(sheet)
    if header is None:
        first_data = next((i for i, cells in enumerate(top) if _is_data(cells)), 1)
        header = max((i for i in range(first_data) if filled(top[i]) > 1), default=None)
        if header is None:
            return Grid(sheet, table, min(first_data, len(top) - 1), False, overrides)
    return Grid(sheet, table, header + 1, True, overrides)


def notes_start(sheet: Sheet, chosen: Container[str]) -> int | None:
    """The first line of notes under the quotas: after an empty row, chosen by nobody, no quota."""
    lines, start = sheet.lines, None
    first = next((i for i, cells in enumerate(lines) if _is_data(cells)), len(lines))
    for index in reversed(range(first + 1, len(lines))):
        if sheet.numbers[index] > sheet.numbers[index - 1] + 1:
            cells = (c for line in lines[index:start] for c in line if _could_be_name(c))
            if _is_data(lines[index]) or any(c and folded(c) in chosen for c in cells):
                break
            start = index
    return start


def could_be_names(grid: Grid) -> list[Column]:
    if not grid.has_header:
        return [c for c in grid.free if c is grid.free[0] or not c.is_numeric]
    return [c for c in grid.free if not (c.is_numeric and mentions(c.header, LIMIT_WORDS))]


def candidates(
    grid: Grid, free: Sequence[Column], others: list[ColumnUse], foreign: Collection[str]
) -> Iterator[Candidate]:
    """Each pair of quotas. With one of the `foreign` words, a limit may be someone else's."""
    roles = (ColumnRole.LOWER, ColumnRole.UPPER)
    is_bare = not grid.has_header and not grid.asked(*roles)
    if is_bare and 0 < len(free) <= len(roles) and all(column.is_numeric for column in free):
        yield _tried(grid, others, free[0] if free[1:] else None, free[-1], {}, By.POSITION)
        return

    def is_own(column: Column) -> bool:
        return _is_plain(column.header) and not mentions(column.header, foreign)

    worded = [c for c in free if mentions(c.header, LIMIT_WORDS) and (c.is_numeric or is_own(c))]
    minima = [column for column in worded if mentions(column.header, LOWER_WORDS)]
    counts = besides(list(filter(_could_count, free)), *minima)
    lowers = _lowers(grid, minima, counts, set(filter(is_own, worded)))
    uppers = _uppers(grid, besides(worded, *minima), counts, set(filter(is_own, worded)))
    for (lower, against), (upper, more) in product(lowers.items(), uppers.items()):
        is_guessed = Clue.UNWORDED_LOWER in against or Clue.UNCONFIRMED in more
        if Clue.UNCONFIRMED in more and not minima:  # With no words at all, a pair is likelier.
            against = {Clue.UNWORDED_LOWER: lower is None}
        is_reversed = lower is not None and not _is_at_most(grid, lower, upper)
        more = more | {Clue.REVERSED_QUOTAS: is_reversed}
        if lower is not upper and not (is_guessed and is_reversed):
            yield _tried(grid, others, lower, upper, against | more, By.HEADER)


def _lowers(
    grid: Grid, minima: list[Column], counts: list[Column], own: set[Column]
) -> dict[Column | None, Clues]:
    """`Course minimum` is as good as `Minimum`, if the upper quota is headed that way too."""
    if asked := grid.asked(ColumnRole.LOWER):
        return {asked[0]: {}}
    plain = [c for c in minima if c in own or (_is_plain(c.header) and not own)]
    # Tables with a `Nota mínima` were always read without it, so that is a warning at most.
    english = [c for c in minima if mentions(c.header, headers.vocabulary("lower", "en"))]
    needed = [c for c in counts if c in own and mentions(c.header, _NEED_WORDS)]
    needed = needed if own.difference(needed) and not minima else []
    found: dict[Column | None, Clues] = {
        None: {Clue.UNREAD_AS_HEADED: bool(plain or english or needed)}
    }
    unworded = besides(minima, *english) + ([] if minima else counts[:_MOST_CANDIDATES])
    for column in [] if plain else unworded:
        says_else = mentions(column.header, UPPER_WORDS, headers.NUMBER_WORDS, ("active",))
        if any(column.numbers) and not says_else:
            found[column] = {Clue.UNWORDED_LOWER: 1}
    found |= {column: {Clue.LOWER_OF_SOMETHING: 1} for column in english}
    return found | {column: {} for column in plain + needed}


def _uppers(
    grid: Grid, worded: list[Column], counts: list[Column], own: set[Column]
) -> dict[Column, Clues]:
    if asked := grid.asked(ColumnRole.UPPER):
        return {asked[0]: {}}
    maxima = [c for c in worded if c in own and mentions(c.header, UPPER_WORDS)]
    unworded = besides(counts, *worded)[:_MOST_CANDIDATES]
    found: dict[Column, Clues] = {column: {Clue.UNCONFIRMED: 1} for column in unworded}
    for column in worded:
        if column in own:  # `Capacity` may be a total, beside the `Places` that add up to it.
            is_part = column in counts and not mentions(column.header, _ALSO_LABELS, _NEED_WORDS)
            above = (c for c in maxima if not _is_at_most(grid, c, column))
            is_less = is_part and any(_is_at_most(grid, column, c) for c in above)
            is_second = bool(maxima) and column not in maxima and not is_less
            found[column] = {Clue.SEATS_BESIDE_MAXIMUM: is_second}
        else:  # Someone else's limit is this table's only if nothing smaller could be.
            is_least = not any(_is_at_most(grid, other, column) for other in unworded)
            is_sure = _is_plain(column.header) and is_least and not maxima
            found[column] = {Clue.OTHERS_LIMIT: 1} if is_sure else {Clue.UNCONFIRMED: 1}
    return found


def _tried(
    grid: Grid, others: list[ColumnUse], lower: Column | None, upper: Column, clues: Clues, why: str
) -> Candidate:
    quotas = [lower.use(ColumnRole.LOWER, why)] if lower else []
    plan = grid.plan("records", [*others, *quotas, upper.use(ColumnRole.UPPER, why)])
    names, ranges = plan.columns(plan.row_role), {}
    for cells in grid.body[:_SAMPLE]:
        least = cell_at(cells, lower.index) if lower else ""
        ranges[name_in(cells, names)] = {f"{least or 0} to {cell_at(cells, upper.index)}": 1.0}
    return Candidate(grid, plan, clues, ranges)


def _is_at_most(grid: Grid, low: Column, high: Column) -> bool:
    pairs = ([parse_number(cell_at(cells, c.index)) for c in (low, high)] for cells in grid.sample)
    return all(a is None or b is None or a <= b for a, b in pairs)


def _is_plain(header: str) -> bool:
    """`Minimum students` is a quota. `Minimum grade` may not be, and is never guessed."""
    nouns = (COUNTING_WORDS, headers.HOSPITAL_WORDS, headers.GROUP_WORDS, ("c", "q"))
    return says_only(header.partition("(")[0], *nouns)


def _could_be_name(cell: str) -> bool:
    """`First choice` is in the choices too, as a header."""
    return parse_number(cell) is None and not mentions(cell, headers.CHOICE_WORDS)


def _is_data(cells: Cells) -> bool:
    return filled(cells) > 1 and any(parse_number(cell) is not None for cell in cells[1:])


def _could_count(column: Column) -> bool:
    """Whether the cells are whole numbers, 0 or more, and do not only tell rows apart."""
    is_whole = bool(column.numbers) and all(n >= 0 and n % 1 == 0 for n in column.numbers)
    is_counted = mentions(column.header, COUNTING_WORDS)
    is_label = not is_counted or mentions(column.header, ("id", "code"))
    return column.is_numeric and is_whole and not (is_label and is_identifier(column))
