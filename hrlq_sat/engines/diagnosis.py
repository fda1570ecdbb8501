"""Why a question with a cap on moves has no answer: the quotas, the cap, or both."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from hrlq_sat.algorithms.feasibility import check_feasibility, searched_mend
from hrlq_sat.algorithms.quota_flow import mended, seats_changed
from hrlq_sat.model.features import RULES
from hrlq_sat.model.measures import ENVY, Measure, moves
from hrlq_sat.model.question import Question
from hrlq_sat.results.changes import displaced
from hrlq_sat.results.parts import QuotaChange, Reason
from hrlq_sat.results.words import count, some_of


class FewestMoves(Question):
    """The moves come first, and the envy that follows them is of no interest."""

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        return moves(self.previous), ENVY


class Found(NamedTuple):
    """What a search for the fewest moves showed. It may have run out of time."""

    reason: Reason | None
    value: int | None
    lower_bound: int


def reason_under_a_cap(
    question: Question, known: Reason | None, search: Callable[[FewestMoves], Found]
) -> Reason:
    """For a question that is proved infeasible. Any mend keeps to its cap.

    `known` is the reason that a flow gave, which holds whatever the cap.
    """
    instance, cap = question.instance, question.max_moves or 0
    uncapped = FewestMoves(instance, question.objective, question.place, (), question.previous)
    found = search(uncapped) if known is None else Found(known, None, 0)
    gone = displaced(instance, question.previous or {})
    if (reason := found.reason) is None:
        return _too_few_moves(question, found, gone)
    if len(gone) > cap:
        also = f"; besides, {_forced(len(gone))}, as {_cannot_stay(gone)}"
        return replace(reason, message=reason.message + also, mend=[], forced_moves=len(gone))
    if not reason.mend:
        return reason
    fewest = search(replace(uncapped, instance=mended(instance, reason.mend))).value
    if fewest is not None and fewest <= cap:
        return reason
    mend = _mend_that_moves_nobody_else(question, gone)
    is_plain = not (instance.has_closures or instance.groups or instance.features & RULES)
    is_least = cap == len(gone) and is_plain
    is_least |= reason.mend_is_least and seats_changed(mend) == seats_changed(reason.mend)
    return replace(reason, mend=mend, mend_is_least=is_least)


def _too_few_moves(question: Question, found: Found, gone: list[str]) -> Reason:
    instance, floor, cap = question.instance, question.floor, question.max_moves or 0
    forced, required = max(found.lower_bound, cap + 1, len(gone)), sorted(instance.required)
    demand = f"at least {floor} residents" if floor else "the residents who must be placed"
    seating = f" and seats {demand}" if floor or required else ""
    message = (
        f"no matching that meets the quotas{seating} moves at most {cap}: "
        f"{'' if forced == found.value else 'at least '}{_forced(forced)}"
    )
    message += f", as {_cannot_stay(gone)}" if len(gone) == forced else ""
    message += f", and {_cannot_stay(gone)}" if 0 < len(gone) < forced else ""
    message += "" if found.value is None else f"; --max-moves {found.value} is enough"
    return Reason("max-moves", message, [], sorted({*required, *gone}), forced_moves=forced)


def _forced(number: int) -> str:
    return f"{count(number, 'move')} {'is' if number == 1 else 'are'} forced"


def _cannot_stay(gone: list[str]) -> str:
    return f"{some_of(gone)} cannot stay where they were"


def _mend_that_moves_nobody_else(question: Question, gone: list[str]) -> list[QuotaChange]:
    instance, moved = question.instance, set(gone)
    staying = {
        resident: hospital
        for resident, hospital in (question.previous or {}).items()
        if hospital is not None and resident in instance.residents and resident not in moved
    }
    fixed = replace(instance, pinned={**instance.pinned, **staying})
    reason = check_feasibility(fixed, question.floor).reason
    return reason.mend if reason else searched_mend(fixed, question.floor)[0]
