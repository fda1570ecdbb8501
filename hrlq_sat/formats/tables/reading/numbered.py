"""From a table's numbers to preference lists."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.plan import NUMBER_ROLES, By, ColumnRole, Plan
from hrlq_sat.formats.tables.ranks import cannot_be_ranks
from hrlq_sat.formats.tables.reading.checks import TOTALS, warn
from hrlq_sat.model.instance import Ranking
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.lists import tied_by_number
from hrlq_sat.model.intake.names import Roster, counted, some
from hrlq_sat.model.origin import Ranks
from hrlq_sat.support.errors import shown

EVERY_HOSPITAL = ""
"""The owner of a master list."""


class NumberedLists:
    """What one file says, as a number for each name on a list."""

    def __init__(self, grid: Grid, plan: Plan, draft: Draft, listed: Roster) -> None:
        self.grid, self.plan, self._draft, self.listed = grid, plan, draft, listed
        self.resident_count = 0
        self.numbers: dict[str, dict[str, float]] = {}
        """For each owner of a list, the number of each name on it."""
        self.negative_at: str | None = None
        """The place of the first negative number."""
        self.unranked: list[int] = []
        """The rows whose number is blank or 0."""
        self.withdrawn: dict[str, dict[str, float]] = {}
        """From a matrix's rows of withdrawn hospitals, which only count in ranks as written."""
        self.headed: dict[str, dict[str, float]] = {}
        """In the wide layout: the numbers that head a row's choices, if it skips one."""

    @property
    def are_parts(self) -> bool:
        """Whether a row is one entry of a list, which another file may then go on with."""
        is_owner = (self.plan.row_role is ColumnRole.RESIDENT) == (self.plan.table == "choices")
        return self.plan.shape == "long" or (not is_owner and bool(self.plan.column(*NUMBER_ROLES)))

    def keep_last_answers(self, given: Mapping[str, Sequence[tuple[str, float | None]]]) -> None:
        """`given` has residents' entries in order, of which `numbers` has the last for each name.

        That is right for a correction. A new answer may drop a choice too, and few tables show it.
        """
        dropped, mixed = [], []
        for owner, entries in given.items():
            numbers, restart = self.numbers.get(owner, {}), self._restart([n for _, n in entries])
            last = {name: index for index, (name, _) in enumerate(entries)}
            again = [last[name] for index, (name, _) in enumerate(entries) if index < last[name]]
            start = restart or min(again, default=0)
            if not (earlier := [name for name in numbers if last.get(name, start) < start]):
                continue
            later, said = dict(entries[start:]), f"{shown(owner)}: {some([*map(shown, earlier)])}"
            is_list = restart and again and 1 < len(later) == len(entries) - start
            # As a correction it would make a tie that the resident never gave.
            if is_list and any(numbers[name] in later.values() for name in earlier):
                self.numbers[owner] = {name: n for name, n in numbers.items() if name in later}
                dropped.append(said)
            else:
                mixed.append(said)
        if dropped:
            warn(self.grid, f"dropped choices that a later answer lacks ({some(dropped, '; ')})")
        if mixed:
            problem = f"kept choices that may be of an earlier answer ({some(mixed, '; ')})"
            warn(self.grid, f"{problem}; if a later one replaces them, delete their rows")

    def _restart(self, levels: Sequence[float | None]) -> int:
        """Where the last list begins, if these are ranks such as 1, 2, 3, 1, 2. Else 0."""
        steps = list(pairwise([0, *(level or 0 for level in levels)]))
        if self.plan.values != "ranks" or any(now not in (1, then + 1) for then, now in steps):
            return 0
        return max((index for index, (then, now) in enumerate(steps) if now < then), default=0)

    def rankings(self) -> dict[str, Ranking]:
        values = self.plan.values
        in_order = list(map(float, range(1, max(map(len, self.numbers.values()), default=0) + 1)))
        uneven = {o: n for o, n in self.numbers.items() if [*n.values()] != in_order[: len(n)]}
        if self.plan.has_whole_ranks and cannot_be_ranks(n.values() for n in uneven.values()):
            flag = "--values" if self.plan.table == "choices" else "--rankings-values"
            remedy = f"correct them, or pass {flag} scores, or if low is best {flag} costs"
            problem = f"ranks are whole numbers from 1, and these are not; {remedy}"
            self._draft.fault(self.grid.sheet.label, problem)
        if self.negative_at and (
            values == "ranks" or (self.plan.table, values) == ("choices", "scores")
        ):
            remedy = "use positive numbers, and a blank for 'unacceptable'"
            self._draft.fault(self.negative_at, f"a negative number has no meaning here; {remedy}")
        if self.unranked and values == "ranks":
            rows = some([f"row {self.grid.row_number(row)}" for row in self.unranked])
            warn(self.grid, f"read a rank that is blank or 0 as unacceptable ({rows})")
        zero_is_best = values == "ranks" and self._is_counted_from_zero()
        self.numbers |= {owner: {} for owner in self.withdrawn if owner not in self.numbers}
        sums = [name for name in self.listed.withdrawn if name.lower() in TOTALS]
        rankings: dict[str, Ranking] = {}
        for owner, numbers in self.numbers.items():
            numbers |= self.withdrawn.get(owner, {})
            for name in sums:  # Nobody chose it, so no letter may say that it was withdrawn.
                numbers.pop(name, None)
            if values == "ranks" and not (owner in uneven or owner in self.withdrawn):
                rankings[owner] = tuple(map(self.listed.alone.__getitem__, numbers))
                continue
            names = sorted(numbers, key=numbers.__getitem__, reverse=values == "scores")
            if values == "ranks" and not zero_is_best and names and numbers[names[0]] <= 0:
                names = [name for name in names if numbers[name]]
            rankings[owner] = tied_by_number(names, numbers, self.listed)
        return rankings

    def marks(self, owner: str, ranking: Ranking) -> dict[str, float]:
        """The numbers behind one of the `rankings`, least first."""
        sign = -1 if self.plan.values == "scores" else 1
        return {name: sign * self.numbers[owner][name] for tie in ranking for name in tie}

    def written_ranks(self, lists: Mapping[str, Ranking]) -> dict[str, Ranks]:
        """The lists whose ranks skip a number, such as a first and a third choice."""
        written = self.headed if self.plan.shape == "wide" else self.numbers
        return {
            owner: {name: int(numbers[name]) for tie in own for name in tie}
            for owner, numbers in (written.items() if self.plan.values == "ranks" else ())
            if (own := lists[owner])
            and numbers[own[-1][0]] != len(own)
            and all(number == int(number) for number in numbers.values())
        }

    def _is_counted_from_zero(self) -> bool:
        """In a master list a rank of 0 is unacceptable, unless `--column` says that low is best."""
        use = self.plan.column(*NUMBER_ROLES)
        first = [r for r, rank in self.numbers.get(EVERY_HOSPITAL, {}).items() if rank == 0]
        if use is None or len(first) != 1:
            return False
        if use.evidence != By.FLAG:
            flag = self.grid.flag(ColumnRole.RANK, use)
            warn(
                self.grid,
                f"read the rank 0 of {shown(first[0])} as unacceptable; "
                f"if it is the best, pass {flag}",
            )
        return use.evidence == By.FLAG


def join_files(
    files: Sequence[NumberedLists], draft: Draft, keep_last: bool
) -> Sequence[NumberedLists]:
    """Leave each list in the last file that has it, with any entries that earlier files add."""
    holder: dict[str, NumberedLists] = {}
    for file in files if files[1:] else ():
        label, twice, is_tied = file.grid.sheet.label, [], False
        given = {}
        if (file.plan.shape == "master") != (files[0].plan.shape == "master"):
            problem = f"of this and {files[0].grid.sheet.label}, only one is a master list"
            draft.fault(label, f"{problem}; give all the rankings in one way")
        for owner, numbers in file.numbers.items():
            earlier, holder[owner] = holder.get(owner), file
            if earlier is None:
                continue
            before, there = earlier.numbers.pop(owner), earlier.grid.sheet.label
            if earlier.are_parts and file.are_parts and earlier.plan.values == file.plan.values:
                twice += [f"{shown(name)}, also in {there}" for name in before if name in numbers]
                is_tied |= not set(before.values()).isdisjoint(numbers.values())
                file.numbers[owner] = before | numbers
                if not before.keys().isdisjoint(numbers):
                    given[owner] = [*before.items(), *numbers.items()]
            elif owner == EVERY_HOSPITAL or earlier.are_parts or file.are_parts:
                problem = f"it goes on with a list of {there}, and their orders cannot be compared"
                draft.fault(label, f"{problem}; give ranks or scores in both")
            else:
                twice.append(f"{shown(owner)}, also in {there}")
        if twice and keep_last:
            warn(
                file.grid, f"dropped {counted(len(twice), 'earlier answer')} ({some(twice, '; ')})"
            )
            file.keep_last_answers(given if file.plan.table == "choices" else {})
        elif twice:
            remedy = "tell namesakes apart, remove all but one answer, or pass --keep-last"
            draft.fault(label, f"an earlier file has the same name ({some(twice, '; ')}); {remedy}")
        elif is_tied and file.plan.values == "ranks":
            problem = "read ranks that an earlier file has too as ties"
            warn(file.grid, f"{problem}; if each file counts from 1, rank across them")
    return files
