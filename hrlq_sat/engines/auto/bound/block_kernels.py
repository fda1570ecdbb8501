"""A block of steps on the shortened lists, and then the centre's exact bound on the whole ones."""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    INFINITY,
    NO_CAP,
    Floats,
    Indices,
    Ints,
    Market,
    Window,
)
from hrlq_sat.engines.auto.bound.ascent_kernels import (
    PRICE_LIMIT,
    Dual,
    Trial,
    caps_other_measures,
    move_prices,
)
from hrlq_sat.engines.auto.bound.bundle_kernels import (
    Layout,
    heap_cost,
    is_laid_out,
    lay_out_hospitals,
    lay_out_residents,
    sorting_cost,
)
from hrlq_sat.engines.auto.bound.choice_kernels import TINY, average, choose_sets
from hrlq_sat.engines.auto.bound.pricing_kernels import (
    SCALE,
    Choices,
    Prices,
    constant_term,
    group_term,
    least_cost_of,
    price_grades_and_groups,
    row_prices,
    set_pair_costs,
)
from hrlq_sat.engines.auto.bound.row_kernels import before_tolls, set_charges
from hrlq_sat.engines.auto.bound.vacancy_kernels import (
    Vacancies,
    add_vacancy_costs,
    choose_twice,
    least_guarded_cost,
    limit_vacancy_tolls,
    load_vacancies,
    save_vacancies,
    set_vacancy_tolls,
    try_vacancy_tolls,
)
from hrlq_sat.engines.auto.bound.whole_kernels import is_whole
from hrlq_sat.engines.auto.native.vectors import Singles
from hrlq_sat.engines.auto.tuning import AscentTuning

# Entries of `Climber.counters`.
BOLD_BLOCKS, COOL_BLOCKS, IS_OVER, KNOWN, BEST, LAST, LAST_BOLD = range(7)
WORK, BLOCK_WORK, STOP, LAYOUT, CLIMB_COUNTERS = range(7, 12)
OUTDATED, USABLE, TOO_SHALLOW = range(3)
"""What the layout is."""
_LEAST_GROWTH = 4
_CYCLES_PER_SLOT, _CYCLES_PER_HOSPITAL, _CYCLES_PER_STEP, _CYCLES_PER_EXACT_PAIR = 4, 20, 500, 60
_CYCLES_PER_TERM, _CYCLES_PER_WHOLE_PAIR = 9, 120
_CYCLES_PER_WORK = 12


class Climber(NamedTuple):
    """All that one thread needs to raise one bound."""

    market: Market
    window: Window
    dual: Dual
    trial: Trial
    prices: Prices
    best: Prices
    choices: Choices
    layout: Layout
    vacancies: Vacancies
    tuning: AscentTuning
    counters: Ints
    terms: Ints
    """Of the last exact bound: each hospital's, each group's, and the rest."""
    stale: Floats
    """By hospital, the part of its average that a split has ruled out."""
    decay: Floats
    """By hospital, what its `mean_cutoff` is yet to be multiplied by."""
    centre: Singles
    """The dual's seat prices, tolls, weights and row prices, which lie end to end."""
    milestone: Singles
    drift: Singles


def load_dual(m: Market, s: Layout, d: Dual, with_averages: bool) -> None:
    rows, hospitals = s.residents, s.hospitals
    for r in range(m.residents):
        rows.centre_seat[rows.bundles.lane[r]] = d.seat[r]
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        if rows.pair[slot] >= 0:
            rows.centre_toll[slot] = d.toll[rows.pair[slot]]
    for h in range(m.hospitals if with_averages else 0):
        hospitals.load[hospitals.bundles.lane[h]] = 0.0
    for pair in range(m.first_pair[m.residents] if with_averages else 0):
        if is_laid_out(m, s, pair):
            hospitals.mean_chosen[s.slot_of[pair]] = d.mean_chosen[pair]
            hospitals.mean_reached[s.slot_of[pair]] = d.mean_reached[pair]
            hospitals.load[hospitals.bundles.lane[m.hospital[pair]]] += d.mean_chosen[pair]
        else:
            d.toll[pair] = d.mean_chosen[pair] = d.mean_reached[pair] = 0.0


def save_dual(m: Market, s: Layout, d: Dual) -> None:
    rows = s.residents
    for r in range(m.residents):
        d.seat[r] = rows.centre_seat[rows.bundles.lane[r]]
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        pair = rows.pair[slot]
        if pair >= 0:
            d.toll[pair] = rows.centre_toll[slot]
            d.mean_chosen[pair] = rows.mean_chosen[slot]
            d.mean_reached[pair] = rows.mean_reached[slot]


def move_all_prices(k: Climber, step_size: float, centre_rate: float, step: int) -> None:
    """The rules' prices cost the most to move, so they move in only some steps, and further."""
    m, period = k.market, k.tuning.rule_period
    is_due = m.has_rules and step % period == 0
    if is_due:
        before_tolls(
            m, k.layout, k.dual, k.trial, k.decay, step_size, min(1.0, period * centre_rate)
        )
    try_vacancy_tolls(m, k.layout, k.vacancies, k.dual, step_size * k.tuning.toll_step)
    move_prices(m, k.layout, k.dual, k.trial, step_size, centre_rate)
    set_vacancy_tolls(m, k.layout, k.vacancies, k.dual, centre_rate)
    if is_due or (m.has_rules and caps_other_measures(m)):
        set_charges(m, k.layout, k.trial)


def choose(k: Climber) -> None:
    m, rows = k.market, k.layout.hospitals
    for bundle in range(rows.bundles.bundles):
        if m.any_guarded:
            choose_twice(m, k.layout, k.prices, k.choices, k.vacancies, bundle)
        else:
            choose_sets(m, k.layout, k.prices, k.choices, bundle)
            average(rows, bundle)


def take_step(
    k: Climber, step_size: float, averaging_rate: float, centre_rate: float, step: int
) -> None:
    """The averages move faster where a split has ruled part of one out."""
    m, t, rows = k.market, k.tuning, k.layout.hospitals
    for h in range(m.hospitals):
        share = max(
            averaging_rate, t.stale_averaging_rate * min(1.0, k.stale[h] / t.least_stale_share)
        )
        rows.share[rows.bundles.lane[h]] = share
        k.stale[h], k.decay[h] = k.stale[h] * (1 - share) + TINY, k.decay[h] * (1 - share)
    choose(k)
    for h in range(m.hospitals):
        lane = rows.bundles.lane[h]
        slot = m.first_cutoff[h] + int(rows.cutoff[lane])
        k.dual.mean_cutoff[slot] += rows.share[lane] / k.decay[h]
    move_all_prices(k, step_size, centre_rate, step)


def take_steps(k: Climber, step_size: float, averaging_rate: float, centre_rate: float) -> None:
    m, d, w = k.market, k.dual, k.layout.hospitals.window
    for h in range(m.hospitals):
        k.decay[h] = 1.0
    move_all_prices(k, step_size, 0.0, 0)
    for step in range(1, k.tuning.steps_per_block + 1):
        if not k.counters[STOP]:
            take_step(k, step_size, averaging_rate, centre_rate, step)
    for h in range(m.hospitals):
        for slot in range(m.first_cutoff[h] + w.low[h], m.first_cutoff[h] + w.high[h] + 1):
            d.mean_cutoff[slot] = d.mean_cutoff[slot] * k.decay[h] + TINY
    save_dual(m, k.layout, d)
    if m.any_guarded:
        save_vacancies(m, k.vacancies, d)


def fixed_point(price: float, least: float) -> int:
    """Not a number counts as `least`."""
    return int((min(price, PRICE_LIMIT) if price > least else least) * SCALE)


def round_prices(m: Market, d: Dual, p: Prices) -> None:
    """The centre in integers, in the ranges that make the bound valid, whatever the steps did."""
    for measure in range(m.measures):
        p.weight[measure] = fixed_point(d.weight[measure], 0.0) * (m.caps[measure] != NO_CAP)
    p.weight[m.minimise] = SCALE
    for row in range(row_prices(m)):
        p.row[row] = fixed_point(d.row[row], 0.0)
    for g in range(m.groups):
        p.group[g] = fixed_point(d.group[g], -PRICE_LIMIT)
    price_grades_and_groups(m, p)
    for r in range(m.residents):
        seat, budget = fixed_point(d.seat[r], -PRICE_LIMIT), p.weight[ENVY]
        p.seat[r] = seat if m.required[r] else max(seat, -p.grade[m.unplaced_grade[r]])
        for pair in range(m.first_pair[r], m.first_pair[r + 1]):
            p.toll[pair] = min(fixed_point(d.toll[pair], 0.0), budget)
            budget -= p.toll[pair] * m.per_resident


def deepen(m: Market, w: Window, c: Choices, depth: Indices, deepening_margin: int) -> bool:
    """Let a list grow where its hospital is tempted by a cutoff past its depth, if any is."""
    has_grown = False
    for h in range(m.hospitals):
        base = m.first_cutoff[h]
        limit = c.cutoff_cost[base + c.cutoff[h]] + deepening_margin
        for cutoff in range(w.high[h], depth[h] if w.high[h] <= m.levels[h] else w.high[h], -1):
            if c.cutoff_cost[base + cutoff] <= limit:
                depth[h] = min(cutoff + 2, depth[h] + depth[h] // 2 + _LEAST_GROWTH)
                has_grown = True
                break
    return has_grown


def block_work(k: Climber) -> int:
    m, rows, residents = k.market, k.layout.hospitals, k.layout.residents.bundles
    slots = rows.bundles.first_slot[rows.bundles.bundles] + residents.first_slot[residents.bundles]
    step = _CYCLES_PER_SLOT * slots + _CYCLES_PER_HOSPITAL * m.hospitals + _CYCLES_PER_STEP
    for bundle in range(rows.bundles.bundles):
        step += min(sorting_cost(rows, bundle), heap_cost(rows, bundle)) * (1 + m.any_guarded)
    if m.any_guarded:
        step += slots + _CYCLES_PER_TERM * (
            m.exposures.size + m.exposures.first_term[m.exposures.size]
        )
    if m.has_rules:
        terms = m.rules.first_term[m.rules.rows] + m.rules.first_excuse[m.first_pair[m.residents]]
        step += _CYCLES_PER_TERM * (terms + slots + 2 * m.rules.overlaps) // k.tuning.rule_period
        for h in range(m.hospitals):
            step += _CYCLES_PER_WHOLE_PAIR * rows.bundles.length[h] * is_whole(m, h)
    cycles = k.tuning.steps_per_block * step + _CYCLES_PER_EXACT_PAIR * m.first_pair[m.residents]
    return int(cycles // _CYCLES_PER_WORK)


def lay_out(k: Climber) -> bool:
    """Whether every hospital has a set within its depth, so that steps can be taken."""
    m, v = k.market, k.vacancies
    if m.any_guarded:
        lay_out_hospitals(v.market, k.window, v.layout)
    lay_out_hospitals(m, k.window, k.layout)
    lay_out_residents(m, k.layout)
    if m.any_guarded:
        load_vacancies(m, v, k.dual)
    all_have_sets = True
    for h in range(m.hospitals):
        all_have_sets &= k.layout.has_set[h] + v.layout.has_set[h] > 0
    return all_have_sets


def hospital_term(k: Climber, p: Prices, h: int) -> int:
    """The cost of its cheapest set, or INFINITY if its window has none."""
    if k.window.low[h] > k.window.high[h]:
        return INFINITY
    if k.market.guarded[h]:
        return least_guarded_cost(k.market, k.window, p, k.choices, k.vacancies, h)
    return least_cost_of(k.market, k.window, p.toll, k.choices, h)


def exact_bound(k: Climber, p: Prices) -> int:
    """INFINITY if some window has no set. It leaves the bound's parts in `k.terms`."""
    m, is_empty = k.market, False
    set_pair_costs(m, p, k.choices)
    add_vacancy_costs(m, p, k.choices, k.vacancies)
    bound = k.terms[m.hospitals + m.groups] = constant_term(m, p)
    for h in range(m.hospitals):
        k.terms[h] = hospital_term(k, p, h)
        is_empty |= k.terms[h] == INFINITY
        bound += k.terms[h] * (k.terms[h] < INFINITY)
    for g in range(m.groups):
        k.terms[m.hospitals + g] = group_term(m, p, g)
        bound += k.terms[m.hospitals + g]
    return INFINITY if is_empty else int(bound)


def run_steps(k: Climber, step_size: float, averaging_rate: float, centre_rate: float) -> None:
    m, is_outdated = k.market, k.counters[LAYOUT] == OUTDATED
    if is_outdated:
        k.counters[LAYOUT] = USABLE if lay_out(k) else TOO_SHALLOW
    load_dual(m, k.layout, k.dual, is_outdated)
    if k.counters[LAYOUT] == USABLE:
        take_steps(k, step_size, averaging_rate, centre_rate)
    k.counters[BLOCK_WORK] = block_work(k)
    k.counters[WORK] += k.counters[BLOCK_WORK]


def run_block(k: Climber, step_size: float, averaging_rate: float, centre_rate: float) -> int:
    """Returns the centre's bound."""
    m = k.market
    run_steps(k, step_size, averaging_rate, centre_rate)
    round_prices(m, k.dual, k.prices)
    limit_vacancy_tolls(m, k.prices, k.vacancies)
    bound = exact_bound(k, k.prices)
    deepening_margin = int(k.tuning.deepening_margin * SCALE)
    if bound < INFINITY and deepen(m, k.window, k.choices, k.layout.depth, deepening_margin):
        k.counters[LAYOUT] = OUTDATED
    return bound
