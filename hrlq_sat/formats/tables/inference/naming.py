"""Which column, or pair of columns, names each row."""

from collections.abc import Container, Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

from hrlq_sat.formats import headers
from hrlq_sat.formats.headers import is_just, mentions, says_only, vocabulary
from hrlq_sat.formats.tables.grid import Column, Grid, name_in
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.plan import By, ColumnRole, ColumnUse, Plan
from hrlq_sat.model.intake.names import Roster, folded

PLAINLY_A_NAME = 2
"""The least `header_fit` of a header that could head nothing else."""
HALF_WORDS = vocabulary("given_name") + vocabulary("family_name")
_ORDER_WORDS = headers.RANK_WORDS + headers.SCORE_WORDS + vocabulary("fact")
_BEST_FIT = 4
_ALWAYS_JOINED = (*vocabulary("given_name", "en"), *vocabulary("given_name", "de"))
"""Other first names are joined to the last only where that tells more people apart."""
_COUNTER_WORDS = (*vocabulary("record"), "n")
_SAMPLE = 500
_FEW = 50
_MOST_CANDIDATES = 50
_MOST_JOINED = 5
_KINDS = {"resident": ["resident"], "hospital": ["hospital"], "group": ["hospital", "group"]}
_WORDS = {role: sum(map(vocabulary, kinds), ()) for role, kinds in _KINDS.items()}
_ENGLISH = {role: sum((vocabulary(k, "en") for k in kinds), ()) for role, kinds in _KINDS.items()}
_ENGLISH_NAME = vocabulary("name", "en")
_OWN_WORDS = (
    *(*headers.RESIDENT_WORDS, *headers.NAME_WORDS, *HALF_WORDS),
    *("full", "complet", "completo", "e", "address", "adresse"),
)
"""A header with no other word is about the resident, and not a school or a parent."""
_Columns = tuple[Column, ...]
_Uses = list[ColumnUse]


class _Merit(NamedTuple):
    """The evidence for some columns as names, the weightiest first.

    Any usable column gives the same lists, so equals need no question. English words weigh more
    than others only so that a file keeps the names that it was always read with.
    """

    is_filled: bool
    recurrences: int
    """In how many other tables most of its names are."""
    english_fit: int
    is_plausible: bool
    """Whether no column that is headed as names in any language tells more rows apart."""
    is_no_chance: bool
    earliness: int


def name_columns(
    grid: Grid, free: Sequence[Column], role: ColumnRole, elsewhere: Sequence[Container[str]]
) -> _Uses:
    """The best of the columns, of a first and a last name, and of pairs that recur `elsewhere`."""
    if asked := grid.asked(role):
        return [column.use(role, By.FLAG) for column in asked]
    if not free:
        raise grid.refusal("no column is left for the names; add one, before the others")
    rows, halves = grid.body[:_SAMPLE], _halves(grid, free)
    candidates = [(c,) for c in free[:_MOST_CANDIDATES]] + [halves] * len(halves[1:])
    words = (_WORDS[role], headers.NAME_WORDS, HALF_WORDS)
    worded = [columns for columns in candidates if is_just(columns[0].header, *words)]

    people = [c for c in candidates if role is ColumnRole.RESIDENT and _names_people(c[0])]
    plain = [c for c in candidates if header_fit(c[0], role) >= PLAINLY_A_NAME]
    if plain and all(is_just(c.header, _ORDER_WORDS) for c in besides(free, *plain[0])):
        elsewhere = ()  # Nothing there could change the answer, and it may be long.
    spelt = cache(lambda columns: [*map(folded, filter(None, grid.names(columns, rows)))])
    variety = cache(lambda columns: len(set(spelt(columns))))

    def merit(columns: _Columns) -> _Merit:
        names, first = spelt(columns), columns[0]
        fit = header_fit(first, role)
        if fit == 1 and any(variety(own) > variety(columns) for own in people):
            fit = 0  # `Name der Schule` would merge those whom `Schüler` tells apart.
        if first in halves and mentions(halves[0].header, _ALWAYS_JOINED):
            fit = _BEST_FIT * (columns == halves)
        # Small numbers recur by chance, so a column of them needs a fitting header as well.
        is_told = fit > 0 or columns in worded or not first.is_numeric
        tables = elsewhere if free[1:] and (is_told or first is free[0] or first.is_code) else ()
        recurs = sum(2 * sum(name in table for name in names) > len(names) for table in tables)
        is_counter = first.is_serial and first.header and says_only(first.header, _COUNTER_WORDS)
        headed = [*worded, *people]
        is_plausible = all(variety(columns) >= variety(own) and not is_counter for own in headed)
        is_chance = not is_told and grid.has_header and (recurs > 0 or not first.header)
        start = min(column.index for column in columns)
        is_filled = 2 * len(names) > len(rows) and fit >= 0
        return _Merit(is_filled, recurs, fit, is_plausible, not is_chance, -start)

    merits = {columns: merit(columns) for columns in candidates}
    if all(variety(c) < 2 or c[0].is_numeric for c, own in merits.items() if own.recurrences):
        merits |= {
            pair: own for pair in _pairs(free) if elsewhere and (own := merit(pair)).recurrences
        }
    # A class or a degree is in the other tables too, but has far fewer values than the names.
    most = max((variety(c) for c, own in merits.items() if own.recurrences), default=0)
    rivals = [c for c in merits if 3 * variety(c) > 2 * most] + plain * (role == "resident")
    best = max(rivals or merits, key=merits.__getitem__)
    evidence = By.HEADER if merits[best].english_fit > 0 or best in worded else By.POSITION
    return [c.use(role, By.OTHER_TABLES if merits[best].recurrences else evidence) for c in best]


def with_rival_names(grid: Grid, plan: Plan) -> Plan:
    """With a warning, if one English word, as in `Code postal`, outweighed a plain `Nom`."""
    uses = plan.columns(ColumnRole.RESIDENT)
    if len(uses) != 1 or uses[0].evidence != By.HEADER or says_only(uses[0].header, _OWN_WORDS):
        return plan
    if not (rival := next(filter(_names_people, grid.unread(plan)), None)):
        return plan
    return plan.warning(
        f"read {uses[0].label} as the residents' names; if they are in {rival.label}, pass "
        f"{grid.flag(ColumnRole.RESIDENT, rival)}, or else {grid.flag(ColumnRole.RESIDENT, *uses)}"
    )


def known_names(grid: Grid, free: Sequence[Column], role: ColumnRole, roster: Roster) -> _Uses:
    """The column of `roster`'s names, or the two that make them up, if there is one."""
    if asked := grid.asked(role):
        return [column.use(role, By.FLAG) for column in asked]
    is_person = role is ColumnRole.RESIDENT
    own = _WORDS[role] + ("name",) * is_person
    other_side = headers.HOSPITAL_WORDS if is_person else headers.RESIDENT_WORDS + _ORDER_WORDS

    def merit(column: Column) -> tuple[bool, bool, bool, int]:
        share = column.named_in(roster)
        is_headed = mentions(column.header, own)
        return share >= 0.5, is_headed, not column.is_numeric and share > 0, -column.index

    eligible = [
        c for c in free if not (c.is_numeric and mentions(c.header, other_side)) or merit(c)[1]
    ]
    best = max(eligible, key=merit, default=None)
    if best is not None and not merit(best)[0]:
        for pair in [] if roster.matches_contained else [_halves(grid, free), *_pairs(free)]:
            names = (name_in(cells, pair) for cells in grid.body[:_FEW] if pair[1:])
            if any(roster.find(name) for name in names if all(name not in c.counts for c in pair)):
                return [column.use(role, By.OTHER_TABLES) for column in pair]
    if best is None or not any(merit(best)[:3]):
        return []
    return [best.use(role, By.OTHER_TABLES if best.named_in(roster) else By.HEADER)]


def side_columns(grid: Grid, free: Sequence[Column], role: ColumnRole, subject: Subject) -> _Uses:
    """The names of one side, which for the residents of the choices no other table has given."""
    roster = subject.hospitals if role is ColumnRole.HOSPITAL else subject.residents
    if roster is not None:
        return known_names(grid, free, role, roster)
    return name_columns(grid, free, role, subject.elsewhere) if free or grid.asked(role) else []


def besides(columns: Sequence[Column], *taken: Column | ColumnUse | None) -> list[Column]:
    indices = {column.index for column in taken if column is not None}
    return [column for column in columns if column.index not in indices]


def header_fit(column: Column, role: ColumnRole) -> int:
    """How surely an English header says that the column holds names: from -1 to 4."""
    header, words = column.header, _ENGLISH[role]
    if column.is_aside:
        return -1
    called = ("name",) if role is ColumnRole.RESIDENT else ("name", "title")
    if says_only(header, words, called, ("full",)) and mentions(header, words, called):
        return _BEST_FIT - 2 * (column.is_numeric and mentions(header, ("no", "number", "nr")))
    if mentions(header, words) and says_only(header, words, _ENGLISH_NAME):
        return 3
    if mentions(header, ("email", "mail", "username")):
        return PLAINLY_A_NAME
    return int(mentions(header, _ENGLISH_NAME, vocabulary("family_name", "en")[:2]))


def is_plainly_a_name(column: Column) -> bool:
    is_plain = is_just(column.header, headers.RESIDENT_WORDS, headers.NAME_WORDS)
    return is_plain or header_fit(column, ColumnRole.RESIDENT) >= PLAINLY_A_NAME


def is_identifier(column: Column) -> bool:
    """Whether the header or the cells say that these numbers only tell rows apart."""
    if mentions(column.header, headers.NUMBER_WORDS):
        return False
    is_headed = mentions(column.header, _ENGLISH_NAME, ("no", "number", "nr", "num", "nummer"))
    return is_headed or (column.is_code and max(column.counts.values()) < 3)


def _names_people(column: Column) -> bool:
    """Whether it has text under a header, in any language, that says whose name it is."""
    is_headed = mentions(
        column.header, headers.RESIDENT_WORDS, HALF_WORDS, vocabulary("whole_name")
    )
    is_text = bool(column.counts) and not column.is_numeric
    return is_text and is_headed and says_only(column.header, _OWN_WORDS)


def _pairs(free: Sequence[Column]) -> Iterator[_Columns]:
    return permutations([column for column in free if column.counts][:_MOST_JOINED], 2)


def _halves(grid: Grid, free: Sequence[Column]) -> _Columns:
    """The columns of a first and a last name; only the first, if it has the whole name."""
    given, family = (
        [c for c in free if c.counts and mentions(c.header, vocabulary(kind))]
        for kind in ("given_name", "family_name")
    )
    if not given or not family or given[0] is family[0]:
        return ()
    pairs = ((name_in(r, given[:1]), name_in(r, family[:1])) for r in grid.body[:_SAMPLE])
    return (given[0],) if all(a.endswith(f" {b}") for a, b in pairs) else (given[0], family[0])
