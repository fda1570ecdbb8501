"""The best matching of a run and the bounds on each stage, held against the definitions."""

import math
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

from hrlq_sat.algorithms.filling import fill
from hrlq_sat.engines.contract import Evidence, Finding
from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.instance import Matching
from hrlq_sat.model.measures import Measure
from hrlq_sat.model.question import Question
from hrlq_sat.support.errors import EngineError


@dataclass(eq=False)
class Bounds:
    """What is known about one measure. The bound holds within the earlier stages' values."""

    measure: Measure
    value: int | None = None
    lower_bound: int = 0
    evidence: Evidence | None = None


class Standing:
    """Once a stage has a bound, the values before it may fall but never rise."""

    def __init__(self, question: Question, who: str) -> None:
        """`who` is blamed for a false claim."""
        self._question, self._who = question, who
        self.matching: Matching | None = None
        self.stages = [Bounds(measure) for measure in question.measures]
        self.report: Audit | None = None
        """The audit of `matching`, after `check`."""
        self._filled: Matching | None = None
        self._audited: Matching | None = None
        self._is_checked = False

    @property
    def values(self) -> list[float]:
        return [math.inf if stage.value is None else stage.value for stage in self.stages]

    def branch(self) -> Self:
        """A copy that can go on to the later stages while this one stays behind."""
        other = copy(self)
        other.stages = [replace(stage) for stage in self.stages]
        return other

    def take(self, index: int, found: Finding) -> bool:
        """Whether the finding is any better for the stage."""
        stage, is_better = self.stages[index], False
        if found.value is not None and (stage.value is None or found.value < stage.value):
            self.matching, stage.value, is_better = found.matching, found.value, True
            for later in self.stages[index + 1 :]:
                later.value = None
        if found.lower_bound > stage.lower_bound:
            stage.lower_bound, stage.evidence, is_better = found.lower_bound, found.evidence, True
        self._is_checked &= not is_better
        return is_better

    def borrow_bounds(self, other: Self, stages: int) -> None:
        """For that many stages, as far as the other's were proved under caps no tighter."""
        for index, theirs in enumerate(other.stages[:stages]):
            self.take(index, Finding(lower_bound=theirs.lower_bound, evidence=theirs.evidence))
            mine = self.stages[index].value
            if mine is None or theirs.value is None or theirs.value < mine:
                return

    def merged(self, other: Self | None) -> Self:
        """The one with the better matching, with what it can use of the other's bounds."""
        if other is None:
            return self
        better, worse = (other, self) if other.values < self.values else (self, other)
        better.borrow_bounds(worse, len(self.stages))
        return better

    def check(self, filling: bool) -> None:
        """Perhaps fill the matching, and hold every claim made about it against the definitions."""
        instance, objective = self._question.instance, self._question.objective
        if (matching := self.matching) is None:
            return
        filling &= matching is not self._filled
        if self._is_checked and matching is self._audited and not filling:
            return
        filled = fill(instance, matching, objective) if filling else matching
        # Filling heeds the objective alone, and may have moved someone who had to stay.
        for candidate in (filled, matching):
            if self.report is None or candidate != self._audited:
                self.report = audit(instance, candidate)
            self._audited = candidate
            values = [self.report.measure(stage.measure, objective) for stage in self.stages]
            if not (breach := self._breach(self.report, values)):
                break
        else:
            raise EngineError(f"{self._who} {breach}")
        self.matching = candidate
        if filling:
            self._filled = candidate
        for stage, value in zip(self.stages, values, strict=True):
            stage.value = value
            if stage.value < stage.lower_bound:
                raise EngineError(
                    f"{self._who} claimed {stage.measure.name} of at least "
                    f"{stage.lower_bound}, but its matching has {stage.value}"
                )
        self._is_checked = True

    def _breach(self, report: Audit, values: list[int]) -> str | None:
        if not report.meets(self._question.goal(())):
            return "returned an infeasible matching"
        for stage, value in zip(self.stages, values, strict=True):
            if stage.value is not None and value > stage.value:
                return (
                    f"claimed {stage.measure.name} of {stage.value}, but its matching has {value}"
                )
        return None
