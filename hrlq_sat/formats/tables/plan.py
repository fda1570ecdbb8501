"""A plan: how one table will be read, as a role for each column and the evidence for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import Literal

from hrlq_sat.formats.options import ReadOptions, Values, as_flags
from hrlq_sat.support.errors import shown

TableName = Literal[
    "choices", "quotas", "rankings", "constraints", "groups", "roster", "type_quotas"
]
Shape = Literal["wide", "long", "matrix", "master", "records"]
"""The four layouts of lists, and a row for each thing with a column for each fact about it."""

GROUPS_HEADER = ("group", "lower", "upper", "hospitals")
"""As `save` writes it."""


class By(StrEnum):
    """The evidence for a column's role."""

    FLAG = "as asked"
    HEADER = "by header"
    LEGEND = "as the question says"
    CONTENT = "by content"
    POSITION = "by position"
    OTHER_TABLES = "as in the other tables"
    MOODLE = "as Moodle exports ratings"


class ColumnRole(StrEnum):
    """The values are as `--column` spells them. It does not take the last two."""

    RESIDENT = "resident"
    HOSPITAL = "hospital"
    CHOICE = "choice"
    ACCEPTS = "accepts"
    RANK = "rank"
    SCORE = "score"
    COST = "cost"
    LOWER = "lower"
    UPPER = "upper"
    MAY_CLOSE = "may-close"
    GROUP = "group"
    TEAM = "team"
    TYPE = "type"
    PERIOD = "period"
    OPEN_TO = "open-to"
    IGNORE = "ignore"
    NUMBER = "number"
    """A rank, a score or a cost, until the numbers of all the tables have been weighed."""
    RULE = "rule"


ROLE_OF_VALUES: dict[Values, ColumnRole] = {
    "ranks": ColumnRole.RANK,
    "scores": ColumnRole.SCORE,
    "costs": ColumnRole.COST,
}
NUMBER_ROLES = (*ROLE_OF_VALUES.values(), ColumnRole.NUMBER)
LIST_ROLES = (ColumnRole.CHOICE, ColumnRole.ACCEPTS)
RULE_ROLES = (ColumnRole.TEAM, ColumnRole.TYPE, ColumnRole.PERIOD, ColumnRole.OPEN_TO)


@dataclass(frozen=True)
class ColumnUse:
    index: int
    header: str
    role: ColumnRole
    evidence: str
    stands_for: str = ""
    """In a matrix, the name that heads the column, without the question around it."""

    @property
    def label(self) -> str:
        return shown(self.header) if self.header else f"column {self.index + 1}"


@dataclass(frozen=True)
class Reading:
    """One way to read a table, which was tried."""

    options: ReadOptions
    """The keywords of `load_tables` that select it, to add to those that were given."""
    gives: str
    """Such as `113 residents; Ana: North, then East`."""

    @property
    def flags(self) -> str:
        """The options, to paste on the command line."""
        return as_flags(self.options)


class Severity(Enum):
    WARNING = auto()
    FAULT = auto()
    """The table is refused, but only after it is read for its other faults."""
    REFUSAL = auto()


@dataclass(frozen=True)
class Doubt:
    problem: str
    readings: Sequence[Reading]
    severity: Severity

    def __str__(self) -> str:
        names = dict.fromkeys(reading.flags.split()[0] for reading in self.readings)
        is_warning = self.severity is Severity.WARNING
        lead = "; or else pass:" if is_warning else f"; say which with {' or '.join(names)}:"
        lines = "".join(f"\n      {reading.flags}  # {reading.gives}" for reading in self.readings)
        return self.problem + (lines and lead + lines)


@dataclass(frozen=True, eq=False)
class Plan:
    table: TableName
    shape: Shape
    uses: tuple[ColumnUse, ...]
    """Choices are best first, and the parts of a name are in order."""
    doubts: tuple[Doubt, ...] = ()
    groups: tuple["Plan", ...] = ()
    """In the quotas: a plan for each kind of group that has columns among them."""
    has_whole_ranks: bool = False
    """Whether a number that cannot be a rank is a fault."""
    rules: tuple[ColumnUse, ...] = ()
    """The columns of the `RULE_ROLES`. They are not among the `uses`, which make the lists."""
    period: str | None = None
    """In the choices: the one period whose lists it reads."""

    def rule(self, role: ColumnRole) -> list[ColumnUse]:
        return [use for use in self.rules if use.role is role]

    def with_rules(self, uses: Sequence[ColumnUse]) -> "Plan":
        taken = {use.index for use in uses}
        kept = tuple(use for use in self.uses if use.index not in taken)
        return replace(self, uses=kept, rules=(*self.rules, *uses))

    def columns(self, *roles: ColumnRole) -> list[ColumnUse]:
        return [use for use in self.uses if use.role in roles]

    def column(self, *roles: ColumnRole) -> ColumnUse | None:
        return next(iter(self.columns(*roles)), None)

    @cached_property
    def used(self) -> list[ColumnUse]:
        return [use for use in self.uses if use.role is not ColumnRole.IGNORE]

    @property
    def is_asked(self) -> bool:
        """Whether flags name the columns of its lists."""
        return any(use.evidence == By.FLAG for use in self.used if use.role is not self.row_role)

    @property
    def row_role(self) -> ColumnRole:
        """Whom a row of lists is about; in the long layout, the owner of the list."""
        return self.uses[0].role

    @property
    def values(self) -> Values | None:
        """Which end of the numbers is best. Choices in a row are ranks."""
        if self.column(ColumnRole.NUMBER):
            return None
        return next((v for v, role in ROLE_OF_VALUES.items() if self.column(role)), "ranks")

    def with_values(self, values: Values, evidence: str) -> "Plan":
        role = ROLE_OF_VALUES[values]
        uses = (
            replace(use, role=role, evidence=evidence) if use.role in NUMBER_ROLES else use
            for use in self.uses
        )
        return replace(self, uses=tuple(uses))

    def with_uses(self, uses: Iterable[ColumnUse]) -> "Plan":
        """The same, with a role for some columns that were ignored."""
        added = tuple(uses)
        indices = {use.index for use in added}
        kept = (u for u in self.uses if u.role is not ColumnRole.IGNORE or u.index not in indices)
        return replace(self, uses=(*kept, *added))

    def without(self, indices: Iterable[int]) -> "Plan":
        """The same, but silent on these ignored columns: something else reads them."""
        others = set(indices)
        kept = (u for u in self.uses if u.role is not ColumnRole.IGNORE or u.index not in others)
        return replace(self, uses=tuple(kept))

    def with_groups(self, plans: Iterable["Plan"]) -> "Plan":
        groups = tuple(plans)
        return replace(self, groups=groups).without(u.index for own in groups for u in own.uses)

    def warning(self, problem: str, others: Sequence[Reading] = ()) -> "Plan":
        return self.asking(problem, others, Severity.WARNING)

    def asking(
        self, problem: str, readings: Sequence[Reading] = (), severity: Severity = Severity.REFUSAL
    ) -> "Plan":
        return replace(self, doubts=(*self.doubts, Doubt(problem, readings, severity)))
