"""Plan the groups: in columns of the quotas, or in a table of their own."""

from collections.abc import Container, Iterator, Sequence
from functools import partial

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import LOWER_WORDS, NAME_WORDS, mentions, says_only, words
from hrlq_sat.formats.options import ReadOptions
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.cells import split_list
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference import limits
from hrlq_sat.formats.tables.inference.evidence import Candidate
from hrlq_sat.formats.tables.inference.limits import COUNTING_WORDS, LIMIT_WORDS, LOAD_WORDS
from hrlq_sat.formats.tables.inference.naming import besides, name_columns
from hrlq_sat.formats.tables.overrides import parse_requests
from hrlq_sat.formats.tables.plan import GROUPS_HEADER, By, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.names import Roster

NEUTRAL_WORDS = headers.vocabulary("neutral")
_LIMIT_WORDS = LIMIT_WORDS + LOAD_WORDS
_NO_SUBJECT = frozenset(COUNTING_WORDS + headers.FILLER_WORDS + headers.NAME_WORDS)


def plan_groups(
    sheet: Sheet, options: ReadOptions, hospitals: Roster, quotas: Container[str]
) -> tuple[Grid, Plan]:
    return limits.planned(partial(_search, sheet, hospitals, quotas), options, sheet, "groups")


def with_memberships(grid: Grid, plan: Plan, groups_plan: Plan, groups: Roster) -> Plan:
    """The plan of the quotas, with the columns that name each hospital's groups."""
    if plan.column(ColumnRole.GROUP):
        return plan
    called = {w for use in groups_plan.columns(ColumnRole.GROUP) for w in words(use.header)}
    called -= {*headers.NAME_WORDS, *headers.FILLER_WORDS}
    lacks_members = groups_plan.column(ColumnRole.HOSPITAL) is None
    texts = [column for column in grid.unread(plan) if not mentions(column.header, LIMIT_WORDS)]

    def names_groups(column: Column) -> bool:
        share = column.share(lambda cell: groups.find(split_list(cell, groups)[0]))
        is_needed = lacks_members and column in texts and says_only(column.header, called)
        is_headed = mentions(column.header, called) and (share > 0 or is_needed)
        return is_headed or (share >= 0.5 and not column.is_numeric)

    found = list(filter(names_groups, grid.unread(plan)))
    if not found and lacks_members and groups.places:
        flag = grid.flag(ColumnRole.GROUP, texts[0]) if texts else "--column quotas.group=HEADER"
        return plan.asking(
            "no column names each hospital's group as the groups do, and the groups list no "
            f"hospitals; add either column, or pass {flag}"
        )
    return plan.with_uses(column.use(ColumnRole.GROUP, By.OTHER_TABLES) for column in found)


def in_columns(
    grid: Grid, free: Sequence[Column], names: list[ColumnUse], flagged: Sequence[ColumnUse]
) -> list[Plan]:
    """`Supervisor` and `Supervisor capacity` are a group, because they share their subject."""
    asked = grid.asked(ColumnRole.GROUP)
    asked += [grid.at(use.index) for use in flagged if use.role is ColumnRole.GROUP]
    given = [use for use in flagged if use.role in (ColumnRole.LOWER, ColumnRole.UPPER)]
    pool = [c for c in [*free, *grid.asked(ColumnRole.UPPER)] if _is_limit(c) and _subject(c)]
    owners = [c for c in free if c.counts and not mentions(c.header, _LIMIT_WORDS)]
    owners.sort(key=lambda column: (column.is_numeric, mentions(column.header, ("email", "mail"))))
    plans = []
    for owner in dict.fromkeys([*asked, *owners]):
        about = _subject(owner).difference(*map(_subject, names))
        mine = [column for column in besides(pool, owner) if _subject(column) == about]
        uses = [column.use(_role(column), By.HEADER) for column in mine]
        if given and (owner in asked or (not asked and about & _subject(flagged[0]))):
            uses, given = [u for u in uses if all(u.role is not g.role for g in given)] + given, []
        elif owner not in asked and _are_own_quotas(grid, free, owner, mine, about):
            continue
        roles = [use.role for use in uses]
        if ColumnRole.UPPER in roles and len(set(roles)) == len(roles):
            named = owner.use(ColumnRole.GROUP, By.FLAG if owner in asked else By.HEADER)
            plans.append(_with_doubt(grid, Plan("groups", "records", (named, *uses, *names))))
            pool = besides(pool, *uses)
        elif owner in asked:
            raise grid.refusal(
                f"cannot tell the upper quota of each group in {owner.label}; give --groups FILE, "
                "or name a column of this table with --column groups.upper=HEADER"
            )
    if given:
        raise grid.refusal(
            f"{listing(given)} needs each hospital's group; "
            "name its column with --column quotas.group=HEADER"
        )
    return plans


def unread_limit(grid: Grid, plan: Plan, column: Column) -> str:
    """A warning, if this unread column of the quotas looks like a group's limit."""
    if not _is_limit(column):
        return ""
    shared = (c for c in grid.unread(plan) if not c.is_numeric and grid.repeats([c]))
    owner = next((text for text in shared if _follows(grid, column, text)), None)
    confirm = f"confirm it with {grid.flag(ColumnRole.IGNORE, column)}"
    if owner is not None and _role(column) is ColumnRole.UPPER:
        limit = grid.flag(ColumnRole.UPPER, column, table="groups")
        other = f"if it limits the residents of each {owner.label}, pass"
        other += f" {grid.flag(ColumnRole.GROUP, owner)} {limit}"
        return f"{column.label} was not read; {other}, or else {confirm}"
    if mentions(column.header, headers.GROUP_WORDS) and not plan.column(ColumnRole.GROUP):
        return f"{column.label} was not read, as no column says whose it is; add one, or {confirm}"
    return ""


def _search(
    sheet: Sheet, hospitals: Roster, quotas: Container[str], options: ReadOptions
) -> Iterator[Candidate]:
    grid = limits.cut_limits(sheet, "groups", parse_requests(options))
    texts, is_named = limits.could_be_names(grid), bool(grid.asked(ColumnRole.GROUP))
    holding = (c for c in texts[not (is_named or grid.has_header) :] if c.holds_names(hospitals))
    members = grid.asked(ColumnRole.HOSPITAL) or list(filter(_could_list_members, holding))
    if grid.header == GROUPS_HEADER and not members:
        members = [grid.at(len(GROUPS_HEADER) - 1)]  # As `save` writes groups that are all empty.
    if not besides(texts, *members) and not is_named:
        members = members[1:]  # The groups are named like hospitals.
    names = name_columns(grid, besides(texts, *members), ColumnRole.GROUP, [quotas])
    uses = [*names, *(column.use(ColumnRole.HOSPITAL, By.OTHER_TABLES) for column in members)]
    return limits.candidates(grid, besides(grid.free, *uses), uses, ())


def _could_list_members(column: Column) -> bool:
    if mentions(column.header, ("group",)) and says_only(column.header, ("group",), NAME_WORDS):
        return False
    return not column.is_numeric or mentions(column.header, headers.HOSPITAL_WORDS, ("member",))


def _with_doubt(grid: Grid, plan: Plan) -> Plan:
    """A load may be what someone has already, and a room need not be shared at one time."""
    owner, limit = plan.uses[0], plan.columns(ColumnRole.UPPER)[0]
    is_staff = mentions(owner.header, headers.GROUP_WORDS)
    is_load = mentions(limit.header, LOAD_WORDS)
    if By.FLAG in (owner.evidence, limit.evidence) or (is_staff and not is_load):
        return plan
    return plan.warning(
        f"read {limit.label} as a limit on all the hospitals of each {owner.label} together; if it "
        f"is none, pass {grid.flag(ColumnRole.IGNORE, *plan.columns(ColumnRole.LOWER), limit)}, "
        f"or confirm it with {grid.flag(ColumnRole.GROUP, owner)}"
    )


def _are_own_quotas(
    grid: Grid, free: Sequence[Column], owner: Column, mine: list[Column], about: set[str]
) -> bool:
    """`Group` and `Group size` may be a hospital's code and its own quota."""
    others = (c for c in besides(free, owner, *mine) if mentions(c.header, LIMIT_WORDS))
    is_only = not any(c.is_numeric and _role(c) is ColumnRole.UPPER for c in others)
    if is_only and not grid.asked(ColumnRole.UPPER) and not grid.repeats([owner]):
        return True
    is_shared = all(_follows(grid, column, owner) for column in mine)
    return about <= set(NEUTRAL_WORDS) and (is_only or not is_shared)


def _subject(column: Column | ColumnUse) -> set[str]:
    return set(filter(str.isalpha, words(column.header))) - _NO_SUBJECT


def _is_limit(column: Column) -> bool:
    return column.is_numeric and mentions(column.header, _LIMIT_WORDS)


def _role(column: Column) -> ColumnRole:
    return ColumnRole.LOWER if mentions(column.header, LOWER_WORDS) else ColumnRole.UPPER


def _follows(grid: Grid, column: Column, owner: Column) -> bool:
    """Whether rows with the same `owner` never have different cells in `column`."""
    pairs = set(filter(all, zip(grid.cells(owner.index), grid.cells(column.index), strict=True)))
    return len(pairs) == len(dict(pairs))
