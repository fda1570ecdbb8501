"""How tables would be read, as data: for a program that lets someone settle the doubts."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

from hrlq_sat.formats.options import TABLES, ReadOptions, adjustments, check_table_options
from hrlq_sat.formats.sources import Source, gather
from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.loading import read_tables
from hrlq_sat.formats.tables.overrides import Overrides
from hrlq_sat.formats.tables.plan import ColumnRole, Reading, Severity
from hrlq_sat.formats.tables.planning import Planned, plan_all
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finishing import finished
from hrlq_sat.support.errors import InputError, InputWarning

_SAMPLE_ROWS = 4


@dataclass(frozen=True)
class ColumnPlan:
    """One column, with its role and the evidence for it."""

    number: int
    """From 1, as in `--column choices.ignore=#3`."""
    header: str
    table: str
    role: str
    """As `--column` spells them. A column of the quotas may be about the `groups`."""
    evidence: str


@dataclass(frozen=True)
class ColumnSample:
    """The top of one column, whether or not it is read."""

    number: int
    header: str
    reference: str
    """What follows the = sign of `--column`."""
    cells: tuple[str, ...]


@dataclass(frozen=True)
class UnknownName:
    """A name that one table uses and the table that declares such names lacks."""

    role: str
    """`resident`, `hospital` or `group`."""
    name: str
    nearest: str | None
    """The name that it may be a slip for."""


@dataclass(frozen=True)
class TablePlan:
    """One file of one table."""

    table: str
    """`quotas`, `groups`, `choices`, `roster`, `rankings`, `constraints` or `type_quotas`."""
    source: str
    layout: str | None
    """`wide`, `long`, `matrix`, `master` or `records`; None if no reading was found."""
    header_row: int | None
    """As a spreadsheet numbers it."""
    columns: tuple[ColumnPlan, ...]
    """Choices are best first. With a doubt, this is the likeliest reading."""
    gives: str
    """Such as `113 residents; Ana: North, then East`."""
    readings: tuple[Reading, ...]
    """Where there is a doubt, each way to settle it, with the options that do."""
    problems: tuple[str, ...]
    """What `load_tables` would refuse it for."""
    warnings: tuple[str, ...]
    period: str | None = None
    """Where a file of choices has a list for each period, it has a plan for each."""
    sample: tuple[ColumnSample, ...] = ()
    rows: int = 0
    """How many there are below the header."""
    unknown_names: tuple[UnknownName, ...] = ()
    """Those of every table. They go with the first of the choices."""
    names: tuple[str, ...] = ()
    """The hospitals in the quotas, and the residents in the first of the choices."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def plan_tables(
    choices: Source | Sequence[Source],
    quotas: Source,
    rankings: Source | Sequence[Source] | None = None,
    constraints: Source | None = None,
    *,
    groups: Source | None = None,
    roster: Source | Sequence[Source] | None = None,
    type_quotas: Source | None = None,
    **options: Unpack[ReadOptions],
) -> list[TablePlan]:
    """Say how `load_tables` would read these arguments, and raise nothing for a doubt.

    Returns:
        A plan for each file, in the order of reading. Those after a file with no reading are left
        out. A message that is about no one file goes with the first of the choices.

    Raises:
        InputError: If an option is faulty, or a file cannot be opened as a table.
    """
    check_table_options(options)
    given = (choices, quotas, rankings, constraints, groups, roster, type_quotas)
    draft, problems = Draft(adjustments(options)), list[str]()
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        sheets = gather(dict(zip(TABLES, given, strict=True)), options.get("text_encoding"))
        planned = plan_all(sheets, options)
        try:
            read_tables(sheets, options, draft, planned)
            finished(draft)
        except InputError as error:
            problems += error.problems
    said = [str(warning.message) for warning in caught or () if warning.category is InputWarning]
    plans = [_as_data(p, _about(p, planned, problems), _about(p, planned, said)) for p in planned]
    return _with_names(plans, draft)


def _with_names(plans: list[TablePlan], draft: Draft) -> list[TablePlan]:
    unknown = tuple(
        UnknownName(roster.role, name, nearest)
        for roster in (draft.residents, draft.hospitals, draft.groups)
        for name, nearest in roster.unknown.items()
    )
    plans[0] = replace(plans[0], names=tuple(draft.hospitals.places))
    first = next((index for index, plan in enumerate(plans) if plan.table == "choices"), None)
    if first is not None:
        residents = tuple(draft.residents.places)
        plans[first] = replace(plans[first], names=residents, unknown_names=unknown)
    return plans


def _sample(grid: Grid) -> tuple[ColumnSample, ...]:
    top = grid.body[:_SAMPLE_ROWS]
    return tuple(
        ColumnSample(c.index + 1, c.header, grid.reference(c), tuple(grid.cells(c.index, top)))
        for c in grid.all_columns
    )


def _about(one: Planned, planned: Sequence[Planned], messages: Sequence[str]) -> list[str]:
    """A message starts with the file that it is about."""

    def subject(message: str) -> Planned:
        named = (p for p in planned if message.startswith(tuple(p.sheet.label + m for m in ":, ")))
        return next(named, None) or next((p for p in planned if p.table == "choices"), planned[0])

    return [message for message in messages if subject(message) is one]


def _as_data(planned: Planned, problems: list[str], said: list[str]) -> TablePlan:
    table, label = planned.table, planned.sheet.label
    if isinstance(planned.found, InputError):
        refused = tuple(dict.fromkeys([*problems, *planned.found.problems]))
        bare = Grid(planned.sheet, table, 0, False, Overrides())
        unread = TablePlan(table, label, None, None, (), "", (), refused, tuple(said))
        return replace(unread, sample=_sample(bare), rows=len(bare.body))
    grid, plan = planned.found
    doubts = [doubt for own in (plan, *plan.groups) for doubt in own.doubts]
    for doubt in doubts:  # Reading stops at the first refusal, but every table has its doubts.
        (said if doubt.severity is Severity.WARNING else problems).append(f"{label}: {doubt}")
    columns = (
        ColumnPlan(use.index + 1, use.header, own.table, use.role.value, use.evidence)
        for own in (plan, *plan.groups)
        for use in (*own.uses, *own.rules)
        if own is plan or use.role is not ColumnRole.HOSPITAL
    )
    return TablePlan(
        table,
        label,
        plan.shape,
        grid.row_number(-1) if grid.has_header else None,
        tuple(columns),
        planned.gives(),
        tuple(reading for doubt in doubts for reading in doubt.readings),
        tuple(dict.fromkeys(problems)),
        tuple(dict.fromkeys(said)),
        plan.period,
        _sample(grid),
        len(grid.body),
    )
