"""What no price changes, worked out once for a tree, with the places numbered."""

from collections.abc import Collection, Mapping, Sequence, Set
from functools import cached_property
from itertools import accumulate

from hrlq_sat.certificates.price.overlaps import overlaps_of
from hrlq_sat.certificates.price.rows import rule_rows
from hrlq_sat.certificates.price.whole import parties_by_share
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Cost

Place = tuple[str, str | None]
"""A resident, with a hospital or unplaced."""


def may_take(instance: Instance, barred: Set[Place], resident: str, hospital: str | None) -> bool:
    """Whether the place is open to the resident's whole team, when a case bars these places."""
    for member in instance.team_of.get(resident, (resident,)):
        if hospital is None:
            is_open = member not in instance.required
        else:
            is_open = hospital in instance.resident_levels[member] and instance.allows(
                member, hospital
            )
        if not is_open or (member, hospital) in barred:
            return False
    return True


class PriceLayout:
    """Residents and pairs are numbered as in `lists`, so a step's arrays serve as they are."""

    def __init__(
        self,
        instance: Instance,
        goal: Goal,
        lists: Mapping[str, Sequence[str]],
        upper: Mapping[str, int],
        whole: Collection[str] = (),
    ) -> None:
        """`upper` has the hospitals that take part, with the most residents that each may have."""
        self.instance, self.goal, self.lists, self.upper = instance, goal, lists, upper
        self.whole = {name: parties_by_share(instance, name) for name in whole}
        self.rows, self.overlaps = list(rule_rows(instance, whole)), overlaps_of(instance)

        self.pairs = [(r, h) for r, listed in lists.items() for h in listed]
        self.places: list[Place] = [*self.pairs, *((r, None) for r in lists)]
        self.number = {place: number for number, place in enumerate(self.places)}
        self.first_pair = [0, *accumulate(map(len, lists.values()))]
        """Resident i has the pairs from `first_pair[i]` up to `first_pair[i + 1]`."""
        self.resident = [i for i, listed in enumerate(lists.values()) for _ in listed]
        """Of each pair."""

        self.by_choice: list[int] = []
        """The pairs again, with each resident's in the order of its ranking."""
        self.first_tied = [0] * len(self.pairs)
        """For each pair, where its tie starts in `by_choice`."""
        for resident in lists:
            for tie in instance.residents[resident]:
                tied = [self.number[resident, h] for h in tie if h in upper]
                for pair in tied:
                    self.first_tied[pair] = len(self.by_choice)
                self.by_choice += tied

        self.at_level = {
            h: [[self.number[r, h] for r in tie] for tie in instance.hospitals[h].preferences]
            for h in upper
        }
        """By hospital and level, the pairs."""
        self._open = [may_take(instance, frozenset(), *place) for place in self.places]
        self._costs: dict[Cost, list[int]] = {}

    def open_places(self, barred: Set[Place]) -> list[bool]:
        """`may_take` for each place."""
        is_open = self._open.copy()
        for resident, hospital in barred:
            for member in self.instance.team_of.get(resident, (resident,)):
                if (member, hospital) in self.number:
                    is_open[self.number[member, hospital]] = False
        return is_open

    def costs(self, measure: Cost) -> list[int]:
        """What each place costs."""
        if measure not in self._costs:
            self._costs[measure] = [measure.of(self.instance, *place) for place in self.places]
        return self._costs[measure]

    @cached_property
    def no_tolls(self) -> list[int]:
        return [0] * len(self.pairs)

    @cached_property
    def takes_vacancy_toll(self) -> list[bool]:
        """For each pair, whether its hospital is in a group and nothing can excuse it."""
        groups_of, sets_of = self.instance.groups_of, self.instance.sets_of
        return [bool(groups_of[h]) and (r, h) not in sets_of for r, h in self.pairs]

    @cached_property
    def excuses(self) -> dict[int, list[int]]:
        """For each pair in an exclusive set, the pairs that excuse it."""
        return {
            self.number[pair]: [self.number[excuse] for excuse in self.instance.excuses(*pair)]
            for pair in self.instance.sets_of
        }
