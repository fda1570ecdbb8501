"""The climbs before any split: ever longer epochs, until one gains too little of the gap."""

from collections.abc import Iterator

from hrlq_sat.engines.auto.bound.branching import Brancher
from hrlq_sat.engines.auto.bound.explorer import Exploration, Explorer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Subproblem
from hrlq_sat.engines.auto.bound.workspace import Position, dual_in
from hrlq_sat.engines.auto.tuning import RootTuning


class Root:
    def __init__(self, case: Subproblem, lane: Explorer, tuning: RootTuning) -> None:
        self._case, self._lane, self._tuning = case, lane, tuning
        self._market = lane.pricer.market
        self.epochs = 0

    def exploration(self, brancher: Brancher) -> Exploration:
        """It ends with the case ready to be split."""
        t, m, case = self._tuning, self._market, self._case
        yield from self._run_epochs()
        brancher.expect(self._weight)
        if case.position.variance(m) > t.settling_variance:
            # Gains are measured from here, so it needs the noise that the cases will have.
            yield from self._lane.settle(case)
        return [case]

    @property
    def position(self) -> Position:
        return self._case.position

    @property
    def _gap(self) -> float:
        return (self._lane.enough - self._case.bound) / SCALE

    @property
    def _weight(self) -> float:
        return self._case.position.envy_weight(self._market)

    @property
    def _boost(self) -> float:
        seats = dual_in(self._market, self._case.position.dual).seat
        size = float(abs(seats).sum(dtype=float)) / (len(seats) + 1)
        return float(max(1.0, size) ** self._tuning.seat_price_power)

    def _run_epochs(self) -> Iterator[None]:
        t, case, plan, shrinkage = self._tuning, self._case, 0, 1.0
        least, most = t.least_worthwhile_gain, t.ample_gain
        while self._gap >= 0:
            before = case.estimate
            yield from self._lane.climb(case, t.epochs[plan], shrinkage * self._boost)
            self.epochs += 1
            gain, noise = (case.estimate - before) / SCALE, self._lane.pricer.noise / SCALE
            worthwhile = min(max(t.worthwhile_share * self._gap, least), most * self._weight)
            if max(gain, noise) < worthwhile:
                return
            if gain < t.min_gain_to_noise * noise:
                shrinkage *= t.repeat_step
            else:
                plan = min(plan + 1, len(t.epochs) - 1)
            self._lane.positions.append(case.position)
