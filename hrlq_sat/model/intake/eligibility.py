"""What types decide: who may go to a hospital, and how many of each type it takes."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.lists import without
from hrlq_sat.model.intake.names import counted, flag_with, some
from hrlq_sat.model.intake.teams import teammates
from hrlq_sat.model.origin import Dropped
from hrlq_sat.support.errors import InputWarning, note, shown

_NO_TYPES = "nobody has a type; name its column, as in --column choices.type=Year"


class Eligibility:
    """A hospital may be open to some types only, and to a team only if to every member.

    A pin makes an exception. Build it once the draft has its teams and pins.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        draft.origin = replace(draft.origin, open_to={**draft.origin.open_to, **_stated(draft)})
        self._earlier = draft.origin.dropped
        # A saved instance's own lists prevail over its origin, unless flags are to change them.
        self._applies = bool(draft.open_to) or draft.adjustments.may_add_pairs
        self._team_of = teammates(draft)

    def is_eligible(self, resident: str, hospital: str) -> bool:
        draft = self._draft
        if not self._applies or hospital not in draft.origin.open_to:
            return self._earlier.get(resident, {}).get(hospital) is not Dropped.INELIGIBLE
        team = self._team_of.get(resident, [resident])
        is_pinned = any(draft.pinned.get(member, ("",))[0] == hospital for member in team)
        return is_pinned or all(self.admits(hospital, member) for member in team)

    def admits(self, hospital: str, resident: str) -> bool:
        return self._draft.origin.admits(hospital, resident, self._draft.rules.types)

    def drop_the_rest(self) -> None:
        draft, lost = self._draft, dict[str, set[str]]()
        if not (self._applies and draft.origin.open_to):
            return
        for resident, ranking in draft.choices.items():
            if barred := {h for h in chain(*ranking) if not self.is_eligible(resident, h)}:
                draft.choices[resident] = without(ranking, barred, draft.hospitals)
                for hospital in barred:
                    lost.setdefault(hospital, set()).add(resident)
        for hospital in lost.keys() & draft.rankings.keys():
            ranking = draft.rankings[hospital]
            draft.rankings[hospital] = without(ranking, lost[hospital], draft.residents)
        if draft.open_to and not draft.problems:
            self._say_so(lost.values())
        for resident, (hospital, _) in draft.pinned.items():
            if not self.admits(hospital, resident):
                note(f"{shown(hospital)} is not open to {shown(resident)}, but the pin prevails")

    def _say_so(self, lost: Iterable[set[str]]) -> None:
        draft, person = self._draft, self._draft.origin.resident_parts.whole
        people = {person(resident) for residents in lost for resident in residents}
        note(f"{counted(len(people), 'resident')} chose a hospital that is not open to them")
        typed = set[str]().union(*draft.rules.types.values())
        if untyped := {shown(person(r)): None for r in draft.residents.places if r not in typed}:
            message = f"no type is given for {some([*untyped])}, who can only go to hospitals"
            warnings.warn(f"{message} that are open to all", InputWarning, stacklevel=6)


def apply_type_quotas(draft: Draft, finders: Finders, eligibility: Eligibility) -> None:
    """`--type-quota` is for every hospital that could take the type. A hospital's own prevail."""
    for kind, lower, upper in draft.adjustments.type_quotas:
        place = flag_with("--type-quota", kind, lower, upper)
        if not draft.types.places:
            draft.fault(place, _NO_TYPES)
        elif (name := draft.find(draft.types, kind, place)) is not None:
            members = draft.rules.types.get(name, ())
            for hospital in filter(draft.quotas.__contains__, draft.hospitals.places):
                is_open = not members or any(eligibility.admits(hospital, r) for r in members)
                if is_open and draft.quotas[hospital].upper:
                    draft.set_type_quota(hospital, name, lower, upper, place)
    for value, kind_, lower, upper, place in draft.own_type_quotas:
        if not draft.types.places:
            draft.fault(place, _NO_TYPES)
            break
        found = finders.hospitals.find(value, place).values()
        for hospital in found:
            if len(found) == 1 or draft.quotas[hospital].upper:
                draft.set_type_quota(hospital, kind_, lower, upper, place)


def _stated(draft: Draft) -> dict[str, tuple[str, ...]]:
    """What the reader gave, in the types' own spellings."""
    stated, unknown = {}, dict[str, str]()
    known = f"the types are {some([*map(shown, draft.types.places)])}"
    for hospital, (kinds, place) in draft.open_to.items():
        found = {kind: draft.types.find(kind) for kind in kinds}
        stated[hospital] = tuple(dict.fromkeys(name or kind for kind, name in found.items()))
        if hospital not in draft.hospitals.places:
            continue
        if not draft.types.places:
            draft.fault(place, f"it is open to some types only, but {_NO_TYPES}")
            break
        if not any(found.values()):
            remedy = "correct it, or leave the hospital out with --without-hospital NAME"
            problem = f"nobody has the type {some([*map(shown, kinds)], ' or ')}"
            draft.fault(place, f"{problem} ({known}); {remedy}")
        unknown |= {kind: place for kind, name in found.items() if not name and kind not in unknown}
    if unknown and not draft.problems:
        place, names = next(iter(unknown.values())), some([*map(shown, unknown)])
        message = f"{place}: nobody has the type {names}; {known}"
        warnings.warn(message, InputWarning, stacklevel=6)
    return stated
