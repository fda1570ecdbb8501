"""How teams, exclusive sets and quotas by type stand in the way of one resident's move."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hrlq_sat.model.parts import Pair
from hrlq_sat.results.allocation import Allocation


class TypeLimit(NamedTuple):
    """A hospital's lower or upper quota for a type."""

    kind: str
    number: int


class Wish:
    """A resident's move to another hospital, which takes any team along."""

    def __init__(self, allocation: Allocation, resident: str, hospital: str) -> None:
        self._allocation, self._instance = allocation, allocation.instance
        self._resident, self._hospital = resident, hospital
        self._own = allocation.matching.get(resident)
        team = self._instance.team_of.get(resident, ())
        self.mates = [member for member in team if member != resident]
        self.movers = [resident, *self.mates]

    def repeat(self) -> str | None:
        """The same activity in another period, if the person has it and may not have it twice."""
        held = self._allocation.excusing(self._resident, self._hospital)
        return next((pair[1] for pair in held if self._is_repeat(self._resident, pair)), None)

    def clash(self, resident: str) -> Pair | None:
        """A matched pair outside the team that excludes this member's, and is no repeat."""
        held = self._allocation.excusing(resident, self._hospital)
        others = (pair for pair in held if pair[0] not in self.movers)
        return next((pair for pair in others if not self._is_repeat(resident, pair)), None)

    def clashing_member(self) -> str | None:
        """The resident, or else a teammate, who has a `clash`."""
        return next(filter(self.clash, self.movers), None) if self._instance.exclusive else None

    def barred_mate(self) -> str | None:
        """A teammate who cannot go there, but for a `clash`."""
        instance, hospital = self._instance, self._hospital
        for mate in self.mates:
            if hospital not in instance.resident_levels[mate]:
                return mate
            held = self._allocation.excusing(mate, hospital)
            shared = instance.excuses(mate, hospital)
            if (
                not instance.allows(mate, hospital)
                or any(self._is_repeat(mate, pair) for pair in held)
                or any(r in self.movers and h == hospital for r, h in shared)
            ):
                return mate
        return None

    def full_type(self) -> TypeLimit | None:
        """A type of the resident's with no seat left, unless someone lower holds one of those."""
        load, types = self._allocation.type_load, self._instance.types
        full = [
            TypeLimit(kind, quota.upper)
            for kind, quota in self._instance.hospitals[self._hospital].types.items()
            if self._resident in types[kind]
            and quota.upper is not None
            and load(self._hospital, kind) >= quota.upper
        ]
        if not full or any(all(r in types[kind] for kind, _ in full) for r in self._lower()):
            return None
        return full[0]

    def reserving_type(self) -> TypeLimit | None:
        """In a full hospital where a type's minimum needs each of those lower, the last one's."""
        hospital, types = self._instance.hospitals[self._hospital], self._instance.types
        at_minimum = [
            TypeLimit(kind, quota.lower)
            for kind, quota in hospital.types.items()
            if self._resident not in types[kind]
            and self._allocation.type_load(self._hospital, kind) <= quota.lower
        ]
        if not at_minimum or self._allocation.load(self._hospital) < hospital.upper:
            return None
        needs = [next((t for t in at_minimum if r in types[t.kind]), None) for r in self._lower()]
        return needs[0] if needs and all(needs) else None

    def needy_type(self) -> TypeLimit | None:
        """A type that the move would take below its minimum at the resident's own hospital."""
        if self._own is None or self._closes_its_own():
            return None
        for kind, quota in self._instance.hospitals[self._own].types.items():
            leaving = self._movers_of(kind)
            if leaving and self._allocation.type_load(self._own, kind) - leaving < quota.lower:
                return TypeLimit(kind, quota.lower)
        return None

    def is_needed(self) -> bool:
        """Whether the move would take the resident's own hospital below its minimum."""
        if self._own is None or self._closes_its_own():
            return False
        left = self._allocation.load(self._own) - len(self.movers)
        return left < self._instance.hospitals[self._own].lower

    def ahead(self) -> Iterator[str]:
        """Those outside the team who want the hospital too, and whom it ranks higher."""
        wanting = self._allocation.wanting(self._hospital)
        higher = islice(wanting, self._allocation.count_ahead(self._resident, self._hospital))
        return (resident for _, resident in higher if resident not in self.mates)

    def has_room_for_all(self) -> bool:
        """Under every upper quota, with nobody else moved."""
        allocation, instance, name = self._allocation, self._instance, self._hospital
        hospital, size = instance.hospitals[name], len(self.movers)
        entered = (g for g in instance.groups_of[name] if self._own not in instance.members_of[g])
        return (
            allocation.load(name) + size <= hospital.upper
            and all(
                allocation.audit.group_loads[g] + size <= instance.groups[g].upper for g in entered
            )
            and all(
                q.upper is None or allocation.type_load(name, k) + self._movers_of(k) <= q.upper
                for k, q in hospital.types.items()
            )
        )

    def _closes_its_own(self) -> bool:
        own = self._own or ""
        is_emptied = self._allocation.load(own) <= len(self.movers)
        return is_emptied and self._instance.hospitals[own].may_close

    def _movers_of(self, kind: str) -> int:
        return len(self._instance.types[kind].intersection(self.movers))

    def _lower(self) -> list[str]:
        """Those there whom the hospital ranks below the resident, worst first."""
        envied = self._allocation.count_envied(self._resident, self._hospital)
        return [resident for _, resident in self._allocation.worst_first(self._hospital)[:envied]]

    def _is_repeat(self, resident: str, held: Pair) -> bool:
        origin = self._instance.origin
        person, activity = origin.resident_parts.whole, origin.hospital_parts.whole
        return (person(held[0]), activity(held[1])) == (person(resident), activity(self._hospital))
