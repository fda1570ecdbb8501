"""`encode`: the problem as a file for an outside solver."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from enum import StrEnum
from itertools import islice
from typing import Literal, assert_never

from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.encodings.cardinality import Cardinality, CardinalityName, Clause, choose_cardinality
from hrlq_sat.encodings.cnf import goal_is_met
from hrlq_sat.encodings.size import check_cnf_size, check_smt_size
from hrlq_sat.encodings.smt import SmtModel, assertion
from hrlq_sat.encodings.variables import Variables
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, Previous
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.question import Place, Question
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import InputError, parse_choice

_LINES_PER_PIECE = 10_000


class Format(StrEnum):
    """What `encode` can write."""

    DIMACS = "dimacs"
    WCNF = "wcnf"
    """With a `p wcnf` header, and a top weight on the hard clauses."""
    WCNF_2022 = "wcnf2022"
    """With no header, and `h` before the hard clauses: the MaxSAT Evaluation's since 2022."""
    SMT2 = "smt2"


FormatName = Literal["dimacs", "wcnf", "wcnf2022", "smt2"]


def encode(
    instance: Instance,
    k: int | None = None,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    format: Format | FormatName = Format.DIMACS,
    *,
    place: Place = "any",
    previous: Previous | None = None,
    max_moves: int | None = None,
    keep_placed: bool = False,
    cardinality: Cardinality | CardinalityName | None = None,
) -> str:
    """The problem as text for an outside solver.

    Args:
        instance: The market.
        k: The most of what `objective` counts. With None, any feasible matching will do.
        objective: What counts as envy.
        format: DIMACS, either form of WCNF, or SMT-LIB.
        place: Allow only the matchings that place `all`, the `max`, or at least a number.
        previous: An earlier matching, for `max_moves` to count from.
        max_moves: The most residents who may lose or change the place that they had in it.
        keep_placed: Whoever had a place in it that still exists must be placed.
        cardinality: How the CNF counts. SMT-LIB has no such choice.

    Returns:
        Text that is satisfiable exactly when such a matching exists. The least cost of a WCNF is
        the least envy. Comments at the top map the variables to the instance's names.

    Raises:
        InputError: An argument is wrong, only a search could find the `max`, or the text would
            not fit in memory.
    """
    asked = Question.parse(instance, objective, place, (), previous, max_moves, keep_placed)
    chosen = parse_choice(Format, format, "format")
    k = None if k is None else whole_number(k, "k")
    instance = asked.instance
    if previous is not None and max_moves is None and not keep_placed:
        raise InputError("a previous matching changes no clause by itself; add --max-moves")
    if asked.place == "max":
        asked = replace(asked, place=_most_placed(asked))
    goal, floor = asked.goal(()), asked.floor
    question = "hrlq-sat: a feasible matching"
    question += f" that places at least {floor}" if floor else ""
    question += "" if max_moves is None else f" with at most {max_moves} moved"
    question += "" if k is None else f" with at most {k} {goal.objective}"
    match chosen:
        case Format.SMT2:
            if cardinality is not None:
                raise InputError("SMT-LIB has no cardinality encoding to choose; drop the option")
            check_smt_size(instance, goal, k, as_text=True)
            return "".join(_pieces(_smt_lib(instance, goal, k, question)))
        case Format.DIMACS | Format.WCNF | Format.WCNF_2022:
            counters = choose_cardinality(cardinality)
            check_cnf_size(instance, goal, k, counters, as_text=True)
            variables = Variables(instance, goal.objective, counters)
            return "".join(_clausal(variables, goal, k, question, chosen))
        case _:
            assert_never(chosen)


def _pieces(lines: Iterator[str]) -> Iterator[str]:
    """The lines in long strings, which take a third of the memory that short ones do."""
    while piece := list(islice(lines, _LINES_PER_PIECE)):
        yield "\n".join(piece) + "\n"


def _most_placed(question: Question) -> int:
    feasibility = check_feasibility(question.instance)
    attained = len(feasibility.matching or ()) == feasibility.placeable
    if feasibility.reason is None and (question.caps or not attained):
        raise InputError(
            "with closures, overlapping quotas, teams, exclusive pairs or a cap on moves, the most "
            "that can be placed takes a search; find it with solve --place max, and give that "
            "number here"
        )
    return feasibility.placeable


_ClausalFormat = Literal[Format.DIMACS, Format.WCNF, Format.WCNF_2022]


def _clausal(
    v: Variables, goal: Goal, k: int | None, question: str, format: _ClausalFormat
) -> Iterator[str]:
    soft = [] if format is Format.DIMACS else v.measure(ENVY).literals
    top = len(soft) + 1
    match format:
        case Format.DIMACS:
            mark, header = "", "p cnf {variables} {clauses}\n"
        case Format.WCNF:
            mark, header = f"{top} ", f"p wcnf {{variables}} {{clauses}} {top}\n"
        case Format.WCNF_2022:
            mark, header = "h ", ""
        case _:
            assert_never(format)
    hard = list(_pieces(f"{mark}{' '.join(map(str, c))} 0" for c in _hard_clauses(v, goal, k)))
    yield f"c {question}\n"
    yield f"c objective {goal.objective}; cardinality encoding {v.cardinality}\n"
    yield "c variables not named below belong to the counters\n"
    yield from _pieces(f"c var {n} {group} {_quoted(names)}" for n, group, names in v.named())
    clauses = sum(piece.count("\n") for piece in hard) + len(soft)
    yield header.format(variables=v.pool.top, clauses=clauses)
    yield from hard
    yield from _pieces(f"1 {-complaint} 0" for complaint in soft)


def _hard_clauses(v: Variables, goal: Goal, k: int | None) -> Iterator[Clause]:
    for clause in goal_is_met(goal, v, k):
        if clause:
            yield clause
        else:
            # Not every solver reads the empty clause.
            absurd = v.pool.new()
            yield from ([absurd], [-absurd])


def _smt_lib(instance: Instance, goal: Goal, k: int | None, question: str) -> Iterator[str]:
    model = SmtModel(instance, goal.objective, portable=True)
    yield f"; {question}"
    yield from (f"; var {symbol} at {_quoted(pair)}" for pair, symbol in model.at.items())
    yield "(set-option :produce-models true)"
    yield "(set-logic QF_LIA)"
    yield from model.commands(goal)
    if k is not None:
        yield assertion(model.at_most(model.counted(ENVY), k))
    yield "(check-sat)"


def _quoted(subscripts: Iterable[str | int]) -> str:
    """As JSON in ASCII, so that no name can end its comment."""
    return json.dumps(list(subscripts))
