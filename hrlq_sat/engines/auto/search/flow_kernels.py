"""A minimum-cost flow under cutoffs that change, with undo.

With the cutoffs fixed, a resident's envy depends only on its own place, so the best matching is a
minimum-cost flow. Each node has a potential, and each resident always sits at an admitted node of
least cost minus potential. A node in a group passes its load on to the group, as far as its quotas
and its potential allow. The flow is optimal once every node's load agrees with those.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    FIRST_GROUP,
    INFINITY,
    NOWHERE,
    STRANDED,
    Indices,
    Ints,
    Market,
)

# Entries of `Flow.counters`.
COST, BEST_VALUE, WORK, RANDOM, STOP, CHANGED_RESIDENTS, CHANGED_NODES, PENDING, SEARCH = range(9)
COUNTERS = 9
RESIDENT_WORK = 3


class Flow(NamedTuple):
    counters: Ints
    # By measure.
    weight: Ints
    total: Ints
    # By grade.
    grade_price: Ints
    grade_load: Indices
    pair_cost: Ints
    # By resident. A place is a pair, or -1.
    unplaced_cost: Ints
    place: Indices
    node: Indices
    level: Indices
    cost: Ints
    grade: Indices
    envy_from: Indices
    best_place: Indices
    pools: Indices
    """Those who are NOWHERE, and from `residents` on the STRANDED."""
    pool_position: Indices
    # By node.
    cutoff: Indices
    potential: Ints
    load: Indices
    passed_on: Indices
    is_full: Indices
    """Holds a guarded hospital or a group at its upper quota."""
    pending: Indices
    is_pending: Indices
    # What `undo` restores.
    changed_residents: Indices
    resident_changed: Indices
    old_place: Indices
    old_node: Indices
    changed_nodes: Indices
    node_changed: Indices
    was_full: Indices
    old_cutoff: Indices
    old_potential: Ints


def random_below(f: Flow, limit: int) -> int:
    """Lehmer's generator: the same numbers on every machine."""
    f.counters[RANDOM] = f.counters[RANDOM] * 48271 % 2147483647
    return int(f.counters[RANDOM] * limit >> 31)


def chance(f: Flow, percent: int) -> bool:
    return random_below(f, 100) < percent


def is_closed(m: Market, f: Flow, h: int) -> bool:
    return bool(f.cutoff[h] == 0 and m.may_close[h])


def load_range(m: Market, f: Flow, node: int) -> tuple[int, int]:
    """The loads that the node's quotas, and its cutoff if it has one, allow."""
    is_hospital = node < m.hospitals
    if is_hospital and is_closed(m, f, node):
        return 0, 0
    if f.is_full[node]:
        return int(m.upper[node]), int(m.upper[node])
    if is_hospital and f.cutoff[node] <= m.levels[node]:
        return int(m.least_at_cutoff[node]), int(m.upper[node])
    return int(m.lower[node]), int(m.upper[node])


def premium(m: Market, f: Flow, node: int) -> int:
    """How far the node's potential is above its parent's."""
    return int(f.potential[node] - (f.potential[m.parent[node]] if m.parent[node] >= 0 else 0))


def due_load(m: Market, f: Flow, node: int) -> int:
    """The nearest load that fits. Only a node at its least may attract, and at its most repel."""
    least, most = load_range(m, f, node)
    attraction = premium(m, f, node)
    if attraction == 0:
        return int(min(max(f.load[node], least), most))
    return least if attraction > 0 else most


def touch_node(f: Flow, node: int) -> None:
    if not f.node_changed[node]:
        f.node_changed[node] = 1
        f.old_cutoff[node], f.old_potential[node] = f.cutoff[node], f.potential[node]
        f.was_full[node] = f.is_full[node]
        f.changed_nodes[f.counters[CHANGED_NODES]] = node
        f.counters[CHANGED_NODES] += 1


def mark_pending(f: Flow, node: int) -> None:
    """Note that the node's load may no longer fit."""
    touch_node(f, node)
    if not f.is_pending[node]:
        f.is_pending[node] = 1
        f.pending[f.counters[PENDING]] = node
        f.counters[PENDING] += 1


def pass_on(m: Market, f: Flow, node: int) -> None:
    """After a change at the node, bring the loads of the groups around it up to date."""
    while m.parent[node] >= 0:
        change = due_load(m, f, node) - f.passed_on[node]
        if change == 0:
            return
        f.passed_on[node] += change
        node = m.parent[node]
        f.load[node] += change
        mark_pending(f, node)


def pass_on_around(m: Market, f: Flow, node: int) -> None:
    """After a change of the node's potential, which its children feel too."""
    for k in range(m.first_child[node], m.first_child[node + 1]):
        pass_on(m, f, m.child[k])
    pass_on(m, f, node)


def touch_resident(f: Flow, r: int) -> None:
    if not f.resident_changed[r]:
        f.resident_changed[r] = 1
        f.old_place[r], f.old_node[r] = f.place[r], f.node[r]
        f.changed_residents[f.counters[CHANGED_RESIDENTS]] = r
        f.counters[CHANGED_RESIDENTS] += 1


def pool_start(m: Market, node: int) -> int:
    return (node - m.hospitals) * m.residents


def seat(m: Market, f: Flow, r: int, pair: int, node: int) -> None:
    cost = f.pair_cost[pair] if pair >= 0 else f.unplaced_cost[r]
    f.counters[COST] += cost - f.cost[r]
    source = f.node[r]
    f.load[source] -= 1
    if source >= m.hospitals:
        last = f.pools[pool_start(m, source) + f.load[source]]
        f.pools[f.pool_position[r]], f.pool_position[last] = last, f.pool_position[r]
    if node >= m.hospitals:
        f.pool_position[r] = pool_start(m, node) + f.load[node]
        f.pools[f.pool_position[r]] = r
    f.load[node] += 1
    f.grade_load[f.grade[r]] -= 1
    f.grade[r] = m.grade[pair] if pair >= 0 else m.unplaced_grade[r]
    f.grade_load[f.grade[r]] += 1
    f.place[r], f.node[r], f.cost[r] = pair, node, cost
    f.level[r] = m.resident_level[pair] if pair >= 0 else m.unplaced_level[r]


def move(m: Market, f: Flow, r: int, pair: int, node: int) -> None:
    touch_resident(f, r)
    source = f.node[r]
    seat(m, f, r, pair, node)
    if node != source:
        mark_pending(f, source)
        mark_pending(f, node)
        pass_on(m, f, source)
        pass_on(m, f, node)


def free_seat_blocks(m: Market, f: Flow, h: int, place: int) -> bool:
    """Whether a guarded hospital has a seat for someone at the node `place`."""
    if not m.guarded[h] or f.is_full[h] or is_closed(m, f, h):
        return False
    guard = m.parent[h]
    while guard >= 0 and not f.is_full[guard]:
        guard = m.parent[guard]
    while place >= 0 and place != guard:
        place = m.parent[place]
    return bool(place == guard)


def complaints_at(m: Market, f: Flow, r: int, level: int, place: int) -> int:
    """What the resident adds to the objective at a node, which has that level on its list."""
    count = 0
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        h = m.hospital[pair]
        if m.resident_level[pair] >= level:
            break
        count += m.hospital_level[pair] + 1 < f.cutoff[h] or free_seat_blocks(m, f, h, place)
    return min(count, 1) if m.per_resident else count


def set_guarded_costs(m: Market, f: Flow, r: int) -> None:
    """Whether a guarded seat blocks depends on the resident's group, so each place counts anew."""
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        envy = complaints_at(m, f, r, m.resident_level[pair], m.hospital[pair])
        f.pair_cost[pair] = f.weight[ENVY] * envy + f.grade_price[m.grade[pair]]
        f.counters[WORK] += pair - m.first_pair[r]
    envy = complaints_at(m, f, r, m.unplaced_level[r], m.hospitals + NOWHERE)
    f.unplaced_cost[r] = f.weight[ENVY] * envy + f.grade_price[m.unplaced_grade[r]]


def set_costs(m: Market, f: Flow, r: int) -> None:
    """What the resident would cost in each of its places, under the present cutoffs."""
    envy = envy_above = 0
    level = -1
    f.envy_from[r] = m.unplaced_level[r]
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        if m.resident_level[pair] != level:
            level, envy_above = m.resident_level[pair], envy
        f.pair_cost[pair] = f.weight[ENVY] * envy_above + f.grade_price[m.grade[pair]]
        if m.hospital_level[pair] + 1 < f.cutoff[m.hospital[pair]]:
            envy = 1 if m.per_resident else envy + 1
            f.envy_from[r] = min(f.envy_from[r], level)
    f.unplaced_cost[r] = f.weight[ENVY] * envy + f.grade_price[m.unplaced_grade[r]]
    f.counters[WORK] += m.first_pair[r + 1] - m.first_pair[r] + RESIDENT_WORK
    if m.any_guarded:
        set_guarded_costs(m, f, r)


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
    pass_on(m, f, h)
    if low == 0 and m.guarded[h]:
        high = m.levels[h]  # Opening or closing changes what its seats mean to everyone.
    respond_between(m, f, h, low, high)


def respond_between(m: Market, f: Flow, h: int, low: int, high: int) -> None:
    base = m.first_cutoff[h]
    for k in range(m.list_end[base + max(low - 1, 0)], m.list_end[base + high]):
        respond(m, f, m.resident[m.listed[k]])


def set_full(m: Market, f: Flow, node: int, is_full: int) -> None:
    mark_pending(f, node)
    f.is_full[node] = is_full
    pass_on(m, f, node)
    if node < m.hospitals:
        respond_between(m, f, node, 0, m.levels[node])
        return
    g = node - m.hospitals - FIRST_GROUP
    for k in range(m.first_member[g], m.first_member[g + 1]):
        respond_between(m, f, m.member[k], 0, m.levels[m.member[k]] * (1 - f.is_full[m.member[k]]))


def can_be_held_full(m: Market, node: int) -> bool:
    if node < m.hospitals:
        return bool(m.guarded[node])
    return bool(m.any_guarded and node >= m.hospitals + FIRST_GROUP)


def tightest_cutoff(m: Market, f: Flow, h: int) -> int:
    """The cutoff that the hospital's present residents need."""
    if f.load[h] == 0 and m.may_be_empty[h]:
        return 0
    if m.seats_block[h] and f.load[h] < m.upper[h]:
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
        f.is_full[node] = f.was_full[node]
    for i in range(f.counters[CHANGED_RESIDENTS]):
        r = f.changed_residents[i]
        set_costs(m, f, r)
        seat(m, f, r, f.old_place[r], f.old_node[r])
    for i in range(f.counters[CHANGED_NODES] if m.groups else 0):
        pass_on_around(m, f, f.changed_nodes[i])
    keep(f)


def count_totals(m: Market, f: Flow) -> None:
    """Set `total` to the flow's value in each measure."""
    envy_cost = f.counters[COST]
    for measure in range(m.measures):
        f.total[measure] = 0
    for grade in range(m.grades):
        envy_cost -= f.grade_load[grade] * f.grade_price[grade]
        for measure in range(m.measures):
            f.total[measure] += f.grade_load[grade] * m.grade_cost[grade * m.measures + measure]
    f.total[ENVY] = envy_cost // max(f.weight[ENVY], 1)
