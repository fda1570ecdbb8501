"""The settings and the tables as they are at one moment, and what the library reads in them."""

import json
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from hashlib import sha256
from logging.handlers import BufferingHandler
from typing import Any

from hrlq_sat.formats.allocations import Settings, loaded
from hrlq_sat.formats.edits import in_force
from hrlq_sat.formats.options import TABLES
from hrlq_sat.formats.remedies import Message, as_message
from hrlq_sat.formats.settings import (
    LANGUAGES,
    files_in,
    keywords_of_files,
    located,
    parse_settings,
    reading_options,
)
from hrlq_sat.formats.table_plans import TablePlan, plan_tables
from hrlq_sat.model.question import Question
from hrlq_sat.reports.catalogue import Catalogue
from hrlq_sat.results.words import capital, parse_words, reworded
from hrlq_sat.support.errors import InputError, InputWarning
from hrlq_sat.support.files import read_bytes
from hrlq_sat.web.folder import SETTINGS, Folder

_ASKED = ("objective", "place", "then", "previous", "max_moves", "keep_placed")
_MOST_NOTES = 10_000


class Snapshot:
    """Making one only hashes the files. They are read as tables when something needs that."""

    def __init__(self, folder: Folder, text: str | None = None) -> None:
        """With `text`, it is what the folder would be with those settings."""
        self._folder, self.text = folder, ""
        self.values: dict[str, Any] = {}
        """The settings, with their paths as written."""
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        with self._gathering_problems():
            self.text = folder.settings_text() if text is None else text
            self.values = parse_settings(self.text, SETTINGS)
        self.is_broken = bool(self.problems)
        """Whether the settings file itself cannot be read."""
        self.words = parse_words(self.values.get("words"))
        self.files = list(dict.fromkeys(files_in(self.values, keywords_of_files(self.values))))
        self.digest = digest_of([self.text, *map(self._digest_of_file, self.files)])
        self._can_be_read = not self.problems and self.has_input

    @property
    def has_input(self) -> bool:
        return "instance" in self.values or all(table in self.values for table in TABLES[:2])

    @cached_property
    def settings(self) -> Settings | None:
        """None if there are `problems`, which this fills, as it does the warnings and notes."""
        if not self._can_be_read:
            return None
        with self.listening(), self._gathering_problems():
            settings = loaded(located(self.values, self._folder.root), SETTINGS)
            if settings.language not in LANGUAGES:
                Catalogue(settings.language, settings.words)
            return settings
        return None

    @cached_property
    def question(self) -> Question | None:
        if self.settings is None:
            return None
        asked = {name: own for name, own in self.settings.question.items() if name in _ASKED}
        with self._gathering_problems():
            return Question.parse(self.settings.instance, **asked)
        return None

    @cached_property
    def key(self) -> str | None:
        """Names all that an answer depends on. Wording, details and the time limit are no part."""
        if self.settings is None or self.question is None:
            return None
        market = self.settings.instance.to_dict() | {"details": None, "format": None}
        return digest_of([market, self.settings.question | {"time_limit": None}])

    @cached_property
    def plans(self) -> list[TablePlan]:
        """Empty where a file cannot be opened as a table; `problems` then says why."""
        if self._can_be_read and "instance" not in self.values:
            values = located(self.values, self._folder.root)
            tables = {name: values[name] for name in TABLES if name in values}
            with self.listening(), self._gathering_problems():
                return plan_tables(**tables, **reading_options(values))
        return []

    @property
    def doubts(self) -> list[Message]:
        """The warnings that a button would settle."""
        return [own for own in map(self.message, self.warnings) if own.remedies or own.readings]

    def message(self, text: str) -> Message:
        """A message about the input, in the user's words and with its remedies."""
        text = reworded(self._folder.without_root(text), self.words, self.files)
        is_about_a_file = text.startswith((SETTINGS, *self.files))
        return self.sentence(text if is_about_a_file else capital(text))

    def sentence(self, text: str) -> Message:
        """The same for a sentence about a result, which is in their words already."""
        return as_message(text, self.values, self.words, self._names)

    @cached_property
    def _names(self) -> set[str]:
        """All that the user has named, even what is withdrawn."""
        gone = in_force(self.values, ["without_residents", "without_hospitals"])
        names = {*self.files, *(str(edit.value) for edit in gone)}
        if instance := self.settings and self.settings.instance:
            names.update(
                instance.types, map(instance.origin.resident_parts.whole, instance.residents)
            )
            places = (*instance.hospitals, *instance.groups)
            names.update(map(instance.origin.hospital_parts.whole, places))
        return names

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Add what the library says to the `warnings` and the `notes`. One thread at a time."""
        logger, handler = logging.getLogger("hrlq_sat"), BufferingHandler(_MOST_NOTES)
        before, level = (logger.handlers, logger.propagate), logger.level
        logger.handlers, logger.propagate = [handler], False
        logger.setLevel(logging.INFO)
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                yield
        finally:
            logger.handlers, logger.propagate = before
            logger.setLevel(level)
        said = (str(own.message) for own in caught or () if own.category is InputWarning)
        self.warnings = list(dict.fromkeys([*self.warnings, *said]))
        self.notes = list(dict.fromkeys([*self.notes, *(r.getMessage() for r in handler.buffer)]))

    @contextmanager
    def _gathering_problems(self) -> Iterator[None]:
        """Even a bug must leave the page working, so that the file can be taken out again."""
        try:
            yield
        except InputError as error:
            self.problems += problems_of(error)
        except Exception as error:
            self.problems.append(f"reading failed, which is a bug; please report it: {error!r}")

    def _digest_of_file(self, name: str) -> str | None:
        with self._gathering_problems():
            return sha256(read_bytes(self._folder.path(name))).hexdigest()
        return None


def digest_of(data: object) -> str:
    return sha256(json.dumps(data).encode()).hexdigest()[:20]


def problems_of(error: InputError) -> list[str]:
    return [f"{error.source}: {problem}" if error.source else problem for problem in error.problems]
