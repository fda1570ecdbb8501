"""What holds for every table that is read: sound cells, and names that are names."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence

from hrlq_sat.formats.sheets import column_letters
from hrlq_sat.formats.tables.cells import ROUNDED_NUMBER, may_be_a_list, plain_name, split_list
from hrlq_sat.formats.tables.grid import Grid, listing, name_in
from hrlq_sat.formats.tables.plan import LIST_ROLES, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, flag_with, some, unpunctuated
from hrlq_sat.support.errors import InputError, InputWarning, shown

TOTALS = ("total", "totals", "grand total", "sum", "average")


def warn(grid: Grid, message: str) -> None:
    warnings.warn(f"{grid.sheet.label}: {message}", InputWarning, stacklevel=2)


def roster_of(role: ColumnRole, draft: Draft) -> Roster:
    return {
        ColumnRole.RESIDENT: draft.residents,
        ColumnRole.HOSPITAL: draft.hospitals,
        ColumnRole.GROUP: draft.groups,
    }[role]


def refuse_error_values(grid: Grid, plan: Plan, uses: Sequence[ColumnUse], draft: Draft) -> None:
    """Refuse an error value in these columns, unless it is about someone who is left out."""
    if not grid.sheet.errors:
        return
    rosters = (draft.residents, draft.hospitals)
    read = {u.index for u in uses if not any(r.is_unwanted(u.stands_for) for r in rosters)}
    rows = dict(zip(grid.sheet.numbers[grid.start :], grid.body, strict=True))
    names, roster = plan.columns(plan.row_role), roster_of(plan.row_role, draft)
    if problems := [
        f"{grid.sheet.label}, cell {column_letters(column)}{row}: "
        f"it holds the error {error}; correct it"
        for (row, column), error in sorted(grid.sheet.errors.items())
        if column in read and row in rows and not roster.is_unwanted(name_in(rows[row], names))
    ]:
        raise InputError(problems)


def warn_of_hidden(grid: Grid, plan: Plan) -> None:
    sheet = grid.sheet
    if sheet.is_hidden:
        warn(grid, "this sheet is hidden, and was read because of its name")
    if sheet.hidden_rows and (
        hidden := sorted(sheet.hidden_rows.intersection(sheet.numbers[grid.start :]))
    ):
        rows = some(list(map(str, hidden)))
        warn(
            grid,
            f"read the hidden rows too ({rows}); to leave one out, delete it, "
            "or pass --without-resident NAME or --without-hospital NAME",
        )
    read = (use for own in (plan, *plan.groups) for use in own.used)
    if columns := {use.index: use for use in read if use.index in sheet.hidden_columns}:
        warn(
            grid,
            f"read the hidden columns too ({listing(columns.values())}); to leave them out, "
            f"pass {grid.flag(ColumnRole.IGNORE, *columns.values())}",
        )


def warn_of_labels(grid: Grid, plan: Plan, hospitals: Roster) -> None:
    if not hospitals.matches_contained:
        return
    uses = plan.columns(ColumnRole.HOSPITAL, *(LIST_ROLES if plan.table == "choices" else ()))
    cells = Counter(cell for use in uses for cell in grid.cells(use.index))
    # A form's own labels recur, so the rarest come first.
    parts = (
        p for cell in sorted(cells, key=cells.__getitem__) for p in split_list(cell, hospitals)
    )
    if labels := [part for part in dict.fromkeys(parts) if may_be_a_list(part, hospitals)]:
        read = some(
            [f"{shown(label)} as {shown(hospitals.labels[label])}" for label in labels], "; "
        )
        warn(
            grid,
            f"read labels with a comma as one name each ({read}); "
            "if one is a list, correct its unknown name, or part it with semicolons",
        )


def warn_of_spellings(grid: Grid, roster: Roster) -> None:
    bare, spellings = list(map(unpunctuated, roster.places)), dict[str, list[str]]()
    if len(set(bare)) < len(bare):
        for key, name in zip(bare, roster.places, strict=True):
            spellings.setdefault(key, []).append(name)
        alike = [names for names in spellings.values() if names[1:]]
        sets = some([" and ".join(map(shown, names[:4])) for names in alike], "; ")
        warn(
            grid,
            f"names that differ only in case, spacing, width or punctuation stay apart ({sets}); "
            f"if two are one {roster.role}, pass {flag_with('--rename', *alike[0][1::-1])}",
        )


def declare(
    grid: Grid, roster: Roster, places: Iterable[tuple[str, str]], draft: Draft
) -> list[str | None]:
    """Declare names from a table, each with its place."""
    named = [(plain_name(name), place) for name, place in places]
    if rounded := [
        (name, place) for name, place in named if "E+" in name and ROUNDED_NUMBER.fullmatch(name)
    ]:
        name, place = rounded[0]
        raise InputError(
            f"{place}: {name} is too long a number to be exact, so it cannot be a name; format "
            "the column as text, and enter the numbers again"
        )
    spellings = draft.declare(roster, named)
    for name, _ in named:
        if name.lower() in TOTALS and name in roster.places:
            remedy = "remove it" if roster is draft.groups else f"pass {roster.flag_without(name)}"
            warn(grid, f"read {shown(name)} as a name; if it sums up the others, {remedy}")
    return spellings
