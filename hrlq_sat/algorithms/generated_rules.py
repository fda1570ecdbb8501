"""The rules of a generated market, and lower quotas that can be met under them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from hrlq_sat.model.instance import Instance, Pair, Ranking, TypeQuota
from hrlq_sat.model.origin import Origin
from hrlq_sat.model.periods import Part, in_period

Uniform = Callable[[], float]


def draw_teams(residents: Sequence[str], share: float, uniform: Uniform) -> list[list[str]]:
    """Teams of two or three from that share of the residents, each in the residents' order."""
    if not share:
        return []
    waiting = sorted(range(len(residents)), key=lambda _: uniform())[
        : round(share * len(residents))
    ]
    teams = []
    while len(waiting) > 1:
        size = min(len(waiting), 2 + (uniform() < 1 / 2))
        teams.append([residents[i] for i in sorted(waiting.pop() for _ in range(size))])
    return teams


def with_some_apart(market: Instance, count: int, uniform: Uniform) -> Instance:
    """`count` times, a resident is kept from another applicant to one of its hospitals."""
    residents, listed = list(market.residents), market.resident_levels
    sets: set[tuple[Pair, ...]] = set()

    def one_of(names: Sequence[str]) -> str:
        return names[int(uniform() * len(names))]

    for _ in range(count if residents else 0):
        first = one_of(residents)
        team = market.team_of.get(first, (first,))
        rivals = [r for r in market.hospital_levels[one_of(list(listed[first]))] if r not in team]
        if rivals:
            two = sorted([first, second := one_of(rivals)])
            sets |= {tuple((r, h) for r in two) for h in listed[first] if h in listed[second]}
    return replace(market, exclusive=tuple(sets))


def with_types(market: Instance, count: int, slack: float, uniform: Uniform) -> Instance:
    """Disjoint types, which share each hospital's quotas evenly. A team is of one type."""
    names = [f"t{i + 1}" for i in range(count)]
    kind = {resident: names[int(uniform() * count)] for resident in market.residents}
    kind |= {resident: kind[team[0]] for resident, team in market.team_of.items()}
    hospitals = {}
    for name, h in market.hospitals.items():
        quota = TypeQuota(h.lower // count, math.ceil((1 + slack) * h.upper / count))
        hospitals[name] = replace(h, types=dict.fromkeys(names, quota))
    members: dict[str, list[str]] = {name: [] for name in names}
    for resident, name in kind.items():
        members[name].append(resident)
    return replace(market, hospitals=hospitals, types={t: frozenset(members[t]) for t in names})


def in_periods(market: Instance, count: int) -> Instance:
    """A copy of the market for each period, in which nobody has a hospital twice."""
    labels = tuple(str(i + 1) for i in range(count))
    periods = [in_period("", label) for label in labels]

    def parts(wholes: Iterable[str]) -> dict[str, Part]:
        return {in_period(whole, label): Part(whole, label) for whole in wholes for label in labels}

    def copied(ranking: Iterable[Iterable[str]], period: str) -> Ranking:
        return tuple(tuple(name + period for name in tie) for tie in ranking)

    repeats = (tuple((r + p, h + p) for p in periods) for r, h in market.pairs())
    apart = (tuple((r + p, h + p) for r, h in pairs) for pairs in market.exclusive for p in periods)
    return Instance(
        {r + p: copied(ranking, p) for r, ranking in market.residents.items() for p in periods},
        {
            name + p: replace(h, preferences=copied(h.preferences, p))
            for name, h in market.hospitals.items()
            for p in periods
        },
        groups={
            name + p: replace(group, hospitals=frozenset(h + p for h in group.hospitals))
            for name, group in market.groups.items()
            for p in periods
        },
        together=tuple(team for p in periods for team in copied(market.together, p)),
        exclusive=(*repeats, *apart),
        types={t: frozenset(r + p for r in rs for p in periods) for t, rs in market.types.items()},
        origin=Origin(
            periods=labels, people=parts(market.residents), activities=parts(market.hospitals)
        ),
    )


def made_feasible(market: Instance) -> Instance:
    """Cut the lower quotas to what a greedy matching that obeys the rules gives.

    That matching uses only the hospitals that may not close, and stays within their lower quotas.
    """
    kind = {resident: name for name, members in market.types.items() for resident in members}
    load, type_load, used = Counter[str](), Counter[tuple[str, str | None]](), set[int]()

    def sets(team: Sequence[str], hospital: str) -> list[int]:
        return [index for r in team for index in market.sets_of.get((r, hospital), ())]

    def fits(team: Sequence[str], name: str, up_to: Callable[[TypeQuota], int | None]) -> bool:
        hospital, its_type = market.hospitals[name], kind.get(team[0])
        most = None if its_type is None else up_to(hospital.types[its_type])
        return (
            not hospital.may_close
            and load[name] + len(team) <= hospital.lower
            and (most is None or type_load[name, its_type] + len(team) <= most)
            and used.isdisjoint(sets(team, name))
        )

    alone = [(resident,) for resident in market.residents if resident not in market.team_of]
    waiting = [*market.together, *alone]
    for up_to in (lambda quota: quota.lower), (lambda quota: quota.upper):
        teams, waiting = waiting, []
        for team in teams:
            if places := [h for h in market.resident_levels[team[0]] if fits(team, h, up_to)]:
                rarest = min(places, key=lambda h: len(market.hospital_levels[h]))
                load[rarest] += len(team)
                type_load[rarest, kind.get(team[0])] += len(team)
                used.update(sets(team, rarest))
            else:
                waiting.append(team)
    hospitals = dict(market.hospitals)
    for name, h in market.hospitals.items():
        if not h.may_close:
            types = {
                t: replace(q, lower=min(q.lower, type_load[name, t])) for t, q in h.types.items()
            }
            hospitals[name] = replace(h, lower=load[name], types=types)
    return replace(market, hospitals=hospitals)
