"""The changes of quotas that help most, as data and in words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.results.listing import Cell, Listing, Record
from hrlq_sat.results.notebook import fragment
from hrlq_sat.results.parts import Reason, Stop
from hrlq_sat.results.provenance import origin_sentences
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.wording import infeasibility, stop_sentences
from hrlq_sat.results.words import DEFAULT_WORDS, Words, count, joined

ADVICE_FORMAT_VERSION = 1
_STAGES_SHOWN = 3
"""Of more, a table shows these first ones and those in which the options differ."""


@dataclass(frozen=True)
class AdvisedChange:
    """An upper quota raised, or a lower quota lowered."""

    name: str
    kind: Literal["hospital", "group"]
    quota: Literal["lower", "upper"]
    old: int
    new: int

    def phrase(self, words: Words = DEFAULT_WORDS) -> str:
        """Such as `raise the upper quota of the group Ito from 7 to 8`."""
        verb = "raise" if self.new > self.old else "reduce"
        owner = f"the {words.group.one} {self.name}" if self.kind == "group" else self.name
        return f"{verb} the {self.quota} quota of {owner} from {self.old:,} to {self.new:,}"


@dataclass(frozen=True)
class Option:
    """Some changes to make together, and the best that they allow."""

    changes: tuple[AdvisedChange, ...]
    values: Mapping[str, int]
    """By the stages' names, in their order."""
    proved: bool
    """Whether no matching has better values after these changes."""
    matching: Matching = field(repr=False)
    """One that has these values after these changes."""

    @property
    def seats(self) -> int:
        return sum(abs(change.new - change.old) for change in self.changes)

    def phrase(self, words: Words = DEFAULT_WORDS) -> str:
        return joined([change.phrase(words) for change in self.changes])


@dataclass(frozen=True, repr=False)
class Advice:
    """Which quotas to change, as far as that was found."""

    instance: Instance
    seats: int
    """The most that an option may change, in all."""
    now: Mapping[str, int] | None
    """The stages' values with the quotas as they are. None if no matching is known."""
    now_proved: bool
    """Whether those are the best or, with a `reason`, that there is no matching."""
    options: tuple[Option, ...]
    """Best first. Each is better than `now`, and than any option with only some of its seats."""
    complete: bool
    """Whether all of this is proved, and no option that is left out is better than a listed one."""
    seconds: float
    reason: Reason | None = None
    """Why no matching is feasible as it is."""
    stopped: Stop | None = None
    words: Words = DEFAULT_WORDS

    def headline(self) -> str:
        within = f"of at most {count(self.seats, 'seat')}"
        if self.options:
            best = f"The best change {within}" + ("" if self.complete else " so far")
            return f"{best}: {self.options[0].phrase(self.words)}"
        aim = "makes a matching feasible" if self.now is None and self.now_proved else "helps"
        if self.complete:
            return f"No change {within} {aim}"
        return f"No change {within} that {aim} has been found so far"

    def sentences(self) -> list[str]:
        said = []
        if self.reason is not None:
            cause, *mend = infeasibility(self.reason, self.words)
            said = ["No matching is feasible as it is.", cause]
            if mend and not self.options:
                seats = sum(change.seats for change in self.reason.mend)
                said += [*mend, f"That is {count(seats, 'seat')} in all."]
        return said + stop_sentences(self.stopped) + origin_sentences(self.instance, self.words)

    def table(self) -> Listing:
        """A row for the quotas as they are, and one for each option."""
        found = [("none", self.now, self.now_proved)] if self.now else []
        found += [(o.phrase(self.words), o.values, o.proved) for o in self.options]
        stages = [
            name
            for index, name in enumerate(found[0][1] if found else ())
            if index < _STAGES_SHOWN or len({values[name] for _, values, _ in found}) > 1
        ]
        rows: list[list[Cell]] = [
            [change, *map(values.__getitem__, stages), "proved" if proved else "unproved"]
            for change, values, proved in found
        ]
        words = counting(self.words, self.instance.origin)
        header = ["change", *(words.say(_heading(name)) for name in stages), "status"]
        return Listing(f"Of {words.resident.count(len(self.instance.residents))}", header, rows)

    def to_records(self) -> list[Record]:
        """The table's rows, as `pandas.DataFrame` takes them."""
        return self.table().to_records()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": ADVICE_FORMAT_VERSION,
            "seats": self.seats,
            "now": self.now and dict(self.now),
            "now_proved": self.now_proved,
            "complete": self.complete,
            "stopped": self.stopped and self.stopped.value,
            "reason": self.reason and asdict(self.reason),
            "seconds": round(self.seconds, 4),
            "options": [
                {"changes": [*map(asdict, o.changes)], "values": dict(o.values), "proved": o.proved}
                for o in self.options
            ],
        }

    def __repr__(self) -> str:
        return f"<Advice. {self.headline()}>"

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences(), [self.table()])


def _heading(stage: str) -> str:
    return "sum of ranks" if stage == "rank" else stage.replace("-", " ")
