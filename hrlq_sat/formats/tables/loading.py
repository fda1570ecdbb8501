"""Read the tables of one instance, each as its plan says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from hrlq_sat.formats import headers
from hrlq_sat.formats.lottery import ticket
from hrlq_sat.formats.options import ReadOptions, flag
from hrlq_sat.formats.tables import stored_rules
from hrlq_sat.formats.tables.cells import ADDRESS
from hrlq_sat.formats.tables.grid import Grid, listing
from hrlq_sat.formats.tables.inference.naming import HALF_WORDS, is_plainly_a_name
from hrlq_sat.formats.tables.overrides import parse_requests
from hrlq_sat.formats.tables.plan import (
    LIST_ROLES,
    NUMBER_ROLES,
    ColumnRole,
    Plan,
    Severity,
    TableName,
)
from hrlq_sat.formats.tables.planning import Planned, Sheets, plan_all, prepare_rosters
from hrlq_sat.formats.tables.reading import details, records, rules
from hrlq_sat.formats.tables.reading.checks import (
    refuse_error_values,
    warn,
    warn_of_hidden,
    warn_of_labels,
    warn_of_spellings,
)
from hrlq_sat.formats.tables.reading.latecomers import Latecomers
from hrlq_sat.formats.tables.reading.lists import ListReader
from hrlq_sat.formats.tables.reading.numbered import EVERY_HOSPITAL, NumberedLists, join_files
from hrlq_sat.formats.tables.wording import describe
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import counted, some
from hrlq_sat.model.origin import Ranks, ranks_in
from hrlq_sat.model.parts import Ranking
from hrlq_sat.support.errors import InputError, note, shown


def read_tables(
    sheets: Sheets, options: ReadOptions, draft: Draft, planned: Sequence[Planned] | None = None
) -> None:
    """Fill `draft` from each role's sheets. A refusal comes with the faults found before it."""
    try:
        _TableSet(sheets, options, draft, planned or plan_all(sheets, options)).read()
    except InputError as error:
        raise InputError([*draft.problems, *error.problems]) from None


class _TableSet:
    def __init__(
        self, sheets: Sheets, options: ReadOptions, draft: Draft, planned: Sequence[Planned]
    ) -> None:
        self._sheets, self._options, self._draft, self._planned = sheets, options, draft, planned
        self._keep_last = bool(options.get("keep_last"))

    def read(self) -> None:
        sheets, draft = self._sheets, self._draft
        self._check_options()
        prepare_rosters(draft, sheets, self._options)
        self._read_hospitals()
        choices = self._read_lists("choices")
        if rosters := list(self._plans("roster")):
            for grid, plan in rosters:
                _report(grid, plan, f"a roster of {len(grid.body):,}")
            records.read_roster(rosters, draft)
        warn_of_spellings(choices[0].grid, draft.residents)
        rankings = self._read_lists("rankings")
        self._store_choices(choices, [use.index for own in rankings for use in own.plan.used])
        for sheet in sheets.get(stored_rules.TITLE, ()):
            stored_rules.read_rules(sheet, draft)
        self._read_rules()
        self._store_rankings(rankings)
        for grid, plan in self._plans("constraints"):
            records.read_constraints(grid, plan, draft)
            _report(grid, plan, counted(len(grid.body), "constraint"))
        for roster in (draft.residents, draft.hospitals):
            for sheet in sheets.get(f"{roster.role} details", ()):
                details.read_details(sheet, roster, draft)
        carrying = [p.get() for p in self._planned if p.table in ("quotas", "choices", "roster")]
        details.read_carried(carrying, self._options.get("carry") or (), draft)
        if labels := draft.hospitals.labels:
            read = some([f"{shown(label)} as {shown(name)}" for label, name in labels.items()])
            note(f"read labels by the names that they contain: {read}")

    def _check_options(self) -> None:
        rankings, options = self._sheets.get("rankings"), self._options
        has_substitute = options.get("lottery") is not None or bool(options.get("indifferent"))
        if not rankings and not has_substitute:
            self._draft.fault(
                "",
                "there are no rankings, so the hospitals have no order; give --rankings FILE, "
                "--lottery SEED for one random order, or --indifferent to tie everyone",
            )
        elif rankings and has_substitute:
            self._draft.fault(
                rankings[0].label, "these rankings leave no use for --lottery or --indifferent"
            )
        for table in dict.fromkeys(request.table for request in parse_requests(options)):
            if table not in self._sheets and table != "groups":
                self._draft.fault(
                    f"--column {table}", f"there is no such table; give {flag(table)} FILE"
                )

    def _plans(self, table: TableName) -> Iterator[tuple[Grid, Plan]]:
        """Those of each file, unless one is refused."""
        for grid, plan in (planned.get() for planned in self._planned if planned.table == table):
            for doubt in plan.doubts:
                if doubt.severity is Severity.REFUSAL:
                    raise grid.refusal(str(doubt))
            for own in (plan, *plan.groups):
                refuse_error_values(grid, own, [*own.used, *own.rules], self._draft)
            warn_of_hidden(grid, plan)
            warn_of_labels(grid, plan, self._draft.hospitals)
            yield grid, plan

    def _read_hospitals(self) -> None:
        draft, (grid, plan) = self._draft, next(self._plans("quotas"))
        records.read_quotas(grid, plan, draft)
        warn_of_spellings(grid, draft.hospitals)
        groups, reports = records.GroupReader(draft), [(grid, own) for own in plan.groups]
        for own in plan.groups:
            groups.read(grid, own, rows_are_hospitals=True)
        for planned in self._plans("groups"):
            groups.read(*planned, rows_are_hospitals=False)
            groups.read_memberships(grid, plan)
            reports.append(planned)
        groups.finish()
        _report(grid, plan, counted(len(draft.hospitals.places), "hospital"))
        for planned in reports:
            _report(*planned, "group quotas")
        if reports:
            warn_of_spellings(reports[-1][0], draft.groups)

    def _read_lists(self, table: TableName) -> list[NumberedLists]:
        draft, files = self._draft, []
        for grid, plan in self._plans(table):
            has_roster = "roster" in self._sheets
            latecomers = Latecomers(grid, draft, has_roster) if table == "rankings" else None
            files.append(ListReader(grid, plan, draft, self._keep_last, latecomers).read())
            _refuse_if_unread(files[-1], draft)
            for doubt in plan.doubts:
                if doubt.severity is Severity.FAULT:
                    draft.fault(grid.sheet.label, str(doubt))
        return files

    def _store_choices(self, files: list[NumberedLists], read_as_rankings: list[int]) -> None:
        draft = self._draft
        for own in files:
            is_twice = any(
                s.lines == own.grid.sheet.lines for s in self._sheets.get("rankings", ())
            )
            plan = own.plan.without(read_as_rankings if is_twice else ())
            if not draft.problems and own.grid.unread(plan):
                listed = set(chain.from_iterable(n for f in files for n in f.numbers.values()))
                unlisted = [name for name in draft.hospitals.places if name not in listed]
                plan = _with_unlisted(own.grid, plan, unlisted)
            when = "" if plan.period is None else f" in {shown(plan.period)}"
            _report(own.grid, plan, counted(own.resident_count, "resident") + when)
        by_period: dict[str | None, list[NumberedLists]] = {}
        for own in files:
            by_period.setdefault(own.plan.period, []).append(own)
        for period, same in by_period.items():
            lists, written = dict[str, Ranking](), dict[str, Ranks]()
            for own in join_files(same, draft, self._keep_last):
                lists |= (added := own.rankings())
                written |= own.written_ranks(added)
            if period is None:
                draft.choices, draft.origin = lists, replace(draft.origin, choices=written)
            else:
                draft.period_choices[period], draft.period_ranks[period] = lists, written
        for period in () if None in by_period else sorted(draft.periods.places.keys() - by_period):
            remedy = "put its name in their headers, or drop its --period"
            draft.fault(files[0].grid.sheet.label, f"no choices are for {shown(period)}; {remedy}")

    def _read_rules(self) -> None:
        draft = self._draft
        people = [p.get() for p in self._planned if p.table in ("choices", "roster", "rankings")]
        rules.read_types(people, draft)
        rules.read_teams(people, draft)
        rules.read_open_to(*self._planned[0].get(), draft)
        for grid, plan in self._plans("type_quotas"):
            rules.read_type_quotas(grid, plan, draft)
            _report(grid, plan, f"{counted(len(grid.body), 'quota')} by type")

    def _store_rankings(self, files: list[NumberedLists]) -> None:
        draft = self._draft
        for own in files:
            _report(own.grid, own.plan, "rankings")
        for own in join_files(files, draft, self._keep_last):
            draft.rankings |= (lists := own.rankings())
            if draft.teams_by_label or draft.adjustments.together:
                draft.marks |= {owner: own.marks(owner, lists[owner]) for owner in lists}
        if EVERY_HOSPITAL in draft.marks:
            draft.marks = dict.fromkeys(draft.hospitals.places, draft.marks[EVERY_HOSPITAL])
        if EVERY_HOSPITAL in draft.rankings:
            self._follow(draft.rankings.pop(EVERY_HOSPITAL))
        elif not files and (seed := self._options.get("lottery")) is not None:
            order = sorted(draft.residents.places, key=lambda name: ticket(seed, name))
            self._follow(tuple((name,) for name in order))
            draft.origin = replace(draft.origin, lottery=int(seed))
            note(f"no rankings: all hospitals follow one lottery, with seed {seed}")
        elif not files and self._options.get("indifferent"):
            self._follow((tuple(draft.residents.places),))
            draft.origin = replace(draft.origin, indifferent=True)
            note("no rankings: each hospital ties all its applicants")

    def _follow(self, master: Ranking) -> None:
        draft = self._draft
        draft.share_ranking(draft.hospitals.places, master)
        if draft.groups.places:
            draft.origin = replace(draft.origin, master=ranks_in(master))


def _report(grid: Grid, plan: Plan, what: str) -> None:
    if all(doubt.severity is Severity.WARNING for doubt in plan.doubts):
        note(f"{grid.sheet.label}: {what}, {describe(grid, plan)}")
        for doubt in plan.doubts:
            warn(grid, str(doubt))


def _with_unlisted(grid: Grid, plan: Plan, unlisted: Sequence[str]) -> Plan:
    """A hospital that nobody lists may be in a column that was not read."""
    about_people = (headers.NAME_WORDS, HALF_WORDS, headers.vocabulary("lasting"))
    unread = [
        column
        for column in grid.unread(plan)
        if not (column.is_dated or column.share(ADDRESS.fullmatch) > 0.5)
        and not (is_plainly_a_name(column) or headers.mentions(column.header, *about_people))
    ]
    if not unlisted or not unread:
        return plan
    return plan.warning(
        f"nobody lists {some(list(map(shown, unlisted)))}, and "
        f"{listing(unread)} went unread; if that is right, confirm it with "
        f"{grid.flag(ColumnRole.IGNORE, *unread[:20])}"
    )


def _refuse_if_unread(found: NumberedLists, draft: Draft) -> None:
    """A table may be a header alone, or blank where the lists go. It may not be all misread."""
    grid, plan = found.grid, found.plan
    is_withdrawn = draft.residents.withdrawn or draft.hospitals.withdrawn
    if draft.problems or any(found.numbers.values()) or is_withdrawn:
        return
    has_lists = bool(plan.columns(*LIST_ROLES, *NUMBER_ROLES))
    unread = [column for column in grid.unread(plan) if not column.is_dated]
    vocabulary = (headers.SIDE_WORDS, headers.NAME_WORDS, headers.CHOICE_WORDS)
    is_header_alone = len(grid.titles) < 2 and any(
        headers.mentions(cell, *vocabulary) for cell in grid.header
    )
    if (not has_lists or unread) if grid.body else not is_header_alone:
        left = f", and {listing(unread)} went unread" if unread else ""
        raise grid.refusal(
            f"none of its rows gives a list{left}; spell names as the other tables do, or say "
            f"what the columns hold with --column {plan.table}.ROLE=HEADER"
        )
    is_plain = all(headers.says_only(cell, *vocabulary) for cell in grid.header)
    if not grid.body and not (plan.shape == "long" and is_plain) and plan.table == "choices":
        warn(
            grid,
            "it has a header and no rows, so nobody gave choices; if that line is someone's "
            f"choices ({some([*map(shown, grid.header)])}), put a header above it",
        )
