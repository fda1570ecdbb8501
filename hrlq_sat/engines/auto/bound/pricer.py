"""One thread's means of raising price bounds."""

from functools import cache

import numpy as np

from hrlq_sat.engines.auto.arrays import INFINITY, Ints, Market
from hrlq_sat.engines.auto.bound import climb_kernels as kernels
from hrlq_sat.engines.auto.bound.block_kernels import (
    BEST,
    BLOCK_WORK,
    BOLD_BLOCKS,
    COOL_BLOCKS,
    LAST_BOLD,
    STOP,
    WORK,
)
from hrlq_sat.engines.auto.bound.pricing_kernels import Prices
from hrlq_sat.engines.auto.bound.workspace import Position, climber_at, first_position
from hrlq_sat.engines.auto.market import places_left
from hrlq_sat.engines.auto.native import Caller
from hrlq_sat.engines.auto.tuning import AscentTuning, Climb, Pace

_COOL_PER_BOLD = 3


@cache
def _cooling(plan: Climb) -> Pace:
    ends = zip(plan.bold, plan.final, strict=True)
    return Pace(*((final / bold) ** (1 / plan.cooling_blocks) for bold, final in ends))


class Pricer:
    def __init__(self, m: Market, tuning: AscentTuning) -> None:
        self._call = Caller()
        self.market = m
        self.position = first_position(m, m.levels)
        if m.has_rules:
            m = m._replace(allowed=m.allowed.copy(), required=m.required.copy())
        self._climber = climber_at(m, self.position, tuning)
        self.pair_bias = self._climber.trial.bias[: len(m.resident)]
        """With rules, what a dive adds to each pair's cost."""

    def begin(self, position: Position, plan: Climb, boost: float, known: int) -> None:
        """`boost` multiplies the plan's step size. `known` is the bound that the position had."""
        self._plan = (plan, _cooling(plan), boost)
        self._move_to(position, known)

    def terms(self, position: Position, prices: Prices) -> Ints:
        """They sum to a bound on the position's window: see `Climber.terms`."""
        self._move_to(position, -INFINITY)
        for own, given in zip(self._climber.best, prices, strict=True):
            np.copyto(own, given)
        self._call(kernels.evaluate_best, self._climber)
        terms = self._climber.terms
        # A lesser term is a bound too, and these can be added without overflow.
        return np.minimum(terms, INFINITY // len(terms))

    def _move_to(self, position: Position, known: int) -> None:
        np.copyto(self.position.dual, position.dual)
        np.copyto(self.position.limits, position.limits)
        if self.market.has_rules:
            case = self._climber.market
            case.allowed[:], case.required[:] = places_left(self.market, position.window)
            self.pair_bias[:] = 0
        self._call(kernels.begin, self._climber, known)

    def harden(self, pace: Pace, boost: float, bias: float) -> None:
        """A block of a dive, from where the last climb or block ended."""
        self._call(kernels.harden, self._climber, pace, boost, bias)

    def climb(self, enough: int, work: int) -> bool:
        """Whether the climb is over. It ends early with a bound above `enough`."""
        return self._call(kernels.climb, self._climber, *self._plan, enough, work)

    @property
    def effort(self) -> int:
        """The blocks of the last climb, in bold ones."""
        counters = self._climber.counters
        return int(counters[BOLD_BLOCKS] + counters[COOL_BLOCKS] // _COOL_PER_BOLD)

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
    def noise(self) -> float:
        """What the last climb's bound lacks for its pace: see `Pace`."""
        bold, final = self._plan[0].bold, self._plan[0].final
        gain_by_cooling = self.bound - int(self._climber.counters[LAST_BOLD])
        return (
            gain_by_cooling
            * final.step_size
            * final.averaging_rate
            / (bold.step_size * bold.averaging_rate)
        )

    def stop(self) -> None:
        """Make a running kernel return soon. Safe from another thread."""
        self._climber.counters[STOP] = 1
