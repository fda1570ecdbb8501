"""What the answers of `solve` and of `decide` have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.measures import Previous, Then
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import Place, Question
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.changes import changes_as_dict
from hrlq_sat.results.listing import Record
from hrlq_sat.results.parts import Reason, Stop
from hrlq_sat.results.words import WordsOption, parse_words


@dataclass(frozen=True, kw_only=True)
class SearchOutcome:
    instance: Instance = field(repr=False)
    objective: Objective
    engine: str
    seconds: float
    value: int | None
    """The objective's count in `matching`."""
    lower_bound: int | None
    """None when the instance is infeasible."""
    matching: Matching | None = field(repr=False)
    place: Place = "any"
    previous: Previous | None = field(default=None, repr=False)
    max_moves: int | None = None
    keep_placed: bool = False
    reason: Reason | None = None
    stopped: Stop | None = None
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def placed(self) -> int | None:
        return None if self.matching is None else len(self.matching)

    @property
    def allocation(self) -> Allocation | None:
        """The matching with its audit, its tables and its changes since `previous`."""
        if self.matching is None:
            return None
        kept: Allocation | None = vars(self).get("_allocation")
        if kept is None or kept.matching != self.matching:  # A caller may have edited it.
            kept = vars(self)["_allocation"] = Allocation(
                self.instance, self.matching, self.previous
            )
        return kept

    def to_records(self, words: WordsOption = None) -> list[Record]:
        """The rows that `save_matching` writes, as `pandas.DataFrame` takes them.

        Args:
            words: The keys for a resident and a hospital, such as `"student,project"`.

        Returns:
            A dictionary for each resident, with None for a blank; none if there is no matching.
        """
        if self.allocation is None:
            return []
        return self.allocation.by_resident(parse_words(words)).to_records()

    def _question(self, then: Iterable[str]) -> Question:
        stages, moves = tuple(map(Then, then)), (self.previous, self.max_moves, self.keep_placed)
        return Question(self.instance, self.objective, self.place, stages, *moves)

    def _shared_keys(self) -> dict[str, Any]:
        matching = self.matching
        keys: dict[str, Any] = {
            "objective": self.objective.value,
            "place": self.place,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "placed": self.placed,
            "engine": self.engine,
            "seconds": round(self.seconds, 4),
            "stopped": self.stopped and self.stopped.value,
            "reason": self.reason and asdict(self.reason),
        }
        if self.previous is not None:
            keys["max_moves"] = self.max_moves
            keys["keep_placed"] = self.keep_placed
            keys["changes"] = self.allocation and changes_as_dict(self.allocation.changes)
        residents = self.instance.residents
        keys["matching"] = None if matching is None else {r: matching.get(r) for r in residents}
        return keys
