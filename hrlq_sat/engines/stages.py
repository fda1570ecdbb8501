"""One run of an engine through the stages of a question, with every answer audited."""

import logging
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace

from hrlq_sat.algorithms.feasibility import Feasibility, check_feasibility
from hrlq_sat.engines.contract import NO_MATCHING, Finding, Task
from hrlq_sat.engines.diagnosis import FewestMoves, Found, reason_under_a_cap
from hrlq_sat.engines.options import Engine, load_engine
from hrlq_sat.engines.reserve import Reserve
from hrlq_sat.engines.standing import Bounds, Standing
from hrlq_sat.engines.supervision import supervised
from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.measures import ENVY, UNPLACED, Cost
from hrlq_sat.model.question import Question
from hrlq_sat.results.result import Progress, Reason, Stage, Stop
from hrlq_sat.support.child import SolverDied
from hrlq_sat.support.clock import time_limit
from hrlq_sat.support.errors import EngineError, InputError

_log = logging.getLogger("hrlq_sat")

# An unproved stage lets the later ones have a turn after this share of the time left.
_STAGE_SHARE = 0.75
# However short the limit, a first matching is worth this much more.
_GRACE_SECONDS = 0.6
# The most for each search that only explains why a question is infeasible.
_DIAGNOSIS_SECONDS = 30
# With the last, these are all the stages of a question that has no profile.
_STAGES_CHECKED = 3


class Run:
    """Minimise the question's measures in order, each among the best for those before it.

    No stage is left until it is proved, so the clock has no say in an answer that is. For the case
    that time runs out, a stage pauses now and then while the later ones improve a spare copy.
    """

    def __init__(
        self,
        question: Question,
        task: Task,
        engine: Engine,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.question, self.task, self.engine, self.progress = question, task, engine, progress
        self.instance = question.instance
        self.started = time.monotonic()
        self.module = load_engine(engine, self.instance.features)
        self.reason: Reason | None = None
        self.placeable: int | None = None
        self.stopped: Stop | None = None
        self._standing = Standing(question, f"the {engine} engine")
        self._spare: Standing | None = None
        self._envy_index = question.measures.index(ENVY)
        self._reserve = Reserve(task)
        # A check may read every pair for every cap, and a profile has hundreds of stages.
        last = len(self.stages) - 1
        for index in sorted({*range(min(last, _STAGES_CHECKED)), last}):
            self.module.check_supported(replace(task, goal=question.goal([0] * index)))

    @property
    def matching(self) -> Matching | None:
        return self._standing.matching

    @property
    def stages(self) -> list[Bounds]:
        return self._standing.stages

    @property
    def envy(self) -> Bounds:
        return self.stages[self._envy_index]

    @property
    def report(self) -> Audit | None:
        """The audit of `matching`, once the run is over."""
        return self._standing.report

    @property
    def _is_refuted(self) -> bool:
        return self.reason is not None or self.stages[0].lower_bound >= NO_MATCHING

    def execute(self) -> None:
        try:
            self._search()
        except TimeoutError:
            self.stopped = Stop.TIME_LIMIT
        except KeyboardInterrupt:
            self.stopped = Stop.INTERRUPTED
        except SolverDied as error:
            _log.warning("%s", error)
            self.stopped = Stop.SOLVER_DIED
        if self.matching is not None:
            self._check()
            if self.stopped:
                self._standing = self._standing.merged(self._spare)
        elif self._is_refuted:
            self._explain()

    def _explain(self) -> None:
        if self.question.max_moves is not None:
            self.reason = reason_under_a_cap(self.question, self.reason, self._fewest_moves)
        self.reason = self.reason or self._proved_reason()

    def _proved_reason(self) -> Reason:
        from hrlq_sat.engines.conflicts import proved_reason

        deadline = min(self._reserve.end_of_filling(None), time.monotonic() + _DIAGNOSIS_SECONDS)
        return proved_reason(self.instance, self.question.floor, deadline, self._is_infeasible)

    def _is_infeasible(self, instance: Instance, deadline: float) -> bool:
        """Whether that is proved in time, for another instance and the same floor."""
        with suppress(TimeoutError, SolverDied, InputError):
            run = self._side_run(Question(instance, place=self.question.floor), deadline)
            run._search()
            return run._is_refuted
        return False

    def _fewest_moves(self, question: FewestMoves) -> Found:
        run = self._side_run(question, time.monotonic() + _DIAGNOSIS_SECONDS)
        run.execute()
        return Found(run.reason, run.stages[0].value, run.stages[0].lower_bound)

    def _side_run(self, question: Question, deadline: float) -> "Run":
        """One for which any envy will do."""
        task = replace(
            self.task,
            instance=question.instance,
            enough=question.instance.pair_count,
            certify=False,
            deadline=min(self.task.deadline, deadline),
            memory={},
        )
        return Run(question, task, self.engine, None)

    def public(self, stage: Bounds) -> Stage:
        question, measure = self.question, stage.measure
        value = None if stage.value is None else question.as_shown(measure, stage.value)
        bound = question.as_shown(measure, stage.lower_bound)
        return Stage(question.stage_name(measure), value, bound)

    def _search(self) -> None:
        with time_limit(self._reserve.end_of_filling(None) + _GRACE_SECONDS):
            feasibility = self._feasibility()
        if feasibility.reason is not None:
            self.reason, self.stages[0].evidence = feasibility.reason, feasibility.evidence
            return
        self.placeable = feasibility.placeable
        self._standing.matching = self._start(feasibility.matching)
        fewest_unplaced = len(self.instance.residents) - feasibility.placeable
        for stage in self.stages:
            if stage.measure == UNPLACED:
                stage.lower_bound, stage.evidence = fewest_unplaced, feasibility.evidence
            elif isinstance(stage.measure, Cost) and stage.measure.counts_unplaced:
                # A certificate takes the flow's evidence for the unplaced alone.
                stage.lower_bound = 0 if self.task.certify else fewest_unplaced
        self._settle_stages(fewest_unplaced)

    def _feasibility(self) -> Feasibility:
        return check_feasibility(self.instance, self.question.floor)

    def _settle_stages(self, fewest_unplaced: int) -> None:
        for index in range(len(self.stages)):
            self._minimise(index, self._enough(index))
            if self.matching is None:
                return
        if self.task.enough is None:
            self._place_more(fewest_unplaced)

    def _enough(self, index: int) -> int | None:
        return self.task.enough if index == self._envy_index else None

    def _place_more(self, fewest_unplaced: int) -> None:
        """Where no stage has had a say on who is placed, try to leave fewer out."""
        if self.module.place_more is None or len(self.stages) > 1:
            return
        self._check()
        if len(self.matching or ()) == self.placeable or self.envy.value is None:
            return
        goal = Goal(
            self.question.objective, UNPLACED, {**self.question.caps, ENVY: self.envy.value}
        )
        deadline = self._reserve.end_of_search(self.matching)
        task = replace(self.task, goal=goal, start=self.matching, deadline=deadline)
        with suppress(TimeoutError), time_limit(deadline):
            self._standing.matching = self.module.place_more(task, fewest_unplaced)

    def _start(self, largest: Matching | None) -> Matching | None:
        """The flow's matching or, where that moves too many, what is left of the previous one."""
        if self.question.max_moves is None:
            return largest
        listed = self.instance.resident_levels
        previous = self.question.previous or {}
        kept = {r: h for r, h in previous.items() if h is not None and h in listed.get(r, ())}
        for matching in (largest, kept):
            if matching is not None and audit(self.instance, matching).meets(
                self.question.goal(())
            ):
                return matching
        return None

    def _minimise(self, index: int, enough: int | None, is_spare: bool = False) -> None:
        """Settle the stage, or for the spare copy spend a turn on it. May raise TimeoutError."""
        stage = self._begin(index)
        task = replace(self.task, enough=enough)
        if task.settled_by(stage.value, stage.lower_bound):
            return
        end = self._reserve.end_of_search(self.matching)
        pause = self._end_of_turn(index, end)
        task = replace(
            task,
            goal=self.question.goal([earlier.value for earlier in self.stages[:index]]),
            start=self.matching,
            start_value=stage.value,
            deadline=pause if is_spare else end,
        )
        with time_limit(task.deadline), closing(self._findings(task)) as findings:
            for found in findings:
                if self._standing.take(index, found):
                    self._show(stage)
                if task.settled_by(stage.value, stage.lower_bound):
                    return
                if self._reserve.is_reached(self.matching):
                    raise TimeoutError
                if pause <= time.monotonic() < task.deadline:
                    self._improve_the_spare(index)
                    pause = self._end_of_turn(index, end)
        if time.monotonic() < task.deadline:
            raise EngineError(f"the {self.engine} engine stopped without an answer")
        raise TimeoutError

    def _begin(self, index: int) -> Bounds:
        stage = self.stages[index]
        if index and not (stage is self.envy and self.module.HAS_OWN_STARTS):
            self._check(filling=self._envy_index in (index, index - 1))
        if self.matching is not None and stage.measure == UNPLACED:
            stage.value = len(self.instance.residents) - len(self.matching)
        if self._spare is not None and stage.value != stage.lower_bound:
            self._standing.borrow_bounds(self._spare, index + 1)
        self._show(stage)
        return stage

    def _end_of_turn(self, index: int, end: float) -> float:
        now = time.monotonic()
        return end if index == len(self.stages) - 1 else now + _STAGE_SHARE * (end - now)

    def _improve_the_spare(self, index: int) -> None:
        """Give each later stage a turn, unless they have had one at this value."""
        paused, spare, decided = self._standing, self._spare, slice(index + 1)
        if paused.matching is None or (spare and spare.values[decided] <= paused.values[decided]):
            return
        # If the run ends in here, it ends with the copy, which knows all that the original does.
        self._standing = paused.branch()
        for later in range(index + 1, len(self.stages)):
            with suppress(TimeoutError):
                self._minimise(later, self._enough(later), is_spare=True)
            if self._reserve.is_reached(self.matching):
                raise TimeoutError
        self._check()
        if self._reserve.is_reached(paused.matching):
            raise TimeoutError
        self._standing, self._spare = paused, self._standing.merged(spare)
        self._show(self.stages[index])

    def _findings(self, task: Task) -> Generator[Finding, None, None]:
        search = self.module.search
        yield from search(task) if self.module.YIELDS_OFTEN else supervised(search, task)

    def _show(self, stage: Bounds) -> None:
        if self.progress is not None and stage.lower_bound < NO_MATCHING:
            self.progress(Progress(self.public(stage), time.monotonic() - self.started))

    def _check(self, filling: bool = True) -> None:
        with time_limit(self._reserve.end_of_filling(self.matching) + _GRACE_SECONDS):
            self._standing.check(filling)
