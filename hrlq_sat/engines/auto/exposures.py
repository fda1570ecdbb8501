"""The places from which a free seat blocks although its group is full, as the kernels' arrays."""

from collections.abc import Sequence
from itertools import chain

from hrlq_sat.engines.auto.arrays import Exposures, Indices, collected, int32s, offsets
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.clock import check_time

NO_EXPOSURES = Exposures(0, *(int32s(0) for _ in Exposures._fields[1:]))


def exposure_arrays(
    instance: Instance, groups: Sequence[str], resident: Indices, hospital: Indices
) -> Exposures:
    """`resident` and `hospital` number the two ends of each pair, in the instance's order."""
    residents, hospitals = list(instance.residents), list(instance.hospitals)
    ends = zip(resident.tolist(), hospital.tolist(), strict=True)
    number = {(residents[r], hospitals[h]): pair for pair, (r, h) in enumerate(ends)}
    group_number = {name: g for g, name in enumerate(groups)}
    around = {h: {group_number[g] for g in names} for h, names in instance.groups_of.items()}
    terms: dict[int, list[tuple[int, list[int]]]] = {}
    for r, levels in instance.resident_levels.items():
        check_time()
        for wanted, level in levels.items():
            if around[wanted] and (r, wanted) not in instance.sets_of:
                for held in levels:
                    if levels[held] > level and not around[wanted].isdisjoint(around[held]):
                        term = number[r, held], sorted(around[wanted] - around[held])
                        terms.setdefault(number[r, wanted], []).append(term)
    flat = list(chain.from_iterable(terms.values()))
    return Exposures(
        size=len(terms),
        wanted=collected(terms),
        first_term=offsets([*map(len, terms.values())]),
        held=collected(pair for pair, _ in flat),
        first_guard=offsets([len(guards) for _, guards in flat]),
        guard=collected(chain.from_iterable(guards for _, guards in flat)),
    )
