"""From a run's outcome to its certificate. Nothing here has to be trusted."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.certificates.claims import format_of
from hrlq_sat.model.measures import ENVY
from hrlq_sat.model.question import Question
from hrlq_sat.results.result import Decision, Result, Status
from hrlq_sat.support.errors import EngineError
from hrlq_sat.support.files import PathLike, write_atomically

Proved = tuple[int | None, int, dict[str, Any] | None]
"""A stage's value, its lower bound and the evidence for that."""


def build_certificate(outcome: Result | Decision, stages: Sequence[Proved]) -> dict[str, Any]:
    """The JSON-ready certificate. The first stage holds the evidence for infeasibility."""
    return in_its_format(outcome.question, _statements(outcome, stages))


def in_its_format(question: Question, statements: Mapping[str, Any]) -> dict[str, Any]:
    """The statements, with the number of their format and the keys that it adds."""
    version = format_of(question, statements)
    certificate = {"format": version, **statements}
    if version >= 2:
        previous = None if question.previous is None else dict(question.previous)
        certificate |= {"previous": previous, "max_moves": question.max_moves}
    if version >= 3:
        certificate["keep_placed"] = question.keep_placed
    return certificate


def _statements(outcome: Result | Decision, stages: Sequence[Proved]) -> dict[str, Any]:
    """The keys that every format has."""
    instance, matching, question = outcome.instance, outcome.matching, outcome.question
    certificate: dict[str, Any] = {
        "instance_sha256": instance_sha256(instance),
        "objective": outcome.objective.value,
        "place": outcome.place,
        "then": [then.value for then in question.then],
        "k": outcome.k if isinstance(outcome, Decision) else None,
        "answer": outcome.answer.value if isinstance(outcome, Decision) else None,
        "status": _status(outcome, stages).value,
        "value": outcome.value,
        "lower_bound": outcome.lower_bound,
        "matching": None if matching is None else {r: matching.get(r) for r in instance.residents},
        "evidence": None,
        "stages": {},
    }
    if outcome.reason is not None:
        return certificate | {"evidence": stages[0][2]}
    for measure, (value, bound, evidence) in zip(question.measures, stages, strict=True):
        if bound and evidence is None:
            raise EngineError(f"the {outcome.engine} engine gave a bound without its evidence")
        if measure == ENVY:
            certificate["evidence"] = evidence if bound else None
        else:
            certificate["stages"][question.stage_name(measure)] = {
                "value": None if value is None else question.as_shown(measure, value),
                "bound": question.as_shown(measure, bound),
                "evidence": evidence if bound else None,
            }
    return certificate


def save_certificate(certificate: Mapping[str, Any] | None, path: PathLike) -> None:
    write_atomically(path, json.dumps(certificate, separators=(",", ":")) + "\n")


def _status(outcome: Result | Decision, stages: Sequence[Proved]) -> Status:
    if outcome.reason is not None:
        return Status.INFEASIBLE
    if outcome.matching is None:
        return Status.UNKNOWN
    return Status.OPTIMAL if all(value == bound for value, bound, _ in stages) else Status.FEASIBLE
