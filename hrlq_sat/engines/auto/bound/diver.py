"""From a fractional choice of cutoffs to a whole one: the ascent, under a bias that grows.

Each hospital pays for straying from its own average, so all harden together, and the prices keep
their choices consistent meanwhile. A dive starts from a case of the tree, or from the root with
some cutoffs fixed as in the best matching, which searches a large neighbourhood of that.
"""

import random

import numpy as np

from hrlq_sat.engines.auto.arrays import INFINITY, Indices, Market, Suggestion
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.workspace import Position, dual_in
from hrlq_sat.engines.auto.tuning import Tuning


class Diver:
    def __init__(self, m: Market, tuning: Tuning, seed: int) -> None:
        self._market, self._tuning, self._ascent = m, tuning.dive, tuning.ascent
        self._random = random.Random(seed)
        self._pricer: Pricer | None = None
        self._root: Position | None = None
        self._waiting: Position | None = None
        self._blocks_left, self._weight, self._boost = 0, 1.0, 1.0
        self._blocks, self._noise = 0, np.zeros(0)
        self._is_ready = self._stopping = False

    @property
    def work(self) -> int:
        return self._pricer.work if self._pricer else 0

    def offer(self, position: Position, root: Position) -> None:
        self._waiting, self._root = position, root

    def is_due(self, other_work: int, stall: float) -> bool:
        """Whether a new dive should begin, given the rest of the search's work."""
        t = self._tuning
        if self._root is None:
            return False
        share = t.work_share * min(1 + stall / t.doubling_stall, t.most_shares)
        return not self._blocks_left and self.work < share * (self.work + other_work)

    def begin(self, best: Indices | None) -> None:
        """Between rounds. `best` has the cutoffs of the best matching."""
        t, m = self._tuning, self._market
        start, is_case = self._waiting, True
        stays_near = not start or (self.work and self._random.random() < t.near_share)
        if stays_near and self._root and best is not None:
            start, is_case = self._near(self._root, best), False
        else:
            self._waiting = None
        if start:
            self._pricer = self._pricer or Pricer(m, self._ascent)
            self._blocks = min(2 * self._blocks or t.first_blocks, t.most_blocks)
            self._blocks_left, self._weight = self._blocks, start.envy_weight(m)
            noise = max(1.0, start.variance(m) / (m.residents + 1))
            self._boost = self._weight**t.weight_power / noise**t.variance_power
            self._pricer.begin(start, t.opening, self._boost, 0)
            self._is_ready = is_case
            if m.has_rules:
                noise_source = np.random.default_rng(self._random.getrandbits(32))
                self._noise = t.pair_noise * noise_source.random(len(m.resident))

    def _near(self, root: Position, best: Indices) -> Position:
        share = self._random.uniform(*self._tuning.fixed_share)
        fixed = np.array([self._random.random() < share for _ in range(len(best))], bool)
        near = root.with_own_limits()
        near.limits[:2, np.flatnonzero(fixed)] = best[fixed]
        return near

    def advance(self, work: int) -> list[Suggestion]:
        """The dive's result, once it has one."""
        t, end = self._tuning, self.work + work
        while self._pricer and self._blocks_left and self.work < end and not self._stopping:
            if not self._is_ready:
                self._is_ready = self._pricer.climb(INFINITY - 1, end - self.work)
                continue
            self._blocks_left -= 1
            left = self._blocks_left / self._blocks
            bias = t.last_bias * (t.first_bias / t.last_bias) ** left
            if self._market.has_rules:
                pair_bias = t.last_pair_bias * (t.first_pair_bias / t.last_pair_bias) ** left
                chosen = dual_in(self._market, self._pricer.position.dual).mean_chosen
                self._pricer.pair_bias[:] = pair_bias * (self._noise - chosen)
            self._pricer.harden(t.pace, self._boost, bias * self._weight)
            if not self._blocks_left:
                return [self._pricer.position.suggestion(self._market)]
        return []

    def stop(self) -> None:
        """Make a running dive return soon. Safe from another thread."""
        self._stopping = True
        if self._pricer:
            self._pricer.stop()
