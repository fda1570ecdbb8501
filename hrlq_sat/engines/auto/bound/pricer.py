"""One thread's means of raising price bounds."""

from functools import cache

import numpy as np

from hrlq_sat.engines.auto.arrays import Floats, Market
from hrlq_sat.engines.auto.bound import climb_kernels as kernels
from hrlq_sat.engines.auto.bound.ascent_kernels import Dual
from hrlq_sat.engines.auto.bound.block_kernels import BEST, BLOCK_WORK, LAST_BOLD, STOP, WORK
from hrlq_sat.engines.auto.bound.pricing_kernels import Prices
from hrlq_sat.engines.auto.bound.workspace import Position, climber_at, first_position
from hrlq_sat.engines.auto.native import Caller
from hrlq_sat.engines.auto.tuning import AscentTuning, Climb, Pace


@cache
def _cooling(plan: Climb) -> Pace:
    ends = zip(plan.bold, plan.final, strict=True)
    return Pace(*((final / bold) ** (1 / plan.cooling_blocks) for bold, final in ends))


class Pricer:
    def __init__(self, m: Market, tuning: AscentTuning) -> None:
        self._call = Caller()
        self.market = m
        self.position = first_position(m, m.levels)
        self._climber = climber_at(m, self.position, tuning)

    def begin(self, position: Position, plan: Climb, boost: float, known: int) -> None:
        """`boost` multiplies the plan's reach. `known` is the bound that the position had."""
        np.copyto(self.position.dual, position.dual)
        np.copyto(self.position.limits, position.limits)
        self._plan = (plan, _cooling(plan), boost)
        self._call(kernels.begin, self._climber, known)

    def climb(self, enough: int, work: int) -> bool:
        """Whether the climb is over. It ends early with a bound above `enough`."""
        return self._call(kernels.climb, self._climber, *self._plan, enough, work)

    def narrow(self, enough: int) -> bool:
        """Whether any cutoff has been ruled out."""
        return self._call(kernels.narrow_window, self._climber, enough)

    def saved_position(self) -> Position:
        return Position(self.position.dual.copy(), self.position.limits.copy())

    def best_prices(self) -> Prices:
        return Prices(*(part.copy() for part in self._climber.best))

    @property
    def bound(self) -> int:
        """The best of this climb, in units of SCALE."""
        return int(self._climber.counters[BEST])

    @property
    def work(self) -> int:
        return int(self._climber.counters[WORK])

    @property
    def block_work(self) -> int:
        return int(self._climber.counters[BLOCK_WORK])

    @property
    def gain_by_cooling(self) -> int:
        return self.bound - int(self._climber.counters[LAST_BOLD])

    def stop(self) -> None:
        """Make a running kernel return soon. Safe from another thread."""
        self._climber.counters[STOP] = 1


def cutoff_shares(m: Market, dual: Dual) -> Floats:
    """For each cutoff, the share of the steps in which its hospital chose it or a lower one."""
    running = np.concatenate(([0], np.cumsum(dual.mean_cutoff, dtype=float)))
    before, sizes = running[m.first_cutoff], np.diff(m.first_cutoff)
    totals = np.maximum(np.diff(before), 1e-9)
    return np.asarray((running[1:] - np.repeat(before[:-1], sizes)) / np.repeat(totals, sizes))


def unrest(dual: Dual) -> float:
    """The variance of the hospitals' choices. The noise of a step grows with it."""
    return sum(
        float((mean * (1 - mean)).sum(dtype=float))
        for mean in (dual.mean_chosen, dual.mean_reached)
    )
