"""The sentences of the letters, from a catalogue in Fluent's syntax (projectfluent.org)."""

import os
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Literal

from hrlq_sat.formats.settings import LANGUAGES
from hrlq_sat.formats.text import read_text
from hrlq_sat.results.words import Words, some_of
from hrlq_sat.support.errors import InputError, InputWarning, shown
from hrlq_sat.support.files import PathLike, label

if TYPE_CHECKING:
    from fluent.syntax.ast import Resource

CATALOGUE_FORMAT_VERSION = 1

_LONGEST_VALUE = 2_400
"""In characters. Fluent refuses to insert much more."""
_AND_LIST, _OR_LIST = "\0and\0", "\0or\0"
"""These stand in for the hospitals, so that a sentence is formatted once for all of them."""
_HEAD = ("format", "language")


def shipped_text(language: str) -> str:
    return (files("hrlq_sat.reports") / "messages" / f"{language}.ftl").read_text(encoding="utf-8")


class Catalogue:
    """A shipped language, or a user's file. A sentence that the file lacks is the shipped one."""

    def __init__(self, language: PathLike, words: Words) -> None:
        from babel import Locale
        from fluent.runtime import FluentBundle

        self._source = label(language)
        is_shipped = language in LANGUAGES
        own = _shipped(self._source) if is_shipped else _users(language)
        self.language = self._source if is_shipped else _language_of(own, self._source)
        self._bundle = FluentBundle([self.language], use_isolating=False)
        self._bundle.add_resource(own)
        base = self.language.partition("_")[0]
        self._untranslated = set() if base in LANGUAGES else _keys(_shipped("en")) - _keys(own)
        self._used: set[str] = set()
        self._bundle.add_resource(_shipped(base if base in LANGUAGES else "en"))
        self._nouns = {
            f"{role}-{number}": form
            for role, noun in vars(words).items()
            for number, form in vars(noun).items()
        }
        # Babel's English is American, and has a comma before the "and".
        self._locale = Locale.parse("en_001" if self.language == "en" else self.language)
        self.say = cache(self._say)

    def warn_of_english(self) -> None:
        """Name the sentences that were said in English, for want of them in the user's language."""
        if missing := sorted(self._untranslated & self._used):
            message = f"{self._source}: it lacks {some_of(missing)}, which will be in English"
            warnings.warn(message, InputWarning, stacklevel=3)

    def _say(self, key: str, **values: str | int) -> str:
        self._used.add(key)
        short = {n: v[:_LONGEST_VALUE] if isinstance(v, str) else v for n, v in values.items()}
        pattern = self._bundle.get_message(key).value
        if pattern is None:
            raise InputError(f"{key} has no text; write its sentence after the =", self._source)
        text, errors = self._bundle.format_pattern(pattern, self._nouns | short)
        if errors:
            known = ", ".join(f"${name}" for name in (*values, *self._nouns))
            raise InputError(f"{key}: {errors[0]}; this sentence can use {known}", self._source)
        return str(text)

    def about(self, hospitals: Sequence[str], key: str, **values: str | int) -> str:
        """A sentence about one or more choices."""
        lists = {"hospitals": _AND_LIST, "any-hospital": _OR_LIST}
        text = self.say(key, count=len(hospitals), **lists, **values)
        if _AND_LIST in text:
            text = text.replace(_AND_LIST, self.listed(hospitals, "standard"))
        return text.replace(_OR_LIST, self.listed(hospitals, "or")) if _OR_LIST in text else text

    def listed(self, names: Sequence[str], style: Literal["standard", "or"] = "standard") -> str:
        from babel.lists import format_list

        return names[0] if len(names) == 1 else format_list(names, style, self._locale)


@cache
def _shipped(language: str) -> "Resource":
    from fluent.runtime import FluentResource

    return FluentResource(shipped_text(language))


def _keys(resource: "Resource") -> set[str]:
    from fluent.syntax.ast import Message

    return {entry.id.name for entry in resource.body if isinstance(entry, Message)}


def _users(path: PathLike) -> "Resource":
    from fluent.runtime import FluentResource
    from fluent.syntax.ast import Junk, Message

    if not os.path.exists(path):
        raise InputError(
            f"--language is {shown(label(path))}; use {', '.join(LANGUAGES)}, or the path of a "
            "catalogue, which `hrlq-sat catalogue en -o FILE` starts"
        )
    text = read_text(path)
    resource, known, seen, problems = FluentResource(text), _keys(_shipped("en")), set(), []
    for entry in resource.body:
        line = text.count("\n", 0, entry.span.start if entry.span else 0) + 1
        if isinstance(entry, Junk):
            cause = entry.annotations[0].message
            problems.append(f"line {line}: not valid Fluent ({cause}); correct it there")
        elif isinstance(entry, Message):
            if (key := entry.id.name) not in known:
                remedy = "use a name that `hrlq-sat catalogue en` shows"
                problems.append(f"line {line}: no letter has a sentence {shown(key)}; {remedy}")
            elif key in seen:
                problems.append(f"line {line}: {shown(key)} is there twice; keep one")
            seen.add(key)
    if problems:
        raise InputError(problems, label(path))
    return resource


def _language_of(resource: "Resource", source: str) -> str:
    """The locale that a user's catalogue states, once its format is checked. By default, `en`."""
    from babel import Locale, UnknownLocaleError
    from fluent.runtime import FluentBundle

    bundle = FluentBundle(["en"], use_isolating=False)
    bundle.add_resource(resource)
    bundle.add_resource(_shipped("en"))
    patterns = (bundle.get_message(key).value for key in _HEAD)
    version, language = (p and str(bundle.format_pattern(p)[0]) for p in patterns)
    if version != str(CATALOGUE_FORMAT_VERSION):
        problem = f"format is {shown(version)}, and this version reads {CATALOGUE_FORMAT_VERSION}"
        raise InputError(f"{problem}; correct it, or upgrade hrlq-sat", source)
    try:
        return str(Locale.parse(str(language).replace("-", "_")))
    except (ValueError, UnknownLocaleError):
        problem = f"language is {shown(language)}; give a code such as en, de-CH or nl"
        raise InputError(problem, source) from None
