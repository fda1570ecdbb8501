"""Fill free seats where the instance has teams, quotas by type or exclusive sets.

One move can change what is excused far away, so each is made, counted, and undone if it is bad.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from operator import gt
from typing import NamedTuple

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


class _View(NamedTuple):
    """All about a hospital that decides who counts against it."""

    worst: int
    room: tuple[bool, ...]


class _State:
    def __init__(self, instance: Instance, matching: Matching, objective: Objective) -> None:
        self.instance, self.objective = instance, objective
        self.place: dict[str, str | None] = dict.fromkeys(instance.residents)
        self.level = {r: len(ranking) for r, ranking in instance.residents.items()}
        self.load = dict.fromkeys(instance.hospitals, 0)
        self.group_load = Counter[str]()
        self.type_load = Counter[tuple[str, str]]()
        self.at_level = {
            h: [0] * len(quotas.preferences) for h, quotas in instance.hospitals.items()
        }
        self.worst = dict.fromkeys(instance.hospitals, 0)
        """The level of each hospital's worst resident, or 0."""
        self.holders: list[set[str]] = [set() for _ in instance.exclusive]
        for resident, hospital in matching.items():
            self._put(resident, hospital)
        self.counted = {resident: self._complaints(resident) for resident in instance.residents}

    def offer(self, hospital: str) -> int:
        """Offer the free seats down the hospital's list; returns how many moves were made.

        A closed hospital may need several teams at once. It gathers its best suitors, and tries
        the fewest that could open it, and then the most that fit.
        """
        quotas = self.instance.hospitals[hospital]
        moves, gathered = 0, dict[str, None]()
        for resident in self.instance.hospital_levels[hospital]:
            if self.load[hospital] >= quotas.upper or is_late():
                break
            team = self.instance.team_of.get(resident, (resident,))
            if resident in gathered or not self._would_move(team, hospital):
                continue
            moves += self._try(team, hospital)
            if not self.load[hospital] and len(gathered) + len(team) <= quotas.upper:
                was_short = len(gathered) < quotas.lower
                gathered |= dict.fromkeys(team)
                if was_short and len(gathered) >= quotas.lower:
                    moves += self._try(gathered, hospital)
        if gathered and not self.load[hospital]:
            moves += self._try(gathered, hospital)
        return moves

    def _would_move(self, team: Sequence[str], hospital: str) -> bool:
        """Whether all may go there, none would be worse off, and someone would be better off.

        Where free seats block, nobody leaves one behind.
        """
        if self.objective.counts_free_seats and self.place[team[0]] is not None:
            return False
        listed, gains = self.instance.resident_levels, False
        for resident in team:
            level = listed[resident].get(hospital)
            if level is None or level > self.level[resident]:
                return False
            gains |= level < self.level[resident]
        return gains and all(self.instance.allows(resident, hospital) for resident in team)

    def _try(self, movers: Collection[str], hospital: str) -> bool:
        before = {resident: self.place[resident] for resident in movers}
        touched = {hospital, *(h for h in before.values() if h is not None)}
        views = {h: self._view(h) for h in touched | self._in_their_groups(touched)}
        for resident in movers:
            self._put(resident, hospital)
        if all(map(self._is_within_quotas, touched)) and self._is_exclusive(movers, hospital):
            for h in touched:
                self._find_worst(h)
            if self._recount(before, hospital, views):
                return True
        for resident, place in before.items():
            self._put(resident, place)
        self.worst |= {h: views[h].worst for h in touched}
        return False

    def _recount(
        self, before: Mapping[str, str | None], hospital: str, views: Mapping[str, _View]
    ) -> bool:
        """Take the complaints that a move has changed, unless they are more than they were.

        Whoever may have fewer is counted first, so that a bad move is found out early.
        """
        moved = [
            (r, h) for r, source in before.items() for h in (hospital, source) if h is not None
        ]
        relieved = [*before, *(r for pair in moved for r, _ in self.instance.excuses(*pair))]
        for h, view in views.items():
            relieved += self._suitors_between(h, self._view(h), view)
        counted = {resident: self._complaints(resident) for resident in relieved}
        added = sum(now - self.counted[resident] for resident, now in counted.items())
        for h, view in views.items():
            for resident in self._suitors_between(h, view, self._view(h)):
                if added > 0:
                    return False
                if resident not in counted:
                    counted[resident] = self._complaints(resident)
                    added += counted[resident] - self.counted[resident]
        if added <= 0:
            self.counted |= counted
        return added <= 0

    def _suitors_between(self, hospital: str, first: _View, second: _View) -> Iterator[str]:
        """Those who want the hospital, and may count against it in the second view only."""
        ties, listed = self.instance.hospitals[hospital].preferences, self.instance.resident_levels
        has_more_room = any(map(gt, second.room, first.room))
        for level in range(len(ties)) if has_more_room else range(first.worst, second.worst):
            yield from (r for r in ties[level] if listed[r][hospital] < self.level[r])

    def _view(self, hospital: str) -> _View:
        room = self._room(hospital) if self.objective.counts_free_seats else ()
        return _View(self.worst[hospital], room)

    def _in_their_groups(self, hospitals: set[str]) -> set[str]:
        """The hospitals at which a move among these can change whether a group has room."""
        if not self.objective.counts_free_seats:
            return set()
        groups = (g for hospital in hospitals for g in self.instance.groups_of[hospital])
        return set[str]().union(*(self.instance.groups[g].hospitals for g in groups))

    def _room(self, hospital: str) -> tuple[bool, ...]:
        """Whether it has a free seat, and then whether each of its groups has."""
        quotas, load = self.instance.hospitals[hospital], self.load[hospital]
        groups = self.instance.groups
        in_groups = (
            self.group_load[g] < groups[g].upper for g in self.instance.groups_of[hospital]
        )
        return (load < quotas.upper and (load > 0 or not quotas.may_close), *in_groups)

    def _find_worst(self, hospital: str) -> None:
        """After someone has left."""
        while self.worst[hospital] and not self.at_level[hospital][self.worst[hospital]]:
            self.worst[hospital] -= 1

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
        instance, load = self.instance, self.load[hospital]
        quotas = instance.hospitals[hospital]
        for name in instance.groups_of[hospital]:
            group = instance.groups[name]
            if not group.lower <= self.group_load[name] <= group.upper:
                return False
        if quotas.may_close and not load:
            return True
        loads = ((self.type_load[hospital, t], quota) for t, quota in quotas.types.items())
        return quotas.lower <= load <= quotas.upper and all(
            quota.lower <= held and (quota.upper is None or held <= quota.upper)
            for held, quota in loads
        )

    def _is_exclusive(self, movers: Iterable[str], hospital: str) -> bool:
        sets = (index for r in movers for index in self.instance.sets_of.get((r, hospital), ()))
        return all(len(self.holders[index]) == 1 for index in sets)

    def _put(self, resident: str, hospital: str | None) -> None:
        if (source := self.place[resident]) is not None:
            self._count(resident, source, -1)
        self.place[resident] = hospital
        self.level[resident] = self.instance.level(resident, hospital)
        if hospital is not None:
            self._count(resident, hospital, +1)
            level = self.instance.hospital_levels[hospital][resident]
            self.worst[hospital] = max(self.worst[hospital], level)

    def _count(self, resident: str, hospital: str, change: int) -> None:
        instance = self.instance
        self.load[hospital] += change
        self.at_level[hospital][instance.hospital_levels[hospital][resident]] += change
        for group in instance.groups_of[hospital]:
            self.group_load[group] += change
        for kind in instance.hospitals[hospital].types:
            self.type_load[hospital, kind] += change * (resident in instance.types[kind])
        for index in instance.sets_of.get((resident, hospital), ()):
            self.holders[index] ^= {resident}
