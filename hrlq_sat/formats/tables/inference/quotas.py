"""Plan the table of quotas."""

from collections.abc import Container, Iterator, Sequence
from functools import partial

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import mentions, words
from hrlq_sat.formats.options import ReadOptions
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.cells import parse_tick
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference import groups, limits
from hrlq_sat.formats.tables.inference.evidence import Candidate
from hrlq_sat.formats.tables.inference.naming import besides, name_columns
from hrlq_sat.formats.tables.overrides import locate, parse_requests
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.names import some
from hrlq_sat.support.errors import shown

_CLOSURE_HEADERS = headers.vocabulary("may_close")
_CLOSURE_WORDS = headers.vocabulary("closure") + _CLOSURE_HEADERS


def plan_quotas(
    sheet: Sheet, options: ReadOptions, choices: Container[str], has_groups: bool
) -> tuple[Grid, Plan]:
    """Unless the groups have a table, `--column groups...` is about this one."""
    start = limits.notes_start(sheet, choices)
    notes = [shown(next(filter(None, cells))) for cells in sheet.lines[start:]] if start else []
    table = sheet.part(range(start)) if start else sheet
    search = partial(_search, table, choices, has_groups)
    grid, plan = limits.planned(search, options, sheet, "quotas")
    problem = f"took what follows the empty row for notes ({some(notes)}), as nobody lists it"
    return grid, plan.warning(f"{problem}; if it has hospitals, delete that row") if notes else plan


def leftovers(grid: Grid, plan: Plan) -> Plan:
    """With a warning for each unread column that looks like a group's limit, or leave to close."""
    for column in grid.unread(plan):
        is_yes_or_no = all(parse_tick(cell) is not None for cell in column.counts)
        is_closure = mentions(column.header, _CLOSURE_WORDS) and is_yes_or_no
        if warning := groups.unread_limit(grid, plan, column):
            plan = plan.warning(warning)
        elif is_closure and not plan.column(ColumnRole.MAY_CLOSE):
            plan = plan.warning(
                f"{column.label} was not read; if it lets a hospital stay empty, "
                f"pass {grid.flag(ColumnRole.MAY_CLOSE, column)}"
            )
        elif column.header.lower() == "active" and False in map(parse_tick, column.counts):
            plan = plan.warning(
                "hospitals that are not 'active' were read too; "
                "leave each out with --without-hospital NAME"
            )
    return plan


def _search(
    sheet: Sheet, choices: Container[str], has_groups: bool, options: ReadOptions
) -> Iterator[Candidate]:
    requests = parse_requests(options)
    grid = limits.cut_limits(sheet, "quotas", requests)
    located = locate([] if has_groups else requests, "groups", grid.sheet).roles
    for_groups = [grid.at(index).use(role, By.FLAG) for index, role in located]
    free = besides(grid.free, *for_groups)
    closes = grid.asked(ColumnRole.MAY_CLOSE) or _closure_columns(free)
    unnamed = besides(limits.could_be_names(grid), *closes, *for_groups)
    names = name_columns(grid, unnamed, ColumnRole.HOSPITAL, [choices])
    free = besides(free, *names, *closes)
    in_columns = [] if has_groups else groups.in_columns(grid, free, names, for_groups)
    free = besides(free, *(use for plan in in_columns for use in plan.uses))
    if in_columns and not grid.asked(ColumnRole.UPPER) and not any(c.is_numeric for c in free):
        limit, owner = map(in_columns[0].columns, (ColumnRole.UPPER, ColumnRole.GROUP))
        raise grid.refusal(
            f"{listing(limit)} is a limit for each {listing(owner)}, "
            "and no column holds each hospital's own; add one, or to let one hospital take it all "
            f"pass {grid.flag(ColumnRole.UPPER, *limit)}"
        )
    uses = [*names, *(column.use(ColumnRole.MAY_CLOSE, By.HEADER) for column in closes)]
    uses += [column.use(ColumnRole.GROUP, By.FLAG) for column in grid.asked(ColumnRole.GROUP)]
    for candidate in limits.candidates(grid, free, uses, _foreign_words(grid, free, names)):
        candidate.plan = candidate.plan.with_groups(in_columns)
        yield candidate


def _closure_columns(free: Sequence[Column]) -> list[Column]:
    is_moodle = any(column.header == "minsize" for column in free)
    known = (*_CLOSURE_HEADERS, *["optional"] * is_moodle)
    return [column for column in free if " ".join(words(column.header)) in known][:1]


def _foreign_words(grid: Grid, free: Sequence[Column], names: list[ColumnUse]) -> set[str]:
    """Those that would make a limit someone else's, such as `supervisor` beside `Project`."""
    own = {word for use in names for word in words(use.header)}
    shared = (column for column in free if not column.is_numeric and grid.repeats([column]))
    nouns = {*headers.HOSPITAL_WORDS, *headers.GROUP_WORDS}
    if own.isdisjoint(nouns):
        nouns &= {*headers.GROUP_WORDS, *(w for column in shared for w in words(column.header))}
    return nouns - own - set(groups.NEUTRAL_WORDS)
