"""Judge any matching, straight from the definitions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, assert_never

from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance, Matching, Pair
from hrlq_sat.model.measures import Cost, Envy, Measure
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.support.errors import InputError, parse_choice


@dataclass(frozen=True)
class Audit:
    """Everything that the definitions say about one matching."""

    violations: list[str]
    envy_pairs: list[Pair]
    envy_residents: list[str]
    blocking_pairs: list[Pair]
    blocking_residents: list[str]
    members: Mapping[str, list[str]]
    """Each hospital's residents."""
    placed: int
    unplaced: int
    rank_sum: int
    group_loads: Mapping[str, int] = field(default_factory=dict)
    """The number of residents in each group's hospitals."""
    instance: Instance | None = field(default=None, compare=False, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def value(self, objective: Objective | ObjectiveName = Objective.ENVY_PAIRS) -> int:
        """What the objective counts in this matching."""
        match chosen := parse_choice(Objective, objective, "objective"):
            case Objective.ENVY_PAIRS:
                return len(self.envy_pairs)
            case Objective.ENVY_RESIDENTS:
                return len(self.envy_residents)
            case Objective.BLOCKING_PAIRS:
                return len(self.blocking_pairs)
            case Objective.BLOCKING_RESIDENTS:
                return len(self.blocking_residents)
            case _:
                assert_never(chosen)

    def measure(self, measure: Measure, objective: Objective) -> int:
        match measure:
            case Envy():
                return self.value(objective)
            case Cost():
                if self.instance is None:
                    raise InputError("this Audit has no instance; get one from audit()")
                if not measure.is_by_level:
                    return measure.total(self.instance, self._place)
                instance, cost = self.instance, measure.of
                costs = (count * cost(instance, r, h) for r, h, count in self._one_of_each_level)
                return measure.base * len(instance.residents) + sum(costs)
            case _:
                assert_never(measure)

    @cached_property
    def _place(self) -> Matching:
        return {r: h for h, residents in self.members.items() for r in residents}

    @cached_property
    def _one_of_each_level(self) -> list[tuple[str, str | None, int]]:
        """With its place and the number that it stands for. A profile has very many measures."""
        instance, place = self.instance, self._place
        assert instance is not None
        alike: dict[tuple[int, bool], list[str]] = {}
        for r in instance.residents:
            alike.setdefault((instance.level(r, place.get(r)), r in place), []).append(r)
        return [(some[0], place.get(some[0]), len(some)) for some in alike.values()]

    def meets(self, goal: Goal) -> bool:
        """Whether the matching is feasible and within the goal's caps."""
        return self.feasible and all(
            self.measure(measure, goal.objective) <= cap for measure, cap in goal.caps.items()
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "feasible": self.feasible,
            "violations": self.violations,
            "envy_pairs": [list(pair) for pair in self.envy_pairs],
            "envy_residents": self.envy_residents,
            "blocking_pairs": [list(pair) for pair in self.blocking_pairs],
            "blocking_residents": self.blocking_residents,
            "placed": self.placed,
            "rank_sum": self.rank_sum,
        }


def audit(instance: Instance, matching: Mapping[str, str | None]) -> Audit:
    """Check `matching` against the quotas, and list its envy and blocking pairs.

    Args:
        instance: The market.
        matching: Each resident's hospital. One that is missing, or mapped to None, is unplaced.

    Returns:
        The findings. A matching that breaks a rule is no error: see `Audit.violations`.

    Raises:
        InputError: The matching has a name that the instance does not.
    """
    place = _placed_residents(instance, matching)
    members: dict[str, list[str]] = {hospital: [] for hospital in instance.hospitals}
    for resident, hospital in place.items():
        members[hospital].append(resident)

    worst_level: dict[str, int] = {}
    has_free_seat: dict[str, bool] = {}
    for name, quotas in instance.hospitals.items():
        levels, unlisted = instance.hospital_levels[name], len(quotas.preferences)
        worst_level[name] = max((levels.get(r, unlisted) for r in members[name]), default=-1)
        closed = quotas.may_close and not members[name]
        has_free_seat[name] = len(members[name]) < quotas.upper and not closed

    group_loads = {
        name: sum(len(members[hospital]) for hospital in group.hospitals)
        for name, group in instance.groups.items()
    }

    def groups_have_room(resident: str, hospital: str) -> bool:
        return all(
            group_loads[name] < instance.groups[name].upper
            or place.get(resident) in instance.groups[name].hospitals
            for name in instance.groups_of[hospital]
        )

    held = [[(r, h) for r, h in pairs if place.get(r) == h] for pairs in instance.exclusive]

    def is_excused(resident: str, hospital: str) -> bool:
        """Whether another resident holds a pair that shares an exclusive set with this one."""
        sets = instance.sets_of.get((resident, hospital), ())
        return any(holder != resident for index in sets for holder, _ in held[index])

    envy_pairs, blocking_pairs, rank_sum = [], [], 0
    for resident, ranking in instance.residents.items():
        level = instance.level(resident, place.get(resident))
        rank_sum += level + 1
        for tie in ranking[:level]:
            for preferred in tie:
                if held and is_excused(resident, preferred):
                    continue
                envies = instance.hospital_levels[preferred][resident] < worst_level[preferred]
                if envies:
                    envy_pairs.append((resident, preferred))
                if envies or (
                    has_free_seat[preferred]
                    and (not group_loads or groups_have_room(resident, preferred))
                ):
                    blocking_pairs.append((resident, preferred))

    return Audit(
        violations=[
            *_violations(instance, place, members, group_loads),
            *_broken_rules(instance, place, members, held),
        ],
        envy_pairs=envy_pairs,
        envy_residents=list(dict.fromkeys(resident for resident, _ in envy_pairs)),
        blocking_pairs=blocking_pairs,
        blocking_residents=list(dict.fromkeys(resident for resident, _ in blocking_pairs)),
        members=members,
        placed=len(place),
        unplaced=len(instance.residents) - len(place),
        rank_sum=rank_sum,
        group_loads=group_loads,
        instance=instance,
    )


def _placed_residents(instance: Instance, matching: Mapping[str, str | None]) -> Matching:
    if not isinstance(matching, Mapping):
        raise InputError(f"a matching maps residents to hospitals; got {type(matching).__name__}")
    problems = []
    for resident, hospital in matching.items():
        if resident not in instance.residents:
            problems.append(f"the matching places {resident!r}, who is not in the instance")
        if hospital is not None and not (
            isinstance(hospital, str) and hospital in instance.hospitals
        ):
            problems.append(f"{resident!r} is matched to {hospital!r}, which is not a hospital")
    if problems:
        raise InputError(f"{problem}; check that both belong together" for problem in problems)
    return {resident: hospital for resident, hospital in matching.items() if hospital is not None}


def _violations(
    instance: Instance,
    place: Matching,
    members: Mapping[str, list[str]],
    group_loads: Mapping[str, int],
) -> list[str]:
    found = []
    for resident, hospital in place.items():
        if hospital not in instance.resident_levels[resident]:
            found.append(f"{resident} is at {hospital}, but they do not both list each other")
        if (resident, hospital) in instance.forbidden:
            found.append(f"{resident} is at {hospital}, which is forbidden")
    for name, quotas in instance.hospitals.items():
        load = len(members[name])
        if load > quotas.upper:
            found.append(f"{name} has {load}, above its upper quota of {quotas.upper}")
        if load < quotas.lower and not (quotas.may_close and load == 0):
            found.append(f"{name} has {load}, below its lower quota of {quotas.lower}")
    for name, group in instance.groups.items():
        load = group_loads[name]
        if load > group.upper:
            found.append(f"the group {name} has {load}, above its upper quota of {group.upper}")
        if load < group.lower:
            found.append(f"the group {name} has {load}, below its lower quota of {group.lower}")
    for resident, hospital in instance.pinned.items():
        if place.get(resident) != hospital:
            found.append(f"{resident} is pinned to {hospital}, but is not there")
    found += [f"{r} must be placed, but is not" for r in sorted(instance.must_place - place.keys())]
    return found


def _broken_rules(
    instance: Instance, place: Matching, members: Mapping[str, list[str]], held: list[list[Pair]]
) -> Iterator[str]:
    """`held` has the matched pairs of each exclusive set."""
    for team in instance.together:
        if len({place.get(resident) for resident in team}) > 1:
            places = (f"{r} is at {place[r]}" if r in place else f"{r} has no place" for r in team)
            yield f"{' and '.join(places)}, but they must stay together"
    for name, hospital in instance.hospitals.items():
        if not hospital.types or (hospital.may_close and not members[name]):
            continue
        for kind, quota in hospital.types.items():
            load = len(instance.types[kind].intersection(members[name]))
            has = f"{name} has {load} of the type {kind}"
            if quota.upper is not None and load > quota.upper:
                yield f"{has}, above its upper quota of {quota.upper}"
            if load < quota.lower:
                yield f"{has}, below its lower quota of {quota.lower}"
    for pairs in held:
        if len(pairs) > 1:
            yield " and ".join(f"{r} is at {h}" for r, h in pairs) + ", but only one is allowed"
