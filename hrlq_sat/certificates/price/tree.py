"""Check a tree of price bounds. docs/price-evidence.md has the format and the argument."""

from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from hrlq_sat.certificates.fields import count, names, record, require, shown
from hrlq_sat.certificates.price.bound import (
    Place,
    Tariff,
    constant_term,
    cutoff_costs,
    may_take,
    pair_costs,
    whole_cutoff_costs,
)
from hrlq_sat.certificates.price.overlaps import Overlap, overlaps_of
from hrlq_sat.certificates.price.rows import Row, rule_rows
from hrlq_sat.model.features import RULES, Feature, unsupported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, Measure

PRICE_FEATURES = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
_SHRINKING_FEATURES = frozenset({Feature.TIES, Feature.CLOSURES})
_ALWAYS_WEIGHED = (ENVY, UNPLACED, RANK)

_Item = TypeVar("_Item")
Windows = dict[str, range]
"""The cutoffs that each hospital may take."""


class _Case(NamedTuple):
    windows: Windows | None
    """None once the case is refuted."""
    barred: frozenset[Place] = frozenset()
    splits: Any = None
    """A chain of the splits made since. Each narrows a window, or bars some places."""

    def with_split(self, side: tuple[str, range] | list[Place]) -> "_Case":
        return self._replace(splits=(side, self.splits))

    def after_splits(self) -> "_Case":
        windows, barred, splits = dict(self.windows or {}), set(self.barred), self.splits
        while splits:
            side, splits = splits
            if isinstance(side, list):
                barred.update(side)
            elif window := windows.get(side[0]):
                start, stop = max(window.start, side[1].start), min(window.stop, side[1].stop)
                windows[side[0]] = range(start, stop)
        return _Case(None if self.windows is None else windows, frozenset(barred))


@dataclass(frozen=True)
class _Tree:
    """What all the steps share."""

    instance: Instance
    goal: Goal
    bound: int
    scale: int
    upper: Mapping[str, int]
    whole: Set[str]
    rows: list[Row]
    overlaps: list[Overlap]
    lists: Mapping[str, list[str]]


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
    rows, overlaps = list(rule_rows(instance, whole)), overlaps_of(instance)
    tree = _Tree(instance, goal, bound, given["scale"], upper, whole, rows, overlaps, lists)
    # Prices are valid or not whoever was meant to have them, so no order can prove a falsehood.
    # They are written in sorted order; certificates that are not have the instance's order.
    orders = dict.fromkeys(map(tuple, (sorted(lists), lists, instance.residents)))
    first, *others = (replace(tree, lists={r: lists[r] for r in order}) for order in orders)
    try:
        _check_steps(first, given["steps"])
    except ValueError:
        for other in others:
            with suppress(ValueError):
                return _check_steps(other, given["steps"])
        raise


def _has_rules(instance: Instance) -> bool:
    return bool(instance.features & RULES)


def _check_steps(tree: _Tree, steps: list[Any]) -> None:
    hospitals = tree.instance.hospitals
    cases = [_Case({h: range(len(hospitals[h].preferences) + 2) for h in tree.upper})]
    for number, step in enumerate(steps, 1):
        where = f"step {number}"
        require(cases, f"{where} comes after the last case was closed")
        case = cases.pop()
        if step == "close":
            require(case.windows is None, f"the prices before {where} do not reach {tree.bound}")
        elif isinstance(step, Mapping) and "split" in step:
            cases += map(case.with_split, _sides_of_cutoff(tree, step, where))
        elif isinstance(step, Mapping) and "resident" in step and _has_rules(tree.instance):
            cases += map(case.with_split, _sides_of_place(tree, step, where))
        else:
            windows, barred, _ = case.after_splits()
            prices = _prices(tree, barred, step, where)
            if windows is not None:
                windows = _narrowed(tree, prices, windows, barred)
            cases.append(_Case(windows, barred))
    require(not cases, f"the price tree leaves {len(cases)} of its cases open")


def _sides_of_cutoff(tree: _Tree, step: Mapping[str, Any], where: str) -> list[tuple[str, range]]:
    record(step, where, ("split", "cutoff"))
    require(isinstance(step["split"], str), f"{where} must name a hospital")
    require(step["split"] in tree.upper, f"{where} splits an unknown hospital")
    hospital, cutoff = step["split"], count(step["cutoff"], "a cutoff")
    return [(hospital, range(cutoff + 1, 1 << 63)), (hospital, range(cutoff + 1))]


def _sides_of_place(tree: _Tree, step: Mapping[str, Any], where: str) -> list[list[Place]]:
    resident = record(step, where, ("resident", "among"))["resident"]
    is_known = isinstance(resident, str) and resident in tree.lists
    require(is_known, f"{where} splits an unknown resident")
    among = names(step["among"], f"the hospitals of {where}", tree.lists[resident])
    others = [place for place in (*tree.lists[resident], None) if place not in among]
    return [[(resident, place) for place in barred] for barred in (among, others)]


def _narrowed(tree: _Tree, prices: Tariff, windows: Windows, barred: Set[Place]) -> Windows | None:
    """The cutoffs that a matching below the bound could still have."""
    instance, goal = tree.instance, tree.goal
    costs, options = pair_costs(instance, prices), {}
    for name, window in windows.items():
        if name in tree.whole:
            by_cutoff = whole_cutoff_costs(instance, goal, prices, costs, name, window, barred)
        else:
            by_cutoff = cutoff_costs(instance, goal, prices, costs, name, tree.upper[name], barred)
        options[name] = {cutoff: cost for cutoff, cost in by_cutoff.items() if cutoff in window}
        if not options[name]:
            return None
    cheapest = {name: min(by_cutoff.values()) for name, by_cutoff in options.items()}
    limit = (tree.bound - 1) * tree.scale
    slack = limit - constant_term(instance, goal, prices) - sum(cheapest.values())
    if slack < 0:
        return None
    narrowed = {}
    for name, by_cutoff in options.items():
        kept = [cutoff for cutoff, cost in by_cutoff.items() if cost <= cheapest[name] + slack]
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
    fits = all(type(price) is int and abs(price) < 1 << 62 for price in value)
    require(fits, f"{what} must be whole numbers below 2^62")
    return value


def _with_prices(items: list[_Item], value: object, what: str) -> list[tuple[_Item, int]]:
    prices = _integers(value, what, len(items))
    require(min(prices, default=0) >= 0, f"{what} are out of range")
    return list(zip(items, prices, strict=True))


def weighed_measures(goal: Goal) -> list[Measure]:
    """The measures that each step gives a weight."""
    return list(dict.fromkeys([*_ALWAYS_WEIGHED, goal.minimise, *goal.caps]))


def _prices(tree: _Tree, barred: Set[Place], step: object, where: str) -> Tariff:
    instance, goal, lists, scale = tree.instance, tree.goal, tree.lists, tree.scale
    priced = {"groups": instance.groups, "rows": tree.rows, "overlaps": tree.overlaps}
    optional = [key for key, items in priced.items() if items]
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
    seats = dict(
        zip(lists, _integers(given["seats"], f"the seats of {where}", len(lists)), strict=True)
    )
    flat = iter(_integers(given["tolls"], f"the tolls of {where}", sum(map(len, lists.values()))))
    tolls = {resident: {h: next(flat) for h in listed} for resident, listed in lists.items()}
    rows = _with_prices(tree.rows, given.get("rows", []), f"the rows of {where}")
    overlaps = _with_prices(tree.overlaps, given.get("overlaps", []), f"the overlaps of {where}")
    prices = Tariff(seats, tolls, weights, groups, rows, overlaps)
    for resident in instance.residents:
        own = [0, *tolls[resident].values()]
        spent = sum(own) if goal.objective.counts_residents else max(own)
        if min(own) < 0 or spent > weights[ENVY]:
            raise ValueError(f"the tolls of {resident!r} in {where} are out of range")
        unplaced_cost = prices.weighted_cost(instance, resident, None)
        if seats[resident] < -unplaced_cost and may_take(instance, barred, resident, None):
            raise ValueError(f"the seat price of {resident!r} in {where} is out of range")
    return prices
