"""Deferred acceptance (Gale and Shapley) and Yokoi's test for an envy-free matching.

These see lists and quotas only, not pins, bans or closures. Ties are broken in listed order.
"""

from collections.abc import Mapping, Set
from heapq import heappop, heappush

from hrlq_sat.model.instance import Instance, Matching, Pair


def resident_proposing(instance: Instance, capacities: Mapping[str, int] | None = None) -> Matching:
    """The resident-optimal stable matching under `capacities`, by default the upper quotas."""
    seats = _upper_quotas(instance) if capacities is None else capacities
    position = _positions(instance.hospital_levels)
    held: dict[str, list[tuple[int, str]]] = {hospital: [] for hospital in instance.hospitals}
    untried = {resident: iter(levels) for resident, levels in instance.resident_levels.items()}
    free = list(instance.residents)
    while free:
        resident = free.pop()
        hospital = next(untried[resident], None)
        if hospital is not None:
            heappush(held[hospital], (-position[hospital][resident], resident))
            if len(held[hospital]) > seats[hospital]:
                free.append(heappop(held[hospital])[1])
    return {resident: hospital for hospital, heap in held.items() for _, resident in heap}


def hospital_proposing(
    instance: Instance,
    capacities: Mapping[str, int] | None = None,
    without: Set[Pair] = frozenset(),
) -> Matching:
    """The hospital-optimal stable matching, once the pairs in `without` are deleted."""
    free_seats = dict(_upper_quotas(instance) if capacities is None else capacities)
    position = instance.resident_levels
    if instance.has_ties:
        position = _positions(position)
    untried = {hospital: iter(levels) for hospital, levels in instance.hospital_levels.items()}
    place: dict[str, str] = {}
    proposers = [hospital for hospital, seats in free_seats.items() if seats]
    while proposers:
        hospital = proposers.pop()
        for resident in untried[hospital]:
            if without and (resident, hospital) in without:
                continue
            current = place.get(resident)
            if current is not None:
                if position[resident][current] < position[resident][hospital]:
                    continue
                free_seats[current] += 1
                if free_seats[current] == 1:
                    proposers.append(current)
            place[resident] = hospital
            free_seats[hospital] -= 1
            if not free_seats[hospital]:
                break
    return place


def yokoi(instance: Instance, without: Set[Pair] = frozenset()) -> Matching | None:
    """An envy-free matching that meets the lower quotas exactly.

    With strict lists, None proves that there is no envy-free matching (Yokoi, 2020).
    """
    lower = {name: hospital.lower for name, hospital in instance.hospitals.items()}
    matching = hospital_proposing(instance, lower, without)
    return matching if len(matching) == sum(lower.values()) else None


def _upper_quotas(instance: Instance) -> dict[str, int]:
    return {name: hospital.upper for name, hospital in instance.hospitals.items()}


def _positions(levels: Mapping[str, Mapping[str, int]]) -> dict[str, dict[str, int]]:
    return {owner: {name: i for i, name in enumerate(names)} for owner, names in levels.items()}
