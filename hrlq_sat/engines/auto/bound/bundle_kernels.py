"""Lay the lists out so that a step handles WIDTH hospitals, or WIDTH residents, at once.

Each hospital's list is cut to a *depth*. The members of each side are sorted by the length of their
lists and dealt into *bundles*, one to a lane. A bundle's *rows* follow each other: row i has a
*slot* for entry i of every list. Slots past the end of a list hold numbers that have no effect.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import NOTHING, Indices, Market, Window
from hrlq_sat.engines.auto.bound.whole_kernels import is_whole
from hrlq_sat.engines.auto.native.vectors import WIDTH, Singles, spread, store

NEVER = 1e18
"""The cost of what cannot be chosen. Sums of many stay finite in single precision."""
_HEAP_COST = 60
"""Offering one pair to a heap takes as long as moving a row down this many places."""


class Bundles(NamedTuple):
    members: int
    bundles: int
    length: Indices
    lane: Indices
    """By member, counting through all the bundles."""
    first_slot: Indices
    tally: Indices


class HospitalRows(NamedTuple):
    bundles: Bundles
    window: Window
    """The case's window, cut to the depths."""
    # By slot.
    admitted_by: Singles
    """The least cutoff that admits the pair."""
    barrier: Singles
    """0 where the last pair of a possible cutoff is, and NEVER elsewhere."""
    surcharge: Singles
    cost: Singles
    toll: Singles
    chosen: Singles
    mean_chosen: Singles
    mean_reached: Singles
    # By lane.
    least: Singles
    most: Singles
    empty_barrier: Singles
    free_barrier: Singles
    free_cutoff: Singles
    free_least: Singles
    free_most: Singles
    entry: Singles
    share: Singles
    cutoff: Singles
    least_cost: Singles
    load: Singles
    # By bundle.
    quota: Indices
    widest_tie: Indices
    pairs: Indices
    """Leaves out the hospitals that are kept whole."""
    # Scratch: two sorted columns of costs for each lane.
    cheapest: Singles
    cheapest_with_tie: Singles


class ResidentRows(NamedTuple):
    bundles: Bundles
    # By slot.
    pair: Indices
    twin: Indices
    """The pair's slot among the hospitals' rows."""
    ends_level: Singles
    centre_toll: Singles
    excused: Singles
    toll: Singles
    vacancy_toll: Singles
    cost: Singles
    mean_chosen: Singles
    mean_reached: Singles
    # By lane.
    demand: Singles
    """1, and 0 in a lane that has no resident."""
    centre_seat: Singles
    least_seat: Singles
    shortfall: Singles
    """How far below its least the seat price would have gone."""


class Layout(NamedTuple):
    hospitals: HospitalRows
    residents: ResidentRows
    depth: Indices
    bias: Singles
    """By cutoff, what a dive adds to its cost."""
    slot_of: Indices
    """By pair, its slot among the hospitals' rows."""
    resident_slot_of: Indices
    has_set: Indices
    """By hospital, whether it has one within its depth."""
    spare_slot: int
    """The twin of the residents' empty slots."""


def deal(b: Bundles) -> None:
    """Give each member a lane, longest list first, and each bundle its slots."""
    longest = 0
    for member in range(b.members):
        longest = max(longest, b.length[member])
    for length in range(longest + 1):
        b.tally[length] = 0
    for member in range(b.members):
        b.tally[b.length[member]] += 1
    lane = bundle = 0
    for length in range(longest, -1, -1):
        b.tally[length], lane = lane, lane + b.tally[length]
        while bundle * WIDTH < lane:
            b.first_slot[bundle + 1] = b.first_slot[bundle] + length * WIDTH
            bundle += 1
    for member in range(b.members):
        b.lane[member] = b.tally[b.length[member]]
        b.tally[b.length[member]] += 1


def first_slot_of(b: Bundles, member: int) -> int:
    return int(b.first_slot[b.lane[member] // WIDTH] + b.lane[member] % WIDTH)


def clear(array: Singles, size: int, number: float) -> None:
    for at in range(0, size, WIDTH):
        store(array, at, spread(number))


def barrier_unless(is_possible: bool) -> float:
    return 0.0 if is_possible else NEVER


def levels_laid_out(m: Market, s: Layout, h: int) -> int:
    """A free seat matters to the whole list, wherever the cutoff is."""
    return int(m.levels[h] if m.guarded[h] else min(s.hospitals.window.high[h], m.levels[h]))


def lay_out_hospital(m: Market, s: Layout, h: int) -> None:
    rows, base = s.hospitals, m.first_cutoff[h]
    lane, slot = rows.bundles.lane[h], first_slot_of(rows.bundles, h)
    low, high, bundle = rows.window.low[h], rows.window.high[h], lane // WIDTH
    least, allowed = max(m.least_at_cutoff[h], 1), 0
    has_set = low == 0 and m.may_be_empty[h] != 0
    rows.empty_barrier[lane] = barrier_unless(has_set) + s.bias[base]
    for cutoff in range(1, levels_laid_out(m, s, h) + 1):
        start, end, above = m.list_end[base + cutoff - 1], m.list_end[base + cutoff], allowed
        for k in range(start, end):
            s.slot_of[m.listed[k]], rows.admitted_by[slot] = slot, cutoff
            s.residents.bundles.length[m.resident[m.listed[k]]] += 1
            allowed += m.allowed[m.listed[k]]
            slot += WIDTH
        if low <= cutoff <= high and allowed > above and least <= min(allowed, m.upper[h]):
            rows.barrier[slot - WIDTH], has_set = s.bias[base + cutoff], True
            rows.widest_tie[bundle] = max(rows.widest_tie[bundle], end - start)
    most, free_least = min(m.upper[h], allowed), max(m.lower[h], m.may_close[h])
    has_free_seat = high > m.levels[h] and free_least <= min(allowed, m.upper[h] - 1)
    rows.least[lane], rows.most[lane] = least, most
    rows.free_least[lane], rows.free_most[lane] = free_least, m.upper[h] - 1
    rows.free_barrier[lane], rows.free_cutoff[lane] = (
        barrier_unless(has_free_seat) + s.bias[base + high],
        high,
    )
    rows.quota[bundle] = max(rows.quota[bundle], most)
    rows.pairs[bundle] += 0 if is_whole(m, h) else rows.bundles.length[h]
    s.has_set[h] = has_set or has_free_seat


def lay_out_hospitals(m: Market, w: Window, s: Layout) -> None:
    rows, b = s.hospitals, s.hospitals.bundles
    for h in range(m.hospitals):
        s.depth[h] = max(s.depth[h], w.low[h])
        high = w.high[h] if w.high[h] > m.levels[h] else min(s.depth[h], w.high[h])
        rows.window.low[h], rows.window.high[h] = w.low[h], high
        base = m.first_cutoff[h]
        b.length[h] = m.list_end[base + levels_laid_out(m, s, h)] - m.list_end[base]
    deal(b)
    slots = b.first_slot[b.bundles]
    clear(rows.admitted_by, slots, NEVER)
    clear(rows.barrier, slots, NEVER)
    clear(rows.surcharge, slots, NEVER)
    clear(rows.toll, slots, 0.0)
    clear(rows.entry, b.bundles * WIDTH, 0.0)
    clear(rows.mean_chosen, slots, 0.0)
    for bundle in range(b.bundles):
        rows.quota[bundle] = rows.widest_tie[bundle] = rows.pairs[bundle] = 0
    for r in range(m.residents):
        s.residents.bundles.length[r] = 0
    for h in range(m.hospitals):
        lay_out_hospital(m, s, h)


def is_laid_out(m: Market, s: Layout, pair: int) -> bool:
    return bool(m.hospital_level[pair] < levels_laid_out(m, s, m.hospital[pair]))


def lay_out_residents(m: Market, s: Layout) -> None:
    rows, b = s.residents, s.residents.bundles
    deal(b)
    slots = b.first_slot[b.bundles]
    clear(rows.ends_level, slots, 1.0)
    clear(rows.centre_toll, slots, 0.0)
    for slot in range(slots):
        rows.pair[slot], rows.twin[slot] = -1, s.spare_slot
    for r in range(m.residents):
        slot, is_tied = first_slot_of(b, r), False
        for pair in range(m.first_pair[r], m.first_pair[r + 1]):
            is_tied &= m.opens[pair] == NOTHING
            if is_laid_out(m, s, pair):
                if is_tied:
                    rows.ends_level[slot - WIDTH] = 0.0
                rows.pair[slot], rows.twin[slot] = pair, s.slot_of[pair]
                s.resident_slot_of[pair], slot, is_tied = slot, slot + WIDTH, True


def sorting_cost(rows: HospitalRows, bundle: int) -> int:
    """Of a step, if the bundle keeps its cheapest costs in sorted columns."""
    slots = rows.bundles.first_slot[bundle + 1] - rows.bundles.first_slot[bundle]
    quota = rows.quota[bundle]
    return int(slots // WIDTH * (quota + 2 * min(quota, rows.widest_tie[bundle])))


def heap_cost(rows: HospitalRows, bundle: int) -> int:
    """The same with a heap for each hospital, which is cheaper for a few very large ones."""
    return int(_HEAP_COST * rows.pairs[bundle])
