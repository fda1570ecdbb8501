"""A run under changed quotas, which gives up as soon as it cannot be good enough."""

from collections.abc import Sequence

from hrlq_sat.algorithms.feasibility import Feasibility, check_feasibility
from hrlq_sat.engines.contract import Task
from hrlq_sat.engines.options import Engine
from hrlq_sat.engines.stages import Run
from hrlq_sat.model.instance import Matching
from hrlq_sat.model.measures import UNPLACED
from hrlq_sat.model.question import Question


class QuotaTrial(Run):
    """Unless it is stopped, it ends with an optimum or with a proof that none is in the ceiling."""

    def __init__(
        self,
        question: Question,
        task: Task,
        engine: Engine,
        floor: Sequence[int],
        ceiling: Sequence[int],
        known: Matching | None,
        explains: bool,
    ) -> None:
        """No matching is better than the `floor`, and none worse than the `ceiling` is of interest.

        Both have values for some of the first stages, which are compared in order. The `known`
        matching is feasible, and within the question's caps.
        """
        super().__init__(question, task, engine, None)
        self._floor, self._ceiling = list(floor), list(ceiling)
        self._known, self._explains = known, explains
        self.feasibility: Feasibility | None = None
        self.is_within_ceiling = False

    def _feasibility(self) -> Feasibility:
        self.feasibility = check_feasibility(self.instance, self.question.floor, self._known)
        return self.feasibility

    def _start(self, largest: Matching | None) -> Matching | None:
        if self._known is not None and self.stages[0].measure != UNPLACED:
            return self._known
        starts = (start for start in (self._known, super()._start(largest)) if start is not None)
        return max(starts, key=len, default=None)

    def _settle_stages(self, fewest_unplaced: int) -> None:
        for index, stage in enumerate(self.stages):
            earlier = self._standing.values[:index]
            if self._floor[index:] and earlier == self._floor[:index]:
                stage.lower_bound = max(stage.lower_bound, self._floor[index])
            if self._ceiling[index:] and earlier == self._ceiling[:index]:
                self._minimise(index, enough=self._ceiling[index])
                if stage.lower_bound > self._ceiling[index]:
                    return
            self._minimise(index, enough=None)
            if self.matching is None:
                return
        self.is_within_ceiling = True

    def _explain(self) -> None:
        if self._explains:
            super()._explain()
