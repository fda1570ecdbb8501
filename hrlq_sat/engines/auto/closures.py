"""Feasibility where hospitals may close and residents must be placed, which is NP-hard."""

import time
from collections.abc import Iterator

from hrlq_sat.algorithms.feasibility import search_closures
from hrlq_sat.engines.auto.first_guesses import those_that_qualify
from hrlq_sat.engines.child import supervised
from hrlq_sat.engines.task import NO_MATCHING, Finding, Task
from hrlq_sat.model.goal import Measure


def first_matching(task: Task) -> Finding:
    """Any matching for the first stage's goal, or the bound which says that there is none."""
    everyone = len(task.instance.residents)
    floor = everyone - task.goal.caps.get(Measure.UNPLACED, everyone)
    for matching in search_closures(task.instance, floor):
        if matching is not None:
            return next(those_that_qualify(task, [matching]))
        if time.monotonic() >= task.deadline:
            raise TimeoutError
    return next(supervised(_refutation, task)) if task.certify else Finding(lower_bound=NO_MATCHING)


def _refutation(task: Task) -> Iterator[Finding]:
    from hrlq_sat.engines.sat import refute

    yield Finding(lower_bound=NO_MATCHING, evidence=refute(task.instance, task.goal, None))
