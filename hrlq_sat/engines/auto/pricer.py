"""The buffers and the calls that raise one price bound."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from hrlq_sat.engines.auto.kernels import ascent, pricing
from hrlq_sat.engines.auto.kernels.arrays import Floats, Indices, Market, Window
from hrlq_sat.engines.auto.kernels.ascent import Dual
from hrlq_sat.engines.auto.market import indices
from hrlq_sat.engines.auto.native import call


class Pace(NamedTuple):
    """The ascent's step sizes; `ascent.move_prices` says what each does."""

    reach: float
    memory: float
    pull: float

    def towards(self, other: "Pace", share: float) -> "Pace":
        return Pace(*(a ** (1 - share) * b**share for a, b in zip(self, other, strict=True)))


def first_dual(m: Market, cutoffs: Indices) -> Dual:
    """Zero prices, on lists a little deeper than the cutoffs of a feasible matching."""
    pairs, weight = len(m.resident), np.zeros(3)
    weight[m.minimise] = 1
    return Dual(
        seat=np.zeros(m.residents),
        toll=np.zeros(pairs),
        weight=weight,
        seat_slope=np.zeros(m.residents),
        toll_slope=np.zeros(pairs),
        rank_slope=np.zeros(1),
        depth=indices(cutoffs + cutoffs // 4 + 4),
    )


class Pricer:
    """One thread's workspace."""

    def __init__(self, m: Market) -> None:
        self.market, self._steps = m, 0
        pairs, cutoffs = len(m.resident), int(m.first_cutoff[-1])
        self.prices = pricing.Prices(
            np.zeros(m.residents, np.int64), np.zeros(pairs, np.int64), np.zeros(3, np.int64)
        )
        self.choices = pricing.Choices(
            cost=np.zeros(pairs, np.int64),
            chosen=np.zeros(pairs, np.int32),
            cutoff=np.zeros(m.hospitals, np.int32),
            cutoff_cost=np.zeros(cutoffs, np.int64),
            cutoff_visits=np.zeros(cutoffs),
            heap=np.zeros(m.residents + 2, np.int64),
            tie_heap=np.zeros(m.residents + 2, np.int64),
            trial=np.zeros(pairs),
        )
        self._short = deepcopy(m)
        self._high = np.zeros(m.hospitals, np.int32)
        self._renumbered = np.zeros(pairs, np.int32)

    def ascend(self, window: Window, dual: Dual, steps: int, pace: Pace) -> int:
        """The bound after the steps, in units of `pricing.SCALE`."""
        self._steps = steps
        scratch = (self._short, Window(window.low, self._high), self._renumbered)
        return call(
            ascent.ascend,
            self.market,
            window,
            dual,
            self.prices,
            self.choices,
            *scratch,
            steps,
            *pace,
        )

    @property
    def last_work(self) -> int:
        """The cost of the last ascent, in the search's units of work."""
        return 3 * self._steps * (int(self._short.first_pair[-1]) + self.market.residents) + 20_000

    def narrow(self, window: Window, slack: int) -> None:
        call(pricing.narrow, self.market, window, self.choices, slack)

    def forget_visits(self) -> None:
        self.choices.cutoff_visits[:] = 0

    def cutoff_shares(self) -> Floats:
        """For each cutoff, the share of the steps in which its hospital chose it or a lower one."""
        first = self.market.first_cutoff
        running = np.concatenate(([0], np.cumsum(self.choices.cutoff_visits)))
        before, sizes = running[first], np.diff(first)
        steps = max(1.0, before[1] if len(before) > 1 else 0)
        return np.asarray((running[1:] - np.repeat(before[:-1], sizes)) / steps)


def cutoffs_at(m: Market, shares: Floats, quantile: float | Floats) -> Indices:
    below = shares < np.repeat(np.broadcast_to(quantile, m.hospitals), np.diff(m.first_cutoff))
    counts = np.add.reduceat(below, m.first_cutoff[:-1], dtype=np.int32)
    return indices(np.minimum(counts, m.levels + m.free_seats_block))
