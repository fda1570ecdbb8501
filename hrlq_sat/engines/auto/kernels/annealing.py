"""Local search on the cutoffs: change one, repair the flow, keep it or undo it."""

from hrlq_sat.engines.auto.kernels.arrays import Indices, Market
from hrlq_sat.engines.auto.kernels.flow import (
    BEST_COST,
    COST,
    STOP,
    WORK,
    Flow,
    keep,
    mark_pending,
    random_below,
    respond,
    set_cutoff,
    undo,
)
from hrlq_sat.engines.auto.kernels.paths import (
    FROZEN,
    STRIDE,
    WORK_LIMIT,
    Paths,
    balance,
    out_of_work,
    tighten,
)

FAILED, SETTLED, UNFINISHED = range(3)
_STRIDE = 3


def record_if_best(m: Market, f: Flow) -> None:
    keep(f)
    if f.counters[COST] < f.counters[BEST_COST]:
        f.counters[BEST_COST] = f.counters[COST]
        for r in range(m.residents):
            f.best_place[r] = f.place[r]


def take_cutoffs(m: Market, f: Flow, s: Paths, cutoffs: Indices) -> None:
    """Replace every cutoff. The flow is then out of balance until `settle` is done."""
    for node in range(m.hospitals + 2):
        mark_pending(f, node)
    for h in range(m.hospitals):
        f.cutoff[h] = cutoffs[h]
    for r in range(m.residents):
        respond(m, f, r)
    s.counters[FROZEN], s.counters[STRIDE] = -1, _STRIDE


def give_way(m: Market, f: Flow, s: Paths, stuck: int) -> bool:
    """Loosen whatever may have left a node without a path."""
    if s.counters[STRIDE] < m.residents:
        s.counters[STRIDE] = 4 * s.counters[STRIDE] + 8
    elif stuck >= m.hospitals:
        return False
    elif m.free_seats_block and 0 < f.cutoff[stuck] <= m.levels[stuck]:
        set_cutoff(m, f, stuck, m.levels[stuck] + 1)
    elif m.may_close[stuck] and f.cutoff[stuck] > 0:
        set_cutoff(m, f, stuck, 0)
    else:
        return False
    return True


def settle(m: Market, f: Flow, s: Paths, work: int) -> int:
    """Repair the cutoffs taken, for up to `work` units. FAILED restores the flow before them."""
    s.counters[WORK_LIMIT] = f.counters[WORK] + work
    stuck = balance(m, f, s)
    while stuck >= 0 and not out_of_work(f, s) and give_way(m, f, s, stuck):
        stuck = balance(m, f, s)
    if stuck < 0 and tighten(m, f, s):
        record_if_best(m, f)
        return SETTLED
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


def shorter_cutoff(m: Market, f: Flow, h: int) -> int:
    """A cutoff that turns away the hospital's worst resident, and sometimes a few more."""
    slot = m.first_cutoff[h]
    for k in range(m.list_end[slot + f.cutoff[h]] - 1, m.list_end[slot] - 1, -1):
        pair = m.listed[k]
        if f.place[m.resident[pair]] == pair and random_below(f, 100) < 70:
            return int(m.hospital_level[pair])
    return 0


def longer_cutoff(m: Market, f: Flow, h: int) -> int:
    """A cutoff that admits the next resident who wants the hospital, and sometimes a few more."""
    slot = m.first_cutoff[h]
    start = m.list_end[slot + f.cutoff[h]]
    if f.cutoff[h] == 0:
        start += max(m.lower[h] - 1, 0)
    for k in range(start, m.list_end[slot + m.levels[h]]):
        pair = m.listed[k]
        if m.resident_level[pair] <= f.level[m.resident[pair]] and random_below(f, 100) < 40:
            return int(m.hospital_level[pair] + 1)
    return int(m.levels[h] + m.free_seats_block)


def perturb(m: Market, f: Flow, s: Paths) -> None:
    h = random_below(f, m.hospitals)
    kind = random_below(f, 100)
    s.counters[FROZEN] = -1
    if kind < 5 and m.may_close[h] and f.cutoff[h] > 0:
        cutoff = 0
    elif kind < 10 and m.free_seats_block:
        cutoff = m.levels[h] + (f.cutoff[h] <= m.levels[h])
    elif kind < (20 if m.minimise == 0 else 50):
        cutoff = longer_cutoff(m, f, h)
    else:
        for _ in range(3):
            if not has_envy(m, f, h):
                h = random_below(f, m.hospitals)
        cutoff = shorter_cutoff(m, f, h)
        s.counters[FROZEN] = h
    set_cutoff(m, f, h, cutoff)


def anneal(
    m: Market, f: Flow, s: Paths, work: int, goal: int, uphill: float, move_work: int
) -> int:
    """Search for `work` units, or until the cost is `goal` or less. Returns the moves tried.

    A move may raise the cost by j units of the objective with probability `uphill` ** j.
    One that takes over `move_work` units to repair is given up.
    """
    end, moves = f.counters[WORK] + (work if m.hospitals else 0), 0
    while f.counters[WORK] < end and f.counters[BEST_COST] > goal and not f.counters[STOP]:
        limit = f.counters[COST]
        while random_below(f, 1 << 20) < uphill * (1 << 20):
            limit += f.weight[m.minimise]
        perturb(m, f, s)
        s.counters[STRIDE] = random_below(f, 2 * _STRIDE if moves % 16 else 16 * _STRIDE)
        s.counters[WORK_LIMIT] = f.counters[WORK] + move_work
        if balance(m, f, s) < 0 and tighten(m, f, s) and f.counters[COST] <= limit:
            record_if_best(m, f)
        else:
            undo(m, f)
        f.counters[WORK] += 50
        moves += 1
    return moves


ENTRY_POINTS = (take_cutoffs, settle, anneal)
