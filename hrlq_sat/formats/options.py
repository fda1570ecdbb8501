"""The options of reading, under the same names as their flags."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, get_args

from hrlq_sat.model.intake.adjustments import Adjustments, LastResort, Unranked
from hrlq_sat.model.intake.names import as_name, as_whole_number, flag_with, folded
from hrlq_sat.model.periods import SEPARATOR
from hrlq_sat.support.errors import InputError, shown

FileFormat = Literal[
    "json", "partition", "matchingproblems", "algmatch", "pyhrtc", "csv", "tsv", "xlsx", "ods"
]
ChoicesLayout = Literal["wide", "long", "matrix"]
RankingsLayout = Literal["wide", "long", "matrix", "master"]
Values = Literal["ranks", "scores", "costs"]
"""Ranks count from 1, the best. Scores are best when high, and costs when low."""
MatchNames = Literal["exact", "contained"]

TABLES = ("choices", "quotas", "rankings", "constraints", "groups", "roster", "type_quotas")
"""The roles of the tables that can stand in for an instance."""
IN_SEVERAL_FILES = ("choices", "rankings", "roster")
FORMATS: tuple[FileFormat, ...] = get_args(FileFormat)
CHOICES: dict[str, tuple[str, ...]] = {
    "input_format": FORMATS,
    "choices_layout": get_args(ChoicesLayout),
    "rankings_layout": get_args(RankingsLayout),
    "values": get_args(Values),
    "rankings_values": get_args(Values),
    "match_names": get_args(MatchNames),
    "last_resort": get_args(LastResort),
    "unranked": get_args(Unranked),
}
FOR_EVERY_FORMAT = (
    *("input_format", "text_encoding", "min_fill", "break_ties"),
    *("last_resort", "without_hospitals", "without_residents"),
    *("unranked", "pin", "forbid", "set_quota", "rename"),
    *("periods", "allow_repeats", "together", "apart", "type_quota"),
)
_REPEATED = {
    "choice_columns": "--choice-column",
    "columns": "--column",
    "carry": "--carry",
    "without_hospitals": "--without-hospital",
    "without_residents": "--without-resident",
    "periods": "--period",
}
"""The options that are lists, and the flag that gives one item of each."""
ROWS = {
    "pin": ("RESIDENT", "HOSPITAL"),
    "forbid": ("RESIDENT", "HOSPITAL"),
    "set_quota": ("NAME", "LOWER", "UPPER"),
    "rename": ("OLD", "NEW"),
    "together": ("A", "B"),
    "apart": ("A", "B"),
    "type_quota": ("TYPE", "LOWER", "UPPER"),
}
"""The options that are lists of rows, with what each row holds."""
_Pairs = Sequence[Sequence[str]] | Mapping[str, str] | None


class ReadOptions(TypedDict, total=False):
    """The keywords of `load` and `load_tables`. Each does what its flag does."""

    input_format: FileFormat | None
    text_encoding: str | None
    min_fill: float | None
    break_ties: int | None
    last_resort: LastResort | None
    without_hospitals: Sequence[str] | None
    without_residents: Sequence[str] | None
    unranked: Unranked | None
    pin: _Pairs
    forbid: _Pairs
    set_quota: Sequence[Sequence[str | int]] | None
    rename: _Pairs
    periods: Sequence[str] | None
    allow_repeats: bool
    together: _Pairs
    apart: _Pairs
    type_quota: Sequence[Sequence[str | int]] | None
    choices_layout: ChoicesLayout | None
    rankings_layout: RankingsLayout | None
    values: Values | None
    rankings_values: Values | None
    match_names: MatchNames | None
    columns: Sequence[str] | None
    name_column: str | None
    choice_columns: Sequence[str] | None
    carry: Sequence[str] | None
    lottery: int | None
    indifferent: bool
    keep_last: bool


def flag(option: str) -> str:
    return _REPEATED.get(option, "--" + option.replace("_", "-"))


def as_flags(options: ReadOptions) -> str:
    """Options of one value, or a list of them, to paste on the command line."""
    return " ".join(
        flag_with(flag(name), item)
        for name, value in options.items()
        for item in (value if isinstance(value, list) else [value])
    )


def combined(options: ReadOptions, more: ReadOptions) -> ReadOptions:
    """`options` with those of a reading, whose columns add to theirs."""
    columns = [*(options.get("columns") or ()), *(more.get("columns") or ())]
    return options | more | {"columns": columns}


def given(options: ReadOptions) -> dict[str, object]:
    """The options that are set; a seed of 0 is."""
    return {
        name: value
        for name, value in options.items()
        if value is not None
        and value is not False
        and not (isinstance(value, list | tuple) and not value)
    }


def check_options(options: ReadOptions) -> None:
    known = ReadOptions.__annotations__
    problems = [
        f"unknown option {name!r}; use {', '.join(known)}" for name in options if name not in known
    ]
    chosen = given(options)
    for name, value in chosen.items():
        if name in CHOICES and value not in CHOICES[name]:
            problems.append(f"{flag(name)} is {shown(value)}; use {', '.join(CHOICES[name])}")
        elif name in ("lottery", "break_ties") and as_whole_number(value) is None:
            problems.append(f"{flag(name)} is {shown(value)}; give a whole number as the seed")
        elif name in ("text_encoding", "name_column") and not isinstance(value, str):
            problems.append(f"{flag(name)} is {shown(value)}; give text")
        elif name in _REPEATED and not (
            isinstance(value, list | tuple) and all(map(as_name, value))
        ):
            problems.append(f"{name} is {shown(value)}; give a list, with no blank in it")
        elif name in ROWS and not _are_rows(_rows(value), len(ROWS[name])):
            row = f"[{', '.join(ROWS[name])}]"
            problems.append(f"{name} is {shown(value)}; give a list of {row}, with no blank")
    if "lottery" in chosen and "indifferent" in chosen:
        problems.append("--lottery and --indifferent exclude each other; choose one")
    if problems:
        raise InputError(problems)


def check_table_options(options: ReadOptions) -> None:
    check_options(options)
    if options.get("input_format"):
        raise InputError("--input-format is for INSTANCE; tables are recognised by their content")


def adjustments(options: ReadOptions) -> Adjustments:
    return Adjustments(
        _exact_share(options.get("min_fill")),
        [str(as_name(name)) for name in options.get("without_residents") or ()],
        [str(as_name(name)) for name in options.get("without_hospitals") or ()],
        options.get("last_resort"),
        options.get("unranked") or "drop",
        _pairs(options.get("pin")),
        _pairs(options.get("forbid")),
        _quotas(options.get("set_quota")),
        _renames(_pairs(options.get("rename"))),
        _periods(options.get("periods") or ()),
        bool(options.get("allow_repeats")),
        _pairs(options.get("together")),
        _pairs(options.get("apart")),
        _quotas(options.get("type_quota")),
    )


def _quotas(rows: object) -> list[tuple[str, object, object]]:
    return [(str(as_name(name)), least, most) for name, least, most in _rows(rows)]


def _periods(values: Sequence[str]) -> list[str]:
    """A flag may repeat a settings file's period."""
    names: dict[str, str] = {}
    for name in (str(as_name(value)) for value in values):
        if SEPARATOR in f" {name} ":
            problem = f"{shown(SEPARATOR)} comes between a name and its period; leave it out"
            raise InputError(f"{flag_with('--period', name)}: {problem}")
        names.setdefault(folded(name), name)
    return list(names.values())


def _rows(value: object) -> Any:
    return list(value.items()) if isinstance(value, Mapping) else value or ()


def _are_rows(rows: object, width: int) -> bool:
    return isinstance(rows, list | tuple) and all(
        isinstance(row, list | tuple) and len(row) == width and all(map(as_name, row))
        for row in rows
    )


def _pairs(value: _Pairs) -> list[tuple[str, str]]:
    return [(str(as_name(first)), str(as_name(second))) for first, second in _rows(value)]


def _renames(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    new_of = dict(pairs)
    for old, new in pairs:
        if new_of[old] != new or new_of.get(new, new) != new:
            other = (old, new_of[old]) if new_of[old] != new else (new, new_of[new])
            flags = f"{flag_with('--rename', old, new)} and {flag_with('--rename', *other)}"
            raise InputError(f"{flags} conflict; give each spelling its final name, once")
    return new_of


def _exact_share(min_fill: float | None) -> tuple[int, int] | None:
    """The share as it was typed: in floating point, 0.29 of 100 would round down to 28."""
    if min_fill is None:
        return None
    from fractions import Fraction

    try:
        share = Fraction(str(min_fill))
    except (ValueError, ZeroDivisionError):
        share = Fraction(-1)
    if not 0 <= share <= 1:
        raise InputError(f"--min-fill is {shown(min_fill)}; give a share from 0 to 1, such as 0.9")
    return share.numerator, share.denominator
