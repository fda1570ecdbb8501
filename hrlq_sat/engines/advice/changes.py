"""The changes of quotas that a matching could use, and their combinations."""

from collections.abc import Iterator
from itertools import groupby

from hrlq_sat.model.instance import Instance
from hrlq_sat.results.parts import QuotaChange

Combination = tuple[int, ...]
"""The numbers of some changes, in order, with at most one for each hospital or group. A matching
has one load there, so it never needs both of its quotas changed."""


class Changes:
    """Numbered so that those of one *owner*, a hospital or a group, come together."""

    def __init__(self, instance: Instance, most_seats: int) -> None:
        self.all = list(_useful_changes(instance, most_seats))
        self.seats = [change.seats for change in self.all]
        self.number = {change: number for number, change in enumerate(self.all)}
        self.next_owner: list[int] = []
        """For each change, the first of the next owner's."""
        self.most_seats = 0
        """That one combination can have."""
        for _, run in groupby(self.all, lambda change: (change.hospital, change.group)):
            start = len(self.next_owner)
            end = start + len(list(run))
            self.next_owner += [end] * (end - start)
            self.most_seats = min(self.most_seats + max(self.seats[start:end]), most_seats)

    def named(self, combination: Combination) -> list[QuotaChange]:
        return [self.all[number] for number in combination]

    def numbered(self, changes: list[QuotaChange]) -> Combination | None:
        """None if they are not all among these."""
        if not all(change in self.number for change in changes):
            return None
        return tuple(sorted(self.number[change] for change in changes))

    def size(self, combination: Combination) -> int:
        return sum(self.seats[number] for number in combination)

    def first_after(self, chosen: Combination) -> int:
        """The first change that may follow these."""
        return self.next_owner[chosen[-1]] if chosen else 0

    def is_part(self, part: Combination, whole: Combination) -> bool:
        """Whether `whole` changes the same quotas at least as much."""
        return all(
            any(self._is_same_quota(p, w) and self.seats[p] <= self.seats[w] for w in whole)
            for p in part
        )

    def with_one_more_seat(self, combination: Combination) -> Iterator[Combination]:
        for number, seats in enumerate(self.seats):
            owner = self.next_owner[number]
            others = [other for other in combination if self.next_owner[other] != owner]
            if len(others) == len(combination) if seats == 1 else number - 1 in combination:
                yield tuple(sorted([*others, number]))

    def _is_same_quota(self, a: int, b: int) -> bool:
        return self.next_owner[a] == self.next_owner[b] and self.all[a].quota == self.all[b].quota


def _useful_changes(instance: Instance, most_seats: int) -> Iterator[QuotaChange]:
    """Each quota's by one seat, two and so on, as far as some load can lie."""

    def to_loads(
        hospital: str | None, group: str | None, lower: int, upper: int, loads: range
    ) -> Iterator[QuotaChange]:
        for new in range(upper + 1, loads.stop)[:most_seats]:
            yield QuotaChange(hospital, "upper", upper, new, group)
        for new in range(lower - 1, loads.start - 1, -1)[:most_seats]:
            yield QuotaChange(hospital, "lower", lower, new, group)

    applicants = instance.hospital_levels
    for name, h in instance.hospitals.items():
        # One that may close can be empty as it is.
        loads = range(int(h.may_close), len(applicants[name]) + 1)
        yield from to_loads(name, None, h.lower, h.upper, loads)
    for name, group in instance.groups.items():
        most = len({r for hospital in group.hospitals for r in applicants[hospital]})
        yield from to_loads(None, name, group.lower, group.upper, range(most + 1))
