"""What a name in a flag stands for: with periods, a person or an activity is one in each."""

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, as_name, folded
from hrlq_sat.model.parts import Pair
from hrlq_sat.model.periods import NO_PERIOD, Parts

Found = dict[str, str]
"""Each period's name for what was meant, without those that are withdrawn."""


class Finder:
    """For one roster, once any periods are in its names."""

    def __init__(self, draft: Draft, roster: Roster, parts: Parts) -> None:
        self._draft, self._parts, self.roster = draft, parts, roster
        self.wholes = roster
        if parts.periods:
            self._by_whole = parts.by_whole([*roster.places, *sorted(roster.withdrawn)])
            self.wholes = Roster(roster.role, (), roster.renames)
            self.wholes.ignores_zeros = roster.ignores_zeros
            self.wholes.declare_as_written(self._by_whole)

    def lookup(self, value: object) -> Found | None:
        """None if `value` is unknown."""
        found = self._with_withdrawn(value)
        return found and {p: name for p, name in found.items() if name in self.roster.places}

    def find(self, value: object, place: str) -> Found:
        """An unknown name is a fault, and stands for nothing."""
        if (found := self.lookup(value)) is None:
            self._draft.find(self.wholes, value, place)
        return found or {}

    def _with_withdrawn(self, value: object) -> Found | None:
        whole = self.wholes.find(value)
        if not self._parts.periods:
            return None if whole is None else {NO_PERIOD: whole}
        if whole is not None:
            return self._by_whole[whole]
        name = as_name(value) or ""
        if name in self.roster.places or name in self.roster.withdrawn:
            return {self._parts.period(name): name}
        # A period's own name may have a slash, and the spaces round the separator may be missing.
        for slash in (index for index, character in enumerate(name) if character == "/"):
            own = self._by_whole.get(self.wholes.find(name[:slash]) or "", {})
            if found := {p: own[p] for p in own if folded(p) == folded(name[slash + 1 :])}:
                return found
        return None


class Finders:
    def __init__(self, draft: Draft) -> None:
        origin = draft.origin
        self.residents = Finder(draft, draft.residents, origin.resident_parts)
        self.hospitals = Finder(draft, draft.hospitals, origin.hospital_parts)
        self.groups = Finder(draft, draft.groups, Parts(origin.periods))
        self._draft = draft

    def pairs(self, resident: object, hospital: object, place: str) -> list[Pair]:
        """A pair for each period that the two names have in common."""
        first, second = self.residents.find(resident, place), self.hospitals.find(hospital, place)
        return self._in_common(first, second, place)

    def two_residents(self, one: object, other: object, place: str) -> list[tuple[str, str]]:
        find = self.residents.find
        found = self._in_common(find(one, place), find(other, place), place)
        if any(first == second for first, second in found):
            self._draft.fault(place, "it names one resident twice; name two")
            return []
        return found

    def _in_common(self, first: Found, second: Found, place: str) -> list[tuple[str, str]]:
        if first and second and first.keys().isdisjoint(second):
            self._draft.fault(place, "these two are in different periods; name one period, or none")
        return [(name, second[period]) for period, name in first.items() if period in second]
