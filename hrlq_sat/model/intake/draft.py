"""An instance under construction: every reader fills one, and it gathers all the faults."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, assert_never

from hrlq_sat.model.intake.adjustments import Adjustments
from hrlq_sat.model.intake.lists import (
    applicants_of,
    both,
    completed,
    grouped,
    make_mutual,
    without,
)
from hrlq_sat.model.intake.names import (
    Renames,
    Roster,
    as_name,
    as_whole_number,
    counted,
    flag_with,
    some,
    without_point_zero,
)
from hrlq_sat.model.intake.rules import Rules
from hrlq_sat.model.intake.tracing import Side, traced
from hrlq_sat.model.origin import Origin
from hrlq_sat.model.parts import Group, Hospital, Pair, Ranking, TypeQuota
from hrlq_sat.support import limits
from hrlq_sat.support.errors import InputError, InputWarning, note, shown

Entries = Sequence[Any]
"""Names, best first, where an inner list is a tie."""


def as_sequence(value: object) -> Entries | None:
    """A list, a tuple or a NumPy array as a sequence; None for anything else."""
    if isinstance(value, list | tuple | range):
        return value
    return value.tolist() if getattr(value, "ndim", 0) and hasattr(value, "tolist") else None


class Draft:
    """Declare both sides, then give lists, quotas and constraints, then `finish`.

    A `place` says where in the input something is, and starts any message about it.
    """

    def __init__(self, adjustments: Adjustments | None = None) -> None:
        """Without `adjustments` there are no flags, so no message suggests one."""
        self._has_flags = adjustments is not None
        self.adjustments = adjustments or Adjustments()
        self.renames = Renames(self.adjustments.renames)
        self.residents = Roster("resident", self.adjustments.without_residents, self.renames)
        self.hospitals = Roster("hospital", self.adjustments.without_hospitals, self.renames)
        self.groups = Roster("group", (), self.renames)
        self.types = Roster("type", (), self.renames)
        self.rules = Rules()
        self.origin = Origin()
        """What the reader knows of it. `finish` adds what the draft itself changes."""
        self.problems: list[str] = []
        self.choices: dict[str, Ranking] = {}
        self.rankings: dict[str, Ranking] = {}
        self.filled_quotas = 0
        self._shared_levels: dict[str, dict[str, int]] = {}
        self._details: dict[str, dict[str, dict[str, str]]] = {"residents": {}, "hospitals": {}}
        self._strangers: dict[tuple[str, str], tuple[int, str, str]] = {}
        self._mentions = Counter[tuple[str, str]]()
        self._quotas: dict[str, tuple[int, int, bool]] = {}
        self._pinned: dict[str, tuple[str, str]] = {}
        self._forbidden: dict[Pair, str] = {}
        self._must_place: set[str] = set()
        self._groups: dict[str, Group] = {}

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
        is_side = roster in (self.residents, self.hospitals)
        can_go = self._has_flags and is_side and roster.is_stranger(value)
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
        self._shared_levels |= dict.fromkeys(hospitals, levels)

    def set_detail(self, roster: Roster, name: str | None, header: str, text: str) -> None:
        """Carry text about a resident or a hospital. A blank is no detail."""
        if text and name is not None and name in roster.places:
            self._details[f"{roster.role}s"].setdefault(name, {})[header] = text

    def set_quotas(
        self, hospital: str | None, lower: object, upper: object, place: str, closes: bool = False
    ) -> None:
        """`lower` is None where the input has none."""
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
        self._quotas[hospital] = (least, most, closes)

    def set_group(
        self, group: str | None, hospitals: Entries, lower: object, upper: object, place: str
    ) -> None:
        """Give a declared group its hospitals and quotas. `lower` is None where there is none."""
        members = frozenset(chain.from_iterable(self.ranking(self.hospitals, hospitals, place)))
        most = self._quota(upper, "upper", place)
        least = 0 if lower is None else self._quota(lower, "lower", place)
        if group is not None and most is not None and least is not None:
            self._check_order(group, least, most, place)
            self._groups[group] = Group(members - self.hospitals.withdrawn, least, most)

    def pin(self, resident: object, hospital: object, place: str) -> None:
        if pair := self._pair(resident, hospital, place):
            if pair[0] in self._pinned:
                self.fault(place, f"{shown(pair[0])} is pinned twice; keep one")
            self._pinned[pair[0]] = (pair[1], place)

    def forbid(self, resident: object, hospital: object, place: str) -> None:
        if pair := self._pair(resident, hospital, place):
            if pair in self._forbidden:
                self.fault(place, f"{both(pair)} are forbidden twice; keep one")
            self._forbidden[pair] = place

    def require(self, resident: object, place: str) -> None:
        name = self.find(self.residents, resident, place)
        if name is not None and name not in self.residents.withdrawn:
            if name in self._must_place:
                self.fault(place, f"{shown(name)} is named twice as one to place; keep one")
            self._must_place.add(name)

    def keep_together(self, residents: Entries, place: str) -> None:
        """Make a team. Teams that share a resident become one."""
        self.rules.teams.append(self._some_residents(residents, place))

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
        groups, seen = [], set()
        for entry in entries:
            tie = None if type(entry) is str else as_sequence(entry)
            group = []
            for value in (entry,) if tie is None else tie:
                name = self.find(roster, value, place)
                if name in seen:
                    self.fault(place, f"duplicate {shown(name)} in one list; keep one")
                elif name is not None:
                    seen.add(name)
                    group.append(name)
            if group:
                groups.append(roster.alone[group[0]] if len(group) == 1 else tuple(group))
        return tuple(groups)

    def finish(self) -> dict[str, Any]:
        """The arguments of Instance, or one InputError with every fault."""
        chosen = {name: self.choices.get(name, ()) for name in self.residents.places}
        self._apply_quotas()
        pins = self._apply_constraints()
        self._leave_out(self.residents, self.choices, self.rankings)
        self._leave_out(self.hospitals, self.rankings, self.choices)
        for old, new in {} if self.problems else self.renames.unused.items():
            problem = f"the input has no name spelt {shown(old)}; correct or drop the flag"
            self.fault(flag_with("--rename", old, new), problem)
        flexible = self._add_last_resorts()
        for resident, hospital in pins:
            if not self._is_acceptable(resident, hospital):
                self.choices[resident] = (*self.choices.get(resident, ()), (hospital,))
                note(f"{shown(resident)} did not list {shown(hospital)}, so it is a last resort")
        applicants = applicants_of(self.choices, self.hospitals)
        ranked = self._rank_applicants(applicants, flexible, pins)
        dropped = make_mutual(
            self.choices,
            self.rankings,
            applicants,
            self.residents,
            self.hospitals,
            self.origin.dropped,
            "; --unranked last keeps whoever a hospital did not rank" if self._has_flags else "",
        )
        self._check_pins()
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))
        if dropped:
            warnings.warn(dropped, InputWarning, stacklevel=4)
        return {
            "residents": {name: self.choices.get(name, ()) for name in self.residents.places},
            "hospitals": {name: self._hospital(name) for name in self.hospitals.places},
            "pinned": {resident: hospital for resident, (hospital, _) in self._pinned.items()},
            "forbidden": self._acceptable_bans(),
            "must_place": frozenset(self._must_place),
            "groups": self._groups,
            **self.rules.parts(self.choices),
            "details": {side: named for side, named in self._details.items() if named},
            "origin": traced(
                self.origin,
                Side(self.residents, chosen, self.choices),
                Side(self.hospitals, ranked, self.rankings),
            ),
        }

    def _apply_quotas(self) -> None:
        for value, lower, upper in self.adjustments.quotas:
            place = flag_with("--set-quota", value, lower, upper)
            hospital, group = self.hospitals.find(value), self.groups.find(value)
            if hospital is not None and group is not None:
                problem = f"a hospital and a group are both named {shown(value)}"
                self.fault(place, f"{problem}; change the quota in the input")
            elif group in self._groups:
                self.set_group(group, list(self._groups[group].hospitals), lower, upper, place)
            elif hospital in self._quotas:
                self.set_quotas(hospital, lower, upper, place, self._quotas[hospital][2])
            elif hospital is None and group is None:
                roster = self.groups if self.groups.nearest(value) else self.hospitals
                self.fault(place, roster.complaint(value))

    def _apply_constraints(self) -> list[Pair]:
        """Add the flags' pins and bans, which may repeat the input's, and give those pins."""
        pins = []
        for names in self.adjustments.pins:
            if pair := self._pair(*names, place := flag_with("--pin", *names)):
                pins.append(pair)
                if self._pinned.get(pair[0], ("",))[0] != pair[1]:
                    self.pin(*pair, place)
        for names in self.adjustments.bans:
            if pair := self._pair(*names, place := flag_with("--forbid", *names)):
                self._forbidden.setdefault(pair, place)
        return pins

    def _rank_applicants(
        self, applicants: Mapping[str, list[str]], flexible: list[str], pins: list[Pair]
    ) -> dict[str, Ranking]:
        """Complete the hospitals' lists. Gives those that gained a last tie, as they were."""
        pinned_to = applicants_of({r: ((h,),) for r, h in pins}, self.hospitals)
        before = {}
        for hospital, applying in applicants.items():
            if (levels := self._shared_levels.get(hospital)) is not None:
                ranked = sorted(filter(levels.__contains__, applying), key=levels.__getitem__)
                self.rankings[hospital] = grouped(ranked, levels, self.residents)
            keeps_all = self.adjustments.unranked == "last"
            if kept := [*flexible, *(applying if keeps_all else pinned_to[hospital])]:
                own = self.rankings.get(hospital, ())
                self.rankings[hospital] = completed(own, dict.fromkeys(kept))
                if self.rankings[hospital] is not own:
                    before[hospital] = own
        return before

    def _leave_out(
        self, roster: Roster, own: dict[str, Ranking], others: dict[str, Ranking]
    ) -> None:
        for name in [] if self.problems else roster.never_met():
            near = roster.nearest(name)
            remedy = "correct or drop the flag" if near is None else f"did you mean {shown(near)}?"
            self.fault(roster.flag_without(name), f"the input has no such {roster.role}; {remedy}")
        if roster.withdrawn:
            for name in roster.withdrawn:
                own.pop(name, None)
            others |= {o: without(r, roster.withdrawn, roster) for o, r in others.items()}

    def _add_last_resorts(self) -> list[str]:
        """Complete the lists of the residents who may go anywhere, and name those."""
        match self.adjustments.last_resort:
            case None:
                return []
            case "silent":
                flexible = [name for name in self.residents.places if not self.choices.get(name)]
            case "everyone":
                flexible = list(self.residents.places)
            case unknown:
                assert_never(unknown)
        pairs, remedy = len(flexible) * len(self.hospitals.places), "list fewer last resorts"
        limits.check_size("--last-resort", pairs, limits.MAX_REDUCTION_PAIRS, "pairs", remedy)
        for name in flexible:
            self.choices[name] = completed(self.choices.get(name, ()), self.hospitals.places)
        if not self.problems:
            names = f" ({some(list(map(shown, flexible)))})" if flexible else ""
            note(f"as a last resort, {counted(len(flexible), 'resident')} may go anywhere{names}")
        return flexible

    def _hospital(self, name: str) -> Hospital:
        lower, upper, may_close = self._quotas[name]
        types = self.rules.type_quotas.get(name, {})
        return Hospital(lower, upper, self.rankings.get(name, ()), may_close, types)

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

    def _is_acceptable(self, resident: str, hospital: str) -> bool:
        return hospital in chain.from_iterable(self.choices.get(resident, ()))

    def _check_pins(self) -> None:
        for resident, (hospital, place) in self._pinned.items():
            pinned = f"{shown(resident)} is pinned to {shown(hospital)}"
            if (resident, hospital) in self._forbidden:
                self.fault(place, f"{pinned}, which is also forbidden; remove one of the two")
            elif not self._is_acceptable(resident, hospital):
                self.fault(place, f"{pinned}, but they do not both list each other; list them")

    def _acceptable_bans(self) -> frozenset[Pair]:
        banned = {resident for resident, _ in self._forbidden}
        listed = {r: set(chain.from_iterable(self.choices.get(r, ()))) for r in banned}
        if idle := [(r, h) for r, h in self._forbidden if h not in listed[r]]:
            message = f"ignored {counted(len(idle), 'forbidden pair')} that could not be matched"
            warnings.warn(f"{message} anyway, such as {both(idle[0])}", InputWarning, stacklevel=5)
        return frozenset(self._forbidden).difference(idle)
