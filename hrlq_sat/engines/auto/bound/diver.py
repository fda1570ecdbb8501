"""From a fractional choice of cutoffs to a whole one: the ascent, under a bias that grows.

Each hospital pays for straying from its own average, so all harden together, and the prices keep
their choices consistent meanwhile. On a large market that beats any local search.
"""

from hrlq_sat.engines.auto.arrays import Market, Suggestion
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.workspace import Position
from hrlq_sat.engines.auto.tuning import Tuning


class Diver:
    def __init__(self, m: Market, tuning: Tuning) -> None:
        self._market, self._tuning, self._ascent = m, tuning.dive, tuning.ascent
        self._pricer: Pricer | None = None
        self._waiting: Position | None = None
        self._blocks_left, self._weight = 0, 1.0
        self._stopping = False

    @property
    def work(self) -> int:
        return self._pricer.work if self._pricer else 0

    def prepare(self, newest: Position | None, other_work: int) -> None:
        """Between rounds. Begin a dive from the newest position yet, if it is the diver's turn."""
        self._waiting, share = newest or self._waiting, self._tuning.share
        if self._waiting and not self._blocks_left and self.work < share * (self.work + other_work):
            self._pricer = self._pricer or Pricer(self._market, self._ascent)
            self._pricer.go_to(self._waiting)
            self._weight = self._waiting.envy_weight(self._market)
            self._waiting, self._blocks_left = None, self._tuning.blocks

    def advance(self, work: int) -> list[Suggestion]:
        """The dive's result, once it has one."""
        t, end = self._tuning, self.work + work
        while self._pricer and self._blocks_left and self.work < end and not self._stopping:
            self._blocks_left -= 1
            bias = t.last_bias * (t.first_bias / t.last_bias) ** (self._blocks_left / t.blocks)
            self._pricer.harden(t.pace, self._weight**t.weight_power, bias * self._weight)
            if not self._blocks_left:
                return [self._pricer.position.suggestion(self._market)]
        return []

    def stop(self) -> None:
        """Make a running dive return soon. Safe from another thread."""
        self._stopping = True
        if self._pricer:
            self._pricer.stop()
