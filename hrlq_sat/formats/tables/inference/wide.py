"""Candidates with a row for each list: which columns are choices, and in what order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import CHOICE_WORDS, is_choice_header, mentions, ordinal, stem
from hrlq_sat.formats.sheets import cell_at
from hrlq_sat.formats.tables.cells import split_list
from hrlq_sat.formats.tables.grid import Column, Grid
from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue, Clues
from hrlq_sat.formats.tables.inference.naming import besides, side_columns
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.plan import LIST_ROLES, By, ColumnRole, ColumnUse
from hrlq_sat.model.intake.names import Roster

_PLAIN_WORDS = (*CHOICE_WORDS, *headers.SIDE_WORDS, *headers.vocabulary("plain_choice"), *"bcdef")
_VETO_WORDS = headers.vocabulary("veto")
_AGAINST_WORDS = _VETO_WORDS + headers.vocabulary("against") + headers.ASIDE_WORDS
_TICK_WORDS = headers.vocabulary("tick")
_SORTED_WORDS = headers.RANK_WORDS + headers.vocabulary("sorted")
_Columns = list[Column]
_MOST_VARIED = 6
_FEWEST_MARKS = 3
_REPEATS_BEYOND_CHANCE = 20
"""How often lists must put the same two names in the same order before it is hardly chance."""


def candidates(grid: Grid, subject: Subject) -> Iterator[Candidate]:
    if asked := grid.asked(*LIST_ROLES):
        if owner := side_columns(grid, grid.free, subject.owner_role, subject):
            uses = (column.use(ColumnRole.CHOICE, By.FLAG) for column in asked)
            yield Candidate(grid, grid.plan("wide", [*owner, *uses]))
        return
    holding = [column for column in grid.free if column.holds_names(subject.listed)]
    worded = _worded(grid, subject)
    leading = next((column for column in grid.free if not column.is_aside), None)
    reserved = worded or ([] if grid.asked(subject.owner_role) else besides(holding, leading))
    owner = side_columns(grid, besides(grid.free, *reserved), subject.owner_role, subject)
    if not owner:
        return
    holding = besides(holding, *owner)
    usual = _usual(grid, worded or _by_content(grid, holding, owner), holding, owner)
    if not usual and grid.has_header and grid.body and subject.layout is None:
        return
    first = grid.at(owner[0].index)
    is_unnamed = owner[0].evidence == By.POSITION and not first.is_numeric
    shared: Clues = {Clue.UNCONFIRMED: is_unnamed and first.named_in(subject.listed) == 1}
    shared[Clue.NAMES_LAST] = not grid.has_header and any(c.index < first.index for c in usual)
    for columns, clues in _selections(grid, usual, besides(holding, *usual)):
        uses = (c.use(ColumnRole.CHOICE, By.HEADER if worded else By.CONTENT) for c in columns)
        candidate = Candidate(grid, grid.plan("wide", [*owner, *uses]), shared | clues)
        yield candidate
        yield from _as_ticks(candidate, subject.listed)


def could_be_choice(column: Column) -> bool:
    """Small numbers are numbered hospitals by chance, so they need a header that says so."""
    return not column.is_numeric or mentions(column.header, CHOICE_WORDS, headers.HOSPITAL_WORDS)


def headed_as_choices(grid: Grid, subject: Subject) -> _Columns:
    """The columns whose headers leave no doubt that they are choices."""
    worded = _without_strays(besides(_worded(grid, subject), *subject.taken))
    return [
        column
        for column in besides(worded, *_odd(worded))
        if (column.is_numeric and _place(column) and mentions(column.header, CHOICE_WORDS))
        or (not column.is_numeric and column.holds_names(subject.listed))
    ]


def _worded(grid: Grid, subject: Subject) -> _Columns:
    """The columns that are headed as choices, if their cells allow it, and their series."""
    held = {column for column in grid.free if column.holds_names(subject.listed)}
    places = {ordinal(column.header) for column in held if is_choice_header(column.header)}

    def is_choice(column: Column) -> bool:
        if is_choice_header(column.header):  # But `First choice supervisor` goes with a choice.
            return column in held or not column.counts or ordinal(column.header) not in places
        if not mentions(column.header, CHOICE_WORDS) or column.is_dated:
            return False
        if column in held:
            return not (column.is_aside and column.is_numeric)
        may_be_misspelt = len(column.counts) < 20 and not (column.is_numeric or column.is_aside)
        return may_be_misspelt and column.share(subject.nearly_knows) >= 0.5

    found = set(filter(is_choice, grid.free))
    if found and not any(map(_is_numbered, found)):  # `Dream 1, Dream 2, Pick one`.
        counted = Counter(stem(column.header) for column in held if _is_numbered(column))
        found |= {c for c in held if counted[stem(c.header)] > 1 and not c.is_numeric}
    stems = {stem(column.header) for column in found if _is_numbered(column)}
    return [c for c in grid.free if c in found or (stem(c.header) in stems and not c.counts)]


def _by_content(grid: Grid, holding: _Columns, owner: list[ColumnUse]) -> _Columns:
    """With `Dream 1` goes `Dream 2`, whatever it holds, and a stray `Year` does not."""
    found = [column for column in holding if not column.is_aside]
    series = {own for column in found if "#" in (own := stem(column.header))}
    if len(series) != 1:
        return found
    return [column for column in besides(grid.free, *owner) if stem(column.header) in series]


def _usual(grid: Grid, found: _Columns, holding: _Columns, owner: list[ColumnUse]) -> _Columns:
    """The likeliest choices, best first."""
    if found and all(map(_is_numbered, found)) and min(_place(c) or 0 for c in found) == 2:
        # `Favourite, Second choice`: the series lacks a first, which stands just before it.
        found = [c for c in holding if c.index == found[0].index - 1 and not c.is_numeric] + found
    found = _in_order(_without_strays(found))
    # A row may run on past its header.
    last = max([use.index for use in owner] + [c.index for c in found if grid.has_header])
    rest = besides(grid.free, *owner, *found)
    if found and found[0].is_numeric:  # But marks may stand before numbered choices.
        rest = [c for c in rest if c.index > found[0].index or len(c.numbers) < _FEWEST_MARKS]
    found += [c for c in rest if c.index > last and not c.header and not c.is_aside]
    return found if grid.has_header else sorted(found, key=lambda column: column.index)


def _selections(grid: Grid, usual: _Columns, others: _Columns) -> Iterator[tuple[_Columns, Clues]]:
    """The usual choices; the same with one column fewer or more; and each series by itself."""
    odd, series = _odd(usual), _rival_series(grid, usual)
    fewer = [besides(usual, column) for column in odd[:_MOST_VARIED]] + [besides(usual, *odd)]
    more = [[*usual, column] for column in filter(could_be_choice, others)][:_MOST_VARIED]
    for columns in [usual, *filter(None, fewer if odd else ()), *more, *series[:_MOST_VARIED]]:
        clues: Clues = {
            Clue.ODD_CHOICE: len(set(odd).intersection(columns)),
            Clue.UNLIKELY_CHOICE: len(besides(columns, *usual)) + any(map(_is_mark, columns)),
            Clue.TWO_SERIES: bool(series) and columns not in series,
        }
        alone = {Clue.UNREAD_AS_HEADED: 1, Clue.UNREAD_NAMES: 0} if columns in series else {}
        yield columns, clues | alone


def _place(column: Column) -> int | None:
    """The place that the header gives the column. `Pick one` gives none."""
    header = column.header
    place = ordinal(header) if is_choice_header(header) or "#" in stem(header) else None
    return place if place is not None and place < headers.EARLIEST_YEAR else None


def _is_plain(column: Column) -> bool:
    return headers.says_only(column.header, _PLAIN_WORDS)


def _is_mark(column: Column) -> bool:
    """Whether it has numbers under `Rank` or `Score`, which are names only by chance."""
    is_headed = mentions(column.header, headers.RANK_WORDS, headers.SCORE_WORDS)
    return is_headed and bool(column.numbers) and column.is_numeric and not _is_numbered(column)


def _is_numbered(column: Column) -> bool:
    return _place(column) is not None


def _without_strays(entries: _Columns) -> _Columns:
    """Leave out what a header says is unwanted or past, unless it continues the series."""
    against = [column for column in entries if mentions(column.header, _AGAINST_WORDS)]
    taken = {_place(column) for column in besides(entries, *against)} | {None}
    strays = [c for c in against if _place(c) in taken or mentions(c.header, _VETO_WORDS)]
    # Whatever else stands before a first choice is no later choice.
    series = [column for column in entries if is_choice_header(column.header)]
    if len(series) > 1 and _place(series[0]) in (0, 1):
        taken = {_place(column) for column in series} | {None}
        earlier = (column for column in entries if column.index < series[0].index)
        strays += [c for c in earlier if _place(c) in taken and not _is_plain(c)]
    return besides(entries, *strays) or entries


def _in_order(entries: _Columns) -> _Columns:
    """By the headers' numbers or letters, where those give an order."""
    lettered = [headers.words(column.header) for column in entries]
    if len({w[:-1] for w in lettered}) == 1 and all(w[1:] and not w[-1][1:] for w in lettered):
        return sorted(entries, key=lambda column: headers.words(column.header))  # `Option B`.
    numbered = sorted(filter(_is_numbered, entries), key=lambda column: _place(column) or 0)
    if len(set(map(_place, numbered))) == len(numbered):
        following = iter(numbered)
        return [next(following) if _is_numbered(column) else column for column in entries]
    if len({stem(column.header) for column in entries}) > 1:
        return entries
    return sorted(entries, key=lambda c: [int(w) for w in headers.words(c.header) if w.isdecimal()])


def _odd(entries: Sequence[Column]) -> _Columns:
    """The choices that are no plain part of a series."""
    headed = [column for column in entries if column.header]
    places = set(map(_place, headed)) - {None}
    common = set.intersection(*(set(headers.words(c.header)) for c in headed)) if headed else set()
    if len(headed) < 2 or (not places and common - set(headers.FILLER_WORDS)):
        return []
    stems = Counter(stem(column.header) for column in headed)
    return [
        column
        for column in headed[bool(places) and places.isdisjoint((0, 1)) :]
        if column.counts
        and not (_is_numbered(column) or _is_plain(column))
        and stems[stem(column.header)] == 1
    ]


def _rival_series(grid: Grid, entries: Sequence[Column]) -> list[_Columns]:
    """Each series, if two columns have one place and are not on different branches of a form."""
    at_place: dict[int | None, _Columns] = {}
    for column in sorted(filter(_is_numbered, entries), key=lambda column: column.index):
        at_place.setdefault(_place(column), []).append(column)
    twins = (pair for own in at_place.values() for pair in combinations(own[:_MOST_VARIED], 2))
    if not any(cell_at(r, a.index) and cell_at(r, b.index) for a, b in twins for r in grid.sample):
        return []
    by_place = [at_place[place] for place in sorted(at_place, key=lambda place: place or 0)]
    depth = max(map(len, by_place))
    return [[own[n] for own in by_place if n < len(own)] for n in range(depth)]


def _as_ticks(candidate: Candidate, listed: Roster) -> Iterator[Candidate]:
    """Several names in a cell may be ticked boxes, which come in the form's order."""
    grid, plan = candidate.grid, candidate.plan
    entries, clues = plan.columns(ColumnRole.CHOICE), Counter[Clue]()
    several = set()
    for use in entries:
        cells = grid.at(use.index).counts.items()
        if lists := [(own, n) for cell, n in cells if len(own := split_list(cell, listed)) > 1]:
            several.add(use)
            repeats, says_order = _agreeing_repeats(lists), mentions(use.header, _SORTED_WORDS)
            clues[Clue.TIER] += len(entries) > 1 and _is_numbered(grid.at(use.index))
            clues[Clue.HEADED_AS_TICKS] += mentions(use.header, _TICK_WORDS) and not says_order
            clues[Clue.HEADED_AS_ORDER] += says_order and (repeats or 0) < _REPEATS_BEYOND_CHANCE
            clues[Clue.ORDERS_DIFFER] += repeats is None
    if several:
        uses = (replace(u, role=ColumnRole.ACCEPTS) if u in several else u for u in plan.uses)
        shares = {clue: count / len(several) for clue, count in clues.items()} | {Clue.TICKS: 1}
        yield Candidate(grid, replace(plan, uses=tuple(uses)), candidate.clues | shares)


def _agreeing_repeats(lists: list[tuple[list[str], int]]) -> int | None:
    """How often two names follow each other again; None unless one order fits every list."""
    steps = Counter[tuple[str, str]]()
    for names, count in lists:
        steps.update(dict.fromkeys(pairwise(names), count))
    order = TopologicalSorter[str]()
    for earlier, later in steps:
        order.add(later, earlier)
    try:
        order.prepare()
    except CycleError:
        return None
    return steps.total() - len(steps)
