"""The rules' part of a step: the prices of the rows, and the refund of tolls on excuses."""

from hrlq_sat.engines.auto.arrays import Floats, Market
from hrlq_sat.engines.auto.bound.ascent_kernels import PRICE_LIMIT, Dual, Trial, clamp, toward
from hrlq_sat.engines.auto.bound.bundle_kernels import Layout, barrier_unless


def gather_uses(m: Market, s: Layout, d: Dual, t: Trial, decay: Floats) -> None:
    """The average of each column, and for each pair that of its excuses."""
    rules, rows, pairs = m.rules, s.residents, m.first_pair[m.residents]
    slots = rows.bundles.first_slot[rows.bundles.bundles]
    for pair in range(pairs):
        t.use[pair] = 0.0
    for slot in range(slots):
        if rows.pair[slot] >= 0:
            t.use[rows.pair[slot]] = s.hospitals.mean_chosen[rows.twin[slot]]
    for h in range(m.hospitals):
        t.use[pairs + h] = d.mean_cutoff[m.first_cutoff[h]] * decay[h]
    for slot in range(slots):
        pair, excused = rows.pair[slot], 0.0
        if pair >= 0:
            for k in range(rules.first_excuse[pair], rules.first_excuse[pair + 1]):
                excused += t.use[rules.excuse[k]]
        rows.excused[slot] = excused


def set_row_prices(m: Market, d: Dual, t: Trial, reach: float, pull: float) -> None:
    """A row's price rises while the averages break it. Each column is charged for its rows."""
    rules = m.rules
    for column in range(m.first_pair[m.residents] + m.hospitals):
        t.charge[column] = t.bias[column]
    for row in range(rules.rows):
        excess = 0.0 - rules.limit[row]
        for k in range(rules.first_term[row], rules.first_term[row + 1]):
            excess += rules.coefficient[k] * t.use[rules.column[k]]
        step = t.tuning.row_reach * reach / max(1, abs(rules.limit[row]))
        price = clamp(d.row[row] + step * excess, 0.0, PRICE_LIMIT)
        d.row[row] = toward(d.row[row], price, pull)
        for k in range(rules.first_term[row], rules.first_term[row + 1] if price else 0):
            t.charge[rules.column[k]] += rules.coefficient[k] * price


def set_charges(m: Market, s: Layout, t: Trial) -> None:
    """Pass the charges on to the hospitals, less the tolls of the pairs that each pair excuses."""
    rules, rows, hospitals = m.rules, s.residents, s.hospitals
    slots, pairs = rows.bundles.first_slot[rows.bundles.bundles], m.first_pair[m.residents]
    for slot in range(slots):
        pair = rows.pair[slot]
        if pair >= 0 and rows.toll[slot] > 0:
            for k in range(rules.first_excuse[pair], rules.first_excuse[pair + 1]):
                t.charge[rules.excuse[k]] -= rows.toll[slot]
    for slot in range(slots):
        pair = rows.pair[slot]
        if pair >= 0 and m.allowed[pair]:
            hospitals.surcharge[rows.twin[slot]] = t.grade_price[m.grade[pair]] + t.charge[pair]
    for h in range(m.hospitals):
        barrier = barrier_unless(hospitals.window.low[h] == 0 and m.may_be_empty[h] != 0)
        charge = s.bias[m.first_cutoff[h]] + t.charge[pairs + h]
        hospitals.empty_barrier[hospitals.bundles.lane[h]] = barrier + charge
