"""Gather a table's preference lists, as a number for each listed name."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, compress, groupby, pairwise, takewhile
from operator import itemgetter
from typing import Any, assert_never

from hrlq_sat.formats.headers import ordinal
from hrlq_sat.formats.sheets import cell_at
from hrlq_sat.formats.tables.cells import (
    doubtful_thousands,
    is_blank,
    parse_level,
    parse_number,
    parse_tick,
    plain_name,
    split_list,
)
from hrlq_sat.formats.tables.grid import Grid, listing
from hrlq_sat.formats.tables.plan import LIST_ROLES, NUMBER_ROLES, ColumnRole, ColumnUse, Plan
from hrlq_sat.formats.tables.reading.checks import declare, roster_of, warn
from hrlq_sat.formats.tables.reading.latecomers import Latecomers
from hrlq_sat.formats.tables.reading.numbered import EVERY_HOSPITAL, NumberedLists
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, counted, some
from hrlq_sat.support.errors import shown

_HEADER_ROW = -1


class _Memo(dict[str, Any]):
    """A function's values. A hit costs less than one of `functools.cache`."""

    def __init__(self, function: Callable[[str], Any]) -> None:
        self._function = function

    def __missing__(self, key: str) -> Any:
        value = self[key] = self._function(key)
        return value


class ListReader:
    """The choices declare the residents. In the rankings, `latecomers` takes any others."""

    def __init__(
        self,
        grid: Grid,
        plan: Plan,
        draft: Draft,
        keep_last: bool,
        latecomers: Latecomers | None = None,
    ) -> None:
        self._are_choices = plan.table == "choices"
        self._keeps_zeros = not self._are_choices or plan.values == "costs"
        self._owners, self._listed = draft.residents, draft.hospitals
        if not self._are_choices:
            self._owners, self._listed = self._listed, self._owners
        self._grid, self._plan, self._draft = grid, plan, draft
        self._keep_last, self._latecomers = keep_last, latecomers
        self._found = NumberedLists(grid, plan, draft, self._listed)
        self._not_numbers = Counter[str]()

    def read(self) -> NumberedLists:
        match self._plan.shape:
            case "wide":
                self._wide()
            case "long":
                self._long()
            case "matrix":
                self._matrix()
            case "master" | "records":
                self._master()
            case unknown:
                assert_never(unknown)
        grid, label = self._grid, self._grid.sheet.label
        cells = {
            cell for use in self._plan.columns(*NUMBER_ROLES) for cell in grid.at(use.index).counts
        }
        if doubtful := doubtful_thousands(cells):
            problem = f"{shown(doubtful)} could be thousands or a decimal"
            self._draft.fault(label, f"{problem}; write numbers with no thousands separator")
        if self._latecomers is not None:
            self._latecomers.report(self._found.numbers)
        return self._found

    def _wide(self) -> None:
        uses, body, known = self._plan.columns(*LIST_ROLES), self._grid.body, self._listed.alone
        position = {use.index: place for place, use in enumerate(uses)}
        ties = {use.index for use in uses if use.role is ColumnRole.ACCEPTS}
        repeats, heads = [], _numbers_in_headers(uses)
        for row, owner in self._named_rows().items():
            cells, numbers, headed = body[row], dict[str, float](), dict[str, float]()
            for index in sorted(position.keys() & range(len(cells)), key=position.__getitem__):
                cell, level = cells[index], len(numbers) + 1
                for part in (
                    (cell,) if cell in known or not cell else split_list(cell, self._listed)
                ):
                    if part in known:
                        name: str | None = known[part][0]
                    elif self._listed.find(part) is None and (
                        is_blank(part) or parse_number(part) == 0
                    ):
                        continue
                    else:
                        name = self._find(self._listed, part, row)
                    if name in numbers:
                        repeats.append(f"row {self._grid.row_number(row)}: {shown(name)}")
                    elif name is not None:
                        numbers[name] = level if index in ties else len(numbers) + 1
                        headed[name] = heads.get(index, 0)
            if owner is not None:
                self._found.numbers[owner] = numbers
                self._found.headed.pop(owner, None)
                # A cell that is a list of its own has no one number.
                is_numbered = len(set(headed.values())) == len(set(numbers.values()))
                if heads and headed != numbers and is_numbered:
                    self._found.headed[owner] = headed
        if repeats:
            warn(self._grid, f"kept the first of each repeated choice ({some(repeats, '; ')})")

    def _long(self) -> None:
        grid, plan, listed = self._grid, self._plan, self._listed
        column = plan.columns(*NUMBER_ROLES)[0]
        owners, cells = grid.names(plan.columns(plan.row_role)), grid.cells(column.index)
        entries = grid.names([u for u in plan.used if u.role is not plan.row_role and u != column])
        # The rows of one owner mostly come together, and are then taken in one step.
        edges = [0, *accumulate(len([*same]) for _, same in groupby(owners))]
        if self._are_choices:
            first_rows: dict[str, int] = {}
            for start in edges[:-1]:
                first_rows.setdefault(owners[start], start)
            self._declare({plain_name(name): grid.place(row) for name, row in first_rows.items()})
        item_of, level_of = _Memo(listed.find).__getitem__, _Memo(_positive_level).__getitem__
        blanks, twice, model = set[tuple[str, str]](), [], list[str]()
        levels: list[float] = []
        for start, end in pairwise(edges):
            owner = self._owners.find(owners[start])
            # Its numbers mostly begin as the last one's did, such as 1, 2, 3.
            if (own := cells[start:end]) != model[: len(own)]:
                model, levels = own, list(takewhile(bool, map(level_of, own)))
            run: dict[Any, Any] = dict(zip(map(item_of, entries[start:end]), levels, strict=False))
            is_sound = len(run) == len(own) and None not in run
            if is_sound and owner is not None and owner in self._owners.places:
                numbers = self._found.numbers.setdefault(owner, run)
                if numbers is run:
                    continue
                if numbers.keys().isdisjoint(run) and not any((owner, i) in blanks for i in run):
                    numbers |= run
                    continue
            for row in range(start, end):
                if pair := self._long_row(row, owners[row], entries[row], cells[row], column):
                    owner, item, level = pair
                    numbers = self._found.numbers.setdefault(owner, {})
                    if item in numbers or (owner, item) in blanks:
                        twice.append((owner, item))
                        numbers.pop(item, None)
                    if level or (level == 0 and self._keeps_zeros):
                        numbers[item] = level
                    else:
                        blanks.add((owner, item))
        self._report_pairs(twice, owners, entries)
        if self._keep_last and self._are_choices:
            given: dict[str, list[tuple[str, float | None]]] = {}
            for written, entry, cell in zip(owners, entries, cells, strict=True):
                owner, chosen = self._owners.find(plain_name(written)), item_of(plain_name(entry))
                if owner in self._found.numbers and chosen is not None:
                    given.setdefault(owner, []).append((chosen, parse_level(cell)))
            self._found.keep_last_answers(given)

    def _long_row(
        self, row: int, written: str, entry: str, cell: str, column: ColumnUse
    ) -> tuple[str, str, float | None] | None:
        if is_blank(entry) and self._listed.find(entry) is None and is_blank(cell):
            self._find(self._owners, written, row)
            return None
        if not written and not self._are_choices and self._draft.residents.find(entry):
            return None  # In a table for both sides, the row of someone who chose nothing.
        owner = self._find(self._owners, written, row)
        if owner in self._owners.withdrawn:
            return None
        item = self._find(self._listed, entry, row)
        if item in self._listed.withdrawn and is_blank(cell):
            return None
        level = (
            parse_level(cell) if item in self._listed.withdrawn else self._level(cell, row, column)
        )
        if not level and item not in self._listed.withdrawn:
            self._found.unranked.append(row)
        return None if owner is None or item is None else (owner, item, level)

    def _report_pairs(
        self, twice: list[tuple[str, str]], owners: list[str], entries: list[str]
    ) -> None:
        rows: dict[tuple[str | None, str | None], list[str]] = {pair: [] for pair in twice}
        for row, (owner, entry) in enumerate(zip(owners, entries, strict=True)) if twice else ():
            pair = (self._owners.find(plain_name(owner)), self._listed.find(plain_name(entry)))
            rows.get(pair, []).append(str(self._grid.row_number(row)))
        self._report_repeats(
            [
                f"{shown(o)} lists {shown(i)} twice, in rows {' and '.join(own[:4])}"
                for (o, i), own in rows.items()
            ],
            [f"{shown(o)}, rows {' and '.join(own[:4])}" for (o, _), own in rows.items()],
        )

    def _matrix(self) -> None:
        grid, plan, draft = self._grid, self._plan, self._draft
        down = roster_of(plan.row_role, draft)
        across = draft.hospitals if down is draft.residents else draft.residents
        uses = plan.columns(*NUMBER_ROLES, ColumnRole.ACCEPTS)
        if self._are_choices and across is draft.residents:
            places = [f"column {use.index + 1}" for use in uses]
            kept = self._resolve(
                across, [use.stands_for for use in uses], places, [_HEADER_ROW] * len(uses)
            )
        else:  # A name may head several columns, one in each grid of a form.
            kept = {
                i: self._find(across, use.stands_for, _HEADER_ROW) for i, use in enumerate(uses)
            }
        columns = {uses[i].index: (uses[i], name) for i, name in kept.items() if name is not None}
        if self._are_choices and down is self._listed:
            self._note_withdrawn_rows(list(columns.values()))
        # As a rule each name has one column, and each cell is blank or a number above 0.
        names = [name for _, name in columns.values()]
        is_plain = len(set(names)) == len(names) > 1 and not plan.column(ColumnRole.ACCEPTS)
        level_of = _Memo(lambda cell: _positive_level(cell) or (None if cell else 0)).__getitem__
        pick, blanks = itemgetter(*columns or [0]), ("",) * (max(columns, default=0) + 1)
        for row, row_name in self._named_rows().items():
            cells, levels = grid.body[row], dict[str, float]()
            if is_plain and None not in (own := [*map(level_of, pick(cells + blanks))]):
                cells, levels = (), dict(compress(zip(names, own, strict=True), own))
            for index, cell in enumerate(cells):
                if not cell or index not in columns:
                    continue
                use, name = columns[index]
                if use.role is ColumnRole.ACCEPTS:
                    level = self._tick(cell, row, use)
                elif (level := parse_level(cell)) is None or level < 0:
                    level = None if name in across.withdrawn else self._level(cell, row, use)
                is_given = level is not None and (level != 0 or self._keeps_zeros)
                if level is not None and is_given and levels.setdefault(name, level) != level:
                    problem = (
                        f"{shown(name)} heads several columns, and this row has two numbers for it"
                    )
                    draft.fault(grid.place(row), f"{problem}; clear one")
            if row_name is not None and down is self._owners:
                self._found.numbers[row_name] = levels
            elif row_name is not None:
                for name, level in levels.items():
                    self._found.numbers.setdefault(name, {})[row_name] = level

    def _note_withdrawn_rows(self, columns: Sequence[tuple[ColumnUse, str]]) -> None:
        written = self._grid.names(self._plan.columns(self._plan.row_role))
        for text, cells in zip(written, self._grid.body, strict=True):
            hospital = self._listed.find(plain_name(text))
            if hospital is not None and hospital in self._listed.withdrawn:
                for use, resident in columns:
                    if level := _level_if_any(cell_at(cells, use.index), use):
                        self._found.withdrawn.setdefault(resident, {})[hospital] = level

    def _master(self) -> None:
        column = self._plan.column(*NUMBER_ROLES)
        cells = self._grid.cells(column.index) if column else []
        numbers = self._found.numbers[EVERY_HOSPITAL] = {}
        for row, name in self._named_rows().items():
            level = self._level(cells[row], row, column) if column else row + 1
            if name is not None and level is not None:
                numbers[name] = level

    def _named_rows(self) -> dict[int, str | None]:
        grid, role = self._grid, self._plan.row_role
        rows = range(len(grid.body))
        places = [f"row {grid.row_number(row)}" for row in rows]
        return self._resolve(
            roster_of(role, self._draft), grid.names(self._plan.columns(role)), places, rows
        )

    def _resolve(
        self, roster: Roster, written: list[str], places: list[str], rows: Sequence[int]
    ) -> dict[int, str | None]:
        """The names along one edge of the table, by index, without those replaced or left out."""
        answers = self._are_choices and roster is self._draft.residents
        if answers:
            last = {plain_name(name): index for index, name in enumerate(written)}
            order = sorted(last, key=last.__getitem__)
            self._declare(
                {name: f"{self._grid.sheet.label}, {places[last[name]]}" for name in order}
            )
        names: dict[int, str | None] = {}
        latest: dict[str, int] = {}
        problems, replaced = [], []
        for index, text in enumerate(written):
            name = self._find(roster, text, rows[index])
            if name in roster.withdrawn:
                continue
            names[index] = name
            if name in latest:
                both = f"{places[latest[name]]} and {places[index]}"
                problems.append(
                    f"{shown(name)} {'answered' if answers else 'appears'} twice, in {both}"
                )
                replaced.append(f"{shown(name)}, {both}")
                if self._keep_last:
                    del names[latest[name]]
            if name is not None:
                latest[name] = index
        self._report_repeats(problems, replaced)
        return names

    def _declare(self, places: dict[str, str]) -> None:
        places = {self._draft.renames.exactly(name): at for name, at in places.items() if name}
        residents = self._draft.residents
        new = [(name, at) for name, at in places.items() if name not in residents.places]
        declare(self._grid, residents, new, self._draft)
        self._found.resident_count = len(places.keys() & residents.places.keys())

    def _find(self, roster: Roster, cell: str, row: int) -> str | None:
        if exact := roster.alone.get(cell):
            return exact[0]
        place = self._grid.place(row)
        if not cell:
            self._draft.fault(
                place, f"a {roster.role}'s name is missing; fill it in, or remove what it heads"
            )
            return None
        if (
            self._latecomers
            and roster is self._draft.residents
            and roster.is_stranger(plain_name(cell))
        ):
            return self._latecomers.meet(plain_name(cell), place)
        return self._draft.find(roster, plain_name(cell), place)

    def _level(self, cell: str, row: int, use: ColumnUse) -> float | None:
        level = parse_level(cell)
        if level is None and not is_blank(cell):
            self._refuse_cell(
                cell, row, use, "is not a number; give a rank or a score, or leave it blank"
            )
        elif level is not None and level < 0 and self._found.negative_at is None:
            self._found.negative_at = self._grid.place(row)
        return level

    def _tick(self, cell: str, row: int, use: ColumnUse) -> float | None:
        is_ticked = cell == use.stands_for or parse_tick(cell)
        if is_ticked is None:
            self._refuse_cell(cell, row, use, "is not a tick; write yes, or leave it blank")
        return 1 if is_ticked else None

    def _refuse_cell(self, cell: str, row: int, use: ColumnUse, problem: str) -> None:
        self._not_numbers[cell] += 1
        if self._not_numbers[cell] == 1:
            self._draft.fault(
                self._grid.place(row),
                f"{shown(cell)} in {listing([use])} {problem}, wherever it comes",
            )

    def _report_repeats(self, problems: list[str], replaced: list[str]) -> None:
        if problems and self._keep_last:
            warn(
                self._grid,
                f"dropped {counted(len(replaced), 'earlier answer')} ({some(replaced, '; ')})",
            )
        elif problems:
            remedy = "remove all but one, or pass --keep-last to keep the later"
            self._draft.fault(self._grid.sheet.label, f"{some(problems, '; ')}; {remedy}")


def _numbers_in_headers(uses: Sequence[ColumnUse]) -> dict[int, int]:
    """The rank that each column of choices stands for, if their headers count them."""
    numbers = [ordinal(use.header) for use in uses]
    is_counted = any(numbers == list(range(start, start + len(uses))) for start in (0, 1))
    return {use.index: rank for rank, use in enumerate(uses, 1)} if is_counted else {}


def _level_if_any(cell: str, use: ColumnUse) -> float:
    """For a cell whose faults do not matter; 0 if it chooses nothing."""
    if use.role is ColumnRole.ACCEPTS:
        return bool(cell == use.stands_for or parse_tick(cell))
    return _positive_level(cell)


def _positive_level(cell: str) -> float:
    """0 for anything but a number above 0."""
    return max(parse_level(cell) or 0, 0)
