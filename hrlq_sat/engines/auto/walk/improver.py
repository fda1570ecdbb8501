"""Lower the upper bound under rules: one long walk, and short ones from what the prices suggest."""

import numpy as np

from hrlq_sat.engines.auto.arrays import ENVY, INFINITY, Indices, Market, Suggestion
from hrlq_sat.engines.auto.market import cutoffs_of, suggestion_of
from hrlq_sat.engines.auto.tuning import WalkTuning
from hrlq_sat.engines.auto.walk.requirements import requirements_of
from hrlq_sat.engines.auto.walk.walk import Walk


def _fractionality(suggestion: Suggestion) -> float:
    return float((suggestion.chosen * (1 - suggestion.chosen)).sum())


class RuleImprover:
    def __init__(self, m: Market, tuning: WalkTuning, seed: int) -> None:
        self._market, self._tuning = m, tuning
        requirements = requirements_of(m)
        self.searches = [Walk(m, requirements, tuning, 2 * seed + i) for i in range(2)]
        self._main, self._trial = self.searches
        self._likelihood = np.zeros(len(m.resident))
        self._first_cutoffs = m.levels
        self._waiting: Suggestion | None = None
        self._suggestions = self._trial_left = self._trials_work = 0

    @property
    def work(self) -> int:
        return sum(walk.work for walk in self.searches)

    @property
    def best(self) -> Walk:
        return self._trial if self._trial.best_value < self._main.best_value else self._main

    def best_cutoffs(self) -> Indices | None:
        best = self.best
        return cutoffs_of(self._market, best.best_places()) if best.best_value < INFINITY else None

    def likely_cutoffs(self) -> Indices:
        return self._first_cutoffs

    def stop(self) -> None:
        """Make a running job return soon. Safe from another thread."""
        for walk in self.searches:
            walk.stop()

    def begin(self, starts: list[Indices], work: int) -> None:
        """Take the last start. A walk is little use until prices guide it, so no work is spent."""
        self._first_cutoffs = cutoffs_of(self._market, starts[0])
        self._main.favour(self._likelihood)
        self._start(self._main, suggestion_of(self._market, starts[-1]))

    def suggest(self, suggestions: list[Suggestion]) -> None:
        """All of them guide the walks, and the one nearest to a matching starts the next trial."""
        for suggestion in suggestions:
            self._suggestions += 1
            memory = max(self._tuning.appeal_rate, 1 / self._suggestions)
            self._likelihood += memory * (suggestion.chosen - self._likelihood)
            self._waiting = min(suggestion, self._waiting or suggestion, key=_fractionality)
        for walk in self.searches if suggestions else ():
            walk.favour(self._likelihood)

    def improve(self, lower_bound: int, work: int) -> None:
        t, trial = self._tuning, self._trial
        is_due = self._trial_left <= 0 and self._trials_work <= t.trial_share * self.work
        if self._waiting and is_due:
            self._start(trial, self._waiting)
            self._waiting, self._trial_left = None, t.trial_per_pair * len(self._likelihood)
        if self._trial_left <= 0:
            self._main.return_if_lost()
            self._main.advance(work, lower_bound)
            return
        trial.advance(min(work, self._trial_left), lower_bound)
        self._trials_work += min(work, self._trial_left)
        self._trial_left -= work
        if self._trial_left <= 0 and trial.best_value <= self._main.best_value:
            self._main, self._trial = trial, self._main

    def _start(self, walk: Walk, suggestion: Suggestion) -> None:
        weight = self._tuning.envy_weight
        # A cap of 0 has the greatest weight in the bound, which says nothing.
        if self._market.caps[ENVY] != 0 and len(suggestion.weights):
            weight = max(weight, float(suggestion.weights[ENVY]))
        walk.start(suggestion.chosen, weight)
