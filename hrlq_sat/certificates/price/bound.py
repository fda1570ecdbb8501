"""The price bound, in integers. docs/price-evidence.md proves it."""

from bisect import bisect_left, insort
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from typing import NamedTuple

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


class Costs(NamedTuple):
    pairs: list[int]
    closing: dict[str, int]


def cheapest_set(least: int, most: int, costs: list[int]) -> list[int]:
    """The `least` cheapest, and more while they are negative, up to `most`. It may fall short."""
    ordered = sorted(costs)
    return ordered[: max(least, bisect_left(ordered, 0))][:most]


def seats_block(instance: Instance, goal: Goal, hospital: str) -> bool:
    """Whether its free seats are priced. In a group, which may be full, only its envy is."""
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


def constant_term(layout: PriceLayout, prices: Tariff) -> int:
    instance, goal = layout.instance, layout.goal
    caps = sum(prices.weights[m] * cap for m, cap in goal.caps.items() if m != goal.minimise)
    base = sum(weight * m.base for m, weight in prices.weights.items() if isinstance(m, Cost))
    quotas = sum(
        price * (instance.groups[name].upper if price > 0 else instance.groups[name].lower)
        for name, price in prices.groups.items()
    )
    limits = sum(price * row.limit for row, price in zip(layout.rows, prices.rows, strict=True))
    limits += sum(prices.overlaps)
    return base * len(instance.residents) - caps - quotas - limits - sum(prices.seats)


def pair_costs(layout: PriceLayout, prices: Tariff) -> Costs:
    """What each pair costs, and each hospital's closing."""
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
    return Costs(costs, closing)


def _cost_if_empty(layout: PriceLayout, costs: Costs, name: str) -> dict[int, int]:
    hospital = layout.instance.hospitals[name]
    blocking = seats_block(layout.instance, layout.goal, name)
    needs_nobody = layout.upper[name] == 0 or (hospital.lower == 0 and not blocking)
    needs_type = any(quota.lower for quota in hospital.types.values())
    may_be_empty = hospital.may_close or (needs_nobody and not needs_type)
    return {0: costs.closing[name]} if may_be_empty else {}


def cutoff_costs(
    layout: PriceLayout,
    prices: Tariff,
    costs: Costs,
    is_open: Sequence[bool],
    name: str,
    window: range,
) -> dict[int, int]:
    """The cost of the hospital's cheapest set at each cutoff of the window that some set has."""
    found = _cost_if_empty(layout, costs, name) if 0 in window else {}
    if window and layout.upper[name]:
        with_someone = _whole_costs if name in layout.whole else _costs_down_to
        found |= with_someone(layout, prices.tolls, costs.pairs, is_open, name, window)
    return found


def _costs_down_to(
    layout: PriceLayout,
    tolls: Sequence[int],
    costs: Sequence[int],
    is_open: Sequence[bool],
    name: str,
    window: range,
) -> dict[int, int]:
    """A set with a cutoff is one resident of that level, and others of that level or better."""
    hospital, upper = layout.instance.hospitals[name], layout.upper[name]
    blocking, levels = seats_block(layout.instance, layout.goal, name), layout.at_level[name]
    first = max(window.start, 1)
    above = list(chain.from_iterable(levels[: first - 1]))
    least, most = max(upper if blocking else hospital.lower, 1) - 1, upper - 1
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
    tolls: Sequence[int],
    costs: Sequence[int],
    is_open: Sequence[bool],
    name: str,
    window: range,
) -> dict[int, int]:
    """The same for a hospital that is kept whole."""
    instance, levels = layout.instance, layout.at_level[name]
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
            least = hospital.upper if blocking else hospital.lower
            note(level + 1, sets.at_cutoff(level), least, hospital.upper)
        sets.pass_level(level)
        tolls_above += sum(map(tolls.__getitem__, tied))
    if blocking and len(levels) + 1 in window:
        least = max(hospital.lower, int(hospital.may_close))
        note(len(levels) + 1, sets.among_those_passed(), least, hospital.upper - 1)
    return found
