"""Estimate an encoding's size, and refuse it before any of it is built if it would not fit.

The bytes are rounded up from peaks that `benchmarks/memory.py` measures.
"""

import json
from collections.abc import Iterator
from typing import NamedTuple, assert_never

from hrlq_sat.encodings.cardinality import Cardinality, rough_size
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Cost, Envy, Measure
from hrlq_sat.support.limits import MAX_ENCODING_CLAUSES, check_size
from hrlq_sat.support.memory import check_memory

_CLAUSES_PER_PAIR = 8
_CLAUSES_PER_GROUPED_PAIR = 2
_LITERALS_PER_CLAUSE = 3
"""The bytes below are for clauses of about this length, so a long one counts as several."""
_VARIABLE_BYTES_PER_PAIR = 1200
_TEXT_BYTES_PER_CLAUSE = 80
_SOLVER_BYTES_PER_CLAUSE = 220
_PYSAT_BYTES_PER_CLAUSE = 250
"""PySAT returns each counter as one list."""
_NAME_COPIES_PER_PAIR = 6
"""Three comments name a pair, and the text is held twice."""
_SMT_TEXT_BYTES_PER_PAIR = 900
_SMT_TEXT_BYTES_PER_TERM = 250
_Z3_BYTES_PER_PAIR = 10_000
_Z3_BYTES_PER_TERM_BIT = 3_000
"""z3 turns a bound into a network whose size is its terms times the bits of the bound."""
_Z3_BYTES_PER_SWITCHED_TERM_BIT = 9_000
"""A bound that can be switched off takes more."""

_SMALLEST_COUNTER = "the cardinality encoding radix is the smallest"
_NO_ENCODING = "the engine auto needs far less"


class CountLimit(NamedTuple):
    """At most, or at least, `bound` of so many terms are true."""

    terms: int
    bound: int
    at_least: bool = False


def cnf_clauses(instance: Instance, goal: Goal, k: int | None, cardinality: Cardinality) -> int:
    """About how many clauses `goal_is_met` yields."""
    plain = _CLAUSES_PER_PAIR * instance.pair_count
    plain += _CLAUSES_PER_GROUPED_PAIR * _grouped_pairs(instance)
    plain += _team_pairs(instance)
    # A pair's clauses, one for each cause of complaint, name all that could excuse it.
    excuses = sum(len(pairs) * (len(pairs) - 1) for pairs in instance.exclusive)
    plain += (1 + goal.objective.counts_free_seats) * excuses // _LITERALS_PER_CLAUSE
    return plain + sum(_counter_sizes(instance, goal, k, cardinality))


def cnf_bytes(
    instance: Instance, goal: Goal, k: int | None, cardinality: Cardinality, *, as_text: bool
) -> int:
    """The memory that the CNF takes, as text or in a solver."""
    per_clause = _TEXT_BYTES_PER_CLAUSE if as_text else _SOLVER_BYTES_PER_CLAUSE
    needed = _VARIABLE_BYTES_PER_PAIR * (instance.pair_count + _grouped_pairs(instance))
    needed += per_clause * cnf_clauses(instance, goal, k, cardinality)
    if cardinality.is_pysat:
        largest = max(_counter_sizes(instance, goal, k, cardinality), default=0)
        needed += _PYSAT_BYTES_PER_CLAUSE * largest
    return needed + (_name_bytes(instance) if as_text else 0)


def smt_bytes(instance: Instance, goal: Goal, k: int | None, *, as_text: bool) -> int:
    """The memory that the SMT encoding takes, as text or in z3."""
    pairs = instance.pair_count + _grouped_pairs(instance) + _team_pairs(instance)
    pairs += sum(map(len, instance.exclusive))
    if as_text:
        terms = sum(limit.terms for limit in _limits(instance, goal, k))
        text = _SMT_TEXT_BYTES_PER_PAIR * pairs + _SMT_TEXT_BYTES_PER_TERM * terms
        return text + _name_bytes(instance)
    fixed = sum(map(_term_bits, _limits(instance, goal, None)))
    needed = _Z3_BYTES_PER_PAIR * pairs + _Z3_BYTES_PER_TERM_BIT * fixed
    return needed + (0 if k is None else _z3_query_bytes(_terms(instance, goal, goal.minimise), k))


def check_cnf_size(
    instance: Instance, goal: Goal, k: int | None, cardinality: Cardinality, *, as_text: bool
) -> None:
    """Raise InputError if the CNF has too many clauses, or would not fit in memory."""
    smallest = cardinality in (Cardinality.RADIX, Cardinality.HYBRID)
    remedy = _NO_ENCODING if smallest else _SMALLEST_COUNTER
    clauses = cnf_clauses(instance, goal, k, cardinality)
    check_size("by estimate, the CNF", clauses, MAX_ENCODING_CLAUSES, "clauses", remedy)
    check_memory("the CNF", cnf_bytes(instance, goal, k, cardinality, as_text=as_text), remedy)


def check_smt_size(instance: Instance, goal: Goal, k: int | None, *, as_text: bool) -> None:
    """Raise InputError if the SMT encoding would not fit in memory."""
    check_memory("the SMT encoding", smt_bytes(instance, goal, k, as_text=as_text), _NO_ENCODING)


def check_cnf_query(terms: int, k: int, cardinality: Cardinality) -> None:
    """Raise InputError if a SAT solver has no room for one more bound."""
    per_clause = _SOLVER_BYTES_PER_CLAUSE + _PYSAT_BYTES_PER_CLAUSE * cardinality.is_pysat
    needed = per_clause * rough_size(terms, k, cardinality)
    check_memory(f"the bound {k}", needed, _NO_ENCODING)


def check_smt_query(terms: int, k: int) -> None:
    """Raise InputError if z3 has no room for one more bound."""
    check_memory(f"the bound {k}", _z3_query_bytes(terms, k), _NO_ENCODING)


def _z3_query_bytes(terms: int, k: int) -> int:
    return _Z3_BYTES_PER_SWITCHED_TERM_BIT * _term_bits(CountLimit(terms, k))


def _term_bits(limit: CountLimit) -> int:
    return limit.terms * max(0, min(limit.bound, limit.terms - limit.bound)).bit_length()


def _counter_sizes(
    instance: Instance, goal: Goal, k: int | None, cardinality: Cardinality
) -> Iterator[int]:
    for terms, bound, at_least in _limits(instance, goal, k):
        yield rough_size(terms, bound, cardinality, at_least)


def _limits(instance: Instance, goal: Goal, k: int | None) -> Iterator[CountLimit]:
    """Every quota and cap, and the bound k."""
    listed = {name: len(levels) for name, levels in instance.hospital_levels.items()}
    quotas = [(listed[name], h.lower, h.upper) for name, h in instance.hospitals.items()]
    quotas += [
        (sum(listed[h] for h in group.hospitals), group.lower, group.upper)
        for group in instance.groups.values()
    ]
    for terms, lower, upper in quotas:
        yield CountLimit(terms, upper)
        yield CountLimit(terms, lower, at_least=True)
        if goal.objective.counts_free_seats:
            yield CountLimit(terms, upper, at_least=True)
    for name, hospital in instance.hospitals.items():
        for kind, quota in hospital.types.items():
            terms = sum(r in instance.types[kind] for r in instance.hospital_levels[name])
            yield CountLimit(terms, terms if quota.upper is None else quota.upper)
            yield CountLimit(terms, quota.lower, at_least=True)
    yield from (CountLimit(len(pairs), 1) for pairs in instance.exclusive)
    for measure, cap in [*goal.caps.items(), (goal.minimise, k)]:
        if cap is not None:
            base = measure.base * len(instance.residents) if isinstance(measure, Cost) else 0
            yield CountLimit(_terms(instance, goal, measure), cap - base)


def _terms(instance: Instance, goal: Goal, measure: Measure) -> int:
    match measure:
        case Envy():
            by_resident = goal.objective.counts_residents
            return len(instance.residents) if by_resident else instance.pair_count
        case Cost():
            rows = (measure.row(instance, resident) for resident in instance.residents)
            return sum(max(max(row), row.count(max(row)) * _is_uneven(row)) for row in rows)
        case _:
            assert_never(measure)


def _is_uneven(row: list[int]) -> bool:
    """Whether a cost may need a term for each of its dearest places."""
    return row != sorted(row) and row.count(min(row)) > 1


def _grouped_pairs(instance: Instance) -> int:
    """Each pair counts once for every group that its hospital is in."""
    listed = instance.hospital_levels
    return sum(len(listed[h]) for group in instance.groups.values() for h in group.hospitals)


def _team_pairs(instance: Instance) -> int:
    """Each member of a team, with each hospital that one of the team lists."""
    listed = instance.resident_levels
    return sum(len(team) * len({h for r in team for h in listed[r]}) for team in instance.together)


def _name_bytes(instance: Instance) -> int:
    named = [*instance.resident_levels.items(), *instance.hospital_levels.items()]
    in_pairs = sum(len(json.dumps(name)) * len(listed) for name, listed in named)
    return _NAME_COPIES_PER_PAIR * in_pairs
