"""Read the columns that make rules, and the table of quotas by type."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hrlq_sat.formats import headers
from hrlq_sat.formats.brackets import whole_or_text
from hrlq_sat.formats.tables.cells import is_blank, parse_tick, plain_name, split_list
from hrlq_sat.formats.tables.grid import Grid, name_in
from hrlq_sat.formats.tables.plan import ColumnRole, ColumnUse, Plan
from hrlq_sat.formats.tables.reading.checks import warn
from hrlq_sat.formats.tables.reading.records import row_periods
from hrlq_sat.formats.tables.type_cells import admitted, types_in
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import folded, some
from hrlq_sat.model.periods import NO_PERIOD, in_period
from hrlq_sat.support.errors import shown

_Answer = tuple[Grid, ColumnUse, str, str]
"""A table, a column, its cell and the place."""


def read_types(tables: Sequence[tuple[Grid, Plan]], draft: Draft) -> None:
    titles: dict[str, str] = {}
    for resident, (_, use, cell, place) in _answers(tables, ColumnRole.TYPE, draft):
        draft.give_types(resident, kinds := types_in(cell), place)
        # A letter cannot call a type just `7`.
        if len(use.header.split()) == 1:
            titles |= {kind: f"{use.header} {kind}" for kind in kinds if kind.isdigit()}
    draft.origin = replace(draft.origin, type_titles=titles)


def read_teams(tables: Sequence[tuple[Grid, Plan]], draft: Draft) -> None:
    """A column has a label for each team, or else names whom each resident wants to be with."""
    labelled: dict[str, _Answer] = {}
    has_names: dict[tuple[Grid, int], bool] = {}
    for resident, answer in _answers(tables, ColumnRole.TEAM, draft):
        grid, use, cell, place = answer
        if (grid, use.index) not in has_names:
            has_names[grid, use.index] = _names_residents(grid, use, draft)
        is_label = cell.isdigit() or len(cell) == 1 or draft.residents.find(cell)
        tick = None if is_label else parse_tick(cell)
        if tick:
            draft.fault(place, f"{shown(cell)} is no team; give its name, or a teammate's")
        elif tick is None and has_names[grid, use.index]:
            for name in (resident, *split_list(plain_name(cell), draft.residents)):
                draft.join_team(draft.find(draft.residents, name, place), f"\0{place}")
        elif tick is None:
            draft.join_team(resident, plain_name(cell))
            labelled[folded(plain_name(cell))] = answer
    alone = [own for label, own in labelled.items() if len({*draft.teams_by_label[label]}) == 1]
    if alone and not draft.residents.withdrawn:
        labels = some([shown(cell) for _, _, cell, _ in alone])
        warn(alone[0][0], f"only one resident is in the team {labels}; check the spelling")


def read_open_to(grid: Grid, plan: Plan, draft: Draft) -> None:
    """Call it once the types are known."""
    names = grid.names(plan.columns(ColumnRole.HOSPITAL)) if plan.rule(ColumnRole.OPEN_TO) else []
    for row, (name, cells) in enumerate(zip(names, grid.body, strict=False)):
        kinds = admitted(name_in(cells, plan.rule(ColumnRole.OPEN_TO)), draft.types)
        hospital = draft.hospitals.find(plain_name(name))
        if hospital is not None and hospital in draft.hospitals.places:
            for period in row_periods(grid, plan, row, draft):
                if period is not None:
                    draft.period_open_to[hospital, period] = (kinds, grid.place(row))
                elif kinds:
                    draft.open_to[hospital] = (kinds, grid.place(row))


def read_type_quotas(grid: Grid, plan: Plan, draft: Draft) -> None:
    places: dict[tuple[str, str], str] = {}
    for row, cells in enumerate(grid.body):
        name, place = plain_name(name_in(cells, plan.columns(ColumnRole.HOSPITAL))), grid.place(row)
        kind = plain_name(name_in(cells, plan.rule(ColumnRole.TYPE)))
        quotas = [name_in(cells, plan.columns(r)) for r in (ColumnRole.LOWER, ColumnRole.UPPER)]
        lower, upper = (None if is_blank(cell) else whole_or_text(cell) for cell in quotas)
        for period in row_periods(grid, plan, row, draft):
            hospital = in_period(draft.hospitals.find(name) or name, period or NO_PERIOD)
            if (earlier := places.setdefault((hospital, folded(kind)), place)) != place:
                problem = f"{shown(hospital)} has two quotas for {shown(kind)} (also {earlier})"
                draft.fault(place, f"{problem}; keep one")
            draft.own_type_quotas.append((hospital, kind, lower, upper, place))
    # One period's quota prevails over the activity's, whichever row is first.
    draft.own_type_quotas.sort(key=lambda quota: quota[0] not in draft.hospitals.places)


def _answers(
    tables: Sequence[tuple[Grid, Plan]], role: ColumnRole, draft: Draft
) -> Iterator[tuple[str, _Answer]]:
    """Each resident's filled cells, in the order of the rows. The last answer counts."""
    answers: dict[tuple[str, str, str], list[_Answer]] = {}
    for grid, plan in tables:
        uses = plan.rule(role) if plan.row_role is ColumnRole.RESIDENT else []
        names = grid.names(plan.columns(ColumnRole.RESIDENT)) if uses else []
        for row, (name, cells) in enumerate(zip(names, grid.body, strict=False)):
            resident = draft.residents.find(plain_name(name))
            for use in uses if resident is not None and resident in draft.residents.places else ():
                key = (str(resident), plan.table, use.header or use.label)
                if plan.shape != "long" and not plan.rule(ColumnRole.PERIOD):
                    answers.pop(key, None)
                if not is_blank(cell := name_in(cells, [use])):
                    answers.setdefault(key, []).append((grid, use, cell, grid.place(row)))
    return ((key[0], answer) for key, own in answers.items() for answer in own)


def _names_residents(grid: Grid, use: ColumnUse, draft: Draft) -> bool:
    """Numbered teams look like numbered residents, and so only a header can tell."""
    column = grid.at(use.index)
    is_headed = headers.has_entry(use.header, "rule_partner")
    return (is_headed or not column.is_numeric) and column.holds_names(draft.residents)
