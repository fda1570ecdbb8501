"""From a certificate's statements to the bounds that its evidence has to prove.

Everything that needs no evidence is checked here: the instance, the matching, its values, and
that the status and the answer follow from the bounds. Each stage's goal is derived from the
stated options and the audited matching, never read from the file.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hrlq_sat.certificates import fields
from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.certificates.fields import require, shown
from hrlq_sat.certificates.price.tree import prices_vacancies
from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.features import Feature
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, Then
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import Question
from hrlq_sat.results.result import Answer, Status
from hrlq_sat.support.errors import InputError

_FIRST_KEYS = (
    *("format", "instance_sha256", "objective", "place", "then", "k", "answer"),
    *("status", "value", "lower_bound", "matching", "evidence", "stages"),
)
_SECOND_KEYS = (*_FIRST_KEYS, "previous", "max_moves")
_KEYS_OF_FORMAT = {1: _FIRST_KEYS, 2: _SECOND_KEYS, 3: (*_SECOND_KEYS, "keep_placed")}
_FIRST_FEATURES = {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE}


@dataclass(frozen=True)
class Claim:
    """No matching that meets `goal` is below `bound`; with None, no matching meets it at all."""

    name: str
    goal: Goal
    value: int | None
    bound: int | None
    evidence: Any


def format_of(question: Question, certificate: Mapping[str, Any]) -> int:
    """The oldest format that can hold the question and the certificate's evidence."""
    if question.keep_placed or _prices_vacancies(certificate):
        return 3
    is_old = question.instance.features <= _FIRST_FEATURES and question.previous is None
    return 1 if is_old and {Then.PLACED, Then.RANK}.issuperset(question.then) else 2


def _prices_vacancies(certificate: Mapping[str, Any]) -> bool:
    """Evidence is held by the certificate, by its stages, and by the evidence of a cap."""
    stages = certificate["stages"]
    holders = [certificate, certificate["evidence"]]
    holders += stages.values() if isinstance(stages, Mapping) else ()
    return any(isinstance(h, Mapping) and prices_vacancies(h.get("evidence")) for h in holders)


def read_question(instance: Instance, certificate: Mapping[str, Any]) -> Question:
    """What the certificate answers. Raises ValueError if it is not about this instance."""
    version = fields.count(certificate.get("format"), "format")
    require(version in _KEYS_OF_FORMAT, f"format {version} is unknown to this release")
    fields.record(certificate, "the certificate", _KEYS_OF_FORMAT[version])
    place, then, most = certificate["place"], certificate["then"], certificate.get("max_moves")
    require(isinstance(then, list), f"then must be a list, not {shown(then)}")
    keep_placed = certificate.get("keep_placed", False)
    require(isinstance(keep_placed, bool), "keep_placed must be true or false")
    try:
        question = Question.parse(
            instance,
            fields.choice(certificate["objective"], "objective", list(Objective)),
            fields.choice(place, "place", ("any", "max", "all"))
            if isinstance(place, str)
            else fields.limit(place, "place"),
            [fields.choice(name, "then", list(Then)) for name in then],
            certificate.get("previous"),
            None if most is None else fields.limit(most, "max_moves"),
            keep_placed,
        )
    except InputError as error:
        _require_same(instance, certificate)
        raise ValueError(str(error)) from None
    _require_same(question.instance, certificate)
    needed = format_of(question, certificate)
    require(
        version == needed, f"this question and evidence have format {needed}, not format {version}"
    )
    return question


def _require_same(instance: Instance, certificate: Mapping[str, Any]) -> None:
    require(
        certificate["instance_sha256"] == instance_sha256(instance),
        "the certificate is for another instance: instance_sha256 differs",
    )


def read_claims(question: Question, certificate: Mapping[str, Any]) -> list[Claim]:
    """One claim for each stage, in order. Raises ValueError if the statements do not hold up."""
    status = Status(fields.choice(certificate["status"], "status", list(Status)))
    report = _audited(question, certificate["matching"])
    require(
        (report is not None) == (status in (Status.OPTIMAL, Status.FEASIBLE)),
        f"the status {status} does not go with {'a' if report else 'no'} matching",
    )
    if status is Status.INFEASIBLE:
        require(
            certificate["value"] is certificate["lower_bound"] is None
            and certificate["stages"] == {},
            "an infeasible instance has no value, bound or stages",
        )
        claims = [Claim(status, question.goal(()), None, None, certificate["evidence"])]
    else:
        others = [question.stage_name(m) for m in question.measures if m != ENVY]
        fields.record(certificate["stages"], "stages", others)
        claims = []
        for _ in question.measures:
            goal = question.goal([earlier.value for earlier in claims])
            claim = _stage(question, certificate, goal, report)
            require(
                status is not Status.OPTIMAL or claim.bound == claim.value,
                f"the status is optimal, but the bound on {claim.name} does not meet its value",
            )
            claims.append(claim)
    _check_answer(certificate, claims)
    return claims


def _audited(question: Question, matching: Any) -> Audit | None:
    if matching is None:
        return None
    instance = question.instance
    report = audit(instance, fields.pairs(matching, "the matching", instance.resident_levels))
    if not report.feasible:
        raise ValueError(f"the matching is not feasible: {report.violations[0]}")
    placed = report.placed
    require(placed >= question.floor, f"the matching places {placed}, fewer than place asks")
    require(report.meets(question.goal(())), "the matching moves more than max_moves allows")
    return report


def _stage(
    question: Question, certificate: Mapping[str, Any], goal: Goal, report: Audit | None
) -> Claim:
    name = question.stage_name(goal.minimise)
    if goal.minimise == ENVY:
        stage, bound = certificate, certificate["lower_bound"]
    else:
        keys = ("value", "bound", "evidence")
        stage = fields.record(certificate["stages"][name], f"the stage {name}", keys)
        bound = stage["bound"]
    bound = question.as_shown(goal.minimise, fields.count(bound, f"the bound on {name}"))
    stated = (
        None if stage["value"] is None else fields.count(stage["value"], f"the value of {name}")
    )
    value = report.measure(goal.minimise, goal.objective) if report else None
    true = None if value is None else question.as_shown(goal.minimise, value)
    require(stated == true, f"the value of {name} is {true}, not {stated}")
    require(value is None or bound <= value, f"the matching beats the bound on {name}")
    return Claim(name, goal, value, bound, stage["evidence"])


def _check_answer(certificate: Mapping[str, Any], claims: list[Claim]) -> None:
    if certificate["k"] is None and certificate["answer"] is None:
        return
    k = fields.limit(certificate["k"], "k")
    answer = fields.choice(certificate["answer"], "answer", list(Answer))
    require(not certificate["then"], "a decision takes no then")
    *earlier, envy = claims
    if answer != Answer.UNKNOWN:
        proved = all(claim.value == claim.bound for claim in earlier)
        require(proved, f"the answer is {answer}, but the most that can be placed is not proved")
    if answer == Answer.YES:
        require(envy.value is not None and envy.value <= k, f"no matching has at most {k}")
    if answer == Answer.NO:
        require(envy.bound is None or envy.bound > k, f"the lower bound does not exceed {k}")
