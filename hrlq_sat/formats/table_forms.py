"""A table's plan as a form to correct, and the edits that a corrected form stands for."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from hrlq_sat.formats.edits import Edit, in_force, removing, split_request
from hrlq_sat.formats.options import IN_SEVERAL_FILES, TABLES
from hrlq_sat.formats.settings import files_in
from hrlq_sat.formats.table_plans import ColumnSample, TablePlan
from hrlq_sat.formats.tables.overrides import ROLES
from hrlq_sat.formats.tables.plan import TableName
from hrlq_sat.model.intake.names import folded

INPUTS = (*TABLES, "instance")
"""The keywords that a file can be given under."""
_NAMED_TOGETHER = ("resident", "choice", "accepts")
"""Flags name all the columns of such a role, or none."""


@dataclass(frozen=True)
class TableForm:
    """One file of one table. With a list for each period, it has several plans."""

    plans: Sequence[TablePlan]
    settings: Mapping[str, Any]

    @property
    def plan(self) -> TablePlan:
        return self.plans[0]

    @property
    def roles(self) -> dict[int, str]:
        """By column number, as `TABLE.ROLE`, in the order in which they are read."""
        table = self.plan.table
        found = {
            column.number: f"{table if column.role == 'group' else column.table}.{column.role}"
            for plan in self.plans
            for column in plan.columns
            if column.role != "ignore"
        }
        unread = f"{table}.ignore" if self.plan.layout else ""
        for column in self.plan.sample:
            asked = (".".join(split_request(edit.value)[:2]) for edit in self._requests(column))
            found.setdefault(column.number, unread or next(asked, ""))
        return found

    @property
    def offered(self) -> list[str]:
        table = cast(TableName, self.plan.table)
        joint = ["groups.lower", "groups.upper"] if "groups" in self._tables - {table} else []
        *roles, ignore = (f"{table}.{role}" for role in ROLES[table])
        return [*roles, *joint, ignore]

    @property
    def can_carry(self) -> bool:
        return self.plan.table in ("choices", "quotas", "roster")

    @property
    def corrections(self) -> list[Edit]:
        """The `--column` flags in force that are about this table."""
        requests = in_force(self.settings, ["columns"])
        return [edit for edit in requests if split_request(edit.value)[0] in self._tables]

    def carrying(self, column: ColumnSample) -> list[Edit]:
        kept = in_force(self.settings, ["carry"])
        return [edit for edit in kept if folded(str(edit.value)) == folded(column.header)]

    def edits(self, wanted: Mapping[int, str], carried: Collection[int]) -> list[Edit]:
        """`wanted` has the role of each column that was shown."""
        now, columns = self.roles, {column.number: column for column in self.plan.sample}
        changed = {n: role for n, role in wanted.items() if role and role != now[n]}
        roles, named = now | changed, set(changed)
        for role in {*changed.values(), *(now[number] for number in changed)}:
            if role.partition(".")[2] in _NAMED_TOGETHER and self.plan.layout != "matrix":
                named |= {number for number, own in roles.items() if own == role}
        edits = []
        for number in self._in_order(named, changed):
            edits += removing(self._requests(columns[number]))
            edits.append(Edit("columns", f"{roles[number]}={columns[number].reference}"))
        for column in (columns[n] for n in wanted if self.can_carry and columns[n].header):
            if column.number not in carried:
                edits += removing(self.carrying(column))
            elif not self.carrying(column):
                edits.append(Edit("carry", column.header))
        return edits

    def _in_order(self, numbers: Collection[int], new: Collection[int]) -> list[int]:
        """From left to right, unless the choices were read in another order. Then new come last."""
        read = [n for n, role in self.roles.items() if n in numbers and role.endswith(".choice")]
        if read == sorted(read):
            return sorted(numbers)
        kept = [number for number in read if number not in new]
        return [*kept, *sorted(set(numbers).difference(kept))]

    @property
    def _tables(self) -> set[str]:
        has_groups = self.plan.table == "quotas" and "groups" not in self.settings
        return {self.plan.table, *["groups"] * has_groups}

    def _requests(self, column: ColumnSample) -> list[Edit]:
        spellings = (folded(column.reference), f"#{column.number}")
        return [e for e in self.corrections if folded(split_request(e.value)[2]) in spellings]


def table_forms(plans: Iterable[TablePlan], settings: Mapping[str, Any]) -> list[TableForm]:
    by_file: dict[tuple[str, str], list[TablePlan]] = {}
    for plan in plans:
        by_file.setdefault((plan.table, plan.source), []).append(plan)
    return [TableForm(same, settings) for same in by_file.values()]


def roles_of_files(settings: Mapping[str, Any]) -> dict[str, list[str]]:
    roles: dict[str, list[str]] = {}
    for name in INPUTS:
        for path in files_in(settings, [name]):
            roles.setdefault(path, []).append(name)
    return roles


def file_edits(settings: Mapping[str, Any], path: str, roles: Collection[str]) -> list[Edit]:
    """Give a file these roles and no others. It replaces the file of a role that takes one."""
    had = roles_of_files(settings).get(path, [])
    gone = [Edit(name, path, removes=True) for name in had if name not in roles]
    return gone + [Edit(name, path) for name in INPUTS if name in roles and name not in had]


def replacing(settings: Mapping[str, Any], old: str, new: str) -> list[Edit]:
    """Read `new` wherever `old` was read, and at its place among several files."""
    edits = []
    for name in roles_of_files(settings).get(old, ()):
        paths = [new if path == old else path for path in files_in(settings, [name])]
        edits += [Edit(name)] if name in IN_SEVERAL_FILES else []
        edits += [Edit(name, path) for path in paths]
    return edits
