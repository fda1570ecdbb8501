"""Where the header of a table of lists may be."""

from collections.abc import Iterator

from hrlq_sat.formats import headers
from hrlq_sat.formats.delimited import parted_by_spaces
from hrlq_sat.formats.headers import is_choice_header, mentions, ordinal, says_only
from hrlq_sat.formats.sheets import Cells, Sheet, cell_at
from hrlq_sat.formats.tables.cells import parse_number, split_list
from hrlq_sat.formats.tables.grid import Grid, filled
from hrlq_sat.formats.tables.inference.evidence import Clue, Clues
from hrlq_sat.formats.tables.inference.headings import bracketed, headings
from hrlq_sat.formats.tables.inference.subject import Subject
from hrlq_sat.formats.tables.overrides import MOST_TITLE_ROWS, Overrides

_KINDS = ("resident", "hospital", "rank", "score", "undirected", "choice", "name", "total")
_HEADER_WORDS = frozenset(word for kind in _KINDS for word in headers.vocabulary(kind))
_OTHER_WORDS = _HEADER_WORDS.difference(headers.HOSPITAL_WORDS)
_MOST_CELLS_COMPARED = 50


def as_table(sheet: Sheet, subject: Subject) -> Sheet:
    """In columns, and without the row of machine-readable ids that Qualtrics adds."""
    top = sheet.lines[:MOST_TITLE_ROWS]
    for index, cells in enumerate(top):
        if all(cell.startswith(('{"ImportId"', "{'ImportId'")) for cell in cells if cell):
            return sheet.part([*range(index), *range(index + 1, len(sheet.lines))])
    is_of_names = subject.residents and any(subject.listed.find(cells[0]) for cells in top)
    return sheet if is_of_names else parted_by_spaces(sheet) or sheet


def cuts(sheet: Sheet, overrides: Overrides, subject: Subject) -> Iterator[tuple[Grid, Clues]]:
    """The first line that has another table's name is data, or else a header that has names."""
    if subject.as_choices is not None:
        grid = subject.as_choices[0]
        yield Grid(sheet, subject.table, grid.start, grid.has_header, overrides), {}
        return
    top = sheet.lines[:MOST_TITLE_ROWS]
    lines = map(_without_number_headers, top, [*top[1:], ()])
    named = (i for i, cells in enumerate(lines) if _has_known_name(cells, subject, len(top) == 1))
    known = next(named, len(top))
    start, has_header = _above(sheet, max(known, overrides.header_at + 1), overrides, subject)
    is_header = not has_header and known < len(top) and _is_label_and_numbers(top[known:], subject)
    yield Grid(sheet, subject.table, start, has_header, overrides), {Clue.HEADER_AS_DATA: is_header}
    for line in reversed(range(max(overrides.header_at, 0), min(known + 1, len(top)))):
        is_new = not has_header or line + 1 != start
        rosters = {subject.hospitals, subject.listed}
        if is_new and (line == known or any(headings(top[line], own) for own in rosters)):
            grid = Grid(sheet, subject.table, line + 1, True, overrides)
            yield grid, {Clue.DATA_AS_HEADER: not is_header}


def is_worded(cells: Cells) -> bool:
    """Whether the line reads like a header."""
    return any(mentions(cell, _HEADER_WORDS) for cell in cells)


def is_label(cell: str) -> bool:
    """Whether `cell` could be the corner of a matrix."""
    is_worded = mentions(cell, headers.SIDE_WORDS, headers.NAME_WORDS)
    return not cell or (is_worded and ordinal(cell) is None)


def _above(sheet: Sheet, known: int, overrides: Overrides, subject: Subject) -> tuple[int, bool]:
    """The body's start under the widest line above `known`, and whether there is such a line."""
    lines, asked = sheet.lines, overrides.header_at
    last_worded = max((i for i in range(known) if is_worded(lines[i])), default=-1)
    unworded = range(max(last_worded, asked) + 1, known)
    known = next((i for i in unworded if _is_data(lines, i, known, subject)), known)
    is_one_column = sheet.widths == {1} or all(filled(cells) == 1 for cells in lines)
    if wide := [i for i in range(max(asked, 0), known) if filled(lines[i]) > 1 or is_one_column]:
        while _is_title(sheet, wide[0], wide[1:]):
            del wide[0]
        has_body = known < min(len(lines), MOST_TITLE_ROWS)  # Else these lines may be its rows.
        return max(wide, key=lambda i: _header_merit(lines[i], i if has_body else -i)) + 1, True
    if asked >= 0:
        return asked + 1, True
    while subject.residents is None and known and _is_bare_resident(sheet, known - 1):
        known -= 1
    return known, False


def _without_number_headers(cells: Cells, below: Cells) -> Cells:
    """`Mark` above a number heads the marks, though someone may be called so."""
    if any(not cell.isdigit() and parse_number(cell) is not None for cell in cells):
        return cells
    marks = {i for i, cell in enumerate(below) if parse_number(cell) is not None}
    is_word = headers.NUMBER_WORDS.__contains__
    return tuple("" if i in marks and is_word(c.lower()) else c for i, c in enumerate(cells))


def _has_known_name(cells: Cells, subject: Subject, is_only_line: bool) -> bool:
    if set(cells) - {"", "rank"} == {"hospital", "resident"}:
        return False
    # `Hospital 1` is a header or a label. With no line below it, it takes another word to tell.
    is_headed = not is_only_line or any(mentions(cell, _OTHER_WORDS) for cell in cells)
    if subject.hospitals.matches_contained and is_headed and any(map(is_choice_header, cells)):
        cells = tuple(cell for cell in cells if not subject.hospitals.is_label(cell))
    if any(subject.knows(cell) or subject.knows(bracketed(cell)) for cell in cells if cell):
        return True
    lists = [own for cell in cells if len(own := split_list(cell, subject.listed)) > 1]
    return any(all(map(subject.knows, own)) or not is_worded(cells) for own in lists)


def _is_label_and_numbers(lines: list[Cells], subject: Subject) -> bool:
    """Whether the first line is like `Name, 1, 2, 3`, where the hospitals are numbered."""
    first, *below = lines
    column = next((i for i in range(len(first)) if any(cell_at(c, i) for c in lines)), 0)
    corner = first[column]
    if any(cell and parse_number(cell) is None for cell in first[column + 1 :]):
        return False
    recurring = {word for cells in below for word in headers.words(cell_at(cells, column))}
    is_plain = says_only(corner, headers.SIDE_WORDS, headers.NAME_WORDS) and is_label(corner)
    return is_plain and not subject.knows(corner) and recurring.isdisjoint(headers.words(corner))


def _is_data(lines: list[Cells], index: int, known: int, subject: Subject) -> bool:
    """Whether a line with no known name is data even so: misspelt, or with a mark like the next."""
    cells = lines[index][:_MOST_CELLS_COMPARED]
    below = lines[known : known + MOST_TITLE_ROWS]
    if filled(cells) < 2:
        return False
    for column, cell in enumerate(cells):
        under = [name for line in below if (name := cell_at(line, column))]
        if subject.nearly_knows(cell) and (not under or any(map(subject.knows, under))):
            return True
    if subject.residents is None or not below:
        return False
    following = below[0][: len(cells)]
    kinds = [[parse_number(cell) is not None for cell in line] for line in (cells, following)]
    pairs = zip(cells, following, strict=False)
    is_year = any(cell.isdigit() and len(cell) == 4 != len(other) for cell, other in pairs)
    return any(kinds[0]) and kinds[0] == kinds[1] and not is_year


def _is_title(sheet: Sheet, index: int, later: list[int]) -> bool:
    """A title may have a comma in it, and then it is the empty row below that tells."""
    cells = sheet.lines[index]
    is_apart = bool(later) and sheet.numbers[index + 1] > sheet.numbers[index] + 1
    is_plain = all(says_only(cell, _HEADER_WORDS) for cell in cells)
    return is_apart and not is_plain and any(filled(sheet.lines[i]) >= filled(cells) for i in later)


def _header_merit(cells: Cells, index: int) -> tuple[int, int, int]:
    plain = sum(mentions(c, _HEADER_WORDS) and ordinal(c) in (None, 0, 1, 2, 3) for c in cells)
    has_data = any(c[:1].isdigit() and not c[-1].isalpha() and len(c) > 3 for c in cells)
    return min(plain, 2), filled(cells) - 2 * has_data, index


def _is_bare_resident(sheet: Sheet, index: int) -> bool:
    """Whether a lone cell atop a table with no header is someone who chose nothing."""
    cells, below = sheet.lines[index], sheet.lines[index + 1 : index + 200]
    longest = max((len(cell_at(other, len(cells) - 1).split()) for other in below), default=0)
    adjacent = bool(below) and sheet.numbers[index + 1] == sheet.numbers[index] + 1
    is_title = mentions(cells[-1], headers.CHOICE_WORDS) or cells[-1].startswith("#")
    return adjacent and not is_title and len(cells[-1].split()) <= longest
