"""Plan every table of an instance, each with the names that the earlier ones give."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from hrlq_sat.formats import headers
from hrlq_sat.formats.options import ReadOptions, adjustments
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables import periods, rules
from hrlq_sat.formats.tables.cells import plain_name
from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.inference import groups, people, quotas
from hrlq_sat.formats.tables.inference.direction import Numbered, settle
from hrlq_sat.formats.tables.inference.lists import plan_lists
from hrlq_sat.formats.tables.inference.namesakes import with_namesakes
from hrlq_sat.formats.tables.inference.subject import FoldedCells, Subject
from hrlq_sat.formats.tables.inference.trial import gather, sample
from hrlq_sat.formats.tables.overrides import about_other_files, parse_requests
from hrlq_sat.formats.tables.plan import ColumnRole, Plan, TableName
from hrlq_sat.formats.tables.reading.details import carried_columns
from hrlq_sat.formats.tables.wording import gives
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster
from hrlq_sat.support.errors import InputError

Sheets = Mapping[str, Sequence[Sheet]]
"""By role, the files of each table."""


@dataclass(eq=False)
class Planned:
    """One file's plan, or the error that says why it has none."""

    table: TableName
    sheet: Sheet
    found: tuple[Grid, Plan] | InputError
    subject: Subject | None = None
    """For a table of lists."""

    def gives(self) -> str:
        grid, plan = self.get()
        rows = sample(grid, len(plan.used))
        numbers = gather(plan, rows, self.subject) if self.subject else {}
        return gives(grid, plan, numbers, plan.values or "ranks")

    def get(self) -> tuple[Grid, Plan]:
        if isinstance(self.found, InputError):
            raise self.found
        return self.found


def plan_all(sheets: Sheets, options: ReadOptions) -> list[Planned]:
    """In the order of reading. It stops at a table that has no plan, as the rest depend on it."""
    planner = _Planner(sheets, options)
    planner.plan()
    return planner.planned


class _Planner:
    def __init__(self, sheets: Sheets, options: ReadOptions) -> None:
        self.planned: list[Planned] = []
        self._sheets, self._options, self._requests = sheets, options, parse_requests(options)
        self._names = Draft(adjustments(options))
        """Only its rosters are filled. Reading starts with a draft of its own."""
        prepare_rosters(self._names, sheets, options)

    def plan(self) -> None:
        try:
            self._plan_lists(self._plan_hospitals())
            for sheet in self._sheets.get("constraints", ()):
                self._add("constraints", sheet, people.plan_constraints, self._requests)
            for sheet in self._sheets.get("type_quotas", ()):
                known = (self._with_periods("type_quotas", sheet), self._names.hospitals)
                self._add("type_quotas", sheet, rules.plan_type_quotas, *known)
        except InputError as error:
            if not self.planned or self.planned[-1].found is not error:
                raise
        lists = {p: Numbered(*p.get(), p.subject) for p in self.planned if p.subject}
        for planned, plan in zip(lists, settle(list(lists.values()), self._options), strict=True):
            planned.found = lists[planned].grid, plan
        if not isinstance(self.planned[-1].found, InputError):
            tables = [planned.get() for planned in self.planned]
            plans = rules.with_headed_rules(tables, self._options, self._names.periods)
            for planned, (grid, _), plan in zip(self.planned, tables, plans, strict=True):
                planned.found = grid, plan

    def _with_periods(self, table: TableName, sheet: Sheet) -> ReadOptions:
        return periods.with_period_column(self._options, table, sheet, self._names.periods)

    def _add(
        self, table: TableName, sheet: Sheet, plan: Callable[..., tuple[Grid, Plan]], *given: object
    ) -> Planned:
        try:
            if not sheet.lines and table != "constraints":
                raise InputError(f"{sheet.label}: the table of {table} is empty; fill it in")
            grid, found = plan(sheet, *given)
            found = rules.with_asked_rules(grid, found)
        except InputError as error:
            self.planned.append(Planned(table, sheet, error))
            raise
        if table in ("choices", "quotas", "roster"):
            carried = carried_columns(grid, self._options.get("carry") or ())
            found = found.without(column.index for column in carried)
        self.planned.append(Planned(table, sheet, (grid, found)))
        return self.planned[-1]

    def _plan_hospitals(self) -> Plan:
        sheet, choices = self._sheets["quotas"][0], FoldedCells(*self._sheets["choices"])
        apart = [own for own in self._sheets.get("groups", ()) if own.lines != sheet.lines]
        options = self._with_periods("quotas", sheet)
        planned = self._add("quotas", sheet, quotas.plan_quotas, options, choices, any(apart))
        grid, plan = planned.get()
        self._declare(self._names.hospitals, grid.names(plan.columns(ColumnRole.HOSPITAL)))
        for own in apart:
            known = (self._options, self._names.hospitals, FoldedCells(sheet))
            listed, groups_plan = self._add("groups", own, groups.plan_groups, *known).get()
            self._declare(self._names.groups, listed.names(groups_plan.columns(ColumnRole.GROUP)))
            plan = groups.with_memberships(grid, plan, groups_plan, self._names.groups)
        planned.found = grid, quotas.leftovers(grid, plan)
        return plan

    def _plan_lists(self, hospitals: Plan) -> None:
        choices, rankings = self._sheets["choices"], self._sheets.get("rankings", ())
        rosters, residents = self._sheets.get("roster", ()), self._names.residents
        apart = [own for own in rankings if all(own.lines != other.lines for other in choices)]
        called = (
            w for use in hospitals.columns(ColumnRole.HOSPITAL) for w in headers.words(use.header)
        )
        subject = Subject(
            self._options,
            self._names.hospitals,
            hospital_words=[word for word in called if word not in headers.NAME_WORDS],
            elsewhere=[FoldedCells(*files) for files in (apart, rosters) if files],
            is_given_twice=len(apart) < len(rankings),
        )
        answers = self._add_lists(
            choices, lambda sheet: replace(subject, options=self._with_periods("choices", sheet))
        )
        answering = [planned for planned in self.planned if planned.table == "choices"]
        for grid, plan in answers:
            across = [use.stands_for for use in plan.used if plan.row_role is ColumnRole.HOSPITAL]
            self._declare(residents, across or grid.names(plan.columns(ColumnRole.RESIDENT)))
        for sheet in rosters:
            others = about_other_files(self._requests, "roster", sheet, rosters)
            requests = [request for request in self._requests if request not in others]
            known = (requests, residents, answers[0][0].header)
            grid, plan = self._add("roster", sheet, people.plan_roster, *known).get()
            named = grid.names(plan.columns(ColumnRole.RESIDENT))
            self._declare(residents, [name for name in named if residents.is_stranger(name)])
        grid, plan = answers[0]
        chosen = gather(plan, sample(grid, len(plan.used)), subject) if rankings else {}

        def subject_of(sheet: Sheet) -> Subject:
            twins = [planned.get() for planned in answering if planned.sheet.lines == sheet.lines]
            twin = next(iter(twins), None)
            told = replace(subject, residents=residents, choices=chosen, as_choices=twin)
            later = (u.index for _, p in twins[1:] for u in p.used if u.role is not p.row_role)
            return periods.hiding(
                replace(told, is_given_twice=bool(twins)), sheet, frozenset(later)
            )

        self._add_lists(rankings, subject_of)

    def _add_lists(
        self, files: Sequence[Sheet], subject_of: Callable[[Sheet], Subject]
    ) -> list[tuple[Grid, Plan]]:
        found: list[tuple[Grid, Plan]] = []
        for sheet in files:
            subject = subject_of(sheet)
            others = about_other_files(self._requests, subject.table, sheet, files)
            subject = replace(subject, passed_over={*subject.passed_over, *others})
            for view in self._views(sheet, subject):
                own = periods.hiding(subject, view.sheet, view.hidden)
                planned = self._add(own.table, view.sheet, plan_lists, own)
                grid, plan = planned.get()
                plan = replace(plan.without(view.hidden), period=view.period)
                plan = periods.with_unread_choices(grid, plan, self._names.periods)
                if view.period is None:
                    plan = periods.with_a_hint(grid, plan, self._names.periods)
                earlier = [a for a in found if own.residents is None and a[1].period == view.period]
                planned.found = (
                    grid,
                    with_namesakes(grid, plan, own, earlier, self._names.residents),
                )
                found.append((grid, plan))
                planned.subject = own
        return found

    def _views(self, sheet: Sheet, subject: Subject) -> list[periods.View]:
        if subject.table != "choices" or not sheet.lines:
            return [periods.View(None, sheet)]
        try:
            return periods.views(sheet, subject, self._names.periods)
        except InputError as error:
            self.planned.append(Planned("choices", sheet, error))
            raise

    def _declare(self, roster: Roster, names: Iterable[str]) -> None:
        spellings = dict.fromkeys(filter(None, map(plain_name, dict.fromkeys(names))))
        if self._names.adjustments.renames or roster.has_unwanted:
            self._names.declare(roster, ((n, "") for n in spellings if n not in roster.alone))
        else:
            roster.declare_as_written(spellings)


def prepare_rosters(draft: Draft, sheets: Sheets, options: ReadOptions) -> None:
    """Say how loosely names match, before any is declared."""
    if any(sheet.has_padding for files in sheets.values() for sheet in files):
        draft.residents.ignores_zeros = draft.hospitals.ignores_zeros = True
    draft.hospitals.matches_contained = options.get("match_names") == "contained"
