"""The default engine: bounds from both sides first, exact search on what is left.

docs/method.md explains the steps. Nothing heavy is imported until the cheap ones have failed.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from hrlq_sat.algorithms.deferred_acceptance import hospital_proposing
from hrlq_sat.algorithms.feasibility import unconditional_seats
from hrlq_sat.engines.auto.start import completed, needs_walk, those_that_qualify, within_quotas
from hrlq_sat.engines.auto.thinning import thinned
from hrlq_sat.engines.auto.tuning import RULE_TUNING, Tuning
from hrlq_sat.engines.contract import (
    NO_MATCHING,
    Evidence,
    Finding,
    Sensitivity,
    Task,
    built,
)
from hrlq_sat.model.features import RULES, Feature
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.measures import ENVY, UNPLACED, Measure
from hrlq_sat.model.objectives import PRICED_OBJECTIVES
from hrlq_sat.results.parts import QuotaChange
from hrlq_sat.support.clock import check_time
from hrlq_sat.support.errors import InputError

FEATURES = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
YIELDS_OFTEN = HAS_OWN_STARTS = True
TUNING = Tuning()
_MOST_PAIRS_INTERPRETED = 200
"""A larger market would only take a core from the compilers, and waits for them."""
_HEAD_START_SECONDS = 1.0
"""The smallest are solved in this time, if the compilers leave them a core."""
_MOST_PAIRS_FOR_EAGER_SAT = 2000
_MOST_PAIRS_EASY_TO_COUNT = 500
"""Under rules, SAT closes so small a market's later stages about as well as prices do."""
_DEFICIENCY_FEATURES = FEATURES - {Feature.TIES, Feature.EXCLUSIVE}


def check_supported(task: Task) -> None:
    if task.goal.objective not in PRICED_OBJECTIVES:
        raise InputError(f"the auto engine cannot count {task.goal.objective}; use the engine sat")
    if task.sat_solver is not None or task.cardinality is not None:
        from hrlq_sat.engines import sat

        sat.check_supported(task)


def search(task: Task) -> Iterator[Finding]:
    if task.start is not None:
        task = yield from _after_a_thin_market(task, task.start)
    yield from _search(task, math.inf)


def _after_a_thin_market(task: Task, start: Matching) -> Generator[Finding, None, Task]:
    """The task, with the best start that a search among a few of the last resorts finds."""
    tuning = TUNING.thinning
    if (thin := thinned(task.instance, start, tuning, task.seed)) is None:
        return task
    on_thin = replace(task, instance=thin, start_value=None, certify=False, memory={})
    best = NO_MATCHING if task.start_value is None else task.start_value
    with closing(_search(on_thin, tuning.work_per_pair * task.instance.pair_count)) as findings:
        for found in findings:
            yield Finding()
            # A free seat at a last resort that was left out can still block.
            matchings = [] if found.matching is None else [found.matching]
            for audited in those_that_qualify(task, matchings):
                if audited.value is not None and audited.value < best:
                    best = audited.value
                    task = replace(task, start=audited.matching, start_value=best)
                    yield audited
    return task


def _search(task: Task, most_work: float) -> Generator[Finding, None, None]:
    instance, goal = task.instance, task.goal
    lower_bound, guides = 0, []
    if goal.minimise == ENVY:
        check_time()
        seats = unconditional_seats(instance)
        stable = hospital_proposing(instance, seats)
        deficiency = sum(seats.values()) - len(stable)
        if deficiency and instance.features <= _DEFICIENCY_FEATURES:
            lower_bound = deficiency
            evidence = {"kind": "deficiency", "matching": dict(stable)}
            yield Finding(lower_bound=deficiency, evidence=evidence)
        check_time()
        if goal.caps or instance.required or goal.objective.counts_free_seats:
            guides.append(hospital_proposing(instance))
        guides.append(stable)
        if not deficiency:
            yield from those_that_qualify(task, guides)

    start = task.start
    if start is None:
        start = yield from _first_matching(task)
    if start is not None:
        yield from _awaiting_kernels(task, guides)

        from hrlq_sat.engines.auto.schedule import Schedule

        check_time()
        with Schedule(task, lower_bound, _tuning(task)) as schedule:
            yield from schedule.findings([*guides, start], most_work)


def place_more(task: Task, fewest_unplaced: int) -> Matching:
    """A short search from `task.start` for a matching that leaves fewer out. It proves nothing."""
    from hrlq_sat.engines.auto import filling, native

    assert task.start is not None
    if _must_wait_for_kernels(task.instance):
        native.compile_missing(task.deadline, _kernel_folders(task.instance))
    check_time()
    return filling.place_more(task, task.start, fewest_unplaced, _tuning(task))


def sensitivity(task: Task, changes: Sequence[QuotaChange]) -> Sensitivity | None:
    if (tree := task.memory.get(task.goal.key)) is None:
        return None
    from hrlq_sat.engines.auto.effects import effects_in

    return effects_in(tree, task, changes, TUNING.ascent)


def _kernel_folders(instance: Instance) -> tuple[str, ...]:
    return "bound", "walk" if needs_walk(instance) else "search"


def _must_wait_for_kernels(instance: Instance) -> bool:
    from hrlq_sat.engines.auto import native

    is_small = instance.pair_count <= _MOST_PAIRS_INTERPRETED
    is_ready = native.prepare(_kernel_folders(instance), delay=_HEAD_START_SECONDS * is_small)
    return not (is_ready or is_small)


def _awaiting_kernels(task: Task, guides: list[Matching]) -> Iterator[Finding]:
    """Compiling may outlast the run, so have something decent to show in that case.

    In no other, since the answer must not depend on the cache.
    """
    from hrlq_sat.engines.auto import native

    if _must_wait_for_kernels(task.instance):
        spare = list(those_that_qualify(task, [completed(task.instance, g) for g in guides]))
        try:
            native.compile_missing(task.deadline, _kernel_folders(task.instance))
        except (TimeoutError, KeyboardInterrupt):
            yield from spare
            raise


def _tuning(task: Task) -> Tuning:
    if task.instance.features & RULES:
        if task.instance.pair_count > _MOST_PAIRS_EASY_TO_COUNT:
            return RULE_TUNING
        return RULE_TUNING._replace(sat=RULE_TUNING.sat._replace(cap_handicap=1, narrow_handicap=1))
    tuning = TUNING
    if needs_walk(task.instance):
        # Price evidence may split on a resident's place only under rules.
        tuning = RULE_TUNING._replace(tree=RULE_TUNING.tree._replace(resident_priority=0))
    is_open = task.start is None and _only_asks_feasibility(task)
    if is_open and task.instance.pair_count <= _MOST_PAIRS_FOR_EAGER_SAT:
        # Groups that only half a resident could satisfy defeat prices, so SAT takes no rests.
        tuning = tuning._replace(sat=tuning.sat._replace(narrow_share=1, narrow_handicap=0))
    return tuning


def _only_asks_feasibility(task: Task) -> bool:
    return task.goal.minimise == UNPLACED and not task.goal.caps and task.enough is not None


def _first_matching(task: Task) -> Generator[Finding, None, Matching | None]:
    """A matching to start from, or None once it has found that none meets the goal.

    No flow holds the rules or overlapping groups. There the search itself has to find a first
    matching: it minimises the unplaced, from a start that need not be feasible.
    """
    for measure in task.goal.caps:
        if measure != UNPLACED:
            return (yield from _within_cap(task, measure))
    start: Matching = {}
    if not task.instance.features & RULES:
        if (first := within_quotas(task)).matching is None:
            yield first
            return None
        start = first.matching
        for found in those_that_qualify(task, [start]):
            yield found
            return start
    return start if _only_asks_feasibility(task) else (yield from _within_cap(task, UNPLACED))


def _within_cap(task: Task, measure: Measure) -> Generator[Finding, None, Matching | None]:
    """Minimise a capped measure until it is within its cap, or never can be."""
    caps = dict(task.goal.caps)
    cap = caps.pop(measure, len(task.instance.residents))
    for found in search(
        replace(task, goal=replace(task.goal, minimise=measure, caps=caps), enough=cap)
    ):
        if found.matching is not None and found.value is not None and found.value <= cap:
            yield from those_that_qualify(task, [found.matching])
            return found.matching
        if found.lower_bound > cap:
            evidence = found.evidence
            if found.lower_bound < NO_MATCHING:
                evidence = partial(_cap_evidence, measure, evidence)
            yield Finding(lower_bound=NO_MATCHING, evidence=evidence)
            break
    return None


def _cap_evidence(measure: Measure, evidence: Evidence | None) -> dict[str, Any]:
    return {"kind": "cap", "measure": measure.name, "evidence": built(evidence)}
