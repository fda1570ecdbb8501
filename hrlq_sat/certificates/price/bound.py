"""The price bound, in integers. docs/price-evidence.md proves it."""

from bisect import bisect_left, insort
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import accumulate, chain
from operator import and_
from typing import NamedTuple

from hrlq_sat.certificates.price.facts import NO_FACTS, Fact, Facts, group_quota, guards
from hrlq_sat.certificates.price.layout import PriceLayout
from hrlq_sat.certificates.price.whole import Table, WholeHospital
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Cost, Measure


@dataclass(frozen=True)
class Tariff:
    """The prices of one step. Each sequence is in the order of the layout."""

    seats: Sequence[int]
    tolls: Sequence[int]
    weights: Mapping[Measure, int]
    groups: Mapping[str, int]
    """For each resident in the group: positive against its upper quota, negative for its lower."""
    rows: Sequence[int] = ()
    overlaps: Sequence[int] = ()
    vacancy_tolls: Mapping[int, int] = field(default_factory=dict)
    """By the pair's number, where they are not 0."""

    @cached_property
    def both_tolls(self) -> Sequence[int]:
        if not self.vacancy_tolls:
            return self.tolls
        both = list(self.tolls)
        for pair, toll in self.vacancy_tolls.items():
            both[pair] += toll
        return both


class Costs(NamedTuple):
    pairs: list[int]
    closing: dict[str, int]
    vacancy: dict[str, int]
    """The sum of the vacancy tolls on a hospital's list, if there are any."""


class _SetKind(NamedTuple):
    """Those sets of a hospital that pay the same tolls."""

    loads: range
    """Of the sets whose cutoff is their worst resident's."""
    may_be_empty: bool
    tolls: Sequence[int]
    """For the residents that a set reaches."""
    fixed: int = 0
    """For the whole list."""


def cheapest_set(least: int, most: int, costs: list[int]) -> list[int]:
    """The `least` cheapest, and more while they are negative, up to `most`. It may fall short."""
    ordered = sorted(costs)
    return ordered[: max(least, bisect_left(ordered, 0))][:most]


def seats_block(instance: Instance, goal: Goal, hospital: str) -> bool:
    """Whether a free seat has a cutoff of its own. In a group, which may be full, it has none."""
    return goal.objective.counts_free_seats and not instance.groups_of[hospital]


def plus_weighted_cost(
    layout: PriceLayout, prices: Tariff, terms: list[int], first: int
) -> list[int]:
    """Adds W to the terms, which are for the places from number `first` on."""
    for measure, weight in prices.weights.items():
        if weight and isinstance(measure, Cost):
            costs = layout.costs(measure)[first : first + len(terms)]
            if any(costs):
                terms = [term + weight * cost for term, cost in zip(terms, costs, strict=True)]
    return terms


def constant_term(layout: PriceLayout, prices: Tariff, facts: Facts = NO_FACTS) -> int:
    instance, goal = layout.instance, layout.goal
    caps = sum(prices.weights[m] * cap for m, cap in goal.caps.items() if m != goal.minimise)
    base = sum(weight * m.base for m, weight in prices.weights.items() if isinstance(m, Cost))
    quotas = sum(p * group_quota(instance, facts, name, p) for name, p in prices.groups.items())
    limits = sum(price * row.limit for row, price in zip(layout.rows, prices.rows, strict=True))
    limits += sum(prices.overlaps) + sum(prices.vacancy_tolls.values())
    return base * len(instance.residents) - caps - quotas - limits - sum(prices.seats)


def pair_costs(layout: PriceLayout, prices: Tariff, facts: Facts = NO_FACTS) -> Costs:
    """What each pair costs, and each hospital's closing and vacancy."""
    instance, number, tolls = layout.instance, layout.number, prices.tolls
    # The tolls of the places that are no better run from the pair's tie to the end of the list.
    before = [0, *accumulate(map(tolls.__getitem__, layout.by_choice))]
    seats = [a - before[end] for a, end in zip(prices.seats, layout.first_pair[1:], strict=True)]
    costs = [seats[r] + before[k] for r, k in zip(layout.resident, layout.first_tied, strict=True)]
    costs = plus_weighted_cost(layout, prices, costs, 0)
    for name, groups in instance.groups_of.items():
        if entry := sum(map(prices.groups.__getitem__, groups)):
            for pair in chain.from_iterable(layout.at_level[name]):
                costs[pair] += entry
    closing = dict.fromkeys(instance.hospitals, 0)
    for row, price in zip(layout.rows, prices.rows, strict=True):
        for (resident, name), coefficient in row.terms.items() if price else ():
            if resident is None:
                closing[name] += coefficient * price
            else:
                costs[number[resident, name]] += coefficient * price
    for overlap, price in zip(layout.overlaps, prices.overlaps, strict=True):
        if price:
            for wanted in instance.exclusive[overlap.wanted_set]:
                costs[number[wanted]] += price
            for wanted, held in overlap.terms:
                costs[number[held]] += min(price, tolls[number[wanted]])
    for pair, excuses in layout.excuses.items():
        if toll := tolls[pair]:
            for excuse in excuses:
                costs[excuse] -= toll
    return Costs(costs, closing, _charge_vacancies(layout, prices, facts, costs))


def _charge_vacancies(
    layout: PriceLayout, prices: Tariff, facts: Facts, costs: list[int]
) -> dict[str, int]:
    """Adds each vacancy toll to the places from which no group could stop that move."""
    instance, totals, inside = layout.instance, dict[str, int](), dict[str, Set[str]]()
    for pair, toll in prices.vacancy_tolls.items():
        resident, name = layout.pairs[pair]
        if name not in totals:
            groups = [instance.groups[g].hospitals for g in guards(instance, facts, name)]
            inside[name] = reduce(and_, groups) if groups else instance.hospitals.keys()
        totals[name] = totals.get(name, 0) + toll
        levels = instance.resident_levels[resident]
        wanted, within = levels[name], inside[name]
        for other, level in levels.items():
            if level > wanted and other in within:
                costs[layout.number[resident, other]] += toll
    return totals


def _kinds(
    layout: PriceLayout, prices: Tariff, costs: Costs, facts: Facts, name: str
) -> list[_SetKind]:
    """All the hospital's sets, or else those that leave it vacant apart from the others."""
    instance, upper = layout.instance, layout.upper[name]
    hospital, blocking = instance.hospitals[name], seats_block(instance, layout.goal, name)
    needs_nobody = upper == 0 or (hospital.lower == 0 and not blocking)
    needs_type = any(quota.lower for quota in hospital.types.values())
    may_be_empty = hospital.may_close or (needs_nobody and not needs_type)
    loads = range(max(upper if blocking else hospital.lower, 1), upper + 1)
    has_room = facts and instance.groups_of[name] and not guards(instance, facts, name)
    is_vacant, is_not = (Fact.VACANT, name) in facts, (Fact.NOT_VACANT, name) in facts
    if not (has_room or is_vacant or is_not or name in costs.vacancy):
        return [_SetKind(loads, may_be_empty, prices.tolls)]
    kinds, empty_is_vacant = [], upper > 0 and not hospital.may_close
    if not is_vacant:
        kinds.append(_SetKind(loads[-1:], may_be_empty and not empty_is_vacant, prices.both_tolls))
    if not is_not:
        tolls, fixed = prices.tolls, costs.vacancy.get(name, 0)
        if has_room:
            fixed += sum(map(tolls.__getitem__, chain.from_iterable(layout.at_level[name])))
            tolls = layout.no_tolls
        kinds.append(_SetKind(loads[:-1], may_be_empty and empty_is_vacant, tolls, fixed))
    return kinds


def cutoff_costs(
    layout: PriceLayout,
    prices: Tariff,
    costs: Costs,
    is_open: Sequence[bool],
    name: str,
    window: range,
    facts: Facts = NO_FACTS,
) -> dict[int, int]:
    """The cost of the hospital's cheapest set at each cutoff of the window that some set has."""
    with_someone = _whole_costs if name in layout.whole else _costs_down_to
    cheapest: dict[int, int] = {}
    for kind in _kinds(layout, prices, costs, facts, name):
        found = {0: costs.closing[name]} if kind.may_be_empty and 0 in window else {}
        if window and kind.loads:
            found |= with_someone(layout, kind, costs.pairs, is_open, name, window)
        if kind.fixed:
            found = {cutoff: cost + kind.fixed for cutoff, cost in found.items()}
        cheapest = found | {k: min(cost, found.get(k, cost)) for k, cost in cheapest.items()}
    return cheapest


def _costs_down_to(
    layout: PriceLayout,
    kind: _SetKind,
    costs: Sequence[int],
    is_open: Sequence[bool],
    name: str,
    window: range,
) -> dict[int, int]:
    """A set with a cutoff is one resident of that level, and others of that level or better."""
    hospital, tolls = layout.instance.hospitals[name], kind.tolls
    blocking, levels = seats_block(layout.instance, layout.goal, name), layout.at_level[name]
    first = max(window.start, 1)
    above = list(chain.from_iterable(levels[: first - 1]))
    least, most = kind.loads[0] - 1, kind.loads[-1] - 1
    others = cheapest_set(least, most, [costs[pair] for pair in above if is_open[pair]])
    found, total, tolls_above = {}, sum(others), sum(map(tolls.__getitem__, above))
    for cutoff, level in enumerate(levels[first - 1 : window.stop - 1], first):
        if len(level) == 1:  # What the next branch would find, but sooner.
            if len(others) >= least and is_open[pair := level[0]]:
                found[cutoff] = tolls_above + costs[pair] + tolls[pair] + total
        elif tied := [costs[pair] + tolls[pair] for pair in level if is_open[pair]]:
            tied.remove(worst := min(tied))
            if len(rest := cheapest_set(least, most, others + tied)) >= least:
                found[cutoff] = tolls_above + worst + sum(rest)
        for pair in level:
            tolls_above += tolls[pair]
            if is_open[pair]:  # Offer it, so that the others stay the cheapest set so far.
                insort(others, costs[pair])
                total += costs[pair]
                if len(others) > most or (len(others) > least and others[-1] > 0):
                    total -= others.pop()
    if blocking and len(levels) + 1 in window:
        everyone = [costs[pair] for pair in chain.from_iterable(levels) if is_open[pair]]
        least = max(hospital.lower, int(hospital.may_close))
        if least <= min(most, len(everyone)):
            found[len(levels) + 1] = tolls_above + sum(cheapest_set(least, most, everyone))
    return found


def _whole_costs(
    layout: PriceLayout,
    kind: _SetKind,
    costs: Sequence[int],
    is_open: Sequence[bool],
    name: str,
    window: range,
) -> dict[int, int]:
    """The same for a hospital that is kept whole."""
    instance, levels, tolls = layout.instance, layout.at_level[name], kind.tolls
    hospital, blocking = instance.hospitals[name], seats_block(instance, layout.goal, name)
    pairs = {r: layout.number[r, name] for r in instance.hospital_levels[name]}
    allowed = {r: costs[pair] for r, pair in pairs.items() if is_open[pair]}
    own_tolls = {r: tolls[pair] for r, pair in pairs.items()}
    sets = WholeHospital(instance, name, layout.whole[name], allowed, own_tolls)
    found, tolls_above = {}, 0

    def note(cutoff: int, table: Table, least: int, most: int) -> None:
        if fitting := [cost for size, cost in table.items() if least <= size <= most]:
            found[cutoff] = tolls_above + min(fitting)

    for level, tied in enumerate(levels[: window.stop - 1]):
        if level + 1 in window:
            note(level + 1, sets.at_cutoff(level), kind.loads[0], kind.loads[-1])
        sets.pass_level(level)
        tolls_above += sum(map(tolls.__getitem__, tied))
    if blocking and len(levels) + 1 in window:
        least = max(hospital.lower, int(hospital.may_close))
        note(len(levels) + 1, sets.among_those_passed(), least, hospital.upper - 1)
    return found
