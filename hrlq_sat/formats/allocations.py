"""Files that say more than an instance or a matching: settings, and who has left."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from hrlq_sat.formats.files import edited, load_input
from hrlq_sat.formats.matching_files import load_previous, read_entries
from hrlq_sat.formats.options import ReadOptions, check_options, given
from hrlq_sat.formats.settings import LANGUAGES, QUESTION, overridden, read_settings
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.question import keeping_placed
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.words import Words, parse_words, some_of
from hrlq_sat.support.errors import blaming, note, shown
from hrlq_sat.support.files import PathLike, label


@dataclass(frozen=True)
class Settings:
    """What a settings file stands for."""

    instance: Instance
    question: dict[str, Any]
    """The keywords of `solve` that the file sets, with `previous` already read."""
    words: Words
    language: str
    title: str | None


def load_settings(path: PathLike, **options: Unpack[ReadOptions]) -> Settings:
    """Read a settings file, and the files that it names.

    Args:
        path: The TOML file.
        **options: As for `load`. A list adds to the file's, and any other option replaces it.

    Returns:
        What `solve(settings.instance, **settings.question)` needs, and the wording.

    Raises:
        InputError: A key is unknown or has a wrong value, or a file that it names is at fault.
    """
    check_options(options)
    return loaded(overridden(read_settings(path), given(options)), label(path))


def loaded(settings: Mapping[str, Any], source: str) -> Settings:
    """What the values of a settings file, called `source`, stand for."""
    instance = load_input(settings, source)
    question = {name: settings[name] for name in QUESTION if name in settings}
    if "previous" in question:
        encoding = settings.get("text_encoding")
        question["previous"] = load_previous(settings["previous"], instance, text_encoding=encoding)
    if question.get("keep_placed"):
        with blaming(source):
            instance = keeping_placed(instance, question.get("previous"))
    words, language = parse_words(settings.get("words")), settings.get("language", LANGUAGES[0])
    return Settings(instance, question, words, language, settings.get("title"))


def load_allocation(
    path: PathLike, instance: Instance, *, text_encoding: str | None = None
) -> Allocation:
    """Read a matching, and leave whoever it marks as `left` out of the instance.

    The arguments and errors are those of `load_matching`.

    Returns:
        The `matching`, with the `instance` that it belongs to.
    """
    places, left = read_entries(path, instance, text_encoding)
    if left:
        note(f"{label(path)} marks {some_of([*map(shown, left)])} as left, so they are left out")
        instance = edited(instance, without_residents=left)
    unnamed = [shown(resident) for resident in instance.residents if resident not in places]
    if unnamed and None in places.values():
        note(
            f"{label(path)} does not name {some_of(unnamed)}, who count as unplaced; "
            "leave out anyone who has left with --without-resident NAME"
        )
    return Allocation(instance, places)
