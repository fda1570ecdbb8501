"""The hospitals' half of a step: each chooses its cheapest set, and that joins its average.

This steers the ascent and proves nothing, so it is in single precision, and it lets a set have a
cutoff without anyone at that level.
"""

from hrlq_sat.engines.auto.arrays import INFINITY, Market
from hrlq_sat.engines.auto.bound.bundle_kernels import (
    NEVER,
    HospitalRows,
    Layout,
    first_slot_of,
    heap_cost,
    sorting_cost,
)
from hrlq_sat.engines.auto.bound.pricing_kernels import (
    SCALE,
    Choices,
    Prices,
    cheapest_set,
    cheapest_whole_set,
    mark_chosen,
)
from hrlq_sat.engines.auto.bound.whole_kernels import is_whole, mark_whole
from hrlq_sat.engines.auto.native.vectors import (
    WIDTH,
    Vector,
    greater,
    lesser,
    load,
    spread,
    store,
    where,
)

TINY = 1e-25
"""Keeps decaying averages clear of subnormal numbers, which are slow."""
_REAL = NEVER / 2


def real(cost: Vector) -> Vector:
    return where(cost < _REAL, cost, 0.0)


def begin_columns(rows: HospitalRows, lane: int, quota: int) -> None:
    """Each has `quota` costs: fillers, a 0 for each optional seat, and NEVER for the others."""
    least, most = load(rows.least, lane), load(rows.most, lane)
    for place in range(quota):
        left = quota - place
        cost = where(most < left, -NEVER, where(least < left, 0.0, NEVER))
        store(rows.cheapest, place * WIDTH, cost)


def best_cutoff(rows: HospitalRows, bundle: int) -> tuple[Vector, Vector, Vector, Vector]:
    """The least cost, its cutoff, the dearest cost in its set, and the sum of all the tolls.

    Only the chosen pay their tolls at the cutoff's own level, so that level is also sorted, with
    them, into a copy of the dear end of the column.
    """
    lane, quota = bundle * WIDTH, rows.quota[bundle]
    dear_end = max(0, quota - rows.widest_tie[bundle] - 1) * WIDTH
    begin_columns(rows, lane, quota)
    best, entry = load(rows.empty_barrier, lane), load(rows.entry, lane)
    cutoff = level = costs = with_tie = tolls = spread(0.0)
    dearest = top = spread(-NEVER)
    for slot in range(rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1], WIDTH):
        is_new, level = level < load(rows.admitted_by, slot), load(rows.admitted_by, slot)
        cost = load(rows.cost, slot) + load(rows.surcharge, slot) + entry
        tied = cost + load(rows.toll, slot)
        store(rows.chosen, slot, cost)
        with_tie = where(is_new, costs + tolls, with_tie) + real(tied)
        costs, tolls = costs + real(cost), tolls + load(rows.toll, slot)
        below, tied_below = spread(-NEVER), spread(-NEVER)
        for place in range(0, dear_end, WIDTH):
            held = load(rows.cheapest, place)
            store(rows.cheapest, place, lesser(held, greater(below, cost)))
            below = held
        for place in range(dear_end, quota * WIDTH, WIDTH):
            held = load(rows.cheapest, place)
            store(rows.cheapest, place, lesser(held, greater(below, cost)))
            below, held = held, where(is_new, held, load(rows.cheapest_with_tie, place))
            top, tied_below = lesser(held, greater(tied_below, tied)), held
            store(rows.cheapest_with_tie, place, top)
        costs = costs - real(greater(below, cost))
        with_tie = with_tie - real(greater(tied_below, tied))
        offer = with_tie + load(rows.barrier, slot)
        is_better = offer < lesser(best, _REAL)
        best, cutoff = where(is_better, offer, best), where(is_better, level, cutoff)
        dearest = where(is_better, top, dearest)
    return best, cutoff, dearest, tolls


def free_seat_set(rows: HospitalRows, bundle: int) -> tuple[Vector, Vector, Vector]:
    """From the sorted columns, the cheapest set that leaves a seat free: cost, dearest and size."""
    lane, quota = bundle * WIDTH, rows.quota[bundle]
    least, most = load(rows.free_least, lane), load(rows.free_most, lane)
    costs, dearest, size = load(rows.free_barrier, lane), spread(-NEVER), spread(0.0)
    for place in range(0, quota * WIDTH, WIDTH):
        cost = load(rows.cheapest, place)
        is_taken = (cost > -_REAL) & ((size < least) | ((size < most) & (cost < 0.0)))
        costs, size = where(is_taken, costs + cost, costs), where(is_taken, size + 1.0, size)
        dearest = where(is_taken, cost, dearest)
    return costs, dearest, size


def choose_by_sorting(rows: HospitalRows, bundle: int, seats_block: bool) -> None:
    """Set `cutoff` and `chosen`. Those who cost the same as the dearest share what is left."""
    lane = bundle * WIDTH
    first, end = rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1]
    best, cutoff, dearest, tolls = best_cutoff(rows, bundle)
    least, most = load(rows.least, lane), load(rows.most, lane)
    if seats_block:
        costs, top, size = free_seat_set(rows, bundle)
        is_free = costs + tolls < lesser(best, _REAL)
        cutoff = where(is_free, load(rows.free_cutoff, lane), cutoff)
        dearest = where(is_free, top, dearest)
        least, most = where(is_free, size, least), where(is_free, size, most)
    store(rows.cutoff, lane, cutoff)
    store(rows.least_cost, lane, best)
    cheaper = equal = spread(0.0)
    for slot in range(first, end, WIDTH):
        level, cost = load(rows.admitted_by, slot), load(rows.chosen, slot)
        tied = where(level == cutoff, cost + load(rows.toll, slot), NEVER)
        cost = where(level < cutoff, cost, tied)
        store(rows.chosen, slot, cost)
        cheaper = where(cost < dearest, cheaper + 1.0, cheaper)
        equal = where(cost == dearest, equal + 1.0, equal)
    part = (where(dearest < 0.0, most, greater(least, cheaper)) - cheaper) / greater(equal, 1.0)
    for slot in range(first, end, WIDTH):
        cost = load(rows.chosen, slot)
        store(rows.chosen, slot, where(cost < dearest, 1.0, where(cost == dearest, part, 0.0)))


def mark_whole_choice(m: Market, s: Layout, p: Prices, c: Choices, h: int) -> int:
    """Returns its cost with a dive's bias. Where the depth leaves no set, it takes nobody."""
    w, base, best = s.hospitals.window, m.first_cutoff[h], INFINITY
    cheapest_whole_set(m, w, p.toll, c, h)
    for cutoff in range(w.low[h], w.high[h] + 1):
        cost = c.cutoff_cost[base + cutoff]
        if cost < INFINITY and cost + int(s.bias[base + cutoff] * SCALE) < best:
            best, c.cutoff[h] = cost + int(s.bias[base + cutoff] * SCALE), cutoff
    if best < INFINITY and c.cutoff[h] > 0:
        mark_whole(m, c.tables, c.cost, p.toll, h, c.cutoff[h], c.chosen)
    return int(best)


def choose_exactly(m: Market, s: Layout, p: Prices, c: Choices, h: int) -> None:
    """Choose for one hospital, by the exact method. It uses `p` and `c` as scratch."""
    rows, start = s.hospitals, m.list_end[m.first_cutoff[h]]
    lane, end = rows.bundles.lane[h], start + rows.bundles.length[h]
    for k in range(start, end):
        pair = m.listed[k]
        slot = s.slot_of[pair]
        cost = 0.0 + rows.cost[slot] + rows.surcharge[slot] + rows.entry[lane]
        c.cost[pair], c.chosen[pair] = int(cost * SCALE) if m.allowed[pair] else 0, 0
        p.toll[pair] = int((0.0 + rows.toll[slot]) * SCALE)
    if m.has_rules:
        charge = 0.0 + rows.empty_barrier[lane] - s.bias[m.first_cutoff[h]]
        c.cost[m.first_pair[m.residents] + h] = int(charge * SCALE) if charge < _REAL else 0
    if is_whole(m, h):
        best = mark_whole_choice(m, s, p, c, h)
    else:
        best, last, size, top = cheapest_set(m, rows.window, p.toll, c, h)
        mark_chosen(m, p.toll, c, h, last, size, top)
    rows.least_cost[lane] = best / SCALE if best < INFINITY else NEVER
    rows.cutoff[lane], slot = c.cutoff[h], first_slot_of(rows.bundles, h)
    for k in range(start, end):
        rows.chosen[slot + (k - start) * WIDTH] = c.chosen[m.listed[k]]


def average(rows: HospitalRows, bundle: int) -> None:
    lane = bundle * WIDTH
    share, cutoff, sum_chosen = load(rows.share, lane), load(rows.cutoff, lane), spread(0.0)
    for slot in range(rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1], WIDTH):
        level = load(rows.admitted_by, slot)
        chosen = where(level <= cutoff, load(rows.chosen, slot), 0.0)
        reached = where(level < cutoff, 1.0, chosen)
        mean = load(rows.mean_chosen, slot)
        mean = mean + share * (chosen - mean + TINY)
        store(rows.mean_chosen, slot, mean)
        sum_chosen = sum_chosen + mean
        mean = load(rows.mean_reached, slot)
        store(rows.mean_reached, slot, mean + share * (reached - mean + TINY))
    store(rows.load, lane, sum_chosen)


def choose_sets(m: Market, s: Layout, p: Prices, c: Choices, bundle: int) -> None:
    rows = s.hospitals
    by_sorting = sorting_cost(rows, bundle) <= heap_cost(rows, bundle)
    if by_sorting:
        choose_by_sorting(rows, bundle, m.any_seats_block)
    for h in range(m.hospitals if m.rules.whole_hospitals or not by_sorting else 0):
        if rows.bundles.lane[h] // WIDTH == bundle and (is_whole(m, h) or not by_sorting):
            choose_exactly(m, s, p, c, h)
