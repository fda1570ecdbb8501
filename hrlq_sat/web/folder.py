"""The folder that is the page's whole state. Nothing outside it is read or written."""

import json
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from hrlq_sat.formats.file_roles import ENDINGS
from hrlq_sat.formats.text import read_text
from hrlq_sat.model.intake.names import is_text
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import PathLike, read_bytes, write_atomically

SETTINGS = "allocation.toml"
OWN = "allocation-files"
"""The folder of what the page keeps: results, certificates and the history."""
NEW_SETTINGS = """\
# `hrlq-sat solve allocation.toml` repeats what the page does.
format = 1
place = "max"
then = ["rank"]
time-limit = 60
words = "person,project"
"""
_UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]')
_LONGEST_STEM = 60


class Folder:
    def __init__(self, root: PathLike) -> None:
        try:
            os.makedirs(root, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder: {error.strerror}", str(root)) from None
        self.root = Path(os.path.realpath(root))

    def holds(self, name: str) -> bool:
        """Whether the name stays inside, even through links."""
        return "\0" not in name and Path(os.path.realpath(self.root / name)).is_relative_to(
            self.root
        )

    def path(self, name: str) -> Path:
        if not self.holds(name):
            remedy = "drop a copy of it on the page"
            raise InputError(f"the page opens nothing outside its folder; {remedy}", name)
        path = self.root / name
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError("this is not an ordinary file; use another", name)
        return path

    def has(self, name: str) -> bool:
        return self.holds(name) and os.path.isfile(self.root / name)

    def without_root(self, message: str) -> str:
        return message.replace(os.path.join(self.root, ""), "")

    def settings_text(self) -> str:
        path = self.path(SETTINGS)
        return read_text(path) if path.exists() else NEW_SETTINGS

    def tables(self) -> list[str]:
        """The files that could be read as input, but for the hidden and a spreadsheet's locks."""
        names = (name for name in os.listdir(self.root) if not name.startswith((".", "~$")))
        return sorted(
            n for n in names if n.lower().endswith(ENDINGS) and is_text(n) and self.has(n)
        )

    def add(self, name: str, data: bytes) -> str:
        """Keep a file, and give its name here. Another file of that name is never replaced."""
        stem, ending = os.path.splitext(plain_file_name(name))
        for number in count(1):
            own = stem + (f" ({number})" if number > 1 else "") + ending
            if not os.path.lexists(self.root / own):
                write_atomically(self.path(own), data)
                break
            if self.has(own) and read_bytes(self.path(own)) == data:
                break
        return own

    def own(self, name: str) -> Path:
        """Where to write one of the page's own files."""
        path = self.path(f"{OWN}/{name}")
        try:
            path.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make it: {error.strerror}", OWN) from None
        return path

    def read_own(self, name: str) -> Any:
        """Its JSON, or None if it is missing or damaged."""
        with suppress(ValueError, RecursionError):
            return json.loads(read_bytes(self.path(f"{OWN}/{name}")))
        return None

    def write_own(self, name: str, data: object) -> None:
        write_atomically(self.own(name), json.dumps(data, indent=1) + "\n")


def plain_file_name(name: str) -> str:
    """What a browser calls a file, without any folder and safe on every system."""
    stem, ending = os.path.splitext(_UNSAFE.sub("_", re.split(r"[/\\]", name)[-1]))
    return (stem.strip(" .~$-")[:_LONGEST_STEM] or "table") + ending
