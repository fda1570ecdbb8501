"""The INSTANCE argument, the tables or settings that can stand in for it, and its edits."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

import click

from hrlq_sat.cli.invocation import Invocation, begin
from hrlq_sat.cli.options import parsed_by
from hrlq_sat.formats.options import CHOICES, ROWS, TABLES, flag
from hrlq_sat.formats.settings import files_in
from hrlq_sat.model.question import keeping_placed, parse_place
from hrlq_sat.results.words import parse_words

_Callback = Callable[..., Any]

_FILE = {"metavar": "FILE", "type": click.Path(allow_dash=True, readable=False)}
_FILES = _FILE | {"multiple": True}
_SEED = {"metavar": "SEED", "type": int}
_NAMES = {"metavar": "NAME", "multiple": True}


def _rows(name: str, *types: type) -> dict[str, Any]:
    return {"metavar": " ".join(ROWS[name]), "type": types, "multiple": True}


READING_OPTIONS: dict[str, tuple[dict[str, Any], str]] = {
    "choices": (
        _FILES,
        "In place of INSTANCE: the residents' choices (CSV, workbook, PrefLib). Repeatable.",
    ),
    "quotas": (_FILE, "With --choices: each hospital's lower and upper quota."),
    "rankings": (_FILES, "The hospitals' rankings, or one master list. Repeatable."),
    "constraints": (_FILE, "Pinned and forbidden pairs, and residents who must be placed."),
    "groups": (_FILE, "Quotas on groups of hospitals, such as a supervisor's projects."),
    "roster": (
        _FILES,
        "Everyone who takes part. Whoever gave no choices has an empty list. Repeatable.",
    ),
    "type_quotas": (_FILE, "Each hospital's own quotas for types of resident, such as years."),
    "last_resort": (
        {},
        "Add the hospitals that a resident did not list, as equally good last choices: "
        "for those who listed nothing, or for all.",
    ),
    "without_hospitals": (
        _NAMES,
        "Withdraw this hospital: read as if it were nowhere in the input. Repeatable.",
    ),
    "without_residents": (_NAMES, "The same for a resident."),
    "unranked": (
        {},
        "An applicant whom a hospital did not rank, or who has no mark, is dropped there "
        "(the default) or ties last.",
    ),
    "pin": (_rows("pin", str, str), "Place this resident there, even if unlisted. Repeatable."),
    "forbid": (_rows("forbid", str, str), "Never match this pair. Repeatable."),
    "set_quota": (
        _rows("set_quota", str, int, int),
        "Replace the quotas of a hospital or a group. Repeatable.",
    ),
    "rename": (_rows("rename", str, str), "Read one spelling as another, everywhere. Repeatable."),
    "periods": (_NAMES, "Give everyone a place in this period too. Repeat it for each period."),
    "allow_repeats": ({"is_flag": True}, "With --period: someone may have one hospital twice."),
    "together": (_rows("together", str, str), "Give these two residents one place. Repeatable."),
    "apart": (_rows("apart", str, str), "Never place these two together. Repeatable."),
    "type_quota": (
        _rows("type_quota", str, int, int),
        "How many residents of this type each hospital takes. Repeatable.",
    ),
    "carry": (
        {"metavar": "HEADER", "multiple": True},
        "Keep a column of the choices, roster or quotas for the output. Repeatable.",
    ),
    "columns": (
        {"metavar": "TABLE.ROLE=HEADER", "multiple": True},
        "Say what a column holds, as in quotas.upper=Places or choices.ignore=#3. Repeatable. "
        "ROLE is resident, hospital, choice, accepts, rank, score, cost, lower, upper, may-close, "
        "group, team, type, period, open-to or ignore.",
    ),
    "lottery": (_SEED, "With no rankings: one random order for all hospitals."),
    "indifferent": ({"is_flag": True}, "With no rankings: hospitals tie all their applicants."),
    "min_fill": (
        {"metavar": "SHARE", "type": float},
        "Set missing lower quotas to this share of capacity, rounded down.",
    ),
    "break_ties": (_SEED, "Break ties reproducibly. By default they are kept."),
    "keep_last": ({"is_flag": True}, "Of a resident's several answers, keep the last row."),
    "values": (
        {},
        "What the tables' numbers are: ranks (1 is best), scores (high is best) "
        "or costs (low is best, even 0).",
    ),
    "rankings_values": ({}, "The same for the rankings alone."),
    "match_names": ({}, "With contained, a label stands for the one hospital that it names."),
    "choices_layout": ({}, "Override the recognised layout of the choices."),
    "rankings_layout": ({}, "Override the recognised layout of the rankings."),
    "name_column": ({"metavar": "HEADER"}, "The column of the choices that names the residents."),
    "choice_columns": (
        {"metavar": "HEADER", "multiple": True},
        "A column of choices in the wide layout; repeat it, best first.",
    ),
    "input_format": ({"metavar": "FORMAT"}, "Override the recognised format of INSTANCE."),
    "text_encoding": ({"metavar": "NAME"}, "The encoding of files that are not Unicode."),
    "previous": ({"metavar": "MATCHING"}, "An earlier matching, to count and list moves from."),
    "keep_placed": (
        {"is_flag": True},
        "With --previous: whoever had a place that still exists must be placed.",
    ),
    "words": (
        {"metavar": "RESIDENT,HOSPITAL[,GROUP]", "callback": parsed_by(parse_words)},
        "Your own words for text and tables, such as student,project,supervisor.",
    ),
}


def instance_input(
    *other_positionals: str, passing: Collection[str] = ()
) -> Callable[[_Callback], _Callback]:
    """Give a command `instance`, and the paths that follow INSTANCE under the given names.

    A settings file fills in the command's own options too. `passing` names those of `words`,
    `previous` (once read) and `keep_placed` that it takes. Else `keep_placed` edits the instance.
    """

    def decorate(callback: _Callback) -> _Callback:
        @wraps(callback)
        def with_instance(files: tuple[str, ...], **arguments: Any) -> Any:
            has_instance = len(files) > len(other_positionals)
            invocation = begin(click.get_current_context(), files, has_instance)
            _check_usage(invocation, other_positionals)
            settings = {**invocation.settings}
            if "place" in settings:
                settings["place"] = parse_place(settings["place"])
            own = {n: settings.get(n, v) for n, v in arguments.items() if n not in READING_OPTIONS}
            own |= zip(other_positionals, files[has_instance:], strict=True)
            return callback(**own, **_read(invocation, passing))

        # Click lists parameters in reverse, and the command's own should come first.
        own = vars(with_instance).pop("__click_params__", [])
        for name, (settings, text) in reversed(READING_OPTIONS.items()):
            kind: dict[str, Any] = {"type": click.Choice(CHOICES[name])} if name in CHOICES else {}
            click.option(flag(name), name, help=text, **settings, **kind)(with_instance)
        vars(with_instance)["__click_params__"] += own
        usage = " ".join(["[INSTANCE]", *map(str.upper, other_positionals)])
        return click.argument("files", nargs=-1, type=_FILE["type"], metavar=usage)(with_instance)

    return decorate


def _check_usage(invocation: Invocation, others: tuple[str, ...]) -> None:
    files, typed = invocation.files, invocation.typed
    uses_tables = invocation.settings_file is None and any(role in typed for role in TABLES)
    expected = [*([] if uses_tables else ["INSTANCE"]), *map(str.upper, others)]
    if uses_tables and len(files) > len(expected):
        raise click.UsageError("give INSTANCE or tables (--choices and --quotas), not both")
    if uses_tables and (missing := [flag(role) for role in TABLES[:2] if role not in typed]):
        raise click.UsageError(f"tables need {' and '.join(missing)} too")
    if len(files) > len(expected):
        raise click.UsageError(f"unexpected extra argument {files[len(expected)]!r}")
    if len(files) < len(expected):
        instead = "" if files or uses_tables else " (or --choices and --quotas for INSTANCE)"
        raise click.UsageError(f"missing {' and '.join(expected[len(files) :])}{instead}")
    if [*files, *files_in(typed, TABLES)].count("-") > 1:
        raise click.UsageError("only one file can be '-', standard input")


def _read(invocation: Invocation, passing: Collection[str]) -> dict[str, Any]:
    from hrlq_sat.formats.files import load_input
    from hrlq_sat.formats.matching_files import load_previous

    settings, previous = invocation.settings, None
    instance = load_input(settings, invocation.settings_file or "")
    keep_placed = settings.get("keep_placed", False)
    if "previous" in settings and (keep_placed or "previous" in passing):
        encoding = settings.get("text_encoding")
        previous = load_previous(settings["previous"], instance, text_encoding=encoding)
    if keep_placed and "keep_placed" not in passing:
        instance = keeping_placed(instance, previous)
    shared = {"words": invocation.words, "previous": previous, "keep_placed": keep_placed}
    return {"instance": instance} | {name: shared[name] for name in passing}
