"""Keep two cores busy on both bounds, reproducibly.

Work is dealt in rounds and measured in steps, never in seconds, and the lanes exchange what they
found only between rounds. So the course of a run depends on its seed alone.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from typing import Any

from hrlq_sat.engines.auto import native
from hrlq_sat.engines.auto.bounding import Bounding, Explored
from hrlq_sat.engines.auto.kernels.arrays import Indices
from hrlq_sat.engines.auto.market import NamedMarket, cutoffs_of, value_of
from hrlq_sat.engines.auto.pricer import Pricer, cutoffs_at
from hrlq_sat.engines.auto.repair import Repair
from hrlq_sat.engines.auto.tree import price_evidence
from hrlq_sat.engines.task import NO_MATCHING, Finding, Task
from hrlq_sat.model.instance import Matching

_FIRST_WORK, _MOST_WORK = 200_000, 8_000_000
_LONGEST_WAIT = 0.2


def close_the_gap(task: Task, guides: list[Matching], lower_bound: int) -> Iterator[Finding]:
    """Improve both bounds until they meet. `guides` are matchings whose cutoffs are worth a try."""
    if time.monotonic() >= task.deadline:
        raise TimeoutError
    native.load(task.deadline)
    with ExitStack() as cleanup:
        yield from _Portfolio(task, lower_bound, cleanup).run(guides)


class _Portfolio:
    def __init__(self, task: Task, lower_bound: int, cleanup: ExitStack) -> None:
        self.task, self.cleanup = task, cleanup
        self.named = NamedMarket(task.instance, task.goal)
        self.market = self.named.market
        self.lower_bound, self.value = lower_bound, NO_MATCHING
        self.repairs = [Repair(self.market, 2 * task.seed + lane) for lane in range(2)]
        self.bounding: Bounding | None = None
        self.threads = cleanup.enter_context(ThreadPoolExecutor(2))
        cleanup.callback(self._stop)

    @property
    def target(self) -> int:
        """The value that a matching must be below to be of any use."""
        enough = self.task.enough
        return self.value if enough is None else min(self.value, enough + 1)

    def run(self, guides: list[Matching]) -> Iterator[Finding]:
        assert self.task.start is not None
        m, repair = self.market, self.repairs[0]
        for matching in [*guides, self.task.start]:
            cutoffs = cutoffs_of(m, self.named.places(matching))
            if self._together(partial(repair.adopt, cutoffs))[0]:
                break
        yield from self._better_matching()
        self.bounding = bounding = Bounding(m, repair.flow.cutoff[:-2], self.task.certify)
        pricers = [Pricer(m), Pricer(m)]
        work, roundings = _FIRST_WORK, []
        stale, sat = 0, None
        for turn in range(1 << 62):
            before = self.value
            if not bounding.branching:
                self._together(
                    partial(self._improve, roundings, work),
                    partial(bounding.raise_root, self.target, work),
                )
                roundings = []
                if bounding.shares is not None:
                    roundings, bounding.shares = [cutoffs_at(m, bounding.shares, 0.5)], None
            else:
                searching = stale < 10 or self.target - self.lower_bound > 4 or turn % 4 == 0
                lanes = 1 if sat and sat.busy else 2
                searching = searching and (lanes == 2 or turn % 2 == 0)
                nodes = [bounding.take(self.target) for _ in range(lanes - searching)]
                jobs: list[Callable[[], Any]] = [
                    partial(bounding.explore, node, pricer, self.target, work)
                    for node, pricer in zip(nodes, pricers, strict=False)
                    if node
                ]
                if len(jobs) < lanes:
                    jobs.append(partial(self._improve, roundings[-2:], work))
                    roundings = []
                for explored in self._together(*jobs):
                    if isinstance(explored, Explored):
                        bounding.restore(explored)
                        roundings += explored.roundings
            yield from self._better_matching()
            yield from self._better_bound(bounding)
            if bounding.branching:
                from hrlq_sat.engines.auto.sat_lane import SatLane

                sat = sat or SatLane(self.task, self.cleanup)
                if finding := sat.advance(work, self.lower_bound, self.target):
                    self.lower_bound = max(self.lower_bound, finding.lower_bound)
                    if finding.matching is not None and finding.value is not None:
                        self.value = min(self.value, finding.value)
                        roundings.append(cutoffs_of(m, self.named.places(finding.matching)))
                    yield finding
            stale = 0 if self.value < before else stale + 1
            work = min(_MOST_WORK, work * 3 // 2)

    def _improve(self, roundings: list[Indices], work: int) -> None:
        main, trial = self.repairs
        for cutoffs in roundings:
            if trial.adopt(cutoffs):
                trial.anneal(work // 4, 0, self.lower_bound)
                if trial.cost <= main.cost:
                    self.repairs = [trial, main]
                    main, trial = self.repairs
        main.anneal(work // 2 if roundings else work, 0.05, self.lower_bound)

    def _together(self, *jobs: Callable[[], Any]) -> list[Any]:
        futures = [self.threads.submit(job) for job in jobs]
        while True:
            left = self.task.deadline - time.monotonic()
            if left <= 0:
                raise TimeoutError
            if not wait(futures, min(left, _LONGEST_WAIT)).not_done:
                return [future.result() for future in futures]

    def _stop(self) -> None:
        for repair in self.repairs:
            repair.stop()
        if self.bounding:
            self.bounding.stopping = True

    def _better_matching(self) -> Iterator[Finding]:
        for repair in self.repairs:
            if (places := repair.take_best()) is not None:
                value = value_of(self.market, places)
                if value is not None and value < self.value:
                    self.value = value
                    yield Finding(self.named.matching(places), value)

    def _better_bound(self, bounding: Bounding) -> Iterator[Finding]:
        if (bound := bounding.lower_bound(self.target)) > self.lower_bound:
            self.lower_bound = bound
            evidence = bounding.proof and partial(price_evidence, self.named, bounding.proof)
            yield Finding(lower_bound=bound, evidence=evidence)
