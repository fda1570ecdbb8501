"""Why a hospital is closed, in numbers that count people by the lists that they gave."""

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from hrlq_sat.reports.rules import Wish
from hrlq_sat.results.allocation import Allocation


class Obstacle(StrEnum):
    """In the order in which they are tested. The values name a catalogue's sentences."""

    NO_SEATS = "closed-no-seats"
    FEW_CHOSE = "closed-few-chose"
    FEW_KEEN = "closed-few-keen"
    FEW_ELIGIBLE = "closed-few-eligible"
    GROUP_LIMIT = "closed-group-limit"
    MINIMUMS = "closed-minimums"
    NONE_SEEN = "closed"


class Closure(NamedTuple):
    obstacle: Obstacle
    needed: int
    chose: int
    keen: int
    """Of those who chose it, how many would rather be there."""
    able: int = 0
    """Of those, how many the obstacle leaves."""
    group: str = ""
    limit: int = 0


def why_closed(allocation: Allocation, hospital: str) -> Closure:
    instance, keen = allocation.instance, allocation.wishers[hospital]
    quotas, chose = instance.hospitals[hospital], allocation.given.choosers[hospital]
    numbers = (needed := max(quotas.lower, 1), chose, len(keen))
    if quotas.upper == 0:
        return Closure(Obstacle.NO_SEATS, *numbers)
    if len(keen) < needed:
        return Closure(Obstacle.FEW_CHOSE if chose < needed else Obstacle.FEW_KEEN, *numbers)
    listed = instance.hospital_levels[hospital]
    allowed = (r for r in keen if r in listed and instance.allows(r, hospital))
    eligible = [r for r in allowed if Wish(allocation, r, hospital).repeat() is None]
    if len(eligible) < needed:
        return Closure(Obstacle.FEW_ELIGIBLE, *numbers, len(eligible))
    eligible_at = Counter(map(allocation.matching.get, eligible))
    for name in instance.groups_of[hospital]:
        group = instance.groups[name]
        room = group.upper - allocation.audit.group_loads[name]
        if room + sum(eligible_at[h] for h in group.hospitals) < needed:
            return Closure(Obstacle.GROUP_LIMIT, *numbers, 0, name, group.upper)
    free = sum(_free_to_leave(allocation, place, wish) for place, wish in eligible_at.items())
    return Closure(Obstacle.MINIMUMS if free < needed else Obstacle.NONE_SEEN, *numbers, free)


def _free_to_leave(allocation: Allocation, place: str | None, wishing: int) -> int:
    if place is None:
        return wishing
    quotas, load = allocation.instance.hospitals[place], allocation.load(place)
    if quotas.may_close and wishing == load:
        return wishing
    return max(0, min(wishing, load - quotas.lower))
