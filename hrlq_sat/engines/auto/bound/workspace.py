"""The arrays that one thread's climbs work in."""

from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    FIRST_GROUP,
    Floats,
    Indices,
    Market,
    Outline,
    Suggestion,
    Window,
    indices,
    int32s,
    int64s,
)
from hrlq_sat.engines.auto.bound.ascent_kernels import PRICE_LIMIT, Dual, Trial, has_free_weight
from hrlq_sat.engines.auto.bound.block_kernels import CLIMB_COUNTERS, Climber
from hrlq_sat.engines.auto.bound.bundle_kernels import Bundles, HospitalRows, Layout, ResidentRows
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE, Choices, Prices, row_prices
from hrlq_sat.engines.auto.bound.vacancy_kernels import Vacancies
from hrlq_sat.engines.auto.bound.whole_kernels import VACANT, Tables
from hrlq_sat.engines.auto.market import group_sums, node_loads, whole_window
from hrlq_sat.engines.auto.native.vectors import WIDTH, Singles
from hrlq_sat.engines.auto.tuning import AscentTuning

_SPARE_DEPTH = 4


class Position(NamedTuple):
    """Where an ascent stands, in two arrays that are quick to copy."""

    dual: Singles
    limits: Indices
    """Three rows, as long as the window: its low and high ends, and each hospital's depth."""

    @property
    def window(self) -> Window:
        return Window(self.limits[0], self.limits[1])

    def with_own_limits(self) -> "Position":
        return self._replace(limits=self.limits.copy())

    def envy_weight(self, m: Market) -> float:
        """It is 1 where it is not free to move, and never less."""
        weight = float(dual_in(m, self.dual).weight[ENVY])
        return max(weight, 1.0) if has_free_weight(m, ENVY) else 1.0

    def weigh_envy(self, m: Market, weight: float) -> None:
        """The other prices grow or shrink with the weight."""
        dual, weight = dual_in(m, self.dual), min(weight, PRICE_LIMIT)
        factor = weight / self.envy_weight(m)
        for prices in (dual.seat, dual.toll, dual.row, dual.group):
            prices *= factor
        dual.weight[ENVY] = dual.trial_weight[ENVY] = weight

    def shares(self, m: Market) -> Floats:
        """For each cutoff, the share of the steps in which its hospital chose it or a lower one."""
        running = np.concatenate(([0], np.cumsum(dual_in(m, self.dual).mean_cutoff, dtype=float)))
        before, sizes = running[m.first_cutoff], np.diff(m.first_cutoff)
        totals = np.maximum(np.diff(before), 1e-9)
        return np.asarray((running[1:] - np.repeat(before[:-1], sizes)) / np.repeat(totals, sizes))

    def place_shares(self, m: Market) -> Floats:
        """The same for each position on each resident's list. The one past the end has 1."""
        running = np.concatenate(([0], np.cumsum(dual_in(m, self.dual).mean_chosen, dtype=float)))
        shares = np.minimum(running[1:] - running[m.first_pair[m.resident]], 1)
        return np.insert(shares, m.first_pair[1:], 1)

    def vacancy_distances(self, m: Market) -> Floats:
        """How far each hospital, and then each group, is from being full and from having room.

        A group that has room is as far from that as the blocking pairs that it is not charged for.
        """
        dual = dual_in(m, self.dual)
        running = np.concatenate(([0], np.cumsum(dual.mean_chosen, dtype=float)))
        level_starts = np.append(np.flatnonzero(m.opens), len(m.opens))
        content = running[level_starts[np.cumsum(m.opens > 0)]] - running[m.first_pair[m.resident]]
        uncharged = dual.mean_reached_or_vacant - np.maximum(dual.mean_reached, content)
        by_pair = dual.mean_chosen, np.maximum(uncharged, 0)
        loads, blocking = (group_sums(m, np.bincount(m.hospital, x, m.hospitals)) for x in by_pair)
        room = m.upper[m.hospitals + FIRST_GROUP :] - loads
        groups = np.maximum(room, 0), np.maximum(1 - room, 0) + blocking
        return np.hstack(([dual.mean_vacant, np.maximum(1 - dual.mean_vacant, 0)], groups))

    def variance(self, m: Market) -> float:
        """The variance of the hospitals' choices. The noise of a step grows with it."""
        dual = dual_in(m, self.dual)
        means = (dual.mean_chosen, dual.mean_reached)
        return sum(float((mean * (1 - mean)).sum(dtype=float)) for mean in means)

    def suggestion(self, m: Market) -> Suggestion:
        """Each hospital's median cutoff."""
        counts = np.add.reduceat(self.shares(m) < 0.5, m.first_cutoff[:-1], dtype=np.int32)
        low, high, _ = self.limits[:, : m.hospitals]
        cutoffs, dual = indices(np.clip(counts, low, high)), dual_in(m, self.dual)
        loads = node_loads(m, np.bincount(m.hospital, dual.mean_chosen, m.hospitals))
        chosen = dual.mean_chosen.astype(float) if m.has_rules else np.zeros(0)
        return Suggestion(Outline(cutoffs, loads), dual.weight.astype(float), chosen)


def dual_in(m: Market, flat: Singles) -> Dual:
    """The parts of `Position.dual`, as views."""
    ends = accumulate(_dual_sizes(m), initial=0)
    return Dual(*(flat[start:end] for start, end in pairwise(ends)))


def _dual_sizes(m: Market) -> list[int]:
    pairs, cutoffs = len(m.resident), int(m.first_cutoff[-1])
    prices = [m.residents, pairs, m.measures, row_prices(m), m.groups]
    vacancies = [pairs * m.any_guarded, m.hospitals * m.any_guarded]
    return [*prices, pairs, pairs, cutoffs, m.measures, len(m.rules.held_pair), *vacancies]


def first_position(m: Market, cutoffs: Indices) -> Position:
    """Zero prices, on lists a little deeper than the cutoffs of a decent matching."""
    flat = np.zeros(sum(_dual_sizes(m)), np.float32)
    dual = dual_in(m, flat)
    dual.weight[m.caps == 0] = PRICE_LIMIT
    dual.weight[m.minimise] = 1
    depth = cutoffs + cutoffs // _SPARE_DEPTH + _SPARE_DEPTH
    low, high = whole_window(m)
    return Position(flat, indices([low, high, np.pad(depth, (0, len(low) - m.hospitals))]))


def zero_prices(m: Market) -> Prices:
    """Their bound is 0 or more."""
    sizes = (
        m.residents,
        len(m.resident),
        m.measures,
        row_prices(m),
        m.groups,
        m.grades,
        m.hospitals,
    )
    prices = Prices(*map(int64s, sizes))
    prices.weight[m.minimise] = SCALE
    return prices


def _rows_of(size: int) -> Singles:
    """Zeros, placed so that no vector straddles two cache lines."""
    array = np.zeros(size + WIDTH, np.float32)
    return array[-array.ctypes.data // array.itemsize % WIDTH :][:size]


def _bundles(lengths: Indices) -> tuple[Bundles, int]:
    """With the most slots that they can need."""
    members, bundles = len(lengths), -(-len(lengths) // WIDTH)
    arrays = map(int32s, (members, members, bundles + 1, lengths.max(initial=0) + 1))
    return Bundles(members, bundles, *arrays), WIDTH * int(np.sort(lengths)[::-WIDTH].sum())


def _arrays(size: int, names: str) -> dict[str, Any]:
    return {name: _rows_of(size) for name in names.split()}


def _own_choice(m: Market, bundles: Bundles, slots: int) -> dict[str, Any]:
    """The fields of the hospitals' rows that the choice among vacant sets cannot share."""
    by_lane = "least most empty_barrier free_barrier free_cutoff free_least free_most"
    return {
        **_arrays(slots + 1, "barrier toll chosen mean_reached"),
        **_arrays(WIDTH * bundles.bundles, f"{by_lane} cutoff least_cost"),
        **{name: int32s(bundles.bundles) for name in ("quota", "widest_tie", "pairs")},
    }


def _layout(m: Market, depth: Indices) -> Layout:
    bundles, spare = _bundles(indices(np.bincount(m.hospital, minlength=m.hospitals)))
    column = WIDTH * int(m.upper[: m.hospitals].max(initial=0))
    hospitals = HospitalRows(
        bundles,
        whole_window(m),
        **_own_choice(m, bundles, spare),
        **_arrays(spare + 1, "admitted_by surcharge cost mean_chosen"),
        **_arrays(WIDTH * bundles.bundles, "entry share load"),
        **_arrays(column, "cheapest cheapest_with_tie"),
    )
    bundles, slots = _bundles(np.diff(m.first_pair))
    residents = ResidentRows(
        bundles,
        int32s(slots),
        int32s(slots),
        **_arrays(slots, "ends_level centre_toll excused toll vacancy_toll cost"),
        **_arrays(slots, "mean_chosen mean_reached"),
        **_arrays(WIDTH * bundles.bundles, "demand centre_seat least_seat shortfall"),
    )
    residents.demand[: m.residents] = 1
    return Layout(
        hospitals,
        residents,
        depth,
        _rows_of(m.first_cutoff[-1] + WIDTH),
        slot_of=int32s(len(m.resident)),
        resident_slot_of=int32s(len(m.resident)),
        has_set=int32s(m.hospitals),
        spare_slot=spare,
    )


def _with_own(m: Market, names: str) -> Market:
    copies: dict[str, Any] = {name: getattr(m, name).copy() for name in names.split()}
    return m._replace(**copies)


def _vacancies(m: Market, layout: Layout, choices: Choices) -> Vacancies:
    """With no guarded hospital it is not used, and needs no arrays of its own."""
    bundles, slots, vacant = layout.hospitals.bundles, layout.spare_slot * m.any_guarded, m
    if m.any_guarded:
        vacant = _with_own(m, "upper may_be_empty")._replace(any_seats_block=False)
        rows = layout.hospitals._replace(**_own_choice(m, bundles, slots))
        layout = layout._replace(hospitals=rows, has_set=int32s(m.hospitals))
        choices = choices._replace(
            cutoff=choices.cutoff.copy(), cutoff_cost=choices.cutoff_cost.copy()
        )
    return Vacancies(
        m,
        vacant,
        layout,
        choices,
        is_unguarded=int32s(m.hospitals),
        is_exposed=int32s(len(m.exposures.held)),
        **_arrays(WIDTH * bundles.bundles, "unguarded mean_vacant"),
        vacancy_toll=_rows_of(slots + 1),
        tolls=int64s(len(m.resident) * m.any_guarded),
        paid=int64s(len(m.resident) * m.any_guarded),
    )


def _tables(m: Market) -> Tables:
    width, longest = m.rules.width, int(np.bincount(m.hospital).max(initial=0)) * m.has_rules
    cost, shares = int64s((longest + 2) * width), int(np.diff(m.rules.first_share).max(initial=0))
    cost[:width] = VACANT * np.arange(width)
    return Tables(cost, *map(int32s, [longest + 2] * 3 + [shares] * 3))


def climber_at(m: Market, position: Position, tuning: AscentTuning) -> Climber:
    """It works on the position itself, not on a copy."""
    pairs = len(m.resident)
    prices, columns = m.residents + pairs + m.measures + row_prices(m), pairs + m.hospitals
    trial_sizes = (
        m.measures,
        m.grades,
        m.grades,
        *[columns * m.has_rules] * 5,
        row_prices(m),
        m.rules.rows,
    )
    layout = _layout(m, position.limits[2])
    choices = Choices(
        cost=int64s(columns),
        chosen=int32s(pairs),
        cutoff=int32s(m.hospitals),
        cutoff_cost=int64s(int(m.first_cutoff[-1])),
        heap=int64s(m.residents + 2),
        tie_heap=int64s(m.residents + 2),
        tables=_tables(m),
    )
    return Climber(
        market=_with_own(m, "lower upper least_at_cutoff may_be_empty"),
        window=position.window,
        dual=dual_in(m, position.dual),
        trial=Trial._make([*map(np.zeros, trial_sizes), tuning]),
        prices=zero_prices(m),
        best=zero_prices(m),
        choices=choices,
        layout=layout,
        vacancies=_vacancies(m, layout, choices),
        tuning=tuning,
        counters=int64s(CLIMB_COUNTERS),
        terms=int64s(m.hospitals + m.groups + 1),
        stale=np.zeros(m.hospitals),
        decay=np.zeros(m.hospitals),
        centre=position.dual,
        milestone=np.zeros(prices, np.float32),
        drift=np.zeros(prices, np.float32),
    )
