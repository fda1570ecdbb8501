"""Check a certificate without trusting the solver that wrote it."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from hrlq_sat.certificates.claims import Claim, read_claims, read_question
from hrlq_sat.certificates.evidence import check_bound, check_infeasible
from hrlq_sat.certificates.files import export_proofs, load_certificate
from hrlq_sat.certificates.verified import find_program, require_agreement
from hrlq_sat.model.instance import Instance, require_instance
from hrlq_sat.model.measures import Cost
from hrlq_sat.model.question import Question
from hrlq_sat.support.errors import InputError


@dataclass(frozen=True)
class Verification:
    """True only when valid. `reason` says what was proved, or what was not."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return {"valid": self.valid, "reason": self.reason}


def verify(
    instance: Instance,
    certificate: Mapping[str, Any] | str | PathLike[str],
    *,
    export: str | PathLike[str] | None = None,
    checker: str | PathLike[str] | None = None,
) -> Verification:
    """Whether everything that the certificate, or the file at that path, states is proved.

    Args:
        instance: The market, in any format and order.
        certificate: A result's `certificate`, or the path of its file.
        export: A folder that first gets a `.cnf` and `.drat` pair for each DRAT proof.
        checker: The path of `hrlq-verified`, the checker that Coq has proved, to run as well.

    Returns:
        What was proved or, for a certificate that is invalid, what was not.

    Raises:
        InputError: The file cannot be read as a certificate, or `checker` cannot be run.
        EngineError: The two checkers disagree.
    """
    require_instance(instance)
    program = None if checker is None else find_program(checker)
    if isinstance(certificate, str | PathLike):
        certificate = load_certificate(certificate)
    if not isinstance(certificate, Mapping):
        raise InputError(
            f"expected a certificate or its path, got {type(certificate).__name__}; "
            "solve with certificate=True, and pass the result's .certificate"
        )
    verdict = _verdict(instance, certificate, export)
    if program is not None:
        require_agreement(program, instance, certificate, verdict.valid, verdict.reason)
    return verdict


def _verdict(
    instance: Instance, certificate: Mapping[str, Any], export: str | PathLike[str] | None
) -> Verification:
    try:
        question = read_question(instance, certificate)
        claims = read_claims(question, certificate)
        if export is not None:
            export_proofs(question.instance, claims, export)
        for claim in claims:
            _check(question.instance, claim)
    except InputError:
        raise
    except ValueError as refusal:
        return Verification(False, str(refusal))
    return Verification(True, _summary(question, certificate, claims))


def _check(instance: Instance, claim: Claim) -> None:
    try:
        if claim.bound is None:
            check_infeasible(instance, claim.goal, claim.evidence)
        else:
            check_bound(instance, claim.goal, claim.evidence, claim.bound)
    except ValueError as refusal:
        what = "infeasibility" if claim.bound is None else f"the bound on {claim.name}"
        raise ValueError(f"{what} is not proved: {refusal}") from None


def _summary(question: Question, certificate: Mapping[str, Any], claims: list[Claim]) -> str:
    text = f"{certificate['status']}: " + "; then ".join(_proved(question, c) for c in claims)
    if certificate["place"] not in ("any", "max"):
        least = "everyone" if certificate["place"] == "all" else f"at least {certificate['place']}"
        text += f", with {least} placed"
    if question.max_moves is not None:
        text += f", with at most {question.max_moves} moved"
    if question.keep_placed:
        text += ", with a place for everyone whose place still exists"
    if question.previous is not None:
        text += ", from the previous matching that the certificate holds"
    if certificate["answer"] is not None:
        asked = f"at most {certificate['k']} {certificate['objective']}"
        text = f"the answer to {asked} is {certificate['answer']} ({text})"
    return text


def _proved(question: Question, claim: Claim) -> str:
    if claim.bound is None:
        return "no matching is feasible"
    measure = claim.goal.minimise
    value = None if claim.value is None else question.as_shown(measure, claim.value)
    bound = question.as_shown(measure, claim.bound)
    beyond = "above" if isinstance(measure, Cost) and measure.the_rest else "below"
    if value is None:
        return f"no feasible matching has {claim.name} {beyond} {bound}"
    return f"{claim.name} {value}, and no feasible matching is {beyond} {bound}"
