"""One lane's work on the tree. In a round it changes nothing shared, so lanes may run at once."""

from collections.abc import Generator, Iterator
from math import exp

import numpy as np

from hrlq_sat.engines.auto.arrays import INFINITY, Market
from hrlq_sat.engines.auto.bound.branching import Brancher, Split
from hrlq_sat.engines.auto.bound.pricer import Pricer
from hrlq_sat.engines.auto.bound.pricing_kernels import SCALE
from hrlq_sat.engines.auto.bound.tree import Subproblem
from hrlq_sat.engines.auto.bound.workspace import Position, dual_in
from hrlq_sat.engines.auto.tuning import Climb, Tuning

_WORK_OF_A_CLIMB = 40_000
"""What Python does around each one."""
_LEAST_GAIN = 1e-3

Exploration = Generator[None, None, list[Subproblem]]
"""Pauses when the round's work is used up, and ends with the cases that are left of its own."""


class Explorer:
    def __init__(self, m: Market, tuning: Tuning, brancher: Brancher) -> None:
        self.pricer, self._tuning, self._brancher = Pricer(m, tuning.ascent), tuning.tree, brancher
        self.case: Subproblem | None = None
        """The one in hand."""
        self.cases: list[Subproblem] = []
        self.unbegun: list[Subproblem] = []
        """Subcases that it is likely to climb. Between rounds, other lanes may take some."""
        self.lent: dict[Subproblem, bool] = {}
        """Those that they have taken, with whether each has come back."""
        self.finished_for: list[tuple[Explorer, Subproblem]] = []
        self._awaited: Subproblem | None = None
        self.lessons: list[tuple[Split, int, float]] = []
        self.divisions: list[tuple[Subproblem, list[Subproblem]]] = []
        self.positions: list[Position] = []
        self.stopping = self.is_stuck = False
        self.enough = INFINITY
        """A bound above this closes a case."""
        self.work = 0
        self._end = 0
        self._exploration: Exploration | None = None

    def take_up(self, case: Subproblem, exploration: Exploration) -> None:
        self.case, self._exploration = case, exploration

    @property
    def is_waiting(self) -> bool:
        return self._awaited is not None and not self.lent[self._awaited]

    def help(self, owner: "Explorer", number: int) -> None:
        """Between rounds, take over the last subcases that the owner has not begun."""
        subcases = owner.unbegun[-number:]
        del owner.unbegun[-number:]
        owner.lent |= dict.fromkeys(subcases, False)

        def exploration() -> Exploration:
            for subcase in subcases:
                yield from self.settle(subcase)
                self.finished_for.append((owner, subcase))
            return []

        self.take_up(subcases[0], exploration())

    def explore(self, enough: int, work: int) -> None:
        self.enough, self._end = enough, self.work + work
        while self.work < self._end and not self.stopping and (self._exploration or self.cases):
            if self._exploration is None:
                self.cases.sort(key=lambda case: -case.estimate)
                self.case = self.cases.pop()
                explore = self._adopt if self.case.is_inherited else self._branch
                self._exploration = explore(self.case)
            try:
                next(self._exploration)
            except StopIteration as ended:
                self.cases += [case for case in ended.value if case.bound <= enough]
                self.case = self._exploration = None

    def climb(self, case: Subproblem, plan: Climb, boost: float) -> Iterator[None]:
        """Raise the case's bound, and leave it at the position reached."""
        pricer, is_over = self.pricer, False
        # A bound of 0 is had for nothing, so it is not worth catching up with.
        pricer.begin(case.position, plan, boost, case.estimate if case.estimate > 0 else -INFINITY)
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
        may_narrow = self._tuning.narrowing and not case.is_shared
        if may_narrow and self.pricer.narrow(self.enough) and case.proof:
            if case.proof.best and self.pricer.bound < case.bound:
                case.proof.prices.append(case.proof.best)
            case.proof.prices.append(self.pricer.best_prices())
            case.proof.best = None

    def settle(self, case: Subproblem) -> Iterator[None]:
        """Climb the case, and again while that nearly closes it."""
        t, m = self._tuning, self.pricer.market
        step = min((self.enough - case.estimate) / SCALE, t.gains_ahead * self._brancher.usual_gain)
        noise = max(1.0, case.position.variance(m) / t.harmless_variance)
        gap = (self.enough - case.bound) / SCALE
        scale = min(case.position.envy_weight(m), t.most_weight_per_gap * gap)
        boost = max(max(step, 1.0) ** t.gain_power, max(scale, 1.0) ** t.weight_power)
        boost /= noise**t.variance_power
        while case.bound <= self.enough:
            before, weight = case.bound, case.position.envy_weight(m)
            yield from self.climb(case, t.case, boost)
            if case.bound > self.enough:
                return
            self._follow_weight(case.position, weight, boost, case.estimate < before)
            if case.bound - before <= t.retry_gain * (self.enough - case.bound):
                return

    def _follow_weight(
        self, position: Position, before: float, boost: float, has_setback: bool
    ) -> None:
        """Move envy's weight much further the way that it has crept during the climb.

        It creeps because it drags every price along. Their mass times its speed says by how much
        the hospitals' choices break the cap. After a setback that is noise, which a greater weight
        would only make worse.
        """
        t, m = self._tuning, self.pricer.market
        if (weight := position.envy_weight(m)) > 1:
            dual = dual_in(m, position.dual)
            mass = sum(np.square(part / weight).sum(dtype=float) for part in (dual.seat, dual.toll))
            step = t.weight_rate * (weight - before) * mass / (boost * self.pricer.effort)
            rise = -t.setback_weight_fall if has_setback else t.most_weight_change
            position.weigh_envy(m, weight * exp(min(max(step, -t.most_weight_change), rise)))

    def _adopt(self, case: Subproblem) -> Exploration:
        case.is_inherited = False
        yield from self.settle(case)
        return [case]

    def _branch(self, case: Subproblem) -> Exploration:
        """Split the case. Where several splits are in doubt, try each and keep the best."""
        gap = max((self.enough - case.estimate) / SCALE, _LEAST_GAIN)
        self.positions.append(case.position)
        splits = self._brancher.candidates(case.position, gap)
        if not splits:
            self.is_stuck = True
            yield from self.settle(case)
            return [case]
        best, trials = -1.0, [(split, case.children(split)) for split in splits]
        likely = (pair for split, pair in trials if split.is_doubtful or split is splits[0])
        self.unbegun, self.lent = [child for pair in likely for child in pair], {}
        for split, children in trials:
            if not split.is_doubtful and split.score <= best:
                continue
            gains = []
            for side, child in enumerate(children):
                yield from self._settle_or_await(child)
                gains.append(min(max(_LEAST_GAIN, (child.estimate - case.estimate) / SCALE), gap))
                self.lessons.append((split, side, gains[side]))
            score = float(self._brancher.score(np.array(gains)))
            if score > best:
                best, chosen = score, (split, children)
            if max(gains) >= gap:
                chosen = (split, children)
                break
        self.unbegun = []
        self.divisions.append((case, chosen[1]))
        return case.divide(*chosen)

    def _settle_or_await(self, subcase: Subproblem) -> Iterator[None]:
        if subcase in self.unbegun:
            self.unbegun.remove(subcase)
        if subcase not in self.lent:
            yield from self.settle(subcase)
            return
        self._awaited = subcase
        while self.is_waiting:
            self._end = self.work
            yield
        self._awaited = None
