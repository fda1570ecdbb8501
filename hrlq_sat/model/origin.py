"""What reading did to the lists. No search needs it, but every sentence to a person does."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from itertools import chain, repeat
from math import inf
from typing import Any

from hrlq_sat.model.parts import Ranking
from hrlq_sat.model.periods import Part, Parts

Ranks = Mapping[str, int]
"""Each name of a list with its rank, from 1 and best first. Ranks may repeat, or skip."""


class Dropped(StrEnum):
    """Why a hospital that a resident chose is not on their list in the instance."""

    WITHDRAWN = "withdrawn"
    UNRANKED = "unranked"
    INELIGIBLE = "ineligible"
    """It is not open to the resident's types, or to those of someone in their team."""


@dataclass(frozen=True)
class Origin:
    """How an instance differs from what people gave. It is true if it does differ."""

    choices: Mapping[str, Ranks] = field(default_factory=dict)
    """A resident's list as written, where it differs. What the instance adds are last resorts."""
    dropped: Mapping[str, Mapping[str, Dropped]] = field(default_factory=dict)
    """`[r][h]` is why the instance lacks that choice."""
    rankings: Mapping[str, Ranks] = field(default_factory=dict)
    """A hospital's own order of its applicants, where it differs. It did not rank the others."""
    withdrawn_residents: tuple[str, ...] = ()
    withdrawn_hospitals: tuple[str, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Each spelling that was read as another."""
    lottery: int | None = None
    """The seed of the one order that stands in for rankings."""
    indifferent: bool = False
    """Whether one tie stands in for them."""
    tie_seeds: tuple[int, ...] = ()
    """The seed of each lottery that broke ties."""
    master: Ranks = field(default_factory=dict)
    """The list that all hospitals follow. It compares the residents of a group's hospitals."""
    periods: tuple[str, ...] = ()
    people: Mapping[str, Part] = field(default_factory=dict)
    """With periods: each resident's person and period."""
    activities: Mapping[str, Part] = field(default_factory=dict)
    """With periods: each hospital's activity and period."""
    allows_repeats: bool = False
    teams: tuple[tuple[str, ...], ...] = ()
    """Those that were given one list and one priority. The first member's ticket is the team's."""
    own_choices: Mapping[str, Ranks] = field(default_factory=dict)
    """What a member wrote, where the team has another list. `choices` then has the team's."""
    apart: tuple[tuple[str, ...], ...] = ()
    """Each two residents who may not share a hospital."""
    open_to: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The types that may go to a hospital, where not everyone may."""
    type_titles: Mapping[str, str] = field(default_factory=dict)
    """What a letter calls a type whose name is only a number, such as `Year 7` for `7`."""

    def __bool__(self) -> bool:
        return any(key != "master" for key in self._stated())

    @property
    def has_rankings(self) -> bool:
        return self.lottery is None and not self.indifferent

    @property
    def resident_parts(self) -> Parts:
        return Parts(self.periods, self.people)

    @property
    def hospital_parts(self) -> Parts:
        return Parts(self.periods, self.activities)

    def admits(self, hospital: str, resident: str, types: Mapping[str, Container[str]]) -> bool:
        """Whether the hospital is open to the resident's own types, leaving any team aside."""
        kinds = self.open_to.get(hospital)
        return kinds is None or any(resident in types.get(kind, ()) for kind in kinds)

    def choices_of(self, resident: str, ranking: Ranking) -> Ranks | None:
        """The list as written, unless there is no record or `ranking` has been edited since."""
        given = self.choices.get(resident)
        if given is None or not follows(ranking, given):
            return None
        lost = set(given).difference(chain.from_iterable(ranking))
        return given if lost.issubset(self.dropped.get(resident, ())) else None

    def to_dict(self) -> dict[str, Any]:
        return {key: _plain(value) for key, value in self._stated().items()}

    def _stated(self) -> dict[str, Any]:
        values = {part.name: getattr(self, part.name) for part in fields(self)}
        return {key: value for key, value in values.items() if value or type(value) is int}


def ranks_in(ranking: Ranking) -> dict[str, int]:
    return {name: rank for rank, tie in enumerate(ranking, 1) for name in tie}


def follows(ranking: Ranking, given: Ranks) -> bool:
    """Whether `ranking` only leaves names out, breaks ties, and adds names at the end."""
    ranks = list(map(given.get, chain.from_iterable(ranking), repeat(inf)))
    ties = (tie for tie in ranking if len(tie) > 1) if len(ranks) > len(ranking) else ()
    return ranks == sorted(ranks) and all(given.get(t[0]) == given.get(t[-1]) for t in ties)


def _plain(value: object) -> object:
    if type(value) is int:
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Dropped):
        return value.value
    return list(map(_plain, value)) if isinstance(value, tuple) else value
