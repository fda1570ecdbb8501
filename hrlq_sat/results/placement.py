"""What follows from one matching: who is where, who wants what, and who is ranked above whom."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cached_property

from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.instance import Instance, Matching, Pair
from hrlq_sat.model.measures import Previous
from hrlq_sat.results.changes import Change, find_changes
from hrlq_sat.results.given import Basis, Given
from hrlq_sat.results.labels import Label, labels
from hrlq_sat.results.provenance import remarks
from hrlq_sat.results.timetable import Day
from hrlq_sat.results.words import some_of

_RIVALS_NAMED = 3


class Placement:
    """Any matching of an instance, with the one before it if there was one."""

    def __init__(
        self,
        instance: Instance,
        matching: Mapping[str, str | None],
        previous: Previous | None = None,
    ) -> None:
        self.instance, self.previous = instance, previous
        self.matching: Matching = {r: h for r, h in matching.items() if h is not None}
        self.given = Given(instance)
        self._worst_first: dict[str, list[tuple[int, str]]] = {}
        self._type_loads: dict[tuple[str, str], int] = {}

    @cached_property
    def audit(self) -> Audit:
        return audit(self.instance, self.matching)

    @cached_property
    def members(self) -> Mapping[str, list[str]]:
        """Each hospital's residents, without the cost of an audit."""
        members: dict[str, list[str]] = {hospital: [] for hospital in self.instance.hospitals}
        for resident, hospital in self.matching.items():
            members[hospital].append(resident)
        return members

    @cached_property
    def changes(self) -> list[Change]:
        if self.previous is None:
            return []
        return find_changes(self.instance, self.previous, self.matching)

    def load(self, hospital: str) -> int:
        return len(self.members[hospital])

    def type_load(self, hospital: str, kind: str) -> int:
        if (hospital, kind) not in self._type_loads:
            members = self.instance.types[kind].intersection(self.members[hospital])
            self._type_loads[hospital, kind] = len(members)
        return self._type_loads[hospital, kind]

    def excusing(self, resident: str, hospital: str) -> list[Pair]:
        """The others' matched pairs that share an exclusive set with this one."""
        if not self.instance.exclusive:
            return []
        excuses = self.instance.excuses(resident, hospital)
        return [(r, h) for r, h in excuses if self.matching.get(r) == h]

    @cached_property
    def days(self) -> Mapping[str, Day]:
        """Each person's residents. Without periods, a person is one resident."""
        return self.instance.origin.resident_parts.by_whole(self.instance.residents)

    @cached_property
    def label(self) -> Label:
        """A resident's address or number, with any carried name beside it."""
        return labels(self.instance)

    def rank(self, resident: str) -> int | None:
        """Which choice the resident has, as they wrote it; None for no place, or one not listed."""
        return self.given.rank(resident, self.matching.get(resident))

    def is_indifferent(self, resident: str) -> bool:
        """Whether the resident gave several choices, all equally good."""
        choices = self.given.choices(resident)
        return len(choices) > 1 and len(set(choices.values())) == 1

    def wishes(self, resident: str) -> list[str]:
        """The choices that the resident wrote above its place, even those that were dropped."""
        return self.given.better(resident, self.matching.get(resident))

    @cached_property
    def wishers(self) -> Mapping[str, list[str]]:
        """For each hospital, those who wrote it above their place."""
        wishers: dict[str, list[str]] = {hospital: [] for hospital in self.instance.hospitals}
        for resident in self.instance.residents:
            for hospital in self.wishes(resident):
                wishers.get(hospital, []).append(resident)
        return wishers

    def basis(self, resident: str, hospital: str) -> Basis:
        """What orders an applicant and the last of those whom the hospital took."""
        last = self.worst_first(hospital)[0][1]
        if last not in self.instance.hospital_levels[hospital]:
            return Basis.UNRANKED
        return self.given.basis(hospital, resident, last)

    def note(self, resident: str) -> str | None:
        """What reading did that bears on the resident's rank."""
        if not self.instance.origin:
            return None
        said = remarks(self.given, resident, self.matching.get(resident))
        return "; ".join(said) or None

    def preferred(self, resident: str) -> list[str]:
        """The hospitals above the resident's own on its list in the instance, best first."""
        level = self.instance.level(resident, self.matching.get(resident))
        return [hospital for tie in self.instance.residents[resident][:level] for hospital in tie]

    def worst_first(self, hospital: str) -> list[tuple[int, str]]:
        """Its residents, each after the negative of its level."""
        if hospital not in self._worst_first:
            levels, members = self.instance.hospital_levels[hospital], self.members[hospital]
            self._worst_first[hospital] = sorted((-levels.get(r, len(levels)), r) for r in members)
        return self._worst_first[hospital]

    def wanting(self, hospital: str) -> list[tuple[int, str]]:
        """Those who would rather be there, unless excluded, each after its level, best first."""
        return self._wanting[hospital]

    @cached_property
    def _wanting(self) -> Mapping[str, list[tuple[int, str]]]:
        levels = self.instance.hospital_levels
        wanting: dict[str, list[tuple[int, str]]] = {hospital: [] for hospital in levels}
        for resident in self.instance.residents:
            for hospital in self.preferred(resident):
                if not self.excusing(resident, hospital):
                    wanting[hospital].append((levels[hospital][resident], resident))
        return {hospital: sorted(residents) for hospital, residents in wanting.items()}

    def count_ahead(self, resident: str, hospital: str) -> int:
        """How many of those the hospital ranks above this resident."""
        level = self.instance.hospital_levels[hospital][resident]
        return bisect_left(self.wanting(hospital), (level,))

    def count_envied(self, resident: str, hospital: str) -> int:
        """How many of its residents the hospital ranks below this one."""
        level = self.instance.hospital_levels[hospital][resident]
        return bisect_left(self.worst_first(hospital), (-level,))

    def name_envied(self, resident: str, hospital: str, label: Label = str) -> str:
        """The first few of those by name, or nothing when there are none."""
        below = self.count_envied(resident, hospital)
        named = [label(r) for _, r in self.worst_first(hospital)[: min(below, _RIVALS_NAMED)]]
        return some_of(named, total=below)
