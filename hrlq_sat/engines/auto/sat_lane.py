"""Binary search on k by SAT, in a child process, for what the price bound cannot close."""

from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import replace
from math import log2

from hrlq_sat.engines.auto.tuning import SatTuning
from hrlq_sat.engines.contract import NO_MATCHING, Finding, Task
from hrlq_sat.support.child import Child, SolverDied

_Query = tuple[int | None, int]
"""k, and a budget of conflicts."""


def _answers(job: tuple[Task, _Query]) -> Generator[Finding | None, _Query, None]:
    from hrlq_sat.engines.sat import IncrementalSat, refute

    task, (k, conflicts) = job
    options = (task.sat_solver, task.cardinality, task.seed)
    with IncrementalSat(task.instance, task.goal, *options) as solver:
        while True:
            finding = solver.query(k, conflicts)
            if finding is not None and finding.lower_bound and task.certify:
                finding = replace(finding, evidence=refute(task.instance, task.goal, k))
            k, conflicts = yield finding


def _handicap(task: Task, tuning: SatTuning) -> float:
    """How much counting the CNF has to do: 1 in a one-to-one market with no caps."""
    instance, counting = task.instance, 0.0
    for quotas in (instance.hospitals.values(), instance.groups.values()):
        sizes = [log2(1 + min(each.upper, len(instance.residents))) ** 2 for each in quotas]
        counting += sum(sizes) / max(1, len(sizes))
    return max(1, counting) * (tuning.cap_handicap if task.goal.caps else 1)


class SatLane:
    """Borrows a lane for one query at a time, and less often while it gets no answers.

    Budgets are in conflicts and turns in units of work, so a run stays reproducible.
    """

    def __init__(self, task: Task, tuning: SatTuning, cleanup: ExitStack) -> None:
        self._task, self._tuning, self._cleanup = replace(task, memory={}), tuning, cleanup
        self._pairs = task.instance.pair_count
        self.is_urgent = False
        """Set where the other lanes cannot be expected to finish."""
        self._is_dead = False
        self._child: Child | None = None
        self._conflicts = tuning.first_conflicts
        self._work_per_conflict = int(
            tuning.work_per_conflict + tuning.work_per_conflict_and_pair * self._pairs
        )
        self._handicap = _handicap(task, tuning)
        self._turn_left, self._rested = 0, 0
        self._rest_due = tuning.first_rest_per_pair * self._pairs

    @property
    def busy(self) -> bool:
        return self._turn_left > 0

    def advance(self, work: int, lower_bound: int, target: int, is_stalled: bool) -> Finding | None:
        """Account for a round of `work`, which may begin a turn or end one with its answer."""
        if self._child is not None and self.busy:
            self._turn_left -= work
            return None if self.busy else self._end_turn(self._child)
        t = self._tuning
        is_narrow = target - lower_bound < t.narrow_share * target + t.narrow_gap
        self._rested += work
        handicap = self._handicap * (t.narrow_handicap if is_narrow else 1)
        is_worthwhile = (
            is_stalled and not self._is_dead and self._rested > self._rest_due * handicap
        )
        if is_worthwhile or (self.is_urgent and self._rested > self._rest_due):
            # The search's best is usually optimal, and then one refutation ends the run.
            is_first = self._child is None
            k = target - 1 if is_narrow or is_first else (lower_bound + target - 1) // 2
            self._begin_turn(k if target < NO_MATCHING else None)
        return None

    def _begin_turn(self, k: int | None) -> None:
        query = (k, self._conflicts)
        self._turn_left = self._conflicts * self._work_per_conflict
        if self._child is None:
            self._child = self._cleanup.enter_context(Child(_answers, (self._task, query)))
            self._child.resume()
            self._turn_left += self._tuning.work_to_encode_a_pair * self._pairs
        else:
            self._child.resume(query)

    def _end_turn(self, child: Child) -> Finding | None:
        try:
            finding: Finding | None = child.receive(self._task.deadline)
        except SolverDied:
            if self.is_urgent:
                raise
            self._is_dead = True  # Most likely the CNF is too large. The other lanes go on.
            return None
        self._rested = self._rest_due = 0
        if finding is None:
            self._conflicts *= 2
            self._rest_due = self._conflicts * self._work_per_conflict
        return finding
