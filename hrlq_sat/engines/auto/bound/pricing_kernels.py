"""The price bound: at given prices, each hospital takes its cheapest set of residents."""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import (
    FIRST_GROUP,
    FIRST_OTHER_MEASURE,
    INFINITY,
    NEW_RESIDENT,
    NO_CAP,
    NOTHING,
    Indices,
    Ints,
    Market,
    Window,
)
from hrlq_sat.engines.auto.bound.whole_kernels import Tables, is_whole, whole_costs

SCALE = 1 << 18
"""Prices are rounded to this many parts of one, so that every bound is exact."""


class Prices(NamedTuple):
    """In fixed point: a(r), b(r, h), each measure's weight, each row's and group's price."""

    seat: Ints
    toll: Ints
    weight: Ints
    row: Ints
    group: Ints
    # What follows from those.
    grade: Ints
    entry: Ints
    """By hospital, the prices of its groups."""


class Choices(NamedTuple):
    """What the hospitals choose at given prices, and the scratch space to work it out."""

    cost: Ints
    """By column."""
    chosen: Indices
    cutoff: Indices
    cutoff_cost: Ints
    heap: Ints
    tie_heap: Ints
    tables: Tables


def first_vacancy_toll(m: Market) -> int:
    """Among the rows' prices, the overlaps' come second and the vacancy tolls last."""
    return m.rules.rows + m.rules.overlaps


def row_prices(m: Market) -> int:
    return first_vacancy_toll(m) + m.exposures.size


def offer(heap: Ints, size: int, total: int, key: int, least: int, most: int) -> tuple[int, int]:
    """Keep in a max-heap the cheapest set of `least` to `most` keys; returns its size and sum."""
    if size < least or (size < most and key < 0 and (size == 0 or heap[0] <= 0)):
        i = size
        while i > 0 and heap[(i - 1) >> 1] < key:
            heap[i] = heap[(i - 1) >> 1]
            i = (i - 1) >> 1
        heap[i] = key
        return size + 1, total + key
    if size > 0 and key < heap[0]:
        total += key - heap[0]
        i, child = 0, 1
        while child < size:
            child += (child + 1 < size) & (heap[child + 1] > heap[child])
            if heap[child] <= key:
                break
            heap[i] = heap[child]
            i, child = child, 2 * child + 1
        heap[i] = key
    return size, total


def with_tie(
    m: Market, toll: Ints, c: Choices, slot: int, size: int, total: int, least: int, most: int
) -> tuple[int, int, int, int]:
    """Complete the heap's set from a tie at the cutoff, of which it must take at least one.

    Returns that one, the number of others, the dearest of them, and the whole cost.
    """
    last, last_cost = -1, INFINITY
    for k in range(m.list_end[slot - 1], m.list_end[slot]):
        pair = m.listed[k]
        if m.allowed[pair] and c.cost[pair] + toll[pair] < last_cost:
            last, last_cost = pair, c.cost[pair] + toll[pair]
    for i in range(size):
        c.tie_heap[i] = c.heap[i]
    for k in range(m.list_end[slot - 1], m.list_end[slot]):
        pair = m.listed[k]
        if m.allowed[pair] and pair != last:
            size, total = offer(c.tie_heap, size, total, c.cost[pair] + toll[pair], least, most)
    return last, size, c.tie_heap[0], total + last_cost


def with_free_seat(m: Market, toll: Ints, c: Choices, h: int) -> tuple[int, int, int]:
    """The cheapest set that leaves a seat free: its size, its dearest member and its cost."""
    slot = m.first_cutoff[h]
    least, most = max(m.lower[h], m.may_close[h]), m.upper[h] - 1
    size = total = tolls = 0
    for k in range(m.list_end[slot], m.list_end[slot + m.levels[h]]):
        pair = m.listed[k]
        tolls += toll[pair]
        if m.allowed[pair]:
            size, total = offer(c.heap, size, total, c.cost[pair], least, most)
    return size, c.heap[0], total + tolls if least <= size <= most else INFINITY


def mark_chosen(m: Market, toll: Ints, c: Choices, h: int, last: int, size: int, top: int) -> None:
    """Recover the set behind a cheapest cost: `last`, and `size` others no dearer than `top`."""
    slot, cutoff = m.first_cutoff[h], c.cutoff[h]
    tie_start, equals = m.list_end[slot + max(cutoff - 1, 0)], 0
    for k in range(m.list_end[slot], m.list_end[slot + cutoff] if size else 0):
        pair = m.listed[k]
        key = c.cost[pair] + (toll[pair] if k >= tie_start else 0)
        eligible = (m.allowed[pair] != 0) & (pair != last)
        cheaper = eligible & (key < top)
        c.chosen[pair] = cheaper
        size -= cheaper
        c.heap[equals] = pair
        equals += eligible & (key == top)
    for i in range(size):
        c.chosen[c.heap[i]] = 1
    if last >= 0:
        c.chosen[last] = 1


def empty_cost(m: Market, w: Window, c: Choices, h: int) -> int:
    is_possible = w.low[h] == 0 and m.may_be_empty[h]
    return int(c.cost[m.first_pair[m.residents] + h]) if is_possible else INFINITY


def cheapest_whole_set(m: Market, w: Window, toll: Ints, c: Choices, h: int) -> int:
    base, c.cutoff[h] = m.first_cutoff[h], w.low[h]
    c.cutoff_cost[base] = empty_cost(m, w, c, h)
    whole_costs(m, c.tables, c.cost, toll, h, w.low[h], w.high[h], c.cutoff_cost)
    for cutoff in range(w.low[h], w.high[h] + 1):
        if c.cutoff_cost[base + cutoff] < c.cutoff_cost[base + c.cutoff[h]]:
            c.cutoff[h] = cutoff
    return int(c.cutoff_cost[base + c.cutoff[h]])


def cheapest_set(m: Market, w: Window, toll: Ints, c: Choices, h: int) -> tuple[int, int, int, int]:
    """The least cost of a hospital's set in its window, and what `mark_chosen` needs of it."""
    base, low, high = m.first_cutoff[h], w.low[h], w.high[h]
    best = c.cutoff_cost[base] = empty_cost(m, w, c, h)
    best_cutoff, best_last, best_size, best_top = 0, -1, 0, 0
    # The heap holds everyone but the worst resident, who fixes the cutoff.
    least, most = max(m.least_at_cutoff[h] - 1, 0), m.upper[h] - 1
    size = total = tolls = 0
    for cutoff in range(1, min(high, m.levels[h]) + 1):
        start, end = m.list_end[base + cutoff - 1], m.list_end[base + cutoff]
        if cutoff >= low and size + end - start <= least:
            c.cutoff_cost[base + cutoff] = INFINITY
        elif cutoff >= low:
            last, others, top = m.listed[start], size, c.heap[0]
            cost = total + c.cost[last] + toll[last]
            if end - start > 1:
                last, others, top, cost = with_tie(
                    m, toll, c, base + cutoff, size, total, least, most
                )
            possible = last >= 0 and m.allowed[last] and least <= others <= most
            cost = c.cutoff_cost[base + cutoff] = cost + tolls if possible else INFINITY
            if cost < best:
                best, best_cutoff, best_last, best_size, best_top = cost, cutoff, last, others, top
        for k in range(start, end):
            pair = m.listed[k]
            tolls += toll[pair]
            if m.allowed[pair]:
                size, total = offer(c.heap, size, total, c.cost[pair], least, most)
    if high > m.levels[h]:
        others, top, cost = with_free_seat(m, toll, c, h)
        c.cutoff_cost[base + high] = cost
        if cost < best:
            best, best_cutoff, best_last, best_size, best_top = cost, high, -1, others, top
    c.cutoff[h] = best_cutoff
    return best, best_last, best_size, best_top


def least_cost_of(m: Market, w: Window, toll: Ints, c: Choices, h: int) -> int:
    if is_whole(m, h):
        return cheapest_whole_set(m, w, toll, c, h)
    return cheapest_set(m, w, toll, c, h)[0]


def group_term(m: Market, p: Prices, g: int) -> int:
    node = m.hospitals + FIRST_GROUP + g
    return int(-p.group[g] * (m.upper[node] if p.group[g] > 0 else m.lower[node]))


def constant_term(m: Market, p: Prices) -> int:
    """The part of the bound that no hospital's or group's quota changes."""
    bound = 0
    for measure in range(m.measures):
        if measure != m.minimise and m.caps[measure] != NO_CAP:
            bound -= p.weight[measure] * m.caps[measure]
    for r in range(m.residents):
        bound -= p.seat[r]
    for row in range(m.rules.rows):
        bound -= p.row[row] * m.rules.limit[row]
    for row in range(m.rules.rows, row_prices(m)):
        bound -= p.row[row]
    return int(bound)


def price_grades_and_groups(m: Market, p: Prices) -> None:
    for grade in range(m.grades):
        p.grade[grade] = 0
        for measure in range(m.measures):
            p.grade[grade] += p.weight[measure] * m.grade_cost[grade * m.measures + measure]
    for k in range(m.first_member[m.groups]):
        p.entry[m.member[k]] = 0
    for g in range(m.groups):
        for k in range(m.first_member[g], m.first_member[g + 1]):
            p.entry[m.member[k]] += p.group[g]


def add_rule_costs(m: Market, p: Prices, c: Choices) -> None:
    """A column pays for its rows, and is refunded the tolls of the pairs that it excuses."""
    rules, pairs = m.rules, m.first_pair[m.residents]
    for h in range(m.hospitals):
        c.cost[pairs + h] = 0
    for row in range(rules.rows):
        for k in range(rules.first_term[row], rules.first_term[row + 1]):
            c.cost[rules.column[k]] += rules.coefficient[k] * p.row[row]
    for overlap in range(rules.overlaps):
        price, row = p.row[rules.rows + overlap], rules.wanted_set[overlap]
        if price:
            for k in range(rules.first_term[row], rules.first_term[row + 1]):
                c.cost[rules.column[k]] += price
            for k in range(
                rules.first_overlap_term[overlap], rules.first_overlap_term[overlap + 1]
            ):
                c.cost[rules.held_pair[k]] += min(price, p.toll[rules.wanted_pair[k]])
    for pair in range(pairs):
        for k in range(rules.first_excuse[pair], rules.first_excuse[pair + 1]):
            c.cost[rules.excuse[k]] -= p.toll[pair]


def set_pair_costs(m: Market, p: Prices, c: Choices) -> None:
    """c(r, h): the seat's price, less the tolls of the hospitals that r likes no more than h."""
    pairs, tolls = m.first_pair[m.residents], 0
    for pair in range(pairs - 1, -1, -1):
        tolls += p.toll[pair]
        c.cost[pair] = p.seat[m.resident[pair]] - tolls
        tolls *= m.opens[pair] != NEW_RESIDENT
    for pair in range(pairs if m.residents_tie else 0):
        c.cost[pair] = c.cost[pair - (m.opens[pair] == NOTHING)]
    for pair in range(pairs if m.measures > FIRST_OTHER_MEASURE or m.groups else 0):
        c.cost[pair] += p.grade[m.grade[pair]] + p.entry[m.hospital[pair]]
    if m.has_rules:
        add_rule_costs(m, p, c)


def narrow(m: Market, w: Window, c: Choices, slack: int) -> bool:
    """Drop from each window's ends any cutoffs that cost over `slack` more than its cheapest."""
    has_narrowed = False
    for h in range(m.hospitals):
        base = m.first_cutoff[h]
        limit = c.cutoff_cost[base + c.cutoff[h]] + slack
        while c.cutoff_cost[base + w.low[h]] > limit:
            w.low[h], has_narrowed = w.low[h] + 1, True
        while c.cutoff_cost[base + w.high[h]] > limit:
            w.high[h], has_narrowed = w.high[h] - 1, True
    return has_narrowed
