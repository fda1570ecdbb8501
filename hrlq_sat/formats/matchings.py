"""Read a matching from JSON, or from a table of residents and hospitals."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from hrlq_sat.formats.json_format import parse_json
from hrlq_sat.formats.period_tables import (
    NOWHERE,
    ROWS_SEARCHED_FOR_A_HEADER,
    PeriodTable,
    change_columns,
    is_ours,
)
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Renames, Roster, as_name
from hrlq_sat.model.intake.validation import check_version
from hrlq_sat.results.changes import ChangeKind
from hrlq_sat.results.given import Given
from hrlq_sat.results.result import RESULT_FORMAT_VERSION
from hrlq_sat.support.errors import InputError, shown

if TYPE_CHECKING:
    from hrlq_sat.formats.sheets import Sheet, SheetRow

_Entry = tuple[object, object, str]
"""A resident, a hospital or None, and the place in the file."""
_Columns = tuple[int, int]
"""Of the residents, and of the hospitals."""
_FIRST_TWO = (0, 1)
_RANK_COLUMN = 2


class MatchingReader:
    """Gives each resident that a file names its hospital or None, as the instance spells them."""

    def __init__(self, instance: Instance, *, names_may_have_left: bool = False) -> None:
        self._instance, self._names_may_have_left = instance, names_may_have_left
        self._draft, self._renamed = Draft(), Renames(instance.origin.renamed)
        self._renamed.periods = instance.origin.periods
        self.left: list[str] = []
        """Those whom the file marks as having left, as it spells them. They get no entry."""
        self._draft.residents.declare_as_written(instance.residents)
        self._draft.hospitals.declare_as_written(instance.hospitals)

    def read_json(self, text: str) -> dict[str, str | None]:
        """A bare object from resident to hospital, or anything with one under "matching"."""
        data, problems = parse_json(text)
        residents = self._instance.residents
        if isinstance(data, dict) and "matching" in data:
            is_resident = "matching" in residents and data.keys() <= residents.keys()
            if isinstance(data["matching"], dict) or not is_resident:
                check_version(data, RESULT_FORMAT_VERSION)
                self.left, data = _leavers_in(data.get("changes")), data["matching"]
                if data is None:
                    raise InputError("this result has no matching; give one that has")
        if not isinstance(data, dict):
            raise InputError(
                f"a matching is an object from resident to hospital, not {shown(data)}"
            )
        if isinstance(data.get("residents"), dict):
            raise InputError("this is an instance, not a matching; give the matching")
        self._draft.problems += problems
        return self._checked((r, h, f"resident {shown(r)}") for r, h in data.items())

    def read_table(self, sheet: "Sheet") -> dict[str, str | None]:
        by_period = PeriodTable(self._instance, self._draft, self._names_may_have_left)
        if (entries := by_period.read(sheet.rows)) is not None:
            self.left += by_period.left
            return self._checked(entries)
        start, columns = self._layout(sheet.rows)
        changes, staying = change_columns(sheet.rows[start - 1]) if start else [], []
        for row in sheet.rows[start:]:
            who, where = map(row.cell, columns)
            if not where and ChangeKind.LEFT in (row.cell(column).lower() for column in changes):
                self.left.append(who)
            else:
                staying.append(row)
        return self._checked(self._entries(staying, columns))

    def leavers_in_the_instance(self, named: Container[str]) -> list[str]:
        """Those in `left` whom the instance still has, unless they are `named` too."""
        found = (self._known(self._draft.residents, name) for name in self.left)
        return [name for name in dict.fromkeys(found) if name is not None and name not in named]

    def read_mapping(self, matching: Mapping[str, str | None]) -> dict[str, str | None]:
        return self._checked((r, h, "") for r, h in matching.items())

    def _checked(self, entries: Iterable[_Entry]) -> dict[str, str | None]:
        draft = self._draft
        matching, places = dict[str, str | None](), dict[str, str]()
        for who, where, place in entries:
            resident = self._name(draft.residents, who, place)
            hospital = None if where in (None, "") else self._name(draft.hospitals, where, place)
            if resident in places:
                also = places[resident]
                draft.fault(place, f"{shown(resident)} appears twice (also {also}); keep one")
            elif resident is not None:
                places[resident], matching[resident] = place, hospital
        if draft.problems:
            raise InputError(draft.problems)
        return matching

    def _name(self, roster: Roster, value: object, place: str) -> str | None:
        if name := self._known(roster, value) or (self._names_may_have_left and as_name(value)):
            return name
        return self._draft.find(roster, value, place)

    def _known(self, roster: Roster, value: object) -> str | None:
        """A file may be older than a `--rename`."""
        return roster.find(value) or roster.find(self._renamed.exactly(as_name(value) or ""))

    def _entries(
        self, rows: "Sequence[SheetRow]", columns: _Columns
    ) -> Iterator[tuple[str, str | None, str]]:
        for row in rows:
            resident, hospital = map(row.cell, columns)
            nowhere = hospital.lower() in NOWHERE and self._draft.hospitals.find(hospital) is None
            yield resident, None if nowhere else hospital, f"row {row.number}"

    def _layout(self, rows: "Sequence[SheetRow]") -> tuple[int, _Columns]:
        """The first row of data, and the columns to read."""
        start = 0
        for index, row in enumerate(rows[:ROWS_SEARCHED_FOR_A_HEADER]):
            titles = [cell.lower() for cell in row.cells]
            has_rank = is_ours("rank", row.cell(_RANK_COLUMN))
            if not (has_rank or {"resident", "hospital"} <= set(titles)) and self._is_data(row):
                break
            named = _named_columns(row)
            if has_rank and named != _FIRST_TWO:
                # The header that we write has any words, and carried columns that mislead.
                candidates = [_FIRST_TWO] if named is None else [named, _FIRST_TWO]
                named = max(candidates, key=lambda columns: self._fit(rows[index + 1 :], columns))
            if named is not None:
                return index + 1, named
            is_title = sum(map(bool, row.cells)) == 1 and index + 1 < len(rows)
            start += is_title and start == index
        used = sorted({column for row in rows[start:] for column, c in enumerate(row.cells) if c})
        first, second, *_ = [*used, *[max(used, default=0) + 1] * 2]
        return start, (first, second)

    def _is_data(self, row: "SheetRow") -> bool:
        rosters = self._draft.residents, self._draft.hospitals
        return any(roster.find(cell) for cell in row.cells for roster in rosters)

    def _fit(self, rows: "Sequence[SheetRow]", columns: _Columns) -> tuple[int, int]:
        """How many residents these columns give a possible place and, if most, the stated rank."""
        possible, ranked, given = set(), 0, Given(self._instance)
        for row, (who, where, _) in zip(rows, self._entries(rows, columns), strict=True):
            if (resident := self._draft.residents.find(who)) is not None:
                levels = self._instance.resident_levels[resident]
                hospital = self._draft.hospitals.find(where)
                if where is None or hospital in levels:
                    possible.add(resident)
                ranked += row.cell(_RANK_COLUMN) in _stated_ranks(given, resident, levels, hospital)
        return len(possible), ranked if 2 * ranked > len(rows) else 0


def _stated_ranks(
    given: Given, resident: str, levels: Mapping[str, int], hospital: str | None
) -> list[str]:
    """As written or, in a file from an earlier release, as in the instance."""
    if hospital is None or hospital not in levels:
        return [""] if hospital is None else []
    return [str(given.rank(resident, hospital) or ""), str(levels[hospital] + 1)]


def _leavers_in(changes: object) -> list[str]:
    entries = changes.get("left") if isinstance(changes, dict) else None
    named = (
        (e.get("resident") for e in entries if isinstance(e, dict)) if type(entries) is list else ()
    )
    return list(filter(None, map(as_name, named)))


def _named_columns(row: "SheetRow") -> _Columns | None:
    from hrlq_sat.formats.headers import HOSPITAL_WORDS, NAME_WORDS, RESIDENT_WORDS, find_column

    hospital = find_column(row, (*HOSPITAL_WORDS, "assigned", "assignment", "match"))
    resident = find_column(row, RESIDENT_WORDS + NAME_WORDS, but=[hospital])
    if resident is None or hospital is None:
        return None
    is_numbered = any(row.cell(column)[-1:].isdigit() for column in (resident, hospital))
    return None if is_numbered else (resident, hospital)
