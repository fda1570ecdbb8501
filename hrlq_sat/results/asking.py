"""A question and its stages in plain words, from the phrases that the measures carry."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import assert_never

from hrlq_sat.model.measures import ENVY, Cost, Envy, Measure
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import Place, Question
from hrlq_sat.results.parts import Stage
from hrlq_sat.results.words import count, joined

_NUMBER = re.compile(r"\d+")
_NUMBERS_SPELT_OUT = 3
_VALUES_SHOWN = 8


def amount(number: int, objective: Objective) -> str:
    """Such as `1 envy pair`."""
    return count(number, plural(objective).removesuffix("s"))


def plural(objective: Objective) -> str:
    return objective.value.replace("-", " ")


def scope(place: Place, max_moves: int | None = None) -> str:
    """The words that narrow "a feasible matching" to those that the question allows."""
    demands = [_placing(place), "" if max_moves is None else f"moves at most {max_moves:,}"]
    return f" that {' and '.join(filter(None, demands))}" if any(demands) else ""


def _placing(place: Place) -> str:
    match place:
        case "any":
            return ""
        case "all":
            return "places everyone"
        case "max":
            return "places the most"
        case int():
            return f"places at least {place:,}" if place else ""
        case _:
            assert_never(place)


def tie_breaks(question: Question) -> list[list[Cost]]:
    """For each `then`, the measures that it adds to those before it."""
    seen = set(question.measures[: question.measures.index(ENVY)])
    steps = []
    for then in question.then:
        steps.append(
            [m for m in then.measures(question.instance, question.previous) if m not in seen]
        )
        seen.update(steps[-1])
    return [step for step in steps if step]


def aims(question: Question) -> list[str]:
    """What is sought, in order, such as `the fewest envy pairs`. A profile is one aim."""
    first = question.measures[: question.measures.index(ENVY) + 1]
    return [_aim(question, measure) for measure in first] + [
        ", then ".join(f"the {_best(run[0])} {_phrase(run)}" for run in _runs(step))
        for step in tie_breaks(question)
    ]


def stage_titles(question: Question) -> dict[str, str]:
    """By the name of each stage, what it counts, such as `sum of ranks`."""
    return {
        question.stage_name(m): m.phrase if isinstance(m, Cost) else plural(question.objective)
        for m in question.measures
    }


def _aim(question: Question, measure: Measure) -> str:
    match measure:
        case Envy():
            return f"the fewest {plural(question.objective)}"
        case Cost():
            return f"the {_best(measure)} {measure.phrase}"
        case _:
            assert_never(measure)


def tie_break_sentence(step: Sequence[Cost], stages: Sequence[Stage]) -> str:
    """One sentence, however many stages the step took."""
    stage_of = dict(zip(step, stages, strict=True))
    reached = (f"{_phrase(run)} is {_values([stage_of[m] for m in run])}" for run in _runs(step))
    text = "The " + "; the ".join(reached)
    unproved = next((measure for measure in step if not stage_of[measure].proved), None)
    if unproved is None and len(step) == 1:
        return f"{text}, the {_limit(step[0])} among equally good matchings."
    if unproved is None:
        return f"{text}: in that order, the best among equally good matchings."
    subject = "it" if len(step) == 1 else f"the {unproved.phrase}"
    bound = f"at {_limit(unproved)} {stage_of[unproved].bound:,}"
    return f"{text}; among equally good matchings, {subject} is {bound}."


def _limit(measure: Cost) -> str:
    return "most" if measure.the_rest else "least"


def _best(measure: Cost) -> str:
    return "greatest" if measure.the_rest else "least"


def _runs(step: Sequence[Cost]) -> list[list[Cost]]:
    """Measures whose phrases differ only in a number are told together."""
    return [list(run) for _, run in groupby(step, key=lambda m: _NUMBER.sub("", m.phrase))]


def _phrase(run: Sequence[Cost]) -> str:
    numbers = [found[0] for measure in run if (found := _NUMBER.search(measure.phrase))]
    if len(numbers) > _NUMBERS_SPELT_OUT:
        return _NUMBER.sub(f"{numbers[0]} to {numbers[-1]}", run[0].phrase, 1)
    return _NUMBER.sub(joined(numbers), run[0].phrase, 1)


def _values(stages: Sequence[Stage]) -> str:
    texts = []
    for value, equal in groupby(stage.value for stage in stages):
        times = len(list(equal))
        many = times > _NUMBERS_SPELT_OUT
        texts += [f"{value:,} ({times} times)"] if many else [f"{value:,}"] * times
    if len(texts) > _VALUES_SHOWN:
        return ", ".join([*texts[: _VALUES_SHOWN - 1], "...", texts[-1]])
    return joined(texts)
