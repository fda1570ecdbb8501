"""Which table a file is likely to be. It is a suggestion, for a person to confirm."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from hrlq_sat.formats import headers
from hrlq_sat.formats.edits import Edit
from hrlq_sat.formats.options import IN_SEVERAL_FILES, TABLES
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.table_files import read_sheets
from hrlq_sat.formats.table_forms import INPUTS, file_edits
from hrlq_sat.formats.tables.cells import parse_rule
from hrlq_sat.formats.tables.inference.limits import header_index
from hrlq_sat.formats.tables.inference.sheet_roles import role_by_title, sheets_by_role
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import PathLike, label, read_bytes

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
ORDER_ENDINGS = (".soi", ".soc", ".toi", ".toc")
ENDINGS = (*TABLE_ENDINGS, *ORDER_ENDINGS, ".json")
_TOP_ROWS = 4
_NARROW = 3


def suggested_edits(settings: Mapping[str, Any], name: str, path: PathLike) -> list[Edit]:
    """Use the file, called `name` in the settings, in its likely roles. It displaces no other."""
    roles = [] if "instance" in settings else _likely_roles(path, settings.keys() & INPUTS)
    return file_edits(
        settings, name, [r for r in roles if r in IN_SEVERAL_FILES or r not in settings]
    )


def filled_sheets(path: PathLike) -> list[str]:
    """The tables for which a workbook has a sheet with rows. Any other file has none."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return _filled(read_sheets(read_bytes(path), label(path)))
    return []


def _filled(sheets: Sequence[Sheet]) -> list[str]:
    tables = sheets_by_role([sheet for sheet in sheets if sheet.lines])
    return [role for role in TABLES if role in tables and tables[role].lines[1:]]


def _likely_roles(path: PathLike, taken: Collection[str]) -> list[str]:
    """The keywords to give it under; several for a workbook. `taken` are those that have a file."""
    stem, ending = os.path.splitext(os.path.basename(path))
    if ending.lower() in ORDER_ENDINGS:
        return ["choices"]
    if ending.lower() == ".json":
        return [] if taken else ["instance"]
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        sheets = [sheet for sheet in read_sheets(read_bytes(path), label(path)) if sheet.lines]
        with suppress(InputError):
            return _filled(sheets)
        if sheets:
            return [_role(stem, sheets[0], taken)]
    return [role for role in [role_by_title(stem) or "choices"] if role not in taken]


def _role(stem: str, sheet: Sheet, taken: Collection[str]) -> str:
    top = [cell for cells in sheet.lines[:_TOP_ROWS] for cell in cells]
    named = role_by_title(stem)
    if named == "choices":
        return named
    if header_index(sheet) is not None or named == "quotas":
        is_groups = headers.mentions(stem, ("group",), headers.GROUP_WORDS)
        return "groups" if is_groups and "quotas" in taken else "quotas"
    if named == "rankings" or headers.mentions(stem, headers.NUMBER_WORDS, headers.COST_WORDS):
        return "rankings"
    if named == "constraints" or any(map(parse_rule, top)):
        return "constraints"
    if headers.mentions(stem, ("roster", "register")):
        return "roster"
    texts = [cell for cell in top if cell.strip("0123456789.,eE+-")]  # A mark is no `Choice 1`.
    has_marks = any(headers.mentions(cell, headers.NUMBER_WORDS) for cell in texts)
    is_wide = max(sheet.widths) > _NARROW and not (has_marks and "choices" in taken)
    if is_wide or any(map(headers.is_choice_header, texts)):
        return "choices"
    if any(headers.mentions(cell, headers.HOSPITAL_WORDS) for cell in sheet.lines[0]):
        return "rankings" if "choices" in taken else "choices"
    if has_marks:
        return "rankings"
    return "roster" if "choices" in taken or max(sheet.widths) < _NARROW else "choices"
