"""What a command was given: the flags that were typed, over those of any settings file."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import click
from click.core import ParameterSource

from hrlq_sat.formats.settings import (
    FILES,
    KINDS,
    files_in,
    is_settings,
    overridden,
    read_settings,
    save_settings,
)
from hrlq_sat.results.words import Words, parse_words, reworded
from hrlq_sat.support.errors import InputError

_KEY = "hrlq_sat.invocation"


@dataclass
class Invocation:
    typed: Mapping[str, Any] = field(default_factory=dict)
    """By the keywords of a settings file."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Those, over the file's."""
    settings_file: str | None = None
    files: tuple[str, ...] = ()
    """The positional arguments."""

    @property
    def words(self) -> Words:
        return parse_words(self.settings.get("words"))

    @property
    def inputs(self) -> list[str]:
        """Every file that may be read."""
        return [*self.files, *files_in(self.settings, (*FILES, "language"))]

    def about_input(self, message: str) -> str:
        return reworded(message, self.words, self.inputs)

    def is_its_settings_file(self, path: str) -> bool:
        return os.path.realpath(path) == (
            self.settings_file and os.path.realpath(self.settings_file)
        )

    def check_saveable(self) -> None:
        if "-" in files_in(self.settings, FILES):
            raise InputError("--save-settings cannot name standard input; give a file")

    def save(self, path: str) -> None:
        values = dict(self.settings)
        if "words" in values:
            values["words"] = self.words.as_option()
        save_settings(values, path, update=self.is_its_settings_file(path))


def begin(context: click.Context, files: tuple[str, ...], has_instance: bool) -> Invocation:
    """Read the settings file, if the first of `files` is one. Else it may be the instance."""
    typed = {
        name: math.inf if value is None else value  # Only a time limit can be typed as None.
        for name, value in context.params.items()
        if name in KINDS and context.get_parameter_source(name) is ParameterSource.COMMANDLINE
    }
    invocation = context.meta[_KEY] = Invocation(typed, typed, None, files)
    if files and is_settings(files[0]):
        invocation.settings_file = files[0]
        invocation.settings = overridden(read_settings(files[0]), typed)
    elif has_instance:
        invocation.settings = {"instance": files[0], **typed}
    return invocation


def current() -> Invocation:
    """An empty one in a command that reads no instance, and in any other thread."""
    context = click.get_current_context(silent=True)
    return (context and context.meta.get(_KEY)) or Invocation()
