"""`--column TABLE.ROLE=HEADER`: what the user says that a column holds."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from hrlq_sat.formats.options import ReadOptions
from hrlq_sat.formats.sheets import Cells, Sheet
from hrlq_sat.formats.tables.plan import RULE_ROLES, ColumnRole, TableName
from hrlq_sat.model.intake.names import folded
from hrlq_sat.support.errors import InputError, shown

MOST_TITLE_ROWS = 20
_MOST_HEADERS_SHOWN = 12
_LIST_ROLES = "resident hospital choice accepts rank score cost team type ignore"
ROLES: dict[TableName, list[str]] = {
    "choices": _LIST_ROLES.replace("type", "type period").split(),
    "rankings": _LIST_ROLES.split(),
    "quotas": ["hospital", "lower", "upper", "may-close", "group", "period", "open-to", "ignore"],
    "constraints": ["resident", "hospital", "ignore"],
    "groups": ["group", "hospital", "lower", "upper", "ignore"],
    "roster": ["resident", "team", "type", "ignore"],
    "type_quotas": ["hospital", "type", "lower", "upper", "period", "ignore"],
}
_TABLE_NAMES = ", ".join(ROLES).replace("_", "-")
_ONCE = (
    ColumnRole.LOWER,
    ColumnRole.UPPER,
    ColumnRole.MAY_CLOSE,
    ColumnRole.PERIOD,
    ColumnRole.OPEN_TO,
)


class ColumnRequest(NamedTuple):
    table: TableName
    role: ColumnRole
    header: str


class Overrides(NamedTuple):
    """The requests for one table, once their columns are found."""

    roles: Sequence[tuple[int, ColumnRole]] = ()
    """Column indices, in the order of the flags."""
    header_at: int = -1
    """The last line in which a header was found: the body starts below it."""
    rules: Sequence[tuple[int, ColumnRole]] = ()
    """Those of the `RULE_ROLES`. In `roles` they are ignored, so that inference leaves them be."""


def parse_requests(options: ReadOptions) -> list[ColumnRequest]:
    """`columns`, with `name_column` and `choice_columns` in the same terms."""
    requests, problems = [], []
    if (name := options.get("name_column")) is not None:
        requests.append(ColumnRequest("choices", ColumnRole.RESIDENT, name))
    for header in options.get("choice_columns") or ():
        requests.append(ColumnRequest("choices", ColumnRole.CHOICE, str(header)))
    for text in map(str, options.get("columns") or ()):
        form = re.fullmatch(r"(?s)\s*([\w-]+)\.([\w-]+)\s*=\s*(\S.*)", text)
        if form is None:
            problems.append(
                f"--column {shown(text)}: write TABLE.ROLE=HEADER, as in quotas.upper=Places"
            )
            continue
        table, role = (
            cast(TableName, form[1].lower().replace("-", "_")),
            form[2].lower().replace("_", "-"),
        )
        if table not in ROLES:
            problems.append(f"--column {shown(text)}: unknown table; use {_TABLE_NAMES}")
        elif role not in ROLES[table]:
            problems.append(
                f"--column {shown(text)}: the {table} have the roles {', '.join(ROLES[table])}"
            )
        else:
            requests.append(ColumnRequest(table, ColumnRole(role), form[3].strip()))
    if problems:
        raise InputError(problems)
    return list(dict.fromkeys(requests))


def locate(requests: Iterable[ColumnRequest], table: TableName, sheet: Sheet) -> Overrides:
    """Find in `sheet` the columns that were asked for `table`."""
    own = [request for request in requests if request.table == table]
    top = sheet.lines[:MOST_TITLE_ROWS] if own else []
    texts = [request.header for request in own if not _position(request.header)]
    # A title may repeat a header, so prefer the line that has the most of them, and is a row.
    merits = [(sum(bool(columns_headed(t, cells)) for t in texts), len(cells) > 1) for cells in top]
    order = sorted(range(len(top)), key=merits.__getitem__, reverse=True)
    roles: dict[int, ColumnRole] = {}
    header_at = -1
    for request in own:
        flag = f"{sheet.label}: --column {table}.{request.role}"
        if position := _position(request.header):
            indices = [position - 1]
            if all(len(cells) < position for cells in sheet.lines):
                raise InputError(f"{flag}: there is no column {position}; count from #1")
        else:
            line = next((i for i in order if columns_headed(request.header, top[i])), None)
            if line is None:
                raise InputError(f"{flag}: {no_such_header(request.header, top)}")
            indices, header_at = columns_headed(request.header, top[line]), max(header_at, line)
        for index in indices:
            if roles.setdefault(index, request.role) is not request.role:
                raise InputError(f"{flag}: column {index + 1} has another role too; keep one")
        if request.role in _ONCE and list(roles.values()).count(request.role) > 1:
            raise InputError(f"{flag}: only one column can have this role; name it as #1, #2...")
    rules = [(index, role) for index, role in roles.items() if role in RULE_ROLES]
    roles |= {index: ColumnRole.IGNORE for index, _ in rules}
    return Overrides(list(roles.items()), header_at, rules)


def about_other_files(
    requests: Iterable[ColumnRequest], table: TableName, sheet: Sheet, files: Sequence[Sheet]
) -> set[ColumnRequest]:
    """Those that name a header which `sheet` lacks, and another of the table's `files` has."""

    def has(file: Sheet, header: str) -> bool:
        return any(columns_headed(header, cells) for cells in file.lines[:MOST_TITLE_ROWS])

    own = (r for r in requests if r.table == table and files[1:] and not has(sheet, r.header))
    return {request for request in own if any(has(file, request.header) for file in files)}


def columns_headed(header: str, cells: Cells) -> list[int]:
    """Those with this header, or else those of the grid that has this question."""
    wanted, written = folded(header), list(map(folded, cells))
    exact = [index for index, cell in enumerate(written) if cell == wanted]
    starts = (f"{wanted} [", f"{wanted} - ")
    return exact or [index for index, cell in enumerate(written) if cell.startswith(starts)]


def no_such_header(header: str, top: Sequence[Cells]) -> str:
    widest = [shown(cell) for cell in max(top, key=len, default=()) if cell]
    known = ", ".join(widest[:_MOST_HEADERS_SHOWN]) + "..." * (len(widest) > _MOST_HEADERS_SHOWN)
    return f"no column is headed {shown(header)}; the headers are {known or 'none'}"


def _position(header: str) -> int | None:
    found = re.fullmatch(r"#([0-9]{1,7})", header)
    return int(found[1]) if found else None
