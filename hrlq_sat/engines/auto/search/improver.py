"""Lower the upper bound: anneal one matching, and try the cutoffs that the prices suggest."""

import numpy as np

from hrlq_sat.engines.auto.arrays import INFINITY, Indices, Market, Outline, Suggestion
from hrlq_sat.engines.auto.market import cutoffs_of, outline_of
from hrlq_sat.engines.auto.search.repair import Repair
from hrlq_sat.engines.auto.tuning import Tuning


class Improver:
    def __init__(self, m: Market, tuning: Tuning, seed: int) -> None:
        self.market, self._tuning, self._penalty = m, tuning.annealing, tuning.penalty
        self.searches = [Repair(m, tuning, 3 * seed + i) for i in range(3)]
        self.main, self._trial, self._elite = self.searches
        self._starts: list[Outline] = []
        """To try in turn, until the main flow is a matching."""
        self._first_cutoffs = m.levels
        self._size = len(m.resident) + 1
        self._cycle = self._first_cycle = self._tuning.first_cycle_per_pair * self._size
        self._spent = 0
        self._penalties = np.full(m.measures, tuning.penalty.first)
        self._suggestions: list[Suggestion] = []
        self._tried: set[bytes] = set()
        self._equal: tuple[int, Indices] | None = None

    @property
    def work(self) -> int:
        return sum(repair.work for repair in self.searches)

    @property
    def best(self) -> Repair:
        return min(self.searches, key=lambda repair: repair.best_value)

    def best_cutoffs(self) -> Indices | None:
        """Of the best matching: the newest suggestion's, if that did as well, for variety."""
        best = self.best
        if self._equal is not None and self._equal[0] <= best.best_value:
            return self._equal[1]
        return cutoffs_of(self.market, best.flow.best_place) if best.best_value < INFINITY else None

    def stop(self) -> None:
        """Make a running job return soon. Safe from another thread."""
        for repair in self.searches:
            repair.stop()

    def suggest(self, suggestions: list[Suggestion]) -> None:
        """Between rounds. The newest are tried first."""
        self._suggestions += [s for s in suggestions if _key(s.outline) not in self._tried]
        del self._suggestions[: -self._tuning.suggestions_kept]

    def begin(self, starts: list[Indices], work: int) -> None:
        self._starts = [outline_of(self.market, places) for places in starts]
        self._first_cutoffs = self._starts[0].cutoffs
        self._settle(work)

    def likely_cutoffs(self) -> Indices:
        return self.main.cutoffs if self.main.balanced else self._first_cutoffs

    def _settle(self, work: int) -> None:
        main, end = self.main, self.work + work
        while not main.balanced and (main.settling or self._starts) and self._may_go_on(end, -1):
            if not main.settling:
                main.take(self._starts.pop(0))
            if not main.settle(end - self.work) and main.settling:
                return

    def improve(self, lower_bound: int, work: int) -> None:
        t, end = self._tuning, self.work + work
        self._settle(work)
        trials_end = end - int(work * t.annealing_share)
        while (self._suggestions or self._trial.settling) and self._may_go_on(
            trials_end, lower_bound
        ):
            self._try_suggestion(lower_bound, end - self.work)
        if self.main.penalised.any() and self._may_go_on(end, lower_bound):
            self._intensify(lower_bound, int((end - self.work) * self._penalty.strict_share))
        while self.main.balanced and self._may_go_on(end, lower_bound):
            left = end - self.work
            self._anneal(lower_bound, min(left, self._spell) if self.main.penalised.any() else left)

    @property
    def _spell(self) -> int:
        return self._tuning.spell_per_pair * self._size

    def _may_go_on(self, end: int, lower_bound: int) -> bool:
        return self.work < end and not any(repair.is_done(lower_bound) for repair in self.searches)

    def _try_suggestion(self, lower_bound: int, work: int) -> None:
        t, trial = self._penalty, self._trial
        if not trial.settling:
            outline, weights, _ = self._suggestions.pop()
            self._tried.add(_key(outline))
            penalties = self._penalties.copy()
            penalties[: len(weights)] = t.suggestion_factor * weights + t.least
            trial.weigh(penalties)
            trial.take(outline)
        if not trial.settle(work):
            return
        for _ in range(t.suggestion_spells):
            trial.anneal(min(work, self._spell), 0, lower_bound)
            if not trial.broken_caps.any():
                break
            trial.reweigh(trial.penalties * np.where(trial.broken_caps, t.suggestion_rise, 1))
        value = int(trial.flow.total[self.market.minimise])
        if value <= self.best.best_value and not trial.broken_caps.any():
            self._equal = value, trial.cutoffs
        if not self.main.balanced or self._score(trial) <= self._score(self.main):
            self.main, self._trial = trial, self.main

    def _intensify(self, lower_bound: int, work: int) -> None:
        """Search around the best matching so far, without ever breaking a cap."""
        elite, best = self._elite, self.best
        if best.best_value < elite.best_value:
            elite.weigh(np.full(self.market.measures, self._penalty.strict))
            elite.adopt(outline_of(self.market, best.flow.best_place))
        if elite.balanced:
            elite.anneal(work, self._uphill(0), lower_bound)

    def _anneal(self, lower_bound: int, work: int) -> None:
        """The penalties keep the search at the edge of the caps, where the best matchings are."""
        t, main = self._penalty, self.main
        main.reweigh(self._penalties)
        main.anneal(work, self._uphill(work), lower_bound)
        factor = np.where(main.broken_caps, t.rise, 1 / t.fall)
        self._penalties = np.clip(self._penalties * factor, t.least, t.most)

    def _score(self, repair: Repair) -> float:
        m, totals = self.market, repair.flow.total
        return float(totals[m.minimise] + (self._penalties * totals)[repair.penalised].sum())

    def _uphill(self, work: int) -> float:
        t = self._tuning
        self._spent += work
        if self._spent >= self._cycle:
            self._spent, self._cycle = 0, 2 * self._cycle
        if self._cycle == self._first_cycle:
            return t.cold
        return max(t.cold, t.hot * (1 - self._spent / self._cycle))


def _key(outline: Outline) -> bytes:
    return outline.cutoffs.tobytes()
