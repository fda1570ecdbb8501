"""Raise the lower bound: epochs of ascent at the root, then branching, best bound first."""

import heapq
from collections.abc import Callable
from functools import partial
from itertools import count

from hrlq_sat.engines.auto.arrays import ENVY, INFINITY, Market
from hrlq_sat.engines.auto.bound.branching import Brancher
from hrlq_sat.engines.auto.bound.explorer import Explorer, Task
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Proof, Subproblem
from hrlq_sat.engines.auto.bound.workspace import Position, dual_in, zero_prices
from hrlq_sat.engines.auto.lanes import LANES
from hrlq_sat.engines.auto.tuning import Tuning


class Bounding:
    def __init__(
        self,
        m: Market,
        start: Position,
        tuning: Tuning,
        certify: bool,
        envy_brancher: Brancher | None = None,
    ) -> None:
        self._market, self._envy_brancher = m, envy_brancher
        self.proof = Proof(best=zero_prices(m)) if certify else None
        self.root = Subproblem(start, proof=self.proof)
        self.positions: list[Position] = []
        """Where climbs have ended, newest last: their averaged choices suggest cutoffs."""
        self.epochs = 0
        self.branching = False
        self._tuning = tuning.tree
        self.brancher = Brancher(m, tuning.tree)
        self._lanes = [Explorer(m, tuning, self.brancher) for _ in range(LANES)]
        self._open: list[tuple[int, int, int, Subproblem]] = []
        self._dive: list[Subproblem] = []
        self._order = count()
        self._most_open = tuning.tree.most_open_bytes // start.dual.nbytes
        self._lanes[0].take_up(self.root, self._raise_root(self._lanes[0]))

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
        cases = [*self._dive, *(entry[-1] for entry in self._open[:1])]
        cases += [lane.case for lane in self._lanes if lane.case]
        return min((case.bound for case in cases), default=INFINITY)

    def lower_bound(self, target: int) -> int:
        """Valid for any `target` no higher than those that the work so far was given."""
        return min(target, -(-self.exact_bound // SCALE))

    def jobs(self, most: int, target: int, work: int) -> list[Callable[[], None]]:
        """Up to `most` jobs that may run side by side. Call `collect` once they have."""
        enough = min((target - 1) * SCALE, INFINITY - 1)
        self._lanes.sort(key=lambda lane: lane.case is None)
        for lane in self._lanes[:most] * self._tuning.hand:
            if case := self._take(enough):
                lane.cases.append(case)
        busy = [lane for lane in self._lanes[:most] if lane.cases or lane.case]
        return [partial(lane.explore, enough, work) for lane in busy]

    def collect(self) -> None:
        for lane in self._lanes:
            self.positions += lane.positions
            for lesson in lane.lessons:
                self.brancher.learn(*lesson)
            for case in lane.cases:
                if len(self._open) > self._most_open:
                    self._dive.append(case)
                else:
                    heapq.heappush(
                        self._open, (case.bound, case.estimate, -next(self._order), case)
                    )
            lane.positions, lane.lessons, lane.cases = [], [], []

    def stop(self) -> None:
        """Make the running jobs return soon. Safe from another thread."""
        for lane in self._lanes:
            lane.stopping = True
            lane.pricer.stop()

    def _raise_root(self, lane: Explorer) -> Task:
        """Run ever longer epochs, until one gains too little of the gap that is left."""
        t, m, root, calming = self._tuning, self._market, self.root, 1.0
        while root.bound <= lane.enough:
            plan = t.epochs[min(self.epochs, len(t.epochs) - 1)]
            before = root.estimate
            yield from lane.climb(root, plan, calming * self._root_boost)
            self.epochs += 1
            gain, weight = (root.estimate - before) / SCALE, root.position.envy_weight(m)
            least, most = t.worthwhile_gain
            gap = (lane.enough - root.bound) / SCALE
            worthwhile = min(max(t.worthwhile_share * gap, least), most * weight)
            noise = lane.pricer.noise / SCALE
            if self.epochs > 1 and gain < worthwhile and noise < t.tolerable_noise * worthwhile:
                break
            if self.epochs > 1 and gain < t.calm_when * noise:
                calming *= t.calming
            lane.positions.append(root.position)
        if self._envy_brancher and root.bound <= lane.enough:
            if m.caps[ENVY] > 0 and (heavy := t.heavy * gap) > root.position.envy_weight(m):
                root.position.weigh_envy(m, heavy)
                yield from lane.climb(root, t.epochs[1], self._root_boost)
            self.brancher.inherit(
                self._envy_brancher, root.position.envy_weight(m) * (m.caps[ENVY] > 0)
            )
        self.brancher.expect(root.position.envy_weight(m))
        if root.position.unrest(m) > t.reclimb:
            root.estimate = root.bound
            yield from lane.settle(root)
        self.branching = True
        return [root]

    @property
    def _root_boost(self) -> float:
        seats = dual_in(self._market, self.root.position.dual).seat
        return float(
            max(1.0, abs(seats).sum(dtype=float) / (len(seats) + 1)) ** self._tuning.root_power
        )

    def _take(self, enough: int) -> Subproblem | None:
        """The open case with the least bound; the newest one, when memory is short."""
        while self._dive or self._open:
            case = self._dive.pop() if self._dive else heapq.heappop(self._open)[-1]
            if case.bound <= enough:
                return case
        return None
