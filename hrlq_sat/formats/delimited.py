"""Tables as text: CSV and TSV both ways, and columns that are parted by spaces."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress, count, islice
from operator import itemgetter

from hrlq_sat.formats.sheets import Sheet, SheetBuilder, Table, tidy_sheet
from hrlq_sat.formats.text import is_json
from hrlq_sat.model.intake.names import trimmed
from hrlq_sat.support.errors import InputError

SECTION_TITLES = (
    *("[choices]", "[quotas]", "[rankings]", "[constraints]", "[groups]", "[roster]"),
    *("[resident details]", "[hospital details]", "[instance rules]"),
)
_SECTION_TITLE = re.compile(rf"\[(?i:{'|'.join(title[1:-1] for title in SECTION_TITLES)})\]")
_DELIMITERS = "\t;,|"
"""Of two that split as many rows, the earlier is less likely to be part of a cell."""
_FORMULA = re.compile(r"'*[=+\-@]")
_DECIMAL_COMMA = re.compile("(?<=[0-9]),(?=[0-9]+ *(?:[;\t%]|$))")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*+)"|(\S+)')
_CHARACTERS_AT_ONCE = 2**14
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2**18


def read_delimited(text: str, source: str) -> list[Sheet]:
    """One table, or several that each start with a row such as `[choices]`."""
    if text.lstrip().startswith("```"):  # Pasted from Markdown.
        text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        splits = {candidate: _rows_split(text, candidate) for candidate in _DELIMITERS}
        delimiter = max(splits, key=splits.__getitem__)
        if (
            re.search(r'(?m)^"[^"\n]*" +[^\s,;|]', text[:_SAMPLE_CHARACTERS])
            and not splits[delimiter]
        ):
            return [_spaced(source, "", text.split("\n"))]
    if delimiter not in _DELIMITERS:
        raise InputError(f"cannot split at {delimiter!r}; use commas, semicolons or tabs", source)
    try:
        whole = _parse(text, delimiter, source)
    except InputError:
        whole = _parse(re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text), delimiter, source)
    return _sections(whole, titles) if (titles := set(_SECTION_TITLE.findall(text))) else [whole]


def parted_by_spaces(sheet: Sheet) -> Sheet | None:
    """A sheet of one column as the several columns that spaces make of it, if they do."""
    if any(len(cells) > 1 for cells in sheet.lines):
        return None
    texts = [cells[0] for cells in sheet.lines]
    if 2 * sum(" " in text for text in texts) < len(texts) or not texts:
        return None
    parted = _spaced(sheet.source, sheet.title, texts)
    return replace(parted, numbers=[sheet.numbers[number - 1] for number in parted.numbers])


def write_delimited(tables: dict[str, Table], delimiter: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading removes."""
    output = io.StringIO()
    plain = csv.writer(output, delimiter=delimiter, lineterminator="\n")
    # A spreadsheet in another locale splits at semicolons, and would find a formula after one.
    quoted = csv.writer(output, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for title, table in tables.items():
        if len(tables) > 1:
            plain.writerows([[], [f"[{title}]"]] if output.tell() else [[f"[{title}]"]])
        for row in table:
            cells = [f"'{cell}" if _FORMULA.match(str(cell)) else str(cell) for cell in row]
            is_like_json = not output.tell() and is_json(delimiter.join(cells))
            has_separator = re.search("[\t;,|\r]", "".join(cells))
            (quoted if has_separator or is_like_json else plain).writerow(cells)
    text = output.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to see UTF-8.


def _split(text: str, delimiter: str, source: str) -> Sheet:
    """Text with no quotation marks needs no parser, and is split many lines at a time."""
    builder, start = SheetBuilder(_unescaped), 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE)
        chunk = text[start : end if end >= 0 else None]
        start += len(chunk) + 1
        height, width = chunk.count("\n") + 1, chunk.partition("\n")[0].count(delimiter) + 1
        cells = chunk.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        ends = slice(width, None, width + 1)
        if len(cells) == height * (width + 1) - 1 and cells[ends].count("\n") == height - 1:
            del cells[ends]
            builder.add_block(cells, width)
        else:
            builder.add_rows(line.split(delimiter) for line in chunk.split("\n"))
    return Sheet(source, "", builder.lines, builder.numbers)


def _parse(text: str, delimiter: str, source: str) -> Sheet:
    if '"' not in text:
        return _split(text, delimiter, source)
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return tidy_sheet(source, "", reader, _unescaped)
    except csv.Error as error:
        cause = "a cell is too long, or " if "limit" in str(error) else ""
    lines.seek(0)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    finished = 0
    try:
        for _ in reader:
            finished = reader.line_num
    except csv.Error:
        pass
    problem = f'line {finished + 1}: {cause}a quotation mark (") is not closed; correct it'
    raise InputError(problem, source)


def _sections(whole: Sheet, titles: set[str]) -> list[Sheet]:
    titled = compress(count(), map(titles.__contains__, map(itemgetter(-1), whole.lines)))
    starts = [index for index in titled if not any(whole.lines[index][:-1])]
    parts = map(slice, (start + 1 for start in starts), [*starts[1:], None])
    return [
        Sheet(whole.source, whole.lines[start][-1][1:-1], whole.lines[part], whole.numbers[part])
        for start, part in zip(starts, parts, strict=True)
    ] or [whole]


def _spaced(source: str, title: str, texts: list[str]) -> Sheet:
    """Aligned columns may have single spaces inside a cell. Otherwise those need quotes."""
    spaced = [text.strip() for text in texts if " " in text.strip()]
    is_aligned = not any('"' in text for text in spaced) and all("  " in text for text in spaced)
    rows: Iterable[list[str]] = (
        [quoted.replace('""', '"') or bare for quoted, bare in _SPACED_CELL.findall(text)]
        for text in texts
    )
    sheet = tidy_sheet(source, title, rows, _unescaped)
    if is_aligned and len(set(map(len, sheet.lines))) > 1:
        aligned = tidy_sheet(source, title, (re.split(" {2,}", t) for t in texts), _unescaped)
        if len(aligned.lines[0]) >= max(map(len, aligned.lines)):
            return aligned
    # R writes the rows' names under no header.
    widths = set(map(len, sheet.lines[1:]))
    if len(sheet.lines) > 2 and len(sheet.lines[0]) > 1 and widths == {len(sheet.lines[0]) + 1}:
        is_numbered = all(cells[0].isdigit() for cells in sheet.lines[1:])
        has_recurring = not set(sheet.lines[0]).isdisjoint(c for r in sheet.lines[1:] for c in r)
        if not sheet.lines[0][0].isdigit() and (is_numbered or not has_recurring):
            sheet.lines[0] = ("", *sheet.lines[0])
    return sheet


def _unescaped(cell: str) -> str:
    text = trimmed(cell)
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def _rows_split(text: str, delimiter: str) -> int:
    """How many of the first rows `delimiter` cuts in two, outside quotation marks."""
    sample = re.sub(r'"[^"]*"', "x", text[:_SAMPLE_CHARACTERS])
    rows = islice((line for line in sample.split("\n") if line.strip()), _SAMPLE_ROWS)
    if delimiter == ",":  # Beside another delimiter, a comma within a number is a decimal point.
        rows_text = (
            _DECIMAL_COMMA.sub("", r) if re.search("[;\t]", r.strip()) else r for r in rows
        )
        return sum("," in line for line in rows_text)
    # Tabs at the end of a line are stray white space as often as empty cells.
    return sum(delimiter in line.strip() for line in rows)
