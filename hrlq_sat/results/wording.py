"""Results in plain words, shared by the terminal, the report and the notebook."""

from collections.abc import Sequence
from typing import assert_never

from hrlq_sat.model.features import Feature
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, UNPLACED, Measure, moves
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import Question
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.asking import amount, plural, scope, tie_break_sentence, tie_breaks
from hrlq_sat.results.changes import ChangeKind, changes_sentence, displaced
from hrlq_sat.results.outcome import SearchOutcome
from hrlq_sat.results.parts import Answer, Reason, Stage, Status, Stop
from hrlq_sat.results.provenance import origin_sentences
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.words import Words, count, some_of

INFEASIBLE = "Infeasible: no matching meets the requirements"

_CHANGES_NAMED = 20
_PLACEABLE_IS_EXACT_WITH = {Feature.TIES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE}


def result_headline(outcome: SearchOutcome, status: Status) -> str:
    value = amount(outcome.value or 0, outcome.objective)
    bound = f"(lower bound {outcome.lower_bound or 0:,})"
    match status:
        case Status.OPTIMAL:
            return f"Optimal: {value} {bound}"
        case Status.FEASIBLE:
            return f"Feasible, not proved optimal: {value} {bound}"
        case Status.INFEASIBLE:
            return INFEASIBLE
        case Status.UNKNOWN:
            return f"Unknown: no feasible matching was found {bound}"
        case _:
            assert_never(status)


def decision_headline(outcome: SearchOutcome, answer: Answer, k: int) -> str:
    allowed = scope(outcome.place, outcome.max_moves)
    asked = f"feasible matching{allowed} has at most {amount(k, outcome.objective)}"
    match answer:
        case Answer.YES:
            return f"Yes: a {asked}"
        case Answer.NO:
            return f"No: no {asked}"
        case Answer.UNKNOWN:
            return f"Unknown: whether a {asked} is still open"
        case _:
            assert_never(answer)


def stop_sentences(stopped: Stop | None) -> list[str]:
    match stopped:
        case None:
            return []
        case Stop.TIME_LIMIT:
            return ["The time limit was reached before there was a proof."]
        case Stop.INTERRUPTED:
            return ["The search was interrupted before there was a proof."]
        case Stop.SOLVER_DIED:
            return ["The solver's process was killed or crashed before there was a proof."]
        case _:
            assert_never(stopped)


def cause_of(reason: Reason, words: Words) -> str:
    names = [*reason.hospitals, *reason.residents, *reason.groups, *reason.types]
    return words.say(reason.message, names)


def infeasibility(reason: Reason, words: Words) -> list[str]:
    sentences = [f"The cause: {cause_of(reason, words)}."]
    if reason.mend:
        changes = [
            f"{c.hospital or f'the {words.group.one} {c.group}'}'s {c.quota} quota "
            f"{f'for {c.type} ' if c.type else ''}from {c.old} to {c.new}"
            for c in reason.mend
        ]
        kind = "The least change" if reason.mend_is_least else "A change"
        sentences.append(f"{kind} that would mend it: {some_of(changes, _CHANGES_NAMED)}.")
    return sentences


class Proved:
    """What a result shows about its question."""

    def __init__(
        self,
        outcome: SearchOutcome,
        question: Question,
        stages: Sequence[Stage],
        placeable: int | None,
    ) -> None:
        self._outcome, self._question = outcome, question
        named = {stage.name: stage for stage in stages}
        self._stages: dict[Measure, Stage] = {
            measure: named[name]
            for measure in question.measures
            if (name := question.stage_name(measure)) in named
        }
        self._placed, self._everyone = outcome.placed or 0, len(outcome.instance.residents)
        self._most = self._everyone if placeable is None else placeable
        self._most_is_exact = outcome.max_moves is None and placeable is not None
        self._most_is_exact &= outcome.instance.features <= _PLACEABLE_IS_EXACT_WITH
        if question.place == "max" and UNPLACED in self._stages:
            self._most = min(self._most, self._stages[UNPLACED].bound)

    def sentences(self, words: Words) -> list[str]:
        outcome = self._outcome
        origin = _periods(outcome.instance, outcome.allocation, words)
        origin += origin_sentences(outcome.instance, words)
        words = counting(words, outcome.instance.origin)
        if outcome.reason is not None:
            return infeasibility(outcome.reason, words) + origin
        sentences = []
        if outcome.matching is not None:
            sentences += [self._how_many_are_placed(), *self._who_is_left_out()]
            if ENVY in self._stages:
                sentences.append(self._how_little_envy(self._stages[ENVY]))
            for step in tie_breaks(self._question):
                if all(measure in self._stages for measure in step):
                    sentences.append(tie_break_sentence(step, [self._stages[m] for m in step]))
            sentences += self._which_ranks_count()
        closing = _changes(outcome.allocation, words) + stop_sentences(outcome.stopped)
        return [*map(words.say, sentences), *closing, *origin]

    def _which_ranks_count(self) -> list[str]:
        """A stage counts ranks in the instance's lists, and every table as they were written."""
        allocation, others = self._outcome.allocation, {ENVY, UNPLACED, moves({})}
        if allocation is None or not allocation.instance.origin.choices:
            return []
        first = sum(allocation.rank(resident) == 1 for resident in allocation.matching)
        sentence = (
            "Those ranks number each resident's open choices from 1, with last resorts next. "
            f"By the lists as written, the number with a first choice is {first:,}."
        )
        return [sentence] if self._stages.keys() - others else []

    def room_for_more(self) -> list[str]:
        """A sentence, unless no feasible matching places more."""
        if (spare := self._most - self._placed) <= 0:
            return []
        if self._most_is_exact:
            return [f"Another could place {spare:,} more."]
        return [f"Another might place up to {spare:,} more."]

    def _how_many_are_placed(self) -> str:
        text = f"Placed {self._placed:,} of {count(self._everyone, 'resident')}"
        if self._placed == self._everyone:
            return text + "."
        if self._placed == self._most:
            allowed = scope("any", self._question.max_moves)
            return f"{text}; no feasible matching{allowed} places more."
        return f"{text}; {'' if self._most_is_exact else 'at most '}{self._most:,} could be."

    def _who_is_left_out(self) -> list[str]:
        spare = self._most - self._placed
        if spare <= 0 or self._question.place == "max":
            return []
        who = f"{count(spare, 'resident')} who could be placed {'is' if spare == 1 else 'are'}"
        if not self._most_is_exact:
            who = f"Up to {who.replace('could', 'might')}"
        flags = "--place max places as many as possible"

        if UNPLACED not in self._stages:
            flags += ", and --then placed as many as fit with no more envy"
        return [f"{who} left out: {flags}."]

    def _how_little_envy(self, stage: Stage) -> str:
        question, counted = self._question, plural(self._question.objective)
        if stage.value == 0:
            return f"There are no {counted}."
        allowed = scope(
            self._placed if question.place == "max" else question.place, question.max_moves
        )
        if stage.proved:
            return f"No feasible matching{allowed} has fewer {counted}."
        between = f"between {stage.bound:,} and {stage.value:,}"
        return f"The best feasible matching{allowed} has {between} {counted}."


def grounds(outcome: SearchOutcome, answer: Answer, words: Words) -> list[str]:
    """What stands behind a decision's answer."""
    origin = _periods(outcome.instance, outcome.allocation, words)
    origin += origin_sentences(outcome.instance, words)
    words = counting(words, outcome.instance.origin)
    if outcome.reason is not None:
        return infeasibility(outcome.reason, words) + origin
    sentences = []
    if outcome.placed is not None:
        sentences.append(
            f"The best one found has {amount(outcome.value or 0, outcome.objective)}, and places "
            f"{outcome.placed:,} of {count(len(outcome.instance.residents), 'resident')}."
        )
    if outcome.lower_bound and answer is not Answer.YES:
        sentences.append(f"The lower bound is {outcome.lower_bound:,}.")
    closing = _changes(outcome.allocation, words) + stop_sentences(outcome.stopped)
    return [*map(words.say, sentences), *closing, *origin]


def audit_headline(allocation: Allocation) -> str:
    faults = allocation.audit.violations
    return f"Infeasible: {count(len(faults), 'violation')}" if faults else "Feasible"


def audit_sentences(allocation: Allocation, words: Words) -> list[str]:
    """What the definitions say of a matching, with no claim that it is the best."""
    report, everyone = allocation.audit, len(allocation.instance.residents)
    counted = counting(words, allocation.instance.origin)
    return [
        counted.say(", ".join(amount(report.value(name), name) for name in Objective) + "."),
        f"Placed {report.placed:,} of {counted.resident.count(everyone)}.",
        *_changes(allocation, counted),
        *_periods(allocation.instance, allocation, words),
        *origin_sentences(allocation.instance, words),
    ]


def _periods(instance: Instance, allocation: Allocation | None, words: Words) -> list[str]:
    """What the numbers count, and the same in people."""
    if not instance.origin.periods:
        return []
    unit = counting(words, instance.origin).resident.one
    sentences = [f"One {unit} is one {words.resident.one} in one period."]
    if allocation is not None:
        days, placed = allocation.days.values(), allocation.matching.keys()
        whole = sum(placed >= set(day.values()) for day in days)
        have = f"{whole:,} {'has' if whole == 1 else 'have'}"
        sentences.append(
            f"Of {words.resident.count(len(days))}, {have} a place in each of their periods."
        )
    return sentences


def violations(allocation: Allocation, words: Words) -> list[str]:
    """A violation is all names, but for the words that start a group's."""
    prefix = "the group "
    return [
        f"the {words.group.one} {text.removeprefix(prefix)}"
        if text.startswith(prefix) and allocation.instance.groups
        else text
        for text in allocation.audit.violations
    ]


def _changes(allocation: Allocation | None, words: Words) -> list[str]:
    if allocation is None or allocation.previous is None:
        return []
    sentences = [changes_sentence(allocation.changes, words)]
    gone = displaced(allocation.instance, allocation.previous)
    if forced := [r for r in gone if allocation.matching.get(r) != allocation.previous[r]]:
        sentences.append(
            f"Could not stay, as their place is no longer open to them: {some_of(forced)}."
        )
    if any(
        change.kind is ChangeKind.LOST_A_PLACE
        and change.before in allocation.instance.hospitals
        and change.resident not in allocation.instance.required
        for change in allocation.changes
    ):
        sentences.append("--keep-placed gives a place to everyone whose place still exists.")
    return sentences
