"""Try the combinations of changes that the bounds leave open, the most promising first."""

import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace

from hrlq_sat.algorithms.quota_flow import mended, quota_changes
from hrlq_sat.engines.advice.bounds import Bound, cut_bound
from hrlq_sat.engines.advice.changes import Changes, Combination
from hrlq_sat.engines.advice.shortlist import Entry, Shortlist, Values, just_below
from hrlq_sat.engines.advice.trial import QuotaTrial
from hrlq_sat.engines.contract import SHARED, Task
from hrlq_sat.engines.options import Engine, load_engine
from hrlq_sat.model.audit import audit
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Matching
from hrlq_sat.model.measures import ENVY, UNPLACED
from hrlq_sat.model.question import Question
from hrlq_sat.results.parts import Reason, Stop
from hrlq_sat.support.clock import check_time, time_limit
from hrlq_sat.support.errors import EngineError

# Under a time limit: the share for the quotas as they are, and at first for any other trial.
_FIRST_SHARE, _TRIAL_SHARE = 0.4, 0.1


class _Stopped(Exception):
    """A trial was interrupted, or lost its solver."""


class QuotaSearch:
    def __init__(
        self, question: Question, task: Task, engine: Engine, seats: int, options: int
    ) -> None:
        """It looks for so many `options`, of at most so many `seats` each."""
        self._question, self._engine = question, engine
        self._task = replace(task, memory={SHARED: {}})
        self._sensitivity = load_engine(engine, question.instance.features).sensitivity
        self.changes = Changes(question.instance, seats)
        self.shortlist = Shortlist(self.changes, options)
        self.settled: set[Combination] = set()
        """Those that can do no better than the shortlist says. Once it is complete, all are."""
        self.is_complete = False
        self.reason: Reason | None = None
        """Why no matching is feasible as it is."""
        self.stopped: Stop | None = None
        self._shortages: list[Bound] = []
        """Each is at most 0 wherever a matching is feasible."""
        self._unplaced: list[Bound] = []
        self._prices: dict[Hashable, Bound | None] = {}
        self._floors: dict[Combination, Values] = {}
        """Values of the first stages, which a combination is known not to beat."""
        self._has_run_out = False
        """Whether some trial of this round has used up its time."""

    def execute(self, show: Callable[[], None]) -> None:
        """It calls `show` after each trial."""
        self._show = show
        try:
            with time_limit(self._task.deadline):
                self._search(self._task.deadline - time.monotonic())
        except TimeoutError:
            self.stopped = Stop.TIME_LIMIT
        except KeyboardInterrupt:
            self.stopped = Stop.INTERRUPTED
        except _Stopped:
            pass

    def _search(self, seconds: float) -> None:
        self._try((), _FIRST_SHARE * seconds)
        allowance = _TRIAL_SHARE * seconds
        mend = self.changes.numbered(self.reason.mend if self.reason else [])
        if mend and self.changes.size(mend) <= self.changes.most_seats:
            self._try(mend, allowance)
        self._add_seats_greedily(allowance)
        while not self.is_complete:
            self._has_run_out, allowance = False, 2 * allowance
            for size in range(self.changes.most_seats + 1):
                self._try_each(self._open_combinations((), size), allowance)
            self.is_complete = not self._has_run_out

    def _add_seats_greedily(self, allowance: float) -> None:
        """Find a good combination of every size early, since it rules most of the others out."""
        grown = None
        while (best := next(iter(self.shortlist.ranked()), ())) != grown:
            if not (seats_left := self.changes.most_seats - self.changes.size(best)):
                return
            grown, now = best, time.monotonic()
            end = now + (self._task.deadline - now) / seats_left
            self._try_each(self._by_promise(self.changes.with_one_more_seat(best)), allowance, end)

    def _try_each(
        self, combinations: Iterable[Combination], seconds: float, end: float = math.inf
    ) -> None:
        """The stages after envy only break ties, so at first ask only who gains before them."""
        tied = []
        for combination in combinations:
            if time.monotonic() < end and self._is_open(combination, 0):
                self._try(combination, seconds, defers_ties=True)
                tied += [combination] * (combination in self._floors)
        for combination in tied:
            if time.monotonic() < end and self._is_open(combination, 0):
                self._try(combination, seconds)

    def _open_combinations(self, chosen: Combination, seats_left: int) -> Iterator[Combination]:
        """Those that add exactly so many seats, for later owners."""
        if not self._is_open(chosen, seats_left):
            return
        if not seats_left:
            yield chosen
            return
        seats = self.changes.seats
        numbers = range(self._first_after(chosen), len(seats))
        for (number,) in self._by_promise((n,) for n in numbers if seats[n] <= seats_left):
            yield from self._open_combinations((*chosen, number), seats_left - seats[number])

    def _first_after(self, chosen: Combination) -> int:
        return self.changes.next_owner[chosen[-1]] if chosen else 0

    def _is_open(self, chosen: Combination, seats_left: int) -> bool:
        """Whether, for all that the bounds say, some such combination may join the shortlist."""
        check_time()
        if not seats_left and chosen in self.settled:
            return False
        ceiling = self.shortlist.ceiling(chosen, self.changes.size(chosen) + seats_left)
        return self._may_reach(ceiling, chosen, seats_left)

    def _may_reach(self, ceiling: Values, chosen: Combination, seats_left: int) -> bool:
        family = chosen, self._first_after(chosen), seats_left
        if any(bound.least(*family) > 0 for bound in self._shortages):
            return False
        floor = () if seats_left else self._floors.get(chosen, ())
        if ceiling[: len(floor)] < floor:
            return False
        for index in range(len(floor) * (ceiling[: len(floor)] == floor), len(ceiling)):
            bounds = self._bounds(self._question.goal(ceiling[:index]))
            if (least := max([0, *(bound.least(*family) for bound in bounds)])) != ceiling[index]:
                return least < ceiling[index]
        return True

    def _by_promise(self, combinations: Iterable[Combination]) -> list[Combination]:
        ceiling, stages = self.shortlist.ceiling((), 0), [self._shortages]
        stages += [self._bounds(self._question.goal(ceiling[:i])) for i in range(len(ceiling))]
        # A stage with nothing left to gain has no say.
        stages = [bounds for bounds, most in zip(stages, (1, *ceiling), strict=True) if most > 0]

        def promise(combination: Combination) -> list[float]:
            return [sum(b.promise[n] for b in bounds for n in combination) for bounds in stages]

        return sorted(combinations, key=promise)

    def _bounds(self, goal: Goal) -> list[Bound]:
        key = goal.key
        if self._sensitivity and key in self._task.memory[SHARED] and key not in self._prices:
            found = self._sensitivity(replace(self._task, goal=goal), self.changes.all)
            self._prices[key] = found and Bound(found, self.changes)
        prices = self._prices.get(key)
        return [*filter(None, [prices]), *(self._unplaced if goal.minimise == UNPLACED else ())]

    def _try(self, combination: Combination, seconds: float, defers_ties: bool = False) -> None:
        """With `defers_ties`, it may only get a floor: that it is no better than a part of it."""
        ceiling = self.shortlist.ceiling(combination, self.changes.size(combination))
        known = self.shortlist.best_within(combination)
        early = known.values[: self._question.measures.index(ENVY) + 1] if known else ()
        is_tied = defers_ties and 0 < len(early) < len(ceiling) and ceiling[: len(early)] == early
        if is_tied:
            ceiling = just_below(early)
        if self._may_reach(ceiling, combination, 0):
            trial = self._trial(combination, seconds, ceiling, known)
            if trial.stopped:
                self._has_run_out = True
                return self._show()
            is_tied &= not trial.is_within_ceiling
        if is_tied:
            self._floors[combination] = early
        else:
            self.settled.add(combination)
        self._show()

    def _trial(
        self, combination: Combination, seconds: float, ceiling: Values, known: Entry | None
    ) -> QuotaTrial:
        instance = mended(self._question.instance, self.changes.named(combination))
        deadline = min(self._task.deadline, time.monotonic() + seconds)
        trial = QuotaTrial(
            replace(self._question, instance=instance),
            replace(self._task, instance=instance, deadline=deadline, memory={**self._task.memory}),
            self._engine,
            self._floors.get(combination, ()),
            ceiling,
            known and known.matching,
            explains=not combination,
        )
        trial.execute()
        if not combination:
            self.reason = trial.reason
        if trial.matching is not None:
            self._note(trial.matching)
        if trial.stopped in (Stop.INTERRUPTED, Stop.SOLVER_DIED):
            self.stopped = trial.stopped
            raise _Stopped
        self._learn_cut(trial, combination)
        return trial

    def _note(self, matching: Matching) -> None:
        """Enter it under the changes that it needs, which may be fewer than it was allowed."""
        question = self._question
        needed = quota_changes(question.instance, matching)
        combination = self.changes.numbered(needed)
        report = audit(mended(question.instance, needed), matching)
        if combination is None or not report.meets(question.goal(())):
            raise EngineError(f"the {self._engine} engine returned an infeasible matching")
        values = tuple(report.measure(m, question.objective) for m in question.measures)
        self.shortlist.enter(combination, Entry(values, matching))

    def _learn_cut(self, trial: QuotaTrial, combination: Combination) -> None:
        """Keep the flow's cut if it says more of this combination than those before it."""
        if (flow := trial.feasibility) is None:
            return
        instance, is_short = self._question.instance, flow.reason is not None
        cuts = self._shortages if is_short else self._unplaced
        value = 1 if is_short else len(instance.residents) - flow.placeable
        if value > max((cut.least(combination, 0, 0) for cut in cuts), default=0):
            cuts.append(cut_bound(instance, flow.evidence, value, self.changes, combination))
