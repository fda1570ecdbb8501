"""One run of an engine through the stages of a question, with every answer audited."""

import logging
import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib import import_module

from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.algorithms.filling import fill
from hrlq_sat.engines.contract import NO_MATCHING, Evidence, Finding, Task
from hrlq_sat.engines.diagnosis import FewestMoves, Found, reason_under_a_cap
from hrlq_sat.engines.options import Engine
from hrlq_sat.engines.supervision import supervised
from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.features import require_supported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Matching
from hrlq_sat.model.measures import ENVY, UNPLACED, Measure
from hrlq_sat.model.question import Question
from hrlq_sat.results.result import Progress, Reason, Stage, Stop
from hrlq_sat.support.child import SolverDied
from hrlq_sat.support.clock import time_limit
from hrlq_sat.support.errors import EngineError

_log = logging.getLogger("hrlq_sat")

# An unproved stage leaves some time to the stages after it.
_STAGE_SHARE = 0.75
# Filling, auditing and printing come after the search, and have to fit in the limit too.
_AUDIT_SECONDS_PER_PAIR = 1.5e-6
_FILLING_SECONDS_PER_PAIR = 1.5e-6
# However short the limit, a first matching is worth this much more.
_GRACE_SECONDS = 0.6
# The most for each search that only explains why a question is infeasible.
_DIAGNOSIS_SECONDS = 30


@dataclass(eq=False)
class Bounds:
    """What is known about one measure."""

    measure: Measure
    value: int | None = None
    lower_bound: int = 0
    evidence: Evidence | None = None


class Run:
    """Minimise the question's measures in order, each among the best for those before it."""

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
        self.module = import_module(engine.module)
        self.matching: Matching | None = None
        self.reason: Reason | None = None
        self.placeable: int | None = None
        self.stopped: Stop | None = None
        self.stages = [Bounds(measure) for measure in question.measures]
        self.envy = self.stages[question.measures.index(ENVY)]
        self.report: Audit | None = None
        """The audit of `matching`, once the run is over."""
        self._filled: Matching | None = None
        self._audited: Matching | None = None
        self._last_audit = task.deadline - _AUDIT_SECONDS_PER_PAIR * self.instance.pair_count
        who, remedy = f"the {engine} engine", "use the engine auto, sat or smt"
        require_supported(self.instance.features, self.module.FEATURES, who, remedy)
        for index in range(len(self.stages)):
            self.module.check_supported(replace(task, goal=question.goal([0] * index)))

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
            self._finish(self.matching)
        elif self.reason is not None or self.stages[0].lower_bound >= NO_MATCHING:
            if self.question.max_moves is not None:
                self.reason = reason_under_a_cap(self.question, self.reason, self._fewest_moves)
            self.reason = self.reason or self._proved_reason()

    def _proved_reason(self) -> Reason:
        from hrlq_sat.engines.conflicts import proved_reason

        deadline = min(self._last_audit, time.monotonic() + _DIAGNOSIS_SECONDS)
        return proved_reason(self.instance, self.question.floor, deadline)

    def _fewest_moves(self, question: FewestMoves) -> Found:
        task = replace(
            self.task,
            instance=question.instance,
            enough=question.instance.pair_count,
            certify=False,
            deadline=min(self.task.deadline, time.monotonic() + _DIAGNOSIS_SECONDS),
            memory={},
        )
        run = Run(question, task, self.engine, None)
        run.execute()
        return Found(run.reason, run.stages[0].value, run.stages[0].lower_bound)

    def public(self, stage: Bounds) -> Stage:
        question, measure = self.question, stage.measure
        value = None if stage.value is None else question.as_shown(measure, stage.value)
        bound = question.as_shown(measure, stage.lower_bound)
        return Stage(question.stage_name(measure), value, bound)

    def _search(self) -> None:
        with time_limit(self._last_audit + _GRACE_SECONDS):
            feasibility = check_feasibility(self.instance, self.question.floor)
        if feasibility.reason is not None:
            self.reason, self.stages[0].evidence = feasibility.reason, feasibility.evidence
            return
        self.placeable = feasibility.placeable
        self.matching = self._start(feasibility.matching)
        for stage in self.stages:
            if stage.measure == UNPLACED:
                stage.lower_bound = len(self.instance.residents) - feasibility.placeable
                stage.evidence = feasibility.evidence
        end = self._last_audit - _FILLING_SECONDS_PER_PAIR * self.instance.pair_count
        for index, stage in enumerate(self.stages):
            if index:
                if self.matching is None:
                    return
                if self.stopped and time.monotonic() >= end:
                    break
                # The default engine has better starts for the envy stage than a filled flow.
                if stage is not self.envy or self.engine is not Engine.AUTO:
                    self._finish(
                        self.matching, filling=self.envy in (stage, self.stages[index - 1])
                    )
            now = time.monotonic()
            share = 1 if stage is self.stages[-1] else _STAGE_SHARE
            try:
                self._improve(index, now + share * (end - now))
            except TimeoutError:
                self.stopped = Stop.TIME_LIMIT
        if self.engine is Engine.AUTO and self.task.enough is None:
            with suppress(TimeoutError), time_limit(end):
                self._place_more(len(self.instance.residents) - feasibility.placeable, end)

    def _place_more(self, fewest_unplaced: int, deadline: float) -> None:
        """Where no stage has had a say on who is placed, try to leave fewer out."""
        if self.matching is None or self.stages != [self.envy]:
            return
        self._finish(self.matching)
        if len(self.matching) == self.placeable or self.envy.value is None:
            return
        goal = Goal(
            self.question.objective, UNPLACED, {**self.question.caps, ENVY: self.envy.value}
        )
        task = replace(self.task, goal=goal, start=self.matching, deadline=deadline)
        self.matching = self.module.place_more(task, fewest_unplaced)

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

    def _improve(self, index: int, deadline: float) -> None:
        stage = self.stages[index]
        if self.matching is not None and stage.measure == UNPLACED:
            stage.value = len(self.instance.residents) - len(self.matching)
        task = replace(
            self.task,
            goal=self.question.goal([earlier.value for earlier in self.stages[:index]]),
            start=self.matching,
            start_value=stage.value,
            enough=self.task.enough if stage is self.envy else None,
            deadline=deadline,
        )
        self._show(stage)
        if task.settled_by(stage.value, stage.lower_bound):
            return
        with time_limit(deadline), closing(self._findings(task)) as findings:
            for found in findings:
                if found.value is not None and (stage.value is None or found.value < stage.value):
                    self.matching, stage.value = found.matching, found.value
                    for later in self.stages[index + 1 :]:
                        later.value = None
                if found.lower_bound > stage.lower_bound:
                    stage.lower_bound, stage.evidence = found.lower_bound, found.evidence
                self._show(stage)
                if task.settled_by(stage.value, stage.lower_bound):
                    return
        if time.monotonic() < deadline:
            raise EngineError(f"the {self.engine} engine stopped without an answer")
        raise TimeoutError

    def _findings(self, task: Task) -> Generator[Finding, None, None]:
        # The default engine returns to Python often; the others need a process that can be killed.
        search = self.module.search
        yield from search(task) if self.engine is Engine.AUTO else supervised(search, task)

    def _show(self, stage: Bounds) -> None:
        if self.progress is not None and stage.lower_bound < NO_MATCHING:
            self.progress(Progress(self.public(stage), time.monotonic() - self.started))

    def _finish(self, matching: Matching, filling: bool = True) -> None:
        """Fill the matching, and hold every claim made about it against the definitions."""
        filled = matching
        if filling and matching is not self._filled:
            with time_limit(self._last_audit + _GRACE_SECONDS):
                filled = fill(self.instance, matching, self.question.objective)
        # Filling heeds the objective alone, and may have moved someone who had to stay.
        for candidate in (filled, matching):
            if self.report is None or candidate != self._audited:
                self.report, self._audited = audit(self.instance, candidate), candidate
            if not (breach := self._breach(self.report)):
                break
        else:
            raise EngineError(f"the {self.engine} engine {breach}")
        self.matching, self._filled = candidate, candidate if filling else None
        for stage in self.stages:
            stage.value = self.report.measure(stage.measure, self.question.objective)
            if stage.value < stage.lower_bound:
                raise EngineError(
                    f"the {self.engine} engine claimed {stage.measure.name} of at least "
                    f"{stage.lower_bound}, but its matching has {stage.value}"
                )

    def _breach(self, report: Audit) -> str | None:
        if not report.meets(self.question.goal(())):
            return "returned an infeasible matching"
        for stage in self.stages:
            value = report.measure(stage.measure, self.question.objective)
            if stage.value is not None and value > stage.value:
                return (
                    f"claimed {stage.measure.name} of {stage.value}, but its matching has {value}"
                )
        return None
