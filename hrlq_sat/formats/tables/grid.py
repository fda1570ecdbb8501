"""A sheet cut into title, header and body, with its columns known by what they hold."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter

from hrlq_sat.formats import headers
from hrlq_sat.formats.options import as_flags
from hrlq_sat.formats.sheets import Cells, Sheet, cell_at
from hrlq_sat.formats.tables.cells import CODE, DATE, is_blank, parse_number, plain_name, split_list
from hrlq_sat.formats.tables.overrides import Overrides
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan, Shape, TableName
from hrlq_sat.model.intake.names import Roster, folded
from hrlq_sat.support.errors import InputError, shown

_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 500
_MOST_ROWS_COMPARED = 100_000
_MOST_LISTED = 5


@dataclass(eq=False)
class Column:
    index: int
    header: str
    counts: Counter[str] = field(default_factory=Counter)
    """How often each filled cell occurs in a sample. It is empty only if the column is."""
    _holds: dict[Roster, bool] = field(default_factory=dict, init=False)

    @property
    def label(self) -> str:
        return shown(self.header) if self.header else f"column {self.index + 1}"

    def use(self, role: ColumnRole, evidence: str, stands_for: str = "") -> ColumnUse:
        return ColumnUse(self.index, self.header, role, evidence, stands_for)

    def share(self, test: Callable[[str], object]) -> float:
        """The part of its cells that pass, judged by the commonest. Other NAs do not count."""
        passed = failed = 0
        for cell, count in self._commonest:
            if test(cell):
                passed += count
            elif not is_blank(cell):
                failed += count
        return passed / (passed + failed or 1)

    def named_in(self, roster: Roster) -> float:
        return self.share(roster.find)

    def holds_names(self, roster: Roster) -> bool:
        """Whether most of its cells are `roster`'s names, or lists of them."""
        if roster not in self._holds:
            share = self.share(lambda cell: any(map(roster.find, split_list(cell, roster)[:3])))
            self._holds[roster] = share >= 0.5
        return self._holds[roster]

    @cached_property
    def is_code(self) -> bool:
        """Whether the cells are like student numbers: of one length, with four digits or more."""
        is_one_length = len(set(map(len, self.counts))) == 1 and len(self.counts) > 1
        return is_one_length and all(map(CODE.fullmatch, self.counts))

    @cached_property
    def is_serial(self) -> bool:
        """Whether it is a first column that counts the rows."""
        counting = map(str, range(1, len(self.counts) + 1))
        return self.index == 0 and sorted(self.counts, key=len) == list(counting)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it is mostly numbers, or holds nothing."""
        return self.share(lambda cell: not is_blank(cell) and parse_number(cell) is None) <= 0.5

    @cached_property
    def numbers(self) -> list[float]:
        """Those in the sample, each once and in order."""
        return sorted({n for n in map(parse_number, self.counts) if n is not None})

    @cached_property
    def is_dated(self) -> bool:
        return self.share(DATE.fullmatch) > 0.5

    @cached_property
    def is_aside(self) -> bool:
        """Whether it is a timestamp, a comment or the like."""
        return headers.mentions(self.header, headers.ASIDE_WORDS) or self.is_dated

    @cached_property
    def _commonest(self) -> list[tuple[str, int]]:
        return self.counts.most_common(_SAMPLE_CELLS)


@dataclass(frozen=True, eq=False)
class Grid:
    sheet: Sheet
    table: TableName
    start: int
    """The index of the body's first line."""
    has_header: bool
    """Whether the line above it is the header."""
    overrides: Overrides
    _repeats: dict[tuple[int, ...], float] = field(default_factory=dict, init=False)

    @property
    def header(self) -> Cells:
        return self.sheet.lines[self.start - 1] if self.has_header else ()

    @property
    def titles(self) -> list[Cells]:
        return self.sheet.lines[: self.start - self.has_header]

    @cached_property
    def body(self) -> list[Cells]:
        return self.sheet.lines[self.start :]

    @cached_property
    def sample(self) -> list[Cells]:
        """The first rows, and as many from all over the rest."""
        step = max(1, len(self.body) // _SAMPLE_ROWS)
        return self.body[:_SAMPLE_ROWS] + self.body[_SAMPLE_ROWS::step]

    @cached_property
    def all_columns(self) -> list[Column]:
        """Those that have a header, a filled cell or a flag."""
        asked = {index for index, _ in self.overrides.roles}
        width = max([len(self.header), *self.sheet.widths, *(index + 1 for index in asked)])
        columns = [Column(index, cell_at(self.header, index)) for index in range(width)]
        _count(columns, self.sample)
        if len(self.sample) < len(self.body) and (empty := [c for c in columns if not c.counts]):
            _count(empty, self.body)
        for (_, index), error in self.sheet.errors.items():
            if index < width:  # An error says nothing of what the column is for.
                columns[index].counts.pop(error, None)
        return [c for c in columns if c.header or c.counts or c.index in asked]

    @cached_property
    def columns(self) -> list[Column]:
        """All but those that a flag ignores."""
        ignored = set(self.asked(ColumnRole.IGNORE))
        return [column for column in self.all_columns if column not in ignored]

    @cached_property
    def free(self) -> list[Column]:
        """Those whose role no flag gives."""
        asked = set(self.asked(*ColumnRole))
        return [column for column in self.all_columns if column not in asked]

    def asked(self, *roles: ColumnRole) -> list[Column]:
        """The columns that flags give one of these roles, in the order of the flags."""
        return [self.at(index) for index, role in self.overrides.roles if role in roles]

    def at(self, index: int) -> Column:
        return self._by_index.get(index) or Column(index, "")

    def cells(self, index: int, rows: list[Cells] | None = None) -> list[str]:
        """A column of `rows`, by default the whole body."""
        rows = self.body if rows is None else rows
        try:
            return list(map(itemgetter(index), rows))
        except IndexError:
            return [cells[index] if index < len(cells) else "" for cells in rows]

    def names(
        self, columns: Sequence[Column | ColumnUse], rows: list[Cells] | None = None
    ) -> list[str]:
        """Each row's name, which may be in several columns."""
        if len(columns) == 1:
            return self.cells(columns[0].index, rows)
        return [name_in(cells, columns) for cells in (self.body if rows is None else rows)]

    def repeats(self, columns: Sequence[Column | ColumnUse]) -> float:
        """The part of the names in these columns that repeat an earlier one, in the first rows."""
        key = tuple(column.index for column in columns)
        if key not in self._repeats:
            rows = self.body[:_MOST_ROWS_COMPARED]
            names = self.names(columns, rows)
            count = len(names) - names.count("")
            self._repeats[key] = (
                1 - len(set(map(plain_name, set(names))) - {""}) / count if count else 0
            )
        return self._repeats[key]

    def row_number(self, row: int) -> int:
        """As a spreadsheet shows it, for an index into the body. The header is -1."""
        return self.sheet.numbers[self.start + row]

    def place(self, row: int) -> str:
        return f"{self.sheet.label}, row {self.row_number(row)}"

    def plan(self, shape: Shape, uses: Iterable[ColumnUse]) -> Plan:
        """A plan with these uses, which ignores every other column."""
        asked = dict(self.overrides.roles)
        given = [
            ColumnUse(u.index, u.header, asked[u.index], By.FLAG, u.stands_for)
            if u.index in asked
            else u
            for u in uses
        ]
        taken = {use.index for use in given}
        rest = [column for column in self.all_columns if column.index not in taken]
        ignored = (c.use(ColumnRole.IGNORE, By.FLAG if c.index in asked else "") for c in rest)
        return Plan(self.table, shape, (*given, *ignored))

    def misfit(self, plan: Plan) -> InputError | None:
        """The refusal of a plan that does not do as a flag asks."""
        roles = {use.index: use.role for use in plan.used}
        for index, role in self.overrides.roles:
            if roles.get(index, ColumnRole.IGNORE) is not role:
                problem = f"{self.flag(role, self.at(index))} has no use in the {plan.shape} layout"
                return self.refusal(f"{problem}; drop it, or name another layout")
        return None

    def unread(self, plan: Plan) -> list[Column]:
        """The filled columns that `plan` leaves out, though no flag says to."""
        left = (self.at(u.index) for u in plan.columns(ColumnRole.IGNORE) if not u.evidence)
        return [column for column in left if column.counts]

    def flag(
        self, role: ColumnRole, *columns: Column | ColumnUse, table: TableName | None = None
    ) -> str:
        """The flags that give these columns this role, ready to paste."""
        return as_flags({"columns": self.requests(role, *columns, table=table)})

    def requests(
        self, role: ColumnRole, *columns: Column | ColumnUse, table: TableName | None = None
    ) -> list[str]:
        """The same, as the values of `--column`."""
        return [f"{table or self.table}.{role}={self.reference(column)}" for column in columns]

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.sheet.label}: {problem}")

    def reference(self, column: Column | ColumnUse) -> str:
        """What `--column` calls it."""
        header = column.header
        is_clear = header.isprintable() and self._header_counts[folded(header)] == 1
        return header if header and header[0] != "#" and is_clear else f"#{column.index + 1}"

    @cached_property
    def _header_counts(self) -> Counter[str]:
        return Counter(folded(cell) for cells in self.sheet.lines[: self.start] for cell in cells)

    @cached_property
    def _by_index(self) -> dict[int, Column]:
        return {column.index: column for column in self.all_columns}


def listing(columns: Iterable[Column | ColumnUse]) -> str:
    labels = [column.label for column in columns]
    return ", ".join(labels if len(labels) <= _MOST_LISTED else [*labels[:3], "...", labels[-1]])


def filled(cells: Cells) -> int:
    return len(cells) - cells.count("")


def name_in(cells: Cells, columns: Sequence[Column | ColumnUse]) -> str:
    if len(columns) == 1:
        return cell_at(cells, columns[0].index)
    return " ".join(filter(None, (cell_at(cells, column.index) for column in columns)))


def _count(columns: list[Column], rows: list[Cells]) -> None:
    """In time that grows with the cells that there are, however ragged the rows."""
    long_enough = sorted(rows, key=len, reverse=True)
    for column in columns:
        while long_enough and len(long_enough[-1]) <= column.index:
            long_enough.pop()
        column.counts.update(filter(None, map(itemgetter(column.index), long_enough)))
