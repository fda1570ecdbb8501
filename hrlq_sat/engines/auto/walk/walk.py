"""One local search under rules, and its arrays."""

import numpy as np

from hrlq_sat.engines.auto.arrays import INFINITY, Floats, Indices, Market, indices, int32s, int64s
from hrlq_sat.engines.auto.native import Caller
from hrlq_sat.engines.auto.tuning import WalkTuning
from hrlq_sat.engines.auto.walk import chain_kernels as kernels
from hrlq_sat.engines.auto.walk.state_kernels import (
    BEST_VALUE,
    COUNTERS,
    LAST_FEASIBLE,
    MOST_SUSPECTS,
    MOVES,
    RANDOM,
    STOP,
    VALUE,
    WORK,
    Breaches,
    Requirements,
    State,
)


def _breaches(is_broken: Indices) -> Breaches:
    size, broken = len(is_broken), np.flatnonzero(is_broken)
    breaches = Breaches(
        np.ones(size), np.ones(size), int32s(size), int32s(size), np.array([len(broken)], np.int64)
    )
    breaches.broken[: len(broken)], breaches.position[broken] = broken, np.arange(len(broken))
    return breaches


def _nobody_placed(m: Market, q: Requirements) -> State:
    pairs = len(m.resident)
    running = np.append(0, np.cumsum(q.coefficient * (q.column >= pairs)))
    excess = np.diff(running[q.first_term]) - q.limit
    complaints = m.residents if m.per_resident else pairs
    state = State(
        place=indices(pairs + m.hospitals + np.arange(m.residents)),
        best_place=int32s(m.residents),
        excess=excess,
        rows=_breaches(indices(excess > 0)),
        complaints=_breaches(int32s(complaints)),
        grounds=int32s(complaints),
        defences=np.ones(pairs, np.int32),
        load=int32s(m.hospitals),
        worst=int32s(m.hospitals),
        reach_end=m.list_end[m.first_cutoff[:-1]],
        at_level=int32s(len(m.list_end)),
        suspects=int32s(MOST_SUSPECTS),
        relieved_in=int64s(q.rows),
        counters=int64s(COUNTERS),
    )
    state.counters[[VALUE, BEST_VALUE]] = q.cost[pairs:].sum(), INFINITY
    return state


class Walk:
    def __init__(self, m: Market, q: Requirements, tuning: WalkTuning, seed: int) -> None:
        self._market, self._requirements, self._tuning = m, q, tuning
        self._call, self.state = Caller(), _nobody_placed(m, q)
        self.state.counters[RANDOM] = seed % 2147483646 + 1
        scratch = (np.zeros(len(q.owner)), int32s(tuning.longest_chain), np.ones(1))
        self._walker = kernels.Walker(m, q, self.state, tuning, *scratch)
        self._taken, self._returns = INFINITY, 0

    @property
    def work(self) -> int:
        return int(self.state.counters[WORK])

    @property
    def best_value(self) -> int:
        return int(self.state.counters[BEST_VALUE])

    def best_places(self) -> Indices:
        """Each resident's pair, or -1."""
        best = self.state.best_place
        return indices(np.where(best < len(self._market.resident), best, -1))

    def take_best(self) -> tuple[Indices, int] | None:
        """The best places since the start that meet the caps, and their value, if they are new."""
        if self.best_value == self._taken:
            return None
        self._taken = self.best_value
        return self.best_places(), self._taken

    def forget_best(self) -> None:
        self._taken = self.state.counters[BEST_VALUE] = INFINITY

    def start(self, likelihood: Floats, envy_weight: float) -> None:
        """From each resident's likeliest place, with weights high enough to stay near."""
        q, t, state = self._requirements, self._tuning, self.state
        order = np.lexsort((self._by_column(likelihood), q.is_possible, q.owner))
        ends = np.searchsorted(q.owner[order], np.arange(len(state.place)), side="right")
        likeliest = order[ends - 1]
        places = indices(np.where(q.is_possible[likeliest], likeliest, state.place))
        self._walker.unit[0] = state.complaints.least_weight[:] = envy_weight
        state.rows.least_weight[:] = np.where(q.limit == 1, t.unit_row_weight, t.row_weight)
        state.rows.least_weight[:] *= envy_weight
        self.forget_best()
        self._returns = 0
        self._take(places)

    def return_if_lost(self) -> None:
        """After too long with no matching, go back to the best, with higher weights each time."""
        counters, t = self.state.counters, self._tuning
        chains = counters[MOVES] - counters[LAST_FEASIBLE]
        if self.best_value < INFINITY and chains > t.lost_per_resident * self._market.residents:
            self._returns = (self._returns + 1) % t.return_cycle
            self._take(self.state.best_place.copy())

    def _take(self, places: Indices) -> None:
        excess = self._tuning.first_excess * self._walker.unit[0] * 2**self._returns
        for breaches in (self.state.rows, self.state.complaints):
            breaches.weight[:] = breaches.least_weight + excess
        self._call(kernels.take_places, self._walker, places)

    def favour(self, likelihood: Floats) -> None:
        """Try each pair about as often as it is likely to be matched."""
        appeal = self._by_column(likelihood) + self._tuning.least_appeal
        self._walker.appeal[:] = appeal * self._requirements.is_possible

    def advance(self, work: int, lower_bound: int) -> None:
        self._call(kernels.walk, self._walker, work, lower_bound)

    def stop(self) -> None:
        """Make a running kernel return soon. Safe from another thread."""
        self.state.counters[STOP] = 1

    def _by_column(self, likelihood: Floats) -> Floats:
        m = self._market
        unplaced = 1 - np.bincount(m.resident, likelihood, m.residents)
        return np.clip(np.concatenate((likelihood, np.zeros(m.hospitals), unplaced)), 0, 1)
