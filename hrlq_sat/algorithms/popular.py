"""Popular matchings with lower quotas, after Nasre and Nimbhorkar (arXiv:1704.07546)."""

from collections import deque

from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.model.instance import Hospital, Instance, Matching

_ROUNDS_UP_TO_UPPER_QUOTA = 2


def largest_popular(instance: Instance) -> Matching | None:
    """The largest feasible matching that loses a vote to no other; None if none is feasible.

    Each resident and each seat has a vote. Hospitals propose, and go down their lists again
    with raised priority: once while they have free seats, then for as long as they are below
    their lower quotas. A resident takes the highest priority, and then the best hospital.
    """
    plain = {
        name: Hospital(h.lower, h.upper, h.preferences) for name, h in instance.hospitals.items()
    }
    if check_feasibility(Instance(instance.residents, plain)).matching is None:
        return None
    position = {r: {h: i for i, h in enumerate(hs)} for r, hs in instance.resident_levels.items()}
    priority, load = dict.fromkeys(plain, 0), dict.fromkeys(plain, 0)
    untried = {name: iter(levels) for name, levels in instance.hospital_levels.items()}
    place: dict[str, str] = {}
    held_offer: dict[str, tuple[int, int]] = {}

    def wanted(hospital: str) -> int:
        quotas = plain[hospital]
        return quotas.upper if priority[hospital] < _ROUNDS_UP_TO_UPPER_QUOTA else quotas.lower

    proposers = deque(plain)
    while proposers:
        hospital = proposers.popleft()
        while load[hospital] < wanted(hospital):
            resident = next(untried[hospital], None)
            if resident is None:
                priority[hospital] += 1
                untried[hospital] = iter(instance.hospital_levels[hospital])
                continue
            offer = (priority[hospital], -position[resident][hospital])
            if resident in place:
                if offer < held_offer[resident]:
                    continue
                load[place[resident]] -= 1
                proposers.append(place[resident])
            place[resident], held_offer[resident] = hospital, offer
            load[hospital] += 1
    return place
