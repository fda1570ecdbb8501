"""Matchings that plain Python finds at once, a first feasible one, and which search follows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from hrlq_sat.algorithms.feasibility import search_closures, unconditional_seats
from hrlq_sat.algorithms.flow import Assignment
from hrlq_sat.algorithms.nesting import is_beyond_flows
from hrlq_sat.engines.contract import NO_MATCHING, Finding, Task
from hrlq_sat.model.audit import audit
from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.support.clock import check_time

_NARROW = 3


def needs_walk(instance: Instance) -> bool:
    """Whether the search is a walk, as under rules, and not a flow.

    The flow's penalties keep it below the quota of an overlapping group, but seldom between two
    that are close.
    """
    is_narrow = any(g.lower and g.upper - g.lower < _NARROW for g in instance.groups.values())
    return bool(instance.features & RULES) or (is_narrow and is_beyond_flows(instance))


def completed(instance: Instance, matching: Matching) -> Matching:
    """The matching with its missing seats filled along shortest paths, whatever the envy."""
    flow = Assignment(instance.hospitals)
    flow.place.update(matching)
    flow.load.update(Counter(matching.values()))
    flow.grow(instance.hospital_levels, unconditional_seats(instance))
    return flow.place


def those_that_qualify(task: Task, matchings: Iterable[Matching]) -> Iterator[Finding]:
    goal = task.goal
    for matching in matchings:
        check_time()
        report = audit(task.instance, matching)
        if report.meets(goal):
            yield Finding(matching, report.measure(goal.minimise, goal.objective))


def within_quotas(task: Task) -> Finding:
    """A matching that places enough within the quotas, or the bound which says that none does.

    It may break a group that overlaps another, or a cap on something else than the unplaced.
    """
    cases: list[str | dict[str, Any]] = []
    for case in search_closures(task.instance, task.goal.floor(task.instance)):
        if not isinstance(case, str) and case.succeeds:
            return Finding(case.place)
        check_time()
        if task.certify:
            cases.append(case if isinstance(case, str) else case.evidence())
    return Finding(lower_bound=NO_MATCHING, evidence={"kind": "closures", "steps": cases})
