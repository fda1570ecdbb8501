"""Why one resident is not at one hospital, read off the matching."""

from enum import StrEnum
from typing import assert_never

from hrlq_sat.model.features import RULES, Feature, require_supported
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.origin import Dropped
from hrlq_sat.reports.rules import Wish
from hrlq_sat.results.allocation import Allocation

FEATURES = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
"""Under any other rule, the true cause may be one that is not here."""


class Cause(StrEnum):
    """In the order in which they are tested; the first that applies is given."""

    ASSIGNED = "assigned"
    TEAM_LIST = "team-list"
    NOT_LISTED = "not-listed"
    GOT_BETTER = "got-better"
    GOT_EQUAL = "got-equal"
    WITHDRAWN = "withdrawn"
    UNRANKED = "unranked"
    INELIGIBLE = "ineligible"
    FORBIDDEN = "forbidden"
    PINNED = "pinned"
    REPEAT = "repeat"
    KEPT_APART = "kept-apart"
    TOGETHER = "together"
    CLOSED = "closed"
    FULL = "full"
    GROUP_FULL = "group-full"
    TYPE_FULL = "type-full"
    KEPT_FOR_TYPE = "kept-for-type"
    NO_ROOM_FOR_TEAM = "no-room-for-team"
    NEEDED_FOR_MINIMUM = "needed-for-minimum"
    NEEDED_FOR_GROUP_MINIMUM = "needed-for-group-minimum"
    NEEDED_FOR_TYPE_MINIMUM = "needed-for-type-minimum"
    PASSED_OVER = "passed-over"
    OTHERS_FIRST = "others-first"
    FREE_SEAT = "free-seat"


def require_known_rules(instance: Instance) -> None:
    remedy = "check lists what a matching breaks, and who envies whom"
    require_supported(instance.features, FEATURES, "explanations", remedy)


def find_cause(allocation: Allocation, resident: str, hospital: str) -> Cause:
    given, own = allocation.given, allocation.matching.get(resident)
    if own == hospital:
        return Cause.ASSIGNED
    if given.rank(resident, hospital) is None and not given.is_last_resort(resident, hospital):
        is_own_choice = hospital in allocation.instance.origin.own_choices.get(resident, ())
        return Cause.TEAM_LIST if is_own_choice else Cause.NOT_LISTED
    got, asked = given.badness(resident, own), given.badness(resident, hospital)
    if got <= asked:
        return Cause.GOT_BETTER if got < asked else Cause.GOT_EQUAL
    return cause_of_a_wish(allocation, resident, hospital)


def cause_of_a_wish(allocation: Allocation, resident: str, hospital: str) -> Cause:
    """For a hospital that the resident would rather have."""
    wish = Wish(allocation, resident, hospital)
    return (
        _rule_against(allocation, resident, hospital, wish)
        or _clash(wish)
        or _shortage(allocation, resident, hospital, wish)
    )


def discreet_cause(allocation: Allocation, resident: str, hospital: str) -> Cause:
    """The same for a letter, which must not show that two people were kept apart.

    It gives another cause wherever one is true, and otherwise the one that a ban would have.
    """
    wish = Wish(allocation, resident, hospital)
    if ruled_out := _rule_against(allocation, resident, hospital, wish):
        return ruled_out
    cause, clash = _shortage(allocation, resident, hospital, wish), _clash(wish)
    if clash is None or not (cause is Cause.FREE_SEAT or _envies(allocation, resident, hospital)):
        return cause
    return Cause.FORBIDDEN if clash is Cause.KEPT_APART else clash


def _rule_against(allocation: Allocation, resident: str, hospital: str, wish: Wish) -> Cause | None:
    instance, given = allocation.instance, allocation.given
    match why := given.dropped(resident, hospital):
        case Dropped.WITHDRAWN:
            return Cause.WITHDRAWN
        case Dropped.UNRANKED:
            return Cause.UNRANKED
        case Dropped.INELIGIBLE:
            is_own = not given.is_of_a_type_for(resident, hospital)
            return Cause.INELIGIBLE if is_own else Cause.TOGETHER
        case None:
            pass
        case _:
            assert_never(why)
    if not instance.allows(resident, hospital):
        return Cause.FORBIDDEN if (resident, hospital) in instance.forbidden else Cause.PINNED
    if instance.exclusive and wish.repeat() is not None:
        return Cause.REPEAT
    return Cause.TOGETHER if wish.mates and wish.barred_mate() is not None else None


def _clash(wish: Wish) -> Cause | None:
    if (member := wish.clashing_member()) is None:
        return None
    return Cause.TOGETHER if member in wish.mates else Cause.KEPT_APART


def _envies(allocation: Allocation, resident: str, hospital: str) -> bool:
    return allocation.count_envied(resident, hospital) > 0


def _shortage(allocation: Allocation, resident: str, hospital: str, wish: Wish) -> Cause:
    """What the quotas and the priorities say."""
    instance = allocation.instance
    quotas, load = instance.hospitals[hospital], allocation.load(hospital)
    if quotas.upper == 0 or (quotas.may_close and not load):
        return Cause.CLOSED
    envies = _envies(allocation, resident, hospital)
    if not envies and load >= quotas.upper:
        return Cause.FULL
    if not envies and instance.groups and full_groups(allocation, resident, hospital):
        return Cause.GROUP_FULL
    if quotas.types and wish.full_type() is not None:
        return Cause.TYPE_FULL
    if quotas.types and wish.reserving_type() is not None:
        return Cause.KEPT_FOR_TYPE
    if not envies and wish.mates and not wish.has_room_for_all():
        return Cause.NO_ROOM_FOR_TEAM
    if wish.is_needed():
        return Cause.NEEDED_FOR_MINIMUM
    if instance.groups and needy_group(allocation, resident, hospital) is not None:
        return Cause.NEEDED_FOR_GROUP_MINIMUM
    if instance.types and wish.needy_type() is not None:
        return Cause.NEEDED_FOR_TYPE_MINIMUM
    if envies:
        return Cause.PASSED_OVER
    return Cause.OTHERS_FIRST if any(wish.ahead()) else Cause.FREE_SEAT


def full_groups(allocation: Allocation, resident: str, hospital: str) -> list[str]:
    """The groups that the move would take above their upper quotas."""
    groups, own = allocation.instance.groups, allocation.matching.get(resident)
    return [
        name
        for name in allocation.instance.groups_of[hospital]
        if own not in groups[name].hospitals
        and allocation.audit.group_loads[name] >= groups[name].upper
    ]


def needy_group(allocation: Allocation, resident: str, hospital: str) -> str | None:
    """A group that the move would take below its lower quota."""
    instance, own = allocation.instance, allocation.matching.get(resident)
    leaving = len(instance.team_of.get(resident, [resident]))
    for name in [] if own is None else instance.groups_of[own]:
        group, left = instance.groups[name], allocation.audit.group_loads[name] - leaving
        if hospital not in group.hospitals and left < group.lower:
            return name
    return None
