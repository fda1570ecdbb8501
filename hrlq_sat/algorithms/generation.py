"""Seeded random markets that are always feasible."""

import math
import random
from bisect import bisect
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate

from hrlq_sat.algorithms import generated_rules
from hrlq_sat.algorithms.flow import Assignment
from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Group, Hospital, Instance, Ranking
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.limits import MAX_REDUCTION_PAIRS, check_size

_MOST_SKEW = 10
_MOST_SEATS = 1000
_FINEST_MARKS = 2**53


def generate(
    residents: int = 1000,
    hospitals: int = 100,
    *,
    list_length: int = 5,
    skew: float = 0.5,
    correlation: float = 0.5,
    ties: float = 0.0,
    fill: float = 0.8,
    seats: float = 1.25,
    closures: float = 0.0,
    marks: int = 0,
    groups: int = 0,
    group_capacity: float = 0.9,
    teams: float = 0.0,
    apart: int = 0,
    types: int = 0,
    type_slack: float = 0.3,
    periods: int = 1,
    seed: int = 0,
) -> Instance:
    """A random market that has a feasible matching.

    Args:
        residents: How many, named r1, r2 and so on.
        hospitals: How many, named h1, h2 and so on.
        list_length: The hospitals on each resident's list.
        skew: The i-th hospital is drawn into a list with weight i^-`skew`.
        correlation: A hospital's score for a resident is this much common merit, and the rest
            its own taste.
        ties: The chance that an entry of a list ties with the one before.
        fill: The lower quotas are as even as feasibility allows, and sum to this share of the
            residents.
        seats: The upper quotas are even, and give this many seats for each resident.
        closures: The share of the hospitals that may close. Each then needs the share `fill` of
            its seats in order to open.
        marks: Scores are rounded to this many marks, and equal marks tie. With 0 they are exact.
        groups: The hospitals are split, in order, into this many groups of even size.
        group_capacity: A group's upper quota is this share of its hospitals' seats, or else what
            their lower quotas need.
        teams: This share of the residents are in teams of two or three, who stay together. A team
            has one list, and ties in the hospitals' lists.
        apart: This many times, two residents who share a choice are drawn and kept apart.
        types: The residents are of this many types, t1, t2 and so on, which share each hospital's
            lower quota evenly.
        type_slack: A type's upper quota exceeds its even share of the seats by this fraction.
        periods: The market is repeated this many times, as `r1 / 1`, `r1 / 2` and so on, and
            nobody may have a hospital twice. With any of these rules, a lower quota of a hospital
            that may not close is cut to what a greedy matching gives it.
        seed: The same arguments always give the same market.

    Returns:
        The market.

    Raises:
        InputError: An argument is out of range, or the market would be too large.
    """
    _check(
        counts=[
            ("residents", residents, 0),
            ("hospitals", hospitals, 1),
            ("list length", list_length, 1),
            ("marks", marks, 0),
            ("groups", groups, 0),
            ("apart", apart, 0),
            ("types", types, 0),
            ("periods", periods, 1),
            ("seed", seed, 0),
        ],
        shares=[
            ("skew", skew, _MOST_SKEW),
            ("correlation", correlation, 1),
            ("ties", ties, 1),
            ("fill", fill, 1),
            ("seats", seats, _MOST_SEATS),
            ("closures", closures, 1),
            ("group capacity", group_capacity, 1),
            ("teams", teams, 1),
            ("type slack", type_slack, _MOST_SEATS),
        ],
    )
    if groups > hospitals:
        raise InputError(f"{hospitals} hospitals cannot make {groups} groups; ask for fewer")
    size = periods * max((residents + apart) * min(list_length, hospitals), hospitals * (1 + types))
    check_size("the market", size, MAX_REDUCTION_PAIRS, "pairs", "ask for fewer or shorter lists")
    # Python keeps only random() itself stable from one version to the next.
    uniform = random.Random(seed).random
    resident_names = [f"r{i + 1}" for i in range(residents)]
    hospital_names = [f"h{i + 1}" for i in range(hospitals)]
    weights = [(i + 1) ** -skew for i in range(hospitals)]
    cumulative = list(accumulate(weights))
    length = min(list_length, hospitals)

    def draw_list() -> list[str]:
        drawn: dict[int, None] = {}
        for _ in range(4 * length):
            drawn[bisect(cumulative, uniform() * cumulative[-1], hi=hospitals - 1)] = None
            if len(drawn) == length:
                break
        else:
            # Repeats dominate, so order the rest at once (Efraimidis and Spirakis).
            rest = (h for h in range(hospitals) if h not in drawn)
            drawn |= dict.fromkeys(sorted(rest, key=lambda h: -math.log1p(-uniform()) / weights[h]))
        return [hospital_names[h] for h in list(drawn)[:length]]

    together = generated_rules.draw_teams(resident_names, teams, uniform)
    leader = {resident: team[0] for team in together for resident in team}

    def is_equal(name: str, other: str, mark: Mapping[str, int] | None) -> bool:
        in_one_team = name in leader and leader[name] == leader.get(other)
        return in_one_team or bool(mark and mark[name] == mark[other])

    def ranking(names: Iterable[str], mark: Mapping[str, int] | None = None) -> Ranking:
        tiers: list[list[str]] = []
        for name in names:
            by_chance = ties and uniform() < ties
            if tiers and (by_chance or is_equal(name, tiers[-1][-1], mark)):
                tiers[-1].append(name)
            else:
                tiers.append([name])
        return tuple(map(tuple, tiers))

    lists = {resident: draw_list() for resident in resident_names}
    lists |= {resident: lists[first] for resident, first in leader.items()}
    scores: dict[str, dict[str, float]] = {hospital: {} for hospital in hospital_names}
    for resident, listed in lists.items():
        merit = correlation * uniform()
        for hospital in listed:
            scores[hospital][resident] = merit + (1 - correlation) * uniform()
    for resident, first in leader.items():
        for hospital in lists[resident]:
            scores[hospital][resident] = scores[hospital][first]
    applicants = {h: sorted(s, key=s.__getitem__, reverse=True) for h, s in scores.items()}
    lower = _even_quotas(applicants, round(fill * residents))
    least_upper = math.ceil(seats * residents / hospitals)
    # Stored seeds depend on the order of the draws, so any new draw comes last.
    rankings = {resident: ranking(listed) for resident, listed in lists.items()}
    rankings |= {resident: rankings[first] for resident, first in leader.items()}
    market = {
        h: Hospital(
            lower[h], max(lower[h], least_upper), ranking(applicants[h], _marked(scores[h], marks))
        )
        for h in hospital_names
    }
    for h in sorted(hospital_names, key=lambda _: uniform())[: round(closures * hospitals)]:
        market[h] = replace(market[h], lower=round(fill * market[h].upper), may_close=True)
    quotas = _groups(market, groups, group_capacity)
    instance = Instance(rankings, market, groups=quotas, together=tuple(map(tuple, together)))
    if apart:
        instance = generated_rules.with_some_apart(instance, apart, uniform)
    if types:
        instance = generated_rules.with_types(instance, types, type_slack, uniform)
    if periods > 1:
        instance = generated_rules.in_periods(instance, periods)
    return generated_rules.made_feasible(instance) if instance.features & RULES else instance


def _marked(scores: Mapping[str, float], marks: int) -> dict[str, int] | None:
    """Scores, which are below 1, as whole marks."""
    if not marks:
        return None
    return {name: int(score * min(marks, _FINEST_MARKS)) for name, score in scores.items()}


def _groups(hospitals: Mapping[str, Hospital], count: int, capacity: float) -> dict[str, Group]:
    names, groups = list(hospitals), {}
    for i in range(count):
        members = names[i * len(names) // count : (i + 1) * len(names) // count]
        seats = sum(hospitals[h].upper for h in members)
        needed = sum(hospitals[h].lower for h in members if not hospitals[h].may_close)
        groups[f"g{i + 1}"] = Group(frozenset(members), 0, max(needed, round(capacity * seats)))
    return groups


def _even_quotas(applicants: dict[str, list[str]], seats: int) -> dict[str, int]:
    """Hand out the seats evenly, passing on those that a hospital cannot fill."""
    flow = Assignment(applicants)
    growing = list(applicants)
    while missing := seats - len(flow.place):
        share, extra = divmod(missing, len(growing))
        wanted = flow.load | {h: flow.load[h] + share + (i < extra) for i, h in enumerate(growing)}
        saturated = flow.grow(applicants, wanted)
        growing = [hospital for hospital in growing if hospital not in saturated]
    return flow.load


def _check(counts: list[tuple[str, int, int]], shares: list[tuple[str, float, float]]) -> None:
    """Each count has a name and a least value, and each share a name and a greatest."""
    problems = [
        f"{name} must be a whole number, {least} or more; got {value!r}"
        for name, value, least in counts
        if not isinstance(value, int) or value < least
    ]
    problems += [
        f"{name} must be between 0 and {most}; got {value!r}"
        for name, value, most in shares
        if not isinstance(value, int | float) or not 0 <= value <= most
    ]
    if problems:
        raise InputError(problems)
