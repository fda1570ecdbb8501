"""What a few moves, made at once, do under quotas by type and exclusive sets."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from hrlq_sat.results.allocation import Allocation

_Places = Callable[[str], str | None]


class Move(NamedTuple):
    resident: str
    source: str | None
    target: str | None


def keeps_the_rules(allocation: Allocation, moves: Sequence[Move]) -> bool:
    """For a feasible matching, and moves of residents who are in no team."""
    instance, place_of = allocation.instance, _places_after(allocation, moves)
    for resident, _, target in moves:
        if target and any(place_of(r) == h for r, h in instance.excuses(resident, target)):
            return False
    for name in {hospital for move in moves for hospital in move[1:] if hospital is not None}:
        change = {m.resident: (m.target == name) - (m.source == name) for m in moves}
        if instance.hospitals[name].may_close and not allocation.load(name) + sum(change.values()):
            continue
        for kind, quota in instance.hospitals[name].types.items():
            load = allocation.type_load(name, kind)
            load += sum(change[resident] for resident in instance.types[kind] & change.keys())
            if load < quota.lower or (quota.upper is not None and load > quota.upper):
                return False
    return True


def recount_envy(
    allocation: Allocation,
    moves: Sequence[Move],
    worst_before: Mapping[str, int],
    worst_after: Mapping[str, int],
) -> int:
    """The change in envy pairs. `worst_after` has the worst level at each hospital that changes."""
    instance, ranks = allocation.instance, allocation.instance.hospital_levels
    pairs = {(resident, hospital) for hospital in worst_after for resident in ranks[hospital]}
    for resident, *ends in moves:
        pairs.update((resident, hospital) for hospital in instance.resident_levels[resident])
        pairs.update(pair for h in filter(None, ends) for pair in instance.excuses(resident, h))

    def count(place_of: _Places, worst: Mapping[str, int]) -> int:
        return sum(
            ranks[h][r] < worst[h]
            and instance.level(r, h) < instance.level(r, place_of(r))
            and not any(place_of(other) == place for other, place in instance.excuses(r, h))
            for r, h in pairs
        )

    after = count(_places_after(allocation, moves), {**worst_before, **worst_after})
    return after - count(allocation.matching.get, worst_before)


def _places_after(allocation: Allocation, moves: Sequence[Move]) -> _Places:
    """With no copy of the matching, as the letters try a chain for every wish."""
    moved, place_before = {move.resident: move.target for move in moves}, allocation.matching.get
    return lambda resident: moved[resident] if resident in moved else place_before(resident)
