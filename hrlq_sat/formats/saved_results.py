"""Read back what `Result.to_dict` wrote, for the question that it answered."""

from collections.abc import Mapping
from typing import Any

from hrlq_sat.model.question import Question
from hrlq_sat.results.result import QuotaChange, Reason, Result, Stage, Status, Stop
from hrlq_sat.support.errors import InputError


def read_result(data: Any, question: Question) -> Result:
    """The matching is audited again, and the bounds are taken on trust. Raises InputError."""
    try:
        result = _result(data, question)
        if (allocation := result.allocation) is not None:
            report = allocation.audit
            counted = (report.measure(own, question.objective) for own in question.measures)
            values = [
                report.value(result.objective),
                *map(question.as_shown, question.measures, counted),
            ]
            if not report.feasible or values != [result.value, *(s.value for s in result.stages)]:
                raise ValueError("its matching is not as it says")
        if (result.status is Status.OPTIMAL) > all(stage.proved for stage in result.stages):
            raise ValueError("it claims more than its bounds")
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"this is not a result for this question ({error}); solve again") from None
    return result


def is_worse(new: Result, old: Result) -> bool:
    """Of two answers to one question: by the matchings in the stages' order, then by proof."""
    return _badness(new) > _badness(old)


def _badness(result: Result) -> tuple[object, ...]:
    if result.matching is None:
        return (result.status is Status.UNKNOWN,)
    question, values = result.question, (stage.value or 0 for stage in result.stages)
    measured = list(map(question.as_shown, question.measures, values))
    return False, measured, result.status is not Status.OPTIMAL


def _result(data: Mapping[str, Any], question: Question) -> Result:
    places, reason = data["matching"], data["reason"]
    return Result(
        instance=question.instance,
        objective=question.objective,
        place=question.place,
        then=tuple(step.value for step in question.then),
        previous=question.previous,
        max_moves=question.max_moves,
        keep_placed=question.keep_placed,
        status=Status(data["status"]),
        stages=tuple(Stage(own["name"], own["value"], own["bound"]) for own in data["stages"]),
        matching=places and {r: h for r, h in places.items() if h is not None},
        reason=reason and Reason(**reason | {"mend": [QuotaChange(**c) for c in reason["mend"]]}),
        stopped=data["stopped"] and Stop(data["stopped"]),
        **{key: data[key] for key in ("placeable", "engine", "seconds", "value", "lower_bound")},
    )
