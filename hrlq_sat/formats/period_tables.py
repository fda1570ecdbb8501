"""Read a matching from a table with a row for each person and a column for each period."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, flag_with, folded
from hrlq_sat.model.periods import Parts, in_period
from hrlq_sat.results.changes import ChangeKind
from hrlq_sat.results.timetable import said_of, titled
from hrlq_sat.support.errors import InputError, shown

if TYPE_CHECKING:
    from hrlq_sat.formats.sheets import SheetRow

NOWHERE = ("", "-", "na", "n/a", "none", "null", "unplaced", "unmatched", "unassigned")
ROWS_SEARCHED_FOR_A_HEADER = 10


def is_ours(title: str, cell: str) -> bool:
    """Whether a header is this one of ours, which is numbered if the user's words took it."""
    return bool(re.fullmatch(rf"(?i){re.escape(title)}( [0-9]+)?", cell))


def change_columns(header: "SheetRow") -> list[int]:
    """There are several if a carried column has the same title."""
    return [column for column, cell in enumerate(header.cells) if is_ours("change", cell)]


class _Side:
    """The people or the activities, and the names of their parts."""

    def __init__(self, role: str, parts: Parts, names: Mapping[str, object]) -> None:
        self.by_whole, self.roster = parts.by_whole(names), Roster(role)
        self.roster.declare_as_written(self.by_whole)

    def part(self, whole: str, period: str) -> str | None:
        return self.by_whole.get(whole, {}).get(period)


class PeriodTable:
    """Its faults go to `draft`."""

    def __init__(self, instance: Instance, draft: Draft, names_may_have_left: bool) -> None:
        self._instance, self._origin, self._draft = instance, instance.origin, draft
        self._names_may_have_left = names_may_have_left
        self.left: list[str] = []
        """The residents whom it marks as having left."""

    def read(self, rows: "Sequence[SheetRow]") -> list[tuple[str, str | None, str]] | None:
        """Each resident with a hospital or None, and the row. None if it is no such table."""
        top = rows[:ROWS_SEARCHED_FOR_A_HEADER]
        if top:
            self._refuse_other_periods(top[0])
        if any(self._origin.resident_parts.period(row.cell(0)) for row in top):
            return None  # A row for each resident, whose rank may look like a period's name.
        header = max(top, key=lambda row: len(self._columns(row)), default=None)
        if header is None or not (columns := self._columns(header)):
            return None
        origin, body = self._origin, rows[top.index(header) + 1 :]
        people = _Side("resident", origin.resident_parts, self._instance.residents)
        activities = _Side("hospital", origin.hospital_parts, self._instance.hospitals)
        who = _people_column(body, people.roster, [*columns.values()], len(header.cells))
        changes = change_columns(header)
        # Rosters have a person once for each period, with the same day each time.
        entries: dict[tuple[str, str | None], str] = {}
        for row in body:
            place, cells = f"row {row.number}", {p: row.cell(c) for p, c in columns.items()}
            if not row.cell(who) and not any(cells.values()):
                continue
            marks = {mark for c in changes for mark in row.cell(c).lower().split("; ")}
            for period, cell in cells.items():
                is_blank = cell.lower() in NOWHERE and activities.roster.find(cell) is None
                if is_blank and marks & {ChangeKind.LEFT, said_of(period, ChangeKind.LEFT).lower()}:
                    known = self._known(people, row.cell(who)) or row.cell(who)
                    self.left.append(people.part(known, period) or in_period(known, period))
                elif resident := self._part(people, row.cell(who), period, place, is_blank):
                    hospital = None if is_blank else self._part(activities, cell, period, place)
                    entries.setdefault((resident, hospital), place)
                elif self._known(people, row.cell(who)) is None:
                    break  # One fault is enough for the row.
        return [(resident, hospital, place) for (resident, hospital), place in entries.items()]

    def _columns(self, row: "SheetRow") -> dict[str, int]:
        """Each period's column, if the row is a header."""
        titles = [*map(folded, row.cells)]
        columns = {p: titles.index(folded(p)) for p in self._origin.periods if folded(p) in titles}
        # A period with the name of the people's own column comes second, with a number.
        return {p: column or int(is_ours(p, row.cell(1))) for p, column in columns.items()}

    def _refuse_other_periods(self, header: "SheetRow") -> None:
        """An earlier matching may have had more periods, but one with none in common is no use."""
        cells, known = header.cells, set(map(folded, self._origin.periods))
        stated = [cell for cell in cells[1:] if cell and titled("rank", cell) in cells]
        others = [period for period in stated if folded(period) not in known]
        if others and cells[1] in stated and (others == stated or not self._names_may_have_left):
            flags = " ".join(flag_with("--period", period) for period in stated)
            problem = f"it has a period {shown(others[0])}, which the instance lacks"
            raise InputError(f"{problem}; pass {flags}")

    def _known(self, side: _Side, cell: str) -> str | None:
        return side.roster.find(cell) or side.roster.find(self._origin.renamed.get(cell))

    def _part(
        self, side: _Side, cell: str, period: str, place: str, may_be_absent: bool = False
    ) -> str | None:
        """None for a fault, and for a period that a person takes no part in."""
        if (whole := self._known(side, cell)) is not None:
            return side.part(whole, period) or (None if may_be_absent else in_period(whole, period))
        if self._origin.hospital_parts.period(cell):
            return cell
        if cell and self._names_may_have_left:
            return in_period(cell, period)
        return self._draft.find(side.roster, cell, place)


def _people_column(
    rows: "Sequence[SheetRow]", people: Roster, periods: list[int], width: int
) -> int:
    """The one before the periods, as we write it, or else the one that names the most people."""
    named = {
        column: len({people.find(row.cell(column)) for row in rows} - {None})
        for column in range(width)
        if column not in periods
    }
    before = min(periods) - 1
    return before if named.get(before) else max(named, key=named.__getitem__, default=width)
