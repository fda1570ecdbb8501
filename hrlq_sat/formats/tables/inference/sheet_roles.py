"""Which sheet of a workbook is which table."""

from collections.abc import Callable, Sequence
from itertools import chain

from hrlq_sat.formats import headers
from hrlq_sat.formats.delimited import SECTION_TITLES
from hrlq_sat.formats.headers import mentions
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.tables.inference.limits import header_index
from hrlq_sat.model.intake.names import folded
from hrlq_sat.support.errors import InputError, note, shown

_ROLES = [title[1:-1] for title in SECTION_TITLES]
_MOST_TITLES_SHOWN = 10


def sheet_for(role: str, sheets: list[Sheet]) -> Sheet:
    """The sheet to read from a file that was given for `role`."""
    candidates = [s for s in sheets if s.lines and (not s.is_hidden or folded(s.title) == role)]
    if len(candidates) > 1:
        named = [sheet for sheet in candidates if folded(sheet.title) == role]
        candidates = named or _candidates(candidates).get(role, [])
    if len(candidates) == 1:
        return candidates[0]
    source = sheets[0].source if sheets else None
    if not any(sheet.lines for sheet in sheets):
        raise InputError(f"the file is empty; give the {role}", source)
    raise InputError(_which_sheet(role, sheets), source)


def sheets_by_role(sheets: list[Sheet]) -> dict[str, Sheet]:
    """The tables of a workbook that holds a whole instance."""
    in_use = [s for s in sheets if s.lines and (not s.is_hidden or folded(s.title) in _ROLES)]
    if len(in_use) < 2:
        raise InputError(
            "this is not an instance in any known format, but at most one table, such as a "
            "matching or a list of choices; give tables as --choices FILE --quotas FILE"
            if any(sheet.lines for sheet in sheets)
            else "the file is empty; give an instance"
        )
    candidates = _candidates(in_use)
    if problems := [
        _which_sheet(role, sheets)
        for role in dict.fromkeys(["choices", "quotas", *candidates])
        if len(candidates.get(role, [])) != 1
    ]:
        raise InputError(problems)
    tables = {role: found[0] for role, found in candidates.items()}
    if unused := [shown(s.title) for s in sheets if s.lines and s not in tables.values()]:
        note(f"{sheets[0].source}: ignored the sheets {', '.join(unused[:_MOST_TITLES_SHOWN])}")
    return tables


def _candidates(sheets: list[Sheet]) -> dict[str, list[Sheet]]:
    """Sheets by role: by exact title, then by the title's words, then by what is left."""
    found: dict[str, list[Sheet]] = {}
    left = sheets
    clues: list[Callable[[Sheet], str | None]] = [
        lambda sheet: "groups" if _holds_groups(sheet, sheets) else None,
        lambda sheet: next((r for r in _ROLES if r == folded(sheet.title) != "groups"), None),
        lambda sheet: role_by_title(sheet.title),
        lambda sheet: "quotas" if header_index(sheet) is not None else None,
        lambda sheet: _role_by_side(sheet.title),
        lambda sheet: "choices",
    ]
    for role_of in clues:
        taken, guesses = set(found), [(role_of(sheet), sheet) for sheet in left]
        for role, sheet in guesses:
            if role is not None and role not in taken:
                found.setdefault(role, []).append(sheet)
        left = [sheet for role, sheet in guesses if role is None or role in taken]
    return found


def _holds_groups(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    """`Groups` or `Supervisors` may be the hospitals, unless another sheet has quotas too."""
    if not mentions(sheet.title, ("group",), headers.GROUP_WORDS) or header_index(sheet) is None:
        return False
    others = [
        other
        for other in sheets
        if other is not sheet
        and (folded(other.title) == "quotas" or header_index(other) is not None)
    ]
    if folded(sheet.title) == "groups":
        return any(
            not mentions(other.title, headers.RESIDENT_WORDS, headers.CHOICE_WORDS)
            for other in others
        )
    names = {cells[0] for cells in sheet.lines}
    beside = ({*chain.from_iterable(cells[1:] for cells in other.lines)} for other in others)
    return any(2 * len(names & cells) > len(names) for cells in beside)


def role_by_title(title: str) -> str | None:
    if mentions(title, ("constraint", "rule")):
        return "constraints"
    if mentions(title, ("quota", "capacity")):
        return "quotas"
    sides = [w for w in headers.words(title) if w in headers.SIDE_WORDS]
    if mentions(title, ("choice", "response", "answer")):
        return "choices"
    if mentions(title, ("preference", "pref")):
        return "rankings" if sides and sides[0] in headers.HOSPITAL_WORDS else "choices"
    return "rankings" if mentions(title, ("ranking", "master", "priority", "score")) else None


def _role_by_side(title: str) -> str | None:
    if mentions(title, headers.RESIDENT_WORDS):
        return "choices"
    return "rankings" if mentions(title, headers.HOSPITAL_WORDS) else None


def _which_sheet(role: str, sheets: list[Sheet]) -> str:
    titles = ", ".join(
        shown(s.title) + " (hidden)" * s.is_hidden for s in sheets[:_MOST_TITLES_SHOWN]
    )
    return f"cannot tell which of the sheets {titles} holds the {role}; name just one '{role}'"
