"""Local search on the cutoffs: change one, repair the flow, keep it or undo it."""

from hrlq_sat.engines.auto.arrays import NO_CAP, Indices, Market
from hrlq_sat.engines.auto.search.flow_kernels import (
    BEST_VALUE,
    COST,
    STOP,
    WORK,
    Flow,
    can_be_held_full,
    chance,
    count_totals,
    keep,
    mark_pending,
    pass_on,
    random_below,
    respond,
    set_cutoff,
    set_full,
    undo,
)
from hrlq_sat.engines.auto.search.path_kernels import (
    EXCEPTIONS,
    FROZEN,
    PULL,
    SETTLED,
    STRIDE,
    UNIT,
    WORK_LIMIT,
    Paths,
    augment,
    balance,
    imbalance,
    out_of_work,
    tighten,
)
from hrlq_sat.engines.auto.tuning import MoveTuning

FAILED, REPAIRED, UNFINISHED = range(3)
_MOVE_WORK = 50
_EVEN = 50
_STRIDE_GROWTH = 4
_CERTAIN = 1 << 20


def record_if_best(m: Market, f: Flow) -> None:
    keep(f)
    count_totals(m, f)
    for measure in range(m.measures):
        if m.caps[measure] != NO_CAP and f.total[measure] > m.caps[measure]:
            return
    if f.total[m.minimise] < f.counters[BEST_VALUE]:
        f.counters[BEST_VALUE] = f.total[m.minimise]
        for r in range(m.residents):
            f.best_place[r] = f.place[r]


def take_cutoffs(
    m: Market, f: Flow, s: Paths, t: MoveTuning, cutoffs: Indices, loads: Indices
) -> None:
    """Replace every cutoff. The flow is then out of balance until `settle` is done."""
    for node in range(m.nodes):
        mark_pending(f, node)
        f.cutoff[node] = cutoffs[node] if node < m.hospitals else 0
        f.is_full[node] = can_be_held_full(m, node) and loads[node] >= m.upper[node]
    for node in range(m.nodes):
        pass_on(m, f, node)
    for r in range(m.residents):
        respond(m, f, r)
    f.counters[WORK] += _MOVE_WORK
    s.counters[FROZEN], s.counters[STRIDE] = -1, t.stride
    s.counters[EXCEPTIONS] = t.exceptions


def release_one(m: Market, f: Flow, s: Paths) -> bool:
    """Stop holding full the node that is short, or else another that its search reached."""
    for i in range(s.counters[SETTLED]):
        if f.is_full[s.settled[i]]:
            set_full(m, f, s.settled[i], 0)
            return True
    return False


def rescue(m: Market, f: Flow, s: Paths, t: MoveTuning, stuck: int) -> bool:
    """For a node without a path, allow longer strides, and then change what is open or full."""
    direction, found = imbalance(m, f, stuck), False
    while not found and s.counters[STRIDE] < m.residents and not out_of_work(f, s):
        s.counters[STRIDE] = _STRIDE_GROWTH * (s.counters[STRIDE] + 2)
        found = augment(m, f, s, stuck, direction)
    if out_of_work(f, s):
        return found
    s.counters[STRIDE] = t.stride
    is_short = not found and stuck < m.hospitals and direction == PULL and f.cutoff[stuck] > 0
    if not found and direction == PULL and release_one(m, f, s):
        return True
    if is_short and m.seats_block[stuck] and f.cutoff[stuck] <= m.levels[stuck]:
        set_cutoff(m, f, stuck, m.levels[stuck] + 1)
    elif is_short and m.may_close[stuck]:
        set_cutoff(m, f, stuck, 0)
    else:
        return found
    return True


def balance_faithfully(m: Market, f: Flow, s: Paths, t: MoveTuning) -> None:
    """Keep to the cutoffs taken, and go past one only for a node that has no other path."""
    while s.counters[EXCEPTIONS] > 0:
        s.counters[STRIDE] = -1
        stuck = balance(m, f, s)
        s.counters[STRIDE] = t.stride
        if stuck < 0 or out_of_work(f, s):
            return
        s.counters[EXCEPTIONS] -= 1
        if not augment(m, f, s, stuck, imbalance(m, f, stuck)):
            s.counters[EXCEPTIONS] = 0


def settle(m: Market, f: Flow, s: Paths, t: MoveTuning, work: int) -> int:
    """Repair the cutoffs taken, for up to `work` units. FAILED restores the flow before them."""
    s.counters[WORK_LIMIT] = f.counters[WORK] + work
    balance_faithfully(m, f, s, t)
    stuck = balance(m, f, s)
    while stuck >= 0 and not out_of_work(f, s) and rescue(m, f, s, t, stuck):
        stuck = balance(m, f, s)
    if stuck < 0 and tighten(m, f, s):
        record_if_best(m, f)
        return REPAIRED
    if out_of_work(f, s):
        return UNFINISHED
    undo(m, f)
    return FAILED


def has_envy(m: Market, f: Flow, h: int) -> bool:
    slot = m.first_cutoff[h]
    for k in range(m.list_end[slot], m.list_end[slot + max(f.cutoff[h] - 1, 0)]):
        if m.resident_level[m.listed[k]] < f.level[m.resident[m.listed[k]]]:
            return True
    return False


def shorter_cutoff(m: Market, f: Flow, t: MoveTuning, h: int) -> int:
    """A cutoff that turns away the hospital's worst resident, and sometimes a few more."""
    slot = m.first_cutoff[h]
    for k in range(m.list_end[slot + f.cutoff[h]] - 1, m.list_end[slot] - 1, -1):
        pair = m.listed[k]
        if f.place[m.resident[pair]] == pair and chance(f, t.stop_shortening):
            return int(m.hospital_level[pair])
    return 0


def longer_cutoff(m: Market, f: Flow, t: MoveTuning, h: int) -> int:
    """A cutoff that admits the next resident who wants the hospital, and sometimes a few more."""
    slot = m.first_cutoff[h]
    start, stop = m.list_end[slot + f.cutoff[h]], 1 + random_below(f, t.stop_lengthening)
    if f.cutoff[h] == 0:
        start += max(m.lower[h] - 1, 0)
    for k in range(start, m.list_end[slot + m.levels[h]]):
        pair = m.listed[k]
        if m.resident_level[pair] <= f.level[m.resident[pair]] and chance(f, stop):
            return int(m.hospital_level[pair] + 1)
    return int(m.levels[h] + m.seats_block[h])


def rival_of(m: Market, f: Flow, h: int) -> int:
    """Another member of the hospital's group, or the node of one of the residents whom it lists."""
    group, slot = m.parent[h], m.first_cutoff[h]
    if group >= 0 and chance(f, _EVEN):
        first = m.first_child[group]
        return int(m.child[first + random_below(f, m.first_child[group + 1] - first)])
    listed = m.list_end[slot + m.levels[h]] - m.list_end[slot]
    return (
        int(f.node[m.resident[m.listed[m.list_end[slot] + random_below(f, listed)]]])
        if listed
        else h
    )


def node_or_group(m: Market, f: Flow, node: int) -> int:
    while m.parent[node] >= 0 and chance(f, _EVEN):
        node = m.parent[node]
    return node


def toggle_full(m: Market, f: Flow, t: MoveTuning, h: int) -> None:
    """Fill the hospital or one of its groups, perhaps at a rival's expense; or let it go."""
    node, rival = node_or_group(m, f, h), node_or_group(m, f, rival_of(m, f, h))
    if chance(f, t.swap_chance) and f.is_full[rival] and rival != node:
        set_full(m, f, rival, 0)
    set_full(m, f, node, 1 - f.is_full[node])
    if chance(f, _EVEN):
        set_cutoff(m, f, h, longer_cutoff(m, f, t, h))


def perturb(m: Market, f: Flow, s: Paths, t: MoveTuning) -> None:
    h, kind = random_below(f, m.hospitals), random_below(f, 100)
    s.counters[FROZEN] = -1
    if m.may_close[h] and f.cutoff[h] == 0:
        rival = rival_of(m, f, h)
        if chance(f, t.swap_chance) and rival < m.hospitals and m.may_close[rival]:
            set_cutoff(m, f, rival, 0)
        cutoff = (
            m.levels[h] + 1 if m.seats_block[h] and chance(f, _EVEN) else longer_cutoff(m, f, t, h)
        )
    elif kind < t.switch_chance and m.may_close[h]:
        cutoff = 0
    elif kind < 2 * t.switch_chance and m.seats_block[h]:
        cutoff = m.levels[h] + (f.cutoff[h] <= m.levels[h])
        rival = random_below(f, m.hospitals)
        if (
            chance(f, t.swap_chance)
            and cutoff <= m.levels[h]
            and m.seats_block[rival]
            and f.cutoff[rival]
        ):
            set_cutoff(m, f, rival, m.levels[rival] + 1)
    elif kind < t.guard_chance and m.guarded[h]:
        toggle_full(m, f, t, h)
        return
    elif kind < t.lengthen_chance:
        cutoff = longer_cutoff(m, f, t, h)
    else:
        for _ in range(t.envy_draws):
            if not has_envy(m, f, h):
                h = random_below(f, m.hospitals)
        cutoff = shorter_cutoff(m, f, t, h)
        s.counters[FROZEN] = h
    set_cutoff(m, f, h, cutoff)


def anneal(
    m: Market, f: Flow, s: Paths, t: MoveTuning, work: int, goal: int, uphill: float
) -> None:
    """Search for `work` units, or until the best value is `goal` or less.

    A move may raise the cost by j units of the objective with probability `uphill` ** j.
    """
    end = f.counters[WORK] + work
    f.counters[WORK] += 0 if m.hospitals else work
    while f.counters[WORK] < end and f.counters[BEST_VALUE] > goal and not f.counters[STOP]:
        limit = f.counters[COST]
        while random_below(f, _CERTAIN) < uphill * _CERTAIN:
            limit += UNIT
        perturb(m, f, s, t)
        is_long = random_below(f, t.long_stride_every) == 0
        s.counters[STRIDE] = random_below(f, t.stride * (t.long_stride_every if is_long else 2))
        s.counters[WORK_LIMIT] = f.counters[WORK] + t.most_work
        if balance(m, f, s) < 0 and tighten(m, f, s) and f.counters[COST] <= limit:
            record_if_best(m, f)
        else:
            undo(m, f)
        f.counters[WORK] += _MOVE_WORK


ENTRY_POINTS = (take_cutoffs, settle, anneal)
