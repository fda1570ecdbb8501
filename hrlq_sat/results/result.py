"""What a search answers."""

from dataclasses import asdict, dataclass
from typing import Any

from hrlq_sat.model.question import Question
from hrlq_sat.results import wording
from hrlq_sat.results.notebook import allocation_tables, fragment
from hrlq_sat.results.outcome import SearchOutcome
from hrlq_sat.results.parts import Answer, Progress, QuotaChange, Reason, Stage, Status, Stop
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.words import WordsOption, parse_words

__all__ = [
    "RESULT_FORMAT_VERSION",
    "Answer",
    "Decision",
    "Progress",
    "QuotaChange",
    "Reason",
    "Result",
    "Stage",
    "Status",
    "Stop",
]

RESULT_FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(SearchOutcome):
    """The best matching found, and how good it is proved to be."""

    status: Status
    placeable: int | None
    """No feasible matching places more; exact unless hospitals may close or groups overlap."""
    stages: tuple[Stage, ...] = ()
    then: tuple[str, ...] = ()

    @property
    def question(self) -> Question:
        return self._question(self.then)

    def headline(self, words: WordsOption = None) -> str:
        """The answer in one line."""
        return counting(parse_words(words), self.instance.origin).say(
            wording.result_headline(self, self.status)
        )

    def sentences(self, words: WordsOption = None) -> list[str]:
        """What is proved, a sentence at a time."""
        proved = wording.Proved(self, self.question, self.stages, self.placeable)
        return proved.sentences(parse_words(words))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT_VERSION,
            "status": self.status.value,
            "then": list(self.then),
            "stages": [asdict(stage) | {"proved": stage.proved} for stage in self.stages],
            "placeable": self.placeable,
        } | self._shared_keys()

    def __repr__(self) -> str:
        return _short(self)

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences(), allocation_tables(self))


@dataclass(frozen=True, kw_only=True, repr=False)
class Decision(SearchOutcome):
    """Whether some feasible matching has at most `k`; `matching` is one, with a yes."""

    answer: Answer
    k: int

    @property
    def question(self) -> Question:
        return self._question(())

    def headline(self, words: WordsOption = None) -> str:
        """The answer in one line."""
        return counting(parse_words(words), self.instance.origin).say(
            wording.decision_headline(self, self.answer, self.k)
        )

    def sentences(self, words: WordsOption = None) -> list[str]:
        """What stands behind the answer."""
        return wording.grounds(self, self.answer, parse_words(words))

    def to_dict(self) -> dict[str, Any]:
        head = {"format": RESULT_FORMAT_VERSION, "answer": self.answer.value, "k": self.k}
        return head | {"place": self.place} | self._shared_keys()

    def __repr__(self) -> str:
        return _short(self)

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences(), allocation_tables(self))


def _short(outcome: Result | Decision) -> str:
    everyone = len(outcome.instance.residents)
    placed = "" if outcome.placed is None else f"; {outcome.placed:,} of {everyone:,} placed"
    return f"<{type(outcome).__name__}. {outcome.headline()}{placed}>"
