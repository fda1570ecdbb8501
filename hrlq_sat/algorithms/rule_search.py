"""From a flow's matching to one that also obeys what no flow can hold, by local search.

A team, or a resident in none, is one variable, so teams are never split. Every other requirement
is linear in the pairs, and so a row.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from hrlq_sat.algorithms.local_search import LocalSearch, Option
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.support.clock import check_time

_LEAST_PATIENCE = 60
_PATIENCE_PER_TEAM = 4
_MOST_PATIENCE = 5000
"""The search gives up after this many steps without progress, and sooner in a small market."""

_Terms = list[tuple[int, int]]
"""Rows, each with what is added to it."""


def obeying_rules(instance: Instance, start: Matching, floor: int, most: int) -> Matching | None:
    """A feasible matching that places `floor` or more, and as near to `most` as it can find."""
    rows = _Rows(instance, floor)
    if (search := rows.search_from(start)) is None:
        return None
    found = None
    while True:
        for _ in search.walk(rows.patience):
            pass
        if search.broken:
            return None if found is None else rows.matching(found)
        found = list(search.choices)
        spare = -search.excess[rows.unplaced]
        if floor + spare >= most:
            return rows.matching(found)
        floor += spare + 1
        search.shift(rows.unplaced, spare + 1)


def nearest_to_quotas(instance: Instance, start: Matching, floor: int) -> Matching | None:
    """A matching that meets all but the quotas, and misses those by as little as it can find."""
    rows = _Rows(instance, floor)
    if (search := rows.search_from(start)) is None:
        return None
    least, nearest = 0, None
    for _ in search.walk(rows.patience):
        is_nearer = nearest is None or search.total_excess < least
        if is_nearer and all(row >= rows.first_quota for row in search.broken):
            least, nearest = search.total_excess, list(search.choices)
    if search.broken and nearest is None:
        for row in range(rows.first_quota, len(rows.limits)):
            search.shift(row, -search.excess[row] - 2 * instance.pair_count)
        for _ in search.walk(rows.patience):
            pass
    nearest = nearest if search.broken else search.choices
    return None if nearest is None else rows.matching(nearest)


class _Rows:
    """The requirements as inequalities: the exclusive sets, the floor, and then the quotas."""

    def __init__(self, instance: Instance, floor: int) -> None:
        self.instance = instance
        alone = [(r,) for r in instance.residents if r not in instance.team_of]
        self.teams = [*instance.together, *alone]
        self.places = list(map(self._open_to, self.teams))
        self.patience = min(_MOST_PATIENCE, _LEAST_PATIENCE + _PATIENCE_PER_TEAM * len(self.teams))
        self.limits = [1] * len(instance.exclusive)
        self.unplaced = self._row(len(instance.residents) - floor)
        self.first_quota = len(self.limits)
        self._of_seat: dict[str, _Terms] = {}
        self._of_type: dict[str, list[tuple[frozenset[str], _Terms]]] = {}
        self._closings: dict[str, Option] = {}
        for name in instance.hospitals:
            self._add_hospital(name)
        for name, group in instance.groups.items():
            terms = self._between(group.lower, group.upper)
            for hospital in instance.members_of[name]:
                self._of_seat[hospital] += terms

    def search_from(self, start: Matching) -> LocalSearch | None:
        """None if a team that must be placed has nowhere to go."""
        if not all(self.places):
            return None
        options, choices = [], []
        for team, places in zip(self.teams, self.places, strict=True):
            check_time()
            options.append([self._option(team, place) for place in places])
            held = (places.index(place) for place in map(start.get, team) if place in places)
            choices.append(min(held, default=0))
        in_use = set(start.values())
        for hospital, closing in self._closings.items():
            options.append([{}, closing])
            choices.append(int(hospital not in in_use))
        return LocalSearch(options, self.limits, choices)

    def matching(self, choices: Iterable[int]) -> Matching:
        chosen = zip(self.teams, self.places, choices, strict=False)
        place = {r: places[index] for team, places, index in chosen for r in team}
        return {r: h for r in self.instance.residents if (h := place[r]) is not None}

    def _open_to(self, team: Sequence[str]) -> list[str | None]:
        instance, listed = self.instance, self.instance.resident_levels
        common = [
            h
            for h in listed[team[0]]
            if all(h in listed[r] and instance.allows(r, h) for r in team)
        ]
        return [*common, None] if instance.required.isdisjoint(team) else [*common]

    def _row(self, limit: int) -> int:
        self.limits.append(limit)
        return len(self.limits) - 1

    def _between(self, lower: int, upper: int | None) -> _Terms:
        """New rows for a count, and what one resident adds to them."""
        at_most = [] if upper is None else [(self._row(upper), +1)]
        return at_most + ([(self._row(-lower), -1)] if lower else [])

    def _add_hospital(self, name: str) -> None:
        """Closing is a variable too. It takes all the seats, and meets all the lower quotas."""
        hospital, first = self.instance.hospitals[name], len(self.limits)
        seats = min(hospital.upper, len(self.instance.hospital_levels[name]))
        self._of_seat[name] = self._between(hospital.lower, seats)
        self._of_type[name] = [
            (self.instance.types[kind], self._between(quota.lower, quota.upper))
            for kind, quota in hospital.types.items()
        ]
        if hospital.may_close:
            rows = (row for row in range(first, len(self.limits)) if self.limits[row] < 0)
            self._closings[name] = {first: seats} | {row: self.limits[row] for row in rows}

    def _option(self, team: Sequence[str], hospital: str | None) -> Option:
        if hospital is None:
            return {self.unplaced: len(team)}
        if len(team) > 1:
            total = Counter[int]()
            for resident in team:
                total.update(self._option([resident], hospital))
            return dict(total)
        option = dict(self._of_seat[hospital])
        for members, terms in self._of_type[hospital]:
            if team[0] in members:
                option.update(terms)
        for index in self.instance.sets_of.get((team[0], hospital), ()):
            option[index] = 1
        return option
