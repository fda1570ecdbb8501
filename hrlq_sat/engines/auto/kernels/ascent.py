"""Raising the price bound.

This is Frank-Wolfe on the augmented Lagrangian: the hospitals' choices are averaged into slopes,
prices are tried some way along the slopes, and a centre follows the trials. The centre moves
slowly, so its bound is free of their noise. No step looks at the total, so steps need no tuning
to the market's size.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.kernels.arrays import (
    ENVY,
    INFINITY,
    NO_CAP,
    RANK,
    UNPLACED,
    Floats,
    Indices,
    Market,
    Window,
)
from hrlq_sat.engines.auto.kernels.pricing import (
    SCALE,
    Choices,
    Prices,
    narrow,
    price_bound,
    set_pair_costs,
)

PRICE_LIMIT = float(1 << 16)
"""Keeps every sum inside 64 bits."""
_TINY = 1e-30
"""Keeps decaying averages clear of subnormal numbers, which are slow."""


class Dual(NamedTuple):
    """Where the ascent stands. The slopes average how far each priced constraint is broken."""

    seat: Floats
    toll: Floats
    weight: Floats
    seat_slope: Floats
    toll_slope: Floats
    rank_slope: Floats
    depth: Indices
    """By hospital, the deepest cutoff that the steps consider."""


def toll_excess(trial: Floats, first: int, end: int, budget: float) -> float:
    """What to take off each toll so that those left positive sum to `budget` (Michelot)."""
    excess = 0.0
    while True:
        total, count = 0.0, 0
        for pair in range(first, end):
            if trial[pair] > excess:
                total += trial[pair]
                count += 1
        if count == 0 or (total - budget) / count <= excess:
            return excess
        excess = (total - budget) / count


def move_prices(
    m: Market, d: Dual, p: Prices, c: Choices, reach: float, memory: float, pull: float
) -> None:
    """Average the hospitals' last choices into the slopes, and set the next prices.

    Those lie `reach` along the slopes from the centre, which follows them by the share `pull`.
    """
    for measure in range(3):
        p.weight[measure] = int(d.weight[measure] * SCALE)
    envy_weight = p.weight[ENVY] / SCALE
    envy_excess = unplaced_excess = 0.0
    envious = unplaced = rank_sum = 0
    for r in range(m.residents):
        first, end = m.first_pair[r], m.first_pair[r + 1]
        seats = as_good = 0
        ahead, toll_sum = first, 0.0
        for pair in range(first, end):
            level = m.resident_level[pair]
            while ahead < end and m.resident_level[ahead] == level:
                as_good += c.chosen[ahead]
                ahead += 1
            seats += c.chosen[pair]
            rank_sum -= c.chosen[pair] * (m.unplaced_level[r] - level)
            reached = c.chosen[pair] | (m.hospital_level[pair] + 1 < c.cutoff[m.hospital[pair]])
            d.toll_slope[pair] += memory * (reached - as_good - d.toll_slope[pair] + _TINY)
            c.trial[pair] = max(0.0, d.toll[pair] + reach * d.toll_slope[pair])
            toll_sum += c.trial[pair]
        rank_sum += m.unplaced_level[r] + 1

        excess = 0.0
        if m.per_resident and toll_sum > envy_weight:
            excess = toll_excess(c.trial, first, end, envy_weight)
            envy_excess, envious = envy_excess + excess, envious + 1
        budget = p.weight[ENVY]
        for pair in range(first, end):
            toll = max(0.0, c.trial[pair] - excess)
            if toll > envy_weight:
                envy_excess, envious, toll = (
                    envy_excess + toll - envy_weight,
                    envious + 1,
                    envy_weight,
                )
            d.toll[pair] += pull * (toll - d.toll[pair] + _TINY)
            p.toll[pair] = min(int(toll * SCALE), budget)
            budget -= m.per_resident * p.toll[pair]

        d.seat_slope[r] += memory * (seats - 1 - d.seat_slope[r] + _TINY)
        seat = min(max(d.seat[r] + reach * d.seat_slope[r], -PRICE_LIMIT), PRICE_LIMIT)
        floor = -(p.weight[UNPLACED] + p.weight[RANK] * m.unplaced_level[r]) / SCALE
        if seat < floor and not m.required[r]:
            unplaced_excess, unplaced, seat = unplaced_excess + floor - seat, unplaced + 1, floor
        d.seat[r] += pull * (seat - d.seat[r] + _TINY)
        p.seat[r] = int(seat * SCALE)
        set_pair_costs(m, p, c, r)

    # A cap's weight bounds the prices under it: it moves until they overshoot by the cap's worth.
    move_weight(m, d, ENVY, (envy_excess - reach * m.caps[ENVY]) / (envious + 1), reach)
    move_weight(
        m, d, UNPLACED, (unplaced_excess - reach * m.caps[UNPLACED]) / (unplaced + 1), reach
    )
    d.rank_slope[0] += memory * (rank_sum - m.caps[RANK] - d.rank_slope[0])
    move_weight(m, d, RANK, pull * reach * d.rank_slope[0] / (m.residents + 1), reach)


def move_weight(m: Market, d: Dual, measure: int, step: float, reach: float) -> None:
    if measure != m.minimise and m.caps[measure] != NO_CAP:
        step = min(max(step, -0.1 * reach), 0.1 * reach)
        d.weight[measure] = min(max(d.weight[measure] + step, 0.0), PRICE_LIMIT)


def shorten(
    m: Market, w: Window, d: Dual, short: Market, high: Indices, renumbered: Indices
) -> None:
    """Copy into `short` the pairs within each hospital's depth, and pack their prices to match."""
    for h in range(m.hospitals):
        d.depth[h] = max(d.depth[h], w.low[h])
        high[h] = w.high[h] if m.free_seats_block else min(d.depth[h], w.high[h])
    count = 0
    for r in range(m.residents):
        short.first_pair[r] = count
        for pair in range(m.first_pair[r], m.first_pair[r + 1]):
            kept = m.hospital_level[pair] < high[m.hospital[pair]]
            renumbered[pair] = count if kept else -1
            short.hospital[count], short.allowed[count] = m.hospital[pair], m.allowed[pair]
            short.resident_level[count] = m.resident_level[pair]
            short.hospital_level[count] = m.hospital_level[pair]
            d.toll[count], d.toll_slope[count] = d.toll[pair], d.toll_slope[pair]
            count += kept
    short.first_pair[m.residents] = count
    for h in range(m.hospitals):
        for k in range(m.list_end[m.first_cutoff[h]], m.list_end[m.first_cutoff[h] + high[h]]):
            short.listed[k] = renumbered[m.listed[k]]


def lengthen(m: Market, d: Dual, renumbered: Indices) -> None:
    for pair in range(m.first_pair[m.residents] - 1, -1, -1):
        packed = renumbered[pair]
        d.toll[pair] = d.toll[packed] if packed >= 0 else 0.0
        d.toll_slope[pair] = d.toll_slope[packed] if packed >= 0 else 0.0


def ascend(
    m: Market,
    w: Window,
    d: Dual,
    p: Prices,
    c: Choices,
    short: Market,
    shallow: Window,
    renumbered: Indices,
    steps: int,
    reach: float,
    memory: float,
    pull: float,
) -> int:
    """Take steps on the shortened lists, then return the centre's bound on the whole ones.

    The centre's prices are left in `p`. A list grows when its hospital then chooses near its end.
    """
    shorten(m, w, d, short, shallow.high, renumbered)
    move_prices(short, d, p, c, reach, 0.0, 0.0)
    for _ in range(steps):
        if price_bound(short, shallow, p, c) == INFINITY:
            break
        for h in range(m.hospitals):
            c.cutoff_visits[m.first_cutoff[h] + c.cutoff[h]] += 1.0
        move_prices(short, d, p, c, reach, memory, pull)
    lengthen(m, d, renumbered)
    move_prices(m, d, p, c, 0.0, 0.0, 0.0)
    bound = price_bound(m, w, p, c)
    for h in range(m.hospitals if bound < INFINITY else 0):
        base = m.first_cutoff[h]
        tempting = c.cutoff_cost[base + c.cutoff[h]] + SCALE // 4
        for cutoff in range(w.high[h], d.depth[h], -1):
            if c.cutoff_cost[base + cutoff] <= tempting:
                d.depth[h] = min(cutoff + 2, d.depth[h] + d.depth[h] // 2 + 4)
                break
    return bound


ENTRY_POINTS = (ascend, narrow)
