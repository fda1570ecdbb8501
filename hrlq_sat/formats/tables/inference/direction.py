"""Whether numbers are ranks, scores or costs: by what the table says, and by what they are."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import mentions, stated_values
from hrlq_sat.formats.options import ReadOptions, Values
from hrlq_sat.formats.tables.cells import parse_number
from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.inference.evidence import Numbers
from hrlq_sat.formats.tables.inference.legends import Verdict, legend
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.inference.trial import gather, whole_lists
from hrlq_sat.formats.tables.plan import NUMBER_ROLES, By, Plan, Reading, Severity
from hrlq_sat.formats.tables.ranks import cannot_be_ranks, is_ranking, skips_after_ties
from hrlq_sat.formats.tables.wording import MEANINGS, gives

_DRAWN_WORDS = headers.vocabulary("drawn")
_MOST_COLUMNS = 100


@dataclass(frozen=True, eq=False)
class Numbered:
    """A table that is planned but for the direction of its numbers."""

    grid: Grid
    plan: Plan
    subject: Subject

    @property
    def is_open(self) -> bool:
        """Whether it has numbers to which no `--column` gives a direction."""
        use = self.plan.column(*NUMBER_ROLES)
        return use is not None and use.evidence != By.FLAG

    @cached_property
    def stated(self) -> tuple[Verdict | None, str]:
        return _stated(self.grid, self.plan)

    @cached_property
    def numbers(self) -> Numbers:
        """Those of a few lists, if they show what the numbers are, and else of all."""
        few = whole_lists(self.grid, self.plan, self.subject)
        is_varied = any(len(set(own.values())) > 1 for own in few.values())
        if self.plan.shape == "master" or (is_varied and _guess(self.plan, few, self.subject)):
            return few
        return gather(self.plan, self.grid.body, self.subject)

    @cached_property
    def guess(self) -> Values | None:
        return _guess(self.plan, self.numbers, self.subject)

    @property
    def said(self) -> Values | None:
        """What `--values` overrules only if it has no other use."""
        stated = self.stated[0]
        if stated is None and self.subject.values != "costs" and not self.could_be_ranks:
            return "scores"
        return None if stated == "unclear" else stated

    @cached_property
    def could_be_ranks(self) -> bool:
        return not cannot_be_ranks(own.values() for own in self.numbers.values())

    @property
    def varied(self) -> str | None:
        """The owner of a list that the direction would change."""
        return next((o for o, own in self.numbers.items() if len(set(own.values())) > 1), None)


def directions(grid: Grid, plan: Plan, numbers: Numbers, subject: Subject) -> tuple[Values, ...]:
    """What the numbers of a sample may be."""
    if plan.values is not None:
        return (plan.values,)
    stated = _stated(grid, plan)[0]
    values = subject.values if stated in (None, "unclear") else stated
    values = values or (None if stated else _guess(plan, numbers, subject))
    return (values,) if values else ("ranks", "scores")


def settle(tables: Sequence[Numbered], options: ReadOptions) -> Iterator[Plan]:
    """Each table's plan with a direction, which is a stand-in where the plan has a question.

    `--values` serves the tables that do not say, and overrules one only when there is none.
    """
    general, specific = options.get("values"), options.get("rankings_values")
    served = [t for t in tables if t.is_open and not (specific and t.plan.table == "rankings")]
    has_use = general and any(table.said in (None, general) for table in served)
    for table in tables:
        if table.is_open:
            asked = specific if table not in served else None if has_use and table.said else general
            yield _directed(table, asked, tables)
        else:
            yield table.plan


def _directed(table: Numbered, asked: Values | None, tables: Sequence[Numbered]) -> Plan:
    stated, evidence = table.stated
    evident = table.said or (None if stated else table.guess)
    values = asked or evident
    plan = table.plan.with_values(values or "scores", By.FLAG if asked else evidence or By.CONTENT)
    plan = replace(plan, has_whole_ranks=values == "ranks" and evidence != By.LEGEND)
    if values is None:
        problem = f"the numbers could be {MEANINGS['ranks']} or {MEANINGS['scores']}"
        both = [_reading(table, values, tables) for values in ("ranks", "scores")]
        return plan.asking(problem, both, Severity.FAULT)
    if asked and evident and (stated or asked != "costs"):
        if (asked == "scores") != (evident == "scores") and table.varied is not None:
            problem = f"read the numbers as {asked}, as asked, though they look like {evident}"
            return plan.warning(problem, [_reading(table, evident, tables)])
    elif not (asked or stated) and table.subject.values != values and table.varied is not None:
        # Among choices 0 is unacceptable, and as a cost it would be the best.
        low: Values = "ranks" if plan.table == "choices" and table.could_be_ranks else "costs"
        other: Values = "scores" if values == "ranks" else low
        own, others = _reading(table, values, tables), [_reading(table, other, tables)]
        problem = f"no word says which numbers are best. Read them as {MEANINGS[values]}"
        return plan.warning(f"{problem}: {own.gives} (to confirm it, pass {own.flags})", others)
    return plan


def _reading(table: Numbered, values: Values, tables: Sequence[Numbered]) -> Reading:
    """`--values` would reach the rankings too, so they get a flag that keeps them as they are."""
    others = [other for other in tables if other.is_open and other.plan.table != table.plan.table]
    options: ReadOptions = {"values": values}
    if table.plan.table == "rankings" and (others or values == "costs" or table.subject.values):
        options = {"rankings_values": values}
    elif others and not others[0].subject.options.get("rankings_values"):
        guess = None if others[0].stated[0] else others[0].guess
        options |= {"rankings_values": guess} if guess else {}
    numbers = table.numbers
    if (table.plan.table, values) == ("choices", "costs"):  # Then 0 counts too.
        numbers = whole_lists(table.grid, table.plan, table.subject.under(options))
    return Reading(options, gives(table.grid, table.plan, numbers, values, table.varied))


def _guess(plan: Plan, numbers: Numbers, subject: Subject) -> Values | None:
    """`ranks` or `scores` if only that reading fits, or if both give the same lists."""
    lists: list[Collection[float]] = [own.values() for own in numbers.values() if own]
    if cannot_be_ranks(lists):
        return "scores"
    if plan.shape != "matrix" and mentions(plan.columns(*NUMBER_ROLES)[0].header, _DRAWN_WORDS):
        return None
    ordered = list(map(sorted, lists))
    if all(own[0] == own[-1] != 0 for own in ordered):
        return "scores"
    if all(map(is_ranking, ordered)):
        # Points are counted down from a common top. Lists as long as their top are ranks.
        lengths, tops = set(map(len, ordered)), {own[-1] for own in ordered}
        return "ranks" if skips_after_ties(ordered) or min(len(lengths), len(tops)) > 1 else None
    starting_at_one = sum(next(filter(None, own), 2) < 2 for own in ordered)
    too_high = max(own[-1] for own in ordered) > len(subject.listed.places)
    return "scores" if too_high and 2 * starting_at_one <= len(ordered) else None


def _stated(grid: Grid, plan: Plan) -> tuple[Verdict | None, str]:
    """What the table says in words, and where. A legend outweighs the word `rank`."""
    uses = plan.columns(*NUMBER_ROLES)[:_MOST_COLUMNS]
    if plan.values is not None:
        return plan.values, uses[0].evidence
    asked = list(dict.fromkeys(use.header.replace(use.stands_for, "", 1) for use in uses))
    corner = plan.uses[0].header if plan.shape == "matrix" else ""
    cells = {cell for use in uses for cell in grid.at(use.index).counts if not cell.isdigit()}
    labels = sorted(c for c in cells if c[-1].isalpha() or parse_number(c) is None)[:50]
    titles = [cell for cells in grid.titles for cell in cells[:5]]
    for texts in (["; ".join(labels)], asked, [corner, *titles]):
        if legends := set(filter(None, map(legend, texts))):
            return legends.pop() if len(legends) == 1 else "unclear", By.LEGEND
    if any(headers.is_ordinal(c) or mentions(c, headers.CHOICE_WORDS) for c in labels):
        return "ranks", By.CONTENT
    stated = stated_values(f"{corner} {asked[0]}")
    if stated is None and plan.shape == "master" and mentions(asked[0], headers.TOTAL_WORDS):
        stated = None if mentions(asked[0], headers.NUMBER_WORDS) else "scores"
    return stated, By.HEADER if stated else ""
