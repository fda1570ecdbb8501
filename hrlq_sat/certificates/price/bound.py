"""The price bound, in integers. docs/price-evidence.md proves it."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from heapq import heappop, heappush

from hrlq_sat.certificates.price.overlaps import Overlap
from hrlq_sat.certificates.price.rows import Column, Row
from hrlq_sat.certificates.price.whole import Table, WholeHospital
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Cost, Measure

Place = tuple[str, str | None]
"""A resident, with a hospital or unplaced."""


@dataclass(frozen=True)
class Tariff:
    """The prices of one step."""

    seats: Mapping[str, int]
    tolls: Mapping[str, Mapping[str, int]]
    """By resident, then hospital."""
    weights: Mapping[Measure, int]
    groups: Mapping[str, int]
    """For each resident in the group: positive against its upper quota, negative for its lower."""
    rows: Sequence[tuple[Row, int]] = ()
    overlaps: Sequence[tuple[Overlap, int]] = ()

    def weighted_cost(self, instance: Instance, resident: str, hospital: str | None) -> int:
        return sum(
            weight * measure.of(instance, resident, hospital)
            for measure, weight in self.weights.items()
            if weight and isinstance(measure, Cost)
        )


class _Cheapest:
    """The cheapest `least` to `most` of the costs offered so far."""

    def __init__(self, least: int, most: int, costs: Iterable[int] = ()) -> None:
        self.least, self.most, self.total = least, most, 0
        self._negated: list[int] = []
        self.offer(costs)

    def offer(self, costs: Iterable[int]) -> None:
        heap = self._negated
        for cost in costs:
            heappush(heap, -cost)
            self.total += cost
            if len(heap) > self.most or (len(heap) > self.least and heap[0] < 0):
                self.total += heappop(heap)

    def with_more(self, costs: list[int]) -> "_Cheapest":
        if not costs:
            return self
        return _Cheapest(self.least, self.most, [-negated for negated in self._negated] + costs)

    @property
    def exists(self) -> bool:
        return self.least <= len(self._negated) <= self.most


def seats_block(instance: Instance, goal: Goal, hospital: str) -> bool:
    """Whether its free seats are priced. In a group, which may be full, only its envy is."""
    return goal.objective.counts_free_seats and not instance.groups_of[hospital]


def may_take(instance: Instance, barred: Set[Place], resident: str, hospital: str | None) -> bool:
    """Whether the place is open to the resident's whole team, when a case bars these places."""
    for member in instance.team_of.get(resident, (resident,)):
        if hospital is None:
            is_open = member not in instance.required
        else:
            is_open = hospital in instance.resident_levels[member] and instance.allows(
                member, hospital
            )
        if not is_open or (member, hospital) in barred:
            return False
    return True


def constant_term(instance: Instance, goal: Goal, prices: Tariff) -> int:
    caps = sum(prices.weights[m] * cap for m, cap in goal.caps.items() if m != goal.minimise)
    base = sum(weight * m.base for m, weight in prices.weights.items() if isinstance(m, Cost))
    quotas = sum(
        price * (instance.groups[name].upper if price > 0 else instance.groups[name].lower)
        for name, price in prices.groups.items()
    )
    limits = sum(price * row.limit for row, price in prices.rows)
    limits += sum(price for _, price in prices.overlaps)
    return base * len(instance.residents) - caps - quotas - limits - sum(prices.seats.values())


def pair_costs(instance: Instance, prices: Tariff) -> dict[Column, int]:
    """What each pair costs, and each hospital's closing."""
    entry = {
        h: sum(map(prices.groups.__getitem__, groups)) for h, groups in instance.groups_of.items()
    }
    costs: dict[Column, int] = {(None, hospital): 0 for hospital in instance.hospitals}
    for resident, ranking in instance.residents.items():
        tolls = prices.tolls[resident]
        no_better = sum(tolls.values())
        for tie in ranking:
            seat = prices.seats[resident] - no_better
            for hospital in tie:
                cost = prices.weighted_cost(instance, resident, hospital)
                costs[resident, hospital] = seat + cost + entry[hospital]
                no_better -= tolls.get(hospital, 0)
    for row, price in prices.rows:
        for column, coefficient in row.terms.items():
            costs[column] += coefficient * price
    for overlap, price in prices.overlaps:
        for pair in instance.exclusive[overlap.wanted_set]:
            costs[pair] += price
        for (resident, wanted), held in overlap.terms:
            costs[held] += min(price, prices.tolls[resident][wanted])
    for resident, hospital in instance.sets_of:
        if toll := prices.tolls[resident][hospital]:
            for excuse in instance.excuses(resident, hospital):
                costs[excuse] -= toll
    return costs


def _cost_if_empty(
    instance: Instance, goal: Goal, costs: Mapping[Column, int], name: str, upper: int
) -> dict[int, int]:
    hospital = instance.hospitals[name]
    needs_nobody = upper == 0 or (hospital.lower == 0 and not seats_block(instance, goal, name))
    needs_type = any(quota.lower for quota in hospital.types.values())
    return {0: costs[None, name]} if hospital.may_close or (needs_nobody and not needs_type) else {}


def cutoff_costs(
    instance: Instance,
    goal: Goal,
    prices: Tariff,
    costs: Mapping[Column, int],
    name: str,
    upper: int,
    barred: Set[Place] = frozenset(),
) -> dict[int, int]:
    """The cost of the hospital's cheapest set at each cutoff that some set of residents has."""
    hospital, blocking = instance.hospitals[name], seats_block(instance, goal, name)
    found = _cost_if_empty(instance, goal, costs, name, upper)
    # A set with a cutoff is one resident of that level, and others of that level or better.
    others = _Cheapest(max(upper if blocking else hospital.lower, 1) - 1, upper - 1)
    everyone, tolls_above = [], 0
    for level, group in enumerate(hospital.preferences):
        allowed = [resident for resident in group if may_take(instance, barred, resident, name)]
        if allowed:
            worst, *tied = sorted(costs[r, name] + prices.tolls[r][name] for r in allowed)
            if (rest := others.with_more(tied)).exists:
                found[level + 1] = tolls_above + worst + rest.total
        above = [costs[resident, name] for resident in allowed]
        others.offer(above)
        everyone += above
        tolls_above += sum(prices.tolls[resident][name] for resident in group)
    if blocking:
        not_full = _Cheapest(max(hospital.lower, int(hospital.may_close)), upper - 1, everyone)
        if not_full.exists:
            found[len(hospital.preferences) + 1] = tolls_above + not_full.total
    return found


def whole_cutoff_costs(
    instance: Instance,
    goal: Goal,
    prices: Tariff,
    costs: Mapping[Column, int],
    name: str,
    window: range,
    barred: Set[Place] = frozenset(),
) -> dict[int, int]:
    """The same for a hospital that is kept whole. It may leave out cutoffs outside the window."""
    hospital, blocking = instance.hospitals[name], seats_block(instance, goal, name)
    tolls = {r: prices.tolls[r][name] for r in instance.hospital_levels[name]}
    allowed = {r: costs[r, name] for r in tolls if may_take(instance, barred, r, name)}
    sets, tolls_above = WholeHospital(instance, name, allowed, tolls), 0
    found = _cost_if_empty(instance, goal, costs, name, hospital.upper)

    def note(cutoff: int, table: Table, least: int, most: int) -> None:
        if fitting := [cost for size, cost in table.items() if least <= size <= most]:
            found[cutoff] = tolls_above + min(fitting)

    for level, group in enumerate(hospital.preferences[: window.stop - 1]):
        if level + 1 in window:
            least = hospital.upper if blocking else hospital.lower
            note(level + 1, sets.at_cutoff(level), least, hospital.upper)
        sets.pass_level(level)
        tolls_above += sum(map(tolls.__getitem__, group))
    if blocking and (not_full := len(hospital.preferences) + 1) in window:
        least = max(hospital.lower, int(hospital.may_close))
        note(not_full, sets.among_those_passed(), least, hospital.upper - 1)
    return found
