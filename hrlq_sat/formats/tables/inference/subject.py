"""What the other tables and the options already tell about a table of lists."""

import re
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from hrlq_sat.formats.options import RankingsLayout, ReadOptions, Values
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.overrides import MOST_TITLE_ROWS, ColumnRequest, parse_requests
from hrlq_sat.formats.tables.plan import ColumnRole, ColumnUse, Plan, TableName
from hrlq_sat.model.intake.names import Roster, folded


@dataclass(frozen=True)
class Subject:
    """For the choices, the residents are not known yet."""

    options: ReadOptions
    hospitals: Roster
    residents: Roster | None = None
    hospital_words: Sequence[str] = ()
    """What the quotas call a hospital."""
    elsewhere: Sequence[Container[str]] = ()
    """The folded cells of each table that names the residents too."""
    is_given_twice: bool = False
    """Whether one table is both the choices and the rankings."""
    as_choices: tuple[Grid, Plan] | None = None
    """If so, how it is read as the choices."""
    choices: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The hospitals that some of the residents chose, as written."""
    passed_over: Collection[ColumnRequest] = ()
    """The requests that are about another file of the same table."""

    def under(self, options: ReadOptions) -> "Subject":
        hospitals = self.hospitals
        if options.get("match_names") == "contained" and not hospitals.matches_contained:
            hospitals = hospitals.matching_contained()
        return replace(self, options=options, hospitals=hospitals)

    @property
    def table(self) -> TableName:
        return "choices" if self.residents is None else "rankings"

    @property
    def requests(self) -> list[ColumnRequest]:
        return [r for r in parse_requests(self.options) if r not in self.passed_over]

    @property
    def layout(self) -> RankingsLayout | None:
        if self.residents is None:
            return self.options.get("choices_layout")
        return self.options.get("rankings_layout")

    @property
    def values(self) -> Values | None:
        own = None if self.residents is None else self.options.get("rankings_values")
        return own or self.options.get("values")

    @property
    def listed(self) -> Roster:
        return self.hospitals if self.residents is None else self.residents

    @property
    def owner_role(self) -> ColumnRole:
        return ColumnRole.RESIDENT if self.residents is None else ColumnRole.HOSPITAL

    @property
    def taken(self) -> list[ColumnUse]:
        """The columns that the same table gives the choices, besides the residents' names."""
        used = self.as_choices[1].used if self.as_choices else []
        return [use for use in used if use.role is not ColumnRole.RESIDENT]

    def knows(self, cell: str) -> bool:
        return self.hospitals.find(cell) is not None or self.listed.find(cell) is not None

    def nearly_knows(self, cell: str) -> bool:
        rosters = (self.hospitals, self.listed)
        return self.knows(cell) or any(roster.nearest(cell) for roster in rosters if cell)


class FoldedCells:
    """Every name that some sheets may have in them. It is gathered only if it is asked for."""

    def __init__(self, *sheets: Sheet) -> None:
        self._sheets = sheets

    def __contains__(self, name: object) -> bool:
        return name in self._names or (isinstance(name, str) and name.lstrip("0") in self._numbers)

    @cached_property
    def _names(self) -> set[str]:
        cells = {cell for sheet in self._sheets for cell in set(chain.from_iterable(sheet.lines))}
        for cell in (c for sheet in self._sheets for c in chain(*sheet.lines[:MOST_TITLE_ROWS])):
            ends = re.finditer(r"\[| - |\||: |_", cell[:1000])
            cells.update(cell[end.end() :].removesuffix("]") for end in ends)
        cells.update([p for cell in cells if not cell.isalnum() for p in re.split("[;,{}]", cell)])
        return set(map(folded, cells))

    @cached_property
    def _numbers(self) -> set[str]:
        return {name.lstrip("0") for name in self._names if name.isdigit()}
