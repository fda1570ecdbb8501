"""`solve` and `decide`."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from typing import Any, TypeVar

from hrlq_sat.engines.contract import Task, built
from hrlq_sat.engines.options import (
    DEFAULT_THREADS,
    Engine,
    EngineName,
    parse_threads,
    parse_time_limit,
)
from hrlq_sat.engines.stages import Run
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Previous, Then, ThenName
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.question import Place, Question
from hrlq_sat.results.result import Answer, Decision, Progress, Result, Status, Stop
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import parse_choice
from hrlq_sat.support.files import check_writable

_Outcome = TypeVar("_Outcome", Result, Decision)
_CertificateRequest = bool | str | PathLike[str] | None


def solve(
    instance: Instance,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = Engine.AUTO,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    place: Place = "any",
    then: Then | ThenName | Iterable[Then | ThenName] = (),
    previous: Previous | None = None,
    max_moves: int | None = None,
    keep_placed: bool = False,
    certificate: _CertificateRequest = False,
    sat_solver: str | None = None,
    cardinality: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Result:
    """Find a feasible matching with the least envy, and prove how good it is.

    Args:
        instance: The market.
        objective: What counts as envy.
        engine: How to search. All are exact.
        time_limit: Seconds. At the limit, and on Ctrl-C, the best so far is returned.
        seed: The same seed gives the same optimal matching.
        place: Search only among the matchings that place `all`, the `max`, or at least a number.
        then: What to minimise among the matchings with the least envy, in order.
        previous: An earlier matching, to count moves from. Its names may have left the instance.
        max_moves: The most residents who may lose or change the place that they had in it.
        keep_placed: Whoever had a place in it that still exists must be placed.
        certificate: True keeps the evidence in the result; a path also writes it there.
        sat_solver: The PySAT solver, for the engines `sat` and `auto`.
        cardinality: The CNF's cardinality encoding, likewise.
        progress: Called whenever a bound improves.
        threads: How many the default engine uses. The matching depends on it, as on the seed.

    Returns:
        The best matching found, with its status and each stage's bounds.

    Raises:
        InputError: An argument is wrong, or the engine does not support the question.
    """
    question = Question.parse(instance, objective, place, then, previous, max_moves, keep_placed)
    task = parse_task(question, time_limit, seed, threads, certificate, sat_solver, cardinality)
    run = _run(question, task, engine, progress)
    stages = () if run.reason else tuple(map(run.public, run.stages))
    if run.reason:
        status = Status.INFEASIBLE
    elif run.matching is None:
        status = Status.UNKNOWN
    else:
        status = Status.OPTIMAL if all(stage.proved for stage in stages) else Status.FEASIBLE
    result = Result(
        status=status,
        placeable=run.placeable,
        stages=stages,
        then=tuple(name.value for name in question.then),
        matching=run.matching,
        value=run.envy.value,
        stopped=None if status in (Status.OPTIMAL, Status.INFEASIBLE) else run.stopped,
        **_shared_fields(run),
    )
    return _with_audit(_certified(result, run, certificate), run)


def decide(
    instance: Instance,
    k: int,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = Engine.AUTO,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    place: Place = "any",
    previous: Previous | None = None,
    max_moves: int | None = None,
    keep_placed: bool = False,
    certificate: _CertificateRequest = False,
    sat_solver: str | None = None,
    cardinality: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Decision:
    """Whether some feasible matching has at most `k` envy.

    Args:
        instance: The market.
        k: The most of what `objective` counts. The other arguments are those of `solve`.

    Returns:
        The answer, with such a matching for a yes. A time-out is `unknown`.

    Raises:
        InputError: An argument is wrong, or the engine does not support the question.
    """
    question = Question.parse(instance, objective, place, (), previous, max_moves, keep_placed)
    task = parse_task(question, time_limit, seed, threads, certificate, sat_solver, cardinality)
    k = whole_number(k, "k")
    run = _run(question, replace(task, enough=k), engine, progress)
    envy = run.envy
    placement_proved = all(s.value == s.lower_bound for s in run.stages if s is not envy)
    if run.reason or (placement_proved and envy.lower_bound > k):
        answer = Answer.NO
    elif placement_proved and envy.value is not None and envy.value <= k:
        answer = Answer.YES
    else:
        answer = Answer.UNKNOWN
    decision = Decision(
        answer=answer,
        k=k,
        matching=run.matching,
        value=envy.value,
        stopped=run.stopped if answer is Answer.UNKNOWN else None,
        **_shared_fields(run),
    )
    decision = _certified(decision, run, certificate)
    if answer is Answer.NO:
        return replace(decision, matching=None, value=None)
    return _with_audit(decision, run)


def parse_task(
    question: Question,
    time_limit: float | None,
    seed: int,
    threads: int,
    certificate: _CertificateRequest,
    sat_solver: str | None,
    cardinality: str | None,
) -> Task:
    """From a caller's arguments, as `solve` describes them. Raises InputError."""
    if isinstance(certificate, str | PathLike):
        check_writable(certificate)
    return Task(
        question.instance,
        question.goal(()),
        seed=whole_number(seed, "the seed"),
        threads=parse_threads(threads),
        certify=bool(certificate),
        deadline=time.monotonic() + parse_time_limit(time_limit),
        sat_solver=sat_solver,
        cardinality=cardinality,
    )


def _run(
    question: Question, task: Task, engine: str, progress: Callable[[Progress], None] | None
) -> Run:
    run = Run(question, task, parse_choice(Engine, engine, "engine"), progress)
    run.execute()
    return run


def _shared_fields(run: Run) -> dict[str, Any]:
    return {
        "instance": run.instance,
        "objective": run.question.objective,
        "place": run.question.place,
        "previous": run.question.previous,
        "max_moves": run.question.max_moves,
        "keep_placed": run.question.keep_placed,
        "engine": run.engine.value,
        "seconds": time.monotonic() - run.started,
        "lower_bound": None if run.reason else run.envy.lower_bound,
        "reason": run.reason,
    }


def _with_audit(outcome: _Outcome, run: Run) -> _Outcome:
    """Save whoever shows the matching from auditing it again."""
    if outcome.allocation and run.report:
        outcome.allocation.audit = run.report
    return outcome


def _certified(outcome: _Outcome, run: Run, request: _CertificateRequest) -> _Outcome:
    if not request:
        return outcome
    from hrlq_sat.certificates.writing import build_certificate, save_certificate

    def build() -> dict[str, Any]:
        proved = [(s.value, s.lower_bound, built(s.evidence)) for s in run.stages]
        return build_certificate(outcome, proved)

    try:
        certificate = build()
    except KeyboardInterrupt:
        # A first Ctrl-C was meant for the search, which has just ended, and must not lose it.
        if run.stopped is Stop.INTERRUPTED:
            raise
        certificate = build()
    if isinstance(request, str | PathLike):
        save_certificate(certificate, request)
    return replace(outcome, certificate=certificate)
