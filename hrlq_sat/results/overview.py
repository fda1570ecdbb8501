"""What a coordinator looks over: the demand, who lacks choices or a mark, and who is where."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import combining, normalize

from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.names import unpunctuated
from hrlq_sat.results.allocation import Allocation, standing
from hrlq_sat.results.given import Given
from hrlq_sat.results.roster_sheets import sheet_titles, ways_to_sort
from hrlq_sat.results.words import Words


class Demand(NamedTuple):
    hospital: str
    first: int
    """How many put it first, alone or tied."""
    chosen: int
    """How many chose it at all."""
    lower: int
    upper: int
    may_close: bool


class Section(NamedTuple):
    """Some residents under one heading."""

    title: str
    note: str
    residents: list[str]
    has_quotas: bool = False
    """Whether the title is the name of a hospital or a group."""


def demand(instance: Instance) -> list[Demand]:
    """The hospitals with the most first choices for each seat come first."""
    given, first = Given(instance), Counter[str]()
    for choices in map(given.choices, instance.residents):
        best = min(choices.values(), default=0)
        first.update(hospital for hospital, rank in choices.items() if rank == best)
    rows = (
        Demand(name, first[name], given.choosers[name], h.lower, h.upper, h.may_close)
        for name, h in instance.hospitals.items()
        if h.upper
    )
    return sorted(rows, key=lambda row: -row.first / row.upper)


def without_choices(instance: Instance) -> list[str]:
    given = Given(instance)
    return instance.origin.resident_parts.briefly(
        resident for resident in instance.residents if not given.choices(resident)
    )


def without_marks(instance: Instance) -> list[str]:
    """Those whom a hospital that they chose did not rank."""
    given = Given(instance)
    return instance.origin.resident_parts.briefly(filter(given.unranked_at, instance.residents))


def sortings(instance: Instance, words: Words) -> list[str]:
    """The values of `by` that are worth offering: not a column in which everyone differs."""
    ways = ways_to_sort(instance, words)
    people = len(instance.origin.resident_parts.by_whole(instance.residents))

    def is_useful(by: str) -> bool:
        side, titles_of = ways[by]
        if side != "residents":
            return by not in {"hospital", "group"} - {words.hospital.one, words.group.one}
        return 2 * len({title for r in instance.residents for title in titles_of(r)}) <= people

    return list(filter(is_useful, ways))


def sections(allocation: Allocation, words: Words, by: str) -> list[Section]:
    """The residents by hospital, by group or by a carried column. Only the last has unplaced."""
    instance = allocation.instance
    if by in (words.hospital.one, words.group.one if instance.groups else None):
        is_group = by != words.hospital.one
        members = instance.members_of if is_group else {h: [h] for h in instance.hospitals}
        found = []
        for name, hospitals in members.items():
            quotas = instance.groups[name] if is_group else instance.hospitals[name]
            residents = [r for hospital in hospitals for r in allocation.roster(hospital)]
            state = standing(quotas, len(residents))
            note = f"{len(residents):,} placed, takes {quotas.lower:,} to {quotas.upper:,}: {state}"
            found += [Section(name, note, residents, True)] if quotas.upper else []
        grouped = {hospital for hospitals in members.values() for hospital in hospitals}
        rest = [r for h in instance.hospitals if h not in grouped for r in allocation.roster(h)]
        return found + [Section(f"No {by}", "", rest)] * bool(rest)
    side, titles_of = sheet_titles(instance, words, by)
    under: dict[str, list[str]] = {}
    for resident in sorted(instance.residents, key=str.casefold):
        own = resident if side == "residents" else allocation.matching.get(resident)
        for title in () if own is None else titles_of(own) or [f"No {by}"]:
            under.setdefault(title, []).append(resident)
    return [Section(title, "", under[title]) for title in sorted(under, key=str.casefold)]


def people_matching(allocation: Allocation, query: str) -> list[str]:
    """Those whose name is the query or, failing that, whose name or details contain its words."""
    if query in allocation.days:
        return [query]
    details, wanted = allocation.instance.details.get("residents", {}), _plain(query.split())

    def has_all(person: str, resident: str) -> bool:
        texts = _plain([person, *details.get(resident, {}).values()])
        return all(any(word in text for text in texts) for word in wanted)

    return [p for p, day in allocation.days.items() if has_all(p, next(iter(day.values())))]


def _plain(texts: Iterable[str]) -> list[str]:
    """Without case, punctuation or accents."""
    decomposed = (normalize("NFD", unpunctuated(text)) for text in texts)
    return ["".join(letter for letter in text if not combining(letter)) for text in decomposed]
