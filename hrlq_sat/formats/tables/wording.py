"""A plan in words: what it reads, and how it understands one row."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
from typing import assert_never

from hrlq_sat.formats.options import Values
from hrlq_sat.formats.tables.cells import plain_name
from hrlq_sat.formats.tables.grid import Grid, listing
from hrlq_sat.formats.tables.plan import LIST_ROLES, NUMBER_ROLES, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.names import counted, some
from hrlq_sat.support.errors import shown

MEANINGS: dict[Values, str] = {
    "ranks": "ranks (1 is best)",
    "scores": "scores (high is best)",
    "costs": "costs (low is best)",
}
_MOST_TIES = 5
_LONGEST_NAME = 60
_FACTS = {
    ColumnRole.RESIDENT: "residents",
    ColumnRole.HOSPITAL: "hospitals",
    ColumnRole.GROUP: "groups",
    ColumnRole.LOWER: "lower quotas",
    ColumnRole.UPPER: "upper quotas",
    ColumnRole.MAY_CLOSE: "leave to close",
    ColumnRole.RULE: "rules",
}
_RULES = {
    ColumnRole.PERIOD: "periods",
    ColumnRole.TEAM: "teams",
    ColumnRole.TYPE: "types",
    ColumnRole.OPEN_TO: "who is eligible",
}


def describe(grid: Grid, plan: Plan) -> str:
    """What `plan` reads, why, and what it leaves."""
    names = _in(plan.columns(plan.row_role))
    numbers = plan.columns(*NUMBER_ROLES)
    meaning = MEANINGS[plan.values or "ranks"]
    order = f"{meaning} {_in(numbers)}" if numbers else "in the rows' order"
    match plan.shape:
        case "wide":
            parts = ["wide layout", f"names {names}"]
            for role, uses in groupby(plan.columns(*LIST_ROLES), lambda use: use.role):
                parts.append(
                    f"{'lists' if role is ColumnRole.CHOICE else 'ties'} {_in(list(uses))}"
                )
        case "long":
            listed = _other_side(plan.row_role)
            parts = [
                "long layout",
                f"names {names}",
                f"{listed}s {_in(plan.columns(listed))}",
                order,
            ]
        case "matrix":
            ticks = plan.columns(ColumnRole.ACCEPTS)
            parts = [f"matrix of {f'ticks {_in(ticks)}' if ticks else order}"]
            parts.append(f"{plan.row_role}s {names}")
        case "master":
            parts = ["one master list for all hospitals", f"names {names}", order]
        case "records":
            parts = [
                f"{what} {_in(u)}" for role, what in _FACTS.items() if (u := plan.columns(role))
            ]
            if plan.column(ColumnRole.UPPER) and not plan.column(ColumnRole.LOWER):
                parts.append("no lower quotas")
        case unknown:
            assert_never(unknown)
    parts += [f"{what} {_in(u)}" for role, what in _RULES.items() if (u := plan.rule(role))]
    left = [] if grid.has_header else ["no header"]
    left += [f"skipped the title {shown(next(filter(None, cells)))}" for cells in grid.titles[:2]]
    if ignored := [u for u in plan.columns(ColumnRole.IGNORE) if grid.at(u.index).counts]:
        left.append(f"ignored {listing(ignored)}")
    return "; ".join([", ".join(parts), *left])


def gives(
    grid: Grid,
    plan: Plan,
    numbers: Mapping[str, Mapping[str, float]],
    values: Values,
    owner: str | None = None,
) -> str:
    """`113 residents; Ana: North, then East`, by default with the longest list."""
    count = len(set(grid.names(plan.columns(plan.row_role))) - {""})
    if owner is None:
        owner = max(numbers, key=lambda name: len(numbers[name]), default="")
    ties = ([*map(plain_name, tie)] for tie in ordered(numbers.get(owner, {}), values))
    example = said(plain_name(owner) or "every hospital", ties)
    return counted(count, plan.row_role) + (f"; {example}" if numbers else "")


def ordered(numbers: Mapping[str, float], values: Values) -> list[list[str]]:
    """Ties of names, best first."""
    names = sorted(numbers, key=numbers.__getitem__, reverse=values == "scores")
    return [list(tie) for _, tie in groupby(names, numbers.__getitem__)]


def said(owner: str, ranking: Iterable[Sequence[str]]) -> str:
    """`Ana: Robotics, then Optics or Ecology`."""
    ties = list(islice(ranking, _MOST_TIES + 1))
    texts = [some(list(map(brief, tie)), " or ").replace(" or and ", " or ") for tie in ties]
    more = ["..."] * (len(ties) > _MOST_TIES)
    return f"{brief(owner)}: {', then '.join(texts[:_MOST_TIES] + more) or 'nothing'}"


def examples(instance: Instance) -> list[str]:
    """One resident, one hospital and one group, as they were understood."""
    lines = [
        said(name, own)
        for name, own in islice(filter(lambda r: r[1], instance.residents.items()), 1)
    ]
    for name, h in islice(filter(lambda h: h[1].preferences, instance.hospitals.items()), 1):
        seats = f"takes {h.lower} to {h.upper}" + " or closes" * h.may_close
        lines.append(said(f"{brief(name)[:30]} ({seats})", h.preferences))
    for name, group in islice(instance.groups.items(), 1):
        members = some(list(map(brief, instance.members_of[name]))) or "no hospital"
        lines.append(f"{brief(name)}: {group.lower} to {group.upper} in all, at {members}")
    return lines


def brief(name: str) -> str:
    short = name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}..."
    return short if short.isprintable() else repr(short)


def _in(uses: Sequence[ColumnUse]) -> str:
    return f"in {listing(uses)} ({uses[0].evidence})" if uses else "in no column"


def _other_side(role: ColumnRole) -> ColumnRole:
    return ColumnRole.HOSPITAL if role is ColumnRole.RESIDENT else ColumnRole.RESIDENT
