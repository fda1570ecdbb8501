"""One lane's work on the tree. It changes nothing shared, so lanes may run at once."""

from collections.abc import Generator, Iterator
from math import prod

from hrlq_sat.engines.auto.arrays import INFINITY, Market, Suggestion
from hrlq_sat.engines.auto.bound.branching import Brancher, Split
from hrlq_sat.engines.auto.bound.pricer import Pricer, cutoff_shares, unrest
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Subproblem
from hrlq_sat.engines.auto.bound.workspace import dual_in
from hrlq_sat.engines.auto.tuning import Climb, Tuning

_WORK_OF_A_CLIMB = 40_000
"""What Python does around each one."""
_LEAST_GAIN = 1e-3

Task = Generator[None, None, list[Subproblem]]
"""Pauses when the round's work is used up, and ends with the cases that are left of its own."""


class Explorer:
    def __init__(self, m: Market, tuning: Tuning, brancher: Brancher) -> None:
        self.pricer, self._tuning, self._brancher = Pricer(m, tuning.ascent), tuning.tree, brancher
        self.case: Subproblem | None = None
        """The one in hand."""
        self.cases: list[Subproblem] = []
        self.lessons: list[tuple[Split, int, float]] = []
        self.suggestions: list[Suggestion] = []
        self.stopping = self.is_stuck = False
        self.enough = INFINITY
        """A bound above this closes a case."""
        self.work = 0
        self._end = 0
        self._task: Task | None = None

    def take_up(self, case: Subproblem, task: Task) -> None:
        self.case, self._task = case, task

    def explore(self, enough: int, work: int) -> None:
        self.enough, self._end = enough, self.work + work
        while self.work < self._end and not self.stopping and (self._task or self.cases):
            if self._task is None:
                self.cases.sort(key=lambda case: -case.estimate)
                case = self.cases.pop()
                self.take_up(case, self._branch(case))
            try:
                next(self._task)
            except StopIteration as ended:
                self.cases += [case for case in ended.value if case.bound <= enough]
                self.case = self._task = None

    def climb(self, case: Subproblem, plan: Climb, boost: float) -> Iterator[None]:
        """Raise the case's bound, and leave it at the position reached."""
        pricer, is_over = self.pricer, False
        pricer.begin(case.position, plan, boost, case.estimate)
        self.work += _WORK_OF_A_CLIMB
        while not is_over:
            spent = pricer.work
            is_over = pricer.climb(self.enough, self._end - self.work)
            self.work += pricer.work - spent
            if pricer.bound > case.bound:
                if case.proof:
                    case.proof.best = pricer.best_prices()
                case.bound = pricer.bound
            if not is_over:
                yield
        case.estimate = pricer.bound
        if case.bound <= self.enough:
            self._narrow(case)
            case.position = pricer.saved_position()

    def _narrow(self, case: Subproblem) -> None:
        if self._tuning.narrowing and self.pricer.narrow(self.enough) and case.proof:
            if case.proof.best and self.pricer.bound < case.bound:
                case.proof.prices.append(case.proof.best)
            case.proof.prices.append(self.pricer.best_prices())
            case.proof.best = None

    def settle(self, case: Subproblem, step: float) -> Iterator[None]:
        """Climb a case that is likely to gain `step`, and again while that nearly closes it."""
        t, m = self._tuning, self.pricer.market
        noise = max(1.0, unrest(dual_in(m, case.position.dual)) / t.calm)
        boost = max(step, t.least_step) ** t.step_power / noise**t.unrest_power
        while case.bound <= self.enough:
            before = case.bound
            yield from self.climb(case, t.case, boost)
            if case.bound - before <= t.retry_gain * (self.enough - case.bound):
                return

    def _branch(self, case: Subproblem) -> Task:
        """Split the case. Where several splits are in doubt, try each and keep the best."""
        m, gap = self.pricer.market, (self.enough - case.estimate) / SCALE
        shares = cutoff_shares(m, dual_in(m, case.position.dual))
        self.suggestions.append(case.position.suggestion(m, shares))
        splits = self._brancher.candidates(case.position.window, shares, gap)
        if not splits:
            self.is_stuck = True
            yield from self.settle(case, gap)
            return [case]
        best = -1.0
        for split in splits:
            if not split.is_doubtful and prod(split.gains) <= best:
                continue
            children, gains = case.children(split), []
            for side, child in enumerate(children):
                yield from self.settle(child, self._step(gap, split.gains[side]))
                gains.append(min(max(_LEAST_GAIN, (child.estimate - case.estimate) / SCALE), gap))
                self.lessons.append((split, side, gains[side]))
            if prod(gains) > best:
                best, chosen = prod(gains), (split, *children)
            if max(gains) >= gap:
                chosen = (split, *children)
                break
        return case.divide(*chosen)

    def _step(self, gap: float, gain: float) -> float:
        return min(gap, self._tuning.step_lead * gain)
