"""Free seats in groups, under a blocking objective: the vacancy toll, and the cases' own markets.

A guarded hospital chooses twice, once among the sets that leave it no free seat and once among
those that leave it *vacant*, and takes the cheaper. Each choice is the usual one, in a market with
other quotas. docs/price-evidence.md has the bound.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import ENVY, FIRST_GROUP, INFINITY, Indices, Ints, Market, Window
from hrlq_sat.engines.auto.bound.ascent_kernels import Dual, toward
from hrlq_sat.engines.auto.bound.bundle_kernels import HospitalRows, Layout
from hrlq_sat.engines.auto.bound.choice_kernels import TINY, average, choose_sets
from hrlq_sat.engines.auto.bound.pricing_kernels import (
    Choices,
    Prices,
    first_vacancy_toll,
    least_cost_of,
)
from hrlq_sat.engines.auto.native.vectors import WIDTH, Singles, load, spread, store, where


class Vacancies(NamedTuple):
    whole_market: Market
    """Before any split."""
    # For the choice among the vacant sets. The averages here are of being reached or vacant.
    market: Market
    layout: Layout
    choices: Choices
    # What the case says.
    is_unguarded: Indices
    """By hospital, whether all its groups have room, so that its free seats block everyone."""
    is_exposed: Indices
    """By term of an exposure."""
    # By lane.
    unguarded: Singles
    mean_vacant: Singles
    # Scratch.
    vacancy_toll: Singles
    """By slot of the hospitals' rows."""
    tolls: Ints
    """By pair, the vacancy toll, as is the next what one choice pays."""
    paid: Ints


def has_room(m: Market, w: Window, g: int) -> bool:
    return bool(w.low[m.first_vacancy + m.hospitals + g])


def enter_groups(m: Market, w: Window, v: Vacancies) -> None:
    whole = v.whole_market
    for h in range(m.hospitals):
        v.is_unguarded[h] = m.guarded[h]
    for g in range(m.groups):
        node, is_full = (
            m.hospitals + FIRST_GROUP + g,
            w.high[m.first_vacancy + m.hospitals + g] == 0,
        )
        m.lower[node] = whole.upper[node] if is_full else whole.lower[node]
        m.upper[node] = whole.upper[node] - has_room(m, w, g)
        for k in range(m.first_member[g], m.first_member[g + 1]):
            v.is_unguarded[m.member[k]] *= has_room(m, w, g)


def enter_hospital(m: Market, w: Window, v: Vacancies, h: int) -> None:
    """A kind of set is ruled out by quotas that no set meets."""
    whole, entry = v.whole_market, m.first_vacancy + h
    may_be_full, may_be_vacant = w.low[entry] == 0, w.high[entry] == 1
    is_vacant_if_empty = whole.upper[h] > 0 and whole.may_close[h] == 0
    if m.guarded[h]:
        m.least_at_cutoff[h] = whole.upper[h] + (not may_be_full)
        m.may_be_empty[h] = whole.may_be_empty[h] * (may_be_full and not is_vacant_if_empty)
    v.market.upper[h] = max(whole.upper[h] - 1, 0) * may_be_vacant
    v.market.may_be_empty[h] = whole.may_be_empty[h] * (may_be_vacant and is_vacant_if_empty)


def enter_case(m: Market, w: Window, v: Vacancies, d: Dual) -> None:
    """Set both markets from the window. Where no group guards, one toll does the work of both."""
    enter_groups(m, w, v)
    for h in range(m.hospitals):
        enter_hospital(m, w, v, h)
    for pair in range(m.first_pair[m.residents]):
        if v.is_unguarded[m.hospital[pair]]:
            d.mean_reached[pair] = d.mean_reached_or_vacant[pair]
    e = m.exposures
    for i in range(e.size):
        is_unguarded = v.is_unguarded[m.hospital[e.wanted[i]]]
        if is_unguarded:
            d.toll[e.wanted[i]] += d.row[first_vacancy_toll(m) + i]
            d.row[first_vacancy_toll(m) + i] = 0.0
        for term in range(e.first_term[i], e.first_term[i + 1]):
            v.is_exposed[term] = 1 - is_unguarded
            for k in range(e.first_guard[term], e.first_guard[term + 1]):
                v.is_exposed[term] *= has_room(m, w, e.guard[k])


def load_vacancies(m: Market, v: Vacancies, d: Dual) -> None:
    """After the lists have been laid out."""
    rows = v.layout.hospitals
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        v.vacancy_toll[slot] = 0.0
    for slot in range(v.layout.residents.bundles.first_slot[v.layout.residents.bundles.bundles]):
        v.layout.residents.vacancy_toll[slot] = 0.0
    for h in range(m.hospitals):
        v.unguarded[rows.bundles.lane[h]] = v.is_unguarded[h]
        v.mean_vacant[rows.bundles.lane[h]] = d.mean_vacant[h]
    for pair in range(m.first_pair[m.residents]):
        if m.guarded[m.hospital[pair]]:
            rows.mean_reached[v.layout.slot_of[pair]] = d.mean_reached_or_vacant[pair]


def save_vacancies(m: Market, v: Vacancies, d: Dual) -> None:
    rows = v.layout.hospitals
    for h in range(m.hospitals):
        d.mean_vacant[h] = v.mean_vacant[rows.bundles.lane[h]]
    for pair in range(m.first_pair[m.residents]):
        if m.guarded[m.hospital[pair]]:
            d.mean_reached_or_vacant[pair] = rows.mean_reached[v.layout.slot_of[pair]]


def try_vacancy_tolls(m: Market, s: Layout, v: Vacancies, d: Dual, step_size: float) -> None:
    """One rises while its resident holds an exposed place, and is reached or has a free seat."""
    e = m.exposures
    for i in range(e.size):
        slope = 0.0 + v.layout.hospitals.mean_reached[s.slot_of[e.wanted[i]]] - 1
        for term in range(e.first_term[i], e.first_term[i + 1]):
            slope += v.is_exposed[term] * (0.0 + s.hospitals.mean_chosen[s.slot_of[e.held[term]]])
        trial = d.row[first_vacancy_toll(m) + i] + step_size * slope
        s.residents.vacancy_toll[s.resident_slot_of[e.wanted[i]]] = max(trial, 0.0)


def set_vacancy_tolls(m: Market, s: Layout, v: Vacancies, d: Dual, centre_rate: float) -> None:
    """Once they are within their limits, pass them on to the hospitals."""
    e = m.exposures
    for i in range(e.size):
        toll, row = (
            s.residents.vacancy_toll[s.resident_slot_of[e.wanted[i]]],
            first_vacancy_toll(m) + i,
        )
        v.vacancy_toll[s.slot_of[e.wanted[i]]] = toll
        d.row[row] = toward(d.row[row], toll, centre_rate)
        for term in range(e.first_term[i], e.first_term[i + 1] if toll > 0 else 0):
            if v.is_exposed[term]:
                s.hospitals.cost[s.slot_of[e.held[term]]] += toll


def average_vacancies(rows: HospitalRows, v: Vacancies, bundle: int) -> None:
    """`rows` has the choice, and `v.layout` has 1 as the cutoff of those that are vacant."""
    lane, vacant = bundle * WIDTH, v.layout.hospitals
    share, cutoff, is_vacant = (
        load(rows.share, lane),
        load(rows.cutoff, lane),
        load(vacant.cutoff, lane),
    )
    mean = load(v.mean_vacant, lane)
    store(v.mean_vacant, lane, mean + share * (is_vacant - mean + TINY))
    average(rows, bundle)
    for slot in range(rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1], WIDTH):
        level = load(rows.admitted_by, slot)
        reached = where(level < cutoff, 1.0, where(level == cutoff, load(rows.chosen, slot), 0.0))
        more, mean = is_vacant * (1.0 - reached), load(vacant.mean_reached, slot)
        store(vacant.mean_reached, slot, mean + share * (reached + more - mean + TINY))
        mean = load(rows.mean_reached, slot)
        store(rows.mean_reached, slot, mean + share * more * load(v.unguarded, lane))


def choose_twice(m: Market, s: Layout, p: Prices, c: Choices, v: Vacancies, bundle: int) -> None:
    rows, vacant, lane = s.hospitals, v.layout.hospitals, bundle * WIDTH
    first, end = rows.bundles.first_slot[bundle], rows.bundles.first_slot[bundle + 1]
    unguarded, surcharge = load(v.unguarded, lane), spread(0.0)
    for slot in range(first, end, WIDTH):
        toll, second = load(rows.toll, slot), load(v.vacancy_toll, slot)
        store(rows.toll, slot, toll + second)
        store(vacant.toll, slot, toll - unguarded * toll)
        surcharge = surcharge + second + unguarded * toll
    choose_sets(m, s, p, c, bundle)
    choose_sets(v.market, v.layout, p, c, bundle)
    is_vacant = load(vacant.least_cost, lane) + surcharge < load(rows.least_cost, lane)
    store(rows.cutoff, lane, where(is_vacant, load(vacant.cutoff, lane), load(rows.cutoff, lane)))
    store(vacant.cutoff, lane, where(is_vacant, 1.0, 0.0))
    for slot in range(first, end, WIDTH):
        store(
            rows.chosen, slot, where(is_vacant, load(vacant.chosen, slot), load(rows.chosen, slot))
        )
    average_vacancies(rows, v, bundle)


def limit_vacancy_tolls(m: Market, p: Prices, v: Vacancies) -> None:
    """Cut the rounded ones to what the tolls leave, whatever the steps did."""
    e = m.exposures
    for i in range(e.size):
        pair, row = e.wanted[i], first_vacancy_toll(m) + i
        r, left = m.resident[pair], p.weight[ENVY] * (1 - v.is_unguarded[m.hospital[pair]])
        for other in range(m.first_pair[r], m.first_pair[r + 1]):
            left -= p.toll[other] * (m.per_resident or other == pair)
        earlier = i - 1
        while m.per_resident and earlier >= 0 and m.resident[e.wanted[earlier]] == r:
            left, earlier = left - p.row[first_vacancy_toll(m) + earlier], earlier - 1
        p.row[row] = max(min(p.row[row], left), 0)


def least_guarded_cost(m: Market, w: Window, p: Prices, c: Choices, v: Vacancies, h: int) -> int:
    base, surcharge = m.first_cutoff[h], 0
    start, end = m.list_end[base], m.list_end[base + m.levels[h]]
    for k in range(start, end):
        pair = m.listed[k]
        v.paid[pair] = p.toll[pair] * (1 - v.is_unguarded[h])
        surcharge += v.tolls[pair] + p.toll[pair] - v.paid[pair]
    least_cost_of(v.market, w, v.paid, v.choices, h)
    for k in range(start, end):
        v.paid[m.listed[k]] = p.toll[m.listed[k]] + v.tolls[m.listed[k]]
    best = least_cost_of(m, w, v.paid, c, h)
    for slot in range(base + w.low[h], base + w.high[h] + 1):
        if v.choices.cutoff_cost[slot] < INFINITY:
            c.cutoff_cost[slot] = min(c.cutoff_cost[slot], v.choices.cutoff_cost[slot] + surcharge)
            if c.cutoff_cost[slot] < best:
                best, c.cutoff[h] = int(c.cutoff_cost[slot]), slot - base
    return best


def add_vacancy_costs(m: Market, p: Prices, c: Choices, v: Vacancies) -> None:
    e = m.exposures
    for i in range(e.size):
        toll = v.tolls[e.wanted[i]] = p.row[first_vacancy_toll(m) + i]
        for term in range(e.first_term[i], e.first_term[i + 1]):
            c.cost[e.held[term]] += toll * v.is_exposed[term]
