"""Plan the columns that make rules: teams, types, and who a hospital is open to.

Inference ignores them, and they are given their roles afterwards. A header alone gives one only
where something else shows that it is meant: `Year` holds types once a quota names one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hrlq_sat.formats import headers
from hrlq_sat.formats.options import ReadOptions
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.cells import is_blank, parse_tick
from hrlq_sat.formats.tables.grid import Column, Grid, filled
from hrlq_sat.formats.tables.overrides import MOST_TITLE_ROWS, locate, parse_requests
from hrlq_sat.formats.tables.periods import period_in
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan
from hrlq_sat.formats.tables.type_cells import admitted, types_in
from hrlq_sat.model.intake.names import Roster, as_name, folded
from hrlq_sat.support.errors import InputError

Table = tuple[Grid, Plan]


def with_asked_rules(grid: Grid, plan: Plan) -> Plan:
    known = {use.index for use in plan.rules}
    uses = [grid.at(i).use(role, By.FLAG) for i, role in grid.overrides.rules if i not in known]
    misplaced = [use for use in uses if use.role in (ColumnRole.TEAM, ColumnRole.TYPE)]
    if misplaced and plan.row_role is not ColumnRole.RESIDENT:
        flag = grid.flag(misplaced[0].role, misplaced[0])
        raise grid.refusal(f"{flag} needs a row for each resident; put that column in a --roster")
    return plan.with_rules(uses)


def with_headed_rules(tables: Sequence[Table], options: ReadOptions, periods: Roster) -> list[Plan]:
    """The plans of all the tables, the quotas first, with the roles that they imply together."""
    plans = [plan for _, plan in tables]
    people = [n for n, plan in enumerate(plans) if plan.row_role is ColumnRole.RESIDENT]
    people = [n for n in people if plans[n].table != "constraints"]
    typed = [
        (n, tables[n][0].at(use.index)) for n in people for use in plans[n].rule(ColumnRole.TYPE)
    ]
    offered = typed or [(n, column) for n in people for column in _spare(*tables[n])]
    quotas = tables[0][0]
    asked = {request[:2] for request in parse_requests(options)}
    plans = [_with_evidence(plan, (plan.table, ColumnRole.PERIOD) in asked) for plan in plans]
    if not plans[0].rule(ColumnRole.OPEN_TO):
        headed = (c for c in quotas.unread(plans[0]) if headers.has_entry(c.header, "rule_open_to"))
        if column := next((c for c in headed if _holders(offered, [*c.counts])), None):
            plans[0] = plans[0].with_rules([column.use(ColumnRole.OPEN_TO, By.HEADER)])
    if not typed and (named := _types_named([(quotas, plans[0]), *tables[1:]], options)):
        for n, column in _holders(offered, named) or _headed_as_types(offered)[:1]:
            plans[n] = plans[n].with_rules([column.use(ColumnRole.TYPE, By.OTHER_TABLES)])
    return [_with_warnings(t[0], plan, periods) for t, plan in zip(tables, plans, strict=True)]


def plan_type_quotas(sheet: Sheet, options: ReadOptions, hospitals: Roster) -> Table:
    overrides = locate(parse_requests(options), "type_quotas", sheet)
    for line in range(max(overrides.header_at, 0), min(len(sheet.lines), MOST_TITLE_ROWS)):
        grid = Grid(sheet, "type_quotas", line + 1, True, overrides)
        if filled(grid.header) > 2 and (uses := _type_quota_uses(grid, hospitals)):
            kinds = [use for use in uses if use.role is ColumnRole.TYPE]
            return grid, grid.plan("records", [u for u in uses if u not in kinds]).with_rules(kinds)
    raise InputError(
        f"{sheet.label}: head the columns 'hospital', 'type', 'lower' and 'upper', or say what "
        "each holds, as in --column type-quotas.upper=HEADER"
    )


def _type_quota_uses(grid: Grid, hospitals: Roster) -> list[ColumnUse]:
    """Nothing, unless there are hospitals, types and a quota."""
    free = list(grid.free)

    def take(role: ColumnRole, fitting: Iterable[Column]) -> list[ColumnUse]:
        taken = grid.asked(role) or [*fitting][:1]
        free[:] = [column for column in free if column not in taken]
        return [column.use(role, By.HEADER) for column in taken]

    def worded(*vocabularies: Sequence[str]) -> list[Column]:
        return [c for c in free if headers.mentions(c.header, *vocabularies)]

    quotas = take(ColumnRole.LOWER, (c for c in worded(headers.LOWER_WORDS) if c.is_numeric))
    limits = (*worded(headers.UPPER_WORDS), *worded(headers.SEAT_WORDS))
    quotas += take(ColumnRole.UPPER, (column for column in limits if column.is_numeric))
    asked = [grid.at(i) for i, role in grid.overrides.rules if role is ColumnRole.TYPE]
    headed = asked or [c for c in free if headers.has_entry(c.header, "rule_type")][:1]
    named = sorted((c for c in free if c not in headed), key=lambda c: -c.named_in(hospitals))
    names = take(ColumnRole.HOSPITAL, (column for column in named if column.named_in(hospitals)))
    kinds = headed or (free if len(free) == 1 else [])
    uses = [*names, *(column.use(ColumnRole.TYPE, By.HEADER) for column in kinds), *quotas]
    return uses if names and kinds and quotas else []


def _with_evidence(plan: Plan, is_period_asked: bool) -> Plan:
    """A column of periods that was found by its cells came to inference as if a flag named it."""
    found = [] if is_period_asked else plan.rule(ColumnRole.PERIOD)
    uses = (replace(use, evidence=By.CONTENT) if use in found else use for use in plan.rules)
    return replace(plan, rules=tuple(uses))


def _spare(grid: Grid, plan: Plan) -> list[Column]:
    """The filled columns that are unread, or only carried."""
    taken = {use.index for use in (*plan.used, *plan.rules)}
    return [column for column in grid.free if column.counts and column.index not in taken]


def _types_named(tables: Sequence[Table], options: ReadOptions) -> list[str]:
    named = [str(as_name(row[0])) for row in options.get("type_quota") or ()]
    for grid, plan in tables:
        uses = plan.rule(ColumnRole.TYPE) if plan.table == "type_quotas" else []
        for use in (*uses, *plan.rule(ColumnRole.OPEN_TO)):
            named += grid.at(use.index).counts
    return named


def _headed_as_types(offered: Sequence[tuple[int, Column]]) -> list[tuple[int, Column]]:
    return [(n, column) for n, column in offered if headers.has_entry(column.header, "rule_type")]


def _holders(offered: Sequence[tuple[int, Column]], cells: list[str]) -> list[tuple[int, Column]]:
    """The columns that have a type which those cells name. Numbers need a header that says so."""

    def own_types(column: Column) -> Roster:
        types = Roster("type")
        types.declare_as_written(folded(name) for cell in column.counts for name in types_in(cell))
        return types

    named = {name for cell in cells for name in types_in(cell)}
    # `Eligible: yes` has nothing to do with `Consent: yes`.
    found, missing = [], {name for name in named if parse_tick(name) is None}
    for n, column in _headed_as_types(offered):
        types = own_types(column)
        if held := {name for name in named if any(map(types.find, admitted(name, types)))}:
            found.append((n, column))
            missing -= held
    for n, column in offered:
        is_text = not column.is_numeric and (n, column) not in found
        if is_text and any(map(own_types(column).find, missing)):
            found.append((n, column))
    return found


def _with_warnings(grid: Grid, plan: Plan, periods: Roster) -> Plan:
    for column in grid.unread(plan):
        if problem := _unread_rule(grid, plan, column, periods):
            remedy = f"to go without, pass {grid.flag(ColumnRole.IGNORE, column)}"
            plan = plan.warning(f"{column.label} was not read; {problem}; {remedy}")
    return plan


def _unread_rule(grid: Grid, plan: Plan, column: Column, periods: Roster) -> str | None:
    """What someone may have wanted of a column that nothing reads."""

    def says(kind: str) -> bool:
        return headers.has_entry(column.header, kind)

    if all(is_blank(cell) or parse_tick(cell) is False for cell in column.counts):
        return None
    if plan.table == "quotas" and says("rule_open_to"):
        flags = f"{grid.flag(ColumnRole.OPEN_TO, column)} --column choices.type=HEADER"
        return f"if it lists the types of resident that may go there, pass {flags}"
    if plan.table == "quotas" and column.is_numeric and period_in(column.header, periods):
        return "a quota for one period takes a row of its own, and a column 'Period'"
    if plan.table not in ("choices", "roster") or plan.row_role is not ColumnRole.RESIDENT:
        return None
    if says("rule_several"):
        return "each row gets one place, so give each person a row, and use --period for several"
    if says("rule_partner") or says("rule_team"):
        return f"to keep those people together, pass {grid.flag(ColumnRole.TEAM, column)}"
    return None
