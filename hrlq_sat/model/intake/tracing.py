"""The origin of an instance, from its lists before and after a draft edited them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple, TypeVar

from hrlq_sat.model.intake.names import Roster
from hrlq_sat.model.origin import Dropped, Origin, Ranks, ranks_in
from hrlq_sat.model.parts import Ranking

_Value = TypeVar("_Value")


class Side(NamedTuple):
    roster: Roster
    before: Mapping[str, Ranking]
    """The lists as they were read. One that is missing here has not changed."""
    after: Mapping[str, Ranking]


def traced(
    earlier: Origin, residents: Side, hospitals: Side, is_eligible: Callable[[str, str], bool]
) -> Origin:
    """What an earlier reading recorded prevails, as it is nearer to what people gave."""

    def why_dropped(resident: str, hospital: str) -> Dropped:
        if hospital not in hospitals.roster.places:
            return Dropped.WITHDRAWN
        return Dropped.UNRANKED if is_eligible(resident, hospital) else Dropped.INELIGIBLE

    choices, dropped, rankings = {}, {}, {}
    for resident, given, listed in _changed(earlier.choices, residents):
        choices[resident] = given
        if lost := list(filterfalse(listed.__contains__, given)):
            dropped[resident] = {hospital: why_dropped(resident, hospital) for hospital in lost}
    for hospital, given, listed in _changed(earlier.rankings, hospitals):
        rankings[hospital] = {r: rank for r, rank in given.items() if r in listed}
    return replace(
        earlier,
        choices=choices,
        dropped=dropped,
        rankings=rankings,
        withdrawn_residents=_withdrawn(earlier.withdrawn_residents, residents.roster),
        withdrawn_hospitals=_withdrawn(earlier.withdrawn_hospitals, hospitals.roster),
        renamed={**earlier.renamed, **residents.roster.renames.new_of},
        master=_present(earlier.master, residents.roster),
        people=_present(earlier.people, residents.roster),
        activities=_present(earlier.activities, hospitals.roster),
        teams=present_together(earlier.teams, residents.roster),
        own_choices=_present(earlier.own_choices, residents.roster),
        open_to=_present(earlier.open_to, hospitals.roster),
    )


def present_together(sets: Iterable[Iterable[str]], roster: Roster) -> tuple[tuple[str, ...], ...]:
    """Of each set, those who are still there, if they are two or more."""
    kept = (tuple(name for name in names if name in roster.places) for names in sets)
    return tuple(names for names in kept if len(names) > 1)


def _present(entries: Mapping[str, _Value], roster: Roster) -> dict[str, _Value]:
    return {name: value for name, value in entries.items() if name in roster.places}


def _changed(recorded: Mapping[str, Ranks], side: Side) -> list[tuple[str, Ranks, Ranks]]:
    """Each list that is not as it was given: its owner, and its ranks then and now."""
    changed: list[tuple[str, Ranks, Ranks]] = []
    for owner in side.roster.places:
        after = side.after.get(owner, ())
        if owner in recorded or side.before.get(owner, after) != after:
            given = recorded[owner] if owner in recorded else ranks_in(side.before[owner])
            if given != (now := ranks_in(after)):
                changed.append((owner, given, now))
    return changed


def _withdrawn(earlier: tuple[str, ...], roster: Roster) -> tuple[str, ...]:
    return tuple(sorted({*earlier, *roster.withdrawn} - roster.places.keys()))
