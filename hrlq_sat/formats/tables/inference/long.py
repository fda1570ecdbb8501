"""Candidates with one column of numbers: a row for each pair, or a master list."""

from collections.abc import Iterator, Sequence

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import is_choice_header, is_just, mentions, says_only, stated_values
from hrlq_sat.formats.tables.cells import parse_level
from hrlq_sat.formats.tables.grid import Column, Grid
from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue, Clues
from hrlq_sat.formats.tables.inference.naming import besides, is_identifier, side_columns
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.inference.trial import OFTEN, whole_lists
from hrlq_sat.formats.tables.plan import NUMBER_ROLES, By, ColumnRole, ColumnUse, Plan, Shape
from hrlq_sat.formats.tables.ranks import is_ranking

_DIRECTED_WORDS = headers.RANK_WORDS + headers.SCORE_WORDS
_FACT_WORDS = headers.vocabulary("fact")
_MOST_NUMBER_COLUMNS = 12
_Uses = list[ColumnUse]


def pairs(grid: Grid, subject: Subject) -> Iterator[Candidate]:
    if subject.as_choices is not None and subject.as_choices[1].shape != "long":
        return
    is_forced = subject.layout == "long" or grid.asked(*NUMBER_ROLES)
    is_forced = is_forced or (grid.asked(ColumnRole.RESIDENT) and grid.asked(ColumnRole.HOSPITAL))
    if not is_forced and any(is_choice_header(column.header) for column in grid.free):
        return
    worded = grid.asked(*NUMBER_ROLES) or _worded_numbers(grid.free, subject)
    last = [c for c in grid.free[-1:] if c.is_numeric and len(grid.columns) == 3]
    numbers = worded or last or [c for c in _plain(grid.free) if c.named_in(subject.listed) < 0.5]
    free = besides(grid.free, *numbers)
    if subject.residents is None:
        hospitals = listed = _chosen_hospitals(grid, free, subject)
        residents = owner = side_columns(grid, besides(free, *listed), subject.owner_role, subject)
    else:
        hospitals = owner = side_columns(grid, free, subject.owner_role, subject)
        residents = listed = side_columns(grid, besides(free, *owner), ColumnRole.RESIDENT, subject)
    if not (owner and listed and numbers):
        return
    if subject.as_choices and not grid.asked(*NUMBER_ROLES):
        numbers = _left_by_choices(numbers, besides(free, *owner, *listed), subject)
    called = (headers.HOSPITAL_WORDS, subject.hospital_words, headers.NAME_WORDS)
    is_plain = says_only(hospitals[0].header, *called)
    is_alone = len(grid.columns) == 3 or subject.residents is not None
    is_headed = bool(worded and hospitals[0].header) and is_plain and is_alone
    clues: Clues = {Clue.HEADED_AS_PAIRS: is_headed}
    if not (is_headed or is_forced) and grid.repeats(residents) < OFTEN:
        if subject.residents is not None:
            clues[Clue.ONE_ROW_EACH] = _chose_several(grid, residents, subject)
        elif not worded:
            is_name = numbers[0].named_in(subject.listed) >= 0.5 or not numbers[0].counts
            clues[Clue.ONE_ROW_EACH] = len(grid.columns) > 3 or is_name
    yield from _for_each_number(grid, "long", [*owner, *listed], numbers, clues, subject)


def master_lists(grid: Grid, subject: Subject) -> Iterator[Candidate]:
    if subject.residents is None:
        return
    free = besides(grid.free, *subject.taken)
    worded = grid.asked(*NUMBER_ROLES) or _worded_numbers(free, subject)
    if not (names := side_columns(grid, besides(free, *worded), ColumnRole.RESIDENT, subject)):
        return
    rest = besides(free, *worded, *names)
    unworded = [column for column in rest if column.is_numeric and column.counts]
    totals = [column for column in unworded if mentions(column.header, headers.TOTAL_WORDS)]
    clues: Clues = {}
    if not (numbers := worded or totals) and (numbers := _plain(unworded)):
        clues[Clue.NUMBERS_ARE_NAMES] = numbers[0].named_in(subject.listed) == 1
        clues[Clue.UNWORDED_MARKS] = any(use.stands_for for use in subject.taken)
    elif not numbers:
        is_open = subject.layout != "master" and bool(rest or subject.is_given_twice)
        yield Candidate(grid, grid.plan("master", names), {Clue.UNCONFIRMED: is_open})
        numbers, clues = unworded, {Clue.UNCONFIRMED: 1}
    yield from _for_each_number(grid, "master", names, numbers, clues, subject)


def _worded_numbers(free: Sequence[Column], subject: Subject) -> list[Column]:
    """The columns whose headers say that they hold ranks, scores or costs."""

    def holds_numbers(column: Column) -> bool:
        if column.named_in(subject.listed) >= 0.5:
            return column.is_numeric and not is_choice_header(column.header)
        is_plain = is_just(column.header, _DIRECTED_WORDS)
        return column.is_numeric or is_plain or column.share(parse_level) > 0.5

    worded = [c for c in free if mentions(c.header, headers.NUMBER_WORDS) and holds_numbers(c)]
    return worded or [c for c in free if headers.is_cost(c.header) and c.is_numeric]


def _plain(columns: Sequence[Column]) -> list[Column]:
    """Those that could be an order: not an id, and if there are others, no year or row count."""
    found = [c for c in columns if c.is_numeric and c.counts and not is_identifier(c)]
    return [c for c in found if not (c.is_serial or mentions(c.header, _FACT_WORDS))] or found


def _chosen_hospitals(grid: Grid, free: list[Column], subject: Subject) -> _Uses:
    """Among columns of numbers the hospital comes second, unless a header says otherwise."""
    listed = side_columns(grid, free[1:] + free[:1], ColumnRole.HOSPITAL, subject)
    is_first = bool(listed) and len(free) > 1 and listed[0].index == free[0].index
    if is_first and free[0].is_numeric and not mentions(free[0].header, headers.HOSPITAL_WORDS):
        return side_columns(grid, free[1:], ColumnRole.HOSPITAL, subject) or listed
    return listed


def _chose_several(grid: Grid, residents: _Uses, subject: Subject) -> bool:
    """Whether one row each would leave most residents unranked somewhere."""
    names = set(grid.names(residents, grid.sample))
    several = [len(own) > 1 for name, own in subject.choices.items() if name in names]
    return 2 * sum(several) > len(several)


def _left_by_choices(numbers: list[Column], rest: list[Column], subject: Subject) -> list[Column]:
    """In one table for both sides, each has a column of its own if there are two."""
    plain = _plain(besides(rest, *subject.taken))
    totals = [column for column in plain if mentions(column.header, headers.TOTAL_WORDS)]
    return besides(numbers, *subject.taken) or totals or plain or numbers


def _for_each_number(
    grid: Grid, shape: Shape, names: _Uses, numbers: list[Column], clues: Clues, subject: Subject
) -> Iterator[Candidate]:
    """What speaks against a column of numbers counts only as far as another is free of it."""
    if len(grid.asked(*NUMBER_ROLES)) > 1:
        return
    uses = [column.use(ColumnRole.NUMBER, By.CONTENT) for column in numbers[:_MOST_NUMBER_COLUMNS]]
    plans = [grid.plan(shape, [*names, use]) for use in uses]
    own = [_number_clues(grid, plan, subject) if len(plans) > 1 else {} for plan in plans]
    for plan, found in zip(plans, own, strict=True):
        excess = {clue: n - min(other[clue] for other in own) for clue, n in found.items()}
        yield Candidate(grid, plan, clues | excess)


def _number_clues(grid: Grid, plan: Plan, subject: Subject) -> Clues:
    number = plan.columns(*NUMBER_ROLES)[0]
    lists = [list(filter(None, own.values())) for own in whole_lists(grid, plan, subject).values()]
    stated = stated_values(number.header)
    best_first = list(dict.fromkeys([subject.values or "ranks", "ranks", "scores", "costs", None]))
    is_either_sides = subject.is_given_twice and plan.shape == "long"
    return {
        Clue.BLANK_NUMBERS: not grid.at(number.index).counts,
        Clue.EQUAL_NUMBERS: all(len(set(own)) < 2 for own in lists),
        Clue.NOT_RANKS: plan.shape == "long" and not all(map(is_ranking, lists)),
        Clue.LESS_DIRECT: 0 if is_either_sides else best_first.index(stated),
    }
