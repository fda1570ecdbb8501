"""`advise`: which quotas to change."""

import time
from collections.abc import Callable, Iterable

from hrlq_sat.engines.advice.search import QuotaSearch
from hrlq_sat.engines.api import parse_task
from hrlq_sat.engines.options import DEFAULT_THREADS, Engine, EngineName
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Previous, Then, ThenName
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.question import Place, Question
from hrlq_sat.results.advice import Advice, AdvisedChange, Option
from hrlq_sat.results.parts import QuotaChange
from hrlq_sat.results.words import WordsOption, parse_words
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import InputError, parse_choice
from hrlq_sat.support.limits import MAX_ADVISED_SEATS


def advise(
    instance: Instance,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = Engine.AUTO,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    seats: int = 1,
    options: int = 5,
    place: Place = "any",
    then: Then | ThenName | Iterable[Then | ThenName] = (),
    previous: Previous | None = None,
    max_moves: int | None = None,
    keep_placed: bool = False,
    sat_solver: str | None = None,
    cardinality: str | None = None,
    words: WordsOption = None,
    progress: Callable[[Advice], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Advice:
    """Find the upper quotas to raise, and the lower quotas to reduce, that help the question most.

    Args:
        instance: The market.
        time_limit: Seconds, in all. At the limit, and on Ctrl-C, the best so far is returned.
        seats: The most by which the quotas of hospitals and groups may change, in all.
        options: The most options to list.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.
        progress: Called with the advice so far, after each search. The rest are as for `solve`.

    Returns:
        The best options, each with the values of the stages that it leads to.

    Raises:
        InputError: An argument is wrong, or the engine does not support the question.
    """
    started, chosen = time.monotonic(), parse_words(words)
    question = Question.parse(instance, objective, place, then, previous, max_moves, keep_placed)
    task = parse_task(question, time_limit, seed, threads, False, sat_solver, cardinality)
    if not 1 <= (seats := whole_number(seats, "seats")) <= MAX_ADVISED_SEATS:
        raise InputError(f"seats must be from 1 to {MAX_ADVISED_SEATS}; got {seats}")
    if not (options := whole_number(options, "options")):
        raise InputError("options must be 1 or more; got 0")

    def as_shown(values: Iterable[int]) -> dict[str, int]:
        stages = zip(question.measures, values, strict=True)
        return {question.stage_name(m): question.as_shown(m, value) for m, value in stages}

    def so_far() -> Advice:
        entries, is_complete = search.shortlist.entries, search.is_complete
        found = tuple(
            Option(
                tuple(map(_change, search.changes.named(combination))),
                as_shown(entries[combination].values),
                is_complete or combination in search.settled,
                entries[combination].matching,
            )
            for combination in search.shortlist.ranked()
        )
        return Advice(
            instance,
            seats,
            as_shown(entries[()].values) if () in entries else None,
            is_complete or () in search.settled,
            found,
            is_complete,
            time.monotonic() - started,
            search.reason,
            search.stopped,
            chosen,
        )

    search = QuotaSearch(question, task, parse_choice(Engine, engine, "engine"), seats, options)
    search.execute(show=lambda: progress(so_far()) if progress else None)
    return so_far()


def _change(change: QuotaChange) -> AdvisedChange:
    return AdvisedChange(
        change.hospital or change.group or "",
        "group" if change.hospital is None else "hospital",
        "lower" if change.quota == "lower" else "upper",
        change.old,
        change.new,
    )
