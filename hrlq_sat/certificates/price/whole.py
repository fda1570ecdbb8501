"""A hospital that is kept whole chooses among the sets that obey its types, or else the teams."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from hrlq_sat.model.instance import Instance

Party = tuple[str, ...]
"""Residents who come to a hospital, or stay away, together."""
Table = dict[int, int]
"""The least cost of each number of residents that some set has."""


class Share(NamedTuple):
    """Part of a hospital's list, of which it takes from `lower` to `upper` unless it closes."""

    residents: frozenset[str]
    lower: int
    upper: int


def type_shares(instance: Instance, name: str) -> list[Share]:
    """Its quotas by type, in the order of the types' names. Those beyond its list are cut short."""
    shares = []
    for kind, quota in sorted(instance.hospitals[name].types.items()):
        residents = instance.types[kind].intersection(instance.hospital_levels[name])
        upper = len(residents) if quota.upper is None else min(quota.upper, len(residents))
        shares.append(Share(residents, min(quota.lower, len(residents) + 1), upper))
    return shares


def disjoint_shares(instance: Instance, name: str) -> list[Share]:
    """Each quota by type that has no resident of one taken before it, and then everyone else."""
    taken, rest = [], frozenset(instance.hospital_levels[name])
    for share in type_shares(instance, name):
        if share.residents <= rest:
            taken.append(share)
            rest -= share.residents
    return [*taken, Share(rest, 0, len(rest))] if rest or not taken else taken


def parties_by_level(instance: Instance, name: str, share: Share) -> dict[int, list[Party]]:
    """A party's level is its worst member's. A team that is not all on the list is left out."""
    teams = {} if instance.hospitals[name].types else instance.team_of
    levels, found = instance.hospital_levels[name], dict[int, list[Party]]()
    for party in sorted({teams.get(resident, (resident,)) for resident in share.residents}):
        if share.residents.issuperset(party):
            found.setdefault(max(map(levels.__getitem__, party)), []).append(party)
    return found


Parties = list[tuple[Share, dict[int, list[Party]]]]


def parties_by_share(instance: Instance, name: str) -> Parties:
    return [(s, parties_by_level(instance, name, s)) for s in disjoint_shares(instance, name)]


def _unions(most: int, *choices: tuple[Table, Table]) -> Table:
    """The table for one set from each half of any of the choices."""
    found: Table = {}
    for first, second in choices:
        for size, cost in first.items():
            for more, extra in second.items():
                if size + more <= most and cost + extra < found.get(size + more, cost + extra + 1):
                    found[size + more] = cost + extra
    return found


class _Sets(NamedTuple):
    every: Table
    at_cutoff: Table
    """Of those that have someone at the cutoff's own level."""

    def joined(self, other: "_Sets", most: int) -> "_Sets":
        return _Sets(
            _unions(most, (self.every, other.every)),
            _unions(most, (self.at_cutoff, other.every), (self.every, other.at_cutoff)),
        )

    def within(self, share: Share) -> "_Sets":
        return _Sets(*({n: c for n, c in table.items() if n >= share.lower} for table in self))


class WholeHospital:
    """Finds its cheapest sets, going down its list."""

    def __init__(
        self,
        instance: Instance,
        name: str,
        parties: Parties,
        costs: Mapping[str, int],
        tolls: Mapping[str, int],
    ) -> None:
        """`costs` has the residents that are allowed, and `tolls` all on the list."""
        self._costs, self._tolls = costs, tolls
        self._levels, self._upper = instance.hospital_levels[name], instance.hospitals[name].upper
        self._parties = parties
        self._above: list[Table] = [{0: 0} for _ in parties]

    def at_cutoff(self, level: int) -> Table:
        """With someone of this level. Those of the level pay their tolls if they are chosen."""

        def cost(resident: str) -> int:
            return self._costs[resident] + self._tolls[resident] * (self._levels[resident] == level)

        return self._all_shares(self._offered(level, cost)).at_cutoff

    def pass_level(self, level: int) -> None:
        self._above = [sets.every for sets in self._offered(level, self._costs.__getitem__)]

    def among_those_passed(self) -> Table:
        return self._all_shares(_Sets(table, {}) for table in self._above).every

    def _offered(self, level: int, cost: Callable[[str], int]) -> Iterable[_Sets]:
        for (share, parties), above in zip(self._parties, self._above, strict=True):
            sets = _Sets(above, {})
            for party in parties.get(level, ()):
                if all(resident in self._costs for resident in party):
                    taken = {len(party): sum(map(cost, party))}
                    sets = sets.joined(_Sets({0: 0} | taken, taken), min(share.upper, self._upper))
            yield sets

    def _all_shares(self, by_share: Iterable[_Sets]) -> _Sets:
        total = _Sets({0: 0}, {})
        for (share, _), sets in zip(self._parties, by_share, strict=True):
            total = total.joined(sets.within(share), self._upper)
        return total
