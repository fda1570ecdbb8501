"""One matching as tables: for people to read, and for files and data frames."""

from collections.abc import Mapping, Sequence
from itertools import islice

from hrlq_sat.model.audit import audit
from hrlq_sat.model.instance import Group, Hospital, Instance
from hrlq_sat.results.changes import ChangeKind
from hrlq_sat.results.labels import Label
from hrlq_sat.results.listing import Cell, Column, Listing
from hrlq_sat.results.placement import Placement
from hrlq_sat.results.provenance import LAST_RESORT, seeds
from hrlq_sat.results.timetable import Timetable, titled
from hrlq_sat.results.words import Words, capital, count

CLOSED, BELOW_MINIMUM, ABOVE_MAXIMUM = "closed", "below minimum", "above maximum"
UNPLACED_CELL = "(unplaced)"


def standing(quotas: Hospital | Group, load: int) -> str:
    """A load against its quotas."""
    if load == 0 and isinstance(quotas, Hospital) and quotas.may_close:
        return CLOSED
    if load < quotas.lower:
        return BELOW_MINIMUM
    if load > quotas.upper:
        return ABOVE_MAXIMUM
    if load == quotas.upper:
        return "full" if load else "no seats"
    free = count(quotas.upper - load, "free seat")
    return f"at minimum, {free}" if 0 < load == quotas.lower else free


class Allocation(Placement):
    """Any matching of an instance as tables, with the one before it if there was one."""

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
