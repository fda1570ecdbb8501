"""Read the tables that have a row for each thing: quotas, groups, roster and constraints."""

import re
from collections.abc import Iterator, Sequence
from unicodedata import normalize

from hrlq_sat.formats.brackets import whole_or_text
from hrlq_sat.formats.sheets import Cells
from hrlq_sat.formats.tables.cells import (
    RULES,
    is_blank,
    parse_rule,
    parse_tick,
    plain_name,
    split_list,
)
from hrlq_sat.formats.tables.grid import Grid, name_in
from hrlq_sat.formats.tables.periods import periods_in, unknown_period
from hrlq_sat.formats.tables.plan import ColumnRole, Plan
from hrlq_sat.formats.tables.reading.checks import declare, warn
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, counted, folded, some
from hrlq_sat.support.errors import note, shown


def read_quotas(grid: Grid, plan: Plan, draft: Draft) -> None:
    """Declare the hospitals."""
    rows = [(row, name, grid.body[row], place) for row, name, place in _named(grid, plan, draft)]
    # With a column of periods a hospital has several rows, and its first declares it.
    keys = [folded(name) if plan.rule(ColumnRole.PERIOD) else place for _, name, _, place in rows]
    first: dict[str, tuple[str, str]] = {}
    for key, (_, name, _, place) in zip(keys, rows, strict=True):
        first.setdefault(key, (name, place))
    names = dict(zip(first, declare(grid, draft.hospitals, first.values(), draft), strict=True))
    places: dict[tuple[str, str | None], str] = {}
    for key, (row, _, cells, place) in zip(keys, rows, strict=True):
        if (hospital := names[key]) in draft.hospitals.withdrawn:
            continue
        answer = _cell(cells, plan, ColumnRole.MAY_CLOSE)
        if (may_close := parse_tick(answer)) is None:
            draft.fault(place, f"'may close' is {shown(answer)}; write yes or no")
        if not (most := _cell(cells, plan, ColumnRole.UPPER)):
            draft.fault(place, f"the upper quota of {shown(hospital)} is missing; fill it in")
            continue
        least = _quota(_cell(cells, plan, ColumnRole.LOWER))
        for period in row_periods(grid, plan, row, draft):
            if (earlier := places.setdefault((key, period), place)) != place:
                problem = f"{shown(hospital)} has two rows for one period (also {earlier})"
                draft.fault(place, f"{problem}; keep one")
            draft.set_quotas(hospital, least, whole_or_text(most), place, bool(may_close), period)


def row_periods(grid: Grid, plan: Plan, row: int, draft: Draft) -> list[str | None]:
    """The periods that a row names, or just None if it is for all."""
    if not (uses := plan.rule(ColumnRole.PERIOD)):
        return [None]
    named = periods_in(cell := name_in(grid.body[row], uses), draft.periods)
    if None in named:
        draft.fault(grid.place(row), unknown_period(cell, draft.periods))
        return []
    return named or [None]


class GroupReader:
    """A group may have several rows, which must agree on its quotas."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._members: dict[str, dict[str, None]] = {}
        self._quotas: dict[tuple[str, ColumnRole], tuple[int | str, str]] = {}
        self._of_the_withdrawn: list[str] = []

    def read(self, grid: Grid, plan: Plan, rows_are_hospitals: bool) -> None:
        """Declare the groups of one plan, with their quotas and any hospitals that it names."""
        draft, rows = self._draft, []
        for row, cells in enumerate(grid.body):
            name = draft.renames.exactly(_cell(cells, plan, ColumnRole.GROUP))
            place = grid.place(row)
            if rows_are_hospitals:
                hospital = draft.hospitals.find(plain_name(_cell(cells, plan, ColumnRole.HOSPITAL)))
                if hospital in draft.hospitals.places and not is_blank(name):
                    rows.append((name, cells, place, [hospital]))
                elif hospital in draft.hospitals.withdrawn and not is_blank(name):
                    self._of_the_withdrawn.append(name)
            elif name:
                listed = (name_in(cells, [use]) for use in plan.columns(ColumnRole.HOSPITAL))
                members = [
                    m for cell in listed for m in self._names_in(cell, draft.hospitals, place)
                ]
                rows.append((name, cells, place, members))
            else:
                draft.fault(place, "the group's name is missing; fill it in")
        # Two spellings down a column of hospitals are one supervisor; in a list of groups, two.
        key = _group_key if rows_are_hospitals else plain_name
        first = {key(name): (name, place) for name, _, place, _ in reversed(rows)}
        order = list(dict.fromkeys(key(name) for name, _, _, _ in rows))
        names = dict(
            zip(
                order,
                declare(grid, draft.groups, map(first.__getitem__, order), draft),
                strict=True,
            )
        )
        spelt = ((name, first[key(name)][0]) for name, *_ in rows if rows_are_hospitals)
        if merged := dict.fromkeys(
            f"{shown(n)} as {shown(kept)}" for n, kept in spelt if n != kept
        ):
            problem = (
                "read names that differ only in case, spacing, width or full stops as one group"
            )
            warn(grid, f"{problem} ({some(list(merged))})")
        for name, cells, place, members in rows:
            if (group := names[key(name)]) is not None:
                self._members.setdefault(group, {}).update(dict.fromkeys(members))
                for role in (ColumnRole.LOWER, ColumnRole.UPPER):
                    self._set_quota(group, role, _quota(_cell(cells, plan, role)), place)

    def read_memberships(self, grid: Grid, plan: Plan) -> None:
        """From the columns of the quotas that name each hospital's groups."""
        draft = self._draft
        for row, cells in enumerate(grid.body):
            hospital = draft.hospitals.find(plain_name(_cell(cells, plan, ColumnRole.HOSPITAL)))
            if hospital is not None and hospital in draft.hospitals.places:
                for use in plan.columns(ColumnRole.GROUP):
                    for group in self._names_in(
                        name_in(cells, [use]), draft.groups, grid.place(row)
                    ):
                        self._members[group][hospital] = None

    def finish(self) -> None:
        # A group goes with its last hospital, and a flag may still name it.
        for name in filter(self._draft.groups.is_stranger, self._of_the_withdrawn):
            self._draft.groups.withdraw(name)
        for group, members in self._members.items():
            place = self._draft.groups.places[group]
            lower = self._quotas.get((group, ColumnRole.LOWER), (None,))[0]
            if upper := self._quotas.get((group, ColumnRole.UPPER)):
                self._draft.set_group(group, list(members), lower, upper[0], place)
            else:
                self._draft.fault(
                    place, f"the upper quota of the group {shown(group)} is missing; fill it in"
                )

    def _names_in(self, cell: str, roster: Roster, place: str) -> list[str]:
        names = (n for n in split_list(cell, roster) if roster.find(n) or not is_blank(n))
        return [name for n in names if (name := self._draft.find(roster, n, place))]

    def _set_quota(self, group: str, role: ColumnRole, quota: int | str | None, place: str) -> None:
        if quota is not None:
            earlier, where = self._quotas.setdefault((group, role), (quota, place))
            if earlier != quota:
                problem = f"the {role} quota of the group {shown(group)} is {shown(quota)} here"
                self._draft.fault(
                    place, f"{problem}, but {shown(earlier)} in {where}; make them agree"
                )


def read_roster(files: Sequence[tuple[Grid, Plan]], draft: Draft) -> None:
    """Add whoever gave no choices, and refuse choices from anyone else."""
    residents, listed, silent = draft.residents, dict[str, str](), []
    grid, label = files[0][0], ", ".join(grid.sheet.label for grid, _ in files)
    for _, name, place in (row for planned in files for row in _named(*planned, draft)):
        found = residents.find(plain_name(name))
        if found is None and residents.is_stranger(plain_name(name)):
            silent.append((name, place))
        elif found is None:
            draft.fault(place, residents.complaint(name))
        elif listed.setdefault(found, place) != place and found not in residents.withdrawn:
            draft.fault(
                place,
                f"duplicate resident {shown(found)} (also {listed[found]}); remove or rename one",
            )
    if absent := [name for name in residents.places if name not in listed]:
        unheard = Roster("resident")
        for name, place in silent:
            unheard.declare(name, place, name)
        residents.unknown |= {name: unheard.nearest(name) for name in absent}
        hints = [
            f"{shown(a)} (did you mean {shown(n)}?)" if (n := unheard.nearest(a)) else shown(a)
            for a in absent
        ]
        flags = " ".join(map(residents.flag_without, absent[:50]))
        problem = f"it lacks {some(hints)}, who gave choices"
        draft.fault(label, f"{problem}; correct or add each, or leave them out with {flags}")
    if added := [shown(name) for name in declare(grid, residents, silent, draft) if name]:
        note(f"{label}: {counted(len(added), 'resident')} gave no choices ({some(added)})")


def read_constraints(grid: Grid, plan: Plan, draft: Draft) -> None:
    roles = (ColumnRole.RESIDENT, ColumnRole.HOSPITAL, ColumnRole.RULE)
    for row, cells in enumerate(grid.body):
        place, (who, where, written) = grid.place(row), (_cell(cells, plan, r) for r in roles)
        if (rule := parse_rule(written)) is None:
            draft.fault(place, f"unknown rule {shown(written)}; use {', '.join(RULES)}")
        elif rule != "must place":
            (draft.pin if rule == "pinned" else draft.forbid)(who, where, place)
        elif where:
            draft.fault(place, "'must place' takes no hospital; clear it, or write 'pinned'")
        else:
            draft.require(who, place)


def _named(grid: Grid, plan: Plan, draft: Draft) -> Iterator[tuple[int, str, str]]:
    """Each row's index, name and place."""
    for row, name in enumerate(grid.names(plan.columns(plan.row_role))):
        if name:
            yield row, name, grid.place(row)
        else:
            draft.fault(grid.place(row), f"the {plan.row_role}'s name is missing; fill it in")


def _group_key(name: str) -> str:
    """`Dr. Li` is `Dr Li`. Other marks may tell two apart: `A'` and `A`, or `1.1` and `11`."""
    return folded(re.sub(r"\.(?![0-9])", " ", normalize("NFKC", name)))


def _cell(cells: Cells, plan: Plan, role: ColumnRole) -> str:
    return name_in(cells, plan.columns(role))


def _quota(cell: str) -> int | str | None:
    return None if is_blank(cell) else whole_or_text(cell)
