"""All that the trials so far say about the combinations that have not been tried."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from hrlq_sat.engines.advice.bounds import Bound, cut_bound
from hrlq_sat.engines.advice.changes import Changes, Combination
from hrlq_sat.engines.advice.shortlist import Values
from hrlq_sat.engines.advice.trial import QuotaTrial
from hrlq_sat.engines.options import Engine, load_engine
from hrlq_sat.model.measures import UNPLACED
from hrlq_sat.model.question import Question

_MOST_IN_A_POOL = 48


class _Pool:
    """Bounds on one number. Those that were of use last come first, and the others drop out."""

    def __init__(self) -> None:
        self._bounds: list[Bound] = []
        self.promise: list[float] = []

    def add(self, bound: Bound, is_a_guide: bool = False) -> None:
        if is_a_guide or not self._bounds:
            self.promise = bound.promise
        self._bounds = [bound, *self._bounds][:_MOST_IN_A_POOL]

    def least(self, chosen: Combination, seats_left: int, enough: int) -> int:
        """The best of their bounds, or the first that is above `enough`."""
        best = 0
        for index, bound in enumerate(self._bounds):
            if (best := max(best, bound.least(chosen, seats_left))) > enough:
                self._bounds.insert(0, self._bounds.pop(index))
                break
        return best


class KnownBounds:
    def __init__(self, question: Question, changes: Changes, engine: Engine) -> None:
        self._question, self._changes = question, changes
        self._sensitivity = load_engine(engine, question.instance.features).sensitivity
        self._shortage = _Pool()
        """It is 0 wherever a matching is feasible."""
        self._unplaced = _Pool()
        self._by_goal: defaultdict[Hashable, _Pool] = defaultdict(_Pool)

    def allow(self, floor: Values, ceiling: Values, chosen: Combination, seats_left: int) -> bool:
        """Whether `chosen`, with so many more seats for later owners, may reach the ceiling.

        It is known not to beat the `floor`.
        """
        if ceiling[: len(floor)] < floor or self._shortage.least(chosen, seats_left, 0):
            return False
        for index in range(len(floor) if ceiling[: len(floor)] == floor else 0, len(ceiling)):
            most = ceiling[index]
            least = max(
                pool.least(chosen, seats_left, most) for pool in self._pools(ceiling, index)
            )
            if least != most:
                return least < most
        return True

    def by_promise(self, combinations: Iterable[Combination], ceiling: Values) -> list[Combination]:
        # A stage with nothing left to gain has no say.
        stages = (self._pools(ceiling, index) for index, most in enumerate(ceiling) if most > 0)
        pools = [self._shortage, *(pool for pools in stages for pool in pools)]
        guides = [pool.promise for pool in pools if pool.promise]
        return sorted(combinations, key=lambda c: [sum(guide[n] for n in c) for guide in guides])

    def learn(self, trial: QuotaTrial, combination: Combination) -> None:
        """Its flow's cut and its prices, which hold under any quotas."""
        if (flow := trial.feasibility) is None:
            return
        instance, is_short = self._question.instance, flow.reason is not None
        pool = self._shortage if is_short else self._unplaced
        value = 1 if is_short else len(instance.residents) - flow.placeable
        if pool.least(combination, 0, value) < value:
            pool.add(cut_bound(instance, flow.evidence, value, self._changes, combination))
        values = [stage.value for stage in trial.stages]
        for index in range(len(values)):
            goal = self._question.goal(values[:index])
            pool = self._by_goal[goal.key]
            # The prices for one seat say little of another, but much of those that go with it.
            if self._sensitivity and (self._changes.most_seats > 1 or not pool.promise):
                task = replace(trial.task, instance=instance, goal=goal)
                if found := self._sensitivity(task, self._changes.all):
                    pool.add(Bound(found, self._changes), trial.is_within_ceiling)

    def _pools(self, ceiling: Values, index: int) -> list[_Pool]:
        """Those for a stage, among the matchings that are at the ceiling in the earlier ones."""
        goal = self._question.goal(ceiling[:index])
        flows = [self._unplaced] if goal.minimise == UNPLACED else []
        return [*flows, self._by_goal[goal.key]]
