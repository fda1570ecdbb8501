"""Load and save instances: read by content, written by extension."""

import gc
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Unpack, assert_never, cast

from hrlq_sat.formats.options import (
    FOR_EVERY_FORMAT,
    FORMATS,
    TABLES,
    FileFormat,
    ReadOptions,
    adjustments,
    check_options,
    check_table_options,
    flag,
    given,
)
from hrlq_sat.formats.settings import is_settings, overridden, read_settings, reading_options
from hrlq_sat.formats.table_files import (
    BY_EXTENSION,
    format_of,
    is_workbook,
    read_sheets,
    serialise_tables,
)
from hrlq_sat.formats.text import decode, is_json
from hrlq_sat.model.instance import Instance, require_instance
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finishing import finished
from hrlq_sat.model.intake.names import counted
from hrlq_sat.model.intake.validation import read_dict
from hrlq_sat.model.question import keeping_placed
from hrlq_sat.support.errors import InputError, InputWarning, blaming, note, shown
from hrlq_sat.support.files import PathLike, check_writable, label, read_bytes, write_atomically

if TYPE_CHECKING:
    from hrlq_sat.formats.sources import Source


def load(path: PathLike, **options: Unpack[ReadOptions]) -> Instance:
    """Read an instance in any format, which is recognised from the content.

    Args:
        path: An instance or a settings file, or `-` for an instance on standard input.
        **options: The command line's flags, such as `min_fill=0.9` or
            `without_residents=["Ana"]`. `ReadOptions` lists them.

    Returns:
        The instance. What was inferred is logged to the `hrlq_sat` logger, and what was set
        aside is an `InputWarning`.

    Raises:
        InputError: With every fault that was found, each with its place and a remedy.
    """
    check_options(options)
    if not is_settings(path):
        return load_input({"instance": path, **options}, label(path))
    from hrlq_sat.formats.matching_files import load_previous

    settings = overridden(read_settings(path), given(options))
    instance = load_input(settings, label(path))
    if not settings.get("keep_placed"):
        return instance
    earlier, encoding = settings.get("previous"), settings.get("text_encoding")
    with blaming(label(path)):
        previous = earlier and load_previous(earlier, instance, text_encoding=encoding)
        return keeping_placed(instance, previous)


def load_input(settings: Mapping[str, Any], source: str) -> Instance:
    """The instance or the tables that `settings`, from `source`, name and edit."""
    tables = {role: settings[role] for role in TABLES if role in settings}
    options = reading_options(settings)
    if "instance" not in settings:
        if missing := [role for role in TABLES[:2] if role not in tables]:
            remedy = 'name the files, as in choices = "responses.csv" or instance = "market.json"'
            raise InputError(f"it lacks {' and '.join(missing)}; {remedy}", source)
        return load_tables(**tables, **options)
    path = settings["instance"]
    if tables:
        raise InputError(f"there is an instance and also {', '.join(tables)}; keep one", source)
    if is_settings(path):
        raise InputError(f"its instance, {label(path)}, is settings too; name an instance", source)
    check_options(options)
    with _collector_paused():
        return parse(read_bytes(path), label(path), options)


def load_tables(
    choices: "Source | Sequence[Source]",
    quotas: "Source",
    rankings: "Source | Sequence[Source] | None" = None,
    constraints: "Source | None" = None,
    *,
    groups: "Source | None" = None,
    roster: "Source | Sequence[Source] | None" = None,
    type_quotas: "Source | None" = None,
    **options: Unpack[ReadOptions],
) -> Instance:
    """Read an instance from tables: CSV, TSV, xlsx, xls or ods files, or pandas data frames.

    The choices, the rankings and the roster may each be a list of files, each with its own header.

    Args:
        choices: The residents' lists. It may be a PrefLib file too.
        quotas: Each hospital's lower and upper quota.
        rankings: The hospitals' lists, or one master list. Without it, pass `lottery=SEED` or
            `indifferent=True`.
        constraints: Pinned and forbidden pairs, and residents who must be placed.
        groups: Quotas on groups of hospitals.
        roster: Everyone who takes part, whether or not they gave choices.
        type_quotas: Each hospital's own quotas for types of resident.
        **options: The command line's flags, such as `columns=["quotas.upper=Places"]` or
            `last_resort="silent"`. `ReadOptions` lists them.

    Returns:
        The instance. How each table was read is logged to the `hrlq_sat` logger, and another
        reading that is still possible is an `InputWarning`.

    Raises:
        InputError: If a table is at fault, or can be read in two ways; then with the flags of each.
    """
    from hrlq_sat.formats.sources import gather
    from hrlq_sat.formats.tables.loading import read_tables

    check_table_options(options)
    draft = Draft(adjustments(options))
    tables = dict(
        zip(
            TABLES,
            (choices, quotas, rankings, constraints, groups, roster, type_quotas),
            strict=True,
        )
    )
    with _collector_paused():
        read_tables(gather(tables, options.get("text_encoding")), options, draft)
        return _finish_tables(draft, options)


def save(instance: Instance, path: PathLike, format: FileFormat | None = None) -> None:
    """Write an instance, whole or not at all.

    Args:
        instance: What to write.
        path: A file, or `-` for standard output.
        format: By default, the one that the extension names. `.txt` is `partition`.

    Raises:
        InputError: If the format would lose anything, or the file cannot be written.
    """
    with blaming(label(path)):
        format = format or cast(FileFormat, format_of(path, BY_EXTENSION | {".txt": "partition"}))
        check_writable(path)
        write_atomically(path, serialise(instance, format))
    if instance.origin and format != "json":
        note(
            f"{label(path)}: the {format} format drops the origin, which has the lists as people "
            "gave them; write letters from JSON or from the tables"
        )


def parse(data: bytes, source: str, options: ReadOptions) -> Instance:
    """The instance that a file's bytes hold."""
    draft = Draft(adjustments(options))
    with blaming(source):
        text = None if is_workbook(data) else decode(data, source, options.get("text_encoding"))
        if text is not None and _read_unless_tables(text, source, options, draft):
            return _finish(draft, options)

        from hrlq_sat.formats.delimited import read_delimited
        from hrlq_sat.formats.tables.inference.sheet_roles import sheets_by_role
        from hrlq_sat.formats.tables.loading import read_tables

        sheets = sheets_by_role(
            read_sheets(data, source) if text is None else read_delimited(text, source)
        )
    # Its messages name their own sheets.
    read_tables({role: [sheet] for role, sheet in sheets.items()}, options, draft)
    del sheets
    return _finish_tables(draft, options)


def edited(instance: Instance, **options: Unpack[ReadOptions]) -> Instance:
    """The instance as `load` would give it with these options, had it been saved as JSON."""
    draft = Draft(adjustments(options))
    with _collector_paused():
        read_dict(instance.to_dict(), draft)
        return _finish(draft, options)


def serialise(instance: Instance, format_name: FileFormat) -> str | bytes:
    from hrlq_sat.formats import counted as counted_formats
    from hrlq_sat.formats import json_format, partition

    require_instance(instance)
    if format_name not in FORMATS:
        raise InputError(f"unknown format {shown(format_name)}; use {', '.join(FORMATS)}")
    match format_name:
        case "json":
            return json_format.write(instance)
        case "partition":
            return partition.write(instance)
        case "matchingproblems" | "algmatch" | "pyhrtc":
            return counted_formats.write(instance, format_name)
        case "csv" | "tsv" | "xlsx" | "ods":
            from hrlq_sat.formats.tables.writing import as_tables

            return serialise_tables(as_tables(instance, format_name), format_name)
        case _:
            assert_never(format_name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of containers and no garbage, and the collector would rescan them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _recognise(text: str, source: str) -> FileFormat:
    if not text or text.isspace():
        raise InputError("the file is empty; give an instance")
    if is_json(text):
        return "json"

    from hrlq_sat.formats import counted as counted_formats
    from hrlq_sat.formats import partition, preflib

    if partition.recognises(text):
        return "partition"
    if preflib.recognises(text, source):
        raise InputError(
            "PrefLib's orders have no quotas; give them as --choices FILE --quotas FILE"
        )
    return counted_formats.recognise(text) or "csv"


def _read_unless_tables(text: str, source: str, options: ReadOptions, draft: Draft) -> bool:
    format_name = options.get("input_format") or _recognise(text, source)
    match format_name:
        case "csv" | "tsv" | "xlsx" | "ods":
            return False
        case _ if idle := [flag(name) for name in given(options) if name not in FOR_EVERY_FORMAT]:
            raise InputError(f"only tables take {' and '.join(idle)}, and this is {format_name}")
        case "json":
            from hrlq_sat.formats import json_format

            json_format.read(text, draft)
        case "partition":
            from hrlq_sat.formats import partition

            partition.read(text, draft)
        case "matchingproblems" | "algmatch" | "pyhrtc":
            from hrlq_sat.formats import counted as counted_formats

            counted_formats.read(text, format_name, draft)
        case _:
            assert_never(format_name)
    return True


def _finish_tables(draft: Draft, options: ReadOptions) -> Instance:
    from hrlq_sat.formats.tables.wording import examples

    instance = _finish(draft, options)
    for line in examples(instance):
        note(f"for example, {line}")
    return instance


def _finish(draft: Draft, options: ReadOptions) -> Instance:
    instance = Instance(**finished(draft))
    if (share := options.get("min_fill")) is not None:
        if draft.filled_quotas:
            quotas = counted(draft.filled_quotas, "missing lower quota")
            note(f"set {quotas} to {share} of capacity, rounded down")
        else:
            message = "--min-fill changed nothing: every hospital has a lower quota already"
            warnings.warn(message, InputWarning, stacklevel=3)
    if (seed := options.get("break_ties")) is not None and instance.has_ties:
        from hrlq_sat.formats.lottery import without_ties

        note(f"broke the ties by lottery, with seed {seed}")
        return without_ties(instance, seed)
    return instance
