"""An instance under construction: every reader fills one, and it gathers all the faults."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from hrlq_sat.model.intake.adjustments import Adjustments
from hrlq_sat.model.intake.lists import both
from hrlq_sat.model.intake.names import (
    Renames,
    Roster,
    as_name,
    as_whole_number,
    counted,
    flag_with,
    folded,
    without_point_zero,
)
from hrlq_sat.model.intake.rules import DraftRules
from hrlq_sat.model.origin import Origin, Ranks
from hrlq_sat.model.parts import Group, Pair, Ranking, TypeQuota
from hrlq_sat.support import limits
from hrlq_sat.support.errors import shown

Entries = Sequence[Any]
"""Names, best first, where an inner list is a tie."""


def as_sequence(value: object) -> Entries | None:
    """A list, a tuple or a NumPy array as a sequence; None for anything else."""
    if isinstance(value, list | tuple | range):
        return value
    return value.tolist() if getattr(value, "ndim", 0) and hasattr(value, "tolist") else None


class Quotas(NamedTuple):
    lower: int
    upper: int
    may_close: bool


class Draft:
    """Declare both sides, then give lists, quotas and constraints. `finishing.py` does the rest.

    A `place` says where in the input something is, and starts any message about it.
    """

    def __init__(self, adjustments: Adjustments | None = None) -> None:
        """Without `adjustments` there are no flags, so no message suggests one."""
        self.has_flags = adjustments is not None
        self.adjustments = adjustments or Adjustments()
        self.renames = Renames(self.adjustments.renames)
        self.residents = Roster("resident", self.adjustments.without_residents, self.renames)
        self.hospitals = Roster("hospital", self.adjustments.without_hospitals, self.renames)
        self.groups = Roster("group", (), self.renames)
        self.types = Roster("type", (), self.renames)
        self.rules = DraftRules()
        self.origin = Origin()
        """What the reader knows of it. Finishing adds what the edits change."""
        self.problems: list[str] = []
        self.choices: dict[str, Ranking] = {}
        self.rankings: dict[str, Ranking] = {}
        self.filled_quotas = 0
        self.shared_levels: dict[str, Mapping[str, float]] = {}
        """`[h][r]` orders h's applicants, least first, in place of a ranking of its own."""
        self.details: dict[str, dict[str, dict[str, str]]] = {"residents": {}, "hospitals": {}}
        self.quotas: dict[str, Quotas] = {}
        self.pinned: dict[str, tuple[str, str]] = {}
        """Each resident's hospital, and the place that says so."""
        self.forbidden: dict[Pair, str] = {}
        self.must_place: set[str] = set()
        self.group_quotas: dict[str, Group] = {}

        # What only tables say. It is all about whole people and activities.
        self.periods = Roster("period")
        for period in self.adjustments.periods:
            self.periods.declare(period, "--period", period)
        self.period_choices: dict[str, dict[str, Ranking]] = {}
        """`[period][r]` is a list that replaces `choices[r]` in that period."""
        self.period_ranks: dict[str, Mapping[str, Ranks]] = {}
        """`[period][r]` has the ranks as written in that list, where they are not 1, 2, 3."""
        self.period_quotas: dict[tuple[str, str], Quotas] = {}
        """By hospital and period, as are the next two. Each prevails in its period."""
        self.period_details: dict[tuple[str, str], dict[str, str]] = {}
        self.period_open_to: dict[tuple[str, str], tuple[Sequence[str], str]] = {}
        self.marks: dict[str, Mapping[str, float]] = {}
        """`[h][r]` is the number behind h's order, least first. A team gets the mean."""
        self.teams_by_label: dict[str, list[str]] = {}
        self.open_to: dict[str, tuple[Sequence[str], str]] = {}
        """The types that may go to a hospital, as they are spelt, and the place that says so."""
        self.own_type_quotas: list[tuple[object, object, object, object, str]] = []
        """The arguments of `set_type_quota`, for quotas that prevail over `--type-quota`."""

        # With periods these may name one, so they wait until the periods' names exist.
        self.waiting_pins: list[tuple[object, object, str]] = []
        self.waiting_bans: list[tuple[object, object, str]] = []

        self._strangers: dict[tuple[str, str], tuple[int, str, str]] = {}
        self._mentions = Counter[tuple[str, str]]()

    def fault(self, place: str, problem: str) -> None:
        self.problems.append(f"{place}: {problem}" if place else problem)

    def declare(self, roster: Roster, declared: Iterable[tuple[object, str]]) -> list[str | None]:
        """Add names with their places; gives each one's spelling, or None for a faulty one."""
        named = [(as_name(value), value, place) for value, place in declared]
        if self.renames.new_of:
            named = [(n and self.renames.exactly(n), value, place) for n, value, place in named]
        taken = {name for name, _, _ in named if name}
        spellings: list[str | None] = []
        for name, value, place in named:
            if name is None:
                self.fault(place, roster.complaint(value))
            elif roster.is_unwanted(name, taken):
                roster.withdraw(name)
            elif name in roster.alone:
                first = roster.places.get(roster.alone[name][0], place)
                also = "" if first == place else f" (also {first})"
                problem = f"duplicate {roster.role} {shown(name)}{also}; remove or rename one"
                self.fault(place, problem)
                name = None
            else:
                written, plain = name, without_point_zero(name)
                if plain not in taken:
                    taken.add(name := plain)
                roster.declare(name, place, written)
            spellings.append(name)
        return spellings

    def find(self, roster: Roster, value: object, place: str) -> str | None:
        """The name that `value` spells. An unknown one is one fault, however often it comes."""
        if (name := roster.find(value)) is not None:
            return name
        key = (roster.role, as_name(value) or shown(value))
        if key in self._strangers:
            self._mentions[key] += 1
            index, first, problem = self._strangers[key]
            more = counted(self._mentions[key], "more place")
            self.problems[index] = f"{first or 'here'} and {more}: {problem}"
            return None
        problem = roster.complaint(value)
        is_side = roster.role in (self.residents.role, self.hospitals.role)
        can_go = self.has_flags and is_side and roster.is_stranger(value)
        if can_go and (near := roster.nearest(key[1])) is not None:
            problem += f" If so, pass {flag_with('--rename', key[1], near)} "
            problem += f"and if not, leave it out with {roster.flag_without(key[1])}"
        elif can_go:
            problem += f", or leave it out with {roster.flag_without(key[1])}"
        self.fault(place, problem)
        self._strangers[key] = (len(self.problems) - 1, place, problem)
        return None

    def set_choices(self, resident: str | None, entries: Entries, place: str) -> None:
        """Give a resident's list. A faulty resident, None, still has the list checked."""
        if resident not in self.residents.withdrawn:
            ranking = self.ranking(self.hospitals, entries, place)
            self._set_list(self.choices, resident, ranking, place)

    def set_ranking(self, hospital: str | None, entries: Entries, place: str) -> None:
        if hospital not in self.hospitals.withdrawn:
            ranking = self.ranking(self.residents, entries, place)
            self._set_list(self.rankings, hospital, ranking, place)

    def share_ranking(self, hospitals: Iterable[str], ranking: Iterable[Iterable[str]]) -> None:
        """Have each of `hospitals` rank its own applicants as one list does, such as a master's."""
        levels = {name: level for level, tie in enumerate(ranking) for name in tie}
        self.shared_levels |= dict.fromkeys(hospitals, levels)

    def set_detail(self, roster: Roster, name: str | None, header: str, text: str) -> None:
        """Carry text about a resident or a hospital. A blank is no detail."""
        if text and name is not None and name in roster.places:
            self.details[f"{roster.role}s"].setdefault(name, {})[header] = text

    def set_quotas(
        self,
        hospital: str | None,
        lower: object,
        upper: object,
        place: str,
        closes: bool = False,
        period: str | None = None,
    ) -> None:
        """`lower` is None where the input has none. Without `period`, they hold in each."""
        if hospital in self.hospitals.withdrawn:
            return
        most = self._quota(upper, "upper", place)
        least = 0 if lower is None else self._quota(lower, "lower", place)
        if hospital is None or most is None or least is None:
            return
        if lower is None and (share := self.adjustments.min_fill):
            least = most * share[0] // share[1]
            self.filled_quotas += 1
        self._check_order(hospital, least, most, place)
        if period is None:
            self.quotas[hospital] = Quotas(least, most, closes)
        else:
            self.period_quotas[hospital, period] = Quotas(least, most, closes)

    def set_group(
        self, group: str | None, hospitals: Entries, lower: object, upper: object, place: str
    ) -> None:
        """Give a declared group its hospitals and quotas. `lower` is None where there is none."""
        members = frozenset(chain.from_iterable(self.ranking(self.hospitals, hospitals, place)))
        most = self._quota(upper, "upper", place)
        least = 0 if lower is None else self._quota(lower, "lower", place)
        if group is not None and most is not None and least is not None:
            self._check_order(group, least, most, place)
            self.group_quotas[group] = Group(members - self.hospitals.withdrawn, least, most)

    def pin(self, resident: object, hospital: object, place: str) -> None:
        if self.periods.places:
            self.waiting_pins.append((resident, hospital, place))
        elif pair := self._pair(resident, hospital, place):
            self.pin_pair(pair, place)

    def pin_pair(self, pair: Pair, place: str) -> None:
        if pair[0] in self.pinned:
            self.fault(place, f"{shown(pair[0])} is pinned twice; keep one")
        self.pinned[pair[0]] = (pair[1], place)

    def forbid(self, resident: object, hospital: object, place: str) -> None:
        if self.periods.places:
            self.waiting_bans.append((resident, hospital, place))
        elif pair := self._pair(resident, hospital, place):
            if pair in self.forbidden:
                self.fault(place, f"{both(pair)} are forbidden twice; keep one")
            self.forbidden[pair] = place

    def require(self, resident: object, place: str) -> None:
        name = self.find(self.residents, resident, place)
        if name is not None and name not in self.residents.withdrawn:
            if name in self.must_place:
                self.fault(place, f"{shown(name)} is named twice as one to place; keep one")
            self.must_place.add(name)

    def keep_together(self, residents: Entries, place: str) -> None:
        """Make a team. Teams that share a resident become one."""
        self.rules.teams.append(self._some_residents(residents, place))

    def join_team(self, resident: str | None, label: str) -> None:
        """Those with one label are a team, which gets one list and one priority."""
        if label and resident is not None and resident in self.residents.places:
            self.teams_by_label.setdefault(folded(label), []).append(resident)

    def give_types(self, resident: str | None, kinds: Iterable[str], place: str) -> None:
        """Add a resident to some types, and declare those that are new."""
        for kind in kinds:
            name = self.types.find(kind) or self.declare(self.types, [(kind, place)])[0]
            self.add_to_type(name, [] if resident is None else [resident], place)

    def exclude(self, pairs: Iterable[tuple[object, object]], place: str) -> None:
        """Allow at most one of these pairs of a resident and a hospital."""
        found = Counter(filter(None, (self._pair(*pair, place) for pair in pairs)))
        for pair in (pair for pair, times in found.items() if times > 1):
            self.fault(place, f"{both(pair)} are twice in one set; keep one")
        self.rules.exclusive.append(list(found))

    def add_to_type(self, kind: str | None, residents: Entries, place: str) -> None:
        """Give a declared type some residents."""
        members = self._some_residents(residents, place)
        if kind is not None:
            self.rules.types.setdefault(kind, set()).update(members)

    def set_type_quota(
        self, hospital: str | None, kind: object, lower: object, upper: object, place: str
    ) -> None:
        """Give or replace a hospital's quotas for a type. Either is None where there is none."""
        if hospital in self.hospitals.withdrawn:
            return
        name = self.find(self.types, kind, place)
        least = 0 if lower is None else self._quota(lower, "lower", place)
        most = None if upper is None else self._quota(upper, "upper", place)
        if hospital is not None and name is not None and least is not None:
            if most is not None:
                self._check_order(name, least, most, place)
            self.rules.types.setdefault(name, set())
            self.rules.type_quotas.setdefault(hospital, {})[name] = TypeQuota(least, most)

    def ranking(self, roster: Roster, entries: Entries, place: str) -> Ranking:
        """`entries` in declared spellings, without the faulty ones."""
        try:
            ranking = tuple(map(roster.alone.__getitem__, entries))
            has_other_spellings = len(roster.alone) > len(roster.places)
            if len(set(ranking if has_other_spellings else entries)) == len(ranking):
                return ranking
        except (KeyError, TypeError):
            pass  # A tie, another spelling or a fault: go name by name.
        ties, seen = [], set()
        for entry in entries:
            tie = None if type(entry) is str else as_sequence(entry)
            names = []
            for value in (entry,) if tie is None else tie:
                name = self.find(roster, value, place)
                if name in seen:
                    self.fault(place, f"duplicate {shown(name)} in one list; keep one")
                elif name is not None:
                    seen.add(name)
                    names.append(name)
            if names:
                ties.append(roster.alone[names[0]] if len(names) == 1 else tuple(names))
        return tuple(ties)

    def _some_residents(self, entries: Entries, place: str) -> list[str]:
        names = Counter(self.find(self.residents, entry, place) for entry in entries)
        for name in (name for name, times in names.items() if name is not None and times > 1):
            self.fault(place, f"duplicate {shown(name)} in one list; keep one")
        return [n for n in names if n is not None and n not in self.residents.withdrawn]

    def _set_list(
        self, lists: dict[str, Ranking], owner: str | None, ranking: Ranking, place: str
    ) -> None:
        if owner in lists:
            self.fault(place, f"duplicate preference list for {shown(owner)}; keep one")
        elif owner is not None:
            lists[owner] = ranking

    def _quota(self, value: object, which: str, place: str) -> int | None:
        number = as_whole_number(value)
        if number is None or number < 0:
            self.fault(place, f"the {which} quota is {shown(value)}; use a whole number, 0 or more")
        elif number > limits.MAX_QUOTA:
            self.fault(
                place, f"the {which} quota is above the limit of {limits.MAX_QUOTA:,}; lower it"
            )
        else:
            return number
        return None

    def _check_order(self, name: str, least: int, most: int, place: str) -> None:
        if least > most:
            problem = f"the lower quota of {shown(name)}, {least}, is above its upper quota"
            self.fault(place, f"{problem}, {most}; correct one of them")

    def _pair(self, resident: object, hospital: object, place: str) -> Pair | None:
        first = self.find(self.residents, resident, place)
        second = self.find(self.hospitals, hospital, place)
        if first in self.residents.withdrawn or second in self.hospitals.withdrawn:
            return None
        return None if first is None or second is None else (first, second)
