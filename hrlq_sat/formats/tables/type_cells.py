"""What a cell says of types: a resident's own, or those that a hospital is open to."""

import re
from math import inf

from hrlq_sat.formats import headers
from hrlq_sat.formats.tables.cells import is_blank, plain_name
from hrlq_sat.model.intake.names import Roster

_EVERYONE = headers.whole_cells("rule_everyone")
_BETWEEN_TYPES = re.compile(r"[;,|\n\u3001\uff0c\uff1b]")
_JOINING = re.compile(r"(?i) ?[/&] ?| (?:and|or) ")
_NUMBERS = re.compile(r"(?i)(\D*?)(\d{1,4})(?:(\+)|(?: ?[-\u2013] ?| to )\D*?(\d{1,4}))?")


def types_in(cell: str) -> list[str]:
    names = (name.strip() for name in _BETWEEN_TYPES.split(plain_name(cell)))
    return [name for name in dict.fromkeys(names) if not is_blank(name)]


def admitted(cell: str, types: Roster) -> list[str]:
    """Nothing if it admits everyone. A name that is none of the `types` is left as written."""
    if headers.plain(cell) in _EVERYONE and types.find(cell) is None:
        return []
    names: list[str] = []
    for item in types_in(cell):
        for part in [item] if types.find(item) else _JOINING.split(item):
            names += [part] if types.find(part) else _by_number(part, types) or [part]
    return list(dict.fromkeys(filter(None, names)))


def _by_number(text: str, types: Roster) -> list[str]:
    """`8`, `Years 7-9` and `8+` name types such as `Year 8`, unless two series of types fit."""
    if (found := _NUMBERS.fullmatch(text)) is None:
        return []
    low, high = int(found[2]), inf if found[3] else int(found[4] or found[2])
    series: dict[tuple[str, ...], dict[str, int]] = {}
    for name in types.places:
        if (own := _NUMBERS.fullmatch(name)) and not (own[3] or own[4]):
            series.setdefault(headers.words(own[1]), {})[name] = int(own[2])
    word = headers.words(found[1])
    fitting = (
        [series[word]] if word in series else [s for w, s in series.items() if not (word and w)]
    )
    numbers = fitting[0] if len(fitting) == 1 else {}
    return sorted((n for n in numbers if low <= numbers[n] <= high), key=numbers.__getitem__)
