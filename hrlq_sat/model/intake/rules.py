"""The teams, exclusive sets and types of a draft, whose names are already checked."""

import warnings
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from hrlq_sat.model.intake.lists import both
from hrlq_sat.model.intake.names import counted
from hrlq_sat.model.parts import Pair, Ranking, TypeQuota
from hrlq_sat.support.errors import InputWarning


@dataclass
class DraftRules:
    teams: list[list[str]] = field(default_factory=list)
    exclusive: list[list[Pair]] = field(default_factory=list)
    types: dict[str, set[str]] = field(default_factory=dict)
    """Each type's residents."""
    type_quotas: dict[str, dict[str, TypeQuota]] = field(default_factory=dict)
    """`[hospital][type]`."""

    def parts(self, choices: Mapping[str, Ranking]) -> dict[str, Any]:
        """The arguments of Instance, given the residents' final lists."""
        return {
            "together": [team for team in merged(self.teams) if len(team) > 1],
            "exclusive": self._acceptable_sets(choices),
            "types": {name: frozenset(residents) for name, residents in self.types.items()},
        }

    def _acceptable_sets(self, choices: Mapping[str, Ranking]) -> set[frozenset[Pair]]:
        named = dict.fromkeys(chain.from_iterable(self.exclusive))
        residents = {resident for resident, _ in named}
        listed = {r: set(chain.from_iterable(choices.get(r, ()))) for r in residents}
        if idle := [(r, h) for r, h in named if h not in listed[r]]:
            message = f"ignored {counted(len(idle), 'exclusive pair')} that could not be matched"
            warnings.warn(f"{message} anyway, such as {both(idle[0])}", InputWarning, stacklevel=6)
        sets = (frozenset((r, h) for r, h in pairs if h in listed[r]) for pairs in self.exclusive)
        return {pairs for pairs in sets if len(pairs) > 1}


def merged(teams: Iterable[Iterable[str]]) -> list[Set[str]]:
    """Teams that share a resident are one team."""
    team_of: dict[str, set[str]] = {}
    for members in teams:
        parts = [team_of.setdefault(resident, {resident}) for resident in members]
        largest = max(parts, key=len, default=set())
        for part in parts:
            if part is not largest:
                largest |= part
                team_of |= dict.fromkeys(part, largest)
    return list({id(team): team for team in team_of.values()}.values())
