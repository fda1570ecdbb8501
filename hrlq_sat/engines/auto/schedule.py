"""Keep every lane busy on both bounds, reproducibly.

Work is dealt in rounds and measured in steps, never in seconds, and the lanes exchange what they
found only between rounds. So the course of a run depends on its seed and its number of lanes.
"""

import math
from collections.abc import Hashable, Iterator
from functools import partial

from hrlq_sat.algorithms.filling import fill
from hrlq_sat.engines.auto.arrays import Indices
from hrlq_sat.engines.auto.bound.bounding import Bounding
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.shared_tree import SharedTree
from hrlq_sat.engines.auto.bound.tree import price_evidence
from hrlq_sat.engines.auto.bound.workspace import Position, first_position
from hrlq_sat.engines.auto.lanes import Lanes
from hrlq_sat.engines.auto.market import NamedMarket, suggestion_of
from hrlq_sat.engines.auto.sat_lane import SatLane
from hrlq_sat.engines.auto.searcher import Searcher
from hrlq_sat.engines.auto.start import those_that_qualify
from hrlq_sat.engines.auto.tuning import Tuning
from hrlq_sat.engines.contract import NO_MATCHING, SHARED, Finding, Task
from hrlq_sat.model.instance import Matching

_SEED_SPACING = 1_000_003


class Schedule(Lanes):
    """Improves both bounds until they meet. Leaving it stops every thread and process."""

    def __init__(self, task: Task, lower_bound: int, tuning: Tuning) -> None:
        super().__init__(task.threads, task.deadline, self._stop)
        self._lanes = max(task.threads, 2)
        """One thread takes the jobs of two lanes in turn."""
        self.task, self.tuning = task, tuning
        self._trees: dict[Hashable, SharedTree] | None = task.memory.get(SHARED)
        earlier, shares = task.memory.get("market"), self._trees is not None
        self.named = NamedMarket(task.instance, task.goal, earlier, keeps_all=shares)
        task.memory["market"] = self.named
        self.lower_bound = lower_bound
        self.value = NO_MATCHING if task.start_value is None else task.start_value
        seeds = (task.seed + _SEED_SPACING * index for index in range(self._lanes - 1))
        self.searchers = [Searcher(self.named, tuning, seed) for seed in seeds]
        self.bounding: Bounding | None = None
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
        searching = sum(searcher.work for searcher in self.searchers)
        return searching + (self.bounding.work if self.bounding else 0)

    def findings(self, starts: list[Matching], most_work: float = math.inf) -> Iterator[Finding]:
        """`starts` are matchings whose cutoffs are worth a try. The last is within the quotas."""
        named, t = self.named, self.tuning.schedule
        m = named.market
        places = [named.places(matching) for matching in starts]
        opening = max(t.most_work, t.opening_per_pair * len(m.resident))
        self.run([partial(each.improver.begin, places, opening) for each in self.searchers])
        yield from self._better_matching()
        if self.value == NO_MATCHING:
            yield from map(self._noted, those_that_qualify(self.task, starts[-1:]))
        position = first_position(m, self.searchers[0].improver.likely_cutoffs())
        self.bounding = self._bounding_from(position)
        yield from self._better_bound(self.bounding)
        work = t.first_work
        while not self._is_settled and self.work < most_work:
            yield from self._round(self.bounding, work)
            yield Finding()  # The driver may want to pause here.
            # The ascent cannot pause inside a block, so the other lanes get as much.
            work = max(min(t.most_work, int(work * t.growth)), self.bounding.block_work)

    def _bounding_from(self, position: Position) -> Bounding:
        """A goal's first tree is the start for the searches under other quotas."""
        m, trees, key = self.named.market, self._trees, self.task.goal.key
        bounding = partial(Bounding, m, position, self.tuning, self.task.certify, self._lanes)
        if trees is None:
            return bounding()
        first = trees.get(key)
        sharing = bounding(shares=True, inherited=first if first and first.fits(m) else None)
        self.task.memory[key] = sharing.shared
        trees.setdefault(key, self.task.memory[key])
        return sharing

    def _round(self, bounding: Bounding, work: int) -> Iterator[Finding]:
        before, base = self.value, self.named.base
        self._rounds += 1
        free = self._lanes - self.sat.busy
        jobs = bounding.jobs(free - self._searching_lanes(free), self.target - base, work)
        searchers = self.searchers[: free - len(jobs)]
        self.run([*jobs, *(partial(s.advance, self.lower_bound - base, work) for s in searchers)])
        self._hand_over(bounding, len(searchers))
        yield from self._better_matching()
        yield from self._better_bound(bounding)
        self._price_bounds.append(base + bounding.exact_bound / SCALE)
        if bounding.root.epochs > 1:
            self.sat.is_urgent = bounding.is_stuck or not self.named.search_is_exact
            yield from self._consult_sat(work)
        if self.value < before:
            self._improved_in = self._rounds

    def _hand_over(self, bounding: Bounding, searching: int) -> None:
        """Deal the newest climbs among those that search, or to the first if none has."""
        takers = self.searchers[: max(searching, 1)]
        newest = bounding.collect()[-self.tuning.annealing.suggestions_kept * len(takers) :]
        for index, searcher in enumerate(takers):
            own = newest[index :: len(takers)] or newest[-1:]
            searcher.take_in(own, bounding.root, self._stall)

    def _searching_lanes(self, free: int) -> int:
        """How many look for matchings this round, even if the tree has work for them."""
        t = self.tuning.schedule
        hope = self._improved_in / self._rounds + self._stall / t.always_search_stall
        self._search_due += min(max(hope, t.least_search_share) * self._lanes, free) / 2
        due = int(self._search_due)
        self._search_due -= due
        return due

    def _better_matching(self) -> Iterator[Finding]:
        named = self.named
        for searcher in self.searchers:
            for search in searcher.improver.searches:
                if (best := search.take_best()) is None or named.base + best[1] >= self.value:
                    continue
                places, value = best
                self._share(places, searcher)
                matching = named.matching(places)
                if named.search_is_exact:
                    yield self._noted(Finding(matching, named.base + value))
                else:
                    search.forget_best()
                    filled = fill(named.instance, matching, named.goal.objective)
                    yield from map(self._noted, those_that_qualify(self.task, [matching, filled]))

    def _share(self, places: Indices, finder: Searcher | None = None) -> None:
        for searcher in self.searchers:
            if searcher is not finder:
                searcher.improver.suggest([suggestion_of(self.named.market, places)])

    def _better_bound(self, bounding: Bounding) -> Iterator[Finding]:
        base, proof = self.named.base, bounding.proof
        bound = base + bounding.lower_bound(self.target - base)
        # Only SAT has the evidence that there is no matching at all.
        if self.lower_bound < bound and self.target < NO_MATCHING:
            evidence = (
                partial(price_evidence, self.named, proof) if proof and self.task.certify else None
            )
            yield self._noted(Finding(lower_bound=bound, evidence=evidence))

    def _consult_sat(self, work: int) -> Iterator[Finding]:
        if finding := self.sat.advance(
            work, self.lower_bound, self.target, self._stall >= self.tuning.sat.least_stall
        ):
            if finding.matching is not None:
                self._share(self.named.places(finding.matching))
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
        for searcher in self.searchers:
            searcher.stop()
        if self.bounding:
            self.bounding.stop()
