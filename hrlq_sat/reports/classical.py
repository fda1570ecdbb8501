"""The classical mechanisms' matchings, measured, and within a time limit."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from hrlq_sat.algorithms import mechanisms
from hrlq_sat.algorithms.extended_seats import has_complete_lists
from hrlq_sat.model.features import Feature
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.model.measures import Previous, moves
from hrlq_sat.reports.budget import Budget
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.support.child import Child, SolverDied

UNFINISHED = "stopped before it had finished"
FEATURES = frozenset({Feature.TIES})
"""What the mechanisms take into account."""

_SMALL_MARKET = 10**7
"""Residents times pairs, which bounds the slowest mechanism: below it they need no process."""
_NO_ENVY_FREE = "no envy-free matching meets the lower quotas"
_NO_FEASIBLE = "no matching meets the lower quotas"
# Each with what it means when the mechanism has no matching.
_MECHANISMS: dict[str, tuple[Callable[[Instance], Matching | None], str]] = {
    "resident-proposing": (mechanisms.resident_proposing, ""),
    "hospital-proposing": (mechanisms.hospital_proposing, ""),
    "yokoi": (mechanisms.yokoi, _NO_ENVY_FREE),
    "maximal-envy-free": (mechanisms.maximal_envy_free, _NO_ENVY_FREE),
    "extended-seats": (mechanisms.extended_seats, _NO_FEASIBLE),
    "largest-popular": (mechanisms.largest_popular, _NO_FEASIBLE),
}


@dataclass(frozen=True)
class MechanismRow:
    """One mechanism's matching, measured. With no matching, `note` says why."""

    mechanism: str
    note: str | None = None
    feasible: bool | None = None
    placed: int | None = None
    envy_pairs: int | None = None
    envy_residents: int | None = None
    blocking_pairs: int | None = None
    blocking_residents: int | None = None
    first_choices: int | None = None
    matching: Matching | None = field(default=None, repr=False)
    moved: int | None = None
    """Since the previous matching, if there was one."""


@contextmanager
def running(
    instance: Instance, previous: Previous | None, budget: Budget
) -> Iterator[Callable[[bool], list[MechanismRow]]]:
    """Start the mechanisms. The function gives their rows, and is told whether it may wait.

    They never look at the clock, so under a limit they run in a process that can be killed.
    """
    job = instance, previous
    if budget.total == math.inf or instance.pair_count * len(instance.residents) < _SMALL_MARKET:
        rows = list(_rows(job))
        yield lambda _: rows
    elif not budget.left:
        yield lambda _: _completed([])
    else:
        with Child(_rows, job) as child:
            for _ in _MECHANISMS:
                child.resume()
            yield lambda may_wait: _collected(child, budget.deadline if may_wait else 0)


def _collected(child: Child, deadline: float) -> list[MechanismRow]:
    rows: list[MechanismRow] = []
    with suppress(TimeoutError, SolverDied, KeyboardInterrupt):
        while len(rows) < len(_MECHANISMS):
            rows.append(child.receive(deadline))
    return _completed(rows)


def _completed(rows: list[MechanismRow]) -> list[MechanismRow]:
    return rows + [MechanismRow(name, UNFINISHED) for name in list(_MECHANISMS)[len(rows) :]]


def _rows(job: tuple[Instance, Previous | None]) -> Iterator[MechanismRow]:
    instance, previous = job
    plain = instance.without_rules()
    for name, (mechanism, failure) in _MECHANISMS.items():
        if mechanism is mechanisms.extended_seats and not has_complete_lists(instance):
            yield MechanismRow(name, "needs complete lists")
        elif (matching := mechanism(plain)) is not None:
            yield measured(name, Allocation(instance, matching, previous))
        elif failure == _NO_ENVY_FREE and instance.exclusive:
            yield MechanismRow(name, "it finds no envy-free matching")
        else:
            ties_matter = failure == _NO_ENVY_FREE and instance.has_ties
            yield MechanismRow(name, failure + (" once ties are broken" if ties_matter else ""))


def measured(name: str, allocation: Allocation) -> MechanismRow:
    report, matching, previous = allocation.audit, allocation.matching, allocation.previous
    instance = allocation.instance
    return MechanismRow(
        name,
        feasible=report.feasible,
        placed=report.placed,
        envy_pairs=len(report.envy_pairs),
        envy_residents=len(report.envy_residents),
        blocking_pairs=len(report.blocking_pairs),
        blocking_residents=len(report.blocking_residents),
        first_choices=sum(allocation.rank(resident) == 1 for resident in matching),
        matching=matching,
        moved=None if previous is None else moves(previous).total(instance, matching),
    )
