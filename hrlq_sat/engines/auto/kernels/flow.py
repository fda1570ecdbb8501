"""A minimum-cost flow under cutoffs that change, with undo.

With the cutoffs fixed, a resident's envy depends only on its own place, so the best matching is a
minimum-cost flow. Each *node* (a hospital, or one of the two after them) has a potential, and each
resident always sits at an admitted node of least cost minus potential. The flow is optimal once
every node's load also agrees with its quotas and its potential.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.kernels.arrays import (
    ENVY,
    INFINITY,
    NO_CAP,
    RANK,
    UNPLACED,
    Indices,
    Ints,
    Market,
    least_load,
)

# Nodes after the hospitals: the unplaced, and required residents whom no cutoff admits.
NOWHERE, STRANDED = 0, 1
# Entries of `Flow.counters`.
COST, BEST_COST, WORK, RANDOM, STOP, CHANGED_RESIDENTS, CHANGED_NODES, PENDING, SEARCH = range(9)
COUNTERS = 9


class Flow(NamedTuple):
    weight: Ints
    counters: Ints
    pair_cost: Ints
    # By resident. A place is a pair, or -1.
    unplaced_cost: Ints
    place: Indices
    node: Indices
    level: Indices
    cost: Ints
    envy_from: Indices
    best_place: Indices
    # By node.
    cutoff: Indices
    potential: Ints
    load: Indices
    pending: Indices
    is_pending: Indices
    # What `undo` restores.
    changed_residents: Indices
    resident_changed: Indices
    old_place: Indices
    old_node: Indices
    changed_nodes: Indices
    node_changed: Indices
    old_cutoff: Indices
    old_potential: Ints


def random_below(f: Flow, limit: int) -> int:
    """Lehmer's generator: the same numbers on every machine."""
    f.counters[RANDOM] = f.counters[RANDOM] * 48271 % 2147483647
    return int(f.counters[RANDOM] * limit >> 31)


def load_range(m: Market, f: Flow, node: int) -> tuple[int, int]:
    if node < m.hospitals:
        cutoff = f.cutoff[node]
        unopened = cutoff == 0 and (m.may_close[node] or m.free_seats_block)
        least = least_load(m, node, cutoff if m.may_close[node] else max(cutoff, 1))
        return least, 0 if unopened and least == 0 else int(m.upper[node])
    if node == m.hospitals + STRANDED:
        return 0, 0
    return 0, m.residents if m.caps[UNPLACED] == NO_CAP else int(m.caps[UNPLACED])


def touch_node(f: Flow, node: int) -> None:
    if not f.node_changed[node]:
        f.node_changed[node] = 1
        f.old_cutoff[node], f.old_potential[node] = f.cutoff[node], f.potential[node]
        f.changed_nodes[f.counters[CHANGED_NODES]] = node
        f.counters[CHANGED_NODES] += 1


def mark_pending(f: Flow, node: int) -> None:
    """Note that the node's load may no longer fit."""
    touch_node(f, node)
    if not f.is_pending[node]:
        f.is_pending[node] = 1
        f.pending[f.counters[PENDING]] = node
        f.counters[PENDING] += 1


def touch_resident(f: Flow, r: int) -> None:
    if not f.resident_changed[r]:
        f.resident_changed[r] = 1
        f.old_place[r], f.old_node[r] = f.place[r], f.node[r]
        f.changed_residents[f.counters[CHANGED_RESIDENTS]] = r
        f.counters[CHANGED_RESIDENTS] += 1


def seat(m: Market, f: Flow, r: int, pair: int, node: int) -> None:
    cost = f.pair_cost[pair] if pair >= 0 else f.unplaced_cost[r]
    f.counters[COST] += cost - f.cost[r]
    f.load[f.node[r]] -= 1
    f.load[node] += 1
    f.place[r], f.node[r], f.cost[r] = pair, node, cost
    f.level[r] = m.resident_level[pair] if pair >= 0 else m.unplaced_level[r]


def move(m: Market, f: Flow, r: int, pair: int, node: int) -> None:
    touch_resident(f, r)
    if node != f.node[r]:
        mark_pending(f, f.node[r])
        mark_pending(f, node)
    seat(m, f, r, pair, node)


def set_costs(m: Market, f: Flow, r: int) -> None:
    """What the resident would cost in each of its places, under the present cutoffs."""
    envy = envy_above = 0
    level = -1
    f.envy_from[r] = m.unplaced_level[r]
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        if m.resident_level[pair] != level:
            level, envy_above = m.resident_level[pair], envy
        f.pair_cost[pair] = f.weight[ENVY] * envy_above + f.weight[RANK] * level
        if m.hospital_level[pair] + 1 < f.cutoff[m.hospital[pair]]:
            envy = 1 if m.per_resident else envy + 1
            f.envy_from[r] = min(f.envy_from[r], level)
    rank_cost = f.weight[RANK] * m.unplaced_level[r]
    f.unplaced_cost[r] = f.weight[ENVY] * envy + rank_cost + f.weight[UNPLACED]
    f.counters[WORK] += m.first_pair[r + 1] - m.first_pair[r]


def respond(m: Market, f: Flow, r: int) -> None:
    """After a cutoff has moved past the resident, seat it where it is cheapest."""
    set_costs(m, f, r)
    best, best_pair, best_node = INFINITY, -1, m.hospitals + STRANDED
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        h = m.hospital[pair]
        if m.allowed[pair] and m.hospital_level[pair] < f.cutoff[h]:
            cost = f.pair_cost[pair] - f.potential[h]
            if cost < best or (cost == best and pair == f.place[r]):
                best, best_pair, best_node = cost, pair, h
    if not m.required[r]:
        cost = f.unplaced_cost[r] - f.potential[m.hospitals + NOWHERE]
        if cost < best or (cost == best and f.place[r] < 0):
            best_pair, best_node = -1, m.hospitals + NOWHERE
    move(m, f, r, best_pair, best_node)


def set_cutoff(m: Market, f: Flow, h: int, cutoff: int) -> None:
    mark_pending(f, h)
    low, high = min(cutoff, f.cutoff[h]), max(cutoff, f.cutoff[h])
    f.cutoff[h] = cutoff
    base = m.first_cutoff[h]
    for k in range(m.list_end[base + max(low - 1, 0)], m.list_end[base + high]):
        respond(m, f, m.resident[m.listed[k]])


def tightest_cutoff(m: Market, f: Flow, h: int) -> int:
    """The cutoff that the hospital's present residents need."""
    if f.load[h] == 0 and (m.may_close[h] or not m.free_seats_block or m.upper[h] == 0):
        return 0
    if m.free_seats_block and f.load[h] < m.upper[h]:
        return int(m.levels[h] + 1)
    k = m.list_end[m.first_cutoff[h] + f.cutoff[h]] - 1
    while f.place[m.resident[m.listed[k]]] != m.listed[k]:
        k -= 1
    return int(m.hospital_level[m.listed[k]] + 1)


def keep(f: Flow) -> None:
    """Forget how to undo the changes so far."""
    for i in range(f.counters[CHANGED_RESIDENTS]):
        f.resident_changed[f.changed_residents[i]] = 0
    for i in range(f.counters[CHANGED_NODES]):
        f.node_changed[f.changed_nodes[i]] = f.is_pending[f.changed_nodes[i]] = 0
    f.counters[CHANGED_RESIDENTS] = f.counters[CHANGED_NODES] = f.counters[PENDING] = 0


def undo(m: Market, f: Flow) -> None:
    for i in range(f.counters[CHANGED_NODES]):
        node = f.changed_nodes[i]
        f.cutoff[node], f.potential[node] = f.old_cutoff[node], f.old_potential[node]
    for i in range(f.counters[CHANGED_RESIDENTS]):
        r = f.changed_residents[i]
        set_costs(m, f, r)
        seat(m, f, r, f.old_place[r], f.old_node[r])
    keep(f)
