"""An immutable, validated market."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, assert_never

from hrlq_sat.model.features import RULES, Feature
from hrlq_sat.model.origin import Origin
from hrlq_sat.model.parts import Details, Group, Hospital, Matching, Pair, Ranking, TypeQuota
from hrlq_sat.support.errors import InputError

__all__ = [
    "Group",
    "Hospital",
    "Instance",
    "Matching",
    "Pair",
    "Ranking",
    "TypeQuota",
    "require_instance",
]


@dataclass(frozen=True, repr=False)
class Instance:
    """Residents and hospitals with mutual preference lists. Build one with `from_dict`.

    The bare constructor is for parts that are already valid and mutual. A forbidden pair is
    never matched, but still counts when it is an envy pair; so do a pinned resident's pairs.
    """

    residents: Mapping[str, Ranking]
    hospitals: Mapping[str, Hospital]
    pinned: Mapping[str, str] = field(default_factory=dict)
    forbidden: frozenset[Pair] = frozenset()
    must_place: frozenset[str] = frozenset()
    groups: Mapping[str, Group] = field(default_factory=dict)
    details: Details = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin, compare=False)
    """The same market is equal however it was read."""
    together: tuple[tuple[str, ...], ...] = ()
    """Disjoint *teams* of two or more. A team is all at one hospital, or all unplaced."""
    exclusive: tuple[tuple[Pair, ...], ...] = ()
    """Sets of two or more acceptable pairs. A matching uses at most one pair of each."""
    types: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Each type's residents, for the hospitals' quotas by type. Types may overlap."""

    def __post_init__(self) -> None:
        for name in ("residents", "hospitals", "pinned", "groups", "details", "types"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))
        # Sorted, so that equal rules compare equal and every run meets them in one order.
        for name in ("together", "exclusive"):
            if (sets := getattr(self, name)) != ():
                object.__setattr__(self, name, tuple(sorted(tuple(sorted(s)) for s in sets)))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Validate data shaped like the JSON format, and report all its faults at once.

        Raises:
            InputError: With every fault that was found.
        """
        from hrlq_sat.model.intake.validation import parts_from_dict

        return cls(**parts_from_dict(data))

    @classmethod
    def from_dictionaries(
        cls,
        resident_prefs: Mapping[Any, Any] | None = None,
        hospital_prefs: Mapping[Any, Any] | None = None,
        capacities: Mapping[Any, Any] | None = None,
        lower_quotas: Mapping[Any, Any] | None = None,
        *,
        student_prefs: Mapping[Any, Any] | None = None,
        supervisor_prefs: Mapping[Any, Any] | None = None,
        project_supervisors: Mapping[Any, Any] | None = None,
        project_capacities: Mapping[Any, Any] | None = None,
        supervisor_capacities: Mapping[Any, Any] | None = None,
    ) -> "Instance":
        """Validate the dictionaries that the `matching` package takes, for either of two games.

        Lists may be NumPy arrays. A name that is a number becomes its text: 7 is "7".

        Args:
            resident_prefs: Each resident's list. `student_prefs` is another name for it.
            hospital_prefs: Each hospital's list or, as `supervisor_prefs`, each supervisor's.
            capacities: Each hospital's upper quota. `project_capacities` is another name for it.
            lower_quotas: Each hospital's lower quota, by default 0.
            project_supervisors: Each project's supervisor, whose list the project takes.
            supervisor_capacities: The upper quota of each supervisor's group of projects.

        Raises:
            InputError: With every fault that was found.
        """
        from hrlq_sat.model.intake.validation import parts_from_dictionaries

        parts = parts_from_dictionaries(
            resident_prefs,
            hospital_prefs,
            capacities,
            lower_quotas,
            student_prefs=student_prefs,
            supervisor_prefs=supervisor_prefs,
            project_supervisors=project_supervisors,
            project_capacities=project_capacities,
            supervisor_capacities=supervisor_capacities,
        )
        return cls(**parts)

    def to_dict(self) -> dict[str, Any]:
        """The JSON format's shape; `from_dict` gives the instance back."""
        is_third = self.origin or self.types or self.features & RULES
        data: dict[str, Any] = {
            "format": 3 if is_third else 2 if self.groups or self.details else 1,
            "residents": {name: _as_list(ranking) for name, ranking in self.residents.items()},
            "hospitals": {
                name: {"lower": h.lower, "upper": h.upper, "preferences": _as_list(h.preferences)}
                | ({"may_close": True} if h.may_close else {})
                | ({"types": {t: _as_dict(q) for t, q in h.types.items()}} if h.types else {})
                for name, h in self.hospitals.items()
            },
        }
        optional = {
            "pinned": dict(self.pinned),
            "forbidden": [list(pair) for pair in sorted(self.forbidden)],
            "must_place": sorted(self.must_place),
            "groups": {
                name: {"hospitals": list(self.members_of[name]), "lower": g.lower, "upper": g.upper}
                for name, g in self.groups.items()
            },
            "together": [list(team) for team in self.together],
            "exclusive": [[list(pair) for pair in pairs] for pairs in self.exclusive],
            "types": {name: sorted(residents) for name, residents in self.types.items()},
            "details": {
                side: {name: dict(texts) for name, texts in named.items()}
                for side, named in self.details.items()
            },
            "origin": self.origin and self.origin.to_dict(),
        }
        return data | {key: value for key, value in optional.items() if value}

    @cached_property
    def resident_levels(self) -> Mapping[str, Mapping[str, int]]:
        """`[r][h]` is the level of h on r's list, 0 being best. Inner keys are best first."""
        return {name: _levels(ranking) for name, ranking in self.residents.items()}

    @cached_property
    def hospital_levels(self) -> Mapping[str, Mapping[str, int]]:
        """`[h][r]` is the level of r on h's list, 0 being best. Inner keys are best first."""
        return {name: _levels(h.preferences) for name, h in self.hospitals.items()}

    @cached_property
    def groups_of(self) -> Mapping[str, list[str]]:
        """`[h]` names the groups that h is in."""
        groups: dict[str, list[str]] = {hospital: [] for hospital in self.hospitals}
        for name, group in self.groups.items():
            for hospital in group.hospitals:
                groups[hospital].append(name)
        return groups

    @cached_property
    def members_of(self) -> Mapping[str, list[str]]:
        """`[g]` names the hospitals of the group g, in the instance's order."""
        members: dict[str, list[str]] = {name: [] for name in self.groups}
        for hospital, groups in self.groups_of.items():
            for name in groups:
                members[name].append(hospital)
        return members

    @cached_property
    def team_of(self) -> Mapping[str, tuple[str, ...]]:
        """`[r]` is r's team, r included. Only the members of teams are keys."""
        return {resident: team for team in self.together for resident in team}

    @cached_property
    def sets_of(self) -> Mapping[Pair, list[int]]:
        """`[r, h]` has the indices of the pair's exclusive sets. Only pairs in one are keys."""
        indices: dict[Pair, list[int]] = {}
        for index, pairs in enumerate(self.exclusive):
            for pair in pairs:
                indices.setdefault(pair, []).append(index)
        return indices

    def excuses(self, resident: str, hospital: str) -> list[Pair]:
        """The other residents' pairs that share an exclusive set with this one, sorted.

        While one of them is matched, this pair is no envy or blocking pair.
        """
        sets = (self.exclusive[index] for index in self.sets_of.get((resident, hospital), ()))
        return sorted({pair for pairs in sets for pair in pairs if pair[0] != resident})

    @cached_property
    def features(self) -> frozenset[Feature]:
        """What it has beyond strict lists and quotas."""
        return frozenset(filter(self._has, Feature))

    def _has(self, feature: Feature) -> bool:
        match feature:
            case Feature.TIES:
                return self.has_ties
            case Feature.CLOSURES:
                return self.has_closures
            case Feature.PINS:
                return bool(self.pinned)
            case Feature.BANS:
                return bool(self.forbidden)
            case Feature.MUST_PLACE:
                return bool(self.must_place)
            case Feature.GROUPS:
                return bool(self.groups)
            case Feature.TOGETHER:
                return bool(self.together)
            case Feature.TYPES:
                return any(h.types for h in self.hospitals.values())
            case Feature.EXCLUSIVE:
                return bool(self.exclusive)
            case _:
                assert_never(feature)

    @cached_property
    def pair_count(self) -> int:
        return sum(sum(map(len, ranking)) for ranking in self.residents.values())

    @cached_property
    def has_ties(self) -> bool:
        ties = sum(map(len, self.residents.values()))
        ties += sum(len(h.preferences) for h in self.hospitals.values())
        return ties < 2 * self.pair_count

    @cached_property
    def required(self) -> frozenset[str]:
        """The residents whom every feasible matching places."""
        return self.must_place.union(self.pinned)

    @cached_property
    def has_closures(self) -> bool:
        return any(h.may_close for h in self.hospitals.values())

    @property
    def has_constraints(self) -> bool:
        """Whether anything but lists and quotas restricts the matchings."""
        return bool(self.features - {Feature.TIES})

    def pairs(self) -> Iterator[Pair]:
        """The acceptable pairs, by resident and then best first."""
        for resident, ranking in self.residents.items():
            for tie in ranking:
                for hospital in tie:
                    yield resident, hospital

    def allows(self, resident: str, hospital: str) -> bool:
        """Whether pins and bans leave this acceptable pair free to be matched."""
        return (
            self.pinned.get(resident, hospital) == hospital
            and (resident, hospital) not in self.forbidden
        )

    def without_rules(self) -> "Instance":
        """The same market with no teams, types or exclusive sets."""
        if not (self.together or self.exclusive or self.types):
            return self
        hospitals = {name: replace(h, types={}) for name, h in self.hospitals.items()}
        return replace(self, hospitals=hospitals, together=(), exclusive=(), types={})

    def level(self, resident: str, hospital: str | None) -> int:
        """The level of a place on a resident's list; anything unlisted is past its end."""
        end = len(self.residents[resident])
        return end if hospital is None else self.resident_levels[resident].get(hospital, end)

    def __hash__(self) -> int:
        return hash((frozenset(self.residents.items()), frozenset(self.hospitals.items())))

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (getattr(self, part.name) for part in fields(self))
        return Instance, tuple(dict(p) if isinstance(p, Mapping) else p for p in parts)

    def __repr__(self) -> str:
        return (
            f"<Instance: {len(self.residents)} residents, {len(self.hospitals)} hospitals, "
            f"{self.pair_count} acceptable pairs>"
        )


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, got {type(instance).__name__}; "
            "build one with load() or Instance.from_dict()"
        )


def _levels(ranking: Ranking) -> dict[str, int]:
    return {name: level for level, tie in enumerate(ranking) for name in tie}


def _as_list(ranking: Ranking) -> list[str | list[str]]:
    return [tie[0] if len(tie) == 1 else list(tie) for tie in ranking]


def _as_dict(quota: TypeQuota) -> dict[str, int]:
    return {"lower": quota.lower} | ({} if quota.upper is None else {"upper": quota.upper})
