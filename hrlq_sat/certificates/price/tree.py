"""Check a tree of price bounds. docs/price-evidence.md has the format and the argument."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain, pairwise, starmap
from operator import lt
from typing import Any, NamedTuple

from hrlq_sat.certificates.fields import count, names, record, require, shown
from hrlq_sat.certificates.price.bound import (
    Tariff,
    constant_term,
    cutoff_costs,
    pair_costs,
    plus_weighted_cost,
)
from hrlq_sat.certificates.price.facts import NO_FACTS, Fact, Facts
from hrlq_sat.certificates.price.layout import Place, PriceLayout
from hrlq_sat.model.features import RULES, Feature, unsupported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, Measure

PRICE_FEATURES = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
_SHRINKING_FEATURES = frozenset({Feature.TIES, Feature.CLOSURES})
_ALWAYS_WEIGHED = (ENVY, UNPLACED, RANK)
_VACANCY_KEYS = frozenset({"group", "vacancy", "vacancy_tolls"})

Windows = dict[str, range]
"""The cutoffs that each hospital may take."""
_Side = tuple[str, range] | list[Place] | set[tuple[Fact, str]]
"""One side of a split narrows a window, bars some places or states a fact."""


class _Case(NamedTuple):
    windows: Windows | None
    """None once the case is refuted."""
    barred: frozenset[Place] = frozenset()
    facts: Facts = NO_FACTS
    splits: Any = None
    """A chain of the splits made since."""

    def with_split(self, side: _Side) -> "_Case":
        return self._replace(splits=(side, self.splits))

    def after_splits(self) -> "_Case":
        windows, barred, splits = dict(self.windows or {}), set(self.barred), self.splits
        facts = set(self.facts)
        while splits:
            side, splits = splits
            if isinstance(side, list):
                barred.update(side)
            elif isinstance(side, set):
                facts.update(side)
            elif window := windows.get(side[0]):
                start, stop = max(window.start, side[1].start), min(window.stop, side[1].stop)
                windows[side[0]] = range(start, stop)
        return _Case(None if self.windows is None else windows, frozenset(barred), facts)


def check_price_tree(instance: Instance, goal: Goal, evidence: object, bound: int) -> None:
    """Raise ValueError unless the evidence shows that no matching for `goal` is below `bound`."""
    beyond = unsupported(instance.features, PRICE_FEATURES)
    require(not beyond, f"prices are no bound with {beyond}")
    keys = ("kind", "scale", "shrunk", "lists", "steps", *["whole"] * _has_rules(instance))
    given = record(evidence, "the price evidence", keys)
    require(count(given["scale"], "the scale") > 0, "the scale must be positive")
    upper = _upper_quotas(instance, goal, given["shrunk"])
    lists = _lists(instance, upper, given["lists"])
    whole = names(given.get("whole", []), "the hospitals kept whole", upper)
    require(isinstance(given["steps"], list), "the steps must be a list")

    def check(order: Sequence[str]) -> None:
        layout = PriceLayout(instance, goal, {r: lists[r] for r in order}, upper, whole)
        _check_steps(layout, given["scale"], bound, given["steps"])

    # Prices are valid or not whoever was meant to have them, so no order can prove a falsehood.
    # They are written in sorted order; certificates that are not have the instance's order.
    first, *others = dict.fromkeys(map(tuple, (sorted(lists), lists, instance.residents)))
    try:
        check(first)
    except ValueError:
        for other in others:
            with suppress(ValueError):
                return check(other)
        raise


def prices_vacancies(evidence: object) -> bool:
    """Whether this is price evidence with a step about free seats in groups. It may be anything."""
    if not isinstance(evidence, Mapping) or evidence.get("kind") != "prices":
        return False
    steps = evidence.get("steps")
    return isinstance(steps, list) and any(map(_is_about_vacancies, steps))


def _is_about_vacancies(step: object) -> bool:
    return isinstance(step, Mapping) and not _VACANCY_KEYS.isdisjoint(step)


def _has_rules(instance: Instance) -> bool:
    return bool(instance.features & RULES)


def _check_steps(layout: PriceLayout, scale: int, bound: int, steps: list[Any]) -> None:
    cases = [_Case({h: range(len(levels) + 2) for h, levels in layout.at_level.items()})]
    for number, step in enumerate(steps, 1):
        where = f"step {number}"
        require(cases, f"{where} comes after the last case was closed")
        case, objective = cases.pop(), layout.goal.objective
        if not objective.counts_free_seats and _is_about_vacancies(step):
            raise ValueError(f"{where} is about free seats, which {objective} does not count")
        if step == "close":
            require(case.windows is None, f"the prices before {where} do not reach {bound}")
        elif isinstance(step, Mapping) and "split" in step:
            cases += map(case.with_split, _sides_of_cutoff(layout, step, where))
        elif isinstance(step, Mapping) and "resident" in step and _has_rules(layout.instance):
            cases += map(case.with_split, _sides_of_place(layout, step, where))
        elif isinstance(step, Mapping) and "group" in step:
            cases += map(case.with_split, _sides_of_group(layout, step, where))
        elif isinstance(step, Mapping) and "vacancy" in step:
            cases += map(case.with_split, _sides_of_vacancy(layout, step, where))
        else:
            windows, barred, facts, _ = case.after_splits()
            prices, is_open = _prices(layout, scale, step, where), layout.open_places(barred)
            _require_in_range(layout, prices, is_open, where)
            if windows is not None:
                windows = _narrowed(layout, prices, is_open, windows, (bound - 1) * scale, facts)
            cases.append(_Case(windows, barred, facts))
    require(not cases, f"the price tree leaves {len(cases)} of its cases open")


def _sides_of_cutoff(
    layout: PriceLayout, step: Mapping[str, Any], where: str
) -> list[tuple[str, range]]:
    record(step, where, ("split", "cutoff"))
    require(isinstance(step["split"], str), f"{where} must name a hospital")
    require(step["split"] in layout.upper, f"{where} splits an unknown hospital")
    hospital, cutoff = step["split"], count(step["cutoff"], "a cutoff")
    return [(hospital, range(cutoff + 1, 1 << 63)), (hospital, range(cutoff + 1))]


def _sides_of_place(layout: PriceLayout, step: Mapping[str, Any], where: str) -> list[list[Place]]:
    resident = record(step, where, ("resident", "among"))["resident"]
    is_known = isinstance(resident, str) and resident in layout.lists
    require(is_known, f"{where} splits an unknown resident")
    among = names(step["among"], f"the hospitals of {where}", layout.lists[resident])
    others = [place for place in (*layout.lists[resident], None) if place not in among]
    return [[(resident, place) for place in barred] for barred in (among, others)]


def _sides_of_group(layout: PriceLayout, step: Mapping[str, Any], where: str) -> list[_Side]:
    name = record(step, where, ("group",))["group"]
    is_known = isinstance(name, str) and name in layout.instance.groups
    require(is_known, f"{where} splits an unknown group")
    return [{(Fact.HAS_ROOM, name)}, {(Fact.FULL, name)}]


def _sides_of_vacancy(layout: PriceLayout, step: Mapping[str, Any], where: str) -> list[_Side]:
    name = record(step, where, ("vacancy",))["vacancy"]
    is_guarded = isinstance(name, str) and layout.instance.groups_of.get(name)
    require(is_guarded, f"{where} must name a hospital that is in a group")
    return [{(Fact.VACANT, name)}, {(Fact.NOT_VACANT, name)}]


def _narrowed(
    layout: PriceLayout,
    prices: Tariff,
    is_open: Sequence[bool],
    windows: Windows,
    limit: int,
    facts: Facts,
) -> Windows | None:
    """The cutoffs that a matching could still have if its measure times the scale is in `limit`."""
    costs, options = pair_costs(layout, prices, facts), {}
    for name, window in windows.items():
        options[name] = cutoff_costs(layout, prices, costs, is_open, name, window, facts)
        if not options[name]:
            return None
    cheapest = {name: min(by_cutoff.values()) for name, by_cutoff in options.items()}
    slack = limit - constant_term(layout, prices, facts) - sum(cheapest.values())
    if slack < 0:
        return None
    narrowed = {}
    for name, by_cutoff in options.items():
        dearest = cheapest[name] + slack
        kept = [cutoff for cutoff, cost in by_cutoff.items() if cost <= dearest]
        narrowed[name] = range(min(kept), max(kept) + 1)
    return narrowed


def can_shrink(instance: Instance, goal: Goal) -> bool:
    """Whether some optimum gives each hospital exactly the seats that it must fill."""
    plain = goal.minimise == ENVY and not goal.caps and not goal.objective.counts_free_seats
    return plain and instance.features <= _SHRINKING_FEATURES


def _upper_quotas(instance: Instance, goal: Goal, shrunk: object) -> dict[str, int]:
    """The hospitals that take part, with the most residents that each may have."""
    require(isinstance(shrunk, bool), "shrunk must be true or false")
    if not shrunk:
        return {name: hospital.upper for name, hospital in instance.hospitals.items()}
    require(
        can_shrink(instance, goal),
        "the evidence cuts hospitals to their lower quotas, which is valid only for the envy "
        "objectives, with no groups, no rules, nobody who must be placed and no forbidden pair",
    )
    return {name: h.lower for name, h in instance.hospitals.items() if h.lower and not h.may_close}


def _lists(instance: Instance, upper: Mapping[str, int], value: object) -> dict[str, list[str]]:
    """The order in which each step gives its prices."""
    lists = record(value, "the lists", instance.residents)
    for resident, listed in lists.items():
        expected = {h for h in instance.resident_levels[resident] if h in upper}
        given = names(listed, f"the hospitals of {resident!r}", expected)
        require(given == expected, f"the list of {resident!r} is incomplete")
    return dict(lists)


def _integers(value: object, what: str, length: int) -> list[int]:
    if not isinstance(value, list) or len(value) != length:
        raise ValueError(f"{what} must be a list of {length} whole numbers, not {shown(value)}")
    are_whole = set(map(type, value)) <= {int}
    fits = are_whole and max(map(abs, filter(None, value)), default=0) < 1 << 62
    require(fits, f"{what} must be whole numbers below 2^62")
    return value


def _from_zero(value: object, what: str, length: int) -> list[int]:
    prices = _integers(value, what, length)
    require(min(prices, default=0) >= 0, f"{what} are out of range")
    return prices


def _vacancy_tolls(layout: PriceLayout, value: object, what: str) -> dict[int, int]:
    if not isinstance(value, list) or not all(isinstance(e, list) and len(e) == 2 for e in value):
        raise ValueError(f"{what} must be a list of [position, toll], not {shown(value)}")
    numbers = _from_zero(list(chain.from_iterable(value)), what, 2 * len(value))
    in_order = all(starmap(lt, pairwise([*numbers[::2], len(layout.pairs)])))
    require(in_order, f"{what} must have increasing positions below {len(layout.pairs)}")
    tolls = {pair: toll for pair, toll in value if toll}
    for pair in tolls:
        if not layout.takes_vacancy_toll[pair]:
            resident, hospital = layout.pairs[pair]
            raise ValueError(
                f"{what} include {resident!r} at {hospital!r}, "
                "but the hospital is in no group or the pair is in an exclusive set"
            )
    return tolls


def weighed_measures(goal: Goal) -> list[Measure]:
    """The measures that each step gives a weight."""
    return list(dict.fromkeys([*_ALWAYS_WEIGHED, goal.minimise, *goal.caps]))


def _prices(layout: PriceLayout, scale: int, step: object, where: str) -> Tariff:
    instance, goal = layout.instance, layout.goal
    priced = {"groups": instance.groups, "rows": layout.rows, "overlaps": layout.overlaps}
    optional = [key for key, items in priced.items() if items]
    optional += ["vacancy_tolls"] * _is_about_vacancies(step)
    given = record(step, where, ("weights", "seats", "tolls", *optional))
    measures = weighed_measures(goal)
    named = given["weights"]
    if isinstance(named, Mapping):
        named = {m.name: 0 for m in goal.caps if m not in _ALWAYS_WEIGHED} | dict(named)
    named = record(named, f"the weights of {where}", [m.name for m in measures])
    weights = {measure: count(named[measure.name], "a weight") for measure in measures}
    for measure, weight in weights.items():
        if measure == goal.minimise or measure not in goal.caps:
            expected = scale if measure == goal.minimise else 0
            require(
                weight == expected, f"the weight of {measure.name} in {where} must be {expected}"
            )

    by_group = _integers(given.get("groups", []), f"the groups of {where}", len(instance.groups))
    groups = dict(zip(sorted(instance.groups), by_group, strict=True))
    seats = _integers(given["seats"], f"the seats of {where}", len(layout.lists))
    tolls = _integers(given["tolls"], f"the tolls of {where}", len(layout.pairs))
    rows = _from_zero(given.get("rows", []), f"the rows of {where}", len(layout.rows))
    overlaps = given.get("overlaps", [])
    overlaps = _from_zero(overlaps, f"the overlaps of {where}", len(layout.overlaps))
    vacant = _vacancy_tolls(layout, given.get("vacancy_tolls", []), f"the vacancy tolls of {where}")
    return Tariff(seats, tolls, weights, groups, rows, overlaps, vacant)


def _require_in_range(
    layout: PriceLayout, prices: Tariff, is_open: Sequence[bool], where: str
) -> None:
    both, most, unplaced = prices.both_tolls, prices.weights[ENVY], len(layout.pairs)
    for tolls in (prices.tolls, both) if prices.vacancy_tolls else (both,):
        if wrong := {toll for toll in set(tolls) if not 0 <= toll <= most}:
            resident, _ = layout.pairs[tolls.index(min(wrong))]
            raise ValueError(f"the tolls of {resident!r} in {where} are out of range")
    if layout.goal.objective.counts_residents:
        for resident, (start, stop) in zip(layout.lists, pairwise(layout.first_pair), strict=True):
            if sum(both[start:stop]) > most:
                raise ValueError(f"the tolls of {resident!r} in {where} are out of range")
    margins = plus_weighted_cost(layout, prices, list(prices.seats), unplaced)
    for place, margin in enumerate(margins, unplaced):
        if margin < 0 and is_open[place]:
            resident, _ = layout.places[place]
            raise ValueError(f"the seat price of {resident!r} in {where} is out of range")
