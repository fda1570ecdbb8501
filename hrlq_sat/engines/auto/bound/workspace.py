"""The arrays that one thread's climbs work in."""

from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from hrlq_sat.engines.auto.arrays import (
    ENVY,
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
from hrlq_sat.engines.auto.bound.whole_kernels import VACANT, Tables
from hrlq_sat.engines.auto.market import node_loads, whole_window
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
        for prices in (dual.seat, dual.toll, dual.row, dual.group):
            prices *= weight / self.envy_weight(m)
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

    def unrest(self, m: Market) -> float:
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
    return [*prices, pairs, pairs, cutoffs, m.measures, len(m.rules.held_pair)]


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


def _fields(record: Any, first: str, last: str, size: int) -> dict[str, Any]:
    """An array for each of the record's fields from `first` to `last`."""
    names = record._fields
    return {name: _rows_of(size) for name in names[names.index(first) : names.index(last) + 1]}


def _layout(m: Market, depth: Indices) -> Layout:
    bundles, spare = _bundles(indices(np.bincount(m.hospital, minlength=m.hospitals)))
    column = WIDTH * int(m.upper[: m.hospitals].max(initial=0))
    hospitals = HospitalRows(
        bundles,
        whole_window(m),
        **_fields(HospitalRows, "admitted_by", "mean_reached", spare + 1),
        **_fields(HospitalRows, "least", "load", WIDTH * bundles.bundles),
        quota=int32s(bundles.bundles),
        widest_tie=int32s(bundles.bundles),
        pairs=int32s(bundles.bundles),
        **_fields(HospitalRows, "cheapest", "cheapest_with_tie", column),
    )
    bundles, slots = _bundles(np.diff(m.first_pair))
    residents = ResidentRows(
        bundles,
        int32s(slots),
        int32s(slots),
        **_fields(ResidentRows, "ends_level", "mean_reached", slots),
        **_fields(ResidentRows, "demand", "shortfall", WIDTH * bundles.bundles),
    )
    residents.demand[: m.residents] = 1
    return Layout(
        hospitals,
        residents,
        depth,
        _rows_of(m.first_cutoff[-1] + WIDTH),
        int32s(len(m.resident)),
        spare,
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
    return Climber(
        market=m,
        window=position.window,
        dual=dual_in(m, position.dual),
        trial=Trial._make([*map(np.zeros, trial_sizes), tuning]),
        prices=zero_prices(m),
        best=zero_prices(m),
        choices=Choices(
            cost=int64s(columns),
            chosen=int32s(pairs),
            cutoff=int32s(m.hospitals),
            cutoff_cost=int64s(int(m.first_cutoff[-1])),
            heap=int64s(m.residents + 2),
            tie_heap=int64s(m.residents + 2),
            tables=_tables(m),
        ),
        layout=_layout(m, position.limits[2]),
        tuning=tuning,
        counters=int64s(CLIMB_COUNTERS),
        stale=np.zeros(m.hospitals),
        decay=np.zeros(m.hospitals),
        centre=position.dual,
        milestone=np.zeros(prices, np.float32),
        drift=np.zeros(prices, np.float32),
    )
