"""The numbers that a matching has, and the stages that minimise them. Less is always better.

A measure is the envy count, or a cost for each resident and place. Engines, encodings and the
certificate checker take any cost, so a new stage needs this file alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Literal, assert_never

from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.support.errors import InputError

Previous = Mapping[str, str | None]
"""An earlier matching. Its names need not be in the instance."""


@dataclass(frozen=True)
class Envy:
    """The count that the objective names."""

    name: str = "envy"


@dataclass(frozen=True)
class Cost:
    """A sum over the residents of what each one's place costs."""

    name: str
    """Identifies the measure, in certificates too."""
    of: Callable[[Instance, str, str | None], int] = field(compare=False, repr=False)
    """What a resident costs at a listed hospital, or unplaced: a small number, 0 or more."""
    phrase: str = field(compare=False, repr=False)
    """Completes "The ... is 12"."""
    base: int = field(default=0, compare=False, repr=False)
    """What every resident adds, wherever it is."""
    the_rest: str | None = field(default=None, compare=False, repr=False)
    """Where the cost counts residents and results show the others: the name for those."""
    is_by_level: bool = field(default=False, compare=False, repr=False)
    """Whether the cost depends only on the level of the place, and on whether there is one."""
    counts_unplaced: bool = field(default=False, compare=False, repr=False)
    """Whether everyone who is unplaced costs something, so that their number bounds it."""
    parts: "tuple[Cost, ...]" = field(default=(), compare=False, repr=False)
    """The costs that this is the sum of, if it stands for several."""

    def total(self, instance: Instance, matching: Matching) -> int:
        return sum(self.base + self.of(instance, r, matching.get(r)) for r in instance.residents)

    def row(self, instance: Instance, resident: str) -> list[int]:
        """The resident's cost at each hospital of its list, and last when unplaced."""
        return [self.of(instance, resident, h) for h in (*instance.resident_levels[resident], None)]


Measure = Envy | Cost


def _is_unplaced(instance: Instance, resident: str, hospital: str | None) -> int:
    return int(hospital is None)


def _is_outside_top(k: int, instance: Instance, resident: str, hospital: str | None) -> int:
    return int(hospital is None or instance.level(resident, hospital) >= k)


def _is_at_choice(k: int, instance: Instance, resident: str, hospital: str | None) -> int:
    return int(hospital is not None and instance.level(resident, hospital) == k - 1)


def _has_moved(previous: Previous, instance: Instance, resident: str, hospital: str | None) -> int:
    return int(previous.get(resident) not in (None, hospital))


ENVY = Envy()
UNPLACED = Cost("unplaced", _is_unplaced, "number placed", the_rest="placed", is_by_level=True)
RANK = Cost("rank", Instance.level, "sum of ranks", base=1, is_by_level=True)
"""Ranks count from 1, and unplaced is one past the end of the list."""


def outside_top(k: int) -> Cost:
    phrase = "number with a first choice" if k == 1 else f"number within their first {k} choices"
    name, cost = f"outside-top-{k}", partial(_is_outside_top, k)
    return Cost(name, cost, phrase, the_rest=f"top-{k}", is_by_level=True, counts_unplaced=True)


def at_choice(k: int) -> Cost:
    phrase = f"number placed at choice {k}"
    return Cost(f"choice-{k}", partial(_is_at_choice, k), phrase, is_by_level=True)


def moves(previous: Previous | None) -> Cost:
    if previous is None:
        raise InputError("moves are counted from an earlier matching; give it with --previous")
    return Cost("moves", partial(_has_moved, dict(previous)), "number moved")


def with_zeros_merged(caps: Mapping[Measure, int]) -> Mapping[Measure, int]:
    """The same limits in fewer caps: the many levels of a profile that are empty become one."""
    zeros = tuple(
        m
        for m, cap in caps.items()
        if not cap and isinstance(m, Cost) and m.is_by_level and m != UNPLACED
    )
    if len(zeros) < 2:
        return caps

    def summed(instance: Instance, resident: str, hospital: str | None) -> int:
        return sum(m.base + m.of(instance, resident, hospital) for m in zeros)

    name, merged = "+".join(m.name for m in zeros), set(zeros)
    others = {m: cap for m, cap in caps.items() if m not in merged}
    return others | {Cost(name, summed, name, is_by_level=True, parts=zeros): 0}


class Then(StrEnum):
    """The ways to choose among the matchings with the least envy."""

    PLACED = "placed"
    RANK = "rank"
    GREEDY = "greedy"
    GENEROUS = "generous"
    MOVES = "moves"

    def measures(self, instance: Instance, previous: Previous | None) -> list[Cost]:
        """What is minimised, in order. A profile takes a stage for each rank, never weights."""
        longest = max(map(len, instance.residents.values()), default=0)
        match self:
            case Then.PLACED:
                return [UNPLACED]
            case Then.RANK:
                return [RANK]
            case Then.GREEDY:
                return [*map(outside_top, range(1, longest)), UNPLACED]
            case Then.GENEROUS:
                return [UNPLACED, *map(at_choice, range(longest, 1, -1))]
            case Then.MOVES:
                return [moves(previous)]
            case _:
                assert_never(self)


ThenName = Literal["placed", "rank", "greedy", "generous", "moves"]
