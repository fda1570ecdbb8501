"""Arrange the groups, or a hospital's types, as a tree, as far as they are disjoint or nested."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Instance

Parents = dict[str, str | None]


@dataclass(frozen=True)
class Nesting:
    group_parent: Parents
    """The least group around each nested one. A parent comes before its children."""
    hospital_parent: Parents
    overlapping: list[str]
    """The groups left out, each of which cuts across one in the tree."""


@dataclass(frozen=True)
class TypeNesting:
    """Likewise, for the types that one hospital has quotas for, among its own applicants."""

    type_parent: Parents
    resident_parent: Parents
    overlapping: list[str]


def nest(instance: Instance) -> Nesting:
    groups = {name: group.hospitals for name, group in instance.groups.items()}
    return Nesting(*_tree(groups, instance.hospitals))


def is_beyond_flows(instance: Instance) -> bool:
    """Whether a requirement ties pairs together in a way that no flow can hold."""
    return bool(instance.features & RULES or (instance.groups and nest(instance).overlapping))


def nest_types(instance: Instance, hospital: str) -> TypeNesting:
    applicants = [r for r in instance.hospital_levels[hospital] if instance.allows(r, hospital)]
    types = {
        t: instance.types[t].intersection(applicants) for t in instance.hospitals[hospital].types
    }
    return TypeNesting(*_tree(types, applicants))


def _tree(
    sets: Mapping[str, Set[str]], members: Iterable[str]
) -> tuple[Parents, Parents, list[str]]:
    set_parent: Parents = {}
    member_parent: Parents = dict.fromkeys(members)
    overlapping = []
    for name in sorted(sets, key=lambda name: -len(sets[name])):
        around = {member_parent[member] for member in sets[name]}
        if len(around) > 1:
            overlapping.append(name)
        else:
            set_parent[name] = next(iter(around), None)
            member_parent.update(dict.fromkeys(sets[name], name))
    return set_parent, member_parent, overlapping
