"""The rules' part of a step: the prices of rows and overlaps, and the refund of excused tolls."""

from hrlq_sat.engines.auto.arrays import Floats, Market
from hrlq_sat.engines.auto.bound.ascent_kernels import PRICE_LIMIT, Dual, Trial, clamp, toward
from hrlq_sat.engines.auto.bound.bundle_kernels import Layout, barrier_unless

_NEGLIGIBLE = 1e-4


def gather_uses(m: Market, s: Layout, d: Dual, t: Trial, decay: Floats) -> None:
    """The average of each column."""
    rows, pairs = s.residents, m.first_pair[m.residents]
    for pair in range(pairs):
        t.use[pair] = t.twice[pair] = 0.0
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        if rows.pair[slot] >= 0:
            t.use[rows.pair[slot]] = s.hospitals.mean_chosen[rows.twin[slot]]
    for h in range(m.hospitals):
        t.use[pairs + h] = d.mean_cutoff[m.first_cutoff[h]] * decay[h]


def move_price(d: Dual, t: Trial, row: int, step: float, centre_rate: float) -> None:
    t.row[row] = clamp(d.row[row] + step, 0.0, PRICE_LIMIT)
    d.row[row] = toward(d.row[row], t.row[row], centre_rate)


def set_row_prices(m: Market, d: Dual, t: Trial, step_size: float, centre_rate: float) -> None:
    """A row's price rises while the averages break it."""
    rules, step_size = m.rules, step_size * t.tuning.row_step
    for row in range(rules.rows):
        total, limit = 0.0, rules.limit[row]
        for k in range(rules.first_term[row], rules.first_term[row + 1]):
            total += rules.coefficient[k] * t.use[rules.column[k]]
        t.row_sum[row] = total
        move_price(d, t, row, step_size * (total - limit) / max(1, abs(limit)), centre_rate)


def set_overlap_prices(m: Market, d: Dual, t: Trial, step_size: float, centre_rate: float) -> None:
    """An overlap's price rises while its sets are used at once more than is refunded twice."""
    rules, rate = m.rules, t.tuning.double_refund_step / step_size if centre_rate else 0.0
    for overlap in range(rules.overlaps):
        row, excess = rules.rows + overlap, t.row_sum[rules.wanted_set[overlap]] - 1
        if excess + t.row_sum[rules.held_set[overlap]] <= 0 and d.row[row] < _NEGLIGIBLE:
            t.row[row] = 0.0
            continue
        for k in range(rules.first_overlap_term[overlap], rules.first_overlap_term[overlap + 1]):
            wanted, use = rules.wanted_pair[k], t.use[rules.held_pair[k]]
            twice = d.twice[k] = clamp(d.twice[k] + rate * (t.row[row] - t.toll[wanted]), 0.0, use)
            t.twice[wanted] += twice
            excess += use - twice
        move_price(d, t, row, t.tuning.overlap_step * step_size * excess, centre_rate)


def before_tolls(
    m: Market, s: Layout, d: Dual, t: Trial, decay: Floats, step_size: float, centre_rate: float
) -> None:
    """Move the rules' prices, and note how far each pair is excused."""
    gather_uses(m, s, d, t, decay)
    set_row_prices(m, d, t, step_size, centre_rate)
    set_overlap_prices(m, d, t, step_size, centre_rate)
    rules, rows = m.rules, s.residents
    for slot in range(rows.bundles.first_slot[rows.bundles.bundles]):
        pair, excused = rows.pair[slot], 0.0
        if pair >= 0:
            excused -= t.twice[pair]
            for k in range(rules.first_excuse[pair], rules.first_excuse[pair + 1]):
                excused += t.use[rules.excuse[k]]
        rows.excused[slot] = excused


def charge_columns(m: Market, t: Trial) -> None:
    """Each pays for its rows and overlaps, less the tolls of the pairs that it excuses."""
    rules, pairs = m.rules, m.first_pair[m.residents]
    for column in range(pairs + m.hospitals):
        t.charge[column] = t.bias[column]
    for row in range(rules.rows):
        t.row_sum[row] = t.row[row]
    for overlap in range(rules.overlaps):
        price = t.row[rules.rows + overlap]
        if price > 0:
            t.row_sum[rules.wanted_set[overlap]] += price
            for k in range(
                rules.first_overlap_term[overlap], rules.first_overlap_term[overlap + 1]
            ):
                t.charge[rules.held_pair[k]] += min(price, t.toll[rules.wanted_pair[k]])
    for row in range(rules.rows):
        for k in range(rules.first_term[row], rules.first_term[row + 1] if t.row_sum[row] else 0):
            t.charge[rules.column[k]] += rules.coefficient[k] * t.row_sum[row]
    for pair in range(pairs):
        for k in range(
            rules.first_excuse[pair], rules.first_excuse[pair + 1] if t.toll[pair] else 0
        ):
            t.charge[rules.excuse[k]] -= t.toll[pair]


def set_charges(m: Market, s: Layout, t: Trial) -> None:
    """Pass the charges on to the hospitals."""
    rows, hospitals = s.residents, s.hospitals
    slots, pairs = rows.bundles.first_slot[rows.bundles.bundles], m.first_pair[m.residents]
    for pair in range(pairs):
        t.toll[pair] = 0.0
    for slot in range(slots):
        if rows.pair[slot] >= 0:
            t.toll[rows.pair[slot]] = rows.toll[slot]
    charge_columns(m, t)
    for slot in range(slots):
        pair = rows.pair[slot]
        if pair >= 0 and m.allowed[pair]:
            hospitals.surcharge[rows.twin[slot]] = t.grade_price[m.grade[pair]] + t.charge[pair]
    for h in range(m.hospitals):
        barrier = barrier_unless(hospitals.window.low[h] == 0 and m.may_be_empty[h] != 0)
        charge = s.bias[m.first_cutoff[h]] + t.charge[pairs + h]
        hospitals.empty_barrier[hospitals.bundles.lane[h]] = barrier + charge
