"""Candidates with a column for each name of one side, and a row for each of the other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import RESIDENT_WORDS, SIDE_WORDS, mentions, ordinal, says_only
from hrlq_sat.formats.sheets import cell_at
from hrlq_sat.formats.tables.cells import is_blank, parse_level, parse_number, parse_tick
from hrlq_sat.formats.tables.grid import Column, Grid
from hrlq_sat.formats.tables.inference.cuts import is_label, is_worded
from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue, Clues
from hrlq_sat.formats.tables.inference.headings import Heading, headings
from hrlq_sat.formats.tables.inference.naming import besides, header_fit, side_columns
from hrlq_sat.formats.tables.inference.strays import is_graded, with_strays
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.inference.trial import OFTEN, are_unlike_lists, sample
from hrlq_sat.formats.tables.plan import NUMBER_ROLES, By, ColumnRole, ColumnUse, Plan
from hrlq_sat.formats.tables.ranks import is_ranking
from hrlq_sat.model.intake.names import Roster, some
from hrlq_sat.support.errors import shown

_ENTRY_ROLES = (*NUMBER_ROLES, ColumnRole.ACCEPTS)
_MOST_QUESTIONS = 6
_LEAST_CREDIT = 0.4
"""A header that has few of the names earns this share of its weight, and with half of them all."""


def candidates(grid: Grid, subject: Subject) -> Iterator[Candidate]:
    if not grid.has_header:
        return
    plans = [_names_across(grid, subject.hospitals, ColumnRole.RESIDENT, subject)]
    if subject.residents is not None:
        plans.append(_names_across(grid, subject.residents, ColumnRole.HOSPITAL, subject))
    else:
        plans.append(_strangers_across(grid, subject))
    fits = {plan: _fit(grid, plan, subject) for plan in plans if plan is not None}
    for plan, fit in fits.items():
        best = max(fits.values())
        is_told = fit[0] < best[0] or mentions(plan.uses[0].header, SIDE_WORDS)
        clues = _header_clues(grid, plan, subject)
        clues[Clue.WORSE_WAY_ROUND] = 0 if fit == best else 1 if is_told else 0.5
        yield Candidate(grid, plan, clues)
        questions = _questions(plan)
        names = [use.stands_for for use in plan.columns(*_ENTRY_ROLES)]
        for own in questions[:_MOST_QUESTIONS] if len(set(names)) < len(names) else ():
            alone = grid.plan("matrix", [*plan.columns(plan.row_role), *own])
            yield Candidate(grid, alone, clues | {Clue.UNLIKELY_CHOICE: 1})


def with_doubts(grid: Grid, plan: Plan, subject: Subject) -> Plan:
    """Once a matrix is chosen: a column that is nobody's, or grids that each count from 1."""
    across, entries = subject.hospitals, plan.columns(*_ENTRY_ROLES)
    unknown = [use for use in entries if across.is_stranger(use.stands_for)]
    strangers = [use for use in unknown if not across.nearest(use.stands_for)]
    if strangers and plan.row_role is ColumnRole.RESIDENT:
        listed = {across.find(use.stands_for) for use in entries}
        missing = some([shown(name) for name in across.places if name not in listed])
        renamed = f", and no column for {missing}; if a name changed, spell it the same in both"
        flags = " ".join(across.flag_without(use.stands_for) for use in strangers)
        return plan.asking(
            f"the matrix has {some([shown(use.stands_for) for use in strangers])}, which the "
            f"quotas lack{renamed if missing else ''}; if it was withdrawn, pass {flags}; "
            f"if it is no hospital, pass {grid.flag(ColumnRole.IGNORE, *strangers)}"
        )
    grids = [own for own in _questions(plan) if own[0].header != own[0].stands_for]
    for cells in sample(grid, len(entries)) if len(grids) > 1 else ():
        if sum(any(parse_level(cell_at(cells, u.index)) == 1 for u in own) for own in grids) > 1:
            return plan.warning(
                "some rows count from 1 in several grids, and equal numbers were read as ties; to "
                f"leave a grid out, pass --column {grid.table}.ignore=QUESTION"
            )
    return plan


def _names_across(grid: Grid, across: Roster, down: ColumnRole, subject: Subject) -> Plan | None:
    """The matrix that has `across` in its header, and the names of `down` in a column."""
    is_forced, asked = subject.layout == "matrix", grid.asked(*_ENTRY_ROLES)
    found = {} if is_forced else headings(grid.header, across)
    if not found and (is_forced or across is subject.listed):
        found = headings(grid.header, across, numbered=True)
    headed = [column for column in asked or grid.free if column.index in found]
    if headed and headed[0] is grid.columns[0] and not _names_come_later(grid, headed):
        headed = headed if found[headed[0].index].before else headed[1:]
    entries, is_moodle = (asked, False) if asked else _graded(headed, found, subject)
    if not (headed and entries):
        return None
    rest = besides(grid.free, *headed, *entries)
    later = [c for c in rest if _could_name_rows(c, rest[0].index < entries[0].index)]
    before = [c for c in rest if c.index < entries[0].index or c in later]
    names = side_columns(grid, before, down, subject)
    if not (names := names or [column.use(down, By.POSITION) for column in before[:1]]):
        return None
    role, by = (ColumnRole.SCORE, By.MOODLE) if is_moodle else (ColumnRole.NUMBER, By.OTHER_TABLES)
    uses = [c.use(role, by, found.get(c.index, Heading(c.header)).name) for c in entries]
    if _is_ticked(grid, uses):
        uses = [replace(use, role=ColumnRole.ACCEPTS) for use in uses]
    plan = grid.plan("matrix", [*names, *uses])
    if asked or is_moodle or all(use.header != use.stands_for for use in uses):
        return plan  # Any other column is outside the question.
    return with_strays(grid, plan, besides(rest, *names), subject)


def _strangers_across(grid: Grid, subject: Subject) -> Plan | None:
    """A matrix of choices with the residents, who are not known yet, across its top."""
    side = next(iter(grid.asked(ColumnRole.HOSPITAL) or grid.free), None)
    entries = besides(grid.columns, side)
    if side is None or not entries or not all(column.header for column in entries):
        return None
    is_forced = side not in grid.free and subject.layout == "matrix"
    fits = is_forced or _heads_rows(grid, side, entries, subject)
    if not fits or grid.asked(ColumnRole.RESIDENT, ColumnRole.CHOICE):
        return None
    uses = (column.use(ColumnRole.NUMBER, By.CONTENT, column.header) for column in entries)
    return grid.plan("matrix", [side.use(ColumnRole.HOSPITAL, By.OTHER_TABLES), *uses])


def _heads_rows(grid: Grid, side: Column, entries: list[Column], subject: Subject) -> bool:
    if side.named_in(subject.hospitals) < 0.75 or subject.knows(side.header):
        return False
    if any(mentions(c.header, RESIDENT_WORDS) and not ordinal(c.header) for c in entries[:5]):
        return False
    if side.is_numeric and not _corner_names_hospitals(side.header):
        is_whole_side = len(set(grid.cells(side.index))) == len(subject.hospitals.places)
        if not is_whole_side or mentions(side.header, headers.RESIDENT_WORDS, headers.NAME_WORDS):
            return False
    return all(column.is_numeric for column in entries) and grid.repeats([side]) <= OFTEN


def _graded(
    headed: list[Column], found: Mapping[int, Heading], subject: Subject
) -> tuple[list[Column], bool]:
    """The questions whose answers are levels or ticks, and whether they are Moodle's."""
    questions: dict[str, list[Column]] = {}
    for column in headed:
        questions.setdefault(found[column.index].frame, []).append(column)
    bare = {found[c.index].name for c in questions.get(Heading("").frame, [])}
    # Moodle follows `North` with `North - Text` and `North - Allocation`.
    suffixed = [c for c in headed if found[c.index].after and not found[c.index].before]
    companions = [column for column in suffixed if found[column.index].name in bare]
    entries = [
        column
        for own in questions.values()
        if 2 * sum(is_graded(c, found[c.index].tick, subject) for c in own) >= len(own)
        for column in besides(own, *companions)
    ]
    is_moodle = len(companions) >= 2 * len(bare) > 0 or "#|\0" in questions
    return sorted(entries, key=lambda column: column.index), is_moodle


def _is_ticked(grid: Grid, entries: Sequence[ColumnUse]) -> bool:
    answers = [(cell, use.stands_for) for use in entries for cell in grid.at(use.index).counts]
    has_words = any(parse_level(cell) is None and not is_blank(cell) for cell, _ in answers)
    return has_words and all(cell == name or parse_tick(cell) is not None for cell, name in answers)


def _could_name_rows(column: Column, has_rival: bool = False) -> bool:
    is_headed = mentions(column.header, SIDE_WORDS, headers.NAME_WORDS)
    is_headed = header_fit(column, ColumnRole.RESIDENT) > 0 if has_rival else is_headed
    return (is_headed or not column.is_numeric) and not column.is_aside


def _names_come_later(grid: Grid, headed: list[Column]) -> bool:
    """Whether the first column is already one of answers."""
    first = headed[0]
    is_answers = first.is_numeric or first.share(lambda c: parse_level(c) or parse_tick(c)) > 0.5
    return is_answers and any(map(_could_name_rows, besides(grid.columns, *headed)))


def _questions(plan: Plan) -> list[list[ColumnUse]]:
    found: dict[str, list[ColumnUse]] = {}
    for use in plan.columns(*_ENTRY_ROLES):
        frame = use.header.replace(use.stands_for, "\0").lstrip("0123456789")
        found.setdefault(frame, []).append(use)
    return list(found.values())


def _corner_names_hospitals(corner: str) -> bool:
    """A corner such as `Project \\ Student` names the rows first."""
    sides = [word for word in headers.words(corner) if word in SIDE_WORDS]
    return bool(sides) and sides[0] in headers.HOSPITAL_WORDS


def _fit(grid: Grid, plan: Plan, subject: Subject) -> tuple[float, bool, bool]:
    """Numbered names can fit both ways round: take the closer fit, then the corner's word."""
    side, is_turned = plan.uses[0], plan.row_role is ColumnRole.HOSPITAL
    down = set(grid.cells(side.index)) - {""}
    across = {use.stands_for for use in plan.columns(*_ENTRY_ROLES)}
    # A matrix that leaves out columns of numbers fits no better for that.
    across |= {column.header for column in besides(grid.free, *plan.used) if column.is_numeric}
    hospitals, residents = (down, across) if is_turned else (across, down)
    fit = 0.0
    for names, roster in ((hospitals, subject.hospitals), (residents, subject.residents)):
        if roster is not None:
            found = sum(roster.find(name) is not None for name in names)
            fit += found / (len(names) + len(roster.places) - found or 1)
    return fit, _corner_names_hospitals(side.header) == is_turned, not is_turned


def _header_clues(grid: Grid, plan: Plan, subject: Subject) -> Clues:
    entries, corner = plan.columns(*_ENTRY_ROLES), plan.uses[0].header
    worded = [use for use in entries if use.header and parse_number(use.header) is None]
    if 2 * len(worded) <= len(entries):
        return _under_numbers(grid, plan, subject)
    is_counted = (parse_number(u.stands_for) is not None and u.header[-1] != "]" for u in entries)
    if all(is_counted) and plan.row_role is subject.owner_role:
        return _under_counted_words(grid, plan, subject)
    cells = [c for use in entries for c in grid.at(use.index).counts if not is_blank(c)]
    names = [c for c in cells if parse_number(c) is None and subject.knows(c)]
    is_of_lists = 2 * len(names) > len(cells) and not _is_ticked(grid, entries)
    above = [line for line in grid.titles if line[1:]]
    is_under_header = any(len(line) >= len(grid.header) and is_worded(line) for line in above)
    is_row = is_under_header and not is_label(corner) and entries[0].header == entries[0].stands_for
    is_row |= bool(above) and (subject.knows(corner) or not cells)
    if is_row or is_of_lists or not (cells or is_label(corner)):
        return {Clue.DATA_AS_HEADER: 1}
    across = subject.hospitals if plan.row_role is ColumnRole.RESIDENT else subject.residents
    share = len(entries) / (len(across.places) or 1) if across else 1
    return {Clue.NAMES_IN_HEADER: min(1, max(_LEAST_CREDIT, 2 * share))}


def _under_numbers(grid: Grid, plan: Plan, subject: Subject) -> Clues:
    """Numbered names in a header look like a row of data, or like 1st, 2nd, 3rd."""
    corner, entries = grid.at(plan.uses[0].index), plan.columns(*_ENTRY_ROLES)
    numbers = [parse_number(use.header) for use in entries]
    counts = numbers in (list(range(1, len(numbers) + 1)), list(range(len(numbers))))
    is_unlike = are_unlike_lists(sample(grid, len(entries)), entries, subject.listed)
    is_under_choices = any(map(headers.is_choice_header, grid.titles[-1] if grid.titles else ()))
    if is_under_choices or (not is_label(corner.header) and grid.all_columns[0].header):
        is_name = subject.knows(corner.header) or (
            corner.is_numeric and corner.header[:1].isdigit()
        )
        are_names = all(grid.at(use.index).named_in(subject.listed) == 1 for use in entries)
        is_header = (len(numbers) > 2 or corner.is_numeric) if is_unlike else counts
        is_row = is_name or (are_names and not counts) or any(line[1:] for line in grid.titles[-1:])
        if is_row or not is_header:
            return {Clue.DATA_AS_HEADER: 1}
    is_both = all(mentions(corner.header, w) for w in (RESIDENT_WORDS, headers.HOSPITAL_WORDS))
    is_told = is_both or plan.row_role is not subject.owner_role or subject.values is not None
    return {Clue.HEADED_AS_MATRIX: is_told or is_unlike or not counts}


def _under_counted_words(grid: Grid, plan: Plan, subject: Subject) -> Clues:
    """Under `Project 1, Project 2`, numbers may be the projects chosen, or the ranks given."""
    entries = plan.columns(*_ENTRY_ROLES)
    header, rows = entries[0].header, sample(grid, len(entries))
    if says_only(header, headers.CHOICE_WORDS) or headers.words(header)[0] in ("c", "v", "w"):
        return {Clue.UNREAD_AS_HEADED: 2}
    own = (*subject.hospital_words, *(word[0] for word in subject.hospital_words))
    is_about_one = mentions(header, SIDE_WORDS, headers.SCORE_WORDS, own)
    is_unlike = are_unlike_lists(rows, entries, subject.listed)
    if is_unlike and 4 * len(entries) >= 3 * len(subject.listed.places):
        return {Clue.UNLIKE_LISTS: not is_about_one}
    levels = ([n for u in entries if (n := parse_level(cell_at(r, u.index)))] for r in rows)
    says_choice = mentions(header, set(headers.CHOICE_WORDS) - set(headers.RANK_WORDS))
    return {
        Clue.UNLIKE_LISTS: is_unlike,
        Clue.NOT_RANKS: not all(map(is_ranking, levels)),
        Clue.COUNTS_CHOICES: says_choice or not is_about_one,
    }
