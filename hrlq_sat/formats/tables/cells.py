"""What one cell says: nothing, a number, a place in an order, a tick, or several names."""

import math
import re
from collections.abc import Collection
from functools import lru_cache

from hrlq_sat.formats import headers
from hrlq_sat.model.intake.names import Roster, without_point_zero

YES, NO = headers.whole_cells("yes"), headers.whole_cells("no")
RULES = {"pinned": "pin", "forbidden": "forbid", "must place": "required"}
"""The rules of a table of constraints, each with another spelling."""
DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9]).*")
CODE = re.compile(r"[A-Za-z_/-]{0,6}[0-9]{4,}[A-Za-z]?")
ADDRESS = re.compile(r"[^@\s]++@[^@\s]++")
ROUNDED_NUMBER = re.compile(r"-?[0-9][.,][0-9]+E\+[1-9][0-9]+")
"""How a spreadsheet shows a number that is too long for it."""

_BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"})
_NUMBER = re.compile(
    r"([+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:e[+-]?[0-9]++)?)"
    r"(?:\s?(%)|(?:st|nd|rd|th)(?: choice)?)?"
)
_LABELLED = re.compile(r"(?i)([0-9]{1,6})(?:st|nd|rd|th)?(?: ?[-\u2013=:(.)] ?| )[^\W\d_][^0-9,;]*")
_WRAPPED = re.compile(r"""\{([^{}]*)\}|\[([^\[\]]+)\]|"([^"]+)"|'([^']+)'""")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MOST_PARTS_OF_A_NAME = 6
_COMMAS = ",\u3001\uff0c\uff1b"
_BRACKETED = re.compile(r"[(\[\uff08][^()\[\]\uff08\uff09]*+[)\]\uff09]")


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def plain_name(cell: str) -> str:
    return without_point_zero(cell, marks=".,")


@lru_cache(maxsize=2**16)
def parse_number(cell: str) -> float | None:
    """`0,5`, `50%` and `2nd` are numbers too."""
    found = _NUMBER.fullmatch(cell.lower().replace("\u2212", "-"))
    if found is None:
        return None
    number = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    return number if math.isfinite(number) else None


@lru_cache(maxsize=2**16)
def parse_level(cell: str) -> float | None:
    """A number, or a form's label for one, such as `Second choice` or `5 (best)`."""
    if (number := parse_number(cell)) is not None:
        return number
    if labelled := _LABELLED.fullmatch(cell):
        return float(labelled[1])
    is_one_place = headers.stem(cell).count("#") == 1 and "-" not in cell[:1]
    is_ordinal = is_one_place and headers.says_only(
        cell, headers.CHOICE_WORDS, ("most", "preferred")
    )
    return headers.ordinal(cell) if is_ordinal else None


def parse_tick(cell: str) -> bool | None:
    """Yes or no, where a blank is no."""
    answer = plain_name(headers.plain(cell))
    return True if answer in YES else False if answer in NO or is_blank(cell) else None


def parse_rule(cell: str) -> str | None:
    written = " ".join(headers.words(cell))
    return next((rule for rule, other in RULES.items() if written in (rule, other)), None)


def split_list(cell: str, roster: Roster) -> list[str]:
    """The names in a cell such as `North;East;`. A name may have the separator in it."""
    if _is_whole(cell, roster):
        return [cell]
    is_label = roster.is_label(cell)  # It may well hold commas.
    for separator in filter(cell.__contains__, ";\n|" if is_label else f";\n|{_COMMAS}"):
        parts = _rejoined(cell.split(separator), separator, roster)
        if any(map(roster.find, parts)):
            return parts
    if not is_label and " " in cell and all(map(roster.find, cell.split())):
        return cell.split()
    inner = cell[1:-1] if cell[:2] in ('["', "['") else cell  # As programs write a list.
    wrapped = ["".join(found).strip() for found in _WRAPPED.findall(inner)]
    is_wrapped = any(map(roster.find, wrapped)) and not _WRAPPED.sub("", inner).strip(" ,;")
    return list(filter(None, wrapped)) if is_wrapped else [cell]


def may_be_a_list(text: str, roster: Roster) -> bool:
    """Whether it is a label such as `North, Sea`, whose other part may be an unknown name."""
    if not roster.is_label(text):
        return False
    bare, name = _BRACKETED.sub("", text), roster.labels[text]
    return sum(map(bare.count, _COMMAS)) > sum(map(name.count, _COMMAS))


def doubtful_thousands(cells: Collection[str]) -> str | None:
    """A cell such as `1,250`, when the others suggest that it is over a thousand."""
    for mark, other in (",.", ".,"):
        marked = [cell for cell in cells if mark in cell]
        if marked and all(map(_GROUPED.fullmatch, marked)):
            rest = (cell for cell in cells if mark not in cell)
            if any(other in cell or (len(cell) == 3 and cell.isdigit()) for cell in rest):
                return min(marked)
    return None


def _is_whole(text: str, roster: Roster) -> bool:
    return roster.find(text) is not None and not roster.is_label(text)


def _rejoined(pieces: list[str], separator: str, roster: Roster) -> list[str]:
    parts, start = [], 0
    while start < len(pieces):
        longest = (
            min(start + _MOST_PARTS_OF_A_NAME, len(pieces))
            if roster.has_in_a_name(separator)
            else 0
        )
        ends = range(longest, start + 1, -1)
        end = next(
            (e for e in ends if _is_whole(separator.join(pieces[start:e]), roster)), start + 1
        )
        parts.append(separator.join(pieces[start:end]).strip())
        start = end
    return list(filter(None, parts))
