"""The residents' half of a step: from the hospitals' averaged choices to the next prices.

This is Frank-Wolfe on the augmented Lagrangian. The averages give *slopes*, which say how far each
priced constraint is broken. Prices are tried some way along the slopes, and a *centre* follows the
trials slowly, so that its bound is free of their noise.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    FIRST_GROUP,
    FIRST_OTHER_MEASURE,
    UNPLACED,
    Floats,
    Market,
)
from hrlq_sat.engines.auto.bound.bundle_kernels import NEVER, Layout, ResidentRows
from hrlq_sat.engines.auto.bound.choice_kernels import TINY
from hrlq_sat.engines.auto.native.vectors import (
    WIDTH,
    Singles,
    Vector,
    greater,
    lesser,
    load,
    spread,
    store,
    total,
    where,
)
from hrlq_sat.engines.auto.tuning import AscentTuning

PRICE_LIMIT = float(1 << 16)
"""Keeps every sum inside 64 bits."""


class Dual(NamedTuple):
    """Where the ascent stands: the centre, and the averages of the hospitals' choices."""

    seat: Singles
    toll: Singles
    weight: Singles
    row: Singles
    group: Singles
    mean_chosen: Singles
    """By pair, as is the next."""
    mean_reached: Singles
    mean_cutoff: Singles
    """For each cutoff of each hospital, the share of the average that has it."""
    trial_weight: Singles
    twice: Singles
    """By term of an overlap, the share of the average in which its toll is refunded twice."""
    mean_reached_or_vacant: Singles
    """By pair, where some hospital is guarded. The next is by hospital."""
    mean_vacant: Singles


class Trial(NamedTuple):
    weight: Floats
    grade_price: Floats
    grade_use: Floats
    use: Floats
    """With rules, by column, as are the next four."""
    charge: Floats
    bias: Floats
    """What a dive adds to a column's cost."""
    toll: Floats
    twice: Floats
    row: Floats
    """The prices of the rows and the overlaps."""
    row_sum: Floats
    """Scratch: each row's sum, and later its price with those of its overlaps."""
    tuning: AscentTuning


def clamp(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


def toward(centre: float, trial: float, centre_rate: float) -> float:
    return centre + centre_rate * (trial - centre + TINY)


def has_free_weight(m: Market, measure: int) -> bool:
    """A cap of 0 costs nothing to weigh heavily, so its weight stays at the limit."""
    return bool(measure != m.minimise and m.caps[measure] > 0)


def caps_other_measures(m: Market) -> bool:
    return bool(m.measures > FIRST_OTHER_MEASURE + (m.minimise >= FIRST_OTHER_MEASURE))


def count_grade_use(m: Market, rows: ResidentRows, t: Trial, step_size: float) -> None:
    for grade in range(m.grades):
        t.grade_use[grade] = 0.0
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        if rows.pair[slot] >= 0:
            t.grade_use[m.grade[rows.pair[slot]]] += rows.mean_chosen[slot]
    for r in range(m.residents):
        t.grade_use[m.unplaced_grade[r]] += rows.shortfall[rows.bundles.lane[r]] / step_size


def set_weights(m: Market, d: Dual, t: Trial, step_size: float, centre_rate: float) -> None:
    """The weight of a cap on places rises while the places chosen cost more than the cap."""
    for measure in range(m.measures):
        t.weight[measure] = d.weight[measure]
        if not has_free_weight(m, measure):
            continue
        if measure >= FIRST_OTHER_MEASURE:
            used = 0.0
            for grade in range(m.grades):
                used += t.grade_use[grade] * m.grade_cost[grade * m.measures + measure]
            step = step_size * (used - m.caps[measure]) / (1 + m.caps[measure])
            t.weight[measure] = clamp(d.weight[measure] + step, 0.0, PRICE_LIMIT)
        else:
            t.weight[measure] = d.trial_weight[measure]
        d.weight[measure] = toward(d.weight[measure], t.weight[measure], centre_rate)
    for grade in range(m.grades):
        t.grade_price[grade] = 0.0
        for measure in range(m.measures):
            t.grade_price[grade] += t.weight[measure] * m.grade_cost[grade * m.measures + measure]


def set_surcharges(m: Market, s: Layout, t: Trial) -> None:
    rows = s.residents
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        pair = rows.pair[slot]
        if pair >= 0 and m.allowed[pair]:
            s.hospitals.surcharge[rows.twin[slot]] = t.grade_price[m.grade[pair]]


def set_least_seats(m: Market, rows: ResidentRows, t: Trial) -> None:
    """A seat price stops at minus the cost of being unplaced."""
    for r in range(m.residents):
        least = -NEVER if m.required[r] else -t.grade_price[m.unplaced_grade[r]]
        rows.least_seat[rows.bundles.lane[r]] = least


def set_group_prices(m: Market, s: Layout, d: Dual, step_size: float, centre_rate: float) -> None:
    """A group's price is positive against its upper quota, and negative for its lower one."""
    rows, lane = s.hospitals, s.hospitals.bundles.lane
    for k in range(m.first_member[m.groups]):
        rows.entry[lane[m.member[k]]] = 0.0
    for g in range(m.groups):
        node, used = m.hospitals + FIRST_GROUP + g, 0.0
        for k in range(m.first_member[g], m.first_member[g + 1]):
            used += rows.load[lane[m.member[k]]]
        step = step_size / (1 + m.upper[node])
        # The market cuts short a quota that could never bind, so that must have no price.
        above = (d.group[g] + step * (used - m.upper[node])) * (m.upper[node] < m.residents)
        below = d.group[g] + step * (used - m.lower[node])
        price = clamp(above, 0.0, PRICE_LIMIT) + clamp(below, -PRICE_LIMIT, 0.0)
        d.group[g] = toward(d.group[g], price, centre_rate)
        for k in range(m.first_member[g], m.first_member[g + 1]):
            rows.entry[lane[m.member[k]]] += price


def try_tolls(rows: ResidentRows, first: int, end: int, step_size: float) -> Vector:
    """A toll rises while its hospital reaches the resident, who has no place as good.

    Returns how many hospitals choose each resident.
    """
    claims = as_good = spread(0.0)
    for slot in range(first, end, WIDTH):
        claims = claims + load(rows.mean_chosen, slot)
        store(rows.toll, slot, claims)
    for slot in range(end - WIDTH, first - 1, -WIDTH):
        as_good = where(load(rows.ends_level, slot) > 0.0, load(rows.toll, slot), as_good)
        slope = load(rows.mean_reached, slot) - as_good - load(rows.excused, slot)
        store(rows.toll, slot, greater(load(rows.centre_toll, slot) + step_size * slope, 0.0))
    return claims


def toll_excess(rows: ResidentRows, first: int, end: int, budget: float, both: bool) -> Vector:
    """What to take off each toll so that those left positive sum to `budget` (Michelot)."""
    excess = spread(0.0)
    while True:
        tolls = count = spread(0.0)
        for slot in range(first, end, WIDTH):
            toll = load(rows.toll, slot)
            tolls = where(excess < toll, tolls + toll, tolls)
            count = where(excess < toll, count + 1.0, count)
        for slot in range(first, end if both else 0, WIDTH):
            toll = load(rows.vacancy_toll, slot)
            tolls = where(excess < toll, tolls + toll, tolls)
            count = where(excess < toll, count + 1.0, count)
        more = greater((tolls - budget) / greater(count, 1.0), excess)
        if not total(more - excess) > 0.0:  # Not a number must end it too.
            return excess
        excess = more


def limit_both_tolls(
    rows: ResidentRows, first: int, end: int, excess: Vector, most: float
) -> tuple[Vector, Vector]:
    """Take `excess` off each toll, and hold each pair's two to `most`. Returns as `set_tolls`."""
    overshoot, terms = excess, where(excess > 0.0, 1.0, 0.0)
    for slot in range(first, end, WIDTH):
        one, other = load(rows.toll, slot) - excess, load(rows.vacancy_toll, slot) - excess
        over = greater(greater(greater(one, other) - most, (one + other - most) * 0.5), 0.0)
        store(rows.toll, slot, greater(one - over, 0.0))
        store(rows.vacancy_toll, slot, greater(other - over, 0.0))
        overshoot, terms = overshoot + over, where(over > 0.0, terms + 1.0, terms)
    return overshoot, terms


def set_tolls(
    rows: ResidentRows,
    first: int,
    end: int,
    seat: Vector,
    excess: Vector,
    most: float,
    centre_rate: float,
) -> tuple[Vector, Vector]:
    """Hold each toll to `most`, and set the costs. Returns the overshoot, and in how many terms.

    A pair costs the seat's price, less the tolls of the hospitals that the resident likes no more.
    """
    overshoot, terms = excess, where(excess > 0.0, 1.0, 0.0)
    for slot in range(end - WIDTH, first - 1, -WIDTH):
        trial = greater(load(rows.toll, slot) - excess, 0.0)
        toll, centre = lesser(trial, most), load(rows.centre_toll, slot)
        overshoot, terms = overshoot + (trial - toll), where(toll < trial, terms + 1.0, terms)
        seat = seat - toll
        store(rows.toll, slot, toll)
        store(rows.centre_toll, slot, centre + centre_rate * (toll - centre + TINY))
        store(rows.cost, slot, seat)
    return overshoot, terms


def share_costs_in_ties(rows: ResidentRows, first: int, end: int) -> None:
    cost, is_new = spread(0.0), spread(1.0)
    for slot in range(first, end, WIDTH):
        cost, is_new = where(is_new > 0.0, load(rows.cost, slot), cost), load(rows.ends_level, slot)
        store(rows.cost, slot, cost)


def set_seats(
    rows: ResidentRows, lane: int, claims: Vector, step_size: float, centre_rate: float
) -> Vector:
    """A seat price rises while several hospitals choose the resident, and falls while none does."""
    centre = load(rows.centre_seat, lane)
    slope = claims - load(rows.demand, lane)
    trial = lesser(greater(centre + step_size * slope, -PRICE_LIMIT), PRICE_LIMIT)
    seat = greater(trial, load(rows.least_seat, lane))
    store(rows.centre_seat, lane, centre + centre_rate * (seat - centre + TINY))
    store(rows.shortfall, lane, seat - trial)
    return seat


def follow_overshoot(
    m: Market, d: Dual, t: Trial, measure: int, overshoot: Vector, terms: Vector, step_size: float
) -> None:
    """The weights of envy and the unplaced limit other prices, and move with their overshoot.

    An overshoot of one step size stands for one envy pair, or one resident left out.
    """
    if has_free_weight(m, measure):
        trial = d.trial_weight[measure]
        excess = total(overshoot) - step_size * m.caps[measure] - trial + d.weight[measure]
        step = max(excess / (total(terms) + 1), -t.tuning.most_weight_fall * step_size)
        d.trial_weight[measure] = clamp(trial + step, 0.0, PRICE_LIMIT)


def set_resident_prices(
    m: Market, rows: ResidentRows, d: Dual, t: Trial, step_size: float, centre_rate: float
) -> None:
    most, toll_step = t.weight[ENVY], step_size * t.tuning.toll_step
    has_both = m.exposures.size > 0
    envy = envy_terms = unplaced = unplaced_terms = spread(0.0)
    for bundle in range(rows.bundles.bundles):
        first, end = rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1]
        seat = set_seats(
            rows, bundle * WIDTH, try_tolls(rows, first, end, toll_step), step_size, centre_rate
        )
        excess = toll_excess(rows, first, end, most, has_both) if m.per_resident else spread(0.0)
        if has_both:
            overshoot, terms = limit_both_tolls(rows, first, end, excess, most)
            envy, envy_terms, excess = envy + overshoot, envy_terms + terms, spread(0.0)
        overshoot, terms = set_tolls(rows, first, end, seat, excess, most, centre_rate)
        if m.residents_tie:
            share_costs_in_ties(rows, first, end)
        shortfall = load(rows.shortfall, bundle * WIDTH)
        envy, envy_terms, unplaced = envy + overshoot, envy_terms + terms, unplaced + shortfall
        unplaced_terms = where(shortfall > 0.0, unplaced_terms + 1.0, unplaced_terms)
    follow_overshoot(m, d, t, ENVY, envy, envy_terms, toll_step)
    follow_overshoot(m, d, t, UNPLACED, unplaced, unplaced_terms, step_size)


def move_prices(
    m: Market, s: Layout, d: Dual, t: Trial, step_size: float, centre_rate: float
) -> None:
    """Set the next prices. With a centre rate of 0 the centre stays, and a block begins."""
    hospitals, rows = s.hospitals, s.residents
    slots = rows.bundles.first_slot[rows.bundles.bundles]
    for slot in range(slots):
        rows.mean_chosen[slot] = hospitals.mean_chosen[rows.twin[slot]]
        rows.mean_reached[slot] = hospitals.mean_reached[rows.twin[slot]]
    if caps_other_measures(m):
        count_grade_use(m, rows, t, step_size)
    set_weights(m, d, t, step_size, centre_rate)
    if not centre_rate or caps_other_measures(m):
        set_surcharges(m, s, t)
    if not centre_rate or caps_other_measures(m) or has_free_weight(m, UNPLACED):
        set_least_seats(m, rows, t)
    set_group_prices(m, s, d, step_size, centre_rate)
    set_resident_prices(m, rows, d, t, step_size, centre_rate)
    for slot in range(slots):
        hospitals.cost[rows.twin[slot]] = rows.cost[slot]
        hospitals.toll[rows.twin[slot]] = rows.toll[slot]
