"""An instance's teams, exclusive sets and types as one table, which `save` writes."""

from collections.abc import Iterator

from hrlq_sat.formats.brackets import whole_or_text
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.support.errors import InputError, shown

TITLE = "instance rules"
HEADER = ("rule", "name", "resident", "hospital", "lower", "upper")
_FILLED = {
    "together": {"resident"},
    "exclusive": {"resident", "hospital"},
    "type": {"resident"},
    "type quota": {"hospital", "lower", "upper"},
}
"""The columns that each rule may fill, besides its name."""


def rule_rows(instance: Instance) -> Iterator[tuple[str | int, ...]]:
    for number, team in enumerate(instance.together, 1):
        yield from (("together", number, resident) for resident in team)
    for number, pairs in enumerate(instance.exclusive, 1):
        yield from (("exclusive", number, *pair) for pair in pairs)
    for kind, residents in instance.types.items():
        yield from (("type", kind, resident) for resident in sorted(residents) or [""])
    for name, hospital in instance.hospitals.items():
        for kind, quota in hospital.types.items():
            upper = "" if quota.upper is None else quota.upper
            yield "type quota", kind, "", name, quota.lower, upper


def read_rules(sheet: Sheet, draft: Draft) -> None:
    if sheet.lines[0] != HEADER:
        raise InputError(f"{sheet.place(sheet.rows[0])}: head the columns {', '.join(HEADER)}")
    named: dict[str, dict[str, list[tuple[dict[str, str], str]]]] = {rule: {} for rule in _FILLED}
    for row in sheet.rows[1:]:
        cells, place = {key: row.cell(i) for i, key in enumerate(HEADER)}, sheet.place(row)
        rule, name = cells.pop("rule").lower(), cells.pop("name")
        if rule not in _FILLED:
            draft.fault(place, f"unknown rule {shown(rule)}; use {', '.join(_FILLED)}")
        elif not name:
            draft.fault(place, "the name of the team, set or type is missing; fill it in")
        elif idle := [key for key, cell in cells.items() if cell and key not in _FILLED[rule]]:
            draft.fault(place, f"the rule {shown(rule)} takes no {idle[0]}; clear it")
        else:
            named[rule].setdefault(name, []).append((cells, place))
    for rows in named["together"].values():
        draft.keep_together([cells["resident"] for cells, _ in rows], rows[0][1])
    for rows in named["exclusive"].values():
        draft.exclude(((cells["resident"], cells["hospital"]) for cells, _ in rows), rows[0][1])
    kinds = draft.declare(draft.types, ((name, rows[0][1]) for name, rows in named["type"].items()))
    for kind, rows in zip(kinds, named["type"].values(), strict=True):
        draft.add_to_type(kind, [c["resident"] for c, _ in rows if c["resident"]], rows[0][1])
    for name, rows in named["type quota"].items():
        places: dict[str | None, str] = {}
        for cells, place in rows:
            hospital = draft.find(draft.hospitals, cells["hospital"], place)
            if hospital is not None and places.setdefault(hospital, place) != place:
                draft.fault(place, f"{shown(hospital)} has two quotas for {shown(name)}; keep one")
            lower, upper = (whole_or_text(cells[key]) if cells[key] else None for key in HEADER[4:])
            draft.set_type_quota(hospital, name, lower, upper, place)
