"""Plan a table of choices or rankings: list the candidates, try each, and choose."""

from collections.abc import Callable, Iterable
from functools import partial

from hrlq_sat.formats.options import ReadOptions, combined
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.grid import Column, Grid, listing
from hrlq_sat.formats.tables.inference import long, matrix, trial, wide
from hrlq_sat.formats.tables.inference.choice import choose
from hrlq_sat.formats.tables.inference.cuts import as_table, cuts
from hrlq_sat.formats.tables.inference.direction import directions
from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue, Clues
from hrlq_sat.formats.tables.inference.naming import besides, with_rival_names
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.overrides import locate
from hrlq_sat.formats.tables.plan import ColumnRole, Plan, Reading
from hrlq_sat.formats.tables.wording import gives
from hrlq_sat.support.errors import InputError

RULES: dict[str, Callable[[Grid, Subject], Iterable[Candidate]]] = {
    "wide": wide.candidates,
    "long": long.pairs,
    "master": long.master_lists,
    "matrix": matrix.candidates,
}
"""Each lists the plans of one layout that a grid allows, with the clues that only it can see."""


def plan_lists(sheet: Sheet, subject: Subject) -> tuple[Grid, Plan]:
    search = partial(_search, as_table(sheet, subject), subject)
    best, plan = choose(search, subject.options) or (None, None)
    if (best is None or best.clues[Clue.UNKNOWN_NAMES]) and not subject.hospitals.matches_contained:
        loose: ReadOptions = {"match_names": "contained"}
        own = max(search(combined(subject.options, loose)), key=lambda c: c.score, default=None)
        if own and not own.clues[Clue.UNKNOWN_NAMES] and any(own.numbers.values()):
            reading = Reading(loose, gives(own.grid, own.plan, own.numbers, own.directions[0]))
            problem = "it has labels that are no hospitals' names, but each contains one"
            return own.grid, own.plan.asking(problem, [reading])
    if best is None or plan is None:
        expected = f"the {subject.layout} layout" if subject.layout else "any layout"
        example = next(iter(subject.listed.places), "")
        raise InputError(
            f"{sheet.label}: the {subject.table} do not fit {expected}; give a name and "
            "'Choice 1', 'Choice 2'..., or the columns 'resident', 'hospital' and 'rank', or a "
            "matrix with a column for each hospital, and spell names as the other tables do (such "
            f"as {example[:80]!r}); --column {subject.table}.ROLE=HEADER says what a column holds"
        )
    if plan.shape == "matrix":
        plan = matrix.with_doubts(best.grid, plan, subject)
    elif not plan.doubts and (named := _unread_names(best.grid, plan, subject)):
        remedy = f"confirm it with {best.grid.flag(ColumnRole.IGNORE, *named)}"
        plan = plan.warning(f"{listing(named)} holds names, but was not read; {remedy}")
    return best.grid, with_rival_names(best.grid, plan) if subject.residents is None else plan


def _search(sheet: Sheet, subject: Subject, options: ReadOptions) -> list[Candidate]:
    subject, found = subject.under(options), []
    for grid, as_cut in cuts(sheet, locate(subject.requests, subject.table, sheet), subject):
        # Only a matrix has a header of names. For any other layout it would be a row that is lost.
        for layout in ["matrix"] if as_cut.get(Clue.DATA_AS_HEADER) else RULES:
            for own in RULES[layout](grid, subject) if subject.layout in (None, layout) else ():
                own.clues |= {} if layout == "matrix" else as_cut
                found.append(own)
    misfits = {own: own.grid.misfit(own.plan) for own in found}
    if found and all(misfits.values()):
        raise next(filter(None, misfits.values()))
    return [_tried(own, subject) for own in found if not misfits[own]]


def _tried(own: Candidate, subject: Subject) -> Candidate:
    grid, plan, rows = own.grid, own.plan, trial.sample(own.grid, len(own.plan.used))
    found = trial.try_out(grid, plan, rows, subject) | _left_out(grid, plan, subject)
    own.clues, own.numbers = found | own.clues, trial.gather(plan, rows, subject)
    own.directions = directions(grid, plan, own.numbers, subject)
    return own


def _left_out(grid: Grid, plan: Plan, subject: Subject) -> Clues:
    headed = [] if plan.is_asked else wide.headed_as_choices(grid, subject)
    as_lists = [use for use in plan.used if use.role is not subject.owner_role]
    is_shared = not {use.index for use in subject.taken}.isdisjoint(u.index for u in plan.used)
    return {
        Clue.READ_TWICE: is_shared and plan.shape != "long" and not plan.is_asked,
        Clue.UNREAD_AS_HEADED: any(column.counts for column in besides(headed, *as_lists)),
        Clue.UNREAD_NAMES: len(besides(_unread_names(grid, plan, subject), *headed)),
    }


def _unread_names(grid: Grid, plan: Plan, subject: Subject) -> list[Column]:
    """The columns that hold what a list is made of, or whose it is, and that nothing reads."""
    unread = [] if plan.is_asked else besides(grid.unread(plan), *subject.taken)
    has_owners = plan.shape == "master" and not subject.is_given_twice
    rosters = (subject.listed, *[subject.hospitals] * has_owners)
    return [c for c in unread if wide.could_be_choice(c) and any(map(c.holds_names, rosters))]
