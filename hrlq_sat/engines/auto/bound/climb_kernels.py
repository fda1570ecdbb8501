"""A climb: blocks of the ascent at a bold pace and then cooling, which keeps the best prices."""

from hrlq_sat.engines.auto.arrays import INFINITY, Market
from hrlq_sat.engines.auto.bound.block_kernels import (
    BEST,
    BOLD_BLOCKS,
    COOL_BLOCKS,
    IS_OVER,
    KNOWN,
    LAST,
    LAST_BOLD,
    LAYOUT,
    OUTDATED,
    STOP,
    WORK,
    Climber,
    exact_bound,
    run_block,
    run_steps,
)
from hrlq_sat.engines.auto.bound.bundle_kernels import clear
from hrlq_sat.engines.auto.bound.choice_kernels import TINY
from hrlq_sat.engines.auto.bound.pricing_kernels import (
    Prices,
    narrow,
    price_grades_and_groups,
    row_prices,
)
from hrlq_sat.engines.auto.bound.vacancy_kernels import enter_case, limit_vacancy_tolls
from hrlq_sat.engines.auto.tuning import Climb, Pace

_NEARLY_ALL, _SPARE_DEPTH = 0.99, 3


def copy_prices(m: Market, source: Prices, target: Prices) -> None:
    for r in range(m.residents):
        target.seat[r] = source.seat[r]
    for pair in range(m.first_pair[m.residents]):
        target.toll[pair] = source.toll[pair]
    for measure in range(m.measures):
        target.weight[measure] = source.weight[measure]
    for row in range(row_prices(m)):
        target.row[row] = source.row[row]
    for g in range(m.groups):
        target.group[g] = source.group[g]


def centre_size(m: Market) -> int:
    return int(m.residents + m.first_pair[m.residents] + m.measures + row_prices(m))


def apply_momentum(k: Climber, momentum: float) -> None:
    """Carry the prices on along their drift. Only a seat price may be negative."""
    blocks = k.tuning.drift_blocks
    for i in range(centre_size(k.market)):
        if k.counters[BOLD_BLOCKS] % blocks == 0:
            k.drift[i], k.milestone[i] = (0.0 + k.centre[i] - k.milestone[i]) / blocks, k.centre[i]
        moved = k.centre[i] + momentum * k.drift[i]
        k.centre[i] = moved if i < k.market.residents else max(moved, 0.0)


def mark_stale_averages(k: Climber) -> None:
    """Note how much of each hospital's average lies outside its window."""
    m, w, d = k.market, k.window, k.dual
    for h in range(m.hospitals):
        base, inside = m.first_cutoff[h], 0.0
        for cutoff in range(m.levels[h] + 2):
            if not w.low[h] <= cutoff <= w.high[h]:
                d.mean_cutoff[base + cutoff] = 0.0
            inside += d.mean_cutoff[base + cutoff]
        k.stale[h] = 1 - inside
        if m.any_guarded and w.low[m.first_vacancy + h] == w.high[m.first_vacancy + h]:
            k.stale[h] = max(k.stale[h], abs(w.low[m.first_vacancy + h] - 0.0 - d.mean_vacant[h]))
    for pair in range(m.first_pair[m.residents] if m.has_rules else 0):
        if not m.allowed[pair]:
            k.stale[m.hospital[pair]] = max(k.stale[m.hospital[pair]], d.mean_chosen[pair])


def begin(k: Climber, known: int) -> None:
    """Start a climb from the dual as it is, which had the bound `known` in a wider window."""
    if k.market.any_guarded:
        enter_case(k.market, k.window, k.vacancies, k.dual)
    mark_stale_averages(k)
    clear(k.layout.bias, k.market.first_cutoff[k.market.hospitals], 0.0)
    k.counters[LAYOUT] = OUTDATED
    k.counters[BOLD_BLOCKS] = k.counters[COOL_BLOCKS] = k.counters[IS_OVER] = 0
    k.counters[KNOWN], k.counters[BEST], k.counters[LAST] = known, -INFINITY, -INFINITY
    for i in range(centre_size(k.market)):
        k.milestone[i], k.drift[i] = k.centre[i], 0.0


def is_promising(k: Climber, bound: int, enough: int) -> bool:
    return bool(float(bound - k.counters[LAST]) * k.tuning.promising_blocks > enough - bound)


def bold_block(k: Climber, plan: Climb, boost: float, enough: int) -> int:
    bound = run_block(
        k, plan.bold.step_size * boost, plan.bold.averaging_rate, plan.bold.centre_rate
    )
    k.counters[BOLD_BLOCKS] += 1
    k.counters[LAST_BOLD] = bound
    if plan.momentum:
        apply_momentum(k, plan.momentum)
    blocks = plan.bold_blocks + plan.spare_blocks * is_promising(k, bound, enough)
    k.counters[COOL_BLOCKS] = k.counters[BOLD_BLOCKS] >= blocks
    return bound


def cool_block(k: Climber, plan: Climb, cooling: Pace, boost: float, enough: int) -> int:
    step_size, averaging_rate, centre_rate = (
        plan.bold.step_size * boost,
        plan.bold.averaging_rate,
        plan.bold.centre_rate,
    )
    for _ in range(min(k.counters[COOL_BLOCKS], plan.cooling_blocks)):
        step_size, averaging_rate, centre_rate = (
            step_size * cooling.step_size,
            averaging_rate * cooling.averaging_rate,
            centre_rate * cooling.centre_rate,
        )
    bound = run_block(k, step_size, averaging_rate, centre_rate)
    is_unfinished = is_promising(k, bound, enough) or bound < k.counters[KNOWN]
    blocks = plan.cooling_blocks + plan.spare_blocks * is_unfinished
    k.counters[IS_OVER] = k.counters[COOL_BLOCKS] >= blocks
    k.counters[COOL_BLOCKS] += 1
    return bound


def climb(k: Climber, plan: Climb, cooling: Pace, boost: float, enough: int, work: int) -> bool:
    """Go on for `work` units. True once the climb is over, or its bound is above `enough`.

    `cooling` has the factor by which each part of the pace falls in a block. `boost` multiplies
    the step size.
    """
    end = k.counters[WORK] + work
    while not k.counters[IS_OVER] and k.counters[BEST] <= enough:
        if k.counters[WORK] >= end or k.counters[STOP]:
            return False
        if k.counters[COOL_BLOCKS]:
            bound = cool_block(k, plan, cooling, boost, enough)
        else:
            bound = bold_block(k, plan, boost, enough)
        k.counters[LAST] = bound
        if bound > k.counters[BEST]:
            k.counters[BEST] = bound
            copy_prices(k.market, k.prices, k.best)
    return True


def evaluate_best(k: Climber) -> None:
    """Work out the terms of the bound at `k.best`, which may come from a wider window."""
    price_grades_and_groups(k.market, k.best)
    limit_vacancy_tolls(k.market, k.best, k.vacancies)
    exact_bound(k, k.best)


def narrow_window(k: Climber, enough: int) -> bool:
    """Rule out the cutoffs that would take the best prices' bound above `enough`."""
    if k.counters[LAST] < k.counters[BEST]:
        evaluate_best(k)
    return narrow(k.market, k.window, k.choices, enough - k.counters[BEST])


def harden(k: Climber, pace: Pace, boost: float, bias: float) -> None:
    """A block in which each cutoff costs `bias` times its mean distance from the averaged ones."""
    m, mean = k.market, k.dual.mean_cutoff
    for h in range(m.hospitals):
        base, low, high, whole = m.first_cutoff[h], k.window.low[h], k.window.high[h], 0.0
        for slot in range(base + low, base + high + 1):
            whole += mean[slot]
        below, distance, deepest = 0.0, 0.0, low
        for cutoff in range(low, high + 1):
            k.layout.bias[base + cutoff] = bias * distance
            deepest = cutoff if below < _NEARLY_ALL * whole else deepest
            below += mean[base + cutoff]
            distance += 2 * below / (whole + TINY) - 1
        k.layout.depth[h] = deepest + _SPARE_DEPTH
    k.counters[LAYOUT] = OUTDATED
    run_steps(k, pace.step_size * boost, pace.averaging_rate, pace.centre_rate)


ENTRY_POINTS = (begin, climb, evaluate_best, narrow_window, harden)
