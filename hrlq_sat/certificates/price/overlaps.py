"""Pairs whose toll is refunded twice: for a place that is as good, and for an excuse.

Take two exclusive sets, such as one person's two workshops over the periods. Whenever a matching
uses both, a resident who has the one is also excused from the other. The bound may charge for that.
"""

from typing import NamedTuple

from hrlq_sat.model.instance import Instance, Pair

_SPARE_LEVELS = 2


class Overlap(NamedTuple):
    wanted_set: int
    held_set: int
    terms: list[tuple[Pair, Pair]]
    """A resident's pair in the wanted set, and its pair in the held one, which is no worse."""


def overlaps_of(instance: Instance) -> list[Overlap]:
    """In the order of the evidence. A pair counts only in the first suitable set that has it."""
    home: dict[Pair, int] = {}
    for index, pairs in enumerate(instance.exclusive):
        if len({r for r, _ in pairs}) == len(pairs) and len({h for _, h in pairs}) > 1:
            home |= {pair: index for pair in pairs if pair not in home}
    found: dict[tuple[int, int], list[tuple[Pair, Pair]]] = {}
    for (resident, wanted), index in home.items():
        levels = instance.resident_levels[resident]
        # Further down a list, both sets are seldom used at once.
        if levels[wanted] < len(instance.exclusive[index]) + _SPARE_LEVELS:
            for held, level in levels.items():
                if held != wanted and level <= levels[wanted] and (resident, held) in home:
                    sets = found.setdefault((index, home[resident, held]), [])
                    sets.append(((resident, wanted), (resident, held)))
    return [Overlap(*sets, terms) for sets, terms in sorted(found.items())]
