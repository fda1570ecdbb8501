"""Text that is only carried: the columns of `--carry`, and the tables that `save` writes."""

from collections.abc import Sequence

from hrlq_sat.formats.sheets import Sheet, cell_at
from hrlq_sat.formats.tables.cells import plain_name
from hrlq_sat.formats.tables.grid import Column, Grid
from hrlq_sat.formats.tables.overrides import columns_headed, no_such_header
from hrlq_sat.formats.tables.plan import ColumnRole, Plan
from hrlq_sat.formats.tables.reading.checks import refuse_error_values, roster_of
from hrlq_sat.formats.tables.reading.records import row_periods
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster


def carried_columns(grid: Grid, wanted: Sequence[str]) -> list[Column]:
    return [
        grid.at(index) for header in wanted for index in columns_headed(str(header), grid.header)
    ]


def read_carried(planned: Sequence[tuple[Grid, Plan]], wanted: Sequence[str], draft: Draft) -> None:
    """Keep each wanted column of each table that has it. A later table or answer prevails."""
    for header in wanted:
        if not any(carried_columns(grid, [header]) for grid, _ in planned):
            known = [tuple(cell for grid, _ in planned for cell in grid.header)]
            draft.fault(
                "--carry",
                f"in the choices, roster and quotas, {no_such_header(str(header), known)}",
            )
    for grid, plan in planned:
        columns = carried_columns(grid, wanted)
        refuse_error_values(grid, plan, [c.use(ColumnRole.IGNORE, "") for c in columns], draft)
        roster = roster_of(plan.row_role, draft)
        names = (
            [roster.find(plain_name(n)) for n in grid.names(plan.columns(plan.row_role))]
            if columns
            else []
        )
        for column in columns:
            if plan.table == "quotas" and plan.rule(ColumnRole.PERIOD):
                _read_by_period(grid, plan, column, names, draft)
                continue
            texts: dict[str | None, dict[str, None]] = {}
            for name, text in zip(names, grid.cells(column.index), strict=True):
                if plan.shape != "long":  # There a resident has several rows, and all count.
                    texts.pop(name, None)
                if text:
                    texts.setdefault(name, {})[text] = None
            for name, distinct in texts.items():
                draft.set_detail(roster, name, column.header, "; ".join(distinct))


def _read_by_period(
    grid: Grid, plan: Plan, column: Column, hospitals: Sequence[str | None], draft: Draft
) -> None:
    for row, (hospital, text) in enumerate(zip(hospitals, grid.cells(column.index), strict=True)):
        for period in row_periods(grid, plan, row, draft):
            if period is None:
                draft.set_detail(draft.hospitals, hospital, column.header, text)
            elif text and hospital is not None:
                draft.period_details.setdefault((hospital, period), {})[column.header] = text


def read_details(sheet: Sheet, roster: Roster, draft: Draft) -> None:
    """A header, and a row for each name: the name first, and then its details."""
    for row in sheet.rows[1:]:
        name = draft.find(roster, row.cells[0], sheet.place(row))
        for index, text in enumerate(row.cells[1:], 1):
            if header := cell_at(sheet.lines[0], index):
                draft.set_detail(roster, name, header, text)
            elif text:
                draft.fault(sheet.place(row), f"column {index + 1} has no header; give it one")
