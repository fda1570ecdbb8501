"""The lists as people gave them. Whatever a person reads takes its ranks and wishes from here."""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from functools import cached_property
from math import inf

from hrlq_sat.model.instance import Instance
from hrlq_sat.model.origin import Dropped, Ranks, follows, ranks_in


class Basis(StrEnum):
    """What orders two of a hospital's applicants."""

    RANKING = "ranking"
    """The hospital's own list or the marks, even where they tie the two."""
    LOTTERY = "lottery"
    UNRANKED = "unranked"
    """It did not rank one of them, who was put last."""
    NOTHING = "nothing"
    """There are no rankings, and no lottery."""


class Given:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._origin = instance, instance.origin
        self._choices: dict[str, Ranks] = {}
        self.activity = self._origin.hospital_parts.whole
        """A hospital's or a group's name without any period."""

    def choices(self, resident: str) -> Ranks:
        """With the ranks as written, with what was dropped, and without last resorts."""
        if resident not in self._choices:
            ranking = self._instance.residents[resident]
            given = self._origin.choices_of(resident, ranking)
            self._choices[resident] = ranks_in(ranking) if given is None else given
        return self._choices[resident]

    def has_team_list(self, resident: str) -> bool:
        """Whether `choices` are a teammate's, and not what the resident wrote."""
        return resident in self._origin.own_choices

    def rank(self, resident: str, hospital: str | None) -> int | None:
        if resident in self._origin.choices:
            return self.choices(resident).get(hospital or "")
        level = self._instance.resident_levels[resident].get(hospital or "")
        return None if level is None else level + 1

    def badness(self, resident: str, place: str | None) -> tuple[float, bool]:
        """Less is better. Last resorts are equally bad, and no place is worse."""
        return self.rank(resident, place) or inf, place is None

    def better(self, resident: str, place: str | None) -> list[str]:
        """The choices that the resident put above that place, best first."""
        own = self.rank(resident, place) or inf
        return [hospital for hospital, rank in self.choices(resident).items() if rank < own]

    def dropped(self, resident: str, hospital: str) -> Dropped | None:
        """Why the instance lacks a choice, if it does."""
        if hospital in self._instance.resident_levels[resident]:
            return None
        is_chosen = hospital in self.choices(resident)
        return self._origin.dropped[resident][hospital] if is_chosen else None

    def is_last_resort(self, resident: str, hospital: str | None) -> bool:
        is_listed = hospital in self._instance.resident_levels[resident]
        return is_listed and self.rank(resident, hospital) is None

    def is_unranked(self, resident: str, hospital: str) -> bool:
        """Whether the hospital did not rank an applicant, who was dropped or put last."""
        if resident not in self._instance.hospital_levels.get(hospital, ()):
            return self.dropped(resident, hospital) is Dropped.UNRANKED
        return hospital in self._rankings and resident not in self._rankings[hospital]

    def lost(self, resident: str, why: Dropped) -> list[str]:
        """The resident's choices that were dropped for that reason."""
        lost = self._origin.dropped.get(resident, ())
        chosen = filter(lost.__contains__, self.choices(resident) if lost else ())
        return [h for h in chosen if self.dropped(resident, h) is why]

    def is_of_a_type_for(self, resident: str, hospital: str) -> bool:
        return self._origin.admits(hospital, resident, self._instance.types)

    def unranked_at(self, resident: str) -> list[str]:
        """The resident's choices that did not rank them."""
        if not self._anyone_is_put_last and resident not in self._origin.dropped:
            return []
        return [h for h in self.choices(resident) if self.is_unranked(resident, h)]

    def basis(self, hospital: str, resident: str, other: str) -> Basis:
        """For two who are on the hospital's list in the instance."""
        levels = self._instance.hospital_levels[hospital]
        given = self._rankings.get(hospital, levels)
        if (resident in given) != (other in given):
            return Basis.UNRANKED
        is_ranked = self._origin.has_rankings and resident in given
        if levels[resident] == levels[other]:
            return Basis.RANKING if is_ranked else Basis.NOTHING
        return Basis.RANKING if is_ranked and given[resident] != given[other] else Basis.LOTTERY

    def ranking(self, hospital: str) -> Ranks:
        """The hospital's own order of its applicants, in which any numbers stand for the ranks."""
        return self._rankings.get(hospital, self._instance.hospital_levels[hospital])

    @cached_property
    def choosers(self) -> Mapping[str, int]:
        """How many residents chose each hospital."""
        return Counter(h for resident in self._instance.residents for h in self.choices(resident))

    @cached_property
    def _anyone_is_put_last(self) -> bool:
        levels = self._instance.hospital_levels
        return any(len(own) < len(levels.get(h, ())) for h, own in self._origin.rankings.items())

    @cached_property
    def _rankings(self) -> Mapping[str, Ranks]:
        hospitals = self._instance.hospitals
        return {
            name: given
            for name, given in self._origin.rankings.items()
            if name in hospitals and follows(hospitals[name].preferences, given)
        }
