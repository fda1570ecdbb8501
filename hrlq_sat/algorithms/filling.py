"""Fill free seats without raising the objective."""

from collections import Counter
from collections.abc import Iterator

from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.objectives import Objective
from hrlq_sat.support.clock import is_late


def fill(instance: Instance, matching: Matching, objective: Objective) -> Matching:
    """Extend a feasible matching until no unplaced resident fits without raising the objective.

    Residents also move up where their hospital can spare them, which frees seats for others.
    Nobody ends worse off. At the time limit it returns what it has.
    """
    if is_late():
        return matching
    if instance.features & RULES:
        from hrlq_sat.algorithms.rule_filling import fill_under_rules

        return fill_under_rules(instance, matching, objective)
    seats = _Seats(instance, matching, objective)
    while True:
        while sum(map(seats.offer, instance.hospitals)):
            pass
        if is_late() or not (
            any(map(seats.open_team, instance.hospitals)) or seats.raise_most_relief()
        ):
            return {r: seats.place[r] for r in instance.residents if r in seats.place}


class _Seats:
    def __init__(self, instance: Instance, matching: Matching, objective: Objective) -> None:
        self.instance = instance
        self.per_resident = objective.counts_residents
        self.free_seats_block = objective.counts_free_seats
        self.resident_levels = instance.resident_levels
        self.hospital_levels = instance.hospital_levels
        self.place = dict(matching)
        self.level = {r: instance.level(r, matching.get(r)) for r in instance.residents}
        self.members: dict[str, set[str]] = {hospital: set() for hospital in instance.hospitals}
        for resident, hospital in matching.items():
            self.members[hospital].add(resident)
        self.reach = {hospital: self._reach(hospital) for hospital in instance.hospitals}
        # Residents only move up, so one who stops wanting a hospital never wants it again.
        self.unseen = {h: iter(levels.items()) for h, levels in self.hospital_levels.items()}
        self.waiting: dict[str, list[tuple[str, int]]] = {h: [] for h in instance.hospitals}
        self.most_relief = 0
        self.group_load = {
            name: sum(len(self.members[hospital]) for hospital in group.hospitals)
            for name, group in instance.groups.items()
        }

    def raise_most_relief(self) -> bool:
        """Let offers pass over as many suitors as placing someone could make up for."""
        unplaced = (r for r in self.level if r not in self.place)
        most = max((self._complaints(r, self.level[r]) for r in unplaced), default=0)
        raised = most > self.most_relief
        self.most_relief = max(most, self.most_relief)
        return raised

    def _reach(self, hospital: str) -> int:
        """A resident who wants the hospital counts against it when its level is below this."""
        quotas, members = self.instance.hospitals[hospital], self.members[hospital]
        closed = quotas.may_close and not members
        if self.free_seats_block and len(members) < quotas.upper and not closed:
            return len(quotas.preferences)
        return max(map(self.hospital_levels[hospital].__getitem__, members), default=0)

    def _complaints(self, resident: str, level: int) -> int:
        """What the resident would add to the objective from a place at `level`."""
        count = 0
        for tie in self.instance.residents[resident][:level]:
            for hospital in tie:
                count += self.hospital_levels[hospital][resident] < self.reach[hospital]
        return min(count, 1) if self.per_resident else count

    def _suitors(self, hospital: str) -> Iterator[tuple[str, int]]:
        """The residents who prefer the hospital to their place, best first, with their levels."""
        level, levels = self.level, self.resident_levels
        waiting = [s for s in self.waiting[hospital] if levels[s[0]][hospital] < level[s[0]]]
        self.waiting[hospital] = waiting
        yield from waiting
        for suitor in self.unseen[hospital]:
            if levels[suitor[0]][hospital] < level[suitor[0]]:
                waiting.append(suitor)
                yield suitor

    def _may_leave(self, resident: str, leaving: int = 1) -> bool:
        hospital = self.place.get(resident)
        if hospital is None:
            return True
        spare = len(self.members[hospital]) - leaving >= self.instance.hospitals[hospital].lower
        return spare and not self.free_seats_block

    def _groups_allow(self, movers: list[str], hospital: str) -> bool:
        groups, groups_of = self.instance.groups, self.instance.groups_of
        if not groups:
            return True
        change = Counter(dict.fromkeys(groups_of[hospital], len(movers)))
        change.subtract(g for r in movers if r in self.place for g in groups_of[self.place[r]])
        return all(
            groups[g].lower <= self.group_load[g] + n <= groups[g].upper for g, n in change.items()
        )

    def offer(self, hospital: str) -> int:
        """Offer the free seats down the hospital's list; returns how many were taken."""
        quotas, members = self.instance.hospitals[hospital], self.members[hospital]
        if len(members) >= quotas.upper or len(members) + 1 < quotas.lower or is_late():
            return 0
        if self.free_seats_block and quotas.may_close and not members and quotas.upper > 1:
            return self._open(hospital)
        taken = passed_over = passed_over_in_tie = 0
        tie = -1
        for resident, level in self._suitors(hospital):
            if level != tie:
                passed_over, passed_over_in_tie, tie = passed_over + passed_over_in_tie, 0, level
            if passed_over > self.most_relief:
                break
            if (
                self._may_leave(resident)
                and self._groups_allow([resident], hospital)
                and self.instance.allows(resident, hospital)
                and (not passed_over or passed_over <= self._relief(resident, hospital))
            ):
                self._move(resident, hospital)
                taken, passed_over = taken + 1, 0
                if len(members) == quotas.upper:
                    break
            elif level >= self.reach[hospital]:
                passed_over_in_tie += self._new_complaint(resident)
        return taken

    def open_team(self, hospital: str) -> bool:
        """Open a closed hospital with its best suitors, if it need pass none of them over."""
        quotas = self.instance.hospitals[hospital]
        if self.members[hospital] or quotas.lower <= 1:
            return False
        team: list[str] = []
        leaving = Counter[str | None]()
        for resident, _ in self._suitors(hospital):
            source = self.place.get(resident)
            leaving[source] += 1
            if len(team) == quotas.upper:
                break
            if not self._may_leave(resident, leaving[source]) or not self.instance.allows(
                resident, hospital
            ):
                if self.free_seats_block:
                    return False
                break
            team.append(resident)
        if not self.free_seats_block:
            del team[quotas.lower :]
        if len(team) < quotas.lower or not self._groups_allow(team, hospital):
            return False
        for resident in team:
            self._move(resident, hospital)
        return True

    def _open(self, hospital: str) -> int:
        """Open a closed hospital with one resident, although its other seats will then block."""
        suitors = [resident for resident, _ in self._suitors(hospital)]
        blocking = sum(map(self._new_complaint, suitors))
        for resident in suitors:
            if (
                resident not in self.place
                and self.instance.allows(resident, hospital)
                and self._groups_allow([resident], hospital)
            ):
                added = blocking - self._new_complaint(resident)
                if added <= self._relief(resident, hospital):
                    self._move(resident, hospital)
                    return 1
        return 0

    def _new_complaint(self, resident: str) -> int:
        return 1 - self._complaints(resident, self.level[resident]) if self.per_resident else 1

    def _relief(self, resident: str, hospital: str) -> int:
        after = self._complaints(resident, self.resident_levels[resident][hospital])
        return self._complaints(resident, self.level[resident]) - after

    def _move(self, resident: str, hospital: str) -> None:
        if (source := self.place.get(resident)) is not None:
            self.members[source].remove(resident)
            for group in self.instance.groups_of[source]:
                self.group_load[group] -= 1
            if self.hospital_levels[source][resident] == self.reach[source]:
                self.reach[source] = self._reach(source)
        self.place[resident] = hospital
        self.level[resident] = self.resident_levels[resident][hospital]
        members = self.members[hospital]
        members.add(resident)
        for group in self.instance.groups_of[hospital]:
            self.group_load[group] += 1
        if self.free_seats_block and len(members) in (1, self.instance.hospitals[hospital].upper):
            self.reach[hospital] = self._reach(hospital)
        else:
            level = self.hospital_levels[hospital][resident]
            self.reach[hospital] = max(self.reach[hospital], level)
