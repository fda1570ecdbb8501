"""The least-envy matching beside the classical mechanisms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, assert_never

from hrlq_sat.engines.api import solve
from hrlq_sat.engines.options import DEFAULT_THREADS, Engine, EngineName
from hrlq_sat.model.features import unsupported
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Previous, Then, ThenName
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.question import Place, Question
from hrlq_sat.reports import classical
from hrlq_sat.reports.budget import Budget
from hrlq_sat.reports.classical import MechanismRow
from hrlq_sat.results.asking import plural
from hrlq_sat.results.listing import Cell, Listing, Record
from hrlq_sat.results.notebook import fragment
from hrlq_sat.results.result import Progress, Result, Status, Stop
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.words import DEFAULT_WORDS, Words, WordsOption, parse_words

COMPARISON_FORMAT_VERSION = 1

_OURS = "least-envy"


@dataclass(frozen=True, repr=False)
class Comparison:
    """One row for each mechanism."""

    rows: tuple[MechanismRow, ...]
    """`least-envy` comes first."""
    result: Result
    """The search behind the first row."""
    words: Words = DEFAULT_WORDS

    @property
    def complete(self) -> bool:
        """Whether every classical mechanism ran to its end."""
        return all(row.note != classical.UNFINISHED for row in self.rows)

    def headline(self) -> str:
        return self.result.headline(self.words)

    def sentences(self) -> list[str]:
        return self.result.sentences(self.words)

    def notes(self) -> list[str]:
        instance = self.result.instance
        notes = [f"{row.mechanism}: {row.note}." for row in self.rows if row.note]
        if instance.has_ties:
            notes.append("The other mechanisms break ties in listed order.")
        if unseen := unsupported(instance.features, classical.FEATURES):
            notes.append(
                self.words.say(f"The other mechanisms do not see {unseen}; `feasible` does.")
            )
        if self.result.previous is not None:
            notes.append("The other mechanisms do not see the previous matching; `moved` does.")
        return notes

    def table(self) -> Listing:
        words = counting(self.words, self.result.instance.origin)
        counts = [words.say(plural(objective)) for objective in Objective]
        header = ["mechanism", "feasible", "placed", *counts, "first choices"]
        header += [] if self.result.previous is None else ["moved"]
        rows: list[list[Cell]] = []
        for row in self.rows:
            envy = row.envy_pairs, row.envy_residents, row.blocking_pairs, row.blocking_residents
            feasible = {True: "yes", False: "no", None: None}[row.feasible]
            cells = [row.mechanism, feasible, row.placed, *envy, row.first_choices, row.moved]
            rows.append(cells[: len(header)])
        return Listing("Mechanisms", header, rows)

    def to_records(self) -> list[Record]:
        """The table's rows, as `pandas.DataFrame` takes them."""
        return self.table().to_records()

    def to_dict(self) -> dict[str, Any]:
        residents = self.result.instance.residents
        search = self.result.to_dict()
        del search["matching"]
        rows = [
            vars(row)
            | {
                "matching": None
                if row.matching is None
                else {r: row.matching.get(r) for r in residents}
            }
            for row in self.rows
        ]
        return {"format": COMPARISON_FORMAT_VERSION, "result": search, "mechanisms": rows}

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} mechanisms. {self.headline()}>"

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences() + self.notes(), [self.table()])


def compare(
    instance: Instance,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    place: Place = "any",
    then: Then | ThenName | Iterable[Then | ThenName] = (),
    previous: Previous | None = None,
    max_moves: int | None = None,
    keep_placed: bool = False,
    words: WordsOption = None,
    progress: Callable[[Progress], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Comparison:
    """Measure `solve`'s matching, and each classical mechanism's.

    Args:
        instance: The market. The arguments not listed here are those of `solve`.
        time_limit: Seconds, for the mechanisms too. One that is cut short has only a note.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.

    Returns:
        The rows, and the result behind the first.

    Raises:
        InputError: An argument is wrong, or the engine does not support the question.
    """
    question = Question.parse(instance, objective, place, then, previous, max_moves, keep_placed)
    budget, chosen = Budget(time_limit), parse_words(words)
    with classical.running(question.instance, previous, budget) as others:
        result = solve(
            instance,
            objective,
            engine,
            budget.share(),
            seed,
            place=place,
            then=question.then,
            previous=previous,
            max_moves=max_moves,
            keep_placed=keep_placed,
            progress=progress,
            threads=threads,
        )
        found = result.allocation
        ours = MechanismRow(_OURS) if found is None else classical.measured(_OURS, found)
        rows = others(result.stopped is not Stop.INTERRUPTED)
    return Comparison((replace(ours, note=_note(result.status)), *rows), result, chosen)


def _note(status: Status) -> str | None:
    match status:
        case Status.OPTIMAL:
            return None
        case Status.FEASIBLE:
            return "not proved optimal"
        case Status.INFEASIBLE:
            return "no matching meets the requirements"
        case Status.UNKNOWN:
            return "no matching was found in time"
        case _:
            assert_never(status)
