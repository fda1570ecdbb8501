"""One matching as tables: for people to read, and for files and data frames."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice

from hrlq_sat.model.audit import Audit, audit
from hrlq_sat.model.instance import Group, Hospital, Instance, Matching, Pair
from hrlq_sat.model.measures import Previous
from hrlq_sat.results.changes import Change, ChangeKind, find_changes
from hrlq_sat.results.given import Basis, Given
from hrlq_sat.results.labels import Label, labels
from hrlq_sat.results.listing import Cell, Column, Listing
from hrlq_sat.results.provenance import LAST_RESORT, remarks, seeds
from hrlq_sat.results.timetable import Day, Timetable, titled
from hrlq_sat.results.words import Words, capital, count, some_of

CLOSED, BELOW_MINIMUM, ABOVE_MAXIMUM = "closed", "below minimum", "above maximum"
UNPLACED_CELL = "(unplaced)"

_RIVALS_NAMED = 3


def standing(quotas: Hospital | Group, load: int) -> str:
    """A load against its quotas."""
    if load == 0 and isinstance(quotas, Hospital) and quotas.may_close:
        return CLOSED
    if load < quotas.lower:
        return BELOW_MINIMUM
    if load > quotas.upper:
        return ABOVE_MAXIMUM
    if load == quotas.upper:
        return "full"
    free = count(quotas.upper - load, "free seat")
    return f"at minimum, {free}" if 0 < load == quotas.lower else free


class Allocation:
    """Any matching of an instance, with the one before it if there was one."""

    def __init__(
        self,
        instance: Instance,
        matching: Mapping[str, str | None],
        previous: Previous | None = None,
    ) -> None:
        self.instance, self.previous = instance, previous
        self.matching: Matching = {r: h for r, h in matching.items() if h is not None}
        self.given = Given(instance)
        self._worst_first: dict[str, list[tuple[int, str]]] = {}
        self._type_loads: dict[tuple[str, str], int] = {}

    @cached_property
    def audit(self) -> Audit:
        return audit(self.instance, self.matching)

    @cached_property
    def members(self) -> Mapping[str, list[str]]:
        """Each hospital's residents, without the cost of an audit."""
        members: dict[str, list[str]] = {hospital: [] for hospital in self.instance.hospitals}
        for resident, hospital in self.matching.items():
            members[hospital].append(resident)
        return members

    @cached_property
    def changes(self) -> list[Change]:
        if self.previous is None:
            return []
        return find_changes(self.instance, self.previous, self.matching)

    def load(self, hospital: str) -> int:
        return len(self.members[hospital])

    def type_load(self, hospital: str, kind: str) -> int:
        if (hospital, kind) not in self._type_loads:
            members = self.instance.types[kind].intersection(self.members[hospital])
            self._type_loads[hospital, kind] = len(members)
        return self._type_loads[hospital, kind]

    def excusing(self, resident: str, hospital: str) -> list[Pair]:
        """The others' matched pairs that share an exclusive set with this one."""
        if not self.instance.exclusive:
            return []
        excuses = self.instance.excuses(resident, hospital)
        return [(r, h) for r, h in excuses if self.matching.get(r) == h]

    @cached_property
    def days(self) -> Mapping[str, Day]:
        """Each person's residents. Without periods, a person is one resident."""
        return self.instance.origin.resident_parts.by_whole(self.instance.residents)

    @cached_property
    def label(self) -> Label:
        """A resident's address or number, with any carried name beside it."""
        return labels(self.instance)

    def rank(self, resident: str) -> int | None:
        """Which choice the resident has, as they wrote it; None for no place, or one not listed."""
        return self.given.rank(resident, self.matching.get(resident))

    def is_indifferent(self, resident: str) -> bool:
        """Whether the resident gave several choices, all equally good."""
        choices = self.given.choices(resident)
        return len(choices) > 1 and len(set(choices.values())) == 1

    def wishes(self, resident: str) -> list[str]:
        """The choices that the resident wrote above its place, even those that were dropped."""
        return self.given.better(resident, self.matching.get(resident))

    @cached_property
    def wishers(self) -> Mapping[str, list[str]]:
        """For each hospital, those who wrote it above their place."""
        wishers: dict[str, list[str]] = {hospital: [] for hospital in self.instance.hospitals}
        for resident in self.instance.residents:
            for hospital in self.wishes(resident):
                wishers.get(hospital, []).append(resident)
        return wishers

    def basis(self, resident: str, hospital: str) -> Basis:
        """What orders an applicant and the last of those whom the hospital took."""
        last = self.worst_first(hospital)[0][1]
        if last not in self.instance.hospital_levels[hospital]:
            return Basis.UNRANKED
        return self.given.basis(hospital, resident, last)

    def note(self, resident: str) -> str | None:
        """What reading did that bears on the resident's rank."""
        if not self.instance.origin:
            return None
        said = remarks(self.given, resident, self.matching.get(resident))
        return "; ".join(said) or None

    def preferred(self, resident: str) -> list[str]:
        """The hospitals above the resident's own on its list in the instance, best first."""
        level = self.instance.level(resident, self.matching.get(resident))
        return [hospital for tie in self.instance.residents[resident][:level] for hospital in tie]

    def worst_first(self, hospital: str) -> list[tuple[int, str]]:
        """Its residents, each after the negative of its level."""
        if hospital not in self._worst_first:
            levels, members = self.instance.hospital_levels[hospital], self.members[hospital]
            self._worst_first[hospital] = sorted((-levels.get(r, len(levels)), r) for r in members)
        return self._worst_first[hospital]

    def wanting(self, hospital: str) -> list[tuple[int, str]]:
        """Those who would rather be there, unless excluded, each after its level, best first."""
        return self._wanting[hospital]

    @cached_property
    def _wanting(self) -> Mapping[str, list[tuple[int, str]]]:
        levels = self.instance.hospital_levels
        wanting: dict[str, list[tuple[int, str]]] = {hospital: [] for hospital in levels}
        for resident in self.instance.residents:
            for hospital in self.preferred(resident):
                if not self.excusing(resident, hospital):
                    wanting[hospital].append((levels[hospital][resident], resident))
        return {hospital: sorted(residents) for hospital, residents in wanting.items()}

    def count_ahead(self, resident: str, hospital: str) -> int:
        """How many of those the hospital ranks above this resident."""
        level = self.instance.hospital_levels[hospital][resident]
        return bisect_left(self.wanting(hospital), (level,))

    def count_envied(self, resident: str, hospital: str) -> int:
        """How many of its residents the hospital ranks below this one."""
        level = self.instance.hospital_levels[hospital][resident]
        return bisect_left(self.worst_first(hospital), (-level,))

    def name_envied(self, resident: str, hospital: str, label: Label = str) -> str:
        """The first few of those by name, or nothing when there are none."""
        below = self.count_envied(resident, hospital)
        named = [label(r) for _, r in self.worst_first(hospital)[: min(below, _RIVALS_NAMED)]]
        return some_of(named, total=below)

    def envy(
        self, words: Words, free_seats: bool, most: int | None = None, label: Label = str
    ) -> Listing:
        """Who envies whom; with `free_seats`, the other blocking pairs too."""
        pairs = self.audit.blocking_pairs if free_seats else self.audit.envy_pairs
        rows = [
            [
                label(r),
                self.matching.get(r, UNPLACED_CELL),
                h,
                self.name_envied(r, h, label) or "(a free seat)",
            ]
            for r, h in pairs[:most]
        ]
        title = "Blocking pairs" if free_seats else "Who envies whom"
        header = [words.resident.one, "is at", "prefers", "envies"]
        listing = Listing(title, header, rows, len(pairs) - len(rows))
        return listing.with_notes([self._unless_a_wish(r, h) for r, h in pairs[:most]])

    def _unless_a_wish(self, resident: str, hospital: str) -> str | None:
        """Why the instance has the resident prefer a hospital, if they did not say so."""
        given, own = self.given, self.matching.get(resident)
        if given.is_last_resort(resident, hospital):
            return f"as a {LAST_RESORT}"
        is_tied = given.rank(resident, hospital) == given.rank(resident, own)
        return "a tie, broken by lottery" if is_tied else None

    def hospitals(self, words: Words) -> Listing:
        rows: list[list[Cell]] = [
            [name, self.load(name), h.lower, h.upper, standing(h, self.load(name))]
            for name, h in self.instance.hospitals.items()
        ]
        header = [words.hospital.one, "placed", "lower", "upper", "standing"]
        return Listing(capital(words.hospital.many), header, rows)

    def groups(self, words: Words) -> Listing:
        loads = {g: sum(map(self.load, names)) for g, names in self.instance.members_of.items()}
        rows: list[list[Cell]] = [
            [name, loads[name], g.lower, g.upper, standing(g, loads[name])]
            for name, g in self.instance.groups.items()
        ]
        header = [words.group.one, "placed", "lower", "upper", "standing"]
        return Listing(capital(words.group.many), header, rows)

    def types(self, words: Words) -> Listing:
        rows: list[list[Cell]] = [
            [name, kind, self.type_load(name, kind), quota.lower, quota.upper]
            for name, hospital in self.instance.hospitals.items()
            if self.load(name) or not hospital.may_close
            for kind, quota in hospital.types.items()
        ]
        return Listing("Types", [words.hospital.one, "type", "placed", "lower", "upper"], rows)

    def assignments(self, words: Words, most: int | None = None, label: Label = str) -> Listing:
        table = Timetable(self.instance.origin, islice(self.days.values(), most))
        columns = [
            (words.resident.one, table.people(label)),
            *self._places(table, words, UNPLACED_CELL),
            *table.each("choice", self.rank),
        ]
        header, cells = zip(*columns, strict=True)
        rows = [list(row) for row in zip(*cells, strict=True)]
        listing = Listing("Assignments", list(header), rows, len(self.days) - len(rows))
        return listing.with_notes(table.merged(self.note))

    def moves(self, words: Words, label: Label = str) -> Listing:
        rows = [
            [
                label(change.resident),
                change.kind.value,
                None if change.kind is ChangeKind.NEW else change.before or UNPLACED_CELL,
                None if change.kind is ChangeKind.LEFT else change.after or UNPLACED_CELL,
            ]
            for change in self.changes
        ]
        return Listing("Changes", [words.resident.one, "change", "from", "to"], rows)

    def by_resident(self, words: Words, *more: Column, with_leavers: bool = False) -> Listing:
        """The table that `-o` writes. It is known again by its columns up to the ranks."""
        origin, present = self.instance.origin, self.instance.residents
        left = [c.resident for c in self.changes if with_leavers and c.kind is ChangeKind.LEFT]
        everyone = Timetable(origin, origin.resident_parts.by_whole([*present, *left]).values())
        table = Timetable(
            origin, [*self.days.values(), *[{}] * (len(everyone.days) - len(self.days))]
        )
        columns = [
            (words.resident.one, everyone.people()),
            *self._places(table, words),
            *table.each("rank", self.rank),
            *self.carried("residents", table.anyone()),
        ]
        for period in table.periods:
            places = [self.matching.get(day.get(period, "")) for day in table.days]
            columns += [(titled(t, period), c) for t, c in self._about_hospitals(words, places)]
        if self.previous is not None:
            kinds = {change.resident: change.kind.value for change in self.changes}
            columns.append(("change", everyone.merged(kinds.get)))
            columns += everyone.places("previously", self.previous.get)
        columns += self._about_reading(table.merged(self.note))
        return Listing.of_columns("matching", [*columns, *more])

    def seats(self) -> list[tuple[str, str | None]]:
        """Each hospital with each of its residents, or with None if it is empty."""
        nobody: list[str | None] = [None]
        return [(h, r) for h in self.instance.hospitals for r in [*self.roster(h)] or nobody]

    def by_hospital(self, words: Words) -> Listing:
        """The rosters: a row for each of the `seats`. With periods, it has the person's day too."""
        origin, loads, seats = self.instance.origin, self.hospitals(words), self.seats()
        row_of = dict(zip(self.instance.hospitals, loads.rows, strict=True))
        hospitals, residents = [h for h, _ in seats], [r for _, r in seats]
        person, activities = origin.resident_parts.whole, origin.hospital_parts
        table = Timetable(origin, (self.days[person(r)] if r else {} for r in residents))
        columns: list[Column] = [
            (words.hospital.one, [*map(activities.whole, hospitals)]),
            *([("period", [*map(activities.period, hospitals)])] if origin.periods else []),
            *((t, [row_of[h][i] for h in hospitals]) for i, t in enumerate(loads.header) if i),
            *self._about_hospitals(words, hospitals),
            (words.resident.one, table.people()),
            *(self._places(table, words) if origin.periods else []),
            ("rank", [None if r is None else self.rank(r) for r in residents]),
            *self.carried("residents", residents),
            *self._about_reading([resident and self.note(resident) for resident in residents]),
        ]
        return Listing.of_columns("rosters", columns)

    def roster(self, hospital: str) -> list[str]:
        """In the order of the names, which gives away no ranking."""
        return sorted(self.members[hospital], key=str.casefold)

    def carried(self, side: str, names: Sequence[str | None]) -> list[tuple[str, list[Cell]]]:
        """A column for each detail of the `residents` or of the `hospitals`."""
        details = self.instance.details.get(side, {})
        texts = [details.get(name or "", {}) for name in names] if details else []
        headers = dict.fromkeys(header for named in details.values() for header in named)
        return [(header, [text.get(header) for text in texts]) for header in headers]

    def _places(self, table: Timetable, words: Words, nowhere: Cell = None) -> list[Column]:
        title = "" if self.instance.origin.periods else words.hospital.one
        return table.places(title, self.matching.get, nowhere)

    def _about_reading(self, notes: Sequence[Cell]) -> list[Column]:
        drawn: list[Cell] = [", ".join(seeds(self.instance.origin))] * len(notes)
        return [column for column in (("note", notes), ("lottery seed", drawn)) if any(column[1])]

    def _about_hospitals(
        self, words: Words, names: Sequence[str | None]
    ) -> list[tuple[str, list[Cell]]]:
        taken = {header.casefold() for header, _ in self.carried("residents", [])}
        columns = [
            (f"{words.hospital.one} {header}" if header.casefold() in taken else header, cells)
            for header, cells in self.carried("hospitals", names)
        ]
        if self.instance.groups:
            whole = self.instance.origin.hospital_parts.whole
            named = {h: "; ".join(map(whole, own)) for h, own in self.instance.groups_of.items()}
            groups: list[Cell] = [named.get(name or "") or None for name in names]
            if all(groups != cells for _, cells in columns):
                columns.insert(0, (words.group.one, groups))
        return columns


def checked_allocation(instance: Instance, matching: Mapping[str, str | None]) -> Allocation:
    """From a caller's arguments. Raises InputError, as `audit` does."""
    report = audit(instance, matching)
    allocation = Allocation(instance, matching)
    allocation.audit = report
    return allocation
