"""What else has to move if one resident is given one hospital, and no hospital opens or closes.

The move leaves one too many at that hospital and one too few at the resident's own. A chain of
moves that evens this out is a path between the two in the matching's residual network, so one
breadth-first search answers for everyone who wants the hospital.

Teams, quotas by type and exclusive sets are no part of that network. Under them it has only the
moves that look safe, and a chain is checked afterwards. So a search that fails proves nothing.
"""

import math
import time
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hrlq_sat.algorithms.nesting import nest
from hrlq_sat.model.features import RULES, Feature
from hrlq_sat.reports.breadth_first import Arcs, BreadthFirst
from hrlq_sat.reports.moves import Move, keeps_the_rules, recount_envy
from hrlq_sat.results.allocation import Allocation

FEATURES = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
"""The rules that a chain keeps. Under any other, none is looked for."""

_NO_PLACE, _ALL_HOSPITALS = 0, 1
"""The first two nodes. The hospitals follow, and then the groups."""


@dataclass(frozen=True)
class Chain:
    """Other residents' moves that keep every quota, and their cost."""

    moves: list[Move]
    """From the wanted hospital to the seat that was left."""
    worse_off: int
    """How many of them lose their place, or get a choice that they like less."""
    more_placed: int
    more_envy_pairs: int


@dataclass(frozen=True)
class DeadEnd:
    """No chain exists."""

    hospitals: list[str]
    groups: list[str]
    """With `hospitals`, those that are at their minimum and would lose someone, nearest first.
    Both are empty when the obstacle is that nobody can give up a seat."""


class _Network(NamedTuple):
    moves: Arcs
    free: Arcs
    """Along these, a quota takes up the difference."""
    movers: dict[tuple[int, int], list[str]]
    """Who could make each move."""


class ChainFinder:
    """For a feasible matching. It is quickest when asked about one hospital after another."""

    def __init__(self, allocation: Allocation, deadline: float = math.inf) -> None:
        self._deadline = deadline
        self._allocation, self._instance = allocation, allocation.instance
        self._nesting = nest(self._instance)
        self._has_rules = bool(self._instance.features & RULES)
        self._hospitals = dict(enumerate(self._instance.hospitals, _ALL_HOSPITALS + 1))
        first_group = _ALL_HOSPITALS + 1 + len(self._hospitals)
        self._groups = dict(enumerate(self._nesting.group_parent, first_group))
        self._nodes = first_group + len(self._groups)
        self._node_of: dict[str | None, int] = {h: n for n, h in self._hospitals.items()}
        self._node_of[None] = _NO_PLACE
        self._searches: tuple[str, list[BreadthFirst]] = ("", [])
        self._mildest: dict[tuple[int, int], tuple[tuple[int, int, str], Move]] = {}
        self._dead_ends: dict[int, DeadEnd] = {}

    def find(self, resident: str, hospital: str) -> Chain | DeadEnd | None:
        """The shortest chain, which takes nobody's place away if any can; None if unknown.

        The hospital must be open, and one that the resident may have and prefers to its own.
        Raises TimeoutError after the deadline.
        """
        if not self._instance.features <= FEATURES or resident in self._instance.team_of:
            return None
        self._keep_to_the_deadline()
        own = self._allocation.matching.get(resident)
        end = self._node_of[own]
        if self._searches[0] != hospital:
            arcs, start = self._network[:2], self._node_of[hospital]
            searches = [BreadthFirst(*arcs, start, barred) for barred in (_NO_PLACE, None)]
            self._searches = hospital, searches
        search = next((search for search in self._searches[1] if search.reaches(end)), None)
        if search is None:
            return None if self._has_rules else self._dead_end(end)
        moves = self._moves(search, end)
        everyone = [Move(resident, own, hospital), *moves]
        if self._breaks_an_overlapping_group(everyone):
            return None
        if self._has_rules and not keeps_the_rules(self._allocation, everyone):
            return None
        badness = self._allocation.given.badness
        return Chain(
            moves,
            sum(badness(r, target) > badness(r, source) for r, source, target in moves),
            sum((source is None) - (target is None) for _, source, target in everyone),
            self._more_envy_pairs(everyone),
        )

    def _keep_to_the_deadline(self) -> None:
        if time.monotonic() > self._deadline:
            raise TimeoutError

    @cached_property
    def _network(self) -> _Network:
        instance, allocation = self._instance, self._allocation
        network = _Network(Arcs(self._nodes), Arcs(self._nodes), {})
        for resident, levels in instance.resident_levels.items():
            self._keep_to_the_deadline()
            if resident in instance.team_of:
                continue
            own = allocation.matching.get(resident)
            allowed = (h for h in levels if instance.allows(resident, h))
            targets: list[str | None] = [h for h in allowed if not allocation.excusing(resident, h)]
            for target in targets if resident in instance.required else [*targets, None]:
                if target != own:
                    arc = self._node_of[own], self._node_of[target]
                    network.moves.add(*arc)
                    network.movers.setdefault(arc, []).append(resident)
        around = {None: _ALL_HOSPITALS} | {name: node for node, name in self._groups.items()}

        def add_slack(node: int, parent: str | None, can_rise: bool, can_fall: bool) -> None:
            if can_rise:
                network.free.add(node, around[parent])
            if can_fall:
                network.free.add(around[parent], node)

        for node, name in self._hospitals.items():
            h, load = instance.hospitals[name], allocation.load(name)
            least = 0 if h.may_close and h.lower == 1 else h.lower
            add_slack(
                node,
                self._nesting.hospital_parent[name],
                least <= load + 1 <= h.upper,
                load > least,
            )
        for node, name in self._groups.items():
            g, load = instance.groups[name], allocation.audit.group_loads[name]
            add_slack(node, self._nesting.group_parent[name], load < g.upper, load > g.lower)
        add_slack(_NO_PLACE, None, True, True)
        return network

    def _moves(self, search: BreadthFirst, end: int) -> list[Move]:
        """Walk back from the end, each time by the move that does the least harm."""
        moves: list[Move] = []
        while True:
            tails, by_a_move = search.before(end)
            if not tails:
                return moves[::-1]
            if by_a_move:
                moves.append(min(self._mildest_move(tail, end) for tail in tails)[1])
                tails = [self._node_of[moves[-1].source]]
            (end,) = tails

    def _mildest_move(self, tail: int, head: int) -> tuple[tuple[int, int, str], Move]:
        if (tail, head) not in self._mildest:
            places = self._hospitals.get(tail), self._hospitals.get(head)
            moves = (Move(resident, *places) for resident in self._network.movers[tail, head])
            self._mildest[tail, head] = min((self._harm(move), move) for move in moves)
        return self._mildest[tail, head]

    def _harm(self, move: Move) -> tuple[int, int, str]:
        """Whoever has the weakest claim to a seat is the first to give it up."""
        resident, source, target = move
        loss = self._instance.level(resident, target) - self._instance.level(resident, source)
        claim = 0
        if source is not None and loss > 0:
            claim = self._allocation.count_envied(resident, source)
        return claim, loss, resident

    def _dead_end(self, end: int) -> DeadEnd:
        if end not in self._dead_ends:
            network, order, seen = self._network, [end], {end}
            for node in order:
                tails = sorted((network.moves.tails_of[node] | network.free.tails_of[node]) - seen)
                seen.update(tails)
                order += tails
            if _ALL_HOSPITALS in seen:
                order = []
            instance, allocation = self._instance, self._allocation
            hospitals = filter(None, map(self._hospitals.get, order))
            groups = filter(None, map(self._groups.get, order))
            self._dead_ends[end] = DeadEnd(
                [h for h in hospitals if 0 < instance.hospitals[h].lower == allocation.load(h)],
                [
                    g
                    for g in groups
                    if 0 < instance.groups[g].lower == allocation.audit.group_loads[g]
                ],
            )
        return self._dead_ends[end]

    def _breaks_an_overlapping_group(self, moves: list[Move]) -> bool:
        for name in self._nesting.overlapping:
            group, load = self._instance.groups[name], self._allocation.audit.group_loads[name]
            load += sum(
                (m.target in group.hospitals) - (m.source in group.hospitals) for m in moves
            )
            if not group.lower <= load <= group.upper:
                return True
        return False

    @cached_property
    def _worst_levels(self) -> dict[str, int]:
        levels = self._instance.hospital_levels
        return {
            hospital: max((levels[hospital][r] for r in members), default=-1)
            for hospital, members in self._allocation.members.items()
        }

    def _more_envy_pairs(self, moves: list[Move]) -> int:
        """Only the hospitals that change, and the lists of those who move, need a look."""
        instance, movers = self._instance, {move.resident for move in moves}
        ranks = instance.hospital_levels

        def worst_who_stays(hospital: str) -> int:
            members = self._allocation.worst_first(hospital)
            return next((-level for level, r in members if r not in movers), -1)

        touched = {h for move in moves for h in move[1:] if h is not None}
        before, after = self._worst_levels, {h: worst_who_stays(h) for h in touched}
        for resident, _, target in moves:
            if target is not None:
                after[target] = max(after[target], ranks[target][resident])
        if instance.exclusive:
            return recount_envy(self._allocation, moves, before, after)

        def envy_of(resident: str, place: str | None) -> int:
            preferred = instance.residents[resident][: instance.level(resident, place)]
            return sum(
                ranks[h][resident] < after.get(h, before[h]) for tie in preferred for h in tie
            )

        change = sum(envy_of(r, target) - envy_of(r, source) for r, source, target in moves)
        for hospital in touched:
            wanting = self._allocation.wanting(hospital)
            change += bisect_left(wanting, (after[hospital],))
            change -= bisect_left(wanting, (before[hospital],))
        return change
