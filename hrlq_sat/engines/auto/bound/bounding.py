"""Raise the lower bound: epochs of ascent at the root, then branching, best bound first."""

import heapq
from collections.abc import Callable
from functools import partial
from itertools import count

from hrlq_sat.engines.auto.arrays import INFINITY, Market
from hrlq_sat.engines.auto.bound.branching import Brancher
from hrlq_sat.engines.auto.bound.explorer import Explorer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.root import Root
from hrlq_sat.engines.auto.bound.shared_tree import SharedTree
from hrlq_sat.engines.auto.bound.tree import Proof, Subproblem
from hrlq_sat.engines.auto.bound.workspace import Position, zero_prices
from hrlq_sat.engines.auto.tuning import Tuning

_FEWEST_LANES = 2
_MOST_SUBCASES_SHARED = 4


class Bounding:
    def __init__(
        self,
        m: Market,
        start: Position,
        tuning: Tuning,
        certify: bool,
        lanes: int = _FEWEST_LANES,
        shares: bool = False,
        inherited: SharedTree | None = None,
    ) -> None:
        """With `shares` it leaves its tree in `shared`. It may start from an `inherited` one."""
        assert not (shares and certify)
        self.proof = Proof(best=zero_prices(m)) if certify or shares else None
        self._tuning = tuning.tree
        self._brancher = inherited.brancher if inherited else Brancher(m, tuning.tree)
        self._lanes = [Explorer(m, tuning, self._brancher) for _ in range(lanes)]
        self._open: list[tuple[int, int, int, Subproblem]] = []
        self._deepest: list[Subproblem] = []
        self._order = count()
        self._most_open = tuning.tree.most_open_bytes // start.dual.nbytes
        lane = self._lanes[0]
        cases = [*inherited.cases(lane.pricer)] if inherited else [Subproblem(start, self.proof)]
        if inherited and inherited.is_split:
            self.root = inherited.root
            self._keep_open(cases)
        else:
            self.root = Root(cases[0], lane, tuning.root)
            lane.take_up(cases[0], self.root.exploration(self._brancher))
        self.shared: SharedTree | None = None
        if shares:
            most_leaves = tuning.tree.most_shared_leaves
            self.shared = SharedTree(m, cases, self.root, self._brancher, most_leaves)

    @property
    def work(self) -> int:
        return sum(lane.work for lane in self._lanes)

    @property
    def is_stuck(self) -> bool:
        """Whether a case is open with every cutoff fixed, as can happen under several caps."""
        return any(lane.is_stuck for lane in self._lanes)

    @property
    def block_work(self) -> int:
        return max(lane.pricer.block_work for lane in self._lanes)

    @property
    def exact_bound(self) -> int:
        """The least bound of an open case, in units of SCALE."""
        cases = [*self._deepest, *(entry[-1] for entry in self._open[:1])]
        cases += [lane.case for lane in self._lanes if lane.case]
        return min((case.bound for case in cases), default=INFINITY)

    def lower_bound(self, target: int) -> int:
        """Valid for any `target` no higher than those that the work so far was given."""
        return min(target, -(-self.exact_bound // SCALE))

    def jobs(self, most: int, target: int, work: int) -> list[Callable[[], None]]:
        """Up to `most` jobs that may run side by side. Call `collect` once they have."""
        enough = min((target - 1) * SCALE, INFINITY - 1)
        # A case left in the hands of a lane that rests would hold the bound back.
        self._lanes.sort(key=lambda lane: lane.case.bound if lane.case else INFINITY)
        working = [lane for lane in self._lanes if not lane.is_waiting][:most]
        for lane in working * self._tuning.cases_per_lane:
            if case := self._take(enough):
                lane.cases.append(case)
        if len(self._lanes) > _FEWEST_LANES:  # Of two, an idle one is needed for the search.
            self._share_subcases([lane for lane in working if not (lane.cases or lane.case)])
        busy = [lane for lane in working if lane.cases or lane.case]
        return [partial(lane.explore, enough, work) for lane in busy]

    def _share_subcases(self, idle: list[Explorer]) -> None:
        """Near the root there are fewer cases than lanes, but each has many splits to try."""
        while idle and (owner := max(self._lanes, key=lambda lane: len(lane.unbegun))).unbegun:
            unbegun = sum(len(lane.unbegun) for lane in self._lanes)
            number = min(unbegun // (len(idle) + 1), _MOST_SUBCASES_SHARED)
            idle.pop().help(owner, max(number, 1))

    def collect(self) -> list[Position]:
        """Take in the lanes' work. Returns where their climbs have ended, newest last."""
        positions = []
        for lane in self._lanes:
            positions += lane.positions
            for lesson in lane.lessons:
                self._brancher.learn(*lesson)
            for owner, subcase in lane.finished_for:
                owner.lent[subcase] = True
            for case, children in lane.divisions:
                if self.shared:
                    self.shared.divide(case, children)
            self._keep_open(lane.cases)
            lane.positions, lane.lessons, lane.cases = [], [], []
            lane.finished_for, lane.divisions = [], []
        return positions

    def _keep_open(self, cases: list[Subproblem]) -> None:
        for case in cases:
            if len(self._open) > self._most_open:
                self._deepest.append(case)
            else:
                heapq.heappush(self._open, (case.bound, case.estimate, -next(self._order), case))

    def stop(self) -> None:
        """Make the running jobs return soon. Safe from another thread."""
        for lane in self._lanes:
            lane.stopping = True
            lane.pricer.stop()

    def _take(self, enough: int) -> Subproblem | None:
        """The open case with the least bound; the newest one, when memory is short."""
        while self._deepest or self._open:
            case = self._deepest.pop() if self._deepest else heapq.heappop(self._open)[-1]
            if case.bound <= enough:
                return case
        return None
