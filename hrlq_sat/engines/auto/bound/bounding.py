"""Raise the lower bound: epochs of ascent at the root, then branching, best bound first."""

import heapq
from collections.abc import Callable
from functools import partial
from itertools import count

from hrlq_sat.engines.auto.arrays import INFINITY, Market, Suggestion
from hrlq_sat.engines.auto.bound.branching import Brancher, Split
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Proof, Subproblem
from hrlq_sat.engines.auto.bound.workspace import Position, dual_in, zero_prices
from hrlq_sat.engines.auto.lanes import LANES
from hrlq_sat.engines.auto.tuning import Tuning

_WORK_TO_SPLIT = 20_000


class _Explorer:
    """One lane's work below a case. It changes nothing shared, so lanes may run at once."""

    def __init__(self, m: Market, tuning: Tuning, brancher: Brancher) -> None:
        self.pricer, self._tuning, self._brancher = Pricer(m, tuning.ascent), tuning.tree, brancher
        self.climbing: Subproblem | None = None
        self.cases: list[Subproblem] = []
        self.lessons: list[tuple[Split, int, int]] = []
        self.suggestions: list[Suggestion] = []
        self.stopping = self.is_stuck = False
        self._before = 0

    def advance(self, case: Subproblem, enough: int, work: int) -> bool:
        """Go on with the climb that has begun. True once it is over."""
        is_over = self.pricer.climb(enough, work)
        if self.pricer.bound > case.bound:
            if case.proof:
                case.proof.best = self.pricer.best_prices()
            case.bound = self.pricer.bound
        return is_over

    def explore(self, enough: int, work: int) -> None:
        while work > 0 and not self.stopping and (self.climbing or self.cases):
            case = self.climbing or self._begin(self._least_case(), enough)
            spent = self.pricer.work
            if self.advance(case, enough, work):
                self.cases += self._resolved(case, enough)
                self.climbing = None
            work -= self.pricer.work - spent + _WORK_TO_SPLIT

    def _least_case(self) -> Subproblem:
        self.cases.sort(key=lambda case: -case.bound)
        return self.cases.pop()

    def _begin(self, case: Subproblem, enough: int) -> Subproblem:
        self.climbing, self._before = case, case.bound
        boost = max(1, (enough - case.bound) / SCALE) ** self._tuning.gap_power
        self.pricer.begin(case.position, self._tuning.case, boost, case.bound)
        return case

    def _resolved(self, case: Subproblem, enough: int) -> list[Subproblem]:
        """What is left of a case that has been climbed."""
        if case.origin:
            self.lessons.append((*case.origin, max(0, min(case.bound, enough) - self._before)))
            case.origin = None
        if case.bound > enough:
            return []
        if case.bound - self._before > self._tuning.retry_gain * (enough - case.bound):
            case.position = self.pricer.saved_position()
            return [case]
        return self.split(case, enough)

    def split(self, case: Subproblem, enough: int) -> list[Subproblem]:
        pricer = self.pricer
        if self._tuning.narrowing:
            pricer.narrow(enough)
            if case.proof:
                if case.proof.best and pricer.bound < case.bound:
                    case.proof.prices.append(case.proof.best)
                case.proof.prices.append(pricer.best_prices())
                case.proof.best = None
        case.position, shares = pricer.saved_position(), pricer.cutoff_shares()
        self.suggestions.append(pricer.suggestion(shares))
        split = self._brancher.choose(case.position.window, shares)
        self.is_stuck |= split is None
        return [case] if split is None else case.children(split)


class Bounding:
    def __init__(
        self,
        m: Market,
        start: Position,
        tuning: Tuning,
        certify: bool,
        envy_brancher: Brancher | None = None,
    ) -> None:
        self._envy_brancher = envy_brancher
        self.proof = Proof(best=zero_prices(m)) if certify else None
        self.root = Subproblem(start, proof=self.proof)
        self.suggestions: list[Suggestion] = []
        """Cutoffs that the averaged choices suggest, newest last."""
        self.epochs = 0
        self.branching = False
        self._tuning = tuning.tree
        self.brancher = Brancher(m, tuning.tree)
        self._lanes = [_Explorer(m, tuning, self.brancher) for _ in range(LANES)]
        self._open: list[tuple[int, int, Subproblem]] = []
        self._dive: list[Subproblem] = []
        self._order = count()
        self._most_open = tuning.tree.most_open_bytes // start.dual.nbytes
        self._begin_epoch()

    @property
    def work(self) -> int:
        return sum(lane.pricer.work for lane in self._lanes)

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
        cases = [*self._dive, *(entry[2] for entry in self._open[:1])]
        cases += [lane.climbing for lane in self._lanes if lane.climbing]
        return (
            min((case.bound for case in cases), default=INFINITY)
            if self.branching
            else self.root.bound
        )

    def lower_bound(self, target: int) -> int:
        """Valid for any `target` no higher than those that the work so far was given."""
        return min(target, -(-self.exact_bound // SCALE))

    def jobs(self, most: int, target: int, work: int) -> list[Callable[[], None]]:
        """Up to `most` jobs that may run side by side. Call `collect` once they have."""
        enough = min((target - 1) * SCALE, INFINITY - 1)
        if not self.branching:
            return [partial(self._raise_root, enough, work)] if most else []
        self._lanes.sort(key=lambda lane: lane.climbing is None)
        for lane in self._lanes[:most] * self._tuning.hand:
            if case := self._take(enough):
                lane.cases.append(case)
        busy = [lane for lane in self._lanes[:most] if lane.cases or lane.climbing]
        return [partial(lane.explore, enough, work) for lane in busy]

    def collect(self) -> None:
        for lane in self._lanes:
            self.suggestions += lane.suggestions
            for lesson in lane.lessons:
                self.brancher.learn(*lesson)
            for case in lane.cases:
                if len(self._open) > self._most_open:
                    self._dive.append(case)
                else:
                    heapq.heappush(self._open, (case.bound, -next(self._order), case))
            lane.suggestions, lane.lessons, lane.cases = [], [], []

    def stop(self) -> None:
        """Make the running jobs return soon. Safe from another thread."""
        for lane in self._lanes:
            lane.stopping = True
            lane.pricer.stop()

    def _begin_epoch(self) -> None:
        epochs = self._tuning.epochs
        self._epoch_began_at = self.root.bound
        position, plan = self.root.position, epochs[min(self.epochs, len(epochs) - 1)]
        seats = dual_in(self._lanes[0].pricer.market, position.dual).seat
        boost = max(1.0, float(abs(seats).sum()) / (len(seats) + 1)) ** self._tuning.root_power
        self._lanes[0].pricer.begin(position, plan, boost, self.root.bound)

    def _raise_root(self, enough: int, work: int) -> None:
        """Run ever longer epochs, until one gains too little of the gap that is left."""
        lane, root = self._lanes[0], self.root
        if not lane.advance(root, enough, work) or root.bound > enough:
            return
        self.epochs += 1
        least, most = (gain * SCALE for gain in self._tuning.worthwhile_gain)
        worthwhile = min(max(self._tuning.worthwhile_share * (enough - root.bound), least), most)
        if self.epochs > 1 and root.bound - self._epoch_began_at < worthwhile:
            if self._envy_brancher:
                self.brancher.inherit(self._envy_brancher, lane.pricer.envy_weight)
            lane.cases = lane.split(root, enough)
            self.branching = True
        else:
            lane.suggestions.append(lane.pricer.suggestion(lane.pricer.cutoff_shares()))
            root.position = lane.pricer.saved_position()
            self._begin_epoch()

    def _take(self, enough: int) -> Subproblem | None:
        """The open case with the least bound; the newest one, when memory is short."""
        while self._dive or self._open:
            case = self._dive.pop() if self._dive else heapq.heappop(self._open)[2]
            if case.bound <= enough:
                return case
        return None
