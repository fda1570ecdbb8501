"""The CNF, one function per family of clauses. `encodings/cnf.md` is its specification.

A family that takes `unless` is waived when one of those literals is true.
Stored certificates refer to these clauses and their order: see `certificates.formula`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hrlq_sat.encodings.cardinality import Clause
from hrlq_sat.encodings.variables import Variables
from hrlq_sat.model.features import Feature, require_supported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Pair
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, Measure

CNF_FEATURES = frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
    | {Feature.TOGETHER, Feature.TYPES, Feature.EXCLUSIVE}
)
_FIRST_CAPS: tuple[Measure, ...] = (ENVY, UNPLACED, RANK)
"""Caps are written in this order, and then by name."""


@dataclass(frozen=True)
class Cnf:
    clauses: Sequence[Sequence[int]]

    @property
    def variable_count(self) -> int:
        return max((abs(literal) for clause in self.clauses for literal in clause), default=0)

    def to_dimacs(self, comments: Sequence[str] = ()) -> str:
        lines = [f"c {comment}" for comment in comments]
        lines.append(f"p cnf {self.variable_count} {len(self.clauses)}")
        lines += [" ".join(map(str, [*clause, 0])) for clause in self.clauses]
        return "\n".join(lines) + "\n"


def one_place_at_most(resident: str, v: Variables) -> Iterator[Clause]:
    """Going down the resident's list, `placed_by` turns true at its hospital, and only there."""
    pairs = [(resident, hospital) for hospital in v.instance.resident_levels[resident]]
    for pair in pairs:
        yield [-v.at[pair], v.placed_by[pair]]
    for first in pairs[:1]:
        yield [-v.placed_by[first], v.at[first]]
    for earlier, later in pairwise(pairs):
        yield [-v.placed_by[earlier], v.placed_by[later]]
        yield [-v.placed_by[earlier], -v.at[later]]
        yield [-v.placed_by[later], v.placed_by[earlier], v.at[later]]


def quotas_are_met(hospital: str, v: Variables, unless: Sequence[int] = ()) -> Iterator[Clause]:
    """The hospital's load is within its quotas, or it is closed and empty."""
    quotas = v.instance.hospitals[hospital]
    yield from v.load[hospital].at_most(quotas.upper, unless)
    yield from v.load[hospital].at_least(quotas.lower, [*_closed(hospital, v), *unless])
    if quotas.may_close:
        yield from v.load[hospital].at_most(0, [v.open[hospital], *unless])


def group_quotas_are_met(group: str, v: Variables) -> Iterator[Clause]:
    """The total load of the group's hospitals is within its quotas."""
    quotas = v.instance.groups[group]
    yield from v.group_load[group].at_most(quotas.upper)
    yield from v.group_load[group].at_least(quotas.lower)


def constraints_are_obeyed(v: Variables) -> Iterator[Clause]:
    """Pins, bans, and residents who must be placed."""
    instance = v.instance
    for resident, hospital in v.at:
        if not instance.allows(resident, hospital):
            yield [-v.at[resident, hospital]]
    for resident, ranking in instance.residents.items():
        if resident in instance.required:
            yield [v.content(resident, -1)] if ranking else []


def team_stays_together(team: Sequence[str], v: Variables) -> Iterator[Clause]:
    """Where a member is, the next one is too. The first member comes after the last."""
    for member, following in pairwise([*team, team[0]]):
        for hospital in v.instance.resident_levels[member]:
            beside = [v.at[following, hospital]] if (following, hospital) in v.at else []
            yield [-v.at[member, hospital], *beside]


def type_quotas_are_met(hospital: str, kind: str, v: Variables) -> Iterator[Clause]:
    """The hospital's residents of that type are within its quotas for it, or it is closed."""
    quota, members = v.instance.hospitals[hospital].types[kind], v.instance.types[kind]
    load = v.tally(v.at[r, hospital] for r in v.instance.hospital_levels[hospital] if r in members)
    if quota.upper is not None:
        yield from load.at_most(quota.upper)
    yield from load.at_least(quota.lower, _closed(hospital, v))


def one_pair_at_most(pairs: Sequence[Pair], v: Variables) -> Iterator[Clause]:
    """At most one pair of an exclusive set is matched."""
    yield from v.tally(v.at[pair] for pair in pairs).at_most(1)


def cutoffs_follow_residents(hospital: str, v: Variables) -> Iterator[Clause]:
    """A hospital reaches the level of each of its residents, and every better level."""
    for resident, level in v.instance.hospital_levels[hospital].items():
        if level:
            yield [-v.at[resident, hospital], v.reaches[hospital, level]]
    for better, worse in pairwise(range(1, len(v.instance.hospitals[hospital].preferences))):
        yield [-v.reaches[hospital, worse], v.reaches[hospital, better]]


def free_seats_are_flagged(hospital: str, v: Variables) -> Iterator[Clause]:
    """A hospital is full, closed or flagged as vacant. Only the blocking objectives ask."""
    if hospital in v.vacant:
        upper = v.instance.hospitals[hospital].upper
        yield from v.load[hospital].at_least(upper, [v.vacant[hospital], *_closed(hospital, v)])


def room_in_groups_is_flagged(v: Variables) -> Iterator[Clause]:
    """A group is full or roomy. A resident fits into a roomy group, and into its own."""
    for group, roomy in v.roomy.items():
        yield from v.group_load[group].at_least(v.instance.groups[group].upper, [roomy])
    for (resident, group), fits in v.fits.items():
        yield [-v.roomy[group], fits]
        for hospital in v.listed_in[resident, group]:
            yield [-v.at[resident, hospital], fits]


def complaints_are_counted(
    resident: str, v: Variables, unless: Sequence[int] = ()
) -> Iterator[Clause]:
    """Where a hospital holds someone worse or has room, the resident is content or complains.

    Or else the pair is excused: another resident holds one that shares an exclusive set with it.
    """
    for hospital, level in v.instance.resident_levels[resident].items():
        worse = v.instance.hospital_levels[hospital][resident] + 1
        causes = [[v.reaches[hospital, worse]]] if (hospital, worse) in v.reaches else []
        if hospital in v.vacant:
            room = [v.fits[resident, group] for group in v.instance.groups_of[hospital]]
            causes.append([v.vacant[hospital], *room])
        waivers = unless
        if (resident, hospital) in v.instance.sets_of:
            waivers = [*(v.at[pair] for pair in v.instance.excuses(resident, hospital)), *unless]
        for cause in causes:
            counted = v.complains[resident, hospital]
            yield [*(-part for part in cause), v.content(resident, level), counted, *waivers]


def all_but_the_rules(v: Variables) -> Iterator[Clause]:
    """Feasibility, apart from the teams, the quotas by type and the exclusive sets."""
    require_supported(v.instance.features, CNF_FEATURES, "the CNF", "use the engine brute")
    for resident in v.instance.residents:
        yield from one_place_at_most(resident, v)
    for hospital in v.instance.hospitals:
        yield from quotas_are_met(hospital, v)
    yield from constraints_are_obeyed(v)
    for group in v.instance.groups:
        yield from group_quotas_are_met(group, v)


def feasibility(v: Variables) -> Iterator[Clause]:
    """The models, projected on `at`, are the feasible matchings."""
    yield from all_but_the_rules(v)
    for team in v.instance.together:
        yield from team_stays_together(team, v)
    for hospital, quotas in v.instance.hospitals.items():
        for kind in quotas.types:
            yield from type_quotas_are_met(hospital, kind, v)
    for pairs in v.instance.exclusive:
        yield from one_pair_at_most(pairs, v)


def complaints(v: Variables) -> Iterator[Clause]:
    """Whatever the objective counts has its `complains` variable true."""
    for hospital in v.instance.hospitals:
        yield from cutoffs_follow_residents(hospital, v)
        yield from free_seats_are_flagged(hospital, v)
    yield from room_in_groups_is_flagged(v)
    for resident in v.instance.residents:
        yield from complaints_are_counted(resident, v)


def goal_is_met(goal: Goal, v: Variables, k: int | None = None) -> Iterator[Clause]:
    """A feasible matching within the goal's caps, with at most `k` of what the goal minimises."""
    yield from feasibility(v)
    yield from complaints(v)
    for measure in dict.fromkeys([*_FIRST_CAPS, *sorted(goal.caps, key=lambda m: m.name)]):
        if measure in goal.caps:
            yield from v.measure(measure).at_most(goal.caps[measure])
    if k is not None:
        yield from v.measure(goal.minimise).at_most(k)


def _closed(hospital: str, v: Variables) -> list[int]:
    return [-v.open[hospital]] if hospital in v.open else []
