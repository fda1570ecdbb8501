"""From the files and data frames given to `load_tables` to the sheets of each role."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import cast

from hrlq_sat.formats import frames, preflib
from hrlq_sat.formats.delimited import read_delimited
from hrlq_sat.formats.options import IN_SEVERAL_FILES
from hrlq_sat.formats.sheets import Sheet
from hrlq_sat.formats.table_files import is_workbook, read_sheets
from hrlq_sat.formats.tables.inference.sheet_roles import sheet_for
from hrlq_sat.formats.tables.inference.subject import FoldedCells
from hrlq_sat.formats.text import NON_ASCII_WORD, decode, is_unicode
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import PathLike, label, read_bytes

Source = PathLike | frames.DataFrame


def gather(
    given: Mapping[str, Source | Sequence[Source] | None], encoding: str | None
) -> dict[str, list[Sheet]]:
    """Each file is read once. Unicode goes first, as its names tell the code page of the rest."""
    labelled = {role: _labelled(role, own) for role, own in given.items() if own is not None}
    sources = {name: source for own in labelled.values() for name, source in own.items()}
    contents = {n: read_bytes(s) for n, s in sources.items() if not isinstance(s, frames.DataFrame)}
    files = {
        n: [frames.as_sheet(s, n)] for n, s in sources.items() if isinstance(s, frames.DataFrame)
    }
    is_sure = {source: is_workbook(data) or is_unicode(data) for source, data in contents.items()}
    orders, known = None, None
    for source in sorted(contents, key=is_sure.__getitem__, reverse=True):
        data = contents.pop(source)
        if is_workbook(data):
            files[source] = read_sheets(data, source)
            continue
        if not is_sure[source] and known is None:
            cells = {
                c
                for sheet in chain.from_iterable(files.values())
                for line in sheet.lines
                for c in line
            }
            known = set(re.findall(NON_ASCII_WORD, " ".join(cells)))
        text = decode(data, source, encoding, known or ())
        if not preflib.recognises(text, source):
            files[source] = read_delimited(text, source)
        elif [(r, len(own)) for r, own in labelled.items() if source in own] == [("choices", 1)]:
            orders = text
        else:
            raise InputError(
                "PrefLib's orders can only be the choices; give them as the one --choices", source
            )
    sheets = {
        role: [sheet_for(role.replace("_", " "), files[name]) for name in own]
        for role, own in labelled.items()
        if role != "choices" or orders is None
    }
    if orders is not None:
        quotas = FoldedCells(*sheets["quotas"])
        sheets["choices"] = [preflib.as_sheet(orders, next(iter(labelled["choices"])), quotas)]
    return sheets


def _labelled(role: str, given: Source | Sequence[Source]) -> dict[str, Source]:
    """A table's files, each once, by what messages call them."""
    several = cast(Sequence[Source], given if isinstance(given, list | tuple) else [given])
    if not several or (several[1:] and role not in IN_SEVERAL_FILES):
        most = "one file or more" if role in IN_SEVERAL_FILES else "one file"
        raise InputError(f"the {role} are a list of {len(several)}; give {most}")
    return {
        f"the {role} frame{f' {number}' * (len(several) > 1)}"
        if isinstance(source, frames.DataFrame)
        else label(source): source
        for number, source in enumerate(several, 1)
    }
