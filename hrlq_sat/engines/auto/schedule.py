"""Keep two cores busy on both bounds, reproducibly.

Work is dealt in rounds and measured in steps, never in seconds, and the lanes exchange what they
found only between rounds. So the course of a run depends on its seed alone.
"""

import math
from collections.abc import Iterator
from functools import partial

from hrlq_sat.algorithms.filling import fill
from hrlq_sat.engines.auto.bound.bounding import Bounding
from hrlq_sat.engines.auto.bound.diver import Diver
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.root import Root
from hrlq_sat.engines.auto.bound.tree import price_evidence
from hrlq_sat.engines.auto.bound.workspace import Position, first_position
from hrlq_sat.engines.auto.improvers import improver_for
from hrlq_sat.engines.auto.lanes import LANES, Lanes
from hrlq_sat.engines.auto.market import NamedMarket, suggestion_of
from hrlq_sat.engines.auto.sat_lane import SatLane
from hrlq_sat.engines.auto.start import those_that_qualify
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.engines.contract import NO_MATCHING, Finding, Task
from hrlq_sat.model.instance import Matching


class Schedule(Lanes):
    """Improves both bounds until they meet. Leaving it stops every thread and process."""

    def __init__(self, task: Task, lower_bound: int, tuning: Tuning) -> None:
        super().__init__(task.deadline, self._stop)
        self.task, self.tuning = task, tuning
        self.named = NamedMarket(task.instance, task.goal, task.memory.get("market"))
        task.memory["market"] = self.named
        self.lower_bound = lower_bound
        self.value = NO_MATCHING if task.start_value is None else task.start_value
        self.improver = improver_for(self.named, tuning, task.seed)
        self.diver = Diver(self.named.market, tuning, task.seed)
        self.bounding: Bounding | None = None
        self._prices_suffice = self.named.search_is_exact
        self.sat = SatLane(task, self.tuning.sat, self)
        self._rounds = self._improved_in = 0
        self._search_due = 0.0
        self._price_bounds: list[float] = [0.0]

    @property
    def target(self) -> int:
        """The value that a matching must be below to be of any use."""
        enough = self.task.enough
        return self.value if enough is None else min(self.value, enough + 1)

    @property
    def _is_settled(self) -> bool:
        value = None if self.value == NO_MATCHING else self.value
        return self.task.settled_by(value, self.lower_bound)

    @property
    def work(self) -> int:
        return self.improver.work + self.diver.work + (self.bounding.work if self.bounding else 0)

    def findings(self, starts: list[Matching]) -> Iterator[Finding]:
        """`starts` are matchings whose cutoffs are worth a try. The last is within the quotas."""
        named, t = self.named, self.tuning.schedule
        m = named.market
        places = [named.places(matching) for matching in starts]
        opening = max(t.most_work, t.opening_per_pair * len(m.resident))
        self.run([partial(self.improver.begin, places, opening)])
        yield from self._better_matching()
        if self.value == NO_MATCHING:
            yield from map(self._noted, those_that_qualify(self.task, starts[-1:]))
        position = first_position(m, self.improver.likely_cutoffs())
        self.bounding = Bounding(m, position, self.tuning, self.task.certify)
        yield from self._better_bound(self.bounding)
        work = t.first_work
        while not self._is_settled:
            yield from self._round(self.bounding, work)
            yield Finding()  # The driver may want to pause here.
            # The ascent cannot pause inside a block, so the other lane gets as much.
            work = max(min(t.most_work, int(work * t.growth)), self.bounding.block_work)

    def _round(self, bounding: Bounding, work: int) -> Iterator[Finding]:
        before, base = self.value, self.named.base
        self._rounds += 1
        lanes = LANES - self.sat.busy
        jobs = bounding.jobs(lanes - self._should_search(lanes), self.target - base, work)
        if len(jobs) < lanes:
            jobs.append(partial(self._search, work))
        self.run(jobs)
        self._hand_over(bounding.collect(), bounding.root)
        yield from self._better_matching()
        yield from self._better_bound(bounding)
        self._price_bounds.append(base + bounding.exact_bound / SCALE)
        if bounding.root.epochs > 1:
            self.sat.is_urgent = bounding.is_stuck or not self._prices_suffice
            yield from self._consult_sat(work)
        if self.value < before:
            self._improved_in = self._rounds

    def _hand_over(self, positions: list[Position], root: Root) -> None:
        """Pass on what the newest climbs suggest. The first epoch is too rough for a dive."""
        newest = positions[-self.tuning.annealing.suggestions_kept :]
        self.improver.suggest([position.suggestion(self.named.market) for position in newest])
        if newest and root.epochs > 1:
            self.diver.offer(newest[-1], root.position)
        if self.diver.is_due(self.improver.work, self._stall):
            self.diver.begin(self.improver.best_cutoffs())

    def _search(self, work: int) -> None:
        end = self.diver.work + work
        self.improver.suggest(self.diver.advance(work))
        if self.diver.work < end:
            self.improver.improve(self.lower_bound - self.named.base, end - self.diver.work)

    def _should_search(self, lanes: int) -> bool:
        """Whether a lane looks for matchings this round, even if the tree has work for it."""
        t = self.tuning.schedule
        hope = self._improved_in / self._rounds + self._stall / t.always_search_stall
        self._search_due += min(max(hope, t.least_search_share), lanes / LANES)
        is_due = self._search_due >= 1
        self._search_due -= is_due
        return is_due

    def _better_matching(self) -> Iterator[Finding]:
        named = self.named
        for search in self.improver.searches:
            if (best := search.take_best()) is None:
                continue
            places, value = best
            if named.base + value >= self.value:
                continue
            matching = named.matching(places)
            if named.search_is_exact:
                yield self._noted(Finding(matching, named.base + value))
            else:
                search.forget_best()
                filled = fill(named.instance, matching, named.goal.objective)
                yield from map(self._noted, those_that_qualify(self.task, [matching, filled]))

    def _better_bound(self, bounding: Bounding) -> Iterator[Finding]:
        base, proof = self.named.base, bounding.proof
        bound = base + bounding.lower_bound(self.target - base)
        # Only SAT has the evidence that there is no matching at all.
        if self.lower_bound < bound and self.target < NO_MATCHING:
            evidence = partial(price_evidence, self.named, proof) if proof else None
            yield self._noted(Finding(lower_bound=bound, evidence=evidence))

    def _consult_sat(self, work: int) -> Iterator[Finding]:
        if finding := self.sat.advance(
            work, self.lower_bound, self.target, self._stall >= self.tuning.sat.least_stall
        ):
            if finding.matching is not None:
                places = self.named.places(finding.matching)
                self.improver.suggest([suggestion_of(self.named.market, places)])
            yield self._noted(finding)

    @property
    def _stall(self) -> float:
        """The gap, as a multiple of what prices gained in the second half of the run."""
        history = self._price_bounds
        gain, gap = history[-1] - history[len(history) // 2], self.target - 1 - history[-1]
        return gap / gain if gain > 0 else math.inf

    def _noted(self, finding: Finding) -> Finding:
        self.lower_bound = max(self.lower_bound, finding.lower_bound)
        if finding.value is not None:
            self.value = min(self.value, finding.value)
        return finding

    def _stop(self) -> None:
        self.improver.stop()
        self.diver.stop()
        if self.bounding:
            self.bounding.stop()
