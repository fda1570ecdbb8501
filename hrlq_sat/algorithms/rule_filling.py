"""Fill free seats where the instance has teams, quotas by type or exclusive sets.

One move can change what is excused far away, so each is made, counted, and undone if it is bad.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.objectives import Objective
from hrlq_sat.support.clock import is_late


def fill_under_rules(instance: Instance, matching: Matching, objective: Objective) -> Matching:
    """As `fill`, where a team moves as one."""
    state = _State(instance, matching, objective)
    moves = 1
    while moves and not is_late():
        moves = sum(map(state.offer, instance.hospitals))
    return {r: h for r in instance.residents if (h := state.place[r]) is not None}


class _State:
    def __init__(self, instance: Instance, matching: Matching, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        self.place: dict[str, str | None] = dict.fromkeys(instance.residents)
        self.level = {r: len(ranking) for r, ranking in instance.residents.items()}
        self.members: dict[str, set[str]] = {hospital: set() for hospital in instance.hospitals}
        self.group_load = Counter[str]()
        self.holders: list[set[str]] = [set() for _ in instance.exclusive]
        for resident, hospital in matching.items():
            self._put(resident, hospital)
        self.worst = {hospital: self._worst(hospital) for hospital in instance.hospitals}
        self.counted = {resident: self._complaints(resident) for resident in instance.residents}

    def offer(self, hospital: str) -> int:
        """Offer the free seats down the hospital's list; returns how many moves were made.

        A closed hospital may need several teams at once, so it gathers its best suitors.
        """
        quotas, members = self.instance.hospitals[hospital], self.members[hospital]
        moves, gathered = 0, list[str]()
        for resident in self.instance.hospital_levels[hospital]:
            if len(members) >= quotas.upper or is_late():
                break
            team = self.instance.team_of.get(resident, (resident,))
            if resident in gathered or not self._would_move(team, hospital):
                continue
            moves += self._try(team, hospital)
            if not members and len(gathered) + len(team) <= quotas.upper:
                gathered += team
                moves += len(gathered) > len(team) and self._try(gathered, hospital)
        return moves

    def _would_move(self, team: Sequence[str], hospital: str) -> bool:
        """Whether all may go there, none would be worse off, and someone would be better off."""
        listed, gains = self.instance.resident_levels, False
        for resident in team:
            level = listed[resident].get(hospital)
            if level is None or level > self.level[resident]:
                return False
            gains |= level < self.level[resident]
        return gains and all(self.instance.allows(resident, hospital) for resident in team)

    def _try(self, movers: Sequence[str], hospital: str) -> bool:
        before = {resident: self.place[resident] for resident in movers}
        touched = {hospital, *(h for h in before.values() if h is not None)}
        worst = {h: self.worst[h] for h in touched}
        room = {h: self._room(h) for h in self._with_their_groups(touched)}
        for resident in movers:
            self._put(resident, hospital)
        if all(map(self._is_within_quotas, touched)) and self._is_exclusive(movers, hospital):
            self.worst |= {h: self._worst(h) for h in touched}
            if self._recount(self._affected(before, hospital, worst, room)):
                return True
        for resident, place in before.items():
            self._put(resident, place)
        self.worst |= worst
        return False

    def _recount(self, residents: Iterable[str]) -> bool:
        """Take their new complaints, unless those are more than the old."""
        counted = {resident: self._complaints(resident) for resident in set(residents)}
        if sum(now - self.counted[resident] for resident, now in counted.items()) > 0:
            return False
        self.counted |= counted
        return True

    def _affected(
        self,
        before: Mapping[str, str | None],
        hospital: str,
        worst: Mapping[str, int],
        room: Mapping[str, tuple[bool, ...]],
    ) -> Iterator[str]:
        """Everyone whose complaints the move may have changed."""
        instance, listed = self.instance, self.instance.resident_levels
        for resident, source in before.items():
            yield resident
            for place in (hospital,) if source is None else (hospital, source):
                yield from (r for r, _ in instance.excuses(resident, place))
        for h in worst.keys() | room.keys():
            ties = instance.hospitals[h].preferences
            if h not in room or room[h] == self._room(h):
                ends = (worst[h], self.worst[h]) if h in worst else (0, 0)
                ties = ties[min(ends) : max(ends)]
            yield from (r for tie in ties for r in tie if listed[r][h] < self.level[r])

    def _with_their_groups(self, hospitals: set[str]) -> set[str]:
        """The hospitals at which a move among these can change whether a free seat blocks."""
        if not self.objective.counts_free_seats:
            return set()
        groups = (g for hospital in hospitals for g in self.instance.groups_of[hospital])
        return hospitals.union(*(self.instance.groups[g].hospitals for g in groups))

    def _room(self, hospital: str) -> tuple[bool, ...]:
        """Whether it has a free seat, and then whether each of its groups has."""
        quotas, load = self.instance.hospitals[hospital], len(self.members[hospital])
        groups = self.instance.groups
        in_groups = (
            self.group_load[g] < groups[g].upper for g in self.instance.groups_of[hospital]
        )
        return (load < quotas.upper and (load > 0 or not quotas.may_close), *in_groups)

    def _worst(self, hospital: str) -> int:
        levels = self.instance.hospital_levels[hospital]
        return max(map(levels.__getitem__, self.members[hospital]), default=0)

    def _complaints(self, resident: str) -> int:
        wanted = (
            h for tie in self.instance.residents[resident][: self.level[resident]] for h in tie
        )
        count = sum(self._counts(resident, hospital) for hospital in wanted)
        return min(count, 1) if self.objective.counts_residents else count

    def _counts(self, resident: str, hospital: str) -> bool:
        """Whether the objective counts a pair whose resident would rather be there."""
        instance = self.instance
        if instance.hospital_levels[hospital][resident] >= self.worst[hospital]:
            if not self.objective.counts_free_seats:
                return False
            has_seat, *in_groups = self._room(hospital)
            groups = zip(instance.groups_of[hospital], in_groups, strict=True)
            full = (instance.groups[g].hospitals for g, has_room in groups if not has_room)
            if not (has_seat and all(self.place[resident] in inside for inside in full)):
                return False
        sets = instance.sets_of.get((resident, hospital), ())
        return all(holder == resident for index in sets for holder in self.holders[index])

    def _is_within_quotas(self, hospital: str) -> bool:
        instance, members = self.instance, self.members[hospital]
        quotas = instance.hospitals[hospital]
        for name in instance.groups_of[hospital]:
            group = instance.groups[name]
            if not group.lower <= self.group_load[name] <= group.upper:
                return False
        if quotas.may_close and not members:
            return True
        loads = ((len(members & instance.types[t]), quota) for t, quota in quotas.types.items())
        return quotas.lower <= len(members) <= quotas.upper and all(
            quota.lower <= load and (quota.upper is None or load <= quota.upper)
            for load, quota in loads
        )

    def _is_exclusive(self, movers: Iterable[str], hospital: str) -> bool:
        sets = (index for r in movers for index in self.instance.sets_of.get((r, hospital), ()))
        return all(len(self.holders[index]) == 1 for index in sets)

    def _put(self, resident: str, hospital: str | None) -> None:
        instance = self.instance
        if (source := self.place[resident]) is not None:
            self.members[source].remove(resident)
            for group in instance.groups_of[source]:
                self.group_load[group] -= 1
            for index in instance.sets_of.get((resident, source), ()):
                self.holders[index].remove(resident)
        self.place[resident], self.level[resident] = hospital, instance.level(resident, hospital)
        if hospital is not None:
            self.members[hospital].add(resident)
            for group in instance.groups_of[hospital]:
                self.group_load[group] += 1
            for index in instance.sets_of.get((resident, hospital), ()):
                self.holders[index].add(resident)
