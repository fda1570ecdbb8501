"""Plan the two small tables about residents: the roster and the constraints."""

from collections.abc import Sequence

from hrlq_sat.formats.delimited import parted_by_spaces
from hrlq_sat.formats.headers import HOSPITAL_WORDS, NAME_WORDS, RESIDENT_WORDS, mentions
from hrlq_sat.formats.sheets import Cells, Sheet
from hrlq_sat.formats.tables.cells import ADDRESS, parse_rule
from hrlq_sat.formats.tables.grid import Column, Grid, filled
from hrlq_sat.formats.tables.inference.cuts import is_worded
from hrlq_sat.formats.tables.inference.naming import besides, known_names, name_columns
from hrlq_sat.formats.tables.overrides import MOST_TITLE_ROWS, ColumnRequest, locate
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.names import Roster, folded
from hrlq_sat.support.errors import InputError

_RULE_WORDS = ("rule", "constraint", "kind", "type")


def plan_roster(
    sheet: Sheet, requests: Sequence[ColumnRequest], residents: Roster, choices_header: Cells
) -> tuple[Grid, Plan]:
    """The roster may start with someone who gave no choices, so a header must show itself."""
    if not any(residents.find(cells[0]) for cells in sheet.lines):
        parted = parted_by_spaces(sheet)
        if parted is not None and any(residents.find(c) for cells in parted.lines for c in cells):
            sheet = parted
    overrides, top = locate(requests, "roster", sheet), sheet.lines[:MOST_TITLE_ROWS]
    known = next((i for i, cells in enumerate(top) if any(map(residents.find, cells))), None)
    like = top[-1 if known is None else known]
    familiar = set(map(folded, filter(None, choices_header)))

    def is_header(cells: Cells) -> bool:
        if filled(cells) == 1 < filled(like) or _has_data(cells):
            return False
        return is_worded(cells) or _has_data(like) or not familiar.isdisjoint(map(folded, cells))

    above = range(min(len(top), 3) if known is None else known)
    header = max([overrides.header_at, *(i for i in above if is_header(top[i]))])
    is_apart = [*sheet.numbers[1:2]] > [sheet.numbers[0] + 1]
    has_title = bool(above) and (is_apart or filled(top[0]) == 1 < filled(like))
    start = header + 1 if header >= 0 else int(has_title)
    grid = Grid(sheet, "roster", start, header >= 0, overrides)
    spellings = set(map(folded, residents.places))
    names = known_names(grid, grid.free, ColumnRole.RESIDENT, residents)
    if not names or not any(map(residents.find, grid.names(names))):
        names = name_columns(grid, grid.free, ColumnRole.RESIDENT, [spellings])
    return grid, grid.plan("records", names)


def plan_constraints(sheet: Sheet, requests: Sequence[ColumnRequest]) -> tuple[Grid, Plan]:
    sheet = parted_by_spaces(sheet) or sheet
    overrides = locate(requests, "constraints", sheet)
    for index in range(max(overrides.header_at, 0), min(len(sheet.lines), MOST_TITLE_ROWS)):
        grid = Grid(sheet, "constraints", index + 1, True, overrides)
        if any(map(parse_rule, grid.header)):
            break
        ruled = [column for column in grid.free if column.share(parse_rule) > 0.5]
        rule = [column.use(ColumnRole.RULE, By.CONTENT) for column in ruled[:1]]
        rule = rule or _headed(grid, grid.free, ColumnRole.RULE, _RULE_WORDS)
        free = besides(grid.free, *rule)
        resident = _headed(grid, free, ColumnRole.RESIDENT, RESIDENT_WORDS + NAME_WORDS[:1])
        hospital = _headed(grid, besides(free, *resident), ColumnRole.HOSPITAL, HOSPITAL_WORDS)
        if rule and resident and filled(grid.header) > 1 and rule[0].header:
            return grid, grid.plan("records", [*resident, *hospital, *rule])
    raise InputError(
        f"{sheet.label}: head the columns 'resident', 'hospital' and 'rule', or "
        "pass --column constraints.resident=HEADER --column constraints.hospital=HEADER"
    )


def _has_data(cells: Cells) -> bool:
    return any(ADDRESS.fullmatch(cell) or cell[-1:].isdigit() for cell in cells)


def _headed(grid: Grid, free: list[Column], role: ColumnRole, wanted: Cells) -> list[ColumnUse]:
    """What was asked for, or the first column headed by the earliest of the `wanted` words."""
    found = [column for word in wanted for column in free if mentions(column.header, (word,))]
    return [column.use(role, By.HEADER) for column in grid.asked(role) or found[:1]]
