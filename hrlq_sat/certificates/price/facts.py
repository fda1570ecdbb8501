"""What a case may say of groups and of their hospitals' free seats, and what follows from it."""

from collections.abc import Set
from enum import Enum, auto

from hrlq_sat.model.instance import Instance


class Fact(Enum):
    FULL = auto()
    HAS_ROOM = auto()
    VACANT = auto()
    NOT_VACANT = auto()


Facts = Set[tuple[Fact, str]]
"""Each with the name of its group or hospital. They may contradict each other."""
NO_FACTS: Facts = frozenset()


def guards(instance: Instance, facts: Facts, hospital: str) -> list[str]:
    """The groups that might keep a resident from a free seat of the hospital."""
    return [name for name in instance.groups_of[hospital] if (Fact.HAS_ROOM, name) not in facts]


def group_quota(instance: Instance, facts: Facts, name: str, price: int) -> int:
    """The quota that the group's price is set against."""
    group = instance.groups[name]
    if price > 0:
        return group.upper - ((Fact.HAS_ROOM, name) in facts)
    return group.upper if (Fact.FULL, name) in facts else group.lower
