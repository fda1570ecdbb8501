"""Settings files: an allocation's flags as TOML, each under the name of its long flag."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any, NamedTuple, cast

from hrlq_sat.formats.options import (
    CHOICES,
    IN_SEVERAL_FILES,
    ROWS,
    TABLES,
    ReadOptions,
    check_options,
    flag,
)
from hrlq_sat.formats.text import read_text
from hrlq_sat.model.intake.names import as_name
from hrlq_sat.model.measures import Then
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import parse_place
from hrlq_sat.results.words import parse_words
from hrlq_sat.support.errors import InputError, blaming, shown
from hrlq_sat.support.files import PathLike, label, write_atomically

SETTINGS_FORMAT_VERSION = 1
LANGUAGES = ("en", "de", "fr", "es")
ENGINES = ("auto", "sat", "smt", "paper", "brute")

_ORDERS = {"lottery", "indifferent"}
"""Either one replaces the other."""
_PEEK = 2**12
_FIRST_KEY = re.compile(r"""\s*+(?:#.*+\s*+)*+["']?([\w-]++)["']?[ \t]*+=""")


class _Kind(NamedTuple):
    """What a key may hold."""

    accepts: Callable[[Any], bool]
    wanted: str
    is_list: bool = False


def _one_of(*names: str) -> _Kind:
    return _Kind(names.__contains__, f"one of {', '.join(names)}")


def _parsed_by(parse: Callable[[Any], object], wanted: str) -> _Kind:
    def accepts(value: object) -> bool:
        with suppress(InputError):
            return parse(value) is not None
        return False

    return _Kind(accepts, wanted)


def _row(fields: tuple[str, ...]) -> _Kind:
    def accepts(row: object) -> bool:
        return isinstance(row, list) and len(row) == len(fields) and all(map(_NAME.accepts, row))

    return _Kind(accepts, f"[{', '.join(fields)}]")


def _list_of(item: _Kind) -> _Kind:
    return _Kind(item.accepts, f"a list, each item {item.wanted}", is_list=True)


_TEXT = _Kind(lambda value: isinstance(value, str), "text in quotation marks")
_NAME = _Kind(lambda v: type(v) in (str, int) and as_name(v) is not None, "a name in quotes")
_PATH = _Kind(lambda v: isinstance(v, str) and v not in ("", "-") and "\0" not in v, "a path")
_SWITCH = _Kind(lambda value: isinstance(value, bool), "true or false")
_SEED = _Kind(lambda value: type(value) is int, "a whole number")
_COUNT = _Kind(lambda value: type(value) is int and value >= 0, "a whole number, 0 or more")
_NUMBER = _Kind(lambda v: type(v) in (int, float) and v >= 0, "a number, 0 or more")

FILES = ("instance", *TABLES, "previous")
_READING: dict[str, _Kind] = {
    **dict.fromkeys(ReadOptions.__annotations__, _list_of(_NAME)),
    **{name: _one_of(*choices) for name, choices in CHOICES.items()},
    **{name: _list_of(_row(fields)) for name, fields in ROWS.items()},
    "text_encoding": _TEXT,
    "name_column": _TEXT,
    "min_fill": _NUMBER,
    "lottery": _SEED,
    "break_ties": _SEED,
    "indifferent": _SWITCH,
    "keep_last": _SWITCH,
    "allow_repeats": _SWITCH,
}
QUESTION: dict[str, _Kind] = {
    "objective": _one_of(*Objective),
    "place": _parsed_by(parse_place, '"any", "max", "all" or a number'),
    "then": _list_of(_one_of(*Then)),
    "previous": _PATH,
    "max_moves": _COUNT,
    "keep_placed": _SWITCH,
    "engine": _one_of(*ENGINES),
    "seed": _COUNT,
    "threads": _COUNT,
    "time_limit": _NUMBER,
    "sat_solver": _TEXT,
    "cardinality": _TEXT,
}
_WORDING = {
    "words": _parsed_by(parse_words, 'different words, such as "student,project"'),
    "language": _PATH,
    "title": _TEXT,
}
_INPUT = {n: _list_of(_PATH) if n in IN_SEVERAL_FILES else _PATH for n in ("instance", *TABLES)}
KINDS = {**_INPUT, **_READING, **QUESTION, **_WORDING}
"""By the name of the library's keyword, in the order in which they are written."""
_NAME_OF_KEY = {flag(name).removeprefix("--"): name for name in KINDS}


def is_settings(path: PathLike) -> bool:
    """Whether the file starts as a settings file does. A pipe is none, as it is read only once."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            start = file.read(_PEEK).decode("ascii", "ignore").replace("\0", "")
    except (OSError, ValueError, TypeError):
        return False
    first, is_toml = _FIRST_KEY.match(start), os.fspath(path).lower().endswith(".toml")
    if first is None:
        return is_toml and start.lstrip().startswith("#") and "@Partition" not in start
    return is_toml or first[1] in ("format", *_NAME_OF_KEY)


def read_settings(path: PathLike) -> dict[str, Any]:
    """The checked values, by keyword. Paths are made relative to the working folder."""
    return located(parse_settings(read_text(path), label(path)), os.path.dirname(path))


def parse_settings(text: str, source: str) -> dict[str, Any]:
    """The checked values, by keyword, with the paths as they are written."""
    import tomllib

    with blaming(source):
        try:
            data = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            hint = 'text needs straight "quotes", a path forward slashes, and a key one line'
            raise InputError(f"not valid TOML: {error}; {hint}") from None
        version = data.pop("format", SETTINGS_FORMAT_VERSION)
        if type(version) is not int or version != SETTINGS_FORMAT_VERSION:
            raise InputError(
                f"format is {shown(version)}, and this version reads format "
                f"{SETTINGS_FORMAT_VERSION} of settings; correct it, or upgrade hrlq-sat"
            )
        if problems := [problem for item in data.items() if (problem := _problem(*item))]:
            raise InputError(problems)
        settings = {_NAME_OF_KEY[key]: _as_keyword(key, value) for key, value in data.items()}
        check_options(reading_options(settings))
    return settings


def located(settings: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    """The same, for a settings file in `folder`, with paths that can be opened."""
    return _with_paths(settings, lambda own: os.path.join(folder, own))


def keywords_of_files(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """Those under which these settings may name files."""
    is_catalogue = settings.get("language", LANGUAGES[0]) not in LANGUAGES
    return (*FILES, *["language"] * is_catalogue)


def files_in(settings: Mapping[str, Any], names: Iterable[str]) -> list[str]:
    """The paths under these keywords, some of which hold several."""
    values = (settings.get(name) or () for name in names)
    return [path for value in values for path in ([value] if isinstance(value, str) else value)]


def reading_options(settings: Mapping[str, Any]) -> ReadOptions:
    return cast(ReadOptions, {name: settings[name] for name in _READING if name in settings})


def overridden(settings: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A repeatable flag adds to the file's values, but for `then`. Any other replaces them."""
    is_reordered = not _ORDERS.isdisjoint(given)
    merged = {n: v for n, v in settings.items() if not (is_reordered and n in _ORDERS)}
    for name, value in given.items():
        if KINDS[name].is_list and name != "then":
            items = value.items() if isinstance(value, Mapping) else value
            earlier = files_in(settings, [name]) if name in FILES else settings.get(name, ())
            value = [*earlier, *items]
        merged[name] = value
    return merged


def save_settings(settings: Mapping[str, Any], path: PathLike, update: bool = False) -> None:
    """With `update`, the file at `path` keeps its comments and its order."""
    folder = os.path.dirname(os.path.realpath(path))
    values = _with_paths(settings, lambda own: _relative(own, folder))
    write_atomically(path, rewritten(read_text(path) if update else "", values, _ORDERS))


def rewritten(text: str, settings: Mapping[str, Any], dropped: Iterable[str]) -> str:
    """A settings file with these values, and with its comments and its order.

    It loses the `dropped` keywords, unless `settings` has them, and keeps all others.
    """
    import tomlkit

    document, gone = tomlkit.parse(text), set(dropped) - settings.keys()
    entries = {key: settings[name] for key, name in _NAME_OF_KEY.items() if name in settings}
    for key in (key for key, name in _NAME_OF_KEY.items() if name in gone):
        document.pop(key, None)
    for key, value in {"format": SETTINGS_FORMAT_VERSION, **entries}.items():
        if (plain := _as_toml(value)) != document.get(key):
            document[key] = plain
    return tomlkit.dumps(document)


def _problem(key: str, value: object) -> str | None:
    if key not in _NAME_OF_KEY:
        from difflib import get_close_matches

        near = get_close_matches(key, _NAME_OF_KEY, n=1, cutoff=0.8)
        remedy = "use a long flag's name, but none that writes a file"
        return f"unknown key {shown(key)}; {f'did you mean {shown(near[0])}?' if near else remedy}"
    kind = KINDS[_NAME_OF_KEY[key]]
    if all(map(kind.accepts, _as_keyword(key, value) if kind.is_list else [value])):
        return None
    return f"{shown(key)} is {shown(value)}; give {kind.wanted}"


def _as_keyword(key: str, value: object) -> Any:
    """A list of one may be written as its item."""
    is_bare = KINDS[_NAME_OF_KEY[key]].is_list and not isinstance(value, list)
    return [value] if is_bare else value


def _as_toml(value: object) -> object:
    if not isinstance(value, list | tuple):
        return value
    items = list(map(_as_toml, value))
    is_row = not all(isinstance(item, list) for item in items)
    return items if is_row else [row for i, row in enumerate(items) if row not in items[:i]]


def _with_paths(settings: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """The same, with each path changed. A list of one file becomes that file."""
    changed = dict(settings)
    for name in keywords_of_files(settings):
        if paths := list(dict.fromkeys(map(change, files_in(settings, [name])))):
            changed[name] = paths if paths[1:] else paths[0]
    return changed


def _relative(path: str, folder: str) -> str:
    real = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    try:
        relative = PurePath(os.path.relpath(real, folder)).as_posix()
    except ValueError:  # Windows has no path from one drive to another.
        return real
    return f"./{relative}" if relative in (*LANGUAGES, "-") else relative
