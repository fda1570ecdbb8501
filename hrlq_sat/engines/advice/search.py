"""Try the combinations of changes that the bounds leave open, the most promising first."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from hrlq_sat.algorithms.quota_flow import mended, quota_changes
from hrlq_sat.engines.advice.changes import Changes, Combination
from hrlq_sat.engines.advice.known_bounds import KnownBounds
from hrlq_sat.engines.advice.shortlist import Entry, Shortlist, Values, just_below
from hrlq_sat.engines.advice.trial import QuotaTrial
from hrlq_sat.engines.contract import SHARED, Task
from hrlq_sat.engines.options import Engine
from hrlq_sat.model.audit import audit
from hrlq_sat.model.instance import Matching
from hrlq_sat.model.measures import ENVY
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
        self.changes = Changes(question.instance, seats)
        self.shortlist = Shortlist(self.changes, options)
        self.settled: set[Combination] = set()
        """Those that can do no better than the shortlist says. Once it is complete, all are."""
        self.is_complete = False
        self.reason: Reason | None = None
        """Why no matching is feasible as it is."""
        self.stopped: Stop | None = None
        self._bounds = KnownBounds(question, self.changes, engine)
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
        numbers = range(self.changes.first_after(chosen), len(seats))
        for (number,) in self._by_promise((n,) for n in numbers if seats[n] <= seats_left):
            yield from self._open_combinations((*chosen, number), seats_left - seats[number])

    def _is_open(self, chosen: Combination, seats_left: int) -> bool:
        """Whether, for all that the bounds say, some such combination may join the shortlist."""
        check_time()
        if not seats_left and chosen in self.settled:
            return False
        ceiling = self.shortlist.ceiling(chosen, self.changes.size(chosen) + seats_left)
        return self._may_reach(ceiling, chosen, seats_left)

    def _may_reach(self, ceiling: Values, chosen: Combination, seats_left: int) -> bool:
        floor = () if seats_left else self._floors.get(chosen, ())
        return self._bounds.allow(floor, ceiling, chosen, seats_left)

    def _by_promise(self, combinations: Iterable[Combination]) -> list[Combination]:
        return self._bounds.by_promise(combinations, self.shortlist.ceiling((), 0))

    def _try(self, combination: Combination, seconds: float, defers_ties: bool = False) -> None:
        """Try an open combination.

        With `defers_ties`, it may only get a floor: that it is no better than a part of it.
        """
        ceiling = self.shortlist.ceiling(combination, self.changes.size(combination))
        known = self.shortlist.best_within(combination)
        early = known.values[: self._question.measures.index(ENVY) + 1] if known else ()
        is_tied = defers_ties and 0 < len(early) < len(ceiling) and ceiling[: len(early)] == early
        if is_tied:
            ceiling = just_below(early)
        trial = None
        if not is_tied or self._may_reach(ceiling, combination, 0):
            trial = self._trial(combination, seconds, ceiling, known)
        if trial and trial.stopped:
            self._has_run_out = True
        elif is_tied and not (trial and trial.is_within_ceiling):
            self._floors[combination] = early
        else:
            self.settled.add(combination)
        if trial:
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
        if trial.matching is not None and not (known and trial.matching == known.matching):
            self._note(trial.matching)
        if trial.stopped in (Stop.INTERRUPTED, Stop.SOLVER_DIED):
            self.stopped = trial.stopped
            raise _Stopped
        self._bounds.learn(trial, combination)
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
