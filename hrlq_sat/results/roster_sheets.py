"""The rosters in several tables: one for each hospital, group, or value of a carried column."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hrlq_sat.model.instance import Instance
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.listing import Listing
from hrlq_sat.results.words import Words
from hrlq_sat.support.errors import InputError, shown

_Titles = Callable[[str], Sequence[str]]


def roster_sheets(allocation: Allocation, words: Words, by: str) -> list[Listing]:
    """By a column about residents, such as the class, each table has its unplaced too."""
    side, titles_of = sheet_titles(allocation.instance, words, by)
    if side == "residents":
        whole = allocation.by_resident(words)
        names = [next(iter(day.values())) for day in allocation.days.values()]
    else:
        whole, names = allocation.by_hospital(words), [h for h, _ in allocation.seats()]
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        for title in titles_of(name) or [f"no {by}"]:
            rows.setdefault(title, []).append(index)
    periods = allocation.instance.origin.periods
    titles = periods if rows.keys() == set(periods) else sorted(rows, key=str.casefold)
    return [
        replace(whole, title=title, rows=[whole.rows[index] for index in rows[title]])
        for title in titles
    ] or [whole]


def ways_to_sort(instance: Instance, words: Words) -> dict[str, tuple[str, _Titles]]:
    """For each value of `by`: the side that it sorts, and the tables that each name goes in."""
    ways: dict[str, tuple[str, _Titles]] = {}
    parts = instance.origin.hospital_parts
    for word in ("hospital", words.hospital.one):
        ways[word] = "hospitals", lambda hospital: [parts.whole(hospital)]
    for word in ("group", words.group.one) if instance.groups else ():
        ways[word] = "hospitals", lambda hospital: [*map(parts.whole, instance.groups_of[hospital])]
    if parts.periods:
        ways["period"] = "hospitals", lambda hospital: [parts.period(hospital)]
    for side in ("hospitals", "residents"):
        details = instance.details.get(side, {})
        for header in dict.fromkeys(header for texts in details.values() for header in texts):
            column = {name: [texts[header]] for name, texts in details.items() if header in texts}
            ways[header] = side, _lookup(column)
    return ways


def sheet_titles(instance: Instance, words: Words, by: str) -> tuple[str, _Titles]:
    """One of the `ways_to_sort`. Raises InputError."""
    ways = ways_to_sort(instance, words)
    matches = [way for word, way in ways.items() if word.casefold() == str(by).casefold()]
    if not matches:
        raise InputError(
            f"--rosters-by is {shown(by)}; use {', '.join(map(shown, ways))}, "
            "or first keep that column with --carry"
        )
    return ways.get(by, matches[-1])


def _lookup(column: dict[str, list[str]]) -> _Titles:
    return lambda name: column.get(name, ())
