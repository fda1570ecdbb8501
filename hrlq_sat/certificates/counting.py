"""Evidence that counts residents against quotas. docs/certificates.md states the theorems."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from hrlq_sat.certificates import fields
from hrlq_sat.certificates.fields import require
from hrlq_sat.model.features import Feature
from hrlq_sat.model.instance import Instance, Pair

SHORTAGES = ("lower-quotas", "must-place", "cover", "counting")


def certain_load(instance: Instance, hospital: str) -> int:
    quotas = instance.hospitals[hospital]
    return 0 if quotas.may_close else quotas.lower


def check_shortage(instance: Instance, floor: int, evidence: Mapping[str, Any]) -> None:
    """Raise ValueError unless no feasible matching places `floor` residents."""
    kind = fields.kind(evidence, SHORTAGES)
    if kind == "lower-quotas":
        short = _named(evidence, "hospitals", instance.hospitals)
        need = sum(certain_load(instance, hospital) for hospital in short)
        supply = {r for r, h in instance.pairs() if h in short and instance.allows(r, h)}
        require(need > len(supply), f"the hospitals need {need}, and {len(supply)} can go there")
    elif kind == "must-place":
        crowd = _named(evidence, "residents", instance.residents)
        require(crowd <= instance.required, "not all of the residents named must be placed")
        options = {h for r, h in instance.pairs() if r in crowd and instance.allows(r, h)}
        seats = sum(instance.hospitals[hospital].upper for hospital in options)
        require(len(crowd) > seats, f"the {len(crowd)} residents have {seats} seats open to them")
    elif kind == "counting" and evidence.get("placed") is False:
        require(_spare(instance, evidence) < 0, "the residents can meet the quotas that are named")
    else:
        most = most_placed(instance, evidence)
        require(most < floor, f"the cover allows {most} placed, and {floor} are asked for")


def most_placed(instance: Instance, evidence: Mapping[str, Any]) -> int:
    """A number that the evidence shows no feasible matching to exceed."""
    if fields.kind(evidence, ("cover", "counting")) == "counting":
        require(evidence.get("placed") is True, "this counting does not count the placed")
        return _spare(instance, evidence)
    # Each placed resident takes a seat of the cover's hospitals, or can go elsewhere.
    cover = _named(evidence, "hospitals", instance.hospitals)
    elsewhere = {r for r, h in instance.pairs() if h not in cover and instance.allows(r, h)}
    return sum(instance.hospitals[hospital].upper for hospital in cover) + len(elsewhere)


def _spare(instance: Instance, evidence: Mapping[str, Any]) -> int:
    """The most that the residents can add to a sum of quotas, less what that sum demands."""
    fields.record(evidence, "counting evidence", ("kind", "lower", "upper", "placed"))
    worth = Counter(dict.fromkeys(instance.hospitals, int(evidence["placed"])))
    worth_by_type = Counter[Pair]()
    sides = ("hospitals", "groups", *(["types"] if Feature.TYPES in instance.features else []))
    demand = 0
    for quota, sign in (("lower", +1), ("upper", -1)):
        named = fields.record(evidence[quota], f"the {quota} quotas", sides)
        for h in fields.names(named["hospitals"], "the evidence's hospitals", instance.hospitals):
            worth[h] += sign
            demand += certain_load(instance, h) if sign > 0 else -instance.hospitals[h].upper
        for name in fields.names(named["groups"], "the evidence's groups", instance.groups):
            group = instance.groups[name]
            worth.update(dict.fromkeys(group.hospitals, sign))
            demand += group.lower if sign > 0 else -group.upper
        for h, kind in _named_types(instance, named.get("types", {})):
            members = instance.types[kind].intersection(instance.hospital_levels[h])
            worth_by_type.update({(resident, h): sign for resident in members})
            demand += _type_demand(instance, h, kind, sign)
    supply = 0
    for resident, listed in instance.resident_levels.items():
        options = [
            worth[h] + worth_by_type.get((resident, h), 0)
            for h in listed
            if instance.allows(resident, h)
        ]
        if resident not in instance.required:
            options.append(0)
        if not options:
            return -1
        supply += max(options)
    return supply - demand


def _named_types(instance: Instance, named: object) -> Iterator[tuple[str, str]]:
    """From an object that lists, under a hospital's name, types that it has a quota for."""
    if not isinstance(named, Mapping):
        raise ValueError(f"the evidence's types must be an object, not {fields.shown(named)}")
    for hospital in fields.names(list(named), "the hospitals with types", instance.hospitals):
        what, known = f"the types of {hospital!r}", instance.hospitals[hospital].types
        yield from ((hospital, kind) for kind in fields.names(named[hospital], what, known))


def _type_demand(instance: Instance, hospital: str, kind: str, sign: int) -> int:
    """The least that `sign` times the hospital's load of that type can be."""
    quotas = instance.hospitals[hospital]
    if sign > 0:
        return 0 if quotas.may_close else quotas.types[kind].lower
    if (upper := quotas.types[kind].upper) is None:
        raise ValueError(f"{hospital!r} has no upper quota for the type {kind!r}")
    return -upper


def _named(evidence: Mapping[str, Any], key: str, known: Mapping[str, object]) -> set[str]:
    fields.record(evidence, f"{evidence['kind']} evidence", ("kind", key))
    return fields.names(evidence[key], f"the evidence's {key}", known)
