"""What is counted, and what one stage of a search minimises."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class Objective(StrEnum):
    """The four ways to count a matching's unfairness."""

    ENVY_PAIRS = "envy-pairs"
    ENVY_RESIDENTS = "envy-residents"
    BLOCKING_PAIRS = "blocking-pairs"
    BLOCKING_RESIDENTS = "blocking-residents"

    @property
    def counts_residents(self) -> bool:
        return self in (Objective.ENVY_RESIDENTS, Objective.BLOCKING_RESIDENTS)

    @property
    def counts_free_seats(self) -> bool:
        return self in (Objective.BLOCKING_PAIRS, Objective.BLOCKING_RESIDENTS)


class Measure(StrEnum):
    """A number that a matching has. Less is always better."""

    ENVY = "envy"
    """The count that the objective names."""
    UNPLACED = "unplaced"
    RANK = "rank"
    """The sum of the residents' ranks, from 1; unplaced is one past the end of the list."""


@dataclass(frozen=True)
class Goal:
    """Minimise one measure over the feasible matchings that keep the others within `caps`."""

    objective: Objective = Objective.ENVY_PAIRS
    minimise: Measure = Measure.ENVY
    caps: Mapping[Measure, int] = field(default_factory=dict)
