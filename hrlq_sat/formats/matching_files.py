"""Load and save matchings and rosters: read by content, written by extension."""

import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hrlq_sat.formats.table_files import (
    BY_EXTENSION,
    format_of,
    is_workbook,
    read_sheets,
    serialise_tables,
)
from hrlq_sat.formats.text import decode, is_json
from hrlq_sat.model.instance import Instance, require_instance
from hrlq_sat.results.allocation import Allocation, standing
from hrlq_sat.results.listing import Listing
from hrlq_sat.results.provenance import seeds
from hrlq_sat.results.result import RESULT_FORMAT_VERSION, Decision, Result
from hrlq_sat.results.roster_sheets import roster_sheets
from hrlq_sat.results.words import DEFAULT_WORDS, WordsOption, count, parse_words, some_of
from hrlq_sat.support.errors import InputError, InputWarning, blaming, note, shown
from hrlq_sat.support.files import PathLike, check_writable, label, read_bytes, write_atomically

if TYPE_CHECKING:
    from hrlq_sat.formats.matchings import MatchingReader
    from hrlq_sat.formats.sheets import Table

ROSTERS_FORMAT_VERSION = 1

MatchingSource = Mapping[str, str | None] | Result | Decision | Allocation


def load_matching(
    path: PathLike, instance: Instance, *, text_encoding: str | None = None
) -> dict[str, str]:
    """Read a matching: JSON, a saved result, or rows of resident and hospital.

    Args:
        path: The file, in any format that `save_matching` writes; `-` is standard input.
        instance: The market whose names it must use.
        text_encoding: The encoding of a file that is not Unicode.

    Returns:
        Each placed resident's hospital. It need not be feasible: see `audit`.

    Raises:
        InputError: The file cannot be read, or has a name that the instance does not.
    """
    entries, left = read_entries(path, instance, text_encoding)
    _warn_of_leavers(path, left, "count as unplaced; load_allocation leaves them out")
    return {resident: hospital for resident, hospital in entries.items() if hospital is not None}


def load_previous(
    path: PathLike, instance: Instance, *, text_encoding: str | None = None
) -> dict[str, str | None]:
    """Read an earlier matching, for the `previous` of `solve`. Its names may have left.

    The arguments are those of `load_matching`.

    Returns:
        Everyone whom the file names, with None for the unplaced.

    Raises:
        InputError: The file cannot be read, or has nobody in common with the instance.
    """
    previous, left = read_entries(path, instance, text_encoding, names_may_have_left=True)
    _warn_of_leavers(path, left, "take part again; --without-resident NAME leaves one out")
    if previous and instance.residents and instance.residents.keys().isdisjoint(previous):
        problem = "nobody in it is in the instance; check that both belong together"
        raise InputError(problem, label(path))
    people, activities = instance.origin.resident_parts, instance.origin.hospital_parts
    gone = people.briefly(resident for resident in previous if resident not in instance.residents)
    places = dict.fromkeys(h for h in previous.values() if h and h not in instance.hospitals)
    gone += activities.briefly(places)
    if gone:  # A misspelt name looks just the same, so show them.
        names = (
            f"{count(len(gone), 'name')} no longer in the instance: {some_of([*map(shown, gone)])}"
        )
        note(f"{label(path)} has {names}")
    return previous


def _warn_of_leavers(path: PathLike, left: Sequence[str], consequence: str) -> None:
    if left:
        marks = f"{label(path)} marks {some_of([*map(shown, left)])} as left"
        message = f"{marks}, but the instance has them, so they {consequence}"
        warnings.warn(message, InputWarning, stacklevel=3)


def read_entries(
    path: PathLike, instance: Instance, text_encoding: str | None, names_may_have_left: bool = False
) -> tuple[dict[str, str | None], list[str]]:
    """Each named resident's hospital or None, and the instance's residents marked as `left`."""
    from hrlq_sat.formats.matchings import MatchingReader

    require_instance(instance)
    reader = MatchingReader(instance, names_may_have_left=names_may_have_left)
    entries = _read(path, reader, text_encoding)
    return entries, reader.leavers_in_the_instance(entries)


def _read(
    path: PathLike, reader: "MatchingReader", text_encoding: str | None
) -> dict[str, str | None]:
    from hrlq_sat.formats.delimited import read_delimited

    data, source = read_bytes(path), label(path)
    with blaming(source):
        if is_workbook(data):
            sheets = read_sheets(data, source)
        else:
            text = decode(data, source, text_encoding)
            if is_json(text):
                return reader.read_json(text)
            sheets = read_delimited(text, source)
        named = [sheet for sheet in sheets if sheet.title.strip().lower() == "matching"]
        filled = [sheet for sheet in sheets if sheet.rows]
        candidates = named or [sheet for sheet in filled if not sheet.is_hidden] or filled
        if not candidates:
            raise InputError("the file is empty; a matching of nobody is {}, or a header alone")
        if len(candidates) > 1:
            raise InputError("there are several sheets; name the one to read 'matching'")
        return reader.read_table(candidates[0])


def matching_format(path: PathLike) -> str:
    """The format that the name asks for. Raises InputError if there is none."""
    with blaming(label(path)):
        return format_of(path, BY_EXTENSION | {".txt": "csv"})


def check_matching_path(path: PathLike) -> None:
    """Fail now, rather than after a long search, if `save_matching` would refuse `path`."""
    matching_format(path)
    check_writable(path)


def save_matching(
    matching: MatchingSource,
    path: PathLike,
    instance: Instance | None = None,
    *,
    words: WordsOption = None,
) -> None:
    """Write a matching as JSON, CSV, TSV, xlsx or ods, by the extension.

    Args:
        matching: A mapping from resident to hospital, or a result, which JSON holds whole.
        path: The file. It is replaced whole or not at all.
        instance: For a mapping: adds the unplaced, the ranks and the carried details.
        words: The table's headers for a resident and a hospital, such as `"student,project"`.

    Raises:
        InputError: A name is unknown, the file cannot be written, or a table has no matching.
    """
    chosen = parse_words(words)

    def content() -> Mapping[str, Any]:
        if isinstance(matching, Result | Decision):
            return matching.to_dict()
        if instance is None and not isinstance(matching, Allocation):
            return {"format": RESULT_FORMAT_VERSION, "matching": _plain(matching)}
        allocation = as_allocation(matching, instance)
        places = {r: allocation.matching.get(r) for r in allocation.instance.residents}
        return {"format": RESULT_FORMAT_VERSION, "matching": places}

    def table() -> Listing:
        if instance is not None or not isinstance(matching, Mapping):
            return as_allocation(matching, instance).by_resident(chosen, with_leavers=True)
        header = [chosen.resident.one, chosen.hospital.one]
        if chosen != DEFAULT_WORDS:
            header.append("rank")  # It marks a header whose words we cannot know.
        rows = [(r, h, None)[: len(header)] for r, h in _plain(matching).items()]
        return Listing("matching", header, rows)

    save_either(path, content, lambda: [table()])


def save_rosters(
    matching: MatchingSource,
    path: PathLike,
    instance: Instance | None = None,
    *,
    words: WordsOption = None,
    by: str | None = None,
) -> None:
    """Write each hospital with its quotas, its load and its residents.

    The arguments and errors are those of `save_matching`, but a mapping needs its `instance`.
    A table has a row for each resident placed, and one for each empty hospital. `by` gives a
    workbook a sheet for each `hospital`, `group` or `period`, or each value of a carried column.
    """
    allocation, chosen = as_allocation(matching, instance), parse_words(words)
    if by is not None:
        check_holds_sheets(path)
    save_either(
        path,
        lambda: _rosters_as_dict(allocation),
        lambda: (
            [allocation.by_hospital(chosen)]
            if by is None
            else roster_sheets(allocation, chosen, by)
        ),
    )


def check_holds_sheets(path: PathLike) -> None:
    if matching_format(path) not in ("xlsx", "ods"):
        problem = "--rosters-by needs a workbook, for its sheets; end the name with .xlsx or .ods"
        raise InputError(problem, label(path))


def save_either(
    path: PathLike,
    content: Callable[[], Mapping[str, Any]],
    tables: Callable[[], Sequence[Listing]],
) -> None:
    """Build and write whichever the extension asks for: the JSON, or the tables."""
    format_name = matching_format(path)
    with blaming(label(path)):
        if format_name == "json":
            write_atomically(path, json.dumps(content(), indent=2, ensure_ascii=False) + "\n")
        else:
            sheets: dict[str, Table] = {
                t.title: [t.header, *(["" if c is None else c for c in row] for row in t.rows)]
                for t in tables()
            }
            write_atomically(path, serialise_tables(sheets, format_name))


def as_allocation(matching: MatchingSource, instance: Instance | None) -> Allocation:
    """A caller's matching, checked against its instance. Raises InputError."""
    from hrlq_sat.formats.matchings import MatchingReader

    if isinstance(matching, Allocation):
        return matching
    if isinstance(matching, Result | Decision):
        if matching.allocation is None:
            raise InputError("there is no matching to write; only JSON can hold this result")
        return matching.allocation
    _plain(matching)
    if instance is None:
        raise InputError("a matching alone is not enough; give a Result, or its instance too")
    require_instance(instance)
    return Allocation(instance, MatchingReader(instance).read_mapping(matching))


def _plain(matching: object) -> dict[str, str | None]:
    if not isinstance(matching, Mapping):
        raise InputError(f"a matching maps residents to hospitals; got {shown(matching)}")
    return {str(r): None if h is None else str(h) for r, h in matching.items()}


def _rosters_as_dict(allocation: Allocation) -> dict[str, Any]:
    instance, activities = allocation.instance, allocation.instance.origin.hospital_parts
    hospitals = {
        name: {
            "lower": quotas.lower,
            "upper": quotas.upper,
            "placed": allocation.load(name),
            "standing": standing(quotas, allocation.load(name)),
            "groups": instance.groups_of[name],
            **(
                {"activity": activities.whole(name), "period": activities.period(name)}
                if activities.periods
                else {}
            ),
            "residents": allocation.roster(name),
            "last_resorts": [
                r for r in allocation.roster(name) if allocation.given.is_last_resort(r, name)
            ],
        }
        for name, quotas in instance.hospitals.items()
    }
    details = {
        side: {name: dict(texts) for name, texts in named.items()}
        for side, named in instance.details.items()
    }
    return {
        "format": ROSTERS_FORMAT_VERSION,
        "hospitals": hospitals,
        "details": details,
        "withdrawn_hospitals": list(instance.origin.withdrawn_hospitals),
        "lottery_seeds": list(map(int, seeds(instance.origin))),
    }
