"""From names to the kernels' arrays, and back."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from hrlq_sat.algorithms.nesting import nest
from hrlq_sat.certificates.price.bound import seats_block
from hrlq_sat.certificates.price.tree import can_shrink
from hrlq_sat.engines.auto.arrays import (
    FIRST_GROUP,
    NEW_LEVEL,
    NEW_RESIDENT,
    NO_CAP,
    NOTHING,
    Exposures,
    Floats,
    Indices,
    Ints,
    Market,
    Outline,
    Suggestion,
    Window,
    collected,
    indices,
    offsets,
)
from hrlq_sat.engines.auto.exposures import NO_EXPOSURES, exposure_arrays
from hrlq_sat.engines.auto.rules import NO_RULES, rule_arrays
from hrlq_sat.engines.auto.start import needs_walk
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.measures import ENVY, UNPLACED, Cost, Measure, with_zeros_merged
from hrlq_sat.support.clock import check_time


class NamedMarket:
    """A Market with the names that its numbers stand for."""

    def __init__(
        self,
        instance: Instance,
        goal: Goal,
        earlier: "NamedMarket | None" = None,
        keeps_all: bool = False,
    ) -> None:
        """`earlier`, the market of an earlier stage, saves working out the same arrays again.

        With `keeps_all`, a hospital that shrinks to nothing stays, with no seats.
        """
        self.instance, self.goal = instance, goal
        self.shrunk = can_shrink(instance, goal)
        self.residents = list(instance.residents)
        self.hospitals = [
            name
            for name, h in instance.hospitals.items()
            if keeps_all or not self.shrunk or (h.lower and not h.may_close)
        ]
        self._nesting = nest(instance)
        self.groups = [*self._nesting.group_parent, *self._nesting.overlapping]
        self._caps = caps = with_zeros_merged(goal.caps)
        self.measures: list[Measure] = [*dict.fromkeys([ENVY, UNPLACED, *caps, goal.minimise])]
        self.base = self._base(goal.minimise)
        """What the market's values leave out."""
        alike = earlier if earlier and earlier.hospitals == self.hospitals else None
        self._lists: dict[str, Any] = alike._lists if alike else self._list_arrays()
        self._costs: dict[Measure, Ints] = alike._costs if alike else {}
        self.market = Market(**self._lists, **self._quota_arrays(), **self._goal_arrays())
        if self.market.has_rules:
            allowed, required = places_left(self.market, whole_window(self.market))
            self.market = self.market._replace(allowed=allowed, required=required)

    def _list_arrays(self) -> dict[str, Any]:
        instance = self.instance
        lists = [instance.hospital_levels[name] for name in self.hospitals]
        number = {name: r for r, name in enumerate(self.residents)}
        levels_of = instance.resident_levels

        # First in the hospitals' order, then renumbered by resident.
        hospital = np.repeat(np.arange(len(lists)), collected(map(len, lists)))
        resident = collected(map(number.__getitem__, chain.from_iterable(lists)))
        hospital_level = collected(chain.from_iterable(levels.values() for levels in lists))
        check_time()
        named = list(zip(self.hospitals, lists, strict=True))
        resident_level = indices([levels_of[r][h] for h, listed in named for r in listed])
        allowed = np.ones(len(resident), np.int32)
        if instance.pinned or instance.forbidden:
            allowed = collected(instance.allows(r, h) for h, listed in named for r in listed)
        check_time()
        order = np.lexsort((resident_level, resident))
        listed = np.empty(len(order), np.int32)
        listed[order] = np.arange(len(order))

        levels = collected(len(instance.hospitals[name].preferences) for name in self.hospitals)
        first_cutoff = offsets(levels + 2)
        slots = first_cutoff[hospital] + hospital_level + 1
        opens = np.where(np.diff(resident_level[order], prepend=-1), NEW_LEVEL, NOTHING)
        opens[np.diff(resident[order], prepend=-1) > 0] = NEW_RESIDENT
        has_rules = needs_walk(instance)
        return {
            "has_rules": has_rules,
            "rules": rule_arrays(instance, resident[order], indices(hospital[order]))
            if has_rules
            else NO_RULES,
            "first_vacancy": len(self.hospitals) + len(self.residents) * has_rules,
            "opens": indices(opens),
            "residents_tie": bool((opens == NOTHING).any()),
            "residents": len(self.residents),
            "hospitals": len(self.hospitals),
            "first_pair": offsets(np.bincount(resident, minlength=len(number))),
            "resident": resident[order],
            "hospital": indices(hospital[order]),
            "resident_level": resident_level[order],
            "hospital_level": hospital_level[order],
            "allowed": allowed[order],
            "unplaced_level": collected(map(len, instance.residents.values())),
            "listed": listed,
            "first_cutoff": first_cutoff,
            "list_end": indices(np.cumsum(np.bincount(slots, minlength=first_cutoff[-1]))),
            "levels": levels,
        }

    def _quota_arrays(self) -> dict[str, Any]:
        instance, everyone = self.instance, len(self.residents)
        quotas = [instance.hospitals[name] for name in self.hospitals]
        groups = [instance.groups[name] for name in self.groups]
        # Any quota past the end of the list means the same, and these fit in 32 bits.
        ends = [len(instance.hospital_levels[name]) + 1 for name in self.hospitals]
        lower = collected(map(min, (h.lower for h in quotas), ends))
        upper = collected(map(min, (h.upper for h in quotas), ends))
        blocks = collected(seats_block(instance, self.goal, name) for name in self.hospitals)
        may_close = collected(h.may_close for h in quotas)
        if self.shrunk:
            lower = upper = lower * (1 - may_close)
        guarded = indices((1 - blocks) * self._counts_free_seats)
        needs_type = collected(any(q.lower for q in h.types.values()) for h in quotas)
        if not self.goal.objective.counts_free_seats:
            lower[(lower == 1) & (may_close == 1)] = 0
            may_close[(lower == 0) & (needs_type == 0)] = 0
        needs_nobody = (upper == 0) | ((lower == 0) & (blocks == 0))

        nesting, number = self._nesting, {name: h for h, name in enumerate(self.hospitals)}
        node = {name: g for g, name in enumerate(self.groups, len(number) + FIRST_GROUP)}
        around = [*map(nesting.hospital_parent.get, number), None, None]
        around += nesting.group_parent.values()
        parent = collected(-1 if name is None else node[name] for name in around)
        children = np.flatnonzero(parent >= 0)
        most_unplaced = min(self.goal.caps.get(UNPLACED, everyone), everyone)
        return {
            "required": collected(
                not most_unplaced or r in instance.required for r in self.residents
            ),
            "may_close": may_close,
            "may_be_empty": indices(may_close | (needs_nobody & (needs_type == 0))),
            "seats_block": blocks,
            "any_seats_block": bool(blocks.any()),
            "guarded": guarded,
            "any_guarded": bool(guarded.any()),
            "exposures": self._exposures() if guarded.any() else NO_EXPOSURES,
            "least_at_cutoff": np.where(blocks, upper, lower),
            "lower": indices([*lower, 0, 0, *(min(g.lower, everyone + 1) for g in groups)]),
            "upper": indices(
                [*upper, most_unplaced, 0, *(min(g.upper, everyone + 1) for g in groups)]
            ),
            "parent": parent,
            "first_child": offsets(np.bincount(parent[children], minlength=len(parent))),
            "child": indices(children[np.argsort(parent[children], kind="stable")]),
            "nodes": len(parent),
            "groups": len(groups),
            "first_member": offsets([len(g.hospitals) for g in groups]),
            "member": collected(number[h] for g in self.groups for h in instance.members_of[g]),
        }

    def _exposures(self) -> Exposures:
        ends = self._lists["resident"], self._lists["hospital"]
        return exposure_arrays(self.instance, self.groups, *ends)

    def _goal_arrays(self) -> dict[str, Any]:
        goal, pairs = self.goal, len(self._lists["resident"])
        columns = [self._cost_column(measure) for measure in self.measures]
        grade = np.zeros(pairs + len(self.residents), np.int64)
        examples = grade[:0]
        for column in columns[1:]:
            combined = grade * (column.max(initial=0) + 1) + column
            _, examples, grade = np.unique(combined, return_index=True, return_inverse=True)
        caps = [self._caps[m] - self._base(m) if m in self._caps else NO_CAP for m in self.measures]
        return {
            "grade": indices(grade[:pairs]),
            "unplaced_grade": indices(grade[pairs:]),
            "per_resident": int(goal.objective.counts_residents),
            "measures": len(self.measures),
            "minimise": self.measures.index(goal.minimise),
            "caps": np.array([min(cap, 1 << 31) for cap in caps], np.int64),
            "grades": len(examples),
            "grade_cost": np.stack([column[examples] for column in columns], axis=1).ravel(),
        }

    def _cost_column(self, measure: Measure) -> Ints:
        """The cost of each pair, and then of each resident when unplaced."""
        sizes = [len(self._lists["resident"]), len(self.residents)]
        if not isinstance(measure, Cost) or measure == UNPLACED:
            return np.repeat(np.array([0, measure == UNPLACED], np.int64), sizes)
        if measure not in self._costs:
            check_time()
            lists, everyone = self._lists, np.arange(len(self.residents))
            resident = np.concatenate((lists["resident"], everyone))
            hospital = np.concatenate((lists["hospital"], np.full_like(everyone, -1)))
            asked = alike = np.arange(len(resident))
            if measure.is_by_level:
                level = np.concatenate((lists["resident_level"], -1 - lists["unplaced_level"]))
                _, asked, alike = np.unique(level, return_index=True, return_inverse=True)
            names = [*self.hospitals, None]
            places = zip(resident[asked].tolist(), hospital[asked].tolist(), strict=True)
            costs = (measure.of(self.instance, self.residents[r], names[h]) for r, h in places)
            self._costs[measure] = np.fromiter(costs, np.int64)[alike]
        return self._costs[measure]

    def _base(self, measure: Measure) -> int:
        return measure.base * len(self.residents) if isinstance(measure, Cost) else 0

    @property
    def _counts_free_seats(self) -> bool:
        goal = self.goal
        return goal.objective.counts_free_seats and (goal.minimise == ENVY or ENVY in goal.caps)

    @property
    def search_is_exact(self) -> bool:
        """Whether the search's values are right.

        The flow cannot tell when an overlapping group is full, and a walk when any group is.
        """
        if self.market.has_rules:
            return not self.market.any_guarded
        overlapping = [self.instance.groups[name] for name in self._nesting.overlapping]
        return not any(
            self._counts_free_seats or g.lower > len(self.residents) for g in overlapping
        )

    def for_the_flow(self) -> Market:
        """The flow holds nested groups alone, so the quotas of the others become caps."""
        caps, everyone = dict(self.goal.caps), len(self.residents)
        for name in self._nesting.overlapping:
            group = self.instance.groups[name]
            caps[_head_count(name, inside=True)] = group.upper
            if group.lower:
                caps[_head_count(name, inside=False)] = max(0, everyone - group.lower)
        if caps == self.goal.caps:
            return self.market
        return NamedMarket(self.instance, replace(self.goal, caps=caps), self).market

    def matching(self, places: Indices) -> Matching:
        """From each resident's pair, or -1."""
        placed = np.flatnonzero(places >= 0)
        hospitals = self.market.hospital[places[placed]].tolist()
        return {
            self.residents[r]: self.hospitals[h]
            for r, h in zip(placed.tolist(), hospitals, strict=True)
        }

    def places(self, matching: Matching) -> Indices:
        """Each resident's pair, or -1. A place outside the shrunk market counts as none."""
        m = self.market
        number = {name: h for h, name in enumerate(self.hospitals)}
        hospital_of = collected(number.get(matching.get(r, ""), -1) for r in self.residents)
        matched = np.flatnonzero(m.hospital == hospital_of[m.resident])
        places = np.full(m.residents, -1, np.int32)
        places[m.resident[matched]] = matched
        return places


def _head_count(group: str, inside: bool) -> Cost:
    def counts(instance: Instance, resident: str, hospital: str | None) -> int:
        return int((hospital in instance.groups[group].hospitals) == inside)

    phrase = f"number {'in' if inside else 'outside'} the group {group}"
    return Cost(phrase, counts, phrase)


def whole_window(m: Market) -> Window:
    positions = np.diff(m.first_pair) if m.has_rules else np.zeros(0)
    may_have_room = m.upper[m.hospitals + FIRST_GROUP :] > 0
    vacancies = np.append(m.guarded, may_have_room) if m.any_guarded else np.zeros(0)
    high = indices(np.concatenate((m.levels + m.seats_block, positions, vacancies)))
    return Window(np.zeros_like(high), high)


def places_left(m: Market, window: Window) -> tuple[Indices, Indices]:
    """With rules, the pairs allowed and the residents required. A team has its members' limits."""
    (low, high), leader = (end[m.hospitals : m.first_vacancy] for end in window), m.rules.leader
    position = np.arange(len(m.resident)) - m.first_pair[m.resident]
    allowed = (m.allowed == 1) & (low[m.resident] <= position) & (position <= high[m.resident])
    required = (m.required == 1) | (high < np.diff(m.first_pair))
    team = leader[m.resident].astype(np.int64)
    _, visit = np.unique(team * m.hospitals + m.hospital, return_inverse=True)
    all_allowed = np.bincount(visit, allowed)[visit] == np.bincount(leader)[team]
    return indices(all_allowed), indices(np.bincount(leader, required)[leader] > 0)


def cutoffs_of(m: Market, places: Indices) -> Indices:
    """The cutoffs that a matching has."""
    pairs = places[places >= 0]
    cutoffs = np.zeros(m.hospitals, np.int32)
    np.maximum.at(cutoffs, m.hospital[pairs], m.hospital_level[pairs] + 1)
    load = np.bincount(m.hospital[pairs], minlength=m.hospitals)
    free_seat = (load < m.upper[: m.hospitals]) & ((load > 0) | (m.may_close == 0))
    return indices(np.where(free_seat & (m.seats_block == 1), m.levels + 1, cutoffs))


def outline_of(m: Market, places: Indices) -> Outline:
    loads = np.bincount(m.hospital[places[places >= 0]], minlength=m.hospitals)
    return Outline(cutoffs_of(m, places), node_loads(m, loads))


def suggestion_of(m: Market, places: Indices) -> Suggestion:
    chosen = np.zeros(len(m.resident))
    chosen[places[places >= 0]] = 1
    return Suggestion(outline_of(m, places), np.zeros(0), chosen)


def group_sums(m: Market, by_hospital: Floats | Ints) -> Floats:
    running = np.concatenate(([0.0], np.cumsum(by_hospital[m.member])))
    return np.diff(running[m.first_member])


def node_loads(m: Market, hospital_loads: Floats | Ints) -> Indices:
    return indices(np.rint(np.concatenate((hospital_loads, [0, 0], group_sums(m, hospital_loads)))))
