"""One lane's search for matchings: dives, and a repair search or a walk from what they suggest."""

from hrlq_sat.engines.auto.bound.diver import Diver
from hrlq_sat.engines.auto.bound.root import Root
from hrlq_sat.engines.auto.bound.workspace import Position
from hrlq_sat.engines.auto.improvers import improver_for
from hrlq_sat.engines.auto.market import NamedMarket
from hrlq_sat.engines.auto.tuning import Tuning


class Searcher:
    def __init__(self, named: NamedMarket, tuning: Tuning, seed: int) -> None:
        self._market = named.market
        self.improver = improver_for(named, tuning, seed)
        self._diver = Diver(named.market, tuning, seed)

    @property
    def work(self) -> int:
        return self.improver.work + self._diver.work

    def take_in(self, positions: list[Position], root: Root, stall: float) -> None:
        """Between rounds, where some climbs have ended. The first epoch is too rough for a dive."""
        self.improver.suggest([position.suggestion(self._market) for position in positions])
        if positions and root.epochs > 1:
            self._diver.offer(positions[-1], root.position)
        if self._diver.is_due(self.improver.work, stall):
            self._diver.begin(self.improver.best_cutoffs())

    def advance(self, lower_bound: int, work: int) -> None:
        end = self._diver.work + work
        self.improver.suggest(self._diver.advance(work))
        if self._diver.work < end:
            self.improver.improve(lower_bound, end - self._diver.work)

    def stop(self) -> None:
        """Make a running job return soon. Safe from another thread."""
        self.improver.stop()
        self._diver.stop()
