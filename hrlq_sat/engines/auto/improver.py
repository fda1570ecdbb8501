"""Lower the upper bound: anneal one matching, and try the cutoffs that the prices suggest."""

from collections.abc import Callable
from functools import partial

from hrlq_sat.engines.auto.kernels.arrays import Indices, Market
from hrlq_sat.engines.auto.repair import Repair

_COLD, _HOT = 0.01, 0.3
_FIRST_CYCLE_PER_PAIR = 10_000


class Improver:
    def __init__(self, m: Market, seed: int) -> None:
        self.main, self._trial = self.repairs = Repair(m, 2 * seed), Repair(m, 2 * seed + 1)
        self._cycle = self._first_cycle = _FIRST_CYCLE_PER_PAIR * (len(m.resident) + 1)
        self._spent = 0

    def job(self, suggestions: list[Indices], lower_bound: int, work: int) -> Callable[[], None]:
        """A round's work. It takes the newest suggestion, once the last one is repaired."""
        cutoffs = None
        if suggestions and not self._trial.settling:
            cutoffs = suggestions.pop()
            del suggestions[:-2]
        return partial(self._work, cutoffs, lower_bound, work)

    def _work(self, cutoffs: Indices | None, lower_bound: int, work: int) -> None:
        trial, before = self._trial, self._trial.work
        if cutoffs is not None:
            trial.take_cutoffs(cutoffs)
        if trial.settling and trial.settle(work):
            trial.anneal(work // 4, 0, lower_bound)
            if trial.cost <= self.main.cost:
                self.main, self._trial = trial, self.main
        if (left := work - (trial.work - before)) > 0:
            self.main.anneal(left, self._uphill(left), lower_bound)

    def _uphill(self, work: int) -> float:
        """The first cycle is cold. Each later one is twice as long, and cools from hot."""
        self._spent += work
        if self._spent >= self._cycle:
            self._spent, self._cycle = 0, 2 * self._cycle
        if self._cycle == self._first_cycle:
            return _COLD
        return max(_COLD, _HOT * (1 - 1.3 * self._spent / self._cycle))
