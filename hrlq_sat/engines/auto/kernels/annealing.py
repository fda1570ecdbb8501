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
from hrlq_sat.engines.auto.kernels.paths import FROZEN, STRIDE, Paths, balance, tighten


def record_if_best(m: Market, f: Flow) -> None:
    keep(f)
    if f.counters[COST] < f.counters[BEST_COST]:
        f.counters[BEST_COST] = f.counters[COST]
        for r in range(m.residents):
            f.best_place[r] = f.place[r]


def adopt(m: Market, f: Flow, s: Paths, cutoffs: Indices, stride: int) -> int:
    """Take these cutoffs and repair them. Returns 0, with the flow unchanged, if that fails."""
    for node in range(m.hospitals + 2):
        mark_pending(f, node)
    for h in range(m.hospitals):
        f.cutoff[h] = cutoffs[h]
    for r in range(m.residents):
        respond(m, f, r)
    s.counters[FROZEN] = -1
    s.counters[STRIDE] = stride
    stuck = balance(m, f, s)
    while stuck >= 0 and not f.counters[STOP]:
        if s.counters[STRIDE] < m.residents:
            s.counters[STRIDE] = 4 * s.counters[STRIDE] + 4
        elif stuck >= m.hospitals:
            break
        elif m.free_seats_block and 0 < f.cutoff[stuck] <= m.levels[stuck]:
            set_cutoff(m, f, stuck, m.levels[stuck] + 1)
        elif m.may_close[stuck] and f.cutoff[stuck] > 0:
            set_cutoff(m, f, stuck, 0)
        else:
            break
        stuck = balance(m, f, s)
    if stuck >= 0 or not tighten(m, f, s):
        undo(m, f)
        return 0
    record_if_best(m, f)
    return 1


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


def anneal(m: Market, f: Flow, s: Paths, work: int, goal: int, uphill: float, stride: int) -> int:
    """Search for `work` units, or until the cost is `goal` or less. Returns the moves tried.

    A move may raise the cost by j units of the objective with probability `uphill` ** j.
    """
    end, moves = f.counters[WORK] + (work if m.hospitals else 0), 0
    while f.counters[WORK] < end and f.counters[BEST_COST] > goal and not f.counters[STOP]:
        limit = f.counters[COST]
        while random_below(f, 1 << 20) < uphill * (1 << 20):
            limit += f.weight[m.minimise]
        perturb(m, f, s)
        s.counters[STRIDE] = stride
        if balance(m, f, s) < 0 and tighten(m, f, s) and f.counters[COST] <= limit:
            record_if_best(m, f)
        else:
            undo(m, f)
        f.counters[WORK] += 50
        moves += 1
    return moves


ENTRY_POINTS = (adopt, anneal)
