"""Cheapest paths that bring a flow's loads back within their quotas.

A path may also use a pair beyond its hospital's cutoff, at the estimated cost of the residents
whom the longer cutoff would pass over. That is how one repair moves many cutoffs at once.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    INFINITY,
    NOWHERE,
    STRANDED,
    Indices,
    Ints,
    Market,
)
from hrlq_sat.engines.auto.search.flow_kernels import (
    CHANGED_NODES,
    PENDING,
    RESIDENT_WORK,
    SEARCH,
    STOP,
    WORK,
    Flow,
    can_be_held_full,
    due_load,
    is_closed,
    load_range,
    move,
    pass_on_around,
    pool_start,
    premium,
    random_below,
    set_cutoff,
    set_full,
    tightest_cutoff,
    touch_node,
)

UNIT = 32
"""The cost of one unit of the objective, which leaves room for noise."""
PULL, PUSH = 1, -1
# Entries of `Paths.counters`.
QUEUED, SETTLED, EXIT, EXIT_DISTANCE, STRIDE, FROZEN, WORK_LIMIT, ORDER, EXCEPTIONS = range(9)
PATH_COUNTERS = 9
_NO_MOVER = -1
"""On a step between a node and its group."""
_NODE_WORK = 20
_HOLD_FULL = -1
_ORDER_BITS = 20


class Paths(NamedTuple):
    """Dijkstra's state. `STRIDE` limits how many residents a longer cutoff may pass over."""

    counters: Ints
    noise: int
    distance: Ints
    seen_in: Ints
    via_node: Indices
    via_resident: Indices
    via_pair: Indices
    queue: Indices
    queue_key: Ints
    queue_position: Indices
    settled: Indices


def out_of_work(f: Flow, s: Paths) -> bool:
    return bool(f.counters[STOP] or f.counters[WORK] > s.counters[WORK_LIMIT])


def imbalance(m: Market, f: Flow, node: int) -> int:
    """PULL if the node needs a resident, PUSH if it must lose one, and otherwise 0."""
    due = due_load(m, f, node)
    return PULL if f.load[node] < due else PUSH if f.load[node] > due else 0


def release_cost(m: Market, f: Flow, node: int, direction: int) -> int:
    """What it costs for the node to make do with one fewer (PULL), or one more (PUSH)."""
    least, most = load_range(m, f, node)
    load = f.passed_on[node] if m.parent[node] >= 0 else f.load[node]
    if load > least if direction == PULL else load < most:
        return max(0, -direction * premium(m, f, node))
    return INFINITY


def exit_cost(m: Market, f: Flow, node: int, direction: int) -> int:
    """What it costs to end a path here. Inside a group, the path has to go on to the group."""
    if m.parent[node] >= 0:
        return 0 if direction * (f.load[node] - f.passed_on[node]) > 0 else INFINITY
    least, most = load_range(m, f, node)
    if f.load[node] > most if direction == PULL else f.load[node] < least:
        return 0
    return release_cost(m, f, node, direction)


def relax(
    m: Market,
    f: Flow,
    s: Paths,
    node: int,
    distance: int,
    direction: int,
    via: int,
    r: int,
    pair: int,
) -> None:
    """Record that moving r to `pair` brings the search from `via` to `node`, if that is closer."""
    if s.seen_in[node] != f.counters[SEARCH]:
        s.seen_in[node] = f.counters[SEARCH]
        position = s.counters[QUEUED]
        s.counters[QUEUED] += 1
    elif distance < s.distance[node]:
        position = s.queue_position[node]
    else:
        return
    s.distance[node], s.via_node[node] = distance, via
    s.via_resident[node], s.via_pair[node] = r, pair
    # First in, first out among equals keeps paths short.
    s.counters[ORDER] += 1
    key = (distance << _ORDER_BITS) + (s.counters[ORDER] & ((1 << _ORDER_BITS) - 1))
    while position > 0 and s.queue_key[(position - 1) >> 1] > key:
        parent = (position - 1) >> 1
        s.queue[position], s.queue_key[position] = s.queue[parent], s.queue_key[parent]
        s.queue_position[s.queue[position]] = position
        position = parent
    s.queue[position], s.queue_key[position], s.queue_position[node] = node, key, position
    through = distance + exit_cost(m, f, node, direction)
    if through < s.counters[EXIT_DISTANCE]:
        s.counters[EXIT], s.counters[EXIT_DISTANCE] = node, through


def pop_nearest(s: Paths) -> int:
    nearest = s.queue[0]
    size = s.counters[QUEUED] = s.counters[QUEUED] - 1
    node, key = s.queue[size], s.queue_key[size]
    position, child = 0, 1
    while child < size:
        child += (child + 1 < size) & (s.queue_key[child + 1] < s.queue_key[child])
        if s.queue_key[child] >= key:
            break
        s.queue[position], s.queue_key[position] = s.queue[child], s.queue_key[child]
        s.queue_position[s.queue[position]] = position
        position, child = child, 2 * child + 1
    s.queue[position], s.queue_key[position], s.queue_position[node] = node, key, position
    return int(nearest)


def is_closer(f: Flow, s: Paths, node: int, distance: int) -> bool:
    known = s.distance[node] if s.seen_in[node] == f.counters[SEARCH] else INFINITY
    return bool(distance < min(known, s.counters[EXIT_DISTANCE]))


def would_complain(m: Market, f: Flow, pair: int) -> int:
    """1 if passing over this pair would add to the objective."""
    r = m.resident[pair]
    counted = (m.per_resident != 0) & (f.envy_from[r] < f.level[r])
    return int((m.resident_level[pair] < f.level[r]) & (not counted))


def may_extend(m: Market, f: Flow, s: Paths, h: int) -> bool:
    return bool(s.counters[STRIDE] >= 0 and h != s.counters[FROZEN] and not is_closed(m, f, h))


def extension_cost(f: Flow, s: Paths, passed_over: int) -> int:
    noise = random_below(f, s.noise) if passed_over else 0
    return int(passed_over * f.weight[ENVY] + noise)


def pull_into(m: Market, f: Flow, s: Paths, node: int) -> None:
    here = s.distance[node]
    base = here - f.potential[node]
    if node == m.hospitals + NOWHERE:
        f.counters[WORK] += m.residents
        for r in range(m.residents):
            distance = base + f.unplaced_cost[r] - f.cost[r] + f.potential[f.node[r]]
            if not m.required[r] and is_closer(f, s, f.node[r], distance):
                relax(m, f, s, f.node[r], distance, PULL, node, r, -1)
    if node >= m.hospitals:
        return
    slot, cutoff = m.first_cutoff[node], f.cutoff[node]
    admitted_end = m.list_end[slot + cutoff]
    end = m.list_end[slot + m.levels[node]] if may_extend(m, f, s, node) else admitted_end
    f.counters[WORK] += admitted_end - m.list_end[slot] + _NODE_WORK
    passed_over = in_tie = 0
    level = cutoff - 1
    for k in range(m.list_end[slot], end):
        pair = m.listed[k]
        r = m.resident[pair]
        distance = base + f.pair_cost[pair] - f.cost[r] + f.potential[f.node[r]]
        if m.hospital_level[pair] >= level:
            if m.hospital_level[pair] > level:
                level, passed_over, in_tie = level + 1, passed_over + in_tie, 0
                if passed_over > s.counters[STRIDE]:
                    break
            in_tie += would_complain(m, f, pair)
            f.counters[WORK] += 2
            if k >= admitted_end:
                distance = here if f.node[r] == m.hospitals + STRANDED else distance
                distance = max(here, distance + extension_cost(f, s, passed_over))
        if is_closer(f, s, f.node[r], distance) and m.allowed[pair]:
            relax(m, f, s, f.node[r], distance, PULL, node, r, pair)


def passed_over_by(m: Market, f: Flow, s: Paths, pair: int) -> int:
    """How many would complain if the pair's hospital reached it; stops counting past the stride."""
    slot, count = m.first_cutoff[m.hospital[pair]], 0
    start = m.list_end[slot + max(f.cutoff[m.hospital[pair]] - 1, 0)]
    for k in range(start, m.list_end[slot + m.hospital_level[pair]]):
        count += would_complain(m, f, m.listed[k])
        f.counters[WORK] += 1
        if count > s.counters[STRIDE]:
            break
    return count


def push_resident(m: Market, f: Flow, s: Paths, node: int, r: int, base: int) -> None:
    """`base` is the distance at which the resident has left its place."""
    here = s.distance[node]
    f.counters[WORK] += m.first_pair[r + 1] - m.first_pair[r] + RESIDENT_WORK
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        h = m.hospital[pair]
        distance = base + f.pair_cost[pair] - f.potential[h]
        if not m.allowed[pair] or not is_closer(f, s, h, max(here, distance)):
            continue
        if m.hospital_level[pair] >= f.cutoff[h]:
            if not may_extend(m, f, s, h):
                continue
            passed_over = passed_over_by(m, f, s, pair)
            distance = max(here, distance + extension_cost(f, s, passed_over))
            if passed_over > s.counters[STRIDE] or not is_closer(f, s, h, distance):
                continue
        relax(m, f, s, h, distance, PUSH, node, r, pair)
    nowhere = m.hospitals + NOWHERE
    distance = base + f.unplaced_cost[r] - f.potential[nowhere]
    if not m.required[r] and is_closer(f, s, nowhere, distance):
        relax(m, f, s, nowhere, distance, PUSH, node, r, -1)


def push_stranded(m: Market, f: Flow, s: Paths, node: int) -> None:
    """Each must be placed, so take one alone: a search from them all would span the market."""
    r, cheapest = f.pools[pool_start(m, node) + f.load[node] - 1], INFINITY
    for pair in range(m.first_pair[r], m.first_pair[r + 1]):
        cheapest = min(cheapest, f.pair_cost[pair] - f.potential[m.hospital[pair]])
    push_resident(m, f, s, node, r, -cheapest)


def push_out_of(m: Market, f: Flow, s: Paths, node: int) -> None:
    if node == m.hospitals + STRANDED:
        push_stranded(m, f, s, node)
    elif node <= m.hospitals:
        is_hospital, slot = node < m.hospitals, m.first_cutoff[node]
        start = m.list_end[slot] if is_hospital else 0
        end = m.list_end[slot + f.cutoff[node]] if is_hospital else f.load[node]
        f.counters[WORK] += end - start + _NODE_WORK
        for k in range(end - 1, start - 1, -1):
            r = m.resident[m.listed[k]] if is_hospital else f.pools[k]
            if f.node[r] == node:
                push_resident(m, f, s, node, r, s.distance[node] - f.cost[r] + f.potential[node])
                if s.counters[EXIT_DISTANCE] == s.distance[node]:
                    return


def follow_groups(m: Market, f: Flow, s: Paths, node: int, direction: int) -> None:
    """Hand the node's need up to its group, or down to one of its members."""
    if m.parent[node] >= 0:
        distance = s.distance[node] + release_cost(m, f, node, direction)
        if is_closer(f, s, m.parent[node], distance):
            relax(m, f, s, m.parent[node], distance, direction, node, _NO_MOVER, -1)
    for k in range(m.first_child[node], m.first_child[node + 1]):
        distance = s.distance[node] + release_cost(m, f, m.child[k], -direction)
        if is_closer(f, s, m.child[k], distance):
            relax(m, f, s, m.child[k], distance, direction, node, _NO_MOVER, -1)


def find_exit(m: Market, f: Flow, s: Paths, start: int, direction: int) -> bool:
    """Dijkstra's search from `start` to the cheapest exit, if there is one."""
    f.counters[SEARCH] += 1
    s.counters[QUEUED] = s.counters[SETTLED] = s.counters[ORDER] = 0
    s.counters[EXIT_DISTANCE] = INFINITY
    relax(m, f, s, start, 0, direction, -1, _NO_MOVER, -1)
    least, most = load_range(m, f, start)
    if least <= f.load[start] <= most and m.parent[start] < 0:
        # Only its potential is at odds with its load, so giving that up is an exit too.
        s.counters[EXIT], s.counters[EXIT_DISTANCE] = start, abs(f.potential[start])
    while s.counters[QUEUED] and s.distance[s.queue[0]] < s.counters[EXIT_DISTANCE]:
        if out_of_work(f, s):
            return False
        node = pop_nearest(s)
        s.settled[s.counters[SETTLED]] = node
        s.counters[SETTLED] += 1
        if m.groups:
            follow_groups(m, f, s, node, direction)
        if direction == PULL:
            pull_into(m, f, s, node)
        else:
            push_out_of(m, f, s, node)
    return bool(s.counters[EXIT_DISTANCE] < INFINITY)


def shift_potentials(m: Market, f: Flow, s: Paths, direction: int) -> None:
    """Make the path free, while every resident stays at one of its cheapest nodes."""
    for i in range(s.counters[SETTLED]):
        node = s.settled[i]
        touch_node(f, node)
        f.potential[node] += direction * (s.counters[EXIT_DISTANCE] - s.distance[node])
    f.potential[m.hospitals + STRANDED] = 0
    for i in range(s.counters[SETTLED] if m.groups else 0):
        pass_on_around(m, f, s.settled[i])


def move_along_path(m: Market, f: Flow, s: Paths, node: int, direction: int) -> None:
    """From the exit back to where the search began."""
    while s.via_node[node] >= 0:
        if s.via_resident[node] != _NO_MOVER:
            target = s.via_node[node] if direction == PULL else node
            move(m, f, s.via_resident[node], s.via_pair[node], target)
        node = s.via_node[node]


def admit_movers(m: Market, f: Flow, s: Paths, node: int) -> None:
    """Lengthen the cutoffs that the path went past. It reseats people, so it comes last."""
    while s.via_node[node] >= 0:
        pair = s.via_pair[node]
        if pair >= 0 and m.hospital_level[pair] >= f.cutoff[m.hospital[pair]]:
            set_cutoff(m, f, m.hospital[pair], m.hospital_level[pair] + 1)
        node = s.via_node[node]


def augment(m: Market, f: Flow, s: Paths, start: int, direction: int) -> bool:
    """Move one resident's worth of load to or from `start` along a cheapest path, if any."""
    if not find_exit(m, f, s, start, direction):
        return False
    shift_potentials(m, f, s, direction)
    move_along_path(m, f, s, s.counters[EXIT], direction)
    admit_movers(m, f, s, s.counters[EXIT])
    return True


def balance(m: Market, f: Flow, s: Paths) -> int:
    """Augment until every load fits. Returns -1, or the node at which no path was found."""
    while f.counters[PENDING]:
        node = f.pending[f.counters[PENDING] - 1]
        direction = imbalance(m, f, node)
        if direction == 0:
            f.is_pending[node] = 0
            f.counters[PENDING] -= 1
        elif out_of_work(f, s) or not augment(m, f, s, node, direction):
            return int(node)
    return -1


def tighten(m: Market, f: Flow, s: Paths) -> bool:
    """Draw changed cutoffs back, hold what is full, and rebalance, until nothing changes."""
    s.counters[STRIDE] = -1
    nodes, cutoffs = s.settled, s.queue  # No search is under way, so these are free.
    while True:
        # Every node is read before any changes, so that the present matching stays admitted.
        count = 0
        for i in range(f.counters[CHANGED_NODES]):
            node = f.changed_nodes[i]
            if node < m.hospitals and tightest_cutoff(m, f, node) < f.cutoff[node]:
                nodes[count], cutoffs[count], count = node, tightest_cutoff(m, f, node), count + 1
            elif (
                can_be_held_full(m, node) and f.load[node] == m.upper[node] and not f.is_full[node]
            ):
                nodes[count], cutoffs[count], count = node, _HOLD_FULL, count + 1
        if count == 0:
            return True
        for i in range(count):
            if cutoffs[i] == _HOLD_FULL:
                set_full(m, f, nodes[i], 1)
            else:
                set_cutoff(m, f, nodes[i], cutoffs[i])
        if balance(m, f, s) >= 0:
            return False
